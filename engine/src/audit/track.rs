//! The audit's own copy of a vehicle, and the checks that concern it alone.

use super::findings::{Faults, Findings, slack};
use super::separation::Size;
use crate::math::{Motion, Pick};
use crate::world::{PlaceId, Slot, Trip};
use crate::{Model, Promise, ViolationKind};

/// A track's stay in one lane, and its path across that lane's junction. It has the number of the
/// vehicle's place there.
#[derive(Clone)]
#[repr(C, align(64))]
pub(super) struct Stay {
    pub track: Slot,
    /// The same track's stay in the lane beyond.
    pub next: Option<PlaceId>,
    /// The stay before it in the lane with its track, and the one behind it.
    pub ahead: Option<(PlaceId, Slot)>,
    pub behind: Option<PlaceId>,
    /// Whether it is held to conflict zones, rather than to the conflict table.
    pub by_rule: bool,
    /// Turns the positions of the track ahead into its own.
    pub offset: f64,
    /// The ratio to that track has been checked up to this time.
    pub checked_until: f64,
    pub line: f64,
    /// When it crossed the line.
    pub line_time: Option<f64>,
    /// Its junction and movement, if it is to cross.
    pub path: Option<(u32, u32)>,
    pub path_length: f64,
    pub lane_limit: f64,
    pub path_limit: f64,
    pub slowest_inside: f64,
    pub promise: Option<Box<Promise>>,
}

/// A vehicle as its segments describe it.
#[derive(Clone)]
#[repr(C, align(64))]
pub(super) struct Track {
    /// Its current segment, from the time up to which it has been checked alone.
    pub motion: Motion,
    pub size: Size,
    acceleration: f64,
    /// The lowest limit of the lane and the junctions that it is in.
    pub speed_limit: f64,
    /// The first line that it is not known to have crossed.
    pub next_line: f64,
    /// The stay of its rear; none once it has gone.
    pub first: Option<PlaceId>,
    pub class: u32,
    pub faults: Faults,
    top_speed: f64,
    speed_factor: f64,
}

impl Track {
    pub fn new(trip: &Trip, motion: Motion, model: &Model) -> Self {
        let class = &model.classes[trip.class];
        Track {
            motion,
            size: Size::of(class, trip.temperament.reaction),
            acceleration: class.acceleration,
            speed_limit: 0.0,
            next_line: 0.0,
            first: None,
            class: trip.class as u32,
            faults: Faults::of(trip.vehicle),
            top_speed: class.top_speed,
            speed_factor: trip.temperament.speed,
        }
    }

    /// Its own limit where the road has this one.
    pub fn limit(&self, road: f64) -> f64 {
        self.top_speed.lesser(road * self.speed_factor)
    }

    /// Checks the current segment up to `now`, and returns the state then and the least speed.
    #[inline(always)]
    pub fn check_until(&mut self, now: f64, out: &mut Findings) -> (Motion, f64) {
        let (start, end) = (self.motion, self.motion.at(now));
        let slowest = start.speed.lesser(end.speed);
        // Nearly every segment is plainly fine, and this says so in one branch.
        let is_plain = (start.acceleration >= -self.size.braking)
            & (start.acceleration <= self.acceleration)
            & (slowest >= -slack::SPEED)
            & (start.speed.greater(end.speed) <= self.speed_limit + slack::SPEED)
            & (end.position <= self.next_line + slack::POSITION);
        if !is_plain && now > start.time {
            self.check_limits(start, end, out);
        }
        (end, slowest)
    }

    #[cold]
    fn check_limits(&mut self, start: Motion, end: Motion, out: &mut Findings) {
        let (braking, limit, faults) = (self.size.braking, self.speed_limit, &mut self.faults);
        let allowed = -braking - slack::ACCELERATION..=self.acceleration + slack::ACCELERATION;
        if !allowed.contains(&start.acceleration) {
            let detail = format!(
                "{:.3} m/s² is outside -{braking} to {}",
                start.acceleration, self.acceleration
            );
            faults.report(ViolationKind::Acceleration, start.time, None, detail, out);
        }
        for state in [start, end] {
            if !(-slack::SPEED..=limit + slack::SPEED).contains(&state.speed) {
                let detail = format!("{:.3} m/s is outside 0 to {limit:.3}", state.speed);
                faults.report(ViolationKind::Speed, state.time, None, detail, out);
            }
        }
        if end.position > self.next_line + slack::POSITION {
            let (time, detail) =
                (start.time_passing(self.next_line), "it drove off the end of its lane");
            faults.report(
                ViolationKind::Discontinuity,
                time.min(end.time),
                None,
                detail.into(),
                out,
            );
        }
    }

    /// Checks that the trajectory, which had reached `end`, goes on from `position` at `speed`.
    #[inline(always)]
    pub fn check_joint(&mut self, end: &Motion, position: f64, speed: f64, out: &mut Findings) {
        let (jump, jolt) = (position - end.position, speed - end.speed);
        if !(jump.abs() <= slack::POSITION && jolt.abs() <= slack::SPEED) {
            self.report_jump(end.time, jump, jolt, out);
        }
    }

    #[cold]
    fn report_jump(&mut self, time: f64, jump: f64, jolt: f64, out: &mut Findings) {
        let detail = format!("jumped by {jump:.4} m and {jolt:.4} m/s");
        self.faults.report(ViolationKind::Discontinuity, time, None, detail, out);
    }

    /// Checks the promise made for a stay, which ends at `now`.
    pub fn check_promise(&mut self, stay: &Stay, now: f64, out: &mut Findings) {
        let Some(&Promise { not_before, approach_by, exit_by, least_speed }) =
            stay.promise.as_deref()
        else {
            return;
        };
        let (crossed, slowest) = (stay.line_time.unwrap_or(now), stay.slowest_inside);
        let (time, detail) = if stay.line_time.is_some() && crossed < not_before - slack::TIME {
            (crossed, format!("crossed the line {:.4} s early", not_before - crossed))
        } else if crossed > approach_by + slack::TIME {
            (approach_by, format!("was {:.4} s late at the line", crossed - approach_by))
        } else if now > exit_by + slack::TIME {
            (exit_by, format!("overran its window by {:.4} s", now - exit_by))
        } else if slowest < least_speed - slack::SPEED {
            (crossed, format!("crossed at {slowest:.4} m/s, below {least_speed:.4}"))
        } else {
            return;
        };
        self.faults.report(ViolationKind::Promise, time, None, detail, out);
    }
}
