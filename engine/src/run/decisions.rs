//! Telling a policy of events, and applying what it decides.

use super::Simulation;
use crate::math::{Pick, tolerance};
use crate::policy::Decision;
use crate::world::{Hold, Permit, Place, PlaceId, Planned, Stage, Word, Zoning};
use crate::{
    Calls, Directive, Event, Expected, MovementSet, Note, Plan, Rule, Sink, Vehicle, VehicleId,
    View, ViolationKind,
};

impl Simulation {
    #[inline(always)]
    pub(super) fn tell_policy(&mut self, junction: usize, event: Event<'_>, sink: &mut dyn Sink) {
        let view = View::new(&self.road, junction);
        self.policies[junction].on_event(event, &view, &mut self.scratch.decisions);
        if !self.scratch.decisions.list.is_empty() {
            self.apply_decisions(junction, sink);
        }
    }

    #[inline(never)]
    pub(super) fn apply_decisions(&mut self, junction: usize, sink: &mut dyn Sink) {
        let mut list = std::mem::take(&mut self.scratch.decisions.list);
        let mut changed = MovementSet::EMPTY;
        for decision in list.drain(..) {
            match (decision.fault(self.road.map.layout(junction)), decision) {
                (Some(cause), _) => self.refuse(None, cause),
                (None, Decision::Rule(movement, rule))
                    if self.set_rule(junction, movement, rule) =>
                {
                    changed = changed.union([movement].into_iter().collect());
                }
                (None, decision) => _ = self.apply(junction, decision, sink),
            }
        }
        self.scratch.decisions.list = list;
        if !changed.is_empty() {
            self.wake_for_rules(junction, changed);
        }
    }

    /// `None` if the decision is about a vehicle that has left.
    #[inline(always)]
    fn apply(&mut self, junction: usize, decision: Decision, sink: &mut dyn Sink) -> Option<()> {
        let road = &mut self.road;
        let place = |handle| road.locate(junction, handle);
        match decision {
            Decision::Direct(handle, directive) => {
                let id = place(handle)?;
                self.direct(junction, id, directive, sink);
            }
            Decision::Book(_) | Decision::Withdraw(_)
                if !road.map.junctions[junction].has_radio =>
            {
                self.refuse(None, "only a policy that uses the radio directly makes bookings");
            }
            Decision::Book(offer) => {
                self.send(self.road.locate(junction, offer.handle)?, Word::Booking(offer))
            }
            Decision::Withdraw(it) => self.send(self.road.locate(junction, it)?, Word::Withdrawal),
            Decision::Promise(handle, promise) => {
                let (id, own) = (place(handle)?, &road.map.junctions[junction]);
                match own.is_relayed || own.zoning.is_street() {
                    true if road.places[id].stage >= Stage::Inside => {}
                    true => road.turn_mut(id).promise = Some(promise),
                    false => self.audit.promise(id, promise),
                }
            }
            Decision::Group(handle, group) => {
                let id = place(handle)?;
                let is_settled = matches!(road.places[id].permit, Permit::Booking { .. });
                if !is_settled || road.map.junctions[junction].zoning == Zoning::None {
                    road.places[id].group = Some(group);
                }
            }
            Decision::HandOver(handle, time, speed) => {
                let (next, expected) = Expected::of(road, (junction, handle), (time, speed))?;
                self.tell_policy(next, Event::Expected(&expected), sink);
            }
            Decision::Warn(sender, clash) => self.tell_policy(sender, Event::Clash(&clash), sink),
            Decision::Wake(timer, time) => {
                self.scratch.spent_timer.take_if(|spent| *spent == (junction, timer));
                self.queue.set_timer(junction, timer, time.greater(road.now));
            }
            Decision::Resume(timer) => self.tell_policy(junction, Event::Timer(timer), sink),
            Decision::DetectAt(lane, position) => {
                let lane = road.map.junctions[junction].lane(lane);
                road.lanes[lane].detector = Some(position);
                road.lanes[lane]
                    .order
                    .clone()
                    .iter()
                    .for_each(|&id| road.steer(road.places[id].slot));
            }
            Decision::Walk(crosswalk, across_by) => {
                road.junctions[junction].crosswalks[crosswalk].across_by = across_by;
                self.review_crosswalk(junction, crosswalk, sink);
            }
            Decision::ShareCalls(calls) => self.share_calls(junction, calls, sink),
            Decision::PostStopSigns => road.junctions[junction].has_stop_signs = true,
            Decision::Note(note) => {
                if let Note::Lights { green, yellow, .. } = note {
                    let lights = &mut road.junctions[junction];
                    lights.not_red = Some(green.union(yellow));
                    let begun = green.without(std::mem::replace(&mut lights.green, green));
                    if road.map.has_habits && !begun.is_empty() {
                        road.show_green(junction, begun);
                    }
                }
                sink.note_at(junction, road.now, &note);
            }
            Decision::Rule(..) | Decision::Invalid(_) => {}
        }
        Some(())
    }

