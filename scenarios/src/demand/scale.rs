//! `demand.scale`: more or less of the same traffic, right on average.

use super::stream::{Listed, Open, Pattern, Period};
use crate::random::{Family, Purpose, Random, Seed};

/// A copy of a listed vehicle comes within this time of it, in s. At the very same time, it would
/// queue behind its original and add a delay that growth does not bring.
const COPY_WINDOW: f64 = 30.0;

impl Open {
    /// One replication's demand, with the scale worked into it.
    pub fn scaled(&self, seed: Seed) -> Open {
        let seed = seed.family(Family::Scale);
        let mut streams = self.streams.clone();
        let mut draws = seed.stream(Purpose::Turns);
        for period in streams.iter_mut().flat_map(|stream| &mut stream.periods) {
            period.pattern = scaled_pattern(period, self.scale, &mut draws);
        }
        let (listed, numbered) = self.scaled_list(seed);
        Open { streams, listed, numbered, shares: self.shares.clone(), scale: 1.0 }
    }

    /// Vehicles that are kept keep their numbers, and copies take the next ones.
    fn scaled_list(&self, seed: Seed) -> (Vec<Listed>, u64) {
        let time_of = |listed: Option<&Listed>| listed.map_or(0.0, |it| it.arrival.time);
        let (first, last) = (time_of(self.listed.first()), time_of(self.listed.last()));
        let (mut all, mut numbered) = (Vec::new(), self.numbered);
        for original in &self.listed {
            let mut draws = seed.child(original.arrival.vehicle).stream(Purpose::Times);
            let count = rounded(self.scale, &mut draws);
            all.extend((count > 0).then_some(*original));
            let earliest = (original.arrival.time - COPY_WINDOW).max(first);
            let latest = (original.arrival.time + COPY_WINDOW).min(last);
            for _ in 1..count {
                let mut copy = *original;
                copy.arrival.time = earliest + (latest - earliest) * draws.uniform();
                copy.arrival.vehicle = numbered;
                numbered += 1;
                all.push(copy);
            }
        }
        all.sort_by(|a, b| a.arrival.time.total_cmp(&b.arrival.time));
        (all, numbered)
    }
}

fn scaled_pattern(period: &Period, scale: f64, draws: &mut Random) -> Pattern {
    match period.pattern {
        Pattern::Poisson(rate) => Pattern::Poisson(rate * scale),
        Pattern::Scattered(count) => Pattern::Scattered(rounded(count as f64 * scale, draws)),
        Pattern::Even(count, _) => {
            let count = rounded(count as f64 * scale, draws);
            Pattern::Even(count, (period.end - period.begin) / count as f64)
        }
    }
}

/// Rounds up with the chance of the fraction.
fn rounded(value: f64, draws: &mut Random) -> u64 {
    (value + draws.uniform()).floor() as u64
}
