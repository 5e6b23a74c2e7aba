//! Which lane an arrival takes, and when and how fast it can enter.

use std::sync::Arc;

use super::{Road, Wait, time_reaching};
use crate::car::{Car, Hold};
use crate::control::{Leader, Spacing};
use crate::itinerary::Itinerary;
use crate::kinematics::Motion;
use crate::pick::Pick;
use crate::trip::{Trip, Waiting};
use crate::{Arrival, Route, RouteEnd, tolerance};

/// An arrival's lane and its trip, or why it has none.
type Admission = Result<(usize, Waiting), &'static str>;

/// Where in a lane's order an arrival can enter now, and how fast.
pub(crate) struct Opening {
    pub index: usize,
    pub speed: f64,
}

impl Road {
    #[inline]
    pub fn admit(&self, arrival: &Arrival, route: Option<Arc<Route>>, now: f64) -> Admission {
        if arrival.class >= self.map.model().classes.len() {
            return Err("the model does not have its class");
        }
        if !arrival.temperament.is_valid() {
            return Err("its temperament has a factor that is not positive");
        }
        if self.map.is_network() {
            return self.admit_to_route(arrival, route.ok_or("it has no route")?, now);
        }
        let junction = &self.map.junctions[0];
        let movement = self.map.turns[arrival.branch.index()][arrival.turn.index()]
            .iter()
            .filter(|&m| arrival.placed_in.is_none_or(|lane| lane == junction.lane_of(m)))
            .filter(|&m| self.map.lanes[junction.lane_of(m)].allows(arrival.class))
            .min_by_key(|&m| self.count_in(junction.lane_of(m)))
            .ok_or("no lane of its branch allows its turn")?;
        let lane = junction.lane_of(movement);
        let link = self.map.link_of(lane);
        if link.lanes.len() > 1 && !link.is_managed && arrival.placed_in.is_none() {
            let route = Route::new(vec![self.map.lanes[lane].link], RouteEnd::Out(arrival.turn));
            let (lane, mut waiting) = self.admit_to_route(arrival, route.into(), now)?;
            waiting.trip.movement = movement;
            return Ok((lane, waiting));
        }
        let mut trip = Trip { movement, ..self.trip(arrival, lane, -link.length, now)? };
        if arrival.temperament.speed > 1.0 {
            self.slow_to_stop_by(&mut trip, 0.0);
        }
        Ok((lane, Waiting { trip, itinerary: None }))
    }

    fn admit_to_route(&self, arrival: &Arrival, route: Arc<Route>, now: f64) -> Admission {
        let itinerary = Itinerary::new(route, arrival.class, &self.map)?;
        let lane = self
            .starting_lane(&itinerary)
            .ok_or("no lanes that are open to its class lead along its route")?;
        let link = self.map.link_of(lane);
        // On a link that others come onto, it starts with its whole length on the link.
        let length = self.map.model().classes[arrival.class].length;
        let start = if link.is_fed { length.lesser(0.5 * link.length) } else { 0.0 } - link.length;
        let mut trip = self.trip(arrival, lane, start, now)?;
        if let Some(zones_start) = link.zones_start {
            trip.position = trip.position.lesser((zones_start - length).greater(-link.length));
        }
        let first_gate = if trip.position < link.first_gate { link.first_gate } else { 0.0 };
        self.slow_to_stop_by(&mut trip, first_gate);
        let lanes = link.lanes.iter().copied();
        let ways = [lane].into_iter().chain(lanes).filter_map(|lane| {
            Some((self.map.lanes[lane].stop_line?.0, itinerary.way(lane, 0, &self.map)?.movement))
        });
        (trip.junction, trip.movement) = { ways }.next().unwrap_or_default();
        Ok((lane, Waiting { trip, itinerary: Some(Box::new(itinerary)) }))
    }

