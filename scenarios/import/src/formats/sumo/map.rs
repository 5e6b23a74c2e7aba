//! The roads of a `.net.xml` file, with their lanes and the paths between them.

use std::collections::{HashMap, HashSet};

use junctura_engine::Turn;
use junctura_input::{InputError, excerpt};

use super::net::shape;
use super::restrictions::Restrictions;
use super::right_of_way::{self, Crossing};
use super::signals::Programs;
use super::types::lane_access;
use super::xml::{Document, Element};
use crate::formats::source::Source;
use crate::network::{Lane, LaneId, Link, Map, Node, Path, Point};
use crate::traffic::Access;

/// A way across is one lane, or two if vehicles may wait inside. The bound ends a damaged loop.
const MOST_INNER_LANES: usize = 8;

/// The elements of a network that later ones refer to. Lanes go by their edge's id and their index.
#[derive(Default)]
struct Index<'e, 'a> {
    nodes: HashMap<&'e str, usize>,
    /// The lanes that the map has.
    lanes: HashMap<String, LaneId>,
    /// The edges that are not inside a junction.
    roads: HashSet<&'e str>,
    inner_lanes: HashMap<&'e str, &'e Element<'a>>,
    /// The connections from each lane, in order.
    connections: HashMap<String, Vec<&'e Element<'a>>>,
}

/// Gives the map its nodes and links. `fleet` is the classes that have traffic.
pub(super) fn draw(
    source: &Source,
    programs: &Programs,
    restrictions: &Restrictions,
    fleet: Access,
    map: &mut Map,
) -> Result<(), InputError> {
    let elements = Document::open(source)?.1.children()?;
    let named = |name: &'static str| elements.iter().filter(move |element| element.name == name);
    let junctions = || named("junction").filter(|own| own.get("type") != Some("internal"));
    let mut index = Index::default();
    junctions().try_for_each(|junction| index.add_node(junction, map))?;
    let rings = named("roundabout").filter_map(|ring| ring.get("edges"));
    let rings: HashSet<&str> = rings.flat_map(str::split_whitespace).collect();
    named("edge").try_for_each(|edge| index.add_edge(edge, &rings, restrictions, map))?;
    let incoming = junctions().filter_map(|junction| junction.get("incLanes"));
    let incoming: HashSet<&str> = incoming.flat_map(str::split_whitespace).collect();
    for connection in named("connection") {
        let lane = lane_key(connection, "from", "fromLane")?;
        if index.lanes.contains_key(&lane) && !incoming.contains(&*lane) {
            let cause = format!("no junction has its lane {} in `incLanes`", excerpt(&lane));
            return Err(connection.error(cause));
        }
        index.connections.entry(lane).or_default().push(connection);
    }
    for (place, junction) in junctions().enumerate() {
        let crossings = index.add_paths(junction, place, fleet, map)?;
        right_of_way::settle(
            junction,
            &crossings,
            programs,
            &mut map.nodes[place],
            &mut map.notes,
        )?;
    }
    Ok(())
}

fn lane_key(connection: &Element<'_>, edge: &str, lane: &str) -> Result<String, InputError> {
    let index = connection.whole(lane)?.ok_or_else(|| connection.missing(lane))?;
    Ok(format!("{}_{index}", connection.required(edge)?))
}

fn shape_of(lane: &Element<'_>) -> Result<Vec<Point>, InputError> {
    let points = lane.parsed("shape", "two or more points such as 0,0 100,0", shape)?;
    points.ok_or_else(|| lane.missing("shape"))
}

fn measure(lane: &Element<'_>, attribute: &str) -> Result<f64, InputError> {
    lane.non_negative(attribute)?.ok_or_else(|| lane.missing(attribute))
}

impl<'e, 'a> Index<'e, 'a> {
    fn add_node(&mut self, junction: &'e Element<'a>, map: &mut Map) -> Result<(), InputError> {
        let coordinate = |name| {
            let number = junction.parsed(name, "a number", |text| text.parse::<f64>().ok())?;
            number.ok_or_else(|| junction.missing(name))
        };
        let (id, at) = (junction.required("id")?, [coordinate("x")?, coordinate("y")?]);
        if self.nodes.insert(id, map.nodes.len()).is_some() {
            return Err(junction.error("the id is used twice"));
        }
        map.nodes.push(Node { name: id.to_owned(), at, ..Node::default() });
        Ok(())
    }

