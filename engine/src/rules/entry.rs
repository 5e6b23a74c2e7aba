//! Which lane an arrival takes, when and how fast it can enter, and its place there.

use std::sync::Arc;

use super::Wait;
use crate::driver::{Leader, Shadow, Spacing, later};
use crate::math::{Motion, Pick, tolerance};
use crate::world::{
    Ahead, Hold, Itinerary, Order, Permit, Place, PlaceId, Road, Service, Slot, Stage, Trip, Watch,
};
use crate::{Arrival, Route};

/// Where in a lane's order an arrival can enter now, and how fast.
pub(crate) struct Opening {
    pub index: usize,
    pub speed: f64,
}

impl Road {
    /// An arrival's trip, or why it has none.
    pub fn admit(
        &self,
        arrival: &Arrival,
        route: Option<&Arc<Route>>,
    ) -> Result<Trip, &'static str> {
        let classes = &self.map.model().classes;
        let class = classes.get(arrival.class).ok_or("the model does not have its class")?;
        if !arrival.temperament.is_valid() {
            return Err("its temperament has a factor that is not positive");
        }
        let (itinerary, placed_in) = self.itinerary_of(arrival, route.map(Arc::as_ref))?;
        let (mut service, mut first_stop) = (None, None);
        if let Some(route) = route.filter(|_| self.map.is_network()) {
            service = Service::of(route, &self.map)?;
            let call = route.calls.first().filter(|call| call.leg == 0);
            first_stop = call.map(|call| &self.map.links[route.links[0]].stops[call.stop]);
        }
        let rank = arrival.rank.or(first_stop.map(|stop| stop.rank));
        let lane = placed_in.or_else(|| self.starting_lane(&itinerary, rank));
        let lane = lane.ok_or("no lanes that are open to its class lead along its route")?;
        let link = self.map.link_of(lane);

