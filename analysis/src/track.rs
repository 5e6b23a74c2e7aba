//! Each vehicle's whole motion, from stored segments or from simulating its run again.

use std::collections::HashMap;
use std::ops::RangeInclusive;

use junctura_engine::{
    Model, MovementSet, SegmentRecord, Sink, StayRecord, VehicleId, VehicleRecord,
};

use crate::classes::class_of;
use crate::departure::SAME_TIME;
use crate::error::{Result, StoreError};
use crate::store::Scan;
use crate::{Stay, Store, Streets, Table, TextTable, Writer};

/// Rebuilds stored runs from the stored scenario, which this crate cannot read. Its errors are
/// shown to users.
pub trait Resimulator {
    /// The model that `run` used.
    fn model(&self, run: u64) -> Result<Model, String>;

    /// Simulates `run` again into `sink`, and finishes it. It may stop once past `until`.
    fn simulate(&self, run: u64, until: Option<f64>, sink: &mut dyn Sink) -> Result<(), String>;

    /// Simulates all of `run` again into `writer`, as when it was first stored. Only results of
    /// another model need this, and by default it fails.
    fn record(&self, run: u64, _writer: &mut Writer) -> Result<(), StoreError> {
        let cause = "another model made it, and this program cannot record it anew".into();
        Err(StoreError::Resimulation { run, cause })
    }

    /// The signs at each junction in `run`, for drawings. By default, none is known.
    fn signs(&self, _run: u64) -> Vec<Signs> {
        Vec::new()
    }

    /// The names of the streets in `run`. By default, none is known.
    fn streets(&self, _run: u64) -> Streets {
        Streets::default()
    }

    /// The timing of each signal in `run`, with the index of its junction. By default, none is known.
    fn timings(&self, _run: u64) -> Vec<(usize, TextTable)> {
        Vec::new()
    }

    /// The time of day at which every run starts, in seconds since midnight, if there is one.
    fn clock(&self) -> Option<f64> {
        None
    }

    /// What the scenario says of how it was made, such as what an import approximated.
    fn notes(&self) -> Vec<String> {
        Vec::new()
    }
}

/// The signs at a junction. Start from [`Signs::default`] and set the fields.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Signs {
    /// The movements that must stop at the line.
    pub stop: MovementSet,
    /// Those that give way without having to stop.
    pub give_way: MovementSet,
}

/// A stretch of constant acceleration.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
#[allow(missing_docs)]
pub struct Segment {
    pub start_time: f64,
    pub end_time: f64,
    pub position: f64,
    pub speed: f64,
    pub acceleration: f64,
    pub mode: String,
}

impl Segment {
    /// The position and speed at `time`.
    pub fn at(&self, time: f64) -> (f64, f64) {
        let elapsed = time - self.start_time;
        let speed = self.speed + self.acceleration * elapsed;
        (self.position + (self.speed + speed) / 2.0 * elapsed, speed.max(0.0))
    }
}

/// A vehicle that entered. Its fields are those of its [`VehicleRecord`], but in a network its
/// `movement` is 0, and its stays have its way.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
#[allow(missing_docs)]
pub struct Track {
    pub vehicle: VehicleId,
    pub movement: usize,
    pub class: usize,
    pub group: Option<u64>,
    pub arrival_time: f64,
    pub exit_time: Option<f64>,
    pub delay: Option<f64>,
    pub cost: Option<f64>,
    /// Those that touch the window asked for, in order. There is at least one.
    pub segments: Vec<Segment>,
    /// Its stays in the lanes that it took, in order; none if it cannot change lanes.
    pub stays: Vec<Stay>,
    /// Those that it gave up before it reached their lanes.
    pub(crate) withdrawn: Vec<Stay>,
    /// What the demand's source calls it, if anything.
    pub name: Option<String>,
    pub speed_factor: f64,
    /// The name of its bus line, if it has one.
    pub line: Option<String>,
}

impl Store {
    /// Visits every vehicle of `run` that is on the road during `window`, in the order they exit.
    /// Memory follows the vehicles on the road, and not the length of the run.
    ///
    /// # Errors
    /// If the run is not stored, cannot be read, or comes out otherwise when simulated again.
    /// That is to be expected of results of another model, so ask [`Store::rerun`] first.
    pub fn tracks(
        &self,
        run: u64,
        window: RangeInclusive<f64>,
        resimulator: &dyn Resimulator,
        mut visit: impl FnMut(Track),
    ) -> Result<()> {
        self.try_tracks(run, window, resimulator, &mut |track, _| {
            visit(track);
            Ok(())
        })
    }

