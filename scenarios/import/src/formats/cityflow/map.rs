//! The roads and lights of a road network.

use std::collections::HashMap;

use junctura_engine::Turn;
use junctura_input::excerpt;

use super::find_road;
use super::schema::{Intersection, RoadLink, Roadnet, line};
use crate::graph::Graph;
use crate::limits::JUNCTION_SIZE;
use crate::network::{Control, Lane, LaneId, Link, Map, Node, Path, distance};
use crate::notes::Notes;
use crate::plan::{Light, Plan, Program, Stage, Timetable};

/// CityFlow's `turnSpeed`, which no vehicle exceeds in a turn, m/s.
const TURN_SPEED: f64 = 8.3333;
const REPEATED: &str = "Lane links between the same two lanes are one, with the first one's path. \
                        It has green when any of them does.";

/// Gives the map its nodes, and a link for each of the graph's edges.
pub(super) fn draw(roadnet: &Roadnet, graph: &Graph, map: &mut Map) -> Result<(), String> {
    let mut places = HashMap::new();
    for node in &roadnet.intersections {
        let fault = |cause: String| format!("intersection {}: {cause}", excerpt(&node.id));
        if places.insert(node.id.as_str(), map.nodes.len()).is_some() {
            return Err(fault("the id is used twice".to_owned()));
        }
        map.nodes.push(node.node(graph, &mut map.notes).map_err(fault)?);
    }
    for (road, edge) in roadnet.roads.iter().zip(&graph.edges) {
        let node = |id: &str| {
            let (road, name) = (excerpt(&road.id), excerpt(id));
            let dangles = || format!("road {road} dangles: there is no intersection {name}");
            places.get(id).copied().ok_or_else(dangles)
        };
        map.links.push(Link {
            name: edge.id.clone(),
            ends: [node(&edge.from)?, node(&edge.to)?],
            length: edge.length - edge.overlap,
            speed_limit: edge.speed_limit,
            shape: edge.shape.clone(),
            lanes: vec![Lane::default(); road.lanes.len()],
            limits: edge.limits.clone(),
            ..Link::default()
        });
    }
    let mut widths = roadnet.roads.iter().flat_map(|road| &road.lanes).filter_map(|own| own.width);
    map.lane_width = widths.next();
    if widths.any(|width| Some(width) != map.lane_width) {
        map.notes.approximate("All lanes are drawn as wide as the first.");
    }
    map.notes.approximate(
        "Paths meet where they must cross or merge. Right turns give way on green, by the Highway \
         Capacity Manual's gaps. Vehicles may change lanes.",
    );
    map.notes.approximate("The plans have no yellow; `actuated` and `max-pressure` get 3 s.");
    Ok(())
}

impl Intersection {
    fn node(&self, graph: &Graph, notes: &mut Notes) -> Result<Node, String> {
        let point = self.point.as_ref().ok_or("`point` is missing")?;
        let mut node = Node { name: self.id.clone(), at: [point.x, point.y], ..Node::default() };
        if self.is_boundary {
            return Ok(node);
        }
        if !(0.0..=JUNCTION_SIZE / 2.0).contains(&self.width) {
            return Err(format!("`width` must be from 0 to {} m", JUNCTION_SIZE / 2.0));
        }
        let (mut heads, mut known) = (Vec::new(), HashMap::new());
        for (place, link) in self.road_links.iter().enumerate() {
            for path in link.paths(graph).map_err(|cause| format!("road link {place}: {cause}"))? {
                let movement = *known.entry((path.from, path.to)).or_insert(node.paths.len());
                heads.push((movement, place));
                if movement == node.paths.len() {
                    node.paths.push(path);
                } else {
                    notes.approximate(REPEATED);
                }
            }
        }
        node.size = Some(2.0 * self.width);
        node.control =
            self.plan(&heads).map_or(Control::Unmarked, |own| Control::Signal(Some(own)));
        Ok(node)
    }

    /// `heads` pairs each movement with its road link. A light that never changes is no signal.
    pub(super) fn plan(&self, heads: &[(usize, usize)]) -> Option<Plan> {
        let phases = &self.traffic_light.as_ref()?.lightphases;
        let phases: Vec<_> = phases.iter().filter(|phase| phase.time > 0.0).collect();
        let is_open =
            |place: &usize| phases.iter().all(|own| own.available_road_links.contains(place));
        if heads.iter().all(|(_, place)| is_open(place)) {
            return None;
        }
        // Right turns are usually open in every phase, and give way.
        let light = |place: usize| match self.road_links.get(place).and_then(RoadLink::turn) {
            Some(Turn::Right) => Light::Permitted,
            _ => Light::Green,
        };
        let stages = phases.iter().map(|phase| {
            let open = heads.iter().filter(|(_, place)| phase.available_road_links.contains(place));
            Stage::new(phase.time, open.map(|&(movement, place)| (movement, light(place))))
        });
        let timetable =
            Timetable { offset: Some(0.0), stages: stages.collect(), ..Timetable::default() };
        Some(Plan::Program(Program {
            timetables: vec![timetable],
            gap: None,
            id: None,
            controlled: Vec::new(),
        }))
    }
}

impl RoadLink {
    fn paths(&self, graph: &Graph) -> Result<Vec<Path>, String> {
        let from = find_road(graph, &self.start_road)?;
        let to = find_road(graph, &self.end_road)?;
        let limit = graph.edges[from].speed_limit;
        let is_turn = self.turn() != Some(Turn::Through);
        let mut paths = Vec::new();
        for lanes in &self.lane_links {
            let rank = lanes.end_lane_index.filter(|&rank| rank < graph.edges[to].lanes.len());
            let no_lane = || format!("endLaneIndex is no lane of {}", excerpt(&self.end_road));
            let shape = if lanes.points.len() < 2 { Vec::new() } else { line(&lanes.points) };
            let pieces = shape.windows(2).map(|ends| distance(ends[0], ends[1]));
            paths.push(Path {
                from: LaneId { link: from, rank: lanes.start_lane_index },
                to: LaneId { link: to, rank: rank.ok_or_else(no_lane)? },
                turn: self.turn(),
                length: pieces.reduce(|sum, piece| sum + piece),
                speed_limit: Some(if is_turn { limit.min(TURN_SPEED) } else { limit }),
                shape,
                ..Path::default()
            });
        }
        Ok(paths)
    }
}
