//! Going on a booking, and the forecasts that plans leave in the lanes beyond.

use super::Simulation;
use crate::math::tolerance;
use crate::rules::Hop;
use crate::rules::booking::Commitment;
use crate::world::{Forecast, Permit, PlaceId, Slot};
use crate::{Note, Plan, Promise, Sink};

/// Under a relay, a vehicle that goes by itself is a bubble numbered from here, clear of the policy's.
const FIRST_SINGLE: u64 = 1 << 32;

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
            Commitment::Loose(junctions) => {
                self.road.places[id].group = None;
                junctions
            }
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

    /// Puts a vehicle on its plan, and has both audits hold it to its window: that of its bubble if
    /// it can keep its policy's promise, and otherwise that of its booking.
    fn go_on_plan(
        &mut self,
        slot: Slot,
        hop: &Hop,
        (plan, [window_start, window_end]): (Plan, [f64; 2]),
        sink: &mut dyn Sink,
    ) {
        let (id, lead) = (self.road.last_id(slot), self.road.cars[slot].vehicle);
        let keeps_promise = self.audit_promise(id, &plan);
        if let Err(cause) = self.follow_plan(id, plan) {
            return self.refuse(Some(lead), cause);
        }
        if keeps_promise {
            return;
        }
        let first = if self.road.map.junctions[hop.junction].is_relayed { FIRST_SINGLE } else { 0 };
        let bubble = first + self.road.junctions[hop.junction].bookings_kept;
        self.road.junctions[hop.junction].bookings_kept += 1;
        self.road.places[id].group = Some(bubble);
        self.audit.promise(id, Promise::window(window_start, window_end));
        let lane = usize::from(self.road.places[id].lane_at_junction);
        let window = Note::Schedule { bubble, lane, window_start, window_end };
        for note in [Note::Bubble { bubble, lane, lead, size: 1 }, window] {
            sink.note_at(hop.junction, self.road.now, &note);
        }
    }

    /// Has the audit hold a vehicle to its policy's promise, if the plan that it commits to keeps
    /// that. Says whether it does.
    pub(super) fn audit_promise(&mut self, id: PlaceId, plan: &Plan) -> bool {
        let exit = self.road.places[id].exit_position;
        let is_kept = |it: &Promise| {
            let approaches =
                it.not_before - tolerance::ON_TIME..=it.approach_by + tolerance::ON_TIME;
            plan.time_at(0.0).is_some_and(|time| approaches.contains(&time))
                && plan.time_at(exit).is_some_and(|time| time <= it.exit_by + tolerance::ON_TIME)
                && plan.least_speed(0.0, exit) >= it.least_speed - tolerance::SPEED
        };
        let Some(promise) = self.road.turn(id).promise.filter(is_kept) else { return false };
        self.audit.promise(id, promise);
        self.road.turn_mut(id).is_audited = true;
        true
    }

    /// The lane beyond a manager that has room kept there, and a vehicle's plan as a forecast for it.
    /// The plan's positions count from the line.
    pub(super) fn forecast(&self, slot: Slot, plan: &Plan) -> Option<(usize, Box<Forecast>)> {
        let hop = self.road.hop(slot)?;
        let exit = hop.way.exit.filter(|&exit| self.road.map.link_of(exit).run_out.is_some())?;
        let (car, plan) = (&self.road.cars[slot], plan.clone());
        let plan = plan.shifted(hop.line - self.road.line_after(&hop));
        Some((exit, Box::new(Forecast { vehicle: car.vehicle, body: car.body, plan })))
    }
}
