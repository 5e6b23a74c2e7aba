//! The registry with Python's parts in it, and the commands that use it.

use std::ffi::OsString;
use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::sync::Arc;

use junctura::analysis::Estimate;
use junctura::steering::scores::score;
use junctura::{Batch, Experiment, Registry, Run, cli};
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::environment::Environment;
use crate::episodes::Episode;
use crate::errors::{Fault, failure, index, raised};
use crate::parts::Part;
use crate::reading::Reading;
use crate::simulation::{Simulation, final_totals};
use crate::source::Source;

/// Runs the command line, and returns its exit status.
#[pyfunction]
pub fn main(py: Python<'_>, arguments: Vec<OsString>) -> u8 {
    py.allow_threads(|| cli::main_with(arguments, &Registry::builtin()))
}

/// Half the width of the 95% interval on a mean; `None` if the values cannot give one.
#[pyfunction]
pub fn margin(values: Vec<f64>) -> Option<f64> {
    Estimate::of(&values)?.margin
}

/// A part's kind, the JSON Schema of its options, and what builds it.
type Kind = (String, String, Py<PyAny>);

/// The built-in registry with Python's parts added. It serves one call, or one simulation.
#[pyclass(frozen, module = "junctura._native")]
pub struct Host {
    registry: Registry,
    fault: Arc<Fault>,
}

impl Host {
    /// An exception in a part is the cause of whatever else went wrong.
    fn unless_raised<T>(&self, done: PyResult<T>) -> PyResult<T> {
        self.fault.raise().and(done)
    }
}

