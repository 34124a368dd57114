//! Columns that Python holds, as a stream.

use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use arrow_array::cast::AsArray;
use arrow_array::{Array, ArrayRef};
use arrow_schema::DataType;
use gs_sketch::{Batch, IdRef, Key, Op, Reader, Request, Stream, StreamError, Update, VertexId};
use numpy::PyReadonlyArray1;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3_arrow::PyChunkedArray;

use crate::ids;

const BATCH: usize = 2048;

/// Ids that came as Python objects.
#[pyclass(frozen)]
pub(crate) struct Ids(Vec<VertexId>);

#[pymethods]
impl Ids {
    #[new]
    fn new(objects: &Bound<'_, PyAny>) -> PyResult<Self> {
        objects
            .try_iter()?
            .map(|object| ids::from_python(&object?))
            .collect::<PyResult<_>>()
            .map(Self)
    }

    fn __len__(&self) -> usize {
        self.0.len()
    }
}

/// Ids that came as Arrow's strings. They are not copied.
#[pyclass(frozen)]
pub(crate) struct Text {
    /// Each with the row after its last.
    chunks: Vec<(ArrayRef, usize)>,
}

#[pymethods]
impl Text {
    /// The strings of an object with `__arrow_c_stream__`, or `None` if it holds something else.
    #[staticmethod]
    fn of(column: PyChunkedArray) -> PyResult<Option<Self>> {
        if !matches!(column.data_type(), DataType::Utf8 | DataType::LargeUtf8 | DataType::Utf8View)
        {
            return Ok(None);
        } else if column.chunks().iter().any(|chunk| chunk.null_count() > 0) {
            return Err(PyValueError::new_err("an id is missing"));
        }
        let ends = column.chunks().iter().scan(0, |end, chunk| {
            *end += chunk.len();
            Some((chunk.clone(), *end))
        });
        Ok(Some(Self { chunks: ends.collect() }))
    }
}

impl Text {
    fn strings(&self, rows: Range<usize>) -> Vec<&str> {
        let mut strings = Vec::with_capacity(rows.len());
        let first = self.chunks.partition_point(|chunk| chunk.1 <= rows.start);
        for (chunk, end) in
            self.chunks[first..].iter().take_while(|(chunk, end)| end - chunk.len() < rows.end)
        {
            let start = end - chunk.len();
            let within = rows.start.max(start) - start..rows.end.min(*end) - start;
            match chunk.data_type() {
                DataType::Utf8 => {
                    strings.extend(within.map(|row| chunk.as_string::<i32>().value(row)))
                }
                DataType::LargeUtf8 => {
                    strings.extend(within.map(|row| chunk.as_string::<i64>().value(row)))
                }
                _ => {
                    let views = chunk.as_string_view();
                    strings.extend(within.map(|row| views.value(row)));
                }
            }
        }
        strings
    }
}

