//! A vehicle is always in a lane that is there. It changes only to the next one, and goes from link
//! to link by the movements of the junctions between.

use crate::finding::Findings;
use crate::model::LaneId;
use crate::trip::{Leg, Trip};
use crate::{Rule, Stay, slack};

/// A vehicle may leave a junction in any lane of a link that is shorter than this, in m.
const TIGHT_LENGTH: f64 = 60.0;

pub fn check(trip: &Trip<'_>, out: &mut Findings) {
    let Some((entry, end)) = trip.time_on_road() else { return };
    let fault = start(trip, entry)
        .or_else(|| trip.legs.iter().find_map(|leg| along(trip, leg, end)))
        .or_else(|| trip.legs.windows(2).find_map(|pair| across(trip, &pair[0], &pair[1])));
    if let Some(detail) = fault {
        out.of_vehicle(Rule::Route, trip.row.vehicle, detail);
    }
}

fn start(trip: &Trip<'_>, entry: f64) -> Option<String> {
    let starts_right = trip.legs.first().is_some_and(|leg| {
        let on_link = -leg.link.length - slack::POSITION..=slack::POSITION;
        leg.line.abs() <= slack::POSITION
            && (leg.stays[0].start_time - entry).abs() <= slack::FIGURE
            && on_link.contains(&trip.row.arrival_position)
    });
    (!starts_right).then(|| format!("it is in no lane when it enters, at {entry:.3} s"))
}

fn along(trip: &Trip<'_>, leg: &Leg<'_>, end: f64) -> Option<String> {
    let last = leg.stays[leg.stays.len() - 1];
    let past_line = trip.position_at(last.end_time) - leg.line;
    let is_over = (last.end_time - end).abs() <= slack::FIGURE;
    let ends_right = match leg.path {
        Some(path) => is_over || (leg.line + past_line - path.exit).abs() <= slack::POSITION,
        None => is_over && past_line <= slack::POSITION,
    };
    let fault = (leg.stays.iter().find_map(|stay| missing_lane(trip, leg, stay)))
        .or_else(|| leg.stays.windows(2).find_map(|pair| change(trip, &pair[0], &pair[1])))
        .or_else(|| {
            (!ends_right).then(|| {
                let time = last.end_time;
                format!("at {time:.3} s it leaves its lane, {past_line:.4} m past the line")
            })
        })?;
    Some(format!("on {}, {fault}", leg.link.name.escape_debug()))
}

fn missing_lane(trip: &Trip<'_>, leg: &Leg<'_>, stay: &Stay) -> Option<String> {
    let (rank, time) = (stay.rank?, stay.start_time);
    let before_line = leg.line - trip.position_at(time);
    let is_there = leg.link.lanes.get(rank).is_some_and(|lane| {
        lane.bay.is_none_or(|bay| stay.managed || before_line <= bay + slack::POSITION)
            && lane.classes.as_ref().is_none_or(|classes| classes.contains(&trip.class_index))
            && (trip.class.automated || !lane.automated)
    });
    (!is_there)
        .then(|| format!("at {time:.3} s it takes lane {rank}, which is not open to it there"))
}

fn change(trip: &Trip<'_>, from: &Stay, to: &Stay) -> Option<String> {
    let time = to.start_time;
    let stay = from.start_time - slack::FIGURE..=time + slack::FIGURE;
    let has_called = trip.calls.iter().any(|[_, departure]| stay.contains(departure));
    let is_next = match (from.rank, to.rank) {
        // A bus takes its place in its lane anew when it leaves a stop.
        (Some(from), Some(to)) => from.abs_diff(to) == 1 || (from == to && has_called),
        (from, _) => from.is_some() || has_called,
    };
    let is_sound = is_next
        && from.path.is_none()
        && (time - from.end_time).abs() <= slack::FIGURE
        && trip.position_at(time) <= to.line + slack::POSITION;
    (!is_sound).then(|| format!("at {time:.3} s it jumps to a lane that is not beside it"))
}

fn across(trip: &Trip<'_>, from: &Leg<'_>, to: &Leg<'_>) -> Option<String> {
    let (first, link_start) = (to.stays[0], to.line - to.link.length);
    let is_joined = match from.path {
        Some(path) => {
            let leads_there = |exit: LaneId| {
                let is_tight = to.link.length < TIGHT_LENGTH;
                exit.link == first.link
                    && first.rank.is_none_or(|rank| rank == exit.rank || is_tight)
            };
            path.movement.exit.is_some_and(leads_there)
                && (from.line + path.movement.length - link_start).abs() <= slack::POSITION
                && trip.position_at(first.start_time) <= link_start + slack::POSITION
        }
        // It had decided to cross when the run ended.
        None => trip.row.exit_time.is_none() && link_start > from.line,
    };
    let [from, to] = [from, to].map(|leg| leg.link.name.escape_debug());
    (!is_joined).then(|| format!("it gets from {from} to {to} by no movement between its lanes"))
}