        // On a link that others come onto, it starts with its whole length on the link.
        let start = if link.is_fed { class.length.lesser(0.5 * link.length) } else { 0.0 };
        let mut position = arrival.position.unwrap_or(start - link.length);
        let limit = link.limit_for(arrival.class);
        let top_speed = class.top_speed.lesser(limit * arrival.temperament.speed);
        let speed = arrival.speed.unwrap_or(top_speed);
        if !(position.is_finite() && position < 0.0 && speed >= 0.0) {
            return Err("its position is not before the line, or its speed is negative");
        }
        if let Some(zones_start) = link.zones_start {
            position = position.lesser((zones_start - class.length).greater(-link.length));
        }
        let entry_ratio = if placed_in.is_some() { 1.0 } else { self.tuning.coupling_ratio };
        let mut speed = speed.lesser(top_speed);
        if class.habits.is_some() || !self.is_as_given(arrival, lane) {
            let gate = if position < link.first_gate { link.first_gate } else { 0.0 };
            let gate = first_stop.map_or(gate, |stop| stop.position.clamp(position, gate));
            let (_, usual) = self.map.model().usual_rates(class);
            let braking = usual.lesser(class.braking / self.tuning.coupling_ratio);
            speed = speed.lesser((2.0 * braking * (gate - position)).sqrt());
        }
        Ok(Trip {
            vehicle: arrival.vehicle,
            itinerary,
            lane,
            class: arrival.class,
            temperament: arrival.temperament,
            time: self.now,
            position,
            speed,
            entry_ratio,
            service,
        })
    }

    /// An arrival comes slowly enough to stop at its first gate. But one that is given a position
    /// keeps its speed, if that is lawful and nothing but its policy could stop it.
    fn is_as_given(&self, arrival: &Arrival, lane: usize) -> bool {
        let lane = &self.map.lanes[lane];
        let is_free = lane.stop_line.is_some_and(|(at, _)| !self.map.junctions[at].needs_claims);
        arrival.position.is_some()
            && arrival.temperament.speed <= 1.0
            && is_free
            && !lane.can_be_left
    }

    /// Where there is no network to give a route in, a branch and a turn stand for the route of one
    /// link: that of the emptiest lane for the turn. Also gives the lane that the source has chosen.
    fn itinerary_of(
        &self,
        arrival: &Arrival,
        route: Option<&Route>,
    ) -> Result<(Itinerary, Option<usize>), &'static str> {
        let Some(turns) = self.turn_routes.of(arrival) else {
            let Route { links, end, .. } = route.ok_or("it has no route")?;
            return Ok((Itinerary::new(links, *end, arrival.class, &self.map)?, None));
        };
        let allowed =
            turns.iter().filter(|(lane, _)| arrival.placed_in.is_none_or(|it| it == *lane));
        let emptiest = allowed.min_by_key(|(lane, _)| self.lanes[*lane].load());
        let (_, itinerary) = emptiest.ok_or("no lane of its branch allows its turn")?;
        Ok((itinerary.clone(), arrival.placed_in))
    }

    /// The place that a vehicle takes in a lane, for the link of its route that ends at `line`.
    #[inline(always)]
    pub fn new_place(&self, slot: Slot, lane: usize, leg: usize, line: f64) -> Place {
        let (map, trip, car) = (&*self.map, self.trip(slot), &self.cars[slot]);
        let (own, link) = (&map.lanes[lane], map.link_of(lane));
        let (mut way, mut ends_at) =
            (trip.itinerary.way(lane, leg, map), trip.itinerary.ends_on(leg));
        if trip.call_on(leg).is_some() {
            // It has no way on until it has been served, and then takes its place again.
            (way, ends_at) = (None, None);
        } else if trip.service.is_some() {
            ends_at = ends_at.map(|end| end.greater(car.motion.at(self.now).position - line));
        }
        let (before, past) = map.speed_limits(trip.class, own.link, way);
        let limits = trip.limits(map.model(), before, past);
        let is_outside = link.zones_start.is_some()
            || link.sight.is_some()
            || (link.is_managed && ends_at.is_some());
        let may_stand = ends_at.is_none() || self.lanes[lane].room_taken > 0;
        Place {
            slot,
            next: None,
            ahead: None,
            behind: None,
            offset: 0.0,
            line,
            stage: if is_outside { Stage::Outside } else { Stage::Approaching },
            permit: Permit::None,
            is_known: own.knows_at_once[usize::from(car.is_automated)],
            is_detected: false,
            is_disturbed: car.first.is_none(),
            lane_at_junction: own.stop_line.map_or(0, |(_, lane)| lane as u8),
            ticket: 0,
            lane,
            junction: own.stop_line.map_or(u32::MAX, |(junction, _)| junction as u32),
            movement: way.map(|way| way.movement),
            exit: way.and_then(|way| trip.itinerary.exit_of(way, leg, map)).map(|it| it as u32),
            ends_at,
            approach: None,
            exit_position: way.map_or(0.0, |way| way.length) + car.body.length,
            gate: match link.zones_start {
                None if way.is_none() && ends_at.is_none() => {
                    self.last_chance(slot, lane, leg, line)
                }
                zones_start => zones_start.unwrap_or(0.0),
            },
            order: Order::none(limits),
            limits,
            arrival: if leg == 0 { (trip.time, trip.speed) } else { (self.now, limits.top_speed) },
            room: if may_stand { self.room_for(&car.body, 0.0) } else { 0 },
            link: own.link,
            leg,
            since: self.now,
            group: None,
            holdups: self.lanes[lane].holdups,
        }
    }

    /// The opening for the first arrival that waits outside a lane.
    pub fn find_opening(&self, lane: usize, slot: Slot) -> Result<Opening, Wait> {
        self.check_ring_stays_open(slot, (lane, 0), None)?;
        let (trip, body) = (self.trip(slot), &self.cars[slot].body);
        let (order, link) = (&self.lanes[lane].order, self.map.link_of(lane));
        let index = if link.is_fed { self.index_at(lane, trip.position) } else { order.len() };
        let speed = match order[..index].last() {
            Some(&leader) if self.cars[slot].has_habits && trip.entry_ratio > 1.0 => {
                self.entry_speed_on_shadow(leader, slot)?
            }
            Some(&leader) => self.entry_speed_behind(leader, slot)?,
            None => trip.speed,
        };
        let state = Motion { time: self.now, speed, ..trip.start() };
        if let Some(&follower) = order.get(index) {
            self.check_entry_before(follower, slot, state)?;
        }
        if link.is_fed {
            if self.is_awaited(lane) && !self.has_room(lane, body) {
                return Err(Wait::on(Watch::Lane(lane), Hold::Blocked));
            }
            let at_rest = |wait| Wait { until: f64::INFINITY, ..wait };
            self.check_run_out((lane, index), &state, body).map_err(at_rest)?;
        }
        if let (true, None) = (link.is_managed, link.zones_start)
            && let Some(exit) = trip.itinerary.way(lane, 0, &self.map).and_then(|way| way.exit)
        {
            self.check_room_for_newcomer(exit, body)?;
            self.check_room_for_plan(exit, body)?;
        }
        Ok(Opening { index, speed })
    }

    /// The speed at which an arrival is safe behind `leader`, once that is far enough on.
    fn entry_speed_behind(&self, leader: PlaceId, slot: Slot) -> Result<f64, Wait> {
        let ((ahead, place), trip) = (self.at(leader), self.trip(slot));
        let (state, spacing) =
            (self.state_at(leader), Spacing::between(&ahead.body, &self.cars[slot].body));
        let mark = trip.position + trip.entry_ratio * spacing.standstill;
        if state.position < mark - tolerance::POSITION {
            return Err(Wait::passing(leader, ahead.time_reaching(place.line + mark, self.now)));
        }
        let (speed, distance) =
            (state.speed.greater(0.0), (state.position - trip.position) / trip.entry_ratio);
        if spacing.distance(speed, trip.speed) <= distance {
            return Ok(trip.speed);
        }
        Ok(spacing.highest_speed(speed, distance).lesser(trip.speed))
    }

    /// The same for a human with habits, who enters once its leader's shadow has passed.
    fn entry_speed_on_shadow(&self, leader: PlaceId, slot: Slot) -> Result<f64, Wait> {
        let (place, trip) = (&self.places[leader], self.trip(slot));
        let ahead = Ahead { slot: place.slot, offset: -place.line };
        let sight = self.sight(slot, ahead, self.humans[slot].lag);
        let Shadow { motion: shadow, until } = sight.shadow;
        let room = shadow.position - trip.position;
        if room < -tolerance::POSITION {
            let passing = shadow.time_passing(trip.position).greater(later(self.now, 0.0));
            return Err(Wait::passing(leader, passing.lesser(until)));
        }
        let braking = self.cars[slot].driver.aim.limits.braking;
        let spare = if room > tolerance::CLEARANCE { 2.0 * braking * room } else { 0.0 };
        let safe = sight.leader.map_or(f64::INFINITY, |it| it.highest_guarded_speed(trip.position));
        Ok((shadow.speed * shadow.speed + spare).sqrt().lesser(safe).lesser(trip.speed))
    }

    /// Checks that `follower` would be safe behind an arrival in `state`, or waits for it to pass.
    fn check_entry_before(&self, follower: PlaceId, slot: Slot, state: Motion) -> Result<(), Wait> {
        self.check_is_heeded(self.places[follower].lane, follower)?;
        let ((behind, place), trip) = (self.at(follower), self.trip(slot));
        let own =
            Leader::new(trip.vehicle, state, Spacing::between(&self.cars[slot].body, &behind.body));
        if own.too_near_until(&self.state_at(follower), trip.entry_ratio, &self.tuning).is_none() {
            return Ok(());
        }
        let level = place.line + trip.position + tolerance::CLEARANCE;
        Err(Wait::passing(follower, behind.time_reaching(level, self.now)))
    }
}
