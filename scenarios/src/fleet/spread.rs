//! How the drivers of one class differ.

use junctura_engine::{Temperament, VehicleId};

use crate::random::{Family, Purpose, Random, Seed};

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
    /// How far the mean factor on speed limits is above 1.
    pub speeding: f64,
    /// The share who brake without cause.
    pub sudden_stops: f64,
}

impl Spread {
    /// The factor on speed limits of the fastest driver.
    pub fn fastest(&self) -> f64 {
        (1.0 + self.speeding) * (1.0 + CUT_OFF * self.speed)
    }

    /// It depends only on the seed and the vehicle's number.
    pub fn temperament(&self, vehicle: VehicleId, seed: Seed) -> Temperament {
        let draws = |family| seed.family(family).child(vehicle).stream(Purpose::Speeds);
        let (mut factors, mut stops) = (draws(Family::Drivers), draws(Family::SuddenStops));
        let mut temperament = Temperament::default();
        temperament.speed += self.speed * truncated_normal(&mut factors);
        temperament.speed *= 1.0 + self.speeding;
        temperament.reaction += self.reaction * truncated_normal(&mut factors);
        temperament.gap += self.gap * truncated_normal(&mut factors);
        temperament.brakes_after =
            (stops.uniform() < self.sudden_stops).then(|| LATEST_SUDDEN_STOP * stops.uniform());
        temperament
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
