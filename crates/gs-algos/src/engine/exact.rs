//! The edges that a sketch knows exactly, in an order that depends on the graph alone.

use std::sync::atomic::{AtomicI64, AtomicU32, AtomicU64, Ordering::Relaxed};

use foldhash::HashMap;
use gs_sketch::{EdgeSet, IncidenceSketch, Vertices, deal_out, sort_in_parallel};
use parking_lot::Mutex;

use super::ordering::{Buckets, merge};
use crate::edge::Edge;
use crate::error::Error;
use crate::solvers::growing::Growing;

/// Edges go by their lesser end times this, and then by their greater: stars in a scattered order,
/// of which a few span a dense graph, in shallow trees.
const SCATTER: u32 = 0x9e37_79b9;
/// Its inverse.
const GATHER: u32 = 0x144c_bc89;
/// A stage takes this many edges for each that the answer can have, and no fewer than `SMALLEST_STAGE`.
const STAGE: usize = 3;
const SMALLEST_STAGE: usize = if cfg!(test) { 50 } else { 1 << 16 };
const SHARES_OF_ROWS: usize = 64;

/// Live edges between numbered vertices. One may come more than once.
pub(crate) struct Exact<'a> {
    source: Source<'a>,
    pub(crate) vertices: Vertices,
    pub(crate) threads: usize,
}

enum Source<'a> {
    Store(EdgeSet),
    Rows(&'a IncidenceSketch),
}

/// What takes edges in order, as Kruskal's algorithm does.
pub(crate) trait InOrder {
    fn take(&mut self, edges: impl Iterator<Item = (u32, u32)>);

    /// For each vertex a label, such that an edge between equal ones can no longer matter.
    fn labels(&mut self) -> Vec<u32>;
}

impl InOrder for Growing {
    fn take(&mut self, edges: impl Iterator<Item = (u32, u32)>) {
        edges.for_each(|(u, v)| _ = self.join(u, v));
    }

    fn labels(&mut self) -> Vec<u32> {
        self.trees().clone().into_labels()
    }
}

/// How many of `threads` a scan or a round over so many vertices is worth.
pub(crate) fn threads_for(vertices: usize, threads: usize) -> usize {
    const VERTICES_PER_THREAD: usize = 1 << 10;
    threads.min(vertices / VERTICES_PER_THREAD).max(1)
}

impl<'a> Exact<'a> {
    /// Fails if the count of an exact edge is negative, and names the least such edge.
    pub(crate) fn new(
        sketch: &'a IncidenceSketch,
        vertices: &Vertices,
        threads: usize,
    ) -> Result<Self, Error> {
        let (mut owed, store) = (Vec::new(), sketch.exact_edges(threads));
        match &store {
            Some(edges) => owed.extend(edges.negative()),
            None => sketch.rows().for_each(|row| {
                row.any_interned(|other, count| {
                    // A part of a split sketch has edges to vertices that it lacks.
                    if count < 0 || vertices.of_interned(other).is_none() {
                        owed.push(((row.interned(), other), count));
                    }
                    false
                });
            }),
        }
        let place = |&((u, v), count): &((u32, u32), i64)| {
            let (u, v) = vertices.of_interned(u).zip(vertices.of_interned(v))?;
            Some((u.min(v), u.max(v), count))
        };
        match owed.iter().map(place).min() {
            Some(Some((u, v, count))) => {
                return Err(Error::negative_among(vertices, Edge::unit((u, v)), count));
            }
            Some(None) => {
                return Err(
                    gs_sketch::Error::Damaged("the sketch is one part of a split one").into()
                );
            }
            None => {}
        }
        Ok(Self {
            source: store.map_or(Source::Rows(sketch), Source::Store),
            vertices: vertices.clone(),
            threads: threads_for(vertices.numbered(), threads),
        })
    }

    /// The edges of a store that has no negative count.
    pub(crate) fn of_store(edges: EdgeSet, vertices: Vertices, threads: usize) -> Self {
        Self { source: Source::Store(edges), vertices, threads }
    }

    fn shares(&self) -> usize {
        if let Source::Store(edges) = &self.source { edges.shares() } else { SHARES_OF_ROWS }
    }

