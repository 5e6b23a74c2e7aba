//! Hands the stored rows to the second audit, a run at a time.

use std::collections::{BTreeMap, HashMap, HashSet};

use junctura_audit::{Crossing, Finding, Model, Run, Segment, Sums, Vehicle, check, check_rows};
use junctura_engine::{SegmentRecord, Sink, StayRecord};
use serde::Deserialize;

use crate::error::{Result, StoreError};
use crate::parquet::Column;
use crate::store::Scan;
use crate::{Departure, Resimulator, RunKey, Stay, Store, Table};

const VEHICLE_COLUMNS: [&str; 29] = [
    "run",
    "vehicle",
    "branch",
    "lane",
    "turn",
    "class",
    "group",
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
    "stops",
    "waiting_time",
    "litres",
    "co2",
    "distance",
    "speed_factor",
    "reaction_time",
    "by_rule",
    "automated",
    "control_delay",
];
const CROSSING_COLUMNS: [&str; 13] = [
    "run",
    "vehicle",
    "junction",
    "path",
    "group",
    "by_rule",
    "approach_time",
    "approach_speed",
    "exit_time",
    "delay",
    "stops",
    "waiting_time",
    "control_delay",
];
// Format 1 has no `junction`, so that comes last.
const BUBBLE_COLUMNS: [&str; 3] = ["run", "bubble", "junction"];
const SCHEDULE_COLUMNS: [&str; 5] = ["run", "bubble", "window_start", "window_end", "junction"];
const SEGMENT_COLUMNS: [&str; 7] =
    ["run", "vehicle", "start_time", "end_time", "position", "speed", "acceleration"];

/// The contents of [`Store::MODELS_FILE`].
#[derive(Deserialize)]
struct Models {
    models: Vec<Model>,
    points: Vec<usize>,
    /// The point, the policy and the model of each policy that has a road of its own.
    #[serde(default)]
    own_roads: Vec<[usize; 3]>,
}

impl Models {
    fn of(&self, RunKey { point, policy, .. }: RunKey) -> Option<&Model> {
        let own = self.own_roads.iter().find(|own| own[..2] == [point, policy]);
        self.models.get(*own.map(|[.., model]| model).or(self.points.get(point))?)
    }
}

impl Store {
    /// The name, among the files given to [`Store::create`], of a JSON object that has each
    /// distinct model in `models`, and each sweep point's index into those in `points`.
    pub const MODELS_FILE: &str = "models.json";

    /// Checks every finished run with [`junctura_audit`], and visits each finding with its run.
    /// `resimulator` gives the segments, or the models, of a folder that does not store them.
    /// For results that may be of another model, [`Store::audit_and_compare`] tells more.
    ///
    /// # Errors
    /// If the tables cannot be read, or a run cannot be simulated again.
    pub fn audit(
        &self,
        resimulator: &dyn Resimulator,
        visit: impl FnMut(u64, Finding),
    ) -> Result<()> {
        self.audit_and_compare(resimulator, visit).map(drop)
    }

    /// As [`Store::audit`]. If the motion has to come from [new runs](Store::rerun), those are
    /// checked in full, and the stored rows by the rules that need no motion. It returns the runs
    /// that depart, whose stored motion has therefore not been checked.
    ///
    /// # Errors
    /// As for [`Store::audit`].
    pub fn audit_and_compare(
        &self,
        resimulator: &dyn Resimulator,
        mut visit: impl FnMut(u64, Finding),
    ) -> Result<Vec<Departure>> {
        self.check_runs(resimulator, &mut visit)?;
        let Some(new) = self.rerun(&self.finished(), resimulator)? else { return Ok(Vec::new()) };
        new.check_runs(resimulator, &mut |run, mut finding| {
            finding.detail += " (in the run as simulated again)";
            visit(run, finding);
        })?;
        Ok(new.departures().to_vec())
    }

