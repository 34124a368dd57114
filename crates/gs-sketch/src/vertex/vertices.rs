//! The vertices of one graph, numbered in the order of their ids.

use std::sync::{Arc, OnceLock};

use gs_l0::prefetch_all;

use super::order;
use crate::{IdRef, Interner, Key, Numbered, VertexId, all_cores, in_parallel};

const ABSENT: u32 = u32::MAX;
/// The bit that marks a [`VertexRef`] as a declared vertex's key.
const DECLARED: u64 = 1 << 63;

/// The vertices of a graph.
///
/// Those that an update mentions are numbered from 0 in the order of their ids, so the least
/// number in a set is its label. Those that are only declared have no number and take no memory.
#[derive(Clone, Debug)]
pub struct Vertices {
    order: Arc<Order>,
    interner: Interner,
    unmentioned: u64,
}

/// Between the interner's numbers and ours.
#[derive(Debug)]
struct Order {
    interned: Vec<u32>,
    own_below: u32,
    /// For small ids: a bit for each, in words of 32, with our number for each word's first. It
    /// stays in cache where a table would not.
    own: Vec<(u32, u32)>,
    /// For the others, from `own_below` on.
    others: Vec<u32>,
    keys: OnceLock<Vec<Key>>,
}

/// One of the [`Vertices`], without the text of its id. A number converts into one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct VertexRef(u64);

impl From<u32> for VertexRef {
    #[inline]
    fn from(number: u32) -> Self {
        Self(number.into())
    }
}

impl VertexRef {
    /// Its number, unless it is only declared.
    #[inline]
    pub fn number(self) -> Option<u32> {
        self.0.try_into().ok()
    }

    fn declared(self) -> IdRef<'static> {
        Key::from_bits(self.0 ^ DECLARED).into()
    }
}

impl Vertices {
    /// Numbers `keys`, which may repeat.
    ///
    /// # Panics
    /// If there are more than one process can number.
    pub fn new(keys: Vec<Key>, interner: Interner) -> Self {
        let mut interned: Vec<_> = keys.into_iter().map(|key| interner.intern_key(key)).collect();
        interned.sort_unstable();
        interned.dedup();
        Self::of(interned, interner, all_cores())
    }

    /// Orders the vertices that have these ascending numbers in `interner`.
    pub fn of(mut interned: Vec<u32>, interner: Interner, threads: usize) -> Self {
        let unmentioned = interner.declared_beyond(|| &interned);
        let own_below = interner.ids.own_below();
        let small = interned.partition_point(|&number| number < own_below);
        let mut others =
            vec![ABSENT; interned[small..].last().map_or(0, |last| last + 1 - own_below) as usize];
        let mut own =
            vec![(0, 0); interned[..small].last().map_or(0, |last| last / 32 + 1) as usize];
        let negative = order::sort(&mut interned[small..], &interner.ids, threads);
        for (number, &key) in interned[..small].iter().enumerate().rev() {
            let (bits, first) = &mut own[key as usize / 32];
            (*bits, *first) = (*bits | 1 << (key % 32), (negative + number) as u32);
        }
        interned[..small + negative].rotate_right(negative);
        let share = others.len().div_ceil(threads.clamp(1, 4)).max(1 << 16);
        in_parallel(
            others.chunks_mut(share).zip((own_below as usize..).step_by(share)),
            |(part, first)| {
                let mut elsewhere = 0;
                for (number, &interned) in interned.iter().enumerate() {
                    let place = part.get_mut((interned as usize).wrapping_sub(first));
                    *place.unwrap_or(&mut elsewhere) = number as u32;
                }
            },
        );
        let order = Order { interned, own_below, own, others, keys: OnceLock::new() };
        Self { order: order.into(), interner, unmentioned }
    }

    /// How many vertices there are, declared ones included.
    pub fn total(&self) -> u64 {
        self.numbered() as u64 + self.unmentioned
    }

    /// How many have numbers.
    #[inline]
    pub fn numbered(&self) -> usize {
        self.order.interned.len()
    }

    /// How many are declared and never mentioned.
    pub fn unmentioned(&self) -> u64 {
        self.unmentioned
    }

    /// Whether each vertex's number here is the interner's.
    #[inline]
    pub(crate) fn are_as_interned(&self) -> bool {
        let Order { interned, others, .. } = &*self.order;
        others.is_empty() && interned.last().is_none_or(|&last| (last as usize) < interned.len())
    }

    /// The number of the vertex that has this one in the interner.
    #[inline(always)]
    pub fn of_interned(&self, interned: u32) -> Option<u32> {
        if let Some(at) = interned.checked_sub(self.order.own_below) {
            return self.order.others.get(at as usize).copied().filter(|&number| number != ABSENT);
        }
        let &(bits, first) = self.order.own.get(interned as usize / 32)?;
        let up_to_key = bits << (31 - interned % 32);
        (up_to_key >> 31 == 1)
            .then(|| first + if bits == !0 { interned % 32 } else { up_to_key.count_ones() - 1 })
    }

