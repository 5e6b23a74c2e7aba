//! One run's passages of each junction, from `vehicles` or, in a network, from `crossings`.

use std::collections::HashMap;
use std::ops::Range;

use junctura_engine::{Model, Temperament};

use crate::classes::class_of;
use crate::error::Result;
use crate::roads::{JunctionNames, layout_at};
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
}

impl Passage {
    pub fn measured_delay(&self) -> Option<f64> {
        self.crossed.filter(|_| self.is_measured).map(|(_, exit)| exit - self.due)
    }
}

pub(super) struct Traffic {
    /// Each junction's passages.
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
        let junctions = match model.network {
            Some(_) => crossings(store, run, model, &trips.into_iter().collect())?,
            None => vec![trips.into_iter().map(|(_, trip)| trip).collect()],
        };
        let (end_time, drivers) = (store.end_time(run)?, drivers(store, run, model)?);
        Ok(Traffic { junctions, period, end_time, drivers })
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
        let movement = movement.or(model.network.as_ref().map(|_| 0));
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
        };
        trips.push((vehicle.count(row).unwrap_or_default(), trip));
    }
    Ok(trips)
}

fn crossings(
    store: &Store,
    run: u64,
    model: &Model,
    trips: &HashMap<u64, Passage>,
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
    ];
    let (names, mut junctions) = (JunctionNames::new(model), vec![Vec::new(); model.junctions()]);
    let mut scan = store.scan(Table::Crossings, &columns, Some(run))?;
    while let Some(([vehicle, junction, path, stops, by_rule, group, times @ ..], row)) =
        scan.next()?
    {
        let passage = || {
            let junction = names.find(junction.text(row))?;
            let paths = layout_at(model, junction).movements().len();
            let [approach, exit, delay] = std::array::from_fn(|column| times[column].float(row));
            let passage = Passage {
                movement: path.index(row).filter(|&path| path < paths)?,
                due: exit? - delay?,
                crossed: approach.zip(exit),
                stops: stops.count(row),
                control_delay: times.get(3).and_then(|column| column.float(row)),
                by_rule: by_rule.is_set(row),
                is_booked: group.count(row).is_some(),
                ..*trips.get(&vehicle.count(row)?)?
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
