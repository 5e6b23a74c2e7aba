//! Finds the fastest way through each itinerary, and where it crosses the junction.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BinaryHeap, HashMap};

use super::{Access, Junction, Network};
use crate::model::Movement;

/// The stops of a trip in order. Each is a choice of edges, most often of one.
pub(crate) type Itinerary = Vec<Vec<usize>>;

/// What becomes of a trip, as far as the junction is concerned.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Outcome {
    /// It first crosses by `movement`, reaching the entry edge `lead` seconds after it sets off.
    Crosses {
        movement: Movement,
        lead: f64,
        again: bool,
    },
    Elsewhere,
    Impossible,
}

/// What a stretch of a trip adds, from the start of its first edge to the start of its last.
#[derive(Clone, Copy, Default)]
struct Stretch {
    time: f64,
    first_crossing: Option<(Movement, f64)>,
    crossings: usize,
}

impl Stretch {
    fn step(network: &Network, junction: &Junction<'_>, from: usize, to: usize) -> Stretch {
        let first_crossing = junction.movement(from, to).map(|movement| (movement, 0.0));
        Stretch {
            time: network.edges[from].travel_time(),
            first_crossing,
            crossings: first_crossing.iter().count(),
        }
    }

    fn then(self, next: Stretch) -> Stretch {
        let later = next.first_crossing.map(|(movement, lead)| (movement, self.time + lead));
        Stretch {
            time: self.time + next.time,
            first_crossing: self.first_crossing.or(later),
            crossings: self.crossings + next.crossings,
        }
    }
}

/// The outcome of each trip, given its itinerary and its kind of vehicle.
pub(super) fn outcomes(
    network: &Network,
    junction: &Junction<'_>,
    trips: &[(&Itinerary, Access)],
) -> Vec<Outcome> {
    let direct = |stops: &[Vec<usize>]| match (&stops[0][..], &stops[1][..]) {
        (&[from], &[to]) if network.edges[from].links.iter().any(|link| link.to == to) => {
            Some(Stretch::step(network, junction, from, to))
        }
        _ => None,
    };
    // One search from each origin serves all of its destinations.
    let mut gaps: BTreeMap<_, BTreeMap<&[usize], Option<Stretch>>> = BTreeMap::new();
    for &(itinerary, access) in trips {
        for stops in itinerary.windows(2).filter(|stops| direct(stops).is_none()) {
            gaps.entry((&stops[0][..], access)).or_default().insert(&stops[1], None);
        }
    }
    for (&(origin, access), destinations) in &mut gaps {
        let mut search = Search::new(network, junction, origin, access);
        for (destination, stretch) in destinations {
            *stretch = search.reach(destination);
        }
    }
    let outcome = |&(itinerary, access): &(&Itinerary, Access)| {
        let mut stretches = itinerary
            .windows(2)
            .map(|stops| direct(stops).or_else(|| gaps[&(&stops[0][..], access)][&stops[1][..]]));
        match stretches.try_fold(Stretch::default(), |whole, next| Some(whole.then(next?))) {
            Some(Stretch { first_crossing: Some((movement, lead)), crossings, .. }) => {
                Outcome::Crosses {
                    movement,
                    lead: (lead * 10.0).round() / 10.0,
                    again: crossings > 1,
                }
            }
            Some(_) => Outcome::Elsewhere,
            None => Outcome::Impossible,
        }
    };
    trips.iter().map(outcome).collect()
}

/// Dijkstra's search over edges, carried only as far as it is asked to go.
struct Search<'a> {
    network: &'a Network,
    junction: &'a Junction<'a>,
    access: Access,
    settled: HashMap<usize, Stretch>,
    /// Time, edge and the edge before it. The bits of a non-negative float sort as it does.
    frontier: BinaryHeap<Reverse<(u64, usize, Option<usize>)>>,
}

impl<'a> Search<'a> {
    fn new(
        network: &'a Network,
        junction: &'a Junction<'a>,
        origin: &[usize],
        access: Access,
    ) -> Self {
        let frontier = origin.iter().map(|&edge| Reverse((0, edge, None))).collect();
        Search { network, junction, access, settled: HashMap::new(), frontier }
    }

    fn reach(&mut self, destination: &[usize]) -> Option<Stretch> {
        let known = destination.iter().filter_map(|edge| self.settled.get(edge));
        if let Some(&nearest) = known.min_by(|a, b| a.time.total_cmp(&b.time)) {
            return Some(nearest);
        }
        while let Some(Reverse((_, edge, before))) = self.frontier.pop() {
            if self.settled.contains_key(&edge) {
                continue;
            }
            let step = |before| {
                self.settled[&before].then(Stretch::step(self.network, self.junction, before, edge))
            };
            let stretch = before.map(step).unwrap_or_default();
            self.settled.insert(edge, stretch);
            let time = (stretch.time + self.network.edges[edge].travel_time()).to_bits();
            let links =
                self.network.edges[edge].links.iter().filter(|link| link.access & self.access != 0);
            self.frontier.extend(links.map(|link| Reverse((time, link.to, Some(edge)))));
            if destination.contains(&edge) {
                return Some(stretch);
            }
        }
        None
    }
}
