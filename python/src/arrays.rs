//! NumPy arrays, made from their bytes.

use pyo3::prelude::*;
use pyo3::sync::GILOnceCell;
use pyo3::types::PyByteArray;

pub type Array<'py> = PyResult<Bound<'py, PyAny>>;

/// An array that owns a copy of `bytes`.
pub fn array<'py>(py: Python<'py>, bytes: &[u8], dtype: impl IntoPyObject<'py>) -> Array<'py> {
    static FROM_BUFFER: GILOnceCell<Py<PyAny>> = GILOnceCell::new();
    FROM_BUFFER.import(py, "numpy", "frombuffer")?.call1((PyByteArray::new(py, bytes), dtype))
}

pub fn floats(py: Python<'_>, values: impl IntoIterator<Item = f64>) -> Array<'_> {
    array(py, &Vec::from_iter(values.into_iter().flat_map(f64::to_ne_bytes)), "f8")
}

pub fn integers(py: Python<'_>, values: impl IntoIterator<Item = i64>) -> Array<'_> {
    array(py, &Vec::from_iter(values.into_iter().flat_map(i64::to_ne_bytes)), "i8")
}
