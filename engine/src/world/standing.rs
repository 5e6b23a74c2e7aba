//! Where vehicles would stand if nobody claimed anything more, and the room that they take there.
//!
//! A vehicle takes room in every lane that some of it may yet stand in. Paths across junctions count
//! as road, so one that stands on a path takes none in the lane before.

use super::{Place, PlaceId, Road, Slot, Stage, Watch};
use crate::driver::Body;
use crate::math::{Pick, tolerance};

/// Room is counted in whole micrometres, so that taking it and giving it back leaves no error.
const ROOM_PER_METRE: f64 = 1e6;

impl Road {
    /// The room that a vehicle takes when it stands, less the length that is `outside` the lane.
    /// It is never none, so a lane with no room taken is vacant.
    pub fn room_for(&self, body: &Body, outside: f64) -> u64 {
        let space = self.jam_spacing(body, body);
        ((space - outside) * ROOM_PER_METRE).max(1.0) as i64 as u64
    }

    /// Front to front, in a standing queue.
    pub fn jam_spacing(&self, leader: &Body, follower: &Body) -> f64 {
        self.tuning.coupling_ratio * (leader.length + follower.min_gap)
    }

    /// How far short of a line or a gate a vehicle stops.
    pub fn stops_short(&self, body: &Body) -> f64 {
        (self.tuning.coupling_ratio - 1.0) * body.length
    }

    /// The road that a vehicle takes in a standing queue of its own kind.
    pub fn space_of(&self, slot: Slot) -> f64 {
        let body = &self.cars[slot].body;
        self.jam_spacing(body, body)
    }

    /// The place of the first vehicle that is not sure to get out of a lane.
    fn first_staying(&self, lane: usize) -> Option<&Place> {
        let mut places = self.queue(lane).map(|(.., place)| place);
        places.find(|place| place.room > 0 && place.ends_at.is_none())
    }

    /// The last place of the vehicle that must claim its way on before a lane has more room.
    pub fn head_of(&self, lane: usize) -> Option<&Place> {
        Some(self.head_before(self.first_staying(lane)?.slot))
    }

    /// The last place of the vehicle that must claim its way on before this one can get any further.
    pub fn head_before(&self, slot: Slot) -> &Place {
        /// Round a ring, each may be waiting for the next.
        const MOST_STEPS: usize = 16;
        let holding_back = |&slot: &Slot| {
            let leader = self.behind_overhangs(slot).filter(|it| it.0 < self.end_of_queue(slot));
            let first = leader
                .map(|(_, id)| &self.places[id])
                .or_else(|| self.first_staying(self.last(slot).lane));
            first.map(|place| place.slot).filter(|&first| first != slot)
        };
        let chain = std::iter::successors(Some(slot), holding_back);
        self.last(chain.take(MOST_STEPS).last().unwrap_or(slot))
    }

    /// Whether `body` could stand wholly in the lane, behind all that may yet stand there.
    pub fn has_room(&self, lane: usize, body: &Body) -> bool {
        self.has_room_for(lane, self.room_for(body, 0.0))
    }

    pub fn has_room_for(&self, lane: usize, room: u64) -> bool {
        let needed = self.lanes[lane].room_taken + room;
        needed as i64 as f64 <= self.map.lanes[lane].length * ROOM_PER_METRE
    }

    /// How far past a lane's line the front of one more vehicle is sure to get, for all that those
    /// in the lane can do.
    pub fn room_ends(&self, lane: usize, body: &Body) -> f64 {
        let state = &self.lanes[lane];
        match state.order.last().map(|&id| self.at(id)) {
            _ if state.room_taken == 0 => f64::INFINITY,
            Some((car, place)) if place.may_overhang() && state.expected.is_empty() => {
                car.sure_of - place.line - self.jam_spacing(&car.body, body)
            }
            _ => -(state.room_taken as f64) / ROOM_PER_METRE,
        }
    }

