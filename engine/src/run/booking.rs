//! Going on a booking, and the forecasts that plans leave in the lanes beyond.

use super::Simulation;
use crate::rules::Hop;
use crate::rules::booking::Commitment;
use crate::world::{Forecast, Permit, Slot};
use crate::{Note, Plan, Promise, Sink};

impl Simulation {
    /// Has a vehicle at its gate go on its booking, or wait to. `false` if it has none to go on.
    pub(super) fn try_booking(&mut self, slot: Slot, hop: &Hop, sink: &mut dyn Sink) -> bool {
        let id = self.road.last_id(slot);
        let Some(call) = self.road.call_at(id) else { return false };
        let Some(held) = call.held.as_ref().filter(|held| self.road.now >= held.offer.start) else {
            return false;
        };
        let window = held.offer.window();
        let commitment = match held.number > call.void_until {
            true => self.road.examine_booking(slot, hop, &held.offer),
            false => Commitment::Missed,
        };
        let junctions = match commitment {
            Commitment::Assured(plan) => {
                self.go_on_plan(slot, hop, (plan, window), sink);
                1
            }
            Commitment::Loose(junctions) => junctions,
            Commitment::NotYet(wait) => {
                self.hold(slot, wait);
                return true;
            }
            Commitment::Missed => {
                self.give_up_booking(slot);
                return false;
            }
        };
        let among_rules = !self.road.junctions[hop.junction].rules.is_empty();
        self.road.places[id].permit = Permit::Booking { among_rules };
        self.claim(slot, hop, junctions, sink);
        true
    }

    /// Puts a vehicle on its plan, and has both audits hold it to its window.
    fn go_on_plan(
        &mut self,
        slot: Slot,
        hop: &Hop,
        (plan, [window_start, window_end]): (Plan, [f64; 2]),
        sink: &mut dyn Sink,
    ) {
        let (id, lead) = (self.road.last_id(slot), self.road.cars[slot].vehicle);
        if let Err(cause) = self.follow_plan(id, plan) {
            return self.refuse(Some(lead), cause);
        }
        let bubble = self.road.junctions[hop.junction].bookings_kept;
        self.road.junctions[hop.junction].bookings_kept += 1;
        self.road.places[id].group = Some(bubble);
        self.audit.promise(id, Promise::window(window_start, window_end));
        let lane = usize::from(self.road.places[id].lane_at_junction);
        let window = Note::Schedule { bubble, lane, window_start, window_end };
        for note in [Note::Bubble { bubble, lane, lead, size: 1 }, window] {
            sink.note_at(hop.junction, self.road.now, &note);
        }
    }

    /// The lane beyond a manager that has its zones, and a vehicle's plan as a forecast for it.
    /// The plan's positions count from the line.
    pub(super) fn forecast(&self, slot: Slot, plan: &Plan) -> Option<(usize, Box<Forecast>)> {
        let hop = self.road.hop(slot)?;
        let exit = hop.way.exit.filter(|_| self.road.map.link_of(hop.lane).is_managed)?;
        let (car, plan) = (&self.road.cars[slot], plan.clone());
        let plan = plan.shifted(hop.line - self.road.line_after(&hop));
        Some((exit, Box::new(Forecast { vehicle: car.vehicle, body: car.body, plan })))
    }
}
