//! The local vehicle controller: the switching rule over its aim, its leader and a stopping point.

mod following;
mod spacing;
mod stopping;
mod uncoupled;

use following::Pair;
pub(crate) use spacing::Spacing;
use stopping::Barrier;
use uncoupled::{Aim, Deadline};

use crate::kinematics::{Limits, Motion};
use crate::pick::Pick;
use crate::{Accuracy, Appointment, Directive, Mode, Model, tolerance};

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
}

impl Tuning {
    pub fn of(model: &Model) -> Self {
        let (slack, speed_slack, lowest_ratio) = match model.accuracy {
            Accuracy::Standard => (0.04, 0.015, 1.01_f64),
            Accuracy::Fine => (0.002, 0.0005, 1.002),
        };
        let coupling_ratio = model.coupling_ratio;
        Tuning {
            coupling_ratio,
            slack,
            speed_slack,
            lowest_ratio: lowest_ratio.lesser(coupling_ratio),
        }
    }
}

/// The vehicle ahead, as it is now.
pub(crate) struct Leader<'a> {
    pub motion: Motion,
    pub spacing: &'a Spacing,
}

/// The motion to hold, and until when, provided that the leader holds its own.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Choice {
    pub motion: Motion,
    pub mode: Mode,
    pub until: f64,
}

impl Choice {
    /// Whether this only restates `current`, which is described from the same instant.
    #[inline]
    pub fn continues(&self, current: &Motion) -> bool {
        let (new, old) = (self.motion.acceleration, current.acceleration);
        (new - old).abs() <= tolerance::NOISE
            && (new == 0.0) == (old == 0.0)
            && (self.motion.speed - current.speed).abs() <= tolerance::NOISE
    }
}

/// One vehicle's controller.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Driver {
    /// What the vehicle and the road allow.
    pub limits: Limits,
    length: f64,
    aim: Aim,
    stop_at: Option<f64>,
    /// The safety ratio to hold. Under the law it never falls, so it is the highest seen so far.
    ratio: f64,
    /// When its following step was to end, if it is in one.
    following_until: Option<f64>,
    /// Until when its last choice holds if no leader comes near.
    pub alone_until: f64,
}

impl Driver {
    /// A driver that will stop at the line unless told otherwise.
    pub fn new(limits: Limits, length: f64) -> Self {
        Driver {
            limits,
            length,
            aim: Aim { limits, deadline: None },
            stop_at: Some(0.0),
            ratio: 0.0,
            following_until: None,
            alone_until: 0.0,
        }
    }

