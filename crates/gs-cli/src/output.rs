//! The files that commands write.

use std::fs;
use std::io::{self, IsTerminal, Write};
use std::path::{Path, PathBuf};

use anyhow::Result;
use gs_io::{AtomicFile, Destination, Observer, Source, Table};
use gs_sketch::MAGIC;
use parking_lot::Mutex;

use crate::exit::{is_closed_pipe, usage};
use crate::progress::Progress;

/// The temporary files that have been made.
static STAGED: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

/// Extensions that promise a format in which no table is written.
const NOT_CSV: [&str; 13] = [
    "json", "jsonl", "ndjson", "tsv", "gsk", "xz", "lz4", "zip", "xlsx", "arrow", "feather", "pq",
    "parquet",
];

/// Whether a table of this name is CSV, and the name says otherwise.
fn is_misnamed(path: &Path) -> bool {
    let name = path.to_string_lossy().to_lowercase();
    let inner = [".gz", ".zst", ".bz2"].iter().find_map(|suffix| name.strip_suffix(suffix));
    let extension = Path::new(inner.unwrap_or(&name)).extension();
    !name.ends_with(".parquet")
        && extension.is_some_and(|it| NOT_CSV.iter().any(|other| it == *other))
}

pub(crate) fn is_stdout(path: &Path) -> bool {
    Destination::descriptor(path) == Some(1)
}

/// A file that a command will write.
#[derive(Clone, Copy)]
pub(crate) struct Output<'a> {
    path: &'a Path,
    /// A sketch may replace an earlier one among the inputs.
    is_sketch: bool,
}

impl<'a> Output<'a> {
    pub(crate) fn table(path: &'a Option<PathBuf>) -> Option<Self> {
        path.as_deref().map(|path| Self { path, is_sketch: false })
    }

    pub(crate) fn sketch(path: &'a Option<PathBuf>) -> Option<Self> {
        path.as_deref().map(|path| Self { path, is_sketch: true })
    }
}

/// Fails now, and not after the work, if one of `outputs` cannot be written, or would replace one
/// of `inputs` or another output.
pub(crate) fn check(outputs: &[Option<Output>], inputs: &[&Source], json: bool) -> Result<()> {
    let read = |source: &&Source| {
        source.as_path().map_or_else(
            || Destination::of_descriptor(0),
            |path| Destination::of(Path::new(".").join(path)),
        )
    };
    let mut written = Vec::new();
    for &Output { path, is_sketch } in outputs.iter().flatten() {
        let (destination, descriptor) = (Destination::of(path), Destination::descriptor(path));
        let is_it = |other: Option<Destination>| other.is_some() && other == destination;
        let is_redirected =
            descriptor.is_none() && [1, 2].map(Destination::of_descriptor).into_iter().any(is_it);
        let is_twice = |&(other, number): &(&Path, Option<u32>)| {
            is_it(Destination::of(other))
                || (number == descriptor && (number.is_some() || other == path))
        };
        if descriptor == Some(1) && json {
            return usage("--json and an output of `-` both need standard output");
        } else if descriptor == Some(1) && is_sketch && io::stdout().is_terminal() {
            return usage("a sketch is not for a terminal; name a file with -o");
        } else if is_redirected || written.iter().any(is_twice) {
            return usage(format!("{path:?} is named for two outputs"));
        } else if inputs.iter().map(read).any(is_it)
            && !(is_sketch && descriptor.is_none() && Source::path(path).starts_with(&MAGIC)?)
        {
            return usage(format!("{path:?} is both an input and an output"));
        }
        written.push((path, descriptor));
    }
    written.into_iter().try_for_each(|(path, _)| check_writable(path))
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

/// Replaces the file at `path` with what `write` writes, and returns what that does.
pub(crate) fn write_bytes<T>(
    path: &Path,
    write: impl FnOnce(&mut AtomicFile) -> io::Result<T>,
) -> Result<T> {
    let mut file = create(path)?;
    let written = write(&mut file).map_err(|error| file.error(&error))?;
    file.commit()?;
    Ok(written)
}

/// Replaces the file at `path` with `text`. If its reader has gone, the other outputs are still due.
pub(crate) fn write_text(path: &Path, text: &str) -> Result<()> {
    match write_bytes(path, |file| file.write_all(text.as_bytes())) {
        Err(error) if error.downcast_ref().is_some_and(is_closed_pipe) => Ok(()),
        written => written,
    }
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
    if is_misnamed(path) {
        progress.warn(&format!("{path:?} is written as CSV, whatever its name"));
    }
    progress.writing(rows);
    // A reader such as `head` has all that it wants, and the other outputs are still due.
    match table.write(create(path)?, |rows| progress.advanced(rows)) {
        Err(error) if is_closed_pipe(&error) => progress.fall_silent(),
        written => written?,
    }
    Ok(())
}
