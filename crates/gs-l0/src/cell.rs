//! The cell that every summary is made of: wrapping sums from which a lone entry can be read.

use gs_hash::{Fingerprint, Mixer, Seed, odd_inverse};

use crate::index::COUNT_BITS;
use crate::{Entry, Index};

/// The largest magnitude of an entry that can be recovered: 2^20 − 1.
pub const MAX_VALUE: i64 = (1 << (COUNT_BITS - 1)) - 1;

/// The sums, over the entries that fall in it, of the value times each word of the index.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(C, align(16))]
pub(crate) struct Cell<I: Index>(pub(crate) I::Words);

impl<I: Index> Default for Cell<I> {
    #[inline(always)]
    fn default() -> Self {
        Self(I::Words::default())
    }
}

impl<I: Index> Cell<I> {
    /// Adds `factor` times the cells that have these `words`.
    pub(crate) fn add_words(cells: &mut [Self], words: &[u64], factor: i64) {
        for (ours, words) in cells.iter_mut().zip(words.chunks_exact(I::CELL_WORDS)) {
            let mut theirs = Self::default();
            theirs.0.as_mut().copy_from_slice(words);
            ours.add(&theirs.times(factor));
        }
    }

    #[inline]
    pub(crate) fn is_zero(&self) -> bool {
        *self == Self::default()
    }

    #[inline]
    pub(crate) fn check_word(&self) -> u64 {
        self.0.as_ref()[I::CELL_WORDS - 1]
    }

    /// The sum of the values, if its magnitude is at most [`MAX_VALUE`].
    #[inline]
    pub(crate) fn count(&self) -> i64 {
        (self.check_word() << (64 - COUNT_BITS)) as i64 >> (64 - COUNT_BITS)
    }

    #[inline(always)]
    pub(crate) fn add(&mut self, other: &Self) {
        for (ours, theirs) in self.0.as_mut().iter_mut().zip(other.0.as_ref()) {
            *ours = ours.wrapping_add(*theirs);
        }
    }

    #[inline(always)]
    pub(crate) fn times(mut self, factor: i64) -> Self {
        for word in self.0.as_mut() {
            *word = word.wrapping_mul(factor as u64);
        }
        self
    }

    #[inline(always)]
    pub(crate) fn with_sign_of(mut self, value: i64) -> Self {
        let sign = (value >> 63) as u64;
        for word in self.0.as_mut() {
            *word = (*word ^ sign).wrapping_sub(sign);
        }
        self
    }

    /// Adds `factor` times each of `theirs` to the cell at the same place in `ours`.
    pub(crate) fn add_all(ours: &mut [Self], theirs: &[Self], factor: i64) {
        let pairs = ours.iter_mut().zip(theirs);
        match factor {
            1 => pairs.for_each(|(ours, theirs)| ours.add(theirs)),
            _ => pairs.for_each(|(ours, theirs)| ours.add(&theirs.times(factor))),
        }
    }
}

/// The two keyed functions that turn an entry into a cell and back.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Codec {
    mixer: Mixer,
    fingerprint: Fingerprint,
}

impl Codec {
    pub(crate) fn new(seed: Seed) -> Self {
        Self {
            mixer: Mixer::new(seed.derive("mixer")),
            fingerprint: Fingerprint::new(seed.derive("fingerprint")),
        }
    }

    /// The word that places `index`.
    #[inline(always)]
    pub(crate) fn mix<I: Index>(&self, index: I) -> u64 {
        index.mixed(&self.mixer)
    }

    /// The cell that holds `index`, which that word places, alone with the value 1.
    #[inline(always)]
    pub(crate) fn alone<I: Index>(&self, index: I, mixed: u64) -> Cell<I> {
        let (mut words, fingerprint) = index.encode(mixed, &self.fingerprint);
        words.as_mut()[I::CELL_WORDS - 1] = fingerprint >> COUNT_BITS << COUNT_BITS | 1;
        Cell(words)
    }

    /// The word that places `index`, and the cell that holds it alone.
    #[inline(always)]
    pub(crate) fn encode<I: Index>(&self, index: I) -> (u64, Cell<I>) {
        let mixed = self.mix(index);
        (mixed, self.alone(index, mixed))
    }

    /// The one entry that accounts for the whole cell, among those that `accept` lets by.
    /// `accept` is also given the word that places the index.
    #[inline]
    pub(crate) fn decode<I: Index>(
        &self,
        cell: &Cell<I>,
        mut accept: impl FnMut(I, u64) -> bool,
    ) -> Option<Entry<I>> {
        let (check, value) = (cell.check_word(), cell.count());
        if value == 0 || value < -MAX_VALUE {
            return None;
        }
        // Both tests hold for a lone entry, and spare a crowded cell the search for lost bits.
        let lost = value.trailing_zeros();
        if check.wrapping_sub(value as u64).trailing_zeros() < COUNT_BITS + lost
            || cell.0.as_ref()[0].trailing_zeros() < lost
        {
            return None;
        }
        let mut words = cell.times(odd_inverse((value >> lost) as u64) as i64).0;
        words.as_mut().iter_mut().for_each(|word| *word >>= lost);

        let (mut found, mut matches) = (None, 0);
        I::candidates(words, lost, &self.mixer, |index| {
            let (mixed, alone) = self.encode(index);
            if alone.times(value) == *cell && accept(index, mixed) {
                found = Some(Entry { index, value });
                matches += 1;
            }
        });
        found.filter(|_| matches == 1)
    }
}
