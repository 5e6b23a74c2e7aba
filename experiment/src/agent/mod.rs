//! A signal whose greens an agent chooses, and what the agent is told.

mod reading;
mod signal;
mod surroundings;

pub use reading::{Override, Reading, Reward};
pub(crate) use signal::{Driven, Steered};
pub(crate) use surroundings::Detectors;
pub use surroundings::Surroundings;
