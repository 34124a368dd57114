//! What the sources of an input share, and what each counts in a pass.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicI64, AtomicU64, Ordering::Relaxed};

use foldhash::HashSet;
use gs_sketch::Request;
use parking_lot::Mutex;

use super::left_out::LeftOut;
use super::weights::Weights;
use crate::bytes::folder::Partition;
use crate::error::{Error, ErrorKind, Fault, Place, printable};
use crate::options::ReadOptions;
use crate::table::memory::Memory;
use crate::table::saved::Saved;

/// Hears how reading goes. Any thread may call it.
pub trait Observer: Send + Sync {
    /// A pass begins, over this many stored bytes if all sources are files.
    fn pass_started(&self, _bytes: Option<u64>) {}

    /// This many more stored bytes have been read.
    fn advanced(&self, _bytes: u64) {}

    /// The pass has read its last row.
    fn pass_ended(&self) {}

    /// Something was assumed about a source, or is odd in it. Each note comes once, and is one line
    /// without control characters.
    fn note(&self, _text: &str) {}

    /// Says how a source is read, where nothing is odd in that. By default it is one more note.
    fn describe(&self, text: &str) {
        self.note(text);
    }

    /// A source has another plausible meaning, which could change the answer. The text names the
    /// flags that settle it. By default it is one more note.
    fn warn(&self, text: &str) {
        self.note(text);
    }

    /// Whether to give up. It is asked before each pass and each batch, which then fails.
    fn is_cancelled(&self) -> bool {
        false
    }
}

struct Silent;

impl Observer for Silent {}

/// What lasts from source to source, and from pass to pass.
pub(crate) struct Reading {
    pub(crate) options: ReadOptions,
    vertex_options: ReadOptions,
    pub(crate) observer: Arc<dyn Observer>,
    /// The topics that have been raised, each with its source.
    said: Mutex<HashSet<(usize, &'static str)>>,
    /// The flags that have had an effect, or have been said to have none.
    pub(crate) followed: Mutex<HashSet<&'static str>>,
    pub(crate) memory: Mutex<Memory>,
    pub(crate) has_text_ids: AtomicBool,
    pub(crate) has_times: AtomicBool,
    /// Whether a row has come that cannot be counted,
    pub(crate) needs_latest: AtomicBool,
    /// and whether last rows decide, for that reason or by the options.
    pub(crate) is_latest: AtomicBool,
}

impl Reading {
    pub(crate) fn new(options: ReadOptions) -> Self {
        Self {
            vertex_options: options.for_vertices(),
            needs_latest: false.into(),
            is_latest: (options.latest == Some(true)).into(),
            options,
            observer: Arc::new(Silent),
            said: Mutex::default(),
            followed: Mutex::default(),
            memory: Mutex::default(),
            has_text_ids: false.into(),
            has_times: false.into(),
        }
    }

    pub(crate) fn saved(&self) -> Saved {
        self.memory.lock().saved.clone()
    }

    /// Passes on a note, unless one on this topic has been made about this source.
    pub(crate) fn note(&self, source: usize, topic: &'static str, text: impl FnOnce() -> String) {
        if self.said.lock().insert((source, topic)) {
            self.observer.note(&printable(&text()));
        }
    }

    /// Passes on a warning, unless there has been one on this topic. The parts of a table would all
    /// give the same.
    pub(crate) fn warn(&self, topic: &'static str, text: impl FnOnce() -> String) {
        if self.said.lock().insert((usize::MAX, topic)) {
            self.observer.warn(&printable(&text()));
        }
    }

    pub(crate) fn has_warned(&self, topic: &'static str) -> bool {
        self.said.lock().contains(&(usize::MAX, topic))
    }
}

/// What the jobs of a source add up.
#[derive(Default)]
pub(crate) struct Counts {
    /// The rows that a header's count refers to, skipped ones included.
    pub(crate) rows: AtomicU64,
    /// A sum that is zero when adjacency lists agree with each other.
    pub(crate) balance: AtomicU64,
    pub(crate) updates: AtomicU64,
    pub(crate) skipped: AtomicU64,
    /// The new rows of a change feed's updates, less the old ones.
    pub(crate) unpaired: AtomicI64,
    /// For a table, whether a layout of it has a place for weights.
    pub(crate) may_have_weights: Mutex<Option<bool>>,
}

/// One source in one pass.
pub(crate) struct Context<'a> {
    pub(crate) reading: &'a Reading,
    pub(crate) request: Request,
    pub(crate) weights: Weights,
    pub(crate) name: String,
    pub(crate) number: usize,
    #[cfg_attr(not(feature = "parquet"), allow(dead_code))]
    pub(crate) partition: Partition,
    pub(crate) lists_vertices: bool,
    pub(crate) counts: Counts,
    /// All sources of the pass share it.
    pub(crate) left_out: Arc<LeftOut>,
}

