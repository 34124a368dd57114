//! What a back end is given and must do, and the one that runs on any processor.

use gs_hash::MultiplyShift;

use crate::Index;
use crate::cell::Cell;
use crate::columns::{Columns, row_of};

/// The updates hashed together before any is applied.
pub(super) const CHUNK: usize = 64;
/// The columns written together: each update's term is loaded once for this many cells.
pub(super) const GROUP: usize = 8;
/// A back end places up to this many entries in one step.
pub(super) const STEP: usize = 16;

/// The placement hashes of up to eight columns, one to a lane. Spare lanes repeat the first.
#[derive(Clone, Debug)]
pub(crate) struct Group {
    pub(super) placers: [MultiplyShift; GROUP],
    /// The same functions, as the three vectors of their coefficients.
    #[cfg(target_arch = "x86_64")]
    pub(super) coefficients: [[u64; GROUP]; 3],
    /// Each lane's column, in bytes from the start of a row.
    pub(super) columns: [u32; GROUP],
    /// The lanes in use.
    pub(super) width: usize,
    /// The bytes in a row of the whole family.
    pub(super) stride: u32,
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
pub(super) struct Mixed {
    pub(super) high: [u64; CHUNK],
    pub(super) low: [u64; CHUNK],
}

pub(super) trait Backend: Copy {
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
pub(super) fn reach<I: Index>(columns: &mut Columns<I>, group: &Group, place: u32) {
    if place as usize >= size_of_val(&columns.cells[..]) {
        columns.grow(((place / group.stride + 1) * group.stride) as usize / size_of::<Cell<I>>());
    }
}

#[derive(Clone, Copy)]
pub(super) struct Portable;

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
