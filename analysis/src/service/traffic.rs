//! One run's passages of each junction, from `vehicles` or, in a network, from `crossings`.

use std::collections::HashMap;
use std::ops::Range;

use junctura_engine::{Model, Network, Temperament};

use crate::classes::class_of;
use crate::error::Result;
use crate::roads::{JunctionNames, shown_junction};
use crate::{Store, Table};

const UNKNOWN: &str = "a vehicle's junction, movement or class is not in the scenario";

/// One vehicle at one junction.
#[derive(Clone, Copy, Debug)]
pub(super) struct Passage {
    pub movement: usize,
    pub class: usize,
    /// When its trip began.
    pub arrival: f64,
    /// Whether that was after the warm-up.
    pub is_measured: bool,
    /// When it would have left the junction, with no delay there.
    pub due: f64,
    /// When it crossed the line, and when it left the junction; `None` if it never left.
    pub crossed: Option<(f64, f64)>,
    pub stops: Option<u64>,
    /// `None` in a format that does not have it.
    pub control_delay: Option<f64>,
    pub by_rule: bool,
    /// Whether a manager gave it a window.
    pub is_booked: bool,
    /// Its trip's delay when it left the junction.
    pub lateness: f64,
    /// The junction whose queue held it up, with the delay that is put down to that.
    pub spillback: Option<(usize, f64)>,
}

impl Passage {
    /// When it left, on the clock of the arrivals: that of its trip, and all its delay so far.
    pub fn served_at(&self) -> Option<f64> {
        self.crossed.map(|_| self.arrival + self.lateness.max(0.0))
    }

    /// The same, over once it has entered. The time round a ring is no part of the entry's queue.
    fn into_roundabout(self) -> Passage {
        let Some((line, exit)) = self.crossed else { return self };
        Passage { due: self.due - (exit - line), crossed: Some((line, line)), ..self }
    }

    pub fn measured_delay(&self) -> Option<f64> {
        self.crossed.filter(|_| self.is_measured).map(|(_, exit)| exit - self.due)
    }
}

pub(super) struct Traffic {
    /// The passages of each of the [`Network::shown_junctions`].
    pub junctions: Vec<Vec<Passage>>,
    /// The time in which the measured vehicles arrived.
    pub period: Range<f64>,
    pub end_time: f64,
    /// By class, its drivers if they differ.
    pub drivers: Vec<Vec<Temperament>>,
}

impl Traffic {
    pub fn read(store: &Store, run: u64, model: &Model) -> Result<Self> {
        let manifest = store.manifest();
        let warmup = manifest.key(run).map_or(0.0, |key| manifest.warmup_at(key.point));
        let trips = trips(store, run, model, warmup)?;
        let measured = trips.iter().filter(|(_, trip)| trip.is_measured);
        let period = period(measured.map(|(_, trip)| trip.arrival), warmup);
        let mut junctions = match model.shown_network() {
            Some(network) => crossings(store, run, (model, network), trips.into_iter().collect())?,
            None => vec![trips.into_iter().map(|(_, trip)| trip).collect()],
        };
        let rings = model.network.as_ref().map_or(0, |network| network.roundabouts.len());
        let into_rings = junctions.iter_mut().rev().take(rings).flatten();
        into_rings.for_each(|passage| *passage = passage.into_roundabout());
        let (end_time, drivers) = (store.end_time(run)?, drivers(store, run, model)?);
        Ok(Traffic { junctions, period, end_time, drivers })
    }

    /// When the last vehicle was served, or came.
    pub fn last_service(&self) -> f64 {
        let times = self.junctions.iter().flatten().map(|it| it.served_at().unwrap_or(it.arrival));
        times.fold(self.period.start, f64::max)
    }

    /// Measures only those whose trips began within `period`.
    pub fn narrow_to(&mut self, period: Range<f64>) {
        self.junctions
            .iter_mut()
            .flatten()
            .for_each(|it| it.is_measured = period.contains(&it.arrival));
        self.period = period;
    }
}

fn drivers(store: &Store, run: u64, model: &Model) -> Result<Vec<Vec<Temperament>>> {
    let mut drivers = vec![Vec::new(); model.classes.len()];
    if !model.classes.iter().any(|class| class.varies) {
        return Ok(drivers);
    }
    let columns = ["class", "automated", "speed_factor", "reaction_time"];
    let mut scan = store.scan(Table::Vehicles, &columns, Some(run))?;
    while let Some(([class, automated, speed, reaction], row)) = scan.next()? {
        let class = class_of(model, class, Some(automated), row);
        if let Some(class) = class.filter(|&class| model.classes[class].varies) {
            let mut driver = Temperament::default();
            let factor = reaction.float(row).map(|own| own / model.classes[class].reaction_time);
            driver.speed = speed.float(row).unwrap_or(1.0);
            driver.reaction = factor.filter(|it| it.is_normal()).unwrap_or(1.0);
            drivers[class].push(driver);
        }
    }
    Ok(drivers)
}

