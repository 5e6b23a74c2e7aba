//! Signals whose greens are chosen from outside, as in reinforcement learning.
//!
//! An [`Environment`] makes [`Episode`]s. At each step, every signal is asked for a phase, and
//! gives a [`Reading`] and a reward. Yellow, all-red and minimum green are not the agent's to
//! choose. [`Registry::with_agent`](crate::Registry::with_agent) makes a policy of the agent.
//!
//! ```
//! use junctura_experiment::steering::{Environment, Settings};
//! use junctura_scenarios::Scenario;
//!
//! let scenario = Scenario::parse("demand.duration = 100", &[])?;
//! let mut episode = Environment::new(scenario, &Settings::default())?.episode(7);
//! while !episode.is_over() {
//!     let next = (episode.readings()[0].phase + 1) % episode.readings()[0].phases;
//!     episode.step(&[next])?;
//! }
//! assert_eq!((episode.time(), episode.tally().violations.len()), (100.0, 0));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod environment;
mod episode;
#[doc(hidden)]
pub mod scene;
#[doc(hidden)]
pub mod scores;
mod settings;
mod signal;
mod staffing;
mod system;
mod tally;

pub use environment::Environment;
pub use episode::{Episode, StepError};
pub use junctura_signal::Sequencer;
pub use settings::Settings;
pub use signal::Signal;
pub use system::System;
pub use tally::Tally;

pub use crate::agent::{Override, Reading, Reward, Surroundings};
pub use crate::builtin::steered::sequencer;
