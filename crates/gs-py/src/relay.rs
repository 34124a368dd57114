//! A question whose passes are Spark's jobs.

use gs_algos::engine::Relay;
use gs_shuffle::{Messages, Netted, VertexList};
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyDict};

use crate::errors::{Error, Result};
use crate::frame::attached;
use crate::questions::{answer, to_python};
use crate::settings::Settings;

/// One message with the vertices of all of `messages`.
#[pyfunction]
pub(crate) fn vertex_list(messages: &Bound<'_, PyAny>) -> Result<Vec<u8>> {
    let mut list = VertexList::default();
    for message in messages.try_iter()? {
        list.add(message?.extract().map_err(PyErr::from)?)?;
    }
    Ok(list.to_bytes())
}

/// `Question` of `python/gsketch/spark/_passes.py`.
#[derive(FromPyObject)]
pub(crate) struct Question {
    name: String,
    settings: Settings,
    size: u32,
    epsilon: f64,
    weighted: bool,
    has_text: bool,
}

/// The stream of the messages that an iterator of Python gives once.
fn stream_of(messages: Py<PyAny>) -> Netted<impl Fn() -> Messages + Sync> {
    let messages = std::sync::Arc::new(messages);
    Netted(move || -> Messages {
        let messages = messages.clone();
        Box::new(std::iter::from_fn(move || {
            let next = |py: Python<'_>| {
                messages.bind(py).try_iter()?.next().map(|it| it?.extract()).transpose()
            };
            attached(next).transpose()
        }))
    })
}

/// The answer unless another pass is needed, and the summary of the next pass if that was made.
type Progress<'py> = (Option<Bound<'py, PyDict>>, Option<Bound<'py, PyBytes>>);

/// Runs `question` after the `known` vertices and passes. The next pass folds `shard`, or adds up `parts`.
#[pyfunction]
#[pyo3(signature = (question, known, shard, parts))]
pub(crate) fn relay<'py>(
    py: Python<'py>,
    question: Question,
    mut known: Vec<Vec<u8>>,
    shard: Option<Py<PyAny>>,
    parts: Option<Vec<Vec<u8>>>,
) -> Result<Progress<'py>> {
    let Question { name, settings, size, epsilon, weighted, has_text } = question;
    let (options, made) = (settings.options()?.with_weights(weighted), known.len() - 1);
    let (found, next) = py.detach(|| {
        let vertices = known.remove(0);
        let vertices = Netted(move || -> Messages { Box::new([Ok(vertices.clone())].into_iter()) });
        let relay = Relay::new(vertices, known);
        let relay = match (shard, parts) {
            (Some(shard), _) => relay.with_shard(stream_of(shard)),
            (_, Some(parts)) => relay.with_parts(parts),
            _ => relay,
        };
        let found = answer(&name, &relay, size, epsilon, &options);
        let found = Some(found).filter(|found| !matches!(found, Err(Error::Paused)));
        (found, relay.into_passes().drain(made..).next())
    });
    let found = found.map(|found| to_python(py, found?, has_text, &options)).transpose()?;
    Ok((found, next.map(|summary| PyBytes::new(py, &summary))))
}
