//! One vehicle's state inside the engine.

use crate::control::{Aim, Body, Choice, Driver, Leader, Spacing, Tuning};
use crate::fuel::Consumption;
use crate::itinerary::Itinerary;
use crate::kinematics::Motion;
use crate::meter::Meter;
use crate::place::{self, Ahead, Place, Slot, Stage};
use crate::radio::Call;
use crate::trip::{Passed, Trip, Waiting};
use crate::{Directive, Mode, Model, Plan, Rule, SegmentRecord, tolerance};

/// A plan being driven.
#[derive(Clone)]
pub(crate) struct Planned {
    pub plan: Plan,
    /// The lane whose policy gave it.
    lane: usize,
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
    /// It waits for something that is sure to pass.
    Passing,
    /// It gives way to this vehicle.
    Gap(Slot),
}

/// What a vehicle is trying to do at its last place, apart from driving.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Errand {
    /// Whether it has come near enough to its gate to claim.
    pub is_asking: bool,
    /// Whether one behind needs its room, so that it does not wait until it can see.
    pub is_hurried: bool,
    pub has_stopped: bool,
    pub hold: Option<Hold>,
    /// The lane that it last waited on.
    pub waits_on: Option<usize>,
    /// The rule under which it moved inside.
    pub kept_rule: Option<Rule>,
    /// The lane in which room is kept for it.
    pub expected_in: Option<usize>,
    /// Whether another lane may be better.
    pub wants_lane: bool,
    /// Whether it has looked for one since it first slowed behind a leader.
    pub has_looked: bool,
    /// The vehicle that is letting it in.
    pub helper: Option<Slot>,
}

/// A vehicle on the road. Its positions count from the end of its first link.
#[derive(Clone)]
pub(crate) struct Car {
    /// The current segment, from its start.
    pub motion: Motion,
    pub mode: Mode,
    pub body: Body,
    /// From its rear to the first line that it has not decided to cross. Empty once it has gone.
    pub places: Vec<Place>,
    /// When it must next choose its motion, and next attend to its errand.
    pub drive_due: f64,
    pub errand_due: f64,
    /// Whether a leader has changed its motion since this one last chose.
    pub is_stirred: bool,
    /// Whether its errand's time depends on its motion.
    pub has_errand: bool,
    /// Whether a claim could take it past its gate.
    may_ask: bool,
    pub is_automated: bool,
    /// Whether its driver is braking without cause.
    pub is_braking: bool,
    pub driver: Driver,
    pub planned: Option<Planned>,
    /// The vehicle in the next lane that it is letting in.
    pub lets_in: Option<Ahead>,
    pub trip: Trip,
    pub itinerary: Option<Box<Itinerary>>,
    pub errand: Errand,
    /// Time and speed.
    pub entry: (f64, f64),
    pub meter: Meter,
    pub consumption: &'static Consumption,
    pub passed: Vec<Passed>,
    pub call: Option<Box<Call>>,
}

impl Car {
    /// It has no place yet. `places` is an empty list to use.
    #[inline]
    pub fn enter(
        waiting: Waiting,
        time: f64,
        speed: f64,
        model: &Model,
        places: Vec<Place>,
    ) -> Car {
        let Waiting { trip, itinerary } = waiting;
        let body = trip.body(model);
        let junctions = itinerary.as_ref().map_or(0, |it| it.route.links.len() - 1);
        let aim = Aim { limits: trip.limits(model, speed, speed), line: 0.0, deadline: None };
        Car {
            motion: Motion { time, position: trip.position, speed, acceleration: 0.0 },
            mode: Mode::Free,
            body,
            places,
            drive_due: time,
            errand_due: f64::INFINITY,
            is_stirred: false,
            has_errand: false,
            may_ask: false,
            is_automated: model.classes[trip.class].automated,
            is_braking: false,
            driver: Driver::new(aim, None, body.length),
            planned: None,
            lets_in: None,
            trip,
            itinerary,
            errand: Errand::default(),
            entry: (time, speed),
            meter: Meter::new(time, trip.speed, speed),
            consumption: Consumption::of(model.classes[trip.class].build),
            passed: Vec::with_capacity(junctions),
            call: None,
        }
    }

    /// The index of its place in `lane`, where it must have one.
    #[inline]
    pub fn index_in(&self, lane: usize) -> usize {
        match &self.places[..] {
            [_] => 0,
            places => places.iter().position(|place| place.lane == lane).unwrap_or(0),
        }
    }

    #[inline(always)]
    pub fn place_in(&self, lane: usize) -> &Place {
        match &self.places[..] {
            [only] => only,
            places => places.iter().find(|place| place.lane == lane).expect("it has a place"),
        }
    }

    #[inline(always)]
    pub fn place_in_mut(&mut self, lane: usize) -> &mut Place {
        match &mut self.places[..] {
            [only] => only,
            places => places.iter_mut().find(|place| place.lane == lane).expect("it has a place"),
        }
    }

