//! Environments and their episodes. Observations cross as the bytes of 32-bit floats.

use std::sync::{Mutex, MutexGuard};

use junctura::engine::Occupancy;
use junctura::steering::{self, Settings, StepError};
use pyo3::exceptions::{PyOSError, PyRuntimeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::PyByteArray;
use rayon::prelude::*;

use crate::errors::{failure, lock, raised};
use crate::simulation::totals;
use crate::source::Source;

/// A signal's name, the movements of its phases, and its lanes.
type Signal = (String, Vec<Vec<String>>, Vec<String>);

/// Makes the episodes of a scenario.
#[pyclass(frozen, module = "junctura._native")]
pub struct Environment(pub steering::Environment);

#[pymethods]
impl Environment {
    #[new]
    fn new(
        source: &Source,
        interval: f64,
        min_green: Option<f64>,
        yellow: Option<f64>,
        max_red: Option<f64>,
        reward: String,
        policy: Option<String>,
    ) -> PyResult<Self> {
        let mut settings = Settings::default();
        (settings.interval, settings.min_green, settings.yellow) = (interval, min_green, yellow);
        (settings.max_red, settings.policy) = (max_red, policy);
        settings.reward = serde_json::from_value(reward.into())
            .map_err(|error| raised("ScenarioError", format!("`reward`: {error}")))?;
        let make = || steering::Environment::new(source.load()?, &settings).map_err(failure);
        Python::with_gil(|py| py.allow_threads(make)).map(Environment)
    }

    fn signals(&self) -> Vec<Signal> {
        let signals = self.0.signals().iter().cloned();
        signals.map(|signal| (signal.name, signal.phases, signal.lanes)).collect()
    }

    /// The options, as TOML, of the policy that puts an agent in charge of the signals.
    fn policy(&self) -> String {
        self.0.policy().to_string()
    }

    fn assigns_routes(&self) -> bool {
        self.0.point().assigns_routes()
    }

    fn warnings(&self) -> Vec<String> {
        self.0.point().warnings.clone()
    }

    fn episode(&self, seed: u64) -> Episode {
        Episode(self.0.episode(seed).into())
    }
}

/// A run whose signals are steered.
#[pyclass(frozen, module = "junctura._native")]
pub struct Episode(Mutex<steering::Episode>);

impl Episode {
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

fn bytes_of(readings: &[steering::Reading]) -> Vec<u8> {
    let count: usize = readings.iter().map(|it| it.phases + 1 + 2 * it.lanes.len()).sum();
    let mut bytes = Vec::with_capacity(count * size_of::<f32>());
    let values = readings.iter().flat_map(steering::Reading::observation);
    values.for_each(|value| bytes.extend(value.to_ne_bytes()));
    bytes
}

/// The observations, the rewards, the time, and whether the episode is over.
type Stepped<Bytes> = (Bytes, Vec<f64>, f64, bool);

fn stepped(episode: &steering::Episode) -> Stepped<Vec<u8>> {
    (bytes_of(episode.readings()), episode.rewards().into(), episode.time(), episode.is_over())
}

#[pymethods]
impl Episode {
    fn step<'py>(
        &self,
        py: Python<'py>,
        actions: Vec<usize>,
    ) -> PyResult<Stepped<Bound<'py, PyByteArray>>> {
        let step = || {
            let mut episode = self.locked();
            episode.step(&actions).map(|()| stepped(&episode))
        };
        let (bytes, rewards, time, is_over) = py.allow_threads(step).map_err(refusal)?;
        Ok((PyByteArray::new(py, &bytes), rewards, time, is_over))
    }

    fn observations<'py>(&self, py: Python<'py>) -> Bound<'py, PyByteArray> {
        let bytes = bytes_of(self.locked().readings());
        PyByteArray::new(py, &bytes)
    }

    fn readings(&self) -> Vec<Reading> {
        self.locked().readings().iter().cloned().map(Reading).collect()
    }

    fn fork(&self) -> Episode {
        Episode(self.locked().fork().into())
    }

    /// The seed and the actions, which repeat it.
    fn history(&self) -> (u64, Vec<usize>) {
        let episode = self.locked();
        (episode.seed(), episode.actions().into())
    }

    fn tally(&self) -> (u64, f64, Vec<String>) {
        totals(self.locked().tally())
    }
}

