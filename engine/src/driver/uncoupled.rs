//! The paper's uncoupled controller: what a vehicle would do with the road to itself.

use crate::math::Pick;
use crate::math::Quadratic;
use crate::math::tolerance;
use crate::math::{Limits, Motion};

/// Be at the line at `time`, doing at least `speed`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Deadline {
    pub time: f64,
    pub speed: f64,
}

/// Drive as fast as the limits allow, or no faster than a deadline needs.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Aim {
    pub limits: Limits,
    /// Where the crossing speed and the deadline apply.
    pub line: f64,
    pub deadline: Option<Deadline>,
}

impl Aim {
    /// The acceleration wanted now. A speed within rounding of its target is snapped to it.
    #[inline(always)]
    pub fn acceleration(&self, state: &mut Motion) -> f64 {
        let flat_out = self.flat_out(state);
        let Some(deadline) = self.deadline else { return flat_out };
        let cruise = self.cruise(deadline, state);
        if cruise.time <= tolerance::TIME {
            return flat_out;
        }
        let wanted = if cruise.shortfall.abs() <= tolerance::POSITION {
            0.0
        } else if cruise.shortfall.abs() <= tolerance::SPEED * cruise.time && cruise.time > 1.0 {
            // Over a long wait, a speed change too small for the clock to time still matters. It
            // may not pass the limit, or every step of braking would end there and be undone.
            if cruise.shortfall < 0.0 || flat_out > 0.0 {
                state.speed = (state.speed + cruise.shortfall / cruise.time).greater(0.0);
            }
            0.0
        } else if cruise.shortfall > 0.0 {
            self.limits.acceleration
        } else if state.speed > 0.0 {
            -self.limits.braking
        } else {
            0.0
        };
        wanted.lesser(flat_out)
    }

    /// How long `state.acceleration`, which is at most the wanted one, stays acceptable.
    #[inline(always)]
    pub fn lasts(&self, state: &Motion) -> f64 {
        let Limits { top_speed, crossing_speed, braking, .. } = self.limits;
        let Motion { speed, acceleration, .. } = *state;
        let mut span = if acceleration > 0.0 {
            (top_speed - speed) / acceleration
        } else if acceleration < 0.0 {
            let floor = if speed > top_speed { top_speed } else { 0.0 };
            (floor - speed) / acceleration
        } else {
            f64::INFINITY
        };
        if crossing_speed < top_speed {
            let room = self.room_to_slow(state);
            if room.value > tolerance::POSITION {
                span = span.lesser(room.first_fall());
            } else if speed > crossing_speed && acceleration <= -braking {
                span = span.lesser((speed - crossing_speed) / braking);
            }
        }
        self.deadline.map_or(span, |deadline| span.lesser(self.time_to_next_phase(deadline, state)))
    }

    fn flat_out(&self, state: &mut Motion) -> f64 {
        let Limits { top_speed, crossing_speed, acceleration, braking } = self.limits;
        let must_slow =
            crossing_speed < top_speed && self.room_to_slow(state).value <= tolerance::POSITION;
        let ceiling = if must_slow { crossing_speed } else { top_speed };
        if (state.speed - ceiling).abs() <= tolerance::SPEED {
            state.speed = ceiling;
            0.0
        } else if state.speed < ceiling {
            acceleration
        } else {
            -braking
        }
    }

    /// The distance to the line, less what braking to the crossing speed takes.
    fn room_to_slow(&self, state: &Motion) -> Quadratic {
        let excess =
            Quadratic::square(state.speed, state.acceleration) - self.limits.crossing_speed.powi(2);
        (state.path() - self.line + excess * (0.5 / self.limits.braking)) * -1.0
    }

    /// What holding the present speed, and changing to a crossing speed at the last moment, gives.
    fn cruise(&self, deadline: Deadline, state: &Motion) -> Cruise {
        let (left, distance) = (deadline.time - state.time, self.line - state.position);
        let (change, rate) = if state.speed < deadline.speed {
            (deadline.speed - state.speed, self.limits.acceleration)
        } else if state.speed > self.limits.crossing_speed {
            (self.limits.crossing_speed - state.speed, -self.limits.braking)
        } else {
            return Cruise { time: left, shortfall: distance - state.speed * left };
        };
        let changing = change / rate;
        Cruise {
            time: left - changing,
            shortfall: distance - state.speed * left - 0.5 * change * changing,
        }
    }

    /// When the cruise speed is reached, or the cruise ends.
    ///
    /// The shortfall changes at `-acceleration × cruise time`, and the cruise time is linear in
    /// time until the speed passes a bound on the crossing speed, so each stretch is a quadratic.
    fn time_to_next_phase(&self, deadline: Deadline, state: &Motion) -> f64 {
        let Cruise { mut time, mut shortfall } = self.cruise(deadline, state);
        let Motion { mut speed, acceleration, .. } = *state;
        if time <= tolerance::TIME {
            return f64::INFINITY;
        }
        if acceleration == 0.0 {
            let on_plan = shortfall <= tolerance::POSITION;
            let changes_speed =
                speed == 0.0 || speed < deadline.speed || speed > self.limits.crossing_speed;
            return if on_plan && (changes_speed || shortfall < -tolerance::POSITION) {
                time
            } else {
                f64::INFINITY
            };
        }
        if acceleration < 0.0 && shortfall >= -tolerance::POSITION {
            // Held back by a leader: it only falls further behind its plan.
            return f64::INFINITY;
        }
        let (low, high) = (deadline.speed, self.limits.crossing_speed);
        let (below, above) = (
            acceleration / self.limits.acceleration - 1.0,
            -acceleration / self.limits.braking - 1.0,
        );
        let stretches = if acceleration > 0.0 {
            [(low, below), (high, -1.0), (f64::INFINITY, above)]
        } else {
            [(high, above), (low, -1.0), (0.0, below)]
        };
        let mut elapsed = 0.0;
        for (end_speed, time_slope) in stretches {
            if (end_speed - speed) * acceleration <= 0.0 {
                continue;
            }
            let span = (end_speed - speed) / acceleration;
            let curve =
                Quadratic::new(shortfall, -acceleration * time, -0.5 * acceleration * time_slope);
            let reached = (curve * acceleration.signum()).first_fall();
            let out_of_time = if time_slope < 0.0 { time / -time_slope } else { f64::INFINITY };
            if reached <= span.lesser(out_of_time) {
                return elapsed + reached;
            }
            if out_of_time <= span {
                return if acceleration < 0.0 { elapsed + out_of_time } else { f64::INFINITY };
            }
            (elapsed, speed, shortfall, time) =
                (elapsed + span, end_speed, curve.at(span), time + time_slope * span);
        }
        f64::INFINITY
    }
}

#[derive(Clone, Copy)]
struct Cruise {
    /// How long the speed is held. At or below zero, only driving flat out is left.
    time: f64,
    /// How far short of the line the vehicle would be at the deadline.
    shortfall: f64,
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_vehicle_that_is_barely_late_does_not_pass_its_limit() {
        let limits = crate::Model::paper().limits(0, 0);
        let aim = Aim { limits, line: 0.0, deadline: Some(Deadline { time: 10.0, speed: 10.0 }) };
        let position = -10.0 * (limits.top_speed + 0.5 * tolerance::SPEED);
        let mut state = Motion { time: 0.0, position, speed: limits.top_speed, acceleration: 0.0 };
        assert_eq!((aim.acceleration(&mut state), state.speed), (0.0, limits.top_speed));
    }
}