    #[inline(always)]
    fn for_each(&self, share: usize, mut visit: impl FnMut(u32, u32)) {
        let sketch = match &self.source {
            Source::Rows(sketch) => sketch,
            Source::Store(edges) => {
                return edges.for_each(
                    share,
                    &self.vertices,
                    #[inline(always)]
                    |u, v, _| visit(u, v),
                );
            }
        };
        for row in sketch.share_of_rows(share, SHARES_OF_ROWS) {
            let own = self.vertices.of_interned(row.interned());
            row.any_interned(|other, _| {
                own.zip(self.vertices.of_interned(other))
                    .into_iter()
                    .for_each(|(u, v)| visit(u, v));
                false
            });
        }
    }

    /// The store's edges, if they are those.
    pub(crate) fn store(&self) -> Option<&EdgeSet> {
        if let Source::Store(edges) = &self.source { Some(edges) } else { None }
    }

    /// All the edges in the order of their ends, unless they come more than `most` times in all.
    pub(crate) fn all(&self, most: usize) -> Option<Vec<Edge>> {
        let counts =
            deal_out(0..self.shares(), vec![0; self.threads], |count, share| match self.store() {
                Some(edges) => *count += edges.parts(share),
                None => self.for_each(share, |_, _| *count += 1),
            });
        let count = Some(counts.into_iter().sum()).filter(|&count: &usize| count <= most)?;
        Some(self.all_at(count, |_| true))
    }

    /// How often an edge comes whose ends are `wanted`.
    pub(crate) fn count_at(&self, wanted: impl Fn(u32) -> bool + Sync) -> usize {
        self.scan(vec![0; self.threads], |count, u, _| *count += usize::from(wanted(u)))
            .into_iter()
            .sum()
    }

    /// The edges, about so many as `expected`, at the vertices that are `wanted`, in the order of their
    /// ends. The two ends of an edge must agree.
    pub(crate) fn all_at(&self, expected: usize, wanted: impl Fn(u32) -> bool + Sync) -> Vec<Edge> {
        let buckets = vec![Buckets::new(self.vertices.numbered(), expected); self.threads];
        let found = self.scan(buckets, |buckets, u, v| {
            if wanted(u) {
                buckets.push(Edge::unit((u, v)));
            }
        });
        merge(found, None)
    }

    /// Shows `visit` every edge, on a thread for each of `states`.
    #[inline(always)]
    pub(crate) fn scan<S: Send>(
        &self,
        states: Vec<S>,
        visit: impl Fn(&mut S, u32, u32) + Sync,
    ) -> Vec<S> {
        deal_out(0..self.shares(), states, |state, share| {
            self.for_each(share, |u, v| visit(state, u, v))
        })
    }

    /// How many different neighbours each vertex has, if it is not sketched.
    pub(crate) fn degrees(&self) -> Vec<u32> {
        let degrees: Vec<_> = (0..self.vertices.numbered()).map(|_| AtomicU32::new(0)).collect();
        deal_out(0..self.shares(), vec![Vec::new(); self.threads], |arcs, share| {
            // All parts of an edge are in one share: its owner's in the store, and each end's in rows.
            self.for_each(share, |u, v| arcs.push(u64::from(u) << 32 | u64::from(v)));
            arcs.sort_unstable();
            arcs.dedup();
            let ends = 1 + usize::from(self.store().is_some());
            for end in arcs.drain(..).flat_map(|arc| [arc >> 32, arc].into_iter().take(ends)) {
                degrees[end as u32 as usize].fetch_add(1, Relaxed);
            }
        });
        degrees.into_iter().map(AtomicU32::into_inner).collect()
    }

    /// The count of each of `edges`, which are live. It is 0 if both ends are sketched.
    pub(crate) fn counts(&self, edges: &[Edge]) -> Vec<i64> {
        let store = match &self.source {
            Source::Store(store) if !edges.is_empty() => store,
            Source::Store(_) => return Vec::new(),
            Source::Rows(sketch) => {
                let key = |end| self.vertices.key(end);
                let count = |edge: &Edge| sketch.exact_count(key(edge.u), key(edge.v)).unwrap_or(0);
                return edges.iter().map(count).collect();
            }
        };
        let mut ends = vec![0u64; self.vertices.numbered().div_ceil(64)];
        edges
            .iter()
            .flat_map(|edge| [edge.u, edge.v])
            .for_each(|end| ends[end as usize / 64] |= 1 << (end % 64));
        let bit = |end: u32| ends[end as usize / 64] >> (end % 64);
        let places: HashMap<_, _> = edges.iter().map(Edge::rank).zip(0u32..).collect();
        let counts: Vec<_> = edges.iter().map(|_| AtomicI64::new(0)).collect();
        deal_out(0..store.shares(), vec![(); self.threads], |(), share| {
            store.for_each(share, &self.vertices, |u, v, count| {
                if bit(u) & bit(v) & 1 == 1
                    && let Some(&at) = places.get(&Edge::unit((u, v)).rank())
                {
                    counts[at as usize].fetch_add(count, Relaxed);
                }
            });
        });
        counts.into_iter().map(AtomicI64::into_inner).collect()
    }

