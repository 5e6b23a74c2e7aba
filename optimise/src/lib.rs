//! Searches for better signal timings, policy options and driver keys, by running the simulation.
//!
//! `docs/guides/optimising.md` has the method. Each module uses only those before it:
//!
//! 1. `error`, `trips`, `observed`, `aim`, `request` and `journal`: what is asked, and how a run scores;
//! 2. `timing` and `space`: signals in one form, and what may change as a list of numbers;
//! 3. `trials`, `search`, `verdict` and `output`;
//! 4. `study`, which does them in turn.

mod aim;
mod error;
mod journal;
mod observed;
mod output;
mod request;
mod search;
mod space;
mod study;
mod timing;
mod trials;
mod trips;
mod verdict;

pub use aim::Aim;
pub use error::OptimiseError;
pub use journal::Journal;
pub use output::{OPTIMISED, Output};
pub use request::Request;
pub use search::{Progress, Watcher};
pub use space::Tuned;
pub use study::{Finding, Study};
pub use timing::{Mode, Phase, Signal, Timing, signals};
pub use verdict::Verdict;
