//! Each lane's next event.

use super::{LaneState, Road};
use crate::car::Car;
use crate::pick::Pick;
use crate::{EventKind, tolerance};

impl Road {
    /// The lane's earliest event. Kinds are tried from last to first, so the first wins a tie.
    #[inline]
    pub fn next_event(&self, lane: usize, now: f64) -> (f64, EventKind) {
        let state = &self.lanes[lane];
        let mut next = (state.next_switch, EventKind::ModeSwitch);
        let mut consider = |time: f64, kind| {
            if time.greater(now) <= next.0 {
                next = (time.greater(now), kind);
            }
        };
        if let Some(&slot) = state.cars.get(state.crossed) {
            let (car, place) = (&self.cars[slot], self.cars[slot].place_in(lane));
            if place.movement.is_some() {
                consider(passing(state, car, place.line), EventKind::Approach);
            }
        }
        if let (Some(position), true) = (state.detector, state.detected < state.announced) {
            let car = &self.cars[state.cars[state.detected]];
            let position = car.place_in(lane).line + position;
            consider(passing(state, car, position), EventKind::Detection);
        }
        if !state.backlog.is_empty() {
            consider(self.next_entry(lane, now), EventKind::Entry);
        }
        for &slot in &state.cars[..state.crossed] {
            let (car, place) = (&self.cars[slot], self.cars[slot].place_in(lane));
            consider(passing(state, car, place.line + place.exit_position), EventKind::Exit);
        }
        next
    }

    /// The index of the car that exits next.
    pub fn next_exit(&self, lane: usize) -> usize {
        let state = &self.lanes[lane];
        let inside = self.queue(lane).take(state.crossed);
        let times = inside.map(|(_, car, at)| passing(state, car, at.line + at.exit_position));
        let earlier = |first: (usize, f64), this: (usize, f64)| {
            if this.1 < first.1 { this } else { first }
        };
        times.enumerate().fold((0, f64::INFINITY), earlier).0
    }

    #[inline]
    fn next_entry(&self, lane: usize, now: f64) -> f64 {
        let state = &self.lanes[lane];
        if !self.has_plain_entry(lane) {
            return state.entry_due;
        }
        let Some(last) = state.cars.last().map(|&last| &self.cars[last]) else { return now };
        passing(state, last, self.entry_mark(lane, last, &state.backlog[0].trip))
    }
}

/// When `car` passes `position`, if that is no later than the lane's next mode switch.
#[inline(always)]
fn passing(lane: &LaneState, car: &Car, position: f64) -> f64 {
    // A plan's last segment may brake for ever, so being short of it then proves nothing if it
    // has turned back. With no next switch the state is not finite, and the test fails.
    let then = car.motion.at(lane.next_switch);
    if then.position < position - tolerance::POSITION && then.speed >= -tolerance::SPEED {
        return f64::INFINITY;
    }
    car.motion.time_passing(position)
}