    /// The only place at which anything is still to be decided.
    #[inline]
    pub fn last(&self) -> &Place {
        &self.places[self.places.len() - 1]
    }

    #[inline]
    pub fn last_mut(&mut self) -> &mut Place {
        let index = self.places.len() - 1;
        &mut self.places[index]
    }

    /// Its dealings by radio with the manager of `lane`, until it commits to crossing there.
    #[inline]
    pub fn call_in(&self, lane: usize) -> Option<&Call> {
        let is_open = |call: &&Call| {
            let place = self.last();
            (call.lane, place.lane, call.ticket) == (lane, lane, place.ticket)
                && place.stage < Stage::Inside
        };
        self.call.as_deref().filter(is_open)
    }

    pub fn call_in_mut(&mut self, lane: usize) -> Option<&mut Call> {
        self.call_in(lane)?;
        self.call.as_deref_mut()
    }

    /// The plan that takes it across the junction of `lane`.
    #[inline]
    pub fn plan_in(&self, lane: usize) -> Option<&Planned> {
        self.planned.as_ref().filter(|planned| planned.lane == lane)
    }

    /// Its state at `now`, from the end of `lane`.
    #[inline]
    pub fn state_in(&self, lane: usize, now: f64) -> Motion {
        self.motion.at(now).shifted(-self.place_in(lane).line)
    }

    /// This vehicle as the leader of one with `body`, whose positions are `offset` more.
    #[inline]
    pub fn leading(&self, body: &Body, offset: f64, now: f64) -> Leader {
        let motion = self.motion.at(now).shifted(offset);
        Leader::new(self.trip.vehicle, motion, Spacing::between(&self.body, body))
    }

    /// Has the driver take up the orders and limits of its places. Says whether that gives it cause
    /// to choose again.
    #[inline]
    pub fn steer(&mut self) -> bool {
        let (mut aim, stop_at) = match &self.places[..] {
            // The usual case, compiled without its loops.
            only @ [_] => (place::aim_of(only), place::stop_of(only)),
            places => (place::aim_of(places), place::stop_of(places)),
        };
        if self.is_braking {
            (aim.limits.top_speed, aim.limits.crossing_speed) = (0.0, 0.0);
        }
        self.may_ask = self.last().can_claim();
        let changes = aim != self.driver.aim || stop_at != self.driver.stop_at;
        (self.driver.aim, self.driver.stop_at) = (aim, stop_at);
        changes && self.planned.is_none()
    }

    /// Takes up a directive from the junction of `lane`, or says why it cannot.
    #[inline]
    pub fn obey(
        &mut self,
        lane: usize,
        directive: Directive,
        now: f64,
    ) -> Result<(), &'static str> {
        let state = self.motion.at(now);
        let place = self.place_in_mut(lane);
        if let Directive::Follow(plan) = directive {
            let plan = plan.shifted(place.line);
            let start = plan.motions[0];
            let is_here = (start.position - state.position).abs() <= tolerance::POSITION;
            if !(plan.is_valid() && start.time == now && is_here) {
                return Err(
                    "the plan is not finite, or was not made for this vehicle at this instant",
                );
            }
            let exit_time = plan.time_at(place.line + place.exit_position).unwrap_or(f64::INFINITY);
            (place.order.is_given, place.order.is_timed) = (true, true);
            self.may_ask = false;
            self.planned = Some(Planned { plan, lane, cursor: 0, exit_time });
        } else {
            place.obey(&directive, &state)?;
            self.drop_plan(lane);
            self.steer();
        }
        Ok(())
    }

    /// Says whether it had one from the policy of `lane`.
    #[inline]
    pub fn drop_plan(&mut self, lane: usize) -> bool {
        let dropped = self.planned.take_if(|planned| planned.lane == lane);
        dropped.inspect(|_| self.driver.forget_leader()).is_some()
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
        self.is_stirred = false;
        if self.drive_due > state.time {
            if self.planned.is_some() {
                return None;
            }
            if let Some(until) = self.driver.while_clear_of(leaders, &state, tuning) {
                self.drive_due = until;
                return None;
            }
        }
        if self.may_ask && self.driver.is_at_barrier(&state, tuning) && !self.errand.is_asking {
            (self.errand.is_asking, self.errand_due, self.drive_due) =
                (true, state.time, state.time);
            return None;
        }
        let choice = self.choose(state, leaders, tuning);
        self.drive_due = choice.until;
        Some(choice)
    }

    #[inline(always)]
    fn choose(&mut self, mut state: Motion, leaders: &mut [Leader], tuning: &Tuning) -> Choice {
        let Some(Planned { plan, cursor, .. }) = &mut self.planned else {
            return self.driver.choose(state, leaders, tuning);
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
        if now <= time {
            return None;
        }
        self.meter.add(&self.motion, now, self.consumption);
        Some(SegmentRecord {
            vehicle: self.trip.vehicle,
            start_time: time,
            end_time: now,
            position,
            speed,
            acceleration,
            mode: self.mode,
        })
    }
}