    #[inline]
    fn trip(
        &self,
        arrival: &Arrival,
        lane: usize,
        start: f64,
        now: f64,
    ) -> Result<Trip, &'static str> {
        let class = &self.map.model().classes[arrival.class];
        let limit = self.map.link_of(lane).speed_limit * arrival.temperament.speed;
        let top_speed = class.top_speed.lesser(limit);
        let position = arrival.position.unwrap_or(start);
        let speed = arrival.speed.unwrap_or(top_speed);
        if !(position.is_finite() && position < 0.0 && speed >= 0.0) {
            return Err("its position is not before the line, or its speed is negative");
        }
        let is_placed = arrival.placed_in.is_some() && !self.map.is_network();
        Ok(Trip {
            vehicle: arrival.vehicle,
            junction: 0,
            movement: 0,
            class: arrival.class,
            temperament: arrival.temperament,
            time: now,
            position,
            speed: speed.lesser(top_speed),
            entry_ratio: if is_placed { 1.0 } else { self.tuning.coupling_ratio },
        })
    }

    fn slow_to_stop_by(&self, trip: &mut Trip, gate: f64) {
        let braking = self.map.model().classes[trip.class].braking;
        let room = (gate - trip.position).greater(0.0) / self.tuning.coupling_ratio;
        trip.speed = trip.speed.lesser((2.0 * braking * room).sqrt());
    }

    /// The vehicles in a lane or waiting for it.
    #[inline]
    pub fn count_in(&self, lane: usize) -> usize {
        self.lanes[lane].cars.len() + self.lanes[lane].backlog.len()
    }

    /// Whether only the lane's last car can be in an arrival's way.
    #[inline]
    pub fn has_plain_entry(&self, lane: usize) -> bool {
        let link = self.map.link_of(lane);
        !(link.is_fed || (link.is_managed && self.map.is_network()))
    }

    /// The position that `leader` must have reached before `trip` may enter behind it.
    #[inline]
    pub fn entry_mark(&self, lane: usize, leader: &Car, trip: &Trip) -> f64 {
        let standstill = leader.body.length + self.map.model().classes[trip.class].min_gap;
        leader.place_in(lane).line + trip.position + trip.entry_ratio * standstill
    }

    /// The opening behind the first `index` cars of a lane, the last of which is past its mark.
    #[inline]
    pub fn opening_at(&self, lane: usize, index: usize, trip: &Trip, now: f64) -> Opening {
        let Some(ahead) = index.checked_sub(1) else { return Opening { index, speed: trip.speed } };
        let ahead = &self.cars[self.lanes[lane].cars[ahead]];
        let leader = ahead.state_in(lane, now);
        let spacing = Spacing::between(&ahead.body, &trip.body(self.map.model()));
        let leader_speed = leader.speed.greater(0.0);
        let distance = (leader.position - trip.position) / trip.entry_ratio;
        let speed = if spacing.distance(leader_speed, trip.speed) <= distance {
            trip.speed
        } else {
            spacing.highest_speed(leader_speed, distance).lesser(trip.speed)
        };
        Opening { index, speed }
    }

    /// The opening for an arrival on a lane that others also come onto, or that leads to a manager.
    pub fn find_opening(&self, lane: usize, waiting: &Waiting, now: f64) -> Result<Opening, Wait> {
        let (trip, link) = (&waiting.trip, self.map.link_of(lane));
        let (cars, body) = (&self.lanes[lane].cars, trip.body(self.map.model()));
        let index = if link.is_fed { self.index_at(lane, trip.position, now) } else { cars.len() };
        if let Some(leader) = index.checked_sub(1).map(|ahead| &self.cars[cars[ahead]]) {
            let mark = self.entry_mark(lane, leader, trip);
            if leader.motion.at(now).position < mark - tolerance::POSITION {
                return Err(Wait::on(lane, Hold::Passing, time_reaching(leader, mark, now)));
            }
        }
        let opening = self.opening_at(lane, index, trip, now);
        let state =
            Motion { time: now, position: trip.position, speed: opening.speed, acceleration: 0.0 };
        if let Some(follower) = cars.get(index).map(|&slot| &self.cars[slot]) {
            self.check_is_heeded(lane, follower)?;
            let own = Leader::new(trip.vehicle, state, Spacing::between(&body, &follower.body));
            let behind = follower.state_in(lane, now);
            if own.too_near_until(&behind, trip.entry_ratio, &self.tuning).is_some() {
                let level = follower.place_in(lane).line + trip.position + tolerance::CLEARANCE;
                return Err(Wait::on(lane, Hold::Passing, time_reaching(follower, level, now)));
            }
        }
        if link.is_fed && self.is_awaited(lane) && !self.has_room(lane, &body) {
            return Err(Wait::on(lane, Hold::Blocked, f64::INFINITY));
        }
        self.check_run_out(lane, index, &state, &body)
            .map_err(|wait| Wait { until: f64::INFINITY, ..wait })?;
        let way = waiting.itinerary.as_ref().and_then(|it| it.way(lane, 0, &self.map));
        if let (true, None, Some(exit)) =
            (link.is_managed, link.zones_start, way.and_then(|way| way.exit))
        {
            self.check_room_for_newcomer(exit, &body)?;
            self.check_room_for_plan(exit, &body, now)?;
        }
        Ok(opening)
    }
}
