//! What is set to happen later and belongs to no lane or policy: messages, and sudden stops.

use std::collections::BTreeMap;

use ordered_float::OrderedFloat;

use super::Simulation;
use super::radio::Message;
use crate::place::Slot;
use crate::{Sink, Timer, VehicleId};

/// How long, in s, a driver stands after braking without cause.
const SUDDEN_STOP: f64 = 3.0;

#[derive(Clone, Debug)]
pub(super) enum Item {
    /// For a vehicle, unless its trip has ended.
    Vehicle(Slot, VehicleId, Action),
    /// A junction's relay has bookings to make.
    Relay(usize),
}

#[derive(Clone, Debug)]
pub(super) enum Action {
    Radio(Message),
    Brake,
    DriveOn,
}

/// Items by time, and then in the order they were added.
#[derive(Clone, Default)]
pub(super) struct Agenda {
    items: BTreeMap<(OrderedFloat<f64>, u64), Item>,
    added: u64,
}

impl Simulation {
    pub(super) fn schedule(&mut self, time: f64, item: Item) {
        if time < f64::INFINITY {
            self.agenda.added += 1;
            self.agenda.items.insert((OrderedFloat(time.max(self.now)), self.agenda.added), item);
            self.queue_agenda();
        }
    }

    pub(super) fn schedule_for(&mut self, slot: Slot, time: f64, action: Action) {
        self.schedule(time, Item::Vehicle(slot, self.road.cars[slot].trip.vehicle, action));
    }

    /// The agenda has the timer of a junction after the last.
    fn queue_agenda(&mut self) {
        let first = self.agenda.items.first_key_value();
        let time = first.map_or(f64::INFINITY, |((time, _), _)| time.0);
        self.queue.set_timer(self.policies.len(), Timer::Other(0), time);
    }

    #[inline(never)]
    pub(super) fn run_agenda(&mut self, sink: &mut dyn Sink) {
        let item = self.agenda.items.pop_first();
        self.queue_agenda();
        match item {
            Some((_, Item::Relay(junction))) => self.review_relay(junction),
            Some((_, Item::Vehicle(slot, vehicle, action))) => {
                let car = &self.road.cars[slot];
                if car.trip.vehicle == vehicle && !car.places.is_empty() {
                    self.act(slot, action, sink);
                }
            }
            None => {}
        }
    }

    fn act(&mut self, slot: Slot, action: Action, sink: &mut dyn Sink) {
        match action {
            Action::Radio(message) => self.deliver(slot, message, sink),
            Action::Brake => {
                let car = &self.road.cars[slot];
                let stopped = self.now + car.motion.at(self.now).speed / car.body.braking;
                self.schedule_for(slot, stopped + SUDDEN_STOP, Action::DriveOn);
                self.set_braking(slot, true);
            }
            Action::DriveOn => self.set_braking(slot, false),
        }
    }

    fn set_braking(&mut self, slot: Slot, is_braking: bool) {
        self.road.cars[slot].is_braking = is_braking;
        self.road.cars[slot].steer();
        self.road.rouse(slot, self.now);
    }

    /// A vehicle has just decided to cross, which is the worst moment for its driver to brake.
    #[inline]
    pub(super) fn plan_sudden_stop(&mut self, slot: Slot) {
        let car = &self.road.cars[slot];
        if let Some(time) = car.trip.temperament.brakes_after.filter(|_| !car.is_automated) {
            self.schedule_for(slot, self.now + time, Action::Brake);
        }
    }
}
