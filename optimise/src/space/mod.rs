//! What a search may change, as a list of numbers.

mod genome;
mod keys;
mod retiming;
mod splits;

pub use keys::Tuned;
pub(crate) use keys::{Keys, policy_key};
pub(crate) use retiming::Retiming;
use toml::Table;

/// One number of a candidate.
#[derive(Clone, Copy)]
pub(crate) struct Gene {
    pub low: f64,
    pub high: f64,
    /// The size of the first trial steps.
    pub step: f64,
    /// The signal that it belongs to, unless it acts on all.
    pub signal: Option<usize>,
}

/// A change to a scenario.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Candidate {
    /// Other options for the policy.
    Options(Table),
    /// Overrides, as `--set` takes them.
    Settings(Vec<String>),
}

pub(crate) trait Space {
    fn genes(&self) -> &[Gene];

    /// Where a search may start, the most promising first.
    fn starts(&self) -> &[Vec<f64>];

    fn candidate(&self, values: &[f64]) -> Candidate;
}
