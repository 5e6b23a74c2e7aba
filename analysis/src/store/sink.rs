//! Turns a run's records into rows.

use std::borrow::Cow;

use junctura_engine::{
    CrossingRecord, Model, MovementSet, Network, Note, Outcome, Pedestrian, PedestrianRecord,
    SegmentRecord, Sink, StayRecord, StopRecord, Turn, VehicleRecord, Violation,
};
use rustc_hash::FxHashMap;
use serde_json::Value;

use super::Writer;
use super::roundabouts::Joiner;
use crate::error::{Result, StoreError};
use crate::movement_names::movement_names;
use crate::parquet::{Cell, Kind, Row};
use crate::roads::{network_of, shown_junction};
use crate::statistics::{PeopleStatistics, RunStatistics};
use crate::{Table, value_text};

/// Takes one run's records. Nothing of the run is kept unless [`RunSink::finish`] is called.
pub struct RunSink<'a> {
    writer: &'a mut Writer,
    run: u64,
    model: &'a Model,
    trajectories: bool,
    statistics: RunStatistics,
    /// If the results have the tables and columns for people.
    people: Option<PeopleStatistics>,
    /// The roads that stays refer to, if stays are stored.
    stays_on: Option<Cow<'a, Network>>,
    /// The sets of movements that each junction's lights have shown, since a signal repeats a few.
    light_keys: FxHashMap<(usize, MovementSet), usize>,
    vehicle_names: &'a [String],
    /// The name of a lone intersection that stands for a grid of one, and so has crossings.
    lone_junction: Option<&'a str>,
    joiner: Option<Joiner<'a>>,
    /// How many junctions run the policy's own kind, and how many its fallback.
    junctions: Option<[u64; 2]>,
}

impl<'a> RunSink<'a> {
    pub(super) fn new(writer: &'a mut Writer, run: u64, model: &'a Model) -> Self {
        let contents = &writer.shared.contents;
        let warmup =
            contents.manifest.key(run).map_or(0.0, |key| contents.manifest.warmup_at(key.point));
        let has_stays = contents.tables().any(|table| table == Table::Stays);
        RunSink {
            run,
            model,
            trajectories: contents.trajectories,
            statistics: RunStatistics::new(warmup, model),
            people: contents.manifest.people.then(|| PeopleStatistics::new(warmup)),
            stays_on: has_stays.then(|| network_of(model)),
            light_keys: FxHashMap::default(),
            vehicle_names: &[],
            lone_junction: None,
            junctions: None,
            joiner: model.shown_network().and_then(Joiner::new),
            writer,
        }
    }

    /// Stores the names that the demand's source gives its vehicles, by their numbers.
    #[must_use]
    pub fn naming(self, vehicle_names: &'a [String]) -> Self {
        RunSink { vehicle_names, ..self }
    }

    /// Stores a lone intersection's trips as crossings too, of a junction with this name.
    #[must_use]
    pub fn crossing_at(self, junction: Option<&'a str>) -> Self {
        RunSink { lone_junction: junction.filter(|_| self.model.is_one_junction()), ..self }
    }

    /// Stores at how many junctions the policy's own kind runs, and at how many its fallback.
    #[must_use]
    pub fn managing(self, managed: usize, fallbacks: usize) -> Self {
        RunSink { junctions: Some([managed as u64, fallbacks as u64]), ..self }
    }

    #[cold]
    fn add_lone_crossing(&mut self, junction: &str, record: &VehicleRecord) {
        let (branch, layout) = (record.branch, &self.model.layout);
        self.writer.add_row(Table::Crossings, |row| {
            row.count(self.run)
                .count(record.vehicle)
                .text(junction)
                .text(&format!("{junction}-{}", branch.name()))
                .count(u64::from(branch.number()))
                .text(record.turn.name())
                .text(&layout.movement_name(record.movement))
                .count(record.lane as u64)
                .count(record.movement as u64)
                .count(record.group)
                .float(record.approach_time)
                .float(record.approach_speed)
                .float(record.exit_time)
                .float(record.delay)
                .count(record.stops.map(u64::from))
                .float(record.waiting_time)
                .flag(record.by_rule)
                .float(record.control_delay)
                .count(None)
                .count(None);
        });
    }