impl Context<'_> {
    #[inline]
    pub(crate) fn options(&self) -> &ReadOptions {
        if self.lists_vertices { &self.reading.vertex_options } else { &self.reading.options }
    }

    /// Whether the value of a weight matters.
    #[inline]
    pub(crate) fn keeps_weights(&self) -> bool {
        !matches!(self.weights, Weights::Ignored)
    }

    /// Whether a weight that is missing or unusable is an error.
    pub(crate) fn needs_weights(&self) -> bool {
        !matches!(self.weights, Weights::Ignored | Weights::AsWritten)
    }

    /// Whether it is worth a warning that a column of numbers is not the weights.
    pub(crate) fn expects_weights(&self) -> bool {
        self.needs_weights() || self.reading.saved().has_weights
    }

    /// Whether times are read where the source has them.
    pub(crate) fn reads_times(&self) -> bool {
        self.request.times() || self.request.latest()
    }

    /// For a source whose updates lack their old rows. It returns whether last rows decide, and fails
    /// if they should, so that the pass starts again.
    pub(crate) fn need_latest(&self) -> Result<bool, Fault> {
        if self.request.latest() || self.options().latest.is_some_and(|latest| !latest) {
            return Ok(self.request.latest());
        }
        self.reading.needs_latest.store(true, Relaxed);
        Err(Fault::invalid(
            "an update without its old row cannot be counted, and it is too late to read the input \
             again by the last row of each pair; give --latest",
        ))
    }

    /// Records that these flags, if they were given, have had their effect.
    pub(crate) fn follow(&self, flags: &[&'static str]) {
        if !self.lists_vertices {
            self.reading.followed.lock().extend(flags);
        }
    }

    pub(crate) fn note(&self, topic: &'static str, text: impl FnOnce() -> String) {
        self.reading.note(self.number, topic, || format!("{}: {}", self.name, text()));
    }

    pub(crate) fn warn(&self, topic: &'static str, text: impl FnOnce() -> String) {
        self.reading.warn(topic, || format!("{}: {}", self.name, text()));
    }

    /// Says how the source is read. The parts of a table that are read alike say it once.
    pub(crate) fn describe(&self, how: String) {
        let Reading { memory, said, observer, .. } = self.reading;
        if memory.lock().is_news(&how) && said.lock().insert((self.number, "format")) {
            observer.describe(&printable(&format!("{}: read as {how}", self.name)));
        }
    }

    /// Warns of the flags that a format with fixed columns cannot follow, apart from `followed`.
    pub(crate) fn ignore_flags(&self, followed: &[&'static str]) {
        self.follow(followed);
        for flag in self.options().flags_for_tables().filter(|flag| !followed.contains(flag)) {
            self.follow(&[flag]);
            self.warn(flag, || {
                format!(
                    "{flag} is ignored, because this format fixes its columns; \
                     --format edges reads a text file as a table"
                )
            });
        }
    }

    pub(crate) fn error(&self, fault: Fault) -> Error {
        fault.at(&self.name, Place::Whole)
    }

    pub(crate) fn io(&self, error: std::io::Error) -> Error {
        Error::io(&self.name, &error)
    }

    /// Fails, unless the fault is a bad row and those are skipped.
    #[cold]
    pub(crate) fn reject(&self, fault: Fault, place: Place) -> Result<(), Error> {
        let skips = fault.kind == ErrorKind::BadRow && self.options().skip_bad_lines;
        let error = fault.at(&self.name, place);
        if !skips {
            return Err(error);
        }
        self.counts.skipped.fetch_add(1, Relaxed);
        self.reading
            .note(self.number, "bad line", || format!("skipping bad lines, such as {error}"));
        Ok(())
    }
}
