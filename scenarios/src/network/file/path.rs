//! The path of one connection across a junction.

use junctura_engine::{LaneId, MovementSet, Point, Turn};

use super::connections::{bend, turn_between};
use super::links::Map;
use super::schema::ConnectionEntry;
use crate::error::{Fault, within};
use crate::intersection::{geometry, layout};
use crate::limits;
use crate::network::shape;
use crate::saturation::headway;

/// In m.
const SHORTEST_PATH: f64 = 0.1;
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
    pub shape: Vec<Point>,
    pub length: f64,
    pub speed_limit: f64,
    pub saturation_headway: Option<f64>,
}

impl<'a> Path<'a> {
    pub fn new(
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
        let length = within(&part("length"), length, 0.0, limits::PATH_LENGTH, "m")?;
        let length = length.max(SHORTEST_PATH);
        let limit = match (entry.speed_limit, bend(before, after).abs()) {
            (Some(limit), _) => layout::speed_limit(&part("speed_limit"), limit)?,
            (None, bend) if bend < SLIGHT_BEND => f64::INFINITY,
            (None, bend) => geometry::turning_speed(length / bend.to_radians()),
        };
        let own = entry.saturation_flow.map(|flow| headway(&part("saturation_flow"), flow));
        Ok(Path {
            saturation_headway: own.transpose()?.or(before
                .headways
                .get(from.rank)
                .copied()
                .flatten()),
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
