//! Several sources as one stream.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU32, AtomicU64, Ordering::Relaxed};

use foldhash::HashSet;
use gs_sketch::{Batch, Interner, Reader, Request, Seed, Stream, StreamError};
use parking_lot::Mutex;

use crate::bare_deletes::Corrections;
use crate::error::printable;
use crate::sink::Weights;
use crate::{ReadOptions, Source, feed};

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
}

struct Silent;

impl Observer for Silent {}

/// Sources of any formats, read in order as one stream. The crate's front page has an example.
///
/// A later pass fails if a file has changed since the first. Errors reach the caller as a
/// [`StreamError`] whose cause is an [`Error`](crate::Error).
pub struct Input {
    pub(crate) sources: Mutex<Vec<Source>>,
    pub(crate) options: ReadOptions,
    pub(crate) observer: Arc<dyn Observer>,
    said: Mutex<HashSet<(usize, &'static str)>>,
    /// For each source that has been read to its end, how many updates it had.
    pub(crate) lengths: Mutex<Vec<u64>>,
    pub(crate) skipped: AtomicU64,
    pub(crate) has_text_ids: AtomicBool,
    pub(crate) extra_passes: AtomicU32,
    pub(crate) corrections: Mutex<Option<Arc<Corrections>>>,
}

impl Input {
    /// The stream of `sources`.
    pub fn new(sources: impl IntoIterator<Item = Source>, options: ReadOptions) -> Self {
        Self {
            sources: Mutex::new(sources.into_iter().collect()),
            options,
            observer: Arc::new(Silent),
            said: Mutex::default(),
            lengths: Mutex::default(),
            skipped: AtomicU64::new(0),
            has_text_ids: AtomicBool::new(false),
            extra_passes: AtomicU32::new(0),
            corrections: Mutex::default(),
        }
    }

    /// Reports progress and notes to `observer`.
    #[must_use]
    pub fn with_observer(self, observer: Arc<dyn Observer>) -> Self {
        Self { observer, ..self }
    }

    /// How many bad rows the last whole pass skipped.
    pub fn skipped_lines(&self) -> u64 {
        self.skipped.load(Relaxed)
    }

    /// Whether a source that has been read stores its ids in a column whose type is text.
    pub fn has_text_ids(&self) -> bool {
        self.has_text_ids.load(Relaxed)
    }

    /// The number of vertices, if the input is one file and its header gives that.
    pub fn declared_vertices(&self) -> Option<u64> {
        if self.size().is_none() || self.sources.lock().len() != 1 {
            return None;
        }
        let request = Request::new(Seed::default());
        let (interner, mut batch) = (Interner::new(request.seed()), Batch::new(&request));
        let mut reader = self.open(&request, 1).ok()?.pop()?;
        // The first batch declares what the options do, and the second what the header does.
        reader.fill(&mut batch).and_then(|_| reader.fill(batch.clear())).ok()?;
        interner.record(&batch).ok()?;
        Some(interner.declared_count()).filter(|&count| count > 0)
    }

    /// Passes on a note, unless one on this topic has been made about this source.
    pub(crate) fn note(&self, source: usize, topic: &'static str, text: impl FnOnce() -> String) {
        if self.said.lock().insert((source, topic)) {
            self.observer.note(&printable(&text()));
        }
    }

    pub(crate) fn size(&self) -> Option<u64> {
        self.sources.lock().iter().map(Source::size).sum()
    }
}

impl Stream for Input {
    fn open(
        &self,
        request: &Request,
        readers: usize,
    ) -> Result<Vec<Box<dyn Reader + '_>>, StreamError> {
        let weights =
            if request.weights() { Weights::Resolved(Arc::default()) } else { Weights::Ignored };
        Ok(feed::readers(self, *request, weights, readers))
    }

    fn is_replayable(&self) -> bool {
        self.options.spool || self.size().is_some()
    }

    fn extra_passes(&self) -> u32 {
        self.extra_passes.load(Relaxed)
    }
}
