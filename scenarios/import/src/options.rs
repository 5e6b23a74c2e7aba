//! What the user asks of an import.

use junctura_engine::Side;

/// Who drives the vehicles of an import.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Drivers {
    /// The source's drivers, or typical ones if it has none.
    Human,
    /// Automated vehicles, with no reaction time.
    Automated,
}

/// What to import, and how. The default is the only intersection, with automated vehicles.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct ImportOptions {
    /// The intersection to take, where the files describe several.
    pub node: Option<String>,
    /// Whether to take the whole network instead.
    pub network: bool,
    /// By default, human in a network and automated at one intersection.
    pub drivers: Option<Drivers>,
    /// Whether to take only the busiest hour of counts, at the rate of its busiest quarter.
    pub peak_hour: bool,
    /// Whether drivers vary as the source's do. They are then human, at one intersection too.
    pub noise: bool,
    /// Whether a network's trips that have no route are left out with a warning, and are no error.
    /// At one intersection they always are.
    pub ignore_route_errors: bool,
    /// For a network that has no demand: how many trips to make up, within an hour.
    pub trips: Option<u64>,
    /// For an OpenStreetMap file: the side of the road that traffic keeps to. By default it is told
    /// from the map.
    pub side: Option<Side>,
}
