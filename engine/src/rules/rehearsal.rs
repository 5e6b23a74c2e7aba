//! Runs one vehicle ahead of the clock, against the plans of those in front.
//!
//! It has a copy of the vehicle's place and of its driver, and takes them through the stages, gates
//! and claim of the live run.

use crate::driver::{Aim, Body, Driver, Leader, Spacing};
use crate::math::{Motion, Pick, tolerance};
use crate::world::{Booking, Car, LaneState, Permit, Place, PlaceId, Road, Stage, Steering};
use crate::{Directive, Handle, Limits, Offer, Plan, VehicleId};

/// What is rehearsed.
#[derive(Clone, Copy)]
pub(crate) struct Trial<'a> {
    /// `None` keeps the vehicle's present orders.
    pub directive: Option<&'a Directive>,
    /// When it takes effect. Until then, the vehicle keeps able to stop at the line.
    pub start: f64,
    pub leaders: Leaders,
}

/// What is known of the vehicles ahead.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Leaders {
    /// Each must be on a plan.
    Planned,
    /// Each must have committed, and one with no plan is left out.
    Committed,
    /// Likewise, or else it must have been sent a booking, which it is taken to keep.
    Booked,
}

impl Road {
    pub fn rehearse(&self, id: PlaceId, trial: Trial<'_>) -> Option<Plan> {
        let mut rehearsal = Rehearsal::new(self, id, trial)?;
        // The leader is the nearest car ahead that has not exited.
        let (mut behind, mut offset) = (&self.places[id], 0.0);
        while let Some(ahead) = behind.ahead.filter(|_| !rehearsal.has_exited) {
            (offset, behind) = (offset + behind.offset, &self.places[ahead.place]);
            if let Some(mut lead) = Lead::of(self, ahead.place, offset, trial.leaders)? {
                while !rehearsal.has_exited && rehearsal.time < lead.exit_time {
                    rehearsal.step(Some(&mut lead));
                }
            }
        }
        while rehearsal.time < tolerance::MAX_TIME {
            rehearsal.step(None);
        }
        let Rehearsal { motions, place, .. } = rehearsal;
        (!motions.is_empty()).then(|| Plan { motions, origin: None }.shifted(-place.line))
    }

    /// What a manager foresees if the vehicle at `handle` takes up `directive` at `start`.
    pub fn offer(&self, handle: Handle, directive: Directive, start: f64) -> Option<Offer> {
        let (car, place) = self.at(handle.place);
        self.call_at(handle.place).filter(|_| place.is_known && place.movement.is_some())?;
        let trial = Trial { directive: Some(&directive), start, leaders: Leaders::Booked };
        let plan = self.rehearse(handle.place, trial)?;
        Offer::new(handle, (directive, start), plan, place.exit_position, &car.body, &self.tuning)
    }
}

/// A vehicle whose plan is known.
struct Lead<'a> {
    vehicle: VehicleId,
    body: &'a Body,
    plan: &'a Plan,
    /// Turns its positions into the follower's.
    offset: f64,
    cursor: usize,
    exit_time: f64,
}

impl<'a> Lead<'a> {
    /// `None` if too little is known of it, and `Some(None)` if it is left out.
    fn of(road: &'a Road, id: PlaceId, offset: f64, known: Leaders) -> Option<Option<Self>> {
        let (car, place) = road.at(id);
        let lead = |plan, offset, cursor, exit_time: f64| {
            let (vehicle, exit_time) = (car.vehicle, exit_time.lesser(tolerance::MAX_TIME));
            Some(Lead { vehicle, body: &car.body, plan, offset, cursor, exit_time })
        };
        if let Some(planned) = car.plan_at(id) {
            return Some(lead(&planned.plan, offset, planned.cursor, planned.exit_time));
        }
        match (known, road.call_at(id).and_then(|call| call.sent.as_ref())) {
            (Leaders::Planned, _) => None,
            _ if !place.is_short_of(Stage::Cleared) => Some(None),
            (Leaders::Booked, Some(Booking { offer, .. })) => {
                let exit_time = offer.plan.time_at(place.exit_position)?;
                Some(lead(&offer.plan, offset + place.line, 0, exit_time))
            }
            _ => None,
        }
    }

