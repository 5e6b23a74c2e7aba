//! From one junction of the file to its layout.

use junctura_engine::{
    Branch, Footprint, Junction, Lane, LaneId, Layout, MeetingKind, Movement, MovementSet, Point,
    Turn, Zones,
};

use super::connections::{self, bend, turn_between};
use super::links::Map;
use super::schema::ConnectionEntry;
use super::{right_of_way, shape};
use crate::error::{Fault, within};
use crate::network::Control;
use crate::network::zones::{SHARE_OF_LINK, fitted};
use crate::{geometry, layout, limits};

/// In m.
const SHORTEST_PATH: f64 = 0.1;
const LONGEST_PATH: f64 = 1000.0;
/// A path that bends less, in degrees, sets no limit of its own.
const SLIGHT_BEND: f64 = 15.0;

/// A connection, with what it leaves out worked out.
pub(super) struct Path<'a> {
    pub entry: &'a ConnectionEntry,
    /// Its table in the file, for errors.
    pub key: String,
    pub from: LaneId,
    pub to: LaneId,
    pub turn: Turn,
    shape: Vec<Point>,
    length: f64,
    speed_limit: f64,
}

pub(super) fn build(
    map: &Map<'_>,
    index: usize,
    zones: Zones,
) -> Result<(Junction, Control), Fault> {
    let (node, key) = (&map.nodes[index], format!("junction.{index}"));
    let derived;
    let entries = match &node.entry.connections {
        Some(listed) => listed,
        None => {
            derived = connections::derive(map, index)?;
            &derived
        }
    };
    if !(1..=limits::CONNECTIONS).contains(&entries.len()) {
        let (name, count, most) = (&node.entry.name, entries.len(), limits::CONNECTIONS);
        let cause = format!("`{name}` has {count} connections, and needs from 1 to {most}");
        return Err(Fault::new(key, cause));
    }
    let mut paths: Vec<Path<'_>> = Vec::new();
    for (place, entry) in entries.iter().enumerate() {
        let path = Path::new(map, index, entry, format!("{key}.connections.{place}"))?;
        if paths.iter().any(|it| (it.from, it.to) == (path.from, path.to)) {
            return Err(Fault::new(path.key, "this connection is listed twice"));
        }
        paths.push(path);
    }
    let meets = meetings(&paths)?;
    let control = right_of_way::control(map, index, &paths, &meets)?;

    let (inbound, lanes) = lanes(map, &paths, zones);
    let movement = |path: &Path<'_>| {
        let lane = inbound.iter().take_while(|&&id| id != path.from).count();
        let mut movement = Movement::new(lane, path.turn, path.length, path.speed_limit);
        movement.exit = Some(path.to);
        movement
    };
    let movements = paths.iter().map(movement).collect();
    let kind = |a: usize, b: usize| {
        let merges = paths[a].to == paths[b].to;
        meets[a].contains(b).then_some(if merges {
            MeetingKind::Merge
        } else {
            MeetingKind::Crossing
        })
    };
    let shapes: Vec<Vec<Point>> = paths.iter().map(|path| path.shape.clone()).collect();
    let footprint = Footprint::new(node.size, map.lane_width, map.side);
    let layout = Layout::new(lanes, movements, footprint, |a, b| meets[a].contains(b))
        .map_err(|error| Fault::new(key, error.to_string()))?
        .with_meetings(&shapes, kind);
    Ok((Junction::new(node.entry.name.clone(), layout, inbound, node.at, shapes), control))
}

impl<'a> Path<'a> {
    fn new(
        map: &Map<'_>,
        node: usize,
        entry: &'a ConnectionEntry,
        key: String,
    ) -> Result<Self, Fault> {
        let part = |name: &str| format!("{key}.{name}");
        let fault = |name: &'static str| move |cause| Fault::new(part(name), cause);
        let from = lane_at(map, node, 1, &entry.from, entry.lane).map_err(fault("from"))?;
        let to = lane_at(map, node, 0, &entry.to, entry.to_lane).map_err(fault("to"))?;
        let (before, after) = (&map.links[from.link], &map.links[to.link]);
        let [start, end] = [from, to].map(|id| &map.links[id.link].link.lanes[id.rank]);
        if end.bay.is_some() {
            return Err(fault("to")(format!("lane {} of `{}` is a bay", to.rank, entry.to)));
        }
        let drawn = entry.shape.clone();
        let drawn = drawn.map_or_else(|| shape::curve(&start.shape, &end.shape), |it| it.0);
        within(&part("shape"), drawn.len() as f64, 2.0, limits::PATH_POINTS as f64, "points")?;
        let length = entry.length.map_or(shape::length(&drawn), |length| length.0);
        let length = within(&part("length"), length, 0.0, LONGEST_PATH, "m")?.max(SHORTEST_PATH);
        let limit = match (entry.speed_limit, bend(before, after).abs()) {
            (Some(limit), _) => layout::speed_limit(&part("speed_limit"), limit)?,
            (None, bend) if bend < SLIGHT_BEND => f64::INFINITY,
            (None, bend) => geometry::turning_speed(length / bend.to_radians()),
        };
        Ok(Path {
            turn: entry.turn.map_or_else(|| turn_between(before, after), |turn| turn.0),
            shape: shape::with_length(drawn, before.headings()[1], length),
            speed_limit: limit.min(before.link.speed_limit).min(after.link.speed_limit),
            entry,
            key,
            from,
            to,
            length,
        })
    }

