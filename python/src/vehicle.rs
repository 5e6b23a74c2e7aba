//! A vehicle, as a policy sees it.

use junctura::engine;
use pyo3::prelude::*;

/// A vehicle as it was at one instant. It may be kept, to name the vehicle later. Units are SI.
#[pyclass(frozen, module = "junctura")]
pub struct Vehicle(pub engine::Vehicle);

/// Declares the methods of [`Vehicle`] that read one of its fields.
macro_rules! vehicle_methods {
    ($($(#[$doc:meta])* $name:ident: $type:ty = $($field:ident).+,)*) => {
        #[pymethods]
        impl Vehicle {
            $($(#[$doc])* #[getter] fn $name(&self) -> $type { self.0.$($field).+ })*

            /// Whether full braking would stop it at or before the line.
            fn can_stop(&self) -> bool {
                self.0.can_stop()
            }

            /// The earliest time it could reach the line, if it were alone.
            fn earliest_approach(&self) -> f64 {
                self.0.earliest_approach()
            }

            fn __repr__(&self) -> String {
                let engine::Vehicle { id, lane, position, speed, .. } = self.0;
                format!("Vehicle(id={id}, lane={lane}, position={position:.2}, speed={speed:.2})")
            }

            fn __deepcopy__(&self, _memo: Py<PyAny>) -> Self {
                Vehicle(self.0)
            }
        }
    };
}

vehicle_methods! {
    /// Its number in the results.
    id: u64 = id,
    /// An index into `layout.lanes`.
    lane: usize = lane,
    /// An index into `layout.movements`.
    movement: usize = movement,
    /// Whether it is waiting to change to another lane.
    must_change_lanes: bool = must_change_lanes,
    /// An index into `model.classes`.
    vehicle_class: usize = class,
    /// The instant described.
    time: f64 = time,
    /// Its front bumper; the stop line is 0.
    position: f64 = position,
    /// Its speed.
    speed: f64 = speed,
    /// Whether it has crossed the line.
    inside: bool = inside,
    /// Whether it is known to be automated.
    automated: bool = automated,
    /// Whether it has decided to cross, under a rule or a booking, or is past the line.
    is_committed: bool = is_committed,
    /// When it came to the branch.
    arrival_time: f64 = arrival_time,
    /// How fast it came.
    arrival_speed: f64 = arrival_speed,
    /// The position at which it exits.
    exit_position: f64 = exit_position,
    /// Its limit before the line.
    top_speed: f64 = limits.top_speed,
    /// Its limit past the line.
    crossing_speed: f64 = limits.crossing_speed,
    /// Its full acceleration.
    acceleration: f64 = limits.acceleration,
    /// Its full braking, as a positive number.
    braking: f64 = limits.braking,
}
