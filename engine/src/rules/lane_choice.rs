//! Which lane a vehicle wants, and whether there is a safe gap in it.

use std::ops::Range;

use super::Wait;
use crate::driver::{Leader, Spacing, later};
use crate::math::{Pick, tolerance};
use crate::world::{Itinerary, PlaceId, Road, Slot};

/// What each vehicle ahead in a lane counts for, in the costs of an [`Itinerary`]. It is little,
/// since one who takes a shorter queue and must then cut back in holds up both lanes.
const QUEUE_COST: f32 = 0.04;
/// What a lane change that is not needed must gain.
const RELUCTANCE: f32 = 1.2 * QUEUE_COST;
/// The cost of starting in a lane that does not lead on, which is done only if none does.
const LAST_RESORT: f32 = 1e4;
/// How far, in m, a vehicle that must change lanes is sure to get past the start of the one it
/// needs.
pub(super) const FOOTHOLD: f64 = 0.05;

/// The front vehicles of two lanes, which can only get past each other by all changing at once.
/// For each of the two: the lane, and the range of its order that moves.
pub(crate) type Exchange = [(usize, Range<usize>); 2];

impl Road {
    /// The best lane to start a trip in, or the nearest to a rank that is `wanted`.
    pub(super) fn starting_lane(
        &self,
        itinerary: &Itinerary,
        wanted: Option<usize>,
    ) -> Option<usize> {
        let (mut best, mut lowest) = (None, f32::INFINITY);
        for (rank, &lane) in self.map.links[itinerary.link(0)].lanes.iter().enumerate() {
            let cost = match itinerary.staying(0, rank) {
                cost if cost.is_finite() || !self.map.lanes[lane].can_be_left => cost,
                _ => itinerary.arriving(0, rank) + LAST_RESORT,
            };
            let cost = match wanted {
                Some(wanted) if cost.is_finite() => rank.abs_diff(wanted) as f32,
                _ => cost + QUEUE_COST * self.lanes[lane].load() as f32,
            };
            if cost < lowest && !self.map.lanes[lane].is_bay {
                (best, lowest) = (Some(lane), cost);
            }
        }
        best
    }

    /// The lane beside a vehicle's own that lies towards the best one, unless its own is the best.
    pub fn next_lane(&self, slot: Slot) -> Option<usize> {
        if self.map.has_stops
            && let Some(lane) = self.lane_for_stops(slot)
        {
            return lane;
        }
        let (place, trip) = (self.last(slot), self.trip(slot));
        let (lanes, own) = (&self.map.links[place.link].lanes, self.map.lanes[place.lane].rank);
        let is_open = |rank: &usize| self.map.lanes[lanes[*rank]].allows(trip.class);
        let inwards = (0..own).rev().take_while(is_open);
        let others = inwards.chain((own + 1..lanes.len()).take_while(is_open));
        // A lane that it would have to leave again on this link is no place to go.
        let leads_on =
            |&rank: &usize| trip.itinerary.way(lanes[rank], place.leg, &self.map).is_some();
        let mut others = others.filter(leads_on).peekable();
        others.peek()?;
        let position = self.state_at(self.last_id(slot)).position;
        let (mut best, mut lowest) = (own, f32::INFINITY);
        for rank in Some(own).filter(leads_on).into_iter().chain(others) {
            let cost =
                trip.itinerary.staying(place.leg, rank) + RELUCTANCE * own.abs_diff(rank) as f32;
            // Counting the queue is the slow part, and can only add to the cost.
            if cost < lowest {
                let ahead = self.index_past(lanes[rank], position);
                let queue = ahead.saturating_sub(self.lanes[lanes[rank]].crossed);
                let cost = cost + QUEUE_COST * queue as f32;
                (best, lowest) = if cost < lowest { (rank, cost) } else { (best, lowest) };
            }
        }
        (best != own).then(|| lanes[if best < own { own - 1 } else { own + 1 }])
    }

    /// How many of a lane's cars are past `position`.
    fn index_past(&self, lane: usize, position: f64) -> usize {
        let order = &self.lanes[lane].order;
        let is_past = |&place: &PlaceId| self.state_at(place).position > position;
        // Most who ask have just come onto the link.
        if order.last().is_none_or(is_past) { order.len() } else { order.partition_point(is_past) }
    }

    /// Where in a lane's order a vehicle at `position` would come.
    pub fn index_at(&self, lane: usize, position: f64) -> usize {
        self.past_the_fixed(lane, self.index_past(lane, position))
    }

