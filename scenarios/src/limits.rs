//! The sizes past which a scenario is refused, so that a slip of the finger fails at once.

/// veh/h, on one branch or in one flow.
pub const RATE: f64 = 100_000.0;
/// s; a little over two years.
pub(crate) const TIME: f64 = 7e7;
/// Expected arrivals in one run.
pub const VEHICLES: f64 = 1e8;
/// Combinations in a sweep.
pub(crate) const POINTS: u64 = 100_000;
/// Policies × points × replications.
pub(crate) const RUNS: u64 = 10_000_000;
pub(crate) const POLICIES: usize = 100;
pub(crate) const CLASSES: usize = 64;
/// On one branch.
pub const LANES: usize = 8;
/// Of the scenario file itself.
pub const BYTES: usize = 16 << 20;
/// In any TOML file: words, marks, runs of spaces and line ends. Each takes about 100 bytes to read.
pub(crate) const TOKENS: usize = 24_000_000;
/// In a scenario, whose values are held while its text is read again to place an error.
pub(crate) const SCENARIO_TOKENS: usize = TOKENS / 2;
/// How many more of those a table or a list counts as.
pub(crate) const TOKENS_A_TABLE: usize = 10;
/// Keys in a sweep.
pub(crate) const SWEPT_KEYS: usize = 1000;
/// Of all its keys.
pub(crate) const SWEPT_VALUES: u64 = 2_000_000;
/// In a network.
pub const JUNCTIONS: usize = 10_000;
pub const LINKS: usize = 50_000;
/// Pairs of movements whose paths meet. Each takes about 1 KiB.
pub(crate) const MEETINGS: usize = 1_500_000;
/// Rows in a table of trips.
pub const TRIPS: usize = 2_000_000;
/// Of a network file.
pub const NETWORK_BYTES: usize = 64 << 20;
/// In a network file, counted by their commas and equals signs.
pub(crate) const NETWORK_VALUES: usize = 8_000_000;
/// In the shape of a connection, whose every piece is tried against every other connection's.
pub const PATH_POINTS: usize = 200;
/// On one link of a network file.
pub const LINK_LANES: usize = 16;
/// At one junction.
pub const CONNECTIONS: usize = 128;
/// m, of a link.
pub const LINK_LENGTH: f64 = 100_000.0;
/// m, in a network file.
pub const SHORTEST_LINK: f64 = 0.01;
/// m, of a connection.
pub const PATH_LENGTH: f64 = 1000.0;
/// m, across a junction.
pub const JUNCTION_SIZE: f64 = 400.0;
/// m. No coordinate on Earth is larger, in any projection.
pub const COORDINATE: f64 = 1e8;
/// m: the least and the most.
pub const LANE_WIDTHS: (f64, f64) = (1.0, 10.0);
/// m/s: the least and the most.
pub const SPEED_LIMITS: (f64, f64) = (1.0, 45.0);
/// `demand.scale`.
pub(crate) const SCALE: f64 = 100.0;
/// Runs of the baseline in an assignment of routes.
pub(crate) const ROUNDS: usize = 200;
/// s, of the channel's delay and of its jitter.
pub(crate) const LATENCY: f64 = 30.0;
/// Short of 1. Each lost copy is drawn, so a message takes about `1 / (1 - loss)` draws.
pub(crate) const LOSS: f64 = 0.999;
pub(crate) const OUTAGES: usize = 10_000;
