//! The sizes past which an import is refused: those that a scenario accepts, and those that bound
//! the memory of reading.

/// In a network.
pub(crate) const JUNCTIONS: usize = 10_000;
pub(crate) const LINKS: usize = 50_000;
pub(crate) const TRIPS: usize = 2_000_000;
/// In the shape of a path across a junction.
pub(crate) const PATH_POINTS: usize = 200;
/// Of the files that are written.
pub(crate) const SCENARIO_BYTES: usize = 16 << 20;
pub(crate) const NETWORK_BYTES: usize = 64 << 20;
/// XML elements that are held at once: those of a whole network, or those inside one element.
pub(crate) const ELEMENTS: usize = 3_000_000;
/// In a JSON file.
pub(crate) const VALUES: usize = 50_000_000;
/// Rows in a table of turning counts; if its times run across, cells.
pub(crate) const COUNTS: usize = 4_000_000;
