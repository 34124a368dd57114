//! One copy of each of a block's edges between small numbers, as a bit.

use super::entry::{BLOCKS, PLACE_BITS, PLACE_SHIFT, is_delete, other_end, owner_at};
use crate::bitmap::{self, ones};
use crate::ingest::pages::retain_entries;

/// A row for each owner's place, and a bit in it for each half.
#[derive(Clone, Debug, Default)]
pub(super) struct Matrix {
    words: Vec<u64>,
    /// The words in a row.
    width: usize,
}

impl Matrix {
    pub(super) fn size_in_bytes(&self) -> usize {
        size_of_val(&self.words[..])
    }

    /// The rows, and the words in each, of a matrix that also has a bit for this place and half.
    pub(super) fn shape_with(&self, place: usize, half: usize) -> (usize, usize) {
        let rows = self.words.len().checked_div(self.width).unwrap_or(0);
        (rows.max(place + 1), self.width.max(half / 64 + 1))
    }

    pub(super) fn reshape(&mut self, (rows, width): (usize, usize)) {
        let mut words = vec![0; rows * width];
        for (old, new) in self.words.chunks(self.width.max(1)).zip(words.chunks_mut(width)) {
            new[..old.len()].copy_from_slice(old);
        }
        *self = Self { words, width };
    }

    /// Applies a short entry, unless it has no bit or the bit is already as it would make it.
    #[inline(always)]
    pub(super) fn turn(&mut self, entry: u32) -> bool {
        turn(&mut self.words, self.width, entry)
    }

    /// Takes out of `neighbours`, a bit for each number, the edges that `owner` owns and lacks. It
    /// grows for them by no more than a log would, and to rows of no more than `cells` bytes.
    pub(super) fn absorb_row(&mut self, owner: u32, neighbours: &mut [u64], cells: usize) {
        const EVEN: u64 = u64::MAX / 3;
        let place = owner as usize / BLOCKS;
        let (rows, width) = self.shape_with(place, 32 * neighbours.len() - 1);
        let edges: usize = neighbours.iter().map(|word| word.count_ones() as usize).sum();
        let is_addressed = rows <= 1 << PLACE_BITS && 64 * width <= 1 << 16;
        if !is_addressed || 8 * width > cells || 8 * rows * width > self.size_in_bytes() + 4 * edges
        {
            return;
        } else if width > self.width {
            self.reshape((rows, width));
        }
        self.words.reserve_exact(rows * width - self.words.len());
        self.words.resize(rows * width, 0);
        for (at, word) in neighbours.iter_mut().enumerate() {
            let below = !u64::MAX.unbounded_shl(owner.saturating_sub(64 * at as u32));
            let owned = *word & (EVEN << (owner % 2) ^ !below);
            // One of each two bits is owned, and those are moved together.
            let halves = (0..5).fold((owned | owned >> 1) & EVEN, |bits, step| {
                (bits | bits >> (1 << step)) & (u64::MAX / ((1 << (2 << step)) + 1))
            }) << (32 * (at % 2));
            let ours = &mut self.words[place * width + at / 2];
            if *ours & halves == 0 {
                (*ours, *word) = (*ours | halves, *word ^ owned);
            }
        }
    }

    /// Takes out of `pages` the entries that it can apply.
    pub(super) fn absorb(&mut self, pages: &mut [Vec<u32>]) {
        if self.words.is_empty() || pages.is_empty() {
            return;
        }
        let (words, width) = (&mut self.words[..], self.width);
        gs_l0::preload(words, |&word| word);
        retain_entries(pages, |entry| !turn(words, width, entry));
    }

    #[inline(always)]
    pub(super) fn for_each(&self, block: usize, visit: &mut impl FnMut(u32, u32, i64)) {
        for (place, row) in self.words.chunks(self.width.max(1)).enumerate() {
            let owner = owner_at(block, place as u32);
            for half in ones(row) {
                visit(owner, other_end(owner, half), 1);
            }
        }
    }
}

#[inline(always)]
fn turn(words: &mut [u64], width: usize, entry: u32) -> bool {
    // An entry of a later segment reads as a place past the last.
    let (place, half) = (u64::from(entry >> PLACE_SHIFT), u64::from(entry as u16));
    let row = 64 * width as u64;
    half < row && bitmap::turn(words, place * row + half, !is_delete(entry))
}
