//! The sketch behind `GraphSketch`.

use std::borrow::Cow;
use std::fs::File;
use std::path::PathBuf;

use gs_algos::LiveComponents;
use gs_io::AtomicFile;
use gs_sketch::{Config, IncidenceSketch, Latest, Linear, Op, SketchSet, Summary, all_cores};
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyTuple};

use crate::clusters::Clusters;
use crate::errors::{Result, invalid};
use crate::ids;
use crate::settings::Settings;
use crate::source::Source;
use crate::table::{Rows, Style, Table};

/// A forest is kept only from the first pair query until the next bulk change.
enum State {
    Plain(Box<SketchSet>),
    Live(Box<LiveComponents>),
}

#[pyclass]
pub(crate) struct Sketch {
    state: State,
    threads: usize,
    /// The updates that it had when its UUIDs were last checked.
    checked_at: u64,
}

impl Sketch {
    fn of(set: SketchSet) -> Self {
        Self { state: State::Plain(set.into()), threads: all_cores(), checked_at: 0 }
    }

    /// Warns of a UUID in two spellings: after the first change, and whenever the updates have doubled.
    fn check_uuids(&mut self, py: Python<'_>) -> Result<()> {
        let updates = self.incidence().updates().unsigned_abs();
        if updates / 2 >= self.checked_at {
            self.checked_at = updates;
            let interner = self.incidence().interner();
            if let Some(warning) = py.detach(|| gs_io::mixed_uuids(interner)) {
                crate::reading::log(py, "warning", &warning)?;
            }
        }
        Ok(())
    }

    pub(crate) fn incidence(&self) -> &IncidenceSketch {
        match &self.state {
            State::Plain(set) => set.incidence(),
            State::Live(live) => live.sketch(),
        }
    }

    /// The sketches, which are a copy while a forest is kept.
    pub(crate) fn set(&self) -> Result<Cow<'_, SketchSet>> {
        Ok(match &self.state {
            State::Plain(set) => Cow::Borrowed(set),
            State::Live(live) => {
                Cow::Owned(live.latest_set(None)?.unwrap_or_else(|| live.sketch().clone().into()))
            }
        })
    }

    fn take(&mut self) -> Result<SketchSet> {
        let with_rows =
            if let State::Live(live) = &self.state { live.latest_set(None)? } else { None };
        let empty = State::Live(LiveComponents::new(&Config::default()).into());
        Ok(match std::mem::replace(&mut self.state, empty) {
            State::Plain(set) => *set,
            State::Live(live) => with_rows.unwrap_or_else(|| live.into_sketch().into()),
        })
    }

    fn change<T>(&mut self, change: impl FnOnce(&mut SketchSet) -> Result<T>) -> Result<T> {
        let mut set = self.take()?;
        let result = change(&mut set);
        self.state = State::Plain(set.into());
        result
    }

    /// `None` for a sketch with weights, which a kept forest would lose.
    fn live(&mut self) -> Result<Option<&mut LiveComponents>> {
        if matches!(self.state, State::Plain(_)) && !self.keeps_weights() {
            self.state =
                State::Live(LiveComponents::of_set(self.take()?).with_threads(self.threads).into());
        }
        Ok(if let State::Live(live) = &mut self.state { Some(live) } else { None })
    }

    fn updated_singly(&mut self) -> Result<&mut LiveComponents> {
        self.live()?.ok_or_else(|| invalid("this sketch keeps weights, so it is updated in bulk"))
    }

    fn spanning_forest(&self, py: Python<'_>, threads: usize) -> Result<gs_algos::Forest> {
        Ok(py.detach(|| match &self.state {
            State::Plain(set) => gs_algos::spanning_forest(set.incidence(), threads),
            State::Live(live) => live.forest(),
        })?)
    }

    fn style(&self) -> Style {
        Style { threads: self.threads, ids_as_text: false }
    }

    fn write(&self, out: impl std::io::Write) -> Result<std::io::Result<u64>> {
        Ok(match &self.state {
            State::Live(live) if !live.is_latest() => live.sketch().write(out, &[]),
            _ => self.set()?.write(out),
        })
    }
}

