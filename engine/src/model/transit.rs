//! Bus stops, and the calls that a route makes at them.

use serde::{Deserialize, Serialize};

/// A place on a link where vehicles stop.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct BusStop {
    /// The name used in scenarios and results.
    pub name: String,
    /// The rank of its lane.
    pub rank: usize,
    /// Where the front of the first bus stands; 0 is the link's end.
    pub position: f64,
    /// How far back it runs from there, m. Every bus that stands within it is served.
    pub length: f64,
    /// Whether buses stand beside the lane, out of the way.
    pub is_bay: bool,
}

impl BusStop {
    /// A stop in the lane, for one bus at a time.
    pub fn new(name: String, rank: usize, position: f64) -> Self {
        BusStop { name, rank, position, length: 0.0, is_bay: false }
    }
}

/// One call of a route at a stop.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct StopCall {
    /// An index into [`Route::links`](crate::Route::links).
    pub leg: usize,
    /// An index into that link's [`stops`](crate::Link::stops).
    pub stop: usize,
    /// The least time that it stands there, s.
    pub dwell: f64,
    /// Its timetable: it leaves no sooner than this long after the trip's arrival, s.
    pub departure: Option<f64>,
}

impl StopCall {
    /// A call with no timetable.
    pub fn new(leg: usize, stop: usize, dwell: f64) -> Self {
        StopCall { leg, stop, dwell, departure: None }
    }
}
