//! What a search keeps of one run.

use junctura_engine::{CrossingRecord, Model, Sink, VehicleRecord};

/// The vehicles that arrived after the warm-up, with their crossings.
#[derive(Default)]
pub(crate) struct Trips {
    pub vehicles: Vec<VehicleRecord>,
    /// Each vehicle's are together, and in order. A lone junction has none.
    pub crossings: Vec<CrossingRecord>,
}

impl Sink for Trips {
    fn vehicle(&mut self, record: &VehicleRecord) {
        self.vehicles.push(record.clone());
    }

    fn crossing(&mut self, record: &CrossingRecord) {
        self.crossings.push(*record);
    }
}

/// A vehicle's passage of a junction, in a network or not.
pub(crate) struct Passage {
    pub vehicle: u64,
    pub junction: usize,
    pub movement: usize,
    pub line_time: f64,
    pub delay: f64,
}

impl Trips {
    pub fn drop_warmup(&mut self, warmup: f64) {
        self.vehicles.retain(|vehicle| vehicle.arrival_time >= warmup);
        self.vehicles.sort_unstable_by_key(|record| record.vehicle);
        let vehicles = &self.vehicles;
        let is_kept = |id| vehicles.binary_search_by_key(&id, |record| record.vehicle).is_ok();
        self.crossings.retain(|crossing| is_kept(crossing.vehicle));
    }

    pub fn arrival_time(&self, vehicle: u64) -> Option<f64> {
        let place = self.vehicles.binary_search_by_key(&vehicle, |record| record.vehicle).ok()?;
        Some(self.vehicles[place].arrival_time)
    }

    pub fn unfinished(&self) -> impl Iterator<Item = &VehicleRecord> {
        self.vehicles.iter().filter(|vehicle| vehicle.exit_time.is_none())
    }

    pub fn passages(&self, model: &Model) -> Vec<Passage> {
        let of_vehicle = |it: &VehicleRecord| {
            let (vehicle, movement) = (it.vehicle, it.movement);
            let (line_time, delay) = (it.approach_time?, it.delay?);
            Some(Passage { vehicle, junction: 0, movement, line_time, delay })
        };
        let of_crossing = |it: &CrossingRecord| {
            let CrossingRecord { vehicle, junction, movement, delay, .. } = *it;
            Passage { vehicle, junction, movement, line_time: it.approach_time, delay }
        };
        match model.network {
            Some(_) => self.crossings.iter().map(of_crossing).collect(),
            None => self.vehicles.iter().filter_map(of_vehicle).collect(),
        }
    }
}
