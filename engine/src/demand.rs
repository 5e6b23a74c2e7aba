//! The interface between the engine and a source of traffic.

use std::sync::Arc;

use crate::{Branch, Route, Turn, VehicleId, View};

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
            .all(|factor| factor.is_finite() && *factor > 0.0)
            && self.brakes_after.is_none_or(|time| time.is_finite() && time >= 0.0)
    }
}

/// A vehicle that comes to a branch. It waits outside, in order, until there is room to enter.
///
/// In a network it comes to the first link of its [route](Demand::route), and its branch, turn and
/// lane are not read.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Arrival {
    /// Its number, which no other arrival in the run has.
    pub vehicle: VehicleId,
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
    /// How its driver differs from the class.
    pub temperament: Temperament,
}

impl Arrival {
    /// An arrival with every default.
    pub fn new(vehicle: VehicleId, time: f64, branch: Branch) -> Self {
        Arrival {
            vehicle,
            time,
            branch,
            turn: Turn::Through,
            class: 0,
            position: None,
            speed: None,
            placed_in: None,
            temperament: Temperament::default(),
        }
    }
}

/// A source of arrivals, in time order.
pub trait Demand {
    /// When [`Demand::spawn`] is to be called next; `None` once demand has ended.
    fn next_time(&mut self) -> Option<f64>;

    /// The arrival that is due now, if any. It must move the source on.
    fn spawn(&mut self, view: &View<'_>) -> Option<Arrival>;

    /// The route of the arrival just spawned. In a network, every arrival needs one.
    fn route(&mut self) -> Option<Arc<Route>> {
        None
    }

    /// A copy that will give the same arrivals, for [`Simulation::fork`](crate::Simulation::fork).
    /// By default there is none.
    fn fork(&self) -> Option<Box<dyn Demand>> {
        None
    }

    /// A time by which arrivals will have ended, if that is known beforehand.
    fn end_time(&self) -> Option<f64> {
        None
    }

    /// As for [`Policy::into_send`](crate::Policy::into_send).
    fn into_send(self: Box<Self>) -> Option<Box<dyn Demand + Send>> {
        None
    }
}

/// A list of arrivals, sorted by time.
impl Demand for std::vec::IntoIter<Arrival> {
    fn next_time(&mut self) -> Option<f64> {
        self.as_slice().first().map(|arrival| arrival.time)
    }

    fn spawn(&mut self, _: &View<'_>) -> Option<Arrival> {
        self.next()
    }

    fn fork(&self) -> Option<Box<dyn Demand>> {
        Some(Box::new(self.clone()))
    }

    fn into_send(self: Box<Self>) -> Option<Box<dyn Demand + Send>> {
        Some(self)
    }
}
