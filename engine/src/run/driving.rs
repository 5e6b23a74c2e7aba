//! Having vehicles choose their motion again, and passing each change back to those who follow.

use super::Simulation;
use crate::driver::Choice;
use crate::math::{Motion, Pick};
use crate::world::{Landmark, Permit, Slot};
use crate::{Event, EventKind, Handle, Mode, Sink};

/// An event that concerns vehicles this many times over is going round a ring of them.
const CIRCLING: usize = 4096;

impl Simulation {
    /// Attends to every vehicle that an event concerns, and to those that they concern in turn.
    #[inline(never)]
    pub(super) fn settle(&mut self, sink: &mut dyn Sink) {
        let mut done = 0;
        loop {
            if let Some(&slot) = self.road.listed.get(done) {
                self.attend(slot, sink);
                done += 1;
                if done == CIRCLING {
                    self.damp_followers(true);
                }
                if !self.take_step() {
                    break;
                }
            } else if let Some((junction, handle)) = self.scratch.halted.pop() {
                self.tell_of_halt(junction, handle, sink);
            } else {
                break;
            }
        }
        self.road.listed.clear();
        if done >= CIRCLING {
            self.damp_followers(false);
        }
    }

    #[cold]
    fn damp_followers(&mut self, is_damped: bool) {
        (self.road.tuning.is_damped, self.road.human_tuning.is_damped) = (is_damped, is_damped);
    }

    #[inline(never)]
    fn tell_of_halt(&mut self, junction: usize, handle: Handle, sink: &mut dyn Sink) {
        if let Some(vehicle) = self.view_at(junction).vehicle(handle) {
            self.tell_policy(junction, Event::Halted(&vehicle), sink);
        }
    }

    /// Lets one vehicle do all that it is due to, and queues its next event. Its task can change how
    /// it drives, and a change of motion when its task is due.
    #[inline(always)]
    fn attend(&mut self, slot: Slot, sink: &mut dyn Sink) {
        let now = self.road.now;
        let car = loop {
            let car = &mut self.road.cars[slot];
            if car.task_due <= now {
                self.run_task(slot, sink);
            } else if std::mem::take(&mut car.is_stirred) || car.drive_due <= now {
                self.drive(slot, sink);
            } else {
                break car;
            }
        };
        car.is_listed = false;
        let due = car.drive_due.lesser(car.task_due);
        let passing = car.time_at_landmark(due).greater(now);
        let kind = match car.landmark {
            _ if car.first.is_none() => EventKind::Entry,
            _ if due < passing => EventKind::ModeSwitch,
            Landmark::Exit => EventKind::Exit,
            Landmark::Detector => EventKind::Detection,
            Landmark::Line => EventKind::Approach,
        };
        self.queue.set_vehicle(slot, due.lesser(passing), kind, car.lane);
    }

