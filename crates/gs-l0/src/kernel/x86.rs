//! What the AVX2 and AVX-512 back ends share.

use std::arch::x86_64::{_MM_HINT_T0, _MM_HINT_T1, _mm_prefetch};

use super::{GROUP, Group, Places, reach};
use crate::Index;
use crate::cell::Cell;
use crate::columns::Columns;

/// Adds each term to the cells at its places. Without bounds checks this is a third faster.
///
/// # Safety
/// The places of each term must be multiples of the size of a cell, and at most `largest`.
#[inline(always)]
pub(super) unsafe fn scatter<I: Index>(
    group: &Group,
    terms: &[Cell<I>],
    places: &[Places],
    largest: u32,
    columns: &mut Columns<I>,
) {
    reach(columns, group, largest);
    let cells = columns.cells.as_mut_ptr();
    let add_all = |width: usize| {
        for (&term, places) in terms.iter().zip(places) {
            for &place in &places[..width] {
                // SAFETY: `reach` made a cell at `largest`, so a whole cell starts at `place`.
                unsafe { &mut *cells.byte_add(place as usize) }.add(&term);
            }
        }
    };
    // With the width a constant, the inner loop unrolls.
    if group.width == GROUP { add_all(GROUP) } else { add_all(group.width) }
}

#[inline(always)]
pub(super) fn prefetch<T>(address: *const T) {
    // SAFETY: a prefetch reads nothing, and every x86-64 processor has the instruction.
    unsafe { _mm_prefetch::<_MM_HINT_T0>(address.cast()) }
}

/// Into the second-level cache, which has room for more requests under way.
#[inline(always)]
pub(super) fn prefetch_outer<T>(address: *const T) {
    // SAFETY: as for `prefetch`.
    unsafe { _mm_prefetch::<_MM_HINT_T1>(address.cast()) }
}
