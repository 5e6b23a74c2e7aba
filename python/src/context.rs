//! What a policy is built for.

use junctura::engine::{self, Model};
use pyo3::prelude::*;
use pyo3::types::PyDict;
use serde_json::json;

use crate::errors::raised;
use crate::sequencer::Sequencer;

/// A junction's model as a `junctura.Model`.
pub fn python_model<'py>(py: Python<'py>, model: &Model) -> PyResult<Bound<'py, PyAny>> {
    let layout = &model.layout;
    let movement = |(index, it): (usize, &engine::Movement)| {
        json!({
            "name": layout.movement_name(index), "lane": it.lane, "turn": it.turn.name(),
            "length": it.length, "speed_limit": it.speed_limit,
            "conflicts": Vec::from_iter(layout.conflicts(index).iter()),
        })
    };
    let lane = |it: &engine::Lane| {
        json!({
            "branch": it.branch.name(), "rank": it.rank, "length": it.length(),
            "speed_limit": it.speed_limit, "zones": [it.zones.staging, it.zones.mid, it.zones.exit],
        })
    };
    let crosswalk = |(index, it): (usize, &engine::Crosswalk)| {
        json!({
            "name": it.name, "length": it.length, "least_speed": it.least_speed,
            "movements": Vec::from_iter(layout.movements_over(index).iter()),
        })
    };
    let described = json!({
        "lanes": Vec::from_iter(layout.lanes().iter().map(lane)),
        "movements": Vec::from_iter(layout.movements().iter().enumerate().map(movement)),
        "crosswalks": Vec::from_iter(layout.crosswalks().iter().enumerate().map(crosswalk)),
        "classes": model.classes,
        "time_weight": model.time_weight,
    });
    py.import("junctura._model")?.call_method1("read_model", (described.to_string(),))
}

/// What a policy, or a part of one, is built for. In a network, it is one junction's.
#[pyclass(frozen, module = "junctura")]
pub struct Context {
    pub rust_model: Model,
    /// The road, the classes and the constants.
    #[pyo3(get)]
    pub model: Py<PyAny>,
    /// For any random draws; it differs by replication and by junction.
    #[pyo3(get)]
    seed: u64,
    /// The mean vehicles a second of each movement; `None` under the paper's generator.
    #[pyo3(get)]
    flows: Option<Vec<f64>>,
    /// The options that `sequencer` starts from.
    lights: toml::Table,
}

impl Context {
    pub fn of(
        py: Python<'_>,
        context: &junctura::Context<'_>,
        lights: toml::Table,
    ) -> PyResult<Self> {
        Ok(Context {
            lights,
            rust_model: context.model.clone(),
            model: python_model(py, context.model)?.unbind(),
            seed: context.seed,
            flows: context.traffic.flows.clone(),
        })
    }
}

#[pymethods]
impl Context {
    /// The intersection.
    #[getter]
    fn layout(&self, py: Python<'_>) -> PyResult<Py<PyAny>> {
        self.model.getattr(py, "layout")
    }

    /// Lights with the options that the built-in signals share, such as `phases` and `yellow`.
    /// Under a policy with `phases_from`, those that are not given are the site's own.
    #[pyo3(signature = (**options))]
    fn sequencer(&self, py: Python<'_>, options: Option<Bound<'_, PyDict>>) -> PyResult<Sequencer> {
        let options = options.unwrap_or_else(|| PyDict::new(py));
        let text = py.import("junctura._toml")?.call_method1("document", (options,))?;
        let given = text.extract::<String>()?.parse::<toml::Table>();
        let mut options = self.lights.clone();
        options.extend(given.map_err(|error| raised("ScenarioError", error))?);
        Sequencer::new(py, &self.rust_model.layout, options)
    }

    fn __deepcopy__(this: Py<Self>, _memo: Py<PyAny>) -> Py<Self> {
        this
    }
}