    /// How far a vehicle is sure to get behind those that may stand in its junctions, with the place
    /// of the one that holds it back most.
    #[inline]
    pub fn behind_overhangs(&self, slot: Slot) -> Option<(f64, PlaceId)> {
        let mut nearest: Option<(f64, PlaceId)> = None;
        for (_, place) in self.places_of(slot) {
            let Some(ahead) = place.ahead.filter(|it| self.cars[it.slot].may_overhang) else {
                continue;
            };
            let leader = &self.cars[ahead.slot];
            let position = leader.sure_of + place.offset
                - self.jam_spacing(&leader.body, &self.cars[slot].body);
            if self.places[ahead.place].may_overhang() && nearest.is_none_or(|it| position < it.0) {
                nearest = Some((position, ahead.place));
            }
        }
        nearest
    }

    /// How far a vehicle is sure to get in its last lane.
    fn end_of_queue(&self, slot: Slot) -> f64 {
        let (id, place) = (self.last_id(slot), self.last(slot));
        if place.stage == Stage::Cleared || place.room == 0 {
            return f64::INFINITY;
        }
        let lane = &self.lanes[place.lane];
        let behind = lane.order.iter().rev().take_while(|&&other| other != id);
        let not_ahead = behind.map(|&other| self.places[other].room).sum::<u64>() + place.room;
        match lane.room_taken - not_ahead {
            0 if place.ends_at.is_some() => f64::INFINITY,
            ahead => place.line - ahead as i64 as f64 / ROOM_PER_METRE,
        }
    }

    /// Gives back the room that a vehicle is sure to leave before the junctions that it has claimed.
    /// While it may still stand in one, its task watches what holds it back.
    pub fn free_room_behind(&mut self, slot: Slot) {
        let (in_queue, leader) = (self.end_of_queue(slot), self.behind_overhangs(slot));
        let sure_of = leader.map_or(in_queue, |(position, _)| position.lesser(in_queue));
        let (body, mut next, mut may_overhang) =
            (self.cars[slot].body, self.cars[slot].first, false);
        let stops_short = self.stops_short(&body);
        while let Some(id) = next.filter(|&id| self.places[id].stage == Stage::Cleared) {
            let Place { line, exit_position, room, .. } = self.places[id];
            if sure_of - stops_short >= line + exit_position - tolerance::POSITION {
                self.set_room(id, 0);
            } else if room > 0 {
                self.set_room(id, room.min(self.room_for(&body, (sure_of - line).greater(0.0))));
                may_overhang = true;
                let beyond = self.places[id].next.map(|it| self.places[it].lane as u32);
                let lane = &mut self.lanes[self.places[id].lane];
                lane.blocked_by = beyond.or(lane.blocked_by);
            }
            next = self.places[id].next;
        }
        let car = &mut self.cars[slot];
        let has_gained = car.may_overhang && sure_of > car.sure_of + tolerance::DECISION;
        (car.may_overhang, car.sure_of) = (may_overhang, sure_of);
        if has_gained {
            self.wake_lanes_of(slot);
        }
        if may_overhang {
            self.cars[slot].has_task = true;
            let holding = leader.filter(|it| it.0 < in_queue).map_or(self.last_id(slot), |it| it.1);
            self.watch(slot, Watch::Lane(self.places[holding].lane));
        }
    }

    fn wake_lanes_of(&mut self, slot: Slot) {
        let mut next = self.cars[slot].first;
        while let Some(id) = next {
            self.wake_lane(self.places[id].lane);
            next = self.places[id].next;
        }
    }

    /// Changes what a place takes of its lane's room.
    pub fn set_room(&mut self, id: PlaceId, room: u64) {
        let place = &mut self.places[id];
        let (before, lane) = (std::mem::replace(&mut place.room, room), place.lane);
        self.lanes[lane].room_taken = self.lanes[lane].room_taken + room - before;
        if room < before {
            self.wake_lane(lane);
        }
    }

    /// Keeps room in `lane` for a vehicle that has no place there yet.
    pub fn expect_in(&mut self, lane: usize, slot: Slot) {
        self.lanes[lane].room_taken += self.room_for(&self.cars[slot].body, 0.0);
        self.lanes[lane].expected.push(slot);
        self.cars[slot].task.expected_in = Some(lane as u32);
    }

    /// Gives that room back.
    pub fn expect_no_longer(&mut self, lane: usize, slot: Slot) {
        self.lanes[lane].room_taken -= self.room_for(&self.cars[slot].body, 0.0);
        self.lanes[lane].expected.retain(|&other| other != slot);
        self.wake_lane(lane);
    }
}
