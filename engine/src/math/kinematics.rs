//! Closed-form motion of one vehicle.

use crate::math::Pick;
use crate::math::Quadratic;
use crate::math::tolerance;

/// A state, and the constant acceleration held from it.
#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
pub(crate) struct Motion {
    pub time: f64,
    pub position: f64,
    pub speed: f64,
    pub acceleration: f64,
}

impl Motion {
    /// The same motion, described from `time`.
    #[inline]
    pub fn at(&self, time: f64) -> Motion {
        let elapsed = time - self.time;
        let speed = self.speed + self.acceleration * elapsed;
        Motion {
            time,
            position: self.position + 0.5 * (self.speed + speed) * elapsed,
            speed,
            ..*self
        }
    }

    /// The same motion, with `offset` added to its positions.
    #[inline]
    pub fn shifted(self, offset: f64) -> Motion {
        Motion { position: self.position + offset, ..self }
    }

    /// Whether it is at rest, and stays so.
    #[inline]
    pub fn is_still(&self) -> bool {
        self.speed <= tolerance::SPEED && self.acceleration <= 0.0
    }

    /// The same motion, without what rounding leaves of its speed or braking at rest.
    #[inline]
    pub fn settled(self) -> Motion {
        if self.is_still() { Motion { speed: 0.0, acceleration: 0.0, ..self } } else { self }
    }

    /// Where it stands, or will if it brakes on; infinity if it does neither.
    #[inline]
    pub fn resting_place(&self) -> f64 {
        if self.acceleration < 0.0 {
            self.position - 0.5 * self.speed * self.speed / self.acceleration
        } else if self.is_still() {
            self.position
        } else {
            f64::INFINITY
        }
    }

    /// Position against time since `self.time`.
    #[inline]
    pub fn path(&self) -> Quadratic {
        Quadratic::new(self.position, self.speed, 0.5 * self.acceleration)
    }

    /// Where braking would stop it, against time, given the stopping distance per squared speed.
    #[inline]
    pub fn reach(&self, stop: f64) -> Quadratic {
        self.path() + Quadratic::square(self.speed, self.acceleration) * stop
    }

    /// When it passes `position`; infinity if never. Coming to rest there is not passing it.
    #[inline]
    pub fn time_passing(&self, position: f64) -> f64 {
        let distance = position - self.position;
        if distance < -tolerance::POSITION {
            return self.time;
        }
        let distance = distance.greater(0.0);
        let squared_speed = self.speed * self.speed + 2.0 * self.acceleration * distance;
        if self.acceleration <= 0.0
            && (self.speed <= 0.0
                || squared_speed <= -2.0 * self.acceleration * tolerance::POSITION)
        {
            f64::INFINITY
        } else if distance == 0.0 {
            self.time
        } else {
            self.time + 2.0 * distance / (self.speed + squared_speed.sqrt())
        }
    }
}

/// What a vehicle may do on its way to the stop line. Units are SI.
#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
#[non_exhaustive]
pub struct Limits {
    /// The highest speed before the line.
    pub top_speed: f64,
    /// The highest speed at the line; no more than `top_speed`.
    pub crossing_speed: f64,
    /// The greatest acceleration.
    pub acceleration: f64,
    /// The greatest deceleration, as a positive number.
    pub braking: f64,
}

impl Limits {
    /// These limits, with the speeds and acceleration held to `cap`'s. Braking is never capped,
    /// because safety counts on it.
    #[inline]
    pub fn capped_by(self, cap: Limits) -> Limits {
        Limits {
            top_speed: self.top_speed.lesser(cap.top_speed),
            crossing_speed: self.crossing_speed.lesser(cap.crossing_speed),
            acceleration: self.acceleration.lesser(cap.acceleration),
            braking: self.braking,
        }
    }

    /// The distance in which full braking stops a vehicle that is doing `speed`.
    #[inline]
    pub fn stopping_distance(&self, speed: f64) -> f64 {
        speed * speed / (2.0 * self.braking)
    }

    /// The least time in which a lone vehicle doing `speed` covers the `distance` to the line.
    #[inline]
    pub fn fastest_approach(&self, distance: f64, speed: f64) -> f64 {
        self.fastest(distance, speed).0
    }

    /// The least time in which a lone vehicle reaches the line and then covers `beyond`.
    pub(crate) fn fastest_trip(&self, distance: f64, speed: f64, beyond: f64) -> f64 {
        let (approach, speed_at_line) = self.fastest(distance, speed);
        approach
            + Limits { top_speed: self.crossing_speed, ..*self }.fastest(beyond, speed_at_line).0
    }

    /// The highest speed at which a vehicle can reach the line if it must take `duration` over it.
    pub(crate) fn speed_after(&self, duration: f64, distance: f64, speed: f64) -> f64 {
        let Limits { acceleration: a, braking: b, .. } = *self;
        let from_rest = (2.0 * a * (distance - self.stopping_distance(speed)).greater(0.0)).sqrt();
        // Otherwise it has no time to stop. It brakes, and speeds up for the rest of the way.
        let spare = distance - speed * duration + 0.5 * b * duration * duration;
        let rising = (2.0 * spare.greater(0.0) / (a + b)).sqrt();
        let has_time_to_stop = duration >= speed / b + from_rest / a;
        let at_line =
            if has_time_to_stop { from_rest } else { speed - b * duration + (a + b) * rising };
        at_line.greater(0.0).lesser(self.fastest(distance, speed).1)
    }

    /// The time and the final speed of the fastest run over `distance`.
    #[inline]
    pub(crate) fn fastest(&self, distance: f64, speed: f64) -> (f64, f64) {
        let Limits { top_speed, crossing_speed, acceleration: a, braking: b } = *self;
        if speed == crossing_speed && speed == top_speed {
            return (distance / speed, speed);
        }
        let flat_out = speed * speed + 2.0 * a * distance;
        if flat_out <= crossing_speed * crossing_speed {
            return ((flat_out.sqrt() - speed) / a, flat_out.sqrt());
        }
        let peak = ((b * flat_out + a * crossing_speed * crossing_speed) / (a + b))
            .sqrt()
            .lesser(top_speed);
        let rate = if peak >= speed { a } else { -b };
        let (first, last) = ((peak - speed) / rate, (peak - crossing_speed) / b);
        let level = distance - 0.5 * (speed + peak) * first - 0.5 * (peak + crossing_speed) * last;
        (first + last + level.greater(0.0) / peak, crossing_speed)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const TURNING: Limits =
        Limits { top_speed: 20.0, crossing_speed: 10.0, acceleration: 2.0, braking: 5.0 };

    #[test]
    fn the_fastest_approach_speeds_up_cruises_and_slows_for_the_turn() {
        // 5 s over 75 m, 5 s over 100 m, 2 s over 30 m.
        assert!((TURNING.fastest_approach(205.0, 10.0) - 12.0).abs() < 1e-12);
        // Too short to reach the turn's limit: 3 s over 9 m, then 2 s more to 10 m/s and 1 s at it.
        assert!((TURNING.fastest_trip(9.0, 0.0, 26.0) - 6.0).abs() < 1e-12);
    }

    #[test]
    fn stopping_on_a_point_is_not_passing_it() {
        let stopping = Motion { time: 1.0, position: -8.0, speed: 8.0, acceleration: -4.0 };
        assert_eq!(stopping.time_passing(0.0), f64::INFINITY);
        assert_eq!(stopping.time_passing(-2.0), 2.0);
    }
}
