//! An update, as one word in the block of just one of its ends.
//!
//! The end that *owns* an edge is the lesser if the two differ in parity, and else the greater. So
//! a vertex owns about half of its edges, and the other end's last bit need not be stored: its
//! *half*, the other end over two, is enough.
//!
//! | Bits | Field |
//! |---|---|
//! | 0–15 | The half's low bits |
//! | 16 | 1 for a delete |
//! | 17–28 | The low bits of the owner's place in its block |
//! | 29–31 | The half's next bits, its *segment* |
//! | 32–43, 44–55 | The rest of the place, and of the half |
//!
//! An edge between numbers below 2^20 is *short*: it needs only the first four bytes. Any other is
//! *long*.

use std::hint::select_unpredictable;

use crate::ingest::router::{block_of, number_in};

/// With more blocks, the pages that a thread is filling would not share its first-level cache.
pub(crate) const BLOCKS: usize = 1 << BLOCK_BITS;
const BLOCK_BITS: u32 = 8;
pub(super) const SHORT_NUMBERS: u32 = 1 << (BLOCK_BITS + PLACE_BITS);
pub(super) const PLACE_BITS: u32 = 12;
const DELETE: u32 = 1 << 16;
pub(super) const PLACE_SHIFT: u32 = 17;
pub(super) const SEGMENT_SHIFT: u32 = PLACE_SHIFT + PLACE_BITS;

/// The block and entry of an update between different numbers.
#[inline(always)]
pub(super) fn pack(u: u32, v: u32, deletes: bool) -> (usize, u64) {
    let owner = select_unpredictable(((u ^ v) & 1 == 1) == (u < v), u, v);
    let (place, half) = (owner >> BLOCK_BITS, (u ^ v ^ owner) >> 1);
    let short = half & 0xffff
        | u32::from(deletes) << 16
        | (place % (1 << PLACE_BITS)) << PLACE_SHIFT
        | (half >> 16) << SEGMENT_SHIFT;
    (block_of::<BLOCKS>(owner), in_tile(place >> PLACE_BITS | (half >> 19) << 12, short))
}

#[inline(always)]
pub(super) fn is_delete(entry: u32) -> bool {
    entry & DELETE != 0
}

/// Shows `visit` the owner, the other end and the change in count of each of `entries`.
#[inline(always)]
pub(super) fn visit_all(
    block: usize,
    entries: impl Iterator<Item = u64>,
    visit: &mut impl FnMut(u32, u32, i64),
) {
    for entry in entries {
        let (u, v) = ends(block, entry);
        visit(u, v, 1 - 2 * i64::from(is_delete(entry as u32)));
    }
}

/// The entry for the same edge with the other operation.
#[inline(always)]
pub(super) fn reversed(entry: u32) -> u32 {
    entry ^ DELETE
}

/// The long entry with these top and low four bytes.
#[inline(always)]
pub(super) fn in_tile(tile: u32, low: u32) -> u64 {
    u64::from(tile) << 32 | u64::from(low)
}

/// Numbers the tiles so that those of the first vertices have the first numbers.
#[inline(always)]
pub(super) fn tile_number(tile: u32) -> u32 {
    let (place, half) = (tile % (1 << 12), tile >> 12);
    let side = place.max(half);
    side * side + side + half - place
}

/// Every bit that any entry has.
pub(super) fn bits_of(pages: &[Vec<u32>]) -> u32 {
    pages.iter().fold(0, |all, page| page.iter().fold(all, |all, entry| all | entry))
}

/// The owner's place in its block.
#[inline(always)]
pub(super) fn place(entry: u64) -> u32 {
    let (low, rest) =
        ((entry as u32 >> PLACE_SHIFT) % (1 << PLACE_BITS), (entry >> 32) as u32 % (1 << 12));
    low | rest << PLACE_BITS
}

#[inline(always)]
pub(super) fn owner_at(block: usize, place: u32) -> u32 {
    number_in::<BLOCKS>(block, place)
}

/// The owner and the other end.
#[inline(always)]
pub(super) fn ends(block: usize, entry: u64) -> (u32, u32) {
    let owner = owner_at(block, place(entry));
    let half = entry as u32 & 0xffff
        | (entry as u32 >> SEGMENT_SHIFT) << 16
        | ((entry >> 44) as u32) << 19;
    (owner, other_end(owner, half))
}

#[inline(always)]
pub(super) fn other_end(owner: u32, half: u32) -> u32 {
    half << 1 | (owner ^ u32::from(half >= owner >> 1)) & 1
}
