//! Random whole scenarios under random policies: each must pass both audits, and drain.
//!
//! `JUNCTURA_SOAK=FIRST..LAST` chooses the seeds, and `JUNCTURA_SOAK_VEHICLES` the size of a run.

mod second_audit;

use junctura_experiment::Registry;
use junctura_experiment::conformance::{Fault, check_scenario, random_scenario};
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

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

/// How many vehicles exited; `None` if the scenario is refused.
fn check_with_both_audits(registry: &Registry, scenario: &str) -> Result<Option<u64>, String> {
    let outcome = match check_scenario(registry, scenario) {
        Err(Fault::Refused(_)) => return Ok(None),
        checked => checked.map_err(|fault| fault.to_string())?,
    };
    match second_audit::findings(registry, scenario).first() {
        Some(finding) => Err(format!("the second audit found: {finding}")),
        None => Ok(Some(outcome.exited)),
    }
}

#[test]
fn random_scenarios_are_safe_and_drain() {
    let setting =
        |name: &str, default: &str| std::env::var(name).unwrap_or_else(|_| default.into());
    let seeds = setting("JUNCTURA_SOAK", "0..1500");
    let (first, last) = seeds
        .split_once("..")
        .map(|(a, b)| (a.parse::<u64>().unwrap(), b.parse::<u64>().unwrap()))
        .unwrap();
    let size = setting("JUNCTURA_SOAK_VEHICLES", "150").parse().unwrap();

    let registry = Registry::builtin();
    let (mut vehicles, mut refused, mut failures) = (0, 0, Vec::new());
    for seed in first..last {
        let road = random_scenario(seed, size);
        let scenario = format!("{road}\n\n{}\n", random_policy(seed, &road));
        match check_with_both_audits(&registry, &scenario) {
            Ok(Some(exited)) => vehicles += exited,
            Ok(None) => refused += 1,
            Err(fault) => {
                let path = format!("{}/soak-{seed}.toml", env!("CARGO_TARGET_TMPDIR"));
                std::fs::write(&path, scenario).unwrap();
                println!("seed {seed}, saved as {path}: {fault}");
                failures.push(seed);
            }
        }
    }
    println!("{} scenarios, {refused} of them refused, {vehicles} vehicles", last - first);
    assert!(failures.is_empty(), "{} seeds failed: {failures:?}", failures.len());
    assert!(
        refused <= (last - first).div_ceil(10),
        "too many were refused for the test to mean much"
    );
}

#[test]
fn scenarios_that_once_failed_pass() {
    let folder =
        std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/regressions")).unwrap();
    for path in folder.map(|entry| entry.unwrap().path()) {
        let outcome =
            check_with_both_audits(&Registry::builtin(), &std::fs::read_to_string(&path).unwrap());
        assert!(outcome.unwrap_or_else(|fault| panic!("{}: {fault}", path.display())) > Some(0));
    }
}
