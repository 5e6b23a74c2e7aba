//! One run's rows. Fields are named for their columns, and a null is `None`.

use std::collections::BTreeMap;

use crate::Segment;

/// Everything stored of one run. Start from [`Run::default`] and set the fields.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Run {
    /// Vehicles that arrived before this time are left out of the statistics.
    pub warmup: f64,
    /// When it ended.
    pub end_time: f64,
    /// Its numbers in the `runs` table, by column. Those that are given are checked.
    pub totals: BTreeMap<String, Option<f64>>,
    /// Its rows of `vehicles`.
    pub vehicles: Vec<Vehicle>,
    /// Its rows of `segments`, by vehicle, each vehicle's in order.
    pub segments: BTreeMap<u64, Vec<Segment>>,
    /// Its rows of `stays`, by vehicle.
    pub stays: BTreeMap<u64, Vec<Stay>>,
    /// Its rows of `crossings`, by vehicle, each vehicle's in order.
    pub crossings: BTreeMap<u64, Vec<Crossing>>,
    /// The arrival and the departure of each row of `bus_stops`, by vehicle.
    pub calls: BTreeMap<u64, Vec<[f64; 2]>>,
    /// Its rows of `pedestrians`.
    pub pedestrians: Vec<Pedestrian>,
    /// For each row of `bubbles`, by junction and number, the start and end of its last window in
    /// `schedules`, if it has one. A lone intersection is junction 0.
    pub windows: BTreeMap<(usize, u64), [f64; 2]>,
}

impl Run {
    /// How one of the totals differs from `expected`, if it is given and does.
    pub(crate) fn difference(
        &self,
        column: &str,
        expected: Option<f64>,
        slack: f64,
    ) -> Option<String> {
        crate::finding::difference(column, *self.totals.get(column)?, expected, slack)
    }
}

/// A row of the `vehicles` table. Start from [`Vehicle::default`] and set the fields.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
#[allow(missing_docs)]
pub struct Vehicle {
    pub vehicle: u64,
    pub branch: usize,
    pub lane: usize,
    pub turn: String,
    pub class: String,
    pub group: Option<u64>,
    pub arrival_time: f64,
    pub arrival_position: f64,
    pub arrival_speed: f64,
    pub entry_time: Option<f64>,
    pub entry_speed: Option<f64>,
    pub approach_time: Option<f64>,
    pub approach_speed: Option<f64>,
    pub exit_time: Option<f64>,
    pub exit_speed: Option<f64>,
    pub delay: Option<f64>,
    /// `None` in a format that does not have it, too.
    pub control_delay: Option<f64>,
    /// Likewise.
    pub delay_so_far: Option<f64>,
    pub fuel: Option<f64>,
    pub cost: Option<f64>,
    /// `None` in a format that does not have them.
    pub sums: Option<Sums>,
    pub by_rule: bool,
    /// By default, 1.
    pub speed_factor: Option<f64>,
    /// By default, its class's.
    pub reaction_time: Option<f64>,
    /// It tells apart two classes of one name. `None` in a format that does not have it.
    pub automated: Option<bool>,
}

/// What is added up along a trip. Start from [`Sums::default`] and set the fields.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
#[allow(missing_docs)]
pub struct Sums {
    pub stops: Option<f64>,
    pub waiting_time: Option<f64>,
    pub litres: Option<f64>,
    pub co2: Option<f64>,
    pub distance: Option<f64>,
}

/// A row of the `stays` table. Start from [`Stay::default`] and set the fields.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
#[allow(missing_docs)]
pub struct Stay {
    /// Its `link_index`.
    pub link: usize,
    pub rank: Option<usize>,
    pub line: f64,
    pub start_time: f64,
    pub end_time: f64,
    pub path: Option<usize>,
    pub by_rule: bool,
    pub managed: bool,
}

/// A row of the `crossings` table. Start from [`Crossing::default`] and set the fields.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
#[allow(missing_docs)]
pub struct Crossing {
    /// The junction's place in [`Model::junction_names`](crate::Model::junction_names).
    pub junction: usize,
    pub path: usize,
    pub group: Option<u64>,
    pub approach_time: f64,
    pub approach_speed: f64,
    pub exit_time: f64,
    pub delay: f64,
    /// `None` in a format that does not have it.
    pub control_delay: Option<f64>,
    pub stops: f64,
    pub waiting_time: f64,
    pub by_rule: bool,
}

/// A row of the `pedestrians` table. Start from [`Pedestrian::default`] and set the fields.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
#[allow(missing_docs)]
pub struct Pedestrian {
    pub person: u64,
    /// The junction's place in [`Model::junction_names`](crate::Model::junction_names); 0 if it is alone.
    pub junction: usize,
    pub crosswalk: String,
    pub reversed: bool,
    pub speed: f64,
    pub arrival_time: f64,
    pub start_time: Option<f64>,
    pub end_time: Option<f64>,
    pub delay: f64,
}
