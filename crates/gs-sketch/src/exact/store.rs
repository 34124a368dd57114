//! The blocks of the store, which threads fill through a router.

use std::sync::Arc;
use std::sync::atomic::{AtomicIsize, Ordering::Relaxed};

use parking_lot::Mutex;

use super::block::{Block, Scratch};
use super::budget::{LISTED_EDGE, VERTEX};
pub(crate) use super::entry::BLOCKS;
use super::entry::{SHORT_NUMBERS, pack};
use super::weighted;
use crate::ingest::pages::Pages;
use crate::ingest::router::{Bins, Router, block_of};
use crate::{Config, EdgeSet, Kernel, Numbered, Op, VertexSet, deal_out};

/// The store may be this many bytes larger than the sketch.
const SLACK: isize = 1 << 20;

#[derive(Debug)]
pub(crate) struct Store {
    /// Clones and [`EdgeSet`]s share a block until it changes.
    blocks: Vec<Mutex<Option<Arc<Block>>>>,
    pub(crate) vertices: VertexSet,
    /// How many bytes more the blocks take than their edges would in the sketch.
    excess: AtomicIsize,
    /// The sum of what the blocks took when each was last reviewed.
    netted_bytes: AtomicIsize,
    /// How large the excess may be, as last worked out.
    allowance: AtomicIsize,
    /// The bytes of a sketched vertex, with its share of a buffer.
    cells: usize,
    kernel: Kernel,
}

impl Clone for Store {
    fn clone(&self) -> Self {
        let blocks = self.blocks.iter().map(|block| block.lock().clone().into()).collect();
        let [excess, netted_bytes, allowance] = [&self.excess, &self.netted_bytes, &self.allowance]
            .map(|bytes| bytes.load(Relaxed).into());
        Self { blocks, vertices: self.vertices.clone(), excess, netted_bytes, allowance, ..*self }
    }
}

/// What waits for the store during a pass.
#[derive(Debug, Default)]
pub(crate) struct Routers {
    short: Router<u32, BLOCKS>,
    long: Router<u64, BLOCKS>,
    weighted: Router<weighted::Entry, BLOCKS>,
}

/// One thread's share of that, and its working memory.
#[derive(Debug, Default)]
pub(crate) struct Stage {
    short: Bins<u32, BLOCKS>,
    long: Bins<u64, BLOCKS>,
    weighted: Bins<weighted::Entry, BLOCKS>,
    scratch: Scratch,
}

impl Routers {
    pub(crate) fn hand_in(&self, stage: &mut Stage) {
        self.short.hand_in(&mut stage.short);
        self.long.hand_in(&mut stage.long);
        self.weighted.hand_in(&mut stage.weighted);
    }
}

impl Store {
    pub(crate) fn new(config: &Config) -> Self {
        Self {
            blocks: (0..BLOCKS).map(|_| Mutex::default()).collect(),
            vertices: VertexSet::default(),
            excess: 0.into(),
            netted_bytes: 0.into(),
            allowance: SLACK.into(),
            cells: config.exact_below().saturating_mul(LISTED_EDGE / 2),
            kernel: config.kernel(),
        }
    }

    /// Whether the sketch would be smaller, though it has a row for each vertex and this has a bit.
    pub(crate) fn is_larger_than_sketch(&self, vertices: impl FnOnce() -> usize) -> bool {
        let excess = self.excess.load(Relaxed);
        excess > self.allowance.load(Relaxed) && {
            let allowance = SLACK + (VERTEX * vertices()) as isize;
            excess > allowance.max(self.allowance.fetch_max(allowance, Relaxed))
        }
    }

    /// Lets `add` change a block, and reviews it if `add` says so. Returns the bytes for its next buffer.
    fn change(
        &self,
        number: usize,
        scratch: &mut Scratch,
        add: impl FnOnce(&mut Block, &mut Scratch) -> bool,
    ) -> usize {
        let mut shared = self.blocks[number].lock();
        let block = Arc::make_mut(shared.get_or_insert_with(|| Block::new(number).into()));
        block.is_settled = false;
        if !add(block, scratch) {
            return 0;
        }
        let before = block.netted_bytes as isize;
        let (change, buffer) = block.review(self.cells, scratch);
        self.netted_bytes.fetch_add(block.netted_bytes as isize - before, Relaxed);
        self.excess.fetch_add(change, Relaxed);
        buffer
    }

    /// Takes in the edges of `updates`, and not their vertices.
    pub(crate) fn stage(&self, routers: &Routers, stage: &mut Stage, updates: Numbered) {
        let Stage { short, long, scratch, .. } = stage;
        if updates.largest < SHORT_NUMBERS {
            self.route(
                &routers.short,
                short,
                scratch,
                updates,
                |entry| entry as u32,
                Block::add_short,
            );
        } else {
            self.route(&routers.long, long, scratch, updates, |entry| entry, Block::add_long);
        }
    }

