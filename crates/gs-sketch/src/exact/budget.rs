//! What exact edges take, beside what they would take in an incidence sketch.

use std::ops::Add;

use super::entry::place;

/// The bytes of an edge in the sketch's lists: four at each end, and a quarter more in buffers.
pub(super) const LISTED_EDGE: usize = 10;
/// The bytes of a vertex in the sketch, with its share of a buffer.
pub(super) const VERTEX: usize = 48;

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Budget {
    /// In bytes.
    pub(super) taken: usize,
    /// Vertex by vertex, the smaller of a list and cells.
    pub(super) in_sketch: usize,
    pub(super) entries: usize,
    /// About how many of the entries differ.
    pub(super) distinct: usize,
}

impl Budget {
    /// For owners with these numbers of entries. `cells` is the size of a sketched vertex.
    pub(super) fn new(
        taken: usize,
        owned: impl Iterator<Item = usize>,
        distinct: usize,
        cells: usize,
    ) -> Self {
        let add =
            |(bytes, entries), more: usize| (bytes + cells.min(more * LISTED_EDGE), entries + more);
        let (in_sketch, entries) = owned.fold((0, 0), add);
        Self { taken, in_sketch, entries, distinct }
    }
}

impl Add for Budget {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self {
            taken: self.taken + other.taken,
            in_sketch: self.in_sketch + other.in_sketch,
            entries: self.entries + other.entries,
            distinct: self.distinct + other.distinct,
        }
    }
}

/// Counts edges that are in no order, for their budget.
pub(super) struct Degrees {
    /// By a hash of the owner. One with enough edges to be sketched stands out from those that
    /// share its counter.
    owned: Vec<u32>,
    distinct: usize,
}

impl Degrees {
    pub(super) fn new(entries: usize) -> Self {
        Self { owned: vec![0; (entries / 32).next_power_of_two()], distinct: 0 }
    }

    /// Counts `entries`, of which `distinct` differ.
    pub(super) fn count(&mut self, entries: impl Iterator<Item = u64>, distinct: usize) {
        let mask = self.owned.len() - 1;
        for entry in entries {
            self.owned[place(entry).wrapping_mul(0x9e37_79b9).swap_bytes() as usize & mask] += 1;
        }
        self.distinct += distinct;
    }

    /// `cells` is the size of a sketched vertex.
    pub(super) fn budget(&self, taken: usize, cells: usize) -> Budget {
        Budget::new(taken, self.owned.iter().map(|&edges| edges as usize), self.distinct, cells)
    }
}
