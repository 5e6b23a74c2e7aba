//! The comparison of policies: means and intervals over replications.

mod aggregate;
mod cautions;
mod data;
mod notes;
mod tables;
mod window;

use std::collections::BTreeSet;
use std::fmt;

use crate::error::Result;
use crate::{Manifest, Store, StoredViolation};
pub(crate) use data::{csv_text, json_text};
pub use tables::TextTable;
pub(crate) use tables::{markdown_page, or_dash, terminal_page};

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
    /// Throughput until the first of a replication's runs ends. It is not in the runs table.
    CommonThroughput,
    /// The mean delay of human drivers. Format 1 does not have it.
    HumanDelay,
    /// The same of automated vehicles.
    AutomatedDelay,
}

impl Measure {
    /// Mean delay on each branch, in the branches' order.
    pub const BRANCH_DELAYS: [Measure; 4] =
        [Self::NorthDelay, Self::EastDelay, Self::SouthDelay, Self::WestDelay];

    /// Mean delay by the kind of driver.
    const BY_DRIVER: [Measure; 2] = [Self::HumanDelay, Self::AutomatedDelay];

    /// Those that the runs table has in every format.
    const STORED: [Measure; 12] = {
        use Measure::*;
        [
            Throughput, MeanDelay, MeanFuel, MeanCost, EndTime, P95Delay, SdCost, Unfinished,
            NorthDelay, EastDelay, SouthDelay, WestDelay,
        ]
    };

    /// Those that are also compared with the baseline.
    const COMPARED: [Measure; 8] = {
        use Measure::*;
        [
            Throughput,
            MeanDelay,
            MeanFuel,
            MeanCost,
            EndTime,
            CommonThroughput,
            HumanDelay,
            AutomatedDelay,
        ]
    };

    /// Its column in the runs table, and in the summary as CSV or JSON.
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
            Measure::CommonThroughput => "common_throughput",
            Measure::HumanDelay => "mean_delay_human",
            Measure::AutomatedDelay => "mean_delay_automated",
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

impl Estimate {
    /// Of one value from each replication; `None` if there is none.
    pub(crate) fn of(values: &[f64]) -> Option<Estimate> {
        let count = values.len() as f64;
        let mean = (count > 0.0).then(|| values.iter().sum::<f64>() / count)?;
        let squares: f64 = values.iter().map(|value| (value - mean).powi(2)).sum();
        let margin = aggregate::critical_value(values.len())
            .map(|t| t * (squares / (count - 1.0) / count).sqrt());
        Some(Estimate { mean, margin })
    }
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
    means: Vec<Option<Estimate>>,
    /// The differences of the compared ones.
    differences: Vec<Option<Estimate>>,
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

/// How [`Summary::render`] writes a summary.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// Aligned tables for a terminal. A large sweep is cut short, and says so.
    Table,
    /// A line for each row. Of [`Summary::notes`] it has only the assumptions, in a column.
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
    /// What ended each run that stopped making progress, in the order of the runs.
    stalls: Vec<StoredViolation>,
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

    fn total(&self, count: impl Fn(&SummaryRow) -> u64) -> u64 {
        self.rows.iter().map(count).fold(0, u64::saturating_add)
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

impl Store {
    /// Compares the finished runs, against the policy named `baseline` or else the manifest's.
    ///
    /// # Errors
    /// If there is no such policy, or the tables cannot be read.
    pub fn summary(&self, baseline: Option<&str>) -> Result<Summary> {
        let manifest =
            Manifest { assumptions: self.assumptions().clone(), ..self.manifest().clone() };
        let baseline = baseline
            .or(manifest.baseline.as_deref())
            .map_or(Ok(0), |name| manifest.policy(name))?;
        let mut rows = aggregate::rows(self, baseline)?;
        cautions::add(self, &mut rows)?;
        let stalls = cautions::stalls(self, &rows)?;
        Ok(Summary { rows, manifest, baseline, stalls })
    }
}
