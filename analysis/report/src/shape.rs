//! Lines on the ground.

use junctura_engine::Point;

pub(crate) fn distance(from: Point, to: Point) -> f64 {
    (to[0] - from[0]).hypot(to[1] - from[1])
}

/// Leaves out the points that a line can lose and stay within `tolerance` of them.
pub(crate) fn simplified(line: &[Point], tolerance: f64) -> Vec<Point> {
    /// Bounds the work on a line of very many points.
    const MOST_SKIPPED: usize = 64;
    let (mut kept, mut anchor) = (Vec::from_iter(line.first().copied()), 0);
    for end in 2..line.len() {
        let strays = |&point: &Point| distance_from(line[anchor], line[end], point) > tolerance;
        if end - anchor > MOST_SKIPPED || line[anchor + 1..end].iter().any(strays) {
            anchor = end - 1;
            kept.push(line[anchor]);
        }
    }
    kept.extend(line.iter().skip(1).next_back());
    kept
}

pub(crate) fn distance_to(line: &[Point], point: Point) -> f64 {
    line.windows(2).map(|ends| distance_from(ends[0], ends[1], point)).fold(f64::MAX, f64::min)
}

fn distance_from(from: Point, to: Point, point: Point) -> f64 {
    let [east, north] = [to[0] - from[0], to[1] - from[1]];
    let along = (point[0] - from[0]) * east + (point[1] - from[1]) * north;
    let share = (along / (east * east + north * north).max(f64::MIN_POSITIVE)).clamp(0.0, 1.0);
    distance([from[0] + share * east, from[1] + share * north], point)
}

/// The line that runs `aside` to the right of this one.
pub(crate) fn beside(line: &[Point], aside: f64) -> Vec<Point> {
    let moved = |nth: usize| {
        let (from, to) = (line[nth.saturating_sub(1)], line[(nth + 1).min(line.len() - 1)]);
        let share = aside / distance(from, to).max(1e-9);
        [line[nth][0] + share * (to[1] - from[1]), line[nth][1] - share * (to[0] - from[0])]
    };
    (0..line.len()).map(moved).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_simplified_line_keeps_its_ends_and_corners() {
        let line = [[0.0, 0.0], [1.0, 0.01], [2.0, 0.0], [2.0, 1.0], [2.0, 2.0]];
        assert_eq!(simplified(&line, 0.05), [[0.0, 0.0], [2.0, 0.0], [2.0, 2.0]]);
        assert_eq!(simplified(&line[..1], 0.05), line[..1]);
    }

    #[test]
    fn the_right_of_an_eastward_line_is_south() {
        assert_eq!(beside(&[[0.0, 0.0], [4.0, 0.0]], 1.0), [[0.0, -1.0], [4.0, -1.0]]);
    }
}
