//! The local vehicle controller: the switching rule over its aim, its leaders and a stopping point.

mod following;
mod guard;
mod launch;
mod newell;
pub(crate) mod plan;
pub(crate) mod run_out;
mod shadow;
mod spacing;
mod stopping;
mod uncoupled;

use following::Pair;
pub(crate) use launch::{Launch, Starter};
pub(crate) use newell::{Attention, Sight};
pub(crate) use shadow::{Brakes, Shadow};
pub(crate) use spacing::{Body, Spacing};
use stopping::Barrier;
pub(crate) use uncoupled::{Aim, Deadline};

use crate::math::Motion;
use crate::math::Pick;
use crate::math::tolerance;
use crate::{Accuracy, Mode, Model, VehicleId};

/// How long a follower that is [damped](Tuning::is_damped) keeps its lower acceleration, s.
const HELD_BACK_FOR: f64 = 0.2;

/// The constants of safe following.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Tuning {
    pub coupling_ratio: f64,
    /// How far, in m, a step may stray from the gap that the law would keep.
    slack: f64,
    /// How far, in m/s for each second of reaction time, it may stray from the law's speed as well.
    /// A reaction time damps such errors, and makes them a large part of the margin.
    speed_slack: f64,
    /// Steps aim no lower than this ratio, since at exactly 1 they would have no room to stray.
    lowest_ratio: f64,
    /// Set while a change of motion runs round and round a ring of followers. Until it has died
    /// out, none of them takes a higher acceleration.
    pub is_damped: bool,
}

impl Tuning {
    const STANDARD: Tuning = Tuning {
        coupling_ratio: 0.0,
        slack: 0.04,
        speed_slack: 0.015,
        lowest_ratio: 1.01,
        is_damped: false,
    };
    const FINE: Tuning = Tuning {
        coupling_ratio: 0.0,
        slack: 0.002,
        speed_slack: 0.0005,
        lowest_ratio: 1.002,
        is_damped: false,
    };

    /// From about 0.6 m, mean delay at a signal strays by more than 1%.
    const FAST_SLACK: f64 = 0.35;

    /// That of human drivers.
    pub fn for_humans(model: &Model) -> Self {
        let usual = Tuning::of(model);
        let slack = if model.accuracy == Accuracy::Fast { Tuning::FAST_SLACK } else { usual.slack };
        Tuning { slack, ..usual }
    }

    pub fn of(model: &Model) -> Self {
        let tuning = match model.accuracy {
            Accuracy::Standard | Accuracy::Fast => Tuning::STANDARD,
            Accuracy::Fine => Tuning::FINE,
        };
        let coupling_ratio = model.coupling_ratio;
        Tuning {
            coupling_ratio,
            lowest_ratio: tuning.lowest_ratio.lesser(coupling_ratio),
            ..tuning
        }
    }
}

/// A vehicle ahead, as it is now, in the follower's positions.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Leader {
    pub vehicle: VehicleId,
    pub motion: Motion,
    pub spacing: Spacing,
    /// For how long the acceleration just chosen is known to be safe behind it.
    safe_for: f64,
}

impl Leader {
    pub fn new(vehicle: VehicleId, motion: Motion, spacing: Spacing) -> Self {
        Leader { vehicle, motion, spacing, safe_for: 0.0 }
    }

    /// `None` if a follower in `state` is at least `ratio` safe distances behind. Otherwise the
    /// next time at which it may be, if neither changes its acceleration.
    pub fn too_near_until(&self, state: &Motion, ratio: f64, tuning: &Tuning) -> Option<f64> {
        let span = self.pair(state, tuning).time_to_clear(state.acceleration, ratio)?;
        Some(later(state.time, span))
    }

    fn pair<'a>(&'a self, follower: &Motion, tuning: &'a Tuning) -> Pair<'a> {
        Pair::new(&self.spacing, tuning, &self.motion, follower)
    }
}

/// The motion to hold, and until when, provided that the leaders hold theirs.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Choice {
    pub motion: Motion,
    pub mode: Mode,
    pub until: f64,
}

impl Choice {
    /// Whether this only restates `current`, which is described from the same instant.
    pub fn continues(&self, current: &Motion) -> bool {
        let (new, old) = (self.motion.acceleration, current.acceleration);
        (new - old).abs() <= tolerance::NOISE
            && (new == 0.0) == (old == 0.0)
            && (self.motion.speed - current.speed).abs() <= tolerance::NOISE
    }
}

/// What a driver remembers of the leader that it last followed.
#[derive(Clone, Copy, Debug)]
struct Bond {
    leader: VehicleId,
    /// The safety ratio to hold. Under the law it never falls, so it is the highest seen so far.
    ratio: f64,
    /// When its following step was to end; negative if it is in none.
    following_until: f64,
}

