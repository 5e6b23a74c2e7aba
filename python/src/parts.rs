//! Python objects as policies.

use std::any::Any;
use std::sync::Arc;

use junctura::engine::{self, Model, OptionError, Policy, Radio};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::PyDict;
use serde_json::json;

use crate::errors::{Fault, raised, to_option_error};
use crate::tools::Sequencer;
use crate::view::{Event, lend};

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
    let described = json!({
        "lanes": Vec::from_iter(layout.lanes().iter().map(lane)),
        "movements": Vec::from_iter(layout.movements().iter().enumerate().map(movement)),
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
    model: Py<PyAny>,
    /// For any random draws; it differs by replication and by junction.
    #[pyo3(get)]
    seed: u64,
    /// The mean vehicles a second of each movement; `None` under the paper's generator.
    #[pyo3(get)]
    flows: Option<Vec<f64>>,
}

#[pymethods]
impl Context {
    /// The intersection.
    #[getter]
    fn layout(&self, py: Python<'_>) -> PyResult<Py<PyAny>> {
        self.model.getattr(py, "layout")
    }

    /// Lights with the options that the built-in signals share, such as `phases` and `yellow`.
    #[pyo3(signature = (**options))]
    fn sequencer(&self, py: Python<'_>, options: Option<Bound<'_, PyDict>>) -> PyResult<Sequencer> {
        let options = options.unwrap_or_else(|| PyDict::new(py));
        let text = py.import("junctura._toml")?.call_method1("document", (options,))?;
        Sequencer::new(py, self, &text.extract::<String>()?)
    }

    fn __deepcopy__(this: Py<Self>, _memo: Py<PyAny>) -> Py<Self> {
        this
    }
}

/// An object of the user's, with the way out for its exceptions.
pub struct Part {
    pub object: Py<PyAny>,
    model: Py<PyAny>,
    pub fault: Arc<Fault>,
    needs_zones: bool,
    radio: Radio,
}

impl Part {
    /// Calls `build(options, context)`, with the options as TOML.
    pub fn new(
        build: &Py<PyAny>,
        fault: &Arc<Fault>,
        options: &toml::Table,
        context: &junctura::Context<'_>,
    ) -> Result<Self, OptionError> {
        let built = fault.guard(|py| {
            let model = python_model(py, context.model)?.unbind();
            let context = Context {
                rust_model: context.model.clone(),
                model: model.clone_ref(py),
                seed: context.seed,
                flows: context.traffic.flows.clone(),
            };
            let options = toml::to_string(options).map_err(|it| raised("ScenarioError", it))?;
            let object = match build.bind(py).call1((options, context)) {
                Ok(object) => object,
                Err(error) => return to_option_error(py, &error).map(Err).ok_or(error),
            };
            let needs_zones = object.getattr_opt("needs_zones")?;
            let needs_zones = needs_zones.map_or(Ok(true), |value| value.is_truthy())?;
            let radio = radio_of(&object)?;
            Ok(Ok(Part {
                object: object.unbind(),
                model,
                fault: fault.clone(),
                needs_zones,
                radio,
            }))
        });
        built.unwrap_or_else(|| Err(OptionError::new("", "it could not be built")))
    }

    pub fn deep_copy(&self) -> Option<Part> {
        self.fault.guard(|py| {
            let object = py.import("copy")?.call_method1("deepcopy", (&self.object,))?.unbind();
            let (model, fault) = (self.model.clone_ref(py), self.fault.clone());
            Ok(Part { object, model, fault, needs_zones: self.needs_zones, radio: self.radio })
        })
    }
}

fn radio_of(object: &Bound<'_, PyAny>) -> PyResult<Radio> {
    let given = object.getattr_opt("radio")?.map(|it| it.extract::<Option<String>>());
    match given.transpose()?.flatten().as_deref() {
        None => Ok(Radio::Unused),
        Some("relayed") => Ok(Radio::Relayed),
        Some("direct") => Ok(Radio::Direct),
        Some(other) => Err(PyValueError::new_err(format!(
            "`radio` is {other:?}; it must be None, \"relayed\" or \"direct\""
        ))),
    }
}

impl Policy for Part {
    fn on_event(
        &mut self,
        event: engine::Event<'_>,
        view: &engine::View<'_>,
        decisions: &mut engine::Decisions,
    ) {
        self.fault.guard(|py| {
            lend(self.model.bind(py), view, decisions, |view, decisions| {
                let arguments = (Event::of(event), view, decisions);
                self.object
                    .bind(py)
                    .call_method1(pyo3::intern!(py, "on_event"), arguments)
                    .map(drop)
            })
        });
    }

    fn needs_zones(&self) -> bool {
        self.needs_zones
    }

    fn radio(&self) -> Radio {
        self.radio
    }

    fn fork(&self) -> Option<Box<dyn Policy>> {
        Some(Box::new(self.deep_copy()?))
    }

    fn as_any(&mut self) -> Option<&mut dyn Any> {
        Some(self)
    }
}
