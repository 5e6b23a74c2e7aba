//! Moving the clock on, and ending a run that is over or has stalled.

use super::Simulation;
use super::queue::Source;
use crate::math::{Pick, tolerance};
use crate::rules::gridlock::{self, Gridlock};
use crate::{EventKind, Stop, ViolationKind};

/// This many steps without an arrival or an exit must take at least [`LEAST_TIME`], or the run is
/// spinning. An event is a step, and so is each vehicle that it concerns.
const MOST_STEPS: u32 = 2_000_000;
const LEAST_TIME: f64 = 100.0;
/// A network is searched for gridlock this often, in s.
const LOOK_EVERY: f64 = 60.0;

#[derive(Clone, Default)]
pub(super) struct Clock {
    stop: Stop,
    /// Events up to this time are handled without a thought for the end of the run.
    horizon: f64,
    /// The last exit, or the last arrival to an empty road.
    last_progress: f64,
    /// Until when a bus stands at a stop, which is no stall.
    excused_until: f64,
    /// When to search for gridlock next.
    next_look: f64,
    steps: u32,
    steps_since: f64,
    pub has_started: bool,
    pub has_stalled: bool,
    has_ended: bool,
}

impl Clock {
    pub fn new(stop: Stop, is_network: bool) -> Self {
        let next_look = if is_network { LOOK_EVERY } else { f64::INFINITY };
        Clock { stop, next_look, ..Clock::default() }
    }

    pub fn excuse_until(&mut self, time: f64) {
        self.excused_until = self.excused_until.max(time);
    }
}

impl Simulation {
    /// Moves the clock to the next event, or to the end of the run.
    #[inline(always)]
    pub(super) fn advance(&mut self) -> Option<(EventKind, Source)> {
        let (time, kind, source) = self.queue.first();
        if time > self.clock.horizon && !self.goes_on_until(time) {
            return None;
        }
        self.road.now = time;
        self.take_step().then_some((kind, source))
    }

    /// Looks for gridlock as often as is due before an event at `time`, and ends the run if it finds
    /// one or is over by then.
    #[cold]
    fn goes_on_until(&mut self, time: f64) -> bool {
        let (until, is_live) = (time.lesser(self.last_time()), self.clock.horizon >= 0.0);
        while is_live && self.clock.next_look < until {
            let look = self.clock.next_look;
            if let Some(found) = gridlock::lasting(&self.road, look) {
                self.road.now = look;
                self.report_gridlock(found);
                (self.clock.has_ended, self.clock.horizon) = (true, f64::NEG_INFINITY);
                return false;
            }
            // Nothing new can be found until the next event.
            let is_settled = look > self.road.now + gridlock::CLOSED_FOR;
            self.clock.next_look = if is_settled { until } else { look + LOOK_EVERY };
        }
        if is_live && time <= self.last_time() {
            self.find_horizon();
            return true;
        }
        self.end();
        false
    }

    /// Says whether the run may go on.
    #[inline(always)]
    pub(super) fn take_step(&mut self) -> bool {
        self.clock.steps += 1;
        self.clock.steps < MOST_STEPS || !self.is_spinning()
    }

    #[cold]
    fn is_spinning(&mut self) -> bool {
        let elapsed = self.road.now - self.clock.steps_since;
        (self.clock.steps, self.clock.steps_since) = (0, self.road.now);
        if elapsed < LEAST_TIME {
            let spin = format!("{MOST_STEPS} events took only {elapsed:.3} s");
            self.stall(&format!("{spin}, with no arrival or exit"));
            (self.clock.has_ended, self.clock.horizon) = (true, f64::NEG_INFINITY);
        }
        self.clock.has_ended
    }

    /// A vehicle has left a junction or the road, or has come to the road.
    pub(super) fn note_progress(&mut self, is_exit: bool) {
        if is_exit || self.totals.arrived == self.totals.exited + 1 {
            self.clock.last_progress = self.road.now;
        }
        (self.clock.steps, self.clock.steps_since) = (0, self.road.now);
        self.find_horizon();
    }

    /// A person is about to come to the road.
    pub(super) fn note_newcomer(&mut self) {
        if !self.is_occupied() {
            self.clock.last_progress = self.road.now;
        }
    }

    pub(super) fn find_horizon(&mut self) {
        let is_live =
            self.is_occupied() || self.queue.has_demand() || self.road.next_pedestrian.is_some();
        self.clock.horizon =
            if is_live { self.last_time().lesser(self.clock.next_look) } else { f64::NEG_INFINITY };
    }

    fn is_occupied(&self) -> bool {
        self.totals.arrived > self.totals.exited || self.road.people > 0
    }

    /// When the run will end unless a vehicle exits first; minus infinity if it has.
    fn last_time(&self) -> f64 {
        let Clock { stop, has_ended, .. } = self.clock;
        if has_ended || stop.vehicles.is_some_and(|count| self.totals.exited >= count) {
            return f64::NEG_INFINITY;
        }
        stop.time.unwrap_or(tolerance::MAX_TIME).lesser(self.stall_time())
    }

    fn stall_time(&self) -> f64 {
        let Clock { stop, last_progress, excused_until, .. } = self.clock;
        if self.is_occupied() {
            last_progress.greater(excused_until) + stop.stall_after
        } else {
            f64::INFINITY
        }
    }

    /// Whether the run goes on until `time` with nothing to handle before its other timers.
    pub(super) fn is_quiet_until(&self, time: f64) -> bool {
        let (next, kind, _) = self.queue.first();
        let is_later = (next, kind as u8) > (time, EventKind::OtherTimer as u8);
        let is_live = self.clock.horizon >= 0.0;
        time <= self.last_time() && if is_live { is_later } else { self.clock.stop.time.is_some() }
    }

    #[cold]
    fn end(&mut self) {
        let (last_time, is_live) = (self.last_time(), self.clock.horizon >= 0.0);
        if last_time >= 0.0 && (is_live || self.clock.stop.time.is_some()) {
            self.road.now = last_time;
            if last_time == self.stall_time() {
                self.stall(&format!("no vehicle has exited for {} s", self.clock.stop.stall_after));
            } else if self.clock.stop.time.is_none() {
                self.stall("the run reached the end of the clock");
            }
        }
        (self.clock.has_ended, self.clock.horizon) = (true, f64::NEG_INFINITY);
    }

    fn stall(&mut self, cause: &str) {
        match gridlock::any(&self.road) {
            Some(found) => self.report_gridlock(found),
            None => self.report_stall(format!("{cause}{}", gridlock::describe_lanes(&self.road))),
        }
    }

    pub(super) fn report_gridlock(&mut self, found: Gridlock) {
        self.totals.gridlock_time = Some(found.time);
        self.report_stall(found.description);
    }

    fn report_stall(&mut self, detail: String) {
        let first = self.road.lanes.iter().find_map(|lane| lane.order.first());
        let first = first.map(|&place| self.road.at(place).0.vehicle);
        self.report_fault(ViolationKind::Stall, first, detail);
        self.clock.has_stalled = true;
    }
}
