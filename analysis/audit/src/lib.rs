//! A second checker of junctura's results.
//!
//! The engine's own audit runs beside the controllers and shares their helpers. This one is given
//! only what is stored, as plain data, and works everything out again from the model's definitions.
//! `docs/model/audit.md` lists the rules.

mod audit;
mod finding;
mod lone;
mod model;
mod motion;
mod numbers;
mod roads;
mod rules;
mod run;
mod slack;
mod sums;
mod trip;

pub use audit::Audit;
pub use finding::{Finding, Rule};
pub use model::Model;
pub use motion::Segment;
pub use run::{Crossing, Pedestrian, Run, Stay, Sums, Vehicle};

/// Checks one run against every rule. A rule is reported at most once for a vehicle.
pub fn check(model: &Model, run: &Run) -> Vec<Finding> {
    Audit::new(model, run, true).finish(run.clone())
}

/// Checks a run whose motion is not known, against the rules that need none.
pub fn check_rows(model: &Model, run: &Run) -> Vec<Finding> {
    Audit::new(model, run, false).finish(run.clone())
}
