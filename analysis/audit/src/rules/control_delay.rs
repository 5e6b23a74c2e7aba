//! A finished trip's control delays follow from its segments.
//!
//! The control delay up to an exit is how late the vehicle would be in the end, if nothing held it up
//! from there on. Results do not say where the stop signs are, so any turn may have been charged.

use crate::finding::{Findings, difference};
use crate::trip::Trip;
use crate::{Rule, lone, slack};

pub fn check(trip: &Trip<'_>, out: &mut Findings) {
    if let Some(detail) = fault(trip) {
        out.of_vehicle(Rule::Figures, trip.row.vehicle, detail);
    }
}

fn fault(trip: &Trip<'_>) -> Option<String> {
    let (row, stored) = (trip.row, trip.row.control_delay?);
    let end = trip.position_at(row.exit_time?);
    let due =
        row.arrival_time + time_to_finish(trip, (row.arrival_position, row.arrival_speed), end)?;
    let lateness = |time: f64| {
        let segment = trip.segments_from(time).first()?;
        let state = (segment.position_at(time).min(end), segment.speed_at(time).max(0.0));
        Some(time + time_to_finish(trip, state, end)? - due - trip.dwell(0.0, time))
    };
    // A lone intersection has no rows of crossings.
    let whole = [(0, row.exit_time?, Some(stored))];
    let crossings: Vec<_> = trip
        .crossings
        .iter()
        .map(|(it, legs)| (legs.start, it.exit_time, it.control_delay))
        .collect();
    let is_whole = crossings.is_empty();
    let (mut before, mut charged) = (0.0, 0.0);
    for &(leg, time, stored) in if is_whole { &whole[..] } else { &crossings } {
        let (own, turn) = (lateness(time)? - before, turning_loss(trip, leg).unwrap_or(0.0));
        let differs = |expected| difference("control_delay", stored, Some(expected), slack::FIGURE);
        match (differs(own), differs(own + turn)) {
            (Some(fault), Some(_)) => return Some(fault),
            (Some(_), None) => charged += turn,
            (None, _) => charged += stored? - own,
        }
        before += own;
    }
    difference(
        "control_delay",
        Some(stored),
        Some(lateness(row.exit_time?)? + charged),
        slack::FIGURE,
    )
}

/// The least time from a position and speed to `end`, and what a vehicle that leaves the road by a
/// junction would then lose in regaining its speed.
fn time_to_finish(trip: &Trip<'_>, from: (f64, f64), end: f64) -> Option<f64> {
    let ((times, speed), last) = (lone::run(trip, from, &[end]), trip.legs.last()?);
    let limit = trip.own_limit(last.speed_limit);
    let regaining =
        last.path.map_or(0.0, |_| (limit - speed).powi(2) / (2.0 * trip.rates.0 * limit));
    Some(times.first()? + regaining)
}

/// What the turn at the end of a leg costs a lone vehicle that comes and goes at the lower limit.
fn turning_loss(trip: &Trip<'_>, index: usize) -> Option<f64> {
    let leg = trip.legs.get(index)?;
    let (path, beyond) = (leg.path?, trip.legs.get(index + 1).unwrap_or(leg));
    let fast = trip.own_limit(leg.speed_limit.min(beyond.speed_limit));
    let slow = trip.own_limit(path.speed_limit);
    let changing = |rate: f64| (fast - slow).powi(2) / (2.0 * rate * fast);
    Some(
        changing(trip.rates.0)
            + changing(trip.rates.1)
            + (path.exit - leg.line) * (1.0 / slow - 1.0 / fast),
    )
}
