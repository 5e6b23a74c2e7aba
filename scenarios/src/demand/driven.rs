//! Gives each arrival its driver: a human, who may differ from the class, or none.

use std::sync::Arc;

use junctura_engine::{Arrival, Demand, Route, Temperament, VehicleId, View};

use super::random::{Family, Purpose, Random, Seed};
use crate::drivers::Roster;

/// Draws are cut off at this many standard deviations, on both sides, so their mean stays 1.
const CUT_OFF: f64 = 2.0;
/// A sudden stop begins within this time, in s, of the decision to cross.
const LATEST_SUDDEN_STOP: f64 = 4.0;

/// How a class's drivers differ. The first three are standard deviations, as shares of the mean.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Spread {
    pub speed: f64,
    pub reaction: f64,
    pub gap: f64,
    /// The share who brake without cause.
    pub sudden_stops: f64,
}

impl Spread {
    /// The factor on speed limits of the fastest driver.
    pub fn fastest(&self) -> f64 {
        1.0 + CUT_OFF * self.speed
    }

    /// It depends only on the seed and the vehicle's number.
    fn temperament(&self, vehicle: VehicleId, seed: Seed) -> Temperament {
        let draws = |family| seed.family(family).child(vehicle).stream(Purpose::Speeds);
        let (mut factors, mut stops) = (draws(Family::Drivers), draws(Family::SuddenStops));
        let mut temperament = Temperament::default();
        temperament.speed += self.speed * truncated_normal(&mut factors);
        temperament.reaction += self.reaction * truncated_normal(&mut factors);
        temperament.gap += self.gap * truncated_normal(&mut factors);
        temperament.brakes_after =
            (stops.uniform() < self.sudden_stops).then(|| LATEST_SUDDEN_STOP * stops.uniform());
        temperament
    }
}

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

/// By rejection: a uniform draw is kept with the chance that the normal curve gives it.
fn truncated_normal(draws: &mut Random) -> f64 {
    loop {
        let candidate = CUT_OFF * (2.0 * draws.uniform() - 1.0);
        if draws.exponential() >= 0.5 * candidate * candidate {
            return candidate;
        }
    }
}