    /// The first index from `from` on that is behind all who may not be passed. Those are a lane's
    /// front vehicles, apart from any among them whose trips end in it.
    fn past_the_fixed(&self, lane: usize, from: usize) -> usize {
        let mut index = from;
        for (count, &id) in (from + 1..).zip(&self.lanes[lane].order[from..]) {
            match &self.places[id] {
                place if self.is_fixed(place) => index = count,
                place if place.ends_at.is_none() => break,
                _ => {}
            }
        }
        index
    }

    /// The position from which a vehicle can change into `lane`. One that a manager has timed must
    /// first be out of the junction, where a new leader could make it late.
    pub fn change_from(&self, slot: Slot, lane: usize) -> f64 {
        let (car, link) = (&self.cars[slot], self.map.link_of(lane));
        let past_plan = car.planned.as_ref().map(|_| tolerance::DECISION);
        let margin = link.run_out.map(|_| 0.0).or(past_plan);
        let tail_clear = margin.map_or(f64::NEG_INFINITY, |it| it + car.body.length - link.length);
        self.last(slot).line + self.map.lanes[lane].opens.max(tail_clear)
    }

    /// The gate, from the line, of a vehicle that must change out of `lane`. One that needs a bay
    /// waits at its mouth, if it can still stop there, and so blocks its lane while the bay is
    /// full.
    pub fn last_chance(&self, slot: Slot, lane: usize, leg: usize, line: f64) -> f64 {
        if let Some(call) = self.trip(slot).call_on(leg) {
            return self.gate_at_stop(slot, &self.map.link_of(lane).stops[call.stop], lane, line);
        }
        let (lanes, own) = (&self.map.link_of(lane).lanes, self.map.lanes[lane].rank);
        let way = |rank: usize| self.trip(slot).itinerary.way(lanes[rank], leg, &self.map);
        let wanted = || (0..lanes.len()).filter(|&rank| way(rank).is_some());
        let opens = |rank: usize| self.map.lanes[lanes[rank]].opens;
        let all_open =
            |rank: usize| (own.min(rank)..=own.max(rank)).map(opens).fold(f64::MIN, f64::max);
        let mouth = wanted().map(all_open).reduce(f64::max).unwrap_or(opens(own));

        let (car, ratio) = (&self.cars[slot], self.tuning.coupling_ratio);
        let state = car.motion.at(self.now);
        let reach = state.position - line + state.speed * state.speed * car.body.stop;
        let needs_bay = wanted().all(|rank| self.map.lanes[lanes[rank]].is_bay);
        let gate = if needs_bay { (mouth + ratio * car.body.length).greater(reach) } else { 0.0 };
        // A vehicle stops short of its gate, so on a very short link that lies past the line.
        let stops_short = self.stops_short(&car.body);
        gate.lesser(0.0).greater(mouth + stops_short + FOOTHOLD.lesser(-0.5 * mouth))
    }

    /// Where in `lane` a vehicle can come in now, unless that would close a ring.
    pub fn check_change(&self, slot: Slot, lane: usize, ratio: f64) -> Result<usize, Wait> {
        self.check_ring_stays_open(slot, (lane, self.last(slot).leg), None)?;
        self.find_gap(slot, lane, ratio)
    }

    /// Where in `lane` a vehicle can come in now, with `ratio` safe distances ahead and behind.
    fn find_gap(&self, slot: Slot, lane: usize, ratio: f64) -> Result<usize, Wait> {
        let (own, car) = (self.last_id(slot), &self.cars[slot]);
        let state = self.state_at(own);
        let (index, order) = (self.index_at(lane, state.position), &self.lanes[lane].order);
        if let Some(&leader) = order[..index].last() {
            self.check_pair(lane, [leader, own], ratio)
                .map_err(|until| Wait::passing(leader, until))?;
        }
        if let Some(&follower) = order.get(index) {
            let wait = |until| Wait::passing(follower, until);
            self.check_pair(lane, [own, follower], ratio).map_err(wait)?;
            if car.task.helper == Some(self.places[follower].slot) {
                return Ok(index);
            }
        }
        self.check_run_out((lane, index), &state, &car.body).map(|()| index)
    }

