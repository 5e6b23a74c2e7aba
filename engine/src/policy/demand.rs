//! The interface between the engine and a source of traffic.

use std::sync::Arc;

use crate::{Arrival, Pedestrian, Route, View};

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

    /// The next person to come to a crosswalk, in time order; `None` once all have.
    fn next_pedestrian(&mut self) -> Option<Pedestrian> {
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
