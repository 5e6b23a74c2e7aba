//! Drivers who differ from their class.

use std::sync::Arc;

use junctura_engine::{Arrival, Demand, Route, View};

use super::random::{Family, Purpose, Random, Seed};

/// Draws are cut off at this many standard deviations, on both sides, so their mean stays 1.
const CUT_OFF: f64 = 2.0;

/// A class's standard deviations, each as a share of the mean.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Spread {
    pub speed: f64,
    pub reaction: f64,
    pub gap: f64,
}

impl Spread {
    /// The factor on speed limits of the fastest driver.
    pub fn fastest(&self) -> f64 {
        1.0 + CUT_OFF * self.speed
    }
}

/// Gives each arrival a temperament that depends only on the seed, its number and its class.
pub(crate) fn with_spreads(
    demand: Box<dyn Demand>,
    spreads: &[Spread],
    seed: Seed,
) -> Box<dyn Demand> {
    if spreads.iter().all(|spread| *spread == Spread::default()) {
        return demand;
    }
    Box::new(Varied { demand, spreads: spreads.to_vec(), seed: seed.family(Family::Drivers) })
}

struct Varied<D: ?Sized> {
    demand: Box<D>,
    spreads: Vec<Spread>,
    seed: Seed,
}

impl<D: Demand + ?Sized> Demand for Varied<D> {
    fn next_time(&mut self) -> Option<f64> {
        self.demand.next_time()
    }

    fn spawn(&mut self, view: &View<'_>) -> Option<Arrival> {
        let mut arrival = self.demand.spawn(view)?;
        let spread = self.spreads[arrival.class];
        let mut draws = self.seed.child(arrival.vehicle).stream(Purpose::Speeds);
        arrival.temperament.speed = 1.0 + spread.speed * truncated_normal(&mut draws);
        arrival.temperament.reaction = 1.0 + spread.reaction * truncated_normal(&mut draws);
        arrival.temperament.gap = 1.0 + spread.gap * truncated_normal(&mut draws);
        Some(arrival)
    }

    fn route(&mut self) -> Option<Arc<Route>> {
        self.demand.route()
    }

    fn fork(&self) -> Option<Box<dyn Demand>> {
        let (demand, spreads) = (self.demand.fork()?, self.spreads.clone());
        Some(Box::new(Varied { demand, spreads, seed: self.seed }))
    }

    fn end_time(&self) -> Option<f64> {
        self.demand.end_time()
    }

    fn into_send(self: Box<Self>) -> Option<Box<dyn Demand + Send>> {
        let Varied { demand, spreads, seed } = *self;
        Some(Box::new(Varied { demand: demand.into_send()?, spreads, seed }))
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
