//! Safe following of the virtual vehicle that stands one length past a stopping point.
//!
//! Behind a standing leader the paper's law is a constant deceleration, so this is exact.

use super::{Body, Tuning};
use crate::math::Motion;
use crate::math::Pick;
use crate::math::Quadratic;
use crate::math::tolerance;

pub(super) struct Barrier {
    /// Where the front bumper must not pass.
    pub position: f64,
    pub vehicle_length: f64,
    pub braking: f64,
    pub coupling_ratio: f64,
}

impl Barrier {
    /// The highest acceleration allowed, if the vehicle is coupled to the barrier.
    pub fn cap(&self, state: &Motion) -> Option<f64> {
        (self.margin(state).value <= tolerance::POSITION).then(|| {
            if state.speed == 0.0 {
                return 0.0;
            }
            let gap = self.position + self.vehicle_length - state.position;
            let safe = self.vehicle_length + state.speed * state.speed / (2.0 * self.braking);
            -self.braking * safe / gap.greater(safe)
        })
    }

    /// The same for a driver who has braking in reserve, and needs it if told late to stop.
    pub fn firm_cap(&self, state: &Motion) -> Option<f64> {
        let cap = self.cap(state)?;
        let (squared, room) = (state.speed * state.speed, self.position - state.position);
        let would_overrun = squared > -2.0 * cap * room && state.speed > 0.0;
        Some(if would_overrun { -0.5 * squared / room.greater(0.0) } else { cap })
    }

    /// Whether the vehicle is coupled to the barrier, or all but.
    pub fn is_near(&self, state: &Motion) -> bool {
        self.margin(state).value <= tolerance::DECISION
    }

    /// How long an uncoupled vehicle stays so.
    pub fn time_to_couple(&self, state: &Motion) -> f64 {
        self.margin(state).first_fall()
    }

    fn margin(&self, state: &Motion) -> Quadratic {
        let safe = Quadratic::square(state.speed, state.acceleration) * (0.5 / self.braking)
            + self.vehicle_length;
        (state.path() + safe * self.coupling_ratio) * -1.0 + (self.position + self.vehicle_length)
    }
}

impl Body {
    /// How long it is until a vehicle in `state` must brake for a line at 0.
    pub fn time_to_brake(&self, state: &Motion, tuning: &Tuning) -> f64 {
        let (vehicle_length, coupling_ratio) = (self.length, tuning.coupling_ratio);
        let line = Barrier { position: 0.0, vehicle_length, braking: self.braking, coupling_ratio };
        if line.is_near(state) { 0.0 } else { line.time_to_couple(state) }
    }
}
