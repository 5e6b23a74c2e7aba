//! What is added up along a trip: fuel, stops and waiting.

use crate::fuel::Consumption;
use crate::kinematics::Motion;
use crate::pick::Pick;

/// At or below this speed, in m/s, a vehicle counts as standing. It is SUMO's threshold too.
const STANDING: f64 = 0.1;

/// Standing, over a trip or a part of one.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Halts {
    pub stops: u32,
    pub waiting_time: f64,
    /// When it first stood.
    pub first: Option<f64>,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Meter {
    /// The paper's fuel: the integral of |acceleration|.
    pub fuel: f64,
    pub millilitres: f64,
    /// Over the parts of the trip that have been taken off with [`Meter::take_part`].
    earlier: Halts,
    part: Halts,
    is_standing: bool,
    halts_counted_until: f64,
}

impl Meter {
    /// A vehicle that sets off from rest has not thereby stopped.
    #[inline]
    pub fn new(time: f64, arrival_speed: f64, entry_speed: f64) -> Self {
        Meter {
            fuel: arrival_speed - entry_speed,
            millilitres: 0.0,
            earlier: Halts::default(),
            part: Halts::default(),
            is_standing: arrival_speed <= STANDING,
            halts_counted_until: time,
        }
    }

    /// Adds a segment that ends `now`.
    #[inline]
    pub fn add(&mut self, motion: &Motion, now: f64, consumption: &Consumption) {
        let span = now - motion.time;
        self.fuel += motion.acceleration.abs() * span;
        self.millilitres += consumption.millilitres(motion.speed, motion.acceleration, span);
        self.count_halts(motion, now);
    }

    /// The halts since this was last called, with those of `motion` up to `now`.
    #[inline]
    pub fn take_part(&mut self, motion: &Motion, now: f64) -> Halts {
        self.count_halts(motion, now);
        self.earlier = self.whole();
        std::mem::take(&mut self.part)
    }

    /// The halts of the whole trip.
    #[inline]
    pub fn whole(&self) -> Halts {
        Halts {
            stops: self.earlier.stops + self.part.stops,
            waiting_time: self.earlier.waiting_time + self.part.waiting_time,
            first: self.earlier.first.or(self.part.first),
        }
    }

    #[inline]
    fn count_halts(&mut self, motion: &Motion, now: f64) {
        let from = std::mem::replace(&mut self.halts_counted_until, now);
        let speed_at = |time: f64| motion.speed + motion.acceleration * (time - motion.time);
        let (first, last) = (speed_at(from), speed_at(now));
        if first.lesser(last) > STANDING {
            self.is_standing = false;
            return;
        }
        let threshold_time = || from + (STANDING - first) / motion.acceleration;
        let start = if first > STANDING { threshold_time() } else { from };
        let end = if last > STANDING { threshold_time() } else { now };
        if first > STANDING || !self.is_standing {
            self.part.stops += 1;
            self.part.first.get_or_insert(start);
        }
        self.part.waiting_time += end - start;
        self.is_standing = last <= STANDING;
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Build;

    #[test]
    fn one_halt_is_one_stop_however_many_segments_it_has() {
        let mut meter = Meter::new(0.0, 10.0, 10.0);
        let mut motion = Motion { time: 0.0, position: 0.0, speed: 10.0, acceleration: 0.0 };
        for (acceleration, span) in [(-2.0, 5.0), (0.0, 3.0), (0.0, 4.0), (1.0, 6.0), (-3.0, 2.0)] {
            motion.acceleration = acceleration;
            meter.add(&motion, motion.time + span, Consumption::of(Build::Car));
            motion = motion.at(motion.time + span);
        }
        let halts = meter.whole();
        assert_eq!((halts.stops, halts.first), (2, Some(4.95)));
        assert!((halts.waiting_time - (0.05 + 7.0 + 0.1 + 0.1 / 3.0)).abs() < 1e-12);
    }
}
