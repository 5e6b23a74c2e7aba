//! What a policy is shown of a vehicle, of a lane and of a crosswalk.

use crate::math::{Motion, Pick, tolerance};
use crate::measure::meter::STANDING;
use crate::world::{Car, Place, PlaceId, Road, Stage};
use crate::{Handle, Limits, Plan, VehicleId};

/// A vehicle as it was at one instant. Units are SI.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Vehicle {
    /// For giving it orders, and finding it later.
    pub handle: Handle,
    /// Its number in the results.
    pub id: VehicleId,
    /// Its lane, as an index into [`Layout::lanes`](crate::Layout::lanes).
    pub lane: usize,
    /// Its movement, as an index into [`Layout::movements`](crate::Layout::movements). For one
    /// that will leave its lane before the line, this is the lane's first.
    pub movement: usize,
    /// Whether it is waiting to change to another lane, because its own does not lead its way. So
    /// is a bus that has a stop to call at in this link; it enters its lane anew when it leaves that.
    pub must_change_lanes: bool,
    /// Its class, as an index into [`Model::classes`](crate::Model::classes).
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
    pub(crate) fn of(road: &Road, id: PlaceId) -> Self {
        let place = &road.places[id];
        let car = &road.cars[place.slot];
        let (state, handle) = (car.motion.at(road.now), road.handle(id));
        let mut vehicle = Vehicle {
            handle,
            id: car.vehicle,
            lane: handle.lane,
            movement: place.movement.unwrap_or_else(|| road.map.lanes[place.lane].ways[0].movement),
            must_change_lanes: place.must_change_lanes(),
            class: car.class as usize,
            time: road.now,
            position: state.position - place.line,
            speed: state.speed.greater(0.0),
            inside: place.approach.is_some(),
            arrival_time: place.arrival.0,
            arrival_speed: place.arrival.1,
            exit_position: place.exit_position,
            limits: Limits { braking: car.body.braking, ..place.limits },
            automated: car.is_automated,
            is_committed: place.stage >= Stage::Inside,
        };
        if !place.is_known {
            vehicle.keep_to_sensors(road, place);
        }
        vehicle
    }

    /// Takes out all that would give away its turn, or how its driver means to go on. That it
    /// wants another lane shows, by its indicator.
    #[inline(always)]
    fn keep_to_sensors(&mut self, road: &Road, place: &Place) {
        let lane = &road.map.lanes[place.lane];
        let way = if self.inside { lane.way(self.movement) } else { &lane.ways[0] };
        let top_speed = road.map.model().classes[self.class].top_speed;
        let (before, past) = road.map.speed_limits(self.class, place.link, Some(way));
        self.limits.top_speed = top_speed.lesser(before);
        self.limits.crossing_speed = top_speed.lesser(past);
        self.movement = way.movement;
        self.exit_position = way.length + road.cars[place.slot].body.length;
        (self.automated, self.arrival_speed) = (false, self.limits.top_speed);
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
    /// The vehicles that are counted, each with its state now.
    fn present(road: &Road, lane: usize) -> impl Iterator<Item = (PlaceId, &Car, &Place, Motion)> {
        let start = road.map.lanes[lane].opens;
        road.queue(lane).filter_map(move |(id, car, place)| {
            let state = car.motion.at(road.now);
            let is_in = place.approach.is_none() && state.position - place.line >= start;
            is_in.then_some((id, car, place, state))
        })
    }

    pub(super) fn count(road: &Road, lane: usize) -> usize {
        Occupancy::present(road, lane).count()
    }

    pub(super) fn of(road: &Road, lane: usize) -> Self {
        let (start, outside) = (road.map.lanes[lane].opens, road.lanes[lane].waiting());
        let mut sums = Occupancy { length: -start, outside, ..Occupancy::default() };
        for (id, car, place, state) in Occupancy::present(road, lane) {
            sums.vehicles += 1;
            sums.standing += usize::from(state.speed <= STANDING);
            sums.vehicle_length += car.body.length;
            sums.relative_speed += state.speed.greater(0.0) / place.limits.top_speed;
            // Until its rear has left the junction before, its meter holds the wait for that one.
            if car.first == Some(id) {
                let mut meter = car.meter;
                sums.waiting_time += meter.take_part(&car.motion, road.now).waiting_time;
            }
        }
        sums
    }
}

/// The people at one crosswalk.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct People {
    /// How many are at its kerbs.
    pub waiting: usize,
    /// When the first of those came.
    pub waiting_since: Option<f64>,
    /// How many are on it.
    pub walking: usize,
    /// When the last of those will be across.
    pub across_at: Option<f64>,
}

impl People {
    pub(super) fn of(road: &Road, junction: usize, index: usize) -> Self {
        let state = &road.junctions[junction].crosswalks[index];
        let crosswalk = &road.map.layout(junction).crosswalks()[index];
        People {
            waiting: state.waiting.len(),
            waiting_since: state.waiting.first().map(|person| person.time),
            walking: state.walking.len(),
            across_at: state.walking.iter().map(|walker| walker.end(crosswalk)).reduce(f64::max),
        }
    }
}

impl Plan {
    /// Holds each `(acceleration, duration)` in turn from the vehicle's state, then keeps its
    /// speed.
    pub fn new(vehicle: &Vehicle, steps: impl IntoIterator<Item = (f64, f64)>) -> Plan {
        let Vehicle { time, position, speed, .. } = *vehicle;
        let mut state = Motion { time, position, speed, acceleration: 0.0 };
        let mut motions = Vec::new();
        for (acceleration, duration) in steps {
            state.acceleration = acceleration;
            motions.push(state);
            state = state.at(state.time + duration);
            if state.speed.abs() <= tolerance::SPEED {
                state.speed = 0.0;
            }
        }
        motions.push(Motion { acceleration: 0.0, ..state });
        Plan { motions, origin: None }
    }
}
