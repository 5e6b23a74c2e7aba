//! A second checker of junctura's results.
//!
//! The engine's own audit runs beside the controllers and shares their helpers. This one is given
//! only what is stored, as plain data, and works everything out again from the model's definitions.
//! `docs/audit.md` lists the rules.

mod finding;
mod model;
mod motion;
mod rules;
mod run;
mod slack;
mod trip;

pub use finding::{Finding, Rule};
pub use model::Model;
pub use motion::Segment;
pub use run::{Run, Vehicle};

/// Checks one run against every rule. A rule is reported at most once for a vehicle.
pub fn check(model: &Model, run: &Run) -> Vec<Finding> {
    let mut findings = finding::Findings::default();
    let trips = trip::assemble(model, run, &mut findings);
    rules::accounting::check(run, &mut findings);
    for trip in &trips {
        rules::continuity::check(trip, run.end_time, &mut findings);
        rules::limits::check(trip, &mut findings);
        rules::figures::check(trip, model.time_weight, &mut findings);
    }
    rules::distance::check(&trips, run, &mut findings);
    rules::conflicts::check(&trips, &mut findings);
    rules::means::check(run, &mut findings);
    findings.into_list()
}
