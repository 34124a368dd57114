//! Results as Arrow tables, which frames take without an object for each row.

use std::path::PathBuf;
use std::sync::Arc;

use gs_algos::{Clustering, Clusters, Densest, Diff, Distances, Path, Sides, Size, Subgraph};
use gs_cli::results;
use gs_io::AtomicFile;
use gs_sketch::{VertexRef, Vertices};
use numpy::PyArray1;
use pyo3::prelude::*;
use pyo3_arrow::PyTable;

use crate::errors::Result;
use crate::ids;

/// How the tables of one answer are made.
#[derive(Clone, Copy)]
pub(crate) struct Style {
    pub(crate) threads: usize,
    /// Whether the input's ids have a type of text, so that the result joins to it.
    pub(crate) ids_as_text: bool,
}

pub(crate) enum Rows {
    Labels(Arc<Clusters>),
    /// From old labels to new ones.
    Moves(Arc<Clusters>),
    /// With the labels.
    Sizes(Vertices, Vec<Size>),
    Path(Path),
    Edges(Subgraph),
    Sides(Sides),
    Changes(Diff),
    Clustering(Clustering),
    Members(Densest),
    Distances(Distances),
}

/// The rows of a result, still in Rust.
#[pyclass(frozen)]
pub(crate) struct Table {
    pub(crate) rows: Rows,
    pub(crate) style: Style,
}

fn id_array<'py>(
    py: Python<'py>,
    vertices: &Vertices,
    cells: impl Iterator<Item = VertexRef>,
) -> PyResult<Bound<'py, PyAny>> {
    ids::to_array(py, &Vec::from_iter(cells.map(|cell| vertices.id_of(cell))))
}

fn counts(py: Python<'_>, cells: impl Iterator<Item = u64>) -> Bound<'_, PyAny> {
    PyArray1::from_iter(py, cells.map(|count| count as i64)).into_any()
}

impl Table {
    fn columns(&self) -> gs_io::Table<'_> {
        let (table, _) = match &self.rows {
            Rows::Labels(found) => results::labels(found),
            Rows::Moves(found) => results::changes(found),
            Rows::Sizes(names, sizes) => results::sizes(names, sizes),
            Rows::Path(path) => results::path(path),
            Rows::Edges(graph) => results::edges(graph),
            Rows::Sides(sides) => results::sides(sides.vertices(), Some(sides)),
            Rows::Changes(diff) => {
                let (table, rows) =
                    results::with_ends(gs_io::Table::new(diff.vertices()), || diff.change_refs());
                (table.with_integers("change", diff.change_refs().map(|edge| edge.2)), rows)
            }
            Rows::Clustering(found) => results::clustering(found),
            Rows::Members(found) => results::members(found),
            Rows::Distances(found) => results::distances(found),
        };
        table.with_threads(self.style.threads).with_ids_as_text(self.style.ids_as_text)
    }
}

#[pymethods]
impl Table {
    /// An object with `__arrow_c_stream__`.
    fn arrow(&self, py: Python<'_>) -> PyResult<PyTable> {
        let (schema, batches) = py.detach(|| self.columns().into_arrow())?;
        PyTable::try_new(batches, schema)
    }

    /// The columns as NumPy arrays. Ids are `int64` if all fit, and else objects.
    fn arrays<'py>(&self, py: Python<'py>) -> PyResult<Vec<Bound<'py, PyAny>>> {
        let (ends, numbers) = match &self.rows {
            Rows::Labels(found) => {
                let vertices = found.forest().vertices();
                let labels = found.label_refs().into_iter().enumerate();
                let labels = labels.map(|(at, labels)| id_array(py, found.names(at), labels));
                return [id_array(py, vertices, vertices.refs())]
                    .into_iter()
                    .chain(labels)
                    .collect();
            }
            Rows::Moves(found) => {
                let old = id_array(py, found.names(0), found.change_refs().map(|change| change.0))?;
                let new = id_array(py, found.names(0), found.change_refs().map(|change| change.1))?;
                (vec![old, new], Some(counts(py, found.change_refs().map(|change| change.2))))
            }
            Rows::Sizes(names, sizes) => {
                let labels = id_array(py, names, sizes.iter().map(Size::label))?;
                let edges =
                    sizes.iter().map(|size| size.edges().map_or(f64::NAN, |edges| edges as f64));
                let vertices = counts(py, sizes.iter().map(Size::vertices));
                (vec![labels, vertices], Some(PyArray1::from_iter(py, edges).into_any()))
            }
            Rows::Path(path) => {
                let links = path.stops().windows(2).map(|ends| (ends[0].clone(), ends[1].clone()));
                (ids::to_arrays(py, links)?.to_vec(), None)
            }
            Rows::Edges(graph) => {
                (ids::to_arrays(py, graph.edges().map(|(u, v, _)| (u, v)))?.to_vec(), None)
            }
            Rows::Sides(sides) => {
                let (vertices, sides): (Vec<_>, Vec<_>) = sides.iter().unzip();
                (
                    vec![ids::to_array(py, &vertices)?],
                    Some(PyArray1::from_vec(py, sides).into_any()),
                )
            }
            Rows::Changes(diff) => (
                ids::to_arrays(py, diff.changes().map(|(u, v, _)| (u, v)))?.to_vec(),
                Some(PyArray1::from_iter(py, diff.change_refs().map(|edge| edge.2)).into_any()),
            ),
            Rows::Clustering(found) => (
                vec![
                    id_array(py, found.vertices(), found.refs().map(|row| row.0))?,
                    counts(py, found.refs().map(|row| row.1)),
                ],
                Some(PyArray1::from_iter(py, found.refs().map(|row| row.2)).into_any()),
            ),
            Rows::Members(found) => {
                (vec![id_array(py, found.vertices(), found.member_refs())?], None)
            }
            Rows::Distances(found) => {
                let distances = found.refs().map(|row| row.2.map_or(f64::NAN, f64::from));
                let ends = ids::to_arrays(py, found.iter().map(|(u, v, _)| (u, v)))?;
                (ends.to_vec(), Some(PyArray1::from_iter(py, distances).into_any()))
            }
        };
        Ok(ends.into_iter().chain(numbers).collect())
    }

    /// The weight of each edge, if the rows are edges.
    fn weights<'py>(&self, py: Python<'py>) -> Option<Bound<'py, PyArray1<f64>>> {
        match &self.rows {
            Rows::Edges(graph) => {
                Some(PyArray1::from_iter(py, graph.edge_refs().map(|edge| edge.2)))
            }
            Rows::Path(path) => Some(PyArray1::from_iter(py, path.link_refs().map(|link| link.2))),
            _ => None,
        }
    }

    /// Writes the table as the command would to a file of this name.
    fn write(&self, py: Python<'_>, path: PathBuf) -> Result<()> {
        py.detach(|| Ok(self.columns().write(AtomicFile::create(path)?, |_| {})?))
    }
}
