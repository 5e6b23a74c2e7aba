//! Newell's bound: a leader's trajectory, a lag later and a jam spacing back, here called its shadow.
//!
//! A shifted quadratic is a quadratic, so a follower that is on the shadow copies its pieces. One
//! that is not takes the constant acceleration that meets it at a tangent. None of this bears on
//! safety, which is the guard's.

use crate::math::{Motion, Pick, Quadratic, tolerance};

/// A follower aims gently at a tangent only if that is no more than this many seconds away.
const HORIZON: f64 = 8.0;
/// How much less than its shadow a follower accelerates, in m/s², to fall back to it.
const EASING: f64 = 1.0;
/// A standing driver does not move up by less than this, m.
const LEAST_MOVE: f64 = 0.05;

/// The piece of a shadow that is in force, in the follower's positions.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Shadow {
    pub motion: Motion,
    /// When the next piece begins, if that is known.
    pub until: f64,
}

impl Shadow {
    /// That of a `piece` of the leader's trajectory, with `offset` added to its positions.
    #[inline(always)]
    pub fn of(piece: &Motion, now: f64, lag: f64, offset: f64) -> Self {
        let motion = Motion { time: piece.time + lag, ..*piece }.at(now).shifted(offset);
        Shadow { motion: motion.settled(), until: f64::INFINITY }
    }
}

/// A driver's rates of braking, as positive numbers.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Brakes {
    pub comfortable: f64,
    pub greatest: f64,
}

/// The highest acceleration that something allows, and for how long it is to be held.
#[derive(Clone, Copy, Debug)]
pub(super) struct Cap {
    pub acceleration: f64,
    pub span: f64,
}

impl Cap {
    pub const NONE: Cap = Cap::steady(f64::INFINITY);

    const fn steady(acceleration: f64) -> Cap {
        Cap { acceleration, span: f64::INFINITY }
    }
}

/// A follower and a shadow at one instant.
#[derive(Clone, Copy, Debug)]
pub(super) struct Chase {
    /// Negative if the follower is ahead.
    gap: f64,
    /// How much faster the follower is.
    closing: f64,
    /// The distance to where the shadow will come to rest, as far as the follower can tell.
    room_to_rest: f64,
    own: Motion,
    /// The shadow's.
    speed: f64,
    acceleration: f64,
    brakes: Brakes,
}

impl Chase {
    /// The leader's own braking may already show that its shadow will rest at `rests_at`.
    #[inline(always)]
    pub fn new(shadow: &Motion, rests_at: f64, own: &Motion, brakes: Brakes) -> Self {
        Chase {
            gap: shadow.position - own.position,
            closing: own.speed - shadow.speed,
            room_to_rest: shadow.resting_place().lesser(rests_at) - own.position,
            own: *own,
            speed: shadow.speed,
            acceleration: shadow.acceleration,
            brakes,
        }
    }

    pub fn is_on_shadow(&self) -> bool {
        self.gap.abs() <= tolerance::CLEARANCE && self.closing.abs() <= tolerance::PACE
    }

    pub fn is_ahead(&self) -> bool {
        self.gap < -tolerance::CLEARANCE || (self.gap <= 0.0 && self.closing > tolerance::PACE)
    }

    /// One that `is_held` by this shadow already goes on aiming at it, though it need brake less.
    #[inline(always)]
    pub fn cap(&self, is_held: bool) -> Cap {
        let pace = if self.is_on_shadow() {
            Cap::steady(self.acceleration)
        } else if self.is_ahead() {
            self.fall_back()
        } else {
            self.catch_up(is_held)
        };
        let stop = self.stop(is_held && !self.is_on_shadow());
        // On a shadow that brakes to rest the two are one, but for rounding.
        let is_same =
            self.own.speed > 0.0 && stop.acceleration >= pace.acceleration - tolerance::PACE;
        if stop.acceleration > pace.acceleration || is_same { pace } else { stop }
    }

    /// How long an `acceleration` below the cap can be held.
    #[inline(always)]
    pub fn lasts(&self, acceleration: f64) -> f64 {
        let gaining = acceleration - self.acceleration;
        match self.is_ahead() && !self.is_falling_back() {
            true => self.time_to_fall_back(gaining),
            false => self.time_to_tangent(gaining),
        }
    }

    /// Until comfortable braking would just stop the follower where the shadow will rest.
    #[inline(always)]
    pub fn time_to_stop(&self, acceleration: f64) -> f64 {
        let Chase { room_to_rest, own, brakes: Brakes { comfortable, .. }, .. } = *self;
        if room_to_rest == f64::INFINITY || acceleration <= tolerance::PACE - comfortable {
            return f64::INFINITY;
        }
        let reach = Motion { position: 0.0, acceleration, ..own }.reach(0.5 / comfortable);
        // Gentler braking that is aimed at that place only touches the curve, at rest.
        let leeway = if acceleration < 0.0 { tolerance::CLEARANCE } else { 0.0 };
        (reach - (room_to_rest + leeway)).first_rise()
    }

