//! The edges that one block of vertices owns, in the smallest form that they have.

use super::budget::{Budget, Degrees};
use super::entry::{bits_of, ends, owner_at, pack, reversed};
use super::log::{Log, Netter};
use super::matrix::Matrix;
use super::netting::{MOST_REPEATED, Netting};
use super::run::possible_tags;
use super::runs::{self, Runs};
use super::tiles::Tiles;
use super::weighted::Weighted;
use crate::ingest::pages::{Pages, page_len, retain_entries};

/// A log becomes runs at this many entries for each tag.
const ENTRIES_PER_TAG: usize = 16;
/// A buffer holds at least this many bytes,
const SMALLEST_BUFFER: usize = 8 << 10;
/// and this many for each group of a run, which pays for the group,
const BUFFER_PER_GROUP: usize = 224;
/// and one for this many in the matrix, which pays for fetching it.
const MATRIX_PER_BUFFER_BYTE: usize = 3;

/// Short entries start in a log, and move to runs when they are dense. From those, one copy of each
/// edge moves to the matrix if that is smaller still. An edge's count is the sum over all forms.
#[derive(Clone, Debug, Default)]
pub(super) struct Block {
    number: usize,
    short: Log,
    /// Every bit that an entry of `short` has.
    short_bits: u32,
    runs: Option<Runs>,
    pub(super) matrix: Matrix,
    /// How many entries the runs kept when the matrix last grew. They have paid for it once.
    passed_over: usize,
    long: Tiles,
    /// Long entries with many copies, or with a negative count.
    counted: Vec<(u64, i64)>,
    pub(super) weighted: Weighted,
    /// As of the last [`recount`](Self::recount).
    counted_budget: Budget,
    /// The bytes of entries that it left. Repeats are only estimated, so another waits for twice that.
    recounted: usize,
    /// What [`review`](Self::review) last found.
    excess: isize,
    pub(super) netted_bytes: usize,
    /// Whether nothing has been added since [`settle`](Self::settle).
    pub(super) is_settled: bool,
}

/// One thread's working memory.
#[derive(Debug, Default)]
pub(crate) struct Scratch {
    runs: runs::Scratch,
    netter: Netter,
    netting: Netting,
}

impl Block {
    pub(super) fn new(number: usize) -> Self {
        Self { number, ..Self::default() }
    }

    /// Takes in the entries of `pages`, and leaves there the pages that it does not keep.
    pub(super) fn add_short(&mut self, pages: &mut Pages<u32>, scratch: &mut Scratch) {
        if self.runs.is_none() {
            self.short_bits |= bits_of(pages);
            self.short.append(pages);
            if self.short.len() < ENTRIES_PER_TAG * possible_tags(self.short_bits).count() {
                return;
            }
            *pages = self.short.take();
        }
        self.matrix.absorb(pages);
        self.runs.get_or_insert_default().add(pages, &mut scratch.runs);
    }

    /// Likewise for entries of any size.
    pub(super) fn add_long(&mut self, pages: &mut Pages<u64>, scratch: &mut Scratch) {
        let mut short = Vec::new();
        retain_entries(pages, |entry| {
            short.extend((entry >> 32 == 0).then_some(entry as u32));
            entry >> 32 != 0
        });
        self.add_short(&mut vec![short], scratch);
        self.long.append(pages);
    }

    /// Returns whether a [`review`](Self::review) is due.
    pub(super) fn add_counted(&mut self, entry: u64, count: i64) -> bool {
        self.counted.push((entry, count));
        self.counted.len().is_multiple_of(page_len::<u32>())
    }

    /// Nets what is due. It returns the change in how much larger the block is than its edges
    /// would be in a sketch whose vertices take `cells` bytes, and the bytes for the next buffer.
    pub(super) fn review(&mut self, cells: usize, scratch: &mut Scratch) -> (isize, usize) {
        self.grow_matrix(cells, scratch);
        let mut budget = self.short.review(cells, &mut scratch.netter)
            + self.long.review(cells, &mut scratch.netter);
        let mut buffer = self.matrix.size_in_bytes() / MATRIX_PER_BUFFER_BYTE;
        if let Some(runs) = &mut self.runs {
            if runs.is_due() {
                runs.net(&mut self.matrix, &mut scratch.runs);
            }
            budget = budget + runs.budget(cells, &mut scratch.runs);
            // Where edges come and go, many groups hold little, and a buffer nets nothing.
            buffer = buffer.max((BUFFER_PER_GROUP * runs.groups()).min(2 * runs.size_in_bytes()));
        }
        let (counted, was_counted) = (size_of_val(&self.counted[..]), self.counted_budget.taken);
        let repeats = budget.entries > (MOST_REPEATED as usize + 1) * budget.distinct;
        if (repeats && 4 * budget.taken > counted && self.size_of_entries() > 2 * self.recounted)
            || counted > 2 * was_counted + self.size_of_entries()
        {
            self.recount(scratch);
            // The sketch would hold such an edge in four times the bytes of a single one.
            let mut degrees = Degrees::new(4 * self.counted.len());
            degrees.count(self.counted.iter().flat_map(|&(entry, _)| [entry; 4]), 0);
            self.counted_budget = degrees.budget(size_of_val(&self.counted[..]), cells);
            return self.review(cells, scratch);
        }
        let budget = budget + self.counted_budget;
        self.netted_bytes =
            budget.taken + self.matrix.size_in_bytes() + self.weighted.review(&mut scratch.netting);
        let excess = budget.taken as isize - budget.in_sketch as isize;
        (excess - std::mem::replace(&mut self.excess, excess), buffer.max(SMALLEST_BUFFER))
    }

