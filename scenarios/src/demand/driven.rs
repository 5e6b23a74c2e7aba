//! Gives each arrival its driver: a human, who may differ from the class, or none.

use std::sync::Arc;

use junctura_engine::{Arrival, Demand, Route, View};

use crate::fleet::{Roster, Spread};
use crate::random::Seed;

/// Turns arrivals of the listed classes into arrivals of the model's, each with its temperament.
pub(crate) fn with_drivers(
    demand: Box<dyn Demand>,
    roster: &Arc<Roster>,
    seed: Seed,
) -> Box<dyn Demand> {
    if roster.is_as_listed() && roster.spreads.iter().all(|spread| *spread == Spread::default()) {
        return demand;
    }
    Box::new(Driven { demand, roster: roster.clone(), seed })
}

struct Driven<D: ?Sized> {
    demand: Box<D>,
    roster: Arc<Roster>,
    seed: Seed,
}

impl<D: Demand + ?Sized> Demand for Driven<D> {
    fn next_time(&mut self) -> Option<f64> {
        self.demand.next_time()
    }

    fn spawn(&mut self, view: &View<'_>) -> Option<Arrival> {
        let mut arrival = self.demand.spawn(view)?;
        arrival.class = self.roster.class_of(arrival.class, arrival.vehicle, self.seed);
        let spread = self.roster.spreads[arrival.class];
        if spread != Spread::default() {
            arrival.temperament = spread.temperament(arrival.vehicle, self.seed);
        }
        Some(arrival)
    }

    fn route(&mut self) -> Option<Arc<Route>> {
        self.demand.route()
    }

    fn fork(&self) -> Option<Box<dyn Demand>> {
        let (demand, roster) = (self.demand.fork()?, self.roster.clone());
        Some(Box::new(Driven { demand, roster, seed: self.seed }))
    }

    fn end_time(&self) -> Option<f64> {
        self.demand.end_time()
    }

    fn into_send(self: Box<Self>) -> Option<Box<dyn Demand + Send>> {
        let Driven { demand, roster, seed } = *self;
        Some(Box::new(Driven { demand: demand.into_send()?, roster, seed }))
    }
}
