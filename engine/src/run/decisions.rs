//! Telling a policy of events, and applying what it decides.

use super::Simulation;
use crate::math::{Pick, tolerance};
use crate::policy::Decision;
use crate::world::{Hold, Permit, Place, PlaceId, Planned, Stage, Word};
use crate::{
    Directive, Event, Expected, Handle, MovementSet, Note, Plan, Rule, Sink, Vehicle, VehicleId,
    View, ViolationKind,
};

impl Simulation {
    #[inline(always)]
    pub(super) fn tell_policy(&mut self, junction: usize, event: Event<'_>, sink: &mut dyn Sink) {
        let view = View::new(&self.road, junction);
        self.policies[junction].on_event(event, &view, &mut self.decisions);
        if !self.decisions.list.is_empty() {
            self.apply_decisions(junction, sink);
        }
    }

    #[inline(never)]
    pub(super) fn apply_decisions(&mut self, junction: usize, sink: &mut dyn Sink) {
        let (mut list, mut changed) =
            (std::mem::take(&mut self.decisions.list), MovementSet::EMPTY);
        for decision in list.drain(..) {
            if let Err(cause) = self.apply(junction, decision, &mut changed, sink) {
                self.refuse(None, cause);
            }
        }
        self.decisions.list = list;
        if !changed.is_empty() {
            self.wake_for_rules(junction, changed);
        }
    }

