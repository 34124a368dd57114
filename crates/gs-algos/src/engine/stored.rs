//! A first pass: the edges themselves while they fit the sample, and else a summary of them.

use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};

use gs_sketch::{EdgeBuffer, EdgeStore, Key, Vertices, deal_out};

use super::arrivals::Arrivals;
use super::copies::Copies;
use super::exact::threads_for;
use super::ordering::{Buckets, merge};
use super::run::Run;
use super::summary::{EdgeSummary, Numbers};
use crate::edge::{Edge, total_weight};
use crate::error::Error;
use crate::options::Options;

/// The store is given up when it has this many bytes for each edge of the sample. A weighted edge
/// takes half of that, and the rest is for deletes that are too few to be worth netting.
const BYTES_PER_EDGE: usize = 32;
/// A thread looks at the store's size after this many updates.
const BETWEEN_LOOKS: u32 = 1 << 10;
/// An edge with copies comes out of the store in parts. So many beyond twice the sample are read.
const SPARE_PARTS: usize = 1 << 16;
/// The keys that a thread remembers while it empties the store.
const RECENT_KEYS: usize = 1 << 14;

/// What a first pass leaves.
pub(crate) enum Held<S> {
    /// Every live edge, in the order of the ends, between the numbers of the run's vertices.
    Whole(Vec<Edge>),
    /// The summary, of edges between the interner's numbers.
    Summarised(S),
}

impl Run<'_> {
    /// Makes the first pass, which numbers the vertices. Edges go to the exact store, and from there
    /// to an `empty` summary only if they are too many for the sample, at the end or midway.
    pub(crate) fn hold<S: EdgeSummary>(
        &mut self,
        empty: impl Fn() -> Result<S, Error>,
    ) -> Result<Held<S>, Error> {
        let (arrivals, options) = (self.arrivals.clone(), self.options);
        let empty = || Ok(Stored::new(empty()?, &arrivals, options));
        let stored = self.summarise_by(Numbers::Arriving(&arrivals), empty)?;
        self.number_vertices();
        let vertices = self.vertices().clone();
        stored.finish(&vertices, self.size, self.copies.as_mut())
    }

    /// The first pass of a question that must see every live edge. Each has the weight of all its copies.
    pub(crate) fn hold_multigraph(&mut self) -> Result<Vec<Edge>, Error> {
        let config = self.options.config.with_exact_below(usize::MAX);
        self.options = self.options.with_config(config).with_sample_edges(Some(usize::MAX));
        self.copies = Some(Copies::default());
        let Held::Whole(edges) = self.hold(|| Ok(()))? else { unreachable!("any graph fits") };
        self.with_all_copies(edges)
    }

    /// The same, from a `store` of the run's vertices, which it empties.
    pub(crate) fn multigraph_of(&mut self, store: &EdgeStore) -> Result<Vec<Edge>, Error> {
        (self.size, self.copies) = (usize::MAX, Some(Copies::default()));
        let edges = self.all_of(store)?.unwrap_or_default();
        self.with_all_copies(edges)
    }

    /// The edges of such a store in the order of their ends, if they fit the sample.
    pub(crate) fn all_of(&mut self, store: &EdgeStore) -> Result<Option<Vec<Edge>>, Error> {
        let vertices = self.vertices().clone();
        let threads = threads_for(vertices.numbered(), self.options.threads);
        let parts = Some(store.net(threads)).filter(|&parts| may_fit(parts, self.size));
        let all = parts.map(|parts| edges(store, &vertices, parts, threads, self.copies.as_mut()));
        Ok(all.transpose()?.filter(|edges| edges.len() <= self.size))
    }

    fn with_all_copies(&mut self, edges: Vec<Edge>) -> Result<Vec<Edge>, Error> {
        let mut edges = self.copies.take().unwrap_or_default().weigh(&edges).into_owned();
        self.weights = edges.iter().fold(self.weights, |range, edge| range.with(edge.weight));
        self.weights.refuse_negative()?;
        edges.retain(|edge| edge.weight > 0.0);
        Edge::add_up(&mut edges);
        if total_weight(&edges).is_finite() { Ok(edges) } else { Err(Error::Overflow) }
    }
}

