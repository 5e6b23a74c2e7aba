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
        if touched.len() <= 1 {
            return touched.pop();
        }
        let lowest = (0..touched.len()).min_by_key(|&index| touched[index])?;
        Some(touched.swap_remove(lowest))
    }

    /// Attends to each of a lane's cars that is due, from the front, and notes when the next is.
    #[inline]
    fn scan(&mut self, lane: usize, sink: &mut dyn Sink) {
        self.road.lanes[lane].next_switch = f64::INFINITY;
        let (mut index, mut next_switch) = (0, f64::INFINITY);
        while let Some(&slot) = self.road.lanes[lane].cars.get(index) {
            let due = self.road.due[slot];
            if due.time <= self.now {
                self.attend(slot, lane, sink);
                while let Some(follower) = self.stirred.pop() {
                    self.attend(follower, lane, sink);
                }
            } else if due.lane == lane {
                next_switch = due.time.lesser(next_switch);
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

    /// Nearly every vehicle has one leader or none, and those cases are compiled without loops.
    #[inline(always)]
    fn drive(&mut self, slot: Slot, sink: &mut dyn Sink) {
        let (road, now) = (&mut self.road, self.now);
        let car = &road.cars[slot];
        let current = car.motion.at(now);
        let tuning = if car.is_automated { &road.tuning } else { &road.human_tuning };
        let choice = match (&car.places[..], car.lets_in) {
            _ if car.planned.is_some() => road.cars[slot].decide(current, &mut [], tuning),
            ([Place { ahead: None, .. }], None) => road.cars[slot].decide(current, &mut [], tuning),
            ([Place { ahead: Some(ahead), .. }], None) => {
                let leader = road.cars[ahead.slot].leading(&car.body, ahead.offset, now);
                road.cars[slot].decide(current, &mut [leader], tuning)
            }
            _ => self.decide_among_leaders(slot, current),
        };
        if let Some(choice) = choice {
            self.take_up(slot, &choice, &current, sink);
        }
    }

    #[inline(never)]
    fn decide_among_leaders(&mut self, slot: Slot, current: Motion) -> Option<Choice> {
        let road = &mut self.road;
        road.list_leaders(&road.cars[slot], self.now, &mut self.leaders);
        let tuning = if road.cars[slot].is_automated { &road.tuning } else { &road.human_tuning };
        match &mut self.leaders[..] {
            // One vehicle is often ahead in both of the lanes that a car is in.
            &mut [only] => road.cars[slot].decide(current, &mut [only], tuning),
            leaders => road.cars[slot].decide(current, leaders, tuning),
        }
    }

    /// Starts a new segment, unless the choice only restates the current one.
    #[inline(always)]
    fn take_up(&mut self, slot: Slot, choice: &Choice, current: &Motion, sink: &mut dyn Sink) {
        let car = &mut self.road.cars[slot];
        let has_changed = !choice.continues(current);
        let is_halted = choice.mode == Mode::Stopping && choice.motion.speed == 0.0;
        if !has_changed && choice.mode == car.mode {
            // One that changes lanes at rest has halted in its new lane too.
            if is_halted && car.itinerary.is_some() && car.last().since == self.now {
                self.note_halt(slot);
            }
            return;
        }
        if let Some(segment) = car.close_segment(self.now) {
            sink.segment(&segment);
            self.totals.events += 1;
        }
        (car.motion, car.mode) = (choice.motion, choice.mode);
        if is_halted {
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
