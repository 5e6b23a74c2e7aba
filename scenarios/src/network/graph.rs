//! A network as a graph of links, and the search for routes along it.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use junctura_engine::{
    Branch, Junction, LaneId, LinkLane, MovementSet, Network, Roundabout, Route, RouteEnd, Turn,
};
use rustc_hash::FxHashMap;

use super::roundabout::{Passage, Passages};
use super::{Control, Search};
use crate::unknown_name;

/// What a driver expects to lose, in s, by giving way and at a stop sign.
const YIELD_PENALTY: f64 = 1.5;
const STOP_PENALTY: f64 = 4.0;
/// Searches count in whole parts of a second, so that equal routes tie exactly.
const TICKS_PER_SECOND: f64 = 1e4;

/// A set of classes, a bit each.
type Classes = u64;

/// A way across a junction from one link to the next, by any of their lanes.
#[derive(Clone, Debug)]
pub(crate) struct Step {
    pub from: usize,
    pub to: usize,
    pub junction: usize,
    pub branch: Branch,
    pub turn: Turn,
    pub movements: MovementSet,
    /// From the line to the end of the next link, at the limits, s.
    pub time: f64,
    /// What is lost besides on an empty road, s.
    pub penalty: f64,
    /// The links of a roundabout that it takes on the way.
    pub via: Vec<usize>,
    classes: Classes,
}

impl Step {
    pub fn admits(&self, class: usize) -> bool {
        self.classes >> class & 1 == 1
    }
}

/// Its nodes are the links, and after them a grid's exits, where vehicles leave the network.
pub(crate) struct Graph {
    names: Vec<String>,
    by_name: FxHashMap<String, usize>,
    /// Of each link.
    lengths: Vec<f64>,
    widths: Vec<usize>,
    open_to: Vec<Classes>,
    /// In the order of the nodes that they start from.
    pub steps: Vec<Step>,
    /// Where each node's steps begin, and then their number.
    firsts: Vec<usize>,
    /// For each class, the first class that may use just the same lanes.
    alike: Vec<usize>,
    has_rings: bool,
    /// By name: each bus stop's link, its place among that link's, and its position.
    pub stops: BTreeMap<String, (usize, usize, f64)>,
}

fn classes_of(lane: &LinkLane) -> Classes {
    let listed = |classes: &Vec<usize>| classes.iter().fold(0, |set, class| set | 1 << class);
    lane.classes.as_ref().map_or(Classes::MAX, listed)
}

fn penalty(control: &Control, movement: usize) -> f64 {
    match control {
        Control::RightOfWay(rules) if rules[movement].stops_first => STOP_PENALTY,
        Control::RightOfWay(rules) if !rules[movement].foes.is_empty() => YIELD_PENALTY,
        Control::AllWayStop => STOP_PENALTY,
        _ => 0.0,
    }
}

impl Graph {
    /// Positions are written to about this, in m, and nothing starts nearer a stop line.
    pub const ROUNDING: f64 = 0.01;

    /// The network's first `laid_out` roundabouts are one junction each to a route, as in their file.
    pub fn new(network: &Network, controls: &[Control], laid_out: usize) -> Self {
        let links = &network.links;
        let any_lane = |lanes: &[LinkLane]| lanes.iter().map(classes_of).fold(0, |a, b| a | b);
        let mut graph = Graph {
            names: links.iter().map(|link| link.name.clone()).collect(),
            by_name: links.iter().map(|link| link.name.clone()).zip(0..).collect(),
            lengths: links.iter().map(|link| link.length).collect(),
            widths: links.iter().map(|link| link.lanes.len()).collect(),
            open_to: links.iter().map(|link| any_lane(&link.lanes)).collect(),
            steps: Vec::new(),
            firsts: Vec::new(),
            alike: Vec::new(),
            has_rings: laid_out > 0,
            stops: BTreeMap::new(),
        };
        let rings = &network.roundabouts[..laid_out];
        let plain = rings.first().map_or(controls.len(), |ring| ring.junctions[0]);
        for (junction, control) in controls[..plain].iter().enumerate() {
            graph.add_junction(network, junction, control);
        }
        let passages = Passages::new(network);
        rings.iter().for_each(|ring| graph.add_roundabout(network, ring, &passages));
        graph.steps.sort_by_key(|step| step.from);
        let first = |node| graph.steps.partition_point(|step| step.from < node);
        graph.firsts = (0..=graph.names.len()).map(first).collect();

        let sets: BTreeSet<Classes> =
            links.iter().flat_map(|link| &link.lanes).map(classes_of).collect();
        let are_alike = |a: usize, b: usize| sets.iter().all(|set| set >> a & 1 == set >> b & 1);
        let first_alike = |class| (0..class).find(|&it| are_alike(it, class)).unwrap_or(class);
        graph.alike = (0..Classes::BITS as usize).map(first_alike).collect();
        graph
    }

