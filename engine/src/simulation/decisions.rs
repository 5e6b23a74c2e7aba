//! Telling a policy of events, and applying what it decides.

use super::Simulation;
use crate::car::Hold;
use crate::pick::Pick;
use crate::place::{Slot, Stage};
use crate::policy::Decision;
use crate::radio::Word;
use crate::{
    Directive, Event, Handle, MovementSet, Note, Rule, Sink, Vehicle, VehicleId, View,
    ViolationKind,
};

impl Simulation {
    #[inline(always)]
    pub(super) fn tell_policy(&mut self, junction: usize, event: Event<'_>, sink: &mut dyn Sink) {
        if self.is_relayed(junction) {
            self.relay_event(junction, event, sink);
        } else {
            self.consult(junction, event, sink);
        }
    }

    #[inline]
    pub(super) fn consult(&mut self, junction: usize, event: Event<'_>, sink: &mut dyn Sink) {
        let view = View::new(&self.road, junction, self.now);
        self.policies[junction].on_event(event, &view, &mut self.decisions);
        if !self.decisions.list.is_empty() {
            let mut list = std::mem::take(&mut self.decisions.list);
            if self.is_relayed(junction) {
                list.drain(..).for_each(|decision| self.relay_decision(junction, decision, sink));
            } else {
                list.drain(..).for_each(|decision| self.apply(junction, decision, sink));
            }
            self.decisions.list = list;
            let changed = std::mem::take(&mut self.road.junctions[junction].changed_rules);
            if !changed.is_empty() {
                self.wake_for_rules(junction, changed);
            }
        }
    }

    pub(super) fn apply(&mut self, junction: usize, decision: Decision, sink: &mut dyn Sink) {
        let layout = || self.road.map.layout(junction);
        match decision {
            Decision::Direct(handle, directive) => {
                if let Some((lane, slot)) = self.road.locate(junction, handle) {
                    self.direct(slot, lane, directive, sink);
                }
            }
            Decision::Book(offer) => self.send_for(junction, offer.handle, Word::Booking(offer)),
            Decision::Withdraw(handle) => self.send_for(junction, handle, Word::Withdrawal),
            Decision::Promise(_, promise) if !promise.is_valid() => {
                self.refuse(None, "a promise is not a number");
            }
            Decision::Promise(handle, promise) => {
                if let Some((lane, slot)) = self.road.locate(junction, handle) {
                    self.audit.promise(slot, lane, promise);
                }
            }
            Decision::Group(handle, group) => {
                if let Some((lane, slot)) = self.road.locate(junction, handle) {
                    self.road.cars[slot].place_in_mut(lane).group = Some(group);
                }
            }
            Decision::HandOver(handle, time, speed) if time.is_finite() && speed >= 0.0 => {
                self.hand_over((junction, handle), (time, speed), sink);
            }
            Decision::Warn(sender, clash) if clash.from <= clash.until => {
                self.tell_policy(sender, Event::Clash(&clash), sink);
            }
            Decision::HandOver(..) | Decision::Warn(..) => {
                self.refuse(None, "a hand-over has a time or speed that is out of range");
            }
            Decision::Wake(_, time) if time.is_nan() => {
                self.refuse(None, "a timer's time is not a number");
            }
            Decision::Wake(timer, time) => {
                self.spent_timer.take_if(|spent| *spent == (junction, timer));
                self.queue.set_timer(junction, timer, time.greater(self.now));
            }
            Decision::DetectAt(lane, position)
                if lane < layout().lanes().len() && position < 0.0 =>
            {
                let lane = self.road.map.junctions[junction].lanes[lane];
                self.road.lanes[lane].detector = Some(position);
                self.road.touch(lane);
            }
            Decision::DetectAt(..) => {
                self.refuse(None, "a detector is not on a lane, before the line")
            }
            Decision::Rule(movement, rule)
                if movement < layout().movements().len() && rule.is_none_or(|it| it.is_valid()) =>
            {
                self.set_rule(junction, movement, rule);
            }
            Decision::Rule(..) => {
                self.refuse(None, "a rule is for no movement, or has a time that is out of range");
            }
            Decision::Note(note) if note.fits(layout()) => {
                if let Note::Lights { green, yellow, .. } = note {
                    let all = MovementSet::first(layout().movements().len());
                    self.road.junctions[junction].red = all.without(green.union(yellow));
                }
                sink.note_at(junction, self.now, &note);
            }
            Decision::Note(_) => {
                self.refuse(None, "a note names a lane or movement that the layout does not have");
            }
        }
    }

