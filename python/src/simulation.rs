//! One run, stepped from Python.

use std::sync::Arc;

use junctura::steering::Tally;
use junctura::{Point, engine};
use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::context::python_model;
use crate::errors::{Fault, index};
use crate::parts::Part;
use crate::view::lend;

/// A run, which stays on the thread that made it.
#[pyclass(unsendable, module = "junctura._native")]
pub struct Simulation {
    run: engine::Simulation,
    junctions: usize,
    tally: Tally,
    fault: Arc<Fault>,
}

impl Simulation {
    pub fn new(run: engine::Simulation, point: &Point, fault: Arc<Fault>) -> Self {
        let mut tally = Tally::default();
        tally.warmup = point.warmup;
        Simulation { junctions: run.junctions(), run, tally, fault }
    }

    fn junction(&self, junction: usize) -> PyResult<usize> {
        index("junction", junction, self.junctions)
    }
}

#[pymethods]
impl Simulation {
    /// Whether the run goes on.
    fn run_until(&mut self, time: f64) -> PyResult<bool> {
        let goes_on = self.run.run_until(time, &mut self.tally);
        self.fault.raise().map(|()| goes_on)
    }

    fn fork(&self) -> PyResult<Simulation> {
        let run = self.run.fork();
        self.fault.raise()?;
        let run =
            run.ok_or_else(|| PyTypeError::new_err("a policy of this run cannot be forked"))?;
        let (tally, fault) = (self.tally.clone(), self.fault.clone());
        Ok(Simulation { run, junctions: self.junctions, tally, fault })
    }

    /// A junction's `junctura.Model`.
    fn model<'py>(&self, py: Python<'py>, junction: usize) -> PyResult<Bound<'py, PyAny>> {
        python_model(py, self.run.view_at(self.junction(junction)?).model())
    }

    /// Returns `decide(view, decisions)` once its decisions are applied. Even if that raises, they
    /// are added to `journal`, as bytes for `redo` or as `None` if they cannot be written down.
    fn decide(
        &mut self,
        junction: usize,
        model: &Bound<'_, PyAny>,
        decide: &Bound<'_, PyAny>,
        journal: &Bound<'_, PyAny>,
    ) -> PyResult<Py<PyAny>> {
        let junction = self.junction(junction)?;
        let (answer, made) = self.run.decide(junction, &mut self.tally, |_, view, decisions| {
            let answer = lend(model, view, decisions, |view, it| decide.call1((view, it)));
            (answer, rmp_serde::to_vec(decisions).ok())
        });
        if made != rmp_serde::to_vec(&engine::Decisions::default()).ok() {
            journal.call_method1("append", ((junction, made),))?;
        }
        self.fault.raise()?;
        answer.map(Bound::unbind)
    }

    /// Makes the decisions that `decide` wrote down.
    fn redo(&mut self, junction: usize, made: &[u8]) -> PyResult<()> {
        let made =
            rmp_serde::from_slice(made).map_err(|it| PyValueError::new_err(it.to_string()))?;
        self.run.decide(self.junction(junction)?, &mut self.tally, |_, _, it| *it = made);
        self.fault.raise()
    }

    /// A junction's policy, if it is a Python object.
    fn policy(&mut self, py: Python<'_>, junction: usize) -> PyResult<Option<Py<PyAny>>> {
        let junction = self.junction(junction)?;
        let object = self.run.decide(junction, &mut self.tally, |policy, _, _| {
            Some(policy.as_any()?.downcast_mut::<Part>()?.object.clone_ref(py))
        });
        self.fault.raise().map(|()| object)
    }

    fn now(&self) -> f64 {
        self.run.view().now()
    }

    fn tally(&self) -> (u64, f64, Vec<String>) {
        totals(&self.tally)
    }
}

/// The measured vehicles, the sum of their delays, and the violations.
pub fn totals(tally: &Tally) -> (u64, f64, Vec<String>) {
    (tally.measured, tally.delay, tally.violations.iter().map(ToString::to_string).collect())
}

/// The totals of a run that has ended.
pub fn final_totals<'py>(py: Python<'py>, tally: &Tally) -> PyResult<Bound<'py, PyDict>> {
    let totals = PyDict::new(py);
    totals.set_item("measured", tally.measured)?;
    totals.set_item("mean_delay", tally.mean_delay())?;
    totals.set_item("violations", tally.violations.len())?;
    totals.set_item("unfinished", tally.unfinished)?;
    totals.set_item("mean_delay_all", tally.mean_delay_all())?;
    totals.set_item("gridlock", tally.gridlock_time.is_some())?;
    totals.set_item("stalled", tally.has_stalled())?;
    Ok(totals)
}
