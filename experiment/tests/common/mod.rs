//! Running scenarios in memory, for the tests.
#![allow(dead_code)]

use junctura_engine::{Outcome, Records, VehicleRecord};
use junctura_experiment::{Experiment, Registry, Run};
use junctura_scenarios::Scenario;
use tempfile::TempDir;

/// Every run of a scenario, each with its vehicles sorted by number.
pub fn run_all_with(registry: &Registry, scenario: &str) -> Vec<(Outcome, Records)> {
    let scenario = Scenario::parse(scenario, &[]).unwrap_or_else(|error| panic!("{error}"));
    let experiment = Experiment::new(scenario, registry);
    let run = |run: Run| {
        let (outcome, mut records) = experiment.run(run).unwrap_or_else(|error| panic!("{error}"));
        records.vehicles.sort_by_key(|vehicle| vehicle.vehicle);
        (outcome, records)
    };
    experiment.runs().map(run).collect()
}

/// The same with the built-in policies, checking that the audit found nothing.
pub fn run_all(scenario: &str) -> Vec<(Outcome, Records)> {
    let runs = run_all_with(&Registry::builtin(), scenario);
    runs.iter().for_each(|(_, records)| assert_eq!(records.violations, []));
    runs
}

/// The first run of `scenario` under one policy, given as the body of its table.
pub fn run(scenario: &str, policy: &str) -> Records {
    run_all(&format!("{scenario}\n[[policy]]\n{policy}")).remove(0).1
}

/// Why a scenario is refused.
pub fn refusal(scenario: &str, overrides: &[&str]) -> String {
    let registry = Registry::builtin();
    let checked = Scenario::parse(scenario, overrides)
        .and_then(|scenario| Experiment::new(scenario, &registry).check(|_| {}));
    checked.err().unwrap_or_else(|| panic!("this was accepted:\n{scenario}")).to_string()
}

pub fn mean(values: impl IntoIterator<Item = f64>) -> f64 {
    let values: Vec<f64> = values.into_iter().collect();
    assert!(!values.is_empty());
    values.iter().sum::<f64>() / values.len() as f64
}

/// The mean of a measure over the vehicles that have it.
pub fn mean_of(records: &Records, measure: impl Fn(&VehicleRecord) -> Option<f64>) -> f64 {
    mean(records.vehicles.iter().filter_map(measure))
}

/// Demand of single vehicles, each given as `(time, branch, turn)`.
pub fn vehicles_at(arrivals: &[(f64, &str, &str)]) -> String {
    let flow = |(time, branch, turn): &(f64, &str, &str)| {
        format!(
            "{{ branch = '{branch}', turn = '{turn}', begin = {time}, end = {}, count = 1, \
             spacing = 'even' }}",
            time + 1.0
        )
    };
    format!(
        "demand = {{ kind = 'flows', flow = [{}] }}",
        arrivals.iter().map(flow).collect::<Vec<_>>().join(", ")
    )
}

#[track_caller]
pub fn assert_near(actual: f64, expected: f64, tolerance: f64) {
    assert!(
        (actual - expected).abs() <= tolerance,
        "{actual} is not within {tolerance} of {expected}"
    );
}

/// A scenario's `[network]`, for a file of these junctions and links.
pub fn network(junctions: &str, links: &str) -> (TempDir, String) {
    let folder = TempDir::new().unwrap();
    let path = folder.path().join("network.toml");
    std::fs::write(&path, format!("junction = [{junctions}]\nlink = [{links}]")).unwrap();
    let path = toml::Value::from(path.to_str().unwrap());
    (folder, format!("network = {{ kind = 'file', path = {path} }}\n"))
}

pub fn flows(flows: &str) -> String {
    format!("demand = {{ kind = 'flows', flow = [{flows}] }}\n")
}
