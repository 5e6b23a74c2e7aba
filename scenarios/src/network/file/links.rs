//! The file's junctions and links, checked and placed on the ground.

use std::collections::{BTreeMap, HashMap};

use junctura_engine::{Branch, Link, LinkLane, Point, Side, Turn};

use super::schema::{
    ControlKind, JunctionEntry, LaneEntry, Lanes, LinkEntry, NetworkFile, Shape, Sign,
};
use crate::error::{Fault, within};
use crate::intersection::geometry;
use crate::intersection::layout::{lane_turns, speed_limit};
use crate::limits::{COORDINATE, JUNCTION_SIZE, LANE_WIDTHS, SHORTEST_LINK};
use crate::network::{RingDesign, shape};
use crate::saturation::headway;
use crate::schema::quantity::TextOr;
use crate::{Metres, Speed, find_name, limits, unknown_name};

const DEFAULT_SPEED_LIMIT: Speed = Speed(50.0 / 3.6);
/// In m.
const DEFAULT_LANE_WIDTH: f64 = 3.2;
/// The size of a junction where a road only bends, or gains or loses a lane.
const JOINT_SIZE: f64 = 4.0;
/// Junctions that are drawn too near each other take no more than this of the link between.
const MOST_TRIMMED: f64 = 0.8;

pub(super) struct Node<'a> {
    pub entry: &'a JunctionEntry,
    pub at: Point,
    pub size: f64,
    pub inbound: Vec<usize>,
    pub outbound: Vec<usize>,
    /// Whether nothing crosses it.
    pub is_edge: bool,
    /// If it is a roundabout.
    pub ring: Option<RingDesign>,
}

pub(super) struct MapLink {
    pub link: Link,
    /// Its table in the file, for errors.
    pub key: String,
    /// The nodes at its start and its end.
    pub ends: [usize; 2],
    /// Each lane's turns, where it names them.
    pub turns: Vec<Option<Vec<Turn>>>,
    /// Each lane's saturation headway, where it has its own.
    pub headways: Vec<Option<f64>>,
    pub branch: Option<Branch>,
    pub street: Option<String>,
}

impl MapLink {
    /// At its start and at its end.
    pub fn headings(&self) -> [Point; 2] {
        shape::headings(&self.link.lanes[0].shape)
    }
}

pub(super) struct Map<'a> {
    pub nodes: Vec<Node<'a>>,
    pub links: Vec<MapLink>,
    pub side: Side,
    pub lane_width: f64,
    by_name: HashMap<String, usize>,
    /// A warning of the first limit for a class that the scenario lacks.
    unknown_class: Option<String>,
}

impl<'a> Map<'a> {
    pub fn new(file: &'a NetworkFile, classes: &[&str]) -> Result<Self, Fault> {
        let most = limits::JUNCTIONS as f64;
        within("junction", file.junction.len() as f64, 2.0, most, "junctions")?;
        let links = file.link.len() + file.link.iter().filter(|link| link.two_way).count();
        within("link", links as f64, 1.0, limits::LINKS as f64, "links")?;
        let lane_width = file.lane_width.map_or(DEFAULT_LANE_WIDTH, |width| width.0);
        let mut map = Map {
            nodes: Vec::new(),
            links: Vec::new(),
            side: file.traffic,
            lane_width: within("lane_width", lane_width, LANE_WIDTHS.0, LANE_WIDTHS.1, "m")?,
            by_name: HashMap::new(),
            unknown_class: None,
        };
        let nodes = map.add_nodes(&file.junction)?;
        let limit = speed_limit("speed_limit", file.speed_limit.unwrap_or(DEFAULT_SPEED_LIMIT))?;
        let mut entries = Vec::new();
        for (index, entry) in file.link.iter().enumerate() {
            let back = entry.two_way.then(|| reversed(entry));
            for entry in std::iter::once(entry.clone()).chain(back) {
                map.add_link(format!("link.{index}"), &entry, &nodes, limit, classes)?;
                entries.push(entry);
            }
        }
        (0..map.nodes.len()).try_for_each(|node| map.size_up(node))?;
        entries.iter().enumerate().try_for_each(|(link, entry)| map.place(link, entry))?;
        Ok(map)
    }

    pub fn link_named(&self, name: &str) -> Result<usize, String> {
        let names = self.links.iter().map(|it| it.link.name.as_str());
        self.by_name.get(name).copied().ok_or_else(|| unknown_name("link", name, names))
    }

    /// Whether a link comes in from outside.
    pub fn is_entry(&self, link: usize) -> bool {
        self.nodes[self.links[link].ends[0]].is_edge
    }

