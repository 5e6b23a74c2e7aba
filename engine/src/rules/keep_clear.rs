//! Keeping a junction clear: a vehicle enters it only if it is sure to get out of the way again.
//!
//! The room for that is looked for along its route. Where nothing could cross it, as at a lane split
//! or round a roundabout, it need only be sure to get past the line.

use super::lane_choice::FOOTHOLD;
use super::{Hop, Wait};
use crate::math::tolerance;
use crate::world::{Hold, Road, Slot, Watch, Zoning};

/// How far a vehicle must be sure to get, for the junctions that it is about to claim.
#[derive(Clone, Copy)]
pub(super) struct Need {
    position: f64,
    /// The junction and the movement that it would stand in, were it to stop short of that.
    blocking: Option<(usize, usize)>,
}

impl Need {
    pub const NONE: Need = Need { position: f64::NEG_INFINITY, blocking: None };
}

impl Road {
    /// The lane that has no room for a vehicle to leave its last place, if there is one.
    pub fn full_beyond(&self, slot: Slot) -> Option<usize> {
        let wait = self.check_room(slot, &self.hop(slot)?, Need::NONE).err()?;
        self.lane_watched(wait.watch).filter(|_| wait.hold.is_for_room())
    }

    /// Checks that the vehicle has the room that it needs, and says how many more junctions it must
    /// claim with this one because the links between are too short.
    pub(super) fn check_room(&self, slot: Slot, hop: &Hop, earlier: Need) -> Result<usize, Wait> {
        self.check_room_for(slot, hop, self.need(slot, hop, earlier)).or_else(|wait| {
            let is_first = hop.lane == self.last(slot).lane;
            let full =
                self.lane_watched(wait.watch).filter(|_| is_first && wait.hold == Hold::Full);
            let moves_as_one = full.is_some_and(|lane| self.heads_full_ring(slot, lane))
                && self.check_reach(slot, hop, self.past_line(slot, hop)).is_ok();
            if moves_as_one { Ok(0) } else { Err(wait) }
        })
    }

    fn check_room_for(&self, slot: Slot, hop: &Hop, need: Need) -> Result<usize, Wait> {
        let car = &self.cars[slot];
        let Some(exit) = hop.way.exit else { return Ok(0) };
        // One that is to be clear behind others keeps its gap too, since they may stop further short.
        let gap = need.blocking.map_or(0.0, |_| self.tuning.coupling_ratio * car.body.min_gap);
        self.check_reach(slot, hop, need.position + gap - tolerance::POSITION)?;
        if car.task.expected_in == Some(exit as u32) {
            return Ok(0);
        }
        self.check_roundabout_has_room(slot, hop.lane, exit)?;
        let line = self.line_after(hop);
        if line < need.position
            && let Some(next) = self.open_hop_after(slot, hop)
        {
            match self.examine(slot, &next, need) {
                Ok(junctions) => return Ok(junctions),
                Err(_) if need.blocking.is_none() => {}
                Err(wait) if wait.hold.is_for_room() => return Err(wait),
                // Those who are crossing there will give way to it once they see it coming.
                Err(_) if next.rule.is_some_and(|it| it.foes.is_empty()) => {}
                Err(wait) => return Err(Wait { hold: Hold::Blocked, ..wait }),
            }
        }
        // If the next junction is closed to it, there is no other way on than to wait there.
        let own = Some((hop.junction, hop.way.movement))
            .filter(|_| !hop.way.keeps_clear && !self.has_room(exit, &car.body));
        let blocking = need.blocking.filter(|_| line < need.position).or(own);
        self.check_ring_stays_open(slot, (exit, hop.leg + 1), blocking)?;
        let may_queue_short = self.map.lanes[exit].can_be_left
            || (self.map.has_stops && !self.map.link_of(exit).stops.is_empty());
        if may_queue_short && hop.way.keeps_clear {
            self.check_standing_room(slot, exit)?;
        }
        Ok(0)
    }

