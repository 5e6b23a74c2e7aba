//! Whole trajectories, fixed in advance.

use crate::kinematics::Motion;
use crate::{Vehicle, tolerance};

/// A trajectory for one vehicle, from the instant it was made. Its last acceleration never ends.
///
/// Make one by hand with [`Plan::new`], or from a directive with
/// [`View::rehearse`](crate::View::rehearse).
#[derive(Clone, Debug, PartialEq)]
pub struct Plan {
    /// Never empty, and in time order.
    pub(crate) motions: Vec<Motion>,
}

impl Plan {
    /// Holds each `(acceleration, duration)` in turn from the vehicle's state, then keeps its
    /// speed.
    pub fn new(vehicle: &Vehicle, steps: impl IntoIterator<Item = (f64, f64)>) -> Plan {
        let mut state = vehicle.motion();
        let mut motions = Vec::new();
        for (acceleration, duration) in steps {
            state.acceleration = acceleration;
            motions.push(state);
            state = state.at(state.time + duration);
            if state.speed.abs() <= tolerance::SPEED {
                state.speed = 0.0;
            }
        }
        motions.push(Motion { acceleration: 0.0, ..state });
        Plan { motions }
    }

    /// When the front bumper passes `position`, if it ever does.
    pub fn time_at(&self, position: f64) -> Option<f64> {
        let before = self
            .motions
            .partition_point(|motion| motion.position <= position + tolerance::POSITION);
        let time = self.motions[before.saturating_sub(1)].time_passing(position);
        let time = self.motions.get(before).map_or(time, |next| time.min(next.time));
        time.is_finite().then_some(time)
    }

    /// The motion in force at `time`, and when it ends. `cursor` remembers the place between calls.
    #[inline]
    pub(crate) fn motion_at(&self, time: f64, cursor: &mut usize) -> (&Motion, f64) {
        loop {
            match self.motions.get(*cursor + 1) {
                Some(next) if next.time <= time => *cursor += 1,
                next => {
                    return (&self.motions[*cursor], next.map_or(f64::INFINITY, |next| next.time));
                }
            }
        }
    }

    /// The same plan, with `offset` added to its positions.
    #[inline]
    pub(crate) fn shifted(mut self, offset: f64) -> Plan {
        self.motions.iter_mut().for_each(|motion| *motion = motion.shifted(offset));
        self
    }

    pub(crate) fn is_valid(&self) -> bool {
        self.motions
            .iter()
            .all(|motion| (motion.time + motion.acceleration + motion.position).is_finite())
            && self.motions.is_sorted_by(|a, b| a.time <= b.time)
    }
}
