//! The checks that concern one vehicle alone: limits, continuity and promises.

use super::{Findings, slack};
use crate::kinematics::Motion;
use crate::pick::Pick;
use crate::{Model, Promise, VehicleId, ViolationKind};

/// The audit's own copy of a vehicle, built from its segments.
pub(super) struct Track {
    pub vehicle: VehicleId,
    pub class: usize,
    pub movement: usize,
    pub motion: Motion,
    /// The ratio to the vehicle ahead has been checked up to this time.
    pub checked_until: f64,
    pub promise: Option<Promise>,
    /// When it crossed the line, once a closed segment has shown that.
    pub line_time: Option<f64>,
    slowest_inside: f64,
    lane_limit: f64,
    path_limit: f64,
    acceleration: f64,
    braking: f64,
    /// The kinds already reported, one bit each: a fault is reported once for each vehicle.
    reported: u16,
}

impl Track {
    #[inline]
    pub fn new(
        vehicle: VehicleId,
        class: usize,
        movement: usize,
        motion: Motion,
        model: &Model,
    ) -> Self {
        let (kind, path) = (&model.classes[class], &model.layout.movements()[movement]);
        Track {
            vehicle,
            class,
            movement,
            motion,
            checked_until: motion.time,
            promise: None,
            line_time: None,
            slowest_inside: f64::INFINITY,
            lane_limit: kind.top_speed.min(model.layout.lanes()[path.lane].speed_limit),
            path_limit: kind.top_speed.min(path.speed_limit),
            acceleration: kind.acceleration,
            braking: kind.braking,
            reported: 0,
        }
    }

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

    /// Checks the current segment, which ends at `now`, and returns the state at its end.
    #[inline]
    pub fn close(&mut self, now: f64, out: &mut Findings) -> Motion {
        let (start, end) = (self.motion, self.motion.at(now));
        // Nearly every segment is plainly fine, and this says so in one branch.
        let is_plain = (start.acceleration >= -self.braking)
            & (start.acceleration <= self.acceleration)
            & (start.speed.lesser(end.speed) >= -slack::SPEED)
            & (start.speed.greater(end.speed) <= self.lane_limit + slack::SPEED)
            & (end.position <= slack::POSITION);
        if !is_plain && now > start.time {
            self.check_limits(start, end, out);
        }
        end
    }

    fn check_limits(&mut self, start: Motion, end: Motion, out: &mut Findings) {
        if !(-self.braking - slack::ACCELERATION..=self.acceleration + slack::ACCELERATION)
            .contains(&start.acceleration)
        {
            let detail = format!(
                "{:.3} m/s² is outside -{} to {}",
                start.acceleration, self.braking, self.acceleration
            );
            self.report(ViolationKind::Acceleration, start.time, None, detail, out);
        }
        self.check_speed(&start, self.lane_limit, out);
        self.check_speed(&end, self.lane_limit, out);
        if end.position > slack::POSITION {
            let first = start.at(start.time_passing(0.0).min(end.time));
            self.line_time.get_or_insert(first.time);
            self.check_speed(&first, self.path_limit, out);
            self.check_speed(&end, self.path_limit, out);
            self.slowest_inside = self.slowest_inside.min(first.speed).min(end.speed);
        }
    }

    #[inline]
    fn check_speed(&mut self, state: &Motion, limit: f64, out: &mut Findings) {
        if !(-slack::SPEED..=limit + slack::SPEED).contains(&state.speed) {
            let detail = format!("{:.3} m/s is outside 0 to {limit:.3}", state.speed);
            self.report(ViolationKind::Speed, state.time, None, detail, out);
        }
    }

    /// Checks that the trajectory, which had reached `end`, goes on from `position` at `speed`.
    #[inline]
    pub fn check_joint(&mut self, end: &Motion, position: f64, speed: f64, out: &mut Findings) {
        let joined = (position - end.position).abs() <= slack::POSITION
            && (speed - end.speed).abs() <= slack::SPEED;
        if !joined {
            let detail = format!(
                "jumped by {:.4} m and {:.4} m/s",
                position - end.position,
                speed - end.speed
            );
            self.report(ViolationKind::Discontinuity, end.time, None, detail, out);
        }
    }

    /// Checks the promise against the trajectory, which ends at `now`.
    #[inline]
    pub fn check_promise(&mut self, now: f64, out: &mut Findings) {
        let Some(promise) = self.promise else { return };
        let crossed = self.line_time.unwrap_or(now);
        let (time, detail) =
            if self.line_time.is_some() && crossed < promise.not_before - slack::TIME {
                (crossed, format!("crossed the line {:.4} s early", promise.not_before - crossed))
            } else if crossed > promise.approach_by + slack::TIME {
                (
                    promise.approach_by,
                    format!("was {:.4} s late at the line", crossed - promise.approach_by),
                )
            } else if now > promise.exit_by + slack::TIME {
                (promise.exit_by, format!("overran its window by {:.4} s", now - promise.exit_by))
            } else if self.slowest_inside < promise.least_speed - slack::SPEED {
                (
                    crossed,
                    format!(
                        "crossed at {:.4} m/s, below {:.4}",
                        self.slowest_inside, promise.least_speed
                    ),
                )
            } else {
                return;
            };
        self.report(ViolationKind::Promise, time, None, detail, out);
    }
}
