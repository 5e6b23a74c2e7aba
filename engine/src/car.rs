//! One vehicle's state inside the engine.

use crate::control::{Choice, Driver, Leader, Tuning};
use crate::kinematics::Motion;
use crate::{Directive, Mode, Model, Plan, SegmentRecord, VehicleId, VehicleRecord, tolerance};

/// An arrival, with its lane chosen and its defaults filled in.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Trip {
    pub vehicle: VehicleId,
    pub movement: usize,
    pub class: usize,
    pub time: f64,
    pub position: f64,
    pub speed: f64,
    /// The safety ratio it needs in order to enter.
    pub entry_ratio: f64,
}

impl Trip {
    /// The record of a vehicle that has not entered.
    #[inline]
    pub fn record(&self, model: &Model) -> VehicleRecord {
        let movement = &model.layout.movements()[self.movement];
        VehicleRecord {
            vehicle: self.vehicle,
            branch: model.layout.branch_of(self.movement),
            turn: movement.turn,
            lane: movement.lane,
            movement: self.movement,
            class: self.class,
            group: None,
            arrival_time: self.time,
            arrival_position: self.position,
            arrival_speed: self.speed,
            entry_time: None,
            entry_speed: None,
            approach_time: None,
            approach_speed: None,
            exit_time: None,
            exit_speed: None,
            delay: None,
            fuel: None,
            cost: None,
        }
    }
}

/// A plan being driven.
pub(crate) struct Planned {
    pub plan: Plan,
    pub cursor: usize,
    pub exit_time: f64,
}

/// A vehicle on the road.
pub(crate) struct Car {
    /// The current segment, from its start.
    pub motion: Motion,
    pub mode: Mode,
    pub driver: Driver,
    pub planned: Option<Planned>,
    pub trip: Trip,
    /// Its place in the order of entry to its lane.
    pub ticket: u64,
    pub exit_position: f64,
    pub group: Option<u64>,
    pub entry_time: f64,
    entry_speed: f64,
    /// Time and speed at the line.
    approach: Option<(f64, f64)>,
    fuel: f64,
}

impl Car {
    #[inline]
    pub fn enter(trip: Trip, ticket: u64, time: f64, speed: f64, model: &Model) -> Car {
        let length = model.classes[trip.class].length;
        Car {
            motion: Motion { time, position: trip.position, speed, acceleration: 0.0 },
            mode: Mode::Free,
            driver: Driver::new(model.limits(trip.class, trip.movement), length),
            planned: None,
            trip,
            ticket,
            exit_position: model.layout.movements()[trip.movement].length + length,
            group: None,
            entry_time: time,
            entry_speed: speed,
            approach: None,
            fuel: trip.speed - speed,
        }
    }

    #[inline]
    pub fn has_approached(&self) -> bool {
        self.approach.is_some()
    }

    /// Crosses the line, and says whether that gives it cause to choose again.
    #[inline]
    pub fn approach(&mut self, now: f64) -> bool {
        self.approach = Some((now, self.motion.at(now).speed));
        self.driver.cross() && self.planned.is_none()
    }

    /// Takes up a directive, or says why it cannot.
    #[inline]
    pub fn obey(&mut self, directive: Directive, now: f64) -> Result<(), &'static str> {
        if let Directive::Follow(plan) = directive {
            let (start, state) = (plan.motions[0], self.motion.at(now));
            if !plan.is_valid()
                || start.time != now
                || (start.position - state.position).abs() > tolerance::POSITION
            {
                return Err(
                    "the plan is not finite, or was not made for this vehicle at this instant",
                );
            }
            let exit_time = plan.time_at(self.exit_position).unwrap_or(f64::INFINITY);
            self.planned = Some(Planned { plan, cursor: 0, exit_time });
        } else {
            self.driver.obey(&directive, &self.motion.at(now), self.approach.is_some())?;
            if self.planned.take().is_some() {
                self.driver.change_leader();
            }
        }
        Ok(())
    }

    /// Chooses the motion from `state`, which is the car's own at this instant.
    #[inline]
    pub fn choose(
        &mut self,
        mut state: Motion,
        leader: Option<Leader<'_>>,
        tuning: &Tuning,
    ) -> Choice {
        let Some(Planned { plan, cursor, .. }) = &mut self.planned else {
            return self.driver.choose(state, leader, tuning);
        };
        let (planned, until) = plan.motion_at(state.time, cursor);
        state.acceleration = planned.acceleration;
        if planned.time == state.time
            && (planned.speed - state.speed).abs() <= 2.0 * tolerance::SPEED
        {
            state.speed = planned.speed;
        }
        Choice { motion: state, mode: Mode::Planned, until }
    }

    /// Ends the current segment. It is returned unless it lasted no time.
    #[inline]
    pub fn close_segment(&mut self, now: f64) -> Option<SegmentRecord> {
        let Motion { time, position, speed, acceleration } = self.motion;
        self.fuel += acceleration.abs() * (now - time);
        (now > time).then_some(SegmentRecord {
            vehicle: self.trip.vehicle,
            start_time: time,
            end_time: now,
            position,
            speed,
            acceleration,
            mode: self.mode,
        })
    }

    /// The record of a vehicle that has entered but not exited.
    #[inline]
    pub fn record(&self, model: &Model) -> VehicleRecord {
        VehicleRecord {
            group: self.group,
            entry_time: Some(self.entry_time),
            entry_speed: Some(self.entry_speed),
            approach_time: self.approach.map(|(time, _)| time),
            approach_speed: self.approach.map(|(_, speed)| speed),
            ..self.trip.record(model)
        }
    }

    /// The record of a vehicle whose last segment was closed at its exit, `now`.
    #[inline]
    pub fn exit_record(&self, now: f64, model: &Model) -> VehicleRecord {
        let duration = now - self.trip.time;
        let fastest = self.driver.limits.fastest_trip(
            -self.trip.position,
            self.trip.speed,
            self.exit_position,
        );
        let delay = duration - fastest;
        VehicleRecord {
            exit_time: Some(now),
            exit_speed: Some(self.motion.at(now).speed),
            delay: Some(if delay.abs() <= tolerance::TIME { 0.0 } else { delay }),
            fuel: Some(self.fuel),
            cost: Some(model.time_weight * duration + self.fuel),
            ..self.record(model)
        }
    }
}
