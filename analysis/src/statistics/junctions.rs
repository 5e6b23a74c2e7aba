//! How the lanes of each junction in a network were served.

use junctura_engine::{CrossingRecord, LaneId, Network, StayRecord};

use super::service::Service;

/// Parts the places that were starved, since a junction's name may hold spaces.
pub(crate) const PLACE_SEPARATOR: &str = "; ";
/// Crossings come when their trips end, so they are held to be put in order, up to this many.
const MOST_HELD: usize = 1 << 21;

pub(super) struct Junctions {
    all: Vec<Junction>,
    held: usize,
    /// The stays that ended last with no crossing. At the end, those of the vehicles left.
    last_stays: Vec<StayRecord>,
    /// How many trips ended, and how long they would have taken alone, in all.
    trips: (u64, f64),
    /// When each unfinished trip arrived.
    pub unfinished: Vec<f64>,
}

struct Junction {
    service: Service,
    held: Vec<Exit>,
    judged_until: f64,
}

struct Exit {
    lane: usize,
    due: f64,
    time: f64,
}

impl Junction {
    fn new() -> Self {
        Junction { service: Service::in_network(), held: Vec::new(), judged_until: 0.0 }
    }

    /// Judges this share of the exits that are held, the earliest first.
    fn judge(&mut self, share: f64) {
        self.held.sort_by(|a, b| a.time.total_cmp(&b.time));
        for exit in self.held.drain(..(share * self.held.len() as f64) as usize) {
            if exit.time >= self.judged_until {
                self.service.add(exit.lane, exit.due, exit.time);
                self.judged_until = exit.time;
            }
        }
    }
}

impl Junctions {
    pub fn new(network: &Network) -> Self {
        let all = network.junctions.iter().map(|_| Junction::new()).collect();
        Junctions { all, held: 0, last_stays: Vec::new(), trips: (0, 0.0), unfinished: Vec::new() }
    }

    #[inline]
    pub fn add_crossing(&mut self, record: &CrossingRecord, lane: usize) {
        let exit = Exit { lane, due: record.exit_time - record.delay, time: record.exit_time };
        self.all[record.junction].held.push(exit);
        self.held += 1;
        if self.held == MOST_HELD {
            self.all.iter_mut().for_each(|junction| junction.judge(0.5));
            self.held /= 2;
        }
    }

    #[inline]
    pub fn add_stay(&mut self, record: &StayRecord) {
        if record.movement.is_none() {
            if self.last_stays.first().is_some_and(|last| last.end_time < record.end_time) {
                self.last_stays.clear();
            }
            self.last_stays.push(*record);
        }
    }

    pub fn add_trip(&mut self, time_alone: f64) {
        self.trips = (self.trips.0 + 1, self.trips.1 + time_alone);
    }

    pub fn mean_lone_trip(&self) -> f64 {
        self.trips.1 / self.trips.0.max(1) as f64
    }

    /// Judges all that is left. Gives the earliest time at which a vehicle that is still on a link
    /// should have reached its end.
    pub fn finish(&mut self, end_time: f64, network: &Network) -> Option<f64> {
        self.last_stays.retain(|stay| stay.end_time >= end_time && !self.unfinished.is_empty());
        self.last_stays.sort_by(|a, b| a.start_time.total_cmp(&b.start_time));
        let mut dues = vec![Vec::new(); network.links.len()];
        for stay in &self.last_stays {
            let link = &network.links[stay.link];
            dues[stay.link].push((stay.rank, stay.start_time + link.length / link.speed_limit));
        }
        for (junction, place) in self.all.iter_mut().zip(&network.junctions) {
            junction.judge(1.0);
            for (lane, &LaneId { link, rank }) in place.inbound.iter().enumerate() {
                for &(_, due) in dues[link].iter().filter(|(own, _)| *own == Some(rank)) {
                    junction.service.add_unfinished(lane, due);
                }
            }
            junction.service.finish(end_time);
        }
        dues.iter().flatten().map(|&(_, due)| due).reduce(f64::min)
    }

    pub fn was_overloaded(&self) -> bool {
        self.all.iter().any(|junction| junction.service.was_overloaded())
    }

    /// The branches that were starved, as in `east at B2`.
    pub fn starved_places(&self, network: &Network) -> Vec<String> {
        let mut places = Vec::new();
        for (junction, place) in self.all.iter().zip(&network.junctions) {
            let branches = junction.service.starved_branches(&place.layout);
            places.extend(branches.map(|branch| format!("{branch} at {}", place.name)));
        }
        places
    }
}