    /// Names what has no effect, such as the control of a junction that nothing crosses.
    pub fn warnings(&self) -> Vec<String> {
        let is_idle = |node: &&Node<'_>| {
            node.is_edge
                && node.entry.connections.is_none()
                && node.entry.control != ControlKind::Priority
        };
        let warning = |node: &Node<'_>| {
            format!(
                "no link leads on through junction `{}`, so its `control` has no effect",
                node.entry.name
            )
        };
        let controllers = self.nodes.iter().filter_map(|node| node.entry.controller.as_ref());
        let mut members = HashMap::<&String, usize>::new();
        controllers.clone().for_each(|name| *members.entry(name).or_default() += 1);
        let alone = controllers.filter(|name| members[name] == 1);
        let alone = alone.map(|name| {
            format!("only one junction has the controller `{name}`, so it has no effect")
        });
        let idle = self.nodes.iter().filter(is_idle).map(warning);
        idle.chain(alone).chain(self.unknown_class.clone()).collect()
    }

    fn add_nodes(
        &mut self,
        entries: &'a [JunctionEntry],
    ) -> Result<HashMap<&'a str, usize>, Fault> {
        let mut by_name = HashMap::new();
        for (index, entry) in entries.iter().enumerate() {
            let key = |name: &str| format!("junction.{index}.{name}");
            if entry.name.is_empty() || by_name.insert(entry.name.as_str(), index).is_some() {
                let cause = format!("each junction needs a name of its own, not `{}`", entry.name);
                return Err(Fault::new(key("name"), cause));
            }
            let at = entry.at.map(|metres| metres.0);
            at.iter().try_for_each(|&it| {
                within(&key("at"), it, -COORDINATE, COORDINATE, "m").map(drop)
            })?;
            let (inbound, outbound) = (Vec::new(), Vec::new());
            self.nodes.push(Node {
                entry,
                at,
                size: 0.0,
                inbound,
                outbound,
                is_edge: true,
                ring: None,
            });
        }
        Ok(by_name)
    }

    /// Adds all of a link but its length and derived shapes, which need the junctions' sizes.
    fn add_link(
        &mut self,
        key: String,
        entry: &LinkEntry,
        nodes: &HashMap<&str, usize>,
        usual_limit: f64,
        classes: &[&str],
    ) -> Result<(), Fault> {
        let name = entry.name.clone().unwrap_or_else(|| {
            format!("{}-{}", entry.from, entry.to).replace(char::is_whitespace, "_")
        });
        let node = |end: &str, junction: &str| {
            nodes.get(junction).copied().ok_or_else(|| {
                let known = self.nodes.iter().map(|node| node.entry.name.as_str());
                let cause = unknown_name("junction", junction, known);
                Fault::new(format!("{key}.{end}"), format!("link `{name}` dangles: {cause}"))
            })
        };
        let ends = [node("from", &entry.from)?, node("to", &entry.to)?];
        if name.is_empty() || name.contains(char::is_whitespace) {
            return Err(Fault::new(format!("{key}.name"), "a link needs a name with no spaces"));
        }
        if self.by_name.insert(name.clone(), self.links.len()).is_some() {
            let cause = format!("two links are called `{name}`; give each its own `name`");
            return Err(Fault::new(key, cause));
        }
        let given_limit =
            entry.speed_limit.map(|it| speed_limit(&format!("{key}.speed_limit"), it));
        let limit = given_limit.unwrap_or(Ok(usual_limit))?;
        let (lanes, turns) = lanes(entry, &name, classes).map_err(|cause| {
            Fault::new(format!("{key}.lanes"), format!("link `{name}` {cause}"))
        })?;
        let headways = headways(entry, &key)?;
        self.nodes[ends[0]].outbound.push(self.links.len());
        self.nodes[ends[1]].inbound.push(self.links.len());
        let (mut link, branch) = (Link::new(name, 0.0, limit, lanes), entry.branch.map(|it| it.0));
        link.is_ring = entry.roundabout;
        link.class_limits = self.class_limits(entry, &key, limit, classes)?;
        let street = entry.street.clone();
        self.links.push(MapLink { link, key, ends, turns, headways, branch, street });
        Ok(())
    }

    /// Those below the link's own `limit`.
    fn class_limits(
        &mut self,
        entry: &LinkEntry,
        key: &str,
        limit: f64,
        classes: &[&str],
    ) -> Result<Vec<(usize, f64)>, Fault> {
        let mut limits = BTreeMap::new();
        for (name, &given) in &entry.class_limits {
            let key = format!("{key}.class_limits.{name}");
            let own = speed_limit(&key, given)?;
            if own > limit {
                let cause = format!("it may not be above the link's `speed_limit`, {limit:.2} m/s");
                return Err(Fault::new(key, cause));
            }
            let Some(class) = find_name(name, classes.iter().copied()) else {
                self.unknown_class.get_or_insert_with(|| {
                    let cause = unknown_name("class", name, classes.iter().copied());
                    format!("`{key}` has no effect: {cause}")
                });
                continue;
            };
            if limits.insert(class, own).is_some() {
                return Err(Fault::new(key, "this class is named twice"));
            }
        }
        Ok(limits.into_iter().filter(|&(_, own)| own < limit).collect())
    }

    fn size_up(&mut self, index: usize) -> Result<(), Fault> {
        let (node, links) = (&self.nodes[index], &self.links);
        let inbound = node.inbound.iter().map(|&link| &links[link]);
        let outbound = node.outbound.iter().map(|&link| &links[link]);
        if node.inbound.len().max(node.outbound.len()) > limits::CONNECTIONS {
            let cause = format!("at most {} links may enter or leave it", limits::CONNECTIONS);
            return Err(Fault::new(format!("junction.{index}"), cause));
        }
        let leads_on = |link: &MapLink| {
            let turns_back = link.turns.iter().flatten().any(|it| it.contains(&Turn::UTurn));
            outbound.clone().any(|next| turns_back || next.ends[1] != link.ends[0])
        };
        let listed = node.entry.connections.as_ref();
        let is_edge = listed.map_or_else(|| !inbound.clone().any(leads_on), Vec::is_empty);

        let far_ends =
            inbound.clone().map(|it| it.ends[0]).chain(outbound.clone().map(|it| it.ends[1]));
        let is_joint = far_ends.collect::<std::collections::BTreeSet<_>>().len() <= 2;
        let widest = inbound.chain(outbound).map(|it| it.link.lanes.len()).max().unwrap_or(1);
        if is_edge && !node.entry.crosswalks.is_empty() {
            let cause =
                "no link leads on through this junction, so no traffic would pass over them";
            return Err(Fault::new(format!("junction.{index}.crosswalks"), cause));
        }
        let ring = ring_design(index, node, links)?;
        let size = match ring.map(|it| Metres(it.diameter)).or(node.entry.size) {
            Some(size) => {
                within(&format!("junction.{index}.size"), size.0, 0.0, JUNCTION_SIZE, "m")?
            }
            None if is_edge => 0.0,
            None if is_joint => JOINT_SIZE,
            None => geometry::size_for(widest, self.lane_width),
        };
        let node = &mut self.nodes[index];
        (node.is_edge, node.size, node.ring) = (is_edge, size, ring);
        Ok(())
    }

    fn place(&mut self, index: usize, entry: &LinkEntry) -> Result<(), Fault> {
        let MapLink { link, key, ends, .. } = &mut self.links[index];
        let [from, to] = ends.map(|node| &self.nodes[node]);
        let whole = entry.shape.clone().map_or_else(|| vec![from.at, to.at], |shape| shape.0);
        let inside =
            |node: &Node<'_>, at| (0.5 * node.size - shape::distance(node.at, at)).max(0.0);
        let cuts = [inside(from, whole[0]), inside(to, whole[whole.len() - 1])];
        let share = (MOST_TRIMMED * shape::length(&whole) / (cuts[0] + cuts[1])).min(1.0);
        let centre = shape::trimmed(&whole, cuts.map(|cut| share * cut));

        let drawn = link.lanes.iter().map(|lane| &lane.shape).find(|shape| !shape.is_empty());
        let length = entry.length.map_or(shape::length(drawn.unwrap_or(&centre)), |it| it.0);
        let key = format!("{key}.length");
        link.length = within(&key, length, SHORTEST_LINK, limits::LINK_LENGTH, "m")?;
        let kerb_side = if self.side == Side::Right { 1.0 } else { -1.0 };
        for (rank, lane) in link.lanes.iter_mut().enumerate().filter(|it| it.1.shape.is_empty()) {
            lane.shape = shape::beside(&centre, kerb_side * (rank as f64 + 0.5) * self.lane_width);
        }
        Ok(())
    }
}

