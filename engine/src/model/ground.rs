//! Points and lines on the ground.

/// A point on the ground: metres east, and metres north.
pub type Point = [f64; 2];

pub(super) fn step(from: Point, heading: Point, distance: f64) -> Point {
    [from[0] + heading[0] * distance, from[1] + heading[1] * distance]
}

pub(super) fn between(from: Point, to: Point, share: f64) -> Point {
    step(from, [to[0] - from[0], to[1] - from[1]], share)
}

/// Not `hypot`, whose last bit differs between platforms.
pub(super) fn distance(from: Point, to: Point) -> f64 {
    let (east, north) = (to[0] - from[0], to[1] - from[1]);
    (east * east + north * north).sqrt()
}

/// The ends of `pieces` stretches of equal length along a line of at least two points.
pub(super) fn resample(line: &[Point], pieces: usize) -> Vec<Point> {
    let mut reached = vec![0.0];
    for pair in line.windows(2) {
        reached.push(reached[reached.len() - 1] + distance(pair[0], pair[1]));
    }
    let at = |target: f64| {
        let next = reached.partition_point(|&length| length < target).clamp(1, line.len() - 1);
        let span = reached[next] - reached[next - 1];
        let share = if span > 0.0 { (target - reached[next - 1]) / span } else { 0.0 };
        between(line[next - 1], line[next], share)
    };
    let length = reached[line.len() - 1];
    (0..=pieces).map(|piece| at(length * piece as f64 / pieces as f64)).collect()
}
