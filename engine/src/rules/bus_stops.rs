//! Where a bus stands at its stop, the lane that it needs there, and how others get past it.

use super::lane_choice::FOOTHOLD;
use crate::BusStop;
use crate::math::Pick;
use crate::world::{Place, PlaceId, Road, Slot};

/// A bus that is at rest this near, in m, to where it should stand is served there.
const NEAR_ENOUGH: f64 = 1.0;
/// A driver leaves the lane that it needs, to pass a bus, only with this far, in m, to get back.
const ROOM_TO_RETURN: f64 = 40.0;

impl Road {
    /// The gate, from the line, at which a bus stands at `stop`, with its tail out of the junction
    /// before. One that is too near to stop there does so as soon as it can.
    pub(super) fn gate_at_stop(&self, slot: Slot, stop: &BusStop, lane: usize, line: f64) -> f64 {
        let car = &self.cars[slot];
        let state = car.motion.at(self.now);
        let reach = state.position - line + state.speed * state.speed * car.body.stop;
        let (length, stops_short) = (self.map.lanes[lane].length, self.stops_short(&car.body));
        let front = stop.position.greater(car.body.length + FOOTHOLD - length);
        let on_the_link = stops_short + FOOTHOLD.lesser(0.5 * length) - length;
        (front + stops_short).greater(reach).lesser(0.0).greater(on_the_link)
    }

    /// Whether a bus is at rest where it can be served.
    pub fn is_at_stop(&self, slot: Slot, stop: &BusStop) -> bool {
        let (car, state) = (&self.cars[slot], self.state_at(self.last_id(slot)));
        let first_berth = stop.position - (stop.length - car.body.length).greater(0.0);
        let is_there = state.position >= first_berth - NEAR_ENOUGH
            || car.driver.is_at_barrier(&car.motion.at(self.now), &self.tuning);
        let is_on_link = state.position > -self.map.lanes[self.last(slot).lane].length;
        state.is_still() && is_there && is_on_link
    }

    /// The lane that stops make a vehicle want next, or `Some(None)` if they keep it in its own.
    /// `None` if they have no bearing.
    pub(super) fn lane_for_stops(&self, slot: Slot) -> Option<Option<usize>> {
        let bay_of = self.trip(slot).service.as_ref().and_then(|service| service.bay_of);
        match self.stop_ahead(slot) {
            _ if self.is_dwelling(slot) => Some(None),
            _ if bay_of.is_some() => Some(bay_of),
            Some(stop) => Some(self.lane_towards(slot, stop)),
            None => self.lane_to_pass_in(slot).map(Some),
        }
    }

    /// A bus that cannot get across to its stop, or has no time to, is served in its own lane.
    fn lane_towards(&self, slot: Slot, stop: &BusStop) -> Option<usize> {
        let (place, class) = (self.last(slot), self.trip(slot).class);
        let (link, own) = (&self.map.links[place.link], self.map.lanes[place.lane].rank);
        let is_open = |&lane: &usize| {
            let lane = &self.map.lanes[lane];
            lane.allows(class) && (!lane.is_bay || lane.opens < stop.position - NEAR_ENOUGH)
        };
        let can_reach = link.lanes[own.min(stop.rank)..=own.max(stop.rank)].iter().all(is_open);
        (own != stop.rank && can_reach && !link.is_tight)
            .then(|| link.lanes[if stop.rank < own { own - 1 } else { own + 1 }])
    }

    /// A lane beside a vehicle's own in which it can pass a bus that stands ahead of it.
    fn lane_to_pass_in(&self, slot: Slot) -> Option<usize> {
        let place = Some(self.last(slot)).filter(|place| !place.must_change_lanes())?;
        let bus = self.bus_ahead(slot, place.lane)?;
        let (lanes, own) = (&self.map.links[place.link].lanes, self.map.lanes[place.lane].rank);
        let can_pass = |&lane: &usize| {
            self.map.lanes[lane].allows(self.trip(slot).class)
                && !self.map.lanes[lane].is_bay
                && self.bus_ahead(slot, lane).is_none()
                && (self.leads_on(place, lane) || self.leaves_room_to_return(bus))
        };
        let beside = [own.wrapping_sub(1), own + 1].into_iter();
        beside.filter_map(|rank| lanes.get(rank).copied()).find(can_pass)
    }

    /// The position that a vehicle should reach before it changes into `lane`, if it is passing a
    /// bus that stands there.
    pub fn past_bus(&self, slot: Slot, lane: usize) -> Option<f64> {
        let place = Some(self.last(slot)).filter(|_| self.lane_for_stops(slot).is_none())?;
        let bus = self.bus_ahead(slot, lane)?;
        let can_wait = !place.must_change_lanes() || self.leaves_room_to_return(bus);
        can_wait.then(|| place.line + self.state_at(bus).position)
    }

    /// The nearest bus that stands at a stop in `lane`, between a vehicle and its trip's end.
    fn bus_ahead(&self, slot: Slot, lane: usize) -> Option<PlaceId> {
        if self.map.link_of(lane).stops.is_empty() {
            return None;
        }
        let own = self.state_at(self.last_id(slot)).position;
        let end = self.last(slot).ends_at.unwrap_or(f64::INFINITY);
        let is_ahead = |&id: &PlaceId| {
            let (car, position) = (self.at(id).0, self.state_at(id).position);
            own < position && position - self.jam_spacing(&car.body, &self.cars[slot].body) < end
        };
        let is_served = |place: &Place| place.must_change_lanes() && self.is_dwelling(place.slot);
        self.queue(lane).rev().filter(|it| is_served(it.2)).map(|it| it.0).find(is_ahead)
    }

    fn leads_on(&self, place: &Place, lane: usize) -> bool {
        let itinerary = &self.trip(place.slot).itinerary;
        place.ends_at.is_some() || itinerary.way(lane, place.leg, &self.map).is_some()
    }

    fn leaves_room_to_return(&self, bus: PlaceId) -> bool {
        self.state_at(bus).position <= -ROOM_TO_RETURN
    }
}