    #[inline]
    fn direct(&mut self, slot: Slot, lane: usize, directive: Directive, sink: &mut dyn Sink) {
        let car = &mut self.road.cars[slot];
        let is_timing = matches!(directive, Directive::Arrive(_) | Directive::Follow(_));
        if is_timing && !car.is_automated {
            let vehicle = Some(car.trip.vehicle);
            return self.refuse(vehicle, "a human driver takes no appointment or plan");
        }
        if car.call.is_some() && self.road.map.junctions[self.junction_of(lane)].has_radio {
            return self.send(slot, lane, Word::Advice(directive));
        }
        let car = &mut self.road.cars[slot];
        if is_timing && self.road.map.is_network() && !self.road.map.link_of(lane).is_managed {
            let vehicle = Some(car.trip.vehicle);
            return self
                .refuse(vehicle, "in a network, only a policy that needs its zones gives times");
        }
        if let Err(cause) = car.obey(lane, directive, self.now) {
            let vehicle = Some(car.trip.vehicle);
            return self.refuse(vehicle, cause);
        }
        self.road.rouse(slot, self.now);
        if self.road.cars[slot].place_in(lane).must_claim {
            self.review_claim(slot, lane, sink);
        }
    }

    fn send_for(&mut self, junction: usize, handle: Handle, word: Word) {
        if !self.road.map.junctions[junction].has_radio {
            self.refuse(None, "only a policy that uses the radio directly makes bookings");
        } else if let Some((lane, slot)) = self.road.locate(junction, handle) {
            self.send(slot, lane, word);
        }
    }

    /// What a new directive means for a vehicle's claim, and for the lane beyond.
    fn review_claim(&mut self, slot: Slot, lane: usize, sink: &mut dyn Sink) {
        let car = &self.road.cars[slot];
        let place = car.place_in(lane);
        if place.stage == Stage::Cleared {
            if place.order.stop_at.is_some()
                && Vehicle::of(&self.road, car, lane, self.now).can_stop()
            {
                self.revoke_claims(slot, lane, sink);
            }
            return;
        }
        if place.order.is_timed {
            self.road.forecast_beyond(slot);
        }
        let errand = &mut self.road.cars[slot].errand;
        if std::mem::take(&mut errand.is_asking) {
            errand.hold = None;
        }
        self.road.wake_watchers(lane, self.now);
    }

    fn set_rule(&mut self, junction: usize, movement: usize, rule: Option<Rule>) {
        if self.road.junctions[junction].rules.is_empty() {
            self.begin_rules(junction);
        }
        let state = &mut self.road.junctions[junction];
        if std::mem::replace(&mut state.rules[movement], rule) != rule {
            state.changed_rules = state.changed_rules.union([movement].into_iter().collect());
        }
    }

    /// Has the first vehicle in each lane ask again, if its own rule has changed or it gives way.
    fn wake_for_rules(&mut self, junction: usize, changed: MovementSet) {
        for index in 0..self.road.map.junctions[junction].lanes.len() {
            let (road, now) = (&mut self.road, self.now);
            let lane = road.map.junctions[junction].lanes[index];
            road.wake_watchers(lane, now);
            let first = road.queue(lane).find(|(.., place)| place.is_short_of(Stage::Cleared));
            let Some((slot, car, place)) = first.filter(|(_, car, _)| car.errand.is_asking) else {
                continue;
            };
            if place.movement.is_some_and(|movement| changed.contains(movement)) {
                road.cars[slot].errand.hold = None;
                road.rouse_errand(slot, now);
            } else if matches!(car.errand.hold, Some(Hold::Gap(_))) {
                road.rouse_errand(slot, now);
            }
        }
    }

    /// From now on, every vehicle at this junction must claim its way.
    #[cold]
    fn begin_rules(&mut self, junction: usize) {
        let (map, road) = (self.road.map.clone(), &mut self.road);
        road.junctions[junction].rules = vec![None; map.layout(junction).movements().len()];
        for &lane in &map.junctions[junction].lanes {
            for slot in road.lanes[lane].cars.clone() {
                road.cars[slot].place_in_mut(lane).must_claim = true;
                road.cars[slot].steer();
                road.rouse(slot, self.now);
            }
        }
    }

    #[cold]
    pub(super) fn refuse(&mut self, vehicle: Option<VehicleId>, cause: &str) {
        self.audit.findings.add(ViolationKind::Command, self.now, vehicle, None, cause.into());
    }
}
