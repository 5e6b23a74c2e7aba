//! Those who go by the lights.

use junctura_engine::{Model, MovementSet, Vehicle};

/// A vehicle this near, in m, to its detector is on it.
const ROUNDING: f64 = 1e-3;

/// A vehicle that has no booking, and so goes by the lights.
#[derive(Clone, Copy)]
pub(super) struct User {
    pub vehicle: Vehicle,
    /// Those that it may take.
    pub movements: MovementSet,
    /// When it will reach its detector.
    pub call: f64,
    /// When it will decide to cross, be at the line, and have exited; infinite beyond the horizon.
    pub decision: f64,
    pub approach: f64,
    pub exit: f64,
}

impl User {
    /// `possible` has the movements of its lane.
    #[inline]
    pub fn of(vehicle: Vehicle, detector: f64, possible: MovementSet) -> Self {
        let movements = match vehicle.automated || vehicle.inside {
            true => [vehicle.movement].into_iter().collect(),
            false => possible,
        };
        let to_detector = (detector - ROUNDING - vehicle.position).max(0.0);
        let (call, never) = (vehicle.time + to_detector / vehicle.limits.top_speed, f64::INFINITY);
        User { vehicle, movements, call, decision: never, approach: never, exit: never }
    }

    /// The time from the line, or from where it is beyond that, to its exit.
    #[inline]
    pub fn crossing_time(&self, starts_from_rest: bool) -> f64 {
        let Vehicle { mut limits, position, speed, exit_position, .. } = self.vehicle;
        let flat_out = (speed * speed - 2.0 * limits.acceleration * position.min(0.0)).sqrt();
        let line_speed = if starts_from_rest { 0.0 } else { flat_out.min(limits.crossing_speed) };
        limits.top_speed = limits.crossing_speed;
        limits.fastest_approach((exit_position - position.max(0.0)).max(0.0), line_speed)
    }
}

/// The time from where a vehicle at full speed must decide to the line.
#[inline]
pub(super) fn deciding_time(vehicle: &Vehicle, model: &Model) -> f64 {
    let limits = vehicle.limits;
    let distance = model.coupling_ratio * limits.stopping_distance(limits.top_speed);
    limits.fastest_approach(distance, limits.top_speed)
}
