//! Errors, as the exceptions of `junctura._errors`.

use std::fmt::Display;
use std::sync::{Mutex, MutexGuard, PoisonError};

use junctura::engine::OptionError;
use junctura::{Progress, RunError};
use pyo3::exceptions::{PyIndexError, PyRuntimeError};
use pyo3::prelude::*;

fn class<'py>(py: Python<'py>, name: &str) -> PyResult<Bound<'py, PyAny>> {
    py.import("junctura._errors")?.getattr(name)
}

/// `StorageError` if the system is at fault, and otherwise `ScenarioError`.
pub fn failure(error: impl Into<RunError>) -> PyErr {
    let error = error.into();
    raised(if error.is_system() { "StorageError" } else { "ScenarioError" }, error)
}

pub fn raised(name: &str, message: impl Display) -> PyErr {
    Python::with_gil(|py| {
        let made = class(py, name).and_then(|class| class.call1((message.to_string(),)));
        made.map_or_else(|error| error, PyErr::from_value)
    })
}

pub fn from_option_error(py: Python<'_>, error: OptionError) -> PyErr {
    let made = class(py, "OptionError").and_then(|it| it.call1((error.option, error.cause)));
    made.map_or_else(|error| error, PyErr::from_value)
}

/// `None` if it is an exception of another kind.
pub fn to_option_error(py: Python<'_>, error: &PyErr) -> Option<OptionError> {
    let value = error.value(py);
    let text = |name: &str| value.getattr(name).ok()?.extract::<String>().ok();
    value.is_instance(&class(py, "OptionError").ok()?).ok()?.then_some(())?;
    Some(OptionError::new(&text("option")?, text("cause")?))
}

pub fn index(what: &str, index: usize, count: usize) -> PyResult<usize> {
    if index < count {
        return Ok(index);
    }
    Err(PyIndexError::new_err(format!("there is no {what} {index}: there are {count}, from 0")))
}

/// A panic is raised where it happens, so a lock that it poisoned has nothing more to say.
pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Carries an exception past the engine, whose traits cannot fail, and stops the runs.
#[derive(Default)]
pub struct Fault {
    first: Mutex<Option<PyErr>>,
    pub progress: Progress,
}

impl Fault {
    /// Calls into Python, unless the runs are stopping. `None` if there is no answer.
    pub fn guard<T>(&self, call: impl FnOnce(Python<'_>) -> PyResult<T>) -> Option<T> {
        if self.progress.is_stopped() {
            return None;
        }
        Python::with_gil(call).map_err(|error| self.keep(error)).ok()
    }

    fn keep(&self, error: PyErr) {
        lock(&self.first).get_or_insert(error);
        self.progress.stop();
    }

    /// Raises the first exception that was kept, if there was one.
    pub fn raise(&self) -> PyResult<()> {
        Python::with_gil(|py| lock(&self.first).as_ref().map_or(Ok(()), |it| Err(it.clone_ref(py))))
    }
}

pub fn expired(what: &str) -> PyErr {
    PyRuntimeError::new_err(format!("{what} can be used only during the call that it was given to"))
}
