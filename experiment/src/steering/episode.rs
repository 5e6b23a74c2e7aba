//! One run, stepped from choice to choice.

use std::sync::Arc;

use junctura_engine::{Outcome, Parked, Policy, Simulation, Sink, VehicleRecord, Violation};

use crate::agent::{Reading, Reward, Steered};

const PARKS: &str = "an environment has checked that its runs can be forked and parked";

/// What is the same for every episode of an environment.
pub(super) struct Rules {
    /// Those with a signal.
    pub junctions: Vec<usize>,
    pub interval: f64,
    pub reward: Reward,
    pub end: f64,
}

/// A sink that keeps only totals.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Tally {
    /// Vehicles that arrive before this time are not measured.
    pub warmup: f64,
    /// How many vehicles have exited and been measured.
    pub measured: u64,
    /// The sum of their delays.
    pub delay: f64,
    /// The audit's findings.
    pub violations: Vec<Violation>,
}

impl Sink for Tally {
    fn vehicle(&mut self, record: &VehicleRecord) {
        if let Some(delay) = record.delay.filter(|_| record.arrival_time >= self.warmup) {
            self.measured += 1;
            self.delay += delay;
        }
    }

    fn violation(&mut self, violation: &Violation) {
        self.violations.push(violation.clone());
    }
}

/// Why an episode was not stepped.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum StepError {
    /// It has ended.
    #[error("the episode is over; begin another")]
    Over,
    /// The number of actions is not this one.
    #[error("expected {0} action(s), one for each signal")]
    Count(usize),
    /// An action, which is not below this number of phases.
    #[error("there is no phase {0}; this signal has {1}, numbered from 0")]
    Phase(usize, usize),
}

/// A run whose signals are steered. It can move between threads.
///
/// It is over when demand ends, or the run does.
pub struct Episode {
    /// Empty only during a step.
    run: Option<Parked>,
    course: Course,
}

#[derive(Clone)]
struct Course {
    rules: Arc<Rules>,
    seed: u64,
    actions: Vec<usize>,
    readings: Vec<Reading>,
    rewards: Vec<f64>,
    tally: Tally,
    is_over: bool,
}

fn steered(policy: &mut dyn Policy) -> &mut Steered {
    policy.as_any().and_then(|any| any.downcast_mut()).expect("each signal is steered")
}

impl Episode {
    pub(super) fn new(
        mut run: Simulation,
        rules: Arc<Rules>,
        seed: u64,
        warmup: f64,
        sink: Option<&mut dyn Sink>,
    ) -> Self {
        let mut course = Course {
            readings: vec![Reading::default(); rules.junctions.len()],
            rewards: vec![0.0; rules.junctions.len()],
            rules,
            seed,
            actions: Vec::new(),
            tally: Tally { warmup, ..Tally::default() },
            is_over: false,
        };
        match sink {
            Some(sink) => run.run_until(0.0, sink),
            None => run.run_until(0.0, &mut course.tally),
        };
        course.read(&mut run);
        Episode { run: run.park(), course }
    }

    /// Asks each signal for a phase, and runs for one interval. A signal that is changing, or has
    /// yet to have its minimum green, ignores what it is asked.
    ///
    /// # Errors
    /// If the episode is over, or the actions are not one phase for each signal. Nothing has
    /// then changed.
    pub fn step(&mut self, actions: &[usize]) -> Result<(), StepError> {
        self.check(actions)?;
        self.advance(actions, None);
        Ok(())
    }

    /// Whether [`Episode::step`] would take these actions.
    ///
    /// # Errors
    /// Those that it would give.
    pub fn check(&self, actions: &[usize]) -> Result<(), StepError> {
        let readings = self.readings();
        if self.is_over() {
            return Err(StepError::Over);
        }
        if actions.len() != readings.len() {
            return Err(StepError::Count(readings.len()));
        }
        let wrong = actions.iter().zip(readings).find(|(action, it)| **action >= it.phases);
        wrong.map_or(Ok(()), |(&action, reading)| Err(StepError::Phase(action, reading.phases)))
    }

    /// Records go to `sink`, or without one to the tally.
    pub(super) fn advance(&mut self, actions: &[usize], sink: Option<&mut dyn Sink>) {
        let (mut run, course) = (self.run.take().expect(PARKS).resume(), &mut self.course);
        let sink: &mut dyn Sink = match sink {
            Some(sink) => sink,
            None => &mut course.tally,
        };
        for (&junction, &phase) in course.rules.junctions.iter().zip(actions) {
            run.decide(junction, sink, |policy, view, decisions| {
                steered(policy).request(phase, view, decisions);
            });
        }
        course.actions.extend(actions);
        let steps = course.actions.len() / actions.len();
        let until = course.rules.end.min(steps as f64 * course.rules.interval);
        course.is_over = !run.run_until(until, sink) || until >= course.rules.end;
        course.read(&mut run);
        self.run = run.park();
    }

    pub(super) fn finish(self, sink: &mut dyn Sink) -> Outcome {
        self.run.expect(PARKS).resume().finish(sink)
    }

    /// A copy that is stepped separately, and meets the same arrivals.
    #[must_use]
    pub fn fork(&self) -> Episode {
        let run = self.run.as_ref().and_then(Parked::fork).and_then(Simulation::park);
        Episode { run, course: self.course.clone() }
    }

    /// What each signal reads now.
    pub fn readings(&self) -> &[Reading] {
        &self.course.readings
    }

    /// Each signal's reward for the last step.
    pub fn rewards(&self) -> &[f64] {
        &self.course.rewards
    }

    /// The simulated time.
    pub fn time(&self) -> f64 {
        self.course.readings[0].time
    }

    /// Whether it has ended.
    pub fn is_over(&self) -> bool {
        self.course.is_over
    }

    /// The totals so far.
    pub fn tally(&self) -> &Tally {
        &self.course.tally
    }

    /// The seed that it began from.
    pub fn seed(&self) -> u64 {
        self.course.seed
    }

    /// Every action so far, step by step. With the seed, they repeat the episode.
    pub fn actions(&self) -> &[usize] {
        &self.course.actions
    }
}

impl Course {
    fn read(&mut self, run: &mut Simulation) {
        for (signal, &junction) in self.rules.junctions.iter().enumerate() {
            let reading = &mut self.readings[signal];
            let before = reading.waiting_time();
            run.decide(junction, &mut (), |policy, view, _| steered(policy).read(view, reading));
            self.rewards[signal] = self.rules.reward.of(reading, before);
        }
    }
}
