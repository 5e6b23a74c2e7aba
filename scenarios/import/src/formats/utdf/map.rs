//! The whole network of a UTDF file.

use std::collections::{BTreeMap, HashMap};

use junctura_engine::Turn;
use junctura_input::{InputError, Sheet, excerpt};

use super::balance::{Volumes, balance};
use super::file::{EXTERNAL, File, ROUNDABOUT, SIGNALISED};
use super::groups::{self, Group, Painted, Sign, painted_lanes};
use super::records::{NODE, node_id};
use super::{controller, people, roundabout};
use crate::intersection::compass::Approach;
use crate::network::{Control, Crosswalk, Lane, LaneId, Link, Map, Node, Path, distance};
use crate::plan::{Movements, Plan};
use crate::traffic::Walkers;
use crate::{ImportError, ImportOptions};

/// Synchro's defaults of 12 ft and 30 mph, in m and m/s.
const LANE_WIDTH: f64 = 3.6576;
const USUAL_SPEED_LIMIT: f64 = 13.4112;
/// The room for kerbs and crosswalks across a junction, and the size of a mere bend, m.
const CORNERS: f64 = 8.0;
const BEND_SIZE: f64 = 4.0;
/// Junctions that are too near each other take no more than this of the road between them.
const MOST_TAKEN: f64 = 0.7;

/// A link as the file has it, among the records of the node that it leads to.
struct Inbound {
    link: usize,
    approach: Approach,
    painted: Vec<Painted>,
}

struct Reader<'a> {
    file: &'a File<'a>,
    map: Map,
    places: HashMap<String, usize>,
    /// For each node: its type, its groups, its neighbours by side, and the links into it.
    kinds: Vec<f64>,
    groups: Vec<Vec<Group>>,
    neighbours: Vec<BTreeMap<Approach, usize>>,
    inbound: Vec<Vec<Inbound>>,
    /// The link from one node to another.
    links: HashMap<[usize; 2], usize>,
    volumes: Volumes,
}

pub(crate) fn read_map(
    sheet: &Sheet,
    name: &str,
    options: &ImportOptions,
) -> Result<Map, ImportError> {
    let mut map = Map::new(name, "Synchro UTDF", options);
    let file = File::read(sheet, options.peak_hour, &mut map.notes)?;
    if file.sections.nodes.nodes.is_empty() {
        return Err(sheet.error("a network needs the [Nodes] section, with coordinates").into());
    }
    (map.clock, map.lane_width) = (file.clock(), Some(LANE_WIDTH));
    map.utdf = Some(sheet.text().to_owned());
    let (places, kinds, groups, neighbours, inbound, links, volumes) = Default::default();
    let mut reader =
        Reader { file: &file, map, places, kinds, groups, neighbours, inbound, links, volumes };
    file.sections.nodes.nodes.iter().try_for_each(|node| reader.add_node(node))?;
    let mut described = file.sections.links.nodes.iter().chain(&file.sections.lanes.nodes);
    if let Some(node) =
        described.find(|&node| !node.is_empty() && !reader.places.contains_key(node))
    {
        return Err(sheet.error(format!("node {} is not in [Nodes]", excerpt(node))).into());
    }
    let nodes = 0..reader.map.nodes.len();
    nodes.clone().try_for_each(|node| reader.add_links(node))?;
    reader.trim_links()?;
    nodes.into_iter().try_for_each(|node| reader.add_junction(node))?;

    let Reader { mut map, groups, volumes, .. } = reader;
    map.check_roads()?;
    map.find_meetings();
    balance(&volumes, &mut map);
    groups::add_classes(groups.iter().flatten(), &mut map.fleet, &mut map.notes);
    map.notes.approximate(
        "Links are drawn straight. Each is its Distance long, less the junctions at its ends, \
         whose sizes and turning speeds come from their lanes. A bay is its Storage long.",
    );
    Ok(map)
}

