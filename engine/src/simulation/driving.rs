//! Having vehicles choose their motion again, and passing each change back to those who follow.

use super::Simulation;
use crate::control::Choice;
use crate::kinematics::Motion;
use crate::pick::Pick;
use crate::place::{Place, Slot};
use crate::{Event, Handle, Mode, Sink};

impl Simulation {
    /// Brings every touched lane up to date, lowest first, and queues its next event.
    #[inline]
    pub(super) fn settle(&mut self, sink: &mut dyn Sink) {
        while let Some(lane) = self.take_touched() {
            if self.road.lanes[lane].next_switch <= self.now {
                self.scan(lane, sink);
            }
            self.road.lanes[lane].is_touched = false;
            let (time, kind) = self.road.next_event(lane, self.now);
            self.queue.set_lane(lane, time, kind);
            while let Some((junction, handle)) = self.halted.pop() {
                if let Some(vehicle) = self.view_at(junction).vehicle(handle) {
                    self.tell_policy(junction, Event::Halted(&vehicle), sink);
                }
            }
            if self.watchdog.is_spinning() {
                // The next step ends the run, with a diagnosis.
                return self.queue.set_lane(lane, self.now, crate::EventKind::ModeSwitch);
            }
        }
    }

    #[inline]
    fn take_touched(&mut self) -> Option<usize> {
        let touched = &mut self.road.touched;
        let lowest = (0..touched.len()).min_by_key(|&index| touched[index])?;
        Some(touched.swap_remove(lowest))
    }

    /// Attends to each of a lane's cars that is due, from the front, and notes when the next is.
    #[inline]
    fn scan(&mut self, lane: usize, sink: &mut dyn Sink) {
        self.road.lanes[lane].next_switch = f64::INFINITY;
        let (mut index, mut next_switch) = (0, f64::INFINITY);
        while let Some(&slot) = self.road.lanes[lane].cars.get(index) {
            if self.road.due[slot] <= self.now {
                self.attend(slot, lane, sink);
                while let Some(follower) = self.stirred.pop() {
                    self.attend(follower, lane, sink);
                }
            } else {
                next_switch = self.road.due[slot].lesser(next_switch);
            }
            index += 1;
        }
        let state = &mut self.road.lanes[lane];
        state.next_switch = next_switch.lesser(state.next_switch);
    }

    /// Lets one vehicle do all that it is due to. An errand can change how it drives, and a change
    /// of motion when its errand is due.
    #[inline]
    fn attend(&mut self, slot: Slot, scanning: usize, sink: &mut dyn Sink) {
        loop {
            let car = &self.road.cars[slot];
            if car.places.is_empty() {
                return;
            } else if car.errand_due <= self.now {
                self.run_errand(slot, sink);
            } else if car.drive_due <= self.now || car.is_stirred {
                self.drive(slot, sink);
            } else {
                return self.road.publish_due(slot, Some(scanning), self.now);
            }
        }
    }

    #[inline]
    fn drive(&mut self, slot: Slot, sink: &mut dyn Sink) {
        let (road, now) = (&mut self.road, self.now);
        let is_due = road.cars[slot].drive_due <= now;
        road.cars[slot].is_stirred = false;
        let car = &road.cars[slot];
        let current = car.motion.at(now);
        if car.planned.is_none() {
            road.list_leaders(car, now, &mut self.leaders);
        } else if !is_due {
            return;
        }
        let car = &mut road.cars[slot];
        if !is_due
            && let Some(until) = car.driver.while_clear_of(&self.leaders, &current, &road.tuning)
        {
            car.drive_due = until;
        } else if !car.errand.is_asking
            && car.last().can_claim()
            && car.driver.is_at_barrier(&current, &road.tuning)
        {
            // It asks to go on before it brakes.
            (car.errand.is_asking, car.errand_due, car.drive_due) = (true, now, now);
        } else {
            let choice = car.choose(current, &mut self.leaders, &road.tuning);
            car.drive_due = choice.until;
            self.take_up(slot, &choice, &current, sink);
        }
    }

    /// Starts a new segment, unless the choice only restates the current one.
    #[inline]
    fn take_up(&mut self, slot: Slot, choice: &Choice, current: &Motion, sink: &mut dyn Sink) {
        let car = &mut self.road.cars[slot];
        let has_changed = !choice.continues(current);
        if !has_changed && choice.mode == car.mode {
            // One that changes lanes at rest has halted in its new lane too.
            let is_new_here = car.itinerary.is_some() && car.last().since == self.now;
            if is_new_here && car.mode == Mode::Stopping && car.motion.speed == 0.0 {
                self.note_halt(slot);
            }
            return;
        }
        if let Some(segment) = car.close_segment(self.now) {
            sink.segment(&segment);
            self.totals.events += 1;
        }
        (car.motion, car.mode) = (choice.motion, choice.mode);
        if car.mode == Mode::Stopping && car.motion.speed == 0.0 {
            self.note_halt(slot);
        }
        self.audit.segment(slot, choice.motion, &self.road.map);
        if has_changed {
            self.pass_on_change(slot);
        }
    }

    /// A policy hears of a halt at its own stopping point, or at the line of a closed movement.
    fn note_halt(&mut self, slot: Slot) {
        let car = &self.road.cars[slot];
        let (Some(hop), place) = (self.road.hop(car), car.last()) else { return };
        let is_untold = !place.order.is_given && hop.rule.is_none();
        if place.order.stop_at.is_some() || is_untold {
            let lane = self.road.map.layout(hop.junction).movements()[hop.way.movement].lane;
            self.halted.push((hop.junction, Handle { lane, ticket: place.ticket }));
        }
    }

    /// Tells all who care that a vehicle's motion has changed: its followers, those who watch its
    /// lanes, and its own errand.
    #[inline]
    fn pass_on_change(&mut self, slot: Slot) {
        let (road, now) = (&mut self.road, self.now);
        for index in 0..road.cars[slot].places.len() {
            let Place { lane, behind, .. } = road.cars[slot].places[index];
            self.stirred.extend(
                behind.filter(|&it| !std::mem::replace(&mut road.cars[it].is_stirred, true)),
            );
            road.wake_watchers(lane, now);
        }
        let car = &mut road.cars[slot];
        if car.itinerary.is_some() && car.motion.acceleration < 0.0 {
            car.places[0].is_disturbed = true;
            let looks_again = car.mode == Mode::Following && !car.errand.has_looked;
            if looks_again && road.map.links[car.last().link].lanes.len() > 1 {
                (car.errand.has_looked, car.errand.wants_lane, car.has_errand) = (true, true, true);
            }
        }
        if car.has_errand {
            car.errand_due = now;
            if let Some(helper) = car.errand.helper {
                road.cars[helper].is_stirred = true;
                self.stirred.push(helper);
            }
        }
    }
}
