//! A scenario together with the policies it names.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use junctura_engine::{Demand, Model, Outcome, Policy, Radio, Records, Simulation};
use junctura_scenarios::{
    Assignment, Point, Resolved, Scenario, ScenarioError, find_name, unknown_name,
};

use crate::Registry;
use crate::junctions::{self, Builder, Choices, Misfit, Reach, Staffed};
use crate::registry::IdleOptions;

/// Runs come point by point, so only the assignments of the latest few points are kept.
const KEPT_ASSIGNMENTS: usize = 64;

/// Whichever run of a point comes first works this out, and the others wait for it.
type SharedAssignment = Arc<OnceLock<Result<Option<Assignment>, ScenarioError>>>;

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
    /// The policies to run, by their places in the scenario.
    chosen: Vec<usize>,
    /// By point.
    assignments: Mutex<BTreeMap<u64, SharedAssignment>>,
}

impl<'a> Experiment<'a> {
    /// Pairs them without further checks; see [`Experiment::check`].
    pub fn new(mut scenario: Scenario, registry: &'a Registry) -> Self {
        scenario.spell_kinds(&registry.policies.names().collect::<Vec<_>>());
        let chosen = (0..scenario.policies().len()).collect();
        Experiment { scenario, registry, chosen, assignments: Mutex::default() }
    }

    /// Leaves out of [`Experiment::runs`] every policy but those named, if any is. The scenario
    /// stays whole, so runs keep their numbers, and routes are still assigned by its baseline.
    ///
    /// # Errors
    /// With the nearest name, if the scenario has no such policy.
    pub fn only(mut self, names: &[impl AsRef<str>]) -> Result<Self, String> {
        let known = self.scenario.policies().iter().map(String::as_str);
        let find = |name: &str| {
            find_name(name, known.clone())
                .ok_or_else(|| unknown_name("policy", name, known.clone()))
        };
        let named = names.iter().map(|name| find(name.as_ref())).collect::<Result<Vec<_>, _>>()?;
        self.chosen.retain(|policy| named.is_empty() || named.contains(policy));
        Ok(self)
    }

    /// Whether a policy, by its place in the scenario, is among those to run.
    pub fn includes(&self, policy: usize) -> bool {
        self.chosen.contains(&policy)
    }

    /// The scenario.
    pub fn scenario(&self) -> &Scenario {
        &self.scenario
    }

    /// Builds every policy at every point, so that no run can fail to start, and shows each point
    /// to `inspect`, with what its policies and routes assume added to its own assumptions.
    ///
    /// # Errors
    /// The first that is found.
    pub fn check(&self, mut inspect: impl FnMut(&Point)) -> Result<(), ScenarioError> {
        for index in 0..self.scenario.points() {
            let mut point = self.scenario.point(index)?;
            let mut uses_radio = false;
            for policy in 0..point.policies.len() {
                let staffed = self.staff(&point, Run { point: index, replication: 0, policy })?;
                uses_radio |= staffed.policies.iter().any(|it| it.radio() != Radio::Unused);
                point.assumptions.extend(staffed.assumptions);
                point
                    .warnings
                    .extend(staffed.warnings.into_iter().filter(|_| self.includes(policy)));
            }
            if !uses_radio && point.model.channel.as_ref().is_some_and(|it| !it.is_perfect()) {
                point.warnings.push("[channel] has NO effect: no policy uses the radio".into());
            }
            let routes = self.describe_routes(&point, index)?;
            point.assumptions.extend(routes);
            inspect(&point);
        }
        Ok(())
    }

    /// A sweep's assignments are left to its runs, so that each shard makes only its own.
    fn describe_routes(&self, point: &Point, index: u64) -> Result<Option<String>, ScenarioError> {
        let baseline = &self.scenario.policies()[self.scenario.baseline()];
        let start = format!("every policy gets the routes that were assigned under `{baseline}`");
        if self.scenario.points() > 1 {
            let rest = "; `check` with one point `--set` says how well they settle";
            return Ok(point.assigns_routes().then(|| start + rest));
        }
        Ok(self.assignment(point, index)?.map(|routes| {
            let (runs, percent) = (routes.runs, 100.0 * routes.gap);
            let verdict = if routes.has_settled { "settled" } else { "did NOT settle" };
            format!(
                "{start}; they {verdict} in {runs} runs, and drivers could still save \
                 {percent:.1}% of their time"
            )
        }))
    }

