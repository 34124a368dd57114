//! Streams of files or of columns, which are read without the GIL and can be interrupted.

use std::collections::HashMap;
use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, mpsc};
use std::time::Duration;
use std::{panic, thread};

use gs_io::{Input, Observer, ReadOptions};
use gs_sketch::{Batch, Reader, Request, Stream, StreamError};
use numpy::{PyArray1, PyArrayMethods};
use parking_lot::Mutex;
use pyo3::prelude::*;

use crate::columns::{Borrowed, Columns};
use crate::errors::{Result, invalid};

/// A stream whose readers fail once a flag is raised.
struct Stoppable<'a, T>(T, &'a AtomicBool);

impl Stream for Stoppable<'_, &dyn Stream> {
    fn open(
        &self,
        request: &Request,
        readers: usize,
    ) -> std::result::Result<Vec<Box<dyn Reader + '_>>, StreamError> {
        Ok(self
            .0
            .open(request, readers)?
            .into_iter()
            .map(|reader| Box::new(Stoppable(reader, self.1)) as _)
            .collect())
    }

    fn is_replayable(&self) -> bool {
        self.0.is_replayable()
    }

    fn extra_passes(&self) -> u32 {
        self.0.extra_passes()
    }
}

impl Reader for Stoppable<'_, Box<dyn Reader + '_>> {
    fn fill(&mut self, batch: &mut Batch) -> std::result::Result<bool, StreamError> {
        if self.1.load(Relaxed) {
            Err(StreamError::new("interrupted", 0))
        } else {
            self.0.fill(batch)
        }
    }
}

/// Runs `work` on another thread, while this one looks for Ctrl-C, as only the main thread can.
fn interruptibly<T: Send>(
    py: Python<'_>,
    stream: &dyn Stream,
    work: impl FnOnce(&dyn Stream) -> Result<T> + Send,
) -> Result<T> {
    let stop = AtomicBool::new(false);
    py.detach(|| {
        thread::scope(|scope| {
            let (running, ended) = mpsc::channel::<()>();
            let worker = scope.spawn(|| {
                let _running = running;
                work(&Stoppable(stream, &stop))
            });
            let mut signalled = Ok(());
            while signalled.is_ok()
                && ended.recv_timeout(Duration::from_millis(20))
                    == Err(mpsc::RecvTimeoutError::Timeout)
            {
                signalled = Python::attach(|py| py.check_signals());
            }
            stop.store(true, Relaxed);
            let result = worker.join().unwrap_or_else(|cause| panic::resume_unwind(cause));
            signalled.map_or_else(|signal| Err(signal.into()), |()| result)
        })
    })
}

#[derive(Default)]
struct Notes(Mutex<Vec<String>>);

impl Observer for Notes {
    fn note(&self, text: &str) {
        self.0.lock().push(text.into());
    }
}

enum Kind {
    Files(Vec<PathBuf>, Box<ReadOptions>),
    Columns {
        ends: [Py<PyAny>; 2],
        ops: Option<Py<PyArray1<i8>>>,
        weights: Option<Py<PyArray1<f64>>>,
    },
}

/// Files, or columns that the Python side has checked and made contiguous.
#[pyclass(frozen)]
pub(crate) struct Source {
    kind: Kind,
    vertices: u64,
    has_text_ids: AtomicBool,
}

#[pymethods]
impl Source {
    /// `options` has the values of the command's flags, as text.
    #[staticmethod]
    fn files(paths: Vec<PathBuf>, options: HashMap<String, String>, vertices: u64) -> Result<Self> {
        let column =
            |name: &str| options.get(name).map(|text| text.parse()).transpose().map_err(invalid);
        let is = |name: &str, value: &str| options.get(name).map(|text| text == value);
        let words = options
            .get("ops")
            .and_then(|words| words.split_once(','))
            .map(|(insert, delete)| [insert.into(), delete.into()]);
        let reading = ReadOptions::default()
            .with_format(
                options.get("format").map(|name| name.parse()).transpose().map_err(invalid)?,
            )
            .with_source(column("source")?)
            .with_target(column("target")?)
            .with_weight(column("weight")?)
            .with_op(column("op")?)
            .with_op_words(words)
            .with_delimiter(options.get("delimiter").and_then(|text| text.bytes().next()))
            .with_header(is("header", "True"))
            .with_no_comments(is("no_comments", "True").unwrap_or(false))
            .with_ids_as_text(is("ids", "text").unwrap_or(false))
            .with_skip_bad_lines(is("skip_bad_lines", "True").unwrap_or(false))
            .with_vertices(vertices);
        Ok(Self { kind: Kind::Files(paths, reading.into()), vertices, has_text_ids: false.into() })
    }

    #[staticmethod]
    fn columns(
        ends: [Py<PyAny>; 2],
        ops: Option<Py<PyArray1<i8>>>,
        weights: Option<Py<PyArray1<f64>>>,
        vertices: u64,
        has_text_ids: bool,
    ) -> Self {
        Self {
            kind: Kind::Columns { ends, ops, weights },
            vertices,
            has_text_ids: has_text_ids.into(),
        }
    }
}

impl Source {
    /// Whether the ids that have been read had a type of text.
    pub(crate) fn has_text_ids(&self) -> bool {
        self.has_text_ids.load(Relaxed)
    }

    /// Runs `work` on the stream, without the GIL. Notes on files go to the logger `gsketch`.
    pub(crate) fn read<T: Send>(
        &self,
        py: Python<'_>,
        work: impl FnOnce(&dyn Stream) -> Result<T> + Send,
    ) -> Result<T> {
        match &self.kind {
            Kind::Files(paths, options) => {
                let sources = paths
                    .iter()
                    .map(gs_io::Source::expand)
                    .collect::<std::result::Result<Vec<_>, _>>()?;
                let notes = Arc::new(Notes::default());
                let input = Input::new(sources.into_iter().flatten(), (**options).clone())
                    .with_observer(notes.clone());
                let result = interruptibly(py, &input, work);
                self.has_text_ids.store(input.has_text_ids(), Relaxed);
                let logger = py.import("logging")?.call_method1("getLogger", ("gsketch",))?;
                for note in notes.0.lock().drain(..) {
                    logger.call_method1(
                        if note.contains(": read as ") { "info" } else { "warning" },
                        (note,),
                    )?;
                }
                result
            }
            Kind::Columns { ends, ops, weights } => {
                let (sources, targets): (Borrowed, Borrowed) =
                    (ends[0].extract(py)?, ends[1].extract(py)?);
                let (ops, weights) = (
                    ops.as_ref().map(|ops| ops.bind(py).readonly()),
                    weights.as_ref().map(|weights| weights.bind(py).readonly()),
                );
                let columns = Columns {
                    ends: [sources.column()?, targets.column()?],
                    ops: ops.as_ref().map(|ops| ops.as_slice()).transpose().map_err(invalid)?,
                    weights: weights
                        .as_ref()
                        .map(|weights| weights.as_slice())
                        .transpose()
                        .map_err(invalid)?,
                    vertices: self.vertices,
                };
                let lengths = [
                    Some(columns.ends[1].len()),
                    columns.ops.map(<[_]>::len),
                    columns.weights.map(<[_]>::len),
                ];
                if lengths.into_iter().flatten().any(|len| len != columns.ends[0].len()) {
                    return Err(invalid("the columns differ in length"));
                }
                interruptibly(py, &columns, work)
            }
        }
    }
}
