//! Giving way, and signals that keep to the clock.

mod capacity;
#[path = "../common/mod.rs"]
mod common;
mod nema;
mod plans;
mod priority;
mod site;
