//! Taking and leaving places in lanes, and telling the audit and the policies of it.

use super::Simulation;
use crate::car::{Car, Errand};
use crate::pick::Pick;
use crate::place::{Order, Place, Slot, Stage};
use crate::road::Road;
use crate::{Event, Mode, Sink, Vehicle};

impl Simulation {
    /// Gives a vehicle its next place, at an index in a lane, for the link that ends at `line`.
    #[inline]
    pub(super) fn take_place(
        &mut self,
        slot: Slot,
        (lane, index): (usize, usize),
        leg: usize,
        line: f64,
        sink: &mut dyn Sink,
    ) {
        let (road, now) = (&mut self.road, self.now);
        let place = new_place(road, &road.cars[slot], lane, leg, line, now);
        let (link, stage, movement) = (&road.map.links[place.link], place.stage, place.movement);
        let is_managed_from_here = link.is_managed && link.zones_start.is_none();
        let can_change = link.lanes.len() > 1 && !is_managed_from_here && place.ends_at.is_none();
        self.audit.join(slot, (lane, index), line, movement, &road.map, now);
        let car = &mut road.cars[slot];
        car.errand =
            Errand { wants_lane: can_change && car.itinerary.is_some(), ..Errand::default() };
        if let (0, Some(movement)) = (leg, movement) {
            car.trip.movement = movement;
        }
        let has_errand = car.errand.wants_lane || place.ends_at.is_some();
        road.insert(slot, place, index, now);
        road.cars[slot].steer();
        road.rouse(slot, now);
        if has_errand {
            road.rouse_errand(slot, now);
        }
        if stage == Stage::Approaching {
            if is_managed_from_here {
                self.keep_room_beyond(slot);
            }
            self.announce(slot, index, sink);
        }
    }

    /// Shows a vehicle, which is at `index` in its last lane, to that lane's policy.
    #[inline]
    pub(super) fn announce(&mut self, slot: Slot, index: usize, sink: &mut dyn Sink) {
        let lane = self.road.cars[slot].last().lane;
        let Some((junction, _)) = self.road.map.lanes[lane].stop_line else { return };
        let state = &mut self.road.lanes[lane];
        let is_detected = index < state.detected;
        state.announced += 1;
        state.detected += usize::from(is_detected);
        if self.road.map.junctions[junction].has_radio && self.road.cars[slot].is_automated {
            self.open_call(slot);
        }
        let vehicle = Vehicle::of(&self.road, &self.road.cars[slot], lane, self.now);
        self.tell_policy(junction, Event::Entered(&vehicle), sink);
        if is_detected {
            self.tell_policy(junction, Event::Detected(&vehicle), sink);
        }
    }

    /// Has the lane beyond a vehicle's next junction keep room for it.
    #[inline]
    pub(super) fn keep_room_beyond(&mut self, slot: Slot) {
        if let Some(exit) = self.road.hop(&self.road.cars[slot]).and_then(|hop| hop.way.exit) {
            self.road.lanes[exit].expected.push(slot);
            self.road.cars[slot].errand.expected_in = Some(exit);
        }
    }

    /// Takes a vehicle out of a lane, and tells the policy if it knew of it.
    pub(super) fn leave_lane(&mut self, slot: Slot, lane: usize, sink: &mut dyn Sink) {
        let (car, index) = (&self.road.cars[slot], self.road.index_of(slot, lane));
        let stop_line = self.road.map.lanes[lane].stop_line;
        let known = stop_line.filter(|_| index < self.road.lanes[lane].announced);
        let seen =
            known.map(|(junction, _)| (junction, Vehicle::of(&self.road, car, lane, self.now)));
        self.audit.leave(slot, lane, self.now, &self.road.map);
        self.give_up_place(lane, index, sink);
        if let Some((junction, vehicle)) = seen {
            let event =
                if vehicle.inside { Event::Exited(&vehicle) } else { Event::Withdrawn(&vehicle) };
            self.tell_policy(junction, event, sink);
        }
    }

    /// Takes the car at `index` out of a lane's order, which the audit has been told of.
    #[inline]
    pub(super) fn give_up_place(&mut self, lane: usize, index: usize, sink: &mut dyn Sink) {
        let (road, now) = (&mut self.road, self.now);
        let slot = road.lanes[lane].cars[index];
        let place = road.remove(lane, index, now);
        road.cars[slot].stay(&place, &road.map, now).inspect(|stay| sink.stay(stay));
        let Some(follower) = place.behind.filter(|&it| road.cars[it].planned.is_none()) else {
            return;
        };
        let car = &mut road.cars[follower];
        let still_follows = car.places.iter().any(|at| at.ahead.is_some_and(|it| it.slot == slot));
        if index > 0 || (car.mode == Mode::Following && !still_follows) {
            road.rouse(follower, now);
        } else if car.places.len() == 1 && car.lets_in.is_none() && car.drive_due > now {
            car.drive_due = car.driver.alone_until.greater(now);
            road.due[follower].time = car.drive_due.lesser(car.errand_due);
        }
    }
}

#[inline]
fn new_place(road: &Road, car: &Car, lane: usize, leg: usize, line: f64, now: f64) -> Place {
    let (map, trip) = (&*road.map, &car.trip);
    let (own, link) = (&map.lanes[lane], map.link_of(lane));
    let (way, ends_at) = match &car.itinerary {
        Some(itinerary) => (itinerary.way(lane, leg, map), itinerary.ends_on(leg)),
        None => (Some(own.way(trip.movement)), None),
    };
    let junction = own.stop_line.map(|(junction, _)| junction);
    let path = junction.zip(way).map(|(at, way)| &map.layout(at).movements()[way.movement]);
    let crossing_limit = path.map_or(link.speed_limit, |path| path.speed_limit);
    let limits = trip.limits(map.model(), link.speed_limit, crossing_limit);
    let is_outside = link.zones_start.is_some() || (link.is_managed && ends_at.is_some());
    let must_change = way.is_none() && ends_at.is_none();
    Place {
        lane,
        link: own.link,
        leg,
        line,
        ticket: 0,
        since: now,
        movement: way.map(|way| way.movement),
        ends_at,
        exit_position: way.map_or(0.0, |way| way.length) + car.body.length,
        limits,
        order: Order::none(limits),
        stage: if is_outside { Stage::Outside } else { Stage::Approaching },
        gate: match link.zones_start {
            None if must_change => road.last_chance(car, lane, leg, line, now),
            zones_start => zones_start.unwrap_or(0.0),
        },
        must_claim: junction.is_some_and(|at| {
            map.junctions[at].needs_claims || !road.junctions[at].rules.is_empty()
        }),
        by_rule: false,
        may_pass_red: false,
        is_booked: false,
        is_known: junction.is_none_or(|at| map.junctions[at].knows_at_once(car.is_automated)),
        takes_room: ends_at.is_none() || !road.is_vacant(lane),
        is_disturbed: car.places.is_empty() || car.places[0].lane == lane,
        ahead: None,
        behind: None,
        arrival: if leg == 0 { (trip.time, trip.speed) } else { (now, limits.top_speed) },
        approach: None,
        group: None,
    }
}