    #[inline(never)]
    fn route<E: Copy + Default>(
        &self,
        router: &Router<E, BLOCKS>,
        bins: &mut Bins<E, BLOCKS>,
        scratch: &mut Scratch,
        updates: Numbered,
        cut: impl Fn(u64) -> E,
        add: fn(&mut Block, &mut Pages<E>, &mut Scratch),
    ) {
        router.route(
            bins,
            self.kernel,
            updates,
            #[inline(always)]
            |(op, u, v)| {
                let (block, entry) = pack(u, v, op == Op::Delete);
                (if u == v { BLOCKS } else { block }, cut(entry))
            },
            &mut |number, pages| {
                self.change(number, scratch, |block, scratch| {
                    add(block, pages, scratch);
                    true
                })
            },
        );
    }

    /// Adds any number of copies of an edge between different vertices.
    pub(crate) fn add_counted(&self, stage: &mut Stage, u: u32, v: u32, count: i64) {
        let (number, entry) = pack(u, v, false);
        self.change(number, &mut stage.scratch, |block, _| block.add_counted(entry, count));
    }

    /// Likewise for an edge whose weight is not 1.
    #[inline(always)]
    pub(super) fn add_weighted(
        &self,
        routers: &Routers,
        Stage { weighted, scratch, .. }: &mut Stage,
        (u, v): (u32, u32),
        weight: f64,
        count: i64,
    ) {
        let (number, entry) = pack(u, v, count == -1);
        let entry = [entry, weight.to_bits()];
        if count.unsigned_abs() != 1 {
            self.change(number, scratch, |block, _| {
                block.weighted.add_counted(entry, count);
                true
            });
            return;
        }
        routers.weighted.send(weighted, number, entry, &mut |number, pages| {
            self.change(number, scratch, |block, _| {
                block.weighted.append(pages);
                true
            })
        });
    }

    /// Takes out of `neighbours`, a bit for each number, the edges that a matrix can hold.
    pub(crate) fn absorb_row(&self, stage: &mut Stage, owner: u32, neighbours: &mut [u64]) {
        self.change(block_of::<BLOCKS>(owner), &mut stage.scratch, |block, _| {
            block.matrix.absorb_row(owner, neighbours, self.cells);
            false
        });
    }

    /// Moves what waits for a block into it. Unless it is to `review`, netting is left to the next
    /// reader, so that a short pass over a large store stays short.
    pub(crate) fn drain(&self, routers: &Routers, stage: &mut Stage, number: usize, review: bool) {
        let (mut short, mut long) = (routers.short.take(number), routers.long.take(number));
        let mut weighted = routers.weighted.take(number);
        if !(short.is_empty() && long.is_empty() && weighted.is_empty()) {
            self.change(number, &mut stage.scratch, |block, scratch| {
                block.add_short(&mut short, scratch);
                block.add_long(&mut long, scratch);
                block.weighted.append(&mut weighted);
                review
            });
        }
    }

    /// See [`Block::hubs`].
    pub(crate) fn hubs(&self, edges: usize, small: u64) -> impl Iterator<Item = u32> {
        let hubs =
            self.blocks.iter().map(move |block| Some(block.lock().as_ref()?.hubs(edges, small)));
        hubs.flatten().flatten()
    }

    /// Takes a block out, as the only one of a set.
    pub(crate) fn take(&self, stage: &mut Stage, number: usize) -> EdgeSet {
        self.settle(&mut stage.scratch, number);
        let block = self.blocks[number].lock().take();
        let bytes = block.as_ref().map_or(0, |block| block.netted_bytes);
        self.netted_bytes.fetch_sub(bytes as isize, Relaxed);
        EdgeSet { blocks: block.into_iter().collect() }
    }

    /// Visits the edges of a block, with their weights and parts of their counts.
    #[inline(always)]
    pub(super) fn read(
        &self,
        stage: &mut Stage,
        number: usize,
        visit: impl FnMut((u32, u32), f64, i64),
    ) {
        self.settle(&mut stage.scratch, number);
        self.blocks[number].lock().as_ref().inspect(|block| block.for_each_weighted(visit));
    }

    fn settle(&self, scratch: &mut Scratch, number: usize) {
        if let Some(block) = self.blocks[number].lock().as_mut().filter(|block| !block.is_settled) {
            Arc::make_mut(block).settle(scratch);
        }
    }

    /// The edges as of now.
    pub(crate) fn edges(&self, threads: usize) -> EdgeSet {
        let scratch =
            (0..threads.clamp(1, 1 + (self.size_in_bytes() >> 18))).map(|_| Scratch::default());
        deal_out(0..BLOCKS, scratch, |scratch, number| self.settle(scratch, number));
        EdgeSet { blocks: self.blocks.iter().filter_map(|block| block.lock().clone()).collect() }
    }

    #[inline]
    pub(super) fn netted_bytes(&self) -> usize {
        self.netted_bytes.load(Relaxed).max(0) as usize
    }

    pub(crate) fn size_in_bytes(&self) -> usize {
        self.blocks.iter().filter_map(|block| Some(block.lock().as_ref()?.size_in_bytes())).sum()
    }
}
