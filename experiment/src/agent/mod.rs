//! A signal whose greens an agent chooses, and what the agent is told.

mod reading;
mod signal;

pub use reading::{Reading, Reward};
pub(crate) use signal::{Driven, Steered};