    /// Nearly every vehicle has one leader or none, and those cases are compiled without loops.
    #[inline(always)]
    fn drive(&mut self, slot: Slot, sink: &mut dyn Sink) {
        let (now, road) = (self.road.now, &mut self.road);
        let car = &road.cars[slot];
        let Some(place) = car.first.map(|first| &road.places[first]) else { return };
        let current = car.motion.at(now);
        let tuning = if car.is_automated { &road.tuning } else { &road.human_tuning };
        let choice = match (place.next, car.lets_in, place.ahead) {
            _ if car.planned.is_some() => road.cars[slot].keep_to_plan(current),
            _ if car.has_habits => self.decide_by_habit(slot, current),
            (None, None, None) => road.cars[slot].decide(current, &mut [], tuning),
            (None, None, Some(ahead)) => {
                let leader = road.cars[ahead.slot].leading(&car.body, place.offset, now);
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
        let (road, leaders) = (&mut self.road, &mut self.scratch.leaders);
        let car = &road.cars[slot];
        leaders.clear();
        road.each_ahead(slot, |ahead| {
            leaders.push(road.cars[ahead.slot].leading(&car.body, ahead.offset, road.now));
        });
        let tuning = if car.is_automated { &road.tuning } else { &road.human_tuning };
        match &mut leaders[..] {
            &mut [only] => road.cars[slot].decide(current, &mut [only], tuning),
            leaders => road.cars[slot].decide(current, leaders, tuning),
        }
    }

    #[inline(never)]
    fn decide_by_habit(&mut self, slot: Slot, current: Motion) -> Option<Choice> {
        let (road, sights) = (&mut self.road, &mut self.scratch.sights);
        if road.cars[slot].begins_asking(&current, &road.tuning) {
            return None;
        }
        road.settle_lag(slot, &current, sights);
        let (car, attention) = (&mut road.cars[slot], &mut road.humans[slot].attention);
        let choice =
            car.driver.choose_by_habit(current, sights, attention, car.brakes(), &road.tuning);
        car.drive_due = choice.until;
        Some(choice)
    }

    /// Starts a new segment, unless the choice only restates the current one.
    #[inline(always)]
    fn take_up(&mut self, slot: Slot, choice: &Choice, current: &Motion, sink: &mut dyn Sink) {
        let car = &mut self.road.cars[slot];
        let has_changed = !choice.continues(current);
        let is_halted = choice.mode == Mode::Stopping && choice.motion.speed == 0.0;
        if !has_changed && choice.mode == car.mode {
            // One that changes lanes at rest has halted in its new lane too.
            if is_halted && self.road.last(slot).since == current.time {
                self.note_halt(slot);
            }
            return;
        }
        if let Some(segment) = car.close_segment(current.time) {
            sink.segment(&segment);
            self.totals.events += 1;
        }
        (car.motion, car.mode) = (choice.motion, choice.mode);
        if is_halted {
            self.note_halt(slot);
        }
        self.audit.segment(slot, choice.motion, &self.road.map);
        if has_changed {
            if let Some(human) = self.road.humans.get_mut(slot.index()) {
                human.trail.add(choice.motion);
            }
            self.pass_on_change(slot);
        }
    }

    /// A policy hears of a halt at its own stopping point, or at the line of a closed movement.
    #[inline(never)]
    pub(super) fn note_halt(&mut self, slot: Slot) {
        let (Some(hop), place) = (self.road.hop(slot), self.road.last(slot)) else { return };
        let is_told =
            place.order.stop_at.is_some() || (place.permit == Permit::None && hop.rule.is_none());
        // One that is slow to start on green stands at a line that it has claimed.
        let car = &self.road.cars[slot];
        if is_told && car.driver.is_at_barrier(&car.motion.at(self.road.now), &self.road.tuning) {
            self.scratch.halted.push((hop.junction, self.road.handle(self.road.last_id(slot))));
        }
    }

    /// Tells all who care that a vehicle's motion has changed: its followers, its watchers, and its
    /// own task.
    #[inline(always)]
    fn pass_on_change(&mut self, slot: Slot) {
        let road = &mut self.road;
        let (mut next, is_braking) =
            (road.cars[slot].first, road.cars[slot].motion.acceleration < 0.0);
        next.inspect(|&first| road.places[first].is_disturbed |= is_braking);
        while let Some(place) = next.map(|id| &road.places[id]) {
            next = place.next;
            match place.behind.map(|it| it.slot) {
                Some(follower) if road.cars[follower].has_habits => road.stir_human(follower, slot),
                Some(follower) => road.stir(follower),
                None => {}
            }
        }
        road.wake_vehicle_watchers(slot);
        let car = &mut road.cars[slot];
        if is_braking && car.mode == Mode::Following && std::mem::take(&mut car.may_look_again) {
            (car.task.wants_lane, car.has_task) = (true, true);
        }
        if car.has_task {
            self.review_task(slot);
        }
    }

    /// The time of a vehicle's task hangs on its own motion, and so does that of its helper.
    #[inline(never)]
    fn review_task(&mut self, slot: Slot) {
        let road = &mut self.road;
        road.cars[slot].task_due = road.now;
        if let Some(helper) = road.cars[slot].task.helper {
            road.stir(helper);
        }
        if road.cars[slot].motion.is_still() {
            road.wake_lane(road.last(slot).lane);
        }
    }
}
