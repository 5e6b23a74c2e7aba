//! No vehicle reverses, speeds, or accelerates or brakes harder than it can.

use crate::finding::Findings;
use crate::trip::Trip;
use crate::{Rule, Segment, slack};

pub fn check(trip: &Trip<'_>, out: &mut Findings) {
    let fault = |segment| acceleration(trip, segment).or_else(|| speed(trip, segment));
    if let Some(detail) = trip.segments.iter().find_map(fault) {
        out.of_vehicle(Rule::Limits, trip.row.vehicle, detail);
    }
}

fn acceleration(trip: &Trip<'_>, segment: &Segment) -> Option<String> {
    let (least, most) = (-trip.class.braking, trip.class.acceleration);
    let Segment { start_time, acceleration, .. } = *segment;
    let allowed = least - slack::ACCELERATION..=most + slack::ACCELERATION;
    (!allowed.contains(&acceleration)).then(|| {
        format!("at {start_time:.3} s, {acceleration:.3} m/s² is outside {least} to {most}")
    })
}

/// Speed is linear in time, so it is enough to look at the ends of each stretch with one limit.
fn speed(trip: &Trip<'_>, segment: &Segment) -> Option<String> {
    let outside = |time: f64, limit: f64| {
        let speed = segment.speed_at(time);
        (!(-slack::SPEED..=limit + slack::SPEED).contains(&speed))
            .then(|| format!("at {time:.3} s, {speed:.3} m/s is outside 0 to {limit:.3}"))
    };
    let from = |time, limit| outside(time, limit).or_else(|| outside(segment.end_time, limit));
    from(segment.start_time, trip.lane_limit)
        .or_else(|| from(segment.time_past(slack::POSITION)?, trip.path_limit))
}
