//! The controller of a human who has [`Habits`](crate::Habits): the lowest acceleration that its
//! aim, any shadow, any guard or its stopping point asks for.

use super::shadow::{Brakes, Cap, Chase, Shadow};
use super::{Aim, Choice, Driver, Leader, Tuning, later};
use crate::math::{Motion, Pick, tolerance};
use crate::{Mode, VehicleId};

/// What a human sees of one vehicle ahead.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Sight {
    /// `None` if it has left the road, so that nothing can run into it.
    pub leader: Option<Leader>,
    pub shadow: Shadow,
    /// Where the shadow will come to rest, if the leader is braking or stands.
    rests_at: f64,
    /// What it allows, once that has been worked out.
    cap: Cap,
}

impl Sight {
    #[inline(always)]
    pub fn new(leader: Leader, jam_spacing: f64, shadow: Shadow) -> Self {
        let leader = leader.settled();
        let rests_at = leader.motion.resting_place() - jam_spacing;
        Sight { leader: Some(leader), shadow, rests_at, cap: Cap::NONE }
    }

    pub fn of_departed(shadow: Shadow) -> Self {
        Sight { leader: None, shadow, rests_at: f64::INFINITY, cap: Cap::NONE }
    }

    /// Whether a follower in `state` could keep behind the shadow without slowing now.
    pub fn leaves_room(&self, state: &Motion, brakes: Brakes) -> bool {
        let chase = self.chase(state, brakes);
        !chase.is_ahead() && chase.cap(false).acceleration >= state.acceleration
    }

    #[inline(always)]
    fn chase(&self, state: &Motion, brakes: Brakes) -> Chase {
        Chase::new(&self.shadow.motion, self.rests_at, state, brakes)
    }

    /// How long `motion` is sure to be unaffected, whatever the leader does.
    #[inline(always)]
    fn time_out_of_reach(&self, motion: &Motion, brakes: Brakes) -> f64 {
        let is_free = self.cap.acceleration == f64::INFINITY;
        if is_free { self.chase(motion, brakes).time_out_of_reach() } else { 0.0 }
    }

    /// How long `motion`, which is within the cap, stays so.
    #[inline(always)]
    fn lasts(&self, motion: &Motion, brakes: Brakes) -> f64 {
        if self.cap.acceleration <= -brakes.greatest {
            return self.cap.span;
        }
        let (chase, acceleration) = (self.chase(motion, brakes), motion.acceleration);
        let is_binding = acceleration == self.cap.acceleration;
        let pace = if is_binding { self.cap.span } else { chase.lasts(acceleration) };
        let comfort = pace.lesser(chase.time_to_stop(acceleration));
        // Rounding can have this say that it is time to brake, and the cap that it is not.
        let comfort = if comfort < tolerance::TIME { tolerance::PACE } else { comfort };
        self.leader.as_ref().map_or(comfort, |leader| comfort.lesser(leader.time_to_guard(motion)))
    }
}

/// What a human carries from one choice to the next.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Attention {
    /// It does not set off before this time.
    pub ready_at: f64,
    /// Nothing that its leaders do can concern it before this time.
    pub clear_until: f64,
    /// The leader that set its acceleration, and one on whose shadow it is.
    held_by: Option<VehicleId>,
    pub copies: Option<VehicleId>,
}

impl Driver {
    /// Chooses the motion from `state` on.
    #[inline(always)]
    pub fn choose_by_habit(
        &mut self,
        mut state: Motion,
        sights: &mut [Sight],
        attention: &mut Attention,
        brakes: Brakes,
        tuning: &Tuning,
    ) -> Choice {
        if state.is_still() {
            state.speed = 0.0;
        }
        let aim = self.aim.in_time(&state, brakes.greatest);
        let (wanted, mut mode) = (aim.acceleration(&mut state), Mode::Free);
        let mut lowest = attention.heed(sights, &state, wanted, brakes, tuning);
        if lowest < wanted {
            mode = Mode::Following;
        }
        let barrier = self.barrier(tuning);
        let stopping = barrier.as_ref().and_then(|it| it.firm_cap(&state));
        let is_waking = state.time < attention.ready_at && state.speed == 0.0;
        if let Some(cap) = stopping.or(is_waking.then_some(0.0)).filter(|&cap| cap <= lowest) {
            (lowest, mode) = (cap, Mode::Stopping);
        }
        let hardest = if state.speed == 0.0 { 0.0 } else { -brakes.greatest };
        let motion = Motion { acceleration: lowest.greater(hardest), ..state };

        let distant_barrier = barrier.filter(|_| stopping.is_none());
        let to_barrier = distant_barrier.map_or(f64::INFINITY, |it| it.time_to_couple(&motion));
        self.alone_until = later(state.time, aim.lasts(&motion).lesser(to_barrier));
        if is_waking {
            self.alone_until = self.alone_until.lesser(attention.ready_at);
        }
        let mut until = self.alone_until;
        attention.clear_until = f64::INFINITY;
        for sight in sights {
            let due = later(state.time, sight.lasts(&motion, brakes));
            let clear_until = state.time + sight.time_out_of_reach(&motion, brakes);
            until = due.lesser(sight.shadow.until.greater(clear_until)).lesser(until);
            attention.clear_until = attention.clear_until.lesser(clear_until);
        }
        Choice { motion, mode, until }
    }
}

impl Attention {
    /// Works out what each sight allows, and gives the lowest of that and `wanted`.
    #[inline(always)]
    fn heed(
        &mut self,
        sights: &mut [Sight],
        state: &Motion,
        wanted: f64,
        brakes: Brakes,
        tuning: &Tuning,
    ) -> f64 {
        let (was_held_by, mut lowest) = (self.held_by.take(), wanted);
        self.copies = None;
        for sight in sights {
            let (chase, leader) = (sight.chase(state, brakes), sight.leader.as_ref());
            let vehicle = Some(leader.map_or(VehicleId::MAX, |it| it.vehicle));
            let guard = leader.and_then(|it| it.guard(state, tuning.coupling_ratio));
            sight.cap = guard.unwrap_or_else(|| chase.cap(was_held_by == vehicle));
            if chase.is_on_shadow() {
                self.copies = vehicle;
            }
            if sight.cap.acceleration < lowest {
                (lowest, self.held_by) = (sight.cap.acceleration, vehicle);
            }
        }
        lowest
    }
}

impl Aim {
    /// The same with firmer braking, if it is too late to slow to the crossing speed in comfort.
    #[inline(always)]
    fn in_time(mut self, state: &Motion, greatest_braking: f64) -> Aim {
        let limits = &mut self.limits;
        let excess = state.speed * state.speed - limits.crossing_speed * limits.crossing_speed;
        let room = self.line - state.position;
        let is_late = excess > 2.0 * limits.braking * (room + tolerance::POSITION);
        if is_late && excess > 0.0 && limits.crossing_speed < limits.top_speed {
            let needed = 0.5 * excess / room.greater(0.0);
            limits.braking = needed.greater(limits.braking).lesser(greatest_braking);
        }
        self
    }
}
