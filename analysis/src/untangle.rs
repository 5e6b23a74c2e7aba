//! Redraws a network where its shapes would put one vehicle on top of another.
//!
//! The model knows lengths, and which paths meet. Shapes come from a source file or from straight
//! lines between junctions, and may disagree with that. Only shapes change here, so no result does.

use junctura_engine::{Junction, LaneId, Link, MeetingKind, Network};

use crate::Point;
use crate::geometry::{between, distance, step};
use crate::line::{self, clearance, direction, dot, headings, length, split, to_the_right};

/// Vehicles pass each other if their middles are this far apart, m.
const PASSING: f64 = 2.0;
/// No more than this share of a lane is cut off at one end.
const MOST_CUT: f64 = 0.25;
/// A lane moves sideways over this many times the distance that it moves.
const TAPER: f64 = 10.0;
/// In m: paths over a joint that come nearer than this are tapered, since vehicles swing wide on
/// them; and the length that such a joint is drawn with at least.
const SWINGING: f64 = 2.7;
const SHORTEST_JOINT: f64 = 4.0;
/// The cosine of half the sharpest bend that counts as a joint in one road.
const SHARPEST_JOINT: f64 = 0.5;
/// In m: a path too short to hold what crosses it, and how far and how finely its lanes are searched.
const TINY_PATH: f64 = 2.0;
const FURTHEST_SET_BACK: f64 = 8.0;
const SEARCH_STEP: f64 = 0.5;
/// A path drawn shorter than this share of its length would squeeze its own vehicles together.
const SHORTEST_SHARE: f64 = 0.75;

pub(crate) fn untangle(network: &mut Network) {
    let Network { links, junctions, .. } = network;
    for junction in junctions.iter_mut() {
        if is_drawn(junction, links) {
            taper(junction, links);
            set_back(junction, links);
            flatten(junction);
        }
    }
}

/// A network built by a program may have no shapes.
fn is_drawn(junction: &Junction, links: &[Link]) -> bool {
    let exits = junction.layout.movements().iter().filter_map(|it| it.exit);
    let mut lanes = junction.inbound.iter().copied().chain(exits);
    junction.paths.len() == junction.layout.movements().len()
        && junction.paths.iter().all(|path| path.len() > 1)
        && lanes.all(|lane| shape(links, lane).len() > 1 && !links[lane.link].is_ring)
}

fn shape(links: &[Link], lane: LaneId) -> &[Point] {
    &links[lane.link].lanes[lane.rank].shape
}

/// The lanes that a movement joins, unless it leaves the network.
fn lanes_of(junction: &Junction, movement: usize) -> Option<[LaneId; 2]> {
    let movement = &junction.layout.movements()[movement];
    Some([junction.inbound[movement.lane], movement.exit?])
}

/// Cuts up to `reach` off a lane's end, and gives that piece.
fn cut_end(links: &mut [Link], lane: LaneId, reach: f64) -> Vec<Point> {
    let whole = &mut links[lane.link].lanes[lane.rank].shape;
    let [kept, piece] = split(whole, length(whole) - reach.min(MOST_CUT * length(whole)));
    *whole = kept;
    piece
}

fn cut_start(links: &mut [Link], lane: LaneId, reach: f64) -> Vec<Point> {
    let whole = &mut links[lane.link].lanes[lane.rank].shape;
    let [piece, kept] = split(whole, reach.min(MOST_CUT * length(whole)));
    *whole = kept;
    piece
}

/// From the end of one lane to the start of the next, measured along the lanes, m.
struct Gap {
    ahead: f64,
    right: f64,
}

