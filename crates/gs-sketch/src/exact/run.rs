//! Short entries, grouped by their top two bytes so that only the low two are stored.

use super::entry::{PLACE_BITS, SEGMENT_SHIFT};
use crate::ingest::pages::for_each_entry;

/// An entry's top two bytes: its segment, its owner's place, and last whether it deletes.
pub(super) type Tag = u16;

#[derive(Clone, Debug, Default)]
pub(super) struct SortedRun {
    /// Ascending, each with where its group ends in `halves`.
    groups: Vec<(Tag, u32)>,
    halves: Vec<u16>,
}

/// The tags that entries with these `bits` can have, in order.
pub(super) fn possible_tags(bits: u32) -> impl Iterator<Item = usize> + Clone {
    let last = ((bits >> 16) as usize % (2 << PLACE_BITS)) | 1;
    let starts = (0..=(bits >> SEGMENT_SHIFT) as usize).map(|segment| segment << (PLACE_BITS + 1));
    starts.flat_map(move |start| start..start + last + 1)
}

/// A counter for each tag, all zero between uses.
#[derive(Debug, Default)]
pub(super) struct Sorter(Vec<u32>);

impl Sorter {
    /// A counting sort of `pages`.
    pub(super) fn sort(&mut self, pages: &[Vec<u32>]) -> SortedRun {
        self.0.resize(1 << 16, 0);
        let next = &mut self.0[..1 << 16];
        let mut bits = 0;
        for_each_entry(pages, |entry| {
            bits |= entry;
            next[(entry >> 16) as usize] += 1;
        });
        let used = possible_tags(bits).filter(|&tag| next[tag] > 0).count();
        let (mut groups, mut total) = (Vec::with_capacity(used), 0);
        possible_tags(bits).for_each(|tag| {
            if next[tag] > 0 {
                total += std::mem::replace(&mut next[tag], total);
                groups.push((tag as Tag, total));
            }
        });
        let mut halves = vec![0; total as usize];
        for page in pages {
            for &entry in page {
                let next = &mut next[(entry >> 16) as usize];
                halves[*next as usize] = entry as u16;
                *next += 1;
            }
        }
        groups.iter().for_each(|&(tag, _)| next[usize::from(tag)] = 0);
        SortedRun { groups, halves }
    }
}

impl SortedRun {
    pub(super) fn len(&self) -> usize {
        self.halves.len()
    }

    pub(super) fn halves(&self) -> &[u16] {
        &self.halves
    }

    pub(super) fn size_in_bytes(&self) -> usize {
        size_of_val(&self.groups[..]) + size_of_val(&self.halves[..])
    }

    /// Appends a group, unless it is empty. Its tag must be greater than all before.
    pub(super) fn push(&mut self, tag: Tag, halves: &[u16]) {
        if !halves.is_empty() {
            self.halves.extend_from_slice(halves);
            self.groups.push((tag, self.halves.len() as u32));
        }
    }

    /// Moves the contents to a run of just their size.
    pub(super) fn take_fitted(&mut self) -> Self {
        let fitted = Self { groups: self.groups.clone(), halves: self.halves.clone() };
        self.groups.clear();
        self.halves.clear();
        fitted
    }

    #[inline(always)]
    pub(super) fn groups(&self) -> impl ExactSizeIterator<Item = (Tag, &[u16])> {
        let mut start = 0;
        self.groups.iter().map(move |&(tag, end)| {
            (tag, &self.halves[std::mem::replace(&mut start, end as usize)..end as usize])
        })
    }
}

/// Visits each owner and segment of `runs` in order, with its tag for inserts, and with the groups
/// of its inserts and of its deletes.
pub(super) fn merge<'a>(runs: &'a [SortedRun], mut visit: impl FnMut(Tag, &[Vec<&'a [u16]>; 2])) {
    let mut rests: Vec<_> = runs.iter().map(|run| run.groups().peekable()).collect();
    let mut groups = [Vec::new(), Vec::new()];
    while let Some(tag) = rests.iter_mut().filter_map(|rest| Some(rest.peek()?.0 & !1)).min() {
        groups.iter_mut().for_each(Vec::clear);
        for rest in &mut rests {
            while let Some((next, halves)) = rest.next_if(|group| group.0 & !1 == tag) {
                groups[usize::from(next & 1)].push(halves);
            }
        }
        visit(tag, &groups);
    }
}
