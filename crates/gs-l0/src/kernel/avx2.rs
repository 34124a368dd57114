//! The AVX2 back end: one column of sixteen entries at a time.

use std::arch::x86_64::*;

use super::backend::{Backend, CHUNK, GROUP, Group, Mixed, Portable, STEP};
use super::x86;
use crate::Index;
use crate::cell::Cell;
use crate::columns::{Columns, HEAD_ROWS, MAX_ROWS};

/// Proof that the processor has AVX2.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Avx2(());

impl Avx2 {
    pub(super) fn detect() -> Option<Self> {
        is_x86_feature_detected!("avx2").then_some(Self(()))
    }

    #[inline]
    pub(super) fn run(self, work: impl FnOnce()) {
        // SAFETY: `self` exists, so `detect` found AVX2.
        unsafe { enabled(work) }
    }
}

#[target_feature(enable = "avx2")]
fn enabled(work: impl FnOnce()) {
    work();
}

impl Backend for Avx2 {
    type Scratch = Scratch;

    #[inline(always)]
    fn scratch() -> Scratch {
        Scratch { entries: bytemuck::Zeroable::zeroed(), places: [[0; CHUNK]; GROUP] }
    }

    #[inline(always)]
    fn add<I: Index>(
        self,
        groups: &[Group],
        mixed: &Mixed,
        terms: &[Cell<I>],
        Scratch { entries, places }: &mut Scratch,
        columns: &mut Columns<I>,
    ) {
        if groups[0].stride > WIDEST_ROW {
            return Portable.add(groups, mixed, terms, &mut (), columns);
        }
        let entries = &mut entries[..terms.len().div_ceil(STEP)];
        // SAFETY: `self` exists, so `detect` found AVX2.
        unsafe { prepare(mixed, entries) };
        for group in groups {
            // SAFETY: likewise.
            let deepest = unsafe { place(group, entries, places) };
            let (first, size) = (group.columns[0] as usize, size_of::<Cell<I>>());
            let place = |at: usize, lane: usize| {
                first + lane * size + UNIT * usize::from(places[lane][at % CHUNK])
            };
            let largest = (first + UNIT * usize::from(deepest)) as u32;
            // SAFETY: `place` gives each term whole rows, and their maximum. A lane in use is a column.
            unsafe { x86::scatter(group, terms, place, largest, columns) }
        }
    }
}

/// Where a row starts is kept in 16 bits, in units of so many bytes, by which an address can be scaled.
const UNIT: usize = 8;
const WIDEST_ROW: u32 = (UNIT * u16::MAX as usize / MAX_ROWS) as u32;

/// Eight entries: in two registers each their high halves, their low halves and the products of
/// those, and then both halves in 32-bit lanes.
type Eight = [__m256i; 8];

pub(super) struct Scratch {
    entries: [[Eight; 2]; CHUNK / STEP],
    /// For each column of a group, where each entry's row starts.
    places: [[u16; CHUNK]; GROUP],
}

/// The low (`0x88`) or high (`0xdd`) halves of eight words, in the order 0, 1, 4, 5, 2, 3, 6, 7.
#[inline]
#[target_feature(enable = "avx2")]
fn halves<const WHICH: i32>(x: __m256i, y: __m256i) -> __m256i {
    _mm256_castps_si256(_mm256_shuffle_ps::<WHICH>(_mm256_castsi256_ps(x), _mm256_castsi256_ps(y)))
}

/// Works out what all columns share.
#[inline]
#[target_feature(enable = "avx2")]
fn prepare(mixed: &Mixed, entries: &mut [[Eight; 2]]) {
    let words = mixed.high.as_chunks::<8>().0.iter().zip(mixed.low.as_chunks::<8>().0);
    for ((&high, &low), eight) in words.zip(entries.as_flattened_mut()) {
        let [h0, h1, l0, l1]: [__m256i; 4] = bytemuck::cast([high, low]);
        let (p0, p1) = (_mm256_mul_epu32(h0, l0), _mm256_mul_epu32(h1, l1));
        *eight = [h0, h1, l0, l1, p0, p1, halves::<0x88>(h0, h1), halves::<0x88>(l0, l1)];
    }
}

/// Fills `places`, and returns the largest.
///
/// AVX2 has no product of 64 bits, so (a + high)(b + low) + c is multiplied out. The top halves of a
/// and b then need only products of 32 bits, and ab + c is a constant.
#[inline]
#[target_feature(enable = "avx2")]
fn place(group: &Group, entries: &[[Eight; 2]], places: &mut [[u16; CHUNK]; GROUP]) -> u16 {
    let short = |value: u32| _mm256_set1_epi16(value as i16);
    let (stride, mut largest) = (short(group.stride / UNIT as u32), _mm256_setzero_si256());
    for (placer, places) in group.placers.iter().zip(places).take(group.width) {
        let [a, b, c] = placer.coefficients();
        let constant = _mm256_set1_epi64x(a.wrapping_mul(b).wrapping_add(c) as i64);
        let (a_top, b_top) =
            (_mm256_set1_epi32((a >> 32) as i32), _mm256_set1_epi32((b >> 32) as i32));
        let (a, b) = (_mm256_set1_epi32(a as i32), _mm256_set1_epi32(b as i32));
        let sum = |high, low, product| {
            let crossed = _mm256_add_epi64(_mm256_mul_epu32(a, low), _mm256_mul_epu32(b, high));
            _mm256_add_epi64(crossed, _mm256_add_epi64(product, constant))
        };
        let hash = |&[h0, h1, l0, l1, p0, p1, high, low]: &Eight| {
            let top =
                _mm256_add_epi32(_mm256_mullo_epi32(a_top, low), _mm256_mullo_epi32(b_top, high));
            _mm256_add_epi32(top, halves::<0xdd>(sum(h0, l0, p0), sum(h1, l1, p1)))
        };
        // There is no count of leading zeros, but a float's exponent tells it. Clearing the bit
        // below the highest keeps the conversion from rounding up. Zero has the exponent 0.
        let exponent = |hash| {
            let rounded_down = _mm256_andnot_si256(_mm256_srli_epi32::<1>(hash), hash);
            _mm256_srli_epi32::<23>(_mm256_castps_si256(_mm256_cvtepi32_ps(rounded_down)))
        };
        let in_head = |hash| _mm256_and_si256(hash, _mm256_set1_epi32(HEAD_ROWS as i32 - 1));
        for (entries, places) in entries.iter().zip(places.as_chunks_mut::<STEP>().0) {
            let (x, y) = (hash(&entries[0]), hash(&entries[1]));
            let exponent = _mm256_packus_epi32(exponent(x), exponent(y));
            // One less than the leading zeros, and so 0 in the head.
            let depth = _mm256_subs_epu16(short(127 + 30), _mm256_max_epu16(exponent, short(126)));
            let row = _mm256_or_si256(
                _mm256_packus_epi32(in_head(x), in_head(y)),
                _mm256_sign_epi16(short(HEAD_ROWS - 2), depth),
            );
            let row = _mm256_add_epi16(row, _mm256_add_epi16(depth, depth));
            let place = _mm256_mullo_epi16(row, stride);
            largest = _mm256_max_epu16(largest, place);
            let in_order = _mm256_setr_epi32(0, 4, 1, 5, 2, 6, 3, 7);
            *places = bytemuck::cast(_mm256_permutevar8x32_epi32(place, in_order));
        }
    }
    bytemuck::cast::<_, [u16; STEP]>(largest).into_iter().fold(0, u16::max)
}
