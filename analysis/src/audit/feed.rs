//! Joins each of a run's vehicles to its motion, and gives them to the audit in parts.

use std::collections::{BTreeMap, HashSet};

use junctura_audit::{Audit, Finding, Model, Run, Segment, Vehicle};
use junctura_engine::{SegmentRecord, Sink, StayRecord, VehicleRecord};

use super::horizons::{Horizons, PART};
use super::rows::{self, Junctions};
use super::tables::Tables;
use crate::error::{Result, StoreError};
use crate::{Resimulator, Stay, Store};

/// Where segments and stays come from.
#[derive(Clone, Copy)]
pub(super) enum Motion<'a> {
    Stored,
    /// Only the motion is taken, so the rules hold the new simulation to the stored vehicles.
    Simulated(&'a dyn Resimulator),
    Unknown,
}

/// One run on its way to the audit.
pub(super) struct Feed<'a> {
    pub store: &'a Store,
    pub number: u64,
    /// Its totals.
    pub run: &'a Run,
    pub model: &'a Model,
    pub motion: Motion<'a>,
    pub horizons: Horizons,
}

impl Feed<'_> {
    pub fn check(&self, tables: &mut Tables, visit: &mut dyn FnMut(Finding)) -> Result<()> {
        let junctions: Junctions<'_> = self.model.junction_names().zip(0..).collect();
        let mut audit = Audit::new(self.model, self.run, !matches!(self.motion, Motion::Unknown));
        if !self.horizons.stragglers.is_empty() {
            let mut tables = Tables::open(self.store, Some(self.number))?;
            self.join(&mut tables, &junctions, true, &mut |_, part, _| {
                audit.add(part, f64::NEG_INFINITY).into_iter().for_each(&mut *visit);
                Ok(())
            })?;
        }
        let strays = self.join(tables, &junctions, false, &mut |tables, part, horizon| {
            tables.read_windows(self.number, horizon, &junctions, &mut audit)?;
            audit.add(part, horizon).into_iter().for_each(&mut *visit);
            Ok(())
        })?;
        tables.read_windows(self.number, f64::INFINITY, &junctions, &mut audit)?;
        audit.finish(strays).into_iter().for_each(visit);
        Ok(())
    }

    /// Goes through the run for its stragglers, or for the others. It returns the rows that belong
    /// to no vehicle.
    fn join(
        &self,
        tables: &mut Tables,
        junctions: &Junctions<'_>,
        takes_stragglers: bool,
        give: &mut Give<'_>,
    ) -> Result<Run> {
        let mut join = Join {
            feed: self,
            junctions,
            next: tables.next_vehicle(self.number)?,
            tables,
            takes_stragglers,
            give,
            rows: 0,
            pending: Run::default(),
            part: Run::default(),
            exited: HashSet::new(),
            error: None,
        };
        if let Motion::Simulated(resimulator) = self.motion {
            let failed = |cause| StoreError::Resimulation { run: self.number, cause };
            resimulator.simulate(self.number, None, &mut join).map_err(failed)?;
        }
        join.finish()
    }
}

/// Takes a part, and a time before which no later one has a vehicle on the road.
type Give<'a> = dyn FnMut(&mut Tables, Run, f64) -> Result<()> + 'a;

struct Join<'a, 'g> {
    feed: &'a Feed<'a>,
    junctions: &'a Junctions<'a>,
    tables: &'a mut Tables,
    takes_stragglers: bool,
    give: &'a mut Give<'g>,
    /// The row whose turn it is, and how many came before it.
    next: Option<Vehicle>,
    rows: usize,
    /// The segments, stays and crossings of vehicles whose rows are yet to come.
    pending: Run,
    part: Run,
    /// Those of them that have exited in the simulation.
    exited: HashSet<u64>,
    error: Option<StoreError>,
}

impl Join<'_, '_> {
    /// Takes the rows in order, for as long as their motion is complete.
    fn take_rows(&mut self, is_complete: fn(&mut HashSet<u64>, u64) -> bool) -> Result<()> {
        while let Some(row) = self.next.take_if(|row| is_complete(&mut self.exited, row.vehicle)) {
            self.take_row(row)?;
            self.next = self.tables.next_vehicle(self.feed.number)?;
            self.rows += 1;
            if self.rows.is_multiple_of(PART) && self.next.is_some() {
                let horizon = self.horizon();
                (self.give)(self.tables, std::mem::take(&mut self.part), horizon)?;
            }
        }
        Ok(())
    }

    fn take_row(&mut self, row: Vehicle) -> Result<()> {
        let (vehicle, pending) = (row.vehicle, &mut self.pending);
        let end = row.exit_time.unwrap_or(f64::INFINITY);
        self.tables.read_trips(self.feed.number, end, self.junctions, pending)?;
        let is_wanted = self.feed.horizons.stragglers.contains(&vehicle) == self.takes_stragglers;
        let mut unwanted = Run::default();
        let part = if is_wanted { &mut self.part } else { &mut unwanted };
        move_rows(vehicle, &mut pending.segments, &mut part.segments);
        move_rows(vehicle, &mut pending.stays, &mut part.stays);
        move_rows(vehicle, &mut pending.crossings, &mut part.crossings);
        move_rows(vehicle, &mut pending.calls, &mut part.calls);
        part.vehicles.push(row);
        Ok(())
    }

    /// The segments count too, since a stored entry may be wrong.
    fn horizon(&self) -> f64 {
        let horizons = &self.feed.horizons;
        let to_come =
            self.pending.segments.iter().filter(|(it, _)| !horizons.stragglers.contains(it));
        let entries = to_come.filter_map(|(_, segments)| Some(segments.first()?.start_time));
        entries.fold(horizons.after(self.rows), f64::min)
    }

    fn finish(mut self) -> Result<Run> {
        self.error.take().map_or(Ok(()), Err)?;
        self.take_rows(|_, _| true)?;
        self.tables.read_trips(
            self.feed.number,
            f64::INFINITY,
            self.junctions,
            &mut self.pending,
        )?;
        (self.give)(self.tables, self.part, f64::NEG_INFINITY)?;
        Ok(self.pending)
    }
}

fn move_rows<T>(vehicle: u64, from: &mut BTreeMap<u64, Vec<T>>, to: &mut BTreeMap<u64, Vec<T>>) {
    if let Some(rows) = from.remove(&vehicle) {
        to.entry(vehicle).or_default().extend(rows);
    }
}

impl Sink for Join<'_, '_> {
    fn segment(&mut self, record: &SegmentRecord) {
        if self.error.is_none() {
            let SegmentRecord { start_time, end_time, position, speed, acceleration, .. } = *record;
            let segment = Segment::new(start_time, end_time, position, speed, acceleration);
            self.pending.segments.entry(record.vehicle).or_default().push(segment);
        }
    }

    fn stay(&mut self, record: &StayRecord) {
        if self.error.is_none() {
            self.pending
                .stays
                .entry(record.vehicle)
                .or_default()
                .push(rows::stay(Stay::of(record)));
        }
    }

    /// A vehicle's last stay comes after its record, so its row waits for the next record.
    fn vehicle(&mut self, record: &VehicleRecord) {
        if self.error.is_none() && record.exit_time.is_some() {
            self.error = self.take_rows(|exited, vehicle| exited.remove(&vehicle)).err();
            self.exited.insert(record.vehicle);
        }
    }
}
