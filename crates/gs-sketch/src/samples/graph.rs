//! The edges of nested samples: in the exact store, or for a level that has outgrown it, in tables.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};

use foldhash::HashMap;
use gs_hash::Mixer;
use parking_lot::Mutex;

use super::table::{Keyed, SampleShape, Table};
use crate::exact::store::BLOCKS;
use crate::ingest::pages::Pages;
use crate::ingest::router::{Bins, Router, block_of};
use crate::vertex::table::IdTable;
use crate::{
    Batch, Config, EdgeBuffer, EdgeStore, Key, Numbered, VertexSet, WeightedCount, deal_out,
};

/// A level is the exponent of a float. After those come the edges that weigh nothing, and then less.
pub(super) const WEIGHTLESS: u16 = 2047;
pub(super) const NEGATIVE: u16 = 2048;
pub(super) const LEVELS: usize = 2049;

/// A smaller store is not looked at.
const SMALLEST_REVIEW: usize = 1 << 20;
/// A buffer holds a byte for so many of the tables', which pays for fetching those.
const TABLE_PER_BUFFER_BYTE: usize = 4;

/// By the interner's number for the vertex, and the level.
type Tables = HashMap<(u32, u16), Table>;

#[derive(Debug)]
pub(crate) struct Graph {
    pub(super) shape: SampleShape,
    config: Config,
    ids: Arc<IdTable>,
    mixer: Mixer,
    blank: Table,
    /// Between passes it has no edge of a sketched level.
    pub(crate) store: EdgeStore,
    pub(crate) tables: Vec<Mutex<Tables>>,
    router: Router<HalfEdge, BLOCKS>,
    is_sketched: Vec<AtomicBool>,
    has_sketched_level: AtomicBool,
    /// Whether a level has become sketched since the last pass ended.
    has_new_level: AtomicBool,
    /// The store's size at which a level may be due. Other threads wait for the one that looks.
    review_at: Mutex<usize>,
}

#[derive(Clone, Copy, Debug, Default)]
struct HalfEdge {
    place: (u32, u16),
    edge: Keyed,
    value: i64,
}

/// One thread's updates on their way.
#[derive(Debug, Default)]
pub(crate) struct Buffer {
    exact: EdgeBuffer,
    sketched: Bins<HalfEdge, BLOCKS>,
}

/// Shows `visit` the interner's numbers for the ends of each update, the lesser key's first, and its
/// edge and copies. Self-loops are left out.
#[inline(always)]
pub(super) fn for_each_edge(
    batch: &Batch,
    updates: Numbered,
    mut visit: impl FnMut((u32, u32), Keyed, i64),
) {
    for (at, ((op, u, v), update)) in updates.iter().zip(batch.updates()).enumerate() {
        if u != v {
            let edge = Keyed::new(update.ends(), batch.weight(at));
            let is_in_order = edge.ends == update.ends();
            visit(std::hint::select_unpredictable(is_in_order, (u, v), (v, u)), edge, op.delta());
        }
    }
}

impl Clone for Graph {
    fn clone(&self) -> Self {
        let mut clone = Self::new(&self.config, self.shape, self.ids.clone());
        clone.store = self.store.clone();
        clone.add_tables(self, |number| number, 1);
        *clone.has_new_level.get_mut() = false;
        *clone.review_at.get_mut() = *self.review_at.lock();
        clone
    }
}

impl Graph {
    pub(super) fn new(config: &Config, shape: SampleShape, ids: Arc<IdTable>) -> Self {
        let seed = config.seed().derive("one-pass sparsifier");
        let is_sketched = config.given_exact_below() == Some(0);
        Self {
            shape,
            config: *config,
            ids,
            mixer: Mixer::new(seed.derive("units")),
            blank: Table::new(seed, shape),
            store: EdgeStore::new(config),
            tables: (0..BLOCKS).map(|_| Mutex::default()).collect(),
            router: Router::default(),
            is_sketched: (0..LEVELS).map(|_| is_sketched.into()).collect(),
            has_sketched_level: is_sketched.into(),
            has_new_level: false.into(),
            review_at: SMALLEST_REVIEW.into(),
        }
    }

    pub(crate) fn threads(&self) -> usize {
        self.config.threads()
    }

    #[inline]
    pub(super) fn has_sketched_level(&self) -> bool {
        self.has_sketched_level.load(Relaxed)
    }

