//! Whole trajectories, fixed in advance.

use crate::control::{Body, Tuning};
use crate::kinematics::Motion;
use crate::{Appointment, Directive, Vehicle, tolerance};

/// A trajectory for one vehicle, from the instant it was made. Its last acceleration never ends.
///
/// Make one by hand with [`Plan::new`], or from a directive with
/// [`View::rehearse`](crate::View::rehearse).
#[derive(Clone, Debug, PartialEq)]
pub struct Plan {
    /// Never empty, and in time order.
    pub(crate) motions: Vec<Motion>,
    /// The directive that it was rehearsed from, if a relay will have to send that in its place.
    pub(crate) origin: Option<Box<Directive>>,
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
        Plan { motions, origin: None }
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

    /// How fast it passes `position`; 0 if it never does.
    pub(crate) fn speed_at(&self, position: f64) -> f64 {
        self.time_at(position).map_or(0.0, |time| self.motion_at(time, &mut 0).0.at(time).speed)
    }

    /// When it is first on the move.
    pub(crate) fn departure(&self) -> f64 {
        self.motions.iter().find(|motion| !motion.is_still()).map_or(f64::INFINITY, |it| it.time)
    }

    /// When a vehicle on it must decide to cross a line at 0: on reaching the point where it would
    /// have to brake, or on setting off from there.
    pub(crate) fn decision_time(&self, body: &Body, tuning: &Tuning) -> f64 {
        let ends = self.motions.iter().skip(1).map(|next| next.time).chain([f64::INFINITY]);
        let moving = self.motions.iter().zip(ends).filter(|(motion, _)| !motion.is_still());
        let times =
            moving.map(|(motion, end)| (motion.time + body.time_to_brake(motion, tuning), end));
        { times }.find(|(time, end)| time <= end).map_or(f64::INFINITY, |(time, _)| time)
    }

    /// A directive that makes a vehicle cross as this plan does, or nearly.
    pub(crate) fn intent(&self) -> Option<Directive> {
        let on_time =
            || Some(Directive::Arrive(Appointment::new(self.time_at(0.0)?, self.speed_at(0.0))));
        self.origin.as_deref().cloned().or_else(on_time)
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
