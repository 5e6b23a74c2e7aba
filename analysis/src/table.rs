//! The tables and their columns.

use serde::{Deserialize, Serialize};
use serde_json::Value;

use crate::Manifest;
use crate::parquet::Kind::{self, Flag, Float, Int, Text};
use crate::parquet::Schema;
use crate::version::{FIRST_FORMAT, THIRD_FORMAT};

/// A table of results, stored as `DIR/<name>/*.parquet`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Table {
    /// A row for each policy, sweep point and replication.
    Runs,
    /// A row for each arrival.
    Vehicles,
    /// A row for each stretch of constant acceleration; kept only on request.
    Segments,
    /// A row for each bubble formed.
    Bubbles,
    /// A row for each window given to a bubble or platoon.
    Schedules,
    /// A row for each change of the lights.
    Phases,
    /// A row for each finding of the audit.
    Violations,
    /// In a network, a row for each junction that a vehicle crosses.
    Crossings,
    /// A row for each stay in a lane, where vehicles change lanes; kept with the segments.
    Stays,
    /// A row for each person at each crosswalk; only where the manifest has [people](Manifest::people).
    Pedestrians,
    /// A row for each call at a bus stop; likewise.
    BusStops,
}

impl Table {
    /// Every table.
    pub const ALL: &[Table] = &[
        Table::Runs,
        Table::Vehicles,
        Table::Segments,
        Table::Bubbles,
        Table::Schedules,
        Table::Phases,
        Table::Violations,
        Table::Crossings,
        Table::Stays,
        Table::Pedestrians,
        Table::BusStops,
    ];

    /// The name of its folder.
    pub fn name(self) -> &'static str {
        match self {
            Table::Runs => "runs",
            Table::Vehicles => "vehicles",
            Table::Segments => "segments",
            Table::Bubbles => "bubbles",
            Table::Schedules => "schedules",
            Table::Phases => "phases",
            Table::Violations => "violations",
            Table::Crossings => "crossings",
            Table::Stays => "stays",
            Table::Pedestrians => "pedestrians",
            Table::BusStops => "bus_stops",
        }
    }

    /// The columns that each format added come last, so that an older row ends before them.
    pub(crate) fn schema(self, manifest: &Manifest, format: u64) -> Schema {
        let own = |columns: Columns| columns.iter().map(|&(name, kind)| (name.to_owned(), kind));
        let (first, added): (Columns, Columns) = match self {
            Table::Runs => (RUN_MEASURES, RUN_ADDED),
            Table::Vehicles => (VEHICLES, VEHICLES_ADDED),
            Table::Segments => (SEGMENTS, &[]),
            Table::Bubbles => (BUBBLES, JUNCTION),
            Table::Schedules => (SCHEDULES, JUNCTION),
            Table::Phases => (PHASES, JUNCTION),
            Table::Violations => (VIOLATIONS, &[]),
            Table::Crossings => (CROSSINGS, &[]),
            Table::Stays => (STAYS, &[]),
            Table::Pedestrians => (PEDESTRIANS, &[]),
            Table::BusStops => (BUS_STOPS, &[]),
        };
        let mut schema = Schema::new();
        if self == Table::Runs {
            let swept = |(index, key): (usize, &String)| (key.clone(), swept_kind(manifest, index));
            schema.extend(own(RUN_KEYS).chain(manifest.keys.iter().enumerate().map(swept)));
        }
        schema.extend(own(first).chain(own(if format == FIRST_FORMAT { &[] } else { added })));
        if format >= THIRD_FORMAT {
            schema.extend(own(self.added_in_third_format()));
        }
        if manifest.people {
            schema.extend(own(self.added_for_people()));
        }
        schema
    }

    fn added_for_people(self) -> Columns {
        match self {
            Table::Runs => &[
                ("pedestrians", Int),
                ("mean_delay_pedestrian", Float),
                ("mean_delay_person", Float),
            ],
            Table::Vehicles => &[("line", Text), ("dwell", Float)],
            _ => &[],
        }
    }

    fn added_in_third_format(self) -> Columns {
        match self {
            Table::Runs => &[
                ("gridlock_time", Float),
                ("mean_delay_all", Float),
                ("mean_travel_time", Float),
                ("managed_junctions", Int),
                ("fallback_junctions", Int),
            ],
            Table::Vehicles => &[("control_delay", Float), ("delay_so_far", Float)],
            Table::Crossings => {
                &[("control_delay", Float), ("queue_head", Text), ("spillback_delay", Float)]
            }
            _ => &[],
        }
    }
}

/// The narrowest type that holds a key's value at every point, so that all files agree.
fn swept_kind(manifest: &Manifest, key: usize) -> Kind {
    let all = |test: fn(&Value) -> bool| manifest.points.iter().all(|point| test(&point[key]));
    let kinds =
        [(all(Value::is_i64), Int), (all(Value::is_number), Float), (all(Value::is_boolean), Flag)];
    kinds.into_iter().find(|&(fits, _)| fits).map_or(Text, |(_, kind)| kind)
}

