//! A vehicle's place in one lane's order, and what that lane's junction has told it.
//!
//! A vehicle takes its place in a lane when it decides to cross the junction before, and leaves it
//! when its rear is out of the lane's own junction. So it has one place at a lone intersection, and
//! one or more in a network. It follows the vehicle before it in each.

use crate::control::{Aim, Deadline};
use crate::kinematics::Motion;
use crate::pick::Pick;
use crate::{Appointment, Directive, Limits, tolerance};

/// A vehicle's index among those on the road. It is used again after the trip has ended.
pub(crate) type Slot = usize;

/// How far a vehicle has come with a lane's junction, in order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Stage {
    /// It must stop before the zones of a policy that needs them.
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

/// The vehicle before one in a lane.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Ahead {
    pub slot: Slot,
    /// Turns its positions into the follower's.
    pub offset: f64,
}

/// What a policy has told a vehicle. Positions are from the line.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Order {
    limits: Limits,
    deadline: Option<Deadline>,
    pub stop_at: Option<f64>,
    /// Whether there has been any directive. Without one, the movement's rule applies.
    pub is_given: bool,
    /// Whether the policy has taken on the timing, by an appointment or a plan.
    pub is_timed: bool,
}

#[derive(Clone, Debug)]
pub(crate) struct Place {
    pub lane: usize,
    pub link: usize,
    /// The link's index in the route.
    pub leg: usize,
    /// The position of the link's end, in the vehicle's own positions.
    pub line: f64,
    /// Its number in the order of entry to the lane.
    pub ticket: u64,
    pub since: f64,
    /// `None` if the trip ends here, or the vehicle must change lanes.
    pub movement: Option<usize>,
    /// Where the trip ends, from the line, if it does so here.
    pub ends_at: Option<f64>,
    /// Where the front is when the rear leaves the junction, from the line.
    pub exit_position: f64,
    /// What the vehicle and the road allow.
    pub limits: Limits,
    pub order: Order,
    pub stage: Stage,
    /// Where it stops, from the line, until it reaches the next stage.
    pub gate: f64,
    /// Whether it needs more than a directive to cross: room beyond, or a clear path.
    pub must_claim: bool,
    /// Whether it crosses under a rule.
    pub by_rule: bool,
    /// Whether that rule let it go on red.
    pub may_pass_red: bool,
    /// Whether it crosses on a booking.
    pub is_booked: bool,
    /// Whether its policy may know more of it than a detector could.
    pub is_known: bool,
    /// Whether it may yet stand here, and so takes up room.
    pub takes_room: bool,
    /// Whether it came in from the side or has braked, and so is not where a plan expects it.
    pub is_disturbed: bool,
    pub ahead: Option<Ahead>,
    pub behind: Option<Slot>,
    /// Time and speed when it came, and when it crossed the line.
    pub arrival: (f64, f64),
    pub approach: Option<(f64, f64)>,
    pub group: Option<u64>,
}

impl Order {
    #[inline]
    pub fn none(limits: Limits) -> Self {
        Order { limits, deadline: None, stop_at: None, is_given: false, is_timed: false }
    }
}

impl Place {
    /// Whether vehicles behind it must wait for it to reach `stage` before they can.
    #[inline]
    pub fn is_short_of(&self, stage: Stage) -> bool {
        self.stage < stage && self.ends_at.is_none()
    }

    #[inline]
    pub fn must_change_lanes(&self) -> bool {
        self.movement.is_none() && self.ends_at.is_none()
    }

