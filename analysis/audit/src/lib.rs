//! A second checker of junctura's results.
//!
//! The engine's own audit runs beside the controllers and shares their helpers. This one is given
//! only what is stored, as plain data, and works everything out again from the model's definitions.
//! `docs/audit.md` lists the rules.

mod finding;
mod lone;
mod model;
mod motion;
mod roads;
mod rules;
mod run;
mod slack;
mod sums;
mod trip;

pub use finding::{Finding, Rule};
pub use model::Model;
pub use motion::Segment;
pub use run::{Crossing, Run, Stay, Sums, Vehicle};

/// Checks one run against every rule. A rule is reported at most once for a vehicle.
pub fn check(model: &Model, run: &Run) -> Vec<Finding> {
    let mut findings = finding::Findings::default();
    let roads = roads::Roads::new(model);
    let trips = trip::assemble(model, &roads, run, &mut findings);
    rules::accounting::check(run, roads.is_single, &mut findings);
    for trip in &trips {
        rules::continuity::check(trip, run.end_time, &mut findings);
        rules::limits::check(trip, &mut findings);
        rules::figures::check(trip, model.time_weight, roads.is_single, &mut findings);
        rules::control_delay::check(trip, &mut findings);
        rules::route::check(trip, &mut findings);
        if roads.has_crossings() {
            rules::crossings::check(trip, &roads, &mut findings);
        }
    }
    rules::distance::check(&trips, run, &mut findings);
    rules::conflicts::check(&trips, &roads, &mut findings);
    rules::windows::check(run, roads.is_single, &mut findings);
    rules::means::check(run, &mut findings);
    findings.into_list()
}

/// Checks a run whose motion is not known, against the rules that need none.
pub fn check_rows(model: &Model, run: &Run) -> Vec<Finding> {
    let mut findings = finding::Findings::default();
    let is_single = roads::Roads::new(model).is_single;
    rules::accounting::check(run, is_single, &mut findings);
    rules::windows::check(run, is_single, &mut findings);
    rules::means::check(run, &mut findings);
    findings.into_list()
}
