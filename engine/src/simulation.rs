//! The event loop.

mod agenda;
mod arrivals;
mod commitment;
mod crossing;
mod decisions;
mod driving;
mod errands;
mod handover;
mod lane_changes;
mod outside;
mod places;
mod radio;
mod relay;

pub use handover::{Clash, Expected};

pub use outside::Parked;

use crate::audit::Audit;
use crate::control::Leader;
use crate::map::Map;
use crate::pick::Pick;
use crate::place::Slot;
use crate::queue::{EventQueue, Source};
use crate::road::Road;
use crate::stall::{self, Watchdog};
use crate::{
    Decisions, Demand, Event, EventKind, Handle, Model, Outcome, Policy, SetupError, Sink, Stop,
    Timer, View, ViolationKind, tolerance,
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

/// One run, with a policy at each junction.
///
/// Events are ordered by time, then [`EventKind`], then junction, and then lane or timer number.
/// After each, the vehicles it concerns choose their motion again, from the front of their lane to
/// its back.
///
/// ```
/// use junctura_engine::{Arrival, Branch, Decisions, Event, Model, Policy, Records, Rule};
/// use junctura_engine::{Simulation, Stop, View};
///
/// /// First come, first served: everyone may go once their path is clear.
/// struct Open;
///
/// impl Policy for Open {
///     fn on_event(&mut self, event: Event<'_>, view: &View<'_>, decisions: &mut Decisions) {
///         if let Event::Start = event {
///             let movements = 0..view.layout().movements().len();
///             movements.for_each(|movement| decisions.open(movement, Rule::PROTECTED));
///         }
///     }
/// }
///
/// let arrivals = vec![Arrival::new(0, 0.0, Branch::North), Arrival::new(1, 0.0, Branch::East)];
/// let demand = Box::new(arrivals.into_iter());
/// let simulation = Simulation::new(Model::paper(), Box::new(Open), demand, Stop::default())?;
/// let mut records = Records::default();
/// let outcome = simulation.run(&mut records);
/// assert_eq!((outcome.exited, outcome.violations), (2, 0));
/// assert!(records.vehicles[0].delay == Some(0.0) && records.vehicles[1].delay > Some(0.0));
/// # Ok::<(), junctura_engine::SetupError>(())
/// ```
pub struct Simulation {
    road: Road,
    /// One for each junction.
    policies: Vec<Box<dyn Policy>>,
    demand: Box<dyn Demand>,
    stop: Stop,
    audit: Audit,
    queue: EventQueue,
    agenda: agenda::Agenda,
    /// One for each junction, used or not.
    relays: Vec<relay::Relay>,
    /// Vehicles that have just halted, each with its junction, of which the policy has yet to hear.
    halted: Vec<(usize, Handle)>,
    /// Vehicles whose leaders have just changed their motion.
    stirred: Vec<Slot>,
    /// Those of the vehicle that is choosing. Kept to spare an allocation.
    leaders: Vec<Leader>,
    decisions: Decisions,
    /// The timer that is firing, with its junction, until it is set again.
    spent_timer: Option<(usize, Timer)>,
    watchdog: Watchdog,
    now: f64,
    /// The last exit, or the last arrival to an empty road.
    last_progress: f64,
    totals: Outcome,
    started: bool,
    ended: bool,
}

impl Simulation {
    /// Sets up a run of one intersection at time 0.
    ///
    /// # Errors
    /// If the model or the stop rule is not valid.
    pub fn new(
        model: Model,
        policy: Box<dyn Policy>,
        demand: Box<dyn Demand>,
        stop: Stop,
    ) -> Result<Self, SetupError> {
        Simulation::with_policies(model, vec![policy], demand, stop)
    }

    /// Sets up a run at time 0, with a policy for each junction in order.
    ///
    /// # Errors
    /// If the model or the stop rule is not valid, or a policy [needs zones](Policy::needs_zones)
    /// for which there is no [room](Model::room_for_zones).
    pub fn with_policies(
        model: Model,
        policies: Vec<Box<dyn Policy>>,
        demand: Box<dyn Demand>,
        stop: Stop,
    ) -> Result<Self, SetupError> {
        model.validate()?;
        stop.validate()?;
        SetupError::unless(policies.len() == model.junctions(), "each junction needs one policy")?;
        SetupError::unless(
            (0..policies.len())
                .all(|at| !policies[at].needs_zones() || model.room_for_zones(at).is_ok()),
            "a junction's links are too short for its policy's zones",
        )?;
        let map = Map::new(&model, &policies);
        SetupError::unless(
            !map.junctions.iter().any(|it| it.is_relayed)
                || model.classes.iter().all(|it| it.automated),
            "a relayed policy needs every vehicle to be automated",
        )?;
        Ok(Simulation {
            audit: Audit::new(&map),
            queue: EventQueue::new(map.lanes.len()),
            agenda: agenda::Agenda::default(),
            relays: map.junctions.iter().map(relay::Relay::of).collect(),
            road: Road::new(map),
            policies,
            demand,
            stop,
            halted: Vec::new(),
            stirred: Vec::new(),
            leaders: Vec::new(),
            decisions: Decisions::default(),
            spent_timer: None,
            watchdog: Watchdog::default(),
            now: 0.0,
            last_progress: 0.0,
            totals: Outcome::default(),
            started: false,
            ended: false,
        })
    }

    /// The road as of the last event; in a network, at the first junction.
    #[inline]
    pub fn view(&self) -> View<'_> {
        self.view_at(0)
    }

    /// One junction's road as of the last event.
    ///
    /// # Panics
    /// If there is no such junction.
    #[inline]
    pub fn view_at(&self, junction: usize) -> View<'_> {
        View::new(&self.road, junction, self.now)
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
            self.start(sink);
        }
        let kind = match self.advance()? {
            Source::Demand => {
                self.spawn(sink);
                EventKind::Spawn
            }
            Source::Timer(junction, timer) => {
                self.fire(junction, timer, sink);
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
        if !self.audit.findings.fresh.is_empty() {
            self.hand_on_violations(sink);
        }
        Some(Step { time: self.now, kind })
    }

    /// Ends the run where it stands, and emits the vehicles that have not exited.
    pub fn finish(mut self, sink: &mut dyn Sink) -> Outcome {
        if !self.has_stalled() {
            stall::gridlock(&self.road, self.now).inspect(|ring| self.report_stall(ring));
        }
        let waiting = self.emit_unfinished(sink);
        self.audit.finish(self.now, self.totals.arrived, waiting, &self.road.map);
        self.hand_on_violations(sink);
        Outcome {
            end_time: self.now,
            min_safety_ratio: self.audit.lowest_ratio(),
            violations: self.audit.findings.count,
            ..self.totals
        }
    }

    #[cold]
    fn start(&mut self, sink: &mut dyn Sink) {
        self.started = true;
        for junction in 0..self.policies.len() {
            self.tell_policy(junction, Event::Start, sink);
        }
        self.queue_demand();
    }

    #[inline]
    fn fire(&mut self, junction: usize, timer: Timer, sink: &mut dyn Sink) {
        if junction == self.policies.len() {
            return self.run_agenda(sink);
        }
        // Most timers are set again at once, which spares taking them out first.
        self.spent_timer = Some((junction, timer));
        self.tell_policy(junction, Event::Timer(timer), sink);
        if self.spent_timer.take().is_some() {
            self.queue.set_timer(junction, timer, f64::INFINITY);
        }
    }

    #[inline]
    fn lane_event(&mut self, lane: usize, kind: EventKind, sink: &mut dyn Sink) {
        self.road.touch(lane);
        match kind {
            EventKind::Exit => self.exit(lane, sink),
            EventKind::Entry => self.enter_first(lane, sink),
            EventKind::Detection => self.detect(lane, sink),
            EventKind::Approach => self.approach(lane, sink),
            _ => {}
        }
    }

    /// Moves the clock to the next event, or to the end of the run.
    #[inline]
    fn advance(&mut self) -> Option<Source> {
        let occupied = self.totals.arrived > self.totals.exited;
        if self.ended || self.stop.vehicles.is_some_and(|count| self.totals.exited >= count) {
            return None;
        }
        let is_live = occupied || self.demand.next_time().is_some();
        let next = if is_live { self.queue.first() } else { None };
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

    #[inline]
    fn note_progress(&mut self) {
        self.last_progress = self.now;
        self.watchdog.reset(self.now);
    }

    #[cold]
    fn stall(&mut self, cause: &str) {
        let detail = match stall::ring(&self.road, self.now) {
            Some(ring) => format!("{cause}; {ring}"),
            None => format!("{cause}{}", stall::describe_lanes(&self.road, self.now)),
        };
        self.report_stall(&detail);
    }

    fn report_stall(&mut self, detail: &str) {
        let first = self.road.lanes.iter().find_map(|lane| lane.cars.first());
        let first = first.map(|&slot| self.road.cars[slot].trip.vehicle);
        self.audit.findings.add(ViolationKind::Stall, self.now, first, None, detail.into());
    }

    fn has_stalled(&self) -> bool {
        self.audit.findings.fresh.iter().any(|found| found.kind == ViolationKind::Stall)
    }

    #[inline]
    fn queue_demand(&mut self) {
        let time = self.demand.next_time().map_or(f64::INFINITY, |time| time.greater(self.now));
        self.queue.set_demand(time);
    }

    #[cold]
    fn hand_on_violations(&mut self, sink: &mut dyn Sink) {
        self.audit.findings.fresh.drain(..).for_each(|violation| sink.violation(&violation));
    }
}
