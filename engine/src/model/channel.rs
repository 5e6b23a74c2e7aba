//! How late, and how often, the radio delivers.

use rand::{Rng, RngExt, SeedableRng};
use rand_xoshiro::SplitMix64;
use serde::{Deserialize, Serialize};

use crate::SetupError;

/// How a policy reaches automated vehicles.
///
/// A policy that uses the radio is a manager. It knows of a human only what a detector could, so
/// until one is past the line, its [`Vehicle`](crate::Vehicle) has the first movement of its lane
/// and the limits of its class.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Radio {
    /// Its decisions are lights and signs, which no [`Channel`] affects.
    #[default]
    Unused,
    /// It gives directives as if they arrived at once, and every vehicle is automated. On a channel
    /// that is not perfect, a relay makes them into bookings, and books again for any vehicle that
    /// misses its own. The policy is shown a vehicle once that has been heard from.
    Relayed,
    /// It [books](crate::Decisions::book) for itself, and is told of
    /// [`Event::Heard`](crate::Event::Heard) and [`Event::Released`](crate::Event::Released). Its
    /// directives to automated vehicles go by radio too, and give no leave to cross.
    Direct,
}

/// A manager allows for so many repeats that a message misses its time no more often than this.
const MISSED_SHARE: f64 = 0.002;
/// But for no more than this many.
const MOST_REPEATS_ALLOWED: f64 = 20.0;

/// The radio between automated vehicles and managers. Times are in seconds.
///
/// A sender repeats each message until it is acknowledged. Every copy is lost, or delayed, on its
/// own, and one that is sent during an outage is lost.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Channel {
    /// The least time that a copy takes.
    pub delay: f64,
    /// It takes up to this much longer, uniformly.
    pub jitter: f64,
    /// The chance that a copy is lost.
    pub loss: f64,
    /// The time between copies.
    pub repeat: f64,
    /// The start and end of each outage, in order and apart.
    pub outages: Vec<[f64; 2]>,
    /// Seeds the losses and the jitter. It differs from run to run, so it is not stored.
    #[serde(skip)]
    pub seed: u64,
}

impl Default for Channel {
    /// A perfect channel.
    fn default() -> Self {
        Channel { delay: 0.0, jitter: 0.0, loss: 0.0, repeat: 0.1, outages: Vec::new(), seed: 0 }
    }
}

impl Channel {
    /// Whether every message arrives at once.
    pub fn is_perfect(&self) -> bool {
        self.delay == 0.0 && self.jitter == 0.0 && self.loss == 0.0 && self.outages.is_empty()
    }

    /// The time within which nearly every message arrives, outside an outage.
    pub fn allowance(&self) -> f64 {
        let (mut repeats, mut all_lost) = (0.0, self.loss);
        while all_lost > MISSED_SHARE && repeats < MOST_REPEATS_ALLOWED {
            (repeats, all_lost) = (repeats + 1.0, all_lost * self.loss);
        }
        self.delay + self.jitter + repeats * self.repeat
    }

    pub(crate) fn validate(&self) -> Result<(), SetupError> {
        let is_time = |time: &f64| time.is_finite() && *time >= 0.0;
        let edges = self.outages.as_flattened();
        SetupError::unless(
            [self.delay, self.jitter].iter().chain(edges).all(is_time)
                && edges.is_sorted()
                && (0.0..=1.0).contains(&self.loss)
                && is_time(&self.repeat)
                && self.repeat > 0.0,
            "the channel has a time or a loss out of range, or outages out of order",
        )
    }

    /// When the first copy arrives of a message that is first sent at `sent`; infinity if none
    /// does. `name` tells it from every other message, so that no draw depends on their order.
    pub(crate) fn arrival(&self, sent: f64, name: [u64; 3]) -> f64 {
        if self.loss == 1.0 {
            return f64::INFINITY;
        }
        let mix = |seed: u64, part: &u64| SplitMix64::seed_from_u64(seed ^ part).next_u64();
        let mut draws = SplitMix64::seed_from_u64(name.iter().fold(self.seed, mix));
        let (mut copy, mut first) = (self.next_clear(sent), f64::INFINITY);
        // With jitter, a later copy may overtake.
        while copy + self.delay < first {
            if draws.random::<f64>() >= self.loss {
                first = first.min(copy + self.delay + self.jitter * draws.random::<f64>());
            }
            copy = self.next_clear((copy + self.repeat).max(copy.next_up()));
        }
        first
    }

    /// The first of the copies from `copy` on that is sent outside an outage.
    fn next_clear(&self, mut copy: f64) -> f64 {
        let past = self.outages.partition_point(|&[_, end]| end <= copy);
        for &[start, end] in &self.outages[past..] {
            if copy < start {
                break;
            }
            copy += ((end - copy) / self.repeat).ceil().max(0.0) * self.repeat;
        }
        copy
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const MESSAGES: u64 = 20_000;

    fn lateness(channel: &Channel) -> Vec<f64> {
        (0..MESSAGES).map(|number| channel.arrival(5.0, [number, 0, 0]) - 5.0).collect()
    }

    fn mean(values: impl Iterator<Item = f64>) -> f64 {
        values.sum::<f64>() / MESSAGES as f64
    }

    #[test]
    fn a_perfect_channel_delivers_at_once() {
        assert!(lateness(&Channel::default()).iter().all(|&time| time == 0.0));
        assert_eq!(Channel::default().allowance(), 0.0);
    }

    #[test]
    fn lost_copies_make_a_geometric_wait() {
        let channel = Channel { delay: 1.0, loss: 0.5, ..Channel::default() };
        let times = lateness(&channel);
        assert!((mean(times.iter().copied()) - 1.1).abs() < 0.003);
        let late = times.iter().map(|&time| f64::from(time > channel.allowance() + 1e-9));
        assert!(mean(late) < 1.5 * MISSED_SHARE);
    }

    #[test]
    fn jitter_is_uniform() {
        let times = lateness(&Channel { delay: 0.2, jitter: 0.05, ..Channel::default() });
        assert!(times.iter().all(|time| (0.2 - 1e-9..=0.25).contains(time)));
        assert!((mean(times.into_iter()) - 0.225).abs() < 0.001);
    }

    #[test]
    fn nothing_that_is_sent_in_an_outage_arrives() {
        let outages = vec![[1.0, 2.0], [4.0, 60.05], [60.1 - 1e-3, 70.25]];
        let channel = Channel { delay: 0.5, outages, ..Channel::default() };
        assert_eq!(channel.arrival(3.0, [0; 3]), 3.5);
        assert!((channel.arrival(5.0, [0; 3]) - 70.8).abs() < 1e-9);
        assert_eq!(Channel { loss: 1.0, ..channel }.arrival(3.0, [0; 3]), f64::INFINITY);
    }
}
