//! The program that `docs/extending.md` built in release 0.1.0, with its other examples as tests.

use std::collections::VecDeque;

use junctura::engine::{Decisions, Event, Handle, OptionError, Policy, Timer, View};
use junctura::{Context, Ledger, Registry, Seconds};

/// First come, first served, with bookings that never run far ahead.
#[derive(serde::Deserialize, serde::Serialize, schemars::JsonSchema)]
#[serde(default)]
struct Options {
    /// How far ahead the intersection may be booked.
    horizon: Seconds, // takes 20 or "0.5 min"
}

impl Default for Options {
    fn default() -> Self {
        Options { horizon: Seconds(20.0) }
    }
}

struct Patient {
    horizon: f64,
    ledger: Ledger,
    queue: VecDeque<Handle>,
}

impl Policy for Patient {
    fn on_event(&mut self, event: Event<'_>, view: &View<'_>, decisions: &mut Decisions) {
        if let Event::Entered(vehicle) = event {
            self.queue.push_back(vehicle.handle);
        }
        let Some(next) = self.queue.front().and_then(|&handle| view.vehicle(handle)) else {
            return;
        };
        let due = self.ledger.free_from(next.movement) - self.horizon;
        if due <= view.now()
            && let Some(booking) = self.ledger.quote(&next, view)
        {
            self.ledger.confirm(&next, booking, view, decisions);
            self.queue.pop_front();
        }
        // A time that has passed means at once, after these decisions are applied.
        decisions.wake(Timer::Schedule, due);
    }
}

fn build(options: Options, context: &Context<'_>) -> Result<Patient, OptionError> {
    context.model.require_automated()?;
    Ok(Patient {
        horizon: OptionError::check_range("horizon", options.horizon.0, 0.0..=600.0)?,
        ledger: Ledger::new(&context.model.layout),
        queue: VecDeque::new(),
    })
}

fn main() -> std::process::ExitCode {
    junctura::cli::main(Registry::builtin().with_policy("patient", build))
}

#[test]
fn the_policy_conforms() -> Result<(), junctura::conformance::Failure> {
    use junctura::conformance;

    let registry = Registry::builtin().with_policy("patient", build);

    // In a test: it is safe, it drains, and it is deterministic.
    conformance::check(&registry, "kind = 'patient'\nhorizon = '15 s'")?;
    Ok::<(), conformance::Failure>(())
}

#[cfg(test)]
mod parts {
    use junctura::hd::{Clusterer, FuelModel, Problem, Scheduler};
    use junctura::{Registry, conformance};

    /// Splits each lane's new vehicles in half, and lets the largest bubbles go first.
    #[derive(serde::Deserialize, serde::Serialize, schemars::JsonSchema)]
    struct Simple {}

    impl Clusterer for Simple {
        fn split(&mut self, positions: &[f64], _cap: usize, starts: &mut Vec<usize>) {
            starts.push(positions.len() / 2);
        }
    }

    impl Scheduler for Simple {
        fn order(&mut self, problem: &Problem, _: &dyn FuelModel, order: &mut Vec<usize>) {
            order.extend(0..problem.requests().len());
            order.sort_by_key(|&bubble| std::cmp::Reverse(problem.requests()[bubble].size));
        }
    }

    #[test]
    fn they_conform() -> Result<(), conformance::Failure> {
        let registry = Registry::builtin()
            .with_clusterer("halves", |options: Simple, _| Ok(options))
            .with_scheduler("largest-first", |options: Simple, _| Ok(options));
        conformance::check(
            &registry,
            "kind = 'hd'\nclusterer = 'halves'\nscheduler = 'largest-first'",
        )?;
        Ok::<(), conformance::Failure>(())
    }
}

#[test]
fn it_runs_in_memory() -> Result<(), junctura::ScenarioError> {
    use junctura::engine::{EventKind, Records};
    use junctura::{Experiment, Registry, Run, Scenario};

    let registry = Registry::builtin();
    let scenario = Scenario::parse("[[policy]]\nkind = 'platoon'", &["stop.vehicles=20"])?;
    let mut simulation = Experiment::new(scenario, &registry).simulation(Run::default())?;

    let mut records = Records::default();
    while let Some(step) = simulation.step(&mut records) {
        if step.kind == EventKind::Exit {
            println!("{:.2} s: {} on the road", step.time, simulation.view().vehicles().count());
        }
    }
    assert_eq!(simulation.finish(&mut records).exited, 20);
    Ok::<(), junctura::ScenarioError>(())
}
