//! Cuts a scene down to its share of the page.

use junctura_analysis::Track;
use junctura_engine::{Network, Point};

use crate::scene::{Area, Scene, Take};
use crate::shape::{distance, distance_to};
use crate::way::visits_in_view;

/// A window is narrowed no further than this, in s. A network then loses its outskirts instead.
const SHORTEST_WINDOW: f64 = 1.0;
const SHORTEST_IN_NETWORK: f64 = 75.0;
/// The traffic this near to a place that is kept, in m, stays whatever it costs.
const LEAST_RADIUS: f64 = 100.0;

// These sizes are on the high side. An intersection's count its diagrams too.
const LIGHT_CHANGE_BYTES: usize = 16;
const WALK_BYTES: usize = 45;

fn bytes_at_intersection(track: &Track) -> usize {
    400 + 120 * track.segments.len()
}

fn bytes_in_network(network: &Network, track: &Track) -> usize {
    130 + 40 * (track.segments.len() + visits_in_view(network, track).len())
}

impl Scene {
    /// Narrows it towards `time`, and then towards `places`, until it takes about `bytes`.
    pub fn fit(&mut self, bytes: usize, time: f64, places: &[Point]) {
        let is_network = self.model.network.is_some();
        let shortest = if is_network { SHORTEST_IN_NETWORK } else { SHORTEST_WINDOW };
        while self.estimated_bytes() > bytes && self.end - self.start > shortest {
            self.narrow(time);
        }
        if self.estimated_bytes() > bytes {
            self.crop(bytes, places);
        }
    }

    fn narrow(&mut self, focus: f64) {
        (self.start, self.end) =
            (focus - 0.8 * (focus - self.start), focus + 0.8 * (self.end - focus));
        for take in &mut self.takes {
            let start = self.start.min(take.end_time);
            take.tracks.retain_mut(|track| {
                track.segments.retain(|it| it.start_time <= self.end && it.end_time >= start);
                !track.segments.is_empty()
            });
            take.walks.retain(|walk| walk.is_during(&(start..=self.end)));
            take.lights.iter_mut().for_each(|changes| changes.retain(|it| it.time <= self.end));
            let groups = take.tracks.iter().filter_map(|track| track.group);
            take.groups = groups.map(|group| (group, take.groups[&group])).collect();
        }
    }

    /// Keeps the vehicles of a network that come nearest to any of `places`.
    fn crop(&mut self, bytes: usize, places: &[Point]) {
        let Some(network) = &self.model.network else { return };
        let middle = network.junctions[network.junctions.len() / 2].position;
        let places = if places.is_empty() { vec![middle] } else { places.to_vec() };
        let nearest = |distances: &mut dyn Iterator<Item = f64>| distances.fold(f64::MAX, f64::min);
        let links = network.links.iter().map(|link| &link.lanes[0].shape);
        let links: Vec<f64> = links
            .map(|shape| nearest(&mut places.iter().map(|&it| distance_to(shape, it))))
            .collect();
        let reach = |track: &Track| {
            nearest(&mut visits_in_view(network, track).iter().map(|visit| links[visit.link]))
        };
        let tracks = self.takes.iter().flat_map(|take| &take.tracks);
        let mut costs: Vec<_> =
            tracks.map(|it| (reach(it), bytes_in_network(network, it))).collect();
        costs.sort_by(|a, b| a.0.total_cmp(&b.0));
        let mut spent = 0;
        let last_afforded = costs.iter().find(|(_, cost)| {
            spent += cost;
            spent > bytes
        });
        let Some(&(radius, _)) = last_afforded else { return };
        let radius = radius.max(LEAST_RADIUS);
        for take in self.takes.iter_mut().filter(|take| take.own_model.is_none()) {
            take.tracks.retain(|track| reach(track) <= radius);
            take.walks.retain(|walk| {
                let at = network.junctions[walk.junction].position;
                places.iter().any(|&place| distance(place, at) <= radius)
            });
        }
        self.area = Some(Area { places, radius });
    }

    fn estimated_bytes(&self) -> usize {
        self.takes.iter().map(|take| self.bytes_of(take) + WALK_BYTES * take.walks.len()).sum()
    }

    fn bytes_of(&self, take: &Take) -> usize {
        let (tracks, changes) =
            (take.tracks.iter(), take.lights.iter().map(Vec::len).sum::<usize>());
        match &self.model_of(take).network {
            Some(network) => {
                LIGHT_CHANGE_BYTES * changes
                    + tracks.map(|track| bytes_in_network(network, track)).sum::<usize>()
            }
            None => {
                (100 + 80 * self.model.layout.lanes().len()) * changes
                    + tracks.map(bytes_at_intersection).sum::<usize>()
            }
        }
    }
}
