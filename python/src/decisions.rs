//! What a policy can say.

use std::sync::Mutex;

use junctura::engine::{self, Appointment, MovementSet, Note, Promise, Timer};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::errors::{expired, index, lock};
use crate::vehicle::Vehicle;

const MOST_MOVEMENTS: usize = 128;
const TIMERS: [(&str, Timer); 3] = [
    ("cluster-tick", Timer::ClusterTick),
    ("schedule", Timer::Schedule),
    ("signal", Timer::Signal),
];

#[derive(FromPyObject, IntoPyObject)]
pub enum TimerName {
    Named(String),
    Numbered(u16),
}

impl TimerName {
    pub fn of(timer: Timer) -> Self {
        if let Timer::Other(number) = timer {
            return TimerName::Numbered(number);
        }
        let named = TIMERS.iter().find(|(_, known)| *known == timer);
        TimerName::Named(named.map_or("other", |(name, _)| name).into())
    }

    fn timer(self) -> PyResult<Timer> {
        match self {
            TimerName::Numbered(number) => Ok(Timer::Other(number)),
            TimerName::Named(name) => {
                let found = TIMERS.iter().find(|(known, _)| *known == name);
                found.map(|&(_, timer)| timer).ok_or_else(|| {
                    let known = TIMERS.map(|(known, _)| known);
                    PyValueError::new_err(format!("a timer is a number or one of {known:?}"))
                })
            }
        }
    }
}

fn movement_set(movements: &Bound<'_, PyAny>) -> PyResult<MovementSet> {
    movements.try_iter()?.map(|item| index("movement", item?.extract()?, MOST_MOVEMENTS)).collect()
}

/// A policy's answer to one event. A value that makes no sense is reported as a violation.
#[pyclass(frozen, module = "junctura")]
pub struct Decisions(Mutex<Option<engine::Decisions>>);

impl Decisions {
    pub fn holding(decisions: engine::Decisions) -> Self {
        Decisions(Mutex::new(Some(decisions)))
    }

    pub fn take(&self) -> engine::Decisions {
        lock(&self.0).take().unwrap_or_default()
    }

    pub fn with<T>(&self, say: impl FnOnce(&mut engine::Decisions) -> T) -> PyResult<T> {
        lock(&self.0).as_mut().map(say).ok_or_else(|| expired("`decisions`"))
    }
}

#[pymethods]
impl Decisions {
    /// Replaces a vehicle's directive.
    fn direct(&self, vehicle: &Vehicle, directive: &Directive) -> PyResult<()> {
        self.with(|it| it.direct(vehicle.0.handle, directive.0.clone()))
    }

    /// Lets a movement's vehicles that have no directive cross, by default with right of way.
    #[pyo3(signature = (movement, rule=None))]
    fn open(&self, movement: usize, rule: Option<&Rule>) -> PyResult<()> {
        self.with(|it| it.open(movement, rule.map_or(engine::Rule::PROTECTED, |rule| rule.0)))
    }

    /// Has them stop at the line again. Those that have decided to cross go on.
    fn close(&self, movement: usize) -> PyResult<()> {
        self.with(|it| it.close(movement))
    }

    /// Lets people set off over a crosswalk if they would be across by a time; by default, all.
    /// Vehicles that have yet to decide to cross give way to them. At first, all may set off.
    #[pyo3(signature = (crosswalk, across_by=None))]
    fn let_walk(&self, crosswalk: usize, across_by: Option<f64>) -> PyResult<()> {
        self.with(|it| it.let_walk(crosswalk, across_by.unwrap_or(f64::INFINITY)))
    }

    /// Has people wait at a crosswalk. Those who have set off go on.
    fn stop_walking(&self, crosswalk: usize) -> PyResult<()> {
        self.with(|it| it.stop_walking(crosswalk))
    }

    /// Sends a vehicle a booking. Its window is taken until it passes or the vehicle is released.
    fn book(&self, offer: &Offer) -> PyResult<()> {
        self.with(|it| it.book(offer.0.clone()))
    }

    /// Asks a vehicle to give up its booking, which it does unless it has committed.
    fn withdraw(&self, vehicle: &Vehicle) -> PyResult<()> {
        self.with(|it| it.withdraw(vehicle.0.handle))
    }

    /// Has the audit check that the vehicle is in the intersection only from `start` to `end`.
    #[pyo3(signature = (vehicle, start, end, *, on_time=false, least_speed=0.0))]
    fn promise(
        &self,
        vehicle: &Vehicle,
        start: f64,
        end: f64,
        on_time: bool,
        least_speed: f64,
    ) -> PyResult<()> {
        let promise = Promise::window(start, end).at_least(least_speed);
        let promise = if on_time { promise.on_time() } else { promise };
        self.with(|it| it.promise(vehicle.0.handle, promise))
    }

    /// Labels a vehicle, in the results, with its bubble or platoon.
    fn group(&self, vehicle: &Vehicle, group: u64) -> PyResult<()> {
        self.with(|it| it.group(vehicle.0.handle, group))
    }

    /// Sets a timer, replacing its pending time. A past time means now; infinity cancels it.
    fn wake(&self, timer: TimerName, time: f64) -> PyResult<()> {
        let timer = timer.timer()?;
        self.with(|it| it.wake(timer, time))
    }

