//! Cells in a `.gsk` file: eight at a time, a byte that says which are not zero, and the words of those.

use std::io::Read;

use gs_l0::Index;

use super::frames::{Decoder, Put};
use crate::Error;

pub(super) fn is_used(words: &[u64]) -> bool {
    words.iter().any(|&word| word != 0)
}

pub(super) fn put_cells(out: &mut Vec<u8>, cells: &[&[u64]]) {
    for eight in cells.chunks(8) {
        out.push(eight.iter().rev().fold(0, |mask, words| mask << 1 | u8::from(is_used(words))));
        eight.iter().filter(|words| is_used(words)).for_each(|words| out.words(words));
    }
}

/// The words of so many `cells`.
pub(super) fn read_cells<I: Index>(
    input: &mut Decoder<impl Read>,
    cells: usize,
) -> Result<Vec<u64>, Error> {
    let (mut words, mut mask) = (Vec::new(), 0);
    for cell in 0..cells {
        mask = if cell % 8 == 0 { input.byte()? } else { mask >> 1 };
        for _ in 0..I::CELL_WORDS {
            words.push(if mask & 1 == 1 { input.word()? } else { 0 });
        }
    }
    Ok(words)
}
