//! Runs one vehicle's controller ahead of the clock, against the plans of those in front.

use crate::car::Car;
use crate::control::{Aim, Body, Driver, Leader, Spacing};
use crate::kinematics::Motion;
use crate::pick::Pick;
use crate::place::{self, Place, Slot};
use crate::radio::Booking;
use crate::road::{LaneState, Road};
use crate::{Directive, Limits, Plan, VehicleId, tolerance};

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

pub(crate) fn rehearse(
    road: &Road,
    slot: Slot,
    lane: usize,
    trial: Trial<'_>,
    now: f64,
) -> Option<Plan> {
    let car = &road.cars[slot];
    let mut rehearsal = Rehearsal::new(road, car, lane, trial, now)?;
    // The leader is the nearest car ahead that has not exited.
    let mut ahead = rehearsal.place.ahead;
    while rehearsal.stage < Stage::Exited && rehearsal.time < tolerance::MAX_TIME {
        let mut lead = match ahead {
            Some(ahead) => Lead::of(&road.cars[ahead.slot], lane, ahead.offset, trial.leaders)?,
            None => None,
        };
        let unled = if ahead.is_some() { now } else { tolerance::MAX_TIME };
        let leader_exit = lead.as_ref().map_or(unled, |lead| lead.exit_time);
        while rehearsal.stage < Stage::Exited && rehearsal.time < leader_exit {
            rehearsal.step(lead.as_mut(), leader_exit);
        }
        ahead = ahead.and_then(|it| {
            let further = road.cars[it.slot].place_in(lane).ahead?;
            Some(place::Ahead { offset: it.offset + further.offset, ..further })
        });
    }
    while rehearsal.stage == Stage::Exited && rehearsal.time < tolerance::MAX_TIME {
        rehearsal.step(None, tolerance::MAX_TIME);
    }
    let Rehearsal { motions, place, .. } = rehearsal;
    (!motions.is_empty()).then(|| Plan { motions, origin: None }.shifted(-place.line))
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
    #[inline]
    fn of(car: &'a Car, lane: usize, offset: f64, known: Leaders) -> Option<Option<Self>> {
        let lead = |plan, offset, cursor, exit_time: f64| {
            let (vehicle, exit_time) = (car.trip.vehicle, exit_time.lesser(tolerance::MAX_TIME));
            Some(Lead { vehicle, body: &car.body, plan, offset, cursor, exit_time })
        };
        if let Some(planned) = car.plan_in(lane) {
            return Some(lead(&planned.plan, offset, planned.cursor, planned.exit_time));
        }
        let place = car.place_in(lane);
        let sent = car.call_in(lane).and_then(|call| call.sent.as_ref());
        match (known, sent) {
            (Leaders::Planned, _) => None,
            _ if !place.is_short_of(place::Stage::Cleared) => Some(None),
            (Leaders::Booked, Some(Booking { offer, .. })) => {
                let exit_time = offer.plan.time_at(place.exit_position)?;
                Some(lead(&offer.plan, offset + place.line, 0, exit_time))
            }
            _ => None,
        }
    }

    /// The vehicle at `time` as the leader of one with `body`, and when its motion next changes.
    #[inline]
    fn at(&mut self, time: f64, body: &Body) -> (Leader, f64) {
        let (motion, until) = self.plan.motion_at(time, &mut self.cursor);
        let motion = motion.at(time).shifted(self.offset);
        (Leader::new(self.vehicle, motion, Spacing::between(self.body, body)), until)
    }
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Stage {
    Approaching,
    Inside,
    /// On the link beyond. The vehicle drops its plan here, but those behind it are planned against
    /// what it will do if nothing else is in its way.
    Exited,
    Done,
}

/// The link that the vehicle goes on to.
struct Beyond<'a> {
    end: f64,
    limits: Limits,
    /// The vehicle last planned into it, which this one follows once it has claimed.
    lead: Option<Lead<'a>>,
    has_claimed: bool,
    /// Whether it claims as soon as it can, and not only where it would have to brake.
    is_asking: bool,
}

struct Rehearsal<'a> {
    road: &'a Road,
    body: &'a Body,
    driver: Driver,
    place: Place,
    stage: Stage,
    beyond: Option<Beyond<'a>>,
    /// A directive that has yet to take effect, and when it will.
    pending: Option<(&'a Directive, f64)>,
    motions: Vec<Motion>,
    current: Motion,
    time: f64,
}

impl<'a> Rehearsal<'a> {
    fn new(road: &'a Road, car: &'a Car, lane: usize, trial: Trial<'a>, now: f64) -> Option<Self> {
        let (mut place, mut driver, current) =
            (car.place_in(lane).clone(), car.driver, car.motion.at(now));
        let pending = trial.directive.map(|it| (it, trial.start)).filter(|_| trial.start > now);
        match (trial.directive, pending) {
            (Some(directive), None) => place.obey(directive, &current).ok()?,
            (Some(directive), Some(_)) => place.clone().obey(directive, &current).ok()?,
            (None, _) => {}
        }
        if car.planned.is_some() {
            driver.forget_leader();
        }
        let stage = if place.approach.is_some() { Stage::Inside } else { Stage::Approaching };
        let (beyond, motions) =
            (Beyond::of(road, car, &place, trial.leaders), Vec::with_capacity(8));
        let mut rehearsal = Rehearsal {
            road,
            body: &car.body,
            driver,
            place,
            stage,
            beyond,
            pending,
            motions,
            current,
            time: now,
        };
        rehearsal.steer();
        Some(rehearsal)
    }

