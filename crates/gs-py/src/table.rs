//! Results as Arrow tables, which frames take without an object for each row.

use std::io;

use arrow_array::RecordBatch;
use arrow_schema::SchemaRef;
use gs_algos::{Diff, Forest, Sides, Subgraph};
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
    Labels(Forest),
    Edges(Subgraph),
    Sides(Sides),
    Changes(Diff),
}

/// The rows of a result, still in Rust.
#[pyclass(frozen)]
pub(crate) struct Table {
    pub(crate) rows: Rows,
    pub(crate) style: Style,
}

impl Table {
    fn columns(&self) -> gs_io::Table<'_> {
        match &self.rows {
            Rows::Labels(forest) => gs_io::Table::new(forest.vertices())
                .with_vertices("vertex", forest.vertices().refs())
                .with_vertices("component", forest.label_refs().map(|row| row.1)),
            Rows::Edges(graph) => gs_io::Table::new(graph.vertices())
                .with_vertices("source", graph.edge_refs().map(|edge| edge.0))
                .with_vertices("target", graph.edge_refs().map(|edge| edge.1))
                .with_floats("weight", graph.edge_refs().map(|edge| edge.2)),
            Rows::Sides(sides) => gs_io::Table::new(sides.vertices())
                .with_vertices("vertex", sides.refs().map(|row| row.0))
                .with_integers("side", sides.refs().map(|row| row.1.into())),
            Rows::Changes(diff) => gs_io::Table::new(diff.vertices())
                .with_vertices("source", diff.change_refs().map(|edge| edge.0))
                .with_vertices("target", diff.change_refs().map(|edge| edge.1))
                .with_integers("change", diff.change_refs().map(|edge| edge.2)),
        }
    }

    fn batches(&self) -> io::Result<(SchemaRef, Vec<RecordBatch>)> {
        self.columns()
            .with_threads(self.style.threads)
            .with_ids_as_text(self.style.ids_as_text)
            .into_arrow()
    }

    fn forest(&self) -> Result<&Forest> {
        let Rows::Labels(forest) = &self.rows else {
            return Err(crate::errors::invalid("these are not labels"));
        };
        Ok(forest)
    }
}

#[pymethods]
impl Table {
    /// An object with `__arrow_c_stream__`.
    fn arrow(&self, py: Python<'_>) -> PyResult<PyTable> {
        let (schema, batches) = py.detach(|| self.batches())?;
        PyTable::try_new(batches, schema)
    }

    /// The columns as NumPy arrays. Ids are `int64` if all fit, and else objects.
    fn arrays<'py>(&self, py: Python<'py>) -> PyResult<Vec<Bound<'py, PyAny>>> {
        let (ends, numbers) = match &self.rows {
            Rows::Labels(forest) => (ids::to_arrays(py, forest.labels())?.to_vec(), None),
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
        };
        Ok(ends.into_iter().chain(numbers).collect())
    }

    /// The weight of each edge, if the rows are edges.
    fn weights<'py>(&self, py: Python<'py>) -> Option<Bound<'py, PyArray1<f64>>> {
        let Rows::Edges(graph) = &self.rows else { return None };
        Some(PyArray1::from_iter(py, graph.edge_refs().map(|edge| edge.2)))
    }

    /// The numbers of vertices, of components, of vertices in the largest, and of isolated ones.
    fn counts(&self) -> Result<[u64; 4]> {
        let forest = self.forest()?;
        Ok([forest.vertices().total(), forest.components(), forest.largest(), forest.isolated()])
    }

    fn label<'py>(&self, vertex: &Bound<'py, PyAny>) -> Result<Option<Bound<'py, PyAny>>> {
        let forest = self.forest()?;
        let label = ids::from_python(vertex).ok().and_then(|vertex| forest.label(vertex));
        Ok(label.map(|label| ids::to_python(vertex.py(), &label)).transpose()?)
    }

    fn forest_edges<'py>(&self, py: Python<'py>) -> Result<[Bound<'py, PyAny>; 2]> {
        let forest = self.forest()?;
        Ok(ids::to_arrays(py, py.detach(|| forest.edges()))?)
    }
}
