//! Long entries at four bytes each. Their top four bytes name a *tile*, which is a million vertices by
//! a million, and netting groups them by it. Each tile is then netted in cache.

use std::ops::Range;

use super::budget::{Budget, Degrees};
use super::entry::{in_tile, is_delete, tile_number, visit_all};
use super::log::{Netter, SMALLEST, move_pages};
use crate::Slots;
use crate::ingest::pages::{Pages, for_each_entry, page_len};

const PAGE: usize = page_len::<u32>();

#[derive(Clone, Debug, Default)]
pub(super) struct Tiles {
    /// Each tile, and how many of `lows` it has.
    tiles: Vec<(u32, u32)>,
    /// The low halves of the netted entries, tile after tile. Only the last page has room.
    lows: Pages<u32>,
    /// The entries since the last netting.
    fresh: Pages<u64>,
    fresh_len: usize,
    /// As of the last [`review`](Self::review) that netted.
    budget: Budget,
}

/// The pieces of full `pages` that make up a range of their entries.
fn pieces(pages: &[Vec<u32>], range: Range<usize>) -> impl Iterator<Item = &[u32]> {
    (range.start / PAGE..range.end.div_ceil(PAGE)).map(move |number| {
        let first = number * PAGE;
        &pages[number][range.start.saturating_sub(first)..PAGE.min(range.end - first)]
    })
}

/// Each of `tiles` with its range of the entries.
fn ranges(tiles: &[(u32, u32)]) -> impl Iterator<Item = (u32, Range<usize>)> {
    tiles.iter().scan(0, |end, &(tile, len)| {
        *end += len as usize;
        Some((tile, *end - len as usize..*end))
    })
}

impl Tiles {
    fn netted_len(&self) -> usize {
        self.lows.last().map_or(0, |last| (self.lows.len() - 1) * PAGE + last.len())
    }

    pub(super) fn size_in_bytes(&self) -> usize {
        size_of_val(&self.tiles[..])
            + self.netted_len() * size_of::<u32>()
            + self.fresh_len * size_of::<u64>()
    }

    /// Takes the pages themselves.
    pub(super) fn append(&mut self, pages: &mut Pages<u64>) {
        self.fresh_len += move_pages(pages, &mut self.fresh);
    }

    /// Nets the tiles if they have doubled in size. `cells` is the size of a sketched vertex.
    pub(super) fn review(&mut self, cells: usize, netter: &mut Netter) -> Budget {
        if self.fresh_len * size_of::<u64>() >= self.budget.taken.max(SMALLEST) {
            let mut degrees = Degrees::new(self.netted_len() + self.fresh_len);
            self.net(netter, Some(&mut degrees));
            self.budget = degrees.budget(self.size_in_bytes(), cells);
        }
        self.budget
    }

    /// Takes out the fresh entries, as the netted ones are: the tiles of those come first, in order.
    fn group_fresh(&mut self) -> (Vec<(u32, u32)>, Vec<u32>) {
        let mut slots = Slots::default();
        self.tiles.iter().for_each(|tile| _ = slots.push(tile_number(tile.0)));
        let mut tiles: Vec<_> = self.tiles.iter().map(|tile| (tile.0, 0)).collect();
        let mut slotted = Vec::with_capacity(self.fresh_len);
        for_each_entry(&self.fresh, |entry: u64| {
            let tile = (entry >> 32) as u32;
            let slot = slots.get(tile_number(tile)).unwrap_or_else(|| {
                tiles.push((tile, 0));
                slots.push(tile_number(tile))
            });
            tiles[slot as usize].1 += 1;
            slotted.push(slot);
        });
        let mut next: Vec<_> = ranges(&tiles).map(|(_, range)| range.start).collect();
        let (mut lows, mut slotted) = (vec![0; std::mem::take(&mut self.fresh_len)], &slotted[..]);
        for page in self.fresh.drain(..) {
            for (&entry, &slot) in page.iter().zip(slotted) {
                lows[next[slot as usize]] = entry as u32;
                next[slot as usize] += 1;
            }
            slotted = &slotted[page.len()..];
        }
        (tiles, lows)
    }

    /// Returns whether any delete is left.
    pub(super) fn net(&mut self, netter: &mut Netter, mut degrees: Option<&mut Degrees>) -> bool {
        let (fresh_tiles, fresh_lows) = self.group_fresh();
        let old = std::mem::take(self);
        self.budget = old.budget;
        let (mut old_ranges, mut all, mut owes) = (ranges(&old.tiles), Vec::new(), false);
        for (tile, fresh) in ranges(&fresh_tiles) {
            all.clear();
            all.extend(pieces(&old.lows, old_ranges.next().map_or(0..0, |(_, range)| range)));
            all.push(&fresh_lows[fresh]);
            let netted = netter.net(&all);
            owes |= netted.last().copied().is_some_and(is_delete);
            self.push(tile, netted);
            if let Some(degrees) = &mut degrees {
                netter.report(tile, degrees);
            }
        }
        owes
    }

    fn push(&mut self, tile: u32, mut lows: &[u32]) {
        self.tiles.extend((!lows.is_empty()).then_some((tile, lows.len() as u32)));
        while !lows.is_empty() {
            match self.lows.last_mut().filter(|page| page.len() < PAGE) {
                None => self.lows.push(Vec::with_capacity(PAGE)),
                Some(page) => {
                    let (fitting, rest) = lows.split_at(lows.len().min(PAGE - page.len()));
                    page.extend_from_slice(fitting);
                    lows = rest;
                }
            }
        }
    }

    #[inline(always)]
    pub(super) fn for_each(&self, block: usize, visit: &mut impl FnMut(u32, u32, i64)) {
        for (tile, range) in ranges(&self.tiles) {
            for piece in pieces(&self.lows, range) {
                visit_all(block, piece.iter().map(|&low| in_tile(tile, low)), visit);
            }
        }
        visit_all(block, self.fresh.iter().flatten().copied(), visit);
    }
}
