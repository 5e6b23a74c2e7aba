//! Crossing a junction: the claim, the detector, the line and the exit.

use super::Simulation;
use crate::place::{Order, Slot, Stage};
use crate::road::Hop;
use crate::{Event, Sink, Vehicle};

impl Simulation {
    /// Clears a vehicle for the junction at its last place, and gives it its place beyond.
    pub(super) fn claim(&mut self, slot: Slot, sink: &mut dyn Sink) {
        let Some(hop) = self.road.hop(&self.road.cars[slot]) else { return };
        self.drop_errand(slot);
        self.count_as_holder(slot, &hop);
        self.plan_sudden_stop(slot);
        if hop.rule.is_some_and(|rule| rule.follow_up > 0.0) {
            self.road.lanes[hop.lane].last_gap_taken = self.now;
        }
        if hop.way.exit.is_none_or(|exit| self.road.has_room(exit, &self.road.cars[slot].body)) {
            self.release_room(slot);
        }
        self.pass_gate(slot, Stage::Cleared, 0.0);
        if let Some(exit) = hop.way.exit {
            let back = (exit, self.road.lanes[exit].cars.len());
            self.take_place(slot, back, hop.leg + 1, self.road.line_after(&hop), sink);
        }
    }

    /// The vehicle is sure to get wholly out of the lanes that it is in.
    fn release_room(&mut self, slot: Slot) {
        for index in 0..self.road.cars[slot].places.len() {
            let place = &mut self.road.cars[slot].places[index];
            if std::mem::take(&mut place.takes_room) {
                let lane = place.lane;
                self.road.wake_watchers(lane, self.now);
            }
        }
    }

    /// Others must now keep out of this vehicle's way, if they did not have to already.
    pub(super) fn count_as_holder(&mut self, slot: Slot, hop: &Hop) {
        let place = self.road.cars[slot].last_mut();
        if place.stage >= Stage::Inside {
            return;
        }
        let junction = &mut self.road.junctions[hop.junction];
        junction.holders[hop.way.movement] += 1;
        place.by_rule = hop.rule.is_some() || (place.is_booked && !junction.rules.is_empty());
        place.may_pass_red =
            place.is_booked || (place.by_rule && junction.red.contains(hop.way.movement));
        if place.by_rule {
            self.audit.hold_to_zones(slot, hop.lane, hop.junction);
        }
    }

    /// Takes back the claim of a vehicle that its policy has told to stop, and those of the
    /// vehicles behind it, so that none of them holds up a lane that it will not enter yet.
    pub(super) fn revoke_claims(&mut self, slot: Slot, lane: usize, sink: &mut dyn Sink) {
        let index = self.road.index_of(slot, lane);
        let behind = self.road.queue(lane).skip(index);
        let cleared = behind.filter(|(.., place)| place.stage == Stage::Cleared);
        for slot in cleared.map(|(slot, ..)| slot).collect::<Vec<_>>().into_iter().rev() {
            self.revoke_claim(slot, lane, sink);
        }
    }

    fn revoke_claim(&mut self, slot: Slot, lane: usize, sink: &mut dyn Sink) {
        while self.road.cars[slot].last().lane != lane {
            self.drop_errand(slot);
            self.leave_lane(slot, self.road.cars[slot].last().lane, sink);
        }
        self.drop_errand(slot);
        if let Some(hop) = self.road.hop(&self.road.cars[slot]) {
            self.road.junctions[hop.junction].holders[hop.way.movement] -= 1;
        }
        let car = &mut self.road.cars[slot];
        if std::mem::take(&mut car.last_mut().is_booked) {
            car.drop_plan(lane);
            car.last_mut().order = Order::none(car.last().limits);
        }
        car.last_mut().takes_room = true;
        if self.road.map.link_of(lane).is_managed {
            self.keep_room_beyond(slot);
        }
        self.pass_gate(slot, Stage::Approaching, 0.0);
        self.road.rouse(slot, self.now);
    }

    #[inline]
    pub(super) fn detect(&mut self, lane: usize, sink: &mut dyn Sink) {
        let state = &mut self.road.lanes[lane];
        let slot = state.cars[state.detected];
        state.detected += 1;
        let vehicle = Vehicle::of(&self.road, &self.road.cars[slot], lane, self.now);
        self.tell_policy(self.junction_of(lane), Event::Detected(&vehicle), sink);
    }

    #[inline]
    pub(super) fn approach(&mut self, lane: usize, sink: &mut dyn Sink) {
        let (junction, now) = (self.junction_of(lane), self.now);
        let state = &mut self.road.lanes[lane];
        let slot = state.cars[state.crossed];
        state.crossed += 1;
        let car = &mut self.road.cars[slot];
        let speed = car.motion.at(now).speed;
        let place = car.place_in_mut(lane);
        place.approach = Some((now, speed));
        place.cross();
        let (stage, must_claim, may_pass_red) = (place.stage, place.must_claim, place.may_pass_red);
        // One that is on a plan, or could not stop, goes without asking.
        if stage < Stage::Inside && must_claim {
            self.claim(slot, sink);
        } else if stage < Stage::Inside {
            let movement = place.movement.unwrap_or(0);
            place.stage = Stage::Cleared;
            self.road.junctions[junction].holders[movement] += 1;
            self.plan_sudden_stop(slot);
        }
        if self.road.cars[slot].steer() {
            self.road.rouse(slot, now);
        }
        let vehicle = Vehicle::of(&self.road, &self.road.cars[slot], lane, now);
        let is_red = self.road.junctions[junction].red.contains(vehicle.movement);
        self.totals.crossings += 1;
        self.totals.red_crossings += u64::from(is_red && !may_pass_red);
        self.tell_policy(junction, Event::Approached(&vehicle), sink);
    }

    #[inline]
    pub(super) fn exit(&mut self, lane: usize, sink: &mut dyn Sink) {
        let state = &self.road.lanes[lane];
        let index = if state.crossed == 1 { 0 } else { self.road.next_exit(lane) };
        let slot = state.cars[index];
        if !self.road.map.is_network() {
            return self.end_lone_trip(lane, index, sink);
        }
        if self.road.cars[slot].last().lane == lane {
            return self.end_trip(slot, sink);
        }
        self.leave_junction(slot, sink);
        let car = &mut self.road.cars[slot];
        if car.drop_plan(lane) | car.steer() {
            self.road.rouse(slot, self.now);
        }
        // Its due time may have been known only to the lane that it has left.
        self.road.publish_due(slot, None, self.now);
        self.note_progress();
    }

    /// Takes a vehicle out of the junction that its rear is in.
    pub(super) fn leave_junction(&mut self, slot: Slot, sink: &mut dyn Sink) {
        let car = &mut self.road.cars[slot];
        car.pass(&self.road.map, self.now);
        let lane = car.places[0].lane;
        self.leave_lane(slot, lane, sink);
    }

    #[inline]
    pub(super) fn junction_of(&self, lane: usize) -> usize {
        self.road.map.lanes[lane].stop_line.map_or(0, |(junction, _)| junction)
    }
}
