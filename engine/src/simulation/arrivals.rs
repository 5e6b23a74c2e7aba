//! How trips begin and end.

use super::Simulation;
use crate::car::Car;
use crate::place::Slot;
use crate::road::{Due, Watcher};
use crate::trip::Waiting;
use crate::{Event, Sink, Vehicle, View, ViolationKind, tolerance};

impl Simulation {
    #[inline]
    pub(super) fn spawn(&mut self, sink: &mut dyn Sink) {
        let arrival = self.demand.spawn(&View::new(&self.road, 0, self.now));
        let route = arrival.and_then(|_| self.demand.route());
        self.queue_demand();
        let Some(arrival) = arrival else { return };
        let (lane, waiting) = match self.road.admit(&arrival, route, self.now) {
            Ok(admission) => admission,
            Err(cause) => {
                let (kind, detail) =
                    (ViolationKind::Accounting, format!("the arrival cannot enter: {cause}"));
                return self.audit.findings.add(
                    kind,
                    self.now,
                    Some(arrival.vehicle),
                    None,
                    detail,
                );
            }
        };
        if self.totals.arrived == self.totals.exited {
            self.last_progress = self.now;
        }
        self.totals.arrived += 1;
        self.watchdog.reset(self.now);
        self.arrive(lane, waiting, sink);
    }

    #[inline]
    fn arrive(&mut self, lane: usize, waiting: Waiting, sink: &mut dyn Sink) {
        let (road, now) = (&self.road, self.now);
        if !road.lanes[lane].backlog.is_empty() {
            return self.road.lanes[lane].backlog.push_back(waiting);
        }
        let is_clear = |&last: &Slot| {
            let mark = road.entry_mark(lane, &road.cars[last], &waiting.trip);
            road.cars[last].motion.at(now).position >= mark - tolerance::NOISE
        };
        let tries_now =
            !road.has_plain_entry(lane) || road.lanes[lane].cars.last().is_none_or(is_clear);
        self.road.lanes[lane].backlog.push_back(waiting);
        self.road.touch(lane);
        if tries_now {
            self.enter_first(lane, sink);
        }
    }

    /// Has the first arrival that waits outside a lane enter, or wait for what is in its way.
    #[inline]
    pub(super) fn enter_first(&mut self, lane: usize, sink: &mut dyn Sink) {
        let (road, now) = (&mut self.road, self.now);
        let Some(first) = road.lanes[lane].backlog.front() else { return };
        let opening = if road.has_plain_entry(lane) {
            Ok(road.opening_at(lane, road.lanes[lane].cars.len(), &first.trip, now))
        } else {
            road.find_opening(lane, first, now)
        };
        match opening {
            Ok(opening) => {
                road.lanes[lane].entry_due = now;
                let Some(waiting) = road.lanes[lane].backlog.pop_front() else { return };
                let slot = self.add_car(waiting, opening.speed);
                self.take_place(slot, (lane, opening.index), 0, 0.0, sink);
            }
            Err(wait) => {
                road.lanes[lane].entry_due = wait.until;
                road.watch(wait.lane.unwrap_or(lane), Watcher::Entry(lane));
            }
        }
    }

    #[inline]
    fn add_car(&mut self, waiting: Waiting, speed: f64) -> Slot {
        let road = &mut self.road;
        let slot = road.free_slots.pop().unwrap_or(road.cars.len());
        let places = road.cars.get_mut(slot).map(|old| std::mem::take(&mut old.places));
        let car =
            Car::enter(waiting, self.now, speed, road.map.model(), places.unwrap_or_default());
        self.audit.enter(slot, &car.trip, car.motion, road.map.model());
        if slot == road.cars.len() {
            road.cars.push(car);
            road.due.push(Due { time: self.now, lane: 0 });
        } else {
            road.cars[slot] = car;
        }
        slot
    }

    /// Ends a lone intersection's trip, whose vehicle is at `index` in `lane`.
    #[inline]
    pub(super) fn end_lone_trip(&mut self, lane: usize, index: usize, sink: &mut dyn Sink) {
        let (slot, now) = (self.road.lanes[lane].cars[index], self.now);
        let car = &mut self.road.cars[slot];
        car.close_segment(now).inspect(|segment| sink.segment(segment));
        let (place, trip) = (&car.places[0], &car.trip);
        let fastest = place.limits.fastest_trip(-trip.position, trip.speed, place.exit_position);
        sink.vehicle(&car.exit_record(&self.road.map, now, fastest));
        let vehicle = Vehicle::of(&self.road, &self.road.cars[slot], lane, now);
        self.audit.end(slot, now, None, &self.road.map);
        self.audit.leave(slot, lane, now, &self.road.map);
        self.give_up_place(lane, index, sink);
        self.free(slot);
        self.tell_policy(0, Event::Exited(&vehicle), sink);
    }

    /// Ends a trip in a network. On a short link, the vehicle's rear may still be in junctions.
    pub(super) fn end_trip(&mut self, slot: Slot, sink: &mut dyn Sink) {
        let (car, now) = (&mut self.road.cars[slot], self.now);
        car.close_segment(now).inspect(|segment| sink.segment(segment));
        let (last, end) = (car.last(), car.motion.at(now).position);
        let (beyond, ends_at) = (last.limits, last.ends_at.map(|at| last.line + at));
        self.audit.end(slot, now, ends_at, &self.road.map);
        self.drop_errand(slot);
        while self.road.cars[slot].places.len() > 1 {
            self.leave_junction(slot, sink);
        }
        let map = self.road.map.clone();
        self.road.cars[slot].pass(&map, now);
        let car = &self.road.cars[slot];
        let fastest = car.emit_crossings(end, beyond, sink);
        sink.vehicle(&car.exit_record(&map, now, fastest));
        self.leave_lane(slot, car.last().lane, sink);
        self.free(slot);
    }

    #[inline]
    fn free(&mut self, slot: Slot) {
        let car = &mut self.road.cars[slot];
        (car.has_errand, car.errand.hold) = (false, None);
        self.road.free_slots.push(slot);
        self.totals.exited += 1;
        self.note_progress();
    }

    /// Emits the vehicles that have not exited, and says how many of them never entered.
    pub(super) fn emit_unfinished(&mut self, sink: &mut dyn Sink) -> u64 {
        let (road, now, mut waiting) = (&mut self.road, self.now, 0);
        for (lane, state) in road.lanes.iter().enumerate() {
            for &slot in &state.cars {
                let car = &mut road.cars[slot];
                car.stay(car.place_in(lane), &road.map, now).inspect(|stay| sink.stay(stay));
                if car.last().lane == lane {
                    car.close_segment(now).inspect(|segment| sink.segment(segment));
                    car.emit_crossings(car.motion.at(now).position, car.places[0].limits, sink);
                    sink.vehicle(&car.record(&road.map));
                }
            }
            state.backlog.iter().for_each(|it| sink.vehicle(&it.trip.record(&road.map)));
            waiting += state.backlog.len() as u64;
        }
        waiting
    }
}
