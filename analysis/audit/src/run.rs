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
    pub fuel: Option<f64>,
    pub cost: Option<f64>,
}
