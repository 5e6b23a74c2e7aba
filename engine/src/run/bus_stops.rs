//! Calling at a bus stop: coming to rest, dwelling in the lane or a bay, and moving off.

use super::Simulation;
use crate::rules::Wait;
use crate::world::{Hold, Place, Service, Slot};
use crate::{Sink, StopRecord};

impl Simulation {
    /// Does what a vehicle must for a stop on its link, and says whether that is its whole task.
    #[inline(never)]
    pub(super) fn call_at_stop(&mut self, slot: Slot, sink: &mut dyn Sink) -> bool {
        let road = &self.road;
        let Some(stop) = road.stop_ahead(slot) else { return false };
        if road.is_dwelling(slot) {
            self.dwell(slot, sink);
        } else if road.next_lane(slot).is_some() {
            self.road.cars[slot].task.wants_lane = true;
            return false;
        } else if road.is_at_stop(slot, stop) {
            self.begin_dwell(slot, stop.is_bay, sink);
        } else {
            // It looks again whenever its motion changes.
            self.road.cars[slot].has_task = true;
        }
        true
    }

    fn service(&mut self, slot: Slot) -> &mut Service {
        self.road.journeys[slot].trip.service.as_mut().expect("only a service has calls")
    }

    fn begin_dwell(&mut self, slot: Slot, is_bay: bool, sink: &mut dyn Sink) {
        let (id, now, trip) = (self.road.last_id(slot), self.road.now, self.road.trip(slot));
        let Place { link, lane, leg, .. } = self.road.places[id];
        let Some(call) = trip.call_on(leg) else { return };
        let scheduled_time = call.departure.map(|after| trip.time + after);
        let departure_time = (now + call.dwell).max(scheduled_time.unwrap_or(now));
        let (vehicle, stop, arrival_time) = (trip.vehicle, call.stop, now);
        let record =
            StopRecord { vehicle, link, stop, arrival_time, departure_time, scheduled_time };
        self.drop_task(slot);
        self.service(slot).made.push(record);
        self.service(slot).is_dwelling = true;
        self.clock.excuse_until(departure_time);
        // It does not move up when a bus before it leaves.
        let here =
            self.road.state_at(id).position + self.road.stops_short(&self.road.cars[slot].body);
        self.road.places[id].gate = self.road.places[id].gate.min(here);
        self.road.steer(slot);
        // With its tail in the junction before, it is not clear of the lane.
        if is_bay && self.road.cars[slot].first == Some(id) {
            self.service(slot).bay_of = Some(lane);
            self.pull_off(slot, sink);
        } else {
            self.have_others_pass(slot);
            self.road.rouse_task(slot);
        }
    }

    fn have_others_pass(&mut self, bus: Slot) {
        let road = &mut self.road;
        let (mut next, can_pass) =
            (road.last(bus).behind, road.map.lanes[road.last(bus).lane].can_be_left);
        while let Some(follower) = next.filter(|_| can_pass) {
            road.cars[follower.slot].task.wants_lane = true;
            road.rouse_task(follower.slot);
            next = road.places[follower.place].behind;
        }
    }

    /// Waits out the dwell. A bus then takes its place in the lane anew, with a way on from it.
    fn dwell(&mut self, slot: Slot, sink: &mut dyn Sink) {
        let (now, service) = (self.road.now, self.service(slot));
        let until = service.made.last().map_or(now, |call| call.departure_time);
        if now < until {
            return self.wait(slot, Wait::until(until, Hold::Closed));
        }
        service.is_dwelling = false;
        if service.bay_of.is_some() {
            self.road.cars[slot].task.wants_lane = true;
            return self.road.rouse_task(slot);
        }
        let (id, lane) = (self.road.last_id(slot), self.road.last(slot).lane);
        let index = self.road.lanes[lane].index_of(id);
        let (leg, line) = self.quit_lane(slot, sink);
        self.take_place(slot, (lane, index), leg, line, sink);
    }
}