    /// The matrix needs no budget: it grows by no more than the runs have since it last did, and its
    /// rows are never larger than `cells`.
    fn grow_matrix(&mut self, cells: usize, scratch: &mut Scratch) {
        let Some(runs) = &mut self.runs else { return };
        let Some((place, half)) = runs.extent() else { return };
        let (rows, width) = self.matrix.shape_with(place, half);
        let (has, needs) = (self.matrix.size_in_bytes(), 8 * rows * width);
        let listed = size_of::<u16>() * runs.len().saturating_sub(self.passed_over);
        if needs > has && 8 * width <= cells && listed >= (needs - has).max(has / 8) {
            self.matrix.reshape((rows, width));
            let mut pages: Vec<_> = std::mem::take(runs).into_pages().collect();
            self.add_short(&mut pages, scratch);
            self.passed_over = self.runs.as_ref().map_or(0, Runs::len);
        }
    }

    /// Adds up each edge's entries, and counts it if it has many or owes any.
    fn recount(&mut self, scratch: &mut Scratch) {
        let mut all = std::mem::take(&mut self.counted);
        self.for_each_entry(&mut |u, v, count| all.push((pack(u, v, false).1, count)));
        let Self { number, matrix, weighted, excess, netted_bytes, .. } = std::mem::take(self);
        *self = Self { number, matrix, weighted, excess, netted_bytes, ..Self::default() };
        all.sort_unstable_by_key(|part| part.0);
        let mut repeated = Vec::new();
        for parts in all.chunk_by(|a, b| a.0 == b.0) {
            let (entry, mut count) =
                (parts[0].0, parts.iter().fold(0i64, |sum, part| sum.wrapping_add(part.1)));
            count += i64::from(
                count < 0 && entry >> 32 == 0 && self.matrix.turn(reversed(entry as u32)),
            );
            match count {
                0..=MOST_REPEATED => repeated.extend(std::iter::repeat_n(entry, count as usize)),
                _ => self.counted.push((entry, count)),
            }
        }
        self.add_long(&mut vec![repeated], scratch);
        self.recounted = self.size_of_entries();
    }

    fn size_of_entries(&self) -> usize {
        4 * self.short.len()
            + self.long.size_in_bytes()
            + self.runs.as_ref().map_or(0, Runs::size_in_bytes)
    }

    pub(super) fn size_in_bytes(&self) -> usize {
        self.size_of_entries() + self.matrix.size_in_bytes() + size_of_val(&self.counted[..])
    }

    /// Cancels every delete that has an insert, so that a negative count stands whole and alone.
    pub(super) fn settle(&mut self, scratch: &mut Scratch) {
        let mut owes =
            self.short.net(&mut scratch.netter) | self.long.net(&mut scratch.netter, None);
        if let Some(runs) = self.runs.as_mut().filter(|runs| runs.has_deletes()) {
            runs.net(&mut self.matrix, &mut scratch.runs);
            owes |= runs.has_deletes();
        }
        // Huge parts may add up to a count that has wrapped.
        if owes || self.counted.iter().any(|part| part.1 >> 32 != 0) {
            self.recount(scratch);
        }
        self.weighted.settle();
        self.is_settled = true;
    }

    #[inline(always)]
    fn for_each_entry(&self, visit: &mut impl FnMut(u32, u32, i64)) {
        self.short.for_each(self.number, visit);
        self.long.for_each(self.number, visit);
        if let Some(runs) = &self.runs {
            runs.for_each(self.number, visit);
        }
    }

    /// Visits each edge's owner, its other end, and a part of its count.
    #[inline(always)]
    pub(super) fn for_each(&self, mut visit: impl FnMut(u32, u32, i64)) {
        self.for_each_entry(&mut visit);
        self.matrix.for_each(self.number, &mut visit);
        for &(entry, count) in &self.counted {
            let (u, v) = ends(self.number, entry);
            visit(u, v, count);
        }
    }

    /// Likewise with its weight, and for the edges whose weight is not 1 too.
    #[inline(always)]
    pub(super) fn for_each_weighted(&self, mut visit: impl FnMut((u32, u32), f64, i64)) {
        self.for_each(
            #[inline(always)]
            |u, v, count| visit((u, v), 1.0, count),
        );
        self.weighted.for_each(self.number, visit);
    }

    /// Some vertices with at least about so many `edges`, unless all neighbours are below `small`.
    pub(super) fn hubs(&self, edges: usize, small: u64) -> Vec<u32> {
        let is_wide = |runs: &&Runs| runs.extent().is_none_or(|(_, half)| 2 * half as u64 >= small);
        let places = self.runs.iter().filter(is_wide).flat_map(move |runs| runs.places_with(edges));
        places.map(|place| owner_at(self.number, place)).collect()
    }

    /// The edges of a settled block whose counts are negative.
    pub(super) fn negative(&self) -> impl Iterator<Item = ((u32, u32), i64)> {
        let owed = self.counted.iter().filter(|part| part.1 < 0);
        owed.map(|&(entry, count)| (ends(self.number, entry), count))
    }
}

#[test]
fn different_entries_that_look_like_repeats_are_recounted_once() {
    let collides = |&entry: &u32| super::netting::filter_bit(entry, 4) == (0, 1);
    let spread = (0..u32::MAX).map(|at| at.wrapping_mul(0x9e37_79b9) & !reversed(0));
    let (mut block, scratch) = (Block::new(0), &mut Scratch::default());
    block.add_short(&mut vec![spread.filter(collides).take(12_000).collect()], scratch);
    block.review(1 << 20, scratch);
    assert_eq!((block.recounted, block.size_in_bytes()), (48_000, 48_000));
}
