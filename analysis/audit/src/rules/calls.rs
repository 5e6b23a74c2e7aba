//! A bus stands still for as long as it is said to be at a stop, since that time is no delay.

use crate::finding::Findings;
use crate::trip::Trip;
use crate::{Rule, slack};

pub fn check(trip: &Trip<'_>, out: &mut Findings) {
    let stands = |&&[arrival, departure]: &&[f64; 2]| {
        let moved = trip.position_at(departure) - trip.position_at(arrival);
        arrival <= departure && moved.abs() <= slack::POSITION
    };
    if let Some([arrival, _]) = trip.calls.iter().find(|call| !stands(call)) {
        let detail = format!("it does not stand through its call at {arrival:.3} s");
        out.of_vehicle(Rule::Figures, trip.row.vehicle, detail);
    }
}
