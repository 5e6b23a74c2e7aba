//! The interface between the engine and a source of traffic.

use crate::{Branch, Turn, VehicleId, View};

/// A vehicle that comes to a branch. It waits outside, in order, until there is room to enter.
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
        }
    }
}

/// A source of arrivals, in time order.
pub trait Demand {
    /// When [`Demand::spawn`] is to be called next; `None` once demand has ended.
    fn next_time(&mut self) -> Option<f64>;

    /// The arrival that is due now, if any. It must move the source on.
    fn spawn(&mut self, view: &View<'_>) -> Option<Arrival>;
}

/// A list of arrivals, sorted by time.
impl Demand for std::vec::IntoIter<Arrival> {
    fn next_time(&mut self) -> Option<f64> {
        self.as_slice().first().map(|arrival| arrival.time)
    }

    fn spawn(&mut self, _: &View<'_>) -> Option<Arrival> {
        self.next()
    }
}
