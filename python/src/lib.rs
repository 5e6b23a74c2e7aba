//! `junctura._native`: junctura's Rust interface in Python's types, with no logic of its own.
//!
//! What users call is the typed layer in `python/junctura`.

mod decisions;
mod episodes;
mod errors;
mod hd;
mod host;
mod parts;
mod simulation;
mod tools;
mod view;

use pyo3::prelude::*;

#[pymodule]
mod _native {
    #[pymodule_export]
    use super::{
        decisions::{Decisions, Directive, Offer, Plan, Rule},
        episodes::{Environment, Episode, Pool, Reading},
        hd::{Problem, Request},
        host::{Host, Source, main},
        parts::Context,
        simulation::Simulation,
        tools::{Booking, Ledger, Sequencer},
        view::{Event, Vehicle, View},
    };

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
