//! Episodes, alone and side by side. Observations cross as the bytes of 32-bit floats.

use std::sync::{Mutex, MutexGuard};

use junctura::steering::{self, Override, StepError};
use pyo3::exceptions::{PyOSError, PyRuntimeError, PyValueError};
use pyo3::intern;
use pyo3::prelude::*;
use pyo3::types::{PyByteArray, PyDict, PyString};
use rayon::prelude::*;

use crate::arrays::{floats, integers};
use crate::errors::lock;
use crate::reading::Reading;
use crate::simulation::{final_totals, totals};

/// A run whose signals are steered.
#[pyclass(frozen, module = "junctura._native")]
pub struct Episode(Mutex<steering::Episode>);

impl Episode {
    pub fn new(episode: steering::Episode) -> Self {
        Episode(episode.into())
    }

    /// Nothing that holds this lock needs the interpreter, so waiting for it cannot deadlock.
    pub fn locked(&self) -> MutexGuard<'_, steering::Episode> {
        lock(&self.0)
    }
}

fn refusal(error: StepError) -> PyErr {
    match error {
        StepError::Over => PyRuntimeError::new_err("the episode is over; call reset()"),
        error => PyValueError::new_err(error.to_string()),
    }
}

/// What Python is told of an episode after each step.
struct Stepped {
    observations: Vec<u8>,
    signals: Vec<Outcome>,
    time: f64,
    is_over: bool,
}

struct Outcome {
    reward: f64,
    phase: usize,
    reason: Option<Override>,
    /// The only phase that it will take next, or else the number of phases.
    mask: usize,
}

impl Stepped {
    fn of(episode: &steering::Episode) -> Self {
        let readings = episode.readings();
        let count: usize = readings.iter().map(|it| it.phases + 1 + 2 * it.lanes.len()).sum();
        let mut observations = Vec::with_capacity(count * size_of::<f32>());
        let values = readings.iter().flat_map(steering::Reading::observation);
        values.for_each(|value| observations.extend_from_slice(&value.to_ne_bytes()));
        let signals = readings.iter().enumerate().map(|(signal, reading)| Outcome {
            reward: episode.rewards()[signal],
            phase: reading.phase,
            reason: episode.applied().get(signal).and_then(|&(_, reason)| reason),
            mask: reading.forced.map_or(reading.phases, |(phase, _)| phase),
        });
        let (time, is_over) = (episode.time(), episode.is_over());
        Stepped { observations, signals: signals.collect(), time, is_over }
    }
}

/// The observations, the rewards, whether the episode is over, and the infos.
type Step<'py> = (Bound<'py, PyByteArray>, Vec<f64>, bool, Vec<Bound<'py, PyDict>>);

