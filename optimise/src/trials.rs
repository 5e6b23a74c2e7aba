//! Running candidates, many at a time.

use junctura_experiment::{Experiment, Registry, Run};
use junctura_scenarios::{Point, ScenarioError};
use rayon::prelude::*;

use crate::error::Result;
use crate::journal::{Journal, Score};
use crate::observed::Observed;
use crate::request::Request;
use crate::space::Candidate;
use crate::trips::Trips;

/// A candidate, and the replication whose arrivals it is to meet.
pub(crate) type Trial<'a> = (&'a Candidate, u64);

/// All that scoring a run needs.
pub(crate) struct Bench<'a> {
    pub request: &'a Request,
    pub registry: &'a Registry,
    pub experiment: Experiment<'a>,
    pub point: Point,
    pub policy: usize,
    pub observed: Option<Observed>,
    pub signal_at: Vec<Option<usize>>,
}

impl Bench<'_> {
    pub fn scores(&mut self, trials: &[Trial<'_>], journal: &mut Journal) -> Result<Vec<Score>> {
        journal.next(trials.len(), || self.run_all(trials))
    }

    /// Each candidate's options join the point as one more policy, so that all share its road.
    fn run_all(&mut self, trials: &[Trial<'_>]) -> Vec<Score> {
        let first = self.point.policies.len();
        for (candidate, _) in trials {
            let mut entry = self.point.policies[self.policy].clone();
            if let Candidate::Options(options) = candidate {
                entry.options.clone_from(options);
            }
            self.point.policies.push(entry);
        }
        let score = |(nth, &(candidate, replication)): (usize, &Trial<'_>)| {
            let scored = match candidate {
                Candidate::Settings(settings) if !settings.is_empty() => {
                    self.run_with(settings, replication)
                }
                _ => self.run(
                    &self.experiment,
                    &self.point,
                    Run { point: 0, replication, policy: first + nth },
                ),
            };
            let refused = |error| Score {
                fault: Some(format!("is refused: {error}")),
                unfinished: 2.0,
                ..Score::default()
            };
            scored.unwrap_or_else(refused)
        };
        let scores = trials.par_iter().with_max_len(1).enumerate().map(score).collect();
        self.point.policies.truncate(first);
        scores
    }

    fn run_with(&self, settings: &[String], replication: u64) -> Scored {
        let experiment = Experiment::new(self.request.load(settings)?, self.registry);
        let point = experiment.scenario().point(0)?;
        self.run(&experiment, &point, Run { point: 0, replication, policy: self.policy })
    }

    fn run(&self, experiment: &Experiment<'_>, point: &Point, run: Run) -> Scored {
        let ((simulation, reach), mut trips) = (experiment.start(point, run)?, Trips::default());
        let outcome = simulation.run(&mut trips);
        trips.drop_warmup(point.warmup);
        let faults = [
            (outcome.gridlock_time.is_some(), "locks"),
            (outcome.violations > 0, "has a violation"),
            (reach.fallbacks > 0, "falls back at some junctions"),
        ];
        let (aim, model) = (&self.request.aim, experiment.model(point, run)?);
        Ok(Score {
            value: self
                .observed
                .as_ref()
                .map_or_else(|| aim.value(&trips, &model), |it| it.error(&trips, point)),
            by_signal: aim.by_signal(&trips, &self.signal_at),
            fault: faults.iter().find(|(is_found, _)| *is_found).map(|(_, words)| (*words).into()),
            unfinished: 1.0 - outcome.exited as f64 / outcome.arrived.max(1) as f64,
            events: outcome.events,
        })
    }
}

type Scored = std::result::Result<Score, ScenarioError>;