    /// Tells each other junction of a controller the calls at all the rest.
    #[cold]
    fn share_calls(&mut self, junction: usize, calls: Calls, sink: &mut dyn Sink) {
        self.road.junctions[junction].calls = calls;
        let map = self.road.map.clone();
        for &peer in &map.junctions[junction].peers {
            let others = map.junctions[peer].peers.iter().map(|&it| self.road.junctions[it].calls);
            self.tell_policy(peer, Event::Calls(others.fold(0, |all, calls| all | calls)), sink);
        }
    }

    fn direct(&mut self, junction: usize, id: PlaceId, directive: Directive, sink: &mut dyn Sink) {
        let (own, car) = (&self.road.map.junctions[junction], self.road.at(id).0);
        let (vehicle, is_automated) = (car.vehicle, car.is_automated);
        let is_timing = matches!(directive, Directive::Arrive(_) | Directive::Follow(_));
        let must_claim = own.needs_claims || !self.road.junctions[junction].rules.is_empty();
        let obeyed = match directive {
            _ if is_timing && !is_automated => Err("a human driver takes no appointment or plan"),
            _ if own.zoning.is_street() => return self.give_turn(junction, id, directive),
            _ if own.has_radio && is_automated => return self.send(id, Word::Advice(directive)),
            _ if is_timing && own.zoning == Zoning::None && self.road.map.is_network() => {
                Err("in a network, only a policy that needs its zones gives times")
            }
            Directive::Follow(plan) => self.follow_plan(id, plan),
            directive => self.obey(id, &directive),
        };
        match obeyed {
            Ok(()) if must_claim && !is_timing => self.give_permit(id, Permit::Directive, sink),
            Ok(()) => self.give_permit(id, Permit::Assured, sink),
            Err(cause) => self.refuse(Some(vehicle), cause),
        }
    }

    /// Has a vehicle drive by a directive other than a plan, once it is next steered.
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
        if let Some((exit, forecast)) =
            self.forecast(slot, &plan).filter(|_| stage < Stage::Cleared)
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
    fn give_permit(&mut self, id: PlaceId, permit: Permit, sink: &mut dyn Sink) {
        let Place { stage, order, .. } = self.road.places[id];
        let is_recalled = stage == Stage::Cleared && order.stop_at.is_some();
        if is_recalled && Vehicle::of(&self.road, id).can_stop() {
            self.revoke_claims(id, sink);
        }
        self.set_permit(id, permit);
    }

    #[inline(always)]
    pub(super) fn set_permit(&mut self, id: PlaceId, permit: Permit) {
        let place = &mut self.road.places[id];
        let slot = place.slot;
        if place.stage < Stage::Inside {
            place.permit = permit;
            let task = &mut self.road.cars[slot].task;
            if std::mem::take(&mut task.is_asking) {
                self.road.end_hold(slot);
                self.road.rouse(slot);
            }
            self.road.note_change(id);
        }
        self.road.steer(slot);
    }

    /// Says whether that is a change.
    fn set_rule(&mut self, junction: usize, movement: usize, rule: Option<Rule>) -> bool {
        if self.road.junctions[junction].rules.is_empty() {
            self.begin_rules(junction);
        }
        std::mem::replace(&mut self.road.junctions[junction].rules[movement], rule) != rule
    }

    /// Has the first vehicle in each lane ask again, if its own rule has changed or it gives way.
    fn wake_for_rules(&mut self, junction: usize, changed: MovementSet) {
        let road = &mut self.road;
        for lane in road.map.junctions[junction].lanes.clone() {
            road.wake_lane(lane);
            if road.lanes[lane].uncleared == 0 {
                continue;
            }
            let first = road.queue(lane).find(|(.., place)| place.is_short_of(Stage::Cleared));
            let asking = first.filter(|(_, car, _)| car.task.is_asking);
            let Some((_, car, &Place { slot, movement, .. })) = asking else { continue };
            if movement.is_some_and(|movement| changed.contains(movement)) {
                road.end_hold(slot);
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
        self.report_fault(ViolationKind::Command, vehicle, cause.into());
    }
}
