//! A block's short edges at two bytes each: a run for each buffer, merged when deletes have piled up.

use gs_l0::prefetch;

use super::budget::Budget;
use super::entry::{PLACE_BITS, ends, other_end};
use super::matrix::Matrix;
use super::run::{SortedRun, Sorter, Tag, merge};

/// Runs are netted when the new deletes are this share of the rest,
const PENDING: usize = 4;
/// or when this many have been added.
const MOST_RUNS: usize = 48;
/// Netting writes runs of about this length, so that they fit where the old ones were.
const NETTED_LEN: usize = 1 << 14;
/// One group in this many is searched for repeats.
const SAMPLED: usize = 61;

#[derive(Clone, Debug, Default)]
pub(super) struct Runs {
    runs: Vec<SortedRun>,
    /// How many of the first runs the last netting wrote.
    netted: usize,
    /// The deletes in the others.
    pending: usize,
    /// The entries of each owner, by place.
    owned: Vec<usize>,
    /// The most groups that a new run had.
    groups: usize,
    /// The greatest tag, and low bits of a half, that any entry had.
    greatest: (Tag, u16),
    /// The length when repeats were last searched for, and the copies that an edge had.
    repeats: (usize, usize),
}

#[derive(Debug, Default)]
pub(super) struct Scratch {
    sorter: Sorter,
    /// A counter for each half, all zero between uses.
    owed: Vec<u16>,
    kept: Vec<u16>,
    unmatched: Vec<u16>,
    run: SortedRun,
}

#[inline(always)]
fn entry(tag: Tag, half: u16) -> u32 {
    u32::from(tag) << 16 | u32::from(half)
}

fn counters(owed: &mut Vec<u16>) -> &mut [u16] {
    owed.resize(1 << 16, 0);
    &mut owed[..1 << 16]
}

impl Runs {
    pub(super) fn len(&self) -> usize {
        self.runs.iter().map(SortedRun::len).sum()
    }

    pub(super) fn size_in_bytes(&self) -> usize {
        self.runs.iter().map(SortedRun::size_in_bytes).sum()
    }

    pub(super) fn groups(&self) -> usize {
        self.groups
    }

    /// The greatest place and half, if every entry is of the first segment.
    pub(super) fn extent(&self) -> Option<(usize, usize)> {
        let place = usize::from(self.greatest.0 / 2);
        (place < 1 << PLACE_BITS).then_some((place, self.greatest.1.into()))
    }

    /// The places of the owners that have about `edges` different edges, or more.
    pub(super) fn places_with(&self, edges: usize) -> impl Iterator<Item = u32> {
        let entries = edges.saturating_mul(self.repeats.1.max(1));
        (0..).zip(&self.owned).filter(move |owned| *owned.1 >= entries).map(|owned| owned.0)
    }

    pub(super) fn add(&mut self, pages: &[Vec<u32>], scratch: &mut Scratch) {
        if pages.iter().all(Vec::is_empty) {
            return;
        }
        let run = scratch.sorter.sort(pages);
        let deletes = run.groups().filter(|group| group.0 % 2 == 1);
        self.pending += deletes.map(|group| group.1.len()).sum::<usize>();
        self.groups = self.groups.max(run.groups().len());
        self.greatest.1 = run.halves().iter().copied().fold(self.greatest.1, u16::max);
        self.push(run);
    }

    fn push(&mut self, run: SortedRun) {
        for (tag, halves) in run.groups() {
            let place = usize::from(tag / 2) % (1 << PLACE_BITS);
            self.owned.resize(self.owned.len().max(place + 1), 0);
            self.owned[place] += halves.len();
            self.greatest.0 = self.greatest.0.max(tag);
        }
        self.runs.push(run);
    }

    pub(super) fn is_due(&self) -> bool {
        PENDING * self.pending > self.len() - self.pending
            || self.runs.len() > self.netted + MOST_RUNS
    }