#[pymethods]
impl Episode {
    /// `masks` has for each signal a mask for each phase that may be forced, and then the open one.
    fn step<'py>(
        &self,
        py: Python<'py>,
        actions: Vec<usize>,
        masks: &Bound<'py, PyAny>,
    ) -> PyResult<Step<'py>> {
        let step = || {
            let mut episode = self.locked();
            episode.step(&actions).map(|()| Stepped::of(&episode))
        };
        let stepped = py.allow_threads(step).map_err(refusal)?;
        let time = stepped.time.into_pyobject(py)?;
        let info = |(signal, outcome): (usize, &Outcome)| {
            let (info, mask) = (PyDict::new(py), masks.get_item(signal)?.get_item(outcome.mask)?);
            let reason = outcome.reason.map(|it| PyString::new(py, it.name()));
            info.set_item(intern!(py, "time"), &time)?;
            info.set_item(intern!(py, "applied_action"), outcome.phase)?;
            info.set_item(intern!(py, "override"), reason)?;
            info.set_item(intern!(py, "action_mask"), mask.call_method0(intern!(py, "copy"))?)?;
            Ok(info)
        };
        let infos = stepped.signals.iter().enumerate().map(info).collect::<PyResult<_>>()?;
        let rewards = stepped.signals.iter().map(|it| it.reward).collect();
        Ok((PyByteArray::new(py, &stepped.observations), rewards, stepped.is_over, infos))
    }

    fn observations<'py>(&self, py: Python<'py>) -> Bound<'py, PyByteArray> {
        let bytes = Stepped::of(&self.locked()).observations;
        PyByteArray::new(py, &bytes)
    }

    /// For each signal, the only phase that it will take next, or else its number of phases.
    fn masks(&self) -> Vec<usize> {
        Stepped::of(&self.locked()).signals.iter().map(|it| it.mask).collect()
    }

    fn readings(&self) -> Vec<Reading> {
        let mut episode = self.locked();
        episode.survey();
        episode.readings().iter().cloned().map(Reading).collect()
    }

    /// The vehicles on the road, those that stand, their waiting, their speeds, and those gone.
    fn system(&self) -> Option<(usize, usize, f64, f64, u64)> {
        let system = self.locked().system();
        system.map(|it| (it.running, it.stopped, it.waiting_time, it.speed, it.exited))
    }

    fn fork(&self) -> Episode {
        Episode::new(self.locked().fork())
    }

    /// The seed and the actions, which repeat it.
    fn history(&self) -> (u64, Vec<usize>) {
        let episode = self.locked();
        (episode.seed(), episode.actions().into())
    }

    fn tally(&self) -> (u64, f64, Vec<String>) {
        totals(self.locked().tally())
    }

    /// What the last `info` has.
    fn totals<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyDict>> {
        let tally = self.locked().final_tally();
        final_totals(py, &tally)
    }
}

/// Threads that step episodes side by side.
#[pyclass(frozen, module = "junctura._native")]
pub struct Pool(rayon::ThreadPool);

/// The observations; arrays of the rewards, phases and masks; the overrides; and which are over.
type Steps<'py> =
    (Bound<'py, PyByteArray>, [Bound<'py, PyAny>; 3], Vec<Option<&'static str>>, Vec<bool>);

#[pymethods]
impl Pool {
    #[new]
    fn new(threads: usize) -> PyResult<Self> {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build();
        pool.map(Pool).map_err(|error| PyOSError::new_err(error.to_string()))
    }

    /// Steps each episode that has actions, or none if an action is wrong.
    fn step<'py>(
        &self,
        py: Python<'py>,
        episodes: Vec<Py<Episode>>,
        actions: Vec<Option<Vec<usize>>>,
    ) -> PyResult<Steps<'py>> {
        let work: Vec<_> = episodes.iter().map(Py::get).zip(actions).collect();
        for (episode, actions) in &work {
            actions.as_ref().map_or(Ok(()), |it| episode.locked().check(it)).map_err(refusal)?;
        }
        let step = |(episode, actions): &(&Episode, Option<Vec<usize>>)| {
            let mut episode = episode.locked();
            actions.as_ref().map_or(Ok(()), |it| episode.step(it)).map(|()| Stepped::of(&episode))
        };
        let all: Result<Vec<_>, _> = py.allow_threads(|| match self.0.current_num_threads() {
            1 => work.iter().map(step).collect(),
            _ => self.0.install(|| work.par_iter().map(step).collect()),
        });
        let all = all.map_err(refusal)?;
        let bytes = all.iter().map(|it| it.observations.as_slice()).collect::<Vec<_>>().concat();
        let signals = || all.iter().flat_map(|it| &it.signals);
        let arrays = [
            floats(py, signals().map(|it| it.reward))?,
            integers(py, signals().map(|it| it.phase as i64))?,
            integers(py, signals().map(|it| it.mask as i64))?,
        ];
        let reasons = signals().map(|it| it.reason.map(Override::name)).collect();
        let ends = all.iter().map(|it| it.is_over).collect();
        Ok((PyByteArray::new(py, &bytes), arrays, reasons, ends))
    }
}
