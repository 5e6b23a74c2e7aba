//! The `.net.xml` file.

use std::collections::HashSet;

use junctura_engine::{Side, Turn};
use junctura_input::{InputError, excerpt};

use super::footways::Footways;
use super::inside::{Entrance, Inside};
use super::restrictions::Restrictions;
use super::signals::Programs;
use super::survey::Survey;
use super::types::lane_access;
use super::xml::{Document, Element, is_true};
use crate::formats::source::Source;
use crate::graph::{Edge, Graph, Link, Precedence};
use crate::traffic::CARS;

pub(super) struct Net {
    pub graph: Graph,
    pub side: Side,
    pub programs: Programs,
    pub restrictions: Restrictions,
    pub footways: Footways,
}

impl Net {
    pub fn read(
        source: &Source,
        restrictions: Restrictions,
        survey: &mut Survey,
    ) -> Result<Self, InputError> {
        let (root, mut document) = Document::open(source)?;
        survey.visit(&root)?;
        let is_lefthand = root.get("lefthand").is_some_and(is_true);
        let side = if is_lefthand { Side::Left } else { Side::Right };
        let (graph, programs, footways) = Default::default();
        let mut net = Net { graph, side, programs, restrictions, footways };
        // Paths inside junctions, crossings and walking areas are edges too, but not roads.
        let mut other_edges = HashSet::new();
        let (mut inside, mut entrances) = (Inside::default(), Vec::new());
        while let Some(element) = document.next_child()? {
            survey.visit(&element)?;
            net.footways.read(&element)?;
            match element.name.as_str() {
                "edge" if element.get("function").is_some_and(|function| function != "normal") => {
                    other_edges.insert(element.required("id")?.to_owned());
                    inside.add_edge(&element)?;
                }
                "edge" if !net.graph.add(edge(&element, &net.restrictions)?) => {
                    return Err(element.error("the id is used twice"));
                }
                "connection" if other_edges.contains(element.required("from")?) => {
                    inside.add_connection(&element)?;
                    if other_edges.contains(element.required("to")?) {
                        net.programs.add_crossing(&element);
                    }
                }
                "connection" if !other_edges.contains(element.required("to")?) => {
                    let link = connect(&element, &mut net.graph)?;
                    entrances.extend(Entrance::of(&element).map(|entrance| (link, entrance)));
                }
                _ => net.programs.read(&element)?,
            }
        }
        for ((edge, place), entrance) in entrances {
            let link = &mut net.graph.edges[edge].links[place];
            (link.time, link.penalty) = inside.cross(&entrance);
        }
        Ok(net)
    }
}

pub(super) fn find_edge(graph: &Graph, id: &str, user: &Element<'_>) -> Result<usize, InputError> {
    graph.find(id).ok_or_else(|| user.error(format!("the network has no edge {}", excerpt(id))))
}

fn edge(element: &Element<'_>, restrictions: &Restrictions) -> Result<Edge, InputError> {
    let mut lanes = Vec::new();
    for lane in element.named("lane") {
        let speed = lane.non_negative("speed")?.ok_or_else(|| lane.missing("speed"))?;
        lanes.push((lane, lane_access(lane), speed));
    }
    // The fastest lane for motor vehicles stands for the edge; a sidewalk may have another limit.
    let main = lanes.iter().max_by(|a, b| (a.1 != 0).cmp(&(b.1 != 0)).then(a.2.total_cmp(&b.2)));
    let &(main, _, speed) = main.ok_or_else(|| element.error("it has no lane"))?;
    let limits = restrictions.limits_of(element)?;
    Ok(Edge {
        id: element.required("id")?.to_owned(),
        name: element.get("name").filter(|name| !name.is_empty()).map(str::to_owned),
        from: element.required("from")?.to_owned(),
        to: element.required("to")?.to_owned(),
        length: main.non_negative("length")?.ok_or_else(|| main.missing("length"))?.abs(),
        overlap: 0.0,
        speed_limit: limits.highest(CARS).unwrap_or(speed).max(Edge::LOWEST_LIMIT),
        limits,
        shape: main
            .parsed("shape", "two or more points such as 0,0 100,0", shape)?
            .ok_or_else(|| main.missing("shape"))?,
        lanes: lanes.iter().map(|&(_, access, _)| access).collect(),
        links: Vec::new(),
    })
}

pub(super) fn shape(text: &str) -> Option<Vec<[f64; 2]>> {
    let point = |text: &str| {
        let mut coordinates =
            text.split(',').map(|part| part.parse().ok().filter(|value: &f64| value.abs() < 1e12));
        Some([coordinates.next()??, coordinates.next()??])
    };
    text.split_whitespace()
        .map(point)
        .collect::<Option<Vec<_>>>()
        .filter(|points| points.len() >= 2)
}

/// Adds a link, and returns its edge and its place among that edge's links.
fn connect(element: &Element<'_>, graph: &mut Graph) -> Result<(usize, usize), InputError> {
    let end = |edge: &str, lane: &str| {
        let edge = find_edge(graph, element.required(edge)?, element)?;
        let lane = element.whole(lane)?.ok_or_else(|| element.missing(lane))?;
        let no_lane =
            || element.error(format!("edge {} has no lane {lane}", excerpt(&graph.edges[edge].id)));
        Ok::<_, InputError>((edge, lane, *graph.edges[edge].lanes.get(lane).ok_or_else(no_lane)?))
    };
    let ((from, lane, from_access), (to, _, to_access)) =
        (end("from", "fromLane")?, end("to", "toLane")?);
    // `L` and `R` are slight turns, which may as well be called straight.
    let turn = match element.get("dir") {
        Some("s") => Some(Turn::Through),
        Some("l") => Some(Turn::Left),
        Some("r") => Some(Turn::Right),
        Some("t" | "T") => Some(Turn::UTurn),
        _ => None,
    };
    let place = element.get("linkIndex").and_then(|index| index.parse().ok());
    let signal = element.get("tl").map(str::to_owned).zip(place);
    let precedence = match element.get("state") {
        Some("M" | "O") => Some(Precedence::First),
        Some("m" | "o" | "Z") => Some(Precedence::GivesWay),
        Some("s") => Some(Precedence::Stops),
        Some("=") => Some(Precedence::Equal),
        Some("w") => Some(Precedence::InTurn),
        _ => None,
    };
    let access = from_access & to_access & lane_access(element);
    let links = &mut graph.edges[from].links;
    links.push(Link { lane, to, access, time: 0.0, penalty: 0.0, turn, signal, precedence });
    Ok((from, links.len() - 1))
}
