//! The vehicles on each lane and waiting for it, and each lane's next event.

use std::collections::VecDeque;

use crate::car::{Car, Trip};
use crate::control::{Spacing, Tuning};
use crate::pick::Pick;
use crate::{Arrival, EventKind, Handle, Model, MovementSet, Turn, tolerance};

/// One lane's traffic.
#[derive(Default)]
pub(crate) struct LaneState {
    /// Front to back.
    pub cars: Vec<Car>,
    /// When each car must next choose its motion. Kept apart from the cars to be quick to scan.
    pub due: Vec<f64>,
    /// The earliest of `due`.
    pub next_switch: f64,
    /// Arrivals waiting outside.
    pub backlog: VecDeque<Trip>,
    /// How many of the front cars are past the line.
    pub crossed: usize,
    pub detector: Option<f64>,
    /// How many of the front cars are past the detector.
    pub detected: usize,
    pub next_ticket: u64,
}

impl LaneState {
    /// The place in `cars` of the car with this ticket.
    #[inline]
    pub fn find(&self, ticket: u64) -> Option<usize> {
        // Tickets are consecutive, except where a short path let a car exit before its leader.
        let guess = (self.cars.len() as u64 + ticket).saturating_sub(self.next_ticket) as usize;
        match self.cars.get(guess) {
            Some(car) if car.ticket == ticket => Some(guess),
            _ => self.cars.binary_search_by_key(&ticket, |car| car.ticket).ok(),
        }
    }

    /// Has the car at `index` choose again at this instant.
    #[inline]
    pub fn rouse(&mut self, index: usize, now: f64) {
        self.due[index] = now;
        self.next_switch = now;
    }

    /// The car that exits next, and when.
    #[inline]
    pub fn next_exit(&self) -> (usize, f64) {
        let times =
            self.cars.iter().take(self.crossed).map(|car| self.passing(car, car.exit_position));
        times
            .enumerate()
            .fold((0, f64::INFINITY), |first, this| if this.1 < first.1 { this } else { first })
    }

    /// When `car` passes `position`, if that is no later than the lane's next mode switch.
    #[inline]
    fn passing(&self, car: &Car, position: f64) -> f64 {
        // A plan's last segment may brake for ever, so being short of it then proves nothing if it has
        // turned back. With no next switch the state is not finite, and the test fails as it should.
        let then = car.motion.at(self.next_switch);
        if then.position < position - tolerance::POSITION && then.speed >= -tolerance::SPEED {
            return f64::INFINITY;
        }
        car.motion.time_passing(position)
    }
}

/// The model and every lane's traffic.
pub(crate) struct Road {
    pub model: Model,
    pub tuning: Tuning,
    pub lanes: Vec<LaneState>,
    pub spacings: Spacings,
    /// The movements for each branch and turn.
    routes: [[MovementSet; 4]; 4],
}

/// The safe distance for every pair of classes.
pub(crate) struct Spacings {
    table: Vec<Spacing>,
    classes: usize,
}

impl Spacings {
    #[inline]
    pub fn between(&self, leader: &Trip, follower: &Trip) -> &Spacing {
        &self.table[leader.class * self.classes + follower.class]
    }
}

impl Road {
    pub fn new(model: Model) -> Self {
        let classes = &model.classes;
        let table = classes
            .iter()
            .flat_map(|leader| classes.iter().map(|class| Spacing::between(leader, class)));
        let empty = || LaneState { next_switch: f64::INFINITY, ..LaneState::default() };
        Road {
            tuning: Tuning::of(&model),
            lanes: model.layout.lanes().iter().map(|_| empty()).collect(),
            spacings: Spacings { table: table.collect(), classes: classes.len() },
            routes: crate::Branch::ALL
                .map(|branch| Turn::ALL.map(|turn| model.layout.movements_for(branch, turn))),
            model,
        }
    }

    /// The lane and place of a vehicle that is still on the road.
    #[inline]
    pub fn locate(&self, handle: Handle) -> Option<(usize, usize)> {
        Some((handle.lane, self.lanes.get(handle.lane)?.find(handle.ticket)?))
    }

    /// Gives an arrival its lane, or says why the layout has none for it.
    #[inline]
    pub fn admit(&self, arrival: &Arrival, now: f64) -> Result<Trip, &'static str> {
        let layout = &self.model.layout;
        let lane_of = |movement: usize| layout.movements()[movement].lane;
        let load = |&movement: &usize| {
            self.lanes[lane_of(movement)].cars.len() + self.lanes[lane_of(movement)].backlog.len()
        };
        let movement = self.routes[arrival.branch.index()][arrival.turn.index()]
            .iter()
            .filter(|&movement| arrival.placed_in.is_none_or(|lane| lane == lane_of(movement)))
            .min_by_key(load)
            .ok_or("no lane of its branch allows its turn")?;
        let class =
            self.model.classes.get(arrival.class).ok_or("the model does not have its class")?;
        let lane = &layout.lanes()[lane_of(movement)];
        let position = arrival.position.unwrap_or(-lane.length());
        let top_speed = class.top_speed.lesser(lane.speed_limit);
        let speed = arrival.speed.unwrap_or(top_speed);
        if !(position.is_finite() && position < 0.0 && speed >= 0.0) {
            return Err("its position is not before the line, or its speed is negative");
        }
        let entry_ratio =
            if arrival.placed_in.is_some() { 1.0 } else { self.tuning.coupling_ratio };
        Ok(Trip {
            vehicle: arrival.vehicle,
            movement,
            class: arrival.class,
            time: now,
            position,
            speed: speed.lesser(top_speed),
            entry_ratio,
        })
    }

    /// The position the lane's last car must have reached before `trip` may enter.
    #[inline]
    pub fn entry_mark(&self, last: &Car, trip: &Trip) -> f64 {
        trip.position + trip.entry_ratio * self.spacings.between(&last.trip, trip).standstill
    }

    /// The highest speed, up to its own, at which `trip` can enter `lane` now.
    #[inline]
    pub fn entry_speed(&self, lane: usize, trip: &Trip, now: f64) -> f64 {
        let Some(last) = self.lanes[lane].cars.last() else { return trip.speed };
        let (leader, spacing) = (last.motion.at(now), self.spacings.between(&last.trip, trip));
        let (leader_speed, distance) =
            (leader.speed.greater(0.0), (leader.position - trip.position) / trip.entry_ratio);
        if spacing.distance(leader_speed, trip.speed) <= distance {
            trip.speed
        } else {
            spacing.highest_speed(leader_speed, distance).lesser(trip.speed)
        }
    }

    /// The lane's earliest event. Kinds are tried from last to first, so the first wins a tie.
    #[inline]
    pub fn next_event(&self, lane: usize, now: f64) -> (f64, EventKind) {
        let state = &self.lanes[lane];
        let mut next = (state.next_switch, EventKind::ModeSwitch);
        let mut consider = |time: f64, kind| {
            if time.greater(now) <= next.0 {
                next = (time.greater(now), kind);
            }
        };
        if let Some(car) = state.cars.get(state.crossed) {
            consider(state.passing(car, 0.0), EventKind::Approach);
        }
        if let (Some(position), Some(car)) = (state.detector, state.cars.get(state.detected)) {
            consider(state.passing(car, position), EventKind::Detection);
        }
        if let Some(trip) = state.backlog.front() {
            consider(
                state
                    .cars
                    .last()
                    .map_or(now, |last| state.passing(last, self.entry_mark(last, trip))),
                EventKind::Entry,
            );
        }
        consider(state.next_exit().1, EventKind::Exit);
        next
    }
}
