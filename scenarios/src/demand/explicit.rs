//! Demand that names its movements: flows, count files and files of vehicles.

use junctura_engine::{Arrival, Branch, Turn, VehicleClass};
use junctura_input::{ArrivalRow, CountRow};

use super::inputs::Rows;
use super::no_lane;
use super::stream::{Listed, Pattern, Period, Stream};
use crate::error::{Fault, within};
use crate::layout::TurnTable;
use crate::schema::{FlowSection, Spacing};
use crate::{Seconds, limits, unknown_name};

/// What a movement or class named in the demand is checked against.
pub(super) struct Names<'a> {
    pub possible: &'a TurnTable,
    pub classes: &'a [VehicleClass],
}

impl Names<'_> {
    fn class(&self, name: Option<&str>) -> Result<Option<usize>, String> {
        let find = |name: &str| {
            let exact = self.classes.iter().position(|class| class.name == name);
            let found = exact.or_else(|| {
                self.classes.iter().position(|class| class.name.eq_ignore_ascii_case(name))
            });
            found.ok_or_else(|| {
                unknown_name("class", name, self.classes.iter().map(|class| class.name.as_str()))
            })
        };
        name.map(find).transpose()
    }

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
            (None, Some(count), Spacing::Even) => {
                Pattern::Even(count, (end - begin) / count as f64)
            }
            (None, Some(count), Spacing::Random) => Pattern::Scattered(count),
            _ => {
                return Err(Fault::new(
                    format!("demand.flow.{index}"),
                    "give either a `rate` or a `count`",
                ));
            }
        };
        let turn = self
            .turn(flow.branch.0, flow.turn.map(|turn| turn.0))
            .map_err(|cause| Fault::new(key("turn"), cause))?;
        Ok(Stream {
            branch: flow.branch.0,
            periods: vec![Period { begin, end, pattern, turns: only(turn) }],
            class: self
                .class(flow.class.as_deref())
                .map_err(|cause| Fault::new(key("class"), cause))?,
            speed: flow.speed.map(|speed| speed.0),
        })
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
                periods: vec![period],
                class: self.class(row.class.as_deref())?,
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
            let class = self.class(row.class.as_deref())?;
            (arrival.turn, arrival.class) = (self.turn(row.branch, row.turn)?, class.unwrap_or(0));
            (arrival.position, arrival.speed) = (row.position, row.speed);
            Ok(Listed { arrival, has_class: class.is_some() })
        };
        let rows = (0..)
            .zip(&file.rows)
            .map(|(vehicle, row)| read(vehicle, row).map_err(|cause| file.fault(row.line, cause)));
        let mut listed = rows.collect::<Result<Vec<_>, _>>()?;
        // Of vehicles that arrive together, the one further along the branch is in front.
        let place = |listed: &Listed| listed.arrival.position.unwrap_or(f64::NEG_INFINITY);
        listed.sort_by(|a, b| {
            a.arrival.time.total_cmp(&b.arrival.time).then(place(b).total_cmp(&place(a)))
        });
        Ok(listed)
    }
}

fn only(turn: Turn) -> [f64; 4] {
    Turn::ALL.map(|each| f64::from(each == turn))
}

fn time_since(time: f64, start: f64) -> Result<f64, String> {
    if time < start {
        Err(format!("the time, {time} s, is before the start at {start} s"))
    } else if time - start > limits::TIME {
        Err(format!(
            "the time, {time} s, is past the limit of {} s; `demand.start` takes an offset off every time",
            limits::TIME
        ))
    } else {
        Ok(time - start + 0.0)
    }
}
