//! A ring as one junction: its entries, its exits, and the turn from each to each.

use std::collections::BTreeSet;

use junctura_engine::{Junction, LaneId, Layout, Movement, Network, Point, Roundabout, Side, Turn};

use crate::intersection::geometry::far_and_near;
use crate::network::shape;

/// In degrees round the ring: how far a turn along the kerb goes at most, then one straight on, and
/// then one across. An exit lies a little before its road's middle, and an entry a little after.
const TURNS: [f64; 3] = [125.0, 205.0, 300.0];

/// A way through a roundabout, from an entry's line to an exit.
#[derive(Clone, Debug, Default)]
pub(crate) struct Passage {
    /// The links of the ring that it takes.
    pub via: Vec<usize>,
    pub leaves_at: usize,
    /// `None` is out of the network.
    pub exit: Option<LaneId>,
    pub length: f64,
    /// At the limits, s.
    pub time: f64,
}

/// Finds the ways through a network's rings.
pub(crate) struct Passages<'a> {
    network: &'a Network,
    /// For each link, the junction at its end.
    ends_at: Vec<Option<usize>>,
}

impl<'a> Passages<'a> {
    pub fn new(network: &'a Network) -> Self {
        let mut ends_at = vec![None; network.links.len()];
        for (index, junction) in network.junctions.iter().enumerate() {
            junction.inbound.iter().for_each(|lane| ends_at[lane.link] = Some(index));
        }
        Passages { network, ends_at }
    }

    /// The shortest from an entry link to each exit, in the order of the exits.
    pub fn from(&self, entry: usize) -> Vec<Passage> {
        let (mut found, mut done) = (Vec::<Passage>::new(), 0);
        let mut begun = vec![(entry, Passage::default())];
        while let Some((link, before)) = begun.get(done).cloned() {
            done += 1;
            for (junction, movement) in self.movements_from(link) {
                let mut own =
                    Passage { leaves_at: junction, exit: movement.exit, ..before.clone() };
                own.add(movement.length, movement.speed_limit);
                let is_same = |it: &Passage| {
                    (it.leaves_at, link_of(it.exit)) == (junction, link_of(own.exit))
                };
                match link_of(own.exit).filter(|&next| self.network.links[next].is_ring) {
                    Some(next) if begun.iter().all(|it| it.0 != next) => {
                        own.add(
                            self.network.links[next].length,
                            self.network.links[next].speed_limit,
                        );
                        own.via.push(next);
                        begun.push((next, own));
                    }
                    None if !found.iter().any(is_same) => found.push(own),
                    _ => {}
                }
            }
        }
        found
    }

    fn movements_from(&self, link: usize) -> impl Iterator<Item = (usize, &'a Movement)> {
        let network = self.network;
        self.ends_at[link].into_iter().flat_map(move |index| {
            let junction = &network.junctions[index];
            let movements = junction.layout.movements().iter();
            movements
                .filter(move |it| junction.inbound[it.lane].link == link)
                .map(move |it| (index, it))
        })
    }

    /// The roundabout that these junctions make. Its entries keep their branches, unless they are to
    /// be named from a `middle`. `None` if it has no way through, or more than a junction may.
    pub fn outline(
        &self,
        name: String,
        junctions: Vec<usize>,
        middle: Option<Point>,
    ) -> Option<Roundabout> {
        let all = &self.network.junctions;
        let mut entries = Vec::new();
        for &at in &junctions {
            let lanes = all[at].inbound.iter().zip(all[at].layout.lanes());
            let outer = lanes.filter(|(id, _)| !self.network.links[id.link].is_ring);
            entries.extend(outer.map(|(&id, lane)| (id, lane.clone(), at)));
        }
        if let Some(middle) = middle {
            let inwards =
                |at: usize| (shape::direction(all[at].position, middle).unwrap_or_default(), None);
            let branches = shape::branches(&Vec::from_iter(entries.iter().map(|it| inwards(it.2))));
            entries.iter_mut().zip(branches).for_each(|(entry, branch)| entry.1.branch = branch);
        }
        entries.sort_by_key(|(id, lane, _)| (lane.branch, *id));
        let (footprint, middle) =
            (all[junctions[0]].layout.footprint(), self.middle_of(&junctions));
        let (mut movements, mut leaves_at) = (Vec::new(), Vec::new());
        for (index, (id, lane, at)) in entries.iter().enumerate() {
            for passage in self.from(id.link) {
                let ends = [*at, passage.leaves_at].map(|it| all[it].position);
                let turn = turn(middle, ends, &passage, footprint.side);
                let speed = lane.speed_limit.min(passage.length / passage.time);
                let mut movement = Movement::new(index, turn, passage.length, speed);
                movement.exit = passage.exit;
                movements.push(movement);
                leaves_at.push(passage.leaves_at);
            }
        }
        let (inbound, lanes) = entries.into_iter().map(|(id, lane, _)| (id, lane)).unzip();
        let layout = Layout::new(lanes, movements, footprint.clone(), |_, _| false).ok()?;
        Some(Roundabout::new(
            Junction::new(name, layout, inbound, middle, Vec::new()),
            junctions,
            leaves_at,
        ))
    }

