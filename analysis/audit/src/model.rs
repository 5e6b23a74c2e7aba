//! The road and the vehicles, as they are stored with results.

use serde::Deserialize;

/// What the rules need of a run's model. It is deserialised from the stored JSON.
#[derive(Clone, Debug, Deserialize)]
pub struct Model {
    pub(crate) layout: Layout,
    pub(crate) classes: Vec<Class>,
    pub(crate) time_weight: f64,
}

#[derive(Clone, Debug, Deserialize)]
pub(crate) struct Layout {
    pub lanes: Vec<Lane>,
    pub movements: Vec<Movement>,
    /// For each movement, those that may not be in the intersection with it.
    pub conflicts: Vec<Vec<usize>>,
}

#[derive(Clone, Debug, Deserialize)]
pub(crate) struct Lane {
    pub branch: String,
    pub speed_limit: f64,
}

#[derive(Clone, Debug, Deserialize)]
pub(crate) struct Movement {
    pub lane: usize,
    pub turn: String,
    pub length: f64,
    pub speed_limit: f64,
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
}

/// The branches' names, in the order of their numbers from 1.
pub(crate) const BRANCHES: [&str; 4] = ["north", "east", "south", "west"];
