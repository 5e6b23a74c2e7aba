//! What follows from the shape of the intersection: path lengths, turning speeds and crossings.

use std::f64::consts::{FRAC_PI_2, PI};

use junctura_engine::{Footprint, Lane, Side, Turn};

/// The sideways acceleration, in m/s², that sets a turn's speed limit. It is SUMO's default too.
const SIDEWAYS: f64 = 5.5;
/// No vehicle turns more tightly than this, in m.
const LEAST_RADIUS: f64 = 3.0;

/// The turn across oncoming traffic, and the one along the kerb.
pub(crate) fn far_and_near(side: Side) -> [Turn; 2] {
    if side == Side::Right { [Turn::Left, Turn::Right] } else { [Turn::Right, Turn::Left] }
}

/// The size that fits `lanes` lanes each way, with room at the kerbs, and is at least the paper's.
pub(crate) fn size_for(lanes: usize, lane_width: f64) -> f64 {
    (2.0 * lanes as f64 * lane_width + 6.0).max(12.0)
}

/// The length of a turn's path, and the speed that its curve allows.
pub(crate) fn path(lane: &Lane, turn: Turn, footprint: &Footprint) -> (f64, f64) {
    let offset = (lane.rank as f64 + 0.5) * footprint.lane_width;
    let (angle, radius) = match (turn, footprint.side) {
        (Turn::Through, _) => return (footprint.size, f64::INFINITY),
        (Turn::UTurn, _) => (PI, offset),
        (Turn::Right, Side::Right) | (Turn::Left, Side::Left) => {
            (FRAC_PI_2, 0.5 * footprint.size - offset)
        }
        _ => (FRAC_PI_2, 0.5 * footprint.size + offset),
    };
    (angle * radius.max(LEAST_RADIUS), turning_speed(radius))
}

/// The speed that a curve of this radius allows.
pub(crate) fn turning_speed(radius: f64) -> f64 {
    (SIDEWAYS * radius.max(LEAST_RADIUS)).sqrt()
}

/// Whether two paths from different lanes cross, or merge into one exit.
///
/// Entries and exits are points round the edge of the intersection, and two paths cross if their
/// ends alternate. Lanes of one branch that make the same turn run side by side.
pub(crate) fn paths_meet(one: (&Lane, Turn), other: (&Lane, Turn), side: Side) -> bool {
    let ends = |(lane, turn): (&Lane, Turn)| {
        let from_centre_line = (lane.rank as i32 + 1) * if side == Side::Right { -1 } else { 1 };
        (
            100 * lane.branch.index() as i32 + from_centre_line,
            100 * lane.branch.exit_for(turn).index() as i32,
        )
    };
    let ((a, b), (c, d)) = (ends(one), ends(other));
    if b == d {
        return one.0.branch != other.0.branch;
    }
    let between = |point: i32| a.min(b) < point && point < a.max(b);
    between(c) != between(d)
}
