//! Scoped threads. What starts them is not generic: a copy for each caller would slow the build.

use std::cell::RefCell;
use std::collections::VecDeque;
use std::ops::Range;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, mpsc};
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
    let slots: Vec<_> = items.into_iter().map(|item| Mutex::new((Some(item), None))).collect();
    on_threads(slots.len(), &|at| {
        let (item, result) = &mut *slots[at].lock();
        *result = item.take().map(&work);
    });
    slots.into_iter().filter_map(|slot| slot.into_inner().1).collect()
}

/// Calls `work` with the number of each of so many `threads`, of which the caller's is 0.
fn on_threads(threads: usize, work: &(dyn Fn(usize) + Sync)) {
    thread::scope(|scope| {
        let others: Vec<_> = (1..threads).map(|at| scope.spawn(move || work(at))).collect();
        (0..threads.min(1)).for_each(work);
        others
            .into_iter()
            .for_each(|other| other.join().unwrap_or_else(|e| panic::resume_unwind(e)));
    });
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
    let states: Vec<_> = states.iter_mut().map(Mutex::new).collect();
    let (states, work, mut items) = (&states, &work, items.into_iter().fuse());
    let (results, mut failed, mut outcome) = (RefCell::new(VecDeque::new()), false, Ok(()));
    let mut next = || -> Option<Job> {
        let item = (!failed).then(|| items.next()).flatten()?;
        failed = item.is_err();
        let result = Arc::new(Mutex::new(None));
        results.borrow_mut().push_back(result.clone());
        Some(Box::new(move |thread| {
            *result.lock() = Some(item.and_then(|item| work(&mut states[thread].lock(), item)));
        }))
    };
    let mut finish = || {
        let result = results.borrow_mut().pop_front().and_then(|result| result.lock().take());
        outcome = result.map_or(Ok(()), |result| consume(result?));
        outcome.is_ok()
    };
    in_order(states.len(), &mut next, &mut finish);
    outcome
}

/// Work that is given the number of its thread.
type Job<'a> = Box<dyn FnOnce(usize) + Send + 'a>;

/// Runs each `next` job on one of so many `threads`, and calls `finish` as they end, in their order, while
/// that returns `true`.
fn in_order<'a>(
    threads: usize,
    next: &mut dyn FnMut() -> Option<Job<'a>>,
    finish: &mut dyn FnMut() -> bool,
) {
    let (queue, jobs) = mpsc::channel::<(Job, mpsc::Sender<()>)>();
    let jobs = &Mutex::new(jobs);
    thread::scope(move |scope| {
        let (mut idle, mut waiting) = (0..threads, VecDeque::new());
        loop {
            while let Some(job) = (waiting.len() <= 2 * threads).then(&mut *next).flatten() {
                assert!(threads > 0, "a pipeline needs a state");
                let (reply, ended) = mpsc::channel();
                _ = queue.send((job, reply));
                waiting.push_back(ended);
                let Some(thread) = idle.next() else { continue };
                scope.spawn(move || {
                    for (job, reply) in std::iter::from_fn(|| jobs.lock().recv().ok()) {
                        job(thread);
                        _ = reply.send(());
                    }
                });
            }
            // No reply means that a thread panicked, which the scope passes on.
            if !waiting.pop_front().is_some_and(|ended| ended.recv().is_ok() && finish()) {
                return;
            }
        }
    });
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

#[test]
fn a_pipeline_keeps_the_order_and_ends_at_the_first_error() {
    let run = |bad_item, bad_work| {
        let (mut seen, mut counts) = (Vec::new(), [0; 3]);
        let items = (0..100).map(|item| if item == bad_item { Err(item) } else { Ok(item) });
        let work = |count: &mut u32, item| {
            *count += 1;
            if item == bad_work { Err(item) } else { Ok(item) }
        };
        let outcome = pipeline(items, &mut counts, work, |item| {
            seen.push(item);
            Ok(())
        });
        assert!(seen.iter().copied().eq(0..outcome.err().unwrap_or(100)));
        (outcome, counts.iter().sum::<u32>())
    };
    assert_eq!([run(-1, -1), run(40, 41)], [(Ok(()), 100), (Err(40), 40)]);
    assert_eq!(run(41, 40).0, Err(40));
}
