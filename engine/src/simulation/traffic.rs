//! What happens to vehicles: arriving, entering, changing motion, crossing and exiting.

use super::Simulation;
use crate::car::{Car, Trip};
use crate::control::Leader;
use crate::pick::Pick;
use crate::road::Road;
use crate::{Event, EventKind, Handle, Mode, Sink, Vehicle, View, ViolationKind, tolerance};

impl Simulation {
    #[inline]
    pub(super) fn spawn(&mut self, sink: &mut dyn Sink) {
        let arrival = self.demand.spawn(&View { road: &self.road, now: self.now });
        self.queue_demand();
        let Some(arrival) = arrival else { return };
        let trip = match self.road.admit(&arrival, self.now) {
            Ok(trip) => trip,
            Err(cause) => {
                let detail = format!("the arrival cannot enter: {cause}");
                return self.audit.findings.add(
                    ViolationKind::Accounting,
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

        let lane = self.road.model.layout.movements()[trip.movement].lane;
        let state = &self.road.lanes[lane];
        let is_clear = |last: &Car| {
            last.motion.at(self.now).position
                >= self.road.entry_mark(last, &trip) - tolerance::NOISE
        };
        if !state.backlog.is_empty() {
            self.road.lanes[lane].backlog.push_back(trip);
        } else if state.cars.last().is_none_or(is_clear) {
            self.enter(lane, trip, sink);
        } else {
            self.road.lanes[lane].backlog.push_back(trip);
            self.touched |= 1 << lane;
        }
    }

    #[inline]
    pub(super) fn lane_event(&mut self, lane: usize, kind: EventKind, sink: &mut dyn Sink) {
        self.touched |= 1 << lane;
        let state = &mut self.road.lanes[lane];
        match kind {
            EventKind::Exit => self.exit(lane, sink),
            EventKind::Entry => {
                if let Some(trip) = state.backlog.pop_front() {
                    self.enter(lane, trip, sink);
                }
            }
            EventKind::Detection => {
                let vehicle = Vehicle::of(&state.cars[state.detected], lane, self.now);
                state.detected += 1;
                self.tell_policy(Event::Detected(&vehicle), sink);
            }
            EventKind::Approach => {
                let index = state.crossed;
                state.crossed += 1;
                if state.cars[index].approach(self.now) {
                    state.rouse(index, self.now);
                }
                let vehicle = Vehicle::of(&state.cars[index], lane, self.now);
                self.totals.red_crossings += u64::from(self.red.contains(vehicle.movement));
                self.tell_policy(Event::Approached(&vehicle), sink);
            }
            _ => {}
        }
    }

    #[inline]
    pub(super) fn rouse(&mut self, lane: usize, index: usize) {
        self.road.lanes[lane].rouse(index, self.now);
        self.touched |= 1 << lane;
    }

    /// Brings every touched lane up to date, and queues its next event.
    #[inline]
    pub(super) fn settle(&mut self, sink: &mut dyn Sink) {
        while self.touched != 0 {
            let lane = self.touched.trailing_zeros() as usize;
            self.touched &= self.touched - 1;
            if self.road.lanes[lane].next_switch <= self.now {
                self.control(lane, sink);
            }
            let (time, kind) = self.road.next_event(lane, self.now);
            self.queue.set_lane(lane, time, kind);
            while let Some(vehicle) =
                self.halted.pop().and_then(|handle| self.view().vehicle(handle))
            {
                self.tell_policy(Event::Halted(&vehicle), sink);
            }
        }
    }

    #[inline]
    fn enter(&mut self, lane: usize, trip: Trip, sink: &mut dyn Sink) {
        let speed = self.road.entry_speed(lane, &trip, self.now);
        let (state, model) = (&mut self.road.lanes[lane], &self.road.model);
        let car = Car::enter(trip, state.next_ticket, self.now, speed, model);
        self.audit.enter(trip.vehicle, trip.class, trip.movement, car.motion, model);
        let (vehicle, index) = (Vehicle::of(&car, lane, self.now), state.cars.len());
        state.next_ticket += 1;
        state.cars.push(car);
        state.due.push(self.now);
        self.rouse(lane, index);
        self.tell_policy(Event::Entered(&vehicle), sink);
    }

    #[inline]
    fn exit(&mut self, lane: usize, sink: &mut dyn Sink) {
        let (state, model) = (&mut self.road.lanes[lane], &self.road.model);
        let index = if state.crossed == 1 { 0 } else { state.next_exit().0 };
        let car = &mut state.cars[index];
        car.close_segment(self.now).inspect(|segment| sink.segment(segment));
        sink.vehicle(&car.exit_record(self.now, model));
        let vehicle = Vehicle::of(car, lane, self.now);
        self.audit.exit(lane, index, self.now, model);

        state.cars.remove(index);
        state.due.remove(index);
        state.crossed -= 1;
        state.detected -= usize::from(index < state.detected);
        if let Some(follower) = state.cars.get_mut(index).filter(|car| car.planned.is_none()) {
            follower.driver.change_leader();
            let is_unaffected = index == 0 && follower.mode != Mode::Following;
            state.due[index] =
                if is_unaffected { follower.driver.alone_until.max(self.now) } else { self.now };
        }
        // The exited car's own mode switch may have been the lane's next.
        state.next_switch = self.now;
        self.totals.exited += 1;
        self.last_progress = self.now;
        self.watchdog.reset(self.now);
        self.tell_policy(Event::Exited(&vehicle), sink);
    }

    /// Has each car that is due, or whose leader has just changed its motion, choose again.
    fn control(&mut self, lane: usize, sink: &mut dyn Sink) {
        let Road { lanes, spacings, tuning, .. } = &mut self.road;
        let (now, state) = (self.now, &mut lanes[lane]);
        let (mut leader_changed, mut next_switch) = (false, f64::INFINITY);
        for (index, due) in state.due.iter_mut().enumerate() {
            let is_due = *due <= now;
            if std::mem::take(&mut leader_changed) || is_due {
                let (ahead, rest) = state.cars.split_at_mut(index);
                let car = &mut rest[0];
                let current = car.motion.at(now);
                let leader = ahead.last().filter(|_| car.planned.is_none()).map(|ahead| Leader {
                    motion: ahead.motion.at(now),
                    spacing: spacings.between(&ahead.trip, &car.trip),
                });
                let unmoved = match &leader {
                    _ if is_due => None,
                    Some(leader) => car.driver.while_clear_of(leader, &current, tuning),
                    None => Some(*due),
                };
                if let Some(until) = unmoved {
                    *due = until;
                } else {
                    let choice = car.choose(current, leader, tuning);
                    (*due, leader_changed) = (choice.until, !choice.continues(&current));
                    if leader_changed || choice.mode != car.mode {
                        if let Some(segment) = car.close_segment(now) {
                            sink.segment(&segment);
                            self.totals.events += 1;
                        }
                        (car.motion, car.mode) = (choice.motion, choice.mode);
                        self.audit.segment(lane, index, choice.motion);
                        if car.mode == Mode::Stopping && car.motion.speed == 0.0 {
                            self.halted.push(Handle { lane, ticket: car.ticket });
                        }
                    }
                }
            }
            next_switch = due.lesser(next_switch);
        }
        state.next_switch = next_switch;
    }
}