/// A column of ids, borrowed from Python.
#[derive(FromPyObject)]
pub(crate) enum Borrowed<'py> {
    I64(PyReadonlyArray1<'py, i64>),
    U64(PyReadonlyArray1<'py, u64>),
    I32(PyReadonlyArray1<'py, i32>),
    U32(PyReadonlyArray1<'py, u32>),
    Objects(Bound<'py, Ids>),
    Text(Bound<'py, Text>),
}

#[derive(Clone, Copy)]
pub(crate) enum Column<'a> {
    I64(&'a [i64]),
    U64(&'a [u64]),
    I32(&'a [i32]),
    U32(&'a [u32]),
    Objects(&'a [VertexId]),
    Text(&'a Text),
}

impl Borrowed<'_> {
    pub(crate) fn column(&self) -> PyResult<Column<'_>> {
        Ok(match self {
            Self::I64(array) => Column::I64(array.as_slice()?),
            Self::U64(array) => Column::U64(array.as_slice()?),
            Self::I32(array) => Column::I32(array.as_slice()?),
            Self::U32(array) => Column::U32(array.as_slice()?),
            Self::Objects(ids) => Column::Objects(&ids.get().0),
            Self::Text(text) => Column::Text(text.get()),
        })
    }
}

impl<'a> Column<'a> {
    pub(crate) fn len(self) -> usize {
        match self {
            Self::I64(numbers) => numbers.len(),
            Self::U64(numbers) => numbers.len(),
            Self::I32(numbers) => numbers.len(),
            Self::U32(numbers) => numbers.len(),
            Self::Objects(ids) => ids.len(),
            Self::Text(text) => text.chunks.last().map_or(0, |chunk| chunk.1),
        }
    }

    /// Fills `keys` for `rows`, or returns a row whose id is empty.
    fn keys(self, rows: Range<usize>, batch: &mut Batch, keys: &mut Vec<Key>) -> Result<(), usize> {
        let mut integer =
            |size: u64, is_negative| batch.key_of_ref(IdRef::Integer(size, is_negative), None);
        keys.clear();
        match self {
            Self::I64(all) => {
                keys.extend(all[rows].iter().map(|&id| integer(id.unsigned_abs(), id < 0)))
            }
            Self::U64(all) => keys.extend(all[rows].iter().map(|&id| integer(id, false))),
            Self::I32(all) => {
                keys.extend(all[rows].iter().map(|&id| integer(id.unsigned_abs().into(), id < 0)))
            }
            Self::U32(all) => keys.extend(all[rows].iter().map(|&id| Key::from(id))),
            Self::Objects(ids) => keys.extend(ids[rows].iter().map(|id| batch.key_of(id))),
            Self::Text(text) => {
                for (row, id) in rows.clone().zip(text.strings(rows)) {
                    keys.push(batch.key(Some(id).filter(|id| !id.is_empty()).ok_or(row)?));
                }
            }
        }
        Ok(())
    }
}

pub(crate) struct Columns<'a> {
    pub(crate) ends: [Column<'a>; 2],
    /// 1 or −1.
    pub(crate) ops: Option<&'a [i8]>,
    pub(crate) weights: Option<&'a [f64]>,
    pub(crate) vertices: u64,
}

struct Share<'a> {
    columns: &'a Columns<'a>,
    next: Arc<AtomicUsize>,
    weights: Option<&'a [f64]>,
    keys: [Vec<Key>; 2],
}

impl Stream for Columns<'_> {
    fn open(
        &self,
        request: &Request,
        readers: usize,
    ) -> Result<Vec<Box<dyn Reader + '_>>, StreamError> {
        let (next, weights) =
            (Arc::new(AtomicUsize::new(0)), self.weights.filter(|_| request.weights()));
        let reader = |_| {
            Box::new(Share { columns: self, next: next.clone(), weights, keys: Default::default() })
                as _
        };
        Ok((0..readers.min(self.ends[0].len() / BATCH + 1)).map(reader).collect())
    }
}

impl Reader for Share<'_> {
    fn fill(&mut self, batch: &mut Batch) -> Result<bool, StreamError> {
        let (start, len) = (self.next.fetch_add(BATCH, Relaxed), self.columns.ends[0].len());
        let rows = start.min(len)..(start + BATCH).min(len);
        for (column, keys) in self.columns.ends.iter().zip(&mut self.keys) {
            let bad = |row| StreamError::new(format!("row {row}: an id is empty"), row as u64);
            column.keys(rows.clone(), batch, keys).map_err(bad)?;
        }
        let op = |row: usize| {
            if self.columns.ops.is_some_and(|ops| ops[row] < 0) { Op::Delete } else { Op::Insert }
        };
        let updates = self.keys[0]
            .iter()
            .zip(&self.keys[1])
            .zip(rows.clone())
            .map(|((&u, &v), row)| Update::new(op(row), u, v));
        match self.weights {
            Some(weights) => updates
                .zip(&weights[rows])
                .for_each(|(update, &weight)| batch.push_weighted(update, weight)),
            None => batch.extend(updates),
        }
        batch.declare(0..if start == 0 { self.columns.vertices } else { 0 });
        Ok(start < len.max(1))
    }
}
