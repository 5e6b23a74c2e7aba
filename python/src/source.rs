//! Where a scenario comes from.

use std::path::PathBuf;

use junctura::Scenario;
use pyo3::prelude::*;

use crate::errors::failure;

/// A scenario's file, or else its text, with `KEY=VALUE` overrides.
#[pyclass(frozen, module = "junctura._native")]
pub struct Source {
    path: Option<PathBuf>,
    text: String,
    overrides: Vec<String>,
}

impl Source {
    pub fn load(&self) -> PyResult<Scenario> {
        let overrides: Vec<&str> = self.overrides.iter().map(String::as_str).collect();
        let loaded = match &self.path {
            Some(path) => Scenario::load(path, &overrides),
            None => Scenario::parse(&self.text, &overrides),
        };
        loaded.map_err(failure)
    }
}

#[pymethods]
impl Source {
    #[new]
    fn new(path: Option<PathBuf>, text: String, overrides: Vec<String>) -> Self {
        Source { path, text, overrides }
    }

    /// The scenario written out in full, and the files that it reads.
    fn inputs(&self) -> PyResult<(String, Vec<PathBuf>)> {
        let resolved = self.load()?.resolve(|_| None).map_err(failure)?;
        Ok((resolved.text, resolved.files.into_iter().map(|(_, path)| path).collect()))
    }

    /// The name, kind and other keys, as TOML, of each policy at the first sweep point.
    fn policies(&self) -> PyResult<Vec<(String, String, String)>> {
        let policies = self.load()?.point(0).map_err(failure)?.policies.into_iter();
        Ok(policies.map(|it| (it.name, it.kind, it.options.to_string())).collect())
    }
}
