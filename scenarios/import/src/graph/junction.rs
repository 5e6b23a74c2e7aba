//! Picks one node of a network, and finds its legs and lanes.

use std::collections::{BTreeMap, BTreeSet};

use junctura_engine::{Branch, Turn};

use super::{Edge, Graph, Link, Precedence};
use crate::ImportError;
use crate::intersection::compass::{angle_between, branches, too_many_legs};
use crate::intersection::{Control, Lane, Movement, Site};
use crate::network::distance;
use crate::traffic::CARS;

/// How far along an edge its direction is measured, m; the last few metres often curve.
const SIGHT: f64 = 20.0;
/// Edges closer than this many degrees are one leg.
const PARALLEL: f64 = 20.0;
/// A one-way entry and a one-way exit closer than this are the two halves of a divided road.
const DIVIDED: f64 = 50.0;

/// The node being imported.
pub(crate) struct Junction<'a> {
    pub id: &'a str,
    graph: &'a Graph,
    entries: BTreeMap<usize, Branch>,
    exits: BTreeMap<usize, Branch>,
}

/// The edges that enter and leave a node on one side.
struct Leg {
    bearing: f64,
    entries: Vec<usize>,
    exits: Vec<usize>,
}

impl<'a> Junction<'a> {
    /// The node or signal named `asked`; or else the only signal, or the only node where roads
    /// meet.
    pub fn choose(graph: &'a Graph, file: &str, asked: Option<&str>) -> Result<Self, ImportError> {
        let mut nodes: BTreeMap<&str, Vec<usize>> = BTreeMap::new();
        for (place, edge) in
            graph.edges.iter().enumerate().filter(|(_, edge)| motor_links(edge).next().is_some())
        {
            nodes.entry(&edge.to).or_default().push(place);
        }
        let mut nodes: Vec<(&str, Vec<Leg>)> =
            nodes.iter().map(|(&id, entries)| (id, legs(graph, entries))).collect();
        nodes.retain(|(_, legs)| legs.len() >= 3);
        let has_signal = |legs: &[Leg], name: Option<&str>| {
            let links = legs
                .iter()
                .flat_map(|leg| &leg.entries)
                .flat_map(|&entry| &graph.edges[entry].links);
            links
                .filter_map(|link| link.signal.as_ref())
                .any(|(signal, _)| name.is_none_or(|name| name == signal))
        };
        let mut chosen: Vec<_> = nodes.iter().filter(|(id, _)| asked == Some(id)).collect();
        if chosen.is_empty() {
            chosen.extend(nodes.iter().filter(|(_, legs)| has_signal(legs, asked)));
        }
        let named_none = chosen.is_empty();
        if named_none {
            chosen.extend(&nodes);
        }
        match chosen[..] {
            [(id, legs)] if asked.is_none() || !named_none => Self::orient(graph, id, legs)
                .ok_or_else(|| {
                    let site = format!("Junction {} in {file}", id.escape_debug());
                    ImportError::Site { site, cause: too_many_legs(legs.len()) }
                }),
            _ => {
                let ids: Vec<&str> = chosen.iter().map(|(id, _)| *id).collect();
                let error = ImportError::node(file, asked.filter(|_| named_none), &ids);
                Err(if named_none || asked.is_none() {
                    error
                } else {
                    ImportError::Node(format!(
                        "that signal controls several junctions, which `netconvert \
                         --junctions.join` can make one. Under it, {error}"
                    ))
                })
            }
        }
    }

