//! The sparse-recovery sketch of one vertex at one level. It goes by keys, so that shards add.

use gs_l0::{Index, Linear, Outcome, SparseRecovery};

use crate::incidence::cells::{Position, is_narrow};
use crate::{Error, Key, Seed};

/// The chance that a table fails on no more edges than it was made for.
const FAILURE: f64 = 1e-6;
/// No table is made for more edges. It would take a third of a gigabyte for each vertex.
const LARGEST: usize = 1 << 24;

/// The size of [`NestedSamples`](crate::NestedSamples). Those of one shape and seed add.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct SampleShape {
    epsilon: f64,
    pub(crate) cells: (usize, u32),
}

impl SampleShape {
    /// For sketches that give back `capacity` edges of a level, or 2^24 if that is less. `epsilon` is
    /// the least error that the caller sizes them for, and is only kept with them.
    ///
    /// # Errors
    /// If `epsilon` is not between 0 and 1.
    pub fn new(epsilon: f64, capacity: usize) -> Result<Self, Error> {
        let table = SparseRecovery::<u64>::new(Seed::default(), capacity.min(LARGEST), FAILURE)?;
        let error = gs_l0::Error::NotAFraction { name: "epsilon", value: epsilon };
        Ok(Self::of_cells(epsilon, table.shape()).ok_or(error)?)
    }

    /// The shape whose tables have these rows and cells in each, if there can be one.
    pub(crate) fn of_cells(epsilon: f64, cells: (usize, u32)) -> Option<Self> {
        let table = SparseRecovery::<u64>::with_shape(Seed::default(), cells)?;
        let is_possible = epsilon > 0.0 && epsilon < 1.0 && table.size_in_bytes() <= 32 * LARGEST;
        is_possible.then_some(Self { epsilon, cells })
    }

    /// The ε that it was made for.
    pub fn epsilon(&self) -> f64 {
        self.epsilon
    }

    pub(crate) fn check_same(ours: Option<Self>, theirs: Option<Self>) -> Result<(), Error> {
        let check = |what, describe: fn(Self) -> String| {
            let [ours, theirs] = [ours, theirs].map(|shape| shape.map_or("none".into(), describe));
            Error::check_same(what, ours, theirs)
        };
        check("their epsilon for cuts (sparsify:E)", |shape| shape.epsilon.to_string())?;
        check(
            "their cells for cuts, which follow the expected vertices and the failure probability",
            |shape| format!("{} × {}", shape.cells.0, shape.cells.1),
        )
    }
}

/// An edge as all shards know it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Keyed {
    /// The lesser first.
    pub(crate) ends: (Key, Key),
    pub(crate) weight: f64,
}

impl Default for Keyed {
    fn default() -> Self {
        Self::new((0u32.into(), 0u32.into()), 1.0)
    }
}

impl Keyed {
    #[inline]
    pub(crate) fn new((a, b): (Key, Key), weight: f64) -> Self {
        Self { ends: (a.min(b), a.max(b)), weight }
    }

    /// Which of a [`Table`]'s three it goes in.
    pub(super) fn kind(&self) -> usize {
        if self.weight == 1.0 { usize::from(!is_narrow(self.ends.0, self.ends.1)) } else { 2 }
    }
}

/// A table for each kind of edge, whose cells are allocated by the first.
#[derive(Clone, Debug)]
pub(crate) struct Table {
    pub(crate) narrow: SparseRecovery<u64>,
    pub(crate) wide: SparseRecovery<[u64; 2]>,
    /// For weights other than 1.
    pub(crate) weighted: SparseRecovery<[u64; 3]>,
}

impl Table {
    pub(super) fn new(seed: Seed, shape: SampleShape) -> Self {
        fn blank<I: Index>(seed: Seed, shape: SampleShape) -> SparseRecovery<I> {
            SparseRecovery::with_shape(seed, shape.cells)
                .expect("a shape is checked when it is made")
        }
        Self { narrow: blank(seed, shape), wide: blank(seed, shape), weighted: blank(seed, shape) }
    }

    /// The bytes that it takes with edges of this kind.
    pub(super) fn size_with(&self, kind: usize) -> usize {
        [self.narrow.size_in_bytes(), self.wide.size_in_bytes(), self.weighted.size_in_bytes()]
            [kind]
    }

    pub(super) fn update_all(&mut self, entries: impl Iterator<Item = (Keyed, i64)> + Clone) {
        fn update<I: Index>(
            table: &mut SparseRecovery<I>,
            updates: impl Iterator<Item = (I, i64)>,
        ) {
            let updates: Vec<_> = updates.collect();
            if !updates.is_empty() {
                table.update_all(&updates);
            }
        }
        let of_kind = |kind: usize| {
            entries.clone().filter(move |entry| entry.0.kind() == kind).map(|(edge, value)| {
                ([edge.ends.0.to_bits(), edge.ends.1.to_bits(), edge.weight.to_bits()], value)
            })
        };
        update(&mut self.narrow, of_kind(0).map(|([u, v, _], value)| (u64::between(u, v), value)));
        update(&mut self.wide, of_kind(1).map(|([u, v, _], value)| ([u, v], value)));
        update(&mut self.weighted, of_kind(2));
    }

    /// `other` must be of the same seed and shape.
    pub(super) fn add_scaled(&mut self, other: &Self, factor: i64) {
        let narrow = self.narrow.add_scaled(&other.narrow, factor);
        let wide = self.wide.add_scaled(&other.wide, factor);
        let all = narrow.and(wide).and(self.weighted.add_scaled(&other.weighted, factor));
        all.expect("sketches are compared before their tables are added");
    }

    pub(crate) fn is_zero(&self) -> bool {
        self.narrow.is_zero() && self.wide.is_zero() && self.weighted.is_zero()
    }

    /// Every entry, unless there are too many.
    pub(super) fn recover(&self) -> Option<Vec<(Keyed, i64)>> {
        fn all<I: Index>(
            table: &SparseRecovery<I>,
            edge: impl Fn(I) -> Keyed,
        ) -> Option<impl Iterator<Item = (Keyed, i64)>> {
            let outcome = Some(table.recover()).filter(|outcome| *outcome != Outcome::Failed)?;
            let entries = outcome.found().into_iter().flatten();
            Some(entries.map(move |entry| (edge(entry.index()), entry.value())))
        }
        let narrow = all(&self.narrow, |index| Keyed::new(index.ends(), 1.0))?;
        let wide = all(&self.wide, |index| Keyed::new(index.ends(), 1.0))?;
        let weighted = all(&self.weighted, |[u, v, weight]| {
            Keyed::new([u, v].ends(), f64::from_bits(weight))
        })?;
        Some(narrow.chain(wide).chain(weighted).collect())
    }
}
