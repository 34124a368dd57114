//! The one operation on streams: fold a summary over them.

pub(crate) mod pages;
pub(crate) mod router;
pub(crate) mod threads;

use std::sync::atomic::{AtomicBool, Ordering};

use crate::{Batch, Error, Reader, Request, Stream, in_parallel, pipeline};

/// Something that a [`pass`] folds over a stream.
///
/// Threads take batches in no fixed order, so the result must not depend on order, unless the
/// request is [`with_in_order`](Request::with_in_order). A linear summary never does:
/// what each thread holds is added up at the end, as shards and saved sketches
/// are.
pub trait Summary: Sync {
    /// What the threads of one pass share.
    type Shared: Sync;
    /// What each thread keeps to itself.
    type Local: Default + Send;

    /// What the summary needs from the stream.
    fn request(&self) -> Request;

    /// Starts a pass.
    fn begin(&mut self) -> Self::Shared;

    /// Takes in one batch.
    ///
    /// # Errors
    /// An error ends the pass.
    fn fold(
        &self,
        shared: &Self::Shared,
        local: &mut Self::Local,
        batch: &Batch,
    ) -> Result<(), Error>;

    /// Ends a pass, even a failed one, by adding up what the threads hold.
    fn end(&mut self, shared: Self::Shared, locals: Vec<Self::Local>);
}

/// Reads `stream` once on `threads` threads, folds it into `summary`, and returns the number of
/// updates.
///
/// # Errors
/// The earliest error in the stream, whichever thread met it. The summary then holds some part of
/// the stream.
pub fn pass<S: Summary>(
    stream: &dyn Stream,
    summary: &mut S,
    threads: usize,
) -> Result<u64, Error> {
    let request = summary.request();
    let is_alone = request.in_order || (request.latest() && !stream.places_batches());
    let mut readers = stream.open(&request, if is_alone { 1 } else { threads.max(1) })?;
    let shared = summary.begin();
    if let [reader] = &mut readers[..]
        && request.in_order
        && threads > 1
    {
        let (mut local, mut updates) = ([S::Local::default()], 0);
        let fold = |local: &mut _, batch: Batch| {
            summary.fold(&shared, local, &batch).map(|()| batch.count())
        };
        let count = |count| {
            updates += count;
            Ok(())
        };
        let result = pipeline(batches(&mut **reader, request), &mut local, fold, count);
        summary.end(shared, local.into());
        return result.map(|()| updates);
    }
    let stop = AtomicBool::new(false);
    let (locals, results): (_, Vec<_>) = in_parallel(readers, |mut reader| {
        let (mut local, mut batch, mut updates) = (S::Local::default(), Batch::new(&request), 0);
        let mut read_all = || {
            while !stop.load(Ordering::Relaxed) && reader.fill(batch.clear())? {
                summary.fold(&shared, &mut local, &batch)?;
                updates += batch.count();
            }
            Ok(updates)
        };
        let result: Result<u64, Error> = read_all();
        stop.fetch_or(result.is_err(), Ordering::Relaxed);
        (local, result)
    })
    .into_iter()
    .unzip();
    summary.end(shared, locals);

    let updates = results.iter().flatten().sum();
    let earliest = results.into_iter().filter_map(Result::err).min_by_key(|error| match error {
        Error::Stream(error) => error.position(),
        _ => u64::MAX,
    });
    earliest.map_or(Ok(updates), Err)
}

fn batches(
    reader: &mut dyn Reader,
    request: Request,
) -> impl Iterator<Item = Result<Batch, Error>> {
    std::iter::from_fn(move || {
        let mut batch = Batch::new(&request);
        reader.fill(&mut batch).map(|more| more.then_some(batch)).map_err(Error::from).transpose()
    })
}
