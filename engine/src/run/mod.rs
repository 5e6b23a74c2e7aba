//! The event loop, and all that acts on the road.

mod agenda;
mod booking;
mod bus_stops;
mod clock;
mod crossing;
mod decisions;
mod driving;
mod lane_changes;
mod outside;
mod people;
mod places;
mod queue;
mod radio;
mod records;
mod street;
mod tasks;
mod trips;

use agenda::Agenda;
use clock::Clock;
pub use outside::Parked;
pub use queue::EventKind;
use queue::{EventQueue, Source};

use crate::audit::Audit;
use crate::driver::{Leader, Sight};
use crate::math::Pick;
use crate::measure::free_flow::FreeFlow;
use crate::policy::relay::Relay;
use crate::rules::gridlock;
use crate::world::{JunctionMap, Map, Road, Zoning};
use crate::{
    Decisions, Demand, Event, Handle, Model, Outcome, Policy, Radio, SetupError, Sink, Stop, Timer,
    VehicleId, View, ViolationKind,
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
/// After each, the vehicles it concerns choose their motion again, and each change passes back to
/// those who follow.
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
    audit: Audit,
    queue: EventQueue,
    agenda: Agenda,
    clock: Clock,
    totals: Outcome,
    scratch: Scratch,
}

/// What holds nothing from one event to the next, and is kept only for speed.
#[derive(Default)]
struct Scratch {
    decisions: Decisions,
    /// Vehicles that have just halted, each with its junction, of which the policy has yet to hear.
    halted: Vec<(usize, Handle)>,
    /// Those of the vehicle that is choosing.
    leaders: Vec<Leader>,
    sights: Vec<Sight>,
    free_flow: FreeFlow,
    /// The timer that is firing, with its junction, until it is set again.
    spent_timer: Option<(usize, Timer)>,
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
    /// If the model or the stop rule is not valid, or a policy that books for itself
    /// [needs zones](Policy::needs_zones) for which there is no [room](Model::room_for_zones).
    pub fn with_policies(
        model: Model,
        policies: Vec<Box<dyn Policy>>,
        demand: Box<dyn Demand>,
        stop: Stop,
    ) -> Result<Self, SetupError> {
        model.validate()?;
        stop.validate()?;
        SetupError::unless(policies.len() == model.junctions(), "each junction needs one policy")?;
        let needs =
            |(at, policy): (usize, &dyn Policy)| Ok((zoning(policy, &model, at)?, policy.radio()));
        let needs = policies
            .iter()
            .map(Box::as_ref)
            .enumerate()
            .map(needs)
            .collect::<Result<Vec<_>, _>>()?;
        let map = Map::new(&model, &needs);
        let mut junctions = map.junctions.iter().zip(&needs);
        SetupError::unless(
            !junctions.any(|(it, &(_, radio))| it.has_radio && radio == Radio::Relayed)
                || model.classes.iter().all(|it| it.automated),
            "a relayed policy needs every vehicle to be automated",
        )?;
        Ok(Simulation {
            audit: Audit::new(&map),
            queue: EventQueue::new(),
            agenda: Agenda::default(),
            policies: policies.into_iter().zip(&map.junctions).map(relayed).collect(),
            clock: Clock::new(stop, map.is_network()),
            road: Road::new(map),
            demand,

            totals: Outcome::default(),
            scratch: Scratch::default(),
        })
    }

