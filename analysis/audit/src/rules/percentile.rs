//! The stored 95th percentile of delay is that of the vehicles, however many they are.

use crate::{Run, slack};

const COLUMN: &str = "p95_delay";
const SHARE: f64 = 0.95;
/// Of more vehicles than this, the stored percentile comes from a histogram.
const EXACT_UP_TO: usize = 100_000;
/// The histogram's error: this share of the value, or this many seconds.
const HISTOGRAM_ERROR: (f64, f64) = (5e-4, 1e-3);

pub struct Percentile {
    count: usize,
    /// The first [`EXACT_UP_TO`] delays.
    delays: Vec<f64>,
    /// The least and the most that the true value may be, if the stored one is a histogram's.
    bounds: [Bound; 2],
}

impl Percentile {
    pub fn new(run: &Run) -> Self {
        let stored = run.totals.get(COLUMN).copied().flatten().unwrap_or(f64::NAN);
        let (share, seconds) = HISTOGRAM_ERROR;
        let (low, high) = (stored - slack::FIGURE, stored + slack::FIGURE);
        let bounds =
            [(low / (1.0 + share)).min(low - seconds), (high / (1.0 - share)).max(high + seconds)];
        Percentile { count: 0, delays: Vec::new(), bounds: bounds.map(Bound::at) }
    }

    pub fn add(&mut self, delay: f64) {
        self.count += 1;
        self.delays.extend((self.count <= EXACT_UP_TO).then_some(delay));
        self.bounds.iter_mut().for_each(|bound| bound.add(delay));
    }

    pub fn fault(mut self, run: &Run) -> Option<String> {
        let Some(last) = self.count.checked_sub(1) else {
            return run.difference(COLUMN, None, 0.0);
        };
        let rank = SHARE * last as f64;
        if self.count <= EXACT_UP_TO {
            self.delays.sort_by(f64::total_cmp);
            let exact = at_rank(rank, |index| self.delays[index]);
            return run.difference(COLUMN, Some(exact), slack::FIGURE + slack::SUM * exact.abs());
        }
        let Some(stored) = run.totals.get(COLUMN)?.filter(|stored| stored.is_finite()) else {
            return Some(format!("`{COLUMN}` should be a number"));
        };
        let should_be = match self.bounds.map(|bound| bound.is_above(rank)) {
            [true, _] => "less",
            [_, false] => "more",
            [false, true] => return None,
        };
        Some(format!("`{COLUMN}` is {stored}, but should be {should_be}"))
    }
}

/// Enough of the delays to tell on which side of one value a percentile lies.
struct Bound {
    value: f64,
    count_below: usize,
    /// The nearest delay below it, and the nearest that is not.
    nearest: [f64; 2],
}

impl Bound {
    fn at(value: f64) -> Self {
        Bound { value, count_below: 0, nearest: [f64::MIN, f64::MAX] }
    }

    fn add(&mut self, delay: f64) {
        if delay < self.value {
            self.count_below += 1;
            self.nearest[0] = self.nearest[0].max(delay);
        } else {
            self.nearest[1] = self.nearest[1].min(delay);
        }
    }

    /// The nearest two are the very delays at the rank, unless both of those are on one side.
    fn is_above(&self, rank: f64) -> bool {
        at_rank(rank, |index| self.nearest[usize::from(index >= self.count_below)]) < self.value
    }
}

fn at_rank(rank: f64, sorted: impl Fn(usize) -> f64) -> f64 {
    let (below, above) = (sorted(rank.floor() as usize), sorted(rank.ceil() as usize));
    below + rank.fract() * (above - below)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn fault(stored: Option<f64>, delay: impl Fn(u32) -> f64) -> Option<String> {
        let run = Run { totals: [(COLUMN.into(), stored)].into(), ..Run::default() };
        let mut percentile = Percentile::new(&run);
        (0..200_000).for_each(|index| percentile.add(delay(index)));
        percentile.fault(&run)
    }

    #[test]
    fn of_many_delays_it_is_held_to_the_histograms_error() {
        let even: fn(u32) -> f64 = |index| f64::from(index) / 1900.0;
        // The rank is a twentieth of the way from the last short delay to the first long one.
        let split: fn(u32) -> f64 = |index| if index < 190_000 { 0.0 } else { 2000.0 };
        for delay in [even, split] {
            assert_eq!([99.951, 100.049].map(|it| fault(Some(it), delay)), [None, None]);
            assert!(fault(Some(99.948), delay).unwrap().ends_with("more"));
            assert!(fault(Some(100.052), delay).unwrap().ends_with("less"));
            assert!(fault(None, delay).is_some() && fault(Some(f64::NAN), delay).is_some());
        }
        assert!(fault(Some(0.0009), |_| 0.0).is_none() && fault(Some(0.0011), |_| 0.0).is_some());
    }
}
