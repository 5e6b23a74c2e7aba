//! What a policy or a demand may see of the road.

use crate::car::Car;
use crate::kinematics::Motion;
use crate::map::{JunctionMap, LaneMap};
use crate::pick::Pick;
use crate::place::Stage;
use crate::rehearsal::{self, Leaders, Trial};
use crate::road::Road;
use crate::{Appointment, Directive, Layout, Limits, Model, Offer, Plan, VehicleId};

/// Names a vehicle in [`Decisions`](crate::Decisions) and to [`View::vehicle`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Handle {
    pub(crate) lane: usize,
    pub(crate) ticket: u64,
}

/// A vehicle as it was at one instant. Units are SI.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Vehicle {
    /// For giving it orders, and finding it later.
    pub handle: Handle,
    /// Its number in the results.
    pub id: VehicleId,
    /// Its lane, as an index into [`Layout::lanes`].
    pub lane: usize,
    /// Its movement, as an index into [`Layout::movements`]. For one that will leave its lane
    /// before the line, this is the lane's first.
    pub movement: usize,
    /// Whether it is waiting to change to another lane, because its own does not lead its way.
    pub must_change_lanes: bool,
    /// Its class, as an index into [`Model::classes`].
    pub class: usize,
    /// The instant described.
    pub time: f64,
    /// Its front bumper; the stop line is 0.
    pub position: f64,
    /// Its speed.
    pub speed: f64,
    /// Whether it has crossed the line.
    pub inside: bool,
    /// When it came to the branch, before any wait to enter. Further on in a network, when the
    /// policy first saw it.
    pub arrival_time: f64,
    /// How fast it came; further on in a network, its limit.
    pub arrival_speed: f64,
    /// The position at which it exits.
    pub exit_position: f64,
    /// What it and the road allow.
    pub limits: Limits,
    /// Whether it is known to be automated. A manager knows once it has heard from it.
    pub automated: bool,
    /// Whether it has decided to cross, under a rule or a booking, or is past the line.
    pub is_committed: bool,
}

impl Vehicle {
    #[inline(always)]
    pub(crate) fn of(road: &Road, car: &Car, lane: usize, now: f64) -> Self {
        let (state, place) = (car.motion.at(now), car.place_in(lane));
        let own = &road.map.lanes[lane];
        let lane = own.stop_line.map_or(0, |(_, lane)| lane);
        let vehicle = || Vehicle {
            handle: Handle { lane, ticket: place.ticket },
            id: car.trip.vehicle,
            lane,
            movement: place.movement.unwrap_or_else(|| own.ways[0].movement),
            must_change_lanes: place.must_change_lanes(),
            class: car.trip.class,
            time: now,
            position: state.position - place.line,
            speed: state.speed.greater(0.0),
            inside: place.approach.is_some(),
            arrival_time: place.arrival.0,
            arrival_speed: place.arrival.1,
            exit_position: place.exit_position,
            limits: place.limits,
            automated: car.is_automated,
            is_committed: place.stage >= Stage::Inside,
        };
        if place.is_known { vehicle() } else { vehicle().into_sensed(road, car, own) }
    }

    /// Takes out all that would give away its turn, or how its driver means to go on. That it
    /// wants another lane shows, by its indicator.
    #[cold]
    fn into_sensed(mut self, road: &Road, car: &Car, lane: &LaneMap) -> Self {
        let Some((junction, _)) = lane.stop_line else { return self };
        let way = if self.inside { lane.way(self.movement) } else { &lane.ways[0] };
        self.limits = road.map.junctions[junction].model.limits(self.class, way.movement);
        (self.movement, self.exit_position) = (way.movement, way.length + car.body.length);
        (self.automated, self.arrival_speed) = (false, self.limits.top_speed);
        self
    }

    pub(crate) fn motion(&self) -> Motion {
        Motion { time: self.time, position: self.position, speed: self.speed, acceleration: 0.0 }
    }

    /// Whether full braking would stop it at or before the line.
    #[inline]
    pub fn can_stop(&self) -> bool {
        !self.inside
            && (self.speed == 0.0 || self.limits.stopping_distance(self.speed) <= -self.position)
    }

    /// The earliest time it could reach the line, if it were alone.
    #[inline]
    pub fn earliest_approach(&self) -> f64 {
        self.time + self.limits.fastest_approach((-self.position).greater(0.0), self.speed)
    }
}

/// The vehicles whose fronts are in a lane, between its start and its line.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Occupancy {
    /// The lane's length, or its bay's.
    pub length: f64,
    /// How many there are.
    pub vehicles: usize,
    /// How many are at or below 0.1 m/s.
    pub standing: usize,
    /// The sum of their times at or below that speed, since the junction before.
    pub waiting_time: f64,
    /// The sum of their lengths.
    pub vehicle_length: f64,
    /// The sum of their speeds, each as a share of its limit.
    pub relative_speed: f64,
    /// How many more are waiting outside for room.
    pub outside: usize,
}

