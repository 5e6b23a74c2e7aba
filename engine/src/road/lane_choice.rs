//! Which lane a vehicle wants, and whether there is a safe gap in it.

use super::{Road, Wait};
use crate::car::{Car, Hold};
use crate::control::{Leader, Spacing, later};
use crate::itinerary::Itinerary;
use crate::kinematics::Motion;
use crate::pick::Pick;
use crate::place::Slot;
use crate::tolerance;

/// What each vehicle ahead in a lane counts for, in the costs of an [`Itinerary`].
const QUEUE_COST: f32 = 0.25;
/// What a lane change that is not needed must gain.
const RELUCTANCE: f32 = 0.3;

/// How far, in m, a vehicle that must change lanes is sure to get past the start of the one it
/// needs.
const FOOTHOLD: f64 = 0.05;

/// The front vehicles of two lanes, which can only get past each other by all changing at once.
pub(crate) struct Exchange {
    /// For each of the two: the lane, and the range of its order that moves.
    pub groups: [(usize, std::ops::Range<usize>); 2],
}

impl Road {
    /// The best lane to start a trip in.
    pub(super) fn starting_lane(&self, itinerary: &Itinerary) -> Option<usize> {
        let link = &self.map.links[itinerary.route.links[0]];
        let can_change = !link.is_managed || link.zones_start.is_some();
        let score = |(rank, &lane): (usize, &usize)| {
            let cost = match itinerary.staying(0, rank) {
                cost if cost.is_finite() || !can_change => cost,
                // Only if no lane that it could start in leads on, as when its turn has a bay.
                _ => itinerary.arriving(0, rank) + 1e6,
            };
            (lane, cost + QUEUE_COST * self.count_in(lane) as f32)
        };
        let lanes =
            link.lanes.iter().enumerate().filter(|(_, lane)| !self.map.lanes[**lane].is_bay);
        let scores = lanes.map(score).filter(|(_, score)| score.is_finite());
        scores.min_by(|a, b| a.1.total_cmp(&b.1)).map(|(lane, _)| lane)
    }

    /// The lane beside a vehicle's own that lies towards the best one, unless its own is the best.
    pub fn next_lane(&self, car: &Car, now: f64) -> Option<usize> {
        let (place, itinerary) = (car.last(), car.itinerary.as_ref()?);
        let (lanes, own) = (&self.map.links[place.link].lanes, self.map.lanes[place.lane].rank);
        let position = car.state_in(place.lane, now).position;
        let is_open = |rank: &usize| self.map.lanes[lanes[*rank]].allows(car.trip.class);
        let inwards = (0..own).rev().take_while(is_open);
        let others = inwards.chain((own + 1..lanes.len()).take_while(is_open));
        // A lane that it would have to leave again on this link is no place to go.
        let leads_on = |&rank: &usize| itinerary.way(lanes[rank], place.leg, &self.map).is_some();
        let mut others = others.filter(leads_on).peekable();
        others.peek()?;
        let (mut best, mut lowest) = (own, f32::INFINITY);
        for rank in Some(own).filter(leads_on).into_iter().chain(others) {
            let cost = itinerary.staying(place.leg, rank) + RELUCTANCE * own.abs_diff(rank) as f32;
            // Counting the queue is the slow part, and can only add to the cost.
            if cost < lowest {
                let cost = cost + QUEUE_COST * self.queue_ahead(lanes[rank], position, now) as f32;
                (best, lowest) = if cost < lowest { (rank, cost) } else { (best, lowest) };
            }
        }
        (best != own).then(|| lanes[if best < own { own - 1 } else { own + 1 }])
    }

    fn queue_ahead(&self, lane: usize, position: f64, now: f64) -> usize {
        self.index_past(lane, position, now).saturating_sub(self.lanes[lane].crossed)
    }

    /// How many of a lane's cars are past `position`.
    #[inline]
    fn index_past(&self, lane: usize, position: f64, now: f64) -> usize {
        let is_past = |&slot: &Slot| self.cars[slot].state_in(lane, now).position > position;
        self.lanes[lane].cars.partition_point(is_past)
    }

    /// Where in a lane's order a vehicle at `position` would come.
    pub fn index_at(&self, lane: usize, position: f64, now: f64) -> usize {
        self.index_past(lane, position, now).max(self.fixed_count(lane))
    }

    /// The position from which a vehicle can change into `lane`. One that a manager has timed must
    /// first be out of the junction, where a new leader could make it late.
    pub fn change_from(&self, car: &Car, lane: usize) -> f64 {
        let link = self.map.link_of(lane);
        let past_plan = car.planned.as_ref().map(|_| tolerance::DECISION);
        let margin = link.run_out.map(|_| 0.0).or(past_plan);
        let tail_clear = margin.map_or(f64::NEG_INFINITY, |it| it + car.body.length - link.length);
        car.last().line + self.map.lanes[lane].opens.max(tail_clear)
    }

