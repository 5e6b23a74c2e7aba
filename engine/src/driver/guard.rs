//! What keeps a human safe, whatever its leader does and wherever the shadow lies.
//!
//! The margin is from where full braking would stop the follower to the standstill distance behind
//! where it would stop the leader. The leader's point never moves back, and full braking holds the
//! follower's still. So the margin stays positive if the follower brakes fully when it is used up.

use super::Leader;
use super::shadow::Cap;
use crate::math::{Motion, Quadratic, tolerance};

/// Full braking goes on until the margin is this share of a queue's gap over the standstill distance.
const RECOVERY: f64 = 0.5;

impl Leader {
    #[inline(always)]
    pub(super) fn settled(mut self) -> Self {
        self.motion = self.motion.settled();
        self
    }

    /// Full braking, if a follower in `state` needs it.
    #[inline(always)]
    pub(super) fn guard(&self, state: &Motion, coupling_ratio: f64) -> Option<Cap> {
        let braking = self.spacing.braking;
        let recovered = RECOVERY * (coupling_ratio - 1.0) * self.spacing.standstill;
        let least = if state.acceleration <= -braking { recovered } else { 0.0 };
        let acceleration = if state.speed > 0.0 { -braking } else { 0.0 };
        let margin = self.stopping_margin(&Motion { acceleration, ..*state });
        if margin.value > least + tolerance::POSITION {
            return None;
        }
        let span = (margin - (recovered + tolerance::CLEARANCE)).first_rise();
        Some(Cap { acceleration: -braking, span })
    }

    /// How long a follower can keep its `motion` before it needs full braking.
    #[inline(always)]
    pub(super) fn time_to_guard(&self, motion: &Motion) -> f64 {
        self.stopping_margin(motion).first_fall()
    }

    /// The speed at which a follower at `position` would have no margin left.
    pub fn highest_guarded_speed(&self, position: f64) -> f64 {
        let at_rest = Motion { position, speed: 0.0, acceleration: 0.0, ..self.motion };
        (self.stopping_margin(&at_rest).value.max(0.0) / self.spacing.follower_stop).sqrt()
    }

    #[inline(always)]
    fn stopping_margin(&self, own: &Motion) -> Quadratic {
        self.motion.reach(self.spacing.leader_stop)
            - own.reach(self.spacing.follower_stop)
            - (self.spacing.standstill + tolerance::CLEARANCE)
    }
}