    /// The connections in its list `name`, of the junction's `count`.
    pub fn others(
        &self,
        name: &str,
        list: &Option<Vec<usize>>,
        count: usize,
    ) -> Result<MovementSet, Fault> {
        let places = list.iter().flatten().copied();
        places.clone().find(|&place| place >= count).map_or(Ok(places.collect()), |place| {
            let cause =
                format!("there is no connection {place}; they count from 0 to {}", count - 1);
            Err(Fault::new(format!("{}.{name}", self.key), cause))
        })
    }
}

/// A lane of a link that starts (0) or ends (1) at the node.
fn lane_at(
    map: &Map<'_>,
    node: usize,
    end: usize,
    name: &str,
    rank: usize,
) -> Result<LaneId, String> {
    let link = map.link_named(name)?;
    let (actual, lanes) = (map.links[link].ends[end], map.links[link].link.lanes.len());
    if actual != node {
        let [actual, meant] = [actual, node].map(|node| &map.nodes[node].entry.name);
        let verb = ["starts", "ends"][end];
        return Err(format!("link `{name}` {verb} at `{actual}`, not at `{meant}`"));
    }
    if rank >= lanes {
        return Err(format!(
            "link `{name}` has no lane {rank}; they count from 0 to {}",
            lanes - 1
        ));
    }
    Ok(LaneId { link, rank })
}

/// For each path, those from other lanes that it meets.
fn meetings(paths: &[Path<'_>]) -> Result<Vec<MovementSet>, Fault> {
    let count = paths.len();
    let named = |path: &Path<'_>| {
        let meets = path.others("meets", &path.entry.meets, count)?;
        Ok(meets.union(path.others("yields", &path.entry.yields, count)?))
    };
    let named = paths.iter().map(named).collect::<Result<Vec<_>, Fault>>()?;
    let is_listed = paths.iter().any(|path| path.entry.meets.is_some());
    let meet = |a: usize, b: usize| {
        let (one, other) = (&paths[a.min(b)], &paths[a.max(b)]);
        one.from != other.from
            && (one.to == other.to
                || named[a].contains(b)
                || named[b].contains(a)
                || (!is_listed && shape::cross(&one.shape, &other.shape)))
    };
    Ok((0..count).map(|a| (0..count).filter(|&b| meet(a, b)).collect()).collect())
}

/// The lanes that have a path, branch by branch.
fn lanes(map: &Map<'_>, paths: &[Path<'_>], zones: Zones) -> (Vec<LaneId>, Vec<Lane>) {
    let mut links: Vec<usize> = paths.iter().map(|path| path.from.link).collect();
    links.sort_unstable();
    links.dedup();
    let branches = branches(map, &links);
    let branch_of = |id: LaneId| branches[links.partition_point(|&link| link < id.link)];
    let mut ids: Vec<LaneId> = paths.iter().map(|path| path.from).collect();
    ids.sort_unstable_by_key(|&id| (branch_of(id), id));
    ids.dedup();
    let lane = |&id: &LaneId| {
        let link = &map.links[id.link].link;
        let room = link.length * if map.is_entry(id.link) { 1.0 } else { SHARE_OF_LINK };
        let mut lane = Lane::new(branch_of(id), id.rank, fitted(zones, room), link.speed_limit);
        (lane.bay, lane.automated) = (link.lanes[id.rank].bay, link.lanes[id.rank].automated);
        lane
    };
    let lanes = ids.iter().map(lane).collect();
    (ids, lanes)
}

/// The side that each link enters from, with the compass turned a little if that tells them apart.
fn branches(map: &Map<'_>, links: &[usize]) -> Vec<Branch> {
    const TURNS_OF_COMPASS: [f64; 7] = [0.0, 10.0, -10.0, 20.0, -20.0, 35.0, -35.0];
    const SOUTHBOUND: Point = [0.0, -1.0];
    let with_compass = |turned: f64| {
        let branch = |&link: &usize| {
            let clockwise = turned - shape::angle(SOUTHBOUND, map.links[link].headings()[1]);
            let nearest = Branch::ALL[(clockwise / 90.0).round().rem_euclid(4.0) as usize];
            map.links[link].branch.unwrap_or(nearest)
        };
        links.iter().map(branch).collect::<Vec<Branch>>()
    };
    let unused = |all: &Vec<Branch>| Branch::ALL.iter().filter(|it| !all.contains(it)).count();
    TURNS_OF_COMPASS.into_iter().map(with_compass).min_by_key(unused).unwrap_or_default()
}
