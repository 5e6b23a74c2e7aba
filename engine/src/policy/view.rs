//! What a policy or a demand may see of the road.

use super::sighting::{approaching, sightings};
use crate::math::Motion;
use crate::rules::rehearsal::{Leaders, Trial};
use crate::world::{JunctionMap, Road};
use crate::{
    Appointment, Approaching, Directive, Handle, Layout, Model, MovementSet, Occupancy, Offer,
    People, Plan, Sighting, Vehicle,
};

/// One junction's road at this instant. Vehicles that have yet to arrive cannot be seen.
///
/// ```
/// use junctura_engine::View;
///
/// /// The lane with the most vehicles at rest.
/// fn longest_queue(view: &View<'_>) -> Option<usize> {
///     let standing = |&lane: &usize| view.lane(lane).filter(|it| it.speed == 0.0).count();
///     (0..view.layout().lanes().len()).max_by_key(standing)
/// }
/// ```
#[derive(Clone, Copy)]
pub struct View<'a> {
    road: &'a Road,
    junction: usize,
    map: &'a JunctionMap,
}

impl<'a> View<'a> {
    #[inline]
    pub(crate) fn new(road: &'a Road, junction: usize) -> Self {
        View { road, junction, map: &road.map.junctions[junction] }
    }

    /// The simulated time.
    #[inline]
    pub fn now(&self) -> f64 {
        self.road.now
    }

