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
pub const LANES: usize = 8;
/// Of the scenario file itself.
pub const BYTES: usize = 16 << 20;
/// Keys in a sweep.
pub const SWEPT_KEYS: usize = 1000;
/// Of all its keys.
pub const SWEPT_VALUES: u64 = 2_000_000;
/// In a network.
pub const JUNCTIONS: usize = 10_000;
pub const LINKS: usize = 50_000;
/// Pairs of movements whose paths meet. Each takes about 1 KiB.
pub const MEETINGS: usize = 1_500_000;
/// Rows in a table of trips.
pub const TRIPS: usize = 2_000_000;
/// Of a network file.
pub const NETWORK_BYTES: usize = 64 << 20;
/// In a network file, counted by their commas and equals signs.
pub const NETWORK_VALUES: usize = 8_000_000;
/// In the shape of a connection, whose every piece is tried against every other connection's.
pub const PATH_POINTS: usize = 200;
/// On one link of a network file.
pub const LINK_LANES: usize = 16;
/// At one junction.
pub const CONNECTIONS: usize = 128;
/// m, of a link.
pub const LINK_LENGTH: f64 = 100_000.0;
/// m/s.
pub const SPEED_LIMIT: f64 = 45.0;
/// `demand.scale`.
pub const SCALE: f64 = 100.0;
/// Runs of the baseline in an assignment of routes.
pub const ROUNDS: usize = 200;
/// s, of the channel's delay and of its jitter.
pub const LATENCY: f64 = 30.0;
/// Short of 1. Each lost copy is drawn, so a message takes about `1 / (1 - loss)` draws.
pub const LOSS: f64 = 0.999;
pub const OUTAGES: usize = 10_000;
