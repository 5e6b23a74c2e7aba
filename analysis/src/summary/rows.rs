//! What a summary holds.

use std::collections::BTreeSet;

use super::breakdown::Part;
use super::{Estimate, Measure};
use crate::{Manifest, RunKey, StoredViolation};

/// What keeps a policy from being ranked, the gravest first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Fault {
    Locked,
    Stalled,
    Unsafe,
    Starved,
    Unfinished,
    Absent,
}

impl Fault {
    /// As a table, CSV and JSON have it.
    pub fn name(self) -> &'static str {
        match self {
            Fault::Locked => "locked",
            Fault::Stalled => "stalled",
            Fault::Unsafe => "unsafe",
            Fault::Starved => "starved",
            Fault::Unfinished => "unfinished",
            Fault::Absent => "runs nowhere",
        }
    }
}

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
    /// The same from arrival, which like delay includes any wait to enter.
    pub travel_time: Option<Estimate>,
    /// How many junctions ran the policy's own kind; `None` before format 3.
    pub managed_junctions: Option<u64>,
    /// How many ran its fallback instead; `None` before format 3.
    pub fallback_junctions: Option<u64>,
    /// Its place, from 1, by the delay of all arrivals among the policies at its point. One that
    /// locked, broke safety, starved a branch, left more unfinished or ran nowhere has none.
    pub rank: Option<usize>,
    /// Whether it has several replications, and they are all the same.
    pub(super) is_repeated: bool,
    /// Why it has no rank.
    pub(super) faults: Vec<Fault>,
    /// The mean of each measure.
    pub(super) means: Vec<Option<Estimate>>,
    /// The differences of the compared ones.
    pub(super) differences: Vec<Option<Estimate>>,
}

impl SummaryRow {
    /// Where among a summary's rows a run counts.
    pub(super) fn place(rows: &[SummaryRow], key: RunKey) -> Option<usize> {
        rows.binary_search_by_key(&(key.point, key.policy), |row| (row.point, row.policy)).ok()
    }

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

    /// What must stand beside its policy's name, as in `locked` or `at 2 of 8 junctions`.
    pub fn mark(&self) -> Option<String> {
        let mut words: Vec<String> = self.faults.iter().map(|fault| fault.name().into()).collect();
        words.extend(self.partial_reach());
        (!words.is_empty()).then(|| words.join(", "))
    }

    /// Where its policy ran, if a fallback ran at some junctions but not at all.
    pub(super) fn partial_reach(&self) -> Option<String> {
        let (managed, others) = (self.managed_junctions?, self.fallback_junctions?);
        (managed > 0 && others > 0)
            .then(|| format!("at {managed} of {} junctions", managed + others))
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
    pub(super) crosswalks: Vec<Part>,
    pub(super) lines: Vec<Part>,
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

    /// Whether any mean has an interval, which takes replications that differ.
    pub fn has_intervals(&self) -> bool {
        self.rows.iter().any(|row| row.runs > 1 && !row.is_repeated)
    }

    /// The delay by which policies are compared: that of all arrivals if any were left unfinished,
    /// and the results have it.
    pub fn compared_delay(&self) -> Measure {
        let has_it = |row: &SummaryRow| {
            row.mean(Measure::MeanDelayAll).is_some() || row.mean(Measure::MeanDelay).is_none()
        };
        match self.rows.iter().any(|row| row.exited < row.arrived) && self.rows.iter().all(has_it) {
            true => Measure::MeanDelayAll,
            false => Measure::MeanDelay,
        }
    }

    /// The rows of one sweep point.
    pub(super) fn at(&self, point: usize) -> &[SummaryRow] {
        let rows = &self.rows[self.rows.partition_point(|row| row.point < point)..];
        &rows[..rows.partition_point(|row| row.point == point)]
    }

    pub(super) fn total(&self, count: impl Fn(&SummaryRow) -> u64) -> u64 {
        self.rows.iter().map(count).fold(0, u64::saturating_add)
    }
}
