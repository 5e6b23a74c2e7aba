//! An arrival, and what is gathered along its way.

use std::sync::Arc;

use super::{Call, Itinerary, Slot};
use crate::math::{Motion, Pick};
use crate::measure::free_flow::Passage;
use crate::{Limits, Model, Route, StopRecord, Temperament, VehicleId};

/// An arrival, with its defaults filled in.
#[derive(Clone, Debug)]
pub(crate) struct Trip {
    pub vehicle: VehicleId,
    pub itinerary: Itinerary,
    /// Its lane on its first link.
    pub lane: usize,
    pub class: usize,
    pub temperament: Temperament,
    pub time: f64,
    pub position: f64,
    pub speed: f64,
    /// The safety ratio it needs in order to enter.
    pub entry_ratio: f64,
    pub service: Option<Box<Service>>,
}

/// What a bus has besides.
#[derive(Clone, Debug)]
pub(crate) struct Service {
    pub route: Arc<Route>,
    /// The calls that it has begun. The last may end in the future.
    pub made: Vec<StopRecord>,
    /// Whether it has yet to end the last of those.
    pub is_dwelling: bool,
    /// While it is in a bay, the lane that it left.
    pub bay_of: Option<usize>,
}

impl Trip {
    /// Its state on arrival.
    pub fn start(&self) -> Motion {
        Motion { time: self.time, position: self.position, speed: self.speed, acceleration: 0.0 }
    }

    /// What it does at most, unless pressed, where the road allows these speeds, before a line and past it.
    pub fn limits(&self, model: &Model, before: f64, past: f64) -> Limits {
        let class = &model.classes[self.class];
        let (acceleration, braking) = model.usual_rates(class);
        Limits {
            top_speed: class.top_speed.lesser(before * self.temperament.speed),
            crossing_speed: class.top_speed.lesser(past * self.temperament.speed),
            acceleration,
            braking,
        }
    }
}

/// What is known of a vehicle that most events do not need.
#[derive(Clone)]
pub(crate) struct Journey {
    pub trip: Trip,
    /// The junctions that it has left.
    pub passages: Vec<Passage>,
    /// Those who wait for it to change.
    pub watchers: Vec<Slot>,
    pub call: Option<Box<Call>>,
    /// Time and speed.
    pub entry: Option<(f64, f64)>,
}

impl Journey {
    pub fn new(trip: Trip) -> Self {
        Journey { trip, passages: Vec::new(), watchers: Vec::new(), call: None, entry: None }
    }

    /// The same as a new one, with the memory of the last.
    pub fn begin(&mut self, trip: Trip) {
        (self.trip, self.call, self.entry) = (trip, None, None);
        self.passages.clear();
    }
}
