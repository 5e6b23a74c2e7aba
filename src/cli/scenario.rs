//! The arguments that name a scenario.

use std::path::PathBuf;

use super::failure::Failure;
use crate::{Experiment, Registry, Scenario};

#[derive(clap::Args)]
pub(super) struct ScenarioArguments {
    /// The scenario file
    pub scenario: PathBuf,
    /// Override a key, as in demand.rate=500 or policy.signal.green="20 s"
    #[arg(long, value_name = "KEY=VALUE")]
    pub set: Vec<String>,
}

impl ScenarioArguments {
    pub fn load<'a>(&self, registry: &'a Registry) -> Result<Experiment<'a>, Failure> {
        let overrides: Vec<&str> = self.set.iter().map(String::as_str).collect();
        Ok(Experiment::new(Scenario::load(&self.scenario, &overrides)?, registry))
    }
}
