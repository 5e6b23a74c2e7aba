//! `control = "roundabout"`: from a junction of the file to the roads that meet its ring.

use junctura_engine::{Footprint, LaneId, Zones};

use super::junction;
use super::links::{Map, Node, whole_lanes};
use crate::network::RingDesign;
use crate::network::roundabout::{Entry, Exit, Ring};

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