impl Gap {
    /// `None` if the lanes turn too sharply to be one road.
    fn between(links: &[Link], [from, to]: [LaneId; 2]) -> Option<Gap> {
        let (before, after) = (shape(links, from), shape(links, to));
        let (incoming, outgoing) = (headings(before)[1], headings(after)[0]);
        let mean = direction([0.0; 2], step(incoming, outgoing, 1.0));
        let (across, cosine) =
            (step(after[0], before[before.len() - 1], -1.0), dot(mean, incoming));
        (cosine > SHARPEST_JOINT).then(|| Gap {
            ahead: dot(across, mean) / cosine,
            right: dot(across, to_the_right(mean)) / cosine,
        })
    }
}

/// Where a road gains lanes or bays, its lanes step sideways within a few metres, and so through
/// each other. This leads them over gently before the joint.
fn taper(junction: &mut Junction, links: &mut [Link]) {
    let movements = 0..junction.paths.len();
    let is_joint = movements.clone().all(|it| junction.layout.meetings(it).is_empty());
    let ways: Option<Vec<_>> = movements.map(|it| lanes_of(junction, it)).collect();
    let Some(ways) = ways.filter(|_| is_joint) else { return };
    let mut inbound: Vec<usize> = junction.inbound.iter().map(|lane| lane.link).collect();
    inbound.sort_unstable();
    inbound.dedup();
    for link in inbound {
        let own: Vec<[LaneId; 2]> = ways.iter().copied().filter(|it| it[0].link == link).collect();
        let gaps: Option<Vec<Gap>> = own.iter().map(|&way| Gap::between(links, way)).collect();
        let is_one_road = own.iter().all(|[_, to]| to.link == own[0][1].link);
        let paths = || ways.iter().zip(&junction.paths).filter(|(way, _)| way[0].link == link);
        let is_tight = paths().any(|([a, _], one)| {
            paths().any(|([b, _], other)| a.rank < b.rank && clearance(one, other) < SWINGING)
        });
        let Some(gaps) = gaps.filter(|_| is_one_road && is_tight) else { continue };
        lead_over(&mut links[link], &own, &gaps);
        for &way in &own {
            let lack = Gap::between(links, way).map_or(0.0, |gap| SHORTEST_JOINT - gap.ahead);
            if lack > SEARCH_STEP {
                cut_end(links, way[0], lack / 2.0);
                cut_start(links, way[1], lack / 2.0);
            }
        }
        for (path, [from, to]) in junction.paths.iter_mut().zip(&ways) {
            if from.link == link {
                *path = vec![*shape(links, *from).last().unwrap_or(&path[0]), shape(links, *to)[0]];
            }
        }
    }
}

/// Ends each lane opposite the middle of those that it leads to. One that leads nowhere moves with
/// its nearest neighbour.
fn lead_over(link: &mut Link, ways: &[[LaneId; 2]], gaps: &[Gap]) {
    let shift_of = |rank: usize| {
        let nearest = ways.iter().map(|[from, _]| from.rank).min_by_key(|it| it.abs_diff(rank));
        let own = ways.iter().zip(gaps).filter(|([from, _], _)| Some(from.rank) == nearest);
        own.clone().map(|(_, gap)| gap.right).sum::<f64>() / own.count() as f64
    };
    let shifts: Vec<f64> = (0..link.lanes.len()).map(shift_of).collect();
    let widest = shifts.iter().fold(0.0, |most: f64, it| most.max(it.abs()));
    for (lane, shift) in link.lanes.iter_mut().zip(shifts).filter(|(it, _)| it.shape.len() > 1) {
        let whole = length(&lane.shape);
        let reach = (TAPER * widest).min(0.7 * whole);
        // The last stretch runs as it did, so that the lane still points at the next.
        let [kept, rest] = split(&lane.shape, whole - reach);
        let [_, last] = split(&rest, 0.85 * reach);
        let right = to_the_right(headings(&lane.shape)[1]);
        lane.shape =
            kept.into_iter().chain(last.iter().map(|&it| step(it, right, shift))).collect();
    }
}