    fn add_crossing(&mut self, network: &Network, record: &CrossingRecord) {
        let junction = shown_junction(network, record.junction);
        let (layout, path) = (&junction.layout, &junction.layout.movements()[record.movement]);
        let (branch, link) = (layout.branch_of(record.movement), junction.inbound[path.lane].link);
        let movement = branch.index() * Turn::ALL.len() + path.turn.index();
        self.writer.add_row(Table::Crossings, |row| {
            row.count(self.run)
                .count(record.vehicle)
                .keyed_text(record.junction, || &junction.name)
                .keyed_text(link, || &network.links[link].name)
                .count(u64::from(branch.number()))
                .keyed_text(path.turn.index(), || path.turn.name())
                .keyed_text(movement, || layout.movement_name(record.movement))
                .count(path.lane as u64)
                .count(record.movement as u64)
                .count(record.group)
                .float(record.approach_time)
                .float(record.approach_speed)
                .float(record.exit_time)
                .float(record.delay)
                .count(u64::from(record.stops))
                .float(record.waiting_time)
                .flag(record.by_rule)
                .float(record.control_delay);
            match record.queue_head {
                Some(head) => row
                    .keyed_text(head, || &shown_junction(network, head).name)
                    .float(record.spillback_share * record.delay),
                None => row.count(None).count(None),
            };
        });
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
            row.count(self.junctions.map(|it| it[0])).count(self.junctions.map(|it| it[1]));
            self.people.iter().for_each(|people| people.finish(row));
        });
        self.writer.end_run(run)
    }

    fn add_lights(&mut self, junction: usize, time: f64, phase: usize, sets: [MovementSet; 2]) {
        const MOST_LIGHT_KEYS: usize = 1 << 17;
        if self.light_keys.len() >= MOST_LIGHT_KEYS {
            self.light_keys.clear();
            self.writer.forget_keys();
        }
        self.writer.add_row(Table::Phases, |row| {
            row.count(self.run).float(time).count(phase as u64);
            for set in sets {
                let next = self.light_keys.len();
                let key = *self.light_keys.entry((junction, set)).or_insert(next);
                row.keyed_text(key, || movement_names(self.model.layout_at(junction), set));
            }
            put_junction(row, self.model, junction);
        });
    }

    /// Out of line, so that a run without trajectories pays only for the test.
    #[inline(never)]
    fn add_segment(&mut self, record: &SegmentRecord) {
        self.writer.add_row(Table::Segments, |row| {
            row.count(self.run)
                .count(record.vehicle)
                .float(record.start_time)
                .float(record.end_time)
                .float(record.position)
                .float(record.speed)
                .float(record.acceleration)
                .text(record.mode.name());
        });
    }
}

