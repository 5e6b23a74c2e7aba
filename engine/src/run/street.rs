//! Managers on streets: showing them vehicles, taking their turns, and going in turn.

use super::Simulation;
use crate::math::{Pick, tolerance};
use crate::rules::Hop;
use crate::world::{Permit, Place, PlaceId, Slot, Stage, Word, Zoning};
use crate::{Directive, Event, Sink, Vehicle};

/// A vehicle that claims this late, in s, has made those behind it miss their turns.
const LATE: f64 = 1.0;

impl Simulation {
    fn is_street_ready(&self, junction: usize) -> bool {
        self.road.map.junctions[junction].zoning == Zoning::Street { is_ready: true }
    }

    /// Does what a vehicle must for a manager on a street to see it in time.
    pub(super) fn approach_street(&mut self, slot: Slot, sink: &mut dyn Sink) {
        let (place, is_asking) = (self.road.last(slot), self.road.cars[slot].task.is_asking);
        let link = &self.road.map.links[place.link];
        match link.sight {
            Some(sight) if place.stage == Stage::Outside => self.head_for_sight(slot, sight, sink),
            None if link.is_in_sight && !is_asking => self.ask_early(slot),
            _ => {}
        }
    }

    /// Has a vehicle claim a junction at which it has right of way as soon as the next manager's
    /// sight begins. That gives it its place in the lane beyond, and so the zones run back.
    fn ask_early(&mut self, slot: Slot) {
        let road = &self.road;
        let Some(hop) = road.hop(slot).filter(|_| !road.cars[slot].task.wants_lane) else { return };
        let has_right_of_way = road.junctions[hop.junction].not_red.is_none()
            && hop.rule.is_some_and(|rule| rule.foes.is_empty() && !rule.stops_first);
        if let Some(position) = has_right_of_way.then(|| road.sight_ahead(slot, &hop)).flatten()
            && self.has_reached(slot, position)
        {
            self.road.cars[slot].task.is_asking = true;
        }
    }

    /// Shows a vehicle to its manager once it is in sight, in a lane that leads its way, and heard.
    fn head_for_sight(&mut self, slot: Slot, sight: f64, sink: &mut dyn Sink) {
        let (id, place) = (self.road.last_id(slot), self.road.last(slot));
        let (line, is_known) = (place.line, place.is_known);
        let Some(junction) = place.junction().filter(|_| place.movement.is_some()) else { return };
        if !self.has_reached(slot, line + sight) {
            return;
        }
        if self.road.map.junctions[junction].has_radio && !is_known {
            if self.road.call_at(id).is_none() {
                self.open_call(id);
            }
            return;
        }
        if !self.is_street_ready(junction)
            && let Err(wait) = self.road.check_turn(slot, Stage::Approaching)
        {
            return self.wait(slot, wait);
        }
        self.show(junction, id, sink);
    }

    fn show(&mut self, junction: usize, id: PlaceId, sink: &mut dyn Sink) {
        let (is_ready, road) = (self.is_street_ready(junction), &mut self.road);
        let Place { slot, lane, .. } = road.places[id];
        road.places[id].arrival = (road.now, road.places[id].limits.top_speed);
        road.cars[slot].may_look_again = false;
        road.cars[slot].task.wants_lane &= is_ready;
        self.pass_gate(slot, Stage::Approaching, 0.0);
        let road = &mut self.road;
        let ahead = road.queue(lane).take_while(|&(other, ..)| other != id);
        let index = ahead.filter(|(.., place)| place.stage >= Stage::Approaching).count();
        road.lanes[lane].shown.insert(index, id);
        self.tell_policy(junction, Event::Entered(&Vehicle::of(&self.road, id)), sink);
        if self.road.turn_to_keep(id).is_some() {
            self.take_turn(id, &Directive::Go);
        }
        if is_ready {
            self.release_behind(junction, id, sink);
        } else {
            self.lend_turn(id);
        }
    }

    /// A manager may wait for a vehicle that it has let go, so one that has come in ahead of such a
    /// vehicle goes on its turn.
    fn lend_turn(&mut self, id: PlaceId) {
        let behind = self.road.shown_behind(id);
        let turn = behind.iter().map(|&it| self.road.turn(it).time).fold(f64::INFINITY, f64::min);
        if turn < self.road.turn(id).time {
            self.take_turn(id, &Directive::Go);
            self.road.turn_mut(id).time = turn - tolerance::PAUSE;
        }
    }

