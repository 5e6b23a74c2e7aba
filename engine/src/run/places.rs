//! Taking and leaving places in lanes, and telling the audit and the policies of it.

use super::Simulation;
use crate::audit::Joining;
use crate::math::Pick;
use crate::world::{Order, Permit, Place, PlaceId, Road, Slot, Stage};
use crate::{Event, Mode, Sink, Vehicle};

impl Simulation {
    /// Gives a vehicle its next place, at an index in a lane, for the link that ends at `line`.
    pub(super) fn take_place(
        &mut self,
        slot: Slot,
        (lane, index): (usize, usize),
        leg: usize,
        line: f64,
        sink: &mut dyn Sink,
    ) {
        let place = new_place(&self.road, slot, lane, leg, line);
        let Place { stage, ends_at, link, .. } = place;
        let id = self.join_lane(place, index);
        let road = &mut self.road;
        if leg == 0 {
            road.journeys[slot].trip.lane = lane;
        }
        let (car, can_change) = (&mut road.cars[slot], road.map.lanes[lane].can_be_left);
        car.may_look_again = can_change;
        if can_change || ends_at.is_some() {
            car.task.wants_lane = can_change;
            road.rouse_task(slot);
        }
        if stage == Stage::Approaching {
            if road.map.links[link].is_managed {
                self.keep_room_beyond(slot);
            }
            self.announce(id, sink);
        }
    }

    #[inline(always)]
    pub(super) fn join_lane(&mut self, place: Place, index: usize) -> PlaceId {
        let (slot, road) = (place.slot, &mut self.road);
        let id = road.insert(place, index);
        let Place { lane, link, ahead, behind, line, movement, .. } = road.places[id];
        let lane = Some(lane).filter(|&lane| lane != road.map.verge());
        let neighbours = [ahead.map(|it| it.place), behind.map(|it| it.place)];
        let joining = Joining { slot, lane, link, neighbours, line, movement };
        self.audit.join(id, joining, road.now, &road.map);
        road.cars[slot].drive_due = road.now;
        road.steer(slot);
        id
    }

    /// Shows a vehicle to the policy of its last place.
    #[inline]
    pub(super) fn announce(&mut self, id: PlaceId, sink: &mut dyn Sink) {
        let (car, place @ &Place { lane, .. }) = self.road.at(id);
        let Some(junction) = place.junction() else { return };
        if self.road.map.has_radio
            && self.road.map.junctions[junction].has_radio
            && car.is_automated
        {
            self.open_call(id);
        }
        self.road.lanes[lane].announced += 1;
        self.tell_policy(junction, Event::Entered(&Vehicle::of(&self.road, id)), sink);
    }

    /// Takes a vehicle out of a lane, and tells the policy if it knew of it.
    pub(super) fn leave_place(&mut self, id: PlaceId, sink: &mut dyn Sink) {
        let road = &self.road;
        let Place { slot, stage, ahead, behind, .. } = road.places[id];
        let known = road.places[id].junction().filter(|_| stage >= Stage::Approaching);
        let handle = road.handle(id);
        self.emit_stay(id, sink);
        self.audit.leave(id, road.now, &road.map);
        self.road.remove(id);
        behind.inspect(|follower| self.lose_leader(follower.slot, slot, ahead.is_some()));
        if let Some(junction) = known {
            let vehicle = Vehicle { handle, ..Vehicle::of(&self.road, id) };
            let event =
                if vehicle.inside { Event::Exited(&vehicle) } else { Event::Withdrawn(&vehicle) };
            self.tell_policy(junction, event, sink);
        }
    }

    /// A follower chooses again only if it has a new leader, or was held back by the one that left.
    #[inline]
    fn lose_leader(&mut self, follower: Slot, leader: Slot, has_new_one: bool) {
        let road = &mut self.road;
        let car = &road.cars[follower];
        let still_follows =
            || road.places_of(follower).any(|(_, at)| at.ahead.is_some_and(|it| it.slot == leader));
        if car.planned.is_some() {
            return;
        }
        if has_new_one || (car.mode == Mode::Following && !still_follows()) {
            road.rouse(follower);
        } else if car.first == car.last && car.lets_in.is_none() && car.drive_due > road.now {
            road.cars[follower].drive_due = car.driver.alone_until.greater(road.now);
            road.list(follower);
        }
    }
}

#[inline(always)]
fn new_place(road: &Road, slot: Slot, lane: usize, leg: usize, line: f64) -> Place {
    let (map, trip, car) = (&*road.map, road.trip(slot), &road.cars[slot]);
    let (own, link) = (&map.lanes[lane], map.link_of(lane));
    let (way, ends_at) = (trip.itinerary.way(lane, leg, map), trip.itinerary.ends_on(leg));
    let crossing_limit = way.map_or(link.speed_limit, |way| way.speed_limit);
    let limits = trip.limits(map.model(), link.speed_limit, crossing_limit);
    let is_outside = link.zones_start.is_some() || (link.is_managed && ends_at.is_some());
    let may_stand = ends_at.is_none() || road.lanes[lane].room_taken > 0;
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
        ends_at,
        approach: None,
        exit_position: way.map_or(0.0, |way| way.length) + car.body.length,
        gate: match link.zones_start {
            None if way.is_none() && ends_at.is_none() => road.last_chance(slot, lane, leg, line),
            zones_start => zones_start.unwrap_or(0.0),
        },
        order: Order::none(limits),
        limits,
        arrival: if leg == 0 { (trip.time, trip.speed) } else { (road.now, limits.top_speed) },
        room: if may_stand { road.room_for(&car.body, 0.0) } else { 0 },
        link: own.link,
        leg,
        since: road.now,
        group: None,
    }
}
