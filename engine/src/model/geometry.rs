//! Where a layout's paths lie on the ground. The origin is the middle of the intersection.

use super::ground::{between, distance, resample, step};
use crate::{Branch, Layout, Point, Side, Turn};

/// Each path is drawn as this many straight pieces of equal length.
const PIECES: usize = 24;

impl Layout {
    /// Each movement's path from the stop line to its exit, as evenly spaced points, on a square
    /// with the layout's footprint.
    pub fn paths(&self) -> Vec<Vec<Point>> {
        (0..self.movements().len()).map(|movement| self.path(movement)).collect()
    }

    /// How many lanes the drawn paths need on the way out by `branch`.
    pub fn exit_lanes(&self, branch: Branch) -> usize {
        let needed = |movement: usize| match self.movements()[movement].turn {
            Turn::Through => self.rank_of(movement) + 1,
            _ => self.place_among_twins(movement).1,
        };
        let leaving = (0..self.movements().len()).filter(|&m| self.exit_of(m) == branch);
        leaving.map(needed).max().unwrap_or(0)
    }

    fn path(&self, movement: usize) -> Vec<Point> {
        let half = self.footprint().size / 2.0;
        let entry_heading = inbound(self.branch_of(movement));
        let exit_heading = inbound(self.exit_of(movement)).map(|part| -part);
        let start = self.lane_middle(entry_heading, -half, self.rank_of(movement));
        let end = self.lane_middle(exit_heading, half, self.exit_rank(movement));
        let turn = self.movements()[movement].turn;
        resample(&curve(start, entry_heading, end, exit_heading, turn), PIECES)
    }

    fn exit_of(&self, movement: usize) -> Branch {
        self.branch_of(movement).exit_for(self.movements()[movement].turn)
    }

    fn rank_of(&self, movement: usize) -> usize {
        self.lanes()[self.movements()[movement].lane].rank
    }

    /// A movement's place among the lanes that make the same turn, and their number.
    fn place_among_twins(&self, movement: usize) -> (usize, usize) {
        let twins = self.movements_for(self.branch_of(movement), self.movements()[movement].turn);
        let inner = twins.iter().filter(|&twin| self.rank_of(twin) < self.rank_of(movement));
        (inner.count(), twins.iter().count())
    }

    fn exit_rank(&self, movement: usize) -> usize {
        let (nth, of) = self.place_among_twins(movement);
        match (self.movements()[movement].turn, self.footprint().side) {
            (Turn::Through, _) => self.rank_of(movement),
            (Turn::Left, Side::Right) | (Turn::Right, Side::Left) => nth,
            _ => self.exit_lanes(self.exit_of(movement)) - of + nth,
        }
    }

    /// A lane's middle, `along` the way that its traffic heads.
    fn lane_middle(&self, [x, y]: Point, along: f64, rank: usize) -> Point {
        let kerb_side = if self.footprint().side == Side::Right { 1.0 } else { -1.0 };
        let across = kerb_side * (rank as f64 + 0.5) * self.footprint().lane_width;
        [along * x + across * y, along * y - across * x]
    }
}

/// The direction in which a branch's traffic comes in.
fn inbound(branch: Branch) -> Point {
    [[0.0, -1.0], [-1.0, 0.0], [0.0, 1.0], [1.0, 0.0]][branch.index()]
}

/// A Bézier curve close to a quarter ellipse for a turn, and to a half circle for a U-turn.
fn curve(start: Point, entry: Point, end: Point, exit: Point, turn: Turn) -> Vec<Point> {
    const SAMPLES: usize = 4 * PIECES;
    const QUARTER_CIRCLE: f64 = 0.5523;
    let reach = |[x, y]: Point| match turn {
        Turn::UTurn => distance(start, end) * 2.0 / 3.0,
        _ => QUARTER_CIRCLE * ((end[0] - start[0]) * x + (end[1] - start[1]) * y).abs(),
    };
    let handles = [step(start, entry, reach(entry)), step(end, exit, -reach(exit))];
    let at = |share: f64| {
        let middle = between(handles[0], handles[1], share);
        let early = between(between(start, handles[0], share), middle, share);
        between(early, between(middle, between(handles[1], end, share), share), share)
    };
    (0..=SAMPLES).map(|sample| at(sample as f64 / SAMPLES as f64)).collect()
}
