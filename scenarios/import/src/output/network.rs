//! The network file.

use junctura_engine::Side;

use super::{
    document, hundredths, inline_table, list, long_list, metres_a_second, quoted, quoted_list,
    ring_design,
};
use crate::limits::LANE_WIDTHS;
use crate::network::{Control, Crosswalk, Lane, Link, Map, Node, Path, Point, distance};

/// A point is left out of a shape if that makes the way no more than this much shorter, m.
const DETOUR: f64 = 2e-4;

pub(super) fn file(map: &Map) -> String {
    let mut head =
        vec![format!("# Imported from {}. Lanes count from the centre line.", map.format)];
    head.extend((map.side == Side::Left).then(|| "traffic = \"left\"".to_owned()));
    let width = map.lane_width.map(|width| hundredths(width.clamp(LANE_WIDTHS.0, LANE_WIDTHS.1)));
    head.extend(width.map(|width| format!("lane_width = {width}")));
    let mut is_used = vec![false; map.nodes.len()];
    map.links.iter().flat_map(|link| link.ends).for_each(|node| is_used[node] = true);
    let nodes = map.nodes.iter().zip(is_used).filter(|(_, is_used)| *is_used);
    let mut sections = vec![head];
    sections.extend(nodes.map(|(node, _)| junction(map, node)));
    sections.extend(map.links.iter().map(|own| link(map, own)));
    document(&sections)
}

fn junction(map: &Map, node: &Node) -> Vec<String> {
    let mut lines = vec!["[[junction]]".to_owned(), format!("name = {}", quoted(&node.name))];
    lines.push(format!("at = {}", list(node.at.map(hundredths))));
    if let Control::Roundabout(design) = node.control {
        lines.push("control = \"roundabout\"".to_owned());
        lines.extend(ring_design(design));
        return lines;
    }
    lines.extend(node.controller.as_ref().map(|name| format!("controller = {}", quoted(name))));
    lines.extend(node.size.map(|size| format!("size = {}", hundredths(size))));
    lines.extend(match &node.control {
        Control::Unmarked | Control::Listed | Control::Roundabout(_) => None,
        Control::Zipper => Some("control = \"zipper\"".to_owned()),
        Control::Major(links) => {
            Some(format!("major = {}", quoted_list(links.iter().map(|&own| &map.links[own].name))))
        }
        Control::RightBeforeLeft => Some("control = \"right-before-left\"".to_owned()),
        Control::AllWayStop => Some("control = \"all-way-stop\"".to_owned()),
        Control::Signal(_) => Some("control = \"signal\"".to_owned()),
    });
    if !node.crosswalks.is_empty() {
        lines
            .extend(long_list("crosswalks", node.crosswalks.iter().map(|own| crosswalk(map, own))));
    }
    if node.paths.is_empty() {
        lines.push("connections = []".to_owned());
    } else {
        let places = 0..node.paths.len();
        lines.extend(long_list("connections", places.map(|place| connection(map, node, place))));
    }
    lines
}

fn crosswalk(map: &Map, crosswalk: &Crosswalk) -> String {
    let links = quoted_list(crosswalk.links.iter().map(|&link| &map.links[link].name));
    let mut keys = vec![format!("name = {}, links = {links}", quoted(&crosswalk.name))];
    keys.extend(crosswalk.length.map(|length| format!("length = {}", hundredths(length))));
    keys.extend(crosswalk.width.map(|width| format!("width = {}", hundredths(width))));
    inline_table(&keys)
}

fn connection(map: &Map, node: &Node, place: usize) -> String {
    let path = &node.paths[place];
    let mut keys = Vec::new();
    for (link, lane, id) in [("from", "lane", path.from), ("to", "to_lane", path.to)] {
        keys.push(format!("{link} = {}", quoted(&map.links[id.link].name)));
        keys.extend((id.rank > 0).then(|| format!("{lane} = {}", id.rank)));
    }
    keys.extend(path.turn.map(|turn| format!("turn = \"{}\"", turn.name())));
    keys.extend(path.length.map(|length| format!("length = {}", hundredths(length))));
    keys.extend(path.speed_limit.map(|limit| format!("speed_limit = {}", metres_a_second(limit))));
    keys.extend(right_of_way(node, place));
    if !matches!(node.control, Control::Signal(_) | Control::AllWayStop) {
        keys.extend(path.has_stop_sign.then(|| "stop = true".to_owned()));
        keys.extend(manner(path));
    }
    keys.extend(path.may_block.then(|| "keep_clear = false".to_owned()));
    keys.extend(shape(&path.shape));
    inline_table(&keys)
}