    /// The road, the classes and the constants.
    #[inline]
    pub fn model(&self) -> &'a Model {
        &self.map.model
    }

    /// The intersection.
    #[inline]
    pub fn layout(&self) -> &'a Layout {
        &self.map.model.layout
    }

    /// The vehicles on a lane, front to back.
    ///
    /// # Panics
    /// If the layout has no such lane.
    #[inline]
    pub fn lane(
        &self,
        lane: usize,
    ) -> impl DoubleEndedIterator<Item = Vehicle> + ExactSizeIterator + use<'a> {
        let (road, lane) = (self.road, &self.road.lanes[self.map.lane(lane)]);
        let is_street = self.map.zoning.is_street();
        let known = if is_street { &lane.shown[..] } else { &lane.order[..lane.announced] };
        known.iter().map(
            #[inline(always)]
            move |&place| Vehicle::of(road, place),
        )
    }

    /// Every vehicle on the road, lane by lane.
    pub fn vehicles(&self) -> impl Iterator<Item = Vehicle> + use<'a> {
        let view = *self;
        (0..self.map.lanes.len()).flat_map(move |lane| view.lane(lane))
    }

    /// How many vehicles are waiting outside for room on a lane.
    ///
    /// # Panics
    /// If the layout has no such lane.
    #[inline]
    pub fn waiting(&self, lane: usize) -> usize {
        self.road.lanes[self.map.lane(lane)].waiting()
    }

    /// What a detector that covers the whole of a lane would measure.
    ///
    /// # Panics
    /// If the layout has no such lane.
    #[inline]
    pub fn occupancy(&self, lane: usize) -> Occupancy {
        Occupancy::of(self.road, self.map.lane(lane))
    }

    /// The same for the lane that a movement leads into; `None` if it leaves the network.
    ///
    /// # Panics
    /// If the layout has no such movement.
    pub fn occupancy_beyond(&self, movement: usize) -> Option<Occupancy> {
        let way = self.road.map.lanes[self.map.lane_of(movement)].way(movement);
        way.exit.map(|exit| Occupancy::of(self.road, exit))
    }

    /// The vehicles within `reach` of the line, lane by lane and nearest first. It follows their
    /// routes back across short links, but not across a signal.
    pub fn approaching(&self, reach: f64) -> Vec<Approaching> {
        approaching(self.road, self.junction, reach)
    }

    /// Every vehicle in the lanes and junctions of the whole network.
    #[doc(hidden)]
    pub fn whole_network(&self) -> impl Iterator<Item = Sighting> + use<'a> {
        let road = self.road;
        (0..road.map.verge()).flat_map(move |lane| sightings(road, lane).map(|(_, it)| it))
    }

    /// The movements with green and those with yellow, if the policy has noted any lights.
    #[doc(hidden)]
    pub fn lights(&self) -> Option<(MovementSet, MovementSet)> {
        let state = &self.road.junctions[self.junction];
        state.not_red.map(|not_red| (state.green, not_red.without(state.green)))
    }

    /// The people at a crosswalk.
    ///
    /// # Panics
    /// If the layout has no such crosswalk.
    pub fn people(&self, crosswalk: usize) -> People {
        People::of(self.road, self.junction, crosswalk)
    }

    /// How many vehicles are in the lanes that the junction leads into; 0 at a lone intersection.
    pub fn vehicles_beyond(&self) -> usize {
        let (lanes, mut count) = (&self.road.map.lanes, 0);
        for lane in self.map.lanes.clone() {
            for way in &lanes[lane].ways {
                // Each lane beyond is counted with the first movement into it.
                let is_first = |&exit: &usize| lanes[exit].feeders[0].1 == way.movement;
                if let Some(exit) = way.exit.filter(is_first) {
                    count += Occupancy::count(self.road, exit);
                }
            }
        }
        count
    }

    /// How many vehicles a lane are on the link that `movement` leads into, and have yet to decide
    /// to leave it; 0 if the movement leaves the network.
    ///
    /// # Panics
    /// If the layout has no such movement.
    pub fn queue_beyond(&self, movement: usize) -> f64 {
        let way = self.road.map.lanes[self.map.lane_of(movement)].way(movement);
        let Some(exit) = way.exit else { return 0.0 };
        let lanes = &self.road.map.link_of(exit).lanes;
        let queued: usize = lanes.iter().map(|&lane| self.road.lanes[lane].uncleared).sum();
        queued as f64 / lanes.len() as f64
    }

    /// Whether a vehicle has room beyond the junction, as it always has at a lone intersection, and
    /// is taken to have if its turn is not known.
    pub fn has_room_beyond(&self, vehicle: Handle) -> bool {
        let Some(id) = self.road.locate(self.junction, vehicle) else { return true };
        let place = &self.road.places[id];
        place.next.is_some() || !place.is_known || self.road.full_beyond(place.slot).is_none()
    }

    /// A vehicle's present state; `None` once it has exited.
    #[inline(always)]
    pub fn vehicle(&self, handle: Handle) -> Option<Vehicle> {
        Some(Vehicle::of(self.road, self.road.locate(self.junction, handle)?))
    }

    /// A vehicle as it will be once it has driven flat out through any slower road that is still
    /// before this junction, such as a turn at the last. Its earliest approach allows for that.
    pub fn vehicle_past_slower_roads(&self, handle: Handle) -> Option<Vehicle> {
        let id = self.road.locate(self.junction, handle)?;
        let Motion { time, position, speed, .. } = self.road.state_past_slower_roads(id);
        Some(Vehicle { time, position, speed: speed.max(0.0), ..Vehicle::of(self.road, id) })
    }

    /// Whether a lane's first vehicle stands for want of room beyond, or of another lane, so that
    /// no turn would move those in it.
    ///
    /// # Panics
    /// If the layout has no such lane.
    pub fn is_held_up(&self, lane: usize) -> bool {
        self.road.is_held_up(self.map.lane(lane))
    }

    /// The trajectory that a vehicle would drive if given `directive` now, safe following included.
    /// Following it is safe for as long as the vehicles ahead keep their plans. In a network it
    /// also keeps behind the vehicle last planned into the lane beyond.
    ///
    /// `None` unless it is automated and every vehicle ahead in the lane is already following a
    /// plan, or if the directive is itself a plan or is not valid. Under a relay, it takes the
    /// directive up after [`View::lag`], and those ahead are taken to keep their bookings. On a
    /// street it is an estimate from the line on, whatever those ahead are doing.
    pub fn rehearse(&self, vehicle: Handle, directive: &Directive) -> Option<Plan> {
        let place = self.road.locate(self.junction, vehicle)?;
        if self.map.zoning.is_street() {
            return self.road.expected_plan(place, directive, self.lag());
        }
        let leaders = if self.map.is_relayed { Leaders::Booked } else { Leaders::Planned };
        let trial = Trial { directive: Some(directive), start: self.now() + self.lag(), leaders };
        let is_automated = self.road.cars[self.road.places[place].slot].is_automated;
        let mut plan = self.road.rehearse(place, trial).filter(|_| is_automated)?;
        plan.origin = self.map.is_relayed.then(|| Box::new(directive.clone()));
        Some(plan)
    }

    /// The earliest crossing, with its front at the line no sooner than `not_before`, that a
    /// vehicle could make on a booking sent now.
    ///
    /// `None` unless it has been [heard](crate::Event::Heard) and has yet to commit, and every
    /// vehicle ahead of it has a booking or has committed.
    pub fn offer(&self, vehicle: Handle, not_before: f64) -> Option<Offer> {
        let state = self.vehicle(vehicle)?;
        let directive = match not_before > state.earliest_approach() {
            true => Directive::Arrive(Appointment::new(not_before, state.limits.crossing_speed)),
            false => Directive::Go,
        };
        self.offer_from(self.now() + self.lag(), vehicle, directive)
    }

    /// The crossing that a vehicle would make if it took up `directive` at `start`.
    pub(super) fn offer_from(
        &self,
        start: f64,
        vehicle: Handle,
        directive: Directive,
    ) -> Option<Offer> {
        self.road.locate(self.junction, vehicle)?;
        self.road.offer(vehicle, directive, start)
    }

    /// Whether a vehicle has come to where it must decide whether to cross.
    pub(super) fn is_at_gate(&self, vehicle: Handle) -> bool {
        let place = self.road.locate(self.junction, vehicle);
        place.is_some_and(|place| self.road.cars[self.road.places[place].slot].task.is_asking)
    }

    /// Whether other junctions have the same [controller](crate::Junction::controller).
    #[inline]
    pub fn shares_controller(&self) -> bool {
        !self.map.peers.is_empty()
    }

    /// The time to allow for a message to reach a vehicle: 0 unless the policy uses the radio.
    #[inline]
    pub fn lag(&self) -> f64 {
        self.map.lag
    }

    /// How early or late a vehicle may be on a plan that is relayed; 0 if there is no relay.
    #[inline]
    pub fn slack(&self) -> f64 {
        if self.map.is_relayed { Offer::SLACK } else { 0.0 }
    }
}
