//! What a vehicle does apart from driving: entering, claiming its way on, and ending its trip.

use super::Simulation;
use crate::Sink;
use crate::driver::later;
use crate::math::{Pick, tolerance};
use crate::rules::{Hop, Wait};
use crate::world::{Hold, Place, Slot, Stage};

/// In m before the line.
const FURTHEST_HURRIED: f64 = 30.0;

impl Simulation {
    /// Does what a vehicle can of its task now, and sets when it tries again.
    #[inline(never)]
    pub(super) fn run_task(&mut self, slot: Slot, sink: &mut dyn Sink) {
        let car = &mut self.road.cars[slot];
        (car.task_due, car.has_task) = (f64::INFINITY, false);
        if car.may_overhang {
            self.road.free_room_behind(slot);
        }
        let car = &self.road.cars[slot];
        let Some(place) = car.last.map(|last| &self.road.places[last]) else {
            return self.try_entry(slot, sink);
        };
        let (has_stops, stage) = (self.road.map.has_stops, place.stage);
        if place.ends_at.is_some() {
            // Only a bus in its way makes it change lanes.
            if !(has_stops && car.task.wants_lane && self.try_lane_change(slot, sink)) {
                self.head_for_end(slot, sink);
            }
            return;
        }
        if stage == Stage::Admitted {
            return self.head_for_zones(slot, sink);
        }
        if has_stops && self.call_at_stop(slot, sink) {
            return;
        }
        if self.road.cars[slot].task.wants_lane && self.try_lane_change(slot, sink) {
            return;
        }
        if self.road.map.has_streets {
            self.approach_street(slot, sink);
        }
        if self.road.cars[slot].task.is_asking && self.road.last(slot).can_claim() {
            self.try_claim(slot, sink);
        }
    }

    /// Says whether a vehicle has reached `position`. If not, its task goes on when it has.
    pub(super) fn has_reached(&mut self, slot: Slot, position: f64) -> bool {
        let (car, now) = (&mut self.road.cars[slot], self.road.now);
        if car.motion.at(now).position >= position - tolerance::POSITION {
            return true;
        }
        (car.task_due, car.has_task) =
            (car.time_reaching(position, now).lesser(car.task_due), true);
        false
    }

    pub(super) fn wait(&mut self, slot: Slot, wait: Wait) {
        let lane = self.road.lane_watched(wait.watch).map(|lane| lane as u32);
        let car = &mut self.road.cars[slot];
        (car.task_due, car.has_task) = (wait.until.lesser(car.task_due), true);
        car.task.waits_on = lane.or(car.task.waits_on);
        self.road.watch(slot, wait.watch);
    }

    /// Those who give way to this vehicle care why it is held, so they hear when that changes.
    pub(super) fn hold(&mut self, slot: Slot, wait: Wait) {
        if self.road.cars[slot].task.hold != Some(wait.hold) {
            self.road.end_hold(slot);
            let task = &mut self.road.cars[slot].task;
            (task.hold, task.held_since) = (Some(wait.hold), self.road.now);
            self.road.note_change(self.road.last_id(slot));
        }
        self.wait(slot, wait);
    }

    fn head_for_end(&mut self, slot: Slot, sink: &mut dyn Sink) {
        let place = self.road.last(slot);
        let link = &self.road.map.links[place.link];
        let end = place.line + place.ends_at.unwrap_or(0.0);
        let is_on_lane = link.is_managed && place.lane != self.road.map.verge();
        let pull_off =
            is_on_lane.then(|| place.line + link.zones_start.unwrap_or(f64::NEG_INFINITY));
        match pull_off.filter(|&position| position < end) {
            Some(position) if self.has_reached(slot, position) => self.pull_off(slot, sink),
            None if self.has_reached(slot, end) => self.end_trip(slot, sink),
            _ => {}
        }
    }

    /// Takes a vehicle to the verge: a bus to its bay, or one that a manager could not plan round
    /// because it will not cross.
    pub(super) fn pull_off(&mut self, slot: Slot, sink: &mut dyn Sink) {
        let (place, lane) = (self.road.last(slot).clone(), self.road.map.verge());
        self.drop_task(slot);
        self.leave_place(self.road.last_id(slot), sink);
        let place = Place {
            lane,
            junction: u32::MAX,
            since: self.road.now,
            ahead: None,
            behind: None,
            ..place
        };
        self.join_lane(place, self.road.lanes[lane].order.len());
        self.road.rouse_task(slot);
    }

    fn head_for_zones(&mut self, slot: Slot, sink: &mut dyn Sink) {
        let (id, place) = (self.road.last_id(slot), self.road.last(slot));
        let start = self.road.map.links[place.link].zones_start.unwrap_or(0.0);
        if self.has_reached(slot, place.line + start) {
            self.road.places[id].arrival = (self.road.now, self.road.places[id].limits.top_speed);
            self.pass_gate(slot, Stage::Approaching, 0.0);
            self.announce(id, sink);
        }
    }

