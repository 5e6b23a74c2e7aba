//! One suite that every policy should pass: it is safe, it drains, and it is deterministic.
//!
//! ```
//! use junctura_experiment::{Registry, conformance};
//!
//! conformance::check(&Registry::builtin(), r#"kind = "fcfs""#).unwrap();
//! ```

mod network;
mod random;

use junctura_engine::{Outcome, Violation};
use junctura_scenarios::{Scenario, ScenarioError};
pub use network::random_network;
pub use random::random_scenario;

use crate::{Experiment, Registry, Run};

/// The paper's intersection, from light traffic to overload. No policy may refuse these.
const REQUIRED: [&str; 6] = [
    "demand = { rate = 100, duration = 900 }",
    "demand = { rate = 500, duration = 600 }",
    "demand = { rate = 4000, duration = 90 }",
    "demand = { rate = [3000, 100, 100, 100], duration = 240 }",
    "demand = { rate = [0, 0, 600, 0], duration = 120, speed = 3 }",
    "demand = { kind = 'flows', flow = [{ branch = 1, count = 9, end = 1, spacing = 'even' }, \
     { branch = 2, count = 9, end = 1, spacing = 'even' }, \
     { branch = 4, count = 1, begin = 3e4, end = 30001 }] }",
];

/// A policy may refuse these, and the random ones, as it may refuse any model it cannot serve.
const OPTIONAL: [&str; 3] = [
    "demand = { kind = 'paper', mu = 0.01, duration = 40 }",
    "demand = { kind = 'paper', mu = 8, duration = 120 }",
    "demand = { rate = 300, duration = 600 }\nvehicle.preset = 'human'",
];

const RANDOM_SCENARIOS: u64 = 24;

/// How a policy failed, with the scenario that shows it.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{fault}, in this scenario:\n{scenario}")]
#[non_exhaustive]
pub struct Failure {
    /// What went wrong.
    pub fault: Fault,
    /// The whole scenario, as TOML that `junctura run` takes.
    pub scenario: String,
}

/// The ways to fail.
#[derive(Clone, Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Fault {
    /// The scenario is not valid, or the policy refused it.
    #[error("the scenario was refused: {0}")]
    Refused(Box<ScenarioError>),
    /// The audit found something; a policy that fails to drain is found to stall.
    #[error("the audit found a violation: {0}")]
    Violated(Box<Violation>),
    /// The run ended with vehicles left.
    #[error("{0} vehicles never exited")]
    NotDrained(u64),
    /// Two runs gave different records.
    #[error("two runs with the same seed differed")]
    NotDeterministic,
}

/// Puts a policy through the suite, and says how many scenarios it accepted and passed.
/// `policy` is the body of a `[[policy]]` table.
///
/// # Errors
/// The first failure.
pub fn check(registry: &Registry, policy: &str) -> Result<usize, Failure> {
    let fixed = REQUIRED.iter().chain(&OPTIONAL).map(|&scenario| scenario.to_owned());
    let mut passed = 0;
    for (index, scenario) in
        fixed.chain((0..RANDOM_SCENARIOS).map(|seed| random_scenario(seed, 150))).enumerate()
    {
        let scenario = format!("{scenario}\n\n[[policy]]\n{policy}\n");
        match check_twice(registry, &scenario) {
            Ok(()) => passed += 1,
            Err(Fault::Refused(_)) if index >= REQUIRED.len() => {}
            Err(fault) => return Err(Failure { fault, scenario }),
        }
    }
    Ok(passed)
}

/// Checks that the first run of one scenario is safe, and then that it drains.
///
/// # Errors
/// If it is refused, or is not.
pub fn check_scenario(registry: &Registry, scenario: &str) -> Result<Outcome, Fault> {
    struct FirstViolation(Option<Violation>);
    impl junctura_engine::Sink for FirstViolation {
        fn violation(&mut self, violation: &Violation) {
            self.0.get_or_insert_with(|| violation.clone());
        }
    }
    let mut first = FirstViolation(None);
    let outcome = experiment(registry, scenario)?.simulation(Run::default())?.run(&mut first);
    match first.0 {
        Some(violation) => Err(Fault::Violated(Box::new(violation))),
        None if outcome.exited < outcome.arrived => {
            Err(Fault::NotDrained(outcome.arrived - outcome.exited))
        }
        None => Ok(outcome),
    }
}

fn check_twice(registry: &Registry, scenario: &str) -> Result<(), Fault> {
    check_scenario(registry, scenario)?;
    let experiment = experiment(registry, scenario)?;
    if experiment.run(Run::default())? == experiment.run(Run::default())? {
        Ok(())
    } else {
        Err(Fault::NotDeterministic)
    }
}

fn experiment<'a>(registry: &'a Registry, scenario: &str) -> Result<Experiment<'a>, ScenarioError> {
    Ok(Experiment::new(Scenario::parse(scenario, &[])?, registry))
}

impl From<ScenarioError> for Fault {
    fn from(error: ScenarioError) -> Self {
        Fault::Refused(Box::new(error))
    }
}