    fn add_junction(&mut self, network: &Network, index: usize, control: &Control) {
        let (junction, first) = (&network.junctions[index], self.steps.len());
        for (number, movement) in junction.layout.movements().iter().enumerate() {
            let (lane, branch) =
                (junction.inbound[movement.lane], junction.layout.branch_of(number));
            let mut time = movement.length / movement.speed_limit;
            let mut classes = classes_of(&network.links[lane.link].lanes[lane.rank]);
            let to = match movement.exit {
                Some(exit) => {
                    let next = &network.links[exit.link];
                    time += next.length / next.speed_limit;
                    classes &= classes_of(&next.lanes[exit.rank]);
                    exit.link
                }
                None => self.exit(&junction.name, branch.exit_for(movement.turn)),
            };
            let (from, movements) = (lane.link, MovementSet::from_iter([number]));
            match self.steps[first..].iter_mut().find(|it| (it.from, it.to) == (from, to)) {
                Some(step) => {
                    step.movements = step.movements.union(movements);
                    step.time = step.time.min(time);
                    step.penalty = step.penalty.min(penalty(control, number));
                    step.classes |= classes;
                }
                None => self.steps.push(Step {
                    from,
                    to,
                    junction: index,
                    branch,
                    turn: movement.turn,
                    movements,
                    time,
                    penalty: penalty(control, number),
                    via: Vec::new(),
                    classes,
                }),
            }
        }
    }

    fn add_roundabout(&mut self, network: &Network, ring: &Roundabout, passages: &Passages<'_>) {
        let Junction { layout, inbound, .. } = &ring.outline;
        for (lane, &LaneId { link: from, .. }) in
            inbound.iter().enumerate().filter(|it| it.1.rank == 0)
        {
            let enters_at =
                |&&at: &&usize| network.junctions[at].inbound.iter().any(|id| id.link == from);
            let junction = ring.junctions.iter().find(enters_at).copied().unwrap_or_default();
            for (movement, Passage { via, exit, time, .. }) in
                layout.movements_from(lane).iter().zip(passages.from(from))
            {
                let Some(to) = exit.map(|id| id.link) else { continue };
                self.steps.push(Step {
                    from,
                    to,
                    junction,
                    branch: layout.branch_of(movement),
                    turn: layout.movements()[movement].turn,
                    movements: MovementSet::EMPTY,
                    time: time + network.links[to].length / network.links[to].speed_limit,
                    penalty: YIELD_PENALTY,
                    via,
                    classes: self.open_to[from] & self.open_to[to],
                });
            }
        }
    }

    fn exit(&mut self, junction: &str, side: Branch) -> usize {
        let name = format!("{junction}-{}-exit", side.name());
        *self.by_name.entry(name).or_insert_with_key(|name| {
            self.names.push(name.clone());
            self.names.len() - 1
        })
    }

    pub fn nodes(&self) -> usize {
        self.names.len()
    }

    pub fn name(&self, node: usize) -> &str {
        &self.names[node]
    }

    pub fn find(&self, name: &str) -> Result<usize, String> {
        let unknown = || unknown_name("link", name, self.names.iter().map(String::as_str));
        self.by_name.get(name).copied().ok_or_else(unknown)
    }

