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
#[cfg(target_arch = "x86_64")]
#[allow(unsafe_code)]
mod x86;

use gs_hash::MultiplyShift;

use crate::Index;
use crate::cell::Cell;
use crate::columns::{ColumnFamily, Columns, Upcoming, row_of};

/// The updates hashed together before any is applied.
const CHUNK: usize = 64;
/// The cache lines of the next vector that are asked for with each chunk.
const LINES_PER_CHUNK: usize = 14;
/// The columns written together: each update's term is loaded once for this many cells.
const GROUP: usize = 8;
/// A back end places up to this many entries in one step.
const STEP: usize = 16;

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

/// The placement hashes of up to eight columns, one to a lane. Spare lanes repeat the first.
#[derive(Clone, Debug)]
pub(crate) struct Group {
    placers: [MultiplyShift; GROUP],
    /// The same functions, as the three vectors of their coefficients.
    #[cfg(target_arch = "x86_64")]
    coefficients: [[u64; GROUP]; 3],
    /// Each lane's column, in bytes from the start of a row.
    columns: [u32; GROUP],
    /// The lanes in use.
    width: usize,
    /// The bytes in a row of the whole family.
    stride: u32,
}

impl Group {
    pub(crate) fn split(placers: &[MultiplyShift], cell_size: u32) -> Vec<Self> {
        let group = |first: usize| {
            let width = GROUP.min(placers.len() - first);
            let columns =
                std::array::from_fn(|lane| (first + if lane < width { lane } else { 0 }) as u32);
            let lanes = columns.map(|column| placers[column as usize]);
            Self {
                placers: lanes,
                #[cfg(target_arch = "x86_64")]
                coefficients: [0, 1, 2]
                    .map(|which| lanes.map(|placer| placer.coefficients()[which])),
                columns: columns.map(|column| column * cell_size),
                width,
                stride: placers.len() as u32 * cell_size,
            }
        };
        (0..placers.len()).step_by(GROUP).map(group).collect()
    }
}

/// The mixed indices of a chunk, as their 32-bit halves, which a back end can broadcast from memory.
struct Mixed {
    high: [u64; CHUNK],
    low: [u64; CHUNK],
}

trait Backend: Copy {
    type Scratch;

    fn scratch() -> Self::Scratch;

    /// Adds each term to its cell in each column of `groups`. `mixed` has an index for each term,
    /// and repeats the first up to a whole [`STEP`].
    fn add<I: Index>(
        self,
        groups: &[Group],
        mixed: &Mixed,
        terms: &[Cell<I>],
        scratch: &mut Self::Scratch,
        columns: &mut Columns<I>,
    );
}

/// Makes sure that there is a cell at byte `place`, by adding whole rows.
#[inline(always)]
fn reach<I: Index>(columns: &mut Columns<I>, group: &Group, place: u32) {
    if place as usize >= size_of_val(&columns.cells[..]) {
        columns.grow(((place / group.stride + 1) * group.stride) as usize / size_of::<Cell<I>>());
    }
}

#[derive(Clone, Copy)]
struct Portable;

impl Backend for Portable {
    type Scratch = ();

    fn scratch() {}

    #[inline(always)]
    fn add<I: Index>(
        self,
        groups: &[Group],
        mixed: &Mixed,
        terms: &[Cell<I>],
        (): &mut (),
        columns: &mut Columns<I>,
    ) {
        for group in groups {
            for (placer, column) in group.placers.iter().zip(group.columns).take(group.width) {
                for ((term, high), low) in terms.iter().zip(&mixed.high).zip(&mixed.low) {
                    let place = row_of(placer.hash(high << 32 | low)) * group.stride + column;
                    reach(columns, group, place);
                    columns.cells[place as usize / size_of::<Cell<I>>()].add(term);
                }
            }
        }
    }
}

#[inline]
pub(crate) fn update<I: Index, T: Copy>(
    kernel: Kernel,
    family: &ColumnFamily<I>,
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
    family: &ColumnFamily<I>,
    columns: &mut Columns<I>,
    upcoming: Upcoming,
    items: &[T],
    entry: impl Fn(usize, T) -> (I, i64),
) {
    if items.len() >= CHUNK {
        preload(&columns.cells, Cell::check_word);
    }
    let codec = family.codec;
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
        backend.add(&family.groups, &mixed, &terms[..count], &mut scratch, columns);
    }
}