/// The other way of a two-way road. It has as many lanes, bays apart.
fn reversed(entry: &LinkEntry) -> LinkEntry {
    let is_bay = |lane: &&TextOr<LaneEntry>| matches!(lane, TextOr::Table(it) if it.bay.is_some());
    let count = |lanes: &Lanes| match lanes {
        Lanes::Count(count) => *count,
        Lanes::Listed(lanes) => lanes.iter().filter(|lane| !is_bay(lane)).count() as u64,
    };
    LinkEntry {
        from: entry.to.clone(),
        to: entry.from.clone(),
        name: None,
        street: entry.street.clone(),
        lanes: entry.lanes.as_ref().map(count).map(Lanes::Count),
        shape: entry.shape.as_ref().map(|shape| Shape(shape.0.iter().copied().rev().collect())),
        branch: None,
        class_limits: entry.class_limits.clone(),
        ..*entry
    }
}

/// Empty if the link gives only a number of lanes.
fn headways(entry: &LinkEntry, key: &str) -> Result<Vec<Option<f64>>, Fault> {
    let Some(Lanes::Listed(lanes)) = &entry.lanes else { return Ok(Vec::new()) };
    let read = |lane: &TextOr<LaneEntry>| match lane {
        TextOr::Table(LaneEntry { saturation_flow: Some(flow), .. }) => {
            headway(&format!("{key}.lanes"), *flow).map(Some)
        }
        _ => Ok(None),
    };
    lanes.iter().map(read).collect()
}

