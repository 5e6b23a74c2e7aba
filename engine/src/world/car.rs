//! What events read and change of one vehicle. The rest is in its [`Journey`](super::Journey).

use super::{PlaceId, Slot, Trip};
use crate::driver::{Aim, Body, Brakes, Choice, Driver, Leader, Spacing, Tuning, later};
use crate::math::{Motion, Pick, tolerance};
use crate::measure::meter::Meter;
use crate::{Mode, Model, Plan, Rule, SegmentRecord, VehicleId};

/// A plan being driven.
#[derive(Clone)]
pub(crate) struct Planned {
    pub plan: Plan,
    /// The place whose policy gave it.
    pub place: PlaceId,
    pub cursor: usize,
    pub exit_time: f64,
}

/// Why a vehicle has not passed its gate.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Hold {
    /// It has no leave to cross, or has yet to stop.
    Closed,
    /// Something stands in its way.
    Blocked,
    /// There is no room beyond, because of those in the lane that it waits on.
    Full,
    /// It leaves the room beyond to those in a ring of lanes, which it would close.
    Ring,
    /// It waits for something that is sure to pass.
    Passing,
    /// It gives way to this vehicle.
    Gap(Slot),
    /// It gives way to people on foot.
    People,
}

impl Hold {
    pub fn is_for_room(self) -> bool {
        matches!(self, Hold::Full | Hold::Ring)
    }
}

/// What a vehicle is trying to do at its last place, apart from driving.
#[derive(Clone, Debug, Default)]
pub(crate) struct Task {
    /// Whether it has come near enough to its gate to claim.
    pub is_asking: bool,
    /// Whether one behind needs its room, so that it does not wait until it can see.
    pub is_hurried: bool,
    /// Whether it is queued close behind one that has taken a gap.
    pub is_following_up: bool,
    pub has_stopped: bool,
    /// Whether another lane may be better.
    pub wants_lane: bool,
    pub hold: Option<Hold>,
    pub held_since: f64,
    /// The lane that it last waited on.
    pub waits_on: Option<u32>,
    /// The lane in which room is kept for it.
    pub expected_in: Option<u32>,
    /// The place that last kept it from changing lanes, and the lane of that.
    pub in_the_way: Option<(PlaceId, u32)>,
    /// The vehicle that is letting it in.
    pub helper: Option<Slot>,
    /// The rule under which it moved inside.
    pub kept_rule: Option<Box<Rule>>,
}

/// A vehicle to follow.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Ahead {
    pub slot: Slot,
    /// Turns its positions into the follower's.
    pub offset: f64,
}

/// A point whose passing is an event.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Landmark {
    Exit,
    Detector,
    Line,
}

/// Its positions count from the end of its first link. The first cache line is all that a follower
/// reads, and the second says when it is due.
#[derive(Clone)]
#[repr(C, align(64))]
pub(crate) struct Car {
    /// The current segment, from its start.
    pub motion: Motion,
    pub vehicle: VehicleId,
    pub body: Body,
    /// When it must next choose its motion, and next attend to its task.
    pub drive_due: f64,
    pub task_due: f64,
    /// The position of its next landmark; infinite if it has none.
    pub landmark_at: f64,
    /// The place of its rear, and that of the first line that it has not decided to cross. It has
    /// none while it waits to enter, or once it has gone.
    pub first: Option<PlaceId>,
    pub last: Option<PlaceId>,
    /// The lane of its next event, which orders those of one kind at one instant.
    pub lane: u32,
    pub landmark: Landmark,
    pub mode: Mode,
    /// Whether it is on the list of those to attend to at this instant.
    pub is_listed: bool,
    /// Whether a leader has changed its motion since this one last chose.
    pub is_stirred: bool,
    /// Whether its task is waiting for something.
    pub has_task: bool,
    /// Whether any vehicle waits for this one to change.
    pub is_watched: bool,
    /// Whether a claim could take it past its gate.
    pub may_ask: bool,
    /// Whether it will look for a better lane when it first slows behind a leader.
    pub may_look_again: bool,
    pub is_automated: bool,
    /// Whether it follows Newell's law.
    pub has_habits: bool,
    /// Whether its driver is braking without cause.
    pub is_braking: bool,
    /// Whether it is not yet sure to get out of all the junctions that it has claimed.
    pub may_overhang: bool,
    /// If so, the position that it is sure to reach.
    pub sure_of: f64,
    /// The vehicle in the next lane that it is letting in.
    pub lets_in: Option<Ahead>,
    pub planned: Option<Box<Planned>>,
    pub driver: Driver,
    pub meter: Meter,
    pub task: Task,
    pub class: u32,
}