    fn try_claim(&mut self, slot: Slot, sink: &mut dyn Sink) {
        let car = &mut self.road.cars[slot];
        car.task.has_stopped |= car.motion.at(self.road.now).speed <= tolerance::SPEED;
        let Some(hop) = self.road.hop(slot) else { return };
        if self.road.cars[slot].has_habits && !self.road.cars[slot].task.has_stopped {
            self.slow_to_a_roll(slot, &hop);
        }
        if self.road.last(slot).stage == Stage::Outside {
            return self.try_admission(slot, &hop);
        }
        if self.road.map.has_radio && self.try_booking(slot, &hop, sink) {
            return;
        }
        match self.road.examine_claim(slot, &hop) {
            Ok(junctions) if self.road.goes_in_turn(&hop) => {
                self.go_in_turn(slot, &hop, junctions, sink);
            }
            Ok(junctions) => self.claim(slot, &hop, junctions, sink),
            Err(wait) => {
                self.hold(slot, wait.or_retry(self.road.now));
                match (wait.hold, self.road.lane_watched(wait.watch)) {
                    (Hold::Full | Hold::Ring, Some(lane)) => self.hurry(lane),
                    (Hold::Gap(_) | Hold::People | Hold::Passing, _) => {
                        self.try_moving_inside(slot, &hop)
                    }
                    _ => {}
                }
            }
        }
    }

    /// Has a human who is braking for a stop sign count it as obeyed once it is only rolling.
    fn slow_to_a_roll(&mut self, slot: Slot, hop: &Hop) {
        let road = &mut self.road;
        let has_signs = road.junctions[hop.junction].has_stop_signs;
        let habits = road.habits(slot).filter(|_| hop.rule.map_or(has_signs, |it| it.stops_first));
        let Some(rolling_speed) = habits.map(|habits| habits.rolling_speed) else { return };
        let car = &mut road.cars[slot];
        let state = car.motion.at(road.now);
        if !car.driver.is_at_barrier(&state, &road.tuning) {
            return;
        }
        if state.speed <= rolling_speed + tolerance::SPEED {
            car.task.has_stopped = true;
            road.note_change(road.last_id(slot));
            self.note_halt(slot);
        } else if state.acceleration < 0.0 {
            let until = later(road.now, (rolling_speed - state.speed) / state.acceleration);
            self.wait(slot, Wait::until(until, Hold::Closed));
        }
    }

    /// Has the first vehicle that takes up room in a lane claim its way out now, rather than when
    /// it would have to brake. A link with room for one would otherwise pass only one at a time.
    fn hurry(&mut self, lane: usize) {
        let road = &mut self.road;
        let Some(&Place { slot, .. }) = road.head_of(lane) else { return };
        // A queue behind a bus stop fills a link's mouth while its head is nowhere near the lights.
        if road.map.has_stops && road.state_at(road.last_id(slot)).position < -FURTHEST_HURRIED {
            return;
        }
        let must_stop = || road.hop(slot).and_then(|hop| hop.rule).is_some_and(|it| it.stops_first);
        if !road.cars[slot].task.is_hurried && road.last(slot).can_claim() && !must_stop() {
            let task = &mut road.cars[slot].task;
            (task.is_asking, task.is_hurried) = (true, true);
            road.rouse_task(slot);
        }
    }

    fn try_admission(&mut self, slot: Slot, hop: &Hop) {
        // On a street this is the line, at which it waits until its manager has been shown it.
        if !self.road.map.link_of(hop.lane).is_managed {
            return self.hold(slot, Wait::until(f64::INFINITY, Hold::Closed));
        }
        if let Err(wait) = self.road.check_admission(slot, hop) {
            return self.hold(slot, wait);
        }
        self.drop_task(slot);
        self.keep_room_beyond(slot);
        self.pass_gate(slot, Stage::Admitted, 0.0);
        self.road.rouse_task(slot);
    }

    fn try_moving_inside(&mut self, slot: Slot, hop: &Hop) {
        let Some(position) = self.road.waiting_place(slot, hop) else { return };
        let (id, task) = (self.road.last_id(slot), self.road.cars[slot].task.clone());
        self.drop_task(slot);
        self.keep_room_beyond(slot);
        self.commit(id, hop);
        self.pass_gate(slot, Stage::Inside, position);
        // It will stand partly out of its lane.
        self.road.set_room(id, self.road.room_for(&self.road.cars[slot].body, position));
        // It goes on asking, so as to take a gap without first slowing for its waiting place.
        let own = &mut self.road.cars[slot].task;
        (own.kept_rule, own.is_asking) = (hop.rule.map(Box::new), true);
        (own.hold, own.held_since, own.has_stopped) = (task.hold, self.road.now, task.has_stopped);
    }

    /// Moves a vehicle's last place on to `stage`, with its next gate at `gate`.
    pub(super) fn pass_gate(&mut self, slot: Slot, stage: Stage, gate: f64) {
        self.road.set_stage(self.road.last_id(slot), stage, gate);
        self.road.steer(slot);
    }

    /// Has the lane beyond a vehicle's next junction keep room for it.
    pub(super) fn keep_room_beyond(&mut self, slot: Slot) {
        if let Some(exit) = self.road.hop(slot).and_then(|hop| hop.way.exit) {
            self.road.expect_in(exit, slot);
        }
    }

    /// Ends all that a vehicle was trying to do at its last place, and any help that it gave or
    /// got.
    pub(super) fn drop_task(&mut self, slot: Slot) {
        self.road.end_hold(slot);
        self.dismiss_helper(slot);
        if let Some(helped) = self.road.cars[slot].lets_in {
            self.dismiss_helper(helped.slot);
            self.road.rouse_task(helped.slot);
        }
        if let Some(lane) = std::mem::take(&mut self.road.cars[slot].task).expected_in {
            self.road.expect_no_longer(lane as usize, slot);
        }
    }
}
