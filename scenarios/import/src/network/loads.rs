//! The volume of each turn of a network, against its capacity.

use std::collections::BTreeMap;

use junctura_input::excerpt;

use super::{Control, Demand, LaneId, Map, Node, Path, Way};
use crate::capacity::{self, Load, Restraint};
use crate::traffic::HOUR;

/// Traffic that follows splits is traced over at most this many links.
const LONGEST_TRACE: usize = 500;
/// Less than this, in veh/h, is traced no further.
const TRICKLE: f64 = 1e-3;

/// From one link to the next, in veh/h.
type Volumes = BTreeMap<[usize; 2], f64>;

impl Demand {
    /// Roughly the volume of each turn in its busiest hour of departures.
    fn peak_volumes(&self) -> Volumes {
        let (first, last) = self.period();
        let window = (last - first).clamp(HOUR / 4.0, HOUR);
        let trips = self.trips.iter().map(|trip| (trip.time, HOUR / window, &trip.journey.way));
        let streams = self.streams.iter().map(|own| {
            (own.begin, own.vehicles() * HOUR / (own.end - own.begin).max(window), &own.journey.way)
        });
        let (mut hours, mut starting) = (BTreeMap::new(), BTreeMap::new());
        for (time, rate, way) in trips.chain(streams) {
            match way {
                Way::From(link) => *starting.entry(*link).or_default() += rate,
                Way::Route(route) | Way::Ends(_, route) => {
                    let hour = ((time - first) / HOUR) as u64;
                    for pair in route.windows(2) {
                        *hours.entry(([pair[0], pair[1]], hour)).or_default() += rate;
                    }
                }
            }
        }
        let mut volumes = self.follow_splits(starting);
        for ((turn, _), rate) in hours {
            let peak = volumes.entry(turn).or_default();
            *peak = peak.max(rate);
        }
        volumes
    }

    /// `on_links` is the traffic that starts on each.
    fn follow_splits(&self, mut on_links: BTreeMap<usize, f64>) -> Volumes {
        let splits: BTreeMap<_, _> = self.splits.iter().map(|split| (split.link, split)).collect();
        let mut volumes = Volumes::new();
        for _ in 0..LONGEST_TRACE {
            for (link, rate) in std::mem::take(&mut on_links) {
                let Some(split) = splits.get(&link).filter(|_| rate > TRICKLE) else { continue };
                let whole: f64 =
                    split.to.iter().map(|it| it.1).chain(split.end.map(|it| it.0)).sum();
                for &(next, weight) in &split.to {
                    *volumes.entry([link, next]).or_default() += rate * weight / whole;
                    *on_links.entry(next).or_default() += rate * weight / whole;
                }
            }
        }
        volumes
    }
}

impl Map {
    pub(super) fn warn_of_overloads(&mut self) {
        let (volumes, mut overloads) = (self.demand.peak_volumes(), Vec::new());
        for node in &self.nodes {
            let mut turns: BTreeMap<[usize; 2], Vec<usize>> = BTreeMap::new();
            for (place, path) in node.paths.iter().enumerate() {
                turns.entry([path.from.link, path.to.link]).or_default().push(place);
            }
            let of_path = |path: &Path| {
                let turn = [path.from.link, path.to.link];
                volumes.get(&turn).map_or(0.0, |volume| volume / turns[&turn].len() as f64)
            };
            let flows: Vec<f64> = node.paths.iter().map(of_path).collect();
            let turns: Vec<&Vec<usize>> = turns.values().collect();
            let from = |paths: &[usize]| node.paths[paths[0]].from.link;
            for approach in turns.chunk_by(|a, b| from(a) == from(b)) {
                let loads = approach.iter().map(|paths| self.load(node, paths, &flows));
                overloads.extend(capacity::overload(&Vec::from_iter(loads)));
            }
        }
        capacity::warn(overloads, &mut self.notes);
    }

    /// That of one turn's `paths`. `flows` are those of all the node's.
    fn load(&self, node: &Node, paths: &[usize], flows: &[f64]) -> Load {
        let Path { from, to, .. } = node.paths[paths[0]];
        let mut lanes: BTreeMap<usize, f64> = BTreeMap::new();
        for &place in paths {
            let best = lanes.entry(node.paths[place].from.rank).or_default();
            *best = best.max(self.restraint(node, place, flows).capacity());
        }
        let [junction, from, to] =
            [&node.name, &self.links[from.link].name, &self.links[to.link].name]
                .map(|it| excerpt(it));
        Load {
            name: format!("from {from} to {to} at junction {junction}"),
            volume: paths.iter().map(|&place| flows[place]).sum(),
            capacity: lanes.values().sum(),
            lanes: lanes.into_keys().collect(),
        }
    }

    fn restraint<'a>(&self, node: &'a Node, place: usize, flows: &[f64]) -> Restraint<'a> {
        let path = &node.paths[place];
        let flow_of = |is_foe: &dyn Fn(usize, &Path) -> bool| {
            let foes = node.paths.iter().enumerate().filter(|&(other, it)| is_foe(other, it));
            foes.map(|(other, _)| flows[other]).sum()
        };
        match &node.control {
            Control::Signal(Some(plan)) => {
                let saturation_flow =
                    self.links[path.from.link].lanes[path.from.rank].saturation_flow;
                Restraint::Signal { plan, movement: place, saturation_flow }
            }
            Control::AllWayStop => Restraint::AllWayStop,
            Control::Roundabout(design) => {
                let circulating = flow_of(&|_, other| self.passes(other, path.from.link));
                Restraint::Ring { circulating, lanes: design.lanes }
            }
            Control::Major(major) if !major.contains(&path.from.link) => {
                let conflicting = flow_of(&|other, it| {
                    path.meets.contains(&other) && major.contains(&it.from.link)
                });
                Restraint::GivesWay { conflicting, is_minor: true }
            }
            Control::Listed | Control::RightBeforeLeft if !path.yields.is_empty() => {
                let conflicting = flow_of(&|other, _| path.yields.contains(&other));
                Restraint::GivesWay { conflicting, is_minor: path.has_stop_sign }
            }
            _ => Restraint::None,
        }
    }

    /// Whether a way round a roundabout goes past the entry from `link`. Traffic keeps right.
    fn passes(&self, path: &Path, link: usize) -> bool {
        let start = self.angle(path.from, 1);
        let turned = |angle: f64| (start - angle).rem_euclid(360.0);
        link != path.from.link
            && turned(self.angle(LaneId { link, rank: 0 }, 1)) < turned(self.angle(path.to, 0))
    }
}
