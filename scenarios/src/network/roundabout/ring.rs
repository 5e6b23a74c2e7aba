//! Laying a ring out: a junction where each road meets it, and a link from each to the next.
//!
//! Angles are in radians, about the middle and the way that traffic goes round.

use std::f64::consts::TAU;
use std::ops::Range;

use junctura_engine::{
    Footprint, Junction, Lane, LaneId, Layout, Link, LinkLane, MeetingKind, Movement, Network,
    Point, Rule, Side, Turn, Zones,
};

use super::outline::Passages;
use super::{RingDesign, entry_gaps};
use crate::intersection::geometry::far_and_near;
use crate::limits::SHORTEST_LINK;
use crate::network::shape;

/// From the give-way line to the middle of the outer lane, m.
const SET_BACK: f64 = 3.0;
/// A path onto or off the ring takes this much of it, in m, beyond the road's own width.
const CURVE: f64 = 5.0;
/// The sideways acceleration that sets the limit on the ring, m/s². It gives 26 km/h on one of 40 m.
const SIDEWAYS: f64 = 3.0;
/// In m/s. Drivers cut across the island of a ring that is too tight for it.
const LEAST_LIMIT: f64 = 6.0;
/// An exit and an entry that follows within this angle are one road's.
const ONE_ROAD: f64 = 1.0;
/// A junction takes no more than this of the angle to the next road.
const MOST_TAKEN: f64 = 0.3;
/// An arc is drawn in pieces of this angle.
const PIECE: f64 = 0.12;

/// A road into a ring.
pub(crate) struct Entry {
    pub link: usize,
    /// By rank, each with its end.
    pub lanes: Vec<(Lane, Point)>,
    pub heading: Point,
}

/// A road out of one.
pub(crate) struct Exit {
    /// From the centre line out, each with its start. With no id, it leaves the network.
    pub lanes: Vec<(Option<LaneId>, Point)>,
    pub heading: Point,
    pub speed_limit: f64,
}

/// A roundabout that has yet to be laid out.
pub(crate) struct Ring {
    pub name: String,
    pub middle: Point,
    pub design: RingDesign,
    pub footprint: Footprint,
    pub entries: Vec<Entry>,
    pub exits: Vec<Exit>,
}

/// The part of the ring that one junction is.
struct Sector<'a> {
    exit: Option<&'a Exit>,
    entry: Option<&'a Entry>,
    /// Of the middles of its first road and its last.
    roads: Range<f64>,
    arc: Range<f64>,
}

/// A way across one of the junctions.
struct Path {
    movement: Movement,
    shape: Vec<Point>,
    /// The rank of the lane of the ring that it joins, if it comes from outside.
    joins: Option<usize>,
}

impl Path {
    fn new(lane: usize, turn: Turn, shape: Vec<Point>, limit: f64, exit: Option<LaneId>) -> Self {
        let mut movement =
            Movement::new(lane, turn, shape::length(&shape).max(SHORTEST_LINK), limit);
        movement.exit = exit;
        Path { movement, shape, joins: None }
    }

    fn circulates(&self) -> bool {
        self.movement.turn == Turn::Through
    }
}

impl Ring {
    /// Adds its links, its junctions and its outline, and returns each junction's rules.
    pub fn add_to(&self, network: &mut Network) -> Result<Vec<Vec<Rule>>, String> {
        self.check_roads(network)?;
        let (sectors, first_link) = (self.sectors(), network.links.len());
        let count = sectors.len();
        for (index, sector) in sectors.iter().enumerate() {
            let next = (index + 1) % count;
            let end = sectors[next].arc.start + if next == 0 { TAU } else { 0.0 };
            network.links.push(self.link([index, next], sector.arc.end..end));
        }
        let (first, mut rules) = (network.junctions.len(), Vec::new());
        for (index, sector) in sectors.iter().enumerate() {
            let links = [(index + count - 1) % count, index].map(|it| first_link + it);
            let (junction, own) = self.junction(index, sector, links, network)?;
            network.junctions.push(junction);
            rules.push(own);
        }
        let junctions = Vec::from_iter(first..first + count);
        let outline = Passages::new(network).outline(self.name.clone(), junctions, None);
        network
            .roundabouts
            .push(outline.ok_or("it has too many lanes and roads for a roundabout")?);
        Ok(rules)
    }

    fn check_roads(&self, network: &Network) -> Result<(), String> {
        let is_inside =
            |at: Point| shape::distance(self.middle, at) < self.radius(self.design.lanes - 1);
        let entries = self.entries.iter().map(|it| (Some(it.link), it.lanes[0].1));
        let exits = self.exits.iter().map(|it| (it.lanes[0].0.map(|id| id.link), it.lanes[0].1));
        match entries.chain(exits).find(|&(_, at)| is_inside(at)).and_then(|(link, _)| link) {
            Some(link) => Err(format!(
                "link `{}` is too short to stop outside a ring {} m across; give a smaller `diameter`",
                network.links[link].name, self.design.diameter
            )),
            None => Ok(()),
        }
    }

