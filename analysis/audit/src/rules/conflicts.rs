//! Vehicles on conflicting movements are never in a junction together, or, if either crosses under
//! a rule, never in the zone that their paths share.

use std::ops::Range;

use crate::finding::Findings;
use crate::model::Layout;
use crate::roads::Roads;
use crate::trip::{Path, Trip};
use crate::{Rule, slack};

/// A vehicle's time in a junction.
struct Passage<'a> {
    trip: &'a Trip<'a>,
    line: f64,
    path: Path<'a>,
    time: Range<f64>,
}

impl Passage<'_> {
    /// From when its front passes the start of a stretch of its path until its rear passes the end.
    fn time_in(&self, [start, end]: [f64; 2]) -> Option<Range<f64>> {
        self.trip.time_between(self.line + start, self.line + end + self.trip.class.length)
    }
}

/// Checks those that enter a junction during `period`, against those that are in it.
pub fn check(trips: &[Trip<'_>], roads: &Roads<'_>, period: &Range<f64>, out: &mut Findings) {
    let mut junctions: Vec<Vec<Passage<'_>>> = Vec::new();
    junctions.resize_with(roads.network.junctions.len(), Vec::new);
    for (trip, leg) in trips.iter().flat_map(|trip| trip.legs.iter().map(move |leg| (trip, leg))) {
        let Some(path) = leg.path else { continue };
        let passage = |time| Passage { trip, line: leg.line, path, time };
        junctions[path.junction].extend(trip.time_between(leg.line, path.exit).map(passage));
    }
    for (mut passages, junction) in junctions.into_iter().zip(&roads.network.junctions) {
        passages.sort_by(|a, b| a.time.start.total_cmp(&b.time.start));
        let mut inside: Vec<&Passage<'_>> = Vec::new();
        for passage in &passages {
            inside.retain(|earlier| earlier.time.end > passage.time.start);
            let mut others = inside.iter().filter(|_| period.contains(&passage.time.start));
            let clash = others.find_map(|earlier| clash(&junction.layout, passage, earlier));
            if let Some(detail) = clash {
                let place = if roads.is_single { "" } else { " at " };
                let detail = format!("{detail}{place}{}", junction.name.escape_debug());
                out.of_vehicle(Rule::Conflict, passage.trip.row.vehicle, detail);
            }
            inside.push(passage);
        }
    }
}

fn clash(layout: &Layout, own: &Passage<'_>, other: &Passage<'_>) -> Option<String> {
    let (place, mine, theirs) = match layout.meetings.get(own.path.index) {
        Some(meetings) if own.path.by_rule || other.path.by_rule => {
            let zone = meetings.iter().find(|meeting| meeting.other == other.path.index);
            // Two that zip are in one lane's order, and so are held to the safe distance.
            let zone = zone.filter(|zone| zone.kind != "zip")?;
            ("a conflict zone", own.time_in(zone.own)?, other.time_in(zone.others)?)
        }
        _ if layout.conflicts.get(own.path.index)?.contains(&other.path.index) => {
            ("the intersection", own.time.clone(), other.time.clone())
        }
        _ => return None,
    };
    let from = mine.start.max(theirs.start);
    let (shared, vehicle) = (mine.end.min(theirs.end) - from, other.trip.row.vehicle);
    (shared > slack::OVERLAP).then(|| {
        format!("from {from:.3} s it shares {place} with vehicle {vehicle} for {shared:.4} s")
    })
}