    /// If the vehicle that last kept this one from a lane still does: that lane, and the wait.
    pub fn still_in_the_way(&self, slot: Slot, ratio: f64) -> Option<(usize, Wait)> {
        let (own, (other, lane)) = (self.last_id(slot), self.cars[slot].task.in_the_way?);
        let place =
            Some(&self.places[other]).filter(|it| it.ticket != 0 && it.lane == lane as usize)?;
        let is_ahead = self.state_at(other).position > self.state_at(own).position;
        let pair = if is_ahead { [other, own] } else { [own, other] };
        Some((place.lane, Wait::passing(other, self.check_pair(place.lane, pair, ratio).err()?)))
    }

    /// Checks that in `lane` one vehicle would be `ratio` safe distances behind another. If not, it
    /// says when that may be so, or when the two will have changed order.
    fn check_pair(&self, lane: usize, pair: [PlaceId; 2], ratio: f64) -> Result<(), f64> {
        self.check_is_heeded(lane, pair[1]).map_err(|wait| wait.until)?;
        let ([ahead, behind], [first, second]) =
            (pair.map(|id| self.at(id).0), pair.map(|id| self.state_at(id)));
        let leader = Leader::new(ahead.vehicle, first, Spacing::between(&ahead.body, &behind.body));
        let Some(until) = leader.too_near_until(&second, ratio, &self.tuning) else {
            return Ok(());
        };
        let gap = first.path() - second.path();
        let overtaking = later(self.now, (gap + tolerance::CLEARANCE).first_fall());
        Err(if gap.value >= 0.0 { until.lesser(overtaking) } else { until })
    }

    /// The first vehicle in `lane` that is far enough back to let this one in.
    pub fn find_helper(&self, slot: Slot, lane: usize) -> Option<Slot> {
        let (own, order) = (self.last_id(slot), &self.lanes[lane].order);
        let state = self.state_at(own);
        let mut behind = self.index_at(lane, state.position)..order.len();
        let index =
            behind.find(|&index| self.check_pair(lane, [own, order[index]], 1.0).is_ok())?;
        let (other, place) = self.at(order[index]);
        let is_free = other.lets_in.is_none() && other.planned.is_none();
        let has_room = || self.check_run_out((lane, index), &state, &self.cars[slot].body).is_ok();
        (is_free && has_room()).then_some(place.slot)
    }

    /// The indices of the first vehicles in two lanes that have yet to claim, if both stand and each
    /// needs the other's lane.
    pub fn locked_heads(&self, lanes: [usize; 2]) -> Option<[usize; 2]> {
        let heads = lanes.map(|lane| self.past_the_fixed(lane, 0));
        let is_locked = |side: usize| {
            let (_, car, place) = self.queue(lanes[side]).nth(heads[side])?;
            let is_stuck = place.must_change_lanes() && car.motion.at(self.now).is_still();
            (is_stuck && self.next_lane(place.slot)? == lanes[1 - side]).then_some(heads)
        };
        is_locked(1).and_then(|_| is_locked(0))
    }

    /// The fewest vehicles, from those heads back, that can change over together.
    pub fn find_exchange(&self, lanes: [usize; 2], starts: [usize; 2]) -> Option<Exchange> {
        let member = |side: usize, index: usize| self.lanes[lanes[side]].order.get(index).copied();
        let is_safe = |ahead: Option<_>, behind: Option<_>| {
            ahead.zip(behind).is_none_or(|pair| self.check_pair(lanes[1], pair.into(), 1.0).is_ok())
        };
        let last_fixed = |side: usize| member(side, starts[side].checked_sub(1)?);
        if !(0..2).all(|side| is_safe(last_fixed(1 - side), member(side, starts[side]))) {
            return None;
        }
        let mut ends = starts.map(|start| start + 1);
        while let Some(side) = (0..2)
            .find(|&side| !is_safe(member(1 - side, ends[1 - side] - 1), member(side, ends[side])))
        {
            ends[side] += 1;
        }
        let can_move = |side: usize, index: usize| {
            member(side, index).map(|id| self.at(id)).is_some_and(|(car, place)| {
                self.map.lanes[lanes[1 - side]].allows(car.class as usize)
                    && car.planned.is_none()
                    && !self.is_dwelling(place.slot)
                    && car.motion.at(self.now).position
                        >= self.change_from(place.slot, lanes[1 - side])
            })
        };
        let all_can =
            (0..2).all(|side| (starts[side]..ends[side]).all(|index| can_move(side, index)));
        all_can.then(|| [0, 1].map(|side| (lanes[side], starts[side]..ends[side])))
    }
}
