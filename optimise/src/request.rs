//! What a search is asked for.

use std::path::{Path, PathBuf};

use junctura_scenarios::{Scenario, ScenarioError};

use crate::Aim;

/// The fields mean what the flags of `junctura optimise` do.
#[derive(Clone, Debug, Default)]
#[allow(missing_docs)]
pub struct Request {
    pub scenario: PathBuf,
    pub overrides: Vec<String>,
    pub policy: String,
    pub aim: Aim,
    pub observed: Option<PathBuf>,
    pub runs: Option<usize>,
    pub fixed: Vec<String>,
    pub cycle: Option<[f64; 2]>,
    pub min_green: Option<f64>,
}

impl Request {
    /// The scenario, with some more overrides.
    pub(crate) fn load(&self, more: &[String]) -> Result<Scenario, ScenarioError> {
        let overrides: Vec<&str> = self.overrides.iter().chain(more).map(String::as_str).collect();
        Scenario::load(Path::new(&self.scenario), &overrides)
    }
}
