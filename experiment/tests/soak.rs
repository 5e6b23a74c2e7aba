//! Random whole scenarios under random policies: each must pass both audits, and drain.
//!
//! `JUNCTURA_SOAK=FIRST..LAST` chooses the seeds, and `JUNCTURA_SOAK_VEHICLES` the size of a run.
//! With `JUNCTURA_SOAK_SECONDS`, each seed then runs again with more and more vehicles, until a run
//! takes about that long. Those runs have only the engine's audit, since the second is the slower.

mod full_ring;
mod random_people;
mod random_radio;
mod random_rules;
mod second_audit;

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::time::Instant;

use junctura_engine::Outcome;
use junctura_experiment::Registry;
use junctura_experiment::conformance::{Fault, check_scenario, random_network, random_scenario};
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

/// How many times as large as the last a run may be. The cost of an overload shows only slowly.
const GROWTH: std::ops::Range<f64> = 3.0..20.0;

fn random_policy(seed: u64, road: &str) -> String {
    let (has_humans, starts_late) =
        (road.contains("automated = false"), road.contains("begin = 31536000"));
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(!seed);
    let mut pick = |choices: &[&str]| choices[rng.random_range(0..choices.len())].to_owned();
    let for_all = ["signal", "signal", "actuated", "max-pressure", "all-way-stop"];
    let automated = ["hd", "hd", "hd", "hd", "platoon", "platoon", "fcfs"];
    let kind =
        pick(&if has_humans { for_all.to_vec() } else { [&for_all[..], &automated].concat() });
    let clearance =
        pick(&["", "", "yellow = 0", "yellow = 3\nall_red = 1", "all_red = 2", "yellow = 0.5"]);
    let options = match kind.as_str() {
        // A year of short greens on an empty road would take most of the test's time.
        "signal" if starts_late => vec![clearance, "green = 300".into()],
        "signal" => vec![clearance, pick(&["", "", "green = 2", "green = 30", "green = 60"])],
        "actuated" => {
            vec![clearance, pick(&["", "gap = 0.1\nmin_green = 0.5", "gap = 60\nmax_green = 5"])]
        }
        "max-pressure" => {
            vec![clearance, pick(&["", "interval = 0.5", "range = 1", "range = 60\ninterval = 20"])]
        }
        "all-way-stop" => vec![pick(&["", "pause = 2"])],
        "platoon" => vec![pick(&["", "", "max_wait = 3000"])],
        "hd" => vec![
            pick(&["", "freeze = 'prefix'"]),
            pick(&["", "", "recluster = true"]),
            pick(&["", "", "period = 1", "period = 3.7", "nominal_speed = 1.5"]),
            pick(&[
                "",
                "",
                "max_new_bubbles = 1\nmax_bubbles = 4",
                "scheduler = 'branch-and-bound'",
                "scheduler = 'first-come'",
            ]),
            pick(&[
                "",
                "",
                "",
                "clusterer = 'lloyd'",
                "clusterer = 'gap'",
                "clusterer = 'single'",
                "clusterer = 'fixed-size'",
            ]),
        ],
        _ => Vec::new(),
    };
    format!("[[policy]]\nkind = '{kind}'\n{}", options.join("\n"))
}

/// A policy that needs automated vehicles.
fn random_manager(seed: u64) -> String {
    if seed.is_multiple_of(5) {
        return "[[policy]]\nkind = 'hd'\npreset = 'best'".into();
    }
    let is_manager =
        |it: &String| ["'hd'", "'platoon'", "'fcfs'"].iter().any(|kind| it.contains(kind));
    (0..).map(|draw: u64| random_policy(seed ^ draw << 40, "")).find(is_manager).unwrap()
}

/// Options that suit any junction, for networks.
fn random_network_policy(seed: u64, road: &str) -> String {
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(!seed);
    let mut pick = |choices: &[&str]| choices[rng.random_range(0..choices.len())].to_owned();
    if pick(&["directives", "rules"]) == "directives" {
        return random_policy(seed, road);
    }
    let kind = pick(&["signal", "actuated", "max-pressure"]);
    let clearance = pick(&["clearance = 'timed'", "clearance = 'timed'\nyellow = 3\nall_red = 1"]);
    format!("[[policy]]\nkind = '{kind}'\n{clearance}\n{}", pick(&["", "turn_on_red = true"]))
}

#[derive(Debug, PartialEq)]
enum Ending {
    Drained(Outcome),
    Refused,
    /// Links filled up in a ring, which the run named. A lock with room on its ring is a failure.
    Gridlock,
}

