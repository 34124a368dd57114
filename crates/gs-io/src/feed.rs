//! One pass over an input: sources are opened in turn and cut into jobs, which threads parse.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicI64, AtomicU64, AtomicUsize, Ordering};

use gs_sketch::{Batch, Reader, Request, StreamError};
use parking_lot::Mutex;

use crate::bytes::folder::stale_rows;
use crate::bytes::slice::Slice;
use crate::error::{Error, Fault, Place};
use crate::formats::open::open;
use crate::pass::context::{Context, Counts, Reading};
use crate::pass::job::{Audit, Cutter, Job};
use crate::pass::left_out::LeftOut;
use crate::pass::sink::Sink;
use crate::pass::weights::Weights;
use crate::source::{Raw, Source, Stamp, stamp};

/// The sources of an input, and what earlier passes found in them.
pub(crate) struct Sources {
    pub(crate) all: Mutex<Vec<Source>>,
    pub(crate) reading: Reading,
    /// For each source that has been read to its end, how many updates it had.
    lengths: Mutex<Vec<u64>>,
    pub(crate) skipped: AtomicU64,
    /// Whether a whole pass has shown that every weight is 1.
    pub(crate) is_weightless: AtomicBool,
    /// Whether they are a shard of a table, so that a row's counterpart may be in another.
    pub(crate) is_shard: bool,
    /// The new rows of the last whole pass's updates, less the old ones.
    pub(crate) unpaired: AtomicI64,
}

impl Sources {
    pub(crate) fn new(all: Vec<Source>, reading: Reading) -> Self {
        Self {
            is_shard: all.iter().any(Source::is_shard),
            unpaired: 0.into(),
            all: all.into(),
            reading,
            lengths: Mutex::default(),
            skipped: 0.into(),
            is_weightless: false.into(),
        }
    }

    pub(crate) fn check_cancelled(&self) -> Result<(), Error> {
        match self.reading.observer.is_cancelled() {
            true => Err(Error::io("the input", &std::io::ErrorKind::Interrupted.into())),
            false => Ok(()),
        }
    }

    /// Has last rows decide from now on, if a row needs that and the sources can be read again.
    /// Returns whether they do.
    pub(crate) fn turn_to_latest(&self) -> bool {
        let reading = &self.reading;
        if reading.needs_latest.load(Ordering::Relaxed) && self.can_restart() {
            reading.is_latest.store(true, Ordering::Relaxed);
        }
        reading.is_latest.load(Ordering::Relaxed)
    }

    fn can_restart(&self) -> bool {
        self.all.lock().iter().all(Source::can_restart)
    }

    /// The stored bytes, if all are files.
    pub(crate) fn size(&self) -> Option<u64> {
        self.all.lock().iter().map(Source::size).sum()
    }
}

/// Says at the end of a pass whether the sources must be read once more, in order, and how.
pub(crate) type Sequel<'a> = Box<dyn Fn() -> Result<Option<Weights>, Error> + Send + Sync + 'a>;

struct Pass<'a> {
    sources: &'a Sources,
    request: Request,
    weights: Weights,
    sequel: Option<Sequel<'a>>,
    feed: Mutex<Feed<'a>>,
    reading: AtomicUsize,
    left_out: Arc<LeftOut>,
}

#[derive(Default)]
struct Feed<'a> {
    /// The source being cut, which is the last of `opened`.
    cutter: Option<Box<dyn Cutter>>,
    /// Its file, as that was when it was opened.
    file: Option<(Slice, Stamp)>,
    opened: Vec<(Arc<Context<'a>>, Option<Audit>)>,
    jobs: u64,
    failed: bool,
}

struct Worker<'a> {
    pass: Arc<Pass<'a>>,
    buffer: Vec<u8>,
    job: Option<(Job, Arc<Context<'a>>)>,
    /// The rank of the job among all, which orders errors.
    position: u64,
    /// The updates that the job has given.
    given: u64,
    /// An error that waits while the rows before it are answered.
    deferred: Option<Error>,
    /// Whether the job is only looked through, as a replay will give its updates.
    skims: bool,
    declares: bool,
    done: bool,
}

fn workers<'a>(
    sources: &'a Sources,
    (request, weights, sequel): (Request, Weights, Option<Sequel<'a>>),
    count: usize,
) -> impl Iterator<Item = Worker<'a>> {
    if request.latest() && sources.reading.needs_latest.load(Ordering::Relaxed) {
        sources.reading.note(usize::MAX, "latest", || {
            "the feed's updates lack their old rows, so the last row of each pair decides".into()
        });
    }
    sources.reading.observer.pass_started(sources.size());
    let (feed, reading, left_out) = (Mutex::default(), count.into(), Arc::default());
    let pass = Arc::new(Pass { sources, request, weights, sequel, feed, reading, left_out });
    (0..count).map(move |number| Worker {
        pass: pass.clone(),
        buffer: Vec::new(),
        job: None,
        position: 0,
        given: 0,
        deferred: None,
        skims: false,
        declares: number == 0,
        done: false,
    })
}