impl Bond {
    const NONE: Bond = Bond { leader: VehicleId::MAX, ratio: 0.0, following_until: -1.0 };

    #[inline(always)]
    fn is_following(&self) -> bool {
        self.following_until >= 0.0
    }
}

/// The lowest acceleration asked for so far, and what asked for it.
struct Lowest {
    acceleration: f64,
    mode: Mode,
    speed: f64,
}

/// One vehicle's controller.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Driver {
    length: f64,
    /// Over the coupling ratio, this is the braking with which it stops at a line.
    stopping: f64,
    pub aim: Aim,
    pub stop_at: Option<f64>,
    bond: Bond,
    /// Until when its last choice holds if no leader comes near.
    pub alone_until: f64,
}

impl Driver {
    pub fn new(aim: Aim, stopping: f64, length: f64) -> Self {
        Driver { length, stopping, aim, stop_at: None, bond: Bond::NONE, alone_until: 0.0 }
    }

    /// The ratio held before a plan says nothing about the one after it.
    pub fn forget_leader(&mut self) {
        self.bond = Bond::NONE;
    }

    /// Whether a vehicle in `state` must now brake for its stopping point, or is about to.
    pub fn is_at_barrier(&self, state: &Motion, tuning: &Tuning) -> bool {
        self.barrier(tuning).is_some_and(|barrier| barrier.is_near(state))
    }

    /// Until when the last choice holds, if the leaders are too far ahead for their new motions to
    /// matter yet. It saves choosing again.
    #[inline(always)]
    pub fn while_clear_of(
        &self,
        leaders: &[Leader],
        state: &Motion,
        tuning: &Tuning,
    ) -> Option<f64> {
        if self.bond.is_following() {
            return None;
        }
        let horizon = self.alone_until.lesser(tolerance::MAX_TIME) - state.time;
        let mut until = self.alone_until;
        for leader in leaders {
            let pair = Some(leader.pair(state, tuning)).filter(|pair| !pair.is_close())?;
            let span = pair.time_to_couple(state.acceleration, 0.0, horizon);
            until = later(state.time, span).lesser(until);
        }
        Some(until)
    }

    /// Chooses the motion from `state` on: the lowest acceleration that the aim, any leader or the
    /// stopping point asks for.
    #[inline(always)]
    pub fn choose(&mut self, mut state: Motion, leaders: &mut [Leader], tuning: &Tuning) -> Choice {
        // Speed that is being gained is real however small: it may be matching a creeping leader.
        if state.speed <= tolerance::SPEED && state.acceleration <= 0.0 {
            state.speed = 0.0;
        }
        let wanted = self.aim.acceleration(&mut state);
        let mut lowest = Lowest { acceleration: wanted, mode: Mode::Free, speed: state.speed };
        let followed = self.heed_leaders(&state, leaders, &mut lowest, tuning);

        let is_held_back =
            tuning.is_damped && followed.is_some() && state.acceleration < lowest.acceleration;
        if is_held_back {
            lowest.acceleration = state.acceleration;
        }

        let mut motion = Motion { speed: lowest.speed, ..state };
        let distant_barrier = self.heed_barrier(&motion, &mut lowest, tuning);
        let hardest = if motion.speed == 0.0 { 0.0 } else { -self.aim.limits.braking };
        motion.acceleration = lowest.acceleration.greater(hardest);

        let to_barrier = distant_barrier.map_or(f64::INFINITY, |it| it.time_to_couple(&motion));
        let alone_for = self.aim.lasts(&motion).lesser(to_barrier);
        self.alone_until = later(state.time, alone_for);

        let followed = followed.filter(|_| lowest.mode == Mode::Following);
        let mut until = self.alone_until;
        if is_held_back {
            until = until.lesser(later(state.time, HELD_BACK_FOR));
        }
        for (index, leader) in leaders.iter().enumerate() {
            let span = if followed == Some(index) {
                leader.safe_for
            } else {
                let horizon = alone_for.lesser(tolerance::MAX_TIME);
                let pair = leader.pair(&state, tuning);
                pair.time_to_couple(motion.acceleration, leader.safe_for, horizon)
            };
            until = later(state.time, span).lesser(until);
        }
        self.bond.following_until =
            if followed.is_some() { until } else { Bond::NONE.following_until };
        Choice { motion, mode: lowest.mode, until }
    }

    /// Lowers the acceleration to what each coupled leader allows, and says which set it, if any.
    #[inline(always)]
    fn heed_leaders(
        &mut self,
        state: &Motion,
        leaders: &mut [Leader],
        lowest: &mut Lowest,
        tuning: &Tuning,
    ) -> Option<usize> {
        let (known, mut followed) = (self.bond, None);
        for (index, leader) in leaders.iter_mut().enumerate() {
            let is_known = known.leader == leader.vehicle;
            let mut bond =
                if is_known { known } else { Bond { leader: leader.vehicle, ..Bond::NONE } };
            if self.heed_leader(state, leader, &mut bond, lowest, tuning) {
                (self.bond, followed) = (bond, Some(index));
            } else if followed.is_none() && (is_known || index == 0) {
                self.bond = bond;
            }
        }
        followed
    }

