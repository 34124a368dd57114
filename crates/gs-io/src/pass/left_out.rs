//! The net counts of the pairs that `--where` leaves out. One below zero is a delete that was parted
//! from its insert.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use foldhash::HashMap;
use gs_sketch::Update;
use parking_lot::Mutex;

use super::pairs::{PairHash, pair};

/// Beyond so many pairs, it keeps those of the least hashes.
const PAIRS: usize = 1 << 16;

/// A pair's hash, and what a row adds to its count.
pub(crate) type Entry = (u64, i64);

pub(crate) struct LeftOut {
    hash: PairHash,
    /// The greatest hash that is kept. It only falls, under the lock.
    bound: AtomicU64,
    counts: Mutex<HashMap<u64, i64>>,
}

impl Default for LeftOut {
    fn default() -> Self {
        Self { hash: PairHash::default(), bound: u64::MAX.into(), counts: Mutex::default() }
    }
}

impl LeftOut {
    /// What to [`add`](Self::add) for `update`, if its pair is among those kept.
    #[inline]
    pub(crate) fn entry(&self, update: Update) -> Option<Entry> {
        let (u, v) = pair(update);
        let hash = self.hash.of((u, v));
        (hash <= self.bound.load(Relaxed) && u != v).then(|| (hash, update.op().delta()))
    }

    pub(crate) fn add(&self, entries: &[Entry]) {
        if entries.is_empty() {
            return;
        }
        let mut counts = self.counts.lock();
        let mut bound = self.bound.load(Relaxed);
        for &(hash, delta) in entries {
            if hash <= bound {
                *counts.entry(hash).or_default() += delta;
            }
            while counts.len() > PAIRS {
                bound /= 2;
                counts.retain(|&hash, _| hash <= bound);
            }
        }
        self.bound.store(bound, Relaxed);
    }

    pub(crate) fn has_lone_delete(&self) -> bool {
        self.counts.lock().values().any(|&count| count < 0)
    }
}
