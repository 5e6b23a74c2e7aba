//! Where lanes and paths lie on the ground, for drawings and floating-car data.
//!
//! The origin is the middle of the intersection, x points east and y north, in metres.

use junctura_engine::{Branch, Layout, Movement};

/// A point on the ground.
pub type Point = [f64; 2];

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
        let path = |(index, (points, movement)): (usize, (Vec<Point>, &Movement))| {
            let branch = layout.branch_of(index);
            let exit_heading = inbound(branch.exit_for(movement.turn)).map(|part| -part);
            Path { points, length: movement.length, entry_heading: inbound(branch), exit_heading }
        };
        let paths = layout.paths().into_iter().zip(layout.movements()).enumerate().map(path);
        let exit_lanes = Branch::ALL.map(|branch| layout.exit_lanes(branch));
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
        let last = points.len() - 1;
        if position <= 0.0 {
            step(points[0], *entry_heading, position)
        } else if position >= *length {
            step(points[last], *exit_heading, position - length)
        } else {
            let pieces = position / length * last as f64;
            let piece = (pieces as usize).min(last - 1);
            between(points[piece], points[piece + 1], pieces - piece as f64)
        }
    }
}

/// The direction in which a branch's traffic comes in.
fn inbound(branch: Branch) -> Point {
    [[0.0, -1.0], [-1.0, 0.0], [0.0, 1.0], [1.0, 0.0]][branch.index()]
}

pub(crate) fn step(from: Point, heading: Point, distance: f64) -> Point {
    [from[0] + heading[0] * distance, from[1] + heading[1] * distance]
}

pub(crate) fn between(from: Point, to: Point, share: f64) -> Point {
    step(from, [to[0] - from[0], to[1] - from[1]], share)
}

pub(crate) fn distance(from: Point, to: Point) -> f64 {
    (to[0] - from[0]).hypot(to[1] - from[1])
}

#[cfg(test)]
mod tests {
    use junctura_engine::{Footprint, Lane, Side, Turn, Zones};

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
