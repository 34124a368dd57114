//! One pass over an input: sources are opened in turn and cut into jobs, which threads parse.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering};

use gs_sketch::{Batch, Reader, Request, StreamError};
use parking_lot::Mutex;

use crate::error::{ErrorKind, Fault, Place};
use crate::sink::{Sink, Weights};
use crate::{Error, Input, ReadOptions, bare_deletes, open};

/// Parses a piece of a source, with the buffer that it was cut into. It returns `true` if it has
/// more for another batch.
pub(crate) type Job = Box<dyn FnMut(&mut Vec<u8>, &mut Sink) -> Result<bool, Error> + Send>;

/// Checks a source against its header, once all of it has been parsed.
pub(crate) type Audit = Box<dyn FnOnce(&Context) -> Result<(), Fault> + Send>;

/// An open source of some format.
pub(crate) trait Cutter: Send {
    /// The next job. Other threads wait meanwhile, so it should do little but read.
    fn next(&mut self, buffer: &mut Vec<u8>, context: &Context) -> Result<Option<Job>, Error>;

    fn audit(&mut self) -> Option<Audit> {
        None
    }
}

/// One source in one pass.
pub(crate) struct Context<'a> {
    pub(crate) input: &'a Input,
    pub(crate) request: Request,
    pub(crate) weights: Weights,
    pub(crate) name: String,
    number: usize,
    /// The rows that a header's count refers to, skipped ones included.
    pub(crate) rows: AtomicU64,
    /// A sum that is zero when adjacency lists agree with each other.
    pub(crate) balance: AtomicU64,
    updates: AtomicU64,
    pub(crate) skipped: AtomicU64,
}

impl Context<'_> {
    pub(crate) fn options(&self) -> &ReadOptions {
        &self.input.options
    }

    pub(crate) fn note(&self, topic: &'static str, text: impl FnOnce() -> String) {
        self.input.note(self.number, topic, || format!("{}: {}", self.name, text()));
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
        self.skipped.fetch_add(1, Ordering::Relaxed);
        self.input.note(self.number, "bad line", || format!("skipping bad lines, such as {error}"));
        Ok(())
    }
}

struct Pass<'a> {
    input: &'a Input,
    request: Request,
    weights: Weights,
    feed: Mutex<Feed<'a>>,
    reading: AtomicUsize,
}

#[derive(Default)]
struct Feed<'a> {
    /// The source being cut, which is the last of `opened`.
    cutter: Option<Box<dyn Cutter>>,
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
    /// An error that waits while the rows before it are answered.
    deferred: Option<Error>,
    declares: bool,
    done: bool,
}

fn workers(
    input: &Input,
    request: Request,
    weights: Weights,
    count: usize,
) -> impl Iterator<Item = Worker<'_>> {
    input.observer.pass_started(input.size());
    let pass =
        Arc::new(Pass { input, request, weights, feed: Mutex::default(), reading: count.into() });
    (0..count).map(move |number| Worker {
        pass: pass.clone(),
        buffer: Vec::new(),
        job: None,
        position: 0,
        deferred: None,
        declares: number == 0,
        done: false,
    })
}

pub(crate) fn readers(
    input: &Input,
    request: Request,
    weights: Weights,
    count: usize,
) -> Vec<Box<dyn Reader + '_>> {
    workers(input, request, weights, count.max(1)).map(|worker| Box::new(worker) as _).collect()
}

impl Reader for Worker<'_> {
    fn fill(&mut self, batch: &mut Batch) -> Result<bool, StreamError> {
        let result = self.deferred.take().map_or_else(|| self.try_fill(batch), Err);
        match result {
            Err(error)
                if self.pass.request.live()
                    && !(batch.updates().is_empty() && batch.questions().is_empty()) =>
            {
                self.deferred = Some(error);
                Ok(true)
            }
            result => result.map_err(|error| StreamError::new(error, self.position)),
        }
    }
}

