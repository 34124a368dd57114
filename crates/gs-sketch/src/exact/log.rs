//! Short entries in no order: the pages that they arrived in, netted each time they have multiplied.

use super::budget::{Budget, Degrees};
use super::entry::{in_tile, is_delete, reversed, visit_all};
use super::netting::Netting;
use crate::ingest::pages::{Pages, for_each_entry, page_len};

/// Fewer new bytes than this are not worth netting.
pub(super) const SMALLEST: usize = 32 << 10;
/// A log may triple between nettings while that adds no more than this many entries.
const TRIPLED: usize = 1 << 15;

#[derive(Clone, Debug, Default)]
pub(super) struct Log {
    pages: Pages<u32>,
    len: usize,
    /// The length after the last netting.
    netted: usize,
    /// As of the last [`review`](Self::review) that netted.
    budget: Budget,
}

/// Cancels deletes against inserts, among short entries or the low halves of one tile's.
#[derive(Debug, Default)]
pub(super) struct Netter {
    entries: Vec<u32>,
    deletes: Vec<u32>,
    netting: Netting,
}

impl Netter {
    /// What is left of the entries of `pieces`: inserts, and then any deletes.
    pub(super) fn net(&mut self, pieces: &[impl AsRef<[u32]>]) -> &[u32] {
        let len = pieces.iter().map(|piece| piece.as_ref().len()).sum();
        self.entries.resize(len, 0);
        self.deletes.resize(len.max(self.deletes.len()), 0);
        let (inserts, deletes) = (&mut self.entries[..], &mut self.deletes[..len]);
        let (mut inserted, mut deleted) = (0, 0);
        for_each_entry(
            pieces,
            #[inline(always)]
            |entry| {
                // Writing to both spares a branch that cannot be predicted.
                (inserts[inserted], deletes[deleted]) = (entry, reversed(entry));
                inserted += usize::from(!is_delete(entry));
                deleted += usize::from(is_delete(entry));
            },
        );
        let mut unmatched = Vec::new();
        let len =
            self.netting.cancel(&mut inserts[..inserted], &deletes[..deleted], |entry, count| {
                unmatched
                    .extend(std::iter::repeat_n(reversed(entry), count.unsigned_abs() as usize));
            });
        self.entries.truncate(len);
        self.entries.append(&mut unmatched);
        &self.entries
    }

    /// Shows `degrees` what the last netting left, as entries of `tile`.
    pub(super) fn report(&mut self, tile: u32, degrees: &mut Degrees) {
        let distinct = self.netting.mark(&self.entries);
        degrees.count(self.entries.iter().map(|&low| in_tile(tile, low)), distinct);
    }
}

impl Log {
    pub(super) fn len(&self) -> usize {
        self.len
    }

    /// Takes the pages themselves.
    pub(super) fn append(&mut self, pages: &mut Pages<u32>) {
        self.len += move_pages(pages, &mut self.pages);
    }

    pub(super) fn take(&mut self) -> Pages<u32> {
        std::mem::take(self).pages
    }

    /// Nets the log if it is due. `cells` is the size of a sketched vertex.
    pub(super) fn review(&mut self, cells: usize, netter: &mut Netter) -> Budget {
        let fresh =
            (2 * self.netted).min(TRIPLED).max(self.netted).max(SMALLEST / size_of::<u32>());
        if self.len >= self.netted + fresh {
            self.net(netter);
            let mut degrees = Degrees::new(self.len);
            netter.report(0, &mut degrees);
            self.budget = degrees.budget(self.len * size_of::<u32>(), cells);
        }
        self.budget
    }

    /// Returns whether any delete is left.
    pub(super) fn net(&mut self, netter: &mut Netter) -> bool {
        let entries = netter.net(&self.pages);
        let old = std::mem::take(&mut self.pages).into_iter();
        let mut old = old.filter(|page| page.capacity() == page_len::<u32>());
        self.pages.extend(entries.chunks(page_len::<u32>()).map(|chunk| {
            let mut page = old.next().unwrap_or_default();
            page.clear();
            page.extend_from_slice(chunk);
            page
        }));
        (self.len, self.netted) = (entries.len(), entries.len());
        entries.last().copied().is_some_and(is_delete)
    }

    #[inline(always)]
    pub(super) fn for_each(&self, block: usize, visit: &mut impl FnMut(u32, u32, i64)) {
        for page in &self.pages {
            visit_all(block, page.iter().map(|&entry| entry.into()), visit);
        }
    }
}

/// Moves every page, into the last if it fits there, and returns the number of entries.
pub(super) fn move_pages<E>(from: &mut Pages<E>, to: &mut Pages<E>) -> usize {
    let len = from.iter().map(Vec::len).sum();
    for page in from.drain(..) {
        match to.last_mut() {
            Some(last) if page.len() <= last.capacity() - last.len() => last.extend(page),
            _ => to.extend((!page.is_empty()).then_some(page)),
        }
    }
    len
}