    /// As [`Store::tracks`]. `visit` is also given a time before which no later track starts.
    pub(crate) fn try_tracks(
        &self,
        run: u64,
        window: RangeInclusive<f64>,
        resimulator: &dyn Resimulator,
        visit: &mut dyn FnMut(Track, f64) -> Result<()>,
    ) -> Result<()> {
        let until = Some(*window.end()).filter(|end| end.is_finite());
        let mut assembly = Assembly {
            run,
            trips: self.scan(Table::Vehicles, &TRIP_COLUMNS, Some(run))?,
            horizons: self.horizons(run)?,
            model: self.model(run, resimulator)?,
            window,
            trips_read: 0,
            pending: HashMap::new(),
            stays: HashMap::new(),
            stored_stays: self.scan(Table::Stays, &[], Some(run))?,
            visit,
            exited: None,
            error: None,
        };
        if self.has_trajectories() {
            return assembly.read(self.scan(Table::Segments, &[], Some(run))?);
        }
        resimulator
            .simulate(run, until, &mut assembly)
            .map_err(|cause| StoreError::Resimulation { run, cause })?;
        assembly.finish()
    }

    pub(crate) fn model(&self, run: u64, resimulator: &dyn Resimulator) -> Result<Model> {
        self.require(run)?;
        resimulator.model(run).map_err(|cause| StoreError::Resimulation { run, cause })
    }

    /// For each block of the run's vehicles, the earliest entry in it or in any later block.
    fn horizons(&self, run: u64) -> Result<Vec<f64>> {
        let (mut horizons, mut row) = (Vec::new(), 0);
        self.numbers(Table::Vehicles, run, ["entry_time"], |[entry]| {
            horizons.resize(row / BLOCK + 1, f64::INFINITY);
            horizons[row / BLOCK] = entry.unwrap_or(f64::INFINITY).min(horizons[row / BLOCK]);
            row += 1;
        })?;
        (1..horizons.len())
            .rev()
            .for_each(|block| horizons[block - 1] = horizons[block].min(horizons[block - 1]));
        Ok(horizons)
    }
}

const BLOCK: usize = 64;
const TRIP_COLUMNS: [&str; 13] = [
    "vehicle",
    "lane",
    "turn",
    "class",
    "group",
    "arrival_time",
    "exit_time",
    "delay",
    "cost",
    "name",
    "speed_factor",
    "automated",
    "line",
];

/// Joins segments to the stored vehicles. Both come in the order they ended.
struct Assembly<'a> {
    run: u64,
    model: Model,
    window: RangeInclusive<f64>,
    trips: Scan,
    trips_read: usize,
    horizons: Vec<f64>,
    /// For each vehicle not yet visited, how far its segments have come, and those in the window.
    pending: HashMap<VehicleId, (f64, Vec<Segment>)>,
    stays: HashMap<VehicleId, Vec<Stay>>,
    stored_stays: Scan,
    visit: &'a mut dyn FnMut(Track, f64) -> Result<()>,
    /// In a simulation, the vehicle that exited last. Its last stays are yet to come.
    exited: Option<Track>,
    error: Option<StoreError>,
}

