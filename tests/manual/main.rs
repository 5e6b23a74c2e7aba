//! Holds the manual to the product: its examples run, its links lead somewhere, and it names every
//! key. `docs/model/architecture.md` says how to write an example.

#[path = "../common/mod.rs"]
mod common;
mod examples;
mod keys;
mod links;
mod page;
