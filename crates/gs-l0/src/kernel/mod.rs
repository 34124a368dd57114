//! The loop that applies a batch of updates to columns, written once for every processor.
//!
//! A back end computes where many entries fall at once, and [`update_with`] is called
//! from a function compiled for its instruction set, in which the compiler vectorises the rest.

#[cfg(target_arch = "x86_64")]
#[allow(unsafe_code)]
mod avx2;
#[cfg(target_arch = "x86_64")]
#[allow(unsafe_code)]
mod avx512;
pub(crate) mod backend;
#[cfg(target_arch = "x86_64")]
#[allow(unsafe_code)]
mod x86;

use self::backend::{Backend, CHUNK, Group, Mixed, Portable, STEP};
use crate::Index;
use crate::cell::{Cell, Codec};
use crate::columns::{Columns, Upcoming};

/// The cache lines of the next vector that are asked for with each chunk.
const LINES_PER_CHUNK: usize = 14;

/// An instruction set that this processor has. All kernels write the same bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Kernel(Choice);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Choice {
    Portable,
    #[cfg(target_arch = "x86_64")]
    Avx2(avx2::Avx2),
    #[cfg(target_arch = "x86_64")]
    Avx512(avx512::Avx512),
}

impl Kernel {
    pub(crate) const PORTABLE: Self = Self(Choice::Portable);

    /// The kernels that this processor can run, from the slowest to the fastest.
    pub fn available() -> impl Iterator<Item = Self> {
        [
            Some(Choice::Portable),
            #[cfg(target_arch = "x86_64")]
            avx2::Avx2::detect().map(Choice::Avx2),
            #[cfg(target_arch = "x86_64")]
            avx512::Avx512::detect().map(Choice::Avx512),
        ]
        .into_iter()
        .flatten()
        .map(Self)
    }

    /// The fastest kernel that this processor can run.
    pub fn best() -> Self {
        Self::available().last().unwrap_or(Self::PORTABLE)
    }

    /// Calls `work`. If that is marked `#[inline(always)]`, its loops are compiled for this
    /// instruction set.
    #[doc(hidden)]
    #[inline(always)]
    pub fn run(self, work: impl FnOnce()) {
        match self.0 {
            Choice::Portable => work(),
            #[cfg(target_arch = "x86_64")]
            Choice::Avx2(backend) => backend.run(work),
            #[cfg(target_arch = "x86_64")]
            Choice::Avx512(backend) => backend.run(work),
        }
    }

    /// `portable`, `avx2` or `avx512`.
    pub fn name(self) -> &'static str {
        match self.0 {
            Choice::Portable => "portable",
            #[cfg(target_arch = "x86_64")]
            Choice::Avx2(_) => "avx2",
            #[cfg(target_arch = "x86_64")]
            Choice::Avx512(_) => "avx512",
        }
    }
}

/// Asks for the cache line at `address`, which need not be valid, on processors that can be asked.
#[doc(hidden)]
#[inline(always)]
pub fn prefetch<T>(address: *const T) {
    #[cfg(target_arch = "x86_64")]
    x86::prefetch(address);
    #[cfg(not(target_arch = "x86_64"))]
    let _ = address;
}

/// Asks for the first and last of so many `bytes` at each of `addresses`, to be read soon but not at
/// once. The addresses are worked out first: a prefetch that misses the TLB holds up what follows,
/// so only those in a tight loop overlap.
#[doc(hidden)]
#[inline(always)]
pub fn prefetch_all<T>(bytes: usize, addresses: impl Iterator<Item = *const T>) {
    let (mut gathered, mut len) = ([std::ptr::null(); 128], 0);
    let ask = |gathered: &[*const T]| {
        #[cfg(target_arch = "x86_64")]
        for &address in gathered {
            x86::prefetch_outer(address);
            if bytes > size_of::<T>() {
                x86::prefetch_outer(address.wrapping_byte_add(bytes - 1));
            }
        }
        #[cfg(not(target_arch = "x86_64"))]
        let _ = (gathered, bytes);
    };
    for address in addresses {
        (gathered[len], len) = (address, (len + 1) % gathered.len());
        if len == 0 {
            ask(&gathered);
        }
    }
    ask(&gathered[..len]);
}

/// Brings all of `items` into cache, by reading a `word` of each line. Read in order, the lines
/// arrive many at a time, where so many prefetches would be dropped.
#[doc(hidden)]
#[inline(always)]
pub fn preload<T>(items: &[T], word: impl Fn(&T) -> u64) {
    let lines = items.iter().step_by(64 / size_of::<T>());
    std::hint::black_box(lines.fold(0, |all, item| all | word(item)));
}

#[inline]
pub(crate) fn update<I: Index, T: Copy>(
    kernel: Kernel,
    family: (&Codec, &[Group]),
    columns: &mut Columns<I>,
    upcoming: Upcoming,
    items: &[T],
    entry: impl Fn(usize, T) -> (I, i64),
) {
    match kernel.0 {
        Choice::Portable => update_with(Portable, family, columns, upcoming, items, entry),
        #[cfg(target_arch = "x86_64")]
        Choice::Avx2(backend) => backend.run(
            #[inline(always)]
            || update_with(backend, family, columns, upcoming, items, entry),
        ),
        #[cfg(target_arch = "x86_64")]
        Choice::Avx512(backend) => backend.run(
            #[inline(always)]
            || update_with(backend, family, columns, upcoming, items, entry),
        ),
    }
}

#[inline(always)]
fn update_with<B: Backend, I: Index, T: Copy>(
    backend: B,
    (&codec, groups): (&Codec, &[Group]),
    columns: &mut Columns<I>,
    upcoming: Upcoming,
    items: &[T],
    entry: impl Fn(usize, T) -> (I, i64),
) {
    if items.len() >= CHUNK {
        preload(&columns.cells, Cell::check_word);
    }
    let mut mixed = Mixed { high: [0; CHUNK], low: [0; CHUNK] };
    let mut terms = [Cell::<I>::default(); CHUNK];
    let (mut indices, mut deltas, mut words) = ([I::ZERO; CHUNK], [0; CHUNK], [0; CHUNK]);
    let mut scratch = B::scratch();
    let mut upcoming = (upcoming.start..upcoming.end).step_by(64);
    for (number, chunk) in items.chunks(CHUNK).enumerate() {
        upcoming.by_ref().take(LINES_PER_CHUNK).for_each(|line| prefetch(line as *const u8));
        // In one loop the products would be a chain too long for its rounds to overlap.
        let (count, mut spread) = (chunk.len().min(CHUNK), 0);
        for at in 0..count {
            (indices[at], deltas[at]) = entry(number * CHUNK + at, chunk[at]);
            spread |= deltas[at].wrapping_add(1);
        }
        for at in 0..count {
            words[at] = codec.mix(indices[at]);
            (mixed.high[at], mixed.low[at]) = (words[at] >> 32, words[at] & 0xffff_ffff);
        }
        // Nearly every delta is 1 or −1, which needs no product.
        if spread & !2 == 0 {
            for at in 0..count {
                terms[at] = codec.alone(indices[at], words[at]).with_sign_of(deltas[at]);
            }
        } else {
            for at in 0..count {
                terms[at] = codec.alone(indices[at], words[at]).times(deltas[at]);
            }
        }
        for at in count..count.next_multiple_of(STEP) {
            (mixed.high[at], mixed.low[at]) = (mixed.high[0], mixed.low[0]);
        }
        backend.add(groups, &mixed, &terms[..count], &mut scratch, columns);
    }
}
