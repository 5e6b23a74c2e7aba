//! Reads a run's tables side by side, each only as far as the time that the audit has reached.

use junctura_audit::{Audit, Run, Vehicle};

use super::rows::{self, Junctions, figure, number};
use crate::error::Result;
use crate::parquet::Column;
use crate::store::Scan;
use crate::{Stay, Store, Table};

/// Rows are read until this many in a row are later than is wanted, so that one with a wrong time
/// does not hold back the rest.
const LOOK_AHEAD: usize = 1024;
/// The longest crosswalk at the slowest pace that a scenario allows, in s.
const LONGEST_WALK: f64 = 1500.0;

pub(super) struct Tables {
    vehicles: Scan,
    segments: Cursor,
    stays: Cursor,
    crossings: Cursor,
    bubbles: Cursor,
    schedules: Cursor,
    pedestrians: Cursor,
    calls: Cursor,
}

impl Tables {
    /// For one run, or for each in turn.
    pub fn open(store: &Store, run: Option<u64>) -> Result<Self> {
        let cursor = |table, columns: &[&str]| {
            store.scan(table, columns, run).map(|scan| Cursor { scan, reached: None })
        };
        Ok(Tables {
            vehicles: store.scan(Table::Vehicles, &rows::VEHICLE_COLUMNS, run)?,
            segments: cursor(Table::Segments, &rows::SEGMENT_COLUMNS)?,
            stays: cursor(Table::Stays, &[])?,
            crossings: cursor(Table::Crossings, &rows::CROSSING_COLUMNS)?,
            bubbles: cursor(Table::Bubbles, &rows::BUBBLE_COLUMNS)?,
            schedules: cursor(Table::Schedules, &rows::SCHEDULE_COLUMNS)?,
            pedestrians: cursor(Table::Pedestrians, &[])?,
            calls: cursor(Table::BusStops, &rows::CALL_COLUMNS)?,
        })
    }

    pub fn next_vehicle(&mut self, run: u64) -> Result<Option<Vehicle>> {
        Ok(self.vehicles.next_of(run)?.and_then(|(columns, row)| rows::vehicle(columns, row)))
    }

    /// Adds the segments, stays, calls and crossings of every trip that has ended by `until`, and some more.
    pub fn read_trips(
        &mut self,
        run: u64,
        until: f64,
        junctions: &Junctions<'_>,
        into: &mut Run,
    ) -> Result<()> {
        self.segments.read(run, until, |columns, row| {
            let (vehicle, segment) = rows::segment(columns, row)?;
            into.segments.entry(vehicle).or_default().push(segment);
            Some(segment.end_time)
        })?;
        self.stays.read(run, until, |columns, row| {
            let (vehicle, stay) = Stay::read(columns, row)?;
            into.stays.entry(vehicle).or_default().push(rows::stay(stay));
            Some(stay.end_time)
        })?;
        self.calls.read(run, until, |columns, row| {
            let [_, vehicle, arrival, departure] = columns else { return None };
            let times = [arrival, departure].map(|column| figure(column, row));
            into.calls.entry(number(vehicle, row)).or_default().push(times);
            Some(times[1])
        })?;
        self.crossings.read(run, until, |columns, row| {
            let (vehicle, crossing) = rows::crossing(columns, row, junctions)?;
            into.crossings.entry(vehicle).or_default().push(crossing);
            Some(crossing.exit_time)
        })
    }

    /// Adds the bubbles, windows and people up to `until`, and some more.
    pub fn read_windows(
        &mut self,
        run: u64,
        until: f64,
        junctions: &Junctions<'_>,
        audit: &mut Audit<'_>,
    ) -> Result<()> {
        // A person's row comes once they are across.
        self.pedestrians.read(run, until + LONGEST_WALK, |columns, row| {
            let person = rows::pedestrian(columns, row, junctions)?;
            audit.add_pedestrian(&person);
            person.end_time
        })?;
        self.bubbles.read(run, until, |columns, row| {
            let [_, time, bubble, junction @ ..] = columns else { return None };
            audit.add_bubble(rows::junction(junction, row, junctions), number(bubble, row));
            time.float(row)
        })?;
        self.schedules.read(run, until, |columns, row| {
            let [_, time, bubble, start, end, junction @ ..] = columns else { return None };
            let [time, start, end] = [time, start, end].map(|column| figure(column, row));
            let junction = rows::junction(junction, row, junctions);
            audit.add_window(junction, number(bubble, row), time, [start, end]);
            Some(time)
        })
    }

    /// Fails if any row is left once every run has been read.
    pub fn refuse_the_rest(self) -> Result<()> {
        let others = [
            self.segments,
            self.stays,
            self.crossings,
            self.bubbles,
            self.schedules,
            self.pedestrians,
            self.calls,
        ];
        for mut scan in [self.vehicles].into_iter().chain(others.map(|cursor| cursor.scan)) {
            if scan.next()?.is_some() {
                return Err(scan.damaged("it has rows that belong to no run"));
            }
        }
        Ok(())
    }
}

/// A table in which the rows of what has ended by some time come before all others.
struct Cursor {
    scan: Scan,
    /// The run of the last rows read, and the earliest of their times.
    reached: Option<(u64, f64)>,
}

impl Cursor {
    /// `take` gives each row's time.
    fn read(
        &mut self,
        run: u64,
        until: f64,
        mut take: impl FnMut(&[Column], usize) -> Option<f64>,
    ) -> Result<()> {
        while !self.reached.is_some_and(|(of, time)| of == run && time > until) {
            let mut earliest = f64::MAX;
            for _ in 0..LOOK_AHEAD {
                let Some((columns, row)) = self.scan.next_of(run)? else { return Ok(()) };
                earliest = take(columns, row).map_or(earliest, |time| earliest.min(time));
            }
            self.reached = Some((run, earliest));
        }
        Ok(())
    }
}
