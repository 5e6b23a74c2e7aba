//! Gives a run's records to the second audit, as the rows that would be stored.

use std::collections::{BTreeMap, BTreeSet};

use junctura_audit::{Crossing, Finding, Pedestrian, Segment, Stay, Sums, Vehicle};
use junctura_engine::{
    CrossingRecord, Model, Note, PedestrianRecord, Records, StayRecord, VehicleRecord,
};
use junctura_experiment::{Experiment, Registry, Run};
use junctura_scenarios::Scenario;

/// What it finds in the scenario's first run.
pub fn findings(registry: &Registry, scenario: &str) -> Vec<Finding> {
    let experiment = Experiment::new(Scenario::parse(scenario, &[]).unwrap(), registry);
    let point = experiment.scenario().point(0).unwrap();
    let model = experiment.model(&point, Run::default()).unwrap();
    let (outcome, records) = experiment.run(Run::default()).unwrap();

    let mut run = junctura_audit::Run::default();
    run.end_time = outcome.end_time;
    run.totals.insert("arrived".into(), Some(outcome.arrived as f64));
    run.totals.insert("exited".into(), Some(outcome.exited as f64));
    run.totals.insert("min_safety_ratio".into(), outcome.min_safety_ratio);
    run.vehicles = records.vehicles.iter().map(|record| row(record, &model)).collect();
    for s in &records.segments {
        let segment = Segment::new(s.start_time, s.end_time, s.position, s.speed, s.acceleration);
        run.segments.entry(s.vehicle).or_default().push(segment);
    }
    for record in &records.stays {
        run.stays.entry(record.vehicle).or_default().push(stay(record));
    }
    for record in records.crossings.iter().filter(|_| !model.is_one_junction()) {
        run.crossings.entry(record.vehicle).or_default().push(crossing(record));
    }
    for call in &records.bus_stops {
        run.calls.entry(call.vehicle).or_default().push([call.arrival_time, call.departure_time]);
    }
    run.pedestrians = records.pedestrians.iter().map(|record| pedestrian(record, &model)).collect();
    run.windows = windows(&records);
    let stored_model = serde_json::to_string(&model).unwrap();
    junctura_audit::check(&serde_json::from_str(&stored_model).unwrap(), &run)
}

fn windows(records: &Records) -> BTreeMap<(usize, u64), [f64; 2]> {
    let (mut formed, mut windows) = (BTreeSet::new(), BTreeMap::new());
    for (&(_, note), &junction) in records.notes.iter().zip(&records.note_junctions) {
        match note {
            Note::Bubble { bubble, .. } => _ = formed.insert((junction, bubble)),
            Note::Schedule { bubble, window_start, window_end, .. } => {
                windows.insert((junction, bubble), [window_start, window_end]);
            }
            _ => {}
        }
    }
    windows.retain(|bubble, _| formed.contains(bubble));
    windows
}

fn row(record: &VehicleRecord, model: &Model) -> Vehicle {
    let mut row = Vehicle::default();
    (row.vehicle, row.lane) = (record.vehicle, record.lane);
    (row.branch, row.turn) = (record.branch.number().into(), record.turn.name().into());
    row.class = model.classes[record.class].name.clone();
    row.automated = Some(record.automated);
    (row.arrival_time, row.arrival_speed) = (record.arrival_time, record.arrival_speed);
    row.arrival_position = record.arrival_position;
    (row.entry_time, row.entry_speed) = (record.entry_time, record.entry_speed);
    (row.approach_time, row.approach_speed) = (record.approach_time, record.approach_speed);
    (row.exit_time, row.exit_speed) = (record.exit_time, record.exit_speed);
    (row.delay, row.fuel, row.cost) = (record.delay, record.fuel, record.cost);
    (row.speed_factor, row.reaction_time) = (Some(record.speed_factor), Some(record.reaction_time));
    (row.by_rule, row.group, row.control_delay) =
        (record.by_rule, record.group, record.control_delay);
    let sums = row.sums.insert(Sums::default());
    (sums.stops, sums.waiting_time) = (record.stops.map(f64::from), record.waiting_time);
    (sums.litres, sums.co2, sums.distance) = (record.litres, record.co2, record.distance);
    row
}

fn stay(record: &StayRecord) -> Stay {
    let mut row = Stay::default();
    (row.link, row.rank, row.line) = (record.link, record.rank, record.line);
    (row.start_time, row.end_time) = (record.start_time, record.end_time);
    (row.path, row.by_rule, row.managed) = (record.movement, record.by_rule, record.managed);
    row
}

fn crossing(record: &CrossingRecord) -> Crossing {
    let mut row = Crossing::default();
    (row.group, row.control_delay) = (record.group, Some(record.control_delay));
    (row.junction, row.path, row.by_rule) = (record.junction, record.movement, record.by_rule);
    (row.approach_time, row.approach_speed) = (record.approach_time, record.approach_speed);
    (row.exit_time, row.delay) = (record.exit_time, record.delay);
    (row.stops, row.waiting_time) = (record.stops.into(), record.waiting_time);
    row
}

fn pedestrian(record: &PedestrianRecord, model: &Model) -> Pedestrian {
    let (mut row, person) = (Pedestrian::default(), record.pedestrian);
    (row.person, row.junction, row.reversed) = (person.person, person.junction, person.is_reversed);
    row.crosswalk.clone_from(&model.layout_at(person.junction).crosswalks()[person.crosswalk].name);
    (row.speed, row.arrival_time, row.delay) = (person.speed, person.time, record.delay);
    (row.start_time, row.end_time) = (record.start_time, record.end_time);
    row
}
