//! The allowances for rounding. The audit has its own.
//!
//! They are set by the clock: at [`MAX_TIME`] one step of an `f64` is 15 ns, in which a fast
//! vehicle moves half a micrometre.

/// The latest simulated time, about three years. Runs end by then.
pub const MAX_TIME: f64 = 1e8;

/// Positions this close, in m, are the same place: an event that lands on a boundary is on it.
pub(crate) const POSITION: f64 = 1e-6;

/// Speeds this close, in m/s, are the same speed, and one is snapped to the other.
pub(crate) const SPEED: f64 = 1e-6;

/// A follower whose speed is this close, in m/s, to that of its shadow is keeping pace with it.
pub(crate) const PACE: f64 = 1e-5;

/// A phase of a plan shorter than this, in s, is over.
pub(crate) const TIME: f64 = 1e-7;

/// A plan that is this near, in s, to a promised time keeps it.
pub(crate) const ON_TIME: f64 = 1e-5;

/// A change of speed or acceleration below this is recomputation noise, and starts no new segment.
pub(crate) const NOISE: f64 = 1e-10;

/// A wait for room ends when there is this much, in m, to spare, so that the check then passes.
pub(crate) const CLEARANCE: f64 = 1e-4;

/// A vehicle this near, in m, to having to brake for a line decides now whether to cross it.
pub(crate) const DECISION: f64 = 1e-3;

/// A wait shorter than this, in s, is none, and this much is left between two reserved windows.
pub(crate) const PAUSE: f64 = 1e-3;