    fn orient(graph: &'a Graph, id: &'a str, legs: &[Leg]) -> Option<Self> {
        let mut turns = BTreeSet::new();
        for (from, leg) in legs.iter().enumerate() {
            for link in leg.entries.iter().flat_map(|&entry| motor_links(&graph.edges[entry])) {
                let to = legs.iter().position(|leg| leg.exits.contains(&link.to));
                turns.extend(to.zip(link.turn).map(|(to, turn)| (from, to, turn)));
            }
        }
        let branches = branches(
            &legs.iter().map(|leg| leg.bearing).collect::<Vec<_>>(),
            &Vec::from_iter(turns),
        )?;
        let by_edge = |edges: fn(&Leg) -> &Vec<usize>| {
            let sides = legs.iter().zip(&branches);
            sides
                .flat_map(|(leg, &branch)| edges(leg).iter().map(move |&edge| (edge, branch)))
                .collect()
        };
        Some(Junction {
            id,
            graph,
            entries: by_edge(|leg| &leg.entries),
            exits: by_edge(|leg| &leg.exits),
        })
    }

    /// The movement from one edge to the next, if that crosses this junction.
    pub fn movement(&self, from: usize, to: usize) -> Option<Movement> {
        Some(Movement::between(*self.entries.get(&from)?, *self.exits.get(&to)?))
    }

    /// The leg that an edge is part of, if it starts or ends here.
    pub fn leg_of(&self, edge: usize) -> Option<Branch> {
        self.entries.get(&edge).or(self.exits.get(&edge)).copied()
    }

    /// Each link across it that an import keeps, with its movement.
    pub fn links(&self) -> impl Iterator<Item = (Movement, &'a Link)> {
        self.entries.keys().flat_map(move |&entry| {
            let links = kept_links(&self.graph.edges[entry]);
            links.filter_map(move |link| Some((self.movement(entry, link.to)?, link)))
        })
    }

    /// Its right of way when no signal runs.
    pub fn signs(&self) -> Control {
        let has = |wanted| self.links().any(|(_, link)| link.precedence == Some(wanted));
        if has(Precedence::InTurn) {
            return Control::AllWayStop;
        } else if has(Precedence::Equal) {
            return Control::RightBeforeLeft;
        } else if !has(Precedence::First) {
            return Control::Unknown;
        }
        // A minor road's turn may have no foe, and the major road's turns may yield.
        let goes_first = |branch: &Branch| {
            let own = || self.links().filter(|(movement, _)| movement.branch == *branch);
            let is_first =
                |(_, link): (Movement, &Link)| link.precedence == Some(Precedence::First);
            let mut through =
                own().filter(|(movement, _)| movement.turn == Turn::Through).peekable();
            match through.peek() {
                Some(_) => through.any(is_first),
                None => own().next().is_some() && own().all(is_first),
            }
        };
        let major = Branch::ALL.into_iter().filter(goes_first).collect();
        Control::Priority { major, stops: has(Precedence::Stops) }
    }

    /// Gives the site this junction's legs and lanes.
    pub fn lay_out(&self, site: &mut Site) {
        for &branch in self.exits.values() {
            site.roads[branch.index()].get_or_insert_default();
        }
        for (&entry, &branch) in &self.entries {
            let edge = &self.graph.edges[entry];
            let road = site.roads[branch.index()].get_or_insert_default();
            let mut lanes: BTreeMap<usize, Lane> = BTreeMap::new();
            for link in kept_links(edge) {
                let Some(movement) = self.movement(entry, link.to) else { continue };
                lanes.entry(link.lane).or_default().insert(movement.turn);
                if link.turn.is_some_and(|turn| turn != movement.turn) {
                    site.notes.approximate(format!(
                        "{movement} is named for its exit; the source calls it another turn."
                    ));
                }
            }
            site.notes.skip(
                "Sidewalks, and cycle, bus or dead-end lanes",
                (edge.lanes.len() - lanes.len()) as u64,
            );
            if edge.limits.differ(!0) {
                site.notes
                    .approximate("All lanes and classes of a branch take cars' highest limit.");
            }
            if !road.lanes.is_empty() {
                site.notes.approximate(format!(
                    "Parallel roads from the {} are joined into one.",
                    branch.name()
                ));
            }
            if lanes.len() > road.lanes.len() {
                road.street.clone_from(&edge.name);
                road.name = edge
                    .name
                    .as_ref()
                    .map_or(edge.id.clone(), |name| format!("{name} ({})", edge.id));
                (road.length, road.speed_limit) = (Some(edge.length), Some(edge.speed_limit));
            }
            road.lanes.extend(lanes.into_values());
        }
        site.notes.approximate(
            "The legs meet at right angles, and paths across take their length and \
                          speed from that.",
        );
    }
}

