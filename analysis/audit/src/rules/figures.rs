//! What is stored of a vehicle follows from its segments.

use crate::finding::{Findings, difference};
use crate::sums::{Engine, Halts};
use crate::trip::Trip;
use crate::{Rule, lone, slack};

pub fn check(trip: &Trip<'_>, time_weight: f64, is_single: bool, out: &mut Findings) {
    let fault = entry(trip)
        .or_else(|| approach(trip).filter(|_| is_single))
        .or_else(|| exit(trip, time_weight))
        .or_else(|| sums(trip));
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
        return difference("approach_time", None, trip.time_past(0.0), 0.0);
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
        (
            "delay",
            row.delay,
            duration.map(|duration| duration - fastest_trip(trip) - trip.dwell(0.0, f64::INFINITY)),
        ),
        ("fuel", row.fuel, fuel),
        ("cost", row.cost, cost),
    ];
    figures
        .into_iter()
        .find_map(|(name, stored, expected)| difference(name, stored, expected, slack::FIGURE))
}

fn sums(trip: &Trip<'_>) -> Option<String> {
    let (stored, last) = (trip.row.sums?, trip.segments.last()?);
    trip.row.exit_time?;
    let engine = Engine::of(trip.class.build.as_deref());
    let litres: f64 = trip.segments.iter().map(|segment| engine.litres(segment)).sum();
    let distance = last.end_position() - trip.row.arrival_position;
    let standing = stored.waiting_time.map(|waited| waited + trip.dwell(0.0, f64::INFINITY));
    (Halts::of(trip).fault(f64::NEG_INFINITY, f64::INFINITY, [stored.stops, standing]))
        .or_else(|| difference("litres", stored.litres, Some(litres), slack::FIGURE))
        .or_else(|| difference("co2", stored.co2, Some(engine.carbon * litres), slack::FIGURE))
        .or_else(|| difference("distance", stored.distance, Some(distance), slack::POSITION))
}

/// How long the trip would take alone, flat out.
fn fastest_trip(trip: &Trip<'_>) -> f64 {
    let exit = trip.legs.last().and_then(|leg| Some(leg.path?.exit));
    let end = exit.or(trip.segments.last().map(|last| last.end_position()));
    lone::times(trip, end.as_slice()).first().copied().unwrap_or(f64::NAN)
}
