//! Presence detectors that end at the stop line, one to a lane.

use junctura_engine::{Decisions, Event, Lane, Model, MovementSet, Vehicle, VehicleId, View};

#[derive(Clone, Debug)]
pub(crate) struct Detectors {
    /// Where each lane's detector begins.
    pub starts: Vec<f64>,
    /// For each movement, its vehicles that are on a detector.
    present: Vec<Vec<VehicleId>>,
    occupied: MovementSet,
    /// For each movement, when a vehicle last left its detector.
    vacated: Vec<f64>,
    /// Each lane that has several movements, with those.
    shared_lanes: Vec<(usize, MovementSet)>,
}

impl Detectors {
    /// `length` is given each lane and its index.
    pub fn new(model: &Model, length: impl Fn(usize, &Lane) -> f64) -> Self {
        // However short it is, a detector must reach the place where the first vehicle waits.
        let longest = model.classes.iter().map(|class| class.length).fold(0.0, f64::max);
        let start = |(index, lane)| -length(index, lane).max(model.coupling_ratio * longest);
        let movements = model.layout.movements().len();
        let lanes = (0..model.layout.lanes().len()).map(|it| (it, model.layout.movements_from(it)));
        Detectors {
            shared_lanes: lanes.filter(|(_, own)| own.iter().nth(1).is_some()).collect(),
            starts: model.layout.lanes().iter().enumerate().map(start).collect(),
            present: vec![Vec::new(); movements],
            occupied: MovementSet::EMPTY,
            vacated: vec![f64::NEG_INFINITY; movements],
        }
    }

    /// The movements with a vehicle on a detector.
    pub fn occupied(&self) -> MovementSet {
        self.occupied
    }

    /// The movements whose `green` is of no use, since the first vehicle in their lane has red.
    pub fn stuck(&self, green: MovementSet, view: &View<'_>) -> MovementSet {
        let mut stuck = MovementSet::EMPTY;
        for &(lane, own) in &self.shared_lanes {
            let (served, unserved) = (own.intersection(green), own.without(green));
            let first = || view.lane(lane).find(|vehicle| !vehicle.inside);
            if !served.is_empty()
                && !unserved.is_empty()
                && first().is_some_and(|vehicle| unserved.contains(vehicle.movement))
            {
                stuck = stuck.union(served);
            }
        }
        stuck
    }

    /// When the last vehicle of `movements` left its detector; infinity if one is still there.
    pub fn empty_since(&self, movements: MovementSet) -> f64 {
        if !self.occupied.intersection(movements).is_empty() {
            return f64::INFINITY;
        }
        movements.iter().map(|movement| self.vacated[movement]).fold(f64::NEG_INFINITY, f64::max)
    }

    /// Keeps count, and says whether the event was one for detectors.
    #[inline]
    pub fn on_event(&mut self, event: Event<'_>, decisions: &mut Decisions) -> bool {
        match event {
            Event::Start => {
                for (lane, &start) in self.starts.iter().enumerate() {
                    decisions.detect_at(lane, start);
                }
            }
            Event::Detected(vehicle) if !vehicle.must_change_lanes => {
                self.present[vehicle.movement].push(vehicle.id);
                self.occupied = self.occupied.union([vehicle.movement].into_iter().collect());
            }
            Event::Approached(vehicle) | Event::Withdrawn(vehicle) => self.remove(vehicle),
            _ => return false,
        }
        true
    }

    fn remove(&mut self, vehicle: &Vehicle) {
        let present = &mut self.present[vehicle.movement];
        let Some(index) = present.iter().position(|&id| id == vehicle.id) else { return };
        present.swap_remove(index);
        self.vacated[vehicle.movement] = vehicle.time;
        if present.is_empty() {
            self.occupied = self.occupied.without([vehicle.movement].into_iter().collect());
        }
    }
}
