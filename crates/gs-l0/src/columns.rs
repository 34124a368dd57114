//! Few wide columns: the summary behind a vertex's sketch.

use std::marker::PhantomData;

use gs_hash::{MultiplyShift, Seed};

use crate::cell::{Cell, Codec};
use crate::kernel::{self, Group, Kernel};
use crate::stored::{self, put_list};
use crate::{Entry, Error, Index, Outcome};

/// The equally likely cells at the top of a column, which share three quarters of the entries.
pub(crate) const HEAD_ROWS: u32 = 16;

/// The row of a column in which an entry with this hash falls: one of the head's, or else one of
/// two for each further leading zero.
#[inline(always)]
pub(crate) fn row_of(hash: u32) -> u32 {
    let zeros = hash.leading_zeros();
    std::hint::select_unpredictable(
        zeros < 2,
        hash % HEAD_ROWS,
        HEAD_ROWS - 4 + 2 * zeros + hash % 2,
    )
}

/// The hash functions shared by the [`Columns`] of many vectors, which makes those addable.
///
/// An entry falls in one cell of each column. A column yields some nonzero entries, not a uniform
/// one, and misses altogether about one time in twenty. Columns are independent of each other.
///
/// ```
/// use gs_l0::{ColumnFamily, Columns, Seed};
///
/// let family = ColumnFamily::<u64>::new(Seed::new(1), 8);
/// let (mut a, mut b) = (Columns::default(), Columns::default());
/// family.update_all(&mut a, &[1, 2, 3], |_, index| (index, 1));
/// family.update_all(&mut b, &[1, 2], |_, index| (index, -1));
/// a.add_scaled(&b, 1);
/// let entries = family.read(&a, 0, |_| true).found().unwrap();
/// assert_eq!(entries[0].index(), 3);
/// ```
#[derive(Clone, Debug)]
pub struct ColumnFamily<I: Index = u64> {
    seed: Seed,
    pub(crate) codec: Codec,
    placers: Vec<MultiplyShift>,
    pub(crate) groups: Vec<Group>,
    kernel: Kernel,
    index: PhantomData<I>,
}

impl<I: Index> ColumnFamily<I> {
    /// The most cells that a column has.
    #[doc(hidden)]
    pub const MAX_ROWS: usize = 77;

    /// A family of `columns` columns (at least one), updated by the best kernel for this processor.
    /// The first columns of a larger family are those of a smaller one with the same seed.
    pub fn new(seed: Seed, columns: u16) -> Self {
        let placer_seed = seed.derive("columns");
        let placer = |column: u16| MultiplyShift::new(placer_seed.nth(column.into()));
        let placers: Vec<_> = (0..columns.max(1)).map(placer).collect();
        Self {
            seed,
            codec: Codec::new(seed),
            groups: Group::split(&placers, size_of::<Cell<I>>() as u32),
            placers,
            kernel: Kernel::best(),
            index: PhantomData,
        }
    }

    /// Uses `kernel`, which changes the speed and nothing else.
    #[must_use]
    pub fn with_kernel(self, kernel: Kernel) -> Self {
        Self { kernel, ..self }
    }

    /// The number of columns.
    pub fn columns(&self) -> usize {
        self.placers.len()
    }

    /// For each item, adds the value that `entry` gives at the index that it gives. `entry` gets
    /// the item's position too, and is compiled into the vector loop: keep it simple.
    #[inline]
    pub fn update_all<T: Copy>(
        &self,
        columns: &mut Columns<I>,
        items: &[T],
        entry: impl Fn(usize, T) -> (I, i64),
    ) {
        self.update_all_before(Upcoming::default(), columns, items, entry);
    }

    /// Like [`update_all`](Self::update_all), and brings the `upcoming` cells into cache meanwhile.
    #[doc(hidden)]
    #[inline]
    pub fn update_all_before<T: Copy>(
        &self,
        upcoming: Upcoming,
        columns: &mut Columns<I>,
        items: &[T],
        entry: impl Fn(usize, T) -> (I, i64),
    ) {
        kernel::update(self.kernel, self, columns, upcoming, items, entry);
    }

    /// Every entry that is alone in a cell of `column` and that `accept` lets by; `Empty` only if
    /// all columns are zero.
    ///
    /// Several entries pass as one with probability at most 2^(2t − 43) a cell, where 2^t divides
    /// their sum, times the share of all indices that `accept` would let by.
    ///
    /// # Panics
    /// If there is no such column.
    pub fn read(
        &self,
        columns: &Columns<I>,
        column: usize,
        mut accept: impl FnMut(I) -> bool,
    ) -> Outcome<Vec<Entry<I>>> {
        let placer = &self.placers[column];
        let cells = columns.cells.iter().skip(column).step_by(self.columns());
        let lone = cells.zip(0..).filter_map(|(cell, row)| {
            self.codec
                .decode(cell, |index, mixed| row_of(placer.hash(mixed)) == row && accept(index))
        });
        match lone.collect::<Vec<_>>() {
            entries if !entries.is_empty() => Outcome::Found(entries),
            _ if columns.is_zero() => Outcome::Empty,
            _ => Outcome::Failed,
        }
    }