pub(crate) fn readers<'a>(
    sources: &'a Sources,
    asked: (Request, Weights, Option<Sequel<'a>>),
    count: usize,
) -> Vec<Box<dyn Reader + 'a>> {
    workers(sources, asked, count.max(1)).map(|worker| Box::new(worker) as _).collect()
}

impl Reader for Worker<'_> {
    fn fill(&mut self, batch: &mut Batch) -> Result<bool, StreamError> {
        let result = self.deferred.take().map_or_else(|| self.try_fill(batch), Err);
        match result {
            Err(error)
                if self.pass.request.live()
                    && !self.pass.sources.reading.needs_latest.load(Ordering::Relaxed)
                    && !(batch.updates().is_empty() && batch.questions().is_empty()) =>
            {
                self.deferred = Some(error);
                Ok(true)
            }
            result => result.map_err(|error| {
                let restarts = !self.pass.request.latest() && self.pass.sources.turn_to_latest();
                StreamError::new(error, self.position).with_restart(restarts)
            }),
        }
    }
}

impl Worker<'_> {
    fn try_fill(&mut self, batch: &mut Batch) -> Result<bool, Error> {
        self.pass.sources.check_cancelled()?;
        if std::mem::take(&mut self.declares) {
            batch.declare(0..self.pass.sources.reading.options.vertices);
            return Ok(true);
        }
        if self.job.is_none() && !self.done {
            let mut feed = self.pass.feed.lock();
            feed.jobs += 1;
            (self.position, self.given) = (feed.jobs, 0);
            self.skims =
                matches!(&self.pass.weights, Weights::Guessed(seen) if seen.needs_replay());
            let job = self.pass.next_job(&mut feed, &mut self.buffer);
            feed.failed |= job.is_err();
            self.job = job?;
        }
        if let Some((job, context)) = &mut self.job {
            let parsed = job(&mut self.buffer, &mut Sink::new(batch, context));
            // A row that was cut in two is the change's fault.
            let has_changed = || {
                !context.request.live()
                    && self.pass.sources.all.lock()[context.number].has_changed()
            };
            let more = parsed
                .map_err(|error| if has_changed() { changed_midway(context) } else { error })?;
            context.counts.updates.fetch_add(batch.count(), Ordering::Relaxed);
            batch.set_place((self.position << 32) + self.given);
            self.given += batch.updates().len() as u64;
            if self.skims {
                batch.clear();
            } else if let Weights::Guessed(seen) = &self.pass.weights {
                seen.given.fetch_add(batch.count(), Ordering::Relaxed);
            }
            self.job.take_if(|_| !more);
            return Ok(true);
        }
        // A worker that failed never gets here, so the last one knows that all went well.
        let is_last = !std::mem::replace(&mut self.done, true)
            && self.pass.reading.fetch_sub(1, Ordering::AcqRel) == 1;
        if !is_last {
            return Ok(false);
        }
        self.pass.finish()?;
        let Pass { sources, request, ref sequel, .. } = *self.pass;
        let weights = sequel.as_ref().map_or(Ok(None), |sequel| sequel())?;
        match weights.and_then(|weights| workers(sources, (request, weights, None), 1).next()) {
            Some(next) => *self = next,
            None => sources.reading.observer.pass_ended(),
        }
        Ok(!self.done)
    }
}

impl<'a> Pass<'a> {
    fn next_job(
        &self,
        feed: &mut Feed<'a>,
        buffer: &mut Vec<u8>,
    ) -> Result<Option<(Job, Arc<Context<'a>>)>, Error> {
        while !feed.failed {
            if let (Some(cutter), Some((context, audit))) =
                (&mut feed.cutter, feed.opened.last_mut())
            {
                if let Some(job) = cutter.next(buffer, context)? {
                    return Ok(Some((job, context.clone())));
                }
                feed.file.take().map_or(Ok(()), |file| check_unchanged(file, context))?;
                *audit = cutter.audit();
                feed.cutter = None;
            }
            let Some((raw, context)) = self.open(feed.opened.len())? else { break };
            if let Raw::File(file) = &raw {
                feed.file = file.file.metadata().ok().map(|now| (file.clone(), stamp(now)));
            }
            feed.cutter = Some(open(raw, &context)?);
            feed.opened.push((Arc::new(context), None));
        }
        Ok(None)
    }

