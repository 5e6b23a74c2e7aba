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
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Source {
    Demand,
    Timer(Timer),
    Lane(u16),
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

/// Time, then kind and sequence packed into one number.
type Priority = Reverse<(OrderedFloat<f64>, u32)>;

#[derive(Default)]
pub(crate) struct EventQueue {
    heap: PriorityQueue<Source, Priority, FxBuildHasher>,
}

impl EventQueue {
    /// Replaces the source's pending event. An infinite time means that it has none.
    #[inline]
    pub fn set(&mut self, source: Source, time: f64, kind: EventKind) {
        let sequence = match source {
            Source::Lane(number) | Source::Timer(Timer::Other(number)) => number,
            _ => 0,
        };
        self.heap.push(source, Reverse((OrderedFloat(time), (kind as u32) << 16 | u32::from(sequence))));
    }

    /// The earliest event. It stays queued until its source is [set](Self::set) again.
    #[inline]
    pub fn first(&self) -> Option<(f64, Source)> {
        let (&source, &Reverse((OrderedFloat(time), _))) = self.heap.peek()?;
        (time < f64::INFINITY).then_some((time, source))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ties_break_by_kind_and_then_by_sequence() {
        let expected = [
            (1.0, Source::Lane(3), EventKind::ModeSwitch),
            (2.0, Source::Lane(1), EventKind::Exit),
            (2.0, Source::Lane(2), EventKind::Exit),
            (2.0, Source::Demand, EventKind::Spawn),
            (2.0, Source::Timer(Timer::ClusterTick), EventKind::ClusterTick),
            (2.0, Source::Timer(Timer::Schedule), EventKind::Schedule),
            (2.0, Source::Timer(Timer::Signal), EventKind::Signal),
            (2.0, Source::Timer(Timer::Other(0)), EventKind::OtherTimer),
            (2.0, Source::Timer(Timer::Other(7)), EventKind::OtherTimer),
            (2.0, Source::Lane(0), EventKind::ModeSwitch),
        ];
        let mut queue = EventQueue::default();
        for &(time, source, kind) in expected.iter().rev() {
            queue.set(source, 0.5, kind);
            queue.set(source, time, kind);
        }
        for (time, source, kind) in expected {
            assert_eq!(queue.first(), Some((time, source)));
            queue.set(source, f64::INFINITY, kind);
        }
        assert_eq!(queue.first(), None);
    }
}