impl Assembly<'_> {
    fn read(mut self, mut segments: Scan) -> Result<()> {
        while self.horizon() <= *self.window.end() {
            let Some(trip) = self.next_trip()? else { break };
            let end = trip.exit_time.map_or(f64::INFINITY, |time| time - SAME_TIME);
            while self.pending.get(&trip.vehicle).is_none_or(|&(reached, _)| reached < end) {
                let Some(([_, vehicle, numbers @ .., mode], row)) = segments.next()? else { break };
                let numbers =
                    std::array::from_fn(|column| numbers[column].float(row).unwrap_or_default());
                self.add(vehicle.count(row).unwrap_or_default(), numbers, mode.text(row));
            }
            self.read_stays(trip.exit_time.unwrap_or(f64::INFINITY) + SAME_TIME)?;
            self.hand_on(trip)?;
        }
        Ok(())
    }

    /// Takes in the stored stays that end by `time`, and one more.
    fn read_stays(&mut self, time: f64) -> Result<()> {
        while let Some((columns, row)) = self.stored_stays.next()? {
            let Some((vehicle, stay)) = Stay::read(columns, row) else { continue };
            self.stays.entry(vehicle).or_default().push(stay);
            if stay.end_time > time {
                break;
            }
        }
        Ok(())
    }

    fn finish(mut self) -> Result<()> {
        self.error.take().map_or(Ok(()), Err)?;
        self.exited.take().map_or(Ok(()), |trip| self.hand_on(trip))?;
        while !self.pending.is_empty() {
            let trip = self.next_trip()?.ok_or_else(|| self.mismatch())?;
            self.hand_on(trip)?;
        }
        Ok(())
    }

    fn horizon(&self) -> f64 {
        self.horizons.get(self.trips_read / BLOCK).copied().unwrap_or(f64::INFINITY)
    }

    fn add(
        &mut self,
        vehicle: VehicleId,
        [start_time, end_time, position, speed, acceleration]: [f64; 5],
        mode: &str,
    ) {
        let (reached, segments) = self.pending.entry(vehicle).or_default();
        *reached = end_time;
        if start_time <= *self.window.end() && end_time >= *self.window.start() {
            segments.push(Segment {
                start_time,
                end_time,
                position,
                speed,
                acceleration,
                mode: mode.into(),
            });
        }
    }

    fn next_trip(&mut self) -> Result<Option<Track>> {
        let Some((
            [vehicle, lane, turn, class, group, arrival, exit, delay, cost, added @ ..],
            row,
        )) = self.trips.next()?
        else {
            return Ok(None);
        };
        self.trips_read += 1;
        let mut movements = self.model.layout.movements().iter();
        let movement = movements.position(|m| {
            Some(m.lane as u64) == lane.count(row) && m.turn.name() == turn.text(row)
        });
        let movement = if self.model.is_one_junction() { movement } else { Some(0) };
        let class = class_of(&self.model, class, added.get(2), row);
        let (Some(movement), Some(class)) = (movement, class) else {
            return Err(self
                .trips
                .damaged("a vehicle's lane, turn or class is not in the scenario"));
        };
        let words =
            |nth: usize| Some(added.get(nth)?.text(row).to_owned()).filter(|it| !it.is_empty());
        Ok(Some(Track {
            line: words(3),
            vehicle: vehicle.count(row).unwrap_or_default(),
            movement,
            class,
            group: group.count(row),
            arrival_time: arrival.float(row).unwrap_or_default(),
            exit_time: exit.float(row),
            delay: delay.float(row),
            cost: cost.float(row),
            segments: Vec::new(),
            stays: Vec::new(),
            withdrawn: Vec::new(),
            name: words(0),
            speed_factor: added.get(1).and_then(|factor| factor.float(row)).unwrap_or(1.0),
        }))
    }

    fn hand_on(&mut self, trip: Track) -> Result<()> {
        let (segments, horizon) =
            (self.pending.remove(&trip.vehicle).unwrap_or_default().1, self.horizon());
        let mut stays = self.stays.remove(&trip.vehicle).unwrap_or_default();
        if segments.is_empty() {
            return Ok(());
        }
        stays.sort_by(|a, b| a.start_time.total_cmp(&b.start_time).then(a.line.total_cmp(&b.line)));
        let (withdrawn, stays) = stays.iter().partition(|stay| stay.is_withdrawn(&stays));
        (self.visit)(Track { segments, stays, withdrawn, ..trip }, horizon)
    }

    fn exit(&mut self, vehicle: VehicleId, time: f64) -> Result<()> {
        let agrees = |trip: &Track| {
            trip.vehicle == vehicle && trip.exit_time.is_some_and(|t| (t - time).abs() <= SAME_TIME)
        };
        self.exited.take().map_or(Ok(()), |trip| self.hand_on(trip))?;
        self.exited = Some(self.next_trip()?.filter(agrees).ok_or_else(|| self.mismatch())?);
        Ok(())
    }

    fn mismatch(&self) -> StoreError {
        let cause =
            "it does not match the stored vehicles, so the model, the policy or the stored \
                     scenario has changed"
                .into();
        StoreError::Resimulation { run: self.run, cause }
    }
}

impl Sink for Assembly<'_> {
    fn segment(&mut self, record: &SegmentRecord) {
        if self.error.is_none() {
            let numbers = [
                record.start_time,
                record.end_time,
                record.position,
                record.speed,
                record.acceleration,
            ];
            self.add(record.vehicle, numbers, record.mode.name());
        }
    }

    fn stay(&mut self, record: &StayRecord) {
        self.stays.entry(record.vehicle).or_default().push(Stay::of(record));
    }

    fn vehicle(&mut self, record: &VehicleRecord) {
        if let (Some(time), None) = (record.exit_time, &self.error) {
            self.error = self.exit(record.vehicle, time).err();
        }
    }
}
