//! The paper's system against an independent fixed-step integration; see `golden/README.md`.

mod common;

use std::collections::BTreeMap;

const GOLDEN: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/golden");

fn rows(file: &str) -> Vec<BTreeMap<String, String>> {
    csv::Reader::from_path(format!("{GOLDEN}/{file}"))
        .unwrap()
        .deserialize()
        .map(Result::unwrap)
        .collect()
}

/// The tolerances, in s and m/s, are those that `docs/model/validation.md` states.
fn check_cases(accuracy: &str, time_tolerance: f64, fuel_tolerance: f64) {
    let policies = [
        ("hd", "kind = 'hd'"),
        ("hd-prefix", "kind = 'hd'\nfreeze = 'prefix'"),
        ("signal", "kind = 'signal'"),
    ];
    for case in ["light", "busy", "burst", "queue"] {
        for (name, policy) in policies {
            let scenario = format!(
                "engine.accuracy = '{accuracy}'\n\
                 demand = {{ kind = 'file', path = '{GOLDEN}/{case}/vehicles.csv' }}"
            );
            let (records, expected) =
                (common::run(&scenario, policy), rows(&format!("{case}/expected-{name}.csv")));
            assert_eq!(records.vehicles.len(), expected.len());
            for (vehicle, row) in records.vehicles.iter().zip(&expected) {
                for (column, actual, tolerance) in [
                    ("entry_time", vehicle.entry_time, time_tolerance),
                    ("approach_time", vehicle.approach_time, time_tolerance),
                    ("exit_time", vehicle.exit_time, time_tolerance),
                    ("fuel", vehicle.fuel, fuel_tolerance),
                    ("cost", vehicle.cost, time_tolerance + fuel_tolerance),
                ] {
                    let error = actual.unwrap() - row[column].parse::<f64>().unwrap();
                    assert!(
                        error.abs() <= tolerance,
                        "{case}, {name}, vehicle {}: {column} is off by {error}",
                        vehicle.vehicle
                    );
                }
            }
        }
    }
}

#[test]
fn every_vehicle_matches_at_standard_accuracy() {
    check_cases("standard", 0.01, 0.2);
}

#[test]
fn every_vehicle_matches_at_fine_accuracy() {
    check_cases("fine", 0.001, 0.01);
}

#[test]
fn the_papers_experiments_match_within_four_standard_errors() {
    for row in rows("paper-experiments.csv") {
        let number = |column: &str| row[column].parse::<f64>().unwrap();
        let trials = |stop: &str| {
            let (mu, kind) = (&row["mu"], &row["policy"]);
            common::run_all(&format!(
                "replications = 200\nstop.{stop}\n\
                 demand = {{ kind = 'paper', mu = {mu} }}\npolicy.kind = '{kind}'"
            ))
        };
        let (minute, fifty) = (trials("time = 60"), trials("vehicles = 50"));
        let cost = |runs: &[(_, _)]| {
            common::mean(
                runs.iter().map(|(_, records)| common::mean_of(records, |vehicle| vehicle.cost)),
            )
        };
        for (column, actual) in [
            ("cpm", common::mean(minute.iter().map(|(outcome, _)| outcome.exited as f64))),
            ("cost_60s", cost(&minute)),
            ("time_50", common::mean(fifty.iter().map(|(outcome, _)| outcome.end_time))),
            ("cost_50", cost(&fifty)),
        ] {
            let errors = (actual - number(column))
                / (number(&format!("{column}_sd")) / number("trials").sqrt());
            assert!(
                errors.abs() <= 4.0,
                "{row:?}: {column} is {actual}, {errors:.1} standard errors off"
            );
        }
    }
}