fn may_fit(parts: usize, size: usize) -> bool {
    parts.saturating_sub(SPARE_PARTS) / 2 <= size
}

/// Empties `store`, which has so many `parts`. Fails if an edge has a negative count.
fn edges(
    store: &EdgeStore,
    vertices: &Vertices,
    parts: usize,
    threads: usize,
    copies: Option<&mut Copies>,
) -> Result<Vec<Edge>, Error> {
    let counts = copies.is_some();
    let state = |_| {
        (Buckets::new(vertices.numbered(), parts), Vec::new(), EdgeBuffer::default(), Vec::new())
    };
    let states = deal_out(0..store.shares(), (0..threads).map(state), |state, share| {
        let (buckets, counted, buffer, edges) = state;
        store.take(buffer, share, |(u, v), weight, count| {
            if count < 0 || (counts && count > 1) {
                counted.push((Edge::new(u, v, weight).among(vertices), count));
            }
            edges.push(Edge { u, v, weight });
        });
        // In a loop of its own, the look-ups of many edges overlap.
        edges.iter_mut().for_each(|edge| *edge = edge.among(vertices));
        edges.drain(..).for_each(|edge| buckets.push(edge));
    });
    let (buckets, counted): (Vec<_>, Vec<_>) =
        states.into_iter().map(|state| (state.0, state.1)).unzip();
    let counted = counted.into_iter().flatten();
    Error::check_counts(vertices, counted.clone().filter(|part| part.1 < 0))?;
    let mut repeats = Vec::new();
    let edges = merge(buckets, counts.then_some(&mut repeats));
    if let Some(copies) = copies {
        // What each has beyond one copy: its further parts, and the further copies in a part.
        repeats.extend(counted);
        repeats.sort_by(|a, b| a.0.cmp_ends(&b.0));
        let total =
            |all: &[(Edge, i64)]| all.iter().fold(1i64, |sum, it| sum.saturating_add(it.1 - 1));
        copies.record(
            repeats.chunk_by(|a, b| a.0 == b.0).map(|all| (all[0].0, total(all))).collect(),
        );
    }
    Ok(edges)
}

struct Stored<'a, S> {
    store: EdgeStore,
    summary: S,
    arrivals: &'a Arrivals,
    options: Options,
    is_outgrown: AtomicBool,
    /// The next share of the store to move to the summary.
    moved: AtomicUsize,
}

#[derive(Default)]
struct Local<L> {
    buffer: EdgeBuffer,
    updates: u32,
    summary: Summarising<L>,
}

/// One thread's way into the summary.
#[derive(Default)]
struct Summarising<L> {
    local: L,
    /// Numbers and their keys, by the numbers' last bits.
    recent: Vec<Option<(u32, Key)>>,
}

impl<'a, S: EdgeSummary> Stored<'a, S> {
    fn new(summary: S, arrivals: &'a Arrivals, options: Options) -> Self {
        let is_outgrown = (options.config.given_exact_below() == Some(0)).into();
        let store = EdgeStore::new(&options.config);
        Self { store, summary, arrivals, options, is_outgrown, moved: 0.into() }
    }

    fn keys(&self, recent: &mut Vec<Option<(u32, Key)>>, edge: Edge) -> (Key, Key) {
        recent.resize(RECENT_KEYS, None);
        let mut key = |number: u32| match &mut recent[number as usize % RECENT_KEYS] {
            Some((known, key)) if *known == number => *key,
            other => other.insert((number, self.arrivals.interner.key_of(number))).1,
        };
        (key(edge.u), key(edge.v))
    }

