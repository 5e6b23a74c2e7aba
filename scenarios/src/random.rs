//! Random streams: one for each replication, source and purpose, so that a change to one source or
//! to the policy changes no other draw.

use rand::{Rng, RngExt, SeedableRng};
use rand_xoshiro::{SplitMix64, Xoshiro256PlusPlus};

#[derive(Clone, Copy)]
pub(crate) enum Purpose {
    Times = 0,
    Turns = 1,
    Classes = 2,
    Speeds = 3,
}

/// Draws that belong to no one source of arrivals. Sources are numbered from 0 up, and these down.
#[derive(Clone, Copy)]
pub(crate) enum Family {
    Policy = 0,
    Drivers = 1,
    Scale = 2,
    Assignment = 3,
    Automation = 4,
    Channel = 5,
    SuddenStops = 6,
    Pedestrians = 7,
}

/// Names a family of streams.
#[derive(Clone, Copy)]
pub(crate) struct Seed(pub u64);

impl Seed {
    pub fn new(seed: u64, replication: u64) -> Self {
        Seed(0).child(seed).child(replication)
    }

    /// The replication under `own` whose draws are those of the first one under `other`.
    pub fn replication_like(own: u64, other: u64) -> u64 {
        mix(Seed(0).child(own).0) ^ mix(Seed(0).child(other).0)
    }

    pub fn child(self, number: u64) -> Self {
        Seed(mix(mix(self.0) ^ number))
    }

    pub fn family(self, family: Family) -> Self {
        self.child(u64::MAX - family as u64)
    }

    pub fn stream(self, purpose: Purpose) -> Random {
        Random(Xoshiro256PlusPlus::seed_from_u64(self.child(purpose as u64).0))
    }
}

fn mix(value: u64) -> u64 {
    SplitMix64::seed_from_u64(value).next_u64()
}

/// Draws use `libm`, which gives the same bits on every platform.
#[derive(Clone)]
pub(crate) struct Random(Xoshiro256PlusPlus);

impl Random {
    /// On `[0, 1)`.
    pub fn uniform(&mut self) -> f64 {
        self.0.random()
    }

    /// With mean 1.
    pub fn exponential(&mut self) -> f64 {
        -libm::log(1.0 - self.uniform())
    }

    /// An index, with these probabilities.
    pub fn pick(&mut self, shares: &[f64]) -> usize {
        if shares.len() == 1 {
            return 0;
        }
        let mut rest = self.uniform();
        let drawn = shares.iter().position(|share| {
            rest -= share;
            rest < 0.0
        });
        // Rounding can leave the shares a hair short of 1.
        drawn.or_else(|| shares.iter().rposition(|&share| share > 0.0)).unwrap_or(0)
    }
}
