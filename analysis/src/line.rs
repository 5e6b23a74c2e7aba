//! Lines on the ground, of two points or more.

use crate::Point;
use crate::geometry::{between, distance, step};

pub(crate) fn length(line: &[Point]) -> f64 {
    line.windows(2).map(|ends| distance(ends[0], ends[1])).sum()
}

/// The point at a share of a line's length. The line runs straight on beyond its ends.
pub(crate) fn along(line: &[Point], share: f64) -> Option<Point> {
    let pieces = line.windows(2).map(|ends| (ends, distance(ends[0], ends[1])));
    let (mut left, mut point) = (share * length(line), *line.first()?);
    for (ends, length) in pieces.filter(|&(_, length)| length > 0.0) {
        point = between(ends[0], ends[1], left / length);
        if left <= length {
            break;
        }
        left -= length;
    }
    Some(point)
}

/// The parts before and after the point that is `reach` metres along.
pub(crate) fn split(line: &[Point], mut reach: f64) -> [Vec<Point>; 2] {
    for (nth, ends) in line.windows(2).enumerate() {
        let piece = distance(ends[0], ends[1]);
        if reach < piece || nth + 2 == line.len() {
            let cut = between(ends[0], ends[1], if piece > 0.0 { reach / piece } else { 0.0 });
            return [[&line[..=nth], &[cut]].concat(), [&[cut], &line[nth + 1..]].concat()];
        }
        reach -= piece;
    }
    [line.to_vec(), line.to_vec()]
}

/// The unit vector from one point to another, or zero.
pub(crate) fn direction(from: Point, to: Point) -> Point {
    let length = distance(from, to).max(f64::MIN_POSITIVE);
    [(to[0] - from[0]) / length, (to[1] - from[1]) / length]
}

pub(crate) fn dot(a: Point, b: Point) -> f64 {
    a[0] * b[0] + a[1] * b[1]
}

pub(crate) fn to_the_right([east, north]: Point) -> Point {
    [north, -east]
}

/// The direction in which a line starts, and that in which it ends.
pub(crate) fn headings(line: &[Point]) -> [Point; 2] {
    let mut pieces = line.windows(2).filter(|ends| ends[0] != ends[1]);
    let first = pieces.next();
    [first, pieces.next_back().or(first)]
        .map(|piece| piece.map_or([1.0, 0.0], |ends| direction(ends[0], ends[1])))
}

pub(crate) fn distance_to(line: &[Point], point: Point) -> f64 {
    let to_piece = |ends: &[Point]| {
        let heading = direction(ends[0], ends[1]);
        let ahead = dot([point[0] - ends[0][0], point[1] - ends[0][1]], heading);
        distance(step(ends[0], heading, ahead.clamp(0.0, distance(ends[0], ends[1]))), point)
    };
    line.windows(2).map(to_piece).fold(f64::INFINITY, f64::min)
}

/// How near two lines come to each other.
pub(crate) fn clearance(one: &[Point], other: &[Point]) -> f64 {
    let is_left = |ends: &[Point], at: Point| {
        let (a, b) = (ends[0], ends[1]);
        (b[0] - a[0]) * (at[1] - a[1]) > (b[1] - a[1]) * (at[0] - a[0])
    };
    let parts = |a: &[Point], b: &[Point]| is_left(a, b[0]) != is_left(a, b[1]);
    if one.windows(2).any(|a| other.windows(2).any(|b| parts(a, b) && parts(b, a))) {
        return 0.0;
    }
    let from_one = one.iter().map(|&point| distance_to(other, point));
    from_one.chain(other.iter().map(|&point| distance_to(one, point))).fold(f64::INFINITY, f64::min)
}
