//! The sizes past which an import is refused: those that a scenario accepts, and those that bound
//! the memory of reading.

pub(crate) use junctura_scenarios::limits::{
    BYTES as SCENARIO_BYTES, CONNECTIONS, COORDINATE, JUNCTION_SIZE, JUNCTIONS, LANE_WIDTHS, LANES,
    LINK_LANES, LINK_LENGTH, LINKS, NETWORK_BYTES, PATH_LENGTH, PATH_POINTS, RATE, SHORTEST_LINK,
    SPEED_LIMITS, TRIPS, VEHICLES,
};

/// XML elements that are held at once: those of a whole network, or those inside one element.
pub(crate) const ELEMENTS: usize = 3_000_000;
/// In a JSON file.
pub(crate) const VALUES: usize = 50_000_000;
/// Rows in a table of turning counts; if its times run across, cells.
pub(crate) const COUNTS: usize = 4_000_000;
