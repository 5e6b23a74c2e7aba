//! Programs written against a release must build and run with every later one.
//!
//! Every other file here is frozen: if one stops compiling, mend the library. Their tests run
//! here, and `tests/checks/check-outside` runs those with a `main`, from a crate of their own.
#![allow(dead_code, deprecated, unused_imports)]

mod batches;
mod look_ahead;
mod roadside;
mod tutorial;

/// What one crate passes on from another, which `cargo-semver-checks` cannot see.
mod reexports {
    use junctura::analysis::Store;
    use junctura::conformance::check;
    use junctura::engine::Policy;
    use junctura::hd::Clusterer;
    use junctura::steering::{Environment, Settings};
    use junctura::{
        Acceleration, Booking, Context, Experiment, Ledger, Metres, OneOrMany, Options, Point,
        Rate, Registry, Run, Scenario, ScenarioError, Seconds, Speed, Traffic,
    };
}
