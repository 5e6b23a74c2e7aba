//! An exact, audited discrete-event simulator of intersection traffic.
//!
//! Run a scenario in memory:
//!
//! ```
//! use junctura::{Experiment, Registry, Scenario};
//!
//! let registry = Registry::builtin();
//! let scenario = Scenario::parse("demand = { rate = 400, duration = '5 min' }", &[])?;
//! let experiment = Experiment::new(scenario, &registry);
//! for run in experiment.runs() {
//!     let (outcome, records) = experiment.run(run)?;
//!     assert_eq!(outcome.violations, 0);
//!     assert_eq!(records.vehicles.len() as u64, outcome.exited);
//! }
//! # Ok::<(), junctura::ScenarioError>(())
//! ```
//!
//! To add a policy, implement [`engine::Policy`], add it to a [`Registry`], and pass that to
//! [`cli::main`]. `docs/guides/policies-of-your-own.md` is a tutorial.

mod batch;
pub mod cli;
mod runner;
mod stored;

pub use batch::Batch;
/// Stored results: reading, summarising and exporting them.
pub use junctura_analysis as analysis;
/// The simulation, and the interface that policies implement.
pub use junctura_engine as engine;
pub use junctura_experiment::{
    Context, Experiment, Options, Reach, Registry, Run, conformance, steering,
};
/// The traits behind HD's clusterers, schedulers and fuel models.
pub use junctura_hd as hd;
/// Exact bookings of the intersection, for policies that plan trajectories.
pub use junctura_reservation::{Booking, Ledger};
pub use junctura_scenarios::{
    Acceleration, Metres, OneOrMany, Point, Rate, Scenario, ScenarioError, Seconds, Speed, Traffic,
};
pub use runner::Progress;
pub use stored::RunError;

/// Has the tutorial's code compiled and run as tests.
#[cfg(doctest)]
#[doc = include_str!("../docs/guides/policies-of-your-own.md")]
struct Tutorial;