    fn open(&self, number: usize) -> Result<Option<(Raw, Context<'a>)>, Error> {
        let mut all = self.sources.all.lock();
        let Some(source) = all.get_mut(number) else { return Ok(None) };
        if source.has_changed() && !self.sources.lengths.lock().is_empty() {
            return Err(changed(source.name()));
        }
        let context = Context {
            reading: &self.sources.reading,
            request: self.request,
            weights: self.weights.clone(),
            name: source.name().into(),
            number,
            partition: source.partition.clone(),
            lists_vertices: source.lists_vertices,
            counts: Counts::default(),
            left_out: self.left_out.clone(),
        };
        let part = source.as_path().filter(|path| path.extension().is_some_and(|e| e == "parquet"));
        if let Some(why) = part.and_then(stale_rows) {
            context.warn("stale rows", || why);
        }
        Ok(Some((source.open(context.options().spool)?, context)))
    }

    fn finish(&self) -> Result<(), Error> {
        let Sources { all, reading, lengths, skipped, is_weightless, is_shard, .. } = self.sources;
        let opened = std::mem::take(&mut self.feed.lock().opened);
        let (mut found, mut all_skipped, mut unpaired) = (Vec::new(), 0, 0);
        let lacks_weights = |context: &Context| {
            context.lists_vertices || *context.counts.may_have_weights.lock() == Some(false)
        };
        let has_none = match &self.weights {
            Weights::Guessed(seen) => !seen.weighted.load(Ordering::Relaxed),
            _ => opened.iter().all(|it| lacks_weights(&it.0)),
        };
        is_weightless.store(has_none, Ordering::Relaxed);
        let last = opened.last().map(|it| it.0.clone());
        for (context, audit) in opened {
            audit.map_or(Ok(()), |audit| audit(&context)).map_err(|fault| context.error(fault))?;
            let skipped = context.counts.skipped.load(Ordering::Relaxed);
            if skipped > 0 {
                context.note("skipped", || {
                    format!("skipped {skipped} bad line{}", if skipped == 1 { "" } else { "s" })
                });
            }
            all_skipped += skipped;
            unpaired += context.counts.unpaired.load(Ordering::Relaxed);
            let length = context.counts.updates.load(Ordering::Relaxed);
            let earlier = lengths.lock().get(context.number).copied();
            // Which rows are bad depends on what is asked for, so skipping may change the length.
            // Where last rows decide, more rows are updates than where they are counted.
            let is_alike = !reading.options.skip_bad_lines && !self.request.latest();
            let differs = |earlier| earlier != length && is_alike;
            if earlier
                .is_some_and(|earlier| differs(earlier) || all.lock()[context.number].has_changed())
            {
                return Err(changed(&context.name));
            }
            found.push(length);
        }
        self.sources.unpaired.store(unpaired, Ordering::Relaxed);
        if let Some(last) = last.filter(|_| unpaired > 0 && !self.request.latest() && !is_shard) {
            if !self.request.live() && self.sources.can_restart() {
                last.need_latest().map_err(|fault| last.error(fault))?;
            }
            reading.warn("unpaired", || {
                format!(
                    "{unpaired} of the feed's updates lack their old row, so they cannot be counted, \
                     and the links that they replace stay; give --latest, or have the feed send old rows too"
                )
            });
        }
        if reading.options.latest.is_none() && !is_shard && self.left_out.has_lone_delete() {
            let advice = match reading.saved().has_counts {
                true => {
                    "give --counted if its insert was left out earlier, or else make the sketch with --latest"
                }
                false => "give --latest if the last row of each pair decides, or else --counted",
            };
            reading.warn("filtered delete", || {
                format!(
                    "--where leaves out a delete and no insert of its pair, so a link that it takes \
                     back stays; {advice}"
                )
            });
        }
        *lengths.lock() = found;
        skipped.store(all_skipped, Ordering::Relaxed);
        Ok(())
    }
}

/// A log may grow while it is read. Any other change leaves rows that were never there together.
fn check_unchanged((file, before): (Slice, Stamp), context: &Context) -> Result<(), Error> {
    let now = stamp(file.file.metadata().map_err(|error| context.io(error))?);
    if now.0 > before.0 && !context.request.live() {
        context.note("grown", || "the file grew while it was read".into());
    } else if now.0 <= before.0 && now != before {
        return Err(changed_midway(context));
    }
    Ok(())
}

fn changed_midway(context: &Context) -> Error {
    context.error(Fault::invalid("the file changed while it was read; work on a copy"))
}

fn changed(name: &str) -> Error {
    Fault::invalid("the file changed between two passes over it; work on a copy")
        .at(name, Place::Whole)
}

/// Reads a whole input in order on this thread.
pub(crate) fn read_in_order(
    sources: &Sources,
    request: Request,
    weights: Weights,
    mut visit: impl FnMut(&Batch) -> Result<(), Error>,
) -> Result<(), Error> {
    let mut batch = Batch::new(&request);
    for mut worker in workers(sources, (request, weights, None), 1) {
        while worker.try_fill(batch.clear())? {
            visit(&batch)?;
        }
    }
    Ok(())
}