    /// Puts the lane's one detector at a position before the line.
    fn detect_at(&self, lane: usize, position: f64) -> PyResult<()> {
        self.with(|it| it.detect_at(lane, position))
    }

    /// Adds a row to `phases`. It moves no vehicle.
    fn note_lights(
        &self,
        phase: usize,
        green: &Bound<'_, PyAny>,
        yellow: &Bound<'_, PyAny>,
    ) -> PyResult<()> {
        let (green, yellow) = (movement_set(green)?, movement_set(yellow)?);
        self.with(|it| it.note(Note::Lights { phase, green, yellow }))
    }

    /// Adds a row to `bubbles`.
    fn note_bubble(&self, bubble: u64, lane: usize, lead: u64, size: usize) -> PyResult<()> {
        self.with(|it| it.note(Note::Bubble { bubble, lane, lead, size }))
    }

    /// Adds a row to `schedules`.
    fn note_schedule(&self, bubble: u64, lane: usize, start: f64, end: f64) -> PyResult<()> {
        let note = Note::Schedule { bubble, lane, window_start: start, window_end: end };
        self.with(|it| it.note(note))
    }
}

/// What a vehicle is to do. Under all but `follow` it also keeps its distance by itself.
#[pyclass(frozen, module = "junctura")]
pub struct Directive(pub engine::Directive);

#[pymethods]
impl Directive {
    /// Cross as fast as possible.
    #[staticmethod]
    fn go() -> Self {
        Directive(engine::Directive::Go)
    }

    /// Change to this speed at the full rate, hold it, and cross.
    #[staticmethod]
    fn cruise(speed: f64) -> Self {
        Directive(engine::Directive::Cruise(speed))
    }

    /// Drive on, but stop short of this position; 0 is the line.
    #[staticmethod]
    fn stop_at(position: f64) -> Self {
        Directive(engine::Directive::StopAt(position))
    }

    /// Reach the line at `time`, at `speed` or more, with the least fuel. `within` has a top speed,
    /// crossing speed, acceleration and braking to keep to on the way.
    #[staticmethod]
    #[pyo3(signature = (time, speed, within=None))]
    fn arrive(time: f64, speed: f64, within: Option<[f64; 4]>) -> Self {
        let mut appointment = Appointment::new(time, speed);
        if let Some(given) = within {
            // `Limits` may grow, so it has no literal.
            let mut it = engine::Model::paper().lane_limits(0);
            [it.top_speed, it.crossing_speed, it.acceleration, it.braking] = given;
            appointment.limits = Some(it);
        }
        Directive(engine::Directive::Arrive(appointment))
    }

    /// Drive exactly this plan, made at this instant. Keeping it safe is up to the policy.
    #[staticmethod]
    fn follow(plan: &Plan) -> Self {
        Directive(engine::Directive::Follow(plan.0.clone()))
    }

    fn __repr__(&self) -> String {
        format!("Directive.{:?}", self.0)
    }

    fn __deepcopy__(&self, _memo: Py<PyAny>) -> Self {
        Directive(self.0.clone())
    }
}

/// A trajectory: each (acceleration, duration) in turn from a vehicle's state, and then its speed.
#[pyclass(frozen, module = "junctura")]
pub struct Plan(pub engine::Plan);

#[pymethods]
impl Plan {
    #[new]
    fn new(vehicle: &Vehicle, steps: Vec<(f64, f64)>) -> Self {
        Plan(engine::Plan::new(&vehicle.0, steps))
    }

    /// When the front bumper passes a position, if it ever does.
    fn time_at(&self, position: f64) -> Option<f64> {
        self.0.time_at(position)
    }

    fn __deepcopy__(&self, _memo: Py<PyAny>) -> Self {
        Plan(self.0.clone())
    }
}

/// A crossing that one vehicle could make on a booking.
#[pyclass(frozen, module = "junctura")]
pub struct Offer(pub engine::Offer);

#[pymethods]
impl Offer {
    /// When the vehicle must decide whether to go.
    #[getter]
    fn decision_time(&self) -> f64 {
        self.0.decision_time()
    }

    /// When it is due at the line.
    #[getter]
    fn approach_time(&self) -> f64 {
        self.0.approach_time()
    }

    /// The times between which it may be in the intersection.
    #[getter]
    fn window(&self) -> (f64, f64) {
        self.0.window().into()
    }

    fn __deepcopy__(&self, _memo: Py<PyAny>) -> Self {
        Offer(self.0.clone())
    }
}

/// The terms on which a movement gives way to its `foes`.
#[pyclass(frozen, module = "junctura")]
pub struct Rule(engine::Rule);

#[pymethods]
impl Rule {
    #[new]
    #[pyo3(signature = (
        foes, critical_gap, follow_up, *, stops_first=false, waits_inside=false, sight=None
    ))]
    fn new(
        foes: &Bound<'_, PyAny>,
        critical_gap: f64,
        follow_up: f64,
        stops_first: bool,
        waits_inside: bool,
        sight: Option<f64>,
    ) -> PyResult<Self> {
        let mut rule = engine::Rule::give_way(movement_set(foes)?, critical_gap, follow_up);
        (rule.stops_first, rule.waits_inside) = (stops_first, waits_inside);
        rule.sight = sight.unwrap_or(rule.sight);
        Ok(Rule(rule))
    }

    fn __deepcopy__(&self, _memo: Py<PyAny>) -> Self {
        Rule(self.0)
    }
}
