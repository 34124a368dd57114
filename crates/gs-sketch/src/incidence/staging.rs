//! Parallel batched updates of the rows.
//!
//! Each update becomes two half-edges, one for each end. A buffer of them is sorted by vertex and
//! applied, so a vertex's cells are fetched once for hundreds of updates.

use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use gs_l0::{Upcoming, prefetch, prefetch_all};
use parking_lot::Mutex;

use super::rows::{BLOCK_BITS, BLOCKS, Block, Rows};
use super::vector::{Context, Rules, Vector};
use crate::bitmap::turn;
use crate::exact::netting::Netting;
use crate::exact::store::Store;
use crate::ingest::pages::{Pages, for_each_entry, retain_entries};
use crate::ingest::router::{Bins, Router, block_of, number_in};
use crate::{Kernel, Numbered, deal_out};

/// A buffer holds this many bytes for each vertex, which pays for visiting it,
const BYTES_PER_VERTEX: usize = 20;
/// and this many for each sketched vertex, which pays for fetching its cells.
const BYTES_PER_SKETCH: usize = 2048;
/// Half-edges between numbers of this many bits take four bytes: half the traffic to memory.
const SHORT_BITS: u32 = (31 + BLOCK_BITS) / 2;

/// A tag above a neighbour. The tag is the owner's place in its block, above the operation.
trait HalfEdge: Copy + Default + Into<u64> {
    const NEIGHBOUR_BITS: u32;

    fn cut(word: u64) -> Self;

    #[inline(always)]
    fn new(tag: u32, neighbour: u32) -> Self {
        Self::cut(u64::from(tag) << Self::NEIGHBOUR_BITS | u64::from(neighbour))
    }

    #[inline(always)]
    fn tag(self) -> usize {
        (self.into() >> Self::NEIGHBOUR_BITS) as usize
    }

    #[inline(always)]
    fn neighbour(self) -> u32 {
        (self.into() % (1 << Self::NEIGHBOUR_BITS)) as u32
    }
}

impl HalfEdge for u32 {
    const NEIGHBOUR_BITS: u32 = SHORT_BITS;

    #[inline(always)]
    fn cut(word: u64) -> Self {
        word as u32
    }
}

impl HalfEdge for u64 {
    const NEIGHBOUR_BITS: u32 = 32;

    #[inline(always)]
    fn cut(word: u64) -> Self {
        word
    }
}

/// The rows, while a pass has them.
#[derive(Debug)]
pub(crate) struct Staging {
    /// Without its blocks.
    rows: Rows,
    blocks: Vec<Mutex<Option<Box<Block>>>>,
    short: Router<u32, BLOCKS>,
    long: Router<u64, BLOCKS>,
    /// The largest number among the short half-edges.
    largest: AtomicU32,
    kernel: Kernel,
}

/// One thread's bins and working memory.
#[derive(Debug, Default)]
pub(crate) struct Stage {
    short: Bins<u32, BLOCKS>,
    long: Bins<u64, BLOCKS>,
    scratch: Scratch,
}

#[derive(Debug, Default)]
struct Scratch {
    /// For each tag, where its neighbours end in `sorted`.
    ends: Vec<u32>,
    sorted: Vec<u32>,
    netting: Netting,
}

impl Staging {
    pub(crate) fn new(mut rows: Rows, kernel: Kernel) -> Self {
        rows.blocks.resize_with(BLOCKS, || None);
        let blocks = rows.blocks.drain(..).map(Mutex::new).collect();
        Self {
            rows,
            blocks,
            short: Router::default(),
            long: Router::default(),
            largest: 0.into(),
            kernel,
        }
    }

    pub(crate) fn stage(&self, stage: &mut Stage, updates: Numbered) {
        self.stage_ends(stage, updates, true);
    }

    /// Takes in inserts that all have one source. They need no sorting for that end.
    pub(crate) fn stage_star(&self, stage: &mut Stage, updates: Numbered) {
        let Some((_, owner, _)) = updates.iter().next() else { return };
        let Scratch { sorted, netting, .. } = &mut stage.scratch;
        sorted.clear();
        sorted.extend(updates.iter().map(|(_, _, neighbour)| neighbour));
        let mut block = self.blocks[block_of::<BLOCKS>(owner)].lock();
        block.get_or_insert_default().vector(owner).insert_all(&mut self.context(netting), sorted);
        drop(block);
        self.stage_ends(stage, updates, false);
    }