    /// Takes up a directive other than a plan, in `state`, or says why it cannot.
    #[inline]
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
        if self.approach.is_some() {
            self.cross();
        }
        Ok(())
    }

    /// Drive at up to `speed`, stopping at `stop_at` if there is one.
    #[inline]
    fn drive(&mut self, speed: f64, stop_at: Option<f64>) {
        let cap = Limits { top_speed: speed, crossing_speed: speed, ..self.limits };
        self.order = Order { stop_at, is_given: true, ..Order::none(self.limits.capped_by(cap)) };
    }

    /// Keep an appointment, starting from `state`.
    #[inline]
    fn keep(&mut self, appointment: &Appointment, state: &Motion) {
        let limits = appointment.limits.map_or(self.limits, |cap| self.limits.capped_by(cap));
        let mut speed = appointment.speed.lesser(limits.crossing_speed);
        let run_up = self.line - state.position - limits.stopping_distance(state.speed);
        if 2.0 * limits.acceleration * (run_up + tolerance::POSITION) < speed * speed {
            // Too near to wait and then regain the speed. Being slow is better than being early.
            speed = (2.0 * limits.acceleration * run_up.greater(0.0)).sqrt();
        }
        let deadline = Some(Deadline { time: appointment.time, speed });
        self.order = Order { limits, deadline, stop_at: None, is_given: true, is_timed: true };
    }

    /// Past the line there is nothing left to wait for, and the movement's limit applies.
    #[inline]
    pub fn cross(&mut self) {
        let order = &mut self.order;
        let wanted = if order.deadline.is_some() { self.limits } else { order.limits };
        let top_speed = wanted.top_speed.lesser(self.limits.crossing_speed);
        order.limits = Limits { top_speed, crossing_speed: top_speed, ..order.limits };
        (order.deadline, order.stop_at) = (None, None);
    }

    /// Whether it stops at its gate unless it claims the next stage.
    #[inline]
    pub fn is_gated(&self) -> bool {
        match self.stage {
            _ if self.ends_at.is_some() => false,
            Stage::Approaching if self.order.is_given && self.movement.is_some() => {
                self.must_claim && !self.order.is_timed
            }
            stage => stage != Stage::Cleared,
        }
    }

    /// Whether a claim could take it past its gate.
    #[inline]
    pub fn can_claim(&self) -> bool {
        let is_due = match self.stage {
            Stage::Outside => true,
            Stage::Admitted => false,
            _ => self.must_claim && self.order.stop_at.is_none(),
        };
        is_due && self.movement.is_some() && self.is_gated()
    }

    #[inline]
    fn aim(&self) -> Aim {
        Aim { limits: self.order.limits, line: self.line, deadline: self.order.deadline }
    }
}

/// The aim that keeps to the orders and limits of all of a vehicle's places.
#[inline(always)]
pub(crate) fn aim_of(places: &[Place]) -> Aim {
    let mut aim = places[0].aim();
    for pair in places.windows(2) {
        aim = joined(aim, pair[1].aim(), pair[0].approach.is_some());
    }
    if aim.deadline.is_none() && aim.limits.crossing_speed >= aim.limits.top_speed {
        // With nothing to do at the line, a change of line is no change of aim.
        aim.line = 0.0;
    }
    aim
}

/// `near`, and also `far`, whose link's limit holds already if `is_next`. Braking curves are
/// parallel, so of two lines to slow for only one can bind first.
fn joined(near: Aim, far: Aim, is_next: bool) -> Aim {
    let far_top = if is_next { far.limits.top_speed } else { f64::INFINITY };
    let top_speed = near.limits.top_speed.lesser(far_top);
    let reach = |aim: &Aim| match aim.limits.crossing_speed {
        speed if speed < top_speed || aim.deadline.is_some() => {
            aim.line + aim.limits.stopping_distance(speed)
        }
        _ => f64::INFINITY,
    };
    let far_binds = is_next || reach(&far) < reach(&near);
    let binding = if far_binds { far } else { near };
    let limits = Limits {
        top_speed,
        crossing_speed: binding.limits.crossing_speed.lesser(top_speed),
        acceleration: near.limits.acceleration.lesser(far.limits.acceleration),
        braking: near.limits.braking,
    };
    Aim { limits, ..binding }
}

/// The nearest point at which any of a vehicle's places has it stop.
#[inline(always)]
pub(crate) fn stop_of(places: &[Place]) -> Option<f64> {
    let told = places.iter().find_map(|place| Some(place.line + place.order.stop_at?));
    let last = places.last().filter(|last| last.is_gated());
    match (told, last.map(|last| last.line + last.gate)) {
        (Some(told), Some(gate)) => Some(told.lesser(gate)),
        (told, gate) => told.or(gate),
    }
}