    /// The least edge that passes `test`.
    pub(crate) fn least(&self, test: impl Fn(u32, u32) -> bool + Sync) -> Option<(u32, u32)> {
        let found = self.scan(vec![u64::MAX; self.threads], |least, u, v| {
            let edge = Edge::unit((u, v)).rank();
            if edge < *least && test(u, v) {
                *least = edge;
            }
        });
        found
            .into_iter()
            .min()
            .filter(|&edge| edge != u64::MAX)
            .map(|edge| Edge::of_rank(edge).ends())
    }

    /// Gives `taker`, which keeps up to `forests` forests, each edge that matters, once and in order.
    ///
    /// Each stage scans for the first edges that are left, so memory follows the vertices. A sparse
    /// graph takes one stage, and a dense one nearly always two.
    pub(crate) fn feed(&self, forests: usize, taker: &mut impl InOrder) {
        let size = (STAGE * forests).saturating_mul(self.vertices.numbered()).max(SMALLEST_STAGE);
        let (mut first, mut labels) = (0, None::<Vec<u32>>);
        loop {
            let (stage, last) = (Mutex::new(Vec::new()), AtomicU64::new(u64::MAX));
            deal_out(0..self.shares(), vec![Vec::new(); self.threads], |found, share| {
                let bound = last.load(Relaxed);
                let mut consider = |u: u32, v: u32| {
                    let rank =
                        u64::from(u.min(v).wrapping_mul(SCATTER)) << 32 | u64::from(u.max(v));
                    if rank.wrapping_sub(first) <= bound - first {
                        found.push(rank);
                    }
                };
                match labels.as_deref() {
                    None => self.for_each(share, consider),
                    Some(labels) => self.for_each(
                        share,
                        #[inline(always)]
                        |u, v| {
                            if labels[u as usize] != labels[v as usize] {
                                consider(u, v);
                            }
                        },
                    ),
                }
                let mut stage = stage.lock();
                stage.extend(found.drain(..).filter(|&rank| rank <= last.load(Relaxed)));
                if stage.len() > size + size / 2 {
                    let bound = *stage.select_nth_unstable(size).1;
                    stage.truncate(size + 1);
                    last.store(bound, Relaxed);
                }
            });
            let mut stage = stage.into_inner();
            sort_in_parallel(&mut stage, self.threads);
            stage.dedup();
            taker.take(
                stage
                    .into_iter()
                    .map(|rank| (((rank >> 32) as u32).wrapping_mul(GATHER), rank as u32)),
            );
            let Some(next) = last.into_inner().checked_add(1) else { return };
            (first, labels) = (next, Some(taker.labels()));
        }
    }
}

#[test]
fn stages_give_the_forest_that_one_sort_gives() {
    let pairs = (0..300u32).flat_map(|u| {
        (0..u).filter(move |v| (u * 7 + v * v) % 5 == 0 && u / 60 == v / 60).map(move |v| (v, u))
    });
    let mut pairs: Vec<_> = pairs.chain((0..300).map(|v| (v, v))).collect();
    let mut sketch = IncidenceSketch::new(&Default::default());
    sketch.ingest(&pairs.iter().copied().collect::<gs_sketch::MemoryStream>(), 2).unwrap();
    let (mut staged, mut sorted) = (Growing::new(300), Growing::new(300));
    Exact::new(&sketch, &sketch.vertices(), 2).unwrap().feed(1, &mut staged);
    pairs.sort_by_key(|&(u, v)| (u.wrapping_mul(SCATTER), v));
    assert!(pairs.len() > 2 * STAGE * 300);
    sorted.take(pairs.into_iter());
    assert_eq!(staged.edges(), sorted.edges());
}