    /// Says whether this leader asks for the lowest acceleration so far.
    #[inline(always)]
    fn heed_leader(
        &self,
        state: &Motion,
        leader: &mut Leader,
        bond: &mut Bond,
        lowest: &mut Lowest,
        tuning: &Tuning,
    ) -> bool {
        let pair = leader.pair(state, tuning);
        if bond.ratio < tuning.coupling_ratio && !bond.is_following() {
            bond.ratio =
                bond.ratio.greater(pair.ratio()).greater(1.0).lesser(tuning.coupling_ratio);
        }
        // Straying behind the law could make a vehicle late, so one with a deadline may not.
        let may_stray = bond.is_following() && self.aim.deadline.is_none();
        if !(pair.is_coupled() || (may_stray && pair.has_strayed())) {
            leader.safe_for = 0.0;
            return false;
        }
        let is_interrupted = may_stray && state.time < bond.following_until;
        let carried = is_interrupted.then(|| pair.carry_on(state.acceleration, bond.ratio));
        let step = carried.flatten().unwrap_or_else(|| pair.step(bond.ratio));
        // Over hours of crawling, even a micrometre a second would eat up the gap.
        let would_creep = pair.is_locked() && leader.motion.speed < state.speed;
        leader.safe_for = step.span;
        let is_lowest = step.acceleration < lowest.acceleration
            || (would_creep && step.acceleration == lowest.acceleration);
        if is_lowest {
            (lowest.acceleration, lowest.mode) = (step.acceleration, Mode::Following);
            if would_creep {
                lowest.speed = leader.motion.speed.greater(0.0);
            }
        }
        is_lowest
    }

    /// Lowers the acceleration to what the stopping point allows, or returns it if it is yet too
    /// far off to matter.
    #[inline(always)]
    fn heed_barrier(
        &self,
        state: &Motion,
        lowest: &mut Lowest,
        tuning: &Tuning,
    ) -> Option<Barrier> {
        let barrier = self.barrier(tuning)?;
        let Some(cap) = barrier.cap(state) else { return Some(barrier) };
        if cap <= lowest.acceleration {
            (lowest.acceleration, lowest.mode) = (cap, Mode::Stopping);
        }
        None
    }

    fn barrier(&self, tuning: &Tuning) -> Option<Barrier> {
        self.stop_at.map(|position| Barrier {
            position,
            vehicle_length: self.length,
            braking: self.stopping,
            coupling_ratio: tuning.coupling_ratio,
        })
    }
}

/// `span` after `time`. A root nearer than the clock can tell must still move time on.
pub(crate) fn later(time: f64, span: f64) -> f64 {
    // Times are finite and never negative, so the next one up has the next bits.
    (time + span).greater(f64::from_bits(time.to_bits() + 1))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Limits, VehicleClass};

    /// What a class with weak brakes chooses when closed up behind a paper car.
    fn choice_behind(leader_speed: f64, leader_acceleration: f64, speed: f64) -> Choice {
        let model = Model::paper();
        let class = VehicleClass { braking: 0.7, ..VehicleClass::paper() };
        let spacing = Spacing::between(&Body::of(&VehicleClass::paper()), &Body::of(&class));
        let motion = Motion {
            time: 1000.0,
            position: -100.0,
            speed: leader_speed,
            acceleration: leader_acceleration,
        };
        let state = Motion { position: -104.8, speed, acceleration: 0.0, ..motion };
        let limits = Limits { braking: class.braking, ..model.limits(0, 0) };
        let aim = Aim { limits, line: 0.0, deadline: None };
        let mut driver = Driver::new(aim, class.braking, class.length);
        driver.stop_at = Some(0.0);
        driver.choose(state, &mut [Leader::new(0, motion, spacing)], &Tuning::of(&model))
    }

    #[test]
    fn a_leader_at_rest_that_still_brakes_by_rounding_is_at_rest() {
        let choice = choice_behind(0.0, -1e-13, 0.0);
        assert_eq!(
            (choice.motion.speed, choice.motion.acceleration, choice.until),
            (0.0, 0.0, f64::INFINITY)
        );
    }

    #[test]
    fn a_follower_that_settles_behind_a_crawling_leader_is_no_faster_than_it() {
        let choice = choice_behind(1e-3, 0.0, 1e-3 + 0.5 * tolerance::SPEED);
        assert_eq!((choice.motion.speed, choice.motion.acceleration), (1e-3, 0.0));
    }
}
