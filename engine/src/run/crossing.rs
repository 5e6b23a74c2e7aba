//! Crossing a junction: the claim, the detector, the line and the exit.

use super::Simulation;
use crate::rules::Hop;
use crate::world::{Order, Permit, Place, PlaceId, Slot, Stage};
use crate::{Event, Sink, Vehicle};

impl Simulation {
    /// Claims `hop`, and with it those that links too short to stand on lead to: `count` in all.
    pub(super) fn claim(&mut self, slot: Slot, hop: &Hop, count: usize, sink: &mut dyn Sink) {
        self.clear(slot, hop, sink);
        if hop.way.exit.is_none() {
            self.road.steer(slot);
        } else if count > 1 {
            self.road.hop(slot).inspect(|next| self.claim(slot, next, count - 1, sink));
        }
    }

    /// Clears a vehicle for the junction at its last place, and gives it its place beyond. Every
    /// crossing begins here. The caller steers a vehicle that has no place beyond.
    fn clear(&mut self, slot: Slot, hop: &Hop, sink: &mut dyn Sink) {
        let id = self.road.last_id(slot);
        self.drop_task(slot);
        self.commit(id, hop);
        if !self.road.cars[slot].is_automated {
            self.plan_sudden_stop(slot);
        }
        let road = &mut self.road;
        if let Some(rule) = hop.rule.filter(|rule| rule.follow_up > 0.0) {
            road.lanes[hop.lane].last_gap_taken = road.now;
            if road.map.has_habits && !rule.stops_first {
                road.look_for_gap_behind(id);
            }
        }
        road.set_stage(id, Stage::Cleared, 0.0);
        if let Some(exit) = hop.way.exit {
            let (back, line) = ((exit, road.lanes[exit].order.len()), road.line_after(hop));
            self.take_place(slot, back, hop.leg + 1, line, sink);
        }
        self.road.free_room_behind(slot);
    }

    /// Settles on whose word a vehicle crosses, as others begin to keep out of its way.
    pub(super) fn commit(&mut self, id: PlaceId, hop: &Hop) {
        let place = &mut self.road.places[id];
        if let (Permit::None, Some(rule)) = (place.permit, hop.rule) {
            let lights = &self.road.junctions[hop.junction];
            let at_stop_sign = rule.stops_first && lights.not_red.is_none();
            place.permit = Permit::Rule { on_red: lights.is_red(hop.way.movement), at_stop_sign };
        }
        let slot = place.slot;
        if place.permit.is_by_rule() {
            self.audit.hold_to_zones(id);
        }
        if self.road.cars[slot].has_habits && self.road.must_hurry(id, hop) {
            self.road.places[id].order.limits.acceleration = self.road.greatest_acceleration(slot);
        }
    }

    /// Takes back the claim of a vehicle that its policy has told to stop, and those of the
    /// vehicles behind it, so that none of them holds up a lane that it will not enter yet.
    pub(super) fn revoke_claims(&mut self, first: PlaceId, sink: &mut dyn Sink) {
        let lane = &self.road.lanes[self.road.places[first].lane];
        let mut cleared = lane.order[lane.index_of(first)..].to_vec();
        cleared.retain(|&id| self.road.places[id].stage == Stage::Cleared);
        cleared.into_iter().rev().for_each(|id| self.revoke_claim(id, sink));
    }

    fn revoke_claim(&mut self, id: PlaceId, sink: &mut dyn Sink) {
        let Place { slot, link, .. } = self.road.places[id];
        self.drop_task(slot);
        while self.road.last_id(slot) != id {
            self.leave_place(self.road.last_id(slot), sink);
        }
        let road = &mut self.road;
        let place = &mut road.places[id];
        match place.permit {
            Permit::Booking { .. } => {
                (place.permit, place.order) = (Permit::None, Order::none(place.limits));
                road.cars[slot].drop_plan(id);
            }
            Permit::Rule { .. } if place.order.is_given => place.permit = Permit::Directive,
            Permit::Rule { .. } => place.permit = Permit::None,
            _ => {}
        }
        road.set_room(id, road.room_for(&road.cars[slot].body, 0.0));
        if road.map.links[link].is_managed {
            self.keep_room_beyond(slot);
        }
        self.pass_gate(slot, Stage::Approaching, 0.0);
        self.road.rouse(slot);
    }

    /// The place whose landmark a vehicle has reached.
    fn place_of_landmark(&self, slot: Slot) -> PlaceId {
        let lane = self.road.cars[slot].lane as usize;
        let found = self.road.places_of(slot).find(|(_, place)| place.lane == lane);
        found.expect("a landmark is of one of the vehicle's places").0
    }

    pub(super) fn detect(&mut self, slot: Slot, sink: &mut dyn Sink) {
        let id = self.place_of_landmark(slot);
        self.road.places[id].is_detected = true;
        self.road.steer(slot);
        let junction = self.road.places[id].junction as usize;
        self.tell_policy(junction, Event::Detected(&Vehicle::of(&self.road, id)), sink);
    }

    pub(super) fn approach(&mut self, slot: Slot, sink: &mut dyn Sink) {
        let (id, now) = (self.place_of_landmark(slot), self.road.now);
        let place = &mut self.road.places[id];
        place.cross((now, self.road.cars[slot].motion.at(now).speed));
        let Place { lane, junction, stage, permit, .. } = *place;
        self.road.lanes[lane].crossed += 1;
        self.audit.cross(id, now, &self.road.map);
        // One that is assured, or could not stop, goes without asking.
        if stage < Stage::Inside {
            self.road.hop(slot).inspect(|hop| self.clear(slot, hop, sink));
        }
        self.road.steer(slot);
        let (junction, vehicle) = (junction as usize, Vehicle::of(&self.road, id));
        let is_red = self.road.junctions[junction].is_red(vehicle.movement);
        self.totals.crossings += 1;
        self.totals.red_crossings += u64::from(is_red && !permit.may_pass_red());
        self.tell_policy(junction, Event::Approached(&vehicle), sink);
    }

    pub(super) fn exit(&mut self, slot: Slot, sink: &mut dyn Sink) {
        let id = self.place_of_landmark(slot);
        let Some(next) = self.road.places[id].next else { return self.end_trip(slot, sink) };
        self.record_passage(id);
        if self.road.cars[slot].drop_plan(id) {
            self.road.rouse(slot);
        }
        self.leave_place(id, sink);
        self.road.steer(slot);
        // The lane that it is now wholly in no longer awaits it.
        self.road.wake_lane(self.road.places[next].lane);
        self.note_progress(true);
    }
}