    /// Tells a manager that those behind a vehicle cannot keep their turns. They keep their leave.
    fn release_behind(&mut self, junction: usize, id: PlaceId, sink: &mut dyn Sink) {
        for id in self.road.shown_behind(id) {
            self.tell_policy(junction, Event::Released(&Vehicle::of(&self.road, id)), sink);
        }
    }

    /// Passes a directive on as a turn. A vehicle that has claimed takes no more.
    pub(super) fn give_turn(&mut self, junction: usize, id: PlaceId, directive: Directive) {
        let directive = match directive {
            Directive::Follow(plan) => plan.intent().unwrap_or(Directive::StopAt(0.0)),
            directive => directive,
        };
        match self.road.places[id].stage {
            Stage::Inside | Stage::Cleared => {}
            _ if self.road.map.junctions[junction].has_radio => {
                self.send(id, Word::Advice(directive))
            }
            _ => self.take_turn(id, &directive),
        }
    }

    pub(super) fn take_turn(&mut self, id: PlaceId, directive: &Directive) {
        let (road, (car, place)) = (&self.road, self.road.at(id));
        let (earliest, vehicle) = (road.earliest_approach(id), car.vehicle);
        let (directive, time) = match *directive {
            _ if let Some(time) = road.turn_to_keep(id) => (Directive::Go, time),
            Directive::Arrive(it) if it.is_valid() => {
                (Directive::Arrive(road.fitted(id, it)), it.time)
            }
            Directive::StopAt(position) if position.is_finite() => {
                // It is not to stand in the junction before.
                let room = road.map.lanes[place.lane].length - road.space_of(place.slot);
                (Directive::StopAt(position.greater(-room.greater(0.0))), f64::INFINITY)
            }
            Directive::Cruise(speed) => {
                let time = road.now - road.state_at(id).position / speed;
                (Directive::Cruise(speed), time.greater(earliest))
            }
            _ => (directive.clone(), earliest),
        };
        if let Err(cause) = self.obey(id, &directive) {
            return self.refuse(Some(vehicle), cause);
        }
        self.road.turn_mut(id).time = time;
        self.set_permit(id, Permit::Directive);
    }

    /// Has a vehicle claim in its turn; on a plan, if nothing could hold it up.
    pub(super) fn go_in_turn(
        &mut self,
        slot: Slot,
        hop: &Hop,
        junctions: usize,
        sink: &mut dyn Sink,
    ) {
        let id = self.road.last_id(slot);
        let is_late = self.road.earliest_approach(id) > self.road.turn(id).time + LATE
            && self.road.turn_to_keep(id).is_none();
        if let Some(plan) = self.road.assured_plan(slot, hop).filter(|_| junctions == 1) {
            self.audit_promise(id, &plan);
            if let Err(cause) = self.follow_plan(id, plan) {
                self.refuse(Some(self.road.cars[slot].vehicle), cause);
            }
        }
        self.road.places[id].permit = Permit::Booking { among_rules: true };
        self.claim(slot, hop, junctions, sink);
        if let (None, Some(beyond)) = (&self.road.cars[slot].planned, self.road.places[id].next) {
            self.road.places[beyond].is_disturbed = true;
        }
        if is_late && self.is_street_ready(hop.junction) {
            self.release_behind(hop.junction, id, sink);
        }
    }

    /// A vehicle that was held up on its way, and so missed its window, has left its bubble.
    pub(super) fn settle_group(&mut self, id: PlaceId) {
        let (turn, now, place) = (self.road.turn(id), self.road.now, &self.road.places[id]);
        let is_on_street = self.road.map.links[place.link].sight.is_some();
        let has_kept = turn.promise.zip(place.approach).is_some_and(|(promise, (crossed, _))| {
            promise.not_before - tolerance::ON_TIME <= crossed && now <= promise.exit_by
        });
        if is_on_street && !(turn.is_audited || has_kept) {
            self.road.places[id].group = None;
        }
    }
}
