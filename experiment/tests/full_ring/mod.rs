//! Tells a real gridlock from a deadlock of the rules, from the records alone.

use std::collections::BTreeMap;

use junctura_engine::{Link, Model, Records};
use junctura_experiment::{Experiment, Registry, Run};
use junctura_scenarios::Scenario;

/// A vehicle's front and rear, from the end of a link that it is on.
type Span = [f64; 2];

/// The first link that `description` names that is not full when the scenario's first run ends.
pub fn link_with_room(registry: &Registry, scenario: &str, description: &str) -> Option<String> {
    let experiment = Experiment::new(Scenario::parse(scenario, &[]).unwrap(), registry);
    let point = experiment.scenario().point(0).unwrap();
    let model = experiment.model(&point, Run::default()).unwrap();
    let (outcome, records) = experiment.run(Run::default()).unwrap();
    let standing = standing(&model, &records, outcome.end_time);
    let longest = model.classes.iter().map(|it| it.length + it.min_gap).fold(0.0, f64::max);
    // A manager keeps the room to stop in free, beyond its junction.
    let has_manager = records.stays.iter().any(|stay| stay.managed);
    let weakest = model.classes.iter().map(|it| it.braking).fold(f64::INFINITY, f64::min);
    let links = model.network.as_ref().unwrap().links.iter().enumerate();
    let names: Vec<&str> = description.split(": ").last().unwrap().split(", ").collect();
    // Where a junction's control waits for the first vehicle on a link, nobody waits for its room.
    let pairs = names.iter().zip(names.iter().cycle().skip(1));
    let awaited: Vec<&str> =
        pairs.filter(|(it, _)| it.starts_with("link")).map(|it| *it.1).collect();
    let mut ring = links.filter(|(_, link)| awaited.contains(&&*format!("link `{}`", link.name)));
    let has_room = |&(index, link): &(usize, &Link)| {
        let lanes = (0..link.lanes.len()).map(|rank| standing.get(&(index, rank)));
        let lanes: Vec<&[Span]> = lanes.map(|spans| spans.map_or(&[][..], Vec::as_slice)).collect();
        let is_managed = records.stays.iter().any(|stay| stay.link == index && stay.managed);
        let run_out = if has_manager { link.speed_limit.powi(2) / (2.0 * weakest) } else { 0.0 };
        !is_full(link.length - run_out, &lanes, model.coupling_ratio * longest, is_managed)
    };
    ring.find(has_room).map(|(_, link)| link.name.clone())
}

/// By link and rank, the vehicles that are there at `end`.
fn standing(model: &Model, records: &Records, end: f64) -> BTreeMap<(usize, usize), Vec<Span>> {
    let mut fronts = BTreeMap::new();
    for segment in &records.segments {
        let time = segment.end_time - segment.start_time;
        let travelled = segment.speed * time + segment.acceleration * time * time / 2.0;
        fronts.insert(segment.vehicle, segment.position + travelled);
    }
    let length = |it: &junctura_engine::VehicleRecord| (it.vehicle, model.classes[it.class].length);
    let lengths: BTreeMap<_, _> = records.vehicles.iter().map(length).collect();
    let mut standing = BTreeMap::<_, Vec<Span>>::new();
    for stay in records.stays.iter().filter(|stay| stay.end_time >= end) {
        let (Some(rank), Some(front)) = (stay.rank, fronts.get(&stay.vehicle)) else { continue };
        let span = [front - stay.line, front - stay.line - lengths[&stay.vehicle]];
        standing.entry((stay.link, rank)).or_default().push(span);
    }
    standing
}

/// Whether one queue, in whichever lanes, runs from the line back over `length`, with no
/// hole in which two vehicles that take `room` each could stand. A manager keeps its zones
/// empty while the exit is full, so there it need only reach that far back.
fn is_full(length: f64, lanes: &[&[Span]], room: f64, is_managed: bool) -> bool {
    let mut spans = lanes.concat();
    spans.sort_by(|a, b| b[0].total_cmp(&a[0]));
    let mut reach = 0.0_f64;
    for [front, rear] in spans {
        if is_managed || reach - front < 2.0 * room {
            reach = reach.min(rear);
        }
    }
    length + reach < 2.0 * room
}