    fn stage_ends(&self, stage: &mut Stage, updates: Numbered, sources_too: bool) {
        let Stage { short, long, scratch } = stage;
        if updates.largest >> SHORT_BITS == 0 {
            self.largest.fetch_max(updates.largest, Relaxed);
            self.route(&self.short, short, scratch, updates, sources_too);
        } else {
            self.route(&self.long, long, scratch, updates, sources_too);
        }
    }

    #[inline(never)]
    fn route<H: HalfEdge>(
        &self,
        router: &Router<H, BLOCKS>,
        bins: &mut Bins<H, BLOCKS>,
        scratch: &mut Scratch,
        updates: Numbered,
        sources_too: bool,
    ) {
        let apply = &mut |number, pages: &mut Pages<H>| self.apply(scratch, number, pages);
        let half_edge = |owner: u32, neighbour, op: u32| {
            (block_of::<BLOCKS>(owner), H::new(owner >> BLOCK_BITS << 1 | op, neighbour))
        };
        if sources_too {
            router.route(
                bins,
                self.kernel,
                updates,
                #[inline(always)]
                |(op, u, v)| half_edge(u, v, op as u32),
                apply,
            );
        }
        // A self-loop becomes an insert and a delete, which add the vertex and then cancel.
        router.route(
            bins,
            self.kernel,
            updates,
            #[inline(always)]
            |(op, u, v)| half_edge(v, u, op as u32 ^ u32::from(u == v)),
            apply,
        );
    }

    /// Gives cells to the vertices that have too many edges in `store` for a list, so that those edges
    /// need not go through one. A limit of the user's is met exactly, and so not by an estimate.
    pub(crate) fn expect(&self, store: &Store) {
        let Rules { exact_below, bitmap_below, .. } = self.rows.rules;
        let mut netting = Netting::default();
        for hub in store.hubs(exact_below, bitmap_below).filter(|_| bitmap_below > 0) {
            let mut block = self.blocks[block_of::<BLOCKS>(hub)].lock();
            let vector = block.get_or_insert_default().vector(hub);
            vector.sketch(&self.context(&mut netting), std::iter::empty());
        }
    }

    /// Adds any number of copies of an edge between different vertices.
    pub(crate) fn add_counted(&self, stage: &mut Stage, u: u32, v: u32, count: i64) {
        for (owner, neighbour) in [(u, v), (v, u)] {
            let mut block = self.blocks[block_of::<BLOCKS>(owner)].lock();
            let context = &mut self.context(&mut stage.scratch.netting);
            block.get_or_insert_default().vector(owner).add(context, neighbour, count);
        }
    }

    fn context<'a>(&'a self, netting: &'a mut Netting) -> Context<'a> {
        Context { rules: &self.rows.rules, ids: self.rows.ids.view(), netting }
    }