    /// Gives the summary an edge that comes from the store.
    #[inline(never)]
    fn summarise(
        &self,
        Summarising { local, recent }: &mut Summarising<S::Local>,
        edge: Edge,
        count: i64,
    ) {
        self.summary.update(local, edge, self.keys(recent, edge), count);
    }

    #[cold]
    fn move_share(&self, Local { buffer, summary, .. }: &mut Local<S::Local>, share: usize) {
        self.store.take(buffer, share, |(u, v), weight, count| {
            self.summarise(summary, Edge::new(u, v, weight), count)
        });
    }

    #[cold]
    fn look_at_size(&self) {
        let size = self.options.sample_size(self.arrivals.at_least.load(Relaxed) as usize);
        if self.store.netted_bytes() > size.saturating_mul(BYTES_PER_EDGE) {
            self.is_outgrown.store(true, Relaxed);
        }
    }

    /// Runs `work` on each of so many `shares`, on threads that can add to the summary.
    fn summarise_shares(
        mut self,
        shares: usize,
        threads: usize,
        work: impl Fn(&Self, &mut Local<S::Local>, usize) + Sync,
    ) -> Held<S> {
        let locals = (0..threads).map(|_| Local::default());
        let locals = deal_out(0..shares, locals, |local, share| work(&self, local, share));
        locals.into_iter().for_each(|local| self.summary.hand_in(local.summary.local));
        Held::Summarised(self.summary)
    }

    fn finish(
        self,
        vertices: &Vertices,
        size: usize,
        copies: Option<&mut Copies>,
    ) -> Result<Held<S>, Error> {
        let (shares, threads) =
            (self.store.shares(), threads_for(vertices.numbered(), self.options.threads));
        let parts = (!self.is_outgrown.load(Relaxed)).then(|| self.store.net(threads));
        let Some(parts) = parts.filter(|&parts| may_fit(parts, size)) else {
            return Ok(self.summarise_shares(shares, threads, Self::move_share));
        };
        let edges = edges(&self.store, vertices, parts, threads, copies)?;
        if edges.len() <= size {
            return Ok(Held::Whole(edges));
        }
        let pieces: Vec<_> = edges.chunks(edges.len().div_ceil(shares)).collect();
        Ok(self.summarise_shares(pieces.len(), threads, |stored, local, piece| {
            for edge in pieces[piece] {
                stored.summarise(&mut local.summary, edge.mapped(vertices.interned()), 1);
            }
        }))
    }
}

impl<S: EdgeSummary> EdgeSummary for Stored<'_, S> {
    type Local = Local<S::Local>;

    #[inline(always)]
    fn update(&self, local: &mut Self::Local, edge: Edge, keys: (Key, Key), copies: i64) {
        if !self.is_outgrown.load(Relaxed) {
            self.store.update(&mut local.buffer, (edge.u, edge.v), edge.weight, copies);
            local.updates = local.updates.wrapping_add(1);
            if local.updates.is_multiple_of(BETWEEN_LOOKS) {
                self.look_at_size();
            }
            return;
        }
        while self.moved.load(Relaxed) < self.store.shares()
            && let share = self.moved.fetch_add(1, Relaxed)
            && share < self.store.shares()
        {
            self.move_share(local, share);
        }
        self.summary.update(&mut local.summary.local, edge, keys, copies);
    }

    fn hand_in(&mut self, mut local: Self::Local) {
        self.store.hand_in(&mut local.buffer);
        self.summary.hand_in(local.summary.local);
    }

    fn add(&mut self, other: Self) -> Result<(), Error> {
        *self.is_outgrown.get_mut() |= other.is_outgrown.into_inner();
        let (mut local, mut buffer, mut recent) =
            (Local::default(), EdgeBuffer::default(), Vec::new());
        for share in 0..other.store.shares() {
            other.store.take(&mut buffer, share, |(u, v), weight, count| {
                let edge = Edge::new(u, v, weight);
                self.update(&mut local, edge, self.keys(&mut recent, edge), count);
            });
        }
        self.hand_in(local);
        self.summary.add(other.summary)
    }
}
