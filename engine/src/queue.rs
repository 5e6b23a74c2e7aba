//! The event queue: at most one pending event for each source.

use std::cmp::Reverse;

use ordered_float::OrderedFloat;
use priority_queue::PriorityQueue;
use rustc_hash::FxBuildHasher;

use crate::Timer;

/// What an event is. Events at one instant happen in the order listed here, and those of one kind
/// in the order of their junctions, and then of their lanes or timer numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum EventKind {
    /// A vehicle's rear leaves the intersection.
    Exit = 0,
    /// A vehicle that was waiting outside finds room to enter.
    Entry = 1,
    /// The demand is due.
    Spawn = 2,
    /// [`Timer::ClusterTick`] is due.
    ClusterTick = 3,
    /// [`Timer::Schedule`] is due.
    Schedule = 4,
    /// [`Timer::Signal`] is due.
    Signal = 5,
    /// A [`Timer::Other`] is due, a message by radio arrives, or a driver brakes without cause.
    OtherTimer = 6,
    /// A vehicle passes a detector.
    Detection = 7,
    /// A vehicle's front crosses the stop line.
    Approach = 8,
    /// Vehicles decide anew, from the front of a lane to its back: on their acceleration, and in a
    /// network on their lane and on whether to cross.
    ModeSwitch = 9,
}

/// Where an event comes from. A lane queues only the earliest event of all its vehicles, so the
/// queue's length does not depend on the traffic.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Source {
    Demand,
    /// A junction's timer.
    Timer(usize, Timer),
    Lane(usize, EventKind),
}

impl Timer {
    pub(crate) fn kind(self) -> EventKind {
        match self {
            Timer::ClusterTick => EventKind::ClusterTick,
            Timer::Schedule => EventKind::Schedule,
            Timer::Signal => EventKind::Signal,
            Timer::Other(_) => EventKind::OtherTimer,
        }
    }
}

/// Time, kind and seat, packed in that order so that one comparison of integers orders two events.
/// Times are never negative, so their bits order as they do.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Rank(u128);

impl Rank {
    const TIME_SHIFT: u32 = 64;
    const KIND_SHIFT: u32 = 32;
    const NEVER: Rank = Rank((f64::INFINITY.to_bits() as u128) << Rank::TIME_SHIFT);

    #[inline]
    fn new(time: f64, kind: EventKind, seat: usize) -> Self {
        let kind_and_seat = (kind as u64) << Rank::KIND_SHIFT | seat as u64;
        Rank(u128::from(time.to_bits()) << Rank::TIME_SHIFT | u128::from(kind_and_seat))
    }

    #[inline]
    fn time(self) -> f64 {
        f64::from_bits((self.0 >> Rank::TIME_SHIFT) as u64)
    }

    #[inline]
    fn seat(self) -> usize {
        self.0 as u32 as usize
    }
}

/// Time, kind, junction and timer number.
type Priority = Reverse<(OrderedFloat<f64>, u8, u32, u16)>;

/// Policies may have any number of timers, so those are in a heap. Lanes are fixed in number and
/// change at almost every event, so they play a knock-out tournament, which needs no branches.
#[derive(Clone)]
pub(crate) struct EventQueue {
    timers: PriorityQueue<(u32, Timer), Priority, FxBuildHasher>,
    demand: f64,
    /// The earliest of the demand and the timers.
    first_off_road: (Rank, Source),
    /// Node 1 is the final, node `n` is the winner of `2n` and `2n + 1`, and lanes are the leaves.
    tournament: Vec<Rank>,
    kinds: Vec<EventKind>,
}

/// In each setter, an infinite time means that the source has no pending event.
impl EventQueue {
    pub fn new(lanes: usize) -> Self {
        EventQueue {
            timers: PriorityQueue::default(),
            demand: f64::INFINITY,
            first_off_road: (Rank::NEVER, Source::Demand),
            tournament: vec![Rank::NEVER; 2 * lanes],
            kinds: vec![EventKind::ModeSwitch; lanes],
        }
    }

    #[inline]
    pub fn set_lane(&mut self, lane: usize, time: f64, kind: EventKind) {
        self.kinds[lane] = kind;
        let (mut node, mut winner) = (self.kinds.len() + lane, Rank::new(time, kind, lane));
        if self.tournament[node] == winner {
            return;
        }
        self.tournament[node] = winner;
        while node > 1 {
            winner = winner.min(self.tournament[node ^ 1]);
            node /= 2;
            self.tournament[node] = winner;
        }
    }

    #[inline]
    pub fn set_demand(&mut self, time: f64) {
        self.demand = time;
        self.refresh();
    }

    #[inline]
    pub fn set_timer(&mut self, junction: usize, timer: Timer, time: f64) {
        let number = if let Timer::Other(number) = timer { number } else { 0 };
        let priority = (OrderedFloat(time), timer.kind() as u8, junction as u32, number);
        self.timers.push((junction as u32, timer), Reverse(priority));
        self.refresh();
    }

    #[inline]
    fn refresh(&mut self) {
        self.first_off_road = match self.timers.peek() {
            Some((&(junction, timer), &Reverse((time, ..)))) if time.0 < self.demand => {
                (Rank::new(time.0, timer.kind(), 0), Source::Timer(junction as usize, timer))
            }
            _ => (Rank::new(self.demand, EventKind::Spawn, 0), Source::Demand),
        };
    }

    /// The earliest event. It stays queued until its source is set again.
    #[inline]
    pub fn first(&self) -> Option<(f64, Source)> {
        let on_road = self.tournament[1];
        let (rank, source) = if on_road < self.first_off_road.0 {
            (on_road, Source::Lane(on_road.seat(), self.kinds[on_road.seat()]))
        } else {
            self.first_off_road
        };
        (rank < Rank::NEVER).then_some((rank.time(), source))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn set(queue: &mut EventQueue, source: Source, time: f64) {
        match source {
            Source::Demand => queue.set_demand(time),
            Source::Timer(junction, timer) => queue.set_timer(junction, timer, time),
            Source::Lane(lane, kind) => queue.set_lane(lane, time, kind),
        }
    }

    #[test]
    fn ties_break_by_kind_and_then_by_sequence() {
        let expected = [
            (1.0, Source::Lane(4, EventKind::ModeSwitch)),
            (2.0, Source::Lane(1, EventKind::Exit)),
            (2.0, Source::Lane(2, EventKind::Exit)),
            (2.0, Source::Demand),
            (2.0, Source::Timer(1, Timer::ClusterTick)),
            (2.0, Source::Timer(0, Timer::Schedule)),
            (2.0, Source::Timer(0, Timer::Signal)),
            (2.0, Source::Timer(0, Timer::Other(0))),
            (2.0, Source::Timer(0, Timer::Other(7))),
            (2.0, Source::Timer(1, Timer::Other(0))),
            (2.0, Source::Lane(0, EventKind::ModeSwitch)),
        ];
        let mut queue = EventQueue::new(5);
        for &(time, source) in expected.iter().rev() {
            set(&mut queue, source, 0.5);
            set(&mut queue, source, time);
        }
        for (time, source) in expected {
            assert_eq!(queue.first(), Some((time, source)));
            set(&mut queue, source, f64::INFINITY);
        }
        assert_eq!(queue.first(), None);
    }
}
