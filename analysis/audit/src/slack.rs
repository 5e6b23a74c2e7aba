//! How far past a rule a value may be before it counts: far above rounding on a clock that has run
//! for years, and far below anything physical.

/// m.
pub const POSITION: f64 = 1e-4;
/// m/s.
pub const SPEED: f64 = 1e-4;
/// m/s².
pub const ACCELERATION: f64 = 1e-8;
/// Of the time that two vehicles share the intersection, in s.
pub const OVERLAP: f64 = 1e-4;
/// Of a bubble's window, in s.
pub const WINDOW: f64 = 1e-4;
/// Of the safety ratio.
pub const RATIO: f64 = 1e-6;
/// Of a stored time, delay, fuel, cost or mean, in its own unit.
pub const FIGURE: f64 = 1e-6;
/// Of a long sum, as a share of it.
pub const SUM: f64 = 1e-9;