    /// The vehicle at `time` as the leader of one with `body`. Brings `next` forward to when its
    /// motion changes or it exits.
    fn at(&mut self, time: f64, body: &Body, next: &mut f64) -> Leader {
        let (motion, until) = self.plan.motion_at(time, &mut self.cursor);
        *next = next.lesser(until).lesser(self.exit_time);
        let motion = motion.at(time).shifted(self.offset);
        Leader::new(self.vehicle, motion, Spacing::between(self.body, body))
    }
}

/// The link that the vehicle goes on to. It drops its plan there, but those behind it are planned
/// against what it will do if nothing else is in its way.
struct Beyond<'a> {
    end: f64,
    limits: Limits,
    /// The vehicle last planned into it, which this one follows once it has claimed.
    lead: Option<Lead<'a>>,
}

struct Rehearsal<'a> {
    road: &'a Road,
    body: &'a Body,
    driver: Driver,
    place: Place,
    beyond: Option<Beyond<'a>>,
    /// Whether it claims as soon as it can, and not only where it would have to brake.
    is_asking: bool,
    has_exited: bool,
    /// A directive that has yet to take effect, and when it will.
    pending: Option<(&'a Directive, f64)>,
    motions: Vec<Motion>,
    current: Motion,
    /// Infinite once it is over.
    time: f64,
}

impl<'a> Rehearsal<'a> {
    fn new(road: &'a Road, id: PlaceId, trial: Trial<'a>) -> Option<Self> {
        let ((car, place), time) = (road.at(id), road.now);
        let mut own = Rehearsal {
            road,
            body: &car.body,
            driver: car.driver,
            place: place.clone(),
            beyond: Beyond::of(road, car, place, trial.leaders),
            is_asking: trial.leaders == Leaders::Committed,
            has_exited: false,
            pending: trial.directive.map(|it| (it, trial.start)).filter(|_| trial.start > time),
            motions: Vec::with_capacity(8),
            current: car.motion.at(time),
            time,
        };
        match (trial.directive, own.pending) {
            (Some(directive), None) => own.place.obey(directive, &own.current).ok()?,
            (Some(directive), Some(_)) => place.clone().obey(directive, &own.current).ok()?,
            (None, _) => {}
        }
        if car.planned.is_some() {
            own.driver.forget_leader();
        }
        let has_lead = own.beyond.as_ref().is_some_and(|beyond| beyond.lead.is_some());
        let must_claim = (own.pending.is_some() || has_lead) && place.approach.is_none();
        own.place.stage = if must_claim { Stage::Approaching } else { Stage::Cleared };
        (own.place.permit, own.place.gate) = (Permit::Directive, 0.0);
        own.steer();
        Some(own)
    }

    fn steer(&mut self) {
        (self.driver.aim, self.driver.stop_at) = Steering::at(&self.place).finish();
    }

