//! A scenario that is ready for episodes.

use junctura::steering::scene::{Scenery, Stroke};
use junctura::steering::{self, Settings};
use pyo3::prelude::*;
use serde_json::json;

use crate::arrays::{Array, floats};
use crate::episodes::Episode;
use crate::errors::{failure, raised};
use crate::source::Source;

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
struct Given {
    interval: f64,
    min_green: Option<f64>,
    yellow: Option<f64>,
    all_red: Option<f64>,
    max_red: Option<f64>,
    reach: Option<f64>,
    reward: String,
    policy: Option<String>,
    observed: Vec<(String, Vec<usize>)>,
    stages: Vec<(String, Vec<usize>)>,
    system_info: bool,
}

impl Given {
    fn settings(self) -> PyResult<Settings> {
        let mut it = Settings::default();
        (it.interval, it.min_green, it.max_red) = (self.interval, self.min_green, self.max_red);
        (it.yellow, it.all_red, it.reach) = (self.yellow, self.all_red, self.reach);
        (it.policy, it.observed, it.watches_system) =
            (self.policy, self.observed, self.system_info);
        it.stages = self.stages;
        it.reward = serde_json::from_value(self.reward.into())
            .map_err(|error| raised("ScenarioError", format!("`reward`: {error}")))?;
        Ok(it)
    }
}

/// Makes the episodes of a scenario.
#[pyclass(frozen, module = "junctura._native")]
pub struct Environment(pub steering::Environment, Scenery);

fn strokes(py: Python<'_>, strokes: impl IntoIterator<Item = Stroke>) -> Array<'_> {
    floats(py, strokes.into_iter().flatten().flatten())?.call_method1("reshape", (-1, 2, 2))
}

#[pymethods]
impl Environment {
    #[new]
    fn new(py: Python<'_>, source: &Source, settings: Given) -> PyResult<Self> {
        let settings = settings.settings()?;
        let make = || steering::Environment::new(source.load()?, &settings).map_err(failure);
        let environment = py.allow_threads(make)?;
        let scenery = Scenery::new(&environment.point().model);
        Ok(Environment(environment, scenery))
    }

    /// As JSON.
    fn signals(&self) -> String {
        let described = self.0.signals().iter().map(|it| {
            json!({
                "name": it.name, "phases": it.phases, "lanes": it.lanes, "lane_ids": it.lane_ids,
                "outbound_ids": it.outbound_ids, "movements": it.movements, "greens": it.greens,
                "crosswalks": it.crosswalks, "downstream": it.downstream,
                "position": self.1.position(it.junction),
            })
        });
        serde_json::Value::from_iter(described).to_string()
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
        Episode::new(self.0.episode(seed))
    }

    /// The strokes of the roads, and of the crosswalks.
    fn scenery<'py>(&self, py: Python<'py>) -> PyResult<[Bound<'py, PyAny>; 2]> {
        Ok([strokes(py, self.1.roads())?, strokes(py, self.1.crosswalks())?])
    }

    /// The strokes of the red, yellow and green lights and of the vehicles, and the speeds of those.
    fn scene<'py>(&self, py: Python<'py>, episode: &Episode) -> PyResult<[Bound<'py, PyAny>; 5]> {
        let scene = self.1.scene(&episode.locked());
        let [red, yellow, green] = scene.lights.map(|lights| strokes(py, lights));
        let (bodies, speeds): (Vec<_>, Vec<_>) = scene.vehicles.into_iter().unzip();
        Ok([red?, yellow?, green?, strokes(py, bodies)?, floats(py, speeds)?])
    }
}
