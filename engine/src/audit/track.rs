//! The checks that concern one vehicle alone: limits, continuity and promises.

use super::separation::{Separation, Size};
use super::{Findings, slack};
use crate::kinematics::Motion;
use crate::pick::Pick;
use crate::trip::Trip;
use crate::{Model, Promise, VehicleId, ViolationKind};

/// The vehicle before a track in one lane.
#[derive(Clone, Copy)]
pub(super) struct Front {
    pub track: usize,
    /// Turns its positions into the follower's.
    pub offset: f64,
    pub separation: Separation,
    /// The ratio to it has been checked up to this time.
    pub checked_until: f64,
}

/// A track's stay in one lane, and its path across that lane's junction.
#[derive(Clone)]
pub(super) struct Berth {
    pub lane: usize,
    /// The positions of the lane's start and end.
    pub start: f64,
    pub line: f64,
    /// Its junction and movement, if it is to cross.
    pub path: Option<(usize, usize)>,
    pub lane_limit: f64,
    pub path_limit: f64,
    /// Whether it is held to conflict zones, rather than to the conflict table.
    pub by_rule: bool,
    pub front: Option<Front>,
    pub behind: Option<usize>,
    pub promise: Option<Promise>,
    /// When it crossed the line, once a checked stretch has shown that.
    pub line_time: Option<f64>,
    pub slowest_inside: f64,
}

/// The audit's own copy of a vehicle, built from its segments.
#[derive(Clone)]
pub(super) struct Track {
    pub motion: Motion,
    /// Its limits have been checked up to this time.
    pub checked_until: f64,
    /// From its rear forwards. Empty once it has gone.
    pub berths: Vec<Berth>,
    pub size: Size,
    pub top_speed: f64,
    pub speed_factor: f64,
    acceleration: f64,
    pub faults: Faults,
}

/// Reports each kind of fault once for a vehicle.
#[derive(Clone)]
pub(super) struct Faults {
    pub vehicle: VehicleId,
    /// One bit a kind.
    reported: u16,
}

impl Faults {
    #[cold]
    pub fn report(
        &mut self,
        kind: ViolationKind,
        time: f64,
        other: Option<VehicleId>,
        detail: String,
        out: &mut Findings,
    ) {
        if self.reported >> kind as u16 & 1 == 0 {
            self.reported |= 1 << kind as u16;
            out.add(kind, time, Some(self.vehicle), other, detail);
        }
    }

    #[inline]
    fn check_speed(&mut self, state: &Motion, limit: f64, out: &mut Findings) {
        if !(-slack::SPEED..=limit + slack::SPEED).contains(&state.speed) {
            let detail = format!("{:.3} m/s is outside 0 to {limit:.3}", state.speed);
            self.report(ViolationKind::Speed, state.time, None, detail, out);
        }
    }
}

impl Track {
    /// `berths` is an empty list to use.
    #[inline]
    pub fn new(trip: &Trip, motion: Motion, model: &Model, berths: Vec<Berth>) -> Self {
        let class = &model.classes[trip.class];
        Track {
            motion,
            checked_until: motion.time,
            berths,
            size: Size::of(class, trip.temperament.reaction),
            top_speed: class.top_speed,
            speed_factor: trip.temperament.speed,
            acceleration: class.acceleration,
            faults: Faults { vehicle: trip.vehicle, reported: 0 },
        }
    }

    #[inline(always)]
    pub fn index_in(&self, lane: usize) -> usize {
        match &self.berths[..] {
            [_] => 0,
            berths => berths.iter().position(|berth| berth.lane == lane).unwrap_or(0),
        }
    }

    #[inline(always)]
    pub fn berth(&self, lane: usize) -> &Berth {
        &self.berths[self.index_in(lane)]
    }

    #[inline(always)]
    pub fn berth_mut(&mut self, lane: usize) -> &mut Berth {
        let index = self.index_in(lane);
        &mut self.berths[index]
    }

    /// Checks the current segment up to `now`, and returns the state then.
    #[inline(always)]
    pub fn check_until(&mut self, now: f64, out: &mut Findings) -> Motion {
        let from = std::mem::replace(&mut self.checked_until, now);
        let (start, end) = (self.motion.at(from), self.motion.at(now));
        let Some(first) = self.berths.first() else { return end };
        // Nearly every segment is plainly fine, and this says so in one branch.
        let is_plain = (start.acceleration >= -self.size.braking)
            & (start.acceleration <= self.acceleration)
            & (start.speed.lesser(end.speed) >= -slack::SPEED)
            & (start.speed.greater(end.speed) <= first.lane_limit + slack::SPEED)
            & (end.position <= first.line + slack::POSITION);
        if !is_plain && now > from {
            self.check_limits(start, end, out);
        }
        end
    }

    fn check_limits(&mut self, start: Motion, end: Motion, out: &mut Findings) {
        let (braking, faults) = (self.size.braking, &mut self.faults);
        let allowed = -braking - slack::ACCELERATION..=self.acceleration + slack::ACCELERATION;
        if !allowed.contains(&start.acceleration) {
            let detail = format!(
                "{:.3} m/s² is outside -{braking} to {}",
                start.acceleration, self.acceleration
            );
            faults.report(ViolationKind::Acceleration, start.time, None, detail, out);
        }
        let state_at = |position: f64| start.at(start.time_passing(position).min(end.time));
        for (index, berth) in self.berths.iter_mut().enumerate() {
            if index > 0 && end.position < berth.start {
                break;
            }
            let first = if index == 0 { start } else { state_at(berth.start) };
            faults.check_speed(&first, berth.lane_limit, out);
            faults.check_speed(&end, berth.lane_limit, out);
            if end.position > berth.line + slack::POSITION {
                let first = state_at(berth.line);
                berth.line_time.get_or_insert(first.time);
                faults.check_speed(&first, berth.path_limit, out);
                faults.check_speed(&end, berth.path_limit, out);
                berth.slowest_inside = berth.slowest_inside.min(first.speed).min(end.speed);
                if berth.path.is_none() {
                    let detail = "it drove off the end of its lane".into();
                    faults.report(ViolationKind::Discontinuity, first.time, None, detail, out);
                }
            }
        }
    }

    /// Checks that the trajectory, which had reached `end`, goes on from `position` at `speed`.
    #[inline]
    pub fn check_joint(&mut self, end: &Motion, position: f64, speed: f64, out: &mut Findings) {
        let (jump, jolt) = (position - end.position, speed - end.speed);
        if !(jump.abs() <= slack::POSITION && jolt.abs() <= slack::SPEED) {
            let detail = format!("jumped by {jump:.4} m and {jolt:.4} m/s");
            self.faults.report(ViolationKind::Discontinuity, end.time, None, detail, out);
        }
    }

    /// Checks the promise made for a berth, which the vehicle leaves at `now`.
    #[inline]
    pub fn check_promise(&mut self, berth: &Berth, now: f64, out: &mut Findings) {
        let Some(Promise { not_before, approach_by, exit_by, least_speed }) = berth.promise else {
            return;
        };
        let (crossed, slowest) = (berth.line_time.unwrap_or(now), berth.slowest_inside);
        let (time, detail) = if berth.line_time.is_some() && crossed < not_before - slack::TIME {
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
