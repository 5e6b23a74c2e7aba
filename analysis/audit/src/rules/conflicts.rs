//! Vehicles on conflicting movements are never in the intersection together.

use crate::finding::Findings;
use crate::trip::Trip;
use crate::{Rule, slack};

/// A vehicle's time in the intersection.
struct Stay<'a> {
    trip: &'a Trip<'a>,
    from: f64,
    until: f64,
}

pub fn check(trips: &[Trip<'_>], out: &mut Findings) {
    let mut stays: Vec<Stay<'_>> = trips.iter().filter_map(stay).collect();
    stays.sort_by(|a, b| a.from.total_cmp(&b.from));
    let mut inside: Vec<Stay<'_>> = Vec::new();
    for stay in stays {
        inside.retain(|earlier| earlier.until > stay.from);
        for earlier in &inside {
            let shared = earlier.until.min(stay.until) - stay.from;
            if shared > slack::OVERLAP && stay.trip.conflicts.contains(&earlier.trip.movement) {
                let detail = format!(
                    "from {:.3} s it shares the intersection with vehicle {} for {shared:.4} s",
                    stay.from, earlier.trip.row.vehicle
                );
                out.of_vehicle(Rule::Conflict, stay.trip.row.vehicle, detail);
            }
        }
        inside.push(stay);
    }
}

fn stay<'a>(trip: &'a Trip<'a>) -> Option<Stay<'a>> {
    Some(Stay { trip, from: trip.time_inside()?, until: trip.time_on_road()?.1 })
}
