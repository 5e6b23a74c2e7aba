//! Keeping a junction clear: a vehicle does not go where it would stand in the way of those whom it
//! is waiting for.

use super::{Hop, Wait};
use crate::math::tolerance;
use crate::world::{Hold, Place, Road, Slot, Watch};

/// A ring is looked for over this many metres of lanes. Drivers cannot see round a whole block.
const LONGEST_RING: f64 = 150.0;
/// Nor over more lanes than this, however short.
const MOST_LANES: usize = 16;

impl Road {
    /// A vehicle that stands with its tail in a junction holds up its lane, whichever way that goes.
    /// One that claimed from behind it would keep others out of a junction that it cannot reach.
    pub(super) fn check_leader_can_leave(&self, slot: Slot, hop: &Hop) -> Result<(), Wait> {
        let is_held = |place: &Place| {
            let ahead = place.ahead.map(|it| &self.places[it.place]);
            ahead.is_some_and(|leader| leader.room > 0 && leader.movement.is_some())
        };
        if self.meets(hop).is_empty() {
            return Ok(());
        }
        match self.places_of(slot).find(|(_, place)| is_held(place)) {
            Some((_, place)) => Err(Wait::on(Watch::Lane(place.lane), Hold::Full)),
            None => Ok(()),
        }
    }

    /// A lane's room counts from its line. But where vehicles change lanes, a queue may stand further
    /// back, as at the mouth of a full bay. The vehicle must fit behind that too.
    pub(super) fn check_standing_room(&self, slot: Slot, exit: usize) -> Result<(), Wait> {
        let (length, mut behind) = (self.map.lanes[exit].length, &self.cars[slot].body);
        let mut needed = behind.length;
        for &id in self.lanes[exit].order.iter().rev() {
            let (body, state) = (&self.at(id).0.body, self.state_at(id));
            needed += self.jam_spacing(body, behind);
            if state.position + length >= needed - tolerance::DECISION {
                break;
            }
            if state.is_still() && state.position + length > 0.0 {
                return Err(Wait::on(Watch::VehicleOrLane(id), Hold::Full));
            }
            behind = body;
        }
        Ok(())
    }

    /// Checks that the vehicle would not take the last room in a ring of lanes from outside it.
    /// Each lane's first vehicle would then wait for the next for ever.
    pub fn check_ring_stays_open(
        &self,
        slot: Slot,
        entered: usize,
        leg: usize,
    ) -> Result<(), Wait> {
        let body = &self.cars[slot].body;
        let mut length = self.map.lanes[entered].length;
        if length > LONGEST_RING || self.has_room_for(entered, 2 * self.room_for(body, 0.0)) {
            return Ok(());
        }
        let head_of = |lane| self.first_staying(lane).map(|place| (place.slot, place.leg));
        let (mut lane, mut head) = (entered, head_of(entered).unwrap_or((slot, leg)));
        let mut last_full = None;
        for _ in 0..MOST_LANES {
            let Some(next) = self.lane_after(lane, head) else { break };
            if next == entered {
                return last_full.map_or(Ok(()), |it| Err(Wait::on(Watch::Lane(it), Hold::Full)));
            }
            length += self.map.lanes[next].length;
            let is_own = || self.places_of(slot).any(|(_, place)| place.lane == next);
            if length > LONGEST_RING || self.has_room(next, &self.cars[head.0].body) || is_own() {
                break;
            }
            // A lane that is too short to stand on, and empty, is passed on the way to the next.
            let occupant = head_of(next);
            last_full = last_full.or(occupant.map(|_| next));
            (lane, head) = (next, occupant.unwrap_or((head.0, head.1 + 1)));
        }
        Ok(())
    }

    /// Where a vehicle goes from the link of `lane`, by that lane or else the first that leads on.
    fn lane_after(&self, lane: usize, (slot, leg): (Slot, usize)) -> Option<usize> {
        let way = |lane: usize| self.trip(slot).itinerary.way(lane, leg, &self.map);
        way(lane).or_else(|| self.map.link_of(lane).lanes.iter().find_map(|&it| way(it)))?.exit
    }
}
