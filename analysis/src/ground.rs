//! Where a vehicle is: its lane, and its point on the ground.

use std::borrow::Cow;

use junctura_engine::{LaneId, Layout, Model, Network, Side};

use crate::geometry::step;
use crate::line::{along, direction, to_the_right};
use crate::roads::network_of;
use crate::untangle::untangle;
use crate::{Geometry, Point, Stay, Track};

/// A position on a trip.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Place<'a> {
    /// Metres east and north.
    pub point: Point,
    /// The name of its lane. That of a path across a junction starts with a colon, as in SUMO.
    pub lane: &'a str,
    /// How far it is from the start of that lane, m.
    pub offset: f64,
}

/// A model's roads on the ground, for a single intersection or a network.
pub struct Ground<'a> {
    network: Cow<'a, Network>,
    /// For each link, the junction at its end.
    ends_at: Vec<Option<usize>>,
    /// For each junction, the name of each movement's path.
    path_names: Vec<Vec<String>>,
    /// For a single intersection: its shape, and the name of each lane.
    single: Option<(Geometry, Vec<String>)>,
    /// How far a bus bay lies to the right of its lane, m.
    to_bus_bay: f64,
}

/// Two accounts of one position may differ by this much, in m.
const SAME_POSITION: f64 = 1e-6;

impl<'a> Ground<'a> {
    /// Lays out the roads.
    pub fn new(model: &'a Model) -> Self {
        let (mut network, layout) = (network_of(model), &model.layout);
        if model.network.is_some() {
            untangle(network.to_mut());
        }
        let mut ends_at = vec![None; network.links.len()];
        for (index, junction) in network.junctions.iter().enumerate() {
            junction.inbound.iter().for_each(|lane| ends_at[lane.link] = Some(index));
        }
        let path_name = |name: &str, movement: usize| match model.network {
            Some(_) => format!(":{name}_{movement}_0"),
            None => {
                let index = index_from_kerb(layout, layout.movements()[movement].lane);
                format!(":{}_{index}", layout.movement_name(movement))
            }
        };
        let path_names = network.junctions.iter().map(|junction| {
            (0..junction.layout.movements().len()).map(|it| path_name(&junction.name, it)).collect()
        });
        let lane_name = |lane: usize| {
            format!("{}_{}", layout.lanes()[lane].branch.name(), index_from_kerb(layout, lane))
        };
        let single = model
            .network
            .is_none()
            .then(|| (Geometry::new(layout), (0..layout.lanes().len()).map(lane_name).collect()));
        let footprint = layout.footprint();
        let to_bus_bay =
            footprint.lane_width * if footprint.side == Side::Right { 1.0 } else { -1.0 };
        Ground { path_names: path_names.collect(), network, ends_at, single, to_bus_bay }
    }

    /// The roads as they are drawn: the model's, but for shapes on which vehicles would overlap.
    pub fn network(&self) -> &Network {
        &self.network
    }

    /// Where `position`, counted as in the track's segments, lies in the lanes that the vehicle
    /// has at `time`. For its rear, take its length off. `None` if the track is not of this model.
    pub fn place(&self, track: &Track, time: f64, position: f64) -> Option<Place<'_>> {
        match &self.single {
            Some((geometry, names)) => self.place_at_single(geometry, names, track, time, position),
            None => self.place_in_network(&track.stays, time, position),
        }
    }

    fn place_at_single<'s>(
        &'s self,
        geometry: &Geometry,
        lane_names: &'s [String],
        track: &Track,
        time: f64,
        position: f64,
    ) -> Option<Place<'s>> {
        let junction = &self.network.junctions[0];
        let own_lane = junction.layout.movements().get(track.movement)?.lane;
        if position > 0.0 {
            let lane = &self.path_names[0][track.movement];
            let point = geometry.point(track.movement, position);
            return Some(Place { point, lane, offset: position });
        }
        let changed = current(&track.stays, time).and_then(|stay| {
            let id = LaneId { link: stay.link, rank: stay.rank? };
            junction.inbound.iter().position(|&inbound| inbound == id)
        });
        let lane = changed.unwrap_or(own_lane);
        let point = geometry.point(junction.layout.movements_from(lane).iter().next()?, position);
        let offset = (position + junction.layout.lanes()[lane].length()).max(0.0);
        Some(Place { point, lane: &lane_names[lane], offset })
    }

    fn place_in_network(&self, stays: &[Stay], time: f64, position: f64) -> Option<Place<'_>> {
        let link_of = |stay: &Stay| self.network.links.get(stay.link);
        let mut visits = stays.chunk_by(|a, b| (a.line - b.line).abs() <= SAME_POSITION);
        let first = visits.next()?;
        let has_reached = |visit: &&[Stay]| {
            link_of(&visit[0]).is_some_and(|link| position >= visit[0].line - link.length)
        };
        let visit = visits.take_while(has_reached).last().unwrap_or(first);
        let (last, link) = (visit.last()?, link_of(&visit[0])?);
        let past_line = position - last.line;
        if let Some(movement) = last.movement.filter(|_| past_line > 0.0) {
            let index = self.ends_at[last.link]?;
            let junction = &self.network.junctions[index];
            let share = past_line / junction.layout.movements().get(movement)?.length;
            let point = along(junction.paths.get(movement)?, share).unwrap_or(junction.position);
            return Some(Place {
                point,
                lane: &self.path_names[index][movement],
                offset: past_line,
            });
        }
        let stay = current(visit, time)?;
        let (rank, offset) = (stay.drawn_rank(link), past_line + link.length);
        let lane = link.lanes.get(rank).or(link.lanes.last().filter(|_| stay.rank.is_none()))?;
        let at = |offset: f64| along(&lane.shape, offset / link.length).unwrap_or_default();
        let aside = if rank < link.lanes.len() { 0.0 } else { self.to_bus_bay };
        let point = step(at(offset), to_the_right(direction(at(offset - 1.0), at(offset))), aside);
        Some(Place { point, lane: &lane.name, offset: offset.clamp(0.0, link.length) })
    }
}

/// The last stay that has begun by `time`, or else the first.
fn current(stays: &[Stay], time: f64) -> Option<&Stay> {
    stays.iter().rfind(|stay| stay.start_time <= time).or(stays.first())
}

fn index_from_kerb(layout: &Layout, lane: usize) -> usize {
    let own = &layout.lanes()[lane];
    layout.lanes().iter().filter(|lane| lane.branch == own.branch && lane.rank > own.rank).count()
}
