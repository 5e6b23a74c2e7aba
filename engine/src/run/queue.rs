//! The event queue: at most one pending event for each source.

use std::cmp::Reverse;

use ordered_float::OrderedFloat;
use priority_queue::PriorityQueue;
use rustc_hash::FxBuildHasher;

use crate::Timer;
use crate::world::Slot;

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
    /// A [`Timer::Other`] is due, a message by radio arrives, a driver brakes without cause, or
    /// something happens at a crosswalk.
    OtherTimer = 6,
    /// A vehicle passes a detector.
    Detection = 7,
    /// A vehicle's front crosses the stop line.
    Approach = 8,
    /// A vehicle decides anew: on its acceleration, its lane, or whether to cross.
    ModeSwitch = 9,
}

impl EventKind {
    fn of(timer: Timer) -> EventKind {
        match timer {
            Timer::ClusterTick => EventKind::ClusterTick,
            Timer::Schedule => EventKind::Schedule,
            Timer::Signal => EventKind::Signal,
            Timer::Other(_) => EventKind::OtherTimer,
        }
    }
}

/// Where an event comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Source {
    Demand,
    /// A junction's timer.
    Timer(usize, Timer),
    Vehicle(Slot),
}

/// Time, kind, lane and slot, packed in that order so that one comparison of integers orders two
/// events. Times are never negative, so their bits order as they do.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Rank(u128);

impl Rank {
    const TIME_SHIFT: u32 = 64;
    const KIND_SHIFT: u32 = 60;
    const LANE_SHIFT: u32 = 32;
    const NEVER: Rank = Rank((f64::INFINITY.to_bits() as u128) << Rank::TIME_SHIFT);

    fn new(time: f64, kind: EventKind, lane: u32, slot: usize) -> Self {
        let rest = (kind as u64) << Rank::KIND_SHIFT | u64::from(lane) << Rank::LANE_SHIFT;
        Rank(u128::from(time.to_bits()) << Rank::TIME_SHIFT | u128::from(rest | slot as u64))
    }

    fn time(self) -> f64 {
        f64::from_bits((self.0 >> Rank::TIME_SHIFT) as u64)
    }

    /// That of a vehicle's event.
    fn kind(self) -> EventKind {
        match self.0 as u64 >> Rank::KIND_SHIFT {
            0 => EventKind::Exit,
            1 => EventKind::Entry,
            7 => EventKind::Detection,
            8 => EventKind::Approach,
            _ => EventKind::ModeSwitch,
        }
    }

    fn slot(self) -> Slot {
        Slot::new(self.0 as u32 as usize)
    }
}

/// Time, kind, junction and timer number.
type Priority = Reverse<(OrderedFloat<f64>, u8, u32, u16)>;

/// Policies may have any number of timers, so those are in a heap. Vehicles have dense numbers and
/// change at almost every event, so they play a knock-out tournament.
#[derive(Clone)]
pub(super) struct EventQueue {
    timers: PriorityQueue<(u32, Timer), Priority, FxBuildHasher>,
    demand: f64,
    /// The earliest of the demand and the timers.
    first_off_road: (Rank, EventKind, Source),
    /// Node 1 is the final, node `n` is the winner of `2n` and `2n + 1`, and slots are the leaves.
    tournament: Vec<Rank>,
}

/// In each setter, an infinite time means that the source has no pending event.
impl EventQueue {
    pub fn new() -> Self {
        EventQueue {
            timers: PriorityQueue::default(),
            demand: f64::INFINITY,
            first_off_road: (Rank::NEVER, EventKind::Spawn, Source::Demand),
            tournament: vec![Rank::NEVER; 2],
        }
    }

    #[inline(always)]
    pub fn set_vehicle(&mut self, slot: Slot, time: f64, kind: EventKind, lane: u32) {
        while slot.index() >= self.tournament.len() / 2 {
            self.grow();
        }
        let nodes = &mut self.tournament[..];
        let (mut node, mut winner) =
            (nodes.len() / 2 + slot.index(), Rank::new(time, kind, lane, slot.index()));
        if std::mem::replace(&mut nodes[node], winner) == winner {
            return;
        }
        // The length is a power of two. The mask changes nothing, but spares each check of it.
        let mask = nodes.len() - 1;
        while node > 1 {
            (winner, node) = (winner.min(nodes[(node ^ 1) & mask]), node / 2);
            nodes[node & mask] = winner;
        }
    }

