//! `junctura._native`: junctura's Rust interface in Python's types, with no logic of its own.
//!
//! What users call is the typed layer in `python/junctura`.

mod arrays;
mod context;
mod decisions;
mod environment;
mod episodes;
mod errors;
mod hd;
mod host;
mod ledger;
mod parts;
mod reading;
mod sequencer;
mod simulation;
mod source;
mod vehicle;
mod view;

use pyo3::prelude::*;

/// An episode makes many small values, which the system's allocator is slow with.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

#[pymodule]
mod _native {
    #[pymodule_export]
    use super::{
        context::Context,
        decisions::{Decisions, Directive, Offer, Plan, Rule},
        environment::Environment,
        episodes::{Episode, Pool},
        hd::{Problem, Request},
        host::{Host, main, margin},
        ledger::{Booking, Ledger},
        reading::Reading,
        sequencer::Sequencer,
        simulation::Simulation,
        source::Source,
        vehicle::Vehicle,
        view::{Event, People, View},
    };

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
