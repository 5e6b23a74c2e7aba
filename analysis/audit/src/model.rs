//! The road and the vehicles, as they are stored with results.

use serde::Deserialize;

/// What the rules need of a run's model. It is deserialised from the stored JSON.
#[derive(Clone, Debug, Deserialize)]
pub struct Model {
    pub(crate) layout: Layout,
    pub(crate) network: Option<Network>,
    pub(crate) classes: Vec<Class>,
    pub(crate) time_weight: f64,
    /// Only a class with habits needs it.
    #[serde(default)]
    pub(crate) coupling_ratio: f64,
}

impl Model {
    /// The names of a network's junctions in order, and then those of its roundabouts.
    pub fn junction_names(&self) -> impl Iterator<Item = &str> {
        let junctions = self.network.iter().flat_map(|network| &network.junctions);
        let roundabouts = self.network.iter().flat_map(|network| &network.roundabouts);
        junctions.chain(roundabouts.map(|it| &it.outline)).map(|it| it.name.as_str())
    }
}

#[derive(Clone, Debug, Deserialize)]
pub(crate) struct Network {
    pub links: Vec<Link>,
    pub junctions: Vec<Junction>,
    #[serde(default)]
    pub roundabouts: Vec<Roundabout>,
}

/// Junctions that a vehicle has one row of crossings for, or none if they are the whole road.
#[derive(Clone, Debug, Deserialize)]
pub(crate) struct Roundabout {
    pub outline: Junction,
    /// For each movement of the outline, the junction at which it leaves.
    pub leaves_at: Vec<usize>,
}

#[derive(Clone, Debug, Deserialize)]
pub(crate) struct Link {
    pub name: String,
    pub length: f64,
    pub speed_limit: f64,
    /// Lower ones, which also hold on the paths to and from it.
    #[serde(default)]
    pub class_limits: Vec<(usize, f64)>,
    pub lanes: Vec<LinkLane>,
    #[serde(default)]
    pub is_ring: bool,
}

#[derive(Clone, Debug, Deserialize)]
pub(crate) struct LinkLane {
    /// How far before the link's end it opens, if not at its start.
    pub bay: Option<f64>,
    /// Those that may use it, if not all.
    pub classes: Option<Vec<usize>>,
    /// Whether it is closed to human drivers.
    #[serde(default)]
    pub automated: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Deserialize)]
pub(crate) struct LaneId {
    pub link: usize,
    pub rank: usize,
}

#[derive(Clone, Debug, Deserialize)]
pub(crate) struct Junction {
    pub name: String,
    pub layout: Layout,
    /// Which lane of which link each of the layout's lanes is.
    pub inbound: Vec<LaneId>,
}

#[derive(Clone, Debug, Deserialize)]
pub(crate) struct Layout {
    pub lanes: Vec<Lane>,
    pub movements: Vec<Movement>,
    /// For each movement, those that may not be in the intersection with it.
    pub conflicts: Vec<Vec<usize>>,
    /// For each movement, the zones that it shares with others.
    #[serde(default)]
    pub meetings: Vec<Vec<Meeting>>,
    #[serde(default)]
    pub crosswalks: Vec<Crosswalk>,
}

#[derive(Clone, Debug, Deserialize)]
pub(crate) struct Crosswalk {
    pub name: String,
    pub length: f64,
    pub zones: Vec<CrosswalkZone>,
}

/// A stretch of a path, in metres past its line, and the stretch of a crosswalk that it passes over.
#[derive(Clone, Debug, Deserialize)]
pub(crate) struct CrosswalkZone {
    pub movement: usize,
    pub path: [f64; 2],
    pub across: [f64; 2],
}

/// The stretch of each of two paths, in metres past their lines, that is too near the other.
#[derive(Clone, Debug, Deserialize)]
pub(crate) struct Meeting {
    pub other: usize,
    pub own: [f64; 2],
    pub others: [f64; 2],
    #[serde(default)]
    pub kind: String,
}

#[derive(Clone, Debug, Deserialize)]
pub(crate) struct Lane {
    pub branch: String,
    pub speed_limit: f64,
    pub zones: Option<Zones>,
    pub bay: Option<f64>,
    #[serde(default)]
    pub automated: bool,
}

#[derive(Clone, Copy, Debug, Deserialize)]
pub(crate) struct Zones {
    pub staging: f64,
    pub mid: f64,
    pub exit: f64,
}

#[derive(Clone, Debug, Deserialize)]
pub(crate) struct Movement {
    pub lane: usize,
    pub turn: String,
    pub length: f64,
    pub speed_limit: f64,
    pub exit: Option<LaneId>,
}

#[derive(Clone, Debug, Deserialize)]
pub(crate) struct Class {
    pub name: String,
    pub length: f64,
    pub top_speed: f64,
    pub acceleration: f64,
    pub braking: f64,
    pub min_gap: f64,
    pub reaction_time: f64,
    #[serde(default)]
    pub automated: bool,
    pub build: Option<String>,
    /// Those of humans who follow Newell's law.
    pub habits: Option<Habits>,
}

/// The comfortable rates.
#[derive(Clone, Copy, Debug, Deserialize)]
pub(crate) struct Habits {
    pub acceleration: f64,
    pub braking: f64,
}

/// The branches' names, in the order of their numbers from 1.
pub(crate) const BRANCHES: [&str; 4] = ["north", "east", "south", "west"];
