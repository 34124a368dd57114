//! What the AVX2 and AVX-512 back ends share.

use std::arch::x86_64::{_MM_HINT_T0, _MM_HINT_T1, _mm_prefetch};

use super::backend::{GROUP, Group, reach};
use crate::Index;
use crate::cell::Cell;
use crate::columns::Columns;

/// Adds each term to a cell in each lane of `group`, whose offset in bytes `place` gives for the term's
/// position and the lane. Without bounds checks this is a third faster.
///
/// # Safety
/// The places must be multiples of the size of a cell, and in no later row than `largest`.
#[inline(always)]
pub(super) unsafe fn scatter<I: Index>(
    group: &Group,
    terms: &[Cell<I>],
    place: impl Fn(usize, usize) -> usize,
    largest: u32,
    columns: &mut Columns<I>,
) {
    reach(columns, group, largest);
    let cells = columns.cells.as_mut_ptr();
    let add_all = |width: usize| {
        for (at, &term) in terms.iter().enumerate() {
            for lane in 0..width.min(GROUP) {
                // SAFETY: `reach` made the whole row of `largest`, so a cell starts at the place.
                unsafe { &mut *cells.byte_add(place(at, lane)) }.add(&term);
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