/// Each vehicle's whole trip. In a network, only its class and arrival mean anything.
fn trips(store: &Store, run: u64, model: &Model, warmup: f64) -> Result<Vec<(u64, Passage)>> {
    let columns = [
        "vehicle",
        "lane",
        "turn",
        "class",
        "group",
        "arrival_time",
        "arrival_position",
        "arrival_speed",
        "approach_time",
        "exit_time",
        "delay",
        "stops",
        "by_rule",
        "automated",
        "control_delay",
    ];
    let (mut scan, mut trips) = (store.scan(Table::Vehicles, &columns, Some(run))?, Vec::new());
    while let Some(([vehicle, lane, turn, class, group, figures @ ..], row)) = scan.next()? {
        let [arrival, position, speed, approach, exit, delay] =
            std::array::from_fn(|column| figures[column].float(row));
        let movement = (model.layout.movements().iter())
            .position(|it| Some(it.lane) == lane.index(row) && it.turn.name() == turn.text(row));
        let movement = movement.or(model.shown_network().map(|_| 0));
        // Format 1 has none of the last four columns, and format 2 lacks the last.
        let (stops, by_rule, automated) = match &figures[6..] {
            [stops, by_rule, automated, ..] => {
                (stops.count(row), by_rule.is_set(row), Some(automated))
            }
            _ => (None, false, None),
        };
        let class = class_of(model, class, automated, row);
        let (Some(movement), Some(class), Some(arrival)) = (movement, class, arrival) else {
            return Err(scan.damaged(UNKNOWN));
        };
        let due = exit.zip(delay).map(|(exit, delay)| exit - delay).unwrap_or_else(|| {
            let (distance, speed) = (-position.unwrap_or_default(), speed.unwrap_or_default());
            arrival + model.limits(class, movement).fastest_approach(distance, speed)
        });
        let (is_measured, crossed) = (arrival >= warmup, approach.zip(exit));
        let is_booked = group.count(row).is_some();
        let trip = Passage {
            movement,
            class,
            arrival,
            is_measured,
            due,
            crossed,
            stops,
            control_delay: figures.get(9).and_then(|column| column.float(row)),
            by_rule,
            is_booked,
            lateness: delay.unwrap_or_default(),
            spillback: None,
        };
        trips.push((vehicle.count(row).unwrap_or_default(), trip));
    }
    Ok(trips)
}

fn crossings(
    store: &Store,
    run: u64,
    (model, network): (&Model, &Network),
    mut trips: HashMap<u64, Passage>,
) -> Result<Vec<Vec<Passage>>> {
    let columns = [
        "vehicle",
        "junction",
        "path",
        "stops",
        "by_rule",
        "group",
        "approach_time",
        "exit_time",
        "delay",
        "control_delay",
        "queue_head",
        "spillback_delay",
    ];
    let (names, mut junctions) =
        (JunctionNames::new(model), vec![Vec::new(); network.shown_junctions().count()]);
    trips.values_mut().for_each(|trip| trip.lateness = 0.0);
    let mut scan = store.scan(Table::Crossings, &columns, Some(run))?;
    while let Some(([vehicle, junction, path, stops, by_rule, group, times @ ..], row)) =
        scan.next()?
    {
        let mut passage = || {
            let junction = names.find(junction.text(row))?;
            let paths = shown_junction(network, junction).layout.movements().len();
            let [approach, exit, delay] = std::array::from_fn(|column| times[column].float(row));
            let trip = trips.get_mut(&vehicle.count(row)?)?;
            trip.lateness += delay?;
            let spillback = || {
                let delay = times.get(5)?.float(row)?;
                Some((names.find(times[4].text(row))?, delay))
            };
            let passage = Passage {
                spillback: spillback(),
                movement: path.index(row).filter(|&path| path < paths)?,
                due: exit? - delay?,
                crossed: approach.zip(exit),
                stops: stops.count(row),
                control_delay: times.get(3).and_then(|column| column.float(row)),
                by_rule: by_rule.is_set(row),
                is_booked: group.count(row).is_some(),
                ..*trip
            };
            Some((junction, passage))
        };
        let Some((junction, passage)) = passage() else { return Err(scan.damaged(UNKNOWN)) };
        junctions[junction].push(passage);
    }
    Ok(junctions)
}

/// The time that some arrivals sample. It runs from the warm-up, or from the first of them if that
/// is long after, to the last, and out to whole minutes where a chance gap would explain the rest.
fn period(arrivals: impl Iterator<Item = f64>, warmup: f64) -> Range<f64> {
    /// One random gap in 20,000 is longer than this many mean gaps.
    const CHANCE_GAPS: f64 = 10.0;
    const ROUND_TIMES: [f64; 4] = [3600.0, 900.0, 300.0, 60.0];
    let (count, first, last) = arrivals.fold((0.0, f64::INFINITY, warmup), |known, time| {
        (known.0 + 1.0, time.min(known.1), time.max(known.2))
    });
    if count < 2.0 {
        return warmup..last.max(warmup + 1.0);
    }
    let gap = (last - first) / (count - 1.0);
    // With few vehicles, a long way to a round time is no sign that demand went on until then.
    let reach = (CHANCE_GAPS * gap).min(0.1 * (last - first));
    let round = |time: f64, to_whole: fn(f64) -> f64| {
        let candidates = ROUND_TIMES.map(|unit| to_whole(time / unit) * unit);
        candidates.into_iter().find(|round| (round - time).abs() <= reach)
    };
    let start = match first - warmup <= CHANCE_GAPS * gap {
        true => warmup,
        false => round(first, f64::floor).unwrap_or(first),
    };
    start..round(last, f64::ceil).unwrap_or(last + gap).max(start + 1.0)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_period_is_that_of_the_demand() {
        let even = |from: f64, count: u32| (0..count).map(move |n| from + 12.0 * f64::from(n));
        assert_eq!(period(even(5.0, 298), 0.0), 0.0..3600.0);
        assert_eq!(period(even(300.0, 75), 300.0), 300.0..1200.0);
        assert_eq!(period(even(25_203.0, 300), 0.0), 25_200.0..28_800.0);
        assert_eq!(period(even(0.0, 7), 0.0), 0.0..84.0);
    }
}