    /// The `columns` of one vector, as the bytes of a [`Stored`](crate::Stored) summary.
    pub fn to_bytes(&self, columns: &Columns<I>) -> Vec<u8> {
        stored::write([8, I::CELL_WORDS as u8], self.seed, |out| {
            out.push(self.columns() as u64);
            put_list(out, columns.words().flatten().copied());
        })
    }

    /// The columns that made `bytes`.
    ///
    /// # Errors
    /// As [`Stored::from_bytes`](crate::Stored::from_bytes) does, and if they are more or fewer.
    pub fn columns_from_bytes(&self, bytes: &[u8]) -> Result<Columns<I>, Error> {
        let body = |input: &mut stored::Words| input.next().zip(input.list());
        let (count, words) = stored::read(bytes, [8, I::CELL_WORDS as u8], self.seed, body)?;
        let columns = self.columns_from_words(&words).filter(|_| count == self.columns() as u64);
        columns.ok_or(Error::DifferentShape)
    }

    /// A linear hash of the vector: the sum of one column's fingerprints.
    #[doc(hidden)]
    pub fn checksum(&self, columns: &Columns<I>) -> u64 {
        let cells = columns.cells.iter().step_by(self.columns());
        cells.fold(0, |sum, cell| sum.wrapping_add(cell.check_word()))
    }

    /// What an entry of 1 at `index` adds to the [`checksum`](Self::checksum).
    #[doc(hidden)]
    pub fn checksum_of(&self, index: I) -> u64 {
        self.codec.encode(index).1.check_word()
    }

    /// The columns whose [`words`](Columns::words) these are, if they are of a possible length.
    #[doc(hidden)]
    pub fn columns_from_words(&self, words: &[u64]) -> Option<Columns<I>> {
        let mut columns = Columns::default();
        self.add_words(&mut columns, words).then_some(columns)
    }

    /// Adds the columns that have these `words` to `columns`, and returns whether their length is possible.
    #[doc(hidden)]
    pub fn add_words(&self, columns: &mut Columns<I>, words: &[u64]) -> bool {
        let row = self.columns() * I::CELL_WORDS;
        if !words.len().is_multiple_of(row) || words.len() / row > Self::MAX_ROWS {
            return false;
        }
        columns.grow(words.len() / I::CELL_WORDS);
        Cell::add_words(&mut columns.cells, words, 1);
        true
    }
}

/// The cells of one vector under a [`ColumnFamily`]. The default is the zero vector.
///
/// To stay small it does not record its family, so it is the caller who must keep families apart.
#[derive(Clone, Debug)]
pub struct Columns<I: Index = u64> {
    /// Row by row, so that a deep row can be appended when it is first hit.
    pub(crate) cells: Vec<Cell<I>>,
}

/// The addresses of the cells that will be updated next. They are never read.
#[doc(hidden)]
#[derive(Clone, Copy, Debug, Default)]
pub struct Upcoming {
    pub(crate) start: usize,
    pub(crate) end: usize,
}

impl<I: Index> From<&Columns<I>> for Upcoming {
    #[inline]
    fn from(columns: &Columns<I>) -> Self {
        let cells = columns.cells.as_ptr_range();
        Self { start: cells.start as usize, end: cells.end as usize }
    }
}

impl<I: Index> Default for Columns<I> {
    fn default() -> Self {
        Self { cells: Vec::new() }
    }
}

impl<I: Index> Columns<I> {
    /// Whether the vector is zero.
    pub fn is_zero(&self) -> bool {
        self.cells.iter().all(Cell::is_zero)
    }

    /// Makes the vector zero, and keeps the memory.
    pub fn clear(&mut self) {
        self.cells.clear();
    }

    /// Adds `factor` times `other`, which must be of the same family.
    pub fn add_scaled(&mut self, other: &Self, factor: i64) {
        self.grow(other.cells.len());
        Cell::add_all(&mut self.cells, &other.cells, factor);
    }

    /// The words of each allocated cell, row by row.
    #[doc(hidden)]
    pub fn words(&self) -> impl ExactSizeIterator<Item = &[u64]> + DoubleEndedIterator + Clone {
        self.cells.iter().map(|cell| cell.0.as_ref())
    }

    /// The bytes allocated.
    pub fn size_in_bytes(&self) -> usize {
        self.cells.capacity() * size_of::<Cell<I>>()
    }

    #[inline]
    pub(crate) fn grow(&mut self, cells: usize) {
        if self.cells.len() < cells {
            self.cells.reserve_exact(cells - self.cells.len());
            self.cells.resize(cells, Cell::default());
        }
    }
}
