//! Changing lanes, and being let in.

use super::Simulation;
use crate::Sink;
use crate::place::{Ahead, Slot};
use crate::road::{Exchange, Watcher};

/// A vehicle that must change lanes asks to be let in from this far, in m, before its last chance.
const ASKING_DISTANCE: f64 = 100.0;

impl Simulation {
    /// Moves a vehicle one lane towards its best, if there is a safe gap. Says whether it did.
    pub(super) fn try_lane_change(&mut self, slot: Slot, sink: &mut dyn Sink) -> bool {
        let (road, now) = (&self.road, self.now);
        let car = &road.cars[slot];
        // In its new lane it would have no leave to cross, so it must be able to stop.
        let state = car.state_in(car.last().lane, now);
        let can_stop = state.position + state.speed * state.speed * car.body.stop <= 0.0;
        let can_change = !road.is_fixed(car.last()) && (can_stop || car.last().is_gated());
        let Some(lane) = can_change.then(|| road.next_lane(car, now)).flatten() else {
            self.road.cars[slot].errand.wants_lane = false;
            return false;
        };
        let (must, from) = (car.last().must_change_lanes(), road.change_from(car, lane));
        let ratio = if must { 1.0 } else { road.tuning.coupling_ratio };
        let would_overfill = !must && road.is_awaited(lane) && !road.has_room(lane, &car.body);
        if would_overfill || !self.has_reached(slot, from) {
            return false;
        }
        match self.road.find_gap(slot, lane, ratio, now) {
            Ok(index) => {
                let (leg, line) = self.quit_lane(slot, sink);
                self.take_place(slot, (lane, index), leg, line, sink);
                true
            }
            Err(wait) => {
                self.wait(slot, wait);
                must && self.press_for(slot, lane, sink)
            }
        }
    }

    /// Takes a vehicle out of its last lane, and returns that one's leg and line.
    fn quit_lane(&mut self, slot: Slot, sink: &mut dyn Sink) -> (usize, f64) {
        let place = self.road.cars[slot].last();
        let (lane, leg, line) = (place.lane, place.leg, place.line);
        self.drop_errand(slot);
        self.leave_lane(slot, lane, sink);
        (leg, line)
    }

    /// Asks to be let into `lane`, or changes over with those in it. Says whether it changed.
    fn press_for(&mut self, slot: Slot, lane: usize, sink: &mut dyn Sink) -> bool {
        let place = self.road.cars[slot].last();
        let own = place.lane;
        if !self.has_reached(slot, place.line + place.gate - ASKING_DISTANCE) {
            return false;
        }
        self.ask_to_be_let_in(slot, lane);
        if !self.road.cars[slot].motion.at(self.now).is_still() {
            return false;
        }
        self.road.watch(own, Watcher::Car(slot));
        self.road.find_exchange(slot, lane, self.now).map(|it| self.exchange(it, sink)).is_some()
    }

    fn ask_to_be_let_in(&mut self, slot: Slot, lane: usize) {
        let helper = self.road.cars[slot].errand.helper;
        if helper.is_some_and(|it| self.road.cars[it].last().lane == lane) {
            return;
        }
        self.dismiss_helper(slot);
        let road = &mut self.road;
        let Some(helper) = road.find_helper(slot, lane, self.now) else { return };
        let offset = road.cars[helper].last().line - road.cars[slot].last().line;
        road.cars[helper].lets_in = Some(Ahead { slot, offset });
        road.cars[slot].errand.helper = Some(helper);
        road.rouse(helper, self.now);
    }

    pub(super) fn dismiss_helper(&mut self, slot: Slot) {
        if let Some(helper) = self.road.cars[slot].errand.helper.take() {
            self.road.cars[helper].lets_in = None;
            self.road.rouse(helper, self.now);
            self.road.rouse_errand(helper, self.now);
        }
    }

    fn exchange(&mut self, exchange: Exchange, sink: &mut dyn Sink) {
        let groups = exchange.groups.map(|(lane, range)| {
            let slots = self.road.lanes[lane].cars[range.clone()].to_vec();
            let moving: Vec<_> =
                slots.into_iter().map(|it| (it, self.quit_lane(it, sink))).collect();
            (lane, range.start, moving)
        });
        for side in 0..2 {
            let (lane, start, _) = groups[1 - side];
            for (index, &(slot, (leg, line))) in (start..).zip(&groups[side].2) {
                self.take_place(slot, (lane, index), leg, line, sink);
            }
        }
    }
}
