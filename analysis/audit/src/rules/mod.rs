//! The rules, one to a file.

pub mod accounting;
pub mod calls;
pub mod conflicts;
pub mod continuity;
pub mod control_delay;
pub mod crossings;
pub mod crosswalks;
pub mod distance;
pub mod figures;
pub mod limits;
pub mod means;
mod percentile;
pub mod route;
pub mod windows;
