//! Several sources as one stream.

use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use gs_sketch::{Batch, Interner, Latest, Reader, Request, Seed, Stream, StreamError};
use parking_lot::Mutex;

use crate::error::{Error, Fault, Place};
use crate::feed::{self, Sequel, Sources, read_in_order};
use crate::options::ReadOptions;
use crate::pass::context::{Observer, Reading};
use crate::pass::pairs::{Pairs, pair};
use crate::pass::weights::{Replay, Seen, Weights, is_bare};
use crate::source::Source;
use crate::table::uuids::mixed_uuids;

/// Sources of any formats, read in order as one stream. The crate's front page has an example.
///
/// A later pass fails if a file has changed since the first. Errors reach the caller as a
/// [`StreamError`] whose cause is an [`Error`](crate::Error).
///
/// Where [last rows decide](ReadOptions::with_latest), the first pass reads the sources into a
/// [`Latest`], and every pass gets the live links of that.
pub struct Input {
    pub(crate) sources: Sources,
    extra_passes: AtomicU32,
    /// The pairs that have a delete without a weight, for the keys of one seed.
    bare_pairs: Mutex<Option<(Seed, Arc<Pairs>)>>,
    pub(crate) log: Mutex<Log>,
}

/// What an input holds when last rows decide.
#[derive(Default)]
pub(crate) struct Log {
    pub(crate) rows: Option<Latest>,
    /// Whether the rows started from those of an earlier log.
    pub(crate) goes_on: bool,
    /// Once the sources are among the rows: whether their weights are.
    pub(crate) has_weights: Option<bool>,
}

impl Input {
    /// The stream of `sources`.
    pub fn new(sources: impl IntoIterator<Item = Source>, options: ReadOptions) -> Self {
        Self {
            sources: Sources::new(sources.into_iter().collect(), Reading::new(options)),
            extra_passes: 0.into(),
            bare_pairs: Mutex::default(),
            log: Mutex::default(),
        }
    }

    /// Reports progress, notes and warnings to `observer`.
    #[must_use]
    pub fn with_observer(mut self, observer: Arc<dyn Observer>) -> Self {
        self.sources.reading.observer = observer;
        self
    }