fn check_with_one_audit(registry: &Registry, scenario: &str) -> Result<Ending, String> {
    let checked = catch_unwind(AssertUnwindSafe(|| check_scenario(registry, scenario)));
    Ok(match checked.map_err(|_| "it panicked")? {
        Err(Fault::Refused(_)) => Ending::Refused,
        Err(Fault::Violated(found)) if found.detail.contains("gridlock") => {
            match full_ring::link_with_room(registry, scenario, &found.detail) {
                Some(link) => return Err(format!("`{link}` is not full, in {}", found.detail)),
                None => Ending::Gridlock,
            }
        }
        checked => Ending::Drained(checked.map_err(|fault| fault.to_string())?),
    })
}

fn check_with_both_audits(registry: &Registry, scenario: &str) -> Result<Ending, String> {
    let ending = check_with_one_audit(registry, scenario)?;
    if ending == Ending::Refused {
        return Ok(ending);
    }
    match second_audit::findings(registry, scenario).first() {
        Some(finding) => Err(format!("the second audit found: {finding}")),
        None => Ok(ending),
    }
}

/// Checks the scenario that `draw` makes, at `size` and then larger for as long as `seconds` allows.
/// Returns the last one tried, and how it ended.
fn check_growing(
    registry: &Registry,
    draw: impl Fn(u64) -> String,
    mut size: u64,
    seconds: f64,
) -> (String, Result<Ending, String>) {
    let mut scenario = draw(size);
    let mut ending = check_with_both_audits(registry, &scenario);
    let mut growth = if seconds > 0.0 { GROWTH.start } else { 0.0 };
    while growth >= GROWTH.start && matches!(ending, Ok(Ending::Drained(_))) {
        size = (size as f64 * growth.min(GROWTH.end)) as u64;
        let (larger, start) = (draw(size), Instant::now());
        match check_with_one_audit(registry, &larger) {
            // It would outlast the clock.
            Ok(Ending::Refused) => break,
            checked => (scenario, ending) = (larger, checked),
        }
        growth = seconds / start.elapsed().as_secs_f64();
    }
    (scenario, ending)
}

/// Runs the scenario that `draw` makes of each seed and size. `name` is for the files of failures.
fn soak(name: &str, usual_seeds: &str, draw: impl Fn(u64, u64, &str) -> String) {
    let setting = |name: &str, usual: &str| std::env::var(name).unwrap_or_else(|_| usual.into());
    let seeds = setting("JUNCTURA_SOAK", usual_seeds);
    let [first, last]: [u64; 2] =
        [0, 1].map(|it| seeds.split("..").nth(it).unwrap().parse().unwrap());
    let size = setting("JUNCTURA_SOAK_VEHICLES", "150").parse().unwrap();
    let seconds = setting("JUNCTURA_SOAK_SECONDS", "0").parse().unwrap();

    let registry = Registry::builtin();
    let (mut crossings, mut refused, mut locked, mut failures) = (0, 0, 0, Vec::new());
    for seed in first..last {
        let stem = format!("{}/soak-{name}-{seed}", env!("CARGO_TARGET_TMPDIR"));
        let roads = format!("{stem}-roads.toml");
        let (scenario, ending) =
            check_growing(&registry, |size| draw(seed, size, &roads), size, seconds);
        match ending {
            Ok(Ending::Drained(outcome)) => crossings += outcome.crossings,
            Ok(Ending::Refused) => refused += 1,
            Ok(Ending::Gridlock) => locked += 1,
            Err(fault) => {
                std::fs::write(format!("{stem}.toml"), scenario).unwrap();
                println!("seed {seed}, saved as {stem}.toml: {fault}");
                failures.push(seed);
                continue;
            }
        }
        drop(std::fs::remove_file(roads));
    }
    let count = last - first;
    println!("{count} {name}: {refused} refused, {locked} in gridlock, {crossings} crossings");
    assert!(failures.is_empty(), "{} seeds failed: {failures:?}", failures.len());
    assert!(locked == 0 || name.ends_with("networks"), "a lone junction has no blocks to fill");
    // The longer an overload lasts, the likelier a network is to lock.
    let idle = refused + if seconds == 0.0 { locked } else { 0 };
    assert!(idle <= count.div_ceil(10), "too few drained for the test to mean much");
}

#[test]
fn random_intersections_are_safe_and_drain() {
    soak("intersections", "0..1000", |seed, size, _| {
        let road = random_scenario(seed, size);
        format!("{road}\n\n{}\n", random_policy(seed, &road))
    });
}

#[test]
fn random_rules_are_safe_and_drain() {
    soak("rules", "0..600", |seed, size, _| {
        let road = random_scenario(seed, size);
        format!("{road}\n\n{}\n", random_rules::random_policy(seed, &road))
    });
}

