//! Turns a run's records into rows.

use junctura_engine::{
    Model, MovementSet, Note, Outcome, SegmentRecord, Sink, VehicleRecord, Violation,
};
use serde_json::Value;

use super::Writer;
use crate::error::{Result, StoreError};
use crate::movement_names::movement_names;
use crate::parquet::{Cell, Kind, Row};
use crate::statistics::RunStatistics;
use crate::{Table, value_text};

/// Takes one run's records. Nothing of the run is kept unless [`RunSink::finish`] is called.
pub struct RunSink<'a> {
    writer: &'a mut Writer,
    run: u64,
    model: &'a Model,
    trajectories: bool,
    statistics: RunStatistics,
    /// The names of the sets of movements that lights have shown, since a signal repeats a few.
    light_names: Vec<(MovementSet, String)>,
}

impl<'a> RunSink<'a> {
    pub(super) fn new(writer: &'a mut Writer, run: u64, model: &'a Model) -> Self {
        let contents = &writer.shared.contents;
        let warmup =
            contents.manifest.key(run).map_or(0.0, |key| contents.manifest.warmup_at(key.point));
        let (trajectories, statistics) = (contents.trajectories, RunStatistics::new(warmup));
        RunSink { writer, run, model, trajectories, statistics, light_names: Vec::new() }
    }

    /// Whether a write has failed, so that going on is useless. [`RunSink::finish`] or
    /// [`Writer::close`] gives the error.
    #[inline]
    pub fn has_failed(&self) -> bool {
        self.writer.has_failed()
    }

    /// Ends the run, and commits its batch if that is due.
    ///
    /// # Errors
    /// If a write has failed, which loses the batch, or the manifest has no such run.
    pub fn finish(self, outcome: &Outcome) -> Result<()> {
        let shared = std::sync::Arc::clone(&self.writer.shared);
        let (manifest, run) = (&shared.contents.manifest, self.run);
        let key = manifest
            .key(run)
            .ok_or_else(|| StoreError::Request(format!("the experiment has no run {run}")))?;
        self.writer.add_row(Table::Runs, |row| {
            row.count(run)
                .text(&manifest.policies[key.policy])
                .count(key.replication)
                .count(key.point as u64);
            manifest.points[key.point].iter().for_each(|value| put_swept(row, value));
            self.statistics.finish(outcome, self.model, manifest.shared_arrivals, row);
        });
        self.writer.end_run(run)
    }

    fn branch(&self, lane: usize) -> Option<u64> {
        self.model.layout.lanes().get(lane).map(|lane| lane.branch.number().into())
    }

    fn light_name(&mut self, movements: MovementSet) -> usize {
        self.light_names.iter().position(|(known, _)| *known == movements).unwrap_or_else(|| {
            self.light_names.push((movements, movement_names(&self.model.layout, movements)));
            self.light_names.len() - 1
        })
    }
}

fn put_swept(row: &mut Row<'_>, value: &Value) {
    match row.next_kind() {
        Some(Kind::Int) => row.cell(value.as_i64().map_or(Cell::Null, Cell::Int)),
        Some(Kind::Float) => row.float(value.as_f64()),
        Some(Kind::Flag) => row.cell(value.as_bool().map_or(Cell::Null, Cell::Flag)),
        _ => row.text(&value_text(value)),
    };
}

impl Sink for RunSink<'_> {
    fn vehicle(&mut self, record: &VehicleRecord) {
        self.statistics.add(record, self.model);
        self.writer.add_row(Table::Vehicles, |row| {
            row.count(self.run)
                .count(record.vehicle)
                .count(u64::from(record.branch.number()))
                .text(record.turn.name())
                .count(record.lane as u64)
                .text(&self.model.classes[record.class].name)
                .count(record.group)
                .float(record.arrival_time)
                .float(record.arrival_position)
                .float(record.arrival_speed)
                .float(record.entry_time)
                .float(record.entry_speed)
                .float(record.approach_time)
                .float(record.approach_speed)
                .float(record.exit_time)
                .float(record.exit_speed)
                .float(record.delay)
                .float(record.fuel)
                .float(record.cost);
        });
    }

    fn segment(&mut self, record: &SegmentRecord) {
        if self.trajectories {
            self.writer.add_row(Table::Segments, |row| {
                row.count(self.run)
                    .count(record.vehicle)
                    .float(record.start_time)
                    .float(record.end_time);
                row.float(record.position)
                    .float(record.speed)
                    .float(record.acceleration)
                    .text(record.mode.name());
            });
        }
    }

    fn violation(&mut self, violation: &Violation) {
        self.writer.add_row(Table::Violations, |row| {
            row.count(self.run).float(violation.time).text(violation.kind.name());
            row.count(violation.vehicle).count(violation.other).text(&violation.detail);
        });
    }

    fn note(&mut self, time: f64, note: &Note) {
        const MOST_LIGHT_NAMES: usize = 256;
        match *note {
            Note::Bubble { bubble, lane, lead, size } => {
                let branch = self.branch(lane);
                self.writer.add_row(Table::Bubbles, |row| {
                    row.count(self.run).float(time).count(bubble).count(branch).count(lane as u64);
                    row.count(lead).count(size as u64);
                });
            }
            Note::Schedule { bubble, lane, window_start, window_end } => {
                let branch = self.branch(lane);
                self.writer.add_row(Table::Schedules, |row| {
                    row.count(self.run).float(time).count(bubble).count(branch).count(lane as u64);
                    row.float(window_start).float(window_end);
                });
            }
            Note::Lights { phase, green, yellow } => {
                self.light_names.truncate(MOST_LIGHT_NAMES);
                let (green, yellow) = (self.light_name(green), self.light_name(yellow));
                self.writer.add_row(Table::Phases, |row| {
                    row.count(self.run).float(time).count(phase as u64);
                    row.text(&self.light_names[green].1).text(&self.light_names[yellow].1);
                });
            }
            _ => {}
        }
    }
}