impl Car {
    /// One that has yet to enter.
    pub fn new(trip: &Trip, model: &Model) -> Car {
        let (class, never) = (&model.classes[trip.class], f64::INFINITY);
        let (body, limits) = (Body::of(class), trip.limits(model, trip.speed, trip.speed));
        let stopping = class.habits.map_or(body.braking, |_| model.coupling_ratio * limits.braking);
        Car {
            motion: trip.start(),
            vehicle: trip.vehicle,
            body: Body { reaction_time: body.reaction_time * trip.temperament.reaction, ..body },
            drive_due: never,
            task_due: never,
            landmark_at: never,
            first: None,
            last: None,
            lane: trip.lane as u32,
            landmark: Landmark::Line,
            mode: Mode::Free,
            is_listed: false,
            is_stirred: false,
            has_task: false,
            is_watched: false,
            may_ask: false,
            may_look_again: false,
            is_automated: class.automated,
            has_habits: class.habits.is_some(),
            is_braking: false,
            may_overhang: false,
            sure_of: 0.0,
            lets_in: None,
            planned: None,
            driver: Driver::new(Aim { limits, line: 0.0, deadline: None }, stopping, body.length),
            meter: Meter::new(class.build, trip.speed),
            task: Task::default(),
            class: trip.class as u32,
        }
    }

    pub fn brakes(&self) -> Brakes {
        Brakes { comfortable: self.driver.aim.limits.braking, greatest: self.body.braking }
    }

    /// The plan that takes it across the junction of one of its places.
    pub fn plan_at(&self, place: PlaceId) -> Option<&Planned> {
        self.planned.as_deref().filter(|planned| planned.place == place)
    }

    /// Says whether it had one from the policy of `place`.
    pub fn drop_plan(&mut self, place: PlaceId) -> bool {
        let dropped = self.planned.take_if(|planned| planned.place == place);
        dropped.inspect(|_| self.driver.forget_leader()).is_some()
    }

    /// This vehicle as the leader of one with `body`, whose positions are `offset` more.
    pub fn leading(&self, body: &Body, offset: f64, now: f64) -> Leader {
        let motion = self.motion.at(now).shifted(offset);
        Leader::new(self.vehicle, motion, Spacing::between(&self.body, body))
    }

    /// When its front passes `position`, which it has yet to reach; at the earliest, just after now.
    pub fn time_reaching(&self, position: f64, now: f64) -> f64 {
        self.motion.time_passing(position).greater(later(now, 0.0))
    }

    /// When it passes its next landmark, if that may be no later than `horizon`.
    #[inline(always)]
    pub fn time_at_landmark(&self, horizon: f64) -> f64 {
        // A plan's last segment may brake for ever, so being short of it then proves nothing if it
        // has turned back. With no horizon the state is not finite, and the test fails.
        let then = self.motion.at(horizon);
        let is_short = then.position < self.landmark_at - tolerance::POSITION
            && then.speed >= -tolerance::SPEED;
        if is_short || self.landmark_at == f64::INFINITY {
            return f64::INFINITY;
        }
        self.motion.time_passing(self.landmark_at)
    }

    /// The motion to take up from `state`, which is the car's own at this instant. `None` if its
    /// last choice still holds, or it must first ask to go on.
    #[inline(always)]
    pub fn decide(
        &mut self,
        state: Motion,
        leaders: &mut [Leader],
        tuning: &Tuning,
    ) -> Option<Choice> {
        if self.drive_due > state.time
            && let Some(until) = self.driver.while_clear_of(leaders, &state, tuning)
        {
            self.drive_due = until;
            return None;
        }
        if self.begins_asking(&state, tuning) {
            return None;
        }
        let choice = self.driver.choose(state, leaders, tuning);
        self.drive_due = choice.until;
        Some(choice)
    }

    /// Has it ask to go on before it chooses, if it has just come to where it would have to brake.
    #[inline(always)]
    pub fn begins_asking(&mut self, state: &Motion, tuning: &Tuning) -> bool {
        let begins =
            self.may_ask && self.driver.is_at_barrier(state, tuning) && !self.task.is_asking;
        if begins {
            (self.task.is_asking, self.task_due, self.drive_due) = (true, state.time, state.time);
        }
        begins
    }

    /// As [`Car::decide`], for one that is on a plan, and so heeds nobody.
    pub fn keep_to_plan(&mut self, mut state: Motion) -> Option<Choice> {
        let planned = self.planned.as_deref_mut().filter(|_| self.drive_due <= state.time)?;
        let (motion, until) = planned.plan.motion_at(state.time, &mut planned.cursor);
        state.acceleration = motion.acceleration;
        if motion.time == state.time && (motion.speed - state.speed).abs() <= 2.0 * tolerance::SPEED
        {
            state.speed = motion.speed;
        }
        self.drive_due = until;
        Some(Choice { motion: state, mode: Mode::Planned, until })
    }

    /// Ends the current segment. It is returned unless it lasted no time.
    #[inline(always)]
    pub fn close_segment(&mut self, now: f64) -> Option<SegmentRecord> {
        let Motion { time, position, speed, acceleration } = self.motion;
        if now <= time {
            return None;
        }
        self.meter.add(&self.motion, now);
        let (vehicle, mode) = (self.vehicle, self.mode);
        let (start_time, end_time) = (time, now);
        Some(SegmentRecord { vehicle, start_time, end_time, position, speed, acceleration, mode })
    }
}
