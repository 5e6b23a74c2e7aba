//! Whether a vehicle at its gate may cross.
//!
//! Until it has claimed a junction, a vehicle can always stop before it. A claim needs room beyond,
//! a clear path and a safe distance to the last vehicle beyond, so safety never rests on a
//! prediction. Claims are made in each lane's order, and their order is that of the exit lane.

use super::{Road, Wait, time_reaching};
use crate::car::{Car, Hold};
use crate::map::Way;
use crate::place::{Slot, Stage};
use crate::{MovementSet, Rule, tolerance};

/// A waiting place nearer the line than this, in m, is not worth moving up to.
const LEAST_MOVE_UP: f64 = 1.5;

/// One junction that a vehicle would cross.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Hop {
    pub lane: usize,
    pub junction: usize,
    pub leg: usize,
    /// In the vehicle's positions.
    pub line: f64,
    pub way: Way,
    /// `None` if it goes by a directive.
    pub rule: Option<Rule>,
}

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
    /// The crossing at a vehicle's last place; `None` if it has no movement there.
    #[inline]
    pub fn hop(&self, car: &Car) -> Option<Hop> {
        let (place, lane) = (car.last(), &self.map.lanes[car.last().lane]);
        let (movement, (junction, _)) = (place.movement?, lane.stop_line?);
        let standing = || self.junctions[junction].rule(movement).filter(|_| !place.order.is_given);
        let (way, rule) = (*lane.way(movement), car.errand.kept_rule.or_else(standing));
        Some(Hop { lane: place.lane, junction, leg: place.leg, line: place.line, way, rule })
    }

    /// How many junctions in a row a vehicle may claim now, starting with `hop`.
    pub fn examine_claim(&self, slot: Slot, hop: &Hop, now: f64) -> Result<usize, Wait> {
        let car = &self.cars[slot];
        let wait = |hold, until| Err(Wait { hold, until, lane: None });
        self.check_turn(slot, Stage::Cleared)?;
        let must_stop = hop.rule.is_some_and(|rule| rule.stops_first && !car.errand.has_stopped);
        if must_stop || (hop.rule.is_none() && !car.last().order.is_given) {
            return wait(Hold::Closed, f64::INFINITY);
        }
        self.check_leader_can_leave(car, hop)?;
        if let Some(rule) = hop.rule.filter(|_| !car.errand.is_hurried) {
            let in_sight = hop.line - rule.sight;
            let state = car.motion.at(now);
            if state.position < in_sight - tolerance::POSITION && !state.is_still() {
                return wait(Hold::Passing, time_reaching(car, in_sight, now));
            }
        }
        self.examine(slot, hop, now)
    }

    /// Checks that no vehicle before this one in its lane is short of `stage`.
    pub fn check_turn(&self, slot: Slot, stage: Stage) -> Result<(), Wait> {
        let lane = self.cars[slot].last().lane;
        let ahead = |car: &Car| car.place_in(lane).ahead.map(|it| &self.cars[it.slot]);
        let (mut car, mut leader) = (&self.cars[slot], ahead(&self.cars[slot]));
        // One whose trip ends in the lane is passed over, unless it is letting another in.
        while let Some(ending) = leader.filter(|it| it.place_in(lane).ends_at.is_some())
            && car.lets_in.is_none()
        {
            (car, leader) = (ending, ahead(ending));
        }
        if car.lets_in.is_some() || leader.is_some_and(|it| it.place_in(lane).stage < stage) {
            return Err(Wait::on(lane, Hold::Passing, f64::INFINITY));
        }
        Ok(())
    }

    /// A vehicle that stands with its tail in the junction holds up its lane, whichever way that
    /// goes.
    pub(super) fn check_leader_can_leave(&self, car: &Car, hop: &Hop) -> Result<(), Wait> {
        let ahead = car.last().ahead.map(|it| self.cars[it.slot].place_in(hop.lane));
        let may_stand = ahead.is_some_and(|place| place.takes_room && place.movement.is_some());
        if may_stand && !self.map.layout(hop.junction).meetings(hop.way.movement).is_empty() {
            return Err(Wait::on(hop.lane, Hold::Full, f64::INFINITY));
        }
        Ok(())
    }

    fn examine(&self, slot: Slot, hop: &Hop, now: f64) -> Result<usize, Wait> {
        let junctions = self.check_way(slot, hop, Holders::All, now)?;
        if let Some(rule) = hop.rule.filter(|rule| !rule.foes.is_empty() || rule.follow_up > 0.0) {
            self.check_follow_up(hop, &rule, now)?;
            self.check_gap(slot, hop, &rule, now)?;
        }
        Ok(junctions)
    }

    /// Checks all that safety needs, and says how many junctions the vehicle must claim together.
    pub(super) fn check_way(
        &self,
        slot: Slot,
        hop: &Hop,
        holders: Holders,
        now: f64,
    ) -> Result<usize, Wait> {
        let further = self.check_room(slot, hop, now)?;
        self.check_zones(hop, holders, now)?;
        self.check_distance_beyond(&self.cars[slot], hop, now)?;
        Ok(1 + further)
    }

    /// The lane beyond if that is full, or one after a link that is too short to stand on.
    pub fn full_beyond(&self, slot: Slot, hop: &Hop, now: f64) -> Option<usize> {
        self.check_room(slot, hop, now).err().filter(|wait| wait.hold == Hold::Full)?.lane
    }

    /// Checks that the vehicle can leave the junction, and says how many more it must claim with it
    /// because the links between are too short to stand on.
    fn check_room(&self, slot: Slot, hop: &Hop, now: f64) -> Result<usize, Wait> {
        let car = &self.cars[slot];
        let Some(exit) = hop.way.exit else { return Ok(0) };
        if car.places.iter().any(|place| place.lane == exit) {
            return Err(Wait::on(exit, Hold::Passing, f64::INFINITY));
        }
        if car.errand.expected_in == Some(exit) || self.has_room(exit, &car.body) {
            return Ok(0);
        }
        if !self.is_vacant(exit) {
            return Err(Wait::on(exit, Hold::Full, f64::INFINITY));
        }
        // A link that is shorter than the vehicle is entered on its own only if there is no other
        // way on, or if the vehicle's tail would be in nobody's way.
        let Some(next) = self.open_hop_after(car, hop) else { return Ok(0) };
        match self.examine(slot, &next, now) {
            Ok(hops) => Ok(hops),
            Err(_) if self.map.layout(hop.junction).meetings(hop.way.movement).is_empty() => Ok(0),
            Err(wait) if wait.hold == Hold::Full => Err(wait),
            Err(wait) => Err(Wait { hold: Hold::Blocked, ..wait }),
        }
    }

    /// The crossing after `hop`, if its rule would let the vehicle through without stopping.
    fn open_hop_after(&self, car: &Car, hop: &Hop) -> Option<Hop> {
        let (lane, leg) = (hop.way.exit?, hop.leg + 1);
        let way = *car.itinerary.as_ref()?.way(lane, leg, &self.map)?;
        let (junction, _) = self.map.lanes[lane].stop_line?;
        let rule = self.junctions[junction].rule(way.movement).filter(|rule| !rule.stops_first)?;
        let is_first = !self.queue(lane).any(|(.., place)| place.is_short_of(Stage::Cleared));
        let so_far = &car.itinerary.as_ref()?.route.links[car.places[0].leg..=leg];
        let comes_round = way.exit.is_some_and(|exit| so_far.contains(&self.map.lanes[exit].link));
        let is_open = is_first && !comes_round && !self.map.link_of(lane).is_managed;
        is_open.then(|| Hop {
            lane,
            junction,
            leg,
            line: self.line_after(hop),
            way,
            rule: Some(rule),
        })
    }

    /// The position of the next link's end.
    #[inline]
    pub fn line_after(&self, hop: &Hop) -> f64 {
        hop.line + hop.way.length + hop.way.exit.map_or(0.0, |exit| self.map.link_of(exit).length)
    }

    /// Checks that `holders` have left the zones that they share with this one. Two that both go
    /// by directives are their policy's affair.
    fn check_zones(&self, hop: &Hop, holders: Holders, now: f64) -> Result<(), Wait> {
        let ignored = if let Holders::Except(set) = holders { set } else { MovementSet::EMPTY };
        let trusts_plans = matches!(holders, Holders::Unbooked);
        let (junction, state) = (&self.map.junctions[hop.junction], &self.junctions[hop.junction]);
        if state.rules.is_empty() {
            return Ok(());
        }
        let meetings = junction.model.layout.meetings(hop.way.movement).iter();
        for meeting in meetings.filter(|it| state.holders[it.other] > 0) {
            let lane = junction.lane_of(meeting.other);
            let holders = self.queue(lane).take_while(|(.., at)| !at.is_short_of(Stage::Inside));
            for (_, other, place) in holders.filter(|(.., at)| at.movement == Some(meeting.other)) {
                let lets_by = |rule: Rule| rule.foes.contains(hop.way.movement);
                let is_waiting = place.stage == Stage::Inside;
                let stands_aside = is_waiting && other.errand.kept_rule.is_some_and(lets_by);
                let clear = place.line + meeting.others[1] + other.body.length;
                let motion = other.motion.at(now);
                let has_left = motion.position >= clear - tolerance::POSITION;
                let is_trusted = (trusts_plans && other.plan_in(lane).is_some())
                    || (ignored.contains(meeting.other) && !is_waiting);
                let matters = hop.rule.is_some() || place.by_rule || junction.has_radio;
                if matters && !(stands_aside || has_left || is_trusted) {
                    let hold =
                        if is_waiting || motion.is_still() { Hold::Blocked } else { Hold::Passing };
                    return Err(Wait::on(lane, hold, time_reaching(other, clear, now)));
                }
            }
        }
        Ok(())
    }

    fn check_distance_beyond(&self, car: &Car, hop: &Hop, now: f64) -> Result<(), Wait> {
        let Some(exit) = hop.way.exit else { return Ok(()) };
        let Some((slot, last, place)) = self.queue(exit).next_back() else { return Ok(()) };
        let offset = self.line_after(hop) - place.line;
        let mut leaders = car.places.iter().filter_map(|place| place.ahead);
        if leaders.any(|it| it.slot == slot && (it.offset - offset).abs() <= tolerance::POSITION) {
            return Ok(());
        }
        let leader = last.leading(&car.body, offset, now);
        let Some(until) = leader.too_near_until(&car.motion.at(now), 1.0, &self.tuning) else {
            return Ok(());
        };
        let hold = if leader.motion.is_still() { Hold::Blocked } else { Hold::Passing };
        Err(Wait::on(exit, hold, until))
    }

    fn check_follow_up(&self, hop: &Hop, rule: &Rule, now: f64) -> Result<(), Wait> {
        let until = self.lanes[hop.lane].last_gap_taken + rule.follow_up;
        if now >= until { Ok(()) } else { Err(Wait { hold: Hold::Passing, until, lane: None }) }
    }

    /// Where a vehicle that only its foes hold back may wait inside, if it may.
    pub fn waiting_place(&self, slot: Slot, hop: &Hop, now: f64) -> Option<f64> {
        let car = &self.cars[slot];
        let rule = hop.rule.filter(|rule| rule.waits_inside && car.last().stage < Stage::Inside)?;
        let meetings = self.map.layout(hop.junction).meetings(hop.way.movement).iter();
        let first_foe = meetings.filter(|it| rule.foes.contains(it.other)).map(|it| it.own[0]);
        first_foe.reduce(f64::min).filter(|&position| {
            position >= LEAST_MOVE_UP
                && self.check_turn(slot, Stage::Cleared).is_ok()
                && hop.way.exit.is_none_or(|exit| self.has_room(exit, &car.body))
                && self.check_zones(hop, Holders::Except(rule.foes), now).is_ok()
        })
    }
}
