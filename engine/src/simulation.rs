//! The event loop.

mod decisions;
mod traffic;

use crate::audit::Audit;
use crate::pick::Pick;
use crate::queue::{EventQueue, Source};
use crate::road::Road;
use crate::stop::{Watchdog, describe_lanes};
use crate::{
    Decisions, Demand, Event, EventKind, Handle, Model, MovementSet, Outcome, Policy, SetupError,
    Sink, Stop, Timer, View, ViolationKind, tolerance,
};

/// One event, as [`Simulation::step`] reports it.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Step {
    /// When it happened.
    pub time: f64,
    /// What it was.
    pub kind: EventKind,
}

/// One run of one policy.
///
/// Events are ordered by time, then [`EventKind`], then lane or timer number. After each, the
/// vehicles it concerns choose their motion again, from the front of their lane to its back.
pub struct Simulation {
    road: Road,
    policy: Box<dyn Policy>,
    demand: Box<dyn Demand>,
    stop: Stop,
    audit: Audit,
    queue: EventQueue,
    /// The lanes, one bit each, that the current event has changed.
    touched: u128,
    /// Vehicles that have just halted, of which the policy has yet to hear.
    halted: Vec<Handle>,
    decisions: Decisions,
    /// The timer that is firing, until it is set again.
    spent_timer: Option<Timer>,
    /// The movements that the policy's last note of its lights left red.
    red: MovementSet,
    watchdog: Watchdog,
    now: f64,
    /// The last exit, or the last arrival to an empty road.
    last_progress: f64,
    totals: Outcome,
    started: bool,
    ended: bool,
}

impl Simulation {
    /// Sets up a run at time 0.
    ///
    /// # Errors
    /// If the model or the stop rule is not valid.
    pub fn new(
        model: Model,
        policy: Box<dyn Policy>,
        demand: Box<dyn Demand>,
        stop: Stop,
    ) -> Result<Self, SetupError> {
        model.validate()?;
        stop.validate()?;
        Ok(Simulation {
            audit: Audit::new(&model),
            queue: EventQueue::new(model.layout.lanes().len()),
            road: Road::new(model),
            policy,
            demand,
            stop,
            touched: 0,
            halted: Vec::new(),
            decisions: Decisions::default(),
            spent_timer: None,
            red: MovementSet::EMPTY,
            watchdog: Watchdog::default(),
            now: 0.0,
            last_progress: 0.0,
            totals: Outcome::default(),
            started: false,
            ended: false,
        })
    }

    /// The road as of the last event.
    #[inline]
    pub fn view(&self) -> View<'_> {
        View { road: &self.road, now: self.now }
    }

    /// How many vehicles have exited so far.
    pub fn exited(&self) -> u64 {
        self.totals.exited
    }

    /// Runs to the end.
    pub fn run(mut self, sink: &mut dyn Sink) -> Outcome {
        while self.step(sink).is_some() {}
        self.finish(sink)
    }

    /// Handles the next event; `None` once the run has ended. Call [`Simulation::finish`] after.
    pub fn step(&mut self, sink: &mut dyn Sink) -> Option<Step> {
        if !self.started {
            self.started = true;
            self.tell_policy(Event::Start, sink);
            self.queue_demand();
        }
        let source = self.advance()?;
        let kind = match source {
            Source::Demand => {
                self.spawn(sink);
                EventKind::Spawn
            }
            Source::Timer(timer) => {
                // Most timers are set again at once, which spares taking them out first.
                self.spent_timer = Some(timer);
                self.tell_policy(Event::Timer(timer), sink);
                if self.spent_timer.take().is_some() {
                    self.queue.set_timer(timer, f64::INFINITY);
                }
                timer.kind()
            }
            Source::Lane(lane, kind) => {
                self.lane_event(lane, kind, sink);
                kind
            }
        };
        // Mode switches are counted one by one as they are made.
        self.totals.events += u64::from(kind != EventKind::ModeSwitch);
        self.settle(sink);
        self.hand_on_violations(sink);
        Some(Step { time: self.now, kind })
    }

    /// Ends the run where it stands, and emits the vehicles that have not exited.
    pub fn finish(mut self, sink: &mut dyn Sink) -> Outcome {
        let (model, mut waiting) = (&self.road.model, 0);
        for lane in &mut self.road.lanes {
            for car in &mut lane.cars {
                car.close_segment(self.now).inspect(|segment| sink.segment(segment));
                sink.vehicle(&car.record(model));
            }
            lane.backlog.iter().for_each(|trip| sink.vehicle(&trip.record(model)));
            waiting += lane.backlog.len() as u64;
        }
        self.audit.finish(self.now, self.totals.arrived, waiting, model);
        self.hand_on_violations(sink);
        Outcome {
            end_time: self.now,
            min_safety_ratio: self.audit.lowest_ratio(),
            violations: self.audit.findings.count,
            ..self.totals
        }
    }

    /// Moves the clock to the next event, or to the end of the run.
    #[inline]
    fn advance(&mut self) -> Option<Source> {
        let occupied = self.totals.arrived > self.totals.exited;
        if self.ended || self.stop.vehicles.is_some_and(|count| self.totals.exited >= count) {
            return None;
        }
        let next =
            if occupied || self.demand.next_time().is_some() { self.queue.first() } else { None };
        let last_time = self.stop.time.unwrap_or(tolerance::MAX_TIME);
        let stall_time =
            if occupied { self.last_progress + self.stop.stall_after } else { f64::INFINITY };
        match next {
            Some((time, source)) if time <= last_time.lesser(stall_time) => {
                self.now = time;
                match self.watchdog.check(time) {
                    None => return Some(source),
                    Some(diagnosis) => self.stall(&diagnosis),
                }
            }
            _ if stall_time <= last_time => {
                self.now = stall_time;
                self.stall(&format!("no vehicle has exited for {} s", self.stop.stall_after));
            }
            _ if self.stop.time.is_some() => self.now = last_time,
            _ if occupied || next.is_some() => {
                self.now = last_time;
                self.stall("the run reached the end of the clock");
            }
            _ => {}
        }
        self.ended = true;
        None
    }

    #[cold]
    fn stall(&mut self, cause: &str) {
        let detail = format!("{cause}{}", describe_lanes(&self.road, self.now));
        let first =
            self.road.lanes.iter().find_map(|lane| lane.cars.first()).map(|car| car.trip.vehicle);
        self.audit.findings.add(ViolationKind::Stall, self.now, first, None, detail);
    }

    #[inline]
    fn queue_demand(&mut self) {
        let time = self.demand.next_time().map_or(f64::INFINITY, |time| time.greater(self.now));
        self.queue.set_demand(time);
    }

    #[inline]
    fn hand_on_violations(&mut self, sink: &mut dyn Sink) {
        if !self.audit.findings.fresh.is_empty() {
            self.audit.findings.fresh.drain(..).for_each(|violation| sink.violation(&violation));
        }
    }
}
