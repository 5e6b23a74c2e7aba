//! What is set to happen to a vehicle later, whatever its motion: messages, and sudden stops.

use std::collections::BTreeMap;

use ordered_float::OrderedFloat;

use super::Simulation;
use crate::world::{Slot, Word};
use crate::{Sink, Timer, VehicleId};

/// How long, in s, a driver stands after braking without cause.
const SUDDEN_STOP: f64 = 3.0;

#[derive(Clone, Debug)]
pub(super) enum Action {
    Radio(Message),
    Brake,
    DriveOn,
}

/// Something that is due in the call that a vehicle makes from the place with this ticket.
#[derive(Clone, Debug)]
pub(super) struct Message {
    pub ticket: u64,
    /// That of the manager's message which it is, or answers.
    pub number: u64,
    pub content: Content,
}

#[derive(Clone, Debug)]
pub(super) enum Content {
    /// At the manager: the vehicle says who it is and where it is going.
    Request,
    /// At the vehicle.
    Word(Word),
    /// At the manager: the vehicle will not go on this booking, or any before.
    Release,
    /// By the vehicle's clock: it is time to take the booking up.
    Start,
    /// By both clocks: it is too late to go on the booking.
    Lapse,
}

/// Actions by time, and then in the order they were added.
#[derive(Clone, Default)]
pub(super) struct Agenda {
    items: BTreeMap<(OrderedFloat<f64>, u64), (Slot, VehicleId, Action)>,
    added: u64,
}

impl Simulation {
    /// The action is dropped if the vehicle's trip has ended by then.
    pub(super) fn schedule(&mut self, slot: Slot, time: f64, action: Action) {
        if time < f64::INFINITY {
            self.agenda.added += 1;
            let key = (OrderedFloat(time.max(self.road.now)), self.agenda.added);
            self.agenda.items.insert(key, (slot, self.road.cars[slot].vehicle, action));
            if self.agenda.items.first_key_value().is_some_and(|(first, _)| *first == key) {
                self.queue_agenda();
            }
        }
    }

    /// The agenda has the timer of a junction after the last.
    fn queue_agenda(&mut self) {
        let first = self.agenda.items.first_key_value();
        let time = first.map_or(f64::INFINITY, |((time, _), _)| time.0);
        self.queue.set_timer(self.policies.len(), Timer::Other(0), time);
    }

    #[inline(never)]
    pub(super) fn run_agenda(&mut self, sink: &mut dyn Sink) {
        let Some((_, (slot, vehicle, action))) = self.agenda.items.pop_first() else { return };
        self.queue_agenda();
        let (car, now) = (&self.road.cars[slot], self.road.now);
        match action {
            _ if car.vehicle != vehicle || car.first.is_none() => {}
            Action::Radio(message) => self.deliver(slot, message, sink),
            Action::Brake => {
                let stopped = now + car.motion.at(now).speed / car.body.braking;
                self.schedule(slot, stopped + SUDDEN_STOP, Action::DriveOn);
                self.set_braking(slot, true);
            }
            Action::DriveOn => self.set_braking(slot, false),
        }
    }

    fn set_braking(&mut self, slot: Slot, is_braking: bool) {
        self.road.cars[slot].is_braking = is_braking;
        self.road.steer(slot);
    }

    /// A human has just decided to cross, which is the worst moment to brake.
    pub(super) fn plan_sudden_stop(&mut self, slot: Slot) {
        if let Some(time) = self.road.trip(slot).temperament.brakes_after {
            self.schedule(slot, self.road.now + time, Action::Brake);
        }
    }
}
