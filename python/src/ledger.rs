//! Exact bookings of the intersection.

use pyo3::prelude::*;

use crate::context::Context;
use crate::decisions::Decisions;
use crate::errors::{from_option_error, index};
use crate::vehicle::Vehicle;
use crate::view::View;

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