    /// The road as of the last event; in a network, at the first junction.
    pub fn view(&self) -> View<'_> {
        self.view_at(0)
    }

    /// One junction's road as of the last event.
    ///
    /// # Panics
    /// If there is no such junction.
    pub fn view_at(&self, junction: usize) -> View<'_> {
        View::new(&self.road, junction)
    }

    /// How many junctions it has, each with a policy.
    pub fn junctions(&self) -> usize {
        self.road.junctions.len()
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
        if !self.clock.has_started {
            self.start(sink);
        }
        let (kind, source) = self.advance()?;
        match (source, kind) {
            (Source::Demand, _) => self.spawn(sink),
            (Source::Timer(junction, timer), _) => self.fire(junction, timer, sink),
            (Source::Vehicle(slot), EventKind::Exit) => self.exit(slot, sink),
            (Source::Vehicle(slot), EventKind::Detection) => self.detect(slot, sink),
            (Source::Vehicle(slot), EventKind::Approach) => self.approach(slot, sink),
            (Source::Vehicle(slot), _) => self.road.list(slot),
        }
        // Mode switches are counted one by one as they are made.
        self.totals.events += u64::from(kind != EventKind::ModeSwitch);
        if !self.road.listed.is_empty() {
            self.settle(sink);
        }
        if !self.audit.findings.fresh.is_empty() {
            self.hand_on_violations(sink);
        }
        Some(Step { time: self.road.now, kind })
    }

    /// Ends the run where it stands, and emits the vehicles that have not exited.
    pub fn finish(mut self, sink: &mut dyn Sink) -> Outcome {
        if !self.clock.has_stalled
            && let Some(found) = gridlock::lasting(&self.road, self.road.now)
        {
            self.report_gridlock(found);
        }
        let waiting = self.emit_unfinished(sink);
        self.emit_people(sink);
        self.audit.finish(self.road.now, self.totals.arrived, waiting, &self.road.map);
        self.hand_on_violations(sink);
        Outcome {
            end_time: self.road.now,
            min_safety_ratio: self.audit.lowest_ratio(),
            violations: self.audit.findings.count,
            ..self.totals
        }
    }

    #[cold]
    fn start(&mut self, sink: &mut dyn Sink) {
        self.clock.has_started = true;
        for junction in 0..self.policies.len() {
            self.tell_policy(junction, Event::Start, sink);
        }
        self.queue_pedestrian();
        self.queue_demand();
    }

    fn fire(&mut self, junction: usize, timer: Timer, sink: &mut dyn Sink) {
        if let Some(past_the_last) = junction.checked_sub(self.policies.len()) {
            return match (past_the_last, timer) {
                (0, people::NEXT_PERSON) => self.spawn_pedestrian(sink),
                (1.., Timer::Other(it)) => {
                    self.review_crosswalk(past_the_last - 1, it.into(), sink)
                }
                _ => self.run_agenda(sink),
            };
        }
        // Most timers are set again at once, which spares taking them out first.
        self.scratch.spent_timer = Some((junction, timer));
        self.tell_policy(junction, Event::Timer(timer), sink);
        if self.scratch.spent_timer.take().is_some() {
            self.queue.set_timer(junction, timer, f64::INFINITY);
        }
    }

    fn queue_demand(&mut self) {
        let time =
            self.demand.next_time().map_or(f64::INFINITY, |time| time.greater(self.road.now));
        self.queue.set_demand(time);
        self.find_horizon();
    }

    #[cold]
    fn report_fault(&mut self, kind: ViolationKind, vehicle: Option<VehicleId>, detail: String) {
        self.audit.findings.add(kind, self.road.now, vehicle, None, detail);
    }

    #[cold]
    fn hand_on_violations(&mut self, sink: &mut dyn Sink) {
        self.audit.findings.fresh.drain(..).for_each(|violation| sink.violation(&violation));
    }
}

fn zoning(policy: &dyn Policy, model: &Model, junction: usize) -> Result<Zoning, SetupError> {
    let is_ready = policy.is_street_ready() && model.network.is_some();
    if !policy.needs_zones() {
        return Ok(Zoning::None);
    }
    // A booking is taken up only after a look at the crosswalks, and a time is not.
    let minds_people = policy.serves_pedestrians()
        || policy.radio() == Radio::Direct
        || model.layout_at(junction).crosswalks().is_empty();
    if !is_ready && minds_people && model.room_for_zones(junction).is_ok() {
        return Ok(Zoning::Kept);
    }
    let cause = "a junction's links are too short for its policy's zones";
    SetupError::unless(policy.radio() != Radio::Direct, cause)?;
    Ok(Zoning::Street { is_ready })
}

/// Puts a policy that was written for a perfect channel behind a relay, if the channel is not.
fn relayed((policy, junction): (Box<dyn Policy>, &JunctionMap)) -> Box<dyn Policy> {
    if junction.is_relayed { Box::new(Relay::new(policy, junction.lanes.len())) } else { policy }
}
