//! What a vehicle can be told: directives, appointments and whole trajectories.

use super::{Body, Tuning};
use crate::Limits;
use crate::math::{Motion, tolerance};

/// What a vehicle is to do. Under all but [`Directive::Follow`] it also follows its leader safely
/// and slows for its turn. A human takes no appointment or plan, and to give one is a violation.
#[derive(Clone, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
#[non_exhaustive]
pub enum Directive {
    /// Cross as fast as possible.
    Go,
    /// Change to this speed at the full rate, hold it, and cross.
    Cruise(f64),
    /// Drive on, but stop short of this position; 0 is the line. A vehicle that is too near brakes
    /// fully, and if it crosses the line all the same it goes on.
    StopAt(f64),
    /// Reach the line on time with the least fuel, then speed up.
    Arrive(Appointment),
    /// Drive exactly this plan, made at this instant. Keeping it safe is up to the policy.
    Follow(Plan),
}

/// A time and a speed at the stop line.
///
/// The vehicle is never early if it can still stop before the line. It is late if its leader or its
/// limits make it so. One that is too near to stop and then regain `speed` may cross more slowly.
#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
#[non_exhaustive]
pub struct Appointment {
    /// When to cross the line.
    pub time: f64,
    /// The least speed to cross it at; the vehicle's own limit caps it.
    pub speed: f64,
    /// Speeds and an acceleration to stay within on the way, if tighter than the vehicle's own.
    pub limits: Option<Limits>,
    /// Whether its speed is already one that the vehicle can have at its time.
    pub(crate) is_fitted: bool,
}

impl Appointment {
    /// Cross at `time`, at `speed` or more.
    pub fn new(time: f64, speed: f64) -> Self {
        Appointment { time, speed, limits: None, is_fitted: false }
    }

    /// The same, within `limits`.
    pub fn within(self, limits: Limits) -> Self {
        Appointment { limits: Some(limits), ..self }
    }

    pub(crate) fn is_valid(&self) -> bool {
        let usable = |l: Limits| {
            l.acceleration > 0.0 && l.crossing_speed > 0.0 && l.crossing_speed <= l.top_speed
        };
        self.time.is_finite() && self.speed >= 0.0 && self.limits.is_none_or(usable)
    }
}

/// A trajectory for one vehicle, from the instant it was made. Its last acceleration never ends.
///
/// Make one by hand with [`Plan::new`], or from a directive with
/// [`View::rehearse`](crate::View::rehearse).
#[derive(Clone, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
pub struct Plan {
    /// Never empty, and in time order.
    pub(crate) motions: Vec<Motion>,
    /// The directive that it was rehearsed from, if a relay will have to send that in its place.
    pub(crate) origin: Option<Box<Directive>>,
}

impl Plan {
    /// When the front bumper passes `position`, if it ever does.
    #[inline]
    pub fn time_at(&self, position: f64) -> Option<f64> {
        let is_before = |motion: &Motion| motion.position <= position + tolerance::POSITION;
        // Most questions are about the junction, which is near the plan's end.
        let before = self.motions.iter().rposition(is_before).map_or(0, |last| last + 1);
        let time = self.motions[before.saturating_sub(1)].time_passing(position);
        let time = self.motions.get(before).map_or(time, |next| time.min(next.time));
        time.is_finite().then_some(time)
    }

    /// How fast it passes `position`; 0 if it never does.
    pub(crate) fn speed_at(&self, position: f64) -> f64 {
        self.time_at(position).map_or(0.0, |time| self.motion_at(time, &mut 0).0.at(time).speed)
    }

    /// Its least speed between two positions.
    pub(crate) fn least_speed(&self, from: f64, to: f64) -> f64 {
        let between = self.motions.iter().filter(|it| (from..to).contains(&it.position));
        between.map(|it| it.speed).fold(self.speed_at(from).min(self.speed_at(to)), f64::min)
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
