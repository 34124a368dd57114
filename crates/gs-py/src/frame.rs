//! Tables that Python holds, as frames for gs-io. `python/gsketch/_frames.py` is their other half.

use std::sync::Arc;

use arrow_array::types::*;
use arrow_array::{ArrayRef, BooleanArray, PrimitiveArray};
use arrow_buffer::NullBuffer;
use arrow_schema::{Field, FieldRef};
use gs_io::{Frame, Part, Parts};
use numpy::{Element, PyReadonlyArray1};
use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::PyList;
use pyo3_arrow::{PyChunkedArray, PyRecordBatchReader};

use crate::objects;

#[derive(FromPyObject)]
pub(crate) struct PyFrame {
    /// It returns an Arrow stream, or the names of the columns and an iterator of parts.
    open: Py<PyAny>,
    is_replayable: bool,
    index: Vec<String>,
    declared: [u64; 2],
    head: Option<Py<PyAny>>,
}

/// Runs `work` with the GIL. Only the text of an exception is kept.
pub(crate) fn attached<T>(work: impl FnOnce(Python<'_>) -> PyResult<T>) -> Result<T, String> {
    Python::attach(|py| work(py).map_err(|error| error.value(py).to_string()))
}

impl Frame for PyFrame {
    fn open(&self) -> Result<(Vec<String>, Parts), String> {
        attached(|py| {
            let opened = self.open.bind(py).call0()?;
            if let Ok((names, parts)) = opened.extract::<(Vec<String>, Py<PyAny>)>() {
                let next = move || {
                    attached(|py| {
                        parts
                            .bind(py)
                            .try_iter()?
                            .next()
                            .map(|part| part?.extract::<PyPart>())
                            .transpose()
                    })
                    .transpose()
                };
                return Ok((
                    names,
                    Box::new(
                        std::iter::from_fn(next)
                            .map(|part| part.map(|part| Arc::new(part) as Arc<dyn Part>)),
                    ) as Parts,
                ));
            }
            let batches = opened.extract::<PyRecordBatchReader>()?.into_reader()?;
            let names =
                batches.schema().fields().iter().map(|field| field.name().clone()).collect();
            Ok((
                names,
                Box::new(
                    batches
                        .map(|batch| Ok(Arc::new(batch.map_err(|error| error.to_string())?) as _)),
                ),
            ))
        })
    }

    fn is_replayable(&self) -> bool {
        self.is_replayable
    }

    fn index(&self) -> Vec<String> {
        self.index.clone()
    }

    fn declared(&self) -> [u64; 2] {
        self.declared
    }

    fn head(&self) -> Option<Arc<dyn Part>> {
        let head = self.head.as_ref()?;
        Some(Arc::new(Python::attach(|py| head.extract::<PyPart>(py)).expect("a head is a part")))
    }
}

/// So many rows, and the function from a column's place to its cells.
#[derive(FromPyObject)]
struct PyPart(usize, Py<PyAny>);

impl Part for PyPart {
    fn rows(&self) -> usize {
        self.0
    }

    fn column(&self, at: usize) -> Result<(FieldRef, ArrayRef), String> {
        attached(|py| {
            let cells = self.1.bind(py).call1((at,))?;
            let array = if let Ok(objects) = cells.cast::<PyList>() {
                objects::to_arrow(objects)?
            } else if let Ok((kind, values, missing)) = cells.extract::<(String, Bound<PyAny>, _)>()
            {
                from_numpy(&kind, &values, missing)?
            } else {
                let (chunks, field) = cells.extract::<PyChunkedArray>()?.into_inner();
                let [array] = chunks
                    .try_into()
                    .map_err(|_| PyValueError::new_err("a column is in pieces"))?;
                return Ok((field, array));
            };
            Ok((Field::new("", array.data_type().clone(), true).into(), array))
        })
    }
}

/// A copy of a part of a column, which is small enough to stay in cache.
fn from_numpy(
    kind: &str,
    values: &Bound<'_, PyAny>,
    missing: Option<PyReadonlyArray1<bool>>,
) -> PyResult<ArrayRef> {
    fn copy<T: ArrowPrimitiveType<Native: Element>>(
        values: &Bound<'_, PyAny>,
        nulls: Option<NullBuffer>,
    ) -> PyResult<ArrayRef> {
        let values = values.extract::<PyReadonlyArray1<T::Native>>()?.as_slice()?.to_vec();
        Ok(Arc::new(PrimitiveArray::<T>::new(values.into(), nulls)))
    }
    let nulls =
        missing.map(|missing| missing.as_array().iter().map(|&is_missing| !is_missing).collect());
    match kind {
        "i1" => copy::<Int8Type>(values, nulls),
        "i4" => copy::<Int32Type>(values, nulls),
        "u4" => copy::<UInt32Type>(values, nulls),
        "i8" => copy::<Int64Type>(values, nulls),
        "u8" => copy::<UInt64Type>(values, nulls),
        "f4" => copy::<Float32Type>(values, nulls),
        "f8" => copy::<Float64Type>(values, nulls),
        "us" => copy::<TimestampMicrosecondType>(values, nulls),
        "ns" => copy::<TimestampNanosecondType>(values, nulls),
        "b1" => Ok(Arc::new(BooleanArray::new(
            values.extract::<PyReadonlyArray1<bool>>()?.as_slice()?.into(),
            nulls,
        ))),
        _ => Err(PyTypeError::new_err(format!("a column of NumPy's type {kind} cannot be read"))),
    }
}