#[pymethods]
impl Sketch {
    #[new]
    #[pyo3(signature = (settings, latest = false, sparsify = None))]
    fn new(settings: Settings, latest: bool, sparsify: Option<f64>) -> Result<Self> {
        let options = settings.options()?;
        let config = options.config();
        let shape = sparsify.map(|epsilon| gs_algos::sparsifier_shape(epsilon, &options));
        let mut set = SketchSet::with_samples(config, None, shape.transpose()?)?;
        if latest {
            set = set.remade(Latest::new(config.seed()), options.threads())?;
        }
        Ok(Self { threads: options.threads(), ..Self::of(set) })
    }

    fn update(&mut self, u: &Bound<'_, PyAny>, v: &Bound<'_, PyAny>, deletes: bool) -> Result<()> {
        let (u, v, live) = (ids::from_python(u)?, ids::from_python(v)?, self.updated_singly()?);
        Ok(if deletes { live.delete(u, v) } else { live.insert(u, v) }?)
    }

    /// Its event, if it has one, as the fields of `Event`.
    fn update_with_event<'py>(
        &mut self,
        u: &Bound<'py, PyAny>,
        v: &Bound<'py, PyAny>,
        deletes: bool,
        listed: usize,
    ) -> Result<Option<Bound<'py, PyTuple>>> {
        let (py, op) = (u.py(), if deletes { Op::Delete } else { Op::Insert });
        let (u, v, live) = (ids::from_python(u)?, ids::from_python(v)?, self.updated_singly()?);
        let Some(event) = live.update(op, u, v, listed)? else { return Ok(None) };
        let tuple = |ids: &[_]| {
            let ids = ids.iter().map(|id| ids::to_python(py, id));
            PyTuple::new(py, ids.collect::<PyResult<Vec<_>>>()?)
        };
        let (link, sizes) = (tuple(event.link())?, PyTuple::new(py, event.sizes())?);
        let fields =
            (event.kind().name(), link, sizes, tuple(event.smaller_side())?, event.components());
        Ok(Some(fields.into_pyobject(py)?))
    }

    fn remove_vertex(&mut self, vertex: &Bound<'_, PyAny>) -> Result<()> {
        Ok(self.updated_singly()?.remove_vertex(ids::from_python(vertex)?)?)
    }

    /// The stream goes into another sketch first, so an error or Ctrl-C leaves this one as it was.
    fn ingest(&mut self, py: Python<'_>, source: &Source) -> Result<()> {
        let threads = self.threads;
        self.change(|set| {
            let is_replaced = set.latest().is_some() || set.is_empty();
            let mut next = if is_replaced { set.clone() } else { set.emptied() };
            source.read(py, |input| {
                if !is_replaced {
                    input.go_on_beside(set);
                }
                Ok(input.add_to(&mut next, threads)?)
            })?;
            match next.latest() {
                _ if is_replaced => *set = next,
                Some(_) => return Err(gs_sketch::Error::NoLatest.into()),
                None => py.detach(|| set.add(&next))?,
            }
            Ok(())
        })?;
        self.check_uuids(py)
    }

    fn connected(
        &mut self,
        py: Python<'_>,
        u: &Bound<'_, PyAny>,
        v: &Bound<'_, PyAny>,
    ) -> Result<bool> {
        let (u, v) = (ids::from_python(u)?, ids::from_python(v)?);
        match self.live()? {
            Some(live) => Ok(live.connected(u, v)?),
            None => Ok(self.spanning_forest(py, self.threads)?.connected(u, v)),
        }
    }

    fn component_size(&mut self, vertex: &Bound<'_, PyAny>) -> Result<u64> {
        let vertex = ids::from_python(vertex)?;
        if let Some(live) = self.live()? {
            return Ok(live.component_size(vertex)?);
        }
        let live = LiveComponents::from(self.incidence().clone());
        Ok(live.with_threads(self.threads).component_size(vertex)?)
    }

    /// They keep a copy of the edges for their summary, unless that would be one of cells.
    #[pyo3(signature = (thresholds, previous, settings))]
    fn clusters(
        &self,
        py: Python<'_>,
        thresholds: Vec<f64>,
        previous: Option<&Source>,
        settings: Settings,
    ) -> Result<Clusters> {
        let threads = settings.threads_or(self.threads);
        let found = match self.sketched_vertices() == 0 || !thresholds.is_empty() {
            true => py.detach(|| -> Result<_> {
                Ok(gs_algos::clusters_of_sketch(self.set()?.into_owned(), &thresholds, threads)?)
            })?,
            false => self.spanning_forest(py, threads)?.into(),
        };
        Clusters::of(py, found, previous, Style { threads, ..self.style() })
    }

    /// Its last rows as a stream, if it has them.
    fn rows(&self, py: Python<'_>) -> Result<Option<Source>> {
        if !self.is_latest() {
            return Ok(None);
        }
        let rows = py.detach(|| self.set().map(|set| set.latest().cloned()))?;
        Ok(rows.map(|rows| Source::of_rows(rows, *self.incidence().config())))
    }

    /// If both have their last rows, the other's replace these.
    fn add(&mut self, py: Python<'_>, other: &Self, factor: i64) -> Result<()> {
        let threads = self.threads;
        let warnings = py.detach(|| {
            let theirs = other.set()?;
            self.change(|set| {
                let Some((mut rows, later)) =
                    set.latest().cloned().zip(theirs.latest()).filter(|_| factor == 1)
                else {
                    let loses_rows = set.latest().or(theirs.latest()).is_some() && factor == 1;
                    set.add_scaled(&theirs, factor)?;
                    let warning = "only one of the sketches has the last row of each pair, so they are added as counts";
                    return Ok(Vec::from_iter(loses_rows.then(|| warning.into())));
                };
                let warnings = gs_io::unlike_logs(&rows, later);
                rows.append(later)?;
                *set = set.remade(rows, threads)?;
                Ok(warnings)
            })
        })?;
        warnings.iter().try_for_each(|warning| crate::reading::log(py, "warning", warning))?;
        self.check_uuids(py)
    }

    fn copy(&self) -> Result<Self> {
        Ok(Self { threads: self.threads, ..Self::of(self.set()?.into_owned()) })
    }

    /// Whether all added and removed edges are known, and those that are.
    fn as_difference(&self, py: Python<'_>) -> (bool, Table) {
        let diff = py.detach(|| gs_algos::diff(self.incidence().clone()));
        (diff.is_complete(), Table { rows: Rows::Changes(diff), style: self.style() })
    }

    fn to_bytes<'py>(&self, py: Python<'py>) -> Result<Bound<'py, PyBytes>> {
        let mut bytes = Vec::new();
        py.detach(|| self.write(&mut bytes))??;
        Ok(PyBytes::new(py, &bytes))
    }

    #[staticmethod]
    fn from_bytes(py: Python<'_>, bytes: &[u8]) -> Result<Self> {
        py.detach(|| Ok(Self::of(SketchSet::read(bytes)?)))
    }

    fn save(&self, py: Python<'_>, path: PathBuf) -> Result<()> {
        py.detach(|| {
            let mut file = AtomicFile::create(path)?;
            self.write(&mut file)?.map_err(|error| file.error(&error))?;
            Ok(file.commit()?)
        })
    }

    #[staticmethod]
    fn load(py: Python<'_>, path: PathBuf) -> Result<Self> {
        let file = File::open(&path).map_err(|error| gs_io::Error::io(path.display(), &error))?;
        py.detach(|| SketchSet::read(file))
            .map(Self::of)
            .map_err(|error| invalid(format!("{}: {error}", path.display())))
    }

    fn digest(&self) -> String {
        format!("{:016x}", self.incidence().digest())
    }

    fn keeps_weights(&self) -> bool {
        matches!(&self.state, State::Plain(set) if set.request().weights())
    }

    fn is_latest(&self) -> bool {
        match &self.state {
            State::Plain(set) => set.latest().is_some(),
            State::Live(live) => live.is_latest(),
        }
    }

    fn updates(&self) -> i64 {
        self.incidence().updates()
    }

    fn vertices(&self) -> u64 {
        match &self.state {
            State::Plain(set) => set.incidence().vertex_count(),
            State::Live(live) => live.vertices(),
        }
    }

    fn sketched_vertices(&self) -> usize {
        self.incidence().sketched_vertices()
    }
}
