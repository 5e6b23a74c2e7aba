//! Laying a crosswalk over the mouth of a leg, just inside its stop line.

use junctura_engine::{
    Branch, Crosswalk, CrosswalkZone, Junction, Layout, MovementSet, Network, Point,
};

use super::shape;

/// In m.
pub(super) const USUAL_WIDTH: f64 = 3.0;

/// The traffic that a crosswalk lies across.
pub(super) struct Mouth {
    pub entering: MovementSet,
    pub leaving: MovementSet,
}

/// Where one movement passes over the crosswalk.
struct Passing {
    movement: usize,
    is_exit: bool,
    at: Point,
    /// Into the junction.
    heading: Point,
}

impl Mouth {
    /// That of a leg of an intersection whose turns say where they lead.
    pub fn of_leg(layout: &Layout, leg: Branch) -> Self {
        let all = || layout.movements().iter().enumerate();
        let exits = all().filter(|(index, it)| layout.branch_of(*index).exit_for(it.turn) == leg);
        Mouth {
            entering: all().map(|it| it.0).filter(|&it| layout.branch_of(it) == leg).collect(),
            leaving: exits.map(|it| it.0).collect(),
        }
    }

    /// That of some links, each of which starts or ends at the junction.
    pub fn of_links(junction: &Junction, links: &[usize]) -> Self {
        let all = || junction.layout.movements().iter().enumerate();
        let entering = all().filter(|(_, it)| links.contains(&junction.inbound[it.lane].link));
        let leaving = all().filter(|(_, it)| it.exit.is_some_and(|id| links.contains(&id.link)));
        Mouth {
            entering: entering.map(|it| it.0).collect(),
            leaving: leaving.map(|it| it.0).collect(),
        }
    }

    /// That of a leg of a junction in a network: the links that come in from that side, and those
    /// that leave nearer to it than to any other.
    pub fn of_side(junction: &Junction, leg: Branch) -> Self {
        let (layout, by_turn) = (&junction.layout, Mouth::of_leg(&junction.layout, leg));
        let outward = |movement: usize| shape::headings(&junction.paths[movement])[0].map(|it| -it);
        let side_of = |movement: usize| {
            let heading = shape::headings(&junction.paths[movement])[1];
            let off = |from: Point| shape::angle(from, heading).abs();
            let beside = (0..layout.movements().len()).filter(|&it| off(outward(it)) < ONE_ROAD);
            let nearest = beside.min_by(|&a, &b| off(outward(a)).total_cmp(&off(outward(b))));
            let by_compass = || shape::branches(&[(heading.map(|it| -it), None)])[0];
            nearest.map_or_else(by_compass, |it| layout.branch_of(it))
        };
        let leaving = (0..layout.movements().len()).filter(|&it| side_of(it) == leg).collect();
        Mouth { leaving, ..by_turn }
    }

    /// `None` if no traffic passes it. By default it is as long as its lanes are wide.
    pub fn crosswalk(
        &self,
        name: &str,
        (layout, paths): (&Layout, &[Vec<Point>]),
        width: f64,
        length: Option<f64>,
    ) -> Option<Crosswalk> {
        let passings = self.passings(paths);
        let sum = passings.iter().fold([0.0; 2], |sum, it| shape::moved(sum, it.heading, 1.0));
        let inward = shape::direction([0.0; 2], sum).unwrap_or(passings.first()?.heading);
        let (across, origin) = ([inward[1], -inward[0]], passings[0].at);
        let along =
            |axis: Point, at: Point| axis[0] * (at[0] - origin[0]) + axis[1] * (at[1] - origin[1]);
        let half_lane = 0.5 * layout.footprint().lane_width;
        let places = || passings.iter().map(|it| along(across, it.at));
        let first = places().fold(f64::INFINITY, f64::min) - half_lane;
        let lanes = places().fold(f64::NEG_INFINITY, f64::max) + half_lane - first;
        let length = length.unwrap_or(lanes);
        // A longer one has the rest at its kerbs, and in a shorter one the lanes are narrower.
        let (margin, scale) = (0.5 * (length - lanes).max(0.0), (length / lanes).min(1.0));
        let zone = |(passing, place): (&Passing, f64)| {
            let whole = layout.movements()[passing.movement].length;
            let path = if passing.is_exit {
                [(whole - width).max(0.0), whole]
            } else {
                [0.0, width.min(whole)]
            };
            let edges =
                [place - half_lane, place + half_lane].map(|it| margin + scale * (it - first));
            CrosswalkZone::new(
                passing.movement,
                passing.is_exit,
                path,
                edges.map(|it| it.clamp(0.0, length)),
            )
        };
        let inset =
            passings.iter().map(|it| along(inward, it.at)).sum::<f64>() / passings.len() as f64;
        let middle = shape::moved(
            shape::moved(origin, inward, inset + 0.5 * width),
            across,
            first + 0.5 * lanes,
        );
        let ends = [-0.5, 0.5].map(|side| shape::moved(middle, across, side * length));
        let zones = passings.iter().zip(places()).map(zone).collect();
        Some(Crosswalk::new(name.to_owned(), length, width, ends, zones))
    }

