//! Where people cross the road, and the people who do.

use serde::{Deserialize, Serialize};

use crate::Point;

/// A pedestrian crossing over one leg of a junction. It lies inside the stop lines.
///
/// People have right of way on it unless the policy [holds them](crate::Decisions::stop_walking).
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Crosswalk {
    /// The name used in scenarios and results, such as `east`.
    pub name: String,
    /// From kerb to kerb, m.
    pub length: f64,
    /// Its width, m. Motion does not depend on it.
    pub width: f64,
    /// Its ends on the ground, placed as the junction's paths are.
    pub ends: [Point; 2],
    /// Where each movement passes over it.
    pub zones: Vec<CrosswalkZone>,
    /// Nobody walks over it more slowly than this, m/s.
    pub least_speed: f64,
}

/// The stretch of a crosswalk that one movement passes over.
///
/// A vehicle is in it from when its front passes the start of `path` until its rear passes the end.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct CrosswalkZone {
    /// An index into [`Layout::movements`](crate::Layout::movements).
    pub movement: usize,
    /// Whether the movement passes it on leaving the junction, and not on entering.
    pub is_exit: bool,
    /// The start and end of the stretch of the path, in m past the stop line.
    pub path: [f64; 2],
    /// The start and end of the stretch of the crosswalk, in m from its first end.
    pub across: [f64; 2],
}

impl CrosswalkZone {
    /// A zone with these properties.
    pub fn new(movement: usize, is_exit: bool, path: [f64; 2], across: [f64; 2]) -> Self {
        CrosswalkZone { movement, is_exit, path, across }
    }
}

impl Crosswalk {
    /// The most that a junction may have.
    pub const MOST: usize = 64;

    /// A crosswalk with these properties, for people who walk at 0.9 m/s or more.
    pub fn new(
        name: String,
        length: f64,
        width: f64,
        ends: [Point; 2],
        zones: Vec<CrosswalkZone>,
    ) -> Self {
        Crosswalk { name, length, width, ends, zones, least_speed: 0.9 }
    }

    pub(super) fn is_valid(&self, movements: usize) -> bool {
        let is_stretch = |[from, to]: [f64; 2]| 0.0 <= from && from <= to && to.is_finite();
        let fits = |zone: &CrosswalkZone| {
            zone.movement < movements && is_stretch(zone.path) && is_stretch(zone.across)
        };
        [self.length, self.least_speed].iter().all(|it| it.is_finite() && *it > 0.0)
            && self.zones.iter().all(fits)
    }
}

/// A person who comes to a crosswalk, waits until they may go, and crosses at a steady speed.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Pedestrian {
    /// Their number, which no other in the run has.
    pub person: u64,
    /// When they come to the kerb.
    pub time: f64,
    /// An index into [`Network::junctions`](crate::Network::junctions); 0 by default.
    pub junction: usize,
    /// An index into that junction's [`Layout::crosswalks`](crate::Layout::crosswalks).
    pub crosswalk: usize,
    /// Whether they set off from its second end.
    pub is_reversed: bool,
    /// Their speed, m/s.
    pub speed: f64,
}

impl Pedestrian {
    /// One who sets off from a crosswalk's first end.
    pub fn new(person: u64, time: f64, crosswalk: usize, speed: f64) -> Self {
        Pedestrian { person, time, junction: 0, crosswalk, is_reversed: false, speed }
    }
}
