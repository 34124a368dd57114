//! The files that commands write.

use std::fs;
use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};

use anyhow::Result;
use gs_algos::{Forest, Sides, Subgraph};
use gs_io::{AtomicFile, Observer, Source, Table};
use gs_sketch::{Interner, MAGIC, VertexRef, Vertices};
use parking_lot::Mutex;

use crate::exit::usage;
use crate::flags::Common;
use crate::job::Job;
use crate::progress::Progress;

/// The temporary files that have been made.
static STAGED: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

/// Extensions that promise a format in which no table is written.
const NOT_CSV: [&str; 4] = ["json", "jsonl", "tsv", "gsk"];

pub(crate) fn is_stdout(path: &Path) -> bool {
    path == Path::new("-") || path == Path::new("/dev/stdout")
}

/// Fails now, and not after the work, if `path` cannot or should not be written.
pub(crate) fn check(path: Option<&Path>, flags: &Common) -> Result<()> {
    let Some(path) = path else { return Ok(()) };
    if is_stdout(path) && flags.json {
        return usage("--json and an output of `-` both need standard output");
    }
    let real = fs::canonicalize(path).ok().filter(|real| real.is_file());
    if real.is_some() && flags.files.iter().any(|input| fs::canonicalize(input).ok() == real) {
        return usage(format!("{path:?} is both an input and an output"));
    }
    check_writable(path)
}

/// Like [`check`], for an output beside that of `-o`.
pub(crate) fn check_second(path: Option<&Path>, flags: &Common) -> Result<()> {
    match path.filter(|&path| Some(path) == flags.output.as_deref()) {
        Some(path) => usage(format!("{path:?} is named for two outputs")),
        None => check(path, flags),
    }
}

/// Like [`check`], for a sketch, which may replace an earlier one among the inputs.
pub(crate) fn check_sketch(path: &Path, flags: &Common) -> Result<()> {
    if is_stdout(path) && io::stdout().is_terminal() {
        return usage("a sketch is not for a terminal; name a file with -o");
    }
    let is_sketch = path.is_file() && Source::path(path).starts_with(&MAGIC)?;
    if is_sketch { check_writable(path) } else { check(Some(path), flags) }
}

fn is_pipe_or_device(path: &Path) -> bool {
    fs::metadata(path).is_ok_and(|existing| !existing.is_file() && !existing.is_dir())
}

fn check_writable(path: &Path) -> Result<()> {
    // Opening and closing a named pipe would end its reader.
    if is_pipe_or_device(path) {
        return Ok(());
    }
    create(path).map(drop)
}

pub(crate) fn create(path: &Path) -> Result<AtomicFile> {
    // A named pipe waits for its reader, which must not hold up `abandon_all`.
    if is_pipe_or_device(path) {
        return Ok(AtomicFile::create(path)?);
    }
    let mut staged = STAGED.lock();
    staged.retain(|path| path.exists());
    let file = AtomicFile::create(path)?;
    staged.extend(file.temporary_path().map(PathBuf::from));
    Ok(file)
}

/// Removes unfinished files, before an exit that runs no destructors.
pub(crate) fn abandon_all() {
    let staged = STAGED.lock();
    staged.iter().for_each(|path| drop(fs::remove_file(path)));
    // With the lock kept, no other thread starts a file before the process is gone.
    std::mem::forget(staged);
}

/// Writes `table`, which has so many rows, to `path` if there is one.
pub(crate) fn write(
    path: Option<&Path>,
    (table, rows): (Table, u64),
    progress: &Progress,
) -> Result<()> {
    let Some(path) = path else { return Ok(()) };
    if is_stdout(path) || is_pipe_or_device(path) {
        // That may be the terminal.
        progress.finish();
    }
    if path.extension().is_some_and(|extension| NOT_CSV.iter().any(|other| extension == *other)) {
        progress.warn(format_args!("warning: {path:?} is written as plain CSV, whatever its name"));
    }
    progress.writing(rows);
    Ok(table.write(create(path)?, |rows| progress.advanced(rows))?)
}

/// Like [`write()`], on the threads of `job` and with the type of id that its input has.
pub(crate) fn write_for(job: &Job, path: Option<&Path>, (table, rows): (Table, u64)) -> Result<()> {
    let table =
        table.with_threads(job.options.threads()).with_ids_as_text(job.input.has_text_ids());
    write(path, (table, rows), &job.progress)
}

pub(crate) fn labels(forest: &Forest) -> (Table<'_>, u64) {
    let table = Table::new(forest.vertices()).with_vertices("vertex", forest.vertices().refs());
    (
        table.with_vertices("component", forest.label_refs().map(|row| row.1)),
        forest.vertices().total(),
    )
}

/// A table with the two ends of each edge that `edges` yields.
pub(crate) fn with_ends<'a, I: ExactSizeIterator<Item = (VertexRef, VertexRef)> + 'a>(
    table: Table<'a>,
    edges: impl Fn() -> I,
) -> (Table<'a>, u64) {
    let table = table.with_vertices("source", edges().map(|edge| edge.0));
    (table.with_vertices("target", edges().map(|edge| edge.1)), edges().len() as u64)
}

fn ends(graph: &Subgraph) -> (Table<'_>, u64) {
    with_ends(Table::new(graph.vertices()), || graph.edge_refs().map(|(u, v, _)| (u, v)))
}

pub(crate) fn edges(job: &Job, graph: &Subgraph) -> Result<()> {
    write_for(job, job.flags.output.as_deref(), ends(graph))
}

pub(crate) fn weighted_edges(job: &Job, graph: &Subgraph) -> Result<()> {
    let (table, rows) = ends(graph);
    let table = table.with_floats("weight", graph.edge_refs().map(|edge| edge.2));
    write_for(job, job.flags.output.as_deref(), (table, rows))
}

pub(crate) fn sides(job: &Job, sides: Option<&Sides>) -> Result<()> {
    let none = Vertices::new(Vec::new(), Interner::new(Default::default()));
    let (vertices, rows) =
        (sides.map_or(&none, Sides::vertices), || sides.into_iter().flat_map(Sides::refs));
    let table = Table::new(vertices).with_vertices("vertex", rows().map(|row| row.0));
    let table = table.with_integers("side", rows().map(|row| row.1.into()));
    write_for(job, job.flags.output.as_deref(), (table, vertices.total()))
}
