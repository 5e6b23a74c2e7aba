//! What a policy or a demand may see of the road.

use crate::car::Car;
use crate::kinematics::Motion;
use crate::pick::Pick;
use crate::road::Road;
use crate::{Directive, Layout, Limits, Model, Plan, VehicleId, rehearsal};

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
    /// Its movement, as an index into [`Layout::movements`].
    pub movement: usize,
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
    /// When it came to the branch, before any wait to enter.
    pub arrival_time: f64,
    /// How fast it came.
    pub arrival_speed: f64,
    /// The position at which it exits.
    pub exit_position: f64,
    /// What it and the road allow.
    pub limits: Limits,
}

impl Vehicle {
    #[inline]
    pub(crate) fn of(car: &Car, lane: usize, now: f64) -> Self {
        let state = car.motion.at(now);
        Vehicle {
            handle: Handle { lane, ticket: car.ticket },
            id: car.trip.vehicle,
            lane,
            movement: car.trip.movement,
            class: car.trip.class,
            time: now,
            position: state.position,
            speed: state.speed.greater(0.0),
            inside: car.has_approached(),
            arrival_time: car.trip.time,
            arrival_speed: car.trip.speed,
            exit_position: car.exit_position,
            limits: car.driver.limits,
        }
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

/// The road at this instant. Vehicles that have yet to arrive cannot be seen.
#[derive(Clone, Copy)]
pub struct View<'a> {
    pub(crate) road: &'a Road,
    pub(crate) now: f64,
}

impl<'a> View<'a> {
    /// The simulated time.
    #[inline]
    pub fn now(&self) -> f64 {
        self.now
    }

    /// The road, the classes and the constants.
    #[inline]
    pub fn model(&self) -> &'a Model {
        &self.road.model
    }

    /// The intersection.
    #[inline]
    pub fn layout(&self) -> &'a Layout {
        &self.road.model.layout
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
        let now = self.now;
        self.road.lanes[lane].cars.iter().map(move |car| Vehicle::of(car, lane, now))
    }

    /// Every vehicle on the road, lane by lane.
    pub fn vehicles(&self) -> impl Iterator<Item = Vehicle> + use<'a> {
        let view = *self;
        (0..self.road.lanes.len()).flat_map(move |lane| view.lane(lane))
    }

    /// How many vehicles are waiting outside for room on a lane.
    ///
    /// # Panics
    /// If the layout has no such lane.
    #[inline]
    pub fn waiting(&self, lane: usize) -> usize {
        self.road.lanes[lane].backlog.len()
    }

    /// A vehicle's present state; `None` once it has exited.
    #[inline]
    pub fn vehicle(&self, handle: Handle) -> Option<Vehicle> {
        let (lane, index) = self.road.locate(handle)?;
        Some(Vehicle::of(&self.road.lanes[lane].cars[index], lane, self.now))
    }

    /// The trajectory that a vehicle would drive if given `directive` now, safe following included.
    /// Following it is safe for as long as the vehicles ahead keep their plans.
    ///
    /// `None` unless every vehicle ahead in the lane is already following a plan, or if the
    /// directive is itself a plan or is not valid.
    pub fn rehearse(&self, vehicle: Handle, directive: &Directive) -> Option<Plan> {
        let (lane, index) = self.road.locate(vehicle)?;
        rehearsal::rehearse(self.road, lane, index, directive, self.now)
    }
}
