//! Where lanes and paths lie on the ground, for drawings and floating-car data.
//!
//! The origin is the middle of the intersection, x points east and y north, in metres.

use junctura_engine::{Branch, Layout, Side, Turn};

/// A point on the ground.
pub type Point = [f64; 2];

/// Each path is drawn as this many straight pieces of equal length.
const PIECES: usize = 24;

/// A layout's shape on the ground.
#[derive(Clone, Debug)]
pub struct Geometry {
    paths: Vec<Path>,
    exit_lanes: [usize; 4],
}

#[derive(Clone, Debug)]
struct Path {
    points: Vec<Point>,
    /// The movement's length in the model, which a scenario may set apart from the drawn one.
    length: f64,
    entry_heading: Point,
    exit_heading: Point,
}

impl Geometry {
    /// Lays out every movement from its stop line to its exit.
    pub fn new(layout: &Layout) -> Self {
        let footprint = layout.footprint();
        let exit_of = |movement: usize| {
            layout.branch_of(movement).exit_for(layout.movements()[movement].turn)
        };
        let rank = |movement: usize| layout.lanes()[layout.movements()[movement].lane].rank;
        // A movement's place among the lanes that make the same turn, and their number.
        let place = |movement: usize| {
            let same =
                layout.movements_for(layout.branch_of(movement), layout.movements()[movement].turn);
            (same.iter().filter(|&other| rank(other) < rank(movement)).count(), same.iter().count())
        };
        let mut exit_lanes = [0; 4];
        for (index, movement) in layout.movements().iter().enumerate() {
            let needed =
                if movement.turn == Turn::Through { rank(index) + 1 } else { place(index).1 };
            let lanes = &mut exit_lanes[exit_of(index).index()];
            *lanes = needed.max(*lanes);
        }
        let (kerb_side, kerb_turn) =
            if footprint.side == Side::Right { (1.0, Turn::Right) } else { (-1.0, Turn::Left) };
        // A lane's middle, `along` the way that its traffic heads.
        let locate = |[x, y]: Point, along: f64, rank: usize| {
            let across = kerb_side * (rank as f64 + 0.5) * footprint.lane_width;
            [along * x + across * y, along * y - across * x]
        };
        let paths = layout.movements().iter().enumerate().map(|(index, movement)| {
            let ((nth, of), exit) = (place(index), exit_of(index));
            let exit_rank = match movement.turn {
                Turn::Through => rank(index),
                turn if turn == kerb_turn || turn == Turn::UTurn => {
                    exit_lanes[exit.index()] - of + nth
                }
                _ => nth,
            };
            let (entry_heading, exit_heading) =
                (inbound(layout.branch_of(index)), inbound(exit).map(|part| -part));
            let start = locate(entry_heading, -footprint.size / 2.0, rank(index));
            let end = locate(exit_heading, footprint.size / 2.0, exit_rank);
            let points =
                evenly_spaced(&curve(start, entry_heading, end, exit_heading, movement.turn));
            Path { points, length: movement.length, entry_heading, exit_heading }
        });
        Geometry { paths: paths.collect(), exit_lanes }
    }

    /// How many lanes lead away by `branch`.
    pub fn exit_lanes(&self, branch: Branch) -> usize {
        self.exit_lanes[branch.index()]
    }

    /// A movement's path from the stop line to its exit, as evenly spaced points.
    pub fn path(&self, movement: usize) -> &[Point] {
        &self.paths[movement].points
    }

    /// Where `position` on a movement is. Roads are straight before the line and past the exit.
    pub fn point(&self, movement: usize, position: f64) -> Point {
        let Path { points, length, entry_heading, exit_heading } = &self.paths[movement];
        if position <= 0.0 {
            step(points[0], *entry_heading, position)
        } else if position >= *length {
            step(points[PIECES], *exit_heading, position - length)
        } else {
            let pieces = position / length * PIECES as f64;
            let piece = (pieces as usize).min(PIECES - 1);
            between(points[piece], points[piece + 1], pieces - piece as f64)
        }
    }
}

/// The direction in which a branch's traffic comes in.
fn inbound(branch: Branch) -> Point {
    [[0.0, -1.0], [-1.0, 0.0], [0.0, 1.0], [1.0, 0.0]][branch.index()]
}

