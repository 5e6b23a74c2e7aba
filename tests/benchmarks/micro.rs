//! Micro-benchmarks: `cargo bench`.

use divan::Bencher;
use divan::counter::ItemsCount;
use junctura::engine::{
    Arrival, Branch, Decisions, Event, Model, Policy, Simulation, Stop, Timer, View,
};
use junctura::hd::{BranchAndBound, DynamicProgram, LinearFuel, Problem, Request, Scheduler};
use junctura::{Experiment, Registry, Run, Scenario};
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

fn main() {
    divan::main();
}

/// Keeps timers going at different periods, and does nothing else.
struct Clocks(u16);

impl Policy for Clocks {
    fn on_event(&mut self, event: Event<'_>, view: &View<'_>, decisions: &mut Decisions) {
        let mut wind = |number: u16| {
            decisions.wake(Timer::Other(number), view.now() + 1.0 + 0.37 * f64::from(number))
        };
        match event {
            Event::Start => (0..self.0).for_each(wind),
            Event::Timer(Timer::Other(number)) => wind(number),
            _ => {}
        }
    }
}

/// One turn of the event loop, with this many events pending.
#[divan::bench(args = [4, 32, 1024])]
fn queue(bencher: Bencher, pending: u16) {
    let never = vec![Arrival::new(0, 1e8, Branch::North)];
    let mut simulation = Simulation::new(
        Model::paper(),
        Box::new(Clocks(pending)),
        Box::new(never.into_iter()),
        Stop::default(),
    )
    .unwrap();
    bencher.bench_local(|| simulation.step(&mut ()).unwrap());
}

/// Whole runs in memory, counted in events, each dominated by one controller.
#[divan::bench(args = ["uncoupled", "following", "human-following", "planned"], sample_count = 20)]
fn controller(bencher: Bencher, name: &str) {
    let scenario = match name {
        "uncoupled" => {
            "demand.rate = 200\npolicy = { kind = 'hd', freeze = 'prefix', scheduler = \
             'first-come' }"
        }
        "following" => "demand = { kind = 'paper', duration = 600 }\npolicy.kind = 'signal'",
        "human-following" => "vehicle.preset = 'human'\npolicy.kind = 'signal'",
        _ => "demand.rate = 1000\npolicy.kind = 'platoon'",
    };
    let registry = Registry::builtin();
    let experiment = Experiment::new(Scenario::parse(scenario, &[]).unwrap(), &registry);
    let simulation = || experiment.simulation(Run::default()).unwrap();
    bencher
        .counter(ItemsCount::new(simulation().run(&mut ()).events))
        .with_inputs(simulation)
        .bench_local_values(|run| run.run(&mut ()));
}

/// Orders a new random problem each time: bubbles of 1 to 5 vehicles, spread evenly over four
/// lanes.
fn schedule(bencher: Bencher, bubbles: usize, mut scheduler: impl Scheduler) {
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(1);
    let problem = || {
        let request = |index: usize| {
            let (size, distance) = (
                rng.random_range(1..=5),
                70.0 + 140.0 * (index as f64 + rng.random::<f64>()) / bubbles as f64,
            );
            Request::new(
                index % 4,
                size,
                distance,
                distance / rng.random_range(12.0..16.6),
                size as f64 * 1.5833,
            )
        };
        Problem::new(1.0, (0..bubbles).map(request), |_, _| true)
    };
    bencher.with_inputs(problem).bench_local_refs(|problem| {
        let mut order = Vec::new();
        scheduler.order(problem, &LinearFuel, &mut order);
        order
    });
}

#[divan::bench(args = [4, 8, 12, 16, 24], max_time = 5)]
fn branch_and_bound(bencher: Bencher, bubbles: usize) {
    schedule(bencher, bubbles, BranchAndBound::default());
}

#[divan::bench(args = [4, 8, 12, 16, 24, 48])]
fn dynamic_program(bencher: Bencher, bubbles: usize) {
    schedule(bencher, bubbles, DynamicProgram::default());
}