    /// Moves on to the next time that anything changes.
    #[inline(always)]
    fn step(&mut self, lead: Option<&mut Lead<'_>>) {
        let (state, mut next) = (self.current.at(self.time), tolerance::MAX_TIME);
        let own = lead.map(|lead| lead.at(state.time, self.body, &mut next));
        let onward = self.beyond.as_mut().and_then(|it| it.lead.as_mut());
        let onward = onward.map(|lead| lead.at(state.time, self.body, &mut next));
        let onward = onward.filter(|it| own.is_none_or(|own| own.vehicle != it.vehicle));
        if self.place.stage < Stage::Cleared {
            self.try_claim(&state, onward.as_ref());
        }
        let (has_claimed, tuning) = (self.place.stage == Stage::Cleared, &self.road.tuning);
        let choice = match (own, onward.filter(|_| has_claimed)) {
            (Some(own), Some(onward)) => self.driver.choose(state, &mut [own, onward], tuning),
            (Some(only), None) | (None, Some(only)) => {
                self.driver.choose(state, &mut [only], tuning)
            }
            (None, None) => self.driver.choose(state, &mut [], tuning),
        };
        if self.motions.is_empty() || !choice.continues(&state) {
            self.start(choice.motion);
        }
        if !has_claimed {
            next = self.pending.map_or(next, |(_, start)| next.lesser(start));
            let is_asking = self.driver.is_at_barrier(&state, tuning);
            let clear = self.road.too_near_to_claim(onward.as_ref(), &choice.motion);
            next = clear.filter(|_| is_asking).map_or(next, |clear| next.lesser(clear));
        }
        self.advance(next.lesser(choice.until));
    }

    fn try_claim(&mut self, state: &Motion, onward: Option<&Leader>) {
        if let Some((directive, _)) = self.pending.take_if(|(_, start)| *start <= state.time) {
            // It was found valid at the outset.
            _ = self.place.obey(directive, state);
            self.steer();
        }
        let is_asking = self.is_asking
            || onward.is_none()
            || self.driver.is_at_barrier(state, &self.road.tuning);
        if self.pending.is_none()
            && is_asking
            && self.road.too_near_to_claim(onward, state).is_none()
        {
            self.place.stage = Stage::Cleared;
            self.steer();
        }
    }

    /// Moves the clock to `next`, or to the line, the exit or the end if that is no later.
    #[inline(always)]
    fn advance(&mut self, next: f64) {
        let landmark = match (self.place.approach, &self.beyond) {
            (None, _) => self.place.line,
            (Some(_), Some(beyond)) if self.has_exited => beyond.end,
            (Some(_), _) => self.place.line + self.place.exit_position,
        };
        let passing = self.current.time_passing(landmark);
        self.time = next.lesser(passing).greater(self.time);
        if passing > next {
            return;
        }
        match (self.place.approach, &self.beyond) {
            (None, _) => {
                self.place.stage = Stage::Cleared;
                self.place.cross((self.time, self.current.at(self.time).speed));
                self.steer();
            }
            (Some(_), Some(_)) if self.has_exited => {
                self.start(Motion { acceleration: 0.0, ..self.current.at(self.time) });
                self.time = f64::INFINITY;
            }
            (Some(_), Some(beyond)) => {
                self.has_exited = true;
                self.driver.aim = Aim { limits: beyond.limits, line: 0.0, deadline: None };
                self.driver.forget_leader();
            }
            (Some(_), None) => (self.has_exited, self.time) = (true, f64::INFINITY),
        }
    }

    fn start(&mut self, motion: Motion) {
        self.motions.pop_if(|last| last.time == motion.time);
        self.motions.push(motion);
        self.current = motion;
    }
}

impl<'a> Beyond<'a> {
    fn of(road: &'a Road, car: &Car, place: &Place, known: Leaders) -> Option<Self> {
        let way = road.map.lanes[place.lane].way(place.movement?);
        let exit = place.exit? as usize;
        let link = road.map.link_of(exit);
        let end = place.line + way.length + link.length;
        let LaneState { forecast, booked, .. } = &road.lanes[exit];
        let forecasts =
            [booked.as_deref().filter(|_| known == Leaders::Booked), forecast.as_deref()];
        let forecast = forecasts.into_iter().flatten().find(|it| it.vehicle != car.vehicle);
        let lead = forecast.map(|it| Lead {
            vehicle: it.vehicle,
            body: &it.body,
            plan: &it.plan,
            offset: end,
            cursor: 0,
            exit_time: f64::INFINITY,
        });
        let trip = road.trip(place.slot);
        let limit = link.limit_for(trip.class);
        let limits = trip.limits(road.map.model(), limit, limit);
        Some(Beyond { end, limits, lead })
    }
}
