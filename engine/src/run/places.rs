//! Taking and leaving places in lanes, and telling the audit and the policies of it.

use super::Simulation;
use crate::math::Pick;
use crate::world::{Place, PlaceId, Slot, Stage, Zoning};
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
        let place = self.road.new_place(slot, lane, leg, line);
        let Place { stage, ends_at, link, .. } = place;
        let id = self.join_lane(place, index);
        let road = &mut self.road;
        if leg == 0 {
            road.journeys[slot].trip.lane = lane;
        }
        // Nobody overtakes on a roundabout.
        let keeps_lane = road.map.links[link].is_ring && !road.places[id].must_change_lanes();
        let (car, can_change) =
            (&mut road.cars[slot], road.map.lanes[lane].can_be_left && !keeps_lane);
        car.may_look_again = can_change;
        if can_change || ends_at.is_some() {
            car.task.wants_lane = can_change;
            road.rouse_task(slot);
        }
        if road.map.has_stops
            && let Some(service) = &mut road.journeys[slot].trip.service
        {
            service.bay_of = None;
            road.rouse_task(slot);
        }
        if road.map.has_streets {
            let link = &road.map.links[link];
            if link.sight.is_some() || link.is_in_sight {
                road.rouse_task(slot);
            }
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
        self.audit.join(id, &road.places[id], road.now, &road.map);
        road.cars[slot].drive_due = road.now;
        road.steer(slot);
        // One who was first at a closed line would not hear of it opening.
        if let Some(behind) = road.places[id].behind.filter(|it| road.cars[it.slot].task.is_asking)
        {
            road.rouse_task(behind.slot);
        }
        id
    }

    /// Shows a vehicle to the policy of its last place.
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
            // A policy that does not know of streets waits to hear that each vehicle has exited.
            let expects_exit = || self.road.map.junctions[junction].zoning == Zoning::UNREADY;
            let event = match vehicle.inside || expects_exit() {
                true => Event::Exited(&vehicle),
                false => Event::Withdrawn(&vehicle),
            };
            self.tell_policy(junction, event, sink);
        }
    }

    /// A follower chooses again only if it has a new leader, or was held back by the one that left.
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
            let due = car.driver.alone_until.greater(road.now);
            if std::mem::replace(&mut road.cars[follower].drive_due, due) != due {
                road.list(follower);
            }
        }
    }
}
