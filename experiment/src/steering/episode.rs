//! One run, stepped from choice to choice.

use std::sync::Arc;

use junctura_engine::{Outcome, Parked, Policy, Simulation, Sink};

use super::system::Watch;
use super::{System, Tally};
use crate::agent::{Override, Reading, Reward, Steered};

const PARKS: &str = "an environment has checked that its runs can be forked and parked";

/// What is the same for every episode of an environment.
pub(super) struct Rules {
    /// Each signal's junction and place. They are in the order of the junctions, in which agents
    /// that run as policies take their turns.
    pub signals: Vec<(usize, usize)>,
    pub reach: Option<f64>,
    pub watches_system: bool,
    pub interval: f64,
    pub reward: Reward,
    pub end: f64,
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
    applied: Vec<(usize, Option<Override>)>,
    watch: Watch,
    system: Option<System>,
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
            readings: vec![Reading::default(); rules.signals.len()],
            rewards: vec![0.0; rules.signals.len()],
            applied: Vec::new(),
            watch: Watch {
                tally: Tally { warmup, ..Tally::default() },
                last_moved: rules.watches_system.then(Default::default),
            },
            system: None,
            rules,
            seed,
            actions: Vec::new(),
            is_over: false,
        };
        match sink {
            Some(sink) => run.run_until(0.0, sink),
            None => run.run_until(0.0, &mut course.watch),
        };
        course.read(&mut run);
        Episode { run: run.park(), course }
    }

    /// Asks each signal for a phase, and runs for one interval. A signal that is changing, or has
    /// yet to have its minimum green, ignores what it is asked; see [`Episode::applied`].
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
            None => &mut course.watch,
        };
        course.applied.clear();
        course.applied.extend(actions.iter().zip(&course.readings).map(|(&asked, reading)| {
            let forced = reading.forced.filter(|&(phase, _)| phase != asked);
            forced.map_or((asked, None), |(phase, reason)| (phase, Some(reason)))
        }));
        for &(junction, signal) in &course.rules.signals {
            let (phase, _) = course.applied[signal];
            if phase != course.readings[signal].phase {
                run.decide(junction, sink, |policy, view, decisions| {
                    steered(policy).request(phase, view, decisions);
                });
            }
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
        Episode { run: self.copy_of_run().park(), course: self.course.clone() }
    }

    /// What each signal reads now.
    pub fn readings(&self) -> &[Reading] {
        &self.course.readings
    }

    /// Gives the readings their [`surroundings`](Reading::surroundings), if the settings have a
    /// `reach`. A step does not, so that only those who look pay for it.
    pub fn survey(&mut self) {
        let is_surveyed = self.readings()[0].surroundings.is_some();
        let Some(reach) = self.course.rules.reach.filter(|_| !is_surveyed) else { return };
        let mut run = self.run.take().expect(PARKS).resume();
        for &(junction, signal) in &self.course.rules.signals {
            self.course.readings[signal].surroundings =
                run.decide(junction, &mut (), |policy, view, _| {
                    Some(steered(policy).detectors.survey(view, reach))
                });
        }
        self.run = run.park();
    }

    /// The phase that each signal took at the last step, and why if that was not the one asked for.
    pub fn applied(&self) -> &[(usize, Option<Override>)] {
        &self.course.applied
    }

    /// The whole network now, if the settings have it watched.
    pub fn system(&self) -> Option<System> {
        self.course.system
    }

    /// The totals that it would have if it ended now, with the vehicles that have not exited.
    pub fn final_tally(&self) -> Tally {
        self.tally().clone().ending(self.copy_of_run())
    }

    pub(super) fn copy_of_run(&self) -> Simulation {
        self.run.as_ref().and_then(Parked::fork).expect(PARKS)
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
        &self.course.watch.tally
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
        self.system = self.watch.system(run);
        for &(junction, signal) in &self.rules.signals {
            let reading = &mut self.readings[signal];
            let before = reading.waiting_time();
            run.decide(junction, &mut (), |policy, view, _| steered(policy).read(view, reading));
            self.rewards[signal] = self.rules.reward.of(reading, before);
        }
    }
}
