//! `junctura._native`: junctura's Rust interface in Python's types, with no logic of its own.
//!
//! What users call is the typed layer in `python/junctura`.

mod context;
mod decisions;
mod episodes;
mod errors;
mod hd;
mod host;
mod ledger;
mod parts;
mod sequencer;
mod simulation;
mod source;
mod vehicle;
mod view;

use pyo3::prelude::*;

#[pymodule]
mod _native {
    #[pymodule_export]
    use super::{
        context::Context,
        decisions::{Decisions, Directive, Offer, Plan, Rule},
        episodes::{Environment, Episode, Pool, Reading},
        hd::{Problem, Request},
        host::{Host, main},
        ledger::{Booking, Ledger},
        sequencer::Sequencer,
        simulation::Simulation,
        source::Source,
        vehicle::Vehicle,
        view::{Event, View},
    };

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
