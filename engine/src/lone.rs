//! The fastest trip that a vehicle could have made alone, from which its delay is measured.

use crate::Limits;

/// A junction on the way, in the positions of the vehicle's own trajectory.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Gauntlet {
    pub line: f64,
    /// Where the vehicle's front is when its rear leaves.
    pub exit: f64,
    /// On the link before it, and across it.
    pub limits: Limits,
}

/// A stretch with one speed limit. It starts where the one before ends.
struct Stretch {
    end: f64,
    limit: f64,
    /// The highest speed at its end from which every later limit can be kept.
    end_speed: f64,
    ends_at_exit: bool,
}

/// The least time from `start`, at `speed`, to each junction's exit, and then to `end`. `beyond` is
/// what holds after the last junction.
pub(crate) fn times(
    (start, mut speed): (f64, f64),
    junctions: &[Gauntlet],
    end: f64,
    beyond: Limits,
) -> (Vec<f64>, f64) {
    let mut stretches = stretches(junctions, end, beyond.top_speed);
    cap_end_speeds(&mut stretches, beyond.braking);
    let (mut at_exits, mut position, mut time) = (Vec::with_capacity(junctions.len()), start, 0.0);
    for Stretch { end, limit, end_speed, ends_at_exit } in stretches {
        if end > position {
            let limits = Limits { top_speed: limit, crossing_speed: end_speed, ..beyond };
            let (span, speed_then) = limits.fastest(end - position, speed);
            (position, speed, time) = (end, speed_then, time + span);
        }
        at_exits.extend(ends_at_exit.then_some(time));
    }
    (at_exits, time)
}

/// Cuts the way at every line and exit. On a short link a vehicle is in two junctions at once.
fn stretches(junctions: &[Gauntlet], trip_end: f64, last_limit: f64) -> Vec<Stretch> {
    let mut stretches = Vec::with_capacity(2 * junctions.len() + 1);
    let (mut entered, mut left) = (0, 0);
    loop {
        let next = junctions.get(entered);
        let inside = junctions[left..entered].iter().map(|inside| inside.limits.crossing_speed);
        let limit = inside.fold(next.map_or(last_limit, |next| next.limits.top_speed), f64::min);
        let line = next.map_or(f64::INFINITY, |next| next.line);
        let exit = junctions.get(left).map_or(f64::INFINITY, |oldest| oldest.exit);
        let (end, ends_at_exit) = (line.min(exit).min(trip_end), exit <= line);
        if left == junctions.len() {
            stretches.push(Stretch { end, limit, end_speed: limit, ends_at_exit: false });
            return stretches;
        }
        stretches.push(Stretch { end, limit, end_speed: limit, ends_at_exit });
        *if ends_at_exit { &mut left } else { &mut entered } += 1;
    }
}

fn cap_end_speeds(stretches: &mut [Stretch], braking: f64) {
    for index in (1..stretches.len()).rev() {
        let (next, start) = (&stretches[index], stretches[index - 1].end);
        if next.end <= start && index + 1 == stretches.len() {
            continue;
        }
        let slowing = next.end_speed * next.end_speed + 2.0 * braking * (next.end - start);
        let allowed = slowing.sqrt().min(next.limit);
        stretches[index - 1].end_speed = stretches[index - 1].limit.min(allowed);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const TURNING: Limits =
        Limits { top_speed: 20.0, crossing_speed: 10.0, acceleration: 2.0, braking: 5.0 };

    #[test]
    fn one_junction_takes_the_time_of_the_closed_form() {
        let junction = Gauntlet { line: 0.0, exit: 16.0, limits: TURNING };
        let (at_exits, whole) = times((-205.0, 10.0), &[junction], 16.0, TURNING);
        assert!((whole - TURNING.fastest_trip(205.0, 10.0, 16.0)).abs() < 1e-12);
        assert_eq!(at_exits, [whole]);
    }

    #[test]
    fn a_slow_turn_just_past_a_fast_junction_is_braked_for_before_both() {
        let straight = Limits { crossing_speed: 20.0, ..TURNING };
        let junctions = [
            Gauntlet { line: 0.0, exit: 14.0, limits: straight },
            Gauntlet { line: 12.0, exit: 32.0, limits: TURNING },
        ];
        // 4.1 s over 82 m, 2 s braking over 30 m, 2 s across, and 5 s to regain the limit.
        let (at_exits, whole) = times((-100.0, 20.0), &junctions, 107.0, straight);
        assert!((at_exits[0] - 6.3).abs() < 1e-12 && (at_exits[1] - 8.1).abs() < 1e-12);
        assert!((whole - 13.1).abs() < 1e-12);
    }
}
