//! A crossing that a manager could book.

use super::Handle;
use crate::driver::{Body, Tuning};
use crate::{Directive, Meeting, Plan};

/// A crossing that one vehicle could make, from [`View::offer`](crate::View::offer).
///
/// A vehicle that goes on it passes every point of its path within [`Offer::SLACK`] of the time
/// foreseen, unless the one ahead could hold it up. Then it goes only once its path is clear, as
/// under a [`Rule`](crate::Rule), and others wait for it.
#[derive(Clone, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
pub struct Offer {
    pub(crate) handle: Handle,
    /// When the vehicle takes up the directive. By then the message should have arrived.
    pub(crate) start: f64,
    pub(crate) directive: Directive,
    /// What it will then drive, in positions from the line.
    pub(crate) plan: Plan,
    length: f64,
    exit_position: f64,
    decision_time: f64,
    approach_time: f64,
    exit_time: f64,
}

impl Offer {
    /// How early or late, in s, a vehicle may be and still go on its booking.
    pub const SLACK: f64 = 0.03;

    /// `None` unless `plan` takes the vehicle out of the junction.
    pub(crate) fn new(
        handle: Handle,
        (directive, start): (Directive, f64),
        plan: Plan,
        exit_position: f64,
        body: &Body,
        tuning: &Tuning,
    ) -> Option<Offer> {
        Some(Offer {
            handle,
            start,
            length: body.length,
            exit_position,
            decision_time: plan.decision_time(body, tuning).max(start),
            approach_time: plan.time_at(0.0)?,
            exit_time: plan.time_at(exit_position)?,
            directive,
            plan,
        })
    }

    /// When the vehicle must decide whether to go. From then on, others keep out of its way.
    pub fn decision_time(&self) -> f64 {
        self.decision_time
    }

    /// When it is due at the line.
    pub fn approach_time(&self) -> f64 {
        self.approach_time
    }

    /// The times between which it may be in the intersection.
    pub fn window(&self) -> [f64; 2] {
        [self.approach_time - Self::SLACK, self.exit_time + Self::SLACK]
    }

    /// The times between which it may be in one of its movement's conflict zones.
    pub fn window_in(&self, zone: &Meeting) -> [f64; 2] {
        let time_at = |position: f64| self.plan.time_at(position).unwrap_or(self.exit_time);
        [time_at(zone.own[0]) - Self::SLACK, time_at(zone.own[1] + self.length) + Self::SLACK]
    }

    /// Whether a vehicle that drives `plan` keeps to all of its windows.
    pub(crate) fn admits(&self, plan: &Plan, zones: &[Meeting]) -> bool {
        let is_within = |start: f64, end: f64, [from, until]: [f64; 2]| {
            plan.time_at(start).is_some_and(|time| time >= from)
                && plan.time_at(end).is_some_and(|time| time <= until)
        };
        let keeps = |zone: &Meeting| {
            is_within(zone.own[0], zone.own[1] + self.length, self.window_in(zone))
        };
        is_within(0.0, self.exit_position, self.window()) && zones.iter().all(keeps)
    }
}
