//! Recovery of a vector with one nonzero entry.

use std::ops::{AddAssign, Neg};

use gs_hash::{Fingerprint, Seed};

use crate::cell::{Cell, Codec};
use crate::error::check_alike;
use crate::stored::{self, Stored};
use crate::{Entry, Error, Index, Linear, Outcome};

/// One cell: it returns the vector's nonzero entry if there is exactly one.
///
/// It has no parameters, because it never misses a lone entry. Several entries pass as one with
/// probability 2^(3t − 106), where 2^t divides all their values: 2^−106 if any is odd, and 2^−58
/// if all are multiples of 65,536.
///
/// ```
/// use gs_l0::{OneSparse, Outcome, Seed};
///
/// let mut cell = OneSparse::<u64>::new(Seed::new(1));
/// cell.update(9, 4);
/// cell.update(5, 1);
/// assert_eq!(cell.recover(), Outcome::Failed);
/// cell.update(5, -1);
/// assert_eq!(cell.recover().found().map(|entry| entry.index()), Some(9));
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct OneSparse<I: Index = u64> {
    seed: Seed,
    codec: Codec,
    cell: Cell<I>,
    /// A second fingerprint: a cell on its own has no position or neighbours to confirm it.
    confirmer: Fingerprint,
    confirmation: u64,
}

impl<I: Index> OneSparse<I> {
    /// The summary of the zero vector.
    pub fn new(seed: Seed) -> Self {
        let confirmer = Fingerprint::new(seed.derive("confirmation"));
        Self { seed, codec: Codec::new(seed), cell: Cell::default(), confirmer, confirmation: 0 }
    }

    /// Adds `delta` to the entry at `index`.
    pub fn update(&mut self, index: I, delta: i64) {
        let (mixed, cell) = self.codec.encode(index);
        self.cell.add(&cell.times(delta));
        self.confirmation = self.confirmation.wrapping_add(self.confirm(mixed, delta));
    }

    /// The only nonzero entry; `Failed` if there are several.
    pub fn recover(&self) -> Outcome<Entry<I>> {
        if self.cell.is_zero() && self.confirmation == 0 {
            return Outcome::Empty;
        }
        let value = self.cell.count();
        let confirmed = |_, mixed| self.confirm(mixed, value) == self.confirmation;
        Outcome::or_failed(self.codec.decode(&self.cell, confirmed))
    }

    fn confirm(&self, mixed: u64, value: i64) -> u64 {
        (self.confirmer.hash(mixed).swap_bytes() | 1).wrapping_mul(value as u64)
    }
}

impl<I: Index> Linear for OneSparse<I> {
    type Error = Error;

    fn add_scaled(&mut self, other: &Self, factor: i64) -> Result<(), Error> {
        check_alike((self.seed, ()), (other.seed, ()))?;
        self.cell.add(&other.cell.times(factor));
        let scaled = other.confirmation.wrapping_mul(factor as u64);
        self.confirmation = self.confirmation.wrapping_add(scaled);
        Ok(())
    }
}

/// The hash functions shared by the [cells](OneSparseCell) of many vectors, which makes those addable.
///
/// ```
/// use gs_l0::{OneSparseFamily, Outcome, Seed};
///
/// let family = OneSparseFamily::new(Seed::new(1));
/// let mut sum = family.cell(9, 4);
/// sum += family.cell(5, 1);
/// assert_eq!(family.read(sum, |_| true), Outcome::Failed);
/// sum += -family.cell(5, 1);
/// assert_eq!(family.read(sum, |_| true).found().map(|entry| entry.index()), Some(9));
/// ```
#[derive(Clone, Copy, Debug)]
pub struct OneSparseFamily(Codec, Seed);

/// One vector under a [`OneSparseFamily`]. The default is the zero vector.
///
/// To stay small it does not record its family, so it is the caller who must keep families apart.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct OneSparseCell(Cell<u64>);

impl OneSparseFamily {
    /// The family of this seed.
    pub fn new(seed: Seed) -> Self {
        Self(Codec::new(seed), seed)
    }

    /// One of its cells, as the bytes of a [`Stored`] summary.
    pub fn to_bytes(&self, cell: OneSparseCell) -> Vec<u8> {
        stored::write([7, 2], self.1, |out| out.extend(cell.0.0))
    }

    /// The cell that made `bytes`.
    ///
    /// # Errors
    /// As [`Stored::from_bytes`] does.
    pub fn cell_from_bytes(&self, bytes: &[u8]) -> Result<OneSparseCell, Error> {
        stored::read(bytes, [7, 2], self.1, |input| input.cell().map(OneSparseCell))
    }

    /// The cell of the vector that has `value` at `index`, and is zero elsewhere.
    #[inline]
    pub fn cell(&self, index: u64, value: i64) -> OneSparseCell {
        OneSparseCell(self.0.encode(index).1.times(value))
    }

    /// The only nonzero entry, if `accept` lets it by; `Failed` if there are several.
    ///
    /// Several pass as one no more often than in a cell of a [column](crate::ColumnFamily::read).
    #[inline]
    pub fn read(
        &self,
        cell: OneSparseCell,
        mut accept: impl FnMut(u64) -> bool,
    ) -> Outcome<Entry<u64>> {
        if cell.0.is_zero() {
            return Outcome::Empty;
        }
        Outcome::or_failed(self.0.decode(&cell.0, |index, _| accept(index)))
    }
}

impl AddAssign for OneSparseCell {
    #[inline]
    fn add_assign(&mut self, other: Self) {
        self.0.add(&other.0);
    }
}

impl Neg for OneSparseCell {
    type Output = Self;

    #[inline]
    fn neg(self) -> Self {
        Self(self.0.times(-1))
    }
}

impl<I: Index> Stored for OneSparse<I> {
    fn to_bytes(&self) -> Vec<u8> {
        stored::write([1, I::CELL_WORDS as u8], self.seed, |out| {
            out.extend(self.cell.0.as_ref().iter().chain([&self.confirmation]))
        })
    }

    fn from_bytes(bytes: &[u8], seed: Seed) -> Result<Self, Error> {
        stored::read(bytes, [1, I::CELL_WORDS as u8], seed, |input| {
            Some(Self { cell: input.cell()?, confirmation: input.next()?, ..Self::new(seed) })
        })
    }
}