impl Occupancy {
    fn of(road: &Road, lane: usize, now: f64) -> Self {
        const STANDING: f64 = 0.1;
        let (start, outside) = (road.map.lanes[lane].opens, road.lanes[lane].backlog.len());
        let mut sums = Occupancy { length: -start, outside, ..Occupancy::default() };
        for (_, car, place) in road.queue(lane) {
            let state = car.motion.at(now);
            if place.approach.is_some() || state.position - place.line < start {
                continue;
            }
            sums.vehicles += 1;
            sums.standing += usize::from(state.speed <= STANDING);
            sums.vehicle_length += car.body.length;
            sums.relative_speed += state.speed.greater(0.0) / place.limits.top_speed;
            // Until its rear has left the junction before, its meter holds the wait for that one.
            if car.places[0].lane == lane {
                let mut meter = car.meter;
                sums.waiting_time += meter.take_part(&car.motion, now).waiting_time;
            }
        }
        sums
    }
}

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
    now: f64,
}

impl<'a> View<'a> {
    #[inline]
    pub(crate) fn new(road: &'a Road, junction: usize, now: f64) -> Self {
        View { road, junction, map: &road.map.junctions[junction], now }
    }

    /// The simulated time.
    #[inline]
    pub fn now(&self) -> f64 {
        self.now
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
        let (road, lane, now) = (self.road, self.map.lanes[lane], self.now);
        let known = &road.lanes[lane].cars[..road.lanes[lane].announced];
        known.iter().map(move |&slot| Vehicle::of(road, &road.cars[slot], lane, now))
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
        self.road.lanes[self.map.lanes[lane]].backlog.len()
    }

    /// What a detector that covers the whole of a lane would measure.
    ///
    /// # Panics
    /// If the layout has no such lane.
    #[inline]
    pub fn occupancy(&self, lane: usize) -> Occupancy {
        Occupancy::of(self.road, self.map.lanes[lane], self.now)
    }

    /// How many vehicles are in the lanes that the junction leads into; 0 at a lone intersection.
    pub fn vehicles_beyond(&self) -> usize {
        let (lanes, mut count) = (&self.road.map.lanes, 0);
        for &lane in &self.map.lanes {
            for way in &lanes[lane].ways {
                // Each lane beyond is counted with the first movement into it.
                let is_first = |&exit: &usize| lanes[exit].feeders[0].1.movement == way.movement;
                if let Some(exit) = way.exit.filter(is_first) {
                    count += Occupancy::of(self.road, exit, self.now).vehicles;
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
        let places = lanes.iter().flat_map(|&lane| self.road.queue(lane));
        places.filter(|(.., place)| place.is_short_of(Stage::Cleared)).count() as f64
            / lanes.len() as f64
    }

    /// Whether a vehicle has room beyond the junction, as it always has at a lone intersection, and
    /// is taken to have if its turn is not known.
    pub fn has_room_beyond(&self, vehicle: Handle) -> bool {
        let Some((lane, slot)) = self.road.locate(self.junction, vehicle) else { return true };
        let car = &self.road.cars[slot];
        let hop = self.road.hop(car).filter(|hop| hop.lane == lane && car.last().is_known);
        hop.is_none_or(|hop| self.road.full_beyond(slot, &hop, self.now).is_none())
    }

    /// A vehicle's present state; `None` once it has exited.
    #[inline(always)]
    pub fn vehicle(&self, handle: Handle) -> Option<Vehicle> {
        let (lane, slot) = self.road.locate(self.junction, handle)?;
        Some(Vehicle::of(self.road, &self.road.cars[slot], lane, self.now))
    }

    /// The trajectory that a vehicle would drive if given `directive` now, safe following included.
    /// Following it is safe for as long as the vehicles ahead keep their plans. In a network it
    /// also keeps behind the vehicle last planned into the lane beyond.
    ///
    /// `None` unless it is automated and every vehicle ahead in the lane is already following a
    /// plan, or if the directive is itself a plan or is not valid. Under a relay, it takes the
    /// directive up after [`View::lag`], and those ahead are taken to keep their bookings.
    pub fn rehearse(&self, vehicle: Handle, directive: &Directive) -> Option<Plan> {
        let (lane, slot) = self.road.locate(self.junction, vehicle)?;
        let leaders = if self.map.is_relayed { Leaders::Booked } else { Leaders::Planned };
        let trial = Trial { directive: Some(directive), start: self.now + self.lag(), leaders };
        let is_automated = self.road.cars[slot].is_automated;
        let mut plan =
            rehearsal::rehearse(self.road, slot, lane, trial, self.now).filter(|_| is_automated)?;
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
        let times = (self.now, self.now + self.lag());
        Offer::new(self.road, (self.junction, vehicle), directive, times)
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