    /// The flags of the options that no source and no pass so far has had a use for, as that of
    /// [`with_weight`](ReadOptions::with_weight) if no weights were asked for.
    pub fn unused_flags(&self) -> Vec<&'static str> {
        let Reading { options, followed, .. } = &self.sources.reading;
        // Those for a table of labels are made from the stream's, and were not given.
        options
            .flags()
            .filter(|flag| options.labels.is_none() && !followed.lock().contains(flag))
            .collect()
    }

    /// How many bad rows the last whole pass skipped.
    pub fn skipped_lines(&self) -> u64 {
        self.sources.skipped.load(Relaxed)
    }

    /// How many more new rows than old ones the updates of a change feed had in the last whole pass.
    pub fn unpaired_updates(&self) -> i64 {
        self.sources.unpaired.load(Relaxed)
    }

    /// Whether a source that has been read stores its ids in a column whose type is text.
    pub fn has_text_ids(&self) -> bool {
        self.sources.reading.has_text_ids.load(Relaxed)
    }

    /// Whether a table that has been read has a column that was read as times.
    pub fn has_times(&self) -> bool {
        self.sources.reading.has_times.load(Relaxed)
    }

    /// Whether the last row of a pair decides: by the options, because the input
    /// [goes on](Self::go_on_from) from such rows, or because a pass has met updates that need it.
    pub fn is_latest(&self) -> bool {
        self.sources.reading.is_latest.load(Relaxed)
    }

    /// The number of vertices, if the input is one file and its header gives that.
    pub fn declared_vertices(&self) -> Option<u64> {
        if self.is_latest() || self.sources.size().is_none() || self.sources.all.lock().len() != 1 {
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

    /// The replay that must follow a pass which has `seen` deletes without a weight, if one must.
    fn replay(&self, request: Request, seen: &Seen) -> Result<Option<Weights>, Error> {
        if !seen.needs_replay() {
            return Ok(None);
        } else if !self.is_replayable() {
            let cause = "some deletes have no weight, and finding the copies that they remove takes \
                         another pass, which a pipe does not allow; save it to a file, or give each \
                         delete its weight";
            let all = self.sources.all.lock();
            let pipe = all.iter().find(|source| !source.is_replayable());
            return Err(Fault::invalid(cause).at(pipe.map_or("", Source::name), Place::Whole));
        }
        let (mut pairs, are_all) = seen.take_pairs();
        if !are_all {
            self.extra_passes.fetch_add(1, Relaxed);
            read_in_order(&self.sources, request, Weights::AsWritten, |batch| {
                for (at, &update) in batch.updates().iter().enumerate() {
                    if is_bare(update, Some(batch.weight(at)).filter(|weight| !weight.is_nan())) {
                        pairs.insert(pair(update));
                    }
                }
                Ok(())
            })?;
        }
        self.extra_passes.fetch_add(1, Relaxed);
        let pairs = self.bare_pairs.lock().insert((request.seed(), pairs.into())).1.clone();
        Ok(Some(replayed(pairs, seen.given.load(Relaxed))))
    }
}

fn replayed(pairs: Arc<Pairs>, given: u64) -> Weights {
    Weights::Replayed(Arc::new(Replay::new(pairs, given).into()))
}

impl Stream for Input {
    fn open(
        &self,
        &request: &Request,
        readers: usize,
    ) -> Result<Vec<Box<dyn Reader + '_>>, StreamError> {
        self.sources.check_cancelled().map_err(|error| StreamError::new(error, 0))?;
        if request.latest() {
            let weights = if request.weights() { Weights::Stated } else { Weights::Ignored };
            return Ok(feed::readers(&self.sources, (request, weights, None), readers));
        } else if self.is_latest() {
            return Ok(self.last_rows(request, false, readers)?.readers(&request, readers));
        }
        let known = self.bare_pairs.lock().clone().filter(|known| known.0 == request.seed());
        let (weights, sequel, readers) = match known {
            _ if !request.weights() => (Weights::Ignored, None, readers),
            _ if self.sources.is_shard => (Weights::Unresolved, None, readers),
            Some((_, pairs)) => (replayed(pairs, 0), None, 1),
            None => {
                let seen = Arc::<Seen>::default();
                let weights = Weights::Guessed(seen.clone());
                (weights, Some(Box::new(move || self.replay(request, &seen)) as Sequel), readers)
            }
        };
        Ok(feed::readers(&self.sources, (request, weights, sequel), readers))
    }

    fn is_replayable(&self) -> bool {
        self.sources.reading.options.spool
            || self.log.lock().has_weights.is_some()
            || self.sources.all.lock().iter().all(Source::is_replayable)
    }

    fn extra_passes(&self) -> u32 {
        self.extra_passes.load(Relaxed)
    }

    fn places_batches(&self) -> bool {
        true
    }

    fn interner(&self, seed: Seed) -> Option<Interner> {
        let mut log = self.is_latest().then(|| self.log.lock())?;
        Stream::interner(log.rows.get_or_insert_with(|| Latest::new(seed)), seed)
    }

    fn check_ids(&self, ids: &Interner) {
        let reading = &self.sources.reading;
        if !reading.has_warned("uuids")
            && let Some(warning) = mixed_uuids(ids)
        {
            reading.warn("uuids", || warning);
        }
    }

    fn may_have_weights(&self) -> bool {
        let log = self.log.lock();
        match (&log.rows, log.has_weights) {
            (Some(rows), Some(true)) => rows.has_weights(),
            _ => !self.sources.is_weightless.load(Relaxed),
        }
    }
}
