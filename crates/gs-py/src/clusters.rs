//! The clusters behind `Components`.

use std::io::Write;
use std::path::PathBuf;
use std::sync::Arc;

use gs_io::AtomicFile;
use gs_sketch::Stream;
use pyo3::prelude::*;

use crate::errors::Result;
use crate::ids;
use crate::reading::log;
use crate::settings::Settings;
use crate::source::Source;
use crate::table::{Rows, Style, Table};

#[pyclass(frozen)]
pub(crate) struct Clusters {
    found: Arc<gs_algos::Clusters>,
    style: Style,
}

impl Clusters {
    /// `found`, with the labels of `previous`.
    pub(crate) fn of(
        py: Python<'_>,
        mut found: gs_algos::Clusters,
        previous: Option<&Source>,
        style: Style,
    ) -> Result<Self> {
        for (place, column) in found.columns().iter().enumerate() {
            let keep = |labels: &gs_io::Input| Ok(found.keep_labels(place, labels)?);
            let known = previous.map(|previous| previous.read_labels(py, (place, column), keep));
            if known.transpose()? == Some(0) && found.forest().vertices().total() > 0 {
                log(
                    py,
                    "warning",
                    &format!("previous gives no vertex its {column}, so all labels there are new"),
                )?;
            }
        }
        Ok(Self { found: found.into(), style })
    }

    fn table(&self, rows: Rows) -> Table {
        Table { rows, style: self.style }
    }
}

#[pymethods]
impl Clusters {
    #[new]
    #[pyo3(signature = (source, settings, thresholds, previous))]
    fn new(
        py: Python<'_>,
        source: &Source,
        settings: Settings,
        thresholds: Vec<f64>,
        previous: Option<&Source>,
    ) -> Result<Self> {
        let options = source.fit(settings.options()?);
        let (found, may_have_weights) = source.read(py, |stream| {
            Ok((gs_algos::clusters(stream, &thresholds, &options)?.0, stream.may_have_weights()))
        })?;
        if !thresholds.is_empty() && !may_have_weights {
            log(
                py,
                "warning",
                "thresholds finds no weights but 1; name their column with weight=, and for a sketch when it is updated",
            )?;
        }
        Self::of(
            py,
            found,
            previous,
            Style { threads: options.threads(), ids_as_text: source.has_text_ids() },
        )
    }

    /// The numbers of vertices, of components, of vertices in the largest, and of isolated ones.
    fn counts(&self) -> [u64; 4] {
        let forest = self.found.forest();
        [forest.vertices().total(), forest.components(), forest.largest(), forest.isolated()]
    }

    fn thresholds(&self) -> Vec<(f64, u64, u64)> {
        self.found
            .thresholds()
            .iter()
            .map(|at| (at.threshold(), at.components(), at.largest()))
            .collect()
    }

    fn merged_and_split(&self) -> (Option<u64>, Option<u64>) {
        (self.found.merged(), self.found.split())
    }

    fn columns(&self) -> Vec<String> {
        self.found.columns()
    }

    fn label<'py>(&self, vertex: &Bound<'py, PyAny>) -> Result<Option<Bound<'py, PyAny>>> {
        let label = ids::from_python(vertex).ok().and_then(|vertex| self.found.label(vertex));
        Ok(label.map(|label| ids::to_python(vertex.py(), &label)).transpose()?)
    }

    fn forest_edges<'py>(&self, py: Python<'py>) -> Result<[Bound<'py, PyAny>; 2]> {
        Ok(ids::to_arrays(py, py.detach(|| self.found.forest().edges()))?)
    }

    fn labels(&self) -> Table {
        self.table(Rows::Labels(self.found.clone()))
    }

    fn changes(&self) -> Table {
        self.table(Rows::Moves(self.found.clone()))
    }

    fn summary(&self, py: Python<'_>) -> Result<Table> {
        let sizes = py.detach(|| self.found.summary())?;
        Ok(self.table(Rows::Sizes(self.found.names(0).clone(), sizes)))
    }

    /// The page, which also goes to `path` if there is one.
    #[pyo3(signature = (path))]
    fn page(&self, py: Python<'_>, path: Option<PathBuf>) -> Result<String> {
        py.detach(|| {
            let page = self.found.page()?;
            if let Some(mut file) = path.map(AtomicFile::create).transpose()? {
                file.write_all(page.as_bytes()).map_err(|error| file.error(&error))?;
                file.commit()?;
            }
            Ok(page)
        })
    }
}