    fn check_runs(
        &self,
        resimulator: &dyn Resimulator,
        visit: &mut dyn FnMut(u64, Finding),
    ) -> Result<()> {
        let stored_models = self.stored_models()?;
        let mut runs = self.scan(Table::Runs, &[], None)?;
        let mut vehicles = self.scan(Table::Vehicles, &VEHICLE_COLUMNS, None)?;
        let mut segments = self.scan(Table::Segments, &SEGMENT_COLUMNS, None)?;
        let mut stays = self.scan(Table::Stays, &[], None)?;
        let mut crossings = self.scan(Table::Crossings, &CROSSING_COLUMNS, None)?;
        let mut bubbles = self.scan(Table::Bubbles, &BUBBLE_COLUMNS, None)?;
        let mut schedules = self.scan(Table::Schedules, &SCHEDULE_COLUMNS, None)?;
        let check = if self.needs_rerun() { check_rows } else { check };
        // Every table has its runs in the same order.
        while let Some((number, mut run)) = next_run(&mut runs)? {
            let key = self.manifest().key(number);
            let key = key.ok_or_else(|| runs.damaged("its run numbers are wrong"))?;
            run.warmup = self.manifest().warmup_at(key.point);
            run.vehicles = vehicles_of(number, &mut vehicles)?;
            Motion { segments: run.segments, stays: run.stays } = if self.has_trajectories() {
                motion_of(number, &mut segments, &mut stays)?
            } else if self.needs_rerun() {
                Motion::default()
            } else {
                simulate(number, resimulator)?
            };
            let stored = stored_models.as_ref();
            let model = match stored.and_then(|all| all.of(key)) {
                Some(model) => model,
                None => &self.rebuilt_model(number, resimulator)?,
            };
            run.crossings = crossings_of(number, &mut crossings, model)?;
            run.windows = windows_of(number, &mut bubbles, &mut schedules, model)?;
            check(model, &run).into_iter().for_each(|found| visit(number, found));
        }
        for mut scan in [vehicles, segments, stays, crossings, bubbles, schedules] {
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
    while let Some(([_, number, branch, lane, turn, class, group, figures @ ..], row)) =
        scan.next_of(run)?
    {
        let mut vehicle = Vehicle::default();
        vehicle.vehicle = number.count(row).unwrap_or(u64::MAX);
        [vehicle.branch, vehicle.lane] =
            [branch, lane].map(|column| column.count(row).unwrap_or(u64::MAX) as usize);
        [vehicle.turn, vehicle.class] = [turn, class].map(|column| column.text(row).into());
        vehicle.group = group.count(row);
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
        add_later_columns(&mut vehicle, &later[9..], row);
        vehicles.push(vehicle);
    }
    Ok(vehicles)
}

/// Those from `stops` on, which format 1 does not have.
fn add_later_columns(vehicle: &mut Vehicle, columns: &[Column], row: usize) {
    let Some((figures, [speed_factor, reaction_time, by_rule, automated, control_delay @ ..])) =
        columns.split_first_chunk::<5>()
    else {
        return;
    };
    vehicle.control_delay = control_delay.first().and_then(|column| column.float(row));
    let sums = vehicle.sums.insert(Sums::default());
    [sums.stops, sums.waiting_time, sums.litres, sums.co2, sums.distance] =
        std::array::from_fn(|column| figures[column].number(row));
    (vehicle.speed_factor, vehicle.reaction_time) =
        (speed_factor.float(row), reaction_time.float(row));
    (vehicle.by_rule, vehicle.automated) = (by_rule.is_set(row), Some(automated.is_set(row)));
}

fn crossings_of(run: u64, scan: &mut Scan, model: &Model) -> Result<BTreeMap<u64, Vec<Crossing>>> {
    let junctions: HashMap<&str, usize> = model.junction_names().zip(0..).collect();
    let mut all = BTreeMap::<_, Vec<_>>::new();
    while let Some(([_, vehicle, junction, path, group, by_rule, figures @ ..], row)) =
        scan.next_of(run)?
    {
        let mut it = Crossing::default();
        it.junction = junctions.get(junction.text(row)).copied().unwrap_or(usize::MAX);
        (it.path, it.by_rule) = (path.index(row).unwrap_or(usize::MAX), by_rule.is_set(row));
        it.group = group.count(row);
        [it.approach_time, it.approach_speed, it.exit_time, it.delay, it.stops, it.waiting_time] =
            std::array::from_fn(|column| figures[column].number(row).unwrap_or(f64::NAN));
        it.control_delay = figures.get(6).map(|column| column.float(row).unwrap_or(f64::NAN));
        all.entry(vehicle.count(row).unwrap_or(u64::MAX)).or_default().push(it);
    }
    Ok(all)
}

/// Other groups may have windows too, but only a bubble's is a promise.
fn windows_of(
    run: u64,
    bubbles: &mut Scan,
    schedules: &mut Scan,
    model: &Model,
) -> Result<BTreeMap<(usize, u64), [f64; 2]>> {
    let junctions: HashMap<&str, usize> = model.junction_names().zip(0..).collect();
    let key = |bubble: &Column, junction: &[Column], row: usize| {
        let junction = junction.first().and_then(|names| junctions.get(names.text(row)));
        (junction.copied().unwrap_or(0), bubble.count(row).unwrap_or(u64::MAX))
    };
    let (mut formed, mut windows) = (HashSet::new(), BTreeMap::new());
    while let Some(([_, bubble, junction @ ..], row)) = bubbles.next_of(run)? {
        formed.insert(key(bubble, junction, row));
    }
    while let Some(([_, bubble, start, end, junction @ ..], row)) = schedules.next_of(run)? {
        let window = [start, end].map(|column| column.float(row).unwrap_or(f64::NAN));
        windows.insert(key(bubble, junction, row), window);
    }
    windows.retain(|bubble, _| formed.contains(bubble));
    Ok(windows)
}

fn motion_of(run: u64, segments: &mut Scan, stays: &mut Scan) -> Result<Motion> {
    let mut motion = Motion::default();
    while let Some(([_, vehicle, figures @ ..], row)) = segments.next_of(run)? {
        let figures = std::array::from_fn(|column| figures[column].float(row).unwrap_or(f64::NAN));
        motion.add_segment(vehicle.count(row).unwrap_or(u64::MAX), figures);
    }
    while let Some((columns, row)) = stays.next_of(run)? {
        if let Some((vehicle, stay)) = Stay::read(columns, row) {
            motion.add_stay(vehicle, stay);
        }
    }
    Ok(motion)
}

/// Only the motion is taken, so the rules hold the new simulation to the stored vehicles.
fn simulate(run: u64, resimulator: &dyn Resimulator) -> Result<Motion> {
    let mut motion = Motion::default();
    resimulator
        .simulate(run, None, &mut motion)
        .map_err(|cause| StoreError::Resimulation { run, cause })?;
    Ok(motion)
}

#[derive(Default)]
struct Motion {
    segments: BTreeMap<u64, Vec<Segment>>,
    stays: BTreeMap<u64, Vec<junctura_audit::Stay>>,
}

impl Motion {
    fn add_segment(&mut self, vehicle: u64, [start, end, position, speed, acceleration]: [f64; 5]) {
        let segment = Segment::new(start, end, position, speed, acceleration);
        self.segments.entry(vehicle).or_default().push(segment);
    }

    fn add_stay(&mut self, vehicle: u64, stay: Stay) {
        let mut row = junctura_audit::Stay::default();
        (row.link, row.rank, row.line) = (stay.link, stay.rank, stay.line);
        (row.start_time, row.end_time) = (stay.start_time, stay.end_time);
        (row.path, row.by_rule, row.managed) = (stay.movement, stay.by_rule, stay.managed);
        self.stays.entry(vehicle).or_default().push(row);
    }
}

impl Sink for Motion {
    fn segment(&mut self, record: &SegmentRecord) {
        let SegmentRecord { start_time, end_time, position, speed, acceleration, .. } = *record;
        self.add_segment(record.vehicle, [start_time, end_time, position, speed, acceleration]);
    }

    fn stay(&mut self, record: &StayRecord) {
        self.add_stay(record.vehicle, Stay::of(record));
    }
}
