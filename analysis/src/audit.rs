//! Hands the stored rows to the second audit, a run at a time.

use std::collections::BTreeMap;

use junctura_audit::{Finding, Model, Run, Segment, Vehicle};
use junctura_engine::{SegmentRecord, Sink};
use serde::Deserialize;

use crate::error::{Result, StoreError};
use crate::store::Scan;
use crate::{Resimulator, Store, Table};

const VEHICLE_COLUMNS: [&str; 18] = [
    "run",
    "vehicle",
    "branch",
    "lane",
    "turn",
    "class",
    "arrival_time",
    "arrival_position",
    "arrival_speed",
    "entry_time",
    "entry_speed",
    "approach_time",
    "approach_speed",
    "exit_time",
    "exit_speed",
    "delay",
    "fuel",
    "cost",
];
const SEGMENT_COLUMNS: [&str; 7] =
    ["run", "vehicle", "start_time", "end_time", "position", "speed", "acceleration"];

/// The contents of [`Store::MODELS_FILE`].
#[derive(Deserialize)]
struct Models {
    models: Vec<Model>,
    points: Vec<usize>,
}

impl Store {
    /// The name, among the files given to [`Store::create`], of a JSON object that has each
    /// distinct model in `models`, and each sweep point's index into those in `points`.
    pub const MODELS_FILE: &str = "models.json";

    /// Checks every finished run with [`junctura_audit`], and visits each finding with its run.
    /// `resimulator` gives the segments, or the models, of a folder that does not store them.
    ///
    /// # Errors
    /// If the tables cannot be read, or a run cannot be simulated again.
    pub fn audit(
        &self,
        resimulator: &dyn Resimulator,
        mut visit: impl FnMut(u64, Finding),
    ) -> Result<()> {
        let stored_models = self.stored_models()?;
        let mut runs = self.scan(Table::Runs, &[], None)?;
        let mut vehicles = self.scan(Table::Vehicles, &VEHICLE_COLUMNS, None)?;
        let mut segments = self.scan(Table::Segments, &SEGMENT_COLUMNS, None)?;
        // Every table has its runs in the same order.
        while let Some((number, mut run)) = next_run(&mut runs)? {
            let key = self.manifest().key(number);
            let point = key.ok_or_else(|| runs.damaged("its run numbers are wrong"))?.point;
            run.warmup = self.manifest().warmup_at(point);
            run.vehicles = vehicles_of(number, &mut vehicles)?;
            run.segments = if self.has_trajectories() {
                segments_of(number, &mut segments)?
            } else {
                simulate(number, resimulator)?
            };
            let stored = stored_models.as_ref();
            let model = match stored.and_then(|all| all.models.get(*all.points.get(point)?)) {
                Some(model) => model,
                None => &self.rebuilt_model(number, resimulator)?,
            };
            junctura_audit::check(model, &run).into_iter().for_each(|found| visit(number, found));
        }
        for mut scan in [vehicles, segments] {
            if scan.next()?.is_some() {
                return Err(scan.damaged("it has rows that belong to no run"));
            }
        }
        Ok(())
    }

    fn stored_models(&self) -> Result<Option<Models>> {
        let Some(bytes) = self.scenario_file(Self::MODELS_FILE)? else { return Ok(None) };
        serde_json::from_slice(&bytes).map_err(|error| {
            StoreError::damaged(&self.scenario_dir().join(Self::MODELS_FILE), error)
        })
    }

    fn rebuilt_model(&self, run: u64, resimulator: &dyn Resimulator) -> Result<Model> {
        serde_json::to_value(self.model(run, resimulator)?)
            .and_then(serde_json::from_value)
            .map_err(|error| StoreError::Resimulation { run, cause: error.to_string() })
    }
}

fn next_run(scan: &mut Scan) -> Result<Option<(u64, Run)>> {
    let names: Vec<String> = scan.names().map(String::from).collect();
    let Some((columns, row)) = scan.next()? else { return Ok(None) };
    let mut run = Run::default();
    run.totals = names.into_iter().zip(columns.iter().map(|column| column.number(row))).collect();
    run.end_time = run.totals["end_time"].unwrap_or(f64::NAN);
    Ok(Some((columns[0].count(row).unwrap_or(u64::MAX), run)))
}

/// A null where there must be a value becomes one that no rule accepts.
fn vehicles_of(run: u64, scan: &mut Scan) -> Result<Vec<Vehicle>> {
    let mut vehicles = Vec::new();
    while let Some(([_, number, branch, lane, turn, class, figures @ ..], row)) =
        scan.next_of(run)?
    {
        let mut vehicle = Vehicle::default();
        vehicle.vehicle = number.count(row).unwrap_or(u64::MAX);
        [vehicle.branch, vehicle.lane] =
            [branch, lane].map(|column| column.count(row).unwrap_or(u64::MAX) as usize);
        [vehicle.turn, vehicle.class] = [turn, class].map(|column| column.text(row).into());
        let (arrival, later) = figures.split_at(3);
        [vehicle.arrival_time, vehicle.arrival_position, vehicle.arrival_speed] =
            std::array::from_fn(|column| arrival[column].float(row).unwrap_or(f64::NAN));
        [
            vehicle.entry_time,
            vehicle.entry_speed,
            vehicle.approach_time,
            vehicle.approach_speed,
            vehicle.exit_time,
            vehicle.exit_speed,
            vehicle.delay,
            vehicle.fuel,
            vehicle.cost,
        ] = std::array::from_fn(|column| later[column].float(row));
        vehicles.push(vehicle);
    }
    Ok(vehicles)
}

fn segments_of(run: u64, scan: &mut Scan) -> Result<BTreeMap<u64, Vec<Segment>>> {
    let mut segments = Segments::default();
    while let Some(([_, vehicle, figures @ ..], row)) = scan.next_of(run)? {
        let figures = std::array::from_fn(|column| figures[column].float(row).unwrap_or(f64::NAN));
        segments.add(vehicle.count(row).unwrap_or(u64::MAX), figures);
    }
    Ok(segments.0)
}

/// Only the segments are taken, so the rules hold the new simulation to the stored vehicles.
fn simulate(run: u64, resimulator: &dyn Resimulator) -> Result<BTreeMap<u64, Vec<Segment>>> {
    let mut segments = Segments::default();
    resimulator
        .simulate(run, None, &mut segments)
        .map_err(|cause| StoreError::Resimulation { run, cause })?;
    Ok(segments.0)
}

#[derive(Default)]
struct Segments(BTreeMap<u64, Vec<Segment>>);

impl Segments {
    fn add(&mut self, vehicle: u64, [start, end, position, speed, acceleration]: [f64; 5]) {
        let segment = Segment::new(start, end, position, speed, acceleration);
        self.0.entry(vehicle).or_default().push(segment);
    }
}

impl Sink for Segments {
    fn segment(&mut self, record: &SegmentRecord) {
        let SegmentRecord { start_time, end_time, position, speed, acceleration, .. } = *record;
        self.add(record.vehicle, [start_time, end_time, position, speed, acceleration]);
    }
}
