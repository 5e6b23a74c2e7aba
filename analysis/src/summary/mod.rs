//! The comparison of policies: means and intervals over replications.

mod aggregate;
mod data;
mod tables;

use std::fmt;

use crate::error::Result;
use crate::{Manifest, Store};
pub use tables::TextTable;

/// A per-run figure that is averaged over replications.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[allow(missing_docs)]
pub enum Measure {
    Throughput,
    MeanDelay,
    MeanFuel,
    MeanCost,
    EndTime,
    P95Delay,
    SdCost,
    Unfinished,
    NorthDelay,
    EastDelay,
    SouthDelay,
    WestDelay,
}

impl Measure {
    /// Mean delay on each branch, in the branches' order.
    pub const BRANCH_DELAYS: [Measure; 4] =
        [Self::NorthDelay, Self::EastDelay, Self::SouthDelay, Self::WestDelay];

    const ALL: [Measure; 12] = {
        use Measure::*;
        [
            Throughput, MeanDelay, MeanFuel, MeanCost, EndTime, P95Delay, SdCost, Unfinished,
            NorthDelay, EastDelay, SouthDelay, WestDelay,
        ]
    };

    /// This many of the first measures are also compared with the baseline.
    const COMPARED: usize = 5;

    /// Its column in the runs table.
    pub fn column(self) -> &'static str {
        match self {
            Measure::Throughput => "throughput",
            Measure::MeanDelay => "mean_delay",
            Measure::MeanFuel => "mean_fuel",
            Measure::MeanCost => "mean_cost",
            Measure::EndTime => "end_time",
            Measure::P95Delay => "p95_delay",
            Measure::SdCost => "sd_cost",
            Measure::Unfinished => "unfinished",
            Measure::NorthDelay => "mean_delay_north",
            Measure::EastDelay => "mean_delay_east",
            Measure::SouthDelay => "mean_delay_south",
            Measure::WestDelay => "mean_delay_west",
        }
    }
}

/// A mean over replications.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Estimate {
    /// The mean.
    pub mean: f64,
    /// Half the width of its Student-t 95% interval; `None` with one replication.
    pub margin: Option<f64>,
}

impl fmt::Display for Estimate {
    /// `mean ± margin`, to about four figures. The `+` flag shows the sign.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Estimate { mean, margin } = *self;
        let decimals = [100.0, 1000.0].iter().filter(|&&limit| mean.abs() < limit).count();
        if f.sign_plus() {
            write!(f, "{mean:+.decimals$}")
        } else {
            write!(f, "{mean:.decimals$}")
        }?;
        margin.map_or(Ok(()), |margin| write!(f, " ± {margin:.decimals$}"))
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
    /// The means of [`Measure::ALL`], then the differences of the compared ones.
    estimates: Vec<Option<Estimate>>,
}

impl SummaryRow {
    /// The mean of `measure`; `None` if no run has a value for it.
    pub fn mean(&self, measure: Measure) -> Option<Estimate> {
        self.estimates[measure as usize]
    }

    /// This policy less the baseline, paired by replication. It is given for throughput, mean
    /// delay, fuel and cost, and the end time.
    pub fn difference(&self, measure: Measure) -> Option<Estimate> {
        *self.estimates.get(Measure::ALL.len() + measure as usize)?
    }
}

/// How [`Summary::render`] writes a summary.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// Aligned tables for a terminal. A large sweep is cut short, and says so.
    Table,
    /// A line for each row. It has no place for [`Summary::notes`].
    Csv,
    /// One object, with an element of `rows` for each row.
    Json,
    /// The tables, in full.
    Markdown,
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

    fn total(&self, count: impl Fn(&SummaryRow) -> u64) -> u64 {
        self.rows.iter().map(count).fold(0, u64::saturating_add)
    }

    /// What a reader must know before trusting the figures, a sentence or two each.
    pub fn notes(&self) -> Vec<String> {
        let Manifest { warmup, shared_arrivals, policies, .. } = &self.manifest;
        let (missing, total, violations) =
            (self.missing_runs(), self.manifest.total_runs(), self.violations());
        let growing = self.total(|row| row.growing_runs);
        let unfinished = self.total(|row| row.arrived.saturating_sub(row.exited));
        let mut notes = Vec::new();
        if missing > 0 {
            notes.push(format!("Missing: {missing} of {total} runs. Run the scenario into the same folder to finish."));
        }
        if violations > 0 {
            notes.push(format!("Unsafe: the audit found {}.", counted(violations, "violation")));
        }
        if growing > 0 {
            let runs = counted(growing, "run");
            notes.push(format!(
                "Overloaded (*): the queue kept growing in {runs}, so delay and cost depend on run length."
            ));
        }
        let unmeasured = self.total(|row| row.runs - row.measured_runs);
        if unmeasured > 0 {
            let runs = counted(unmeasured, "run");
            notes.push(format!(
                "Unmeasured: no vehicle counted in {runs}, which delay, fuel and cost therefore leave out."
            ));
        }
        if unfinished > 0 {
            let vehicles = counted(unfinished, "vehicle");
            notes.push(format!(
                "Unfinished: {vehicles} in all. They count in the worst wait, but not in delay, fuel or cost."
            ));
        }
        if !shared_arrivals && policies.len() > 1 {
            notes.push(
                "Not paired: the paper's generator gives each policy different arrivals.".into(),
            );
        }
        if *warmup > 0.0 && self.manifest.swept_warmup().is_none() {
            notes.push(format!(
                "Warm-up: vehicles that arrived in the first {warmup} s are left out."
            ));
        }
        notes
    }

    /// The summary as text that ends in a newline.
    pub fn render(&self, format: Format) -> String {
        match format {
            Format::Table => tables::terminal(self),
            Format::Markdown => tables::markdown(self),
            Format::Csv => data::csv(self),
            Format::Json => data::json(self),
        }
    }
}

fn counted(count: u64, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

impl Store {
    /// Compares the finished runs, against the policy named `baseline` or else the manifest's.
    ///
    /// # Errors
    /// If there is no such policy, or the runs table cannot be read.
    pub fn summary(&self, baseline: Option<&str>) -> Result<Summary> {
        let manifest = self.manifest().clone();
        let baseline = baseline
            .or(manifest.baseline.as_deref())
            .map_or(Ok(0), |name| manifest.policy(name))?;
        Ok(Summary { rows: aggregate::rows(self, baseline)?, manifest, baseline })
    }
}
