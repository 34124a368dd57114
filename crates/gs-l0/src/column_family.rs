//! The hash functions under which columns are updated and read.

use std::marker::PhantomData;

use gs_hash::{MultiplyShift, Seed};

use crate::cell::{Cell, Codec};
use crate::columns::{Columns, MAX_ROWS, Upcoming, row_of};
use crate::kernel::backend::Group;
use crate::kernel::{self, Kernel};
use crate::stored::{self, put_list};
use crate::{Entry, Error, Index, Outcome};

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
    codec: Codec,
    placers: Vec<MultiplyShift>,
    groups: Vec<Group>,
    kernel: Kernel,
    index: PhantomData<I>,
}

impl<I: Index> ColumnFamily<I> {
    /// The most cells that a column has.
    #[doc(hidden)]
    pub const MAX_ROWS: usize = MAX_ROWS;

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
        kernel::update(self.kernel, (&self.codec, &self.groups), columns, upcoming, items, entry);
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
