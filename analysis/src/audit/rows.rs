//! Stored rows as the second audit takes them. A null where there must be a value becomes one that
//! no rule accepts.

use std::collections::HashMap;

use junctura_audit::{Crossing, Pedestrian, Segment, Sums, Vehicle};

use crate::Stay;
use crate::parquet::Column;

pub(super) const VEHICLE_COLUMNS: [&str; 30] = [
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
    "delay_so_far",
];
pub(super) const CROSSING_COLUMNS: [&str; 13] = [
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
pub(super) const BUBBLE_COLUMNS: [&str; 4] = ["run", "time", "bubble", "junction"];
pub(super) const SCHEDULE_COLUMNS: [&str; 6] =
    ["run", "time", "bubble", "window_start", "window_end", "junction"];
pub(super) const SEGMENT_COLUMNS: [&str; 7] =
    ["run", "vehicle", "start_time", "end_time", "position", "speed", "acceleration"];

pub(super) const CALL_COLUMNS: [&str; 4] = ["run", "vehicle", "arrival_time", "departure_time"];

/// Each junction's number, by its name.
pub(super) type Junctions<'a> = HashMap<&'a str, usize>;

pub(super) fn number(column: &Column, row: usize) -> u64 {
    column.count(row).unwrap_or(u64::MAX)
}

pub(super) fn figure(column: &Column, row: usize) -> f64 {
    column.number(row).unwrap_or(f64::NAN)
}

pub(super) fn vehicle(columns: &[Column], row: usize) -> Option<Vehicle> {
    let [_, number, branch, lane, turn, class, group, figures @ ..] = columns else { return None };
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
    Some(vehicle)
}

/// Those from `stops` on, which format 1 does not have.
fn add_later_columns(vehicle: &mut Vehicle, columns: &[Column], row: usize) {
    let Some((figures, [speed_factor, reaction_time, by_rule, automated, latest @ ..])) =
        columns.split_first_chunk::<5>()
    else {
        return;
    };
    [vehicle.control_delay, vehicle.delay_so_far] =
        [0, 1].map(|place| latest.get(place).and_then(|column| column.float(row)));
    let sums = vehicle.sums.insert(Sums::default());
    [sums.stops, sums.waiting_time, sums.litres, sums.co2, sums.distance] =
        std::array::from_fn(|column| figures[column].number(row));
    (vehicle.speed_factor, vehicle.reaction_time) =
        (speed_factor.float(row), reaction_time.float(row));
    (vehicle.by_rule, vehicle.automated) = (by_rule.is_set(row), Some(automated.is_set(row)));
}

/// With its vehicle.
pub(super) fn crossing(
    columns: &[Column],
    row: usize,
    junctions: &Junctions<'_>,
) -> Option<(u64, Crossing)> {
    let [_, vehicle, junction, path, group, by_rule, figures @ ..] = columns else { return None };
    let mut it = Crossing::default();
    it.junction = junctions.get(junction.text(row)).copied().unwrap_or(usize::MAX);
    (it.path, it.by_rule) = (path.index(row).unwrap_or(usize::MAX), by_rule.is_set(row));
    it.group = group.count(row);
    [it.approach_time, it.approach_speed, it.exit_time, it.delay, it.stops, it.waiting_time] =
        std::array::from_fn(|column| figure(&figures[column], row));
    it.control_delay = figures.get(6).map(|column| figure(column, row));
    Some((number(vehicle, row), it))
}

/// With its vehicle.
pub(super) fn segment(columns: &[Column], row: usize) -> Option<(u64, Segment)> {
    let [_, vehicle, figures @ ..] = columns else { return None };
    let [start, end, position, speed, acceleration] =
        std::array::from_fn(|column| figure(&figures[column], row));
    Some((number(vehicle, row), Segment::new(start, end, position, speed, acceleration)))
}

/// From all of its table's columns.
pub(super) fn pedestrian(
    columns: &[Column],
    row: usize,
    junctions: &Junctions<'_>,
) -> Option<Pedestrian> {
    let [_, person, at, crosswalk, reversed, speed, arrival, start, end, delay] = columns else {
        return None;
    };
    let mut it = Pedestrian::default();
    (it.person, it.junction) =
        (number(person, row), junction(std::slice::from_ref(at), row, junctions));
    (it.crosswalk, it.reversed) = (crosswalk.text(row).into(), reversed.is_set(row));
    [it.speed, it.arrival_time, it.delay] =
        [speed, arrival, delay].map(|column| figure(column, row));
    (it.start_time, it.end_time) = (start.float(row), end.float(row));
    Some(it)
}

pub(super) fn stay(stay: Stay) -> junctura_audit::Stay {
    let mut row = junctura_audit::Stay::default();
    (row.link, row.rank, row.line) = (stay.link, stay.rank, stay.line);
    (row.start_time, row.end_time) = (stay.start_time, stay.end_time);
    (row.path, row.by_rule, row.managed) = (stay.movement, stay.by_rule, stay.managed);
    row
}

/// That of a bubble or a window, from the column that format 1 lacks.
pub(super) fn junction(column: &[Column], row: usize, junctions: &Junctions<'_>) -> usize {
    column.first().and_then(|names| junctions.get(names.text(row))).copied().unwrap_or(0)
}
