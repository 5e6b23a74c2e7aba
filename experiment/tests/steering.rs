//! Pausing, forking and steering change nothing that they should not.

use junctura_engine::Records;
use junctura_experiment::steering::{Environment, Override, Settings};
use junctura_experiment::{Experiment, Registry, Run};
use junctura_scenarios::Scenario;

const GRID: &str = "network = { kind = 'grid', rows = 2, columns = 2, spacing = 400 }";

fn scenario(road: &str, kind: &str, overrides: &[&str]) -> Scenario {
    let text = format!("{road}\ndemand = {{ rate = 250, duration = 200 }}\npolicy.kind = '{kind}'");
    Scenario::parse(&text, overrides).unwrap()
}

#[test]
fn a_run_that_is_replaced_by_its_fork_at_every_pause_keeps_its_records() {
    let registry = Registry::builtin();
    let signals = ["signal", "actuated", "max-pressure", "program", "nema"];
    for kind in signals.into_iter().chain(["priority", "all-way-stop", "fcfs", "platoon"]) {
        for road in ["", GRID] {
            let experiment = Experiment::new(scenario(road, kind, &[]), &registry);
            let (mut run, mut records) =
                (experiment.simulation(Run::default()).unwrap(), Records::default());
            while run.run_until(run.view().now() + 2.5, &mut records) {
                run = run.fork().unwrap();
            }
            let outcome = run.finish(&mut records);
            assert!(outcome.exited > 30);
            assert!((outcome, records) == experiment.run(Run::default()).unwrap(), "{kind} {road}");
        }
    }
}

#[test]
fn an_episode_has_the_arrivals_of_a_run_with_its_seed() {
    let environment = Environment::new(scenario("", "signal", &[]), &Settings::default()).unwrap();
    let mut episode = environment.episode(42);
    let episode = std::thread::spawn(move || {
        while episode.step(&[0]).is_ok() {}
        episode
    });
    let mut records = Records::default();
    environment.replay(&episode.join().unwrap(), &mut records);

    let registry = Registry::builtin();
    let experiment = Experiment::new(scenario("", "signal", &["seed=42"]), &registry);
    let arrivals = |mut records: Records| {
        records.vehicles.sort_by_key(|it| it.vehicle);
        Vec::from_iter(records.vehicles.iter().map(|it| (it.branch, it.arrival_time)))
    };
    assert!(records.vehicles.len() > 30);
    assert_eq!(arrivals(records), arrivals(experiment.run(Run::default()).unwrap().1));
}

#[test]
fn a_step_says_what_was_applied_and_the_end_counts_the_unfinished() {
    let mut settings = Settings::default();
    (settings.interval, settings.reach) = (2.0, Some(f64::INFINITY));
    let environment = Environment::new(scenario(GRID, "signal", &[]), &settings).unwrap();
    let (mut episode, mut applied) = (environment.episode(1), Vec::new());
    while episode.step(&[1; 4]).is_ok() {
        applied.push(episode.applied()[0]);
    }
    assert_eq!(applied[2..4], [(0, Some(Override::MinGreen)), (1, None)]);

    let mut records = Records::default();
    let (outcome, tally) = (environment.replay(&episode, &mut records), episode.final_tally());
    let delays = records.vehicles.iter().filter_map(|it| it.delay.or(it.delay_so_far));
    assert_eq!(tally.unfinished, outcome.arrived - outcome.exited);
    assert!((tally.mean_delay_all() - delays.sum::<f64>() / outcome.arrived as f64).abs() < 1e-9);
    assert!(tally.mean_delay_all() > 2.0 * tally.mean_delay());

    episode.survey();
    for reading in episode.readings() {
        let in_lanes: usize = reading.lanes.iter().map(|lane| lane.vehicles).sum();
        assert_eq!(reading.surroundings.as_ref().unwrap().approaching.len(), in_lanes);
    }
}