    /// Cancels every delete that has an insert, here or in `matrix`.
    pub(super) fn net(&mut self, matrix: &mut Matrix, scratch: &mut Scratch) {
        let Scratch { owed, kept, unmatched, run, .. } = scratch;
        let old = std::mem::take(&mut self.runs);
        self.owned.clear();
        merge(&old, |tag, [inserts, deletes]| {
            kept.clear();
            unmatched.clear();
            for halves in inserts {
                kept.extend_from_slice(halves);
                // The run's next group is wanted soon, and is about as long.
                let next = halves.as_ptr_range().end;
                (0..halves.len().min(256) + 32)
                    .step_by(32)
                    .for_each(|at| prefetch(next.wrapping_add(at + 32)));
            }
            deletes.iter().for_each(|halves| unmatched.extend_from_slice(halves));
            cancel(kept, unmatched, counters(owed));
            unmatched.retain(|&half| !matrix.turn(entry(tag + 1, half)));
            run.push(tag, kept);
            run.push(tag + 1, unmatched);
            if run.len() >= NETTED_LEN {
                self.push(run.take_fitted());
            }
        });
        if run.len() > 0 {
            self.push(run.take_fitted());
        }
        (self.netted, self.pending) = (self.runs.len(), 0);
    }

    /// Whether a delete may be left.
    pub(super) fn has_deletes(&self) -> bool {
        self.runs.iter().flat_map(SortedRun::groups).any(|group| group.0 % 2 == 1)
    }

    /// `cells` is the size of a sketched vertex.
    pub(super) fn budget(&mut self, cells: usize, scratch: &mut Scratch) -> Budget {
        let len = self.len();
        if len > 3 * self.repeats.0 {
            self.repeats = (len, self.copies_of_an_edge(counters(&mut scratch.owed)));
        }
        Budget::new(
            self.size_in_bytes(),
            self.owned.iter().copied(),
            len / self.repeats.1.max(1),
            cells,
        )
    }

    /// The mean over a sample, rounded down.
    fn copies_of_an_edge(&self, seen: &mut [u16]) -> usize {
        let (mut visited, mut all, mut distinct) = (0, 1, 1);
        merge(&self.runs, |_, groups| {
            for groups in groups.iter().filter(|_| visited % SAMPLED == 0) {
                let halves = groups.iter().copied().flatten().map(|&half| usize::from(half));
                halves.clone().for_each(|half| seen[half] = 1);
                halves.for_each(|half| {
                    all += 1;
                    distinct += usize::from(std::mem::take(&mut seen[half]));
                });
            }
            visited += 1;
        });
        all / distinct
    }

    /// The entries again, a page for each run.
    pub(super) fn into_pages(self) -> impl Iterator<Item = Vec<u32>> {
        self.runs.into_iter().map(|run| {
            let mut page = Vec::with_capacity(run.len());
            run.groups()
                .for_each(|(tag, halves)| page.extend(halves.iter().map(|&half| entry(tag, half))));
            page
        })
    }

    #[inline(always)]
    pub(super) fn for_each(&self, block: usize, visit: &mut impl FnMut(u32, u32, i64)) {
        for (tag, halves) in self.runs.iter().flat_map(SortedRun::groups) {
            let ((owner, first), count) =
                (ends(block, entry(tag, 0).into()), 1 - 2 * i64::from(tag % 2));
            for &half in halves {
                visit(owner, other_end(owner, first >> 1 | u32::from(half)), count);
            }
        }
    }
}

/// Removes what `inserts` and `deletes` have in common, copy for copy.
fn cancel(inserts: &mut Vec<u16>, deletes: &mut Vec<u16>, owed: &mut [u16]) {
    let (owed, mut unmatched) = (&mut owed[..1 << 16], Vec::new());
    // No counter can overflow within a chunk.
    for deletes in deletes.chunks(u16::MAX.into()) {
        deletes.iter().for_each(|&half| owed[usize::from(half)] += 1);
        let (list, mut kept) = (&mut inserts[..], 0);
        for at in 0..list.len() {
            let half = list[at];
            let count = owed[usize::from(half)];
            owed[usize::from(half)] = count.saturating_sub(1);
            list[kept] = half;
            kept += usize::from(count == 0);
        }
        if list.len() - kept < deletes.len() {
            for &half in deletes {
                let copies = std::mem::take(&mut owed[usize::from(half)]);
                unmatched.extend(std::iter::repeat_n(half, copies.into()));
            }
        }
        inserts.truncate(kept);
    }
    deletes.clear();
    deletes.append(&mut unmatched);
}