    /// Until comfortable braking would just stop the follower where the shadow is now. A shadow
    /// never moves back, so nothing that the leader does can matter before that.
    #[inline(always)]
    pub fn time_out_of_reach(&self) -> f64 {
        let reach = Motion { position: 0.0, ..self.own }.reach(0.5 / self.brakes.comfortable);
        let margin = reach * -1.0 + (self.gap - LEAST_MOVE);
        if margin.value > 0.0 { margin.first_fall() } else { 0.0 }
    }

    #[inline(always)]
    fn stop(&self, is_held: bool) -> Cap {
        let (room, speed) = (self.room_to_rest, self.own.speed);
        if speed == 0.0 {
            return if room <= LEAST_MOVE { Cap::steady(0.0) } else { Cap::NONE };
        }
        let is_due = speed * speed >= 2.0 * self.brakes.comfortable * (room - tolerance::POSITION);
        let is_braking = is_held && self.own.acceleration < 0.0 && 2.0 * room <= HORIZON * speed;
        if is_due || is_braking { self.tangent(room.greater(0.0), speed, 0.0) } else { Cap::NONE }
    }

    #[inline(always)]
    fn catch_up(&self, is_held: bool) -> Cap {
        let Chase { gap, closing, .. } = *self;
        let rests_first = 2.0 * gap * -self.acceleration >= closing * self.speed;
        if closing <= tolerance::PACE || rests_first {
            return Cap::NONE;
        }
        let is_due = closing * closing >= 2.0 * self.slowing() * (gap - tolerance::POSITION);
        match is_due || (is_held && 2.0 * gap <= HORIZON * closing) {
            true => self.tangent(gap, closing, self.acceleration),
            false => Cap::NONE,
        }
    }

    /// The comfortable rate at which to stop closing. It does not count on a shadow's speeding up.
    fn slowing(&self) -> f64 {
        self.brakes.comfortable + self.acceleration.lesser(0.0)
    }

    /// Uses up `room` just as `closing` falls to nothing, on a target that accelerates at `base`.
    #[inline(always)]
    fn tangent(&self, room: f64, closing: f64, base: f64) -> Cap {
        // Near the tangent the quotient is all rounding, so the rate that aims at it is kept.
        let slowing = base - self.own.acceleration;
        let is_aimed = slowing * closing > 0.0
            && (closing * closing - 2.0 * slowing * room).abs()
                <= 2.0 * slowing.abs() * tolerance::POSITION;
        let acceleration = match is_aimed {
            true => self.own.acceleration,
            false => (base - 0.5 * closing * closing / room).greater(-self.brakes.greatest),
        };
        let span = closing / (base - acceleration);
        Cap { acceleration, span: if span > 0.0 { span } else { f64::INFINITY } }
    }

    /// After a lane change, a merge or a longer lag, a follower may be ahead. It first slows to
    /// below the shadow's speed, and then lets that catch up.
    #[cold]
    fn fall_back(&self) -> Cap {
        if self.is_falling_back() {
            return self.tangent(self.gap, self.closing, self.acceleration);
        }
        let Brakes { comfortable, greatest } = self.brakes;
        let rate = if self.closing > tolerance::PACE { comfortable } else { EASING };
        let firmest = self.acceleration.lesser(-comfortable).greater(-greatest);
        let acceleration = (self.acceleration - rate).greater(firmest);
        Cap { acceleration, span: self.time_to_fall_back(acceleration - self.acceleration) }
    }

    fn is_falling_back(&self) -> bool {
        self.closing < 0.0 && self.gap - 0.5 * HORIZON * self.closing >= -tolerance::POSITION
    }

    /// Until the follower is no faster than the shadow, or else slow enough to let it catch up.
    fn time_to_fall_back(&self, gaining: f64) -> f64 {
        let closing = Quadratic::new(self.closing, gaining, 0.0);
        if self.closing > tolerance::PACE {
            return closing.first_fall();
        }
        (self.gap_over_time(gaining) - closing * (0.5 * HORIZON)).first_rise()
    }

    fn gap_over_time(&self, gaining: f64) -> Quadratic {
        Quadratic::new(self.gap, -self.closing, -0.5 * gaining)
    }

    /// Until comfortable braking would just meet the shadow while that is still moving.
    #[inline(always)]
    fn time_to_tangent(&self, gaining: f64) -> f64 {
        let slowing = self.slowing();
        let keeps_off = gaining <= 0.0 && self.closing <= tolerance::PACE;
        if keeps_off
            || slowing <= 0.0
            || gaining <= -slowing
            || self.speed + self.acceleration.abs() == 0.0
        {
            return f64::INFINITY;
        }
        let from = if self.closing < 0.0 { -self.closing / gaining } else { 0.0 };
        let braking_room = Quadratic::square(self.closing, gaining) * (0.5 / slowing);
        let span =
            from + (self.gap_over_time(gaining) - braking_room).starting_at(from).first_fall();
        let meeting = span + (self.closing + gaining * span) / slowing;
        if self.speed + self.acceleration * meeting < 0.0 { f64::INFINITY } else { span }
    }
}
