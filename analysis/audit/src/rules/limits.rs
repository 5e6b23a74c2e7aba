//! No vehicle reverses, speeds, or accelerates or brakes harder than it can.

use std::ops::Range;

use crate::finding::Findings;
use crate::trip::Trip;
use crate::{Rule, Segment, slack};

pub fn check(trip: &Trip<'_>, out: &mut Findings) {
    let fault = |segment| acceleration(trip, segment).or_else(|| reversal(segment));
    let fault = (trip.segments.iter().find_map(fault))
        .or_else(|| trip.limits().find_map(|(stretch, limit)| speeding(trip, &stretch, limit)));
    if let Some(detail) = fault {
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

fn reversal(segment: &Segment) -> Option<String> {
    let (speed, time) = (segment.speed.min(segment.end_speed()), segment.start_time);
    (speed < -slack::SPEED).then(|| format!("after {time:.3} s it reverses, at {speed:.3} m/s"))
}

/// Speed is linear in time, so only the ends of each segment's part in a stretch matter.
fn speeding(trip: &Trip<'_>, stretch: &Range<f64>, limit: f64) -> Option<String> {
    let Range { start, end } = trip.time_between(stretch.start, stretch.end)?;
    let segments = trip.segments_from(start).iter().take_while(|it| it.start_time.max(start) < end);
    let ends = segments.flat_map(|segment| {
        let times = [segment.start_time.max(start), segment.end_time.min(end)];
        times.map(|time| (time, segment.speed_at(time)))
    });
    let (time, speed) = ends.into_iter().find(|&(_, speed)| speed > limit + slack::SPEED)?;
    Some(format!("at {time:.3} s, {speed:.3} m/s is outside 0 to {limit:.3}"))
}
