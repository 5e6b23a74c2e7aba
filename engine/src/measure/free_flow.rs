//! The fastest trip that a vehicle could have made alone, from which its delay is measured.

use crate::math::{Pick, tolerance};
use crate::{CrossingRecord, Limits};

/// A junction that a vehicle has left, in the positions of its own trajectory.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Passage {
    pub line: f64,
    /// Where the vehicle's front is when its rear leaves.
    pub exit: f64,
    /// The vehicle's top speed on the link before it, and across it.
    pub link_speed: f64,
    pub crossing_speed: f64,
    /// Its delay is known only once the whole way is.
    pub record: CrossingRecord,
}

/// A stretch with one speed limit. It starts where the one before ends.
#[derive(Clone, Copy)]
struct Stretch {
    end: f64,
    limit: f64,
    /// The highest speed at its end from which every later limit can be kept.
    end_speed: f64,
    ends_at_exit: bool,
}

/// Works out delays. It is kept from trip to trip to spare an allocation.
#[derive(Clone, Default)]
pub(crate) struct FreeFlow {
    stretches: Vec<Stretch>,
}

impl FreeFlow {
    /// Gives each passage its delay, and returns the least time to `end`. The trip starts at a
    /// time, a position and a speed, and `beyond` holds after the last junction.
    pub fn measure(
        &mut self,
        (start_time, mut position, mut speed): (f64, f64, f64),
        passages: &mut [Passage],
        end: f64,
        beyond: Limits,
    ) -> f64 {
        self.cut(passages, end, beyond.top_speed);
        self.cap_end_speeds(beyond.braking);
        let mut records = passages.iter_mut().map(|passage| &mut passage.record);
        let (mut time, mut last_exit, mut last_time) = (0.0, start_time, 0.0);
        for &Stretch { end, limit, end_speed, ends_at_exit } in &self.stretches {
            if end > position {
                let limits = Limits { top_speed: limit, crossing_speed: end_speed, ..beyond };
                let (span, speed_then) = limits.fastest(end - position, speed);
                (position, speed, time) = (end, speed_then, time + span);
            }
            if ends_at_exit && let Some(record) = records.next() {
                record.delay = delay(record.exit_time - last_exit, time - last_time);
                (last_exit, last_time) = (record.exit_time, time);
            }
        }
        time
    }

    /// Cuts the way at every line and exit. On a short link a vehicle is in two junctions at once.
    fn cut(&mut self, passages: &[Passage], trip_end: f64, last_limit: f64) {
        self.stretches.clear();
        let (mut entered, mut left) = (0, 0);
        while let Some(oldest) = passages.get(left) {
            let next = passages.get(entered);
            let (line, limit) =
                next.map_or((f64::INFINITY, last_limit), |next| (next.line, next.link_speed));
            let inside = passages[left..entered].iter().map(|inside| inside.crossing_speed);
            let limit = inside.fold(limit, f64::lesser);
            let (end, ends_at_exit) =
                (line.lesser(oldest.exit).lesser(trip_end), oldest.exit <= line);
            self.stretches.push(Stretch { end, limit, end_speed: limit, ends_at_exit });
            *if ends_at_exit { &mut left } else { &mut entered } += 1;
        }
        if self.stretches.last().is_none_or(|last| last.end < trip_end) {
            let (end, limit) = (trip_end, last_limit);
            self.stretches.push(Stretch { end, limit, end_speed: limit, ends_at_exit: false });
        }
    }

    fn cap_end_speeds(&mut self, braking: f64) {
        for index in (1..self.stretches.len()).rev() {
            let (next, own) = (self.stretches[index], &mut self.stretches[index - 1]);
            let slowing = next.end_speed * next.end_speed + 2.0 * braking * (next.end - own.end);
            own.end_speed = own.limit.lesser(next.limit).lesser(slowing.sqrt());
        }
    }
}

/// How much longer than `fastest` something took, apart from rounding.
pub(crate) fn delay(duration: f64, fastest: f64) -> f64 {
    let delay = duration - fastest;
    if delay.abs() <= tolerance::TIME { 0.0 } else { delay }
}

#[cfg(test)]
mod tests {
    use super::*;

    const TURNING: Limits =
        Limits { top_speed: 20.0, crossing_speed: 10.0, acceleration: 2.0, braking: 5.0 };

    fn passage([line, exit]: [f64; 2], crossing_speed: f64, exit_time: f64) -> Passage {
        let record = CrossingRecord {
            vehicle: 0,
            junction: 0,
            movement: 0,
            group: None,
            approach_time: 0.0,
            approach_speed: 0.0,
            exit_time,
            delay: f64::NAN,
            stops: 0,
            waiting_time: 0.0,
            halt_time: None,
            by_rule: false,
        };
        Passage { line, exit, link_speed: 20.0, crossing_speed, record }
    }

    #[test]
    fn one_junction_takes_the_time_of_the_closed_form() {
        let mut passages = [passage([0.0, 16.0], 10.0, 20.0)];
        let whole = FreeFlow::default().measure((0.0, -205.0, 10.0), &mut passages, 16.0, TURNING);
        assert!((whole - TURNING.fastest_trip(205.0, 10.0, 16.0)).abs() < 1e-12);
        assert_eq!(passages[0].record.delay, 20.0 - whole);
    }

    #[test]
    fn a_slow_turn_just_past_a_fast_junction_is_braked_for_before_both() {
        // 4.1 s over 82 m, 2 s braking over 30 m, 2 s across, and 5 s to regain the limit.
        let mut passages = [passage([0.0, 14.0], 20.0, 6.3), passage([12.0, 32.0], 10.0, 9.1)];
        let whole = FreeFlow::default().measure((0.0, -100.0, 20.0), &mut passages, 107.0, TURNING);
        assert!(passages[0].record.delay == 0.0 && (passages[1].record.delay - 1.0).abs() < 1e-12);
        assert!((whole - 13.1).abs() < 1e-12);
    }
}
