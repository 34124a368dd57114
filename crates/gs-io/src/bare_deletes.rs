//! Deletes without a weight in a stream with weights: each removes its pair's latest live copy.
//!
//! A pass cannot know that weight, so it deletes a copy of weight 1 and notes the pair. At its end
//! the stream is replayed in order for those pairs alone, and the pass gets updates that put the
//! guesses right. Linear summaries do not mind the detour, and other streams pay nothing.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use foldhash::{HashMap, HashSet};
use gs_sketch::{Batch, Key, Op, Request, Seed, Stream, Update};
use parking_lot::Mutex;

use crate::error::{Fault, Place};
use crate::feed::read_in_order;
use crate::sink::Weights;
use crate::{Error, Input};

type Pair = (Key, Key);

fn pair(update: Update) -> Pair {
    let (u, v) = update.ends();
    (u.min(v), u.max(v))
}

/// What a pass has seen of weights.
#[derive(Default)]
pub(crate) struct Seen {
    /// Whether any weight is not 1. Until then pairs are not kept: in a stream without weights
    /// they would be all that was ever deleted.
    weighted: AtomicBool,
    unkept_pairs: AtomicBool,
    pairs: Mutex<HashSet<Pair>>,
}

impl Seen {
    #[inline]
    pub(crate) fn record(&self, update: Update, weight: Option<f64>) {
        // Loading first keeps the cache line shared between threads.
        let raise = |flag: &AtomicBool| {
            if !flag.load(Relaxed) {
                flag.store(true, Relaxed);
            }
        };
        match weight {
            Some(weight) if weight != 1.0 => raise(&self.weighted),
            None if update.op() == Op::Delete && update.ends().0 != update.ends().1 => {
                if self.weighted.load(Relaxed) {
                    self.pairs.lock().insert(pair(update));
                } else {
                    raise(&self.unkept_pairs);
                }
            }
            _ => {}
        }
    }
}

/// The live copies of the pairs in question.
pub(crate) struct Replay {
    accounts: HashMap<Pair, Account>,
    removed: Vec<(Pair, f64)>,
}

#[derive(Default)]
struct Account {
    /// Oldest first.
    live: Vec<f64>,
    /// Deletes with a weight that came before their inserts.
    owed: Vec<f64>,
}

impl Replay {
    pub(crate) fn record(&mut self, update: Update, weight: Option<f64>) -> Result<(), Fault> {
        let Some(account) = self.accounts.get_mut(&pair(update)) else { return Ok(()) };
        let (cancels, joins) = match (update.op(), weight) {
            (Op::Insert, _) => (&mut account.owed, &mut account.live),
            (Op::Delete, Some(_)) => (&mut account.live, &mut account.owed),
            (Op::Delete, None) => {
                let latest = account.live.pop().ok_or_else(|| {
                    Fault::invalid(
                        "the delete has no weight, and its edge has no live copy to take one from",
                    )
                })?;
                self.removed.push((pair(update), latest));
                return Ok(());
            }
        };
        let weight = weight.unwrap_or(1.0);
        match cancels.iter().rposition(|&copy| copy == weight) {
            Some(at) => drop(cancels.remove(at)),
            None => joins.push(weight),
        }
        Ok(())
    }
}

/// The weight that each delete without one removes, for the keys of one seed.
pub(crate) struct Corrections {
    seed: Seed,
    removed: Vec<(Pair, f64)>,
}

/// Adds to `batch` the updates that put a pass's guesses right.
pub(crate) fn correct(
    input: &Input,
    request: Request,
    seen: &Seen,
    batch: &mut Batch,
) -> Result<(), Error> {
    let any_bare = seen.unkept_pairs.load(Relaxed) || !seen.pairs.lock().is_empty();
    if !(any_bare && seen.weighted.load(Relaxed)) {
        return Ok(());
    }
    let known = input.corrections.lock().clone().filter(|known| known.seed == request.seed());
    let corrections = match known {
        Some(known) => known,
        None => Arc::new(replay(input, request, seen)?),
    };
    for &((u, v), weight) in &corrections.removed {
        batch.push_weighted(Update::new(Op::Insert, u, v), 1.0);
        batch.push_weighted(Update::new(Op::Delete, u, v), weight);
    }
    batch.discount(2 * corrections.removed.len());
    *input.corrections.lock() = Some(corrections);
    Ok(())
}

fn replay(input: &Input, request: Request, seen: &Seen) -> Result<Corrections, Error> {
    if !input.is_replayable() {
        let cause = "some deletes have no weight, and finding the copies that they remove takes another \
                     pass, which a pipe does not allow; save it to a file, or give each delete its weight";
        let sources = input.sources.lock();
        let pipe = sources.iter().find(|source| source.size().is_none());
        return Err(Fault::invalid(cause).at(pipe.map_or("", |pipe| pipe.name()), Place::Whole));
    }
    let mut pairs = std::mem::take(&mut *seen.pairs.lock());
    if seen.unkept_pairs.load(Relaxed) {
        input.extra_passes.fetch_add(1, Relaxed);
        read_in_order(input, request, Weights::AsWritten, |batch| {
            let deletes =
                batch.updates().iter().enumerate().filter(|(_, update)| update.op() == Op::Delete);
            let bare = deletes
                .filter(|&(at, _)| batch.weight(at).is_nan())
                .map(|(_, &update)| pair(update));
            pairs.extend(bare.filter(|(u, v)| u != v));
            Ok(())
        })?;
    }
    let accounts = pairs.into_iter().map(|pair| (pair, Account::default())).collect();
    let copies = Arc::new(Mutex::new(Replay { accounts, removed: Vec::new() }));
    input.extra_passes.fetch_add(1, Relaxed);
    read_in_order(input, request, Weights::Replayed(copies.clone()), |_| Ok(()))?;
    let removed = std::mem::take(&mut copies.lock().removed);
    Ok(Corrections { seed: request.seed(), removed })
}
