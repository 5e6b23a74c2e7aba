//! Sending and receiving: a vehicle's request, a manager's words, and the release of a booking.

use super::Simulation;
use super::agenda::Action;
use crate::place::{Order, Slot};
use crate::radio::{Booking, Call, Word};
use crate::{Event, Offer, Sink, Vehicle};

/// Something that is due in one vehicle's [`Call`], which is named by its lane and ticket.
#[derive(Clone, Debug)]
pub(super) struct Message {
    call: (usize, u64),
    /// That of the manager's message which it is, or answers.
    number: u64,
    content: Content,
}

#[derive(Clone, Debug)]
enum Content {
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

impl Simulation {
    /// Has an automated vehicle call the manager at its last place.
    #[cold]
    pub(super) fn open_call(&mut self, slot: Slot) {
        let car = &mut self.road.cars[slot];
        let (lane, ticket) = (car.last().lane, car.last().ticket);
        car.call = Some(Box::new(Call { lane, ticket, ..Call::default() }));
        self.transmit(slot, 0, Content::Request);
    }

    /// Sends a manager's word to a vehicle that has yet to commit.
    pub(super) fn send(&mut self, slot: Slot, lane: usize, word: Word) {
        let Some(call) = self.road.cars[slot].call_in_mut(lane) else { return };
        call.last_sent += 1;
        let number = call.last_sent;
        if let Word::Booking(offer) = &word {
            call.sent = Some(Booking { number, offer: (**offer).clone() });
            self.post(slot, offer.approach_time() + Offer::SLACK, number, Content::Lapse);
            self.road.expect_beyond(slot, offer);
        }
        self.transmit(slot, number, Content::Word(word));
    }

    fn transmit(&mut self, slot: Slot, number: u64, content: Content) {
        let (car, is_uplink) = (&self.road.cars[slot], !matches!(content, Content::Word(_)));
        let name = [car.trip.vehicle, car.last().lane as u64, 2 * number + u64::from(is_uplink)];
        let channel = self.road.map.model().channel.as_ref();
        let time = channel.map_or(self.now, |channel| channel.arrival(self.now, name));
        self.post(slot, time, number, content);
    }

    fn post(&mut self, slot: Slot, time: f64, number: u64, content: Content) {
        let place = self.road.cars[slot].last();
        let message = Message { call: (place.lane, place.ticket), number, content };
        self.schedule_for(slot, time, Action::Radio(message));
    }

    /// A message is of no account once its vehicle has committed, or has left the lane.
    pub(super) fn deliver(&mut self, slot: Slot, message: Message, sink: &mut dyn Sink) {
        let Message { call: (lane, ticket), number, content } = message;
        let Some(call) = self.road.cars[slot].call_in(lane).filter(|it| it.ticket == ticket) else {
            return;
        };
        let is_held = call.held.as_ref().is_some_and(|held| held.number == number);
        let is_settled = call.sent.as_ref().is_some_and(|sent| sent.number <= number);
        match content {
            Content::Request => {
                self.road.cars[slot].last_mut().is_known = true;
                self.report(slot, lane, |vehicle| Event::Heard(vehicle), sink);
            }
            Content::Word(word) if number > call.last_received => self.receive(slot, number, word),
            Content::Start if is_held => self.start_booking(slot),
            Content::Lapse | Content::Release => {
                if is_held {
                    self.drop_booking(slot);
                }
                if is_settled {
                    self.release(slot, lane, sink);
                }
            }
            Content::Word(_) | Content::Start => {}
        }
    }

    fn receive(&mut self, slot: Slot, number: u64, word: Word) {
        let car = &mut self.road.cars[slot];
        let Some(call) = &mut car.call else { return };
        call.last_received = number;
        match word {
            Word::Booking(offer) => {
                let start = offer.start;
                call.held = Some(Booking { number, offer: *offer });
                self.post(slot, start, number, Content::Start);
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

    fn start_booking(&mut self, slot: Slot) {
        let held = self.road.cars[slot].call.as_ref().and_then(|call| call.held.as_ref());
        if let Some(directive) = held.map(|held| held.offer.directive.clone()) {
            self.advise(slot, &directive);
        }
    }

    /// Has a vehicle drive by a directive that gives it no leave to cross.
    fn advise(&mut self, slot: Slot, directive: &crate::Directive) {
        let car = &mut self.road.cars[slot];
        let state = car.motion.at(self.now);
        let place = car.last_mut();
        if let Err(cause) = place.obey(directive, &state) {
            let vehicle = Some(car.trip.vehicle);
            return self.refuse(vehicle, cause);
        }
        (place.order.is_given, place.order.is_timed) = (false, false);
        self.think_again(slot);
    }

    /// The vehicle drops its booking, and says so.
    pub(super) fn give_up_booking(&mut self, slot: Slot) {
        self.drop_booking(slot);
        let number = self.road.cars[slot].call.as_ref().map_or(0, |call| call.last_received);
        self.transmit(slot, number, Content::Release);
    }

    fn drop_booking(&mut self, slot: Slot) {
        let has_lights = self
            .road
            .hop(&self.road.cars[slot])
            .is_some_and(|hop| !self.road.junctions[hop.junction].rules.is_empty());
        let car = &mut self.road.cars[slot];
        // It may now go by the lights, and must not dawdle then for an old appointment.
        if car.call.as_mut().and_then(|call| call.held.take()).is_some() && has_lights {
            car.last_mut().order = Order::none(car.last().limits);
        }
        self.think_again(slot);
    }

    fn think_again(&mut self, slot: Slot) {
        self.road.cars[slot].steer();
        self.road.rouse(slot, self.now);
        if self.road.cars[slot].errand.is_asking {
            self.road.rouse_errand(slot, self.now);
        }
    }

    /// Tells the manager that a booking is void, and so are those behind it. A vehicle goes only if
    /// the one ahead went on the booking that its own was made against, so no message is needed.
    fn release(&mut self, slot: Slot, lane: usize, sink: &mut dyn Sink) {
        let behind = self.road.lanes[lane].cars[self.road.index_of(slot, lane)..].to_vec();
        let mut void = |&slot: &Slot| {
            let Some(call) = self.road.cars[slot].call_in_mut(lane) else { return false };
            call.sent.take().inspect(|sent| call.void_until = sent.number).is_some()
        };
        let released: Vec<Slot> = behind.into_iter().filter(|slot| void(slot)).collect();
        released.iter().for_each(|&slot| self.road.expect_no_longer(slot));
        if self.is_relayed(self.junction_of(lane)) {
            return self.book_again(lane, released.len());
        }
        for slot in released {
            self.report(slot, lane, |vehicle| Event::Released(vehicle), sink);
        }
    }

    fn report(
        &mut self,
        slot: Slot,
        lane: usize,
        event: fn(&Vehicle) -> Event<'_>,
        sink: &mut dyn Sink,
    ) {
        let vehicle = Vehicle::of(&self.road, &self.road.cars[slot], lane, self.now);
        self.tell_policy(self.junction_of(lane), event(&vehicle), sink);
    }
}
