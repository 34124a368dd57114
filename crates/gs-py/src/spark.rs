//! The steps that `gsketch.spark` runs in its tasks.

use std::sync::Arc;

use arrow_array::{ArrayRef, Int64Array, StringArray};
use gs_shuffle::{Finding, Goal, Message, Outbox, Plan};
use gs_sketch::{Config, Key, MemoryStream, SketchSet, ThresholdClasses};
use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;
use pyo3::types::PyBytes;
use pyo3_arrow::PyArray;

use crate::errors::{Result, invalid};
use crate::source::{Note, Source};

/// `Plan` of `python/gsketch/spark/_job.py`.
#[derive(FromPyObject)]
pub(crate) struct PyPlan {
    goal: String,
    empty: Vec<u8>,
    shares: u32,
    rounds: u32,
    capacity: usize,
    is_latest: bool,
    is_weighted: bool,
    thresholds: Vec<f64>,
    known_edges: Vec<(u64, u64)>,
    wanted: Vec<u64>,
}

fn config_of(empty: &[u8]) -> Result<Config> {
    Ok(*SketchSet::read(empty)?.incidence().config())
}

impl PyPlan {
    fn read(self) -> Result<Plan> {
        let key = Key::from_bits;
        Ok(Plan {
            goal: match &*self.goal {
                "labels" => Goal::Labels,
                "parts" => Goal::Parts,
                _ => Goal::Edges,
            },
            config: config_of(&self.empty)?,
            shares: self.shares,
            rounds: self.rounds,
            capacity: self.capacity,
            is_latest: self.is_latest,
            is_weighted: self.is_weighted,
            thresholds: self.thresholds,
            known_edges: self.known_edges.into_iter().map(|(u, v)| (key(u), key(v))).collect(),
            wanted: self.wanted.into_iter().map(key).collect(),
        })
    }
}

#[pyfunction]
pub(crate) fn steps(plan: PyPlan) -> Result<u32> {
    Ok(plan.read()?.steps())
}

/// The messages as their share, step and bytes, and the findings as their kind and fields.
type Sent<'py> = (Vec<(u32, u32, Bound<'py, PyBytes>)>, Vec<Bound<'py, PyAny>>);

fn sent(py: Python<'_>, out: Outbox) -> Result<Sent<'_>> {
    let message = |Message { to, due, bytes }| (to, due, PyBytes::new(py, &bytes));
    let finding = |finding| match finding {
        Finding::Negative(ends, count, weight) => {
            ("negative", ends, count, weight).into_bound_py_any(py)
        }
        Finding::Sketched(ends, count) => {
            ("sketched", ends.map(Key::to_bits), count).into_bound_py_any(py)
        }
        Finding::Weightless(ends) => ("weightless", ends).into_bound_py_any(py),
        Finding::Name(key, id) => ("name", key.to_bits(), id).into_bound_py_any(py),
        Finding::Open => ("open",).into_bound_py_any(py),
        Finding::Crowded => ("crowded",).into_bound_py_any(py),
        Finding::Text => ("text",).into_bound_py_any(py),
    };
    let findings = out.findings.into_iter().map(finding).collect::<PyResult<_>>()?;
    Ok((out.messages.into_iter().map(message).collect(), findings))
}

#[pyclass]
pub(crate) struct Intake {
    rows: gs_shuffle::Intake,
    has_times: bool,
}

/// The updates, unless they cannot be counted; the unpaired ones; whether the ids have a type of text;
/// and what was noted.
type Read = (Option<u64>, i64, bool, Vec<Note>);

#[pymethods]
impl Intake {
    #[new]
    fn new(plan: PyPlan, place: [u64; 2]) -> Result<Self> {
        Ok(Self { rows: gs_shuffle::Intake::new(plan.read()?, place), has_times: false })
    }

    fn read(&mut self, py: Python<'_>, source: &Source) -> Result<Read> {
        let ((updates, unpaired), notes) =
            source.read_noting(py, |input| match self.rows.read(input) {
                Err(error) if error.asks_restart() => Ok((None, 0)),
                updates => {
                    self.has_times |= input.has_times();
                    Ok((Some(updates?), input.unpaired_updates()))
                }
            })?;
        Ok((updates, unpaired, source.has_text_ids(), notes))
    }

    fn has_times(&self) -> bool {
        self.has_times
    }

    fn is_full(&self) -> bool {
        self.rows.is_full()
    }

    fn send<'py>(&mut self, py: Python<'py>) -> Result<Sent<'py>> {
        sent(py, self.rows.send())
    }

    fn send_stored<'py>(&self, py: Python<'py>, part: &[u8]) -> Result<Sent<'py>> {
        sent(py, self.rows.send_stored(part)?)
    }
}

#[pyclass]
pub(crate) struct Share(Option<gs_shuffle::Share>);

#[pymethods]
impl Share {
    #[new]
    fn new(plan: PyPlan, step: u32, number: u32) -> Result<Self> {
        Ok(Self(Some(gs_shuffle::Share::new(plan.read()?, step, number))))
    }

    fn take(&mut self, message: &[u8]) -> Result<()> {
        Ok(self.0.as_mut().ok_or_else(|| invalid("the step is made"))?.take(message)?)
    }

    fn finish<'py>(&mut self, py: Python<'py>) -> Result<Sent<'py>> {
        sent(py, self.0.take().ok_or_else(|| invalid("the step is made"))?.finish()?)
    }
}

/// The names of the columns of labels, as the command has them.
#[pyfunction]
pub(crate) fn label_names(thresholds: Vec<f64>) -> Result<Vec<String>> {
    ThresholdClasses::check(&thresholds)?;
    Ok(gs_algos::clusters(&MemoryStream::default(), &thresholds, &Default::default())?.0.columns())
}

#[pyfunction]
pub(crate) fn label_columns(result: &[u8], as_text: bool) -> Result<Vec<PyArray>> {
    let column = |ids: &[&str]| -> Result<ArrayRef> {
        if as_text {
            return Ok(Arc::new(StringArray::from_iter_values(ids)));
        }
        let numbers = ids.iter().map(|id| id.parse().map_err(invalid));
        Ok(Arc::new(Int64Array::from(numbers.collect::<Result<Vec<i64>>>()?)))
    };
    let columns = gs_shuffle::label_columns(result, column)?.into_iter();
    columns.map(|column| column.map(PyArray::from_array_ref)).collect()
}

#[pyfunction]
pub(crate) fn sum_of_rows(part: &[u8]) -> Result<Vec<u64>> {
    Ok(gs_shuffle::sum_of_rows(part)?)
}

#[pyfunction]
pub(crate) fn are_all_rows(empty: &[u8], sums: Vec<Vec<u64>>) -> Result<bool> {
    Ok(gs_shuffle::are_all_rows(&config_of(empty)?, &sums)?)
}