    /// A link's length. An exit has none.
    pub fn length(&self, node: usize) -> Option<f64> {
        self.lengths.get(node).copied()
    }

    /// A position as scenarios write it, counted from a link's end as the engine does.
    pub fn position_on(&self, link: usize, position: f64) -> Result<f64, String> {
        let name = self.name(link);
        let length =
            self.length(link).ok_or_else(|| format!("the exit `{name}` has no positions"))?;
        if position.abs() > length + Graph::ROUNDING {
            return Err(format!(
                "{position} m is not on link `{name}`, which is {length:.2} m long"
            ));
        }
        Ok(if position < 0.0 { position.max(-length) } else { (position - length).min(0.0) })
    }

    /// The rank of the lane that a trip starts in, if its link has that lane.
    pub fn checked_lane(&self, link: usize, rank: Option<usize>) -> Result<Option<usize>, String> {
        match rank.filter(|&rank| rank >= self.widths[link]) {
            Some(rank) => Err(format!(
                "link `{}` has no lane {rank}; they count from 0 to {}",
                self.names[link],
                self.widths[link] - 1
            )),
            None => Ok(rank),
        }
    }

    pub fn is_open(&self, link: usize, class: usize) -> bool {
        self.open_to[link] >> class & 1 == 1
    }

    /// The first class that has the same routes as this one.
    pub fn alike(&self, class: usize) -> usize {
        self.alike[class]
    }

    /// Indices into [`Graph::steps`].
    pub fn steps_from(&self, node: usize) -> Range<usize> {
        self.firsts[node]..self.firsts[node + 1]
    }

    pub fn step_between(&self, from: usize, to: usize) -> Option<usize> {
        self.steps_from(from).find(|&step| self.steps[step].to == to)
    }

    /// The steps that a route takes.
    pub fn steps_of(&self, route: &Route) -> impl Iterator<Item = usize> {
        let out = route.links.last().and_then(|&last| {
            self.steps_from(last).find(|&step| route.end == RouteEnd::Out(self.steps[step].turn))
        });
        let mut links = route.links.iter().copied();
        let mut from = links.next();
        let onward = links.filter_map(move |to| {
            let step = self.step_between(from?, to)?;
            from = Some(to);
            Some(step)
        });
        onward.chain(out)
    }

    /// The route along these nodes. If the last is a link, it ends there at `end`.
    pub fn route(&self, mut nodes: Vec<usize>, end: f64) -> Route {
        let out = match nodes[..] {
            [.., link, last] if self.length(last).is_none() => self.step_between(link, last),
            _ => None,
        };
        nodes.truncate(nodes.len() - usize::from(out.is_some()));
        if self.has_rings {
            nodes = self.with_rings(&nodes);
        }
        Route::new(nodes, out.map_or(RouteEnd::At(end), |it| RouteEnd::Out(self.steps[it].turn)))
    }

    /// The same links, with those of the roundabouts between.
    fn with_rings(&self, links: &[usize]) -> Vec<usize> {
        let mut all = links[..1].to_vec();
        for pair in links.windows(2) {
            all.extend(
                self.step_between(pair[0], pair[1]).iter().flat_map(|&it| &self.steps[it].via),
            );
            all.push(pair[1]);
        }
        all
    }

    /// Begins a search for the fastest ways from a link.
    pub fn search(&self, from: usize) -> Search {
        Search::new(self.nodes(), from)
    }

    /// The nodes after the first of the fastest way to `to`, given the time lost at each step. One
    /// search serves many ends, for one class and the same losses.
    pub fn fastest(
        &self,
        search: &mut Search,
        to: usize,
        class: usize,
        lost: &impl Fn(usize) -> f64,
    ) -> Option<Vec<usize>> {
        search.way_to(to, |node| {
            self.steps_from(node).filter(|&step| self.steps[step].admits(class)).map(|step| {
                let seconds = self.steps[step].time + lost(step);
                (self.steps[step].to, (seconds * TICKS_PER_SECOND) as u64)
            })
        })
    }
}
