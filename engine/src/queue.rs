//! The event queue: at most one pending event for each source.

use std::cmp::Reverse;

use ordered_float::OrderedFloat;
use priority_queue::PriorityQueue;
use rustc_hash::FxBuildHasher;

use crate::Timer;

/// What an event is. Events at one instant happen in the order listed here, and those of one kind
/// in the order of their lanes or timer numbers.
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
    /// A [`Timer::Other`] is due.
    OtherTimer = 6,
    /// A vehicle passes a detector.
    Detection = 7,
    /// A vehicle's front crosses the stop line.
    Approach = 8,
    /// Vehicles change their acceleration, from the front of a lane to its back.
    ModeSwitch = 9,
}

/// Where an event comes from. A lane queues only the earliest event of all its vehicles, which
/// keeps the queue a handful of entries long however much traffic there is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Source {
    Demand,
    Timer(Timer),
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

/// Time, kind and timer number.
type Priority = Reverse<(OrderedFloat<f64>, u8, u16)>;

/// A policy may have any number of timers, so they are in a heap. Lanes are few and change at
/// almost every event, and for them a scan is several times quicker.
pub(crate) struct EventQueue {
    timers: PriorityQueue<Timer, Priority, FxBuildHasher>,
    demand: f64,
    /// The earliest of the demand and the timers.
    first_off_road: (f64, EventKind, Source),
    lanes: Vec<(f64, EventKind)>,
}

/// In each setter, an infinite time means that the source has no pending event.
impl EventQueue {
    pub fn new(lanes: usize) -> Self {
        EventQueue {
            timers: PriorityQueue::default(),
            demand: f64::INFINITY,
            first_off_road: (f64::INFINITY, EventKind::Spawn, Source::Demand),
            lanes: vec![(f64::INFINITY, EventKind::ModeSwitch); lanes],
        }
    }

    #[inline]
    pub fn set_lane(&mut self, lane: usize, time: f64, kind: EventKind) {
        self.lanes[lane] = (time, kind);
    }

    #[inline]
    pub fn set_demand(&mut self, time: f64) {
        self.demand = time;
        self.refresh();
    }

    #[inline]
    pub fn set_timer(&mut self, timer: Timer, time: f64) {
        let number = if let Timer::Other(number) = timer { number } else { 0 };
        self.timers.push(timer, Reverse((OrderedFloat(time), timer.kind() as u8, number)));
        self.refresh();
    }

    #[inline]
    fn refresh(&mut self) {
        self.first_off_road = match self.timers.peek() {
            Some((&timer, &Reverse((time, ..)))) if time.0 < self.demand => {
                (time.0, timer.kind(), Source::Timer(timer))
            }
            _ => (self.demand, EventKind::Spawn, Source::Demand),
        };
    }

    /// The earliest event. It stays queued until its source is set again.
    #[inline]
    pub fn first(&self) -> Option<(f64, Source)> {
        // Times are never negative, so their bits order as they do, and the scan needs no branch.
        let rank = |time: f64, kind: EventKind, lane: usize| {
            u128::from(time.to_bits()) << 64 | u128::from((kind as u64) << 32 | lane as u64)
        };
        let (time, kind, off_road) = self.first_off_road;
        let ranks =
            self.lanes.iter().enumerate().map(|(lane, &(time, kind))| rank(time, kind, lane));
        let lane = ranks.fold(rank(time, kind, self.lanes.len()), u128::min) as u32 as usize;
        let (time, source) = self
            .lanes
            .get(lane)
            .map_or((time, off_road), |&(time, kind)| (time, Source::Lane(lane, kind)));
        (time < f64::INFINITY).then_some((time, source))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn set(queue: &mut EventQueue, source: Source, time: f64) {
        match source {
            Source::Demand => queue.set_demand(time),
            Source::Timer(timer) => queue.set_timer(timer, time),
            Source::Lane(lane, kind) => queue.set_lane(lane, time, kind),
        }
    }

    #[test]
    fn ties_break_by_kind_and_then_by_sequence() {
        let expected = [
            (1.0, Source::Lane(3, EventKind::ModeSwitch)),
            (2.0, Source::Lane(1, EventKind::Exit)),
            (2.0, Source::Lane(2, EventKind::Exit)),
            (2.0, Source::Demand),
            (2.0, Source::Timer(Timer::ClusterTick)),
            (2.0, Source::Timer(Timer::Schedule)),
            (2.0, Source::Timer(Timer::Signal)),
            (2.0, Source::Timer(Timer::Other(0))),
            (2.0, Source::Timer(Timer::Other(7))),
            (2.0, Source::Lane(0, EventKind::ModeSwitch)),
        ];
        let mut queue = EventQueue::new(4);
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
