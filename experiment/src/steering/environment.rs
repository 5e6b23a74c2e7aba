//! A scenario, made ready for many episodes.

use std::sync::{Arc, LazyLock, Mutex, PoisonError};

use junctura_engine::{Demand, Outcome, Parked, Policy, Simulation, Sink};
use junctura_scenarios::{Assignment, Point, Scenario, ScenarioError, find_name, unknown_name};
use toml::Table;

use super::episode::Rules;
use super::staffing::{Staffing, signal_kind};
use super::{Episode, Settings, Signal};
use crate::builtin::steered::{self, STEERED};
use crate::{Experiment, Registry, Run};

static REGISTRY: LazyLock<Registry> = LazyLock::new(|| steered::register(Registry::builtin()));

/// Makes the episodes of a scenario. It can be shared between threads.
pub struct Environment {
    experiment: Experiment<'static>,
    point: Point,
    routes: Option<Assignment>,
    staffing: Staffing,
    rules: Arc<Rules>,
    /// A run at time 0, since to copy one is far quicker than to build one.
    start: Mutex<Parked>,
}

impl Environment {
    /// Takes the phases of one of the scenario's signal policies.
    ///
    /// # Errors
    /// If the scenario has a sweep or no signal, or a setting is out of range.
    pub fn new(scenario: Scenario, settings: &Settings) -> Result<Self, ScenarioError> {
        let experiment = Experiment::new(scenario, &REGISTRY);
        let scenario = experiment.scenario();
        let error = |key: &str, cause: &str| scenario.error(0, key, key, cause);
        if scenario.points() > 1 {
            return Err(error("sweep", "an environment has one point; set each swept key"));
        }
        let mut point = scenario.point(0)?;
        let source = find_source(&point, settings).map_err(|cause| error("policy", &cause))?;
        let run = Run { policy: source, ..Run::default() };
        experiment.policies(&point, run)?;
        let routes = assign(&experiment, &point)?;
        let staffing = Staffing::new(&point, &point.policies[source], settings)
            .map_err(|wrong| error(&wrong.option, &wrong.cause))?;
        if staffing.signals.is_empty() {
            return Err(error("network", "no junction has a signal to steer"));
        }

        let entry = &mut point.policies[source];
        (entry.kind, entry.options) = (STEERED.into(), staffing.options.clone());
        let policies = experiment.policies(&point, run)?;
        let demand = point.demand(0);
        let end =
            demand.end_time().into_iter().chain(point.stop.time).fold(f64::INFINITY, f64::min);
        let start = simulation(&experiment, &point, policies, demand)?.fork();
        let start = start.and_then(Simulation::park).ok_or_else(|| {
            let cause = "in an environment, a junction has a signal, signs or an all-way stop";
            error(&format!("policy.{source}.junction"), cause)
        })?;
        point.warnings.extend(staffing.warnings.iter().cloned());
        let mut signals = Vec::from_iter(staffing.signals.iter().map(|it| it.junction).zip(0..));
        signals.sort_unstable();
        let rules = Arc::new(Rules {
            signals,
            reach: settings.reach,
            watches_system: settings.watches_system,
            interval: settings.interval,
            reward: settings.reward,
            end,
        });
        Ok(Environment { experiment, point, routes, staffing, rules, start: start.into() })
    }

    /// The signals, in the order of an episode's actions and readings.
    pub fn signals(&self) -> &[Signal] {
        &self.staffing.signals
    }

    /// The scenario's one point.
    pub fn point(&self) -> &Point {
        &self.point
    }

    /// The options of a `[[policy]]` table under which an [agent](Registry::with_agent) has these
    /// signals, with these settings.
    pub fn policy(&self) -> &Table {
        &self.staffing.options
    }

    /// An episode at time 0, with the arrivals of the first replication under this `seed`.
    pub fn episode(&self, seed: u64) -> Episode {
        self.episode_into(seed, None)
    }

    /// Runs one of its episodes again, as far as that has come, for the sake of its records.
    pub fn replay(&self, episode: &Episode, sink: &mut dyn Sink) -> Outcome {
        let mut again = self.episode_into(episode.seed(), Some(&mut *sink));
        for actions in episode.actions().chunks(self.signals().len()) {
            again.advance(actions, Some(&mut *sink));
        }
        again.finish(sink)
    }

    fn episode_into(&self, seed: u64, sink: Option<&mut dyn Sink>) -> Episode {
        let replication = self.experiment.scenario().replication_like(seed);
        let demand = self.point.demand_on(self.routes.as_ref(), replication);
        let start = self.start.lock().unwrap_or_else(PoisonError::into_inner).fork();
        let simulation = start.expect("it has been forked before").with_demand(demand);
        Episode::new(simulation, self.rules.clone(), seed, self.point.warmup, sink)
    }
}

fn find_source(point: &Point, settings: &Settings) -> Result<usize, String> {
    let signals =
        point.policies.iter().enumerate().filter(|(_, it)| signal_kind(&it.kind).is_some());
    let names = signals.clone().map(|(_, policy)| policy.name.as_str());
    let place = match &settings.policy {
        Some(name) => find_name(name, names.clone())
            .ok_or_else(|| unknown_name("signal policy", name, names))?,
        None => 0,
    };
    let none = || "an environment takes its phases from a signal policy; add one".to_owned();
    signals.map(|(index, _)| index).nth(place).ok_or_else(none)
}

fn assign(experiment: &Experiment<'_>, point: &Point) -> Result<Option<Assignment>, ScenarioError> {
    let baseline = Run { policy: experiment.scenario().baseline(), ..Run::default() };
    point.assign(|demand, sink| {
        simulation(experiment, point, experiment.policies(point, baseline)?, demand)?.run(sink);
        Ok(())
    })
}

fn simulation(
    experiment: &Experiment<'_>,
    point: &Point,
    policies: Vec<Box<dyn Policy>>,
    demand: Box<dyn Demand>,
) -> Result<Simulation, ScenarioError> {
    Simulation::with_policies(point.model_of(0), policies, demand, point.stop)
        .map_err(|error| experiment.scenario().error(0, "network", "", &error.to_string()))
}