    /// Applies `pages` by a counting sort, and returns the bytes that the block's next buffer should hold.
    fn apply<H: HalfEdge>(
        &self,
        Scratch { ends, sorted, netting }: &mut Scratch,
        number: usize,
        pages: &mut [Vec<H>],
    ) -> usize {
        if pages.is_empty() {
            return 0;
        }
        let mut block = self.blocks[number].lock();
        let block = &mut **block.get_or_insert_default();
        let (is_short, owner) =
            (size_of::<H>() == 4, |tag: usize| number_in::<BLOCKS>(number, tag as u32 / 2));
        // Places may be too many to count by, and slots are not.
        for half_edge in pages.iter_mut().filter(|_| !is_short).flatten() {
            let tag = 2 * block.slot(owner(half_edge.tag())) + half_edge.tag() % 2;
            *half_edge = H::new(tag as u32, half_edge.neighbour());
        }
        let places = (self.largest.load(Relaxed) >> BLOCK_BITS) as usize + 1;
        let tags = 2 * if is_short { places } else { block.vectors.len() };
        let place = |slot: usize, vector: &Vector| {
            if is_short { (vector.owner >> BLOCK_BITS) as usize } else { slot }
        };

        let (mut bitmaps, mut is_sparse) = (Vec::<&mut [u64]>::new(), false);
        prefetch_all(
            64,
            block.vectors.iter().filter_map(|it| Some(std::ptr::from_ref(it.more.as_deref()?))),
        );
        let each = pages.iter().map(Vec::len).sum::<usize>() / block.vectors.len().max(1);
        for (slot, vector) in block.vectors.iter_mut().enumerate() {
            if !vector.bits().is_empty() && place(slot, vector) < tags / 2 {
                // A short pass touches too few of a bitmap's cache lines to fetch them all.
                match 16 * each >= vector.bits().len() {
                    true => gs_l0::preload(vector.bits(), |&word| word),
                    false => is_sparse = true,
                }
                bitmaps.resize_with(tags / 2, Default::default);
                let place = place(slot, vector);
                bitmaps[place] = &mut vector.more().bits;
            }
        }
        if !bitmaps.is_empty() {
            if is_sparse {
                let word = |half: H| {
                    bitmaps[half.tag() / 2].as_ptr().wrapping_add(half.neighbour() as usize / 64)
                };
                prefetch_all(8, pages.iter().flatten().copied().map(word));
            }
            retain_entries(pages, |half| {
                !turn(bitmaps[half.tag() / 2], half.neighbour().into(), half.tag() % 2 == 0)
            });
        }

        ends.clear();
        ends.resize(tags, 0);
        let (ends, mut total) = (&mut ends[..tags], 0);
        for_each_entry(pages, |half_edge| ends[half_edge.tag()] += 1);
        for (tag, end) in ends.iter_mut().enumerate() {
            if is_short && *end > 0 {
                block.slot(owner(tag));
            }
            total += std::mem::replace(end, total);
        }
        sorted.resize(sorted.len().max(total as usize), 0);
        let sorted = &mut sorted[..];
        for page in pages.iter() {
            for half_edge in page {
                let end = &mut ends[half_edge.tag()];
                sorted[*end as usize] = half_edge.neighbour();
                *end += 1;
            }
        }

        let (mut context, mut bytes) = (self.context(netting), 0);
        for slot in 0..block.vectors.len() {
            let upcoming = look_ahead(&block.vectors[slot..]);
            let vector = &mut block.vectors[slot];
            let tag = 2 * place(slot, vector);
            let start = ends.get(tag.wrapping_sub(1)).map_or(0, |&end| end as usize);
            if let Some(&[inserts, end]) =
                ends.get(tag..tag + 2).filter(|ends| ends[1] as usize > start)
            {
                vector.add_all(
                    &mut context,
                    upcoming,
                    &sorted[start..end as usize],
                    inserts as usize - start,
                );
            }
            let exact = BYTES_PER_VERTEX.max(vector.plain.len() + 4 * vector.bits().len());
            bytes += exact + vector.cells().map_or(0, |_| BYTES_PER_SKETCH);
        }
        bytes
    }

    /// Applies what is left, on a thread for each of `stages`.
    pub(crate) fn finish(mut self, mut stages: Vec<Stage>) -> Rows {
        for stage in &mut stages {
            self.short.hand_in(&mut stage.short);
            self.long.hand_in(&mut stage.long);
        }
        if self.short.is_used() || self.long.is_used() {
            deal_out(0..BLOCKS, stages, |stage, number| {
                self.apply(&mut stage.scratch, number, &mut self.short.take(number));
                self.apply(&mut stage.scratch, number, &mut self.long.take(number));
            });
        }
        self.rows.blocks = self.blocks.into_iter().map(Mutex::into_inner).collect();
        self.rows
    }
}

/// The cells of the second of `vectors`. It asks for the pointers that lead to later ones.
#[inline]
fn look_ahead(vectors: &[Vector]) -> Upcoming {
    vectors.get(3).inspect(|vector| prefetch(vector.plain.as_ptr_range().end));
    vectors
        .get(3)
        .and_then(|vector| vector.more.as_deref())
        .inspect(|more| prefetch(&raw const more.cells));
    let cells = |ahead: usize| vectors.get(ahead)?.cells();
    cells(2).inspect(|cells| prefetch(cells.narrow.as_ptr()));
    let first = cells(1).and_then(|cells| {
        cells.narrow.first().map(Upcoming::from).or(cells.wide.first().map(Upcoming::from))
    });
    first.unwrap_or_default()
}
