//! What is stored of a vehicle follows from its segments.

use crate::finding::{Findings, difference};
use crate::trip::Trip;
use crate::{Rule, slack};

pub fn check(trip: &Trip<'_>, time_weight: f64, out: &mut Findings) {
    let fault = entry(trip).or_else(|| approach(trip)).or_else(|| exit(trip, time_weight));
    if let Some(detail) = fault {
        out.of_vehicle(Rule::Figures, trip.row.vehicle, detail);
    }
}

fn entry(trip: &Trip<'_>) -> Option<String> {
    let (row, first) = (trip.row, trip.segments.first()?);
    difference("entry_time", row.entry_time, Some(first.start_time), slack::FIGURE)
        .or_else(|| difference("entry_speed", row.entry_speed, Some(first.speed), slack::SPEED))
}

/// Goes by the position, since the time at which a creeping vehicle crosses is ill-defined.
fn approach(trip: &Trip<'_>) -> Option<String> {
    let row = trip.row;
    let Some(time) = row.approach_time else {
        return difference("approach_time", None, trip.time_inside(), 0.0);
    };
    let segment = trip.segments_from(time).first()?;
    let (position, speed) = (segment.position_at(time), segment.speed_at(time));
    if position.abs() <= slack::POSITION {
        difference("approach_speed", row.approach_speed, Some(speed), slack::SPEED)
    } else {
        Some(format!("at its `approach_time` it is {position:.4} m from the line"))
    }
}

fn exit(trip: &Trip<'_>, time_weight: f64) -> Option<String> {
    let row = trip.row;
    let last = trip.segments.last().filter(|_| row.exit_time.is_some());
    let duration = last.map(|last| last.end_time - row.arrival_time);
    let fuel = last.and(row.entry_speed).map(|entry_speed| {
        let changes = trip.segments.iter().map(|s| s.acceleration.abs() * s.duration());
        row.arrival_speed - entry_speed + changes.sum::<f64>()
    });
    let cost = duration.zip(fuel).map(|(duration, fuel)| time_weight * duration + fuel);
    let figures = [
        ("exit_time", row.exit_time, last.map(|last| last.end_time)),
        ("exit_speed", row.exit_speed, last.map(|last| last.end_speed())),
        ("delay", row.delay, duration.map(|duration| duration - fastest_trip(trip))),
        ("fuel", row.fuel, fuel),
        ("cost", row.cost, cost),
    ];
    figures
        .into_iter()
        .find_map(|(name, stored, expected)| difference(name, stored, expected, slack::FIGURE))
}

/// How long the trip would take alone, flat out.
fn fastest_trip(trip: &Trip<'_>) -> f64 {
    let speeding_up = |speed: f64| Bound::new(speed, 2.0 * trip.class.acceleration);
    let (distance, braking) = (-trip.row.arrival_position, trip.class.braking);
    let slowing_for_the_line =
        Bound { start: trip.path_limit.powi(2) + 2.0 * braking * distance, slope: -2.0 * braking };
    let before = [
        speeding_up(trip.row.arrival_speed),
        Bound::new(trip.lane_limit, 0.0),
        slowing_for_the_line,
    ];
    let beyond = [speeding_up(top_speed(&before, distance)), Bound::new(trip.path_limit, 0.0)];
    time_under(&before, distance) + time_under(&beyond, trip.exit_position)
}

/// A bound on the square of the speed, which at constant acceleration is linear in distance.
struct Bound {
    start: f64,
    slope: f64,
}

impl Bound {
    fn new(speed: f64, slope: f64) -> Self {
        Bound { start: speed * speed, slope }
    }
}

fn top_speed(bounds: &[Bound], distance: f64) -> f64 {
    let squares = bounds.iter().map(|bound| bound.start + bound.slope * distance);
    squares.fold(f64::INFINITY, f64::min).sqrt()
}

/// The time to cover `length` at the top speed. Acceleration changes only where two bounds cross.
fn time_under(bounds: &[Bound], length: f64) -> f64 {
    let mut marks = vec![0.0, length];
    for (index, one) in bounds.iter().enumerate() {
        let crossing = |other: &Bound| (other.start - one.start) / (one.slope - other.slope);
        marks.extend(bounds[..index].iter().map(crossing).filter(|&at| at > 0.0 && at < length));
    }
    marks.sort_by(f64::total_cmp);
    marks.dedup();
    let time = |from, to| 2.0 * (to - from) / (top_speed(bounds, from) + top_speed(bounds, to));
    marks.windows(2).map(|stretch| time(stretch[0], stretch[1])).sum()
}
