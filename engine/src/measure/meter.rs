//! What is added up along a trip: fuel, stops and waiting.

use super::fuel::Consumption;
use crate::Build;
use crate::math::Motion;
use crate::math::Pick;

/// At or below this speed, in m/s, a vehicle counts as standing. It is SUMO's threshold too.
pub(crate) const STANDING: f64 = 0.1;

/// Standing, over a trip or a part of one.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Halts {
    pub stops: u32,
    pub waiting_time: f64,
    /// When it first stood.
    pub first: Option<f64>,
}

#[derive(Clone, Copy, Debug)]
#[repr(C)]
pub(crate) struct Meter {
    /// The paper's fuel: the integral of |acceleration|.
    pub fuel: f64,
    pub millilitres: f64,
    halts_counted_until: f64,
    build: Build,
    is_standing: bool,
    /// Since the last [`Meter::take_part`].
    part: Halts,
}

impl Meter {
    /// A vehicle that sets off from rest has not thereby stopped.
    pub fn new(build: Build, arrival_speed: f64) -> Self {
        Meter {
            fuel: 0.0,
            millilitres: 0.0,
            build,
            part: Halts::default(),
            is_standing: arrival_speed <= STANDING,
            halts_counted_until: 0.0,
        }
    }

    /// The vehicle enters, having had to shed this much speed.
    pub fn enter(&mut self, time: f64, speed_lost: f64) {
        (self.halts_counted_until, self.fuel) = (time, speed_lost);
    }

    /// kg of CO₂ from a litre of its fuel.
    pub fn carbon(&self) -> f64 {
        Consumption::of(self.build).carbon
    }

    /// Adds a segment that ends `now`.
    pub fn add(&mut self, motion: &Motion, now: f64) {
        let (span, consumption) = (now - motion.time, Consumption::of(self.build));
        self.fuel += motion.acceleration.abs() * span;
        self.millilitres += consumption.millilitres(motion.speed, motion.acceleration, span);
        self.count_halts(motion, now);
    }

    /// The halts since this was last called, with those of `motion` up to `now`.
    pub fn take_part(&mut self, motion: &Motion, now: f64) -> Halts {
        self.count_halts(motion, now);
        std::mem::take(&mut self.part)
    }

    /// The halts since [`Meter::take_part`], in the segments that have ended.
    pub fn part(&self) -> Halts {
        self.part
    }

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

    #[test]
    fn one_halt_is_one_stop_however_many_segments_it_has() {
        let mut meter = Meter::new(Build::Car, 10.0);
        let mut motion = Motion { time: 0.0, position: 0.0, speed: 10.0, acceleration: 0.0 };
        for (acceleration, span) in [(-2.0, 5.0), (0.0, 3.0), (0.0, 4.0), (1.0, 6.0), (-3.0, 2.0)] {
            motion.acceleration = acceleration;
            meter.add(&motion, motion.time + span);
            motion = motion.at(motion.time + span);
        }
        let halts = meter.take_part(&motion, motion.time);
        assert_eq!((halts.stops, halts.first), (2, Some(4.95)));
        assert!((halts.waiting_time - (0.05 + 7.0 + 0.1 + 0.1 / 3.0)).abs() < 1e-12);
    }
}