pub(crate) fn is_run_column(name: &str) -> bool {
    let all = [RUN_KEYS, RUN_MEASURES, RUN_ADDED, Table::Runs.added_in_third_format()];
    all.into_iter().flatten().any(|&(column, _)| column == name)
}

type Columns = &'static [(&'static str, Kind)];

const RUN_KEYS: Columns = &[("run", Int), ("policy", Text), ("replication", Int), ("point", Int)];

const RUN_MEASURES: Columns = &[
    ("arrived", Int),
    ("exited", Int),
    ("unfinished", Int),
    ("measured", Int),
    ("end_time", Float),
    ("throughput", Float),
    ("mean_delay", Float),
    ("p95_delay", Float),
    ("max_delay", Float),
    ("worst_wait", Float),
    ("mean_fuel", Float),
    ("mean_cost", Float),
    ("sd_cost", Float),
    ("mean_delay_north", Float),
    ("mean_delay_east", Float),
    ("mean_delay_south", Float),
    ("mean_delay_west", Float),
    ("queue_growing", Flag),
    ("min_safety_ratio", Float),
    ("violations", Int),
    ("events", Int),
];

const RUN_ADDED: Columns = &[
    ("overloaded", Flag),
    ("starved", Text),
    ("red_crossings", Int),
    ("mean_trip_time", Float),
    ("mean_delay_human", Float),
    ("mean_delay_automated", Float),
];

const JUNCTION: Columns = &[("junction", Text)];

const VEHICLES: Columns = &[
    ("run", Int),
    ("vehicle", Int),
    ("branch", Int),
    ("turn", Text),
    ("lane", Int),
    ("class", Text),
    ("group", Int),
    ("arrival_time", Float),
    ("arrival_position", Float),
    ("arrival_speed", Float),
    ("entry_time", Float),
    ("entry_speed", Float),
    ("approach_time", Float),
    ("approach_speed", Float),
    ("exit_time", Float),
    ("exit_speed", Float),
    ("delay", Float),
    ("fuel", Float),
    ("cost", Float),
];

const VEHICLES_ADDED: Columns = &[
    ("stops", Int),
    ("waiting_time", Float),
    ("litres", Float),
    ("co2", Float),
    ("distance", Float),
    ("by_rule", Flag),
    ("speed_factor", Float),
    ("reaction_time", Float),
    ("gap_factor", Float),
    ("name", Text),
    ("automated", Flag),
];

const CROSSINGS: Columns = &[
    ("run", Int),
    ("vehicle", Int),
    ("junction", Text),
    ("link", Text),
    ("branch", Int),
    ("turn", Text),
    ("movement", Text),
    ("lane", Int),
    ("path", Int),
    ("group", Int),
    ("approach_time", Float),
    ("approach_speed", Float),
    ("exit_time", Float),
    ("delay", Float),
    ("stops", Int),
    ("waiting_time", Float),
    ("by_rule", Flag),
];

const STAYS: Columns = &[
    ("run", Int),
    ("vehicle", Int),
    ("link", Text),
    ("link_index", Int),
    ("rank", Int),
    ("line", Float),
    ("start_time", Float),
    ("end_time", Float),
    ("path", Int),
    ("by_rule", Flag),
    ("managed", Flag),
];

const PEDESTRIANS: Columns = &[
    ("run", Int),
    ("person", Int),
    ("junction", Text),
    ("crosswalk", Text),
    ("reversed", Flag),
    ("speed", Float),
    ("arrival_time", Float),
    ("start_time", Float),
    ("end_time", Float),
    ("delay", Float),
];

const BUS_STOPS: Columns = &[
    ("run", Int),
    ("vehicle", Int),
    ("stop", Text),
    ("link", Text),
    ("arrival_time", Float),
    ("departure_time", Float),
    ("scheduled_time", Float),
];

const SEGMENTS: Columns = &[
    ("run", Int),
    ("vehicle", Int),
    ("start_time", Float),
    ("end_time", Float),
    ("position", Float),
    ("speed", Float),
    ("acceleration", Float),
    ("mode", Text),
];

const BUBBLES: Columns = &[
    ("run", Int),
    ("time", Float),
    ("bubble", Int),
    ("branch", Int),
    ("lane", Int),
    ("lead", Int),
    ("size", Int),
];

const SCHEDULES: Columns = &[
    ("run", Int),
    ("time", Float),
    ("bubble", Int),
    ("branch", Int),
    ("lane", Int),
    ("window_start", Float),
    ("window_end", Float),
];

const PHASES: Columns =
    &[("run", Int), ("time", Float), ("phase", Int), ("green", Text), ("yellow", Text)];

const VIOLATIONS: Columns = &[
    ("run", Int),
    ("time", Float),
    ("kind", Text),
    ("vehicle", Int),
    ("other", Int),
    ("detail", Text),
];