    /// Takes up a directive in `state`, or says why it cannot.
    #[inline]
    pub fn obey(
        &mut self,
        directive: &Directive,
        state: &Motion,
        has_crossed: bool,
    ) -> Result<(), &'static str> {
        match *directive {
            Directive::Go => self.drive(f64::INFINITY, None),
            Directive::Cruise(speed) if speed >= 0.0 => self.drive(speed, None),
            Directive::StopAt(position) if position.is_finite() && position <= 0.0 => {
                self.drive(f64::INFINITY, Some(position))
            }
            Directive::Arrive(ref appointment) if appointment.is_valid() => {
                self.keep(appointment, state)
            }
            _ => {
                return Err(
                    "the directive has a time, position, speed or limit that is out of range or not a number",
                );
            }
        }
        if has_crossed {
            self.cross();
        }
        Ok(())
    }

    /// Drive at up to `speed`, stopping at `stop_at` if there is one.
    #[inline]
    fn drive(&mut self, speed: f64, stop_at: Option<f64>) {
        let limits = self.limits.capped_by(Limits {
            top_speed: speed,
            crossing_speed: speed,
            ..self.limits
        });
        (self.aim, self.stop_at) = (Aim { limits, deadline: None }, stop_at);
    }

    /// Keep an appointment, starting from `state`.
    #[inline]
    fn keep(&mut self, appointment: &Appointment, state: &Motion) {
        let limits = appointment.limits.map_or(self.limits, |cap| self.limits.capped_by(cap));
        let mut speed = appointment.speed.lesser(limits.crossing_speed);
        let run_up = -state.position - limits.stopping_distance(state.speed);
        if 2.0 * limits.acceleration * (run_up + tolerance::POSITION) < speed * speed {
            // Too near to wait and then regain the speed. Being slow is better than being early.
            speed = (2.0 * limits.acceleration * run_up.greater(0.0)).sqrt();
        }
        (self.aim, self.stop_at) =
            (Aim { limits, deadline: Some(Deadline { time: appointment.time, speed }) }, None);
    }

    /// Past the line there is nothing left to wait for, and the movement's limit applies. Says
    /// whether that changes anything.
    #[inline]
    pub fn cross(&mut self) -> bool {
        let top_speed = if self.aim.deadline.is_some() {
            self.limits.top_speed
        } else {
            self.aim.limits.top_speed
        };
        let top_speed = top_speed.lesser(self.limits.crossing_speed);
        let limits = Limits { top_speed, crossing_speed: top_speed, ..self.aim.limits };
        let changes = self.aim.deadline.is_some()
            || self.stop_at.is_some()
            || top_speed != self.aim.limits.top_speed;
        (self.aim, self.stop_at) = (Aim { limits, deadline: None }, None);
        changes
    }

    /// The ratio held behind one leader says nothing about the next.
    pub fn change_leader(&mut self) {
        (self.ratio, self.following_until) = (0.0, None);
    }

    /// Until when the last choice holds, if the leader is too far ahead for its new motion to matter
    /// yet. It saves choosing again.
    #[inline]
    pub fn while_clear_of(
        &self,
        leader: &Leader<'_>,
        state: &Motion,
        tuning: &Tuning,
    ) -> Option<f64> {
        let pair = Pair::new(leader.spacing, tuning, &leader.motion, state);
        (self.following_until.is_none() && !pair.is_close()).then(|| {
            later(
                state.time,
                pair.time_to_couple(
                    state.acceleration,
                    0.0,
                    self.alone_until.lesser(tolerance::MAX_TIME) - state.time,
                ),
            )
            .lesser(self.alone_until)
        })
    }

    /// Chooses the motion from `state` on.
    #[inline]
    pub fn choose(
        &mut self,
        mut state: Motion,
        leader: Option<Leader<'_>>,
        tuning: &Tuning,
    ) -> Choice {
        // Speed that is being gained is real however small: it may be matching a creeping leader.
        if state.speed <= tolerance::SPEED && state.acceleration <= 0.0 {
            state.speed = 0.0;
        }
        let (mut acceleration, mut mode) = (self.aim.acceleration(&mut state), Mode::Free);

        let pair = leader.map(|leader| {
            (Pair::new(leader.spacing, tuning, &leader.motion, &state), leader.motion.speed)
        });
        let mut safe_for = 0.0;
        if let Some((pair, leader_speed)) = &pair {
            if self.ratio < tuning.coupling_ratio && self.following_until.is_none() {
                self.ratio = self.ratio.greater(pair.ratio()).clamp(1.0, tuning.coupling_ratio);
            }
            // Straying behind the law could make a vehicle late, so one with a deadline may not.
            let step_end = self.following_until.filter(|_| self.aim.deadline.is_none());
            if pair.is_coupled() || (step_end.is_some() && pair.has_strayed()) {
                let interrupted = step_end.is_some_and(|end| state.time < end);
                let carried =
                    interrupted.then(|| pair.carry_on(state.acceleration, self.ratio)).flatten();
                let step = carried.unwrap_or_else(|| pair.step(self.ratio));
                safe_for = step.span;
                // Over hours of crawling, even a micrometre a second would eat up the gap.
                let would_creep = pair.is_locked() && *leader_speed < state.speed;
                if step.acceleration < acceleration
                    || (would_creep && step.acceleration == acceleration)
                {
                    (acceleration, mode) = (step.acceleration, Mode::Following);
                    if would_creep {
                        state.speed = leader_speed.greater(0.0);
                    }
                }
            }
        }

        let mut barrier = self.stop_at.map(|position| Barrier {
            position,
            vehicle_length: self.length,
            braking: self.limits.braking,
            coupling_ratio: tuning.coupling_ratio,
        });
        if let Some(cap) = barrier.as_ref().and_then(|barrier| barrier.cap(&state)) {
            barrier = None;
            if cap <= acceleration {
                (acceleration, mode) = (cap, Mode::Stopping);
            }
        }

        state.acceleration =
            acceleration.greater(if state.speed == 0.0 { 0.0 } else { -self.limits.braking });
        let mut span = self.aim.lasts(&state);
        if let Some(barrier) = barrier {
            span = span.lesser(barrier.time_to_couple(&state));
        }
        self.alone_until = later(state.time, span);
        let until = match &pair {
            Some(_) if mode == Mode::Following => {
                later(state.time, safe_for).lesser(self.alone_until)
            }
            Some((pair, _)) => later(
                state.time,
                pair.time_to_couple(state.acceleration, safe_for, span.lesser(tolerance::MAX_TIME)),
            )
            .lesser(self.alone_until),
            None => self.alone_until,
        };
        self.following_until = (mode == Mode::Following).then_some(until);
        Choice { motion: state, mode, until }
    }
}

/// `span` after `time`. A root nearer than the clock can tell must still move time on.
#[inline]
fn later(time: f64, span: f64) -> f64 {
    if time + span > time { time + span } else { time.next_up() }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::VehicleClass;

    /// What a class with weak brakes chooses when closed up behind a paper car.
    fn choice_behind(leader_speed: f64, leader_acceleration: f64, speed: f64) -> Choice {
        let model = Model::paper();
        let class = VehicleClass { braking: 0.7, ..VehicleClass::paper() };
        let spacing = Spacing::between(&VehicleClass::paper(), &class);
        let motion = Motion {
            time: 1000.0,
            position: -100.0,
            speed: leader_speed,
            acceleration: leader_acceleration,
        };
        let state = Motion { position: -104.8, speed, acceleration: 0.0, ..motion };
        let mut driver =
            Driver::new(Limits { braking: class.braking, ..model.limits(0, 0) }, class.length);
        driver.choose(state, Some(Leader { motion, spacing: &spacing }), &Tuning::of(&model))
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
