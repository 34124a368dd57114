//! Few wide columns: the summary behind a vertex's sketch.

use crate::Index;
use crate::cell::Cell;

/// The most cells that a column has.
pub(crate) const MAX_ROWS: usize = 77;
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

/// The cells of one vector under a [`ColumnFamily`](crate::ColumnFamily). The default is the zero vector.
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