    /// Of the middle of a lane, counted from the island.
    fn radius(&self, rank: usize) -> f64 {
        let outer = 0.5 * self.design.diameter - SET_BACK;
        outer - (self.design.lanes - 1 - rank) as f64 * self.footprint.lane_width
    }

    fn speed_limit(&self) -> f64 {
        (SIDEWAYS * self.radius(self.design.lanes - 1)).sqrt().max(LEAST_LIMIT)
    }

    /// 1 if traffic goes round anticlockwise, and else -1.
    fn sense(&self) -> f64 {
        if self.footprint.side == Side::Right { 1.0 } else { -1.0 }
    }

    fn angle_of(&self, [x, y]: Point) -> f64 {
        libm::atan2(self.sense() * (y - self.middle[1]), x - self.middle[0])
    }

    fn arc(&self, rank: usize, angles: &Range<f64>) -> Vec<Point> {
        let pieces = ((angles.end - angles.start) / PIECE).ceil().max(1.0);
        let point = |piece: usize| {
            let angle = angles.start + (angles.end - angles.start) * piece as f64 / pieces;
            let heading = [libm::cos(angle), self.sense() * libm::sin(angle)];
            shape::moved(self.middle, heading, self.radius(rank))
        };
        (0..=pieces as usize).map(point).collect()
    }

    /// A sector for each road, in the order that traffic passes them.
    fn sectors(&self) -> Vec<Sector<'_>> {
        let mut mouths = self.mouths();
        // Start at an exit, so that no road's two ways are parted.
        let first_exit = mouths.iter().position(|it| it.exit.is_some()).unwrap_or(0);
        for mouth in &mut mouths[..first_exit] {
            mouth.roads = mouth.roads.start + TAU..mouth.roads.end + TAU;
            mouth.arc = mouth.arc.start + TAU..mouth.arc.end + TAU;
        }
        mouths.rotate_left(first_exit);
        let (has_several_roads, mut sectors) = (mouths.len() > 2, Vec::<Sector<'_>>::new());
        for mouth in mouths {
            match sectors.last_mut() {
                Some(last)
                    if has_several_roads
                        && last.entry.is_none()
                        && mouth.entry.is_some()
                        && mouth.roads.start - last.roads.end < ONE_ROAD =>
                {
                    (last.entry, last.roads.end, last.arc.end) =
                        (mouth.entry, mouth.roads.end, mouth.arc.end);
                }
                _ => sectors.push(mouth),
            }
        }
        for index in 0..sectors.len() {
            let next = (index + 1) % sectors.len();
            let (end, start) = (sectors[index].roads.end, sectors[next].roads.start);
            let most = MOST_TAKEN * (start - end + if next == 0 { TAU } else { 0.0 });
            sectors[index].arc.end = sectors[index].arc.end.min(end + most);
            sectors[next].arc.start = sectors[next].arc.start.max(start - most);
        }
        sectors
    }

