//! Whether a vehicle at its gate may go on the booking that it holds.
//!
//! It asks only what the vehicle can tell by itself: its own plan, that of the vehicle ahead, and
//! who is visibly crossing without one. Keeping booked vehicles apart is up to the manager.

use super::claims::Holders;
use super::{Hop, Road, Wait};
use crate::car::{Car, Hold};
use crate::control::Spacing;
use crate::place::{Slot, Stage};
use crate::rehearsal::{self, Leaders, Trial};
use crate::{Offer, Plan};

/// A wait at rest that is shorter than this, in s, is not worth putting the decision off for.
const LEAST_PAUSE: f64 = 1e-3;

pub(crate) enum Commitment {
    /// It can keep to this plan whatever others do.
    Assured(Plan),
    /// One ahead may hold it up, but its path is clear over this many junctions.
    Loose(usize),
    NotYet(Wait),
    Missed,
}

impl Road {
    pub fn examine_booking(&self, slot: Slot, hop: &Hop, offer: &Offer, now: f64) -> Commitment {
        if let Err(wait) = self.check_turn(slot, Stage::Cleared) {
            return Commitment::NotYet(wait);
        }
        let (car, zones) =
            (&self.cars[slot], self.map.layout(hop.junction).meetings(hop.way.movement));
        let has_rules = !self.junctions[hop.junction].rules.is_empty();
        let trial = Trial { directive: None, start: now, leaders: Leaders::Committed };
        let plan = rehearsal::rehearse(self, slot, hop.lane, trial, now);
        let Some(plan) = plan.filter(|it| offer.admits(it, if has_rules { zones } else { &[] }))
        else {
            return Commitment::Missed;
        };
        if plan.departure() > now + LEAST_PAUSE {
            let until = plan.departure();
            return Commitment::NotYet(Wait { hold: Hold::Closed, until, lane: None });
        }
        let is_assured = self.is_assured(car, hop, &plan);
        if !(is_assured || has_rules) {
            return Commitment::Missed;
        }
        let holders = if is_assured { Holders::Unbooked } else { Holders::All };
        match self
            .check_leader_can_leave(car, hop)
            .and_then(|()| self.check_way(slot, hop, holders, now))
        {
            Ok(1) if is_assured => Commitment::Assured(plan),
            Ok(_) if is_assured => Commitment::Missed,
            Ok(junctions) => Commitment::Loose(junctions),
            Err(wait) => Commitment::NotYet(wait),
        }
    }

    /// Whether nothing could make a vehicle brake before `plan` has taken it out of the junction.
    /// No vehicle can stop short of where full braking would stop it now.
    fn is_assured(&self, car: &Car, hop: &Hop, plan: &Plan) -> bool {
        let (place, now) = (car.last(), plan.motions[0].time);
        let exit_speed = plan.speed_at(place.exit_position);
        let reach = place.exit_position
            + place.limits.top_speed * car.body.reaction_time
            + exit_speed * exit_speed * car.body.stop;
        let is_out_of_reach = |other: &Car, lane: usize, line: f64| {
            let (state, spacing) =
                (other.state_in(lane, now), Spacing::between(&other.body, &car.body));
            let stops_at = line + state.position + state.speed * state.speed * spacing.leader_stop;
            reach + spacing.standstill <= stops_at
        };
        let mut ahead = self.queue(hop.lane).take_while(|(_, _, at)| at.ticket != place.ticket);
        let is_clear_ahead = ahead.all(|(_, other, _)| {
            other.plan_in(hop.lane).is_some() || is_out_of_reach(other, hop.lane, 0.0)
        });
        // Beyond a manager that has its zones, the room was kept when the vehicle was admitted.
        let exit = hop.way.exit.filter(|_| !self.map.link_of(hop.lane).is_managed);
        let is_clear_beyond = exit.is_none_or(|exit| {
            let line = self.line_after(hop) - hop.line;
            let last = self.queue(exit).next_back();
            self.tuning.coupling_ratio * reach <= line + self.map.link_of(exit).first_gate
                && last.is_none_or(|(_, other, _)| is_out_of_reach(other, exit, line))
        });
        car.places.len() == 1 && is_clear_ahead && is_clear_beyond
    }

    /// Checks that a vehicle which came into `lane` just ahead of `follower` would be heeded. One
    /// that is on a booked plan heeds nobody until it has left its junction.
    pub(super) fn check_is_heeded(&self, lane: usize, follower: &Car) -> Result<(), Wait> {
        match &follower.planned {
            Some(planned) if self.map.link_of(lane).run_out.is_none() => {
                Err(Wait::on(lane, Hold::Passing, planned.exit_time + LEAST_PAUSE))
            }
            _ => Ok(()),
        }
    }
}
