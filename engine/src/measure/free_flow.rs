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
    pub exit_speed: f64,
    /// What its turn costs a lone vehicle, if a stop sign would have had it slow all the same.
    pub slowing_for_turn: f64,
    /// Its delay is known only once the whole way is.
    pub record: CrossingRecord,
}

/// Where a trip ends, and what holds after its last junction.
#[derive(Clone, Copy)]
pub(crate) struct Goal {
    pub end: f64,
    pub limits: Limits,
    /// Whether the vehicle would drive on from there, and so regain its speed.
    pub runs_on: bool,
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

impl Stretch {
    /// The time and the final speed of the fastest run to its end.
    #[inline]
    fn fastest(&self, position: f64, speed: f64, rates: Limits) -> (f64, f64) {
        let limits = Limits { top_speed: self.limit, crossing_speed: self.end_speed, ..rates };
        limits.fastest(self.end - position, speed)
    }
}

/// Works out delays. It is kept from trip to trip to spare an allocation.
#[derive(Clone, Default)]
pub(crate) struct FreeFlow {
    stretches: Vec<Stretch>,
}

impl FreeFlow {
    /// Gives each passage its delays. Returns the least time to the goal, and what regaining speed
    /// after the last junction would add to a delay beyond it. The trip starts at a time, a position
    /// and a speed.
    pub fn measure(
        &mut self,
        (start_time, mut position, mut speed): (f64, f64, f64),
        passages: &mut [Passage],
        goal: Goal,
    ) -> (f64, f64) {
        self.cut(passages, goal.end, goal.limits.top_speed);
        self.cap_end_speeds(goal.limits.braking);
        let mut passages = passages.iter_mut();
        let (mut time, mut last_exit, mut last_time) = (0.0, start_time, 0.0);
        let mut regaining = 0.0;
        for (index, stretch) in self.stretches.iter().enumerate() {
            if stretch.end > position {
                let (span, speed_then) = stretch.fastest(position, speed, goal.limits);
                (position, speed, time) = (stretch.end, speed_then, time + span);
            }
            if stretch.ends_at_exit
                && let Some(Passage { record, exit_speed, slowing_for_turn, .. }) = passages.next()
            {
                let (taken, fastest) = (record.exit_time - last_exit, time - last_time);
                let own = self.regaining(index + 1, position, [*exit_speed, speed], goal);
                record.delay = delay(taken, fastest);
                record.control_delay = delay(taken + own - regaining + *slowing_for_turn, fastest);
                (last_exit, last_time, regaining) = (record.exit_time, time, own);
            }
        }
        (time, if goal.runs_on { regaining } else { 0.0 })
    }

    /// How much longer the rest of the way takes from the first of two speeds than from the second.
    #[inline]
    fn regaining(&self, from: usize, mut position: f64, mut speeds: [f64; 2], goal: Goal) -> f64 {
        let mut lost = 0.0;
        for stretch in &self.stretches[from..] {
            if (speeds[0] - speeds[1]).abs() <= tolerance::SPEED {
                return lost;
            }
            if stretch.end > position {
                let [slow, free] = speeds.map(|it| stretch.fastest(position, it, goal.limits));
                (position, speeds, lost) = (stretch.end, [slow.1, free.1], lost + slow.0 - free.0);
            }
        }
        let Limits { top_speed, acceleration, .. } = goal.limits;
        let [slow, free] = speeds.map(|speed| (top_speed - speed) * (top_speed - speed));
        lost + if goal.runs_on { (slow - free) / (2.0 * acceleration * top_speed) } else { 0.0 }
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

/// The time lost in slowing to the crossing speed, holding it for `distance`, and regaining the
/// lower of the speeds before and `beyond`.
pub(crate) fn turning_loss(limits: Limits, beyond: f64, distance: f64) -> f64 {
    let (fast, slow) = (limits.top_speed.lesser(beyond), limits.crossing_speed);
    let changing = (fast - slow) * (fast - slow) / (2.0 * fast);
    changing / limits.braking + changing / limits.acceleration + distance / slow - distance / fast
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
            control_delay: f64::NAN,
            stops: 0,
            waiting_time: 0.0,
            halt_time: None,
            by_rule: false,
            queue_head: None,
            spillback_share: 0.0,
        };
        Passage {
            line,
            exit,
            link_speed: 20.0,
            crossing_speed,
            exit_speed: crossing_speed,
            slowing_for_turn: 0.0,
            record,
        }
    }

    fn measure(start: (f64, f64, f64), passages: &mut [Passage], end: f64) -> (f64, f64) {
        FreeFlow::default().measure(start, passages, Goal { end, limits: TURNING, runs_on: true })
    }

    #[test]
    fn regaining_speed_is_charged_to_the_junction_that_took_it() {
        // It leaves the first 3 s late at 10 m/s, and loses 1.25 s more on the way back to 20 m/s.
        let first = Passage { exit_speed: 10.0, ..passage([0.0, 20.0], 20.0, 9.0) };
        let mut passages = [first, passage([200.0, 220.0], 20.0, 20.25)];
        let (_, regaining) = measure((0.0, -100.0, 20.0), &mut passages, 220.0);
        let delays = passages.map(|it| (it.record.delay, it.record.control_delay));
        assert_eq!((delays, regaining), ([(3.0, 4.25), (1.25, 0.0)], 0.0));
        assert_eq!(measure((0.0, -100.0, 20.0), &mut [first], 20.0), (6.0, 1.25));
    }

    #[test]
    fn one_junction_takes_the_time_of_the_closed_form() {
        let mut passages = [passage([0.0, 16.0], 10.0, 20.0)];
        let (whole, _) = measure((0.0, -205.0, 10.0), &mut passages, 16.0);
        assert!((whole - TURNING.fastest_trip(205.0, 10.0, 16.0)).abs() < 1e-12);
        assert_eq!(passages[0].record.delay, 20.0 - whole);
    }

    #[test]
    fn a_slow_turn_just_past_a_fast_junction_is_braked_for_before_both() {
        // 4.1 s over 82 m, 2 s braking over 30 m, 2 s across, and 5 s to regain the limit.
        let mut passages = [passage([0.0, 14.0], 20.0, 6.3), passage([12.0, 32.0], 10.0, 9.1)];
        let (whole, _) = measure((0.0, -100.0, 20.0), &mut passages, 107.0);
        assert!(passages[0].record.delay == 0.0 && (passages[1].record.delay - 1.0).abs() < 1e-12);
        assert!((whole - 13.1).abs() < 1e-12);
    }
}
