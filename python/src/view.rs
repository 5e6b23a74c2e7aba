//! What a policy is shown.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use junctura::engine;
use pyo3::prelude::*;
use scoped_tls_hkt::scoped_thread_local;

use crate::decisions::{Decisions, Directive, Offer, Plan, TimerName};
use crate::errors::{expired, index};
use crate::vehicle::Vehicle;

/// The engine's view, for the length of one call. Python holds only the call's number.
#[derive(Clone, Copy)]
struct Loan<'a> {
    call: u64,
    view: engine::View<'a>,
}

scoped_thread_local!(static LOAN: for<'a> Loan<'a>);

pub fn next_call() -> u64 {
    static CALLS: AtomicU64 = AtomicU64::new(0);
    CALLS.fetch_add(1, Relaxed)
}

/// Calls Python with a view and decisions, both of which expire when it returns.
pub fn lend<T>(
    model: &Bound<'_, PyAny>,
    view: &engine::View<'_>,
    decisions: &mut engine::Decisions,
    call: impl FnOnce(View, &Py<Decisions>) -> PyResult<T>,
) -> PyResult<T> {
    let lent = Py::new(model.py(), Decisions::holding(std::mem::take(decisions)))?;
    let loan = Loan { call: next_call(), view: *view };
    let answer =
        LOAN.set(loan, || call(View { call: loan.call, model: model.clone().unbind() }, &lent));
    *decisions = lent.get().take();
    answer
}

/// One junction's road at this instant. It raises `RuntimeError` once its call has returned.
#[pyclass(frozen, module = "junctura")]
pub struct View {
    call: u64,
    model: Py<PyAny>,
}

impl View {
    pub fn with<T>(&self, read: impl FnOnce(&engine::View<'_>) -> PyResult<T>) -> PyResult<T> {
        let current = |loan: Loan<'_>| (loan.call == self.call).then(|| read(&loan.view));
        let answer = if LOAN.is_set() { LOAN.with(current) } else { None };
        answer.unwrap_or_else(|| Err(expired("a view")))
    }
}

fn lane_of(view: &engine::View<'_>, lane: usize) -> PyResult<usize> {
    index("lane", lane, view.layout().lanes().len())
}

#[pymethods]
impl View {
    /// The simulated time.
    #[getter]
    fn now(&self) -> PyResult<f64> {
        self.with(|view| Ok(view.now()))
    }

    /// The road, the classes and the constants.
    #[getter]
    fn model(&self, py: Python<'_>) -> PyResult<Py<PyAny>> {
        self.with(|_| Ok(self.model.clone_ref(py)))
    }

    /// The intersection.
    #[getter]
    fn layout(&self, py: Python<'_>) -> PyResult<Py<PyAny>> {
        self.model(py)?.getattr(py, "layout")
    }

    /// The vehicles on a lane, front to back.
    fn lane(&self, lane: usize) -> PyResult<Vec<Vehicle>> {
        self.with(|view| Ok(view.lane(lane_of(view, lane)?).map(Vehicle).collect()))
    }

    /// Every vehicle on the road, lane by lane.
    fn vehicles(&self) -> PyResult<Vec<Vehicle>> {
        self.with(|view| Ok(view.vehicles().map(Vehicle).collect()))
    }

    /// How many vehicles are waiting outside for room on a lane.
    fn waiting(&self, lane: usize) -> PyResult<usize> {
        self.with(|view| Ok(view.waiting(lane_of(view, lane)?)))
    }

    /// The people at one of `layout.crosswalks`.
    fn people(&self, crosswalk: usize) -> PyResult<People> {
        self.with(|view| {
            let crosswalk = index("crosswalk", crosswalk, view.layout().crosswalks().len())?;
            let engine::People { waiting, waiting_since, walking, across_at, .. } =
                view.people(crosswalk);
            Ok(People { waiting, waiting_since, walking, across_at })
        })
    }

    /// How many vehicles a lane are on the link that a movement leads into.
    fn queue_beyond(&self, movement: usize) -> PyResult<f64> {
        self.with(|view| {
            Ok(view.queue_beyond(index("movement", movement, view.layout().movements().len())?))
        })
    }

    /// Whether a vehicle has room beyond the junction.
    fn has_room_beyond(&self, vehicle: &Vehicle) -> PyResult<bool> {
        self.with(|view| Ok(view.has_room_beyond(vehicle.0.handle)))
    }