    /// Checks that no other vehicle could keep this one from `position`.
    fn check_reach(&self, slot: Slot, hop: &Hop, position: f64) -> Result<(), Wait> {
        let (car, full) = (&self.cars[slot], |lane| Err(Wait::on(Watch::Lane(lane), Hold::Full)));
        let Some(exit) = hop.way.exit else { return Ok(()) };
        if self.places_of(slot).any(|(_, place)| place.lane == exit) {
            return Err(Wait::on(Watch::Lane(exit), Hold::Passing));
        }
        if let Some((_, leader)) = self.behind_overhangs(slot).filter(|it| it.0 < position) {
            return full(self.places[leader].lane);
        }
        let is_expected = car.task.expected_in == Some(exit as u32);
        let has_room =
            is_expected || self.line_after(hop) + self.room_ends(exit, &car.body) >= position;
        if has_room { Ok(()) } else { full(exit) }
    }

    /// A vehicle that is sure to get this far will not stand before the line with a claim.
    fn past_line(&self, slot: Slot, hop: &Hop) -> f64 {
        hop.line + self.stops_short(&self.cars[slot].body) + FOOTHOLD
    }

    fn need(&self, slot: Slot, hop: &Hop, earlier: Need) -> Need {
        let body = &self.cars[slot].body;
        if hop.way.keeps_clear {
            let room = self.tuning.coupling_ratio * body.length;
            let blocking = Some((hop.junction, hop.way.movement));
            return Need { position: hop.line + hop.way.length + room, blocking };
        }
        let past_line = self.past_line(slot, hop);
        if past_line > earlier.position {
            Need { position: past_line, ..Need::NONE }
        } else {
            earlier
        }
    }

    /// The crossing after `hop`, if its rule would let the vehicle through without stopping.
    fn open_hop_after(&self, slot: Slot, hop: &Hop) -> Option<Hop> {
        let (lane, leg, itinerary) = (hop.way.exit?, hop.leg + 1, &self.trip(slot).itinerary);
        let way = itinerary.way(lane, leg, &self.map);
        let way = way.filter(|_| self.trip(slot).call_on(leg).is_none())?;
        let way = way.into_lane(itinerary.exit_of(way, leg, &self.map));
        let junction = self.map.lanes[lane].junction()?;
        let rule = *self.junctions[junction].rule(way.movement).filter(|it| !it.stops_first)?;
        let first_leg = self.places[self.cars[slot].first?].leg;
        let is_behind = |link| (first_leg..=leg).any(|earlier| itinerary.link(earlier) == link);
        let comes_round = way.exit.is_some_and(|exit| is_behind(self.map.lanes[exit].link));
        let is_open =
            self.lanes[lane].uncleared == 0 && self.map.junctions[junction].zoning == Zoning::None;
        let next = Hop { lane, junction, leg, line: self.line_after(hop), way, rule: Some(rule) };
        (is_open && !comes_round).then_some(next)
    }

    /// A lane's room counts from its line. But where vehicles change lanes, a queue may stand further
    /// back, as at the mouth of a full bay, and so it may at a bus stop. The vehicle must fit behind that too.
    fn check_standing_room(&self, slot: Slot, exit: usize) -> Result<(), Wait> {
        let (length, mut behind) = (self.map.lanes[exit].length, &self.cars[slot].body);
        let mut needed = behind.length;
        for &id in self.lanes[exit].order.iter().rev() {
            let (body, state) = (&self.at(id).0.body, self.state_at(id));
            needed += self.jam_spacing(body, behind);
            if state.position + length >= needed - tolerance::DECISION || self.places[id].room == 0
            {
                break;
            }
            if state.is_still() && state.position + length > 0.0 {
                return Err(Wait::on(Watch::VehicleOrLane(id), Hold::Full));
            }
            behind = body;
        }
        Ok(())
    }
}