    /// The gate, from the line, of a vehicle that must change out of `lane`. One that needs a bay
    /// waits at its mouth, if it can still stop there, and so blocks its lane while the bay is
    /// full.
    pub fn last_chance(&self, car: &Car, lane: usize, leg: usize, line: f64, now: f64) -> f64 {
        let (lanes, own) = (&self.map.link_of(lane).lanes, self.map.lanes[lane].rank);
        let way = |rank: usize| car.itinerary.as_ref()?.way(lanes[rank], leg, &self.map);
        let wanted = || (0..lanes.len()).filter(|&rank| way(rank).is_some());
        let opens = |rank: usize| self.map.lanes[lanes[rank]].opens;
        let all_open =
            |rank: usize| (own.min(rank)..=own.max(rank)).map(opens).fold(f64::MIN, f64::max);
        let mouth = wanted().map(all_open).reduce(f64::max).unwrap_or(opens(own));

        let (state, ratio) = (car.motion.at(now), self.tuning.coupling_ratio);
        let reach = state.position - line + state.speed * state.speed * car.body.stop;
        let needs_bay = wanted().all(|rank| self.map.lanes[lanes[rank]].is_bay);
        let gate = if needs_bay { (mouth + ratio * car.body.length).greater(reach) } else { 0.0 };
        // A vehicle stops short of its gate, so on a very short link that lies past the line.
        let stops_short = (ratio - 1.0) * car.body.length;
        gate.lesser(0.0).greater(mouth + stops_short + FOOTHOLD.lesser(-0.5 * mouth))
    }

    /// Where in `lane` a vehicle can come in now, with `ratio` safe distances ahead and behind.
    pub fn find_gap(&self, slot: Slot, lane: usize, ratio: f64, now: f64) -> Result<usize, Wait> {
        let car = &self.cars[slot];
        let state = car.state_in(car.last().lane, now);
        let (index, cars) = (self.index_at(lane, state.position, now), &self.lanes[lane].cars);
        let neighbour = |slot: Slot| (&self.cars[slot], self.cars[slot].state_in(lane, now));
        if let Some(ahead) = index.checked_sub(1) {
            self.check_pair(lane, neighbour(cars[ahead]), (car, state), ratio)?;
        }
        let follower = cars.get(index).copied();
        if let Some(follower) = follower {
            self.check_pair(lane, (car, state), neighbour(follower), ratio)?;
        }
        if follower.is_none() || follower != car.errand.helper {
            self.check_run_out(lane, index, &state, &car.body)?;
        }
        Ok(index)
    }

    /// Checks that one vehicle is `ratio` safe distances behind another. If not, it waits until
    /// that may be so, or until the two have changed order.
    fn check_pair(
        &self,
        lane: usize,
        ahead: (&Car, Motion),
        behind: (&Car, Motion),
        ratio: f64,
    ) -> Result<(), Wait> {
        self.check_is_heeded(lane, behind.0)?;
        let spacing = Spacing::between(&ahead.0.body, &behind.0.body);
        let leader = Leader::new(ahead.0.trip.vehicle, ahead.1, spacing);
        let Some(until) = leader.too_near_until(&behind.1, ratio, &self.tuning) else {
            return Ok(());
        };
        let gap = ahead.1.path() - behind.1.path();
        let overtaking = if gap.value >= 0.0 {
            (gap + tolerance::CLEARANCE).first_fall()
        } else {
            f64::INFINITY
        };
        Err(Wait::on(lane, Hold::Passing, until.lesser(later(behind.1.time, overtaking))))
    }

    /// The first vehicle in `lane` that is far enough back to let this one in.
    pub fn find_helper(&self, slot: Slot, lane: usize, now: f64) -> Option<Slot> {
        let car = &self.cars[slot];
        let state = car.state_in(car.last().lane, now);
        let first = self.index_at(lane, state.position, now);
        let (index, (helper, other, _)) =
            self.queue(lane).enumerate().skip(first).find(|(_, (_, other, _))| {
                self.check_pair(lane, (car, state), (other, other.state_in(lane, now)), 1.0).is_ok()
            })?;
        let is_free = other.lets_in.is_none() && other.planned.is_none();
        (is_free && self.check_run_out(lane, index, &state, &car.body).is_ok()).then_some(helper)
    }

    /// If a vehicle stands first in its lane beside one that stands first in `lane`, and each needs
    /// the other's: the fewest vehicles that can change over together.
    pub fn find_exchange(&self, slot: Slot, lane: usize, now: f64) -> Option<Exchange> {
        let own = self.cars[slot].last().lane;
        let lanes = [own, lane];
        let starts = lanes.map(|lane| self.fixed_count(lane));
        let member = |side: usize, index: usize| {
            let car = &self.cars[*self.lanes[lanes[side]].cars.get(index)?];
            Some((car, car.state_in(lanes[side], now)))
        };
        let is_safe = |ahead: Option<_>, behind: Option<_>| {
            ahead
                .zip(behind)
                .is_none_or(|(ahead, behind)| self.check_pair(lane, ahead, behind, 1.0).is_ok())
        };
        for side in 0..2 {
            let (head, state) = member(side, starts[side])?;
            let last_fixed =
                starts[1 - side].checked_sub(1).and_then(|index| member(1 - side, index));
            let is_locked = state.is_still()
                && head.last().must_change_lanes()
                && self.next_lane(head, now) == Some(lanes[1 - side]);
            if !(is_locked && is_safe(last_fixed, Some((head, state)))) {
                return None;
            }
        }
        let mut ends = starts.map(|start| start + 1);
        while let Some(side) = (0..2)
            .find(|&side| !is_safe(member(1 - side, ends[1 - side] - 1), member(side, ends[side])))
        {
            ends[side] += 1;
        }
        let can_move = |side: usize, index: usize| {
            member(side, index).is_some_and(|(car, _)| {
                self.map.lanes[lanes[1 - side]].allows(car.trip.class)
                    && car.planned.is_none()
                    && car.motion.at(now).position >= self.change_from(car, lanes[1 - side])
            })
        };
        let all_can =
            (0..2).all(|side| (starts[side]..ends[side]).all(|index| can_move(side, index)));
        all_can.then(|| Exchange {
            groups: [0, 1].map(|side| (lanes[side], starts[side]..ends[side])),
        })
    }
}
