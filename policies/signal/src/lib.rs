//! Fixed-time, actuated and max-pressure traffic signals.
//!
//! All three run the same [`Phases`] with the same [`Clearance`], and differ only in when a green
//! ends and which comes next.

mod actuated;
mod fixed;
mod lights;
mod max_pressure;
mod phases;
mod webster;

pub use actuated::Actuated;
pub use fixed::FixedTime;
pub use lights::Clearance;
pub use max_pressure::MaxPressure;
pub use phases::Phases;
pub use webster::Webster;

/// The greens, in s, that any signal accepts.
const GREENS: std::ops::RangeInclusive<f64> = 0.5..=600.0;
