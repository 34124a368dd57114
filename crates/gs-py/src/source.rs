//! Streams of files or of frames, which are read without the GIL and can be interrupted.

use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, mpsc};
use std::time::Duration;
use std::{panic, thread};

use gs_io::{Input, Observer, ReadOptions};
use gs_sketch::{Config, Latest, VertexId};
use parking_lot::Mutex;
use pyo3::prelude::*;

use crate::errors::{FRAME, Result};
use crate::frame::PyFrame;
use crate::reading::{self, Keywords, log};

/// Runs `work` on another thread, while this one looks for Ctrl-C, as only the main thread can.
/// That raises `stop`.
fn interruptibly<T: Send>(
    py: Python<'_>,
    stop: &AtomicBool,
    work: impl FnOnce() -> Result<T> + Send,
) -> Result<T> {
    py.detach(|| {
        thread::scope(|scope| {
            let (running, ended) = mpsc::channel::<()>();
            let worker = scope.spawn(|| {
                let _running = running;
                work()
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

/// A level of logging, and a text.
pub(crate) type Note = (&'static str, String);

/// With whether to stop.
#[derive(Default)]
struct Notes(Mutex<Vec<Note>>, AtomicBool);

impl Observer for Notes {
    fn note(&self, text: &str) {
        self.0.lock().push(("warning", text.into()));
    }

    fn describe(&self, text: &str) {
        self.0.lock().push(("info", text.into()));
    }

    fn is_cancelled(&self) -> bool {
        self.1.load(Relaxed)
    }
}

#[derive(FromPyObject)]
enum Given {
    Files(Vec<PathBuf>),
    Frame(PyFrame),
}

enum Data {
    Files(Vec<PathBuf>),
    Frame(Arc<PyFrame>),
}

impl From<Given> for Data {
    fn from(given: Given) -> Self {
        match given {
            Given::Files(paths) => Self::Files(paths),
            Given::Frame(frame) => Self::Frame(frame.into()),
        }
    }
}

impl Data {
    fn sources(&self) -> Result<Vec<gs_io::Source>> {
        Ok(match self {
            Self::Files(paths) => {
                let parts = paths
                    .iter()
                    .map(gs_io::Source::expand)
                    .collect::<std::result::Result<Vec<_>, _>>()?;
                parts.into_iter().flatten().collect()
            }
            Self::Frame(frame) => vec![gs_io::Source::frame(FRAME, frame.clone())],
        })
    }
}

/// Files or a frame, and how to read them.
#[pyclass(frozen)]
pub(crate) struct Source {
    edges: Data,
    vertices: Data,
    options: ReadOptions,
    /// The last rows of a sketch, which come before the edges, and its shape.
    saved: Option<(Latest, Config)>,
    /// Whether the type of a column is the user's choice, as that of a list is not.
    is_typed: bool,
    has_text_ids: AtomicBool,
}

#[pymethods]
impl Source {
    #[new]
    fn new(
        edges: Given,
        vertex_file: Given,
        keywords: Keywords,
        vertices: u64,
        is_typed: bool,
    ) -> Result<Self> {
        let options = reading::options(&keywords)?.with_vertices(vertices);
        Ok(Self {
            edges: edges.into(),
            vertices: vertex_file.into(),
            options,
            saved: None,
            is_typed,
            has_text_ids: false.into(),
        })
    }
}

impl Source {
    /// The stream of the links that are left of `rows`.
    pub(crate) fn of_rows(rows: Latest, config: Config) -> Self {
        Self {
            edges: Data::Files(Vec::new()),
            vertices: Data::Files(Vec::new()),
            options: ReadOptions::default(),
            saved: Some((rows, config)),
            is_typed: false,
            has_text_ids: false.into(),
        }
    }

    /// `options`, with the seed and shape of the sketch if the stream is one's.
    pub(crate) fn fit(&self, options: gs_algos::Options) -> gs_algos::Options {
        self.saved.as_ref().map_or(options, |saved| options.with_config(saved.1))
    }

    /// Whether the ids that have been read had a type of text.
    pub(crate) fn has_text_ids(&self) -> bool {
        self.has_text_ids.load(Relaxed)
    }

    /// The vertex that `object` names, spelled as those of the stream are.
    pub(crate) fn vertex(&self, object: &Bound<'_, PyAny>) -> Result<VertexId> {
        Ok(self.options.vertex(&crate::ids::from_python(object)?.to_string()))
    }

    /// Runs `work` on the stream, without the GIL. Notes and warnings go to the logger `gsketch`.
    pub(crate) fn read<T: Send>(
        &self,
        py: Python<'_>,
        work: impl FnOnce(&Input) -> Result<T> + Send,
    ) -> Result<T> {
        self.read_with(py, self.options.clone(), work)
    }

    /// Likewise, for a table of labels that has this `column`, which the first must have.
    pub(crate) fn read_labels<T: Send>(
        &self,
        py: Python<'_>,
        (place, column): (usize, &str),
        work: impl FnOnce(&Input) -> Result<T> + Send,
    ) -> Result<T> {
        self.read_with(py, self.options.for_labels(column, place == 0), work)
    }

    /// Likewise, for a list of pairs.
    pub(crate) fn read_pairs<T: Send>(
        &self,
        py: Python<'_>,
        work: impl FnOnce(&Input) -> Result<T> + Send,
    ) -> Result<T> {
        self.read_with(py, self.options.for_pairs(), work)
    }

    /// Like [`read`](Self::read), and returns the notes and warnings in place of logging them.
    pub(crate) fn read_noting<T: Send>(
        &self,
        py: Python<'_>,
        work: impl FnOnce(&Input) -> Result<T> + Send,
    ) -> Result<(T, Vec<Note>)> {
        let notes = Arc::new(Notes::default());
        let result = self.run(py, self.options.clone(), &notes, work)?;
        Ok((result, std::mem::take(&mut notes.0.lock())))
    }

    fn read_with<T: Send>(
        &self,
        py: Python<'_>,
        options: ReadOptions,
        work: impl FnOnce(&Input) -> Result<T> + Send,
    ) -> Result<T> {
        let notes = Arc::new(Notes::default());
        let result = self.run(py, options, &notes, work);
        notes.0.lock().drain(..).try_for_each(|(level, note)| log(py, level, &note))?;
        result
    }

    fn run<T: Send>(
        &self,
        py: Python<'_>,
        options: ReadOptions,
        notes: &Arc<Notes>,
        work: impl FnOnce(&Input) -> Result<T> + Send,
    ) -> Result<T> {
        let vertices = self.vertices.sources()?.into_iter().map(gs_io::Source::of_vertices);
        let input =
            Input::new(vertices.chain(self.edges.sources()?), options).with_observer(notes.clone());
        self.saved.as_ref().map(|saved| input.go_on_from(saved.0.clone())).transpose()?;
        let result = interruptibly(py, &notes.1, || work(&input));
        self.has_text_ids.store(input.has_text_ids() && self.is_typed, Relaxed);
        for flag in input.unused_flags().into_iter().filter(|_| result.is_ok()) {
            notes.warn(&format!("{flag}, as given, does nothing for this question and input"));
        }
        result
    }
}
