//! The store on its own, with weights.

use super::entry::BLOCKS;
use super::store::{Routers, Stage, Store};
use crate::vertex::interner::BATCH;
use crate::{Config, Numbered, Update, deal_out};

/// An edge's two numbered ends, its weight, and its count or a part of that.
pub type WeightedCount = ((u32, u32), f64, i64);

/// Exact counts of edges between an [`Interner`](crate::Interner)'s numbers, which many threads add
/// to. One pair with two weights is two edges. It is for a summary that holds edges while they are few.
///
/// ```
/// use gs_sketch::{EdgeBuffer, EdgeStore};
///
/// let (store, mut buffer) = (EdgeStore::new(&Default::default()), EdgeBuffer::default());
/// store.update(&mut buffer, (1, 2), 0.5, 1);
/// store.update(&mut buffer, (2, 1), 0.5, -1);
/// store.update(&mut buffer, (2, 3), 4.0, 1);
/// store.hand_in(&mut buffer);
/// let mut weights = Vec::new();
/// (0..store.shares()).for_each(|share| store.take(&mut buffer, share, |_, weight, _| weights.push(weight)));
/// assert_eq!(weights, [4.0]);
/// ```
#[derive(Debug)]
pub struct EdgeStore {
    store: Store,
    routers: Routers,
}

/// One thread's updates on their way to an [`EdgeStore`].
#[derive(Debug, Default)]
pub struct EdgeBuffer {
    stage: Stage,
    waiting: Vec<Update>,
}

/// A clone has what was handed in, and shares its memory until either changes.
impl Clone for EdgeStore {
    fn clone(&self) -> Self {
        let stage = &mut Stage::default();
        (0..BLOCKS).for_each(|share| self.store.drain(&self.routers, stage, share, false));
        Self { store: self.store.clone(), routers: Routers::default() }
    }
}

impl EdgeStore {
    /// An empty store, which uses the kernel of `config`.
    pub fn new(config: &Config) -> Self {
        let config = Config::default().with_kernel(config.kernel());
        Self { store: Store::new(&config), routers: Routers::default() }
    }

    /// Adds `copies` copies of an edge between different vertices, or removes them if negative.
    #[inline(always)]
    pub fn update(&self, buffer: &mut EdgeBuffer, (u, v): (u32, u32), weight: f64, copies: i64) {
        if weight != 1.0 {
            self.store.add_weighted(&self.routers, &mut buffer.stage, (u, v), weight, copies);
        } else if copies.unsigned_abs() != 1 {
            self.store.add_counted(&mut buffer.stage, u, v, copies);
        } else {
            buffer.waiting.push(Update::one_of(copies, u, v));
            if buffer.waiting.len() == BATCH {
                self.flush(buffer);
            }
        }
    }

    fn flush(&self, EdgeBuffer { stage, waiting }: &mut EdgeBuffer) {
        self.store.stage(&self.routers, stage, Numbered::new(waiting));
        waiting.clear();
    }

    /// Takes in all that `buffer` still holds.
    pub fn hand_in(&self, buffer: &mut EdgeBuffer) {
        self.flush(buffer);
        self.routers.hand_in(&mut buffer.stage);
    }

    /// The bytes that the edges took when they were last netted. They now take up to three times
    /// that, and 16 MiB.
    #[inline]
    pub fn netted_bytes(&self) -> usize {
        self.store.netted_bytes()
    }

    /// How many shares there are.
    pub fn shares(&self) -> usize {
        BLOCKS
    }

    /// Nets every share on up to `threads` threads, and returns how many edges and parts of edges
    /// [`take`](Self::take) would visit.
    pub fn net(&self, threads: usize) -> usize {
        let states = (0..self.threads_worth(threads)).map(|_| (EdgeBuffer::default(), 0));
        let counts = deal_out(0..BLOCKS, states, |(buffer, parts), share| {
            self.read(buffer, share, |_, _, _| *parts += 1);
        });
        counts.into_iter().map(|(_, parts)| parts).sum()
    }

    /// How many of `threads` a scan is worth.
    pub(crate) fn threads_worth(&self, threads: usize) -> usize {
        threads.clamp(1, 1 + (self.netted_bytes() >> 18))
    }

    /// Like [`take`](Self::take), and leaves the share as it is.
    #[inline(always)]
    pub(crate) fn read(
        &self,
        buffer: &mut EdgeBuffer,
        share: usize,
        visit: impl FnMut((u32, u32), f64, i64),
    ) {
        self.store.drain(&self.routers, &mut buffer.stage, share, false);
        self.store.read(&mut buffer.stage, share, visit);
    }

    /// Empties a share, and shows `visit` the ends, weight and count of each of its edges. A positive
    /// count may come in parts, and a negative one comes whole.
    #[inline(always)]
    pub fn take(
        &self,
        buffer: &mut EdgeBuffer,
        share: usize,
        mut visit: impl FnMut((u32, u32), f64, i64),
    ) {
        self.store.drain(&self.routers, &mut buffer.stage, share, false);
        for block in self.store.take(&mut buffer.stage, share).blocks {
            block.for_each_weighted(&mut visit);
        }
    }
}
