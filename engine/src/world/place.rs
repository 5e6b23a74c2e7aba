//! A vehicle's place in one lane's order, and how far it has come with that lane's junction.
//!
//! A vehicle takes its place in a lane when it decides to cross the junction before, and leaves it
//! when its rear is out of the lane's own junction. So it has one place or more, and follows the
//! vehicle before it in each.
//!
//! Every crossing goes the same way. The vehicle stops at its gate unless it claims the next
//! [`Stage`], and its [`Permit`] says on whose word it may.

use super::{Holdups, PlaceId, Slot};
use crate::driver::{Aim, Deadline};
use crate::math::{Motion, Pick, tolerance};
use crate::{Appointment, Directive, Limits};

/// How far a vehicle has come with a lane's junction, in order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Stage {
    /// A policy that needs its zones has yet to be shown it. Except on a street, it must stop
    /// before them.
    Outside,
    /// It has room kept beyond the junction, and may enter the zones.
    Admitted,
    /// The policy knows of it.
    Approaching,
    /// It may move up to a waiting place inside.
    Inside,
    /// It is crossing, or has decided to.
    Cleared,
}

/// On whose word a vehicle crosses. From [`Stage::Inside`] on, it no longer changes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Permit {
    /// Nobody's yet. It may go if its movement has a rule.
    None,
    /// Its policy's. It still claims its way where it would have to brake.
    Directive,
    /// Its policy's, and it claims only at the line: it has been timed, or there is nothing to check.
    Assured,
    /// That of its movement's rule, which may have let it go on red, or have been a stop sign.
    Rule { on_red: bool, at_stop_sign: bool },
    /// That of a booking, at a junction where others may go by rules.
    Booking { among_rules: bool },
}

impl Permit {
    /// Whether it keeps out of others' conflict zones, and does not mind the conflict table.
    pub fn is_by_rule(self) -> bool {
        matches!(self, Permit::Rule { .. } | Permit::Booking { among_rules: true })
    }

    pub fn may_pass_red(self) -> bool {
        matches!(self, Permit::Rule { on_red: true, .. } | Permit::Booking { .. })
    }
}

/// The next vehicle in a lane, and its place there.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Neighbour {
    pub slot: Slot,
    pub place: PlaceId,
}

/// How a policy has told a vehicle to drive. Positions are from the line.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Order {
    pub limits: Limits,
    pub deadline: Option<Deadline>,
    pub stop_at: Option<f64>,
    pub is_given: bool,
}

impl Order {
    pub fn none(limits: Limits) -> Self {
        Order { limits, deadline: None, stop_at: None, is_given: false }
    }
}

/// A change of motion reads only the first cache line, which ends with `lane`.
#[derive(Clone, Debug)]
#[repr(C, align(64))]
pub(crate) struct Place {
    pub slot: Slot,
    /// The same vehicle's place in the lane beyond.
    pub next: Option<PlaceId>,
    pub ahead: Option<Neighbour>,
    pub behind: Option<Neighbour>,
    /// Turns the positions of the vehicle ahead into this one's.
    pub offset: f64,
    /// The position of the link's end, in the vehicle's own positions.
    pub line: f64,
    pub stage: Stage,
    pub permit: Permit,
    /// Whether its policy may know more of it than a detector could.
    pub is_known: bool,
    /// Whether the lane's detector has reported it.
    pub is_detected: bool,
    /// Whether it came in from the side or has braked, and so is not where a plan expects it.
    pub is_disturbed: bool,
    /// The lane's index in its junction's layout.
    pub lane_at_junction: u8,
    /// Its number among all the places taken in the run; 0 once it has been left.
    pub ticket: u64,
    pub lane: usize,
    /// The lane's junction, or a number that none has.
    pub junction: u32,
    /// `None` if the trip ends here, or the vehicle must first change lanes or call at a stop.
    pub movement: Option<usize>,
    /// The lane that it takes beyond the junction.
    pub exit: Option<u32>,
    /// Where the trip ends, from the line, if it does so here.
    pub ends_at: Option<f64>,
    /// Time and speed when it crossed the line.
    pub approach: Option<(f64, f64)>,
    /// Where the front is when the rear leaves the junction, from the line.
    pub exit_position: f64,
    /// Where it stops, from the line, until it reaches the next stage.
    pub gate: f64,
    pub order: Order,
    /// What the vehicle and the road allow.
    pub limits: Limits,
    /// Time and speed when it came.
    pub arrival: (f64, f64),
    /// What it takes of the lane's room, for as long as it may yet stand here.
    pub room: u64,
    pub link: usize,
    /// The link's index in the route.
    pub leg: usize,
    pub since: f64,
    pub group: Option<u64>,
    /// Those of the lane when it came.
    pub holdups: Holdups,
}

impl Place {
    pub fn junction(&self) -> Option<usize> {
        (self.junction != u32::MAX).then_some(self.junction as usize)
    }

    /// Whether vehicles behind it must wait for it to reach `stage` before they can.
    pub fn is_short_of(&self, stage: Stage) -> bool {
        self.stage < stage && self.ends_at.is_none()
    }

    pub fn must_change_lanes(&self) -> bool {
        self.movement.is_none() && self.ends_at.is_none()
    }

    /// Whether the vehicle has claimed this junction, but is not sure to get out of it.
    pub fn may_overhang(&self) -> bool {
        self.stage == Stage::Cleared && self.room > 0
    }

    /// Whether its policy has told it to go.
    pub fn is_let_go(&self) -> bool {
        matches!(self.permit, Permit::Directive | Permit::Assured) && self.order.stop_at.is_none()
    }

