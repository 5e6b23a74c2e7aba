//! Whether a vehicle at its gate may cross.
//!
//! Until it has claimed a junction, a vehicle can always stop before it. A claim needs room beyond,
//! a clear path and a safe distance to the last vehicle beyond, so safety never rests on a
//! prediction. Claims are made in each lane's order, and their order is that of the exit lane.

use super::{Hop, Wait};
use crate::driver::Leader;
use crate::math::{Motion, tolerance};
use crate::world::{Hold, Permit, PlaceId, Road, Slot, Stage, Watch};
use crate::{MovementSet, Rule};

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
        self.check_leader_can_leave(slot, hop)?;
        if let Some(rule) = hop.rule.filter(|_| !car.task.is_hurried) {
            let (in_sight, state) = (hop.line - rule.sight, car.motion.at(self.now));
            if state.position < in_sight - tolerance::POSITION && !state.is_still() {
                return Err(Wait::until(car.time_reaching(in_sight, self.now), Hold::Passing));
            }
        }
        self.examine(slot, hop)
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

    fn examine(&self, slot: Slot, hop: &Hop) -> Result<usize, Wait> {
        let junctions = self.check_way(slot, hop, Holders::All)?;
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
    pub(super) fn check_way(&self, slot: Slot, hop: &Hop, holders: Holders) -> Result<usize, Wait> {
        let further = self.check_room(slot, hop)?;
        self.check_zones(hop, holders)?;
        self.check_distance_beyond(slot, hop)?;
        Ok(1 + further)
    }

    /// The lane beyond a vehicle's last place if that is full, or one after a link that is too
    /// short to stand on.
    pub fn full_beyond(&self, slot: Slot) -> Option<usize> {
        let wait = self.check_room(slot, &self.hop(slot)?).err()?;
        self.lane_watched(wait.watch).filter(|_| wait.hold == Hold::Full)
    }

    /// Checks that the vehicle can leave the junction, and says how many more it must claim with it
    /// because the links between are too short to stand on.
    fn check_room(&self, slot: Slot, hop: &Hop) -> Result<usize, Wait> {
        let car = &self.cars[slot];
        let Some(exit) = hop.way.exit else { return Ok(0) };
        if self.places_of(slot).any(|(_, place)| place.lane == exit) {
            return Err(Wait::on(Watch::Lane(exit), Hold::Passing));
        }
        if car.task.expected_in == Some(exit as u32) {
            return Ok(0);
        }
        let has_room = self.has_room(exit, &car.body);
        if !has_room && self.lanes[exit].room_taken > 0 {
            return Err(Wait::on(Watch::Lane(exit), Hold::Full));
        }
        self.check_ring_stays_open(slot, exit, hop.leg + 1)?;
        if has_room {
            if self.map.lanes[exit].can_be_left && !self.meets(hop).is_empty() {
                self.check_standing_room(slot, exit)?;
            }
            return Ok(0);
        }
        // A link that is shorter than the vehicle is entered on its own only if there is no other
        // way on, or if the vehicle's tail would be in nobody's way.
        let Some(next) = self.open_hop_after(slot, hop) else { return Ok(0) };
        match self.check_leader_can_leave(slot, &next).and_then(|()| self.examine(slot, &next)) {
            Ok(hops) => Ok(hops),
            Err(_) if self.meets(hop).is_empty() => Ok(0),
            Err(wait) if wait.hold == Hold::Full => Err(wait),
            Err(wait) => Err(Wait { hold: Hold::Blocked, ..wait }),
        }
    }

    /// The crossing after `hop`, if its rule would let the vehicle through without stopping.
    fn open_hop_after(&self, slot: Slot, hop: &Hop) -> Option<Hop> {
        let (lane, leg, itinerary) = (hop.way.exit?, hop.leg + 1, &self.trip(slot).itinerary);
        let way = *itinerary.way(lane, leg, &self.map)?;
        let (junction, _) = self.map.lanes[lane].stop_line?;
        let rule = *self.junctions[junction].rule(way.movement).filter(|it| !it.stops_first)?;
        let first_leg = self.places[self.cars[slot].first?].leg;
        let is_behind = |link| (first_leg..=leg).any(|earlier| itinerary.link(earlier) == link);
        let comes_round = way.exit.is_some_and(|exit| is_behind(self.map.lanes[exit].link));
        let is_open = self.lanes[lane].uncleared == 0 && !self.map.link_of(lane).is_managed;
        let next = Hop { lane, junction, leg, line: self.line_after(hop), way, rule: Some(rule) };
        (is_open && !comes_round).then_some(next)
    }

    /// Checks that `holders` have left the zones that they share with this one. The last to have
    /// claimed is likely to be the last to leave, so it is looked at first.
    fn check_zones(&self, hop: &Hop, holders: Holders) -> Result<(), Wait> {
        let state = &self.junctions[hop.junction];
        if state.rules.is_empty() {
            return Ok(());
        }
        let met = state.holders.iter().filter(|it| self.meets(hop).contains(it.1 as usize));
        met.rev().try_for_each(|&(id, _)| self.check_holder(hop, id, holders))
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
        if !matters || stands_aside || is_trusted || has_left {
            return Ok(());
        }
        let hold = if is_waiting || motion.is_still() { Hold::Blocked } else { Hold::Passing };
        Err(Wait { hold, ..Wait::passing(id, other.time_reaching(clear, self.now)) })
    }

    fn check_distance_beyond(&self, slot: Slot, hop: &Hop) -> Result<(), Wait> {
        let Some(&id) = hop.way.exit.and_then(|exit| self.lanes[exit].order.last()) else {
            return Ok(());
        };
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
                && self.check_zones(hop, Holders::Except(rule.foes)).is_ok()
        })
    }
}
