//! Scoped threads.

use std::collections::VecDeque;
use std::ops::Range;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::mpsc;
use std::{panic, thread};

use parking_lot::Mutex;

/// The number of threads that this process can run at once.
pub fn all_cores() -> usize {
    thread::available_parallelism().map_or(1, usize::from)
}

/// Runs `work` on each item, each on a thread of its own, and returns the results in order.
/// The first item runs on the calling thread.
pub fn in_parallel<T: Send, R: Send>(
    items: impl IntoIterator<Item = T>,
    work: impl Fn(T) -> R + Sync,
) -> Vec<R> {
    let mut items = items.into_iter();
    let Some(first) = items.next() else { return Vec::new() };
    thread::scope(|scope| {
        let others: Vec<_> = items.map(|item| scope.spawn(|| work(item))).collect();
        let mut results = vec![work(first)];
        results.extend(
            others
                .into_iter()
                .map(|other| other.join().unwrap_or_else(|e| panic::resume_unwind(e))),
        );
        results
    })
}

/// Runs `work` on each of `numbers`, which go to whichever thread is free. There is a thread for
/// each of `states`, and those are given back.
pub fn deal_out<S: Send>(
    numbers: Range<usize>,
    states: impl IntoIterator<Item = S>,
    work: impl Fn(&mut S, usize) + Sync,
) -> Vec<S> {
    let next = AtomicUsize::new(numbers.start);
    in_parallel(states, |mut state| {
        while let number = next.fetch_add(1, Relaxed)
            && number < numbers.end
        {
            work(&mut state, number);
        }
        state
    })
}

/// Runs `work` on `items`, on a thread for each of `states`, and gives `consume` the results in
/// order. The calling thread makes the items and consumes, so neither need be `Send`.
///
/// # Errors
/// The first in the order of the items.
///
/// # Panics
/// If there is an item and no state.
pub fn pipeline<T: Send, S: Send, R: Send, E: Send>(
    items: impl IntoIterator<Item = Result<T, E>>,
    states: &mut [S],
    work: impl Fn(&mut S, T) -> Result<R, E> + Sync,
    mut consume: impl FnMut(R) -> Result<(), E>,
) -> Result<(), E> {
    let (most, mut waiting) = (2 * states.len() + 1, VecDeque::new());
    let (queue, jobs) = mpsc::channel::<(Result<T, E>, mpsc::Sender<Result<R, E>>)>();
    let (jobs, work, mut items) = (&Mutex::new(jobs), &work, items.into_iter().fuse());
    thread::scope(move |scope| {
        let (mut idle, mut failed) = (states.iter_mut(), false);
        loop {
            while let Some(item) = (waiting.len() < most && !failed).then(|| items.next()).flatten()
            {
                assert!(most > 1, "a pipeline needs a state");
                let (reply, result) = mpsc::channel();
                failed = item.is_err();
                _ = queue.send((item, reply));
                waiting.push_back(result);
                let Some(state) = idle.next() else { continue };
                scope.spawn(move || {
                    for (item, reply) in std::iter::from_fn(|| jobs.lock().recv().ok()) {
                        _ = reply.send(item.and_then(|item| work(state, item)));
                    }
                });
            }
            // No reply means that a thread panicked, which the scope passes on.
            let Some(Ok(result)) = waiting.pop_front().map(|result| result.recv()) else {
                return Ok(());
            };
            consume(result?)?;
        }
    })
}

/// Sorts in place, on up to `threads` threads.
pub fn sort_in_parallel<T: Ord + Send>(items: &mut [T], threads: usize) {
    if threads < 2 || items.len() < 1 << 15 || items.is_sorted() {
        return items.sort_unstable();
    }
    let (low, _, high) = items.select_nth_unstable(items.len() / threads * (threads / 2));
    let halves = [(low, threads / 2), (high, threads.div_ceil(2))];
    in_parallel(halves, |(half, threads)| sort_in_parallel(half, threads));
}
