//! The people at a crosswalk, and when they are in its zones.

use crate::{Crosswalk, CrosswalkZone, Pedestrian};

/// Someone who has set off. They never stop, so all their times are known.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Walker {
    pub pedestrian: Pedestrian,
    pub start: f64,
}

impl Walker {
    /// When they reach the other kerb.
    pub fn end(&self, crosswalk: &Crosswalk) -> f64 {
        self.start + crosswalk.length / self.pedestrian.speed
    }

    /// When they enter a zone, and when they leave it.
    pub fn times_in(&self, zone: &CrosswalkZone, crosswalk: &Crosswalk) -> [f64; 2] {
        let [near, far] = zone.across;
        let distances = match self.pedestrian.is_reversed {
            true => [crosswalk.length - far, crosswalk.length - near],
            false => [near, far],
        };
        distances.map(|distance| self.start + distance / self.pedestrian.speed)
    }
}

#[derive(Clone, Debug)]
pub(crate) struct CrosswalkState {
    /// In the order they came.
    pub waiting: Vec<Pedestrian>,
    pub walking: Vec<Walker>,
    /// Only someone who would be across by this time may set off.
    pub across_by: f64,
    /// Whether someone may set off, and waits only for vehicles that are on their way.
    pub is_claimed: bool,
}

impl Default for CrosswalkState {
    fn default() -> Self {
        let (waiting, walking) = (Vec::new(), Vec::new());
        CrosswalkState { waiting, walking, across_by: f64::INFINITY, is_claimed: false }
    }
}
