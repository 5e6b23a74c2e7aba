//! Going on a booking.

use super::Simulation;
use crate::place::Slot;
use crate::road::{Commitment, Hop};
use crate::{Directive, Note, Plan, Promise, Sink};

impl Simulation {
    /// Has a vehicle at its gate go on its booking, or wait to. `false` if it has none to go on.
    pub(super) fn try_booking(&mut self, slot: Slot, hop: &Hop, sink: &mut dyn Sink) -> bool {
        let Some(call) = self.road.cars[slot].call_in(hop.lane) else { return false };
        let Some(held) = &call.held else { return false };
        if self.now < held.offer.start {
            return false;
        }
        let window = held.offer.window();
        let commitment = match held.number > call.void_until {
            true => self.road.examine_booking(slot, hop, &held.offer, self.now),
            false => Commitment::Missed,
        };
        match commitment {
            Commitment::Assured(plan) => self.go_on_plan(slot, hop, (plan, window), sink),
            Commitment::Loose(junctions) => {
                self.road.cars[slot].last_mut().is_booked = true;
                (0..junctions).for_each(|_| self.claim(slot, sink));
            }
            Commitment::NotYet(wait) => self.hold(slot, wait),
            Commitment::Missed => {
                self.give_up_booking(slot);
                return false;
            }
        }
        true
    }

    /// Commits a vehicle to its plan, and has both audits hold it to its window.
    fn go_on_plan(
        &mut self,
        slot: Slot,
        hop: &Hop,
        (plan, [window_start, window_end]): (Plan, [f64; 2]),
        sink: &mut dyn Sink,
    ) {
        let car = &mut self.road.cars[slot];
        let (lead, bubble) = (car.trip.vehicle, self.road.junctions[hop.junction].bookings_kept);
        self.road.junctions[hop.junction].bookings_kept += 1;
        if let Err(cause) = car.obey(hop.lane, Directive::Follow(plan), self.now) {
            return self.refuse(Some(lead), cause);
        }
        (car.last_mut().is_booked, car.last_mut().group) = (true, Some(bubble));
        self.audit.promise(slot, hop.lane, Promise::window(window_start, window_end));
        let lane = self.road.map.layout(hop.junction).movements()[hop.way.movement].lane;
        let window = Note::Schedule { bubble, lane, window_start, window_end };
        for note in [Note::Bubble { bubble, lane, lead, size: 1 }, window] {
            sink.note_at(hop.junction, self.now, &note);
        }
        if self.road.map.link_of(hop.lane).is_managed {
            self.road.forecast_beyond(slot);
        }
        self.road.rouse(slot, self.now);
        self.claim(slot, sink);
    }
}
