//! From one junction of the file to its layout.

use junctura_engine::{
    Footprint, Junction, Lane, LaneId, Layout, MeetingKind, Movement, MovementSet, Point, Zones,
};

use super::links::Map;
use super::path::Path;
use super::schema::ControlKind;
use super::{connections, right_of_way};
use crate::error::Fault;
use crate::limits;
use crate::network::zones::{SHARE_OF_LINK, fitted};
use crate::network::{Control, shape};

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

    let (inbound, lanes) = lanes(map, paths.iter().map(|path| path.from).collect(), zones);
    let movement = |path: &Path<'_>| {
        let lane = inbound.iter().take_while(|&&id| id != path.from).count();
        let mut movement = Movement::new(lane, path.turn, path.length, path.speed_limit);
        (movement.exit, movement.saturation_headway) = (Some(path.to), path.saturation_headway);
        movement.may_block = path.entry.keep_clear == Some(false);
        movement
    };
    let movements = paths.iter().map(movement).collect();
    let kind = |a: usize, b: usize| {
        let exit = &map.links[paths[a].to.link].link;
        let zips = exit.is_ring || node.entry.control == ControlKind::Zipper;
        meets[a].contains(b).then_some(match paths[a].to == paths[b].to {
            true if zips && exit.lanes.len() == 1 && control != Control::Signal => MeetingKind::Zip,
            true => MeetingKind::Merge,
            false => MeetingKind::Crossing,
        })
    };
    let shapes: Vec<Vec<Point>> = paths.iter().map(|path| path.shape.clone()).collect();
    let footprint = Footprint::new(node.size, map.lane_width, map.side);
    let layout = Layout::new(lanes, movements, footprint, |a, b| meets[a].contains(b))
        .map_err(|error| Fault::new(key, error.to_string()))?
        .with_meetings(&shapes, kind);
    let mut junction = Junction::new(node.entry.name.clone(), layout, inbound, node.at, shapes);
    junction.controller.clone_from(&node.entry.controller);
    Ok((junction, control))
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

/// These inbound lanes, once each and branch by branch.
pub(super) fn lanes(map: &Map<'_>, mut ids: Vec<LaneId>, zones: Zones) -> (Vec<LaneId>, Vec<Lane>) {
    let mut links: Vec<usize> = ids.iter().map(|id| id.link).collect();
    links.sort_unstable();
    links.dedup();
    let heading = |&link: &usize| (map.links[link].headings()[1], map.links[link].branch);
    let branches = shape::branches(&Vec::from_iter(links.iter().map(heading)));
    let branch_of = |id: LaneId| branches[links.partition_point(|&link| link < id.link)];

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
