//! No vehicle is on the stretch of a crosswalk where someone is, and people's rows agree with their speeds.

use std::collections::BTreeMap;

use crate::finding::{Findings, difference};
use crate::model::{Crosswalk, CrosswalkZone};
use crate::roads::Roads;
use crate::trip::{Leg, Trip};
use crate::{Pedestrian, Rule, slack};

/// Someone who set off.
struct Walk {
    person: u64,
    reversed: bool,
    speed: f64,
    start: f64,
    end: f64,
}

impl Walk {
    /// When they are in a zone.
    fn time_in(&self, zone: &CrosswalkZone, length: f64) -> [f64; 2] {
        let [near, far] = zone.across;
        let walked = if self.reversed { [length - far, length - near] } else { [near, far] };
        walked.map(|distance| self.start + distance / self.speed)
    }
}

/// The walks that a vehicle may yet be found to have met, by junction and crosswalk.
#[derive(Default)]
pub struct Walks {
    all: BTreeMap<(usize, usize), Vec<Walk>>,
    longest: f64,
}

impl Walks {
    pub fn add(&mut self, row: &Pedestrian, roads: &Roads<'_>, run_end: f64, out: &mut Findings) {
        let junction = roads.network.junctions.get(row.junction);
        let mut crosswalks = junction.iter().flat_map(|it| it.layout.crosswalks.iter().enumerate());
        let Some((index, crosswalk)) = crosswalks.find(|(_, it)| it.name == row.crosswalk) else {
            return out
                .of_run(Rule::Accounting, format!("person {} is at no crosswalk", row.person));
        };
        if let Some(fault) = fault(row, crosswalk, run_end) {
            out.of_run(Rule::Figures, format!("for person {}, {fault}", row.person));
        }
        if let Some(start) = row.start_time {
            let (Pedestrian { person, reversed, speed, .. }, duration) =
                (row.clone(), crosswalk.length / row.speed);
            self.longest = self.longest.max(duration);
            let walk = Walk { person, reversed, speed, start, end: start + duration };
            self.all.entry((row.junction, index)).or_default().push(walk);
        }
    }

    /// Checks the trips against every walk, and then forgets those that are over by `until`.
    pub fn check(&mut self, trips: &[Trip<'_>], roads: &Roads<'_>, until: f64, out: &mut Findings) {
        self.all.values_mut().for_each(|walks| walks.sort_by(|a, b| a.start.total_cmp(&b.start)));
        for trip in trips.iter().filter(|_| !self.all.is_empty()) {
            if let Some(detail) = trip.legs.iter().find_map(|leg| self.clash(trip, leg, roads)) {
                out.of_vehicle(Rule::Conflict, trip.row.vehicle, detail);
            }
        }
        self.all.values_mut().for_each(|walks| walks.retain(|walk| walk.end >= until));
    }

    fn clash(&self, trip: &Trip<'_>, leg: &Leg<'_>, roads: &Roads<'_>) -> Option<String> {
        let path = leg.path?;
        let crosswalks =
            roads.network.junctions[path.junction].layout.crosswalks.iter().enumerate();
        let mut zones =
            crosswalks.flat_map(|(index, it)| it.zones.iter().map(move |zone| (index, it, zone)));
        zones.find_map(|(index, crosswalk, zone)| {
            let walks =
                self.all.get(&(path.junction, index)).filter(|_| zone.movement == path.index)?;
            let [start, end] = zone.path.map(|position| leg.line + position);
            let own = trip.time_between(start, end + trip.class.length)?;
            let recent =
                &walks[walks.partition_point(|walk| walk.start < own.start - self.longest)..];
            recent.iter().take_while(|walk| walk.start < own.end).find_map(|walk| {
                let [enters, leaves] = walk.time_in(zone, crosswalk.length);
                let (from, name) = (enters.max(own.start), crosswalk.name.escape_debug());
                (leaves.min(own.end) - from > slack::OVERLAP).then(|| {
                    format!(
                        "at {from:.3} s it is on the crosswalk {name} where person {} is",
                        walk.person
                    )
                })
            })
        })
    }
}

fn fault(row: &Pedestrian, crosswalk: &Crosswalk, run_end: f64) -> Option<String> {
    let waited = row.start_time.unwrap_or(run_end) - row.arrival_time;
    let end = row.start_time.map(|start| start + crosswalk.length / row.speed);
    let end = end.filter(|&end| row.end_time.is_some() || end < run_end - slack::FIGURE);
    difference("delay", Some(row.delay), Some(waited.max(0.0)), slack::FIGURE)
        .or_else(|| difference("end_time", row.end_time, end, slack::FIGURE))
}
