//! Demand that names its movements: flows, count files and files of vehicles.

use junctura_engine::{Arrival, Branch, Turn};
use junctura_input::{ArrivalRow, CountRow};

use super::stream::{Listed, Pattern, Period, Stream};
use super::tables::Rows;
use crate::error::{Fault, within};
use crate::fleet::Fleet;
use crate::intersection::layout::{TurnTable, no_lane};
use crate::schema::{FlowSection, Spacing};
use crate::{Seconds, limits};

/// What a movement or class named in the demand is checked against.
pub(super) struct Names<'a> {
    pub possible: &'a TurnTable,
    pub fleet: &'a Fleet,
}

impl Names<'_> {
    fn turn(&self, branch: Branch, turn: Option<Turn>) -> Result<Turn, String> {
        let turn = turn.unwrap_or(Turn::Through);
        if self.possible[branch.index()][turn.index()] {
            Ok(turn)
        } else {
            Err(no_lane(branch, turn))
        }
    }

    pub fn flow(&self, index: usize, flow: &FlowSection, start: f64) -> Result<Stream, Fault> {
        let key = |name: &str| format!("demand.flow.{index}.{name}");
        let network_keys = [
            ("route", flow.route.is_some()),
            ("from", flow.from.is_some()),
            ("to", flow.to.is_some()),
            ("via", flow.via.is_some()),
            ("position", flow.position.is_some()),
            ("lane", flow.lane.is_some()),
            ("end_position", flow.end_position.is_some()),
            ("line", flow.line.is_some()),
            ("stops", flow.stops.is_some()),
            ("dwell", flow.dwell.is_some()),
        ];
        if let Some((name, _)) = network_keys.iter().find(|(_, is_given)| *is_given) {
            return Err(Fault::new(key(name), "this key needs a [network] of several junctions"));
        }
        let missing = || Fault::new(format!("demand.flow.{index}"), "missing key `branch`");
        let branch = flow.branch.ok_or_else(missing)?.0;
        let turn = self
            .turn(branch, flow.turn.map(|turn| turn.0))
            .map_err(|cause| Fault::new(key("turn"), cause))?;
        let mut stream = flow_stream(index, flow, start, self.fleet)?;
        (stream.branch, stream.periods[0].turns) = (branch, only(turn));
        Ok(stream)
    }

    pub fn counts(&self, file: &Rows<CountRow>, start: f64) -> Result<Vec<Stream>, Fault> {
        let mut rows: Vec<&CountRow> = file.rows.iter().filter(|row| row.count > 0).collect();
        // The order of the rows must not change the draws.
        rows.sort_by(|a, b| {
            a.start
                .total_cmp(&b.start)
                .then((a.turn, &a.class, a.count).cmp(&(b.turn, &b.class, b.count)))
        });
        let stream = |row: &CountRow| {
            let (begin, end) = (time_since(row.start, start)?, time_since(row.end, start)?);
            if end <= begin {
                return Err("the interval does not end after it starts".to_owned());
            }
            let period = Period {
                begin,
                end,
                pattern: Pattern::Scattered(row.count),
                turns: only(self.turn(row.branch, Some(row.turn))?),
            };
            Ok(Stream {
                branch: row.branch,
                itinerary: None,
                position: None,
                rank: None,
                periods: vec![period],
                class: self.fleet.class_named(row.class.as_deref())?,
                speed: None,
            })
        };
        rows.into_iter()
            .map(|row| stream(row).map_err(|cause| file.fault(row.line, cause)))
            .collect()
    }

    pub fn vehicles(&self, file: &Rows<ArrivalRow>, start: f64) -> Result<Vec<Listed>, Fault> {
        let read = |vehicle: u64, row: &ArrivalRow| {
            let mut arrival = Arrival::new(vehicle, time_since(row.time, start)?, row.branch);
            let class = self.fleet.class_named(row.class.as_deref())?;
            (arrival.turn, arrival.class) = (self.turn(row.branch, row.turn)?, class.unwrap_or(0));
            (arrival.position, arrival.speed) = (row.position, row.speed);
            Ok(Listed { arrival, has_class: class.is_some(), itinerary: None })
        };
        let rows = (0..)
            .zip(&file.rows)
            .map(|(vehicle, row)| read(vehicle, row).map_err(|cause| file.fault(row.line, cause)));
        rows.collect()
    }
}

/// A flow's times, class and speed. Where it goes is left to the caller.
pub(super) fn flow_stream(
    index: usize,
    flow: &FlowSection,
    start: f64,
    fleet: &Fleet,
) -> Result<Stream, Fault> {
    let key = |name: &str| format!("demand.flow.{index}.{name}");
    let time = |name: &str, given: Option<Seconds>, default: f64| {
        let time = within(
            &key(name),
            given.map_or(start + default, |time| time.0),
            start,
            start + limits::TIME,
            "s",
        )?;
        Ok::<_, Fault>(time - start)
    };
    let (begin, end) = (time("begin", flow.begin, 0.0)?, time("end", flow.end, 3600.0)?);
    if end <= begin {
        return Err(Fault::new(
            key("end"),
            format!("the flow ends at {end} s, which is not after it begins"),
        ));
    }
    let pattern = match (flow.rate, flow.count, flow.spacing) {
        (Some(rate), None, spacing) => {
            let rate = within(&key("rate"), rate.0, 0.0, limits::RATE, "veh/h")?;
            // A vehicle due at the very end is out, however the division rounds.
            let count = ((end - begin) * rate / 3600.0 - 1e-9).ceil() as u64;
            if spacing == Spacing::Even {
                Pattern::Even(count, 3600.0 / rate)
            } else {
                Pattern::Poisson(rate / 3600.0)
            }
        }
        (None, Some(count), Spacing::Even) => Pattern::Even(count, (end - begin) / count as f64),
        (None, Some(count), Spacing::Random) => Pattern::Scattered(count),
        _ => {
            return Err(Fault::new(
                format!("demand.flow.{index}"),
                "give either a `rate` or a `count`",
            ));
        }
    };
    let class = fleet.class_named(flow.class.as_deref());
    Ok(Stream {
        branch: Branch::North,
        itinerary: None,
        position: None,
        rank: None,
        periods: vec![Period { begin, end, pattern, turns: only(Turn::Through) }],
        class: class.map_err(|cause| Fault::new(key("class"), cause))?,
        speed: flow.speed.map(|speed| speed.0),
    })
}

pub(super) fn only(turn: Turn) -> [f64; 4] {
    Turn::ALL.map(|each| f64::from(each == turn))
}

pub(super) fn time_since(time: f64, start: f64) -> Result<f64, String> {
    if time < start {
        Err(format!("the time, {time} s, is before the start at {start} s"))
    } else if time - start > limits::TIME {
        Err(format!(
            "the time, {time} s, is past the limit of {} s; `demand.start` takes an offset off \
             every time",
            limits::TIME
        ))
    } else {
        Ok(time - start + 0.0)
    }
}