fn motor_links(edge: &Edge) -> impl Iterator<Item = &Link> {
    edge.links.iter().filter(|link| link.access != 0)
}

/// The links from the lanes that an import keeps. A bus lane beside others is left out, so its
/// green must not count as theirs.
fn kept_links(edge: &Edge) -> impl Iterator<Item = &Link> {
    let wanted = if edge.lanes.iter().any(|access| access & CARS != 0) { CARS } else { !0 };
    motor_links(edge).filter(move |link| edge.lanes[link.lane] & wanted != 0)
}

/// Groups the edges at a node into legs, clockwise.
fn legs(graph: &Graph, entries: &[usize]) -> Vec<Leg> {
    let edges = &graph.edges;
    let exits: BTreeSet<usize> =
        entries.iter().flat_map(|&entry| motor_links(&edges[entry])).map(|link| link.to).collect();
    let inward = entries.iter().map(|&e| Leg {
        bearing: bearing(edges[e].shape.iter().rev()),
        entries: vec![e],
        exits: vec![],
    });
    let outward = exits.iter().map(|&e| Leg {
        bearing: bearing(edges[e].shape.iter()),
        entries: vec![],
        exits: vec![e],
    });
    let mut legs: Vec<Leg> = inward.chain(outward).collect();
    legs.sort_by(|a, b| a.bearing.total_cmp(&b.bearing));
    // No real junction has more edges; joining them would take quadratic time, only to be refused.
    while (2..100).contains(&legs.len()) {
        let neighbours = (0..legs.len()).map(|place| (place, (place + 1) % legs.len()));
        let joinable =
            neighbours.filter_map(|(a, b)| Some((legs[a].reluctance(&legs[b], edges)?, a, b)));
        let Some((_, kept, joined)) = joinable.min_by(|a, b| a.0.total_cmp(&b.0)) else { break };
        let Leg { bearing, entries, exits } = legs.remove(joined);
        let kept = &mut legs[kept - usize::from(joined < kept)];
        kept.bearing += angle_between(kept.bearing, bearing) / 2.0;
        kept.entries.extend(entries);
        kept.exits.extend(exits);
    }
    legs
}

impl Leg {
    /// How unlike one leg the two are, or `None` if they are certainly two.
    fn reluctance(&self, other: &Leg, edges: &[Edge]) -> Option<f64> {
        let angle = angle_between(self.bearing, other.bearing);
        let halves = [(self, other), (other, self)]
            .into_iter()
            .find(|(a, b)| a.exits.is_empty() && b.entries.is_empty());
        match halves {
            Some((entry, exit))
                if edges[entry.entries[0]].from == edges[exit.exits[0]].to && angle < 90.0 =>
            {
                Some(-1.0)
            }
            Some(_) => (angle < DIVIDED).then_some(angle),
            None => (angle < PARALLEL).then_some(angle + DIVIDED),
        }
    }
}

/// The direction in which `points` set off, in degrees clockwise from the north.
fn bearing<'p>(mut points: impl Iterator<Item = &'p [f64; 2]> + Clone) -> f64 {
    let (Some(&start), Some(&end)) = (points.clone().next(), points.clone().last()) else {
        return 0.0;
    };
    let ahead = points.find(|&&point| distance(start, point) >= SIGHT).unwrap_or(&end);
    (ahead[0] - start[0]).atan2(ahead[1] - start[1]).to_degrees().rem_euclid(360.0)
}
