//! Where two paths across an intersection meet.

use serde::{Deserialize, Serialize};

use super::ground::{distance, resample};
use crate::Point;

/// How two paths meet.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum MeetingKind {
    /// They cross, or come too near to pass.
    Crossing,
    /// They lead into one exit, so the zone runs to the end of both.
    Merge,
    /// They are kept apart over their whole lengths.
    Whole,
    /// They lead into a link's only lane. Under rules, one that decides to cross follows the last
    /// that did, at a safe distance from where the paths end, and need not wait for it to leave.
    Zip,
}

/// A conflict zone, as one movement sees it.
///
/// A vehicle is in it from when its front passes the start of its stretch until its rear passes
/// the end. Stretches are in metres past the stop line.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Meeting {
    /// The other movement, as an index into [`Layout::movements`](crate::Layout::movements).
    pub other: usize,
    /// How they meet.
    pub kind: MeetingKind,
    /// The start and end of the stretch of this movement's path.
    pub own: [f64; 2],
    /// The start and end of the stretch of the other's.
    pub others: [f64; 2],
}

/// A path as points about a metre apart.
pub(crate) struct Trace {
    xs: Vec<f64>,
    ys: Vec<f64>,
    /// The movement's length, which may differ from the drawn one.
    length: f64,
}

impl Trace {
    pub fn new(path: &[Point], length: f64) -> Self {
        const PIECES: std::ops::RangeInclusive<f64> = 4.0..=64.0;
        let drawn: f64 = path.windows(2).map(|pair| distance(pair[0], pair[1])).sum();
        let pieces = drawn.ceil().clamp(*PIECES.start(), *PIECES.end()) as usize;
        let (xs, ys) = resample(path, pieces).into_iter().map(|[x, y]| (x, y)).unzip();
        Trace { xs, ys, length }
    }

    /// The stretch of this path that lies within `width` of `other`. Paths that are said to meet
    /// but are drawn apart meet where they come nearest.
    pub fn stretch_near(&self, other: &Trace, kind: MeetingKind, width: f64) -> [f64; 2] {
        if kind == MeetingKind::Whole {
            return [0.0, self.length];
        }
        let clearances = self.clearances(other);
        let nearest = clearances.iter().copied().fold(f64::INFINITY, f64::min);
        let reach = if nearest < width { width } else { nearest + 0.25 * width };
        let last_piece = clearances.len() - 1;
        let first = clearances.iter().position(|&clear| clear <= reach).unwrap_or(0);
        let last = clearances.iter().rposition(|&clear| clear <= reach).unwrap_or(last_piece);
        // The zone's edge lies between a point that is near and its neighbour that is not.
        let edge = |near: usize, far: usize| {
            let rise = clearances[far] - clearances[near];
            let share = if rise > 0.0 { (reach - clearances[near]) / rise } else { 0.0 };
            (near as f64 + share * (far as f64 - near as f64)) / last_piece as f64 * self.length
        };
        let end = match kind {
            MeetingKind::Merge | MeetingKind::Zip => self.length,
            _ => edge(last, (last + 1).min(last_piece)),
        };
        [edge(first, first.saturating_sub(1)), end]
    }

    /// From each point to the nearest of `other`'s. The loops are in the order that is vectorised.
    fn clearances(&self, other: &Trace) -> Vec<f64> {
        let mut squares = vec![f64::INFINITY; self.xs.len()];
        for (other_x, other_y) in other.xs.iter().zip(&other.ys) {
            for (least, (x, y)) in squares.iter_mut().zip(self.xs.iter().zip(&self.ys)) {
                let square = (other_x - x) * (other_x - x) + (other_y - y) * (other_y - y);
                *least = if square < *least { square } else { *least };
            }
        }
        squares.into_iter().map(f64::sqrt).collect()
    }
}

#[cfg(test)]
mod tests {
    use crate::Layout;

    #[test]
    fn square_paths_meet_within_two_metres_of_their_crossing() {
        let layout = Layout::paper();
        let others: Vec<usize> = layout.meetings(0).iter().map(|meeting| meeting.other).collect();
        assert_eq!(others, [1, 3]);
        // Southbound traffic crosses the westbound lane's middle 4.5 m in, 7.5 m along that lane.
        let meeting = layout.meetings(0)[0];
        let found = [meeting.own, meeting.others].concat();
        for (found, expected) in found.iter().zip([2.5, 6.5, 5.5, 9.5]) {
            assert!((found - expected).abs() < 0.1, "{meeting:?}");
        }
    }
}
