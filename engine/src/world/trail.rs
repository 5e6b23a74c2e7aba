//! A vehicle's recent motions, from which the humans behind it take its shadow.

use crate::Limits;
use crate::driver::Shadow;
use crate::math::Motion;

/// Pieces that ended this long ago, in s, are forgotten. Only very weak brakes make a lag as long.
const MEMORY: f64 = 60.0;

/// In time order. Before the first, the vehicle is taken to have held its speed.
#[derive(Clone, Debug, Default)]
pub(crate) struct Trail(Vec<Motion>);

impl Trail {
    /// A vehicle that enters is taken to have come at a steady speed.
    pub fn begin(&mut self, motion: Motion) {
        self.0.clear();
        self.0.push(Motion { acceleration: 0.0, ..motion });
    }

    #[inline]
    pub fn add(&mut self, motion: Motion) {
        if self.0.len() == self.0.capacity() {
            let past = self.0.partition_point(|piece| piece.time + MEMORY < motion.time);
            self.0.drain(..past.saturating_sub(1));
        }
        // A piece that lasted no time would only wake followers for nothing.
        if self.0.len() > 1 {
            self.0.pop_if(|last| last.time == motion.time);
        }
        self.0.push(motion);
    }

    /// Carries on the trail of a vehicle that leaves the road, as if it drove on within `limits`.
    pub fn run_on(&mut self, state: Motion, limits: Limits) {
        let span = (limits.top_speed - state.speed) / limits.acceleration;
        let speeding_up = Motion { acceleration: limits.acceleration, ..state };
        if span > 0.0 {
            self.add(speeding_up);
        }
        self.add(Motion { acceleration: 0.0, ..speeding_up.at(state.time + span.max(0.0)) });
    }

    /// The speed with which its last piece begins.
    pub fn last_speed(&self) -> f64 {
        self.0.last().map_or(0.0, |piece| piece.speed)
    }

    /// Where the vehicle was `lag` before `now`, with `offset` added to its positions.
    #[inline(always)]
    pub fn shadow(&self, now: f64, lag: f64, offset: f64) -> Shadow {
        let (mut index, mut until) = (self.0.len() - 1, f64::INFINITY);
        while index > 0 && self.0[index].time + lag > now {
            (index, until) = (index - 1, self.0[index].time + lag);
        }
        let mut piece = self.0[index];
        // Carried back past what is remembered, a piece that speeds up would be going backwards.
        if piece.time + lag > now && piece.acceleration != 0.0 {
            (piece.acceleration, until) = (0.0, piece.time + lag);
        }
        Shadow { until, ..Shadow::of(&piece, now, lag, offset) }
    }
}