    /// Adds a movement to `changed` if its rule changes.
    #[inline(always)]
    fn apply(
        &mut self,
        junction: usize,
        decision: Decision,
        changed: &mut MovementSet,
        sink: &mut dyn Sink,
    ) -> Result<(), &'static str> {
        let road = &mut self.road;
        match decision {
            Decision::Direct(handle, directive) => {
                if let Some(id) = road.locate(junction, handle) {
                    self.direct(junction, id, directive, sink);
                }
            }
            Decision::Book(offer) => self.send_for(junction, offer.handle, Word::Booking(offer))?,
            Decision::Withdraw(handle) => self.send_for(junction, handle, Word::Withdrawal)?,
            Decision::Promise(_, promise) if !promise.is_valid() => {
                return Err("a promise is not a number");
            }
            Decision::Promise(handle, promise) => {
                road.locate(junction, handle).inspect(|&id| self.audit.promise(id, promise));
            }
            Decision::Group(handle, group) => {
                road.locate(junction, handle).inspect(|&id| road.places[id].group = Some(group));
            }
            Decision::HandOver(handle, time, speed) if time.is_finite() && speed >= 0.0 => {
                self.hand_over((junction, handle), (time, speed), sink);
            }
            Decision::Warn(sender, clash) if clash.from <= clash.until => {
                self.tell_policy(sender, Event::Clash(&clash), sink);
            }
            Decision::HandOver(..) | Decision::Warn(..) => {
                return Err("a hand-over has a time or speed that is out of range");
            }
            Decision::Wake(_, time) if time.is_nan() => {
                return Err("a timer's time is not a number");
            }
            Decision::Wake(timer, time) => {
                self.spent_timer.take_if(|spent| *spent == (junction, timer));
                self.queue.set_timer(junction, timer, time.greater(road.now));
            }
            Decision::Resume(timer) => self.tell_policy(junction, Event::Timer(timer), sink),
            Decision::DetectAt(lane, position) => self.place_detector(junction, lane, position)?,
            Decision::Rule(movement, rule) => {
                if self.set_rule(junction, movement, rule)? {
                    *changed = changed.union([movement].into_iter().collect());
                }
            }
            Decision::Note(note) => self.add_note(junction, &note, sink)?,
            Decision::Invalid(cause) => return Err(cause),
        }
        Ok(())
    }

    #[inline]
    fn direct(&mut self, junction: usize, id: PlaceId, directive: Directive, sink: &mut dyn Sink) {
        let ((car, place), own) = (self.road.at(id), &self.road.map.junctions[junction]);
        let is_timing = matches!(directive, Directive::Arrive(_) | Directive::Follow(_));
        let (vehicle, permit) = match is_timing || !self.must_claim(junction) {
            true => (car.vehicle, Permit::Assured),
            false => (car.vehicle, Permit::Directive),
        };
        let obeyed = match directive {
            _ if is_timing && !car.is_automated => {
                Err("a human driver takes no appointment or plan")
            }
            _ if own.has_radio && car.is_automated => {
                return self.send(id, Word::Advice(directive));
            }
            _ if is_timing
                && self.road.map.is_network()
                && !self.road.map.links[place.link].is_managed =>
            {
                Err("in a network, only a policy that needs its zones gives times")
            }
            Directive::Follow(plan) => self.follow_plan(id, plan),
            directive => self.obey(id, &directive),
        };
        match obeyed {
            Ok(()) => self.give_permit(id, permit, sink),
            Err(cause) => self.refuse(Some(vehicle), cause),
        }
    }

    /// Whether there is anything to check before a vehicle that has been told to go does so.
    #[inline]
    fn must_claim(&self, junction: usize) -> bool {
        self.road.map.junctions[junction].needs_claims
            || !self.road.junctions[junction].rules.is_empty()
    }

    /// Has a vehicle drive by a directive other than a plan, once it is next steered.
    #[inline]
    pub(super) fn obey(&mut self, id: PlaceId, directive: &Directive) -> Result<(), &'static str> {
        let (place, now) = (&mut self.road.places[id], self.road.now);
        let car = &mut self.road.cars[place.slot];
        place.obey(directive, &car.motion.at(now))?;
        if car.drop_plan(id) {
            car.drive_due = now;
        }
        Ok(())
    }

    pub(super) fn follow_plan(&mut self, id: PlaceId, plan: Plan) -> Result<(), &'static str> {
        let Place { slot, line, exit_position, stage, .. } = self.road.places[id];
        let (start, state) = (plan.motions[0], self.road.state_at(id));
        let is_here = (start.position - state.position).abs() <= tolerance::POSITION;
        if !(plan.is_valid() && start.time == state.time && is_here) {
            return Err("the plan is not finite, or was not made for this vehicle at this instant");
        }
        if stage < Stage::Cleared
            && let Some((exit, forecast)) = self.forecast(slot, &plan)
        {
            self.road.lanes[exit].forecast = Some(forecast);
        }
        let exit_time = plan.time_at(exit_position).unwrap_or(f64::INFINITY);
        let planned = Planned { plan: plan.shifted(line), place: id, cursor: 0, exit_time };
        self.road.cars[slot].planned = Some(Box::new(planned));
        self.road.rouse(slot);
        Ok(())
    }

    /// What a new directive means for a vehicle's claim.
    #[inline]
    fn give_permit(&mut self, id: PlaceId, permit: Permit, sink: &mut dyn Sink) {
        let Place { slot, stage, order, .. } = self.road.places[id];
        if stage == Stage::Cleared
            && order.stop_at.is_some()
            && Vehicle::of(&self.road, id).can_stop()
        {
            self.revoke_claims(id, sink);
        }
        let place = &mut self.road.places[id];
        if place.stage < Stage::Inside {
            place.permit = permit;
            let task = &mut self.road.cars[slot].task;
            if std::mem::take(&mut task.is_asking) {
                task.hold = None;
                self.road.rouse(slot);
            }
            self.road.note_change(id);
        }
        self.road.steer(slot);
    }

    fn send_for(
        &mut self,
        junction: usize,
        handle: Handle,
        word: Word,
    ) -> Result<(), &'static str> {
        if !self.road.map.junctions[junction].has_radio {
            return Err("only a policy that uses the radio directly makes bookings");
        }
        if let Some(id) = self.road.locate(junction, handle) {
            self.send(id, word);
        }
        Ok(())
    }

    /// `exit` is a time and a speed.
    fn hand_over(&mut self, sender: (usize, Handle), exit: (f64, f64), sink: &mut dyn Sink) {
        if let Some(id) = self.road.locate(sender.0, sender.1)
            && let Place { slot, next: None, .. } = self.road.places[id]
            && let Some((junction, expected)) = Expected::of(&self.road, slot, sender, exit)
        {
            self.tell_policy(junction, Event::Expected(&expected), sink);
        }
    }

    fn place_detector(
        &mut self,
        junction: usize,
        lane: usize,
        position: f64,
    ) -> Result<(), &'static str> {
        let road = &mut self.road;
        let lane = road.map.junctions[junction].lanes.clone().nth(lane).filter(|_| position < 0.0);
        let lane = lane.ok_or("a detector is not on a lane, before the line")?;
        road.lanes[lane].detector = Some(position);
        for id in road.lanes[lane].order.clone() {
            road.steer(road.places[id].slot);
        }
        Ok(())
    }

    #[inline]
    fn add_note(
        &mut self,
        junction: usize,
        note: &Note,
        sink: &mut dyn Sink,
    ) -> Result<(), &'static str> {
        let layout = self.road.map.layout(junction);
        if !note.fits(layout) {
            return Err("a note names a lane or movement that the layout does not have");
        }
        if let Note::Lights { green, yellow, .. } = *note {
            let all = MovementSet::first(layout.movements().len());
            self.road.junctions[junction].red = all.without(green.union(yellow));
        }
        sink.note_at(junction, self.road.now, note);
        Ok(())
    }

    /// Says whether that is a change.
    #[inline]
    fn set_rule(
        &mut self,
        junction: usize,
        movement: usize,
        rule: Option<Rule>,
    ) -> Result<bool, &'static str> {
        const INVALID: &str = "a rule is for no movement, or has a time that is out of range";
        if self.road.junctions[junction].rules.is_empty() {
            self.begin_rules(junction);
        }
        let own = self.road.junctions[junction].rules.get_mut(movement);
        let own = own.filter(|_| rule.is_none_or(|rule| rule.is_valid())).ok_or(INVALID)?;
        Ok(std::mem::replace(own, rule) != rule)
    }

    /// Has the first vehicle in each lane ask again, if its own rule has changed or it gives way.
    fn wake_for_rules(&mut self, junction: usize, changed: MovementSet) {
        let road = &mut self.road;
        for lane in road.map.junctions[junction].lanes.clone() {
            road.wake_lane(lane);
            let first = road.queue(lane).find(|(.., place)| place.is_short_of(Stage::Cleared));
            let Some((_, car, &Place { slot, movement, .. })) =
                first.filter(|it| it.1.task.is_asking)
            else {
                continue;
            };
            if movement.is_some_and(|movement| changed.contains(movement)) {
                road.cars[slot].task.hold = None;
                road.rouse_task(slot);
            } else if matches!(car.task.hold, Some(Hold::Gap(_))) {
                road.rouse_task(slot);
            }
        }
    }

    /// From now on, every vehicle at this junction that has not been timed must claim its way.
    #[cold]
    fn begin_rules(&mut self, junction: usize) {
        let (map, road) = (self.road.map.clone(), &mut self.road);
        road.junctions[junction].rules = vec![None; map.layout(junction).movements().len()];
        for lane in map.junctions[junction].lanes.clone() {
            for id in road.lanes[lane].order.clone() {
                let (car, &Place { slot, permit, order, .. }) = road.at(id);
                if permit == Permit::Assured && order.deadline.is_none() && car.planned.is_none() {
                    road.places[id].permit = Permit::Directive;
                    road.steer(slot);
                }
            }
        }
    }

    #[cold]
    pub(super) fn refuse(&mut self, vehicle: Option<VehicleId>, cause: &str) {
        self.audit.findings.add(ViolationKind::Command, self.road.now, vehicle, None, cause.into());
    }
}
