//! How each lane was served: whether it was overloaded at any time, or starved.
//!
//! A vehicle is queued from when it was due, had it been alone, until it exits. A *hold* is a time
//! in which a lane has a queue and no exit, such as a red light. Any signal builds a queue in a
//! hold, so only the *standing* queue tells of overload: the vehicles that have waited for longer
//! than the longest hold since the lane was last clear. At a signal, a green left them behind.

use std::collections::VecDeque;

use junctura_engine::{Branch, Layout};

/// A hold of this many seconds is longer than the red of any signal that serves all its branches.
pub(crate) const STARVING_HOLD: f64 = 300.0;

/// In a network, no hold is taken to be shorter than this many seconds. A platoon that is slowed on
/// its link has delay, but one green has not left it behind.
const LEAST_NETWORK_HOLD: f64 = 30.0;

#[derive(Default)]
pub(super) struct Service {
    least_hold: f64,
    lanes: Vec<Lane>,
    last_exit: f64,
    overloaded: bool,
}

#[derive(Clone, Default)]
struct Lane {
    /// When the vehicles left that the latest one found queued, and when it did.
    exits: VecDeque<f64>,
    spell: Spell,
    /// When each vehicle that never exited was due.
    unfinished: Vec<f64>,
    starved: bool,
}

/// A lane's queue since it was last clear.
#[derive(Clone, Default)]
struct Spell {
    arrivals: usize,
    longest_hold: f64,
    most_standing: usize,
}

impl Service {
    pub fn in_network() -> Self {
        Service { least_hold: LEAST_NETWORK_HOLD, ..Service::default() }
    }

    /// Takes vehicles in the order they exit.
    #[inline]
    pub fn add(&mut self, lane: usize, due: f64, exit: f64) {
        self.queue(lane, due, exit);
        self.last_exit = exit;
    }

    pub fn add_unfinished(&mut self, lane: usize, due: f64) {
        self.lane(lane).unfinished.push(due);
    }

    /// Counts the unfinished as having waited until `end_time`, which is the least they would have.
    pub fn finish(&mut self, end_time: f64) {
        for lane in 0..self.lanes.len() {
            let unfinished = std::mem::take(&mut self.lanes[lane].unfinished);
            for due in unfinished.into_iter().filter(|&due| due < end_time) {
                self.queue(lane, due, end_time);
            }
        }
    }

    pub fn was_overloaded(&self) -> bool {
        self.overloaded
    }

    /// The names of the branches that had a lane starved.
    pub fn starved_branches(&self, layout: &Layout) -> impl Iterator<Item = &'static str> {
        let is_starved = |branch: &Branch| {
            let mut lanes = self.lanes.iter().zip(layout.lanes());
            lanes.any(|(served, lane)| served.starved && lane.branch == *branch)
        };
        Branch::ALL.into_iter().filter(is_starved).map(Branch::name)
    }

    #[inline]
    fn lane(&mut self, lane: usize) -> &mut Lane {
        if lane >= self.lanes.len() {
            self.lanes.resize(lane + 1, Lane::default());
        }
        &mut self.lanes[lane]
    }

    #[inline]
    fn queue(&mut self, lane: usize, due: f64, exit: f64) {
        let (last_exit, least_hold) = (self.last_exit, self.least_hold);
        let Lane { exits, spell, starved, .. } = self.lane(lane);
        while exits.front().is_some_and(|&earlier| earlier <= due) {
            exits.pop_front();
        }
        if exits.is_empty() {
            *spell = Spell::default();
        }
        let held_from = exits.back().copied().unwrap_or(due);
        let others_were_served = last_exit > held_from;
        *starved |= exit - held_from >= STARVING_HOLD && others_were_served;
        spell.longest_hold = spell.longest_hold.max(exit - held_from);
        spell.arrivals += 1;
        exits.push_back(exit);

        // The standing queue is at a new height if it reaches this many vehicles ahead of this one.
        let stands_from = due + spell.longest_hold.max(least_hold);
        let mut ahead = exits.iter().rev().skip(spell.most_standing);
        if ahead.next().is_some_and(|&leaves| leaves > stands_from) {
            spell.most_standing = exits.len() - exits.partition_point(|&at| at <= stands_from);
            self.overloaded = self.overloaded || self.is_overloaded(lane);
        }
    }

    /// Lanes are also judged together, which shows a shared overload sooner.
    fn is_overloaded(&self, lane: usize) -> bool {
        beyond_chance(&self.lanes[lane..=lane]) || beyond_chance(&self.lanes)
    }
}

/// Even within its capacity, a queue wanders by about the square root of its arrivals.
fn beyond_chance(lanes: &[Lane]) -> bool {
    const VEHICLES: f64 = 5.0;
    const DEVIATIONS: f64 = 2.0;
    let standing: usize = lanes.iter().map(|lane| lane.spell.most_standing).sum();
    let arrivals: usize = lanes.iter().map(|lane| lane.spell.arrivals).sum();
    standing as f64 > VEHICLES + DEVIATIONS * (arrivals as f64).sqrt()
}
