//! A column of Python's objects, as the Arrow array that holds them all.

use std::borrow::Cow;
use std::sync::Arc;

use arrow_array::{
    ArrayRef, BooleanArray, Decimal128Array, Float64Array, Int64Array, StringViewArray,
};
use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::{PyBool, PyBytes, PyFloat, PyInt, PyList, PyString};

/// From here on, a float is one of several whole numbers.
const INEXACT: f64 = (1u64 << f64::MANTISSA_DIGITS) as f64;
/// The types whose objects are their text.
const WRITTEN: [&str; 6] = ["UUID", "Decimal", "datetime", "date", "Timestamp", "datetime64"];

enum Object<'a> {
    Bool(bool),
    Integer(i128),
    Float(f64),
    Text(Cow<'a, str>),
}

/// `None` for whatever stands for a missing value.
fn classify<'a>(object: &'a Bound<'_, PyAny>) -> PyResult<Option<Object<'a>>> {
    let written = || Ok::<_, PyErr>(Object::Text(object.str()?.to_str()?.to_owned().into()));
    let float = |number: f64| (!number.is_nan()).then_some(Object::Float(number));
    Ok(Some(if let Ok(text) = object.cast::<PyString>() {
        Object::Text(text.to_str()?.into())
    } else if let Ok(value) = object.cast::<PyBool>() {
        Object::Bool(value.is_true())
    } else if let Ok(number) = object.cast::<PyFloat>() {
        return Ok(float(number.value()));
    } else if let Ok(bytes) = object.cast::<PyBytes>()
        && let Ok(text) = str::from_utf8(bytes.as_bytes())
    {
        Object::Text(text.into())
    } else if object.is_none() {
        return Ok(None);
    } else if let Ok(number) = object.extract::<i64>() {
        Object::Integer(number.into())
    } else if object.is_instance_of::<PyInt>() || object.hasattr("__index__")? {
        object.extract().map(Object::Integer).or_else(|_| written())?
    } else {
        match object.get_type().name()?.to_str()? {
            "NAType" | "NaTType" | "MaskedConstant" => return Ok(None),
            "bool" | "bool_" => Object::Bool(object.is_truthy()?),
            name if WRITTEN.contains(&name) => written()?,
            _ if object.hasattr("__float__")? => return Ok(float(object.extract()?)),
            _ => {
                return Err(PyTypeError::new_err(format!(
                    "a vertex is an int or a str, not {}",
                    object.repr()?
                )));
            }
        }
    }))
}

pub(crate) fn to_arrow(list: &Bound<'_, PyList>) -> PyResult<ArrayRef> {
    let objects: Vec<_> = list.iter().collect();
    let cells = objects.iter().map(classify).collect::<PyResult<Vec<_>>>()?;
    fn all<T, A: FromIterator<Option<T>>>(
        cells: &[Option<Object>],
        view: impl Fn(&Object) -> Option<T>,
    ) -> Option<A> {
        let fits = cells.iter().flatten().all(|cell| view(cell).is_some());
        fits.then(|| cells.iter().map(|cell| view(cell.as_ref()?)).collect())
    }
    let integer =
        |cell: &Object| if let Object::Integer(number) = *cell { Some(number) } else { None };
    if let Some(array) = all::<_, Int64Array>(&cells, |cell| integer(cell)?.try_into().ok()) {
        return Ok(Arc::new(array));
    } else if let Some(array) = all::<_, Decimal128Array>(&cells, integer) {
        return Ok(Arc::new(array.with_data_type(arrow_schema::DataType::Decimal128(38, 0))));
    }
    // A float that is so large is no id, so the column can only be one of weights.
    let may_round =
        cells.iter().any(|cell| matches!(cell, Some(Object::Float(it)) if it.abs() >= INEXACT));
    let float = |cell: &Object| match *cell {
        Object::Float(number) => Some(number),
        _ => integer(cell)
            .map(|number| number as f64)
            .filter(|number| may_round || number.abs() < INEXACT),
    };
    if let Some(array) = all::<_, Float64Array>(&cells, float) {
        return Ok(Arc::new(array));
    } else if let Some(array) = all::<_, BooleanArray>(&cells, |cell| {
        if let Object::Bool(value) = *cell { Some(value) } else { None }
    }) {
        return Ok(Arc::new(array));
    }
    let text = |cell| match cell {
        Object::Text(text) => Ok(text),
        Object::Integer(number) => Ok(number.to_string().into()),
        Object::Float(number) if number.abs() < INEXACT => Ok(number.to_string().into()),
        Object::Float(number) => Err(PyValueError::new_err(format!(
            "the float {number:e} may have lost its last digits"
        ))),
        Object::Bool(value) => {
            Err(PyTypeError::new_err(format!("a vertex is an int or a str, not {value}")))
        }
    };
    Ok(Arc::new(
        cells
            .into_iter()
            .map(|cell| cell.map(text).transpose())
            .collect::<PyResult<StringViewArray>>()?,
    ))
}
