//! The sizes past which a scenario is refused, so that a slip of the finger fails at once.

/// veh/h, on one branch or in one flow.
pub const RATE: f64 = 100_000.0;
/// s; a little over two years.
pub const TIME: f64 = 7e7;
/// Expected arrivals in one run.
pub const VEHICLES: f64 = 1e8;
/// Combinations in a sweep.
pub const POINTS: u64 = 100_000;
/// Policies × points × replications.
pub const RUNS: u64 = 10_000_000;
pub const POLICIES: usize = 100;
pub const CLASSES: usize = 64;
/// On one branch.
pub const LANES: usize = 6;
/// Of the scenario file itself.
pub const BYTES: usize = 16 << 20;
/// Keys in a sweep.
pub const SWEPT_KEYS: usize = 1000;