/// A pair is named once. The first path has its lists even if empty, so that none is derived.
fn right_of_way(node: &Node, place: usize) -> Vec<String> {
    let path = &node.paths[place];
    let is_new = |&&other: &&usize| {
        let theirs = &node.paths[other];
        let is_named = path.yields.contains(&other)
            || theirs.yields.contains(&place)
            || (other < place && theirs.meets.contains(&place));
        !is_named && theirs.to != path.to && theirs.from != path.from
    };
    let meets: Vec<&usize> = path.meets.iter().filter(is_new).collect();
    let is_listed = matches!(node.control, Control::Listed | Control::Zipper);
    let mut keys = Vec::new();
    if place == 0 || !meets.is_empty() {
        keys.push(format!("meets = {}", list(meets)));
    }
    if (place == 0 && is_listed) || !path.yields.is_empty() {
        keys.push(format!("yields = {}", list(&path.yields)));
    }
    keys
}

/// The keys that a connection and a signal's terms share.
pub(super) fn manner(path: &Path) -> Vec<String> {
    /// The longest critical gap that is written, s.
    const LONGEST_GAP: f64 = 20.0;
    let Some(manner) = path.manner else { return Vec::new() };
    let tenths = |time: f64| (time.min(LONGEST_GAP) * 10.0).round() / 10.0;
    let mut keys = vec![format!("sight = {}", hundredths(manner.sight))];
    keys.push(format!("critical_gap = {}", tenths(manner.critical_gap)));
    keys.push(format!("follow_up = {}", tenths(manner.follow_up)));
    keys.extend(manner.waits_inside.then(|| "waits_inside = true".to_owned()));
    keys
}

fn link(map: &Map, link: &Link) -> Vec<String> {
    let [from, to] = link.ends.map(|node| quoted(&map.nodes[node].name));
    let mut lines = vec![
        "[[link]]".to_owned(),
        format!("name = {}", quoted(&link.name)),
        format!("from = {from}"),
        format!("to = {to}"),
        format!("length = {}", hundredths(link.length)),
        format!("speed_limit = {}", metres_a_second(link.speed_limit)),
    ];
    lines.extend(link.street.as_ref().map(|street| format!("street = {}", quoted(street))));
    if !link.class_limits.is_empty() {
        let limit = |&(class, limit): &(usize, f64)| {
            format!("{} = {}", quoted(&map.fleet.classes[class].name), metres_a_second(limit))
        };
        let limits = Vec::from_iter(link.class_limits.iter().map(limit));
        lines.push(format!("class_limits = {}", inline_table(&limits)));
    }
    lines.extend(link.is_ring.then(|| "roundabout = true".to_owned()));
    lines.extend(shape(&link.shape));
    let lanes = link.lanes.iter().enumerate().map(|(rank, own)| lane(map, link, rank, own));
    let lanes: Vec<Vec<String>> = lanes.collect();
    let table = |keys: &Vec<String>| if keys.is_empty() { "{}".into() } else { inline_table(keys) };
    if lanes.iter().all(Vec::is_empty) {
        lines.push(format!("lanes = {}", lanes.len()));
    } else if lanes.len() == 1 || link.lanes.iter().all(|lane| lane.shape.is_empty()) {
        lines.push(format!("lanes = {}", list(lanes.iter().map(table))));
    } else {
        lines.extend(long_list("lanes", lanes.iter().map(table)));
    }
    lines
}

fn lane(map: &Map, link: &Link, rank: usize, lane: &Lane) -> Vec<String> {
    let name = lane.name.as_ref().filter(|&name| *name != format!("{}_{rank}", link.name));
    let mut keys = Vec::from_iter(name.map(|name| format!("name = {}", quoted(name))));
    keys.extend(lane.bay.map(|bay| format!("bay = {}", hundredths(bay))));
    keys.extend(lane.saturation_flow.map(|flow| format!("saturation_flow = {flow}")));
    if let Some(access) = lane.access.filter(|&access| map.bars_some(access)) {
        let classes = map.fleet.classes.iter().zip(&map.access);
        let allowed = classes.filter(|(_, own)| *own & access != 0).map(|(class, _)| &class.name);
        keys.push(format!("allow = {}", quoted_list(allowed)));
    }
    keys.extend(shape(&lane.shape));
    keys
}

/// Points that lie on a straight line between others are left out.
fn shape(points: &[Point]) -> Option<String> {
    let mut kept = vec![*points.first()?];
    for pair in points[1..].windows(2) {
        let last = kept[kept.len() - 1];
        let by_way = distance(last, pair[0]) + distance(pair[0], pair[1]);
        kept.extend((by_way - distance(last, pair[1]) > DETOUR).then_some(pair[0]));
    }
    kept.extend(points.last());
    let point = |&[x, y]: &Point| format!("{},{}", hundredths(x), hundredths(y));
    Some(format!("shape = \"{}\"", Vec::from_iter(kept.iter().map(point)).join(" ")))
}