    fn passings(&self, paths: &[Vec<Point>]) -> Vec<Passing> {
        let entering = self.entering.iter().map(|movement| {
            let path = &paths[movement];
            Passing { movement, is_exit: false, at: path[0], heading: shape::headings(path)[0] }
        });
        let leaving = self.leaving.iter().map(|movement| {
            let (path, heading) = (&paths[movement], shape::headings(&paths[movement])[1]);
            Passing {
                movement,
                is_exit: true,
                at: path[path.len() - 1],
                heading: heading.map(|it| -it),
            }
        });
        entering.chain(leaving).collect()
    }
}

/// A link that leaves within this many degrees of where another comes from is of the same road.
const ONE_ROAD: f64 = 40.0;

/// The place of a layout's crosswalk over a leg, which is added if it has none.
fn add(layout: &mut Layout, paths: &[Vec<Point>], leg: Branch, mouth: &Mouth) -> Option<usize> {
    let mut crosswalks = layout.crosswalks().to_vec();
    if let Some(known) = crosswalks.iter().position(|it| it.name == leg.name()) {
        return Some(known);
    }
    crosswalks.push(mouth.crosswalk(leg.name(), (layout, paths), USUAL_WIDTH, None)?);
    let place = crosswalks.len() - 1;
    *layout = layout.clone().with_crosswalks(crosswalks);
    Some(place)
}

/// The crosswalk over a leg of a lone intersection, unless no traffic uses that leg.
pub(crate) fn over_leg(layout: &mut Layout, leg: Branch) -> Option<usize> {
    add(layout, &layout.paths(), leg, &Mouth::of_leg(layout, leg))
}

/// The same at a network's junction, or after those, at one of its roundabouts. Gives the junction
/// that has it too: on a roundabout, that where the leg's traffic enters.
pub(crate) fn over_side(
    network: &mut Network,
    shown: usize,
    leg: Branch,
) -> Option<(usize, usize)> {
    let (index, mouth) = match shown.checked_sub(network.junctions.len()) {
        None => (shown, Mouth::of_side(&network.junctions[shown], leg)),
        Some(ring) => mouth_on_ring(network, ring, leg)?,
    };
    let Junction { layout, paths, .. } = &mut network.junctions[index];
    Some((index, add(layout, paths, leg, &mouth)?))
}

fn mouth_on_ring(network: &Network, ring: usize, leg: Branch) -> Option<(usize, Mouth)> {
    let ring = &network.roundabouts[ring];
    let mut lanes = ring.outline.layout.lanes().iter().zip(&ring.outline.inbound);
    let (_, entry) = lanes.find(|(lane, _)| lane.branch == leg)?;
    let index =
        *ring.junctions.iter().find(|&&it| network.junctions[it].inbound.contains(entry))?;
    let movements = network.junctions[index].layout.movements().iter().enumerate();
    let leaving =
        movements.filter(|(_, it)| it.exit.is_none_or(|id| !network.links[id.link].is_ring));
    let entering = Mouth::of_links(&network.junctions[index], &[entry.link]).entering;
    Some((index, Mouth { entering, leaving: leaving.map(|it| it.0).collect() }))
}

/// Says that people cross a junction's crosswalk as slowly as `speed`.
pub(crate) fn allow_for(layout: &mut Layout, crosswalk: usize, speed: f64) {
    if speed < layout.crosswalks()[crosswalk].least_speed {
        let mut crosswalks = layout.crosswalks().to_vec();
        crosswalks[crosswalk].least_speed = speed;
        *layout = layout.clone().with_crosswalks(crosswalks);
    }
}
