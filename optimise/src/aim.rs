//! What a search makes small.

use std::collections::BTreeMap;
use std::fmt;
use std::str::FromStr;

use junctura_engine::{Model, VehicleRecord};
use junctura_scenarios::{find_name, unknown_name};

use crate::trips::Trips;

/// A movement with fewer vehicles is judged as if it had this many, since its mean is mostly chance.
const FEWEST_JUDGED: f64 = 10.0;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Measure {
    Delay,
    Stops,
    Fuel,
    WorstMovement,
}

/// Each with its name and its unit.
const MEASURES: [(Measure, &str, &str); 4] = [
    (Measure::Delay, "delay", "s a vehicle"),
    (Measure::Stops, "stops", "a vehicle"),
    (Measure::Fuel, "fuel", "litres a vehicle"),
    (Measure::WorstMovement, "worst-movement", "s a vehicle"),
];

/// A weighted sum of measures, written as in `delay` or `delay + 20*stops`.
#[derive(Clone, Debug, PartialEq)]
pub struct Aim(Vec<(f64, usize)>);

impl Default for Aim {
    fn default() -> Self {
        Aim(vec![(1.0, 0)])
    }
}

impl FromStr for Aim {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let names = MEASURES.map(|(_, name, _)| name);
        let term = |text: &str| {
            let (weight, name) = text.split_once('*').unwrap_or(("1", text));
            let weight = weight.trim().parse().ok().filter(|weight| (1e-9..1e9).contains(weight));
            let weight = weight.ok_or("a weight is a positive number, as in delay+20*stops")?;
            let unknown = || unknown_name("measure", name.trim(), names);
            Ok((weight, find_name(name.trim(), names).ok_or_else(unknown)?))
        };
        text.split('+').map(term).collect::<Result<_, String>>().map(Aim)
    }
}

impl fmt::Display for Aim {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let term = |&(weight, place): &(f64, usize)| match MEASURES[place].1 {
            name if weight == 1.0 => name.to_owned(),
            name => format!("{weight}*{name}"),
        };
        f.write_str(&self.0.iter().map(term).collect::<Vec<_>>().join(" + "))
    }
}

impl Aim {
    pub(crate) fn unit(&self) -> &'static str {
        match self.0[..] {
            [(1.0, place)] => MEASURES[place].2,
            _ => "",
        }
    }

    fn terms(&self) -> impl Iterator<Item = (f64, Measure)> {
        self.0.iter().map(|&(weight, place)| (weight, MEASURES[place].0))
    }

    pub(crate) fn value(&self, trips: &Trips, model: &Model) -> f64 {
        let measure = |measure| match measure {
            Measure::Delay => mean(trips.vehicles.iter().map(delay_of)),
            Measure::Stops => mean_with_unfinished(trips, |it| it.stops.map(f64::from)),
            Measure::Fuel => mean_with_unfinished(trips, |it| it.litres),
            Measure::WorstMovement => worst_movement(trips, model),
        };
        self.terms().map(|(weight, own)| weight * measure(own)).sum()
    }

    /// Each signal's part in the aim: what its vehicles lose from the signal before until the signal
    /// after. It is far less noisy than the whole. There is none if it would leave something out.
    pub(crate) fn by_signal(&self, trips: &Trips, signal_at: &[Option<usize>]) -> Vec<f64> {
        let weight = |wanted| self.terms().filter(|it| it.1 == wanted).map(|it| it.0).sum::<f64>();
        let is_by_crossing = self.terms().all(|it| matches!(it.1, Measure::Delay | Measure::Stops));
        let signals = signal_at.iter().flatten().max().map_or(0, |last| last + 1);
        if signals < 2 || !is_by_crossing || trips.unfinished().next().is_some() {
            return Vec::new();
        }
        let (a_second, a_stop) = (weight(Measure::Delay), weight(Measure::Stops));
        let mut parts = vec![0.0; signals];
        for trip in trips.crossings.chunk_by(|a, b| a.vehicle == b.vehicle) {
            let (mut lost, mut before) = (0.0, None);
            for crossing in trip {
                lost += a_second * crossing.delay + a_stop * f64::from(crossing.stops);
                let Some(signal) = signal_at[crossing.junction] else { continue };
                parts[signal] += lost;
                if let Some(before) = before.replace(signal).filter(|&it| it != signal) {
                    parts[before] += lost;
                }
                lost = 0.0;
            }
            before.into_iter().for_each(|last| parts[last] += lost);
        }
        parts
    }
}

fn delay_of(vehicle: &VehicleRecord) -> f64 {
    vehicle.delay.or(vehicle.delay_so_far).unwrap_or(0.0)
}

fn mean(values: impl ExactSizeIterator<Item = f64>) -> f64 {
    let count = values.len().max(1) as f64;
    values.sum::<f64>() / count
}

/// An unfinished vehicle counts as the worst of all, or else holding traffic back would pay.
fn mean_with_unfinished(trips: &Trips, measure: impl Fn(&VehicleRecord) -> Option<f64>) -> f64 {
    let worst = trips.vehicles.iter().filter_map(&measure).fold(0.0, f64::max);
    mean(trips.vehicles.iter().map(|it| it.exit_time.and(measure(it)).unwrap_or(worst)))
}

/// The unfinished vehicles count as one more movement.
fn worst_movement(trips: &Trips, model: &Model) -> f64 {
    let mut totals = BTreeMap::<_, (f64, f64)>::new();
    let passed = trips.passages(model).into_iter().map(|it| {
        let layout = model.layout_at(it.junction);
        let turn = layout.movements()[it.movement].turn;
        (Some((it.junction, layout.branch_of(it.movement), turn)), it.delay)
    });
    for (movement, delay) in passed.chain(trips.unfinished().map(|it| (None, delay_of(it)))) {
        let (sum, count) = totals.entry(movement).or_default();
        (*sum, *count) = (*sum + delay, *count + 1.0);
    }
    totals.values().map(|(sum, count)| sum / count.max(FEWEST_JUDGED)).fold(0.0, f64::max)
}
