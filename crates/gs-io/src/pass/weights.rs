//! Deletes without a weight in a stream with weights: each removes its pair's latest live copy.
//!
//! A pass cannot know that weight, so it deletes a copy of weight 1. Once it has seen that this may
//! be wrong, it only notes the pairs of such deletes. The stream is then replayed in order, with the
//! live copies of those pairs at hand: the replay puts the guesses right, and gives the rest of the
//! updates. Later passes are replays from the start, and other streams pay nothing.

use std::collections::hash_map::Entry;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};

use foldhash::HashMap;
use gs_sketch::{Op, Update};
use parking_lot::Mutex;

use super::pairs::{Pair, Pairs, pair};
use crate::error::Fault;

/// What a pass does with weights.
#[derive(Clone)]
pub(crate) enum Weights {
    Ignored,
    /// A missing weight is 1, and a replay follows if that may be wrong for a delete.
    Guessed(Arc<Seen>),
    /// A missing weight is NaN, and a missing time is no error.
    AsWritten,
    /// An insert must have its weight, and that of a delete is NaN if it has none.
    Unresolved,
    /// A missing weight is 1. That of a delete does not matter, as last rows decide.
    Stated,
    Replayed(Arc<Mutex<Replay>>),
}

/// Whether an update is a delete whose weight must be found.
#[inline]
pub(crate) fn is_bare(update: Update, weight: Option<f64>) -> bool {
    weight.is_none() && update.op() == Op::Delete && update.ends().0 != update.ends().1
}

/// What a pass has seen of weights.
#[derive(Default)]
pub(crate) struct Seen {
    /// Whether any weight is not 1. Until then pairs are not kept: in a stream without weights
    /// they would be all that was ever deleted.
    pub(crate) weighted: AtomicBool,
    has_bare: AtomicBool,
    unkept_pairs: AtomicBool,
    pairs: Mutex<Pairs>,
    /// How many of the first updates the pass has given.
    pub(crate) given: AtomicU64,
}

impl Seen {
    /// Whether a delete without a weight may have removed a copy whose weight is not 1.
    pub(crate) fn needs_replay(&self) -> bool {
        self.weighted.load(Relaxed) && self.has_bare.load(Relaxed)
    }

    /// The pairs of those deletes, and whether they are all there.
    pub(crate) fn take_pairs(&self) -> (Pairs, bool) {
        (std::mem::take(&mut *self.pairs.lock()), !self.unkept_pairs.load(Relaxed))
    }

    #[inline]
    pub(crate) fn record(&self, update: Update, weight: Option<f64>) {
        // Loading first keeps the cache line shared between threads.
        let raise = |flag: &AtomicBool| {
            if !flag.load(Relaxed) {
                flag.store(true, Relaxed);
            }
        };
        if weight.is_some_and(|weight| weight != 1.0) {
            raise(&self.weighted);
        } else if is_bare(update, weight) {
            raise(&self.has_bare);
            match self.weighted.load(Relaxed) {
                true => self.pairs.lock().insert(pair(update)),
                false => raise(&self.unkept_pairs),
            }
        }
    }
}

/// The weights of each pair's copies. Most pairs have one, and a pair without any has no entry.
#[derive(Default)]
struct Copies {
    /// In several maps, so that few entries are held twice while one grows.
    latest: [HashMap<Pair, f64>; 32],
    /// The others, oldest first.
    earlier: HashMap<Pair, Vec<f64>>,
}

impl Copies {
    fn latest(&mut self, (u, v): Pair) -> &mut HashMap<Pair, f64> {
        let hash = (u.to_bits() ^ v.to_bits().rotate_left(29)).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        &mut self.latest[(hash >> 59) as usize]
    }

    fn push(&mut self, pair: Pair, weight: f64) {
        if let Some(before) = self.latest(pair).insert(pair, weight) {
            self.earlier.entry(pair).or_default().push(before);
        }
    }

    /// Takes out the latest copy of this `weight`, or of any.
    fn take(&mut self, pair: Pair, weight: Option<f64>) -> Option<f64> {
        let latest = self.latest(pair).remove(&pair)?;
        let fits = |&copy: &f64| weight.is_none_or(|weight| copy == weight);
        let Entry::Occupied(mut earlier) = self.earlier.entry(pair) else {
            if !fits(&latest) {
                self.push(pair, latest);
            }
            return Some(latest).filter(fits);
        };
        let copies = earlier.get_mut();
        copies.push(latest);
        let (taken, latest) =
            (copies.iter().rposition(fits).map(|at| copies.remove(at)), copies.pop());
        if copies.is_empty() {
            earlier.remove();
        }
        self.latest(pair).extend(latest.map(|latest| (pair, latest)));
        taken
    }
}

/// The live copies of the pairs in question.
pub(crate) struct Replay {
    pairs: Arc<Pairs>,
    live: Copies,
    /// Deletes with a weight that came before their inserts.
    owed: Copies,
    /// How many of the next updates an earlier reading has given, with its guesses.
    pub(crate) given: u64,
}

impl Replay {
    pub(crate) fn new(pairs: Arc<Pairs>, given: u64) -> Self {
        Self { pairs, live: Copies::default(), owed: Copies::default(), given }
    }

    /// The weight of the next update.
    pub(crate) fn resolve(&mut self, update: Update, weight: Option<f64>) -> Result<f64, Fault> {
        let pair = pair(update);
        if is_bare(update, weight) {
            let cause = "the delete has no weight, and its edge has no live copy to take one from";
            return self.live.take(pair, None).ok_or_else(|| Fault::invalid(cause));
        }
        let (cancels, joins) = match update.op() {
            Op::Insert => (&mut self.owed, &mut self.live),
            Op::Delete => (&mut self.live, &mut self.owed),
        };
        let weight = weight.unwrap_or(1.0);
        if self.pairs.may_have(pair) && cancels.take(pair, Some(weight)).is_none() {
            joins.push(pair, weight);
        }
        Ok(weight)
    }
}
