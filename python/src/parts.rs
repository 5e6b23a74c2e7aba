//! Python objects as policies.

use std::any::Any;
use std::sync::Arc;

use junctura::engine::{self, OptionError, Policy, Radio};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::context::Context;
use crate::errors::{Fault, raised, to_option_error};
use crate::view::{Event, lend};

/// The option in which a policy with `phases_from` is given its junction's signal.
const SITE_LIGHTS: &str = "site_lights";

/// An object of the user's, with the way out for its exceptions.
pub struct Part {
    pub object: Py<PyAny>,
    model: Py<PyAny>,
    pub fault: Arc<Fault>,
    needs_zones: bool,
    serves_pedestrians: bool,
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
            let mut options = options.clone();
            let lights = options.remove(SITE_LIGHTS).and_then(|it| it.try_into().ok());
            let context = Context::of(py, context, lights.unwrap_or_default())?;
            let model = context.model.clone_ref(py);
            let options = toml::to_string(&options).map_err(|it| raised("ScenarioError", it))?;
            let object = match build.bind(py).call1((options, context)) {
                Ok(object) => object,
                Err(error) => return to_option_error(py, &error).map(Err).ok_or(error),
            };
            let flag =
                |name, usual| object.getattr_opt(name)?.map_or(Ok(usual), |it| it.is_truthy());
            let needs_zones = flag("needs_zones", true)?;
            let serves_pedestrians = flag("serves_pedestrians", false)?;
            let radio = radio_of(&object)?;
            Ok(Ok(Part {
                object: object.unbind(),
                model,
                fault: fault.clone(),
                needs_zones,
                serves_pedestrians,
                radio,
            }))
        });
        built.unwrap_or_else(|| Err(OptionError::new("", "it could not be built")))
    }

    pub fn deep_copy(&self) -> Option<Part> {
        self.fault.guard(|py| {
            let object = py.import("copy")?.call_method1("deepcopy", (&self.object,))?.unbind();
            let (model, fault) = (self.model.clone_ref(py), self.fault.clone());
            Ok(Part { object, model, fault, ..*self })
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

    fn serves_pedestrians(&self) -> bool {
        self.serves_pedestrians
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