impl Worker<'_> {
    fn try_fill(&mut self, batch: &mut Batch) -> Result<bool, Error> {
        if std::mem::take(&mut self.declares) {
            batch.declare(0..self.pass.input.options.vertices);
            return Ok(true);
        }
        if self.job.is_none() && !self.done {
            let mut feed = self.pass.feed.lock();
            feed.jobs += 1;
            self.position = feed.jobs;
            let job = self.pass.next_job(&mut feed, &mut self.buffer);
            feed.failed |= job.is_err();
            self.job = job?;
        }
        if let Some((job, context)) = &mut self.job {
            let more = job(&mut self.buffer, &mut Sink::new(batch, context))?;
            context.updates.fetch_add(batch.count(), Ordering::Relaxed);
            self.job.take_if(|_| !more);
            return Ok(true);
        }
        // A worker that failed never gets here, so the last one knows that all went well.
        let is_last = !std::mem::replace(&mut self.done, true)
            && self.pass.reading.fetch_sub(1, Ordering::AcqRel) == 1;
        if is_last {
            self.pass.finish(batch)?;
            self.pass.input.observer.pass_ended();
        }
        Ok(!batch.updates().is_empty())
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
                *audit = cutter.audit();
                feed.cutter = None;
            }
            let number = feed.opened.len();
            let (name, raw) = match self.input.sources.lock().get_mut(number) {
                Some(source) if source.has_changed() && !self.input.lengths.lock().is_empty() => {
                    return Err(changed(source.name()));
                }
                Some(source) => (source.name().to_owned(), source.open(self.input.options.spool)?),
                None => break,
            };
            let [rows, balance, updates, skipped] = [0; 4].map(AtomicU64::new);
            let (input, request, weights) = (self.input, self.request, self.weights.clone());
            let context =
                Context { input, request, weights, name, number, rows, balance, updates, skipped };
            feed.cutter = Some(open::open(raw, &context)?);
            feed.opened.push((Arc::new(context), None));
        }
        Ok(None)
    }

    fn finish(&self, batch: &mut Batch) -> Result<(), Error> {
        let opened = std::mem::take(&mut self.feed.lock().opened);
        let (mut lengths, mut all_skipped) = (Vec::new(), 0);
        for (context, audit) in opened {
            audit.map_or(Ok(()), |audit| audit(&context)).map_err(|fault| context.error(fault))?;
            let skipped = context.skipped.load(Ordering::Relaxed);
            if skipped > 0 {
                context.note("skipped", || {
                    format!("skipped {skipped} bad line{}", if skipped == 1 { "" } else { "s" })
                });
            }
            all_skipped += skipped;
            let length = context.updates.load(Ordering::Relaxed);
            let earlier = self.input.lengths.lock().get(context.number).copied();
            // Which rows are bad depends on what is asked for, so skipping may change the length.
            let differs = |earlier| earlier != length && !self.input.options.skip_bad_lines;
            if earlier.is_some_and(|earlier| {
                differs(earlier) || self.input.sources.lock()[context.number].has_changed()
            }) {
                return Err(changed(&context.name));
            }
            lengths.push(length);
        }
        *self.input.lengths.lock() = lengths;
        self.input.skipped.store(all_skipped, Ordering::Relaxed);
        match &self.weights {
            Weights::Resolved(seen) => bare_deletes::correct(self.input, self.request, seen, batch),
            _ => Ok(()),
        }
    }
}

fn changed(name: &str) -> Error {
    Fault::invalid("the file changed between two passes over it; work on a copy")
        .at(name, Place::Whole)
}

/// Reads a whole input in order on this thread.
pub(crate) fn read_in_order(
    input: &Input,
    request: Request,
    weights: Weights,
    mut visit: impl FnMut(&Batch) -> Result<(), Error>,
) -> Result<(), Error> {
    let mut batch = Batch::new(&request);
    for mut worker in workers(input, request, weights, 1) {
        while worker.try_fill(batch.clear())? {
            visit(&batch)?;
        }
    }
    Ok(())
}