    /// A sector for each entry and each exit, in the order of their angles.
    fn mouths(&self) -> Vec<Sector<'_>> {
        let outer = self.radius(self.design.lanes - 1);
        let mouth = |points: Vec<Point>, [before, after]: [f64; 2]| {
            let (first, last) = (points[0], points[points.len() - 1]);
            let middle = self.angle_of([0.5 * (first[0] + last[0]), 0.5 * (first[1] + last[1])]);
            let half = 0.5 * (shape::distance(first, last) + self.footprint.lane_width);
            let arc = middle - (half + before) / outer..middle + (half + after) / outer;
            Sector { exit: None, entry: None, roads: middle..middle, arc }
        };
        let exits = self.exits.iter().map(|it| Sector {
            exit: Some(it),
            ..mouth(it.lanes.iter().map(|lane| lane.1).collect(), [CURVE, 0.0])
        });
        let entries = self.entries.iter().map(|it| Sector {
            entry: Some(it),
            ..mouth(it.lanes.iter().map(|lane| lane.1).collect(), [0.0, CURVE])
        });
        let mut mouths: Vec<_> = exits.chain(entries).collect();
        mouths.sort_by(|a, b| a.roads.start.total_cmp(&b.roads.start));
        mouths
    }

    fn junction_name(&self, index: usize) -> String {
        let name = if self.name.is_empty() { "ring" } else { &self.name };
        format!("{name}.{}", index + 1)
    }

    fn link(&self, ends: [usize; 2], angles: Range<f64>) -> Link {
        let name =
            ends.map(|it| self.junction_name(it)).join("-").replace(char::is_whitespace, "_");
        let lane = |rank: usize| LinkLane::new(format!("{name}_{rank}"), self.arc(rank, &angles));
        let lanes: Vec<LinkLane> = (0..self.design.lanes).map(lane).collect();
        let length =
            lanes.iter().map(|it| shape::length(&it.shape)).sum::<f64>() / lanes.len() as f64;
        let mut link = Link::new(name, length.max(SHORTEST_LINK), self.speed_limit(), lanes);
        link.is_ring = true;
        link
    }

    /// The junction between two links of the ring, with its rules.
    fn junction(
        &self,
        index: usize,
        sector: &Sector<'_>,
        [before, after]: [usize; 2],
        network: &Network,
    ) -> Result<(Junction, Vec<Rule>), String> {
        let (arriving, count) = (&network.links[before], self.design.lanes);
        let branch = shape::branches(&[(shape::headings(&arriving.lanes[0].shape)[1], None)])[0];
        let third = arriving.length / 3.0;
        let zones = Zones { staging: third, mid: third, exit: third };
        let mut lanes: Vec<Lane> =
            (0..count).map(|rank| Lane::new(branch, rank, zones, self.speed_limit())).collect();
        let mut inbound: Vec<LaneId> =
            (0..count).map(|rank| LaneId { link: before, rank }).collect();
        let mut paths = self.paths_round(sector, arriving, after);
        if let Some(entry) = sector.entry {
            paths.extend(self.paths_in(entry, &network.links[after], after));
            lanes.extend(entry.lanes.iter().map(|(lane, _)| lane.clone()));
            inbound.extend(
                entry.lanes.iter().map(|(lane, _)| LaneId { link: entry.link, rank: lane.rank }),
            );
        }
        let movements = paths.iter().map(|path| path.movement.clone()).collect();
        let shapes: Vec<Vec<Point>> = paths.iter().map(|path| path.shape.clone()).collect();
        let meet = |a: usize, b: usize| match meeting(&paths[a], &paths[b]) {
            Some(MeetingKind::Merge) if count == 1 => Some(MeetingKind::Zip),
            kind => kind,
        };
        let layout =
            Layout::new(lanes, movements, self.footprint.clone(), |a, b| meet(a, b).is_some());
        let layout = layout.map_err(|error| error.to_string())?.with_meetings(&shapes, meet);
        let circulating = (0..paths.len()).filter(|&it| paths[it].circulates()).collect();
        let rule = |path: &Path| match path.joins.map(|rank| entry_gaps(count, rank)) {
            Some([gap, follow_up]) => Rule::give_way(circulating, gap, follow_up),
            None => Rule::PROTECTED,
        };
        let middle = 0.5 * (sector.roads.start + sector.roads.end);
        let position = self.arc(count - 1, &(middle..middle))[0];
        Ok((
            Junction::new(self.junction_name(index), layout, inbound, position, shapes),
            paths.iter().map(rule).collect(),
        ))
    }

    /// From each lane of the ring: on round it, and out of it.
    fn paths_round(&self, sector: &Sector<'_>, arriving: &Link, next: usize) -> Vec<Path> {
        let (mut paths, limit) = (Vec::new(), self.speed_limit());
        for (rank, lane) in arriving.lanes.iter().enumerate() {
            let round = shape::with_length(
                self.arc(rank, &sector.arc),
                shape::headings(&lane.shape)[1],
                SHORTEST_LINK,
            );
            paths.push(Path::new(
                rank,
                Turn::Through,
                round,
                limit,
                Some(LaneId { link: next, rank }),
            ));
            if let Some(exit) = sector.exit {
                let (id, start) =
                    exit.lanes[(exit.lanes.len() + rank).saturating_sub(self.design.lanes)];
                let out =
                    shape::curve(&lane.shape, &[start, shape::moved(start, exit.heading, 1.0)]);
                paths.push(Path::new(rank, self.near_turn(), out, limit.min(exit.speed_limit), id));
            }
        }
        paths
    }

    /// Lanes keep their order, against the kerb. An entry's only lane may take either of the ring's.
    fn paths_in(&self, entry: &Entry, ring: &Link, link: usize) -> Vec<Path> {
        let (count, mut paths) = (self.design.lanes, Vec::new());
        for (nth, (lane, end)) in entry.lanes.iter().enumerate() {
            let own = (count + nth).saturating_sub(entry.lanes.len());
            for rank in (if nth == 0 { 0 } else { own }..=own).rev() {
                let curve = shape::curve(
                    &[shape::moved(*end, entry.heading, -1.0), *end],
                    &ring.lanes[rank].shape,
                );
                let (limit, exit) = (lane.speed_limit.min(ring.speed_limit), LaneId { link, rank });
                let path = Path::new(count + nth, self.near_turn(), curve, limit, Some(exit));
                paths.push(Path { joins: Some(rank), ..path });
            }
        }
        paths
    }

    fn near_turn(&self) -> Turn {
        far_and_near(self.footprint.side)[1]
    }
}

/// One who enters waits for every lane of the ring, as the law has it.
fn meeting(one: &Path, other: &Path) -> Option<MeetingKind> {
    let ends = [one, other].map(|path| path.shape[path.shape.len() - 1]);
    let enters_before = |a: &Path, b: &Path| a.joins.is_some() && b.circulates();
    if one.movement.exit == other.movement.exit && shape::distance(ends[0], ends[1]) < SHORTEST_LINK
    {
        return Some(MeetingKind::Merge);
    }
    let crosses = enters_before(one, other)
        || enters_before(other, one)
        || shape::cross(&one.shape, &other.shape);
    crosses.then_some(MeetingKind::Crossing)
}
