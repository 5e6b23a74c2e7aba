//! How trips begin and end.

use super::Simulation;
use crate::world::{Slot, Trip};
use crate::{Sink, View, ViolationKind};

impl Simulation {
    pub(super) fn spawn(&mut self, sink: &mut dyn Sink) {
        let arrival = self.demand.spawn(&View::new(&self.road, 0));
        let route = arrival.and_then(|_| self.demand.route());
        self.queue_demand();
        let Some(arrival) = arrival else { return };
        match self.road.admit(&arrival, route.as_ref()) {
            Ok(trip) => self.arrive(trip, sink),
            Err(cause) => {
                let detail = format!("the arrival cannot enter: {cause}");
                self.report_fault(ViolationKind::Accounting, Some(arrival.vehicle), detail);
            }
        }
    }

    #[inline(always)]
    fn arrive(&mut self, trip: Trip, sink: &mut dyn Sink) {
        let lane = trip.lane;
        self.totals.arrived += 1;
        self.note_progress(false);
        if self.road.lanes[lane].entering.is_some() {
            return self.road.lanes[lane].backlog.push_back(trip);
        }
        let slot = self.road.add_car(trip);
        self.road.list(slot);
        self.try_entry(slot, sink);
    }

    /// Has the first arrival that waits outside a lane enter, or wait for what is in its way.
    pub(super) fn try_entry(&mut self, slot: Slot, sink: &mut dyn Sink) {
        let (lane, now) = (self.road.cars[slot].lane as usize, self.road.now);
        let opening = match self.road.find_opening(lane, slot) {
            Ok(opening) => opening,
            Err(wait) => return self.wait(slot, wait),
        };
        let road = &mut self.road;
        let (car, journey) = (&mut road.cars[slot], &mut road.journeys[slot]);
        car.meter.enter(now, car.motion.speed - opening.speed);
        (car.motion.time, car.motion.speed) = (now, opening.speed);
        journey.entry = Some((now, opening.speed));
        if let Some(human) = road.humans.get_mut(slot.index()) {
            human.trail.begin(car.motion);
        }
        self.audit.enter(slot, &journey.trip, car.motion, road.map.model());
        road.lanes[lane].entering = None;
        if let Some(trip) = road.lanes[lane].backlog.pop_front() {
            let next = road.add_car(trip);
            road.rouse_task(next);
        }
        self.take_place(slot, (lane, opening.index), 0, 0.0, sink);
    }

    /// Ends a trip. On a short link, the vehicle's rear may still be in junctions.
    pub(super) fn end_trip(&mut self, slot: Slot, sink: &mut dyn Sink) {
        let (id, now) = (self.road.last_id(slot), self.road.now);
        let last = &self.road.places[id];
        self.audit.end(id, now, last.ends_at.map(|at| last.line + at));
        self.drop_task(slot);
        while let Some(first) = self.road.cars[slot].first.filter(|&first| first != id) {
            self.record_passage(first);
            self.leave_place(first, sink);
        }
        self.record_passage(id);
        self.emit_trip(slot, true, sink);
        if self.road.map.has_habits && self.road.places[id].approach.is_some() {
            self.road.hand_on_trail(id);
        }
        self.leave_place(id, sink);
        self.road.remove_car(slot);
        self.totals.exited += 1;
        self.note_progress(true);
    }
}