    /// The exponent of the weight over a random unit. The sample at the rate p has the edges whose unit
    /// is below p times their weight.
    #[inline]
    pub(super) fn level(&self, Keyed { ends: (low, high), weight }: Keyed) -> u16 {
        let ends = self.mixer.mix(self.mixer.mix(low.to_bits()) ^ high.to_bits());
        let hash = if weight == 1.0 { ends } else { self.mixer.mix(ends ^ weight.to_bits()) };
        let unit = ((hash >> 12) as i64 as f64 + 0.5) / (1u64 << 52) as f64;
        match weight {
            0.0 => WEIGHTLESS,
            ..0.0 => NEGATIVE,
            _ => ((weight / unit).min(f64::MAX).to_bits() >> 52) as u16,
        }
    }

    /// `ends` are the interner's numbers for those of `edge`, in the same order.
    #[inline(always)]
    pub(super) fn update(&self, buffer: &mut Buffer, ends: (u32, u32), edge: Keyed, copies: i64) {
        let level = self.has_sketched_level().then(|| self.level(edge));
        let Some(level) = level.filter(|&level| self.is_sketched[usize::from(level)].load(Relaxed))
        else {
            return self.store.update(&mut buffer.exact, ends, edge.weight, copies);
        };
        for (owner, value) in [(ends.0, copies), (ends.1, copies.wrapping_neg())] {
            self.router.send(
                &mut buffer.sketched,
                block_of::<BLOCKS>(owner),
                HalfEdge { place: (owner, level), edge, value },
                &mut |block, pages| self.apply(block, pages),
            );
        }
    }

    /// Adds edges between the interner's numbers, each with its weight and count.
    pub(crate) fn update_all(&self, buffer: &mut Buffer, edges: &[WeightedCount]) {
        if !self.has_sketched_level() {
            return edges.iter().for_each(|&(ends, weight, count)| {
                self.store.update(&mut buffer.exact, ends, weight, count)
            });
        }
        for (&((u, v), weight, count), keys) in edges.iter().zip(self.keys(edges)) {
            let ends = if keys.0 < keys.1 { (u, v) } else { (v, u) };
            self.update(buffer, ends, Keyed::new(keys, weight), count);
        }
    }

    fn keys(&self, edges: &[WeightedCount]) -> Vec<(Key, Key)> {
        let ids = self.ids.view();
        edges.iter().map(|&((u, v), ..)| (ids.key(u), ids.key(v))).collect()
    }

    /// Returns the bytes that the block's next buffer should hold.
    fn apply(&self, block: usize, pages: &mut Pages<HalfEdge>) -> usize {
        let mut all = pages.concat();
        all.sort_unstable_by_key(|half| u64::from(half.place.0) << 16 | u64::from(half.place.1));
        let mut tables = self.tables[block].lock();
        for run in all.chunk_by(|a, b| a.place == b.place) {
            let table = tables.entry(run[0].place).or_insert_with(|| self.blank.clone());
            table.update_all(run.iter().map(|half| (half.edge, half.value)));
        }
        tables.len() * self.blank.size_with(0) / TABLE_PER_BUFFER_BYTE
    }

    fn sketch_level(&self, level: usize) {
        if !self.is_sketched[level].swap(true, Relaxed) {
            self.has_sketched_level.store(true, Relaxed);
            self.has_new_level.store(true, Relaxed);
        }
    }

    /// The table of a vertex at a level, which is sketched from now on, if there is such a level.
    pub(crate) fn table(&mut self, vertex: u32, level: u16) -> Option<&mut Table> {
        self.is_sketched.get(usize::from(level))?;
        self.sketch_level(level.into());
        let tables = self.tables[block_of::<BLOCKS>(vertex)].get_mut();
        Some(tables.entry((vertex, level)).or_insert_with(|| self.blank.clone()))
    }

    /// Runs `work` on the edges of each share of the store, which it `takes` or only reads, on a thread
    /// for each of some states.
    pub(crate) fn for_each_share<S: Default + Send>(
        &self,
        takes: bool,
        work: impl Fn(&mut S, &mut Vec<WeightedCount>) + Sync,
    ) -> Vec<S> {
        let states = (0..self.store.threads_worth(self.threads())).map(|_| Default::default());
        let states = deal_out(0..BLOCKS, states, |state: &mut (S, EdgeBuffer, Vec<_>), share| {
            let (state, buffer, edges) = state;
            let push = |ends, weight, count| edges.push((ends, weight, count));
            match takes {
                true => self.store.take(buffer, share, push),
                false => self.store.read(buffer, share, push),
            }
            work(state, edges);
            edges.clear();
        });
        states.into_iter().map(|state| state.0).collect()
    }