    /// Appends to `ends` the numbers here for those of `updates`, and returns whether all have one.
    pub fn number_ends(&self, updates: Numbered, ends: &mut Vec<(u32, u32)>) -> bool {
        let (all, before) = (updates.iter().map(|(_, u, v)| (u, v)), ends.len());
        if self.are_as_interned() && (updates.largest as usize) < self.numbered() {
            ends.extend(all);
        } else {
            ends.extend(all.map_while(|(u, v)| self.of_interned(u).zip(self.of_interned(v))));
        }
        ends.len() - before == updates.updates.len()
    }

    /// Turns the interner's numbers for some vertices into these.
    #[inline]
    pub(crate) fn renumber(&self, ends: &mut [u32]) {
        let Order { others, own_below, .. } = &*self.order;
        if others.len() > 1 << 18 {
            prefetch_all(
                4,
                ends.iter().map(|end| {
                    others.as_ptr().wrapping_add(end.saturating_sub(*own_below) as usize)
                }),
            );
        }
        ends.iter_mut()
            .for_each(|end| *end = self.of_interned(*end).expect("the end of an edge is a vertex"));
    }

    /// The interner's number for each vertex.
    #[inline]
    pub fn interned(&self) -> &[u32] {
        &self.order.interned
    }

    /// The number of the vertex with this key.
    #[inline(always)]
    pub fn number(&self, key: Key) -> Option<u32> {
        self.of_interned(self.interner.ids.number_of(key)?)
    }

    /// The number of the vertex with this id.
    pub fn number_of(&self, id: &VertexId) -> Option<u32> {
        self.of_interned(self.interner.number_of(id)?)
    }

    /// Whether `id` is mentioned or declared.
    pub fn contains(&self, id: &VertexId) -> bool {
        self.number_of(id).is_some() || id.own_key().is_ok_and(|key| self.interner.declares(key))
    }

    /// The key of the vertex with this number.
    ///
    /// # Panics
    /// If there is no such vertex.
    #[inline]
    pub fn key(&self, number: u32) -> Key {
        let (Order { interned, own_below, keys, .. }, ids) = (&*self.order, &self.interner.ids);
        let all = || {
            let mut keys = Vec::with_capacity(interned.len());
            ids.view().for_each(interned, |id| keys.push(id.key(&ids.keyer)));
            keys
        };
        match interned[number as usize] {
            own if own < *own_below => own.into(),
            _ => keys.get_or_init(all)[number as usize],
        }
    }

    /// The id of the vertex with this number.
    ///
    /// # Panics
    /// If there is no such vertex.
    pub fn id(&self, number: u32) -> VertexId {
        self.interner.id_of(self.order.interned[number as usize])
    }

    /// The id of `vertex`; it panics as [`id`](Self::id) does.
    pub fn id_of(&self, vertex: VertexRef) -> VertexId {
        vertex.number().map_or_else(|| vertex.declared().to_id(), |number| self.id(number))
    }

    /// Shows `visit` the id of each of `vertices`. It must not add to the interner.
    #[inline]
    pub fn for_each_id(&self, vertices: &[VertexRef], mut visit: impl FnMut(IdRef)) {
        let (view, mut interned) = (self.interner.ids.view(), Vec::new());
        for some in vertices.chunk_by(|a, b| a.0 | b.0 < DECLARED) {
            if some[0].number().is_none() {
                visit(some[0].declared());
                continue;
            }
            interned.clear();
            interned.extend(some.iter().map(|vertex| self.order.interned[vertex.0 as usize]));
            view.for_each(&interned, &mut visit);
        }
    }

    /// The names and declarations.
    pub fn interner(&self) -> &Interner {
        &self.interner
    }

    /// The former name of [`interner`](Self::interner).
    #[deprecated = "it is now `interner`"]
    pub fn roster(&self) -> &Interner {
        &self.interner
    }

    fn unmentioned_refs(&self) -> impl Iterator<Item = VertexRef> {
        let ranges = self.interner.declared().into_iter();
        let declared = ranges.flat_map(|keys| keys.start.to_bits()..keys.end.to_bits());
        let keys = declared.filter(|&key| self.number(Key::from_bits(key)).is_none());
        keys.map(|key| VertexRef(DECLARED | key))
            .take(self.unmentioned.try_into().unwrap_or(usize::MAX))
    }

    /// The ids of the vertices that are declared and never mentioned.
    pub fn unmentioned_ids(&self) -> impl Iterator<Item = VertexId> {
        self.unmentioned_refs().map(|vertex| self.id_of(vertex))
    }

    /// Every vertex, in the order of the ids.
    pub fn refs(&self) -> impl Iterator<Item = VertexRef> {
        let (mut numbered, mut others) =
            (0..self.numbered() as u32, self.unmentioned_refs().peekable());
        (0..self.total()).map(move |_| {
            let is_next = |&other: &VertexRef| {
                numbered.is_empty() || self.id_of(other) < self.id(numbered.start)
            };
            others.next_if(is_next).unwrap_or_else(|| numbered.next().unwrap_or(ABSENT).into())
        })
    }

    /// Every vertex, with its number if it has one, in the order of the ids.
    pub fn iter(&self) -> impl Iterator<Item = (VertexId, Option<u32>)> {
        self.refs().map(|vertex| (self.id_of(vertex), vertex.number()))
    }
}
