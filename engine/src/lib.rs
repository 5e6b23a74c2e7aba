//! Exact event-driven simulation of one intersection, with its safety audit.

mod error;
mod layout;
mod model;
mod record;

pub use error::SetupError;
pub use layout::{Branch, Footprint, Lane, Layout, Movement, MovementSet, Side, Turn, Zones};
pub use model::{Accuracy, Model, VehicleClass};
pub use record::{
    Mode, Note, Outcome, Records, SegmentRecord, Sink, VehicleId, VehicleRecord, Violation, ViolationKind,
};
