//! A follower keeps the safe distance of `docs/model.md` at every instant.

use crate::finding::Findings;
use crate::model::Class;
use crate::trip::Trip;
use crate::{Rule, Run, Segment, slack};

/// A safety ratio, and when it was.
#[derive(Clone, Copy)]
struct Closest {
    ratio: f64,
    time: f64,
}

pub fn check(trips: &[Trip<'_>], run: &Run, out: &mut Findings) {
    let mut queue: Vec<&Trip<'_>> = trips.iter().filter(|trip| !trip.segments.is_empty()).collect();
    queue.sort_by(|a, b| {
        let (first, second) = (a.segments[0], b.segments[0]);
        (a.row.lane.cmp(&b.row.lane))
            .then(first.start_time.total_cmp(&second.start_time))
            .then(second.position.total_cmp(&first.position))
    });
    let lanes = queue.chunk_by(|a, b| a.row.lane == b.row.lane);
    let lowest = lanes.map(|lane| check_lane(lane, out)).fold(f64::INFINITY, f64::min);

    let (expected, slack) = (lowest.is_finite().then_some(lowest), slack::RATIO * lowest.abs());
    if let Some(detail) = run.difference("min_safety_ratio", expected, slack) {
        out.of_run(Rule::Means, detail);
    }
}

/// Checks a lane's vehicles, given front to back, and returns their lowest ratio.
fn check_lane(lane: &[&Trip<'_>], out: &mut Findings) -> f64 {
    let mut lowest = f64::INFINITY;
    // Each leaves the road before the one listed ahead of it, which then takes over as leader.
    let mut leaders: Vec<(&Trip<'_>, f64)> = Vec::new();
    for &follower in lane {
        let Some((mut from, end)) = follower.time_on_road() else { continue };
        while let Some(&(leader, leaves)) = leaders.last() {
            let Closest { ratio, time } = closest(leader, follower, from, leaves.min(end));
            lowest = lowest.min(ratio);
            if ratio < 1.0 - slack::RATIO {
                let detail = format!(
                    "at {time:.3} s it has {ratio:.6} of the safe distance to vehicle {}",
                    leader.row.vehicle
                );
                out.of_vehicle(Rule::Distance, follower.row.vehicle, detail);
            }
            if leaves > end {
                break;
            }
            from = from.max(leaves);
            leaders.pop();
        }
        leaders.push((follower, end));
    }
    lowest
}

/// The lowest ratio between two times, taken a pair of segments at a time.
fn closest(leader: &Trip<'_>, follower: &Trip<'_>, from: f64, until: f64) -> Closest {
    let mut closest = Closest { ratio: f64::INFINITY, time: from };
    let (mut leading, mut following) = (leader.segments_from(from), follower.segments_from(from));
    while let ([ahead, later_ahead @ ..], [behind, later_behind @ ..]) = (leading, following) {
        let start = from.max(ahead.start_time).max(behind.start_time);
        let end = until.min(ahead.end_time).min(behind.end_time);
        if start >= until {
            break;
        }
        if start < end {
            let pair = Pair { leader: leader.class, follower: follower.class, ahead, behind };
            closest = pair.closest(start, end, closest);
        }
        if ahead.end_time <= behind.end_time {
            leading = later_ahead;
        } else {
            following = later_behind;
        }
    }
    closest
}

/// Two vehicles, while neither changes its acceleration.
struct Pair<'a> {
    leader: &'a Class,
    follower: &'a Class,
    ahead: &'a Segment,
    behind: &'a Segment,
}

impl Pair<'_> {
    /// Lowers `known` to the least ratio between two times.
    ///
    /// If the ratio is ever below `r`, it is so where `gap - r·distance` is least. Under each
    /// formula for the distance that is a parabola in time, so its vertex gives a better `r`.
    fn closest(&self, start: f64, end: f64, known: Closest) -> Closest {
        const MOST_ROUNDS: usize = 20;
        let formulas = [|_: &Self, _| 0.0, Self::loss_at_rest, Self::loss_at_equal_speeds];
        let closer = |known: Closest, time: f64| {
            let ratio = self.gap(time) / self.safe_distance(time);
            if ratio < known.ratio { Closest { ratio, time } } else { known }
        };
        let mut best = [start, end].into_iter().fold(known, closer);
        for _ in 0..MOST_ROUNDS {
            let ratio = best.ratio;
            let vertices = formulas.iter().filter_map(|loss| {
                lowest_point(|time| self.gap(time) - ratio * loss(self, time), start, end)
            });
            best = vertices.fold(best, closer);
            if best.ratio >= ratio {
                break;
            }
        }
        best
    }

    fn gap(&self, time: f64) -> f64 {
        self.ahead.position_at(time) - self.behind.position_at(time)
    }

    /// The standstill distance, plus the most of the gap that an emergency stop would use up.
    fn safe_distance(&self, time: f64) -> f64 {
        let harder_by = self.follower.braking - self.leader.braking;
        let closing = self.closing_speed(time);
        let speeds_meet = self.follower.reaction_time + closing / harder_by;
        let leader_stops = self.ahead.speed_at(time) / self.leader.braking;
        let loss = if harder_by > 0.0 && closing > 0.0 && speeds_meet < leader_stops {
            self.loss_at_equal_speeds(time)
        } else {
            self.loss_at_rest(time)
        };
        self.leader.length + self.follower.min_gap + loss.max(0.0)
    }

    /// How much faster the follower is by the time that it starts to brake.
    fn closing_speed(&self, time: f64) -> f64 {
        self.behind.speed_at(time) - self.ahead.speed_at(time)
            + self.leader.braking * self.follower.reaction_time
    }

    fn loss_at_rest(&self, time: f64) -> f64 {
        let stop = |speed: f64, class: &Class| speed * speed / (2.0 * class.braking);
        let speed = self.behind.speed_at(time);
        speed * self.follower.reaction_time + stop(speed, self.follower)
            - stop(self.ahead.speed_at(time), self.leader)
    }

    fn loss_at_equal_speeds(&self, time: f64) -> f64 {
        let (closing, reaction) = (self.closing_speed(time), self.follower.reaction_time);
        let while_reacting = (closing - self.leader.braking * reaction / 2.0) * reaction;
        while_reacting + closing * closing / (2.0 * (self.follower.braking - self.leader.braking))
    }
}

/// When a parabola is lowest, if that is strictly between two times.
fn lowest_point(parabola: impl Fn(f64) -> f64, start: f64, end: f64) -> Option<f64> {
    let half = (end - start) / 2.0;
    let [first, middle, last] = [start, start + half, end].map(parabola);
    let bend = first - 2.0 * middle + last;
    let offset = (first - last) / (2.0 * bend);
    (bend > 0.0 && offset.abs() < 1.0).then_some(start + half * (1.0 + offset))
}
