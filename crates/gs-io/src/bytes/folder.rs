//! Folders that hold one table in parts.

use std::ffi::OsStr;
use std::fs;
use std::path::{Path, PathBuf};

use crate::error::{Error, Fault, Place, shown};

/// The columns that a part has from its folders, each with its value.
pub(crate) type Partition = Vec<(String, String)>;

/// Links can make a circle of folders.
const DEEPEST: usize = 16;
/// How Hive and Spark name the folder of an empty value.
const NO_VALUE: &str = "__HIVE_DEFAULT_PARTITION__";

fn file_name(path: &Path) -> String {
    path.file_name().map(OsStr::to_string_lossy).unwrap_or_default().into()
}

/// The kind of table that `folder` is the top of, if a log says which of its rows are live.
fn logged_table(folder: &Path) -> Option<&'static str> {
    let has_snapshots = || {
        let mut entries = fs::read_dir(folder.join("metadata")).into_iter().flatten().flatten();
        entries.any(|entry| file_name(&entry.path()).contains(".metadata.json"))
    };
    if folder.join("_delta_log").is_dir() {
        Some("a Delta table (it has a _delta_log)")
    } else if folder.join(".hoodie").is_dir() {
        Some("a Hudi table (it has a .hoodie)")
    } else {
        has_snapshots().then_some("an Iceberg table (it has snapshots in metadata)")
    }
}

/// Why the rows at `path` may not be live ones, if it is such a table or among its data.
pub(crate) fn stale_rows(path: &Path) -> Option<String> {
    let real = fs::canonicalize(path).ok()?;
    let is_within = |name: &str| name.contains('=') || name == "data";
    for folder in real.ancestors().skip(usize::from(!real.is_dir())) {
        if let Some(table) = logged_table(folder) {
            let relation = if folder == real { "is" } else { "is part of" };
            return Some(format!(
                "this {relation} {table}, whose files keep rows that were deleted; export its \
                 current version, or its change feed, and read that"
            ));
        } else if !is_within(&file_name(folder)) {
            break;
        }
    }
    None
}

/// Sorts `part-2` before `part-10`.
fn natural_order(path: &Path) -> Vec<(usize, Vec<u8>)> {
    let name = file_name(path);
    let runs = name.as_bytes().chunk_by(|a, b| a.is_ascii_digit() == b.is_ascii_digit());
    let key = |run: &[u8]| {
        let digits = &run[run.iter().take_while(|&&byte| byte == b'0').count()..];
        if run[0].is_ascii_digit() {
            (digits.len(), digits.into())
        } else {
            (usize::MAX, run.into())
        }
    };
    runs.map(key).collect()
}

/// `%3A` is `:`.
fn unescaped(text: &str) -> String {
    let mut pieces = text.split('%');
    let mut bytes = pieces.next().unwrap_or_default().as_bytes().to_vec();
    for piece in pieces {
        match piece.get(..2).and_then(|digits| u8::from_str_radix(digits, 16).ok()) {
            Some(byte) => bytes.extend([byte].iter().chain(&piece.as_bytes()[2..])),
            None => bytes.extend(b"%".iter().chain(piece.as_bytes())),
        }
    }
    String::from_utf8_lossy(&bytes).into()
}

/// The files of the table in `folder`, in order.
pub(crate) fn parts(folder: &Path) -> Result<Vec<(PathBuf, Partition)>, Error> {
    let refuse = |cause: String| Err(Fault::invalid(cause).at(folder.display(), Place::Whole));
    let mut parts = Vec::new();
    gather(folder, &Partition::new(), 0, &mut parts)?;
    let is_part = |(path, partition): &(PathBuf, Partition)| {
        let is_numbered = ["part-", "data_"].iter().any(|start| file_name(path).starts_with(start));
        path.extension().is_some_and(|extension| extension == "parquet" || extension == "pq")
            || ((is_numbered || path.extension() == Some("gsk".as_ref())) && partition.is_empty())
    };
    match parts.iter().find(|part| !(part.0.is_file() && is_part(part))) {
        _ if parts.is_empty() => refuse("is a folder without .parquet files".into()),
        Some((other, _)) => refuse(format!(
            "is a folder, and not one of .parquet files alone, as it has {}; name the files in it",
            shown(&file_name(other))
        )),
        None => Ok(parts),
    }
}

fn gather(
    folder: &Path,
    partition: &Partition,
    depth: usize,
    parts: &mut Vec<(PathBuf, Partition)>,
) -> Result<(), Error> {
    let too_deep =
        || (depth > DEEPEST).then(|| format!("folders nest past the limit of {DEEPEST}"));
    if let Some(cause) = stale_rows(folder).or_else(too_deep) {
        return Err(Fault::invalid(cause).at(folder.display(), Place::Whole));
    }
    let listed =
        fs::read_dir(folder).and_then(|entries| entries.map(|entry| Ok(entry?.path())).collect());
    let mut entries: Vec<PathBuf> = listed.map_err(|error| Error::io(folder.display(), &error))?;
    entries.sort_by_cached_key(|path| (natural_order(path), path.clone()));
    for path in entries {
        let name = file_name(&path);
        match name.split_once('=').filter(|_| path.is_dir() && !name.starts_with('.')) {
            Some((key, value)) => {
                let value = if value == NO_VALUE { String::new() } else { unescaped(value) };
                let inner = [&partition[..], &[(unescaped(key), value)]].concat();
                gather(&path, &inner, depth + 1, parts)?;
            }
            None if name.starts_with(['.', '_']) => {}
            None => parts.push((path, partition.clone())),
        }
    }
    Ok(())
}