    #[inline]
    fn steer(&mut self) {
        let is_held = self.stage == Stage::Approaching
            && (self.pending.is_some() || self.beyond.as_ref().is_some_and(|it| !it.has_claimed));
        let told = self.place.order.stop_at.map(|position| self.place.line + position);
        self.driver.aim = place::aim_of(std::slice::from_ref(&self.place));
        self.driver.stop_at = told.or(is_held.then_some(self.place.line));
    }

    /// Moves on to the next time that anything changes, which is no later than `until`.
    #[inline]
    fn step(&mut self, lead: Option<&mut Lead<'_>>, until: f64) {
        let (state, mut next) = (self.current.at(self.time), until);
        if let Some((directive, _)) = self.pending.take_if(|(_, start)| *start <= state.time) {
            // It was found valid at the outset.
            _ = self.place.obey(directive, &state);
            self.steer();
        }
        next = self.pending.map_or(next, |(_, start)| next.lesser(start));
        let own = lead.map(|lead| lead.at(state.time, self.body));
        let onward = self.beyond.as_mut().and_then(|it| it.lead.as_mut());
        let onward = onward.map(|lead| lead.at(state.time, self.body));
        next = [&own, &onward].into_iter().flatten().fold(next, |next, it| next.lesser(it.1));
        let (own, onward) = (own.map(|it| it.0), onward.map(|it| it.0));
        let is_same = own.zip(onward).is_some_and(|(own, onward)| own.vehicle == onward.vehicle);
        let onward = onward.filter(|_| !is_same);
        let has_claimed = self.try_claim(&state, onward.as_ref());

        let tuning = &self.road.tuning;
        let choice = match (own, onward.filter(|_| has_claimed)) {
            (Some(own), Some(onward)) => self.driver.choose(state, &mut [own, onward], tuning),
            (one, other) => self.driver.choose(state, one.or(other).as_mut_slice(), tuning),
        };
        if self.motions.is_empty() || !choice.continues(&state) {
            self.start(choice.motion);
        }
        if !has_claimed && self.driver.is_at_barrier(&state, tuning) {
            let clear =
                onward.and_then(|leader| leader.too_near_until(&choice.motion, 1.0, tuning));
            next = next.lesser(clear.unwrap_or(f64::INFINITY));
        }
        self.advance(next.lesser(choice.until));
    }

    /// Claims as a vehicle on the road would, and says whether it has done so by now.
    #[inline]
    fn try_claim(&mut self, state: &Motion, onward: Option<&Leader>) -> bool {
        if self.pending.is_some() {
            return false;
        }
        let Some(beyond) = self.beyond.as_mut().filter(|it| !it.has_claimed) else { return true };
        let tuning = &self.road.tuning;
        beyond.has_claimed = self.stage > Stage::Approaching
            || onward.is_none_or(|leader| {
                (beyond.is_asking || self.driver.is_at_barrier(state, tuning))
                    && leader.too_near_until(state, 1.0, tuning).is_none()
            });
        let has_claimed = beyond.has_claimed;
        if has_claimed && self.stage == Stage::Approaching {
            self.steer();
        }
        has_claimed
    }

    /// Moves the clock to `next`, or to the end of the stage if that is no later.
    #[inline]
    fn advance(&mut self, next: f64) {
        let end = match (self.stage, &self.beyond) {
            (Stage::Approaching, _) => self.place.line,
            (Stage::Exited, Some(beyond)) => beyond.end,
            _ => self.place.line + self.place.exit_position,
        };
        let passing = self.current.time_passing(end);
        self.time = next.lesser(passing).greater(self.time);
        if passing > next {
            return;
        }
        match (self.stage, &self.beyond) {
            (Stage::Approaching, _) => {
                self.stage = Stage::Inside;
                self.place.cross();
                self.steer();
            }
            (Stage::Inside, Some(beyond)) => {
                self.stage = Stage::Exited;
                self.driver.aim = Aim { limits: beyond.limits, line: 0.0, deadline: None };
                self.driver.forget_leader();
            }
            (Stage::Exited, _) => {
                self.stage = Stage::Done;
                self.start(Motion { acceleration: 0.0, ..self.current.at(self.time) });
            }
            _ => self.stage = Stage::Done,
        }
    }

    #[inline]
    fn start(&mut self, motion: Motion) {
        self.motions.pop_if(|last| last.time == motion.time);
        self.motions.push(motion);
        self.current = motion;
    }
}

impl<'a> Beyond<'a> {
    #[inline]
    fn of(road: &'a Road, car: &Car, place: &Place, known: Leaders) -> Option<Self> {
        let way = road.map.lanes[place.lane].way(place.movement?);
        let exit = way.exit?;
        let link = road.map.link_of(exit);
        let end = place.line + way.length + link.length;
        let LaneState { forecast, booked, .. } = &road.lanes[exit];
        let forecast = [booked.as_deref().filter(|_| known == Leaders::Booked), forecast.as_ref()];
        let forecast = forecast.into_iter().flatten().find(|it| it.vehicle != car.trip.vehicle);
        let lead = forecast.map(|it| Lead {
            vehicle: it.vehicle,
            body: &it.body,
            plan: &it.plan,
            offset: end,
            cursor: 0,
            exit_time: f64::INFINITY,
        });
        let limits = car.trip.limits(road.map.model(), link.speed_limit, link.speed_limit);
        Some(Beyond {
            end,
            limits,
            lead,
            has_claimed: false,
            is_asking: known == Leaders::Committed,
        })
    }
}
