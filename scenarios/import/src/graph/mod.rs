//! Edges and the departures over them, as both SUMO and CityFlow describe them.

mod dealer;
mod journeys;
mod junction;
mod outcome;
mod routing;
mod traffic;

use std::collections::HashMap;

use junctura_engine::Turn;

use crate::traffic::{Access, SpeedLimits};

pub(crate) use junction::Junction;
pub(crate) use routing::{Itinerary, Metric};
pub(crate) use traffic::{
    DepartLane, Departure, Halt, Numbering, Routing, Schedule, Traffic, VehicleType,
};

/// One direction of a road between two nodes.
#[derive(Debug)]
pub(crate) struct Edge {
    pub id: String,
    /// The street's name, if the source has one.
    pub name: Option<String>,
    pub from: String,
    pub to: String,
    pub length: f64,
    /// How much of the length lies inside the junctions at its ends.
    pub overlap: f64,
    /// That of cars.
    pub speed_limit: f64,
    /// Those of each kind of vehicle, if the source tells them apart.
    pub limits: SpeedLimits,
    /// Points along it, with x to the east and y to the north.
    pub shape: Vec<[f64; 2]>,
    pub lanes: Vec<Access>,
    pub links: Vec<Link>,
}

impl Edge {
    /// A road with a lower limit would take a router for ever, m/s.
    pub const LOWEST_LIMIT: f64 = 0.1;

    pub fn limit_for(&self, access: Access) -> f64 {
        self.limits.highest(access).map_or(self.speed_limit, |own| own.max(Self::LOWEST_LIMIT))
    }
}

/// A way from one lane of an edge onto another edge.
#[derive(Debug)]
pub(crate) struct Link {
    pub lane: usize,
    pub to: usize,
    pub access: Access,
    /// The free-flow time across the junction, s.
    pub time: f64,
    /// What the source's router adds to that time, s.
    pub penalty: f64,
    /// What the source calls this turn.
    pub turn: Option<Turn>,
    /// The signal that controls it, and its place in that signal's phases.
    pub signal: Option<(String, usize)>,
    /// Its right of way when no signal runs, if the source says.
    pub precedence: Option<Precedence>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Precedence {
    First,
    GivesWay,
    Stops,
    /// It gives way to the kerb side.
    Equal,
    /// All stop, and go in turn.
    InTurn,
}

#[derive(Debug, Default)]
pub(crate) struct Graph {
    pub edges: Vec<Edge>,
    pub metric: Metric,
    places: HashMap<String, usize>,
}

impl Graph {
    /// Adds an edge, and says whether its id was new.
    pub fn add(&mut self, edge: Edge) -> bool {
        let is_new = self.places.insert(edge.id.clone(), self.edges.len()).is_none();
        self.edges.push(edge);
        is_new
    }

    pub fn find(&self, id: &str) -> Option<usize> {
        self.places.get(id).copied()
    }
}
