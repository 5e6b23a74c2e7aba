//! Counts that several turns share, as one detector's do, and how they are split.

use std::collections::{HashMap, HashSet};
use std::fmt;

use junctura_engine::Turn;

use super::Tally;
use crate::intersection::compass::Approach;
use crate::notes::Notes;

/// Typical shares, in the order of [`Turn::ALL`], for a table that shows none of its own.
const TYPICAL_SHARES: [f64; 4] = [1.0, 15.0, 70.0, 15.0];

/// The turns that one figure counts; most often one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Turns([bool; 4]);

impl Turns {
    pub fn of(turns: &[Turn]) -> Self {
        Turns(Turn::ALL.map(|turn| turns.contains(&turn)))
    }

    /// The turn from one leg to another.
    pub fn between(from: Approach, to: Approach) -> Result<Self, String> {
        let quarters = (to.bearing() - from.bearing()).rem_euclid(360.0) / 90.0;
        if quarters.fract() != 0.0 {
            return Err("legs at 45° leave the turn unclear; give left, through or right".into());
        }
        Ok(Turn::ALL[quarters as usize].into())
    }

    fn places(self) -> impl Iterator<Item = usize> {
        (0..Turn::ALL.len()).filter(move |&place| self.0[place])
    }

    pub fn is_shared(self) -> bool {
        self.places().count() > 1
    }
}

impl From<Turn> for Turns {
    fn from(turn: Turn) -> Self {
        Turns::of(&[turn])
    }
}

impl fmt::Display for Turns {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let names: Vec<&str> = self.places().map(|place| Turn::ALL[place].name()).collect();
        f.write_str(&names.join(" and "))
    }
}

/// What a heading says of where vehicles go.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Way {
    By(Turns),
    /// The leg that they leave by.
    To(Approach),
}

impl Way {
    pub fn turns(self, from: Approach) -> Result<Turns, String> {
        match self {
            Way::By(turns) => Ok(turns),
            Way::To(exit) => Turns::between(from, exit),
        }
    }
}

/// Gives every vehicle one turn.
pub(super) struct Splitter {
    /// The vehicles of each turn, on the approaches that count all their turns apart.
    counted_apart: [f64; 4],
    /// The fraction of a vehicle that rounding has so far kept from each turn.
    owed: HashMap<(Approach, Turns), [f64; 4]>,
}

impl Splitter {
    pub fn new(tallies: &[Tally]) -> Self {
        let shared = tallies.iter().filter(|tally| tally.turns.is_shared() && tally.vehicles > 0);
        let sharing: HashSet<Approach> = shared.map(|tally| tally.approach).collect();
        let mut counted_apart = [0.0; 4];
        for tally in tallies.iter().filter(|tally| !sharing.contains(&tally.approach)) {
            tally.turns.places().for_each(|place| counted_apart[place] += tally.vehicles as f64);
        }
        Splitter { counted_apart, owed: HashMap::new() }
    }

    /// The vehicles of each turn, which add up to the tally's.
    pub fn split(&mut self, tally: &Tally, notes: &mut Notes) -> Vec<(Turn, u64)> {
        let places: Vec<usize> = tally.turns.places().collect();
        if places.len() == 1 || tally.vehicles == 0 {
            return vec![(Turn::ALL[places[0]], tally.vehicles)];
        }
        let (shares, basis) = self.shares(&places);
        let owed = self.owed.entry((tally.approach, tally.turns)).or_insert_with(|| {
            let part = |&p: &usize| format!("{:.0}% {}", shares[p] * 100.0, Turn::ALL[p].name());
            notes.approximate(format!(
                "The {} turns {} share one count, which is split {}, {basis}.",
                tally.approach.heading(),
                tally.turns,
                Vec::from_iter(places.iter().map(part)).join(" and ")
            ));
            [0.0; 4]
        });
        let mut left = tally.vehicles;
        let mut take = |&place: &usize| {
            let exact = tally.vehicles as f64 * shares[place] + owed[place];
            let is_last = Some(&place) == places.last();
            let whole = if is_last { left } else { (exact.round() as u64).min(left) };
            (owed[place], left) = (exact - whole as f64, left - whole);
            (Turn::ALL[place], whole)
        };
        places.iter().map(&mut take).collect()
    }

    /// The share of each turn among those at `places`, and where it comes from.
    fn shares(&self, places: &[usize]) -> ([f64; 4], &'static str) {
        let (weights, basis) = if places.iter().all(|&place| self.counted_apart[place] > 0.0) {
            (self.counted_apart, "as on the other approaches")
        } else {
            (TYPICAL_SHARES, "as is typical")
        };
        let total: f64 = places.iter().map(|&place| weights[place]).sum();
        (weights.map(|weight| weight / total), basis)
    }
}
