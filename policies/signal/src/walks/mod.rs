//! Pedestrian signals: walk, clearance, push buttons, recall and a leading interval.

mod lights;
mod serving;
mod timing;

pub(crate) use lights::{Service, WalkLights};
pub(crate) use serving::{Crosswalks, members, walking_with};
pub use timing::WalkTiming;
