//! The AVX-512 back end: eight columns of two entries in each register.

use std::arch::x86_64::*;

use super::backend::{Backend, CHUNK, GROUP, Group, Mixed};
use super::x86;
use crate::Index;
use crate::cell::Cell;
use crate::columns::{Columns, HEAD_ROWS};

/// Proof that the processor has AVX-512 F, CD, DQ and VL.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Avx512(());

impl Avx512 {
    pub(super) fn detect() -> Option<Self> {
        let present = is_x86_feature_detected!("avx512f")
            && is_x86_feature_detected!("avx512cd")
            && is_x86_feature_detected!("avx512dq")
            && is_x86_feature_detected!("avx512vl");
        present.then_some(Self(()))
    }

    #[inline]
    pub(super) fn run(self, work: impl FnOnce()) {
        // SAFETY: `self` exists, so `detect` found the features that `enabled` is compiled for.
        unsafe { enabled(work) }
    }
}

#[target_feature(enable = "avx512f,avx512cd,avx512dq,avx512vl")]
fn enabled(work: impl FnOnce()) {
    work();
}

/// For each column of a group, the cell that one entry falls in, as an offset in bytes.
type Places = [u32; GROUP];

impl Backend for Avx512 {
    type Scratch = [Places; CHUNK];

    #[inline(always)]
    fn scratch() -> Self::Scratch {
        [[0; GROUP]; CHUNK]
    }

    #[inline(always)]
    fn add<I: Index>(
        self,
        groups: &[Group],
        mixed: &Mixed,
        terms: &[Cell<I>],
        places: &mut Self::Scratch,
        columns: &mut Columns<I>,
    ) {
        for group in groups {
            // SAFETY: `self` exists, so `detect` found the features that `place` is compiled for.
            let largest =
                unsafe { place(group, mixed, &mut places[..terms.len().next_multiple_of(2)]) };
            let place = |at: usize, lane: usize| places[at % CHUNK][lane] as usize;
            // SAFETY: `place` gives each term whole rows plus a column's offset, and their maximum.
            unsafe { x86::scatter(group, terms, place, largest, columns) }
        }
    }
}

/// Fills `places`, which are of even length, and returns the largest.
#[inline]
#[target_feature(enable = "avx512f,avx512cd,avx512dq,avx512vl")]
fn place(group: &Group, mixed: &Mixed, places: &mut [Places]) -> u32 {
    let [a, b, c]: [__m512i; 3] = bytemuck::cast(group.coefficients);
    let columns: __m512i = bytemuck::cast([group.columns; 2]);
    let splat = |value: u32| _mm512_set1_epi32(value as i32);
    let high_halves = _mm512_setr_epi32(1, 3, 5, 7, 9, 11, 13, 15, 17, 19, 21, 23, 25, 27, 29, 31);
    let sums = |high: u64, low: u64| {
        let high = _mm512_add_epi64(a, _mm512_set1_epi64(high as i64));
        let low = _mm512_add_epi64(b, _mm512_set1_epi64(low as i64));
        _mm512_add_epi64(_mm512_mullo_epi64(high, low), c)
    };
    let mut largest = _mm512_setzero_si512();
    let halves = mixed.high.as_chunks::<2>().0.iter().zip(mixed.low.as_chunks::<2>().0);
    for ((high, low), places) in halves.zip(places.as_chunks_mut::<2>().0) {
        let hash =
            _mm512_permutex2var_epi32(sums(high[0], low[0]), high_halves, sums(high[1], low[1]));
        let zeros = _mm512_lzcnt_epi32(hash);
        let deep = _mm512_add_epi32(_mm512_add_epi32(zeros, zeros), splat(HEAD_ROWS - 4));
        let deep = _mm512_or_si512(deep, _mm512_and_si512(hash, splat(1)));
        let in_head = _mm512_cmplt_epu32_mask(zeros, splat(2));
        let row = _mm512_mask_and_epi32(deep, in_head, hash, splat(HEAD_ROWS - 1));
        let place = _mm512_add_epi32(_mm512_mullo_epi32(row, splat(group.stride)), columns);
        largest = _mm512_max_epu32(largest, place);
        *places = bytemuck::cast(place);
    }
    _mm512_reduce_max_epu32(largest)
}
