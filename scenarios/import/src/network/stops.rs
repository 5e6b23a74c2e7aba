//! Bus stops, and the calls that journeys make at them.

use std::collections::{BTreeMap, HashSet};

use super::{Journey, LaneId, Map, Way};
use crate::traffic::LONGEST_RUN;

/// The longest stop that a scenario takes, m.
const LONGEST_STOP: f64 = 1e4;

#[derive(Clone, Debug)]
pub(crate) struct Stop {
    pub name: String,
    pub lane: LaneId,
    /// That of its front end, m.
    pub position: f64,
    pub length: f64,
    pub is_bay: bool,
}

impl Map {
    /// Keeps the calls that are on their journeys' ways, and the stops that are called at.
    pub(super) fn fit_calls(&mut self) {
        for stop in &mut self.stops {
            let link = (self.links[stop.lane.link].length * 100.0).floor() / 100.0;
            stop.position = stop.position.clamp(0.0, link);
            stop.length = stop.length.clamp(0.0, LONGEST_STOP);
        }
        let mut places = BTreeMap::new();
        let mut kept = Vec::new();
        for (vehicles, journey) in self.demand.journeys() {
            let missed = keep_calls_on_way(journey, &self.stops);
            self.notes.skip("Stops that are not on a vehicle's way", missed * vehicles as u64);
            for call in &mut journey.calls {
                call.dwell = call.dwell.min(LONGEST_RUN);
                call.departure = call.departure.map(|time| time.clamp(0.0, LONGEST_RUN));
                call.stop = *places.entry(call.stop).or_insert_with(|| {
                    kept.push(self.stops[call.stop].clone());
                    kept.len() - 1
                });
            }
        }
        name_plainly(&mut kept);
        self.stops = kept;
    }
}

/// Returns how many are not.
fn keep_calls_on_way(journey: &mut Journey, stops: &[Stop]) -> u64 {
    let Way::Route(links) = &journey.way else { return 0 };
    let mut last = (0, journey.position.unwrap_or(0.0));
    let end = (links.len() - 1, journey.end_position.unwrap_or(f64::INFINITY));
    let all = journey.calls.len();
    journey.calls.retain(|call| {
        let Stop { lane, position, .. } = stops[call.stop];
        let legs = (last.0..links.len()).filter(|&leg| links[leg] == lane.link);
        let next = legs.map(|leg| (leg, position)).find(|&at| last <= at && at <= end);
        next.inspect(|&at| last = at).is_some()
    });
    (all - journey.calls.len()) as u64
}

/// A table of trips parts calls by spaces, and their times by bars.
fn name_plainly(stops: &mut [Stop]) {
    let mut taken = HashSet::new();
    for (place, stop) in stops.iter_mut().enumerate() {
        let is_odd = |letter: char| letter.is_whitespace() || letter.is_control() || letter == '|';
        stop.name = stop.name.replace(is_odd, "_");
        while stop.name.is_empty() || !taken.insert(stop.name.clone()) {
            stop.name = format!("{}-{place}", stop.name);
        }
    }
}
