//! Sets of small numbers, as words of bits.

/// Sets the bit at `position` to `present`, and returns whether that changed anything.
#[inline(always)]
pub(crate) fn turn(words: &mut [u64], position: u64, present: bool) -> bool {
    let Some(word) = words.get_mut((position / 64) as usize) else { return false };
    let changes = (*word >> (position % 64) & 1 == 1) != present;
    if changes {
        *word ^= 1 << (position % 64);
    }
    changes
}

/// The positions of the bits that are set.
#[inline]
pub(crate) fn ones(words: &[u64]) -> impl Iterator<Item = u32> + Clone {
    words.iter().enumerate().flat_map(|(at, &word)| {
        let remaining =
            std::iter::successors(Some(word), |&word| Some(word & word.wrapping_sub(1)));
        remaining
            .take_while(|&word| word != 0)
            .map(move |word| 64 * at as u32 + word.trailing_zeros())
    })
}