    /// Drives by a directive other than a plan, from `state`, or says why it cannot.
    pub fn obey(&mut self, directive: &Directive, state: &Motion) -> Result<(), &'static str> {
        match *directive {
            Directive::Go => self.drive(f64::INFINITY, None),
            Directive::Cruise(speed) if speed >= 0.0 => self.drive(speed, None),
            Directive::StopAt(position) if position.is_finite() && position <= 0.0 => {
                // On a very short link, the line itself would keep it from the lane that it needs.
                let is_gate_later = position == 0.0 && self.must_change_lanes() && self.gate > 0.0;
                self.drive(f64::INFINITY, Some(if is_gate_later { self.gate } else { position }));
            }
            Directive::Arrive(ref appointment) if appointment.is_valid() => {
                self.keep(appointment, state);
            }
            _ => {
                return Err("the directive has a time, position, speed or limit that is out of \
                            range or not a number");
            }
        }
        if let Some(approach) = self.approach {
            self.cross(approach);
        }
        Ok(())
    }

    /// Drive at up to `speed`, stopping at `stop_at` if there is one.
    fn drive(&mut self, speed: f64, stop_at: Option<f64>) {
        let cap = Limits { top_speed: speed, crossing_speed: speed, ..self.limits };
        self.order =
            Order { limits: self.limits.capped_by(cap), deadline: None, stop_at, is_given: true };
    }

    /// Keep an appointment, starting from `state`.
    fn keep(&mut self, appointment: &Appointment, state: &Motion) {
        let limits = appointment.limits.map_or(self.limits, |cap| self.limits.capped_by(cap));
        let mut speed = appointment.speed.lesser(limits.crossing_speed);
        let run_up = self.line - state.position - limits.stopping_distance(state.speed);
        let is_short = 2.0 * limits.acceleration * (run_up + tolerance::POSITION) < speed * speed;
        // A booking repeats the appointment that a vehicle is keeping, and may do so near the line.
        let is_kept = |it: Deadline| it.time == appointment.time && it.speed == speed;
        if is_short && !appointment.is_fitted && !self.order.deadline.is_some_and(is_kept) {
            // Too near to wait and then regain the speed. Being slow is better than being early.
            speed = (2.0 * limits.acceleration * run_up.greater(0.0)).sqrt();
        }
        let deadline = Some(Deadline { time: appointment.time, speed });
        self.order = Order { limits, deadline, stop_at: None, is_given: true };
    }

    /// Past the line there is nothing left to wait for, and the movement's limit applies.
    pub fn cross(&mut self, approach: (f64, f64)) {
        let order = &mut self.order;
        let wanted = if order.deadline.is_some() { self.limits } else { order.limits };
        let top_speed = wanted.top_speed.lesser(self.limits.crossing_speed);
        order.limits = Limits { top_speed, crossing_speed: top_speed, ..order.limits };
        (order.deadline, order.stop_at, self.approach) = (None, None, Some(approach));
    }

    /// Whether it stops at its gate unless it claims the next stage.
    pub fn is_gated(&self) -> bool {
        let is_assured = self.permit == Permit::Assured && self.movement.is_some();
        self.is_short_of(Stage::Cleared) && !is_assured
    }

    /// Whether a claim could take it past its gate.
    pub fn can_claim(&self) -> bool {
        let is_due = self.stage != Stage::Admitted && self.order.stop_at.is_none();
        is_due && self.movement.is_some() && self.is_gated()
    }
}

/// What the orders, limits and gates of a vehicle's places add up to, taken from its rear forwards.
#[derive(Clone, Copy)]
pub(crate) struct Steering {
    aim: Aim,
    stop_at: Option<f64>,
    /// Whether the vehicle is past the last line taken in, so that the next link's limit holds.
    is_past_line: bool,
}

impl Steering {
    #[inline(always)]
    pub fn at(place: &Place) -> Self {
        let Order { limits, deadline, stop_at, .. } = place.order;
        let told = stop_at.map(|position| place.line + position);
        let gate = place.line + place.gate;
        Steering {
            aim: Aim { limits, line: place.line, deadline },
            stop_at: if place.is_gated() {
                Some(told.map_or(gate, |it| it.lesser(gate)))
            } else {
                told
            },
            is_past_line: place.approach.is_some(),
        }
    }

    /// Braking curves are parallel, so of two lines to slow for only one can bind first.
    pub fn and_then(self, place: &Place) -> Self {
        let beyond = Steering::at(place);
        let (near, far) = (self.aim, beyond.aim);
        let far_top = if self.is_past_line { far.limits.top_speed } else { f64::INFINITY };
        let top_speed = near.limits.top_speed.lesser(far_top);
        let reach = |aim: &Aim| match aim.limits.crossing_speed {
            speed if speed < top_speed || aim.deadline.is_some() => {
                aim.line + aim.limits.stopping_distance(speed)
            }
            _ => f64::INFINITY,
        };
        let binding = if self.is_past_line || reach(&far) < reach(&near) { far } else { near };
        let limits = Limits {
            top_speed,
            crossing_speed: binding.limits.crossing_speed.lesser(top_speed),
            acceleration: match far.deadline {
                Some(_) => near.limits.acceleration.lesser(far.limits.acceleration),
                None => near.limits.acceleration,
            },
            braking: near.limits.braking,
        };
        let stop_at = [self.stop_at, beyond.stop_at].into_iter().flatten().reduce(f64::lesser);
        Steering { aim: Aim { limits, ..binding }, stop_at, ..beyond }
    }

    /// The driver's aim, and its stopping point.
    #[inline(always)]
    pub fn finish(self) -> (Aim, Option<f64>) {
        let Steering { mut aim, stop_at, .. } = self;
        if aim.deadline.is_none() && aim.limits.crossing_speed >= aim.limits.top_speed {
            // With nothing to do at the line, a change of line is no change of aim.
            aim.line = 0.0;
        }
        (aim, stop_at)
    }
}
