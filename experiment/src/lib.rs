//! Policies by name, scenarios run in memory, and the conformance suite.
//!
//! A [`Registry`] maps the names in a scenario to code. An [`Experiment`] is a scenario whose every
//! run has been checked against a registry. This crate writes no files and has no threads.
//!
//! Each module uses only those before it: `kind`, `registry`, `agent`, `builtin`, `junctions`,
//! `experiment`, and then `signals`, `steering` and `conformance`.

mod agent;
mod builtin;
pub mod conformance;
mod experiment;
mod junctions;
mod kind;
mod registry;
#[doc(hidden)]
pub mod signals;
pub mod steering;

pub use experiment::{Experiment, Run};
pub use junctions::Reach;
pub use kind::{Description, OptionDescription, Options};
pub use registry::{Context, Registry};
