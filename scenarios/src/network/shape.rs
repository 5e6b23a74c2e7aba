//! Lines on the ground. Angles use `libm`, which gives the same bits on every platform.

use junctura_engine::{Branch, Point};

/// Points nearer than this, in m, give no direction.
const TINY: f64 = 1e-3;

pub(super) fn distance(from: Point, to: Point) -> f64 {
    let (east, north) = (to[0] - from[0], to[1] - from[1]);
    (east * east + north * north).sqrt()
}

pub(super) fn length(line: &[Point]) -> f64 {
    line.windows(2).map(|pair| distance(pair[0], pair[1])).sum()
}

pub(super) fn moved(from: Point, heading: Point, by: f64) -> Point {
    [from[0] + by * heading[0], from[1] + by * heading[1]]
}

pub(super) fn direction(from: Point, to: Point) -> Option<Point> {
    let length = distance(from, to);
    (length > TINY).then(|| [(to[0] - from[0]) / length, (to[1] - from[1]) / length])
}

/// The unit vectors along a line at its start and at its end; east, if it is a point.
pub(super) fn headings(line: &[Point]) -> [Point; 2] {
    let mut pieces = line.windows(2).filter_map(|pair| direction(pair[0], pair[1]));
    let first = pieces.next().unwrap_or([1.0, 0.0]);
    [first, pieces.next_back().unwrap_or(first)]
}

/// The turn from one heading to another, in degrees to the left.
pub(super) fn angle(from: Point, to: Point) -> f64 {
    libm::atan2(from[0] * to[1] - from[1] * to[0], from[0] * to[0] + from[1] * to[1]).to_degrees()
}

/// The line, less these lengths at its start and its end.
pub(super) fn trimmed(line: &[Point], [start, end]: [f64; 2]) -> Vec<Point> {
    let cut = |line: &[Point], mut rest: f64| {
        for (index, pair) in line.windows(2).enumerate() {
            let piece = distance(pair[0], pair[1]);
            if let Some(heading) = direction(pair[0], pair[1]).filter(|_| rest < piece) {
                let kept = std::iter::once(moved(pair[0], heading, rest));
                return kept.chain(line[index + 1..].iter().copied()).rev().collect();
            }
            rest -= piece;
        }
        line.iter().copied().rev().collect::<Vec<Point>>()
    };
    cut(&cut(line, start), end)
}

/// A line alongside, this far to the right.
pub(super) fn beside(line: &[Point], right: f64) -> Vec<Point> {
    let shifted = |index: usize| {
        let around = [line[index.saturating_sub(1)], line[(index + 1).min(line.len() - 1)]];
        let [[east, north], _] = headings(&around);
        moved(line[index], [north, -east], right)
    };
    (0..line.len()).map(shifted).collect()
}

/// A Bézier curve from the end of one line to the start of another.
pub(super) fn curve(before: &[Point], after: &[Point]) -> Vec<Point> {
    const PIECES: u32 = 8;
    /// How far the control points lie from the ends, as a share of the distance between those.
    const REACH: f64 = 0.39;
    let (start, end) = (before[before.len() - 1], after[0]);
    let reach = REACH * distance(start, end);
    let controls = [
        start,
        moved(start, headings(before)[1], reach),
        moved(end, headings(after)[0], -reach),
        end,
    ];
    let at = |piece: u32| {
        let (t, s) =
            (f64::from(piece) / f64::from(PIECES), f64::from(PIECES - piece) / f64::from(PIECES));
        let weights = [s * s * s, 3.0 * s * s * t, 3.0 * s * t * t, t * t * t];
        [0, 1].map(|axis| controls.iter().zip(weights).map(|(at, it)| at[axis] * it).sum())
    };
    (0..=PIECES).map(at).collect()
}

/// The line itself, or if it is a point, a short one from there.
pub(super) fn with_length(line: Vec<Point>, heading: Point, least: f64) -> Vec<Point> {
    if length(&line) > TINY { line } else { vec![line[0], moved(line[0], heading, least)] }
}

pub(super) fn cross(one: &[Point], other: &[Point]) -> bool {
    let is_left = |piece: &[Point], at: Point| {
        let (a, b) = (piece[0], piece[1]);
        (b[0] - a[0]) * (at[1] - a[1]) > (b[1] - a[1]) * (at[0] - a[0])
    };
    let parts = |a: &[Point], b: &[Point]| is_left(a, b[0]) != is_left(a, b[1]);
    one.windows(2).any(|a| other.windows(2).any(|b| parts(a, b) && parts(b, a)))
}

/// The side that traffic with each heading enters from, with the compass turned a little if that
/// tells them apart. A branch that is given is kept.
pub(super) fn branches(headings: &[(Point, Option<Branch>)]) -> Vec<Branch> {
    const TURNS_OF_COMPASS: [f64; 7] = [0.0, 10.0, -10.0, 20.0, -20.0, 35.0, -35.0];
    const SOUTHBOUND: Point = [0.0, -1.0];
    let with_compass = |turned: f64| {
        let branch = |&(heading, given): &(Point, Option<Branch>)| {
            let clockwise = turned - angle(SOUTHBOUND, heading);
            given.unwrap_or(Branch::ALL[(clockwise / 90.0).round().rem_euclid(4.0) as usize])
        };
        headings.iter().map(branch).collect::<Vec<Branch>>()
    };
    let unused = |all: &Vec<Branch>| Branch::ALL.iter().filter(|it| !all.contains(it)).count();
    TURNS_OF_COMPASS.into_iter().map(with_compass).min_by_key(unused).unwrap_or_default()
}

/// The direction from a junction's middle along a branch.
pub(super) fn outward(branch: Branch) -> Point {
    [[0.0, 1.0], [1.0, 0.0], [0.0, -1.0], [-1.0, 0.0]][branch.index()]
}
