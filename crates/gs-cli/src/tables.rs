//! Writing a result as a table, as a job asks.

use std::path::Path;

use anyhow::Result;
use gs_algos::{Forest, Sides, Subgraph};
use gs_io::Table;
use gs_sketch::{Interner, Vertices};

use crate::job::Job;
use crate::output;
use crate::results::{self, Rows};

/// Like [`output::write`], on the threads of `job` and with the type of id that its input has.
pub(crate) fn write_for(job: &Job, path: Option<&Path>, (table, rows): Rows) -> Result<()> {
    let table =
        table.with_threads(job.options.threads()).with_ids_as_text(job.input.has_text_ids());
    output::write(path, (table, rows), &job.progress)
}

pub(crate) fn labels(forest: &Forest) -> Rows<'_> {
    let table = Table::new(forest.vertices()).with_vertices("vertex", forest.vertices().refs());
    (
        table.with_vertices("component", forest.label_refs().map(|row| row.1)),
        forest.vertices().total(),
    )
}

/// Writes the `rows` of an answer where `-o` says.
pub(crate) fn answer(job: &Job, rows: Rows) -> Result<()> {
    write_for(job, job.flags.output.as_deref(), rows)
}

pub(crate) fn edges(job: &Job, graph: &Subgraph) -> Result<()> {
    let ends = results::with_ends(Table::new(graph.vertices()), || graph.edge_refs());
    answer(job, ends)
}

pub(crate) fn weighted_edges(job: &Job, graph: &Subgraph) -> Result<()> {
    answer(job, results::edges(graph))
}

pub(crate) fn sides(job: &Job, sides: Option<&Sides>) -> Result<()> {
    let none = Vertices::new(Vec::new(), Interner::new(Default::default()));
    let vertices = sides.map_or(&none, Sides::vertices);
    answer(job, results::sides(vertices, sides))
}
