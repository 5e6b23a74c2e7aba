//! Whether a vehicle at its gate may cross.
//!
//! Until it has claimed a junction, a vehicle can always stop before it. A claim needs room beyond,
//! a clear path and a safe distance to the last vehicle beyond, so safety never rests on a
//! prediction. Claims are made in each lane's order, and their order is that of the exit lane.

use super::keep_clear::Need;
use super::{Hop, Wait};
use crate::driver::Leader;
use crate::math::{Motion, tolerance};
use crate::world::{Hold, Permit, PlaceId, Road, Slot, Stage, Watch};
use crate::{MeetingKind, MovementSet, Rule};

/// A waiting place nearer the line than this, in m, is not worth moving up to.
const LEAST_MOVE_UP: f64 = 1.5;

/// Which of those who have claimed a junction a vehicle must wait for.
#[derive(Clone, Copy)]
pub(super) enum Holders {
    All,
    /// Those with no booked plan.
    Unbooked,
    /// All but those of these movements who are on their way. To move up to one that waits inside
    /// could close a ring in which each stands in the path of the next.
    Except(MovementSet),
}

impl Road {
    /// How many junctions in a row a vehicle may claim now, starting with `hop`.
    pub fn examine_claim(&self, slot: Slot, hop: &Hop) -> Result<usize, Wait> {
        let car = &self.cars[slot];
        self.check_turn(slot, Stage::Cleared)?;
        let must_stop = hop.rule.is_some_and(|rule| rule.stops_first && !car.task.has_stopped);
        if must_stop || (hop.rule.is_none() && self.last(slot).permit == Permit::None) {
            return Err(Wait::on(Watch::Nothing, Hold::Closed));
        }
        if let Some(rule) = hop.rule.filter(|_| !car.task.is_hurried) {
            let (in_sight, state) = (hop.line - rule.sight, car.motion.at(self.now));
            if state.position < in_sight - tolerance::POSITION && !state.is_still() {
                return Err(Wait::until(car.time_reaching(in_sight, self.now), Hold::Passing));
            }
        }
        if self.goes_in_turn(hop) {
            return self.examine_turn(slot, hop);
        }
        self.examine(slot, hop, Need::NONE)
    }

    /// Checks that no vehicle before this one in its lane is short of `stage`.
    pub fn check_turn(&self, slot: Slot, stage: Stage) -> Result<(), Wait> {
        let mut place = self.last(slot);
        // One whose trip ends in the lane is passed over, unless it is letting another in.
        while self.cars[place.slot].lets_in.is_none() {
            match place.ahead.map(|ahead| &self.places[ahead.place]) {
                Some(leader) if leader.stage >= stage => return Ok(()),
                Some(leader) if leader.ends_at.is_some() => place = leader,
                Some(_) => break,
                None => return Ok(()),
            }
        }
        Err(Wait::on(Watch::Lane(place.lane), Hold::Passing))
    }

    pub(super) fn meets(&self, hop: &Hop) -> MovementSet {
        self.map.junctions[hop.junction].meets[hop.way.movement]
    }

    pub(super) fn examine(&self, slot: Slot, hop: &Hop, need: Need) -> Result<usize, Wait> {
        let junctions = self.check_way(slot, hop, Holders::All, need)?;
        if let Some(rule) = hop.rule.filter(|rule| !rule.foes.is_empty() || rule.follow_up > 0.0) {
            let follow_up_ends = self.lanes[hop.lane].last_gap_taken + rule.follow_up;
            if self.now < follow_up_ends {
                return Err(Wait::until(follow_up_ends, Hold::Passing));
            }
            self.check_gap(slot, hop, &rule)?;
        }
        Ok(junctions)
    }

    /// Checks all that safety needs, and says how many junctions the vehicle must claim together.
    pub(super) fn check_way(
        &self,
        slot: Slot,
        hop: &Hop,
        holders: Holders,
        need: Need,
    ) -> Result<usize, Wait> {
        let further = self.check_room(slot, hop, need)?;
        self.check_can_zip(slot, hop)?;
        self.check_zones(slot, hop, holders)?;
        self.check_distance_beyond(slot, hop)?;
        if self.map.has_crosswalks {
            self.check_crosswalks(slot, hop, f64::INFINITY)?;
        }
        Ok(1 + further)
    }

    /// One that merges by following must first have finished a plan, which heeds no leader.
    #[inline]
    fn check_can_zip(&self, slot: Slot, hop: &Hop) -> Result<(), Wait> {
        let Some(planned) = &self.cars[slot].planned else { return Ok(()) };
        let meetings = self.map.layout(hop.junction).meetings(hop.way.movement);
        match meetings.iter().any(|it| it.kind == MeetingKind::Zip) {
            true => {
                Err(Wait::until(planned.exit_time.max(self.now) + tolerance::PAUSE, Hold::Passing))
            }
            false => Ok(()),
        }
    }

