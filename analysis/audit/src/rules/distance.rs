//! A follower keeps the safe distance of `docs/model/model.md` at every instant.

use std::collections::BTreeMap;
use std::ops::Range;

use crate::finding::Findings;
use crate::model::{Class, LaneId};
use crate::trip::Trip;
use crate::{Rule, Run, Segment, slack};

/// A safety ratio, and when it was.
#[derive(Clone, Copy)]
struct Closest {
    ratio: f64,
    time: f64,
}

/// A vehicle's time in one lane.
#[derive(Clone, Copy)]
struct Occupant<'a> {
    trip: &'a Trip<'a>,
    /// The position of the lane's end in its segments.
    line: f64,
    from: f64,
    until: f64,
}

impl Occupant<'_> {
    fn position_at(&self, time: f64) -> f64 {
        self.trip.position_at(time) - self.line
    }
}

pub struct Distances {
    /// The lowest ratio so far.
    lowest: f64,
    pub has_stays: bool,
}

impl Default for Distances {
    fn default() -> Self {
        Distances { lowest: f64::INFINITY, has_stays: false }
    }
}

impl Distances {
    pub fn check(&mut self, trips: &[Trip<'_>], period: &Range<f64>, out: &mut Findings) {
        let lanes = occupants(trips, period);
        self.lowest = lanes.values().map(|lane| check_lane(lane, out)).fold(self.lowest, f64::min);
    }

    pub fn finish(&self, run: &Run, out: &mut Findings) {
        let lowest = self.lowest;
        let mut expected = lowest.is_finite().then_some(lowest);
        if let (true, Some(&Some(stored))) = (self.has_stays, run.totals.get("min_safety_ratio")) {
            // The engine also counts a pair from the decision to cross, and so may find less.
            expected = Some(stored.min(lowest));
        }
        let slack = slack::RATIO * lowest.abs();
        if let Some(detail) = run.difference("min_safety_ratio", expected, slack) {
            out.of_run(Rule::Means, detail);
        }
    }
}

/// Each lane's vehicles during `period`. One counts from when its front is on the lane or on its way
/// across the junction before, until its rear has left the junction after.
fn occupants<'a>(
    trips: &'a [Trip<'a>],
    period: &Range<f64>,
) -> BTreeMap<LaneId, Vec<Occupant<'a>>> {
    let mut lanes = BTreeMap::<_, Vec<_>>::new();
    for trip in trips {
        let mut on_its_way = trip.time_on_road().map(|(entry, _)| entry);
        for leg in &trip.legs {
            let Some(earliest) = on_its_way else { break };
            for stay in &leg.stays {
                let (line, from) = (leg.line, stay.start_time.max(earliest).max(period.start));
                if let Some(rank) = stay.rank.filter(|_| from < stay.end_time && from < period.end)
                {
                    let until = stay.end_time.min(period.end);
                    let lane = lanes.entry(LaneId { link: stay.link, rank }).or_default();
                    lane.push(Occupant { trip, line, from, until });
                }
            }
            on_its_way = trip.time_past(leg.line);
        }
    }
    lanes
}

/// Checks each pair for as long as nothing is between them, and returns the lowest ratio. A vehicle
/// takes its place by its position, and passing another shows as a ratio below zero.
fn check_lane(lane: &[Occupant<'_>], out: &mut Findings) -> f64 {
    let events = lane
        .iter()
        .zip(0..)
        .flat_map(|(it, index)| [(it.from, true, index), (it.until, false, index)]);
    let mut events: Vec<(f64, bool, usize)> = events.collect();
    events.sort_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)));
    // From front to back, each with the time since which it has had its leader.
    let (mut order, mut lowest) = (Vec::<(usize, f64)>::new(), f64::INFINITY);
    for (time, is_joining, index) in events {
        let mut close_pair = |order: &mut [(usize, f64)], place: usize| {
            let Some(&(follower, since)) = order.get(place) else { return };
            if place > 0 {
                let (leader, follower) = (&lane[order[place - 1].0], &lane[follower]);
                lowest = lowest.min(check_pair(leader, follower, since, time, out));
            }
            order[place].1 = time;
        };
        if is_joining {
            let own = lane[index].position_at(time);
            let place = order.partition_point(|&(other, _)| lane[other].position_at(time) >= own);
            close_pair(&mut order, place);
            order.insert(place, (index, time));
        } else if let Some(place) = order.iter().position(|&(other, _)| other == index) {
            close_pair(&mut order, place);
            close_pair(&mut order, place + 1);
            order.remove(place);
        }
    }
    lowest
}

fn check_pair(
    leader: &Occupant<'_>,
    follower: &Occupant<'_>,
    from: f64,
    until: f64,
    out: &mut Findings,
) -> f64 {
    let Closest { ratio, time } = closest(leader, follower, from, until);
    if ratio < 1.0 - slack::RATIO {
        let other = leader.trip.row.vehicle;
        let detail =
            format!("at {time:.3} s it has {ratio:.6} of the safe distance to vehicle {other}");
        out.of_vehicle(Rule::Distance, follower.trip.row.vehicle, detail);
    }
    ratio
}

/// The lowest ratio between two times, taken a pair of segments at a time.
fn closest(leader: &Occupant<'_>, follower: &Occupant<'_>, from: f64, until: f64) -> Closest {
    let (offset, leader, follower) = (follower.line - leader.line, leader.trip, follower.trip);
    let mut closest = Closest { ratio: f64::INFINITY, time: from };
    let (mut leading, mut following) = (leader.segments_from(from), follower.segments_from(from));
    while let ([ahead, later_ahead @ ..], [behind, later_behind @ ..]) = (leading, following) {
        let start = from.max(ahead.start_time).max(behind.start_time);
        let end = until.min(ahead.end_time).min(behind.end_time);
        if start >= until {
            break;
        }
        if start < end {
            let pair = Pair {
                leader: leader.class,
                follower: follower.class,
                reaction_time: follower.reaction_time,
                ahead,
                behind,
                offset,
            };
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
    reaction_time: f64,
    ahead: &'a Segment,
    behind: &'a Segment,
    /// What to add to the leader's positions to have them count as the follower's do.
    offset: f64,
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
        self.ahead.position_at(time) + self.offset - self.behind.position_at(time)
    }

    /// The standstill distance, plus the most of the gap that an emergency stop would use up.
    fn safe_distance(&self, time: f64) -> f64 {
        let harder_by = self.follower.braking - self.leader.braking;
        let closing = self.closing_speed(time);
        let speeds_meet = self.reaction_time + closing / harder_by;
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
            + self.leader.braking * self.reaction_time
    }

    fn loss_at_rest(&self, time: f64) -> f64 {
        let stop = |speed: f64, class: &Class| speed * speed / (2.0 * class.braking);
        let speed = self.behind.speed_at(time);
        speed * self.reaction_time + stop(speed, self.follower)
            - stop(self.ahead.speed_at(time), self.leader)
    }

    fn loss_at_equal_speeds(&self, time: f64) -> f64 {
        let (closing, reaction) = (self.closing_speed(time), self.reaction_time);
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
