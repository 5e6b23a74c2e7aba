//! Whether a vehicle at its gate may go on the booking that it holds.
//!
//! It asks only what the vehicle can tell by itself: its own plan, that of the vehicle ahead, and
//! who is visibly crossing without one. Keeping booked vehicles apart is up to the manager.

use super::claims::Holders;
use super::keep_clear::Need;
use super::rehearsal::{Leaders, Trial};
use super::{Hop, Wait};
use crate::driver::Spacing;
use crate::math::tolerance;
use crate::world::{Hold, PlaceId, Road, Slot, Stage};
use crate::{Offer, Plan};

pub(crate) enum Commitment {
    /// It can keep to this plan whatever others do.
    Assured(Plan),
    /// One ahead may hold it up, but its path is clear over this many junctions.
    Loose(usize),
    NotYet(Wait),
    Missed,
}

impl Road {
    pub fn examine_booking(&self, slot: Slot, hop: &Hop, offer: &Offer) -> Commitment {
        if let Err(wait) = self.check_turn(slot, Stage::Cleared) {
            return Commitment::NotYet(wait);
        }
        let zones = self.map.layout(hop.junction).meetings(hop.way.movement);
        let has_rules = !self.junctions[hop.junction].rules.is_empty();
        let trial = Trial { directive: None, start: self.now, leaders: Leaders::Committed };
        let plan = self.rehearse(self.last_id(slot), trial);
        let Some(plan) = plan.filter(|it| offer.admits(it, if has_rules { zones } else { &[] }))
        else {
            return Commitment::Missed;
        };
        if plan.departure() > self.now + tolerance::PAUSE {
            return Commitment::NotYet(Wait::until(plan.departure(), Hold::Closed));
        }
        let is_assured = self.is_assured(slot, hop, &plan);
        if !(is_assured || has_rules) {
            return Commitment::Missed;
        }
        let holders = if is_assured { Holders::Unbooked } else { Holders::All };
        match self.check_way(slot, hop, holders, Need::NONE) {
            Ok(1) if is_assured => Commitment::Assured(plan),
            Ok(_) if is_assured => Commitment::Missed,
            Ok(junctions) => Commitment::Loose(junctions),
            Err(wait) => Commitment::NotYet(wait),
        }
    }

    /// Whether nothing could make a vehicle brake before `plan` has taken it out of the junction.
    /// No vehicle can stop short of where full braking would stop it now.
    pub(super) fn is_assured(&self, slot: Slot, hop: &Hop, plan: &Plan) -> bool {
        let (car, place) = self.at(self.last_id(slot));
        let exit_speed = plan.speed_at(place.exit_position);
        let reach = place.exit_position
            + place.limits.top_speed * car.body.reaction_time
            + exit_speed * exit_speed * car.body.stop;
        let is_out_of_reach = |other: PlaceId, line: f64| {
            let (state, spacing) =
                (self.state_at(other), Spacing::between(&self.at(other).0.body, &car.body));
            let stops_at = line + state.position + state.speed * state.speed * spacing.leader_stop;
            reach + spacing.standstill <= stops_at
        };
        let mut ahead = self.queue(hop.lane).take_while(|(.., at)| at.slot != slot);
        let is_clear_ahead =
            ahead.all(|(id, other, _)| other.plan_at(id).is_some() || is_out_of_reach(id, 0.0));
        // Beyond a manager that has its zones, the room was kept when the vehicle was admitted.
        let exit = hop.way.exit.filter(|_| !self.map.link_of(hop.lane).is_managed);
        let is_clear_beyond = exit.is_none_or(|exit| {
            let line = self.line_after(hop) - hop.line;
            let last = self.lanes[exit].order.last();
            let link = self.map.link_of(exit);
            let is_far = self.tuning.coupling_ratio * reach <= line + link.first_gate
                && last.is_none_or(|&other| is_out_of_reach(other, line));
            is_far || (link.run_out.is_some() && self.check_room_for_plan(exit, &car.body).is_ok())
        });
        car.first == car.last && is_clear_ahead && is_clear_beyond
    }

    /// Checks that a vehicle which came into `lane` just ahead of `follower` would be heeded. One
    /// that is on a booked plan heeds nobody until it has left its junction.
    pub(super) fn check_is_heeded(&self, lane: usize, follower: PlaceId) -> Result<(), Wait> {
        match &self.at(follower).0.planned {
            Some(planned) if self.map.link_of(lane).run_out.is_none() => {
                Err(Wait::passing(follower, planned.exit_time + tolerance::PAUSE))
            }
            _ => Ok(()),
        }
    }
}
