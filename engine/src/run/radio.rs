//! Sending and receiving: a vehicle's request, a manager's words, and the release of a booking.

use super::Simulation;
use super::agenda::{Action, Content, Message};
use crate::world::{Booking, Call, Order, Place, PlaceId, Slot, Stage, Word};
use crate::{Directive, Event, Offer, Sink, Vehicle};

impl Simulation {
    /// Has an automated vehicle call the manager at its last place.
    pub(super) fn open_call(&mut self, id: PlaceId) {
        let Place { slot, ticket, .. } = self.road.places[id];
        self.road.journeys[slot].call = Some(Box::new(Call { ticket, ..Call::default() }));
        self.transmit(slot, 0, Content::Request);
    }

    /// Sends a manager's word to a vehicle that has yet to commit.
    pub(super) fn send(&mut self, id: PlaceId, word: Word) {
        let slot = self.road.places[id].slot;
        let Some(call) = self.road.call_at_mut(id) else { return };
        call.last_sent += 1;
        let number = call.last_sent;
        if let Word::Booking(offer) = &word {
            call.sent = Some(Booking { number, offer: (**offer).clone() });
            self.post(slot, offer.approach_time() + Offer::SLACK, number, Content::Lapse);
            if let Some((exit, forecast)) = self.forecast(slot, &offer.plan) {
                self.road.lanes[exit].booked = Some(forecast);
            }
        }
        self.transmit(slot, number, Content::Word(word));
    }

    fn transmit(&mut self, slot: Slot, number: u64, content: Content) {
        let (road, is_uplink) = (&self.road, !matches!(content, Content::Word(_)));
        let lane = road.last(slot).lane as u64;
        let name = [road.cars[slot].vehicle, lane, 2 * number + u64::from(is_uplink)];
        let channel = road.map.model().channel.as_ref();
        let time = channel.map_or(road.now, |channel| channel.arrival(road.now, name));
        self.post(slot, time, number, content);
    }

    fn post(&mut self, slot: Slot, time: f64, number: u64, content: Content) {
        let ticket = self.road.last(slot).ticket;
        self.schedule(slot, time, Action::Radio(Message { ticket, number, content }));
    }

    /// A message is of no account once its vehicle has committed, or has left the lane.
    pub(super) fn deliver(&mut self, slot: Slot, message: Message, sink: &mut dyn Sink) {
        let (Message { ticket, number, content }, id) = (message, self.road.last_id(slot));
        let Some(call) = self.road.call_at(id).filter(|call| call.ticket == ticket) else { return };
        let held = call.held.as_ref().filter(|held| held.number == number);
        let is_settled = call.sent.as_ref().is_some_and(|sent| sent.number <= number);
        match (content, held) {
            (Content::Request, _) if self.road.places[id].stage == Stage::Outside => {
                self.road.places[id].is_known = true;
                self.road.rouse_task(slot);
            }
            (Content::Request, _) => {
                self.road.places[id].is_known = true;
                self.report(id, |vehicle| Event::Heard(vehicle), sink);
            }
            (Content::Word(word), _) if number > call.last_received => {
                self.receive(slot, number, word)
            }
            (Content::Start, Some(held)) => self.advise(slot, &held.offer.directive.clone()),
            (Content::Lapse | Content::Release, held) => {
                if held.is_some() {
                    self.drop_booking(slot);
                }
                if is_settled {
                    self.release(id, sink);
                }
            }
            (Content::Word(_) | Content::Start, _) => {}
        }
    }

    fn receive(&mut self, slot: Slot, number: u64, word: Word) {
        let is_on_street = self.road.map.links[self.road.last(slot).link].sight.is_some();
        let Some(call) = &mut self.road.journeys[slot].call else { return };
        call.last_received = number;
        match word {
            Word::Booking(offer) => {
                let start = offer.start;
                call.held = Some(Booking { number, offer: *offer });
                self.post(slot, start, number, Content::Start);
            }
            Word::Advice(directive) if is_on_street => {
                self.take_turn(self.road.last_id(slot), &directive);
            }
            Word::Advice(directive) => {
                if call.held.is_some() {
                    self.give_up_booking(slot);
                }
                self.advise(slot, &directive);
            }
            Word::Withdrawal => self.give_up_booking(slot),
        }
    }

    /// Has a vehicle drive by a directive that gives it no leave to cross.
    fn advise(&mut self, slot: Slot, directive: &Directive) {
        match self.obey(self.road.last_id(slot), directive) {
            Ok(()) => self.think_again(slot),
            Err(cause) => self.refuse(Some(self.road.cars[slot].vehicle), cause),
        }
    }

    /// The vehicle drops its booking, and says so.
    pub(super) fn give_up_booking(&mut self, slot: Slot) {
        self.drop_booking(slot);
        let number = self.road.journeys[slot].call.as_ref().map_or(0, |call| call.last_received);
        self.transmit(slot, number, Content::Release);
    }

    fn drop_booking(&mut self, slot: Slot) {
        let (id, road) = (self.road.last_id(slot), &mut self.road);
        let place = &mut road.places[id];
        let has_lights = !road.junctions[place.junction as usize].rules.is_empty();
        // It may now go by the lights, and must not dawdle then for an old appointment.
        if road.journeys[slot].call.as_mut().and_then(|it| it.held.take()).is_some() && has_lights {
            place.order = Order::none(place.limits);
        }
        self.think_again(slot);
    }

    fn think_again(&mut self, slot: Slot) {
        self.road.steer(slot);
        if self.road.cars[slot].task.is_asking {
            self.road.rouse_task(slot);
        }
    }

    /// Tells the manager that a booking is void, and so are those behind it. A vehicle goes only if
    /// the one ahead went on the booking that its own was made against, so no message is needed.
    fn release(&mut self, first: PlaceId, sink: &mut dyn Sink) {
        let lane = &self.road.lanes[self.road.places[first].lane];
        let mut released = lane.order[lane.index_of(first)..].to_vec();
        released.retain(|&id| {
            let Some(call) = self.road.call_at_mut(id) else { return false };
            call.sent.take().inspect(|sent| call.void_until = sent.number).is_some()
        });
        for &id in &released {
            let (car, place) = self.road.at(id);
            let (vehicle, exit) =
                (car.vehicle, self.road.hop(place.slot).and_then(|it| it.way.exit));
            exit.and_then(|exit| self.road.lanes[exit].booked.take_if(|it| it.vehicle == vehicle));
        }
        for id in released {
            self.report(id, |vehicle| Event::Released(vehicle), sink);
        }
    }

    fn report(&mut self, id: PlaceId, event: fn(&Vehicle) -> Event<'_>, sink: &mut dyn Sink) {
        let junction = self.road.places[id].junction as usize;
        self.tell_policy(junction, event(&Vehicle::of(&self.road, id)), sink);
    }
}