    /// Every run, in the order of their numbers in stored results.
    pub fn runs(&self) -> impl Iterator<Item = Run> + use<> {
        let (replications, chosen) = (self.scenario.replications(), self.chosen.clone());
        let pairs = (0..self.scenario.points())
            .flat_map(move |point| (0..replications).map(move |replication| (point, replication)));
        pairs.flat_map(move |(point, replication)| {
            chosen.clone().into_iter().map(move |policy| Run { point, replication, policy })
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
        Ok(self.start(point, run)?.0)
    }

    /// The same, with how much of the road its policy runs.
    ///
    /// # Errors
    /// If the run's values are not valid.
    pub fn start(&self, point: &Point, run: Run) -> Result<(Simulation, Reach), ScenarioError> {
        let routes = self.assignment(point, run.point)?;
        self.simulation_of(point, run, point.demand_on(routes.as_ref(), run.replication))
    }

    fn simulation_of(
        &self,
        point: &Point,
        run: Run,
        mut demand: Box<dyn Demand>,
    ) -> Result<(Simulation, Reach), ScenarioError> {
        let (staffed, mut model) = (self.staff(point, run)?, point.model_of(run.replication));
        model.layout = staffed.layout.unwrap_or(model.layout);
        let road = if model.network.is_some() { "network" } else { "intersection" };
        if let Some(ring) = staffed.roundabout {
            demand = ring.routed(demand);
            (model.layout, model.network) = (ring.model.layout, ring.model.network);
        }
        Simulation::with_policies(model, staffed.policies, demand, point.stop)
            .map(|simulation| (simulation, staffed.reach))
            .map_err(|error| self.scenario.error(run.point, road, "", &error.to_string()))
    }

    fn assignment(&self, point: &Point, index: u64) -> Result<Option<Assignment>, ScenarioError> {
        if !point.assigns_routes() {
            return Ok(None);
        }
        let mut kept = self.assignments.lock().unwrap_or_else(PoisonError::into_inner);
        let shared = kept.entry(index).or_default().clone();
        if kept.len() > KEPT_ASSIGNMENTS {
            kept.pop_first();
        }
        drop(kept);
        let baseline = Run { point: index, replication: 0, policy: self.scenario.baseline() };
        let assign = || {
            point.assign(|demand, sink| {
                self.simulation_of(point, baseline, demand)?.0.run(sink);
                Ok(())
            })
        };
        shared.get_or_init(assign).clone()
    }

    /// The run's policy, from the run's [`Scenario::point`]; in a network, the first junction's.
    ///
    /// # Errors
    /// If its kind is not registered, or it refuses its options or the model.
    pub fn policy(&self, point: &Point, run: Run) -> Result<Box<dyn Policy>, ScenarioError> {
        Ok(self.policies(point, run)?.swap_remove(0))
    }

    /// The run's policy at each junction.
    ///
    /// # Errors
    /// As for [`Experiment::policy`].
    pub fn policies(&self, point: &Point, run: Run) -> Result<Vec<Box<dyn Policy>>, ScenarioError> {
        Ok(self.staff(point, run)?.policies)
    }

    /// The road and the vehicles of a run. They are the point's, unless its policy is a roundabout.
    ///
    /// # Errors
    /// As for [`Experiment::policy`].
    pub fn model<'p>(&self, point: &'p Point, run: Run) -> Result<Cow<'p, Model>, ScenarioError> {
        let entry = point.policies.get(run.policy).filter(|_| point.model.network.is_none());
        let staffed = match entry.is_some_and(junctions::names_roundabout) {
            true => self.with_builder(point, run, |builder| builder.roundabout())?,
            false => None,
        };
        let ring = staffed.and_then(|staffed| staffed.roundabout);
        Ok(ring.map_or(Cow::Borrowed(&point.model), |ring| Cow::Owned(ring.model)))
    }

    fn staff(&self, point: &Point, run: Run) -> Result<Staffed, ScenarioError> {
        self.with_builder(point, run, |builder| builder.staff())
    }

    pub(crate) fn with_builder<T>(
        &self,
        point: &Point,
        run: Run,
        build: impl FnOnce(Builder<'_>) -> Result<T, Misfit>,
    ) -> Result<T, ScenarioError> {
        let table = format!("policy.{}", run.policy);
        let error = |key: &str, cause: &str| self.scenario.error(run.point, key, &table, cause);
        let entry = point.policies.get(run.policy);
        let entry = entry.ok_or_else(|| error(&table, "there is no such policy"))?;
        let (registry, seed) = (self.registry, point.policy_seed(run.replication));
        let idle_options = IdleOptions::default();
        Choices::new(registry, entry, &point.policies, point.sites())
            .and_then(|choices| build(Builder { point, registry, choices, seed, idle_options }))
            .map_err(|Misfit { key, cause }| match key.strip_prefix('/') {
                Some(key) => error(key, &format!("for `{}`, {cause}", entry.name)),
                None => error(format!("{table}.{key}").trim_end_matches('.'), &cause),
            })
    }

    /// The scenario as it is stored with results, with every policy's defaults written out.
    ///
    /// # Errors
    /// If it cannot be written as TOML.
    pub fn resolve(&self) -> Result<Resolved, ScenarioError> {
        self.scenario.resolve(|policy| junctions::with_defaults(self.registry, policy))
    }
}
