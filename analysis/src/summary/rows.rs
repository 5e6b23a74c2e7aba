//! What a summary holds.

use std::collections::BTreeSet;

use super::{Estimate, Measure};
use crate::{Manifest, StoredViolation};

/// One policy at one sweep point.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct SummaryRow {
    /// An index into [`Manifest::points`].
    pub point: usize,
    /// An index into [`Manifest::policies`].
    pub policy: usize,
    /// How many of its replications have finished.
    pub runs: u64,
    /// How many of them measured a vehicle, and so count in the means of delay, fuel and cost.
    pub measured_runs: u64,
    /// Vehicles that arrived, in all of them.
    pub arrived: u64,
    /// Vehicles that exited, in all of them.
    pub exited: u64,
    /// The longest delay of a vehicle that exited.
    pub max_delay: Option<f64>,
    /// The longest delay, counting that already suffered by vehicles that had not exited.
    pub worst_wait: Option<f64>,
    /// The lowest safety ratio.
    pub min_safety_ratio: Option<f64>,
    /// How many violations there were.
    pub violations: u64,
    /// How many of the runs had a queue that kept growing.
    pub growing_runs: u64,
    /// How many were overloaded at any time, those whose queue kept growing included.
    pub overloaded_runs: u64,
    /// In how many each branch was starved, in the branches' order; `None` in format 1.
    pub starved_runs: Option<[u64; 4]>,
    /// Vehicles that crossed on red, in all of them; `None` in format 1.
    pub red_crossings: Option<u64>,
    /// In a network, the branches that were starved in any run, as in `east at B2`.
    pub starved_places: BTreeSet<String>,
    /// The mean time from entry to exit; `None` in format 1.
    pub trip_time: Option<Estimate>,
    /// The mean of each measure.
    pub(super) means: Vec<Option<Estimate>>,
    /// The differences of the compared ones.
    pub(super) differences: Vec<Option<Estimate>>,
}

impl SummaryRow {
    /// The mean of `measure`; `None` if no run has a value for it.
    pub fn mean(&self, measure: Measure) -> Option<Estimate> {
        self.means[measure as usize]
    }

    /// This policy less the baseline, paired by replication. It is given for both throughputs,
    /// each mean delay but the branches', fuel, cost and the end time. Prefer
    /// [`Measure::CommonThroughput`]: that of whole runs mostly tells when each ended.
    pub fn difference(&self, measure: Measure) -> Option<Estimate> {
        self.differences[Measure::COMPARED.iter().position(|&compared| compared == measure)?]
    }
}

/// The comparison of a folder's policies.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Summary {
    /// The experiment.
    pub manifest: Manifest,
    /// The index of the policy that differences are taken from.
    pub baseline: usize,
    /// Each policy at each point that has a finished run, by point and then policy.
    pub rows: Vec<SummaryRow>,
    /// What ended each run that stopped making progress, in the order of the runs.
    pub(super) stalls: Vec<StoredViolation>,
}

impl Summary {
    /// How many of the experiment's runs have not finished.
    pub fn missing_runs(&self) -> u64 {
        self.manifest.total_runs().saturating_sub(self.total(|row| row.runs))
    }

    /// How many violations there were in all.
    pub fn violations(&self) -> u64 {
        self.total(|row| row.violations)
    }

    /// Whether both humans and automated vehicles drive, in some run or other.
    pub fn has_both_kinds(&self) -> bool {
        Measure::BY_DRIVER.iter().all(|&kind| self.rows.iter().any(|row| row.mean(kind).is_some()))
    }

    pub(super) fn total(&self, count: impl Fn(&SummaryRow) -> u64) -> u64 {
        self.rows.iter().map(count).fold(0, u64::saturating_add)
    }
}
