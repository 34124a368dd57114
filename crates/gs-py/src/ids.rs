//! Vertices between Rust and Python.

use gs_sketch::VertexId;
use numpy::PyArray1;
use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::{PyBool, PyInt, PyString};

/// A string that is not empty, a UUID, or anything that is an integer to `operator.index`.
pub(crate) fn from_python(object: &Bound<'_, PyAny>) -> PyResult<VertexId> {
    if let Ok(text) = object.cast::<PyString>() {
        let text = text.to_str()?;
        return if text.is_empty() {
            Err(PyValueError::new_err("an id is empty"))
        } else {
            Ok(text.into())
        };
    }
    if !object.is_instance_of::<PyBool>() {
        if let Ok(number) = object.extract::<i64>() {
            return Ok(number.into());
        } else if let Ok(number) = object.call_method0("__index__") {
            return Ok(number.str()?.to_str()?.into());
        } else if object.is_instance(&object.py().import("uuid")?.getattr("UUID")?)? {
            return Ok(object.str()?.to_str()?.into());
        }
    }
    Err(PyTypeError::new_err(format!(
        "a vertex is an int or a str, or a UUID, not {}",
        object.repr()?
    )))
}

pub(crate) fn to_python<'py>(py: Python<'py>, id: &VertexId) -> PyResult<Bound<'py, PyAny>> {
    match (id.as_integer(), id.as_name()) {
        (Some(number), _) => Ok(number.into_pyobject(py)?.into_any()),
        (None, Some(name)) => Ok(PyString::new(py, &name).into_any()),
        (None, None) => py.get_type::<PyInt>().call1((id.to_string(),)),
    }
}

pub(crate) fn as_i64(id: &VertexId) -> Option<i64> {
    id.as_integer()?.try_into().ok()
}

/// An array of `int64` if every id fits one, and else of objects.
pub(crate) fn to_array<'py>(py: Python<'py>, ids: &[VertexId]) -> PyResult<Bound<'py, PyAny>> {
    if let Some(numbers) = ids.iter().map(as_i64).collect::<Option<Vec<_>>>() {
        return Ok(PyArray1::from_vec(py, numbers).into_any());
    }
    let objects = ids.iter().map(|id| to_python(py, id).map(Bound::unbind));
    Ok(PyArray1::from_vec(py, objects.collect::<PyResult<_>>()?).into_any())
}

/// Two arrays, of the first and second of each pair.
pub(crate) fn to_arrays(
    py: Python<'_>,
    pairs: impl Iterator<Item = (VertexId, VertexId)>,
) -> PyResult<[Bound<'_, PyAny>; 2]> {
    let (firsts, seconds): (Vec<_>, Vec<_>) = pairs.unzip();
    Ok([to_array(py, &firsts)?, to_array(py, &seconds)?])
}
