//! Tallapragada and Cortés's hierarchical-distributed coordination.
//!
//! At each tick, [`Hd`] groups new vehicles into bubbles with a [`Clusterer`], orders the bubbles
//! with a [`Scheduler`] under a [`FuelModel`], and gives every vehicle an appointment at the line.

mod bounds;
mod config;
mod paper;
mod policy;
mod schedule;
mod tight;

use bounds::LaneBounds;
pub use config::{Bound, Config, Freeze};
pub use junctura_clustering::Clusterer;
pub use policy::Hd;
pub use schedule::{
    BranchAndBound, DynamicProgram, FirstCome, FuelModel, LinearFuel, Problem, Request, Scheduler,
};
