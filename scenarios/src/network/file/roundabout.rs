//! `control = "roundabout"`: from a junction of the file to the roads that meet its ring.

use junctura_engine::{Footprint, LaneId, Zones};

use super::junction;
use super::links::{Map, MapLink, Node};
use super::schema::{ControlKind, Sign};
use crate::error::Fault;
use crate::network::RingDesign;
use crate::network::roundabout::{Entry, Exit, Ring};

/// The ring of a junction that is a roundabout. By default it has two lanes if a road into it does.
pub(super) fn design(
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
fn whole_lanes(link: &MapLink) -> impl Iterator<Item = usize> {
    (0..link.link.lanes.len()).filter(|&rank| link.link.lanes[rank].bay.is_none())
}

pub(super) fn ring(map: &Map<'_>, node: &Node<'_>, design: RingDesign, zones: Zones) -> Ring {
    let of_link =
        |link: usize| (0..map.links[link].link.lanes.len()).map(move |rank| LaneId { link, rank });
    let (ids, lanes) =
        junction::lanes(map, node.inbound.iter().copied().flat_map(of_link).collect(), zones);
    let entry = |&link: &usize| {
        let own = ids.iter().zip(&lanes).filter(|(id, _)| id.link == link);
        let end =
            |rank: usize| map.links[link].link.lanes[rank].shape.last().copied().unwrap_or(node.at);
        let lanes = own.map(|(id, lane)| (lane.clone(), end(id.rank))).collect();
        Entry { link, lanes, heading: map.links[link].headings()[1] }
    };
    let exit = |&link: &usize| {
        let own = &map.links[link];
        let lane = |rank: usize| (Some(LaneId { link, rank }), own.link.lanes[rank].shape[0]);
        Exit {
            lanes: whole_lanes(own).map(lane).collect(),
            heading: own.headings()[0],
            speed_limit: own.link.speed_limit,
        }
    };
    Ring {
        name: node.entry.name.clone(),
        middle: node.at,
        design,
        footprint: Footprint::new(design.diameter, map.lane_width, map.side),
        entries: node.inbound.iter().map(entry).collect(),
        exits: node.outbound.iter().map(exit).collect(),
    }
}