/// A source may give a main road no length across a junction, so that side roads cross its lanes
/// and not its paths. This ends those lanes short of the crossing, where the model has it.
fn set_back(junction: &mut Junction, links: &mut [Link]) {
    let movements = 0..junction.paths.len();
    for own in movements.clone() {
        let is_tiny = junction.layout.movements()[own].length < TINY_PATH;
        let Some([from, to]) = lanes_of(junction, own).filter(|_| is_tiny) else { continue };
        for meeting in junction.layout.meetings(own).iter().filter(|it| it.kind != MeetingKind::Zip)
        {
            let other = junction.paths[meeting.other].clone();
            let backwards: Vec<Point> = shape(links, from).iter().rev().copied().collect();
            let before = covered(&backwards, &other).map(|reach| cut_end(links, from, reach));
            let is_merge = junction.layout.movements()[meeting.other].exit == Some(to);
            let after = covered(shape(links, to), &other).filter(|_| !is_merge);
            let after = after.map(|reach| cut_start(links, to, reach));
            for movement in movements.clone() {
                let Some(lanes) = lanes_of(junction, movement) else { continue };
                let before = before.iter().flatten().filter(|_| lanes[0] == from);
                let after = after.iter().flatten().filter(|_| lanes[1] == to);
                let path = &mut junction.paths[movement];
                *path = before.chain(&*path).chain(after).copied().collect();
                path.dedup();
            }
        }
    }
}

/// How far from a lane's start a vehicle on `path` would touch one in the lane, if it would.
fn covered(lane: &[Point], path: &[Point]) -> Option<f64> {
    let (whole, steps) = (length(lane), (FURTHEST_SET_BACK / SEARCH_STEP) as u32);
    let is_near = |&reach: &f64| {
        line::along(lane, reach / whole).is_some_and(|it| line::distance_to(path, it) < PASSING)
    };
    let reaches = (0..steps).map(|nth| f64::from(nth) * SEARCH_STEP);
    reaches.take_while(|&it| it < whole).filter(is_near).last().map(|it| it + SEARCH_STEP)
}

/// Two curves that do not meet in the model, such as opposite left turns, may be drawn too wide to
/// pass. This draws them straighter, if that parts them.
fn flatten(Junction { layout, paths, .. }: &mut Junction) {
    /// Shares for the two, the least change first.
    const TRIES: [[f64; 2]; 9] = [
        [0.25, 0.25],
        [0.5, 0.0],
        [0.0, 0.5],
        [0.5, 0.5],
        [1.0, 0.0],
        [0.0, 1.0],
        [0.75, 0.75],
        [1.0, 0.5],
        [1.0, 1.0],
    ];
    let count = paths.len();
    for (a, b) in (0..count).flat_map(|a| (a + 1..count).map(move |b| (a, b))) {
        let are_apart = layout.movements()[a].lane != layout.movements()[b].lane
            && layout.meetings(a).iter().all(|meeting| meeting.other != b);
        if !are_apart || clearance(&paths[a], &paths[b]) >= PASSING {
            continue;
        }
        let redrawn = |own: usize, share: f64| {
            let least = SHORTEST_SHARE * layout.movements()[own].length.min(length(&paths[own]));
            Some(straighter(&paths[own], share)).filter(|path| length(path) >= least)
        };
        let mut tries =
            TRIES.iter().filter_map(|shares| redrawn(a, shares[0]).zip(redrawn(b, shares[1])));
        if let Some(parted) = tries.find(|(one, other)| clearance(one, other) >= PASSING) {
            (paths[a], paths[b]) = parted;
        }
    }
}

/// A path moved a share of the way to the straight line between its ends.
fn straighter(path: &[Point], share: f64) -> Vec<Point> {
    let (whole, mut come) = (length(path).max(f64::MIN_POSITIVE), 0.0);
    let moved = |nth: usize| {
        come += distance(path[nth.saturating_sub(1)], path[nth]);
        between(path[nth], between(path[0], path[path.len() - 1], come / whole), share)
    };
    (0..path.len()).map(moved).collect()
}