    fn add_edge(
        &mut self,
        edge: &'e Element<'a>,
        rings: &HashSet<&str>,
        restrictions: &Restrictions,
        map: &mut Map,
    ) -> Result<(), InputError> {
        if edge.get("function").is_some_and(|function| function != "normal") {
            let lanes = edge.named("lane").filter_map(|lane| Some((lane.get("id")?, lane)));
            self.inner_lanes.extend(lanes);
            return Ok(());
        }
        let node = |end| {
            let id = edge.required(end)?;
            let dangles =
                || edge.error(format!("it dangles: there is no junction {}", excerpt(id)));
            self.nodes.get(id).copied().ok_or_else(dangles)
        };
        let (id, ends) = (edge.required("id")?, [node("from")?, node("to")?]);
        self.roads.insert(id);
        let is_ring = rings.contains(id);
        let limits = restrictions.limits_of(edge)?;
        let (name, speed_limit) = (id.to_owned(), limits.highest(!0).unwrap_or_default());
        let mut link = Link { name, ends, is_ring, speed_limit, limits, ..Link::default() };
        link.street = edge.get("name").filter(|name| !name.is_empty()).map(str::to_owned);
        let lanes: Vec<_> = edge.named("lane").enumerate().collect();
        for (index, lane) in lanes.into_iter().rev() {
            let access = lane_access(lane);
            if access == 0 {
                map.notes.skip("Sidewalks, cycle lanes and tracks", 1);
                continue;
            }
            let key = format!("{id}_{index}");
            link.length = link.length.max(measure(lane, "length")?);
            let name = Some(lane.get("id").unwrap_or(&key).to_owned());
            self.lanes.insert(key, LaneId { link: map.links.len(), rank: link.lanes.len() });
            let (shape, access) = (shape_of(lane)?, Some(access));
            link.lanes.push(Lane { name, shape, access, ..Lane::default() });
        }
        map.links.extend((!link.lanes.is_empty()).then_some(link));
        Ok(())
    }

    /// Gives a node its paths, and returns what right of way needs to know of each.
    fn add_paths(
        &self,
        junction: &Element<'_>,
        node: usize,
        fleet: Access,
        map: &mut Map,
    ) -> Result<Vec<Crossing<'e, 'a>>, InputError> {
        // A junction's requests are for the connections between roads, lane by lane.
        let lanes = junction.get("incLanes").unwrap_or("").split_whitespace();
        let connections = lanes.filter_map(|lane| self.connections.get(lane)).flatten();
        let is_road = |id: Option<&str>| id.is_some_and(|id| self.roads.contains(id));
        let requests = connections.filter(|own| is_road(own.get("from")) && is_road(own.get("to")));
        let mut crossings = Vec::new();
        for (request, &connection) in requests.enumerate() {
            let lane = |edge, lane| Ok(self.lanes.get(&lane_key(connection, edge, lane)?).copied());
            let (Some(from), Some(to)) = (lane("from", "fromLane")?, lane("to", "toLane")?) else {
                continue;
            };
            let access = |id: LaneId| map.links[id.link].lanes[id.rank].access.unwrap_or(fleet);
            let barred = fleet & access(from) & access(to) & !lane_access(connection);
            if barred != 0 && fleet & access(from) & access(to) == barred {
                map.notes.skip("Connections that are closed to all the traffic", 1);
                continue;
            } else if barred != 0 {
                map.notes.warn("A connection that bars some classes of its lanes is open to all.");
            }
            let mut path = Path { from, to, turn: turn(connection), ..Path::default() };
            let last_stretch = self.trace(connection, &mut path, map)?;
            map.nodes[node].paths.push(path);
            crossings.push(Crossing { connection, request, last_stretch });
        }
        Ok(crossings)
    }

    /// Follows a connection's lanes inside the junction, and returns the length of the last.
    fn trace(
        &self,
        first: &Element<'_>,
        path: &mut Path,
        map: &mut Map,
    ) -> Result<f64, InputError> {
        let onward = |via: &&str| self.connections.get(*via)?.first()?.get("via");
        let (mut length, mut last_stretch) = (0.0, 0.0);
        let mut limit = map.links[path.from.link].speed_limit;
        for id in std::iter::successors(first.get("via"), onward).take(MOST_INNER_LANES) {
            let missing = || first.error(format!("the network has no lane {}", excerpt(id)));
            let lane = self.inner_lanes.get(id).ok_or_else(missing)?;
            last_stretch = measure(lane, "length")?;
            (length, limit) = (length + last_stretch, limit.min(measure(lane, "speed")?));
            path.shape.extend(shape_of(lane)?);
        }
        if first.get("via").is_none() {
            map.notes.approximate("As in SUMO, a junction with no lanes inside has no length.");
        }
        (path.length, path.speed_limit) = (Some(length), Some(limit));
        Ok(last_stretch)
    }
}

fn turn(connection: &Element<'_>) -> Option<Turn> {
    match connection.get("dir")? {
        "s" => Some(Turn::Through),
        "l" | "L" => Some(Turn::Left),
        "r" | "R" => Some(Turn::Right),
        "t" | "T" => Some(Turn::UTurn),
        _ => None,
    }
}
