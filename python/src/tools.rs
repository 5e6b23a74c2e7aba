//! The building blocks of the built-in policies: bookings, and lights that change safely.

use pyo3::prelude::*;

use crate::decisions::Decisions;
use crate::errors::{from_option_error, index, raised};
use crate::parts::Context;
use crate::view::{Event, Vehicle, View};

/// A trajectory that fits after every booking made so far.
#[pyclass(frozen, module = "junctura")]
pub struct Booking(junctura::Booking);

#[pymethods]
impl Booking {
    /// When the vehicle crosses the line.
    #[getter]
    fn approach_time(&self) -> f64 {
        self.0.approach_time
    }

    /// When it exits.
    #[getter]
    fn exit_time(&self) -> f64 {
        self.0.exit_time
    }

    fn __deepcopy__(&self, _memo: Py<PyAny>) -> Self {
        Booking(self.0.clone())
    }
}

/// When each movement may next enter the intersection. Bookings are final and only ever go last.
#[pyclass(module = "junctura")]
pub struct Ledger {
    ledger: junctura::Ledger,
    movements: usize,
}

#[pymethods]
impl Ledger {
    #[new]
    fn new(py: Python<'_>, context: &Context) -> PyResult<Self> {
        context.rust_model.require_automated().map_err(|error| from_option_error(py, error))?;
        let layout = &context.rust_model.layout;
        Ok(Ledger { ledger: junctura::Ledger::new(layout), movements: layout.movements().len() })
    }

    /// When every booked vehicle that conflicts with a movement will have exited.
    fn free_from(&self, movement: usize) -> PyResult<f64> {
        Ok(self.ledger.free_from(index("movement", movement, self.movements)?))
    }

    /// Plans the earliest crossing; `None` if a vehicle ahead has no booking.
    fn quote(&self, vehicle: &Vehicle, view: &View) -> PyResult<Option<Booking>> {
        index("movement", vehicle.0.movement, self.movements)?;
        view.with(|view| Ok(self.ledger.quote(&vehicle.0, view).map(Booking)))
    }

    /// Makes the booking, sends the vehicle on its plan, and has the audit hold it to the window.
    fn confirm(
        &mut self,
        vehicle: &Vehicle,
        booking: &Booking,
        view: &View,
        decisions: &Decisions,
    ) -> PyResult<()> {
        index("movement", vehicle.0.movement, self.movements)?;
        let booking = booking.0.clone();
        view.with(|view| decisions.with(|it| self.ledger.confirm(&vehicle.0, booking, view, it)))
    }

    fn __deepcopy__(&self, _memo: Py<PyAny>) -> Self {
        Ledger { ledger: self.ledger.clone(), movements: self.movements }
    }
}

/// Turns "go to this phase" into yellow, all-red and green. `Context.sequencer` makes one.
///
/// The "signal" timer is the policy's during green, and the sequencer's otherwise.
#[pyclass(module = "junctura")]
pub struct Sequencer(junctura_signal::Sequencer);

impl Sequencer {
    pub fn new(py: Python<'_>, context: &Context, options: &str) -> PyResult<Self> {
        let options = options.parse().map_err(|error| raised("ScenarioError", error))?;
        let made = junctura::steering::sequencer(&context.rust_model.layout, options);
        made.map(Sequencer).map_err(|error| from_option_error(py, error))
    }
}

#[pymethods]
impl Sequencer {
    /// The movements of each phase.
    #[getter]
    fn phases(&self) -> Vec<Vec<usize>> {
        self.0.phases().sets().iter().map(|set| set.iter().collect()).collect()
    }

    /// The phase that is green, or has just ended.
    #[getter]
    fn phase(&self) -> usize {
        self.0.phase()
    }

    /// Whether that phase is green.
    #[getter]
    fn is_green(&self) -> bool {
        self.0.is_green()
    }

    /// When the current green, yellow or all-red began.
    #[getter]
    fn since(&self) -> f64 {
        self.0.since()
    }

    /// Must be given every event. It says whether a green has just begun.
    fn on_event(&mut self, event: &Event, view: &View, decisions: &Decisions) -> PyResult<bool> {
        let Some(event) = event.of_the_clock() else { return Ok(false) };
        view.with(|view| decisions.with(|it| self.0.on_event(event, view, it)))
    }

    /// Ends the green, unless it is this phase's, and says whether the next has begun at once.
    fn change_to(&mut self, phase: usize, view: &View, decisions: &Decisions) -> PyResult<bool> {
        index("phase", phase, self.0.phases().sets().len())?;
        view.with(|view| decisions.with(|it| self.0.change_to(phase, view, it)))
    }

    fn __deepcopy__(&self, _memo: Py<PyAny>) -> Self {
        Sequencer(self.0.clone())
    }
}
