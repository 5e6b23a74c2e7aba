//! A seeded search for a counter-example to HD's tight bound, under both audits.
//!
//! `JUNCTURA_SOAK=FIRST..LAST` chooses the seeds, as it does for the soak.

mod second_audit;

use junctura_engine::ViolationKind;
use junctura_experiment::Registry;
use junctura_experiment::conformance::{Fault, check_scenario, random_network, random_scenario};
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

const VEHICLES: u64 = 100;
const NETWORK: &str = "tight-network";

fn random_policy(seed: u64) -> String {
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(!seed);
    let mut pick = |choices: &[&'static str]| choices[rng.random_range(0..choices.len())];
    let options = [
        pick(&[
            "preset = 'best'",
            "preset = 'best'",
            "preset = 'best'",
            "bound = 'tight'",
            "bound = 'tight'\nscheduler = 'first-come'\nclusterer = 'single'",
            "bound = 'tight'\nmax_new_bubbles = 1\nmax_bubbles = 4",
        ]),
        pick(&["", "", "", "privacy = 5", "privacy = 100"]),
        pick(&["", "", "", "period = 1", "nominal_speed = 1.5"]),
    ];
    format!("[[policy]]\nkind = 'hd'\n{}", options.join("\n"))
}

/// Tries each seed's road, and fails unless `least_share` of them are accepted and all those pass.
fn search(name: &str, every: usize, least_share: f64, road: impl Fn(u64) -> String) {
    let seeds = std::env::var("JUNCTURA_SOAK").unwrap_or_else(|_| "0..400".into());
    let (first, last) = seeds.split_once("..").unwrap();
    let seeds = (first.parse::<u64>().unwrap()..last.parse().unwrap()).step_by(every);
    let (registry, mut passed, mut failures) = (Registry::builtin(), 0, Vec::new());
    for seed in seeds.clone() {
        let scenario = format!("{}\n\n{}\n", road(seed), random_policy(seed));
        let fault = match check_scenario(&registry, &scenario) {
            Err(Fault::Refused(_)) => continue,
            // Short links can fill up and lock, which the soak tells from a deadlock.
            Err(Fault::Violated(it)) if it.kind == ViolationKind::Stall && name == NETWORK => {
                continue;
            }
            Err(fault) => Some(fault.to_string()),
            Ok(_) => second_audit::findings(&registry, &scenario).first().map(|it| it.to_string()),
        };
        let Some(fault) = fault else {
            passed += 1;
            continue;
        };
        let path = format!("{}/{name}-{seed}.toml", env!("CARGO_TARGET_TMPDIR"));
        std::fs::write(&path, scenario).unwrap();
        println!("seed {seed}, saved as {path}: {fault}");
        failures.push(seed);
    }
    println!("{name}: {passed} passed");
    assert!(failures.is_empty(), "{} seeds failed: {failures:?}", failures.len());
    assert!(f64::from(passed) >= least_share * seeds.count() as f64, "too many were refused");
}

#[test]
fn no_random_intersection_breaks_the_bound() {
    search("tight", 1, 0.7, |seed| random_scenario(seed, VEHICLES));
}

#[test]
fn no_random_network_breaks_the_bound() {
    search(NETWORK, 4, 0.4, |seed| {
        let path = format!("{}/tight-network-{seed}.roads.toml", env!("CARGO_TARGET_TMPDIR"));
        let (scenario, roads) = random_network(seed, VEHICLES, &path);
        std::fs::write(path, roads).unwrap();
        scenario
    });
}

/// Few random networks have room for HD, so these grids do, and are full of merges.
fn grid(seed: u64, lanes: &str) -> String {
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(seed);
    let mut draw = |low: f64, high: f64| rng.random_range(low..high);
    let mut lines = vec![
        format!("seed = {seed}"),
        "network = { kind = 'grid', rows = 2, columns = 2, spacing = 900 }".into(),
        format!("demand.rate = {}\ndemand.duration = 60", draw(200.0, 1500.0)),
        "demand.turns = { left = 1, through = 2, right = 1 }".into(),
        "intersection.conflicts = 'geometry'\nintersection.exit_zone = 160".into(),
        format!("intersection.speed_limit = {}", draw(8.0, 18.0)),
    ];
    for branch in ["north", "east", "south", "west"] {
        lines.push(format!("branch.{branch}.lanes = {lanes}"));
    }
    for class in ["one", "other"] {
        lines.push(format!(
            "class.{class} = {{ share = 1, length = {}, top_speed = {}, acceleration = {}, \
             braking = {}, min_gap = {}, reaction_time = {} }}",
            draw(3.0, 15.0),
            draw(8.0, 30.0),
            draw(1.0, 4.0),
            draw(2.5, 7.0),
            draw(0.0, 3.0),
            draw(-1.0, 1.0).max(0.0),
        ));
    }
    lines.join("\n")
}

#[test]
fn no_merge_in_a_grid_breaks_the_bound() {
    search("tight-grid", 16, 0.9, |seed| grid(seed, "['LTR']"));
}

#[test]
fn no_change_of_lane_in_a_grid_breaks_the_bound() {
    search("tight-lanes", 15, 0.9, |seed| {
        grid(seed, ["['L', 'TR']", "['LT', 'TR']"][seed as usize % 2])
    });
}