    /// Checks that `holders` have left the zones that they share with this one. The last to have
    /// claimed is likely to be the last to leave, so it is looked at first.
    fn check_zones(&self, slot: Slot, hop: &Hop, holders: Holders) -> Result<(), Wait> {
        let state = &self.junctions[hop.junction];
        let mut met =
            state.holders.iter().rev().filter(|it| self.meets(hop).contains(it.1 as usize));
        if self.goes_in_turn(hop) {
            return met.try_for_each(|&(id, _)| self.check_will_have_left(slot, hop, id));
        }
        if state.rules.is_empty() {
            return Ok(());
        }
        met.try_for_each(|&(id, _)| self.check_holder(hop, id, holders))
    }

    /// Two that both go by directives are their policy's affair.
    fn check_holder(&self, hop: &Hop, id: PlaceId, holders: Holders) -> Result<(), Wait> {
        let ((other, place), junction) = (self.at(id), &self.map.junctions[hop.junction]);
        let (movement, is_waiting) = (place.movement.unwrap_or(0), place.stage == Stage::Inside);
        let lets_by = |rule: &Rule| rule.foes.contains(hop.way.movement);
        let stands_aside = is_waiting && other.task.kept_rule.as_deref().is_some_and(lets_by);
        let is_trusted = match holders {
            Holders::All => false,
            Holders::Unbooked => other.plan_at(id).is_some(),
            Holders::Except(movements) => movements.contains(movement) && !is_waiting,
        };
        let matters = hop.rule.is_some() || place.permit.is_by_rule() || junction.has_radio;
        let mut meetings = junction.model.layout.meetings(hop.way.movement).iter();
        let Some(meeting) = meetings.find(|it| it.other == movement) else { return Ok(()) };
        let clear = place.line + meeting.others[1] + other.body.length;
        let motion = other.motion.at(self.now);
        let has_left = motion.position >= clear - tolerance::POSITION;
        let follows = meeting.kind == MeetingKind::Zip
            && !is_waiting
            && hop.rule.is_some()
            && matches!(holders, Holders::All);
        if !matters || stands_aside || is_trusted || has_left || follows {
            return Ok(());
        }
        let hold = if is_waiting || motion.is_still() { Hold::Blocked } else { Hold::Passing };
        Err(Wait { hold, ..Wait::passing(id, other.time_reaching(clear, self.now)) })
    }

    /// Checks the distance to the last vehicle in the lane that it takes beyond, and to any that has
    /// yet to leave the junction for a lane that it moves across.
    fn check_distance_beyond(&self, slot: Slot, hop: &Hop) -> Result<(), Wait> {
        let Some(exit) = hop.way.exit else { return Ok(()) };
        let link = self.map.link_of(exit);
        if link.is_tight {
            let usual = self.map.lanes[hop.lane].way(hop.way.movement).exit.unwrap_or(exit);
            let [from, to] = [usual, exit].map(|lane| self.map.lanes[lane].rank);
            for &lane in &link.lanes[from.min(to)..=from.max(to)] {
                if lane != exit && self.is_awaited(lane) {
                    self.check_distance_into(lane, slot, hop)?;
                }
            }
        }
        self.check_distance_into(exit, slot, hop)
    }

    fn check_distance_into(&self, lane: usize, slot: Slot, hop: &Hop) -> Result<(), Wait> {
        let Some(&id) = self.lanes[lane].order.last() else { return Ok(()) };
        let ((last, beyond), car) = (self.at(id), &self.cars[slot]);
        let offset = self.line_after(hop) - beyond.line;
        let follows_already = self.places_of(slot).any(|(_, place)| {
            place.ahead.is_some_and(|ahead| ahead.slot == beyond.slot)
                && (place.offset - offset).abs() <= tolerance::POSITION
        });
        let leader = Some(last.leading(&car.body, offset, self.now)).filter(|_| !follows_already);
        let Some(until) = self.too_near_to_claim(leader.as_ref(), &car.motion.at(self.now)) else {
            return Ok(());
        };
        let hold = if last.motion.at(self.now).is_still() { Hold::Blocked } else { Hold::Passing };
        Err(Wait { hold, ..Wait::passing(id, until) })
    }

    /// If a vehicle in `state` is too near the last one beyond the junction: when it may not be.
    pub(super) fn too_near_to_claim(&self, last: Option<&Leader>, state: &Motion) -> Option<f64> {
        last?.too_near_until(state, 1.0, &self.tuning)
    }

    /// Where a vehicle that only its foes hold back may wait inside, if it may.
    pub fn waiting_place(&self, slot: Slot, hop: &Hop) -> Option<f64> {
        let rule =
            hop.rule.filter(|it| it.waits_inside && self.last(slot).stage < Stage::Inside)?;
        let meetings = self.map.layout(hop.junction).meetings(hop.way.movement).iter();
        let first_foe = meetings.filter(|it| rule.foes.contains(it.other)).map(|it| it.own[0]);
        first_foe.reduce(f64::min).filter(|&position| {
            position >= LEAST_MOVE_UP
                && self.check_turn(slot, Stage::Cleared).is_ok()
                && hop.way.exit.is_none_or(|exit| self.has_room(exit, &self.cars[slot].body))
                && self.check_zones(slot, hop, Holders::Except(rule.foes)).is_ok()
                && (!self.map.has_crosswalks || self.check_crosswalks(slot, hop, position).is_ok())
        })
    }
}
