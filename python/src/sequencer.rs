//! Lights that change safely.

use junctura::engine::Layout;
use junctura::steering;
use pyo3::prelude::*;

use crate::decisions::Decisions;
use crate::errors::{from_option_error, index};
use crate::view::{Event, View};

/// Turns "go to this phase" into yellow, all-red and green. `Context.sequencer` makes one.
///
/// The "signal" timer is the policy's during green, and the sequencer's otherwise.
#[pyclass(module = "junctura")]
pub struct Sequencer(steering::Sequencer);

impl Sequencer {
    pub fn new(py: Python<'_>, layout: &Layout, options: toml::Table) -> PyResult<Self> {
        let made = steering::sequencer(layout, options);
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

    /// Whether people at a crosswalk are given a walk in a phase.
    fn walks_in(&self, phase: usize, crosswalk: usize) -> bool {
        self.0.walks_in(phase, crosswalk)
    }

    /// Must be given every event. It says whether a green has just begun.
    fn on_event(&mut self, event: &Event, view: &View, decisions: &Decisions) -> PyResult<bool> {
        let Some(event) = event.without_vehicle() else { return Ok(false) };
        view.with(|view| decisions.with(|it| self.0.on_event(event, view, it)))
    }

    /// Ends the green once any walk is over, unless it is this phase's, and says whether the next
    /// has begun at once.
    fn change_to(&mut self, phase: usize, view: &View, decisions: &Decisions) -> PyResult<bool> {
        index("phase", phase, self.0.phases().sets().len())?;
        view.with(|view| decisions.with(|it| self.0.change_to(phase, view, it)))
    }

    fn __deepcopy__(&self, _memo: Py<PyAny>) -> Self {
        Sequencer(self.0.clone())
    }
}