#[test]
fn random_roundabouts_are_safe_and_drain() {
    soak("roundabouts", "0..300", |seed, size, _| {
        let is_suited = |road: &String| !road.contains("kind = 'paper'");
        let mut roads = (0..).map(|draw: u64| random_scenario(seed ^ draw << 40, size));
        let designs =
            ["", "diameter = 15", "diameter = 90", "lanes = 2", "lanes = 2\ndiameter = 30"];
        let design = designs[seed as usize % designs.len()];
        format!("{}\n\n[[policy]]\nkind = 'roundabout'\n{design}\n", roads.find(is_suited).unwrap())
    });
}

#[test]
fn random_networks_are_safe_and_drain_unless_they_lock() {
    soak("networks", "0..400", |seed, size, path| {
        let (road, network) = random_network(seed, size, path);
        std::fs::write(path, network).unwrap();
        format!("{road}\n\n{}\n", random_network_policy(seed, &road))
    });
}

#[test]
fn managers_on_random_networks_are_safe_and_drain_unless_they_lock() {
    const MANAGERS: [&str; 4] =
        ["'hd'\npreset = 'best'", "'platoon'", "'hd'\npreset = 'best'", "'fcfs'"];
    soak("managed-networks", "0..400", |seed, size, path| {
        let (road, network) = random_network(seed, size, path);
        std::fs::write(path, network).unwrap();
        let (road, kind) = (random_radio::all_automated(&road), MANAGERS[seed as usize / 2 % 4]);
        let manage = if seed.is_multiple_of(3) { "all" } else { "signals" };
        format!("{road}\n\n[[policy]]\nkind = {kind}\nmanage = '{manage}'\n")
    });
}

#[test]
fn random_mixed_traffic_is_safe_and_drains() {
    soak("mixed", "0..500", |seed, size, _| {
        let road = random_radio::with_mixed_drivers(seed, &random_scenario(seed, size));
        let policy = match seed % 4 {
            0 => random_rules::random_policy(seed, &road),
            _ => random_radio::hybrid(seed, &random_rules::every_branch(&road)),
        };
        format!("{road}\n{}\n\n{policy}\n", random_radio::channel(seed, &road))
    });
}

#[test]
fn random_channels_are_safe_and_drain() {
    soak("channels", "0..500", |seed, size, _| {
        let road = random_radio::all_automated(&random_scenario(seed, size));
        format!("{road}\n{}\n\n{}\n", random_radio::channel(seed, &road), random_manager(seed))
    });
}

#[test]
fn random_networks_with_radios_are_safe_and_drain_unless_they_lock() {
    soak("radio-networks", "0..300", |seed, size, path| {
        let (road, network) = random_network(seed, size, path);
        std::fs::write(path, network).unwrap();
        let (road, policy) = match seed % 3 {
            0 => (random_radio::all_automated(&road), random_manager(seed)),
            _ => (random_radio::with_mixed_drivers(seed, &road), random_radio::hybrid(seed, "[]")),
        };
        format!("{road}\n{}\n\n{policy}\n", random_radio::channel(seed, &road))
    });
}

#[test]
fn random_crosswalks_are_safe_and_drain() {
    soak("crosswalks", "0..500", |seed, size, _| {
        let road = random_scenario(seed, size);
        let policy = match seed % 5 {
            0 | 1 => random_policy(seed, &road),
            2 | 3 => random_rules::random_policy(seed, &road),
            _ => random_radio::hybrid(seed, &random_rules::every_branch(&road)),
        };
        random_people::added(seed, &format!("{road}\n\n{policy}\n"))
    });
}

#[test]
fn random_networks_with_people_and_buses_are_safe_and_drain_unless_they_lock() {
    soak("bus-networks", "0..300", |seed, size, path| {
        let (road, network) = random_network(seed, size, path);
        std::fs::write(path, network).unwrap();
        random_people::added(seed, &format!("{road}\n\n{}\n", random_network_policy(seed, &road)))
    });
}

#[test]
fn scenarios_that_once_failed_pass() {
    let folder =
        std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/regressions")).unwrap();
    for path in folder.map(|entry| entry.unwrap().path()).filter(|path| path.is_file()) {
        let outcome =
            check_with_both_audits(&Registry::builtin(), &std::fs::read_to_string(&path).unwrap());
        let has_drained = matches!(&outcome, Ok(Ending::Drained(it)) if it.crossings > 0);
        assert!(has_drained, "{}: {outcome:?}", path.display());
    }
}

#[test]
fn a_gridlock_that_runs_through_a_lane_change_is_named() {
    let scenario = include_str!("regressions/parts/locked-grid.toml");
    assert_eq!(check_with_one_audit(&Registry::builtin(), scenario), Ok(Ending::Gridlock));
}