    #[cold]
    fn grow(&mut self) {
        let old = std::mem::take(&mut self.tournament);
        let leaves = old.len();
        self.tournament = vec![Rank::NEVER; 2 * leaves];
        self.tournament[leaves..][..leaves / 2].copy_from_slice(&old[leaves / 2..]);
        for node in (1..leaves).rev() {
            self.tournament[node] = self.tournament[2 * node].min(self.tournament[2 * node + 1]);
        }
    }

    pub fn set_demand(&mut self, time: f64) {
        self.demand = time;
        self.refresh();
    }

    pub fn set_timer(&mut self, junction: usize, timer: Timer, time: f64) {
        let number = if let Timer::Other(number) = timer { number } else { 0 };
        let priority = (OrderedFloat(time), EventKind::of(timer) as u8, junction as u32, number);
        self.timers.push((junction as u32, timer), Reverse(priority));
        self.refresh();
    }

    fn refresh(&mut self) {
        let (time, kind, source) = match self.timers.peek() {
            Some((&(junction, timer), &Reverse((time, ..)))) if time.0 < self.demand => {
                (time.0, EventKind::of(timer), Source::Timer(junction as usize, timer))
            }
            _ => (self.demand, EventKind::Spawn, Source::Demand),
        };
        self.first_off_road = (Rank::new(time, kind, 0, 0), kind, source);
    }

    pub fn has_demand(&self) -> bool {
        self.demand < f64::INFINITY
    }

    /// The earliest event, whose time is infinite if there is none. It stays queued until its
    /// source is set again.
    #[inline(always)]
    pub fn first(&self) -> (f64, EventKind, Source) {
        let (on_road, (off_road, kind, source)) = (self.tournament[1], self.first_off_road);
        match on_road < off_road {
            true => (on_road.time(), on_road.kind(), Source::Vehicle(on_road.slot())),
            false => (off_road.time(), kind, source),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ties_break_by_kind_and_then_by_sequence() {
        let vehicle = |slot| Source::Vehicle(Slot::new(slot));
        let expected = [
            (1.0, EventKind::ModeSwitch, vehicle(4), 4),
            (2.0, EventKind::Exit, vehicle(9), 1),
            (2.0, EventKind::Exit, vehicle(2), 2),
            (2.0, EventKind::Exit, vehicle(3), 2),
            (2.0, EventKind::Spawn, Source::Demand, 0),
            (2.0, EventKind::ClusterTick, Source::Timer(1, Timer::ClusterTick), 0),
            (2.0, EventKind::Schedule, Source::Timer(0, Timer::Schedule), 0),
            (2.0, EventKind::Signal, Source::Timer(0, Timer::Signal), 0),
            (2.0, EventKind::OtherTimer, Source::Timer(0, Timer::Other(0)), 0),
            (2.0, EventKind::OtherTimer, Source::Timer(0, Timer::Other(7)), 0),
            (2.0, EventKind::OtherTimer, Source::Timer(1, Timer::Other(0)), 0),
            (2.0, EventKind::ModeSwitch, vehicle(0), 0),
        ];
        let set = |queue: &mut EventQueue, time, (_, kind, source, lane)| match source {
            Source::Demand => queue.set_demand(time),
            Source::Timer(junction, timer) => queue.set_timer(junction, timer, time),
            Source::Vehicle(slot) => queue.set_vehicle(slot, time, kind, lane),
        };
        let mut queue = EventQueue::new();
        for &event in expected.iter().rev() {
            set(&mut queue, 0.5, event);
            set(&mut queue, event.0, event);
        }
        for event in expected {
            assert_eq!(queue.first(), (event.0, event.1, event.2));
            set(&mut queue, f64::INFINITY, event);
        }
        assert_eq!(queue.first().0, f64::INFINITY);
    }
}
