//! The safe distance that the controllers keep.

use crate::VehicleClass;
use crate::math::Pick;

/// What the safe distance depends on, for one vehicle.
#[derive(Clone, Copy, Debug)]
#[repr(C)]
pub(crate) struct Body {
    // A follower reads only these three.
    pub length: f64,
    pub braking: f64,
    /// Stopping distance per squared speed.
    pub stop: f64,
    pub min_gap: f64,
    pub reaction_time: f64,
}

impl Body {
    #[inline]
    pub fn of(class: &VehicleClass) -> Self {
        let VehicleClass { length, min_gap, reaction_time, braking, .. } = *class;
        Body { length, min_gap, reaction_time, braking, stop: 0.5 / braking }
    }
}

/// The safe distance for one vehicle behind another: `standstill + max(0, excess)`, where the
/// excess is the follower's stopping distance less the leader's.
///
/// A follower that brakes harder than its leader can touch it on the way, although it would come to
/// rest behind it. Crediting the leader with the follower's braking covers that case, and keeps the
/// distance one quadratic. It is never less than the exact distance, which the audit uses.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Spacing {
    /// Front bumper to front bumper at rest.
    pub standstill: f64,
    pub reaction_time: f64,
    /// The follower's braking.
    pub braking: f64,
    /// Stopping distance per squared speed.
    pub follower_stop: f64,
    pub leader_stop: f64,
    /// Whether equal speeds need only the standstill distance, so that the two can move as one.
    pub rigid: bool,
}

impl Spacing {
    #[inline]
    pub fn between(leader: &Body, follower: &Body) -> Self {
        Spacing {
            standstill: leader.length + follower.min_gap,
            reaction_time: follower.reaction_time,
            braking: follower.braking,
            follower_stop: follower.stop,
            leader_stop: leader.stop.lesser(follower.stop),
            rigid: follower.reaction_time == 0.0 && follower.braking >= leader.braking,
        }
    }

    #[inline]
    pub fn excess(&self, leader_speed: f64, speed: f64) -> f64 {
        speed * (self.reaction_time + speed * self.follower_stop)
            - leader_speed * leader_speed * self.leader_stop
    }

    #[inline]
    pub fn distance(&self, leader_speed: f64, speed: f64) -> f64 {
        self.standstill + self.excess(leader_speed, speed).greater(0.0)
    }

    /// The highest speed whose safe distance is at most `distance`.
    #[inline]
    pub fn highest_speed(&self, leader_speed: f64, distance: f64) -> f64 {
        let stopping = (distance - self.standstill).greater(0.0)
            + leader_speed * leader_speed * self.leader_stop;
        let lag = self.reaction_time * self.braking;
        (lag * lag + 2.0 * self.braking * stopping).sqrt() - lag
    }
}

impl VehicleClass {
    /// The distance, front bumper to front bumper, that this class needs at `speed` behind a
    /// `leader` doing `leader_speed`: the paper's `D`. Followers keep a multiple of it.
    pub fn safe_distance(&self, speed: f64, leader: &VehicleClass, leader_speed: f64) -> f64 {
        Spacing::between(&Body::of(leader), &Body::of(self)).distance(leader_speed, speed)
    }

    /// The highest speed at which this class needs no more than its standstill distance behind a
    /// `leader` doing `leader_speed`. It is `leader_speed` itself for the paper's cars.
    pub fn closed_up_speed(&self, leader: &VehicleClass, leader_speed: f64) -> f64 {
        let spacing = Spacing::between(&Body::of(leader), &Body::of(self));
        if spacing.rigid { leader_speed } else { spacing.highest_speed(leader_speed, 0.0) }
    }
}