impl Reader<'_> {
    fn add_node(&mut self, name: &str) -> Result<(), InputError> {
        let records = self.file.sections.nodes.of(name, self.file.sheet);
        let number = |heading: &str| {
            let cause = || format!("node {} has no {}", excerpt(name), heading.to_uppercase());
            records.under(NODE, heading)?.ok_or_else(|| self.file.sheet.error(cause()))
        };
        let at = [number("x")?, number("y")?].map(|own| own * self.file.length_unit);
        self.kinds.push(number("type")?);
        self.groups.push(groups::groups(self.file, name)?);
        self.places.insert(name.to_owned(), self.map.nodes.len());
        self.map.nodes.push(Node { name: name.to_owned(), at, ..Node::default() });
        Ok(())
    }

    fn add_links(&mut self, node: usize) -> Result<(), InputError> {
        let (file, name) = (self.file, self.map.nodes[node].name.clone());
        let (records, groups) = (file.links(&name), &self.groups[node]);
        let (mut neighbours, mut inbound) = (BTreeMap::new(), Vec::new());
        for (column, approach) in records.section.columns(Approach::from_heading) {
            let Some(before) = records.text("upid", column).map(node_id) else { continue };
            let fault = |cause: &str| {
                records.error(
                    "upid",
                    column,
                    &format!("the link from {} {cause}", excerpt(&before)),
                )
            };
            let from = self.places.get(&before).filter(|&&from| from != node);
            let &from = from.ok_or_else(|| fault("dangles: no other node has that id"))?;
            if neighbours.values().any(|&own| own == from) || neighbours.contains_key(&approach) {
                return Err(fault("comes twice"));
            }
            neighbours.insert(approach, from);
            let painted = painted_lanes(groups, approach);
            let lane = |own: &Painted| {
                let saturation_flow = groups[own.owner].lane_flow();
                Lane { bay: own.bay, saturation_flow, ..Lane::default() }
            };
            let mut lanes: Vec<Lane> = painted.iter().map(lane).collect();
            if groups.is_empty() {
                let count = records.amount("lanes", column, 20.0)?.unwrap_or(0.0);
                lanes.resize(count as usize, Lane::default());
            }
            if lanes.is_empty() {
                continue;
            }
            let own = groups.iter().filter(|group| group.approach == approach);
            let street = file.street(&name, approach, &Vec::from_iter(own.map(|it| it.column)))?;
            let straight = distance(self.map.nodes[from].at, self.map.nodes[node].at);
            if street.speed_limit.is_none() {
                self.map.notes.approximate("Links with no Speed have a limit of 30 mph.");
            }
            self.links.insert([from, node], self.map.links.len());
            inbound.push(Inbound { link: self.map.links.len(), approach, painted });
            self.map.links.push(Link {
                name: format!("{before}-{name}"),
                street: street.name.map(str::to_owned),
                ends: [from, node],
                length: street.length.unwrap_or(straight),
                speed_limit: street.speed_limit.unwrap_or(USUAL_SPEED_LIMIT),
                lanes,
                ..Link::default()
            });
        }
        self.neighbours.push(neighbours);
        self.inbound.push(inbound);
        Ok(())
    }

    /// Sizes each junction for its widest road, and takes the junctions off the links.
    fn trim_links(&mut self) -> Result<(), InputError> {
        for (node, neighbours) in self.neighbours.iter().enumerate() {
            let link = |ends| self.links.get(&ends).map(|&link| &self.map.links[link]);
            let lanes = |ends| link(ends).map_or(0, |link| link.lanes.len());
            let width = |&other: &usize| lanes([other, node]) + lanes([node, other]);
            let size = match neighbours.len() {
                _ if self.kinds[node] == EXTERNAL => 0.0,
                0..=2 => BEND_SIZE,
                _ => {
                    neighbours.values().map(width).max().unwrap_or(0) as f64 * LANE_WIDTH + CORNERS
                }
            };
            let roads = neighbours.values().flat_map(|&other| [[other, node], [node, other]]);
            let shortest = roads.filter_map(link).map(|link| link.length).reduce(f64::min);
            let room = MOST_TAKEN * shortest.unwrap_or(0.0);
            let is_wide = self.inbound[node].iter().any(|own| self.open_lanes(own.link).len() > 1);
            let Map { nodes, notes, .. } = &mut self.map;
            nodes[node].size = Some(size.min(room));
            if self.kinds[node] == ROUNDABOUT && !self.groups[node].is_empty() {
                let design =
                    roundabout::design(self.file, &nodes[node].name, is_wide, room, notes)?;
                nodes[node].size = Some(design.diameter.min(room));
                nodes[node].control = Control::Roundabout(design);
            }
        }
        for link in &mut self.map.links {
            let sizes = link.ends.map(|node| self.map.nodes[node].size.unwrap_or(0.0));
            link.length -= (sizes[0] + sizes[1]) / 2.0;
            for lane in &mut link.lanes {
                lane.bay = lane.bay.filter(|&bay| bay < link.length);
            }
        }
        Ok(())
    }

    fn add_junction(&mut self, node: usize) -> Result<(), ImportError> {
        if self.kinds[node] == EXTERNAL {
            return Ok(());
        }
        if self.groups[node].is_empty() {
            self.add_bend(node);
            return Ok(());
        }
        let mut movements = Vec::new();
        for group in 0..self.groups[node].len() {
            movements.push(self.add_group(node, group)?);
        }
        let crosswalks = self.add_crosswalks(node)?;
        let (name, groups) = (self.map.nodes[node].name.clone(), &self.groups[node]);
        if self.kinds[node] == SIGNALISED {
            self.map.nodes[node].controller =
                controller::owner(self.file, &name).map(str::to_owned);
            let mut plan =
                controller::read(self.file, &name, groups, &movements, &mut self.map.notes)?;
            if let Some(plan) = &mut plan {
                for leg in crosswalks {
                    people::signal(
                        (leg, leg.name()),
                        (self.file, &name),
                        (groups, &movements),
                        plan,
                    )?;
                }
            }
            self.map.nodes[node].control = Control::Signal(plan.map(Plan::Rings));
        } else if self.kinds[node] != ROUNDABOUT {
            self.map.nodes[node].control = self.signs(node);
        }
        Ok(())
    }

    /// Gives each leg that people cross a crosswalk, and returns those legs.
    fn add_crosswalks(&mut self, node: usize) -> Result<Vec<Approach>, InputError> {
        let Map { nodes, notes, demand, .. } = &mut self.map;
        let (own, mut legs) = (&mut nodes[node], Vec::new());
        for (leg, volume) in people::volumes(self.file, &own.name, &self.groups[node], notes)? {
            let ends = self.neighbours[node].get(&leg).map(|&other| [[other, node], [node, other]]);
            let links = ends.iter().flatten().filter_map(|ends| self.links.get(ends).copied());
            let links: Vec<usize> = links.filter(|&link| own.uses(link)).collect();
            if links.is_empty() || self.kinds[node] == ROUNDABOUT {
                notes.skip(
                    "People who cross at a roundabout, or a leg with no traffic",
                    volume as u64,
                );
                continue;
            }
            own.crosswalks.push(Crosswalk {
                name: leg.name().to_owned(),
                links,
                length: None,
                width: None,
            });
            demand.people.streams.push(Walkers::in_an_hour(Some(&own.name), leg.name(), volume));
            legs.push(leg);
        }
        Ok(legs)
    }

    /// Lanes carry on side by side. Those that the next link lacks end at the line. Where the road
    /// widens they fan out, since a short approach leaves no room to change lanes.
    fn add_bend(&mut self, node: usize) {
        if self.neighbours[node].len() > 2 {
            let name = excerpt(&self.map.nodes[node].name);
            return self
                .map
                .notes
                .warn(format!("Node {name} has no lanes, so its roads end there."));
        }
        for &Inbound { link: from, .. } in &self.inbound[node] {
            let before = self.map.links[from].ends[0];
            let after = self.neighbours[node].values().find(|&&other| other != before);
            let Some(&to) = after.and_then(|&after| self.links.get(&[node, after])) else {
                continue;
            };
            let (lanes, open) = (self.map.links[from].lanes.len(), self.open_lanes(to));
            let widens = open.len() > lanes;
            // The step sideways within a bend stands for a taper, and is no curve to slow for.
            let speed_limit = widens.then_some(self.map.links[to].speed_limit);
            for (nth, &to_rank) in open.iter().enumerate() {
                let rank = if widens { nth * lanes / open.len() } else { nth };
                let (from, to) = (LaneId { link: from, rank }, LaneId { link: to, rank: to_rank });
                let path =
                    Path { from, to, turn: Some(Turn::Through), speed_limit, ..Path::default() };
                self.map.nodes[node].paths.push(path);
            }
        }
    }

    fn open_lanes(&self, link: usize) -> Vec<usize> {
        let lanes = &self.map.links[link].lanes;
        (0..lanes.len()).filter(|&rank| lanes[rank].bay.is_none()).collect()
    }

    /// Adds the paths of a lane group, and returns their places.
    fn add_group(&mut self, node: usize, place: usize) -> Result<Movements, ImportError> {
        let group = &self.groups[node][place];
        let inbound = self.inbound[node].iter().find(|own| own.approach == group.approach);
        let after = group.exit.and_then(|exit| self.neighbours[node].get(&exit));
        let exit = after.and_then(|&after| self.links.get(&[node, after]));
        let (Some(inbound), Some(&to)) = (inbound, exit) else {
            if group.volume > 0.0 {
                let cause = format!(
                    "at node {}, the {} {} has traffic, but no link with lanes to come or leave \
                     by; check its Dest Node",
                    excerpt(&self.map.nodes[node].name),
                    group.approach.heading(),
                    group.turn.name()
                );
                self.map.route_error(&cause, group.volume.round() as u64)?;
            }
            return Ok(Movements::new());
        };
        let lanes = 0..inbound.painted.len();
        let is_unused_u_turn = group.turn == Turn::UTurn && group.lanes == 0 && group.volume == 0.0;
        let is_own = |&rank: &usize| inbound.painted[rank].groups.contains(&place);
        let mut ranks: Vec<usize> = lanes.clone().filter(is_own).collect();
        if is_unused_u_turn {
            ranks.clear();
        } else if ranks.is_empty() && group.volume > 0.0 {
            let distance = |&rank: &usize| (inbound.painted[rank].owner.abs_diff(place), rank);
            ranks.extend(if group.turn == Turn::Right {
                lanes.max()
            } else {
                lanes.min_by_key(distance)
            });
            self.map.notes.approximate("A turn with traffic and no lane shares the nearest.");
        }
        let mut open = self.open_lanes(to);
        if matches!(group.turn, Turn::Right | Turn::UTurn) {
            open.reverse();
            ranks.reverse();
        }
        let (paths, mut movements) = (&mut self.map.nodes[node].paths, Movements::new());
        for (nth, rank) in ranks.into_iter().enumerate() {
            let from = LaneId { link: inbound.link, rank };
            let to = LaneId { link: to, rank: open[nth.min(open.len() - 1)] };
            let known = paths.iter().position(|own| (own.from, own.to) == (from, to));
            movements.insert(known.unwrap_or(paths.len()));
            let path = Path { from, to, turn: Some(group.turn), ..Path::default() };
            paths.extend(known.is_none().then_some(path));
        }
        if group.volume > 0.0 {
            *self.volumes.entry([inbound.link, to]).or_default() += group.volume;
        }
        Ok(movements)
    }

    fn signs(&mut self, node: usize) -> Control {
        let sign = |own: &Inbound| (own.link, groups::sign(&self.groups[node], own.approach));
        let signs: BTreeMap<usize, Sign> = self.inbound[node].iter().map(sign).collect();
        if signs.values().all(|&sign| sign == Sign::Stop) {
            return Control::AllWayStop;
        }
        for path in &mut self.map.nodes[node].paths {
            path.has_stop_sign = signs[&path.from.link] == Sign::Stop;
        }
        let is_major = |(&link, &sign): (&usize, &Sign)| (sign == Sign::Free).then_some(link);
        Control::Major(signs.iter().filter_map(is_major).collect())
    }
}
