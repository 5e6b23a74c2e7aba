//! The fastest trip that a vehicle could have made alone, along the paths that it took.
//!
//! At constant acceleration the square of the speed is linear in distance, so squares are used.

use crate::trip::Trip;

/// The least time from its arrival to each of `marks`, which ascend and end where the trip does.
pub(crate) fn times(trip: &Trip<'_>, marks: &[f64]) -> Vec<f64> {
    run(trip, (trip.row.arrival_position, trip.row.arrival_speed), marks).0
}

/// The same from any position and speed, and the speed at the last mark.
pub(crate) fn run(trip: &Trip<'_>, (start, speed): (f64, f64), marks: &[f64]) -> (Vec<f64>, f64) {
    let Some(&end) = marks.last() else { return (Vec::new(), speed) };
    let limits: Vec<_> = trip.limits().collect();
    let edges = limits.iter().flat_map(|(stretch, _)| [stretch.start, stretch.end]);
    let mut cuts: Vec<f64> = edges.chain(marks.iter().copied()).chain([start]).collect();
    cuts.retain(|cut| (start..=end).contains(cut));
    cuts.sort_by(f64::total_cmp);
    cuts.dedup();

    let mut caps = vec![trip.class.top_speed.powi(2); cuts.len().saturating_sub(1)];
    for (stretch, limit) in &limits {
        let first = cuts.partition_point(|&cut| cut < stretch.start);
        for piece in (first..caps.len()).take_while(|&piece| cuts[piece] < stretch.end) {
            caps[piece] = caps[piece].min(limit * limit);
        }
    }
    // The most at each cut from which every later limit can be kept.
    let (gain, loss) = (2.0 * trip.rates.0, 2.0 * trip.rates.1);
    let mut allowed = vec![f64::INFINITY; cuts.len()];
    for piece in (0..caps.len()).rev() {
        allowed[piece] =
            caps[piece].min(allowed[piece + 1] + loss * (cuts[piece + 1] - cuts[piece]));
    }

    let (mut square, mut elapsed) = (speed.powi(2), vec![0.0]);
    for (piece, &cap) in caps.iter().enumerate() {
        let length = cuts[piece + 1] - cuts[piece];
        let bounds = [
            Bound { start: square, slope: gain },
            Bound { start: cap, slope: 0.0 },
            Bound { start: cap.min(allowed[piece + 1]) + loss * length, slope: -loss },
        ];
        elapsed.push(elapsed[piece] + time_under(&bounds, length));
        square = top_speed(&bounds, length).powi(2);
    }
    let time_to = |&mark: &f64| elapsed.get(cuts.partition_point(|&cut| cut < mark)).copied();
    (marks.iter().map(|mark| time_to(mark).unwrap_or(f64::NAN)).collect(), square.sqrt())
}

/// A bound on the square of the speed.
struct Bound {
    start: f64,
    slope: f64,
}

fn top_speed(bounds: &[Bound], distance: f64) -> f64 {
    let squares = bounds.iter().map(|bound| bound.start + bound.slope * distance);
    squares.fold(f64::INFINITY, f64::min).sqrt()
}

/// The time to cover `length` at the top speed. Acceleration changes only where two bounds cross.
fn time_under(bounds: &[Bound], length: f64) -> f64 {
    let mut marks = vec![0.0, length];
    for (index, one) in bounds.iter().enumerate() {
        let crossing = |other: &Bound| (other.start - one.start) / (one.slope - other.slope);
        marks.extend(bounds[..index].iter().map(crossing).filter(|&at| at > 0.0 && at < length));
    }
    marks.sort_by(f64::total_cmp);
    marks.dedup();
    let time = |from, to| 2.0 * (to - from) / (top_speed(bounds, from) + top_speed(bounds, to));
    marks.windows(2).map(|stretch| time(stretch[0], stretch[1])).sum()
}
