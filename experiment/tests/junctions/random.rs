//! Random sites under random options: each must pass the audit, and drain.

use junctura_experiment::Registry;
use junctura_experiment::conformance::{Fault, check_scenario, random_scenario};

#[path = "../random_rules/mod.rs"]
mod random_rules;

#[test]
fn random_options_are_safe_and_drain() {
    const SEEDS: u64 = 600;
    let registry = Registry::builtin();
    let (mut passed, mut faults) = (0, Vec::new());
    for seed in 0..SEEDS {
        let road = random_scenario(seed, 60);
        let scenario = format!("{road}\n{}", random_rules::random_policy(seed, &road));
        match check_scenario(&registry, &scenario) {
            Ok(_) => passed += 1,
            Err(Fault::Refused(_)) => {}
            Err(fault) => faults.push(format!("# seed {seed}: {fault}\n{scenario}")),
        }
    }
    assert!(faults.is_empty(), "{} faults:\n{}", faults.len(), faults.join("\n\n"));
    assert!(passed > SEEDS * 3 / 4, "only {passed} were accepted");
}
