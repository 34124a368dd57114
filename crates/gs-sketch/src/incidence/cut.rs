//! The sum of the sketches of a set of vertices.

use gs_l0::{ColumnFamily, Columns};

use super::cells::{Position, is_narrow};
use super::rows::Rows;
use crate::{Key, Outcome};

/// Listed entries are gathered into batches of this size for the kernel.
const BATCH: usize = 1024;

/// An edge, and how many copies of it there are. In a shard the count may be negative.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct CountedEdge {
    ends: (Key, Key),
    count: i64,
}

impl CountedEdge {
    /// `count` copies of the edge between `u` and `v`.
    pub fn new(u: Key, v: Key, count: i64) -> Self {
        Self { ends: (u.min(v), u.max(v)), count }
    }

    /// The ends, the lesser key first.
    pub fn ends(&self) -> (Key, Key) {
        self.ends
    }

    /// Inserts less deletes.
    pub fn count(&self) -> i64 {
        self.count
    }
}

/// The sum of the incidence vectors of a set of vertices, in sketch space. Edges inside the set
/// cancel, so what is left are the edges that leave it (Lemma 3.1 of the paper).
///
/// ```
/// use gs_sketch::{Config, IncidenceSketch, Key};
///
/// let mut sketch = IncidenceSketch::new(&Config::default().with_exact_below(0));
/// for (u, v) in [(1, 2), (2, 3), (3, 4)] {
///     sketch.insert(u, v)?;
/// }
/// let mut cut = sketch.cut(0);
/// cut.add_vertices([1, 2].map(Key::from));
/// let edges = cut.read(0, |key| Some(key <= Key::from(2))).found().unwrap();
/// assert_eq!(edges[0].ends(), (Key::from(2), Key::from(3)));
/// # Ok::<(), gs_sketch::Error>(())
/// ```
#[derive(Debug)]
pub struct CutSketch<'a> {
    rows: &'a Rows,
    family: usize,
    narrow: Sum<'a, u64>,
    wide: Sum<'a, [u64; 2]>,
}

#[derive(Debug)]
struct Sum<'a, P: Position> {
    family: &'a ColumnFamily<P>,
    cells: Columns<P>,
    waiting: Vec<(P, i64)>,
}

impl<'a> CutSketch<'a> {
    pub(crate) fn new(rows: &'a Rows, family: usize) -> Self {
        let families = &rows.rules.families;
        let (narrow, wide) = (Sum::new(&families.narrow[family]), Sum::new(&families.wide[family]));
        Self { rows, family, narrow, wide }
    }

    /// Makes the set empty.
    pub fn clear(&mut self) {
        self.narrow.cells.clear();
        self.wide.cells.clear();
    }

    /// Adds vertices that are not yet in the set.
    pub fn add_vertices(&mut self, keys: impl IntoIterator<Item = Key>) {
        let rows = self.rows;
        self.add_scaled(keys.into_iter().filter_map(|key| Some((rows.ids.number_of(key)?, 1))));
    }

    /// Likewise for exact rows, with the interner's number of each vertex in the place of its key,
    /// which spares looking up names. One sum cannot have both kinds.
    ///
    /// It returns `false`, and leaves the sum of no use, if a row is sketched.
    #[must_use]
    pub fn add_numbers(&mut self, vertices: &[u32]) -> bool {
        let mut is_exact = true;
        let vectors: Vec<_> = vertices.iter().filter_map(|&owner| self.rows.get(owner)).collect();
        vectors.iter().for_each(|&vector| gs_l0::prefetch(vector));
        for vector in vectors {
            is_exact &= vector.cells().is_none();
            let mut push = |(other, count): (u32, i64)| {
                self.narrow.push(vector.owner.into(), other.into(), count, true)
            };
            match vector.more {
                None => vector.plain.iter().for_each(|&other| push((other, 1))),
                Some(_) => vector.listed().for_each(push),
            }
        }
        self.narrow.flush();
        is_exact
    }

    /// Adds multiples of the vectors that have these numbers in the interner.
    pub(crate) fn add_scaled(&mut self, terms: impl Iterator<Item = (u32, i64)>) {
        let (rows, signed) = (self.rows, self.family < self.rows.rules.families.forests);
        for (vector, factor) in
            terms.filter_map(|(number, factor)| Some((rows.get(number)?, factor)))
        {
            if let Some(cells) = vector.cells() {
                self.narrow.add_cells(cells.narrow.get(self.family), factor);
                self.wide.add_cells(cells.wide.get(self.family), factor);
            }
            let owner = rows.ids.key(vector.owner);
            vector.listed().for_each(|(neighbour, count)| {
                let (key, count) = (rows.ids.key(neighbour), count.wrapping_mul(factor));
                match is_narrow(owner, key) {
                    true => self.narrow.push(owner, key, count, signed),
                    false => self.wide.push(owner, key, count, signed),
                }
            });
        }
        self.narrow.flush();
        self.wide.flush();
    }