    /// Moves the edges of sketched levels out of the store.
    fn sweep(&self) {
        let buffers = self.for_each_share(true, |buffer, edges| self.update_all(buffer, edges));
        self.hand_in(buffers);
    }

    /// Sketches the levels that take more room in the store than a table for each vertex would.
    /// Returns the size below which no other can.
    fn review(&self) -> usize {
        let kind = AtomicUsize::new(0);
        let counted = self.for_each_share(false, |state: &mut (Vec<usize>, VertexSet), edges| {
            let (counts, vertices) = state;
            let ends = || edges.iter().flat_map(|&((u, v), ..)| [u, v]);
            vertices.add(ends().max().unwrap_or(0), ends());
            counts.resize(LEVELS, 0);
            let mut widest = 0;
            for (&(_, weight, _), keys) in edges.iter().zip(self.keys(edges)) {
                let edge = Keyed::new(keys, weight);
                counts[usize::from(self.level(edge))] += 1;
                widest = widest.max(edge.kind());
            }
            kind.fetch_max(widest, Relaxed);
        });
        let (mut counts, mut vertices) = (vec![0; LEVELS], VertexSet::default());
        for (theirs, their_vertices) in counted {
            counts.iter_mut().zip(theirs).for_each(|(ours, theirs)| *ours += theirs);
            vertices.add_set(&their_vertices);
        }
        let edge = self.store.netted_bytes() as f64 / counts.iter().sum::<usize>().max(1) as f64;
        let given = self.config.given_exact_below().map_or(f64::MAX, |degree| degree as f64 / 2.0);
        let each = given.min(self.blank.size_with(kind.into_inner()) as f64 / edge);
        let most = each * vertices.count() as f64;
        let due = || (0..LEVELS).filter(|&level| counts[level] as f64 > most);
        if due().next().is_some() {
            due().for_each(|level| self.sketch_level(level));
            self.sweep();
        }
        let bytes = self.store.netted_bytes();
        ((most * edge) as usize).max(bytes + bytes / 4).max(SMALLEST_REVIEW)
    }

    pub(crate) fn review_if_due(&self) {
        let mut due = self.review_at.lock();
        if self.store.netted_bytes() >= *due {
            *due = self.review();
        }
    }

    fn hand_in(&self, buffers: impl IntoIterator<Item = Buffer>) {
        for mut buffer in buffers {
            self.store.hand_in(&mut buffer.exact);
            self.router.hand_in(&mut buffer.sketched);
        }
    }

    /// Ends a pass.
    pub(crate) fn finish(&mut self, buffers: impl IntoIterator<Item = Buffer>) {
        self.hand_in(buffers);
        match self.config.given_exact_below() {
            Some(1..) => _ = self.review(),
            _ => self.review_if_due(),
        }
        // What a thread had gathered before it saw a change is still in the store.
        if std::mem::take(self.has_new_level.get_mut()) {
            self.sweep();
        }
        if self.router.is_used() {
            deal_out(0..BLOCKS, vec![(); self.threads()], |(), block| {
                self.apply(block, &mut self.router.take(block));
            });
            self.router = Router::default();
        }
    }

    fn add_tables(&mut self, other: &Self, number: impl Fn(u32) -> u32, factor: i64) {
        for tables in &other.tables {
            for (&(vertex, level), theirs) in tables.lock().iter() {
                self.table(number(vertex), level)
                    .into_iter()
                    .for_each(|ours| ours.add_scaled(theirs, factor));
            }
        }
    }

    /// Adds `factor` times a graph of the same seed and shape, in which `number` turns numbers into ours.
    pub(super) fn add_translated(
        &mut self,
        other: &Self,
        number: &(impl Fn(u32) -> u32 + Sync),
        factor: i64,
    ) {
        self.add_tables(other, number, factor);
        let buffers = other.for_each_share(false, |buffer, edges| {
            for ((u, v), _, count) in edges.iter_mut() {
                (*u, *v, *count) = (number(*u), number(*v), count.wrapping_mul(factor));
            }
            self.update_all(buffer, edges);
            self.review_if_due();
        });
        self.finish(buffers);
    }
}
