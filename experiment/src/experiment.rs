//! A scenario together with the policies it names.

use junctura_engine::{Outcome, Policy, Records, Simulation};
use junctura_scenarios::{Point, Resolved, Scenario, ScenarioError};

use crate::{Context, Registry};

/// One policy at one sweep point in one replication. Each part counts from 0.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Run {
    /// The sweep point.
    pub point: u64,
    /// The replication.
    pub replication: u64,
    /// The policy, in the order listed.
    pub policy: usize,
}

/// A scenario, ready to run with a registry's policies.
pub struct Experiment<'a> {
    scenario: Scenario,
    registry: &'a Registry,
}

impl<'a> Experiment<'a> {
    /// Pairs them without further checks; see [`Experiment::check`].
    pub fn new(scenario: Scenario, registry: &'a Registry) -> Self {
        Experiment { scenario, registry }
    }

    /// The scenario.
    pub fn scenario(&self) -> &Scenario {
        &self.scenario
    }

    /// Builds every policy at every point, so that no run can fail to start, and shows each point
    /// to `inspect`.
    ///
    /// # Errors
    /// The first that is found.
    pub fn check(&self, mut inspect: impl FnMut(&Point)) -> Result<(), ScenarioError> {
        for index in 0..self.scenario.points() {
            let point = self.scenario.point(index)?;
            for policy in 0..point.policies.len() {
                self.policy(&point, Run { point: index, replication: 0, policy })?;
            }
            inspect(&point);
        }
        Ok(())
    }

    /// Every run, in the order of their numbers in stored results.
    pub fn runs(&self) -> impl Iterator<Item = Run> + use<> {
        let (replications, policies) =
            (self.scenario.replications(), self.scenario.policies().len());
        let pairs = (0..self.scenario.points())
            .flat_map(move |point| (0..replications).map(move |replication| (point, replication)));
        pairs.flat_map(move |(point, replication)| {
            (0..policies).map(move |policy| Run { point, replication, policy })
        })
    }

    /// Runs to the end, and keeps every record in memory.
    ///
    /// # Errors
    /// If the run's values are not valid.
    pub fn run(&self, run: Run) -> Result<(Outcome, Records), ScenarioError> {
        let mut records = Records::default();
        Ok((self.simulation(run)?.run(&mut records), records))
    }

    /// A run at time 0, to be stepped or run into any sink.
    ///
    /// # Errors
    /// If the run's values are not valid.
    pub fn simulation(&self, run: Run) -> Result<Simulation, ScenarioError> {
        self.simulation_at(&self.scenario.point(run.point)?, run)
    }

    /// The same, from the run's [`Scenario::point`], which many runs can share.
    ///
    /// # Errors
    /// If the run's values are not valid.
    pub fn simulation_at(&self, point: &Point, run: Run) -> Result<Simulation, ScenarioError> {
        Simulation::new(
            point.model.clone(),
            self.policy(point, run)?,
            point.demand(run.replication),
            point.stop,
        )
        .map_err(|error| self.scenario.error(run.point, "intersection", "", &error.to_string()))
    }

    /// The run's policy, from the run's [`Scenario::point`].
    ///
    /// # Errors
    /// If its kind is not registered, or it refuses its options or the model.
    pub fn policy(&self, point: &Point, run: Run) -> Result<Box<dyn Policy>, ScenarioError> {
        let table = format!("policy.{}", run.policy);
        let entry = point
            .policies
            .get(run.policy)
            .ok_or_else(|| self.scenario.error(run.point, &table, "", "there is no such policy"))?;
        let seed = point.policy_seed(run.replication);
        let context =
            Context { model: &point.model, traffic: &point.traffic, seed, registry: self.registry };
        self.registry.policies.build(&entry.kind, &entry.options, &context).map_err(|error| {
            match error.option.strip_prefix('/') {
                Some(key) => self.scenario.error(
                    run.point,
                    key,
                    &table,
                    &format!("for `{}`, {}", entry.name, error.cause),
                ),
                None => self.scenario.error(
                    run.point,
                    format!("{table}.{}", error.option).trim_end_matches('.'),
                    &table,
                    &error.cause,
                ),
            }
        })
    }

    /// The scenario as it is stored with results, with every policy's defaults written out.
    ///
    /// # Errors
    /// If it cannot be written as TOML.
    pub fn resolve(&self) -> Result<Resolved, ScenarioError> {
        self.scenario
            .resolve(|policy| self.registry.policies.with_defaults(&policy.kind, &policy.options))
    }
}
