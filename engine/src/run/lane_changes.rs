//! Changing lanes, and being let in.

use super::Simulation;
use crate::Sink;
use crate::rules::Wait;
use crate::rules::lane_choice::Exchange;
use crate::world::{Ahead, Hold, Place, Slot, Watch};

/// A vehicle that must change lanes asks to be let in from this far, in m, before its last chance.
const ASKING_DISTANCE: f64 = 100.0;

impl Simulation {
    /// Moves a vehicle one lane towards its best, if there is a safe gap. Says whether it did.
    pub(super) fn try_lane_change(&mut self, slot: Slot, sink: &mut dyn Sink) -> bool {
        let road = &self.road;
        let ((car, place), state) =
            (road.at(road.last_id(slot)), road.state_at(road.last_id(slot)));
        // In its new lane it would have no leave to cross, so it must be able to stop.
        let can_stop = state.position + state.speed * state.speed * car.body.stop <= 0.0;
        let can_change = !road.is_fixed(place) && (can_stop || place.is_gated());
        let must = place.must_change_lanes();
        let ratio = if must { 1.0 } else { road.tuning.coupling_ratio };
        if can_change && let Some((lane, wait)) = road.still_in_the_way(slot, ratio) {
            return self.wait_for_gap(slot, lane, wait, sink);
        }
        let Some(lane) = can_change.then(|| road.next_lane(slot)).flatten() else {
            self.road.cars[slot].task.wants_lane = false;
            return false;
        };
        let past_bus = road.map.has_stops.then(|| road.past_bus(slot, lane)).flatten();
        let from = road.change_from(slot, lane).max(past_bus.unwrap_or(f64::NEG_INFINITY));
        let would_overfill = !must && !road.has_room(lane, &car.body) && road.is_awaited(lane);
        if past_bus.is_some() {
            self.road.watch(slot, Watch::Lane(lane));
        }
        if would_overfill || !self.has_reached(slot, from) {
            return false;
        }
        match self.road.check_change(slot, lane, ratio) {
            Ok(index) => {
                let (leg, line) = self.quit_lane(slot, sink);
                self.take_place(slot, (lane, index), leg, line, sink);
                true
            }
            Err(wait) if wait.hold == Hold::Ring => {
                self.wait(slot, wait.or_retry(self.road.now));
                false
            }
            Err(wait) => self.wait_for_gap(slot, lane, wait, sink),
        }
    }

    /// Says whether it has changed lanes after all.
    fn wait_for_gap(&mut self, slot: Slot, lane: usize, wait: Wait, sink: &mut dyn Sink) -> bool {
        if let Watch::Vehicle(place) = wait.watch {
            self.road.cars[slot].task.in_the_way = Some((place, lane as u32));
        }
        self.wait(slot, wait);
        self.road.last(slot).must_change_lanes() && self.press_for(slot, lane, sink)
    }

    /// Takes a vehicle out of its last lane, and returns that one's leg and line.
    pub(super) fn quit_lane(&mut self, slot: Slot, sink: &mut dyn Sink) -> (usize, f64) {
        let Place { leg, line, .. } = *self.road.last(slot);
        self.drop_task(slot);
        self.leave_place(self.road.last_id(slot), sink);
        (leg, line)
    }

    /// Asks to be let into `lane`, or changes over with those in it. Says whether it changed.
    fn press_for(&mut self, slot: Slot, lane: usize, sink: &mut dyn Sink) -> bool {
        let Place { lane: own, line, gate, .. } = *self.road.last(slot);
        if !self.has_reached(slot, line + gate - ASKING_DISTANCE) {
            return false;
        }
        if !self.ask_to_be_let_in(slot, lane) {
            self.road.watch(slot, Watch::Lane(lane));
        }
        if !self.road.cars[slot].motion.at(self.road.now).is_still() {
            return false;
        }
        let lanes = [own, lane];
        let heads = self.road.locked_heads(lanes);
        let watch = if heads.is_some() { Watch::Traffic } else { Watch::Lane };
        lanes.into_iter().for_each(|lane| self.road.watch(slot, watch(lane)));
        let Some(heads) = heads else { return false };
        let exchange = self.road.find_exchange(lanes, heads);
        if exchange.is_none() {
            self.draw_ahead(lanes, heads);
        }
        exchange.map(|it| self.exchange(it, sink)).is_some()
    }

    /// Two that wait for each other's lanes at the mouths of different bays may be too staggered to
    /// change over. The one in front then moves up towards the line, and changes ahead of the other.
    fn draw_ahead(&mut self, lanes: [usize; 2], heads: [usize; 2]) {
        let road = &mut self.road;
        let [one, other] = [0, 1].map(|side| road.lanes[lanes[side]].order[heads[side]]);
        let is_ahead = road.state_at(one).position > road.state_at(other).position;
        let front = &mut road.places[if is_ahead { one } else { other }];
        if front.gate < 0.0 {
            front.gate = 0.0;
            let slot = front.slot;
            road.steer(slot);
        }
    }

    /// Says whether it has a helper.
    fn ask_to_be_let_in(&mut self, slot: Slot, lane: usize) -> bool {
        if self.road.cars[slot].task.helper.is_some_and(|it| self.road.last(it).lane == lane) {
            return true;
        }
        self.dismiss_helper(slot);
        let road = &mut self.road;
        let Some(helper) = road.find_helper(slot, lane) else { return false };
        let offset = road.last(helper).line - road.last(slot).line;
        road.cars[helper].lets_in = Some(Ahead { slot, offset });
        road.cars[slot].task.helper = Some(helper);
        road.rouse(helper);
        true
    }

    pub(super) fn dismiss_helper(&mut self, slot: Slot) {
        let road = &mut self.road;
        if let Some(helper) = road.cars[slot].task.helper.take() {
            road.cars[helper].lets_in = None;
            road.rouse(helper);
            road.rouse_task(helper);
            road.wake_lane(road.last(helper).lane);
        }
    }

    fn exchange(&mut self, exchange: Exchange, sink: &mut dyn Sink) {
        let groups = exchange.map(|(lane, range)| {
            let places = self.road.lanes[lane].order[range.clone()].iter();
            let slots: Vec<Slot> = places.map(|&id| self.road.places[id].slot).collect();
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
