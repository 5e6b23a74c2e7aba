//! Delay by the person: on foot, and in vehicles by their occupancy.

use junctura_engine::{Model, PedestrianRecord, VehicleRecord};

use crate::parquet::Row;

/// Of all who arrive after the warm-up, each unfinished one up to the run's end.
#[derive(Default)]
pub(crate) struct PeopleStatistics {
    warmup: f64,
    /// How many there are, and their delay in all.
    on_foot: [f64; 2],
    riding: [f64; 2],
}

impl PeopleStatistics {
    pub fn new(warmup: f64) -> Self {
        PeopleStatistics { warmup, ..Self::default() }
    }

    pub fn add_pedestrian(&mut self, record: &PedestrianRecord) {
        if record.pedestrian.time >= self.warmup {
            self.on_foot = [self.on_foot[0] + 1.0, self.on_foot[1] + record.delay];
        }
    }

    pub fn add_vehicle(&mut self, record: &VehicleRecord, model: &Model) {
        let delay = record.delay.or(record.delay_so_far);
        if let Some(delay) = delay.filter(|_| record.arrival_time >= self.warmup) {
            let people = model.classes[record.class].occupancy;
            self.riding = [self.riding[0] + people, self.riding[1] + people * delay];
        }
    }

    /// Fills the runs table's columns for people.
    pub fn finish(&self, row: &mut Row<'_>) {
        let mean = |[count, delay]: [f64; 2]| (count > 0.0).then(|| delay / count);
        let everyone = [0, 1].map(|part| self.on_foot[part] + self.riding[part]);
        row.count(self.on_foot[0] as u64).float(mean(self.on_foot)).float(mean(everyone));
    }
}
