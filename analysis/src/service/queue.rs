//! The length of one lane's queue. A vehicle is in it from when it was due to leave until it does.

use std::ops::Range;

use super::traffic::Passage;

/// How much weight each length of queue has had.
#[derive(Clone, Default)]
struct Histogram(Vec<f64>);

impl Histogram {
    fn add(&mut self, length: usize, weight: f64) {
        self.0.resize(self.0.len().max(length + 1), 0.0);
        self.0[length] += weight;
    }

    fn total(&self) -> f64 {
        self.0.iter().sum()
    }

    /// The least length that is not exceeded for 95% of the weight.
    fn p95(&self) -> f64 {
        let (wanted, mut seen) = (0.95 * self.total(), 0.0);
        let reached = self.0.iter().position(|weight| {
            seen += weight;
            seen >= wanted
        });
        reached.unwrap_or(0) as f64
    }
}

/// A lane's queues in all the runs so far.
#[derive(Clone, Default)]
pub(super) struct Queues {
    by_time: Histogram,
    /// The longest of each cycle.
    by_cycle: Histogram,
}

impl Queues {
    /// Adds the part of a run within `window`. `cycle_ends` are when the lane's greens ended.
    pub fn add_run(&mut self, passages: &[Passage], window: &Range<f64>, cycle_ends: &[f64]) {
        /// Less delay than this, in s, is rounding.
        const LEAST_DELAY: f64 = 1e-3;
        let mut changes: Vec<(f64, isize)> = cycle_ends.iter().map(|&time| (time, 0)).collect();
        for passage in passages {
            let leaves = passage.crossed.map_or(f64::INFINITY, |(_, exit)| exit);
            if leaves - passage.due > LEAST_DELAY {
                changes.extend([(passage.due, 1), (leaves, -1)]);
            }
        }
        changes.retain(|&(time, _)| time < window.end);
        changes.sort_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)));

        let (mut length, mut since, mut longest_in_cycle) = (0, window.start, None);
        for (time, change) in changes {
            if time >= since {
                self.by_time.add(length, time - since);
                since = time;
            }
            length = length.saturating_add_signed(change);
            longest_in_cycle = longest_in_cycle.map(|longest: usize| longest.max(length));
            if change == 0 && time >= window.start {
                longest_in_cycle.into_iter().for_each(|longest| self.by_cycle.add(longest, 1.0));
                longest_in_cycle = Some(length);
            }
        }
        self.by_time.add(length, (window.end - since).max(0.0));
    }

    pub fn mean(&self) -> f64 {
        let weighted =
            self.by_time.0.iter().zip(0..).map(|(time, length)| time * f64::from(length));
        weighted.sum::<f64>() / self.by_time.total().max(f64::MIN_POSITIVE)
    }

    /// Over cycles, and never less than over time, which is all there is without a signal.
    pub fn p95(&self) -> f64 {
        self.by_cycle.p95().max(self.by_time.p95())
    }
}