/// Threads that step episodes side by side.
#[pyclass(frozen, module = "junctura._native")]
pub struct Pool(rayon::ThreadPool);

#[pymethods]
impl Pool {
    #[new]
    fn new(threads: usize) -> PyResult<Self> {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build();
        pool.map(Pool).map_err(|error| PyOSError::new_err(error.to_string()))
    }

    /// Steps each episode that has an action, or none if an action is wrong. It returns the
    /// observations, and each episode's reward and whether it is over.
    fn step<'py>(
        &self,
        py: Python<'py>,
        episodes: Vec<Py<Episode>>,
        actions: Vec<Option<usize>>,
    ) -> PyResult<(Bound<'py, PyByteArray>, Vec<f64>, Vec<bool>)> {
        let work: Vec<_> = episodes.iter().map(Py::get).zip(actions).collect();
        for (episode, action) in &work {
            action.map_or(Ok(()), |action| episode.locked().check(&[action])).map_err(refusal)?;
        }
        let step = |(episode, action): &(&Episode, Option<usize>)| {
            let mut episode = episode.locked();
            action.map_or(Ok(()), |action| episode.step(&[action])).map(|()| stepped(&episode))
        };
        let all: Result<Vec<_>, _> = py.allow_threads(|| match self.0.current_num_threads() {
            1 => work.iter().map(step).collect(),
            _ => self.0.install(|| work.par_iter().map(step).collect()),
        });
        let all = all.map_err(refusal)?;
        let bytes = all.iter().map(|it| it.0.as_slice()).collect::<Vec<_>>().concat();
        let (rewards, ends) = all.iter().map(|it| (it.1[0], it.3)).unzip();
        Ok((PyByteArray::new(py, &bytes), rewards, ends))
    }
}

/// One signal and its lanes at one instant, for observations and rewards of your own.
///
/// Each list has a value for each inbound lane, over the vehicles between its start and its line.
#[pyclass(frozen, module = "junctura")]
pub struct Reading(pub steering::Reading);

impl Reading {
    fn each<T>(&self, of: impl Fn(&Occupancy) -> T) -> Vec<T> {
        self.0.lanes.iter().map(of).collect()
    }
}

#[pymethods]
impl Reading {
    /// The simulated time.
    #[getter]
    fn time(&self) -> f64 {
        self.0.time
    }

    /// The phase that is green, or that the lights are changing to.
    #[getter]
    fn phase(&self) -> usize {
        self.0.phase
    }

    /// How many phases there are.
    #[getter]
    fn phases(&self) -> usize {
        self.0.phases
    }

    /// How long that phase has been green.
    #[getter]
    fn green_time(&self) -> f64 {
        self.0.green_time
    }

    /// Whether it has had its minimum green.
    #[getter]
    fn may_change(&self) -> bool {
        self.0.may_change
    }

    /// How many vehicles are in the lanes that the junction leads into.
    #[getter]
    fn vehicles_beyond(&self) -> usize {
        self.0.vehicles_beyond
    }

    /// The lanes' lengths.
    #[getter]
    fn lengths(&self) -> Vec<f64> {
        self.each(|lane| lane.length)
    }

    /// How many vehicles there are.
    #[getter]
    fn vehicles(&self) -> Vec<usize> {
        self.each(|lane| lane.vehicles)
    }

    /// How many are at or below 0.1 m/s.
    #[getter]
    fn standing(&self) -> Vec<usize> {
        self.each(|lane| lane.standing)
    }

    /// The sum of their times at or below that speed, since the junction before.
    #[getter]
    fn waiting_time(&self) -> Vec<f64> {
        self.each(|lane| lane.waiting_time)
    }

    /// The sum of their speeds, each as a share of its limit.
    #[getter]
    fn relative_speed(&self) -> Vec<f64> {
        self.each(|lane| lane.relative_speed)
    }

    /// How many more are waiting outside for room.
    #[getter]
    fn outside(&self) -> Vec<usize> {
        self.each(|lane| lane.outside)
    }

    /// The default observation.
    fn observation(&self) -> Vec<f32> {
        self.0.observation().collect()
    }
}
