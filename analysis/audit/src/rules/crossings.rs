//! In a network, a vehicle's rows of `crossings` follow from its stays and segments.

use crate::finding::{Findings, difference};
use crate::roads::Roads;
use crate::sums::Halts;
use crate::trip::{Path, Trip};
use crate::{Crossing, Rule, lone, slack};

pub fn check(trip: &Trip<'_>, roads: &Roads<'_>, out: &mut Findings) {
    if let Some(detail) = fault(trip, roads) {
        out.of_vehicle(Rule::Crossings, trip.row.vehicle, detail);
    }
}

fn fault(trip: &Trip<'_>, roads: &Roads<'_>) -> Option<String> {
    let end = trip.position_at(trip.time_on_road().map_or(0.0, |(_, end)| end));
    let has_ended = trip.row.exit_time.is_some();
    let paths: Vec<(f64, Path<'_>)> =
        trip.legs.iter().filter_map(|leg| Some((leg.line, leg.path?))).collect();
    let left =
        |doubt: f64| paths.iter().filter(|(_, path)| has_ended || path.exit + doubt < end).count();
    let covered = trip.crossings.last().map_or(0, |(_, legs)| legs.end);
    if !(left(slack::POSITION)..=left(-slack::POSITION)).contains(&covered) {
        return Some(format!("it left {} junction(s), but has {covered}", left(0.0)));
    }
    let marks: Vec<f64> = paths.iter().map(|(_, path)| path.exit.min(end)).chain([end]).collect();
    let (alone, halts) = (lone::times(trip, &marks), Halts::of(trip));
    let (mut since, mut delayed) = (trip.row.arrival_time, 0.0);
    for (row, legs) in &trip.crossings {
        let (index, (line, _)) = (legs.end - 1, paths[legs.start]);
        let delay = row.exit_time
            - trip.row.arrival_time
            - alone[index]
            - delayed
            - trip.dwell(0.0, row.exit_time);
        let standing = row.waiting_time + trip.dwell(since, row.exit_time);
        // An unfinished trip does not show what its vehicle would have had to slow for.
        let expected = Some(if has_ended { delay } else { row.delay });
        let own = is_its_own(row, [paths[legs.start].1, paths[index].1], roads);
        let fault = (!own)
            .then(|| "`junction`, `path` or `by_rule` is not that of its stay".into())
            .or_else(|| misplaced(trip, row, line, marks[index]))
            .or_else(|| difference("delay", Some(row.delay), expected, slack::FIGURE))
            .or_else(|| halts.fault(since, row.exit_time, [row.stops, standing].map(Some)));
        if let Some(fault) = fault {
            return Some(format!("in its crossing at {:.3} s, {fault}", row.approach_time));
        }
        (since, delayed) = (row.exit_time, delayed + delay);
    }
    None
}

/// Whether a row names the way from the first of these paths to the last.
fn is_its_own(row: &Crossing, [first, last]: [Path<'_>; 2], roads: &Roads<'_>) -> bool {
    let Some(ring) = roads.roundabout(row.junction) else {
        return (row.junction, row.path, row.by_rule)
            == (first.junction, first.index, first.by_rule);
    };
    let entry = roads.network.junctions[first.junction].inbound.get(first.movement.lane);
    ring.outline.layout.movements.get(row.path).is_some_and(|whole| {
        ring.outline.inbound.get(whole.lane) == entry
            && ring.leaves_at.get(row.path) == Some(&last.junction)
            && whole.exit.map(|lane| lane.link) == last.movement.exit.map(|lane| lane.link)
    })
}

/// Goes by positions, since the time at which a creeping vehicle passes one is ill-defined.
fn misplaced(trip: &Trip<'_>, row: &Crossing, line: f64, exit: f64) -> Option<String> {
    let off = |name: &str, time: f64, mark: f64| {
        let by = trip.position_at(time) - mark;
        (by.is_nan() || by.abs() > slack::POSITION).then(|| format!("`{name}` is out by {by:.4} m"))
    };
    let speed =
        trip.segments_from(row.approach_time).first().map(|it| it.speed_at(row.approach_time));
    off("approach_time", row.approach_time, line)
        .or_else(|| off("exit_time", row.exit_time, exit))
        .or_else(|| difference("approach_speed", Some(row.approach_speed), speed, slack::SPEED))
}