/// Null, at a single intersection.
#[inline]
fn put_junction(row: &mut Row<'_>, model: &Model, junction: usize) {
    match &model.network {
        Some(network) => row.keyed_text(junction, || &network.junctions[junction].name),
        None => row.count(None),
    };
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
        if let (Some(joiner), Some(network)) = (&mut self.joiner, &self.model.network) {
            joiner.finish().iter().for_each(|it| self.add_crossing(network, it));
        }
        self.statistics.add(record, self.model);
        if let (Some(junction), Some(_)) = (self.lone_junction, record.exit_time) {
            self.add_lone_crossing(junction, record);
        }
        self.writer.add_row(Table::Vehicles, |row| {
            // A trip through a network has these for each of its crossings.
            let is_single = self.model.is_one_junction();
            row.count(self.run).count(record.vehicle);
            match is_single {
                true => row
                    .count(u64::from(record.branch.number()))
                    .keyed_text(record.turn.index(), || record.turn.name())
                    .count(record.lane as u64),
                false => row.count(None).count(None).count(None),
            };
            row.keyed_text(record.class, || &self.model.classes[record.class].name)
                .count(record.group.filter(|_| is_single))
                .float(record.arrival_time)
                .float(record.arrival_position)
                .float(record.arrival_speed)
                .float(record.entry_time)
                .float(record.entry_speed)
                .float(record.approach_time.filter(|_| is_single))
                .float(record.approach_speed.filter(|_| is_single))
                .float(record.exit_time)
                .float(record.exit_speed)
                .float(record.delay)
                .float(record.fuel)
                .float(record.cost)
                .count(record.stops.map(u64::from))
                .float(record.waiting_time)
                .float(record.litres)
                .float(record.co2)
                .float(record.distance)
                .count(is_single.then_some(u64::from(record.by_rule)))
                .float(record.speed_factor)
                .float(record.reaction_time)
                .float(record.gap_factor)
                .optional_text(self.vehicle_names.get(record.vehicle as usize).map(String::as_str))
                .flag(record.automated)
                .float(record.control_delay)
                .float(record.delay_so_far);
            if let Some(people) = &mut self.people {
                people.add_vehicle(record, self.model);
                let lines = self.model.network.as_ref().map_or(&[][..], |it| &it.lines);
                let line = record.line.and_then(|line| lines.get(line));
                row.optional_text(line.map(String::as_str)).float(record.dwell);
            }
        });
    }

    fn crossing(&mut self, record: &CrossingRecord) {
        let Some(network) = self.model.shown_network() else { return };
        let lane = network.junctions[record.junction].layout.movements()[record.movement].lane;
        self.statistics.add_crossing(record, lane);
        match self.joiner.as_mut().map(|joiner| joiner.add(*record)) {
            Some(ready) => ready.iter().for_each(|it| self.add_crossing(network, it)),
            None => self.add_crossing(network, record),
        }
    }

    fn stay(&mut self, record: &StayRecord) {
        self.statistics.add_stay(record);
        let Some(network) = &self.stays_on else { return };
        self.writer.add_row(Table::Stays, |row| {
            row.count(self.run)
                .count(record.vehicle)
                .keyed_text(record.link, || &network.links[record.link].name)
                .count(record.link as u64)
                .count(record.rank.map(|rank| rank as u64))
                .float(record.line)
                .float(record.start_time)
                .float(record.end_time)
                .count(record.movement.map(|movement| movement as u64))
                .flag(record.by_rule)
                .flag(record.managed);
        });
    }

    fn pedestrian(&mut self, record: &PedestrianRecord) {
        let Some(people) = &mut self.people else { return };
        people.add_pedestrian(record);
        let Pedestrian { person, time, junction, crosswalk, is_reversed, speed, .. } =
            record.pedestrian;
        self.writer.add_row(Table::Pedestrians, |row| {
            row.count(self.run).count(person);
            put_junction(row, self.model, junction);
            row.text(&self.model.layout_at(junction).crosswalks()[crosswalk].name)
                .flag(is_reversed)
                .float(speed)
                .float(time)
                .float(record.start_time)
                .float(record.end_time)
                .float(record.delay);
        });
    }

    fn bus_stop(&mut self, record: &StopRecord) {
        let (Some(network), Some(_)) = (&self.model.network, &self.people) else { return };
        let link = &network.links[record.link];
        self.writer.add_row(Table::BusStops, |row| {
            row.count(self.run)
                .count(record.vehicle)
                .text(&link.stops[record.stop].name)
                .text(&link.name)
                .float(record.arrival_time)
                .float(record.departure_time)
                .float(record.scheduled_time);
        });
    }

    fn segment(&mut self, record: &SegmentRecord) {
        if self.trajectories {
            self.add_segment(record);
        }
    }

    fn violation(&mut self, violation: &Violation) {
        self.writer.add_row(Table::Violations, |row| {
            row.count(self.run).float(violation.time).text(violation.kind.name());
            row.count(violation.vehicle).count(violation.other).text(&violation.detail);
        });
    }

    fn note(&mut self, time: f64, note: &Note) {
        self.note_at(0, time, note);
    }

    fn note_at(&mut self, junction: usize, time: f64, note: &Note) {
        let (model, lanes) = (self.model, self.model.layout_at(junction).lanes());
        let branch = |lane: usize| lanes.get(lane).map(|lane| u64::from(lane.branch.number()));
        match *note {
            Note::Bubble { bubble, lane, lead, size } => {
                self.writer.add_row(Table::Bubbles, |row| {
                    row.count(self.run).float(time).count(bubble).count(branch(lane));
                    row.count(lane as u64).count(lead).count(size as u64);
                    put_junction(row, model, junction);
                });
            }
            Note::Schedule { bubble, lane, window_start, window_end } => {
                self.writer.add_row(Table::Schedules, |row| {
                    row.count(self.run).float(time).count(bubble).count(branch(lane));
                    row.count(lane as u64).float(window_start).float(window_end);
                    put_junction(row, model, junction);
                });
            }
            Note::Lights { phase, green, yellow } => {
                self.add_lights(junction, time, phase, [green, yellow]);
            }
            _ => {}
        }
    }
}