type LanesAndTurns = (Vec<LinkLane>, Vec<Option<Vec<Turn>>>);

fn lanes(entry: &LinkEntry, link: &str, classes: &[&str]) -> Result<LanesAndTurns, String> {
    let table = |lane: &TextOr<LaneEntry>| match lane {
        TextOr::Text(turns) => LaneEntry { turns: Some(turns.clone()), ..LaneEntry::default() },
        TextOr::Table(lane) => lane.clone(),
    };
    let entries = match entry.lanes.as_ref().unwrap_or(&Lanes::Count(1)) {
        Lanes::Listed(lanes) => lanes.iter().map(table).collect(),
        Lanes::Count(count) if *count > limits::LINK_LANES as u64 => Vec::new(),
        Lanes::Count(count) => vec![LaneEntry::default(); *count as usize],
    };
    if !(1..=limits::LINK_LANES).contains(&entries.len()) {
        return Err(format!("needs from 1 to {} lanes", limits::LINK_LANES));
    }
    if entries.iter().all(|lane| lane.bay.is_some()) {
        return Err("needs a lane that is no bay".into());
    }
    let read = |(rank, entry): (usize, LaneEntry)| {
        let name = entry.name.unwrap_or_else(|| format!("{link}_{rank}"));
        let mut lane = LinkLane::new(name, entry.shape.map_or(Vec::new(), |shape| shape.0));
        (lane.bay, lane.automated) = (entry.bay.map(|bay| bay.0), entry.automated == Some(true));
        if lane.bay.is_some_and(|bay| bay <= 0.0) {
            return Err("has a bay whose length is not positive".to_owned());
        }
        let class = |name: &String| find_name(name, classes.iter().copied());
        lane.classes = entry.allow.map(|names| names.iter().filter_map(class).collect());
        let turns = entry.turns.as_deref().map(lane_turns).transpose();
        Ok((lane, turns.map_err(|cause| format!("has a wrong lane: {cause}"))?))
    };
    entries.into_iter().enumerate().map(read).collect()
}

/// The ring of a junction that is a roundabout. By default it has two lanes if a road into it does.
fn ring_design(
    index: usize,
    node: &Node<'_>,
    links: &[MapLink],
) -> Result<Option<RingDesign>, Fault> {
    let (entry, key) = (node.entry, |name: &str| format!("junction.{index}.{name}"));
    let is_roundabout = entry.control == ControlKind::Roundabout;
    let for_rings = [("diameter", entry.diameter.is_some()), ("lanes", entry.lanes.is_some())];
    let for_others = [
        ("size", entry.size.is_some()),
        ("major", entry.major.is_some()),
        ("minor", entry.minor == Sign::Stop),
        ("connections", entry.connections.is_some()),
        ("crosswalks", !entry.crosswalks.is_empty()),
    ];
    let (unused, cause) = match is_roundabout {
        true => (&for_others[..], "a roundabout has only `diameter` and `lanes`"),
        false => (&for_rings[..], "this key needs `control = \"roundabout\"`"),
    };
    if let Some((name, _)) = unused.iter().find(|(_, is_given)| *is_given) {
        return Err(Fault::new(key(name), cause));
    }
    let is_wide = node.inbound.iter().any(|&link| whole_lanes(&links[link]).count() > 1);
    let lanes = entry.lanes.unwrap_or(if is_wide { 2 } else { 1 });
    let design = is_roundabout.then(|| RingDesign::new(entry.diameter.map(|it| it.0), lanes));
    design.transpose().map_err(|error| Fault::new(key(&error.option), error.cause))
}

/// The ranks of the lanes that are no bays.
pub(super) fn whole_lanes(link: &MapLink) -> impl Iterator<Item = usize> {
    (0..link.link.lanes.len()).filter(|&rank| link.link.lanes[rank].bay.is_none())
}
