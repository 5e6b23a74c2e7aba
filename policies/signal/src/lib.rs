//! Fixed-time, actuated, max-pressure and ring-and-barrier traffic signals.
//!
//! [`Program::fixed_time`], [`Actuated`] and [`MaxPressure`] run the [`Phases`] of a [`Sequencer`],
//! and differ only in when a green ends and which comes next. Its lights keep to the clock and let
//! turns give way, as those of any [`Program`] and of [`Nema`] do. Given a [`Clearance`] instead, as
//! in the paper's [`FixedTime`], each green waits for the intersection to empty. [`Hybrid`] adds
//! bookings for automated vehicles to [`Actuated`]. Lights that keep to the clock show people a
//! walk, by a [`WalkTiming`].

mod actuated;
mod aspects;
mod clearance;
mod detectors;
mod fixed;
mod heads;
mod hybrid;
mod max_pressure;
mod nema;
mod phases;
mod program;
mod sequencer;
mod shared;
mod timetable;
mod timing;
mod transit;
mod walks;
mod webster;

pub use actuated::{Actuated, Recall};
pub use aspects::Aspects;
pub use clearance::Clearance;
pub use fixed::FixedTime;
pub use hybrid::Hybrid;
pub use max_pressure::MaxPressure;
pub use nema::{Coordination, Nema, NemaPhase, NemaSettings, Reference};
pub use phases::Phases;
pub use program::Program;
pub use sequencer::{Phasing, Sequencer};
pub use timetable::{Stage, Timetable};
pub use timing::Timing;
pub use transit::TransitPriority;
pub use walks::WalkTiming;
pub use webster::Webster;

use std::ops::RangeInclusive;

/// The greens, in s, that any signal accepts.
const GREENS: RangeInclusive<f64> = 0.5..=600.0;
/// The yellows and all-reds, in s. Published plans leave a junction with no green for minutes.
const CLEARANCES: RangeInclusive<f64> = 0.0..=3600.0;
/// The cycles, in s.
const CYCLES: RangeInclusive<f64> = 1.0..=7200.0;
/// The offsets, in s: a year either way, which leaves the clock its precision.
const OFFSETS: RangeInclusive<f64> = -3.2e7..=3.2e7;
/// The yellow, in s, of a signal that keeps to the clock and is given none.
const USUAL_YELLOW: f64 = 3.0;
/// Times that differ by less than this, in s, differ only by rounding.
const ROUNDING: f64 = 1e-6;