    /// The middle of the box round the ring's lanes and paths.
    fn middle_of(&self, junctions: &[usize]) -> Point {
        let (network, mut points) = (self.network, Vec::<Point>::new());
        for junction in junctions.iter().map(|&it| &network.junctions[it]) {
            let is_ring = |id: LaneId| network.links[id.link].is_ring;
            for (movement, path) in junction.layout.movements().iter().zip(&junction.paths) {
                let from = junction.inbound[movement.lane];
                if is_ring(from) && movement.exit.is_some_and(is_ring) {
                    points.extend(
                        path.iter().chain(&network.links[from.link].lanes[from.rank].shape),
                    );
                }
            }
        }
        [0, 1].map(|axis| {
            let along = points.iter().map(|point| point[axis]);
            0.5 * (along.clone().fold(f64::MAX, f64::min) + along.fold(f64::MIN, f64::max))
        })
    }

    /// The junctions that ring links lead to from `first`, if those also lead back to it.
    fn ring_through(&self, first: usize) -> Option<BTreeSet<usize>> {
        let (mut ring, mut pending) = (BTreeSet::new(), vec![first]);
        while let Some(junction) = pending.pop() {
            let exits =
                self.network.junctions[junction].layout.movements().iter().filter_map(|it| it.exit);
            let next = exits
                .filter(|id| self.network.links[id.link].is_ring)
                .filter_map(|id| self.ends_at[id.link]);
            pending.extend(next.filter(|&it| ring.insert(it)));
        }
        ring.contains(&first).then_some(ring)
    }
}

impl Passage {
    fn add(&mut self, length: f64, speed_limit: f64) {
        (self.length, self.time) = (self.length + length, self.time + length / speed_limit);
    }
}

fn link_of(lane: Option<LaneId>) -> Option<usize> {
    lane.map(|id| id.link)
}

/// By how far round the ring it goes, between the junctions at its two ends.
fn turn(middle: Point, ends: [Point; 2], passage: &Passage, side: Side) -> Turn {
    let [from, to] = ends.map(|at| shape::direction(middle, at).unwrap_or_default());
    let sense = if side == Side::Right { 1.0 } else { -1.0 };
    let ([far, near], round) =
        (far_and_near(side), (sense * shape::angle(from, to)).rem_euclid(360.0));
    let round = if ends[0] == ends[1] && !passage.via.is_empty() { 360.0 } else { round };
    [near, Turn::Through, far, Turn::UTurn][TURNS.partition_point(|&most| most < round)]
}

/// Gives an outline to each ring that is drawn link by link among the first `count` junctions, and
/// of which none `has_signal`. It is named for the first of them.
pub(crate) fn add_drawn(network: &mut Network, count: usize, has_signal: impl Fn(usize) -> bool) {
    let (passages, mut is_seen, mut found) =
        (Passages::new(network), vec![false; count], Vec::new());
    for first in 0..count {
        let Some(ring) = (!is_seen[first]).then(|| passages.ring_through(first)).flatten() else {
            continue;
        };
        let is_plain = ring
            .iter()
            .all(|&it| it < count && !std::mem::replace(&mut is_seen[it], true) && !has_signal(it));
        let (name, junctions) =
            (format!("roundabout-{}", network.junctions[first].name), Vec::from_iter(ring));
        let middle = passages.middle_of(&junctions);
        found.extend(is_plain.then(|| passages.outline(name, junctions, Some(middle))).flatten());
    }
    network.roundabouts.extend(found);
}
