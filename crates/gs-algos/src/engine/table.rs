//! Net counts of edges: exact while they are few, and a sparse-recovery sketch after that.

use std::collections::hash_map::Entry;
use std::hash::Hash;

use foldhash::HashMap;
use gs_l0::{Index, Linear, Outcome, Seed, SparseRecovery};

use crate::edge::Edge;
use crate::error::Error;

/// An edge as the index of a vector: one word, or two with its weight.
pub(crate) trait Item: Index + Hash {
    fn pack(edge: Edge) -> Self;

    fn unpack(self) -> Edge;
}

impl Item for u64 {
    #[inline]
    fn pack(edge: Edge) -> Self {
        edge.rank()
    }

    fn unpack(self) -> Edge {
        Edge::of_rank(self)
    }
}

impl Item for [u64; 2] {
    #[inline]
    fn pack(edge: Edge) -> Self {
        [edge.rank(), edge.weight.to_bits()]
    }

    fn unpack(self) -> Edge {
        self[0].unpack().with_weight(f64::from_bits(self[1]))
    }
}

/// What tables of one size share.
pub(super) struct Shape<I: Item> {
    blank: SparseRecovery<I>,
    pub(super) capacity: usize,
    exact_below: usize,
}

impl<I: Item> Shape<I> {
    /// For tables that recover `capacity` edges, but for a chance of `failure`. A map gives way where
    /// the sketch is smaller, or at `exact_below` edges if that is sooner.
    pub(super) fn new(
        seed: Seed,
        capacity: usize,
        failure: f64,
        exact_below: Option<usize>,
    ) -> Result<Self, Error> {
        let blank = SparseRecovery::new(seed, capacity, failure).map_err(gs_sketch::Error::from)?;
        Ok(Self {
            blank,
            capacity,
            exact_below: (capacity / 2).min(exact_below.unwrap_or(usize::MAX)),
        })
    }
}

pub(super) enum Table<I: Item> {
    Exact(HashMap<I, i64>),
    Sketched(Box<SparseRecovery<I>>),
}

impl<I: Item> Default for Table<I> {
    fn default() -> Self {
        Self::Exact(HashMap::default())
    }
}

impl<I: Item> Table<I> {
    /// Applies `updates`, and turns into a sketch if the map has outgrown one.
    pub(super) fn update(&mut self, shape: &Shape<I>, updates: &[(I, i64)]) {
        self.update_in_place(updates);
        if let Self::Exact(counts) = self
            && counts.len() > shape.exact_below
        {
            let all: Vec<_> = counts.drain().collect();
            *self = Self::Sketched(Box::new(shape.blank.clone()));
            self.update_in_place(&all);
        }
    }

    /// Applies `updates` to the form that the table has.
    pub(super) fn update_in_place(&mut self, updates: &[(I, i64)]) {
        let counts = match self {
            Self::Sketched(sketch) => return sketch.update_all(updates),
            Self::Exact(counts) => counts,
        };
        for &(item, delta) in updates {
            match counts.entry(item) {
                Entry::Occupied(known) if *known.get() == -delta => drop(known.remove()),
                entry => *entry.or_insert(0) += delta,
            }
        }
    }

    /// The bytes of its sketch, or 0 while it is exact.
    pub(super) fn size_of_sketch(&self) -> usize {
        if let Self::Sketched(sketch) = self { sketch.size_in_bytes() } else { 0 }
    }

    /// Adds a table of the same shape.
    pub(super) fn add(&mut self, other: Self) -> Result<(), Error> {
        match (&mut *self, other) {
            (_, Self::Exact(counts)) => {
                self.update_in_place(&counts.into_iter().collect::<Vec<_>>())
            }
            (Self::Sketched(ours), Self::Sketched(theirs)) => {
                ours.add(&theirs).map_err(gs_sketch::Error::from)?
            }
            (Self::Exact(_), sketched) => {
                let exact = std::mem::replace(self, sketched);
                self.add(exact)?;
            }
        }
        Ok(())
    }

    /// Every edge with its count, unless there are too many.
    pub(super) fn recover(&self) -> Option<Vec<(Edge, i64)>> {
        match self {
            Self::Exact(counts) => {
                Some(counts.iter().map(|(item, &count)| (item.unpack(), count)).collect())
            }
            Self::Sketched(sketch) => match sketch.recover() {
                Outcome::Found(entries) => Some(
                    entries.iter().map(|entry| (entry.index().unpack(), entry.value())).collect(),
                ),
                Outcome::Empty => Some(Vec::new()),
                Outcome::Failed => None,
            },
        }
    }
}