#[pymethods]
impl Host {
    #[new]
    fn new(
        policies: Vec<Kind>,
        clusterers: Vec<Kind>,
        schedulers: Vec<Kind>,
        agents: Vec<(String, Py<PyAny>)>,
    ) -> PyResult<Self> {
        let (mut registry, fault) = (Registry::builtin(), Arc::<Fault>::default());
        let parse = |schema: &str| {
            serde_json::from_str(schema).map_err(|error| raised("ScenarioError", error))
        };
        let builder = |build: Py<PyAny>| {
            let fault = fault.clone();
            move |options: toml::Table, context: &junctura::Context<'_>| {
                Part::new(&build, &fault, &options, context)
            }
        };
        for (name, schema, build) in policies {
            registry = registry.with_untyped_policy(&name, parse(&schema)?, builder(build));
        }
        for (name, schema, build) in clusterers {
            registry = registry.with_untyped_clusterer(&name, parse(&schema)?, builder(build));
        }
        for (name, schema, build) in schedulers {
            registry = registry.with_untyped_scheduler(&name, parse(&schema)?, builder(build));
        }
        for (name, choose) in agents {
            let (choose, fault) = (Arc::new(choose), fault.clone());
            registry = registry.with_agent(&name, move |signal, reading| {
                let chosen = fault.guard(|py| {
                    let phase = choose.bind(py).call1((signal, Reading(reading.clone())))?;
                    index("phase", phase.extract()?, reading.phases)
                });
                chosen.unwrap_or(reading.phase)
            });
        }
        Ok(Host { registry, fault })
    }

    /// A command's exit status, output, remarks and error.
    fn command(
        &self,
        py: Python<'_>,
        arguments: Vec<OsString>,
    ) -> PyResult<(u8, String, Vec<String>, String)> {
        let done = py.allow_threads(|| cli::capture(arguments, &self.registry));
        self.unless_raised(Ok((done.status, done.output, done.remarks, done.error)))
    }

    /// Does the runs that `folder` lacks, and returns the scenario's warnings.
    fn run(
        &self,
        source: &Source,
        folder: PathBuf,
        only: Vec<String>,
        jobs: Option<NonZeroUsize>,
        trajectories: bool,
        overwrite: bool,
    ) -> PyResult<Vec<String>> {
        let mut batch = Batch::default();
        (batch.jobs, batch.trajectories, batch.overwrite) = (jobs, trajectories, overwrite);
        let run = || {
            let experiment = Experiment::new(source.load()?, &self.registry).only(&only);
            let experiment = experiment.map_err(|cause| raised("ScenarioError", cause))?;
            let mut warnings = std::collections::BTreeSet::new();
            let inspect = |point: &junctura::Point| warnings.extend(point.warnings.clone());
            batch.run(&experiment, &folder, &self.fault.progress, inspect).map_err(failure)?;
            Ok(Vec::from_iter(warnings))
        };
        self.unless_raised(Python::with_gil(|py| py.allow_threads(run)))
    }

    /// How many runs are done, counting parts, and how many there are to do.
    fn progress(&self) -> (f64, usize) {
        (self.fault.progress.done(), self.fault.progress.runs())
    }

    /// Has `run` return soon, with the finished runs stored.
    fn stop(&self) {
        self.fault.progress.stop();
    }

    /// Stores an episode as the one run of `source`.
    fn record(
        &self,
        source: &Source,
        folder: PathBuf,
        overwrite: bool,
        environment: &Environment,
        episode: &Episode,
    ) -> PyResult<()> {
        let mut batch = Batch::default();
        (batch.trajectories, batch.overwrite) = (true, overwrite);
        let record = || {
            let (experiment, episode) =
                (Experiment::new(source.load()?, &self.registry), episode.locked());
            let assumption = format!(
                "this is an episode of an environment, whose greens were chosen from outside \
                 until {:.0} s",
                episode.time()
            );
            batch
                .record(&experiment, &folder, &assumption, |sink| {
                    environment.0.replay(&episode, sink)
                })
                .map_err(failure)
        };
        self.unless_raised(Python::with_gil(|py| py.allow_threads(record)))
    }

    /// The totals of one run of a policy on a network, with the papers' measures up to `horizon`.
    fn score<'py>(
        &self,
        py: Python<'py>,
        source: &Source,
        policy: &str,
        replication: u64,
        horizon: f64,
    ) -> PyResult<Bound<'py, PyDict>> {
        let simulate = || {
            let experiment = Experiment::new(source.load()?, &self.registry).only(&[policy]);
            let experiment = experiment.map_err(|cause| raised("ScenarioError", cause))?;
            let run = Run { replication, ..experiment.runs().next().unwrap_or_default() };
            let point = experiment.scenario().point(run.point).map_err(failure)?;
            let run = experiment.simulation_at(&point, run).map_err(failure)?;
            let unfit = "a benchmark needs a [network], and policies that can be forked";
            score(run, &point.model, point.warmup, horizon)
                .ok_or_else(|| raised("ScenarioError", unfit))
        };
        let scores = self.unless_raised(py.allow_threads(simulate))?;
        let totals = final_totals(py, &scores.tally)?;
        totals.set_item("resco_delay", scores.resco_delay)?;
        totals.set_item("resco_trip_time", scores.resco_trip_time)?;
        totals.set_item("cityflow_travel_time", scores.cityflow_travel_time)?;
        Ok(totals)
    }

    /// One run at time 0, with its junctions' names; by default under the first policy.
    fn simulation(
        &self,
        source: &Source,
        policy: Option<String>,
        point: u64,
        replication: u64,
    ) -> PyResult<(Simulation, Vec<String>)> {
        let experiment = Experiment::new(source.load()?, &self.registry).only(policy.as_slice());
        let experiment = experiment.map_err(|cause| raised("ScenarioError", cause))?;
        index("sweep point", point as usize, experiment.scenario().points() as usize)?;
        let run = Run { point, replication, ..experiment.runs().next().unwrap_or_default() };
        let point = experiment.scenario().point(point).map_err(failure)?;
        let run = self.unless_raised(experiment.simulation_at(&point, run).map_err(failure))?;
        let junctions = point.model.network.iter().flat_map(|network| &network.junctions);
        let names = junctions.map(|junction| junction.name.clone()).collect();
        Ok((Simulation::new(run, &point, self.fault.clone()), names))
    }
}