    /// The present state of a vehicle that was seen earlier; `None` once it has exited.
    fn vehicle(&self, vehicle: &Vehicle) -> PyResult<Option<Vehicle>> {
        self.with(|view| Ok(view.vehicle(vehicle.0.handle).map(Vehicle)))
    }

    /// What a vehicle would drive under a directive; `None` unless all ahead of it follow plans.
    fn rehearse(&self, vehicle: &Vehicle, directive: &Directive) -> PyResult<Option<Plan>> {
        self.with(|view| Ok(view.rehearse(vehicle.0.handle, &directive.0).map(Plan)))
    }

    /// The earliest crossing, at the line no sooner than `not_before`, that a booking sent now could
    /// give. `None` unless the vehicle has been heard, and all ahead are booked or have committed.
    #[pyo3(signature = (vehicle, not_before=0.0))]
    fn offer(&self, vehicle: &Vehicle, not_before: f64) -> PyResult<Option<Offer>> {
        self.with(|view| Ok(view.offer(vehicle.0.handle, not_before).map(Offer)))
    }

    /// The time to allow for a message to reach a vehicle.
    #[getter]
    fn lag(&self) -> PyResult<f64> {
        self.with(|view| Ok(view.lag()))
    }
}

/// The people at one crosswalk.
#[pyclass(frozen, get_all, module = "junctura")]
pub struct People {
    /// How many are at its kerbs.
    waiting: usize,
    /// When the first of those came.
    waiting_since: Option<f64>,
    /// How many are on it.
    walking: usize,
    /// When the last of those will be across.
    across_at: Option<f64>,
}

/// Something that has just happened.
#[pyclass(frozen, module = "junctura")]
pub struct Event {
    /// "start", "entered", "detected", "halted", "approached", "exited", "withdrawn", "timer", "heard",
    /// "released" or "button".
    #[pyo3(get)]
    kind: &'static str,
    vehicle: Option<engine::Vehicle>,
    pub timer: Option<engine::Timer>,
    /// The crosswalk at which someone has come to wait, if that is what happened.
    #[pyo3(get)]
    crosswalk: Option<usize>,
}

impl Event {
    pub fn of(event: engine::Event<'_>) -> Self {
        let (kind, vehicle, timer) = match event {
            engine::Event::Start => ("start", None, None),
            engine::Event::Entered(vehicle) => ("entered", Some(*vehicle), None),
            engine::Event::Detected(vehicle) => ("detected", Some(*vehicle), None),
            engine::Event::Halted(vehicle) => ("halted", Some(*vehicle), None),
            engine::Event::Approached(vehicle) => ("approached", Some(*vehicle), None),
            engine::Event::Exited(vehicle) => ("exited", Some(*vehicle), None),
            engine::Event::Withdrawn(vehicle) => ("withdrawn", Some(*vehicle), None),
            engine::Event::Heard(vehicle) => ("heard", Some(*vehicle), None),
            engine::Event::Released(vehicle) => ("released", Some(*vehicle), None),
            engine::Event::Timer(timer) => ("timer", None, Some(timer)),
            engine::Event::Button(_) => ("button", None, None),
            _ => ("other", None, None),
        };
        let crosswalk = if let engine::Event::Button(it) = event { Some(it) } else { None };
        Event { kind, vehicle, timer, crosswalk }
    }

    /// The engine's own event, unless it is about a vehicle.
    pub fn without_vehicle(&self) -> Option<engine::Event<'static>> {
        let start = (self.kind == "start").then_some(engine::Event::Start);
        self.timer.map(engine::Event::Timer).or(self.crosswalk.map(engine::Event::Button)).or(start)
    }
}

#[pymethods]
impl Event {
    /// The vehicle that it is about, if any.
    #[getter]
    fn vehicle(&self) -> Option<Vehicle> {
        self.vehicle.map(Vehicle)
    }

    /// The timer that is due, if any.
    #[getter]
    fn timer(&self) -> Option<TimerName> {
        self.timer.map(TimerName::of)
    }

    fn __repr__(&self) -> String {
        let about = self.vehicle.map(|vehicle| format!(", vehicle={}", vehicle.id));
        format!("Event({:?}{})", self.kind, about.unwrap_or_default())
    }
}
