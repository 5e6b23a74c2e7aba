//! The time at the line that one vehicle needs behind another. `docs/model/hd.md` has the argument.

use junctura_engine::{Model, Offer};

use super::pace::{Pace, Passage};

/// A worst case over a span of time is bounded cell by cell, with each term at its worse end.
const CELLS: u32 = 96;
const BISECTIONS: u32 = 16;
/// How far, in m, following in steps may leave a vehicle behind the law...
const STRAYING: f64 = 0.2;
/// ...and how far, in m/s for each second of reaction time, below its speed.
const SPEED_STRAYING: f64 = 0.05;
/// Kept between one vehicle's exit and a rival's approach, in s, against rounding.
const CLEARANCE: f64 = 1e-3;

/// The least time from `leader`'s appointment to `follower`'s with which the follower is sure to
/// be on time, to cross unhindered, and to meet no rival inside.
pub(super) fn headway(model: &Model, leader: &Pace, follower: &Pace) -> f64 {
    let pair = Pair { leader, follower, ratio: model.coupling_ratio };
    let movements = model.layout.movements();
    let (ahead, behind) = (&movements[leader.movement], &movements[follower.movement]);
    let exit_time = leader.slowest.exit_time;
    // A relay books each vehicle with some slack either side, which must not push the next one back.
    let is_relayed = model.channel.as_ref().is_some_and(|channel| !channel.is_perfect());
    let slack = if is_relayed { 2.0 * Offer::SLACK + CLEARANCE } else { 0.0 };
    let mut headway = exit_time + CLEARANCE + slack;
    if ahead.lane == behind.lane {
        let on_time = pair.lag_before_line();
        headway =
            pair.stay_clear(on_time, &leader.slowest, 0.0, follower.slowest.exit_time, exit_time);
    }
    if ahead.exit.is_some() && ahead.exit == behind.exit {
        let span = leader.held.settling_time().max(follower.slowest.settling_time());
        headway = pair.stay_clear(
            headway,
            &leader.held,
            behind.length - ahead.length,
            span,
            f64::INFINITY,
        );
    }
    headway
}

/// What a follower with a lower cap loses, in s, for each metre that its leader has still to go.
pub(super) fn drift(leader: &Pace, follower: &Pace) -> f64 {
    (1.0 / follower.limits.top_speed - 1.0 / leader.limits.top_speed).max(0.0)
}

struct Pair<'a> {
    leader: &'a Pace,
    follower: &'a Pace,
    ratio: f64,
}

impl Pair<'_> {
    /// The widest gap at which the leader can hold the follower back.
    fn reach(&self, speed: f64, leader_speed: f64) -> f64 {
        let class = &self.follower.class;
        let stiffness = class.reaction_time + speed / class.braking;
        self.ratio * class.safe_distance(speed, &self.leader.class, leader_speed)
            + STRAYING
            + SPEED_STRAYING * class.reaction_time * stiffness
    }

    /// The latest that the follower can be made to reach the line, after the leader.
    fn lag_before_line(&self) -> f64 {
        let (passage, limits) = (&self.leader.slowest, self.follower.limits);
        let (cap, turn) = (limits.top_speed, limits.crossing_speed);
        let slowing = limits.stopping_distance(cap) - limits.stopping_distance(turn);
        let can_hold = |&(start, _): &(f64, f64)| {
            let (position, speed) = passage.at(start);
            start < 0.0 || self.reach(cap, speed) - position >= slowing
        };
        let lag = |(start, end): (f64, f64)| {
            let behind_cap = |time: f64| time - passage.at(time).0 / cap;
            behind_cap(start).max(behind_cap(end)) + self.time_to_make_up(passage.at(start).1)
        };
        let run_up = self.leader.nominal_speed() / self.leader.limits.acceleration;
        let times = cells(-run_up, 0.0).chain(cells(0.0, passage.exit_time));
        let lost_to_turn = limits.stopping_distance(cap - turn);
        times.take_while(can_hold).map(lag).fold(0.0, f64::max)
            + (lost_to_turn + self.overrun()) / cap
    }

    /// The most time that a held follower needs for the gap and for regaining its cap. That is
    /// convex in its speed, so it is greatest at the lowest speed or the highest.
    fn time_to_make_up(&self, leader_speed: f64) -> f64 {
        let Pace { class, limits, .. } = self.follower;
        let cap = limits.top_speed;
        let distance = |speed: f64| {
            self.reach(speed, leader_speed) + (cap - speed).powi(2) / (2.0 * limits.acceleration)
        };
        let lowest = class.closed_up_speed(&self.leader.class, leader_speed).min(cap);
        distance(lowest).max(distance(cap)) / cap
    }

    /// What a leader with weaker brakes can gain while it slows to its cap. It holds back a slower
    /// follower only by that one's reaction time.
    fn overrun(&self) -> f64 {
        let (leader, class) = (self.leader.limits, &self.follower.class);
        if class.braking <= leader.braking {
            return 0.0;
        }
        leader.stopping_distance(class.reaction_time * class.braking)
    }

    /// Raises `headway` until the follower, at its fastest, is out of the leader's reach for `span`
    /// after the line. The leader is `offset` further on than its `passage` says, and leads
    /// until `leads_until`.
    fn stay_clear(
        &self,
        mut headway: f64,
        passage: &Passage,
        offset: f64,
        span: f64,
        leads_until: f64,
    ) -> f64 {
        for (start, end) in cells(0.0, span) {
            let (position, speed) = self.follower.fastest.at(end);
            let is_clear = |headway: f64| {
                let (ahead, leader_speed) = passage.at(start + headway);
                start + headway >= leads_until
                    || ahead + offset - position >= self.reach(speed, leader_speed)
            };
            headway = least_from(headway, is_clear);
        }
        headway
    }
}

fn cells(start: f64, end: f64) -> impl Iterator<Item = (f64, f64)> {
    let edge = move |index: u32| start + (end - start) * f64::from(index) / f64::from(CELLS);
    (0..CELLS).map(move |index| (edge(index), edge(index + 1)))
}

/// The least value from `low` on that `holds`, or a little more. All above it must hold too.
fn least_from(mut low: f64, holds: impl Fn(f64) -> bool) -> f64 {
    if holds(low) {
        return low;
    }
    let mut high = low + 1.0;
    while !holds(high) {
        (low, high) = (high, high + 2.0 * (high - low));
    }
    for _ in 0..BISECTIONS {
        let middle = 0.5 * (low + high);
        if holds(middle) { high = middle } else { low = middle }
    }
    high
}

#[cfg(test)]
mod tests {
    use super::super::pace::TOP_GEAR;
    use super::*;

    #[test]
    fn at_the_papers_nominal_speed_a_follower_needs_the_papers_time_and_a_rival_less() {
        let model = Model::paper();
        let pace = |movement| Pace::new(&model, movement, 0, TOP_GEAR, 48.0 / 3.6);
        let following = headway(&model, &pace(0), &pace(0));
        assert!((1.5833..1.63).contains(&following), "{following}");
        // 16 m from 13.33 m/s, at 3 m/s².
        assert!((headway(&model, &pace(0), &pace(1)) - 1.072).abs() < 1e-3);
    }
}
