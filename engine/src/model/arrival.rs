//! A vehicle that comes to the road, and how its driver differs.

use crate::{Branch, Turn};

/// How one driver differs from the class. Each factor is 1 by default.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Temperament {
    /// On every speed limit of the road.
    pub speed: f64,
    /// On the class's reaction time.
    pub reaction: f64,
    /// On the critical gap of every [`Rule`](crate::Rule).
    pub gap: f64,
    /// If it is a human who brakes without cause: how long, in s, after deciding to cross each
    /// junction it does so. It brakes fully, to a stop, and then drives on.
    pub brakes_after: Option<f64>,
}

impl Default for Temperament {
    fn default() -> Self {
        Temperament { speed: 1.0, reaction: 1.0, gap: 1.0, brakes_after: None }
    }
}

impl Temperament {
    pub(crate) fn is_valid(&self) -> bool {
        [self.speed, self.reaction, self.gap]
            .iter()
            .all(|factor| 0.0 < *factor && *factor < f64::INFINITY)
            && self.brakes_after.is_none_or(|time| time.is_finite() && time >= 0.0)
    }
}

/// A vehicle that comes to a branch. It waits outside, in order, until there is room to enter.
///
/// In a network it comes to the first link of its [route](crate::Demand::route), and its branch, turn and
/// lane are not read.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Arrival {
    /// Its number, which no other arrival in the run has.
    pub vehicle: u64,
    /// When it comes.
    pub time: f64,
    /// Its branch.
    pub branch: Branch,
    /// Its turn; through by default.
    pub turn: Turn,
    /// Its class, as an index into [`Model::classes`](crate::Model::classes); the first by default.
    pub class: usize,
    /// Where it enters; by default, the start of the branch.
    pub position: Option<f64>,
    /// Its speed; by default, and at most, the highest that it and the lane allow.
    pub speed: Option<f64>,
    /// The lane in which the source has already found it a safe place. It then needs a safety
    /// ratio of only 1 to enter. By default it takes the emptiest lane for its turn.
    pub placed_in: Option<usize>,
    /// In a network, the rank of the lane that it starts in, or the nearest that it may. By default
    /// it takes the best for its route.
    pub rank: Option<usize>,
    /// How its driver differs from the class.
    pub temperament: Temperament,
}

impl Arrival {
    /// An arrival with every default.
    pub fn new(vehicle: u64, time: f64, branch: Branch) -> Self {
        Arrival {
            vehicle,
            time,
            branch,
            turn: Turn::Through,
            class: 0,
            position: None,
            speed: None,
            placed_in: None,
            rank: None,
            temperament: Temperament::default(),
        }
    }
}
