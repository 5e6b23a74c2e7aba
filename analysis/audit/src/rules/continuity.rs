//! A trajectory is one unbroken line, from where the vehicle came to where it left.

use crate::finding::Findings;
use crate::trip::Trip;
use crate::{Rule, Segment, slack};

pub fn check(trip: &Trip<'_>, end_time: f64, out: &mut Findings) {
    let fault = (trip.segments.iter().find_map(malformed))
        .or_else(|| trip.segments.windows(2).find_map(|pair| jump(&pair[0], &pair[1])))
        .or_else(|| loose_end(trip, end_time));
    if let Some(detail) = fault {
        out.of_vehicle(Rule::Continuity, trip.row.vehicle, detail);
    }
}

fn malformed(segment: &Segment) -> Option<String> {
    let is_sound = segment.duration() > 0.0 && segment.end_position().is_finite();
    (!is_sound).then(|| {
        format!("its segment at {:.3} s has no duration, or is not finite", segment.start_time)
    })
}

fn jump(before: &Segment, after: &Segment) -> Option<String> {
    let time = after.start_time - before.end_time;
    let position = after.position - before.end_position();
    let speed = after.speed - before.end_speed();
    let is_joined = time.abs() <= slack::FIGURE
        && position.abs() <= slack::POSITION
        && speed.abs() <= slack::SPEED;
    (!is_joined).then(|| {
        let at = before.end_time;
        format!("at {at:.3} s it jumps by {time:.4} s, {position:.4} m and {speed:.4} m/s")
    })
}

fn loose_end(trip: &Trip<'_>, end_time: f64) -> Option<String> {
    let row = trip.row;
    let (Some(first), Some(last)) = (trip.segments.first(), trip.segments.last()) else {
        let was_on_road = row.entry_time.is_some_and(|entry| entry < end_time);
        return was_on_road.then(|| "it entered, but has no segments".into());
    };
    let starts_right = (first.position - row.arrival_position).abs() <= slack::POSITION;
    if !starts_right {
        return Some(format!("it starts at {:.4} m, not where it arrived", first.position));
    }
    // A trip ends as it leaves the last junction, or anywhere on a link.
    let leg = trip.legs.last()?;
    let [earliest, latest] = match leg.path {
        Some(path) if path.movement.exit.is_none() => [path.exit; 2],
        Some(path) => [f64::INFINITY, path.exit],
        None => [leg.line - leg.link.length, leg.line],
    };
    let ends_right = last.end_position() <= latest + slack::POSITION
        && match row.exit_time {
            Some(_) => last.end_position() >= earliest - slack::POSITION,
            None => (last.end_time - end_time).abs() <= slack::FIGURE,
        };
    (!ends_right).then(|| {
        let (time, position) = (last.end_time, last.end_position());
        format!("it vanishes at {time:.3} s and {position:.4} m")
    })
}