fn step(from: Point, heading: Point, distance: f64) -> Point {
    [from[0] + heading[0] * distance, from[1] + heading[1] * distance]
}

fn between(from: Point, to: Point, share: f64) -> Point {
    step(from, [to[0] - from[0], to[1] - from[1]], share)
}

fn distance(from: Point, to: Point) -> f64 {
    (to[0] - from[0]).hypot(to[1] - from[1])
}

/// A Bézier curve close to a quarter ellipse for a turn, and to a half circle for a U-turn.
fn curve(
    start: Point,
    entry_heading: Point,
    end: Point,
    exit_heading: Point,
    turn: Turn,
) -> Vec<Point> {
    const SAMPLES: usize = 4 * PIECES;
    const QUARTER_CIRCLE: f64 = 0.5523;
    let reach = |[x, y]: Point| match turn {
        Turn::UTurn => distance(start, end) * 2.0 / 3.0,
        _ => QUARTER_CIRCLE * ((end[0] - start[0]) * x + (end[1] - start[1]) * y).abs(),
    };
    let handles = [
        step(start, entry_heading, reach(entry_heading)),
        step(end, exit_heading, -reach(exit_heading)),
    ];
    let at = |share: f64| {
        let middle = between(handles[0], handles[1], share);
        let early = between(between(start, handles[0], share), middle, share);
        between(early, between(middle, between(handles[1], end, share), share), share)
    };
    (0..=SAMPLES).map(|sample| at(sample as f64 / SAMPLES as f64)).collect()
}

fn evenly_spaced(curve: &[Point]) -> Vec<Point> {
    let mut reached = vec![0.0];
    for pair in curve.windows(2) {
        reached.push(reached[reached.len() - 1] + distance(pair[0], pair[1]));
    }
    let at = |target: f64| {
        let next = reached.partition_point(|&length| length < target).clamp(1, curve.len() - 1);
        let piece = (reached[next] - reached[next - 1]).max(f64::MIN_POSITIVE);
        between(curve[next - 1], curve[next], (target - reached[next - 1]) / piece)
    };
    (0..=PIECES).map(|piece| at(reached[curve.len() - 1] * piece as f64 / PIECES as f64)).collect()
}

#[cfg(test)]
mod tests {
    use junctura_engine::{Footprint, Lane, Movement, Zones};

    use super::*;

    /// One northern lane that makes every turn, in a 12 m square.
    fn every_turn(side: Side) -> Geometry {
        let lane =
            Lane::new(Branch::North, 0, Zones { staging: 70.0, mid: 70.0, exit: 70.0 }, 15.0);
        let movements = Turn::ALL.map(|turn| Movement::new(0, turn, 10.0, 5.0)).to_vec();
        Geometry::new(
            &Layout::new(vec![lane], movements, Footprint::new(12.0, 3.0, side), |_, _| false)
                .unwrap(),
        )
    }

    #[track_caller]
    fn assert_at(found: Point, expected: Point) {
        assert!(distance(found, expected) < 1e-9, "{found:?} is not {expected:?}");
    }

    #[test]
    fn paths_join_the_lanes_on_the_side_that_traffic_keeps_to() {
        let (right, left) = (every_turn(Side::Right), every_turn(Side::Left));
        assert_at(right.point(0, -10.0), [-1.5, 16.0]);
        assert_at(left.point(0, -10.0), [1.5, 16.0]);
        let exits = [[1.5, 8.0], [8.0, -1.5], [-1.5, -8.0], [-8.0, 1.5]];
        let mirrored = [[-1.5, 8.0], [8.0, 1.5], [1.5, -8.0], [-8.0, -1.5]];
        for movement in 0..4 {
            assert_at(right.point(movement, 12.0), exits[movement]);
            assert_at(left.point(movement, 12.0), mirrored[movement]);
        }
    }

    #[test]
    fn the_papers_paths_are_straight_and_to_scale() {
        let geometry = Geometry::new(&Layout::paper());
        assert_at(geometry.point(1, 3.3), [2.7, 1.5]);
        assert_eq!(Branch::ALL.map(|branch| geometry.exit_lanes(branch)), [1; 4]);
    }
}