    /// The sum, for [`add_words`](Self::add_words) to add to another of the same configuration.
    pub fn to_words(&self) -> Vec<u64> {
        let mut words = vec![0];
        self.narrow.write(&mut words);
        words[0] = words.len() as u64 - 1;
        self.wide.write(&mut words);
        words
    }

    /// Adds a sum over other vertices, and returns whether `words` had the shape of one.
    #[must_use]
    pub fn add_words(&mut self, words: &[u64]) -> bool {
        let parts = words
            .split_first()
            .and_then(|(&narrow, rest)| rest.split_at_checked(narrow.try_into().ok()?));
        parts.is_some_and(|(narrow, wide)| {
            self.narrow.add_words(narrow) && self.wide.add_words(wide)
        })
    }

    /// The edges that `column` reveals; `Empty` if every column is zero, which certifies that no
    /// edge leaves the set.
    ///
    /// `is_inside` says whether a vertex is in the set, or `None` if there is no such vertex. An
    /// edge is accepted only if it has one end on each side, besides matching its cell.
    ///
    /// # Panics
    /// If there is no such column.
    pub fn read(
        &self,
        column: usize,
        is_inside: impl Fn(Key) -> Option<bool>,
    ) -> Outcome<Vec<CountedEdge>> {
        let crosses = |u, v| {
            is_inside(u)
                .zip(is_inside(v))
                .filter(|(u, v)| u != v)
                .map(|(u, _)| if u { 1 } else { -1 })
        };
        self.read_with(column, crosses)
    }

    /// Like [`read`](Self::read), for a caller who does not know the set. The count of an edge is negated
    /// if the end in the set is the one with the greater key.
    pub fn read_unsided(&self, column: usize) -> Outcome<Vec<CountedEdge>> {
        self.read_with(column, |_, _| Some(1))
    }

    /// `unit` gives what one copy of an edge adds to the sum, or `None` if it cannot be there.
    pub(crate) fn read_with(
        &self,
        column: usize,
        unit: impl Fn(Key, Key) -> Option<i64>,
    ) -> Outcome<Vec<CountedEdge>> {
        match (self.narrow.read(column, &unit), self.wide.read(column, &unit)) {
            (Outcome::Found(mut edges), other) | (other, Outcome::Found(mut edges)) => {
                edges.extend(other.found().into_iter().flatten());
                Outcome::Found(edges)
            }
            (Outcome::Empty, Outcome::Empty) => Outcome::Empty,
            _ => Outcome::Failed,
        }
    }
}

impl<'a, P: Position> Sum<'a, P> {
    fn new(family: &'a ColumnFamily<P>) -> Self {
        Self { family, cells: Columns::default(), waiting: Vec::new() }
    }

    fn add_cells(&mut self, cells: Option<&Columns<P>>, factor: i64) {
        cells.inspect(|cells| self.cells.add_scaled(cells, factor));
    }

    /// Leaves out the deepest rows if they are zero, as they are once most edges have cancelled.
    fn write(&self, words: &mut Vec<u64>) {
        let last = self.cells.words().rposition(|cell| cell.iter().any(|&word| word != 0));
        let cells = last.map_or(0, |last| (last + 1).next_multiple_of(self.family.columns()));
        words.reserve_exact(cells * P::CELL_WORDS);
        self.cells.words().take(cells).for_each(|cell| words.extend_from_slice(cell));
    }

    fn add_words(&mut self, words: &[u64]) -> bool {
        self.family.add_words(&mut self.cells, words)
    }

    #[inline]
    fn push(&mut self, owner: Key, neighbour: Key, count: i64, signed: bool) {
        self.waiting.push(P::entry(owner.to_bits(), neighbour.to_bits(), count, signed));
        if self.waiting.len() == BATCH {
            self.flush();
        }
    }

    fn flush(&mut self) {
        if !self.waiting.is_empty() {
            self.family.update_all(&mut self.cells, &self.waiting, |_, entry| entry);
            self.waiting.clear();
        }
    }

    fn read(
        &self,
        column: usize,
        unit: impl Fn(Key, Key) -> Option<i64>,
    ) -> Outcome<Vec<CountedEdge>> {
        let unit = |edge: P| {
            Some(edge.ends())
                .filter(|(low, high)| low < high)
                .and_then(|(low, high)| unit(low, high))
        };
        self.family.read(&self.cells, column, |edge| unit(edge).is_some()).map(|entries| {
            let counted = entries.iter().filter_map(|entry| {
                let (low, high) = entry.index().ends();
                Some(CountedEdge::new(low, high, entry.value() / unit(entry.index())?))
            });
            counted.collect()
        })
    }
}
