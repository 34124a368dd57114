//! One vertex's incidence vector, in its smallest form: a list, a bitmap or cells.

use gs_l0::{Upcoming, prefetch};
use smallvec::SmallVec;

use super::cells::{Cells, Families};
use crate::Config;
use crate::bitmap::{ones, turn};
use crate::exact::netting::{Netting, position};
use crate::vertex::table::View;

/// A list is first checked for repeats at this length, which is also what a sketched vertex
/// buffers of single updates.
const SHORT_LIST: usize = 64;
/// A single delete searches a list of up to this length.
const SEARCHED_LIST: usize = 4096;

/// When a vector changes its form.
#[derive(Clone, Debug)]
pub(crate) struct Rules {
    pub(crate) families: Families,
    pub(crate) exact_below: usize,
    /// Zero if the limit on lists is the user's, and so must be met exactly.
    pub(crate) bitmap_below: u64,
}

impl Rules {
    pub(crate) fn new(config: &Config) -> Self {
        Self {
            families: Families::new(config),
            exact_below: config.exact_below(),
            bitmap_below: config.bitmap_below(),
        }
    }

    /// Lengthens `bits` for `neighbours`, few of which repeat, if it is then smaller than both a list
    /// of them and a sketch.
    fn cover(&self, bits: &mut Vec<u64>, neighbours: impl Iterator<Item = u32>) {
        let small = neighbours.filter(|&neighbour| u64::from(neighbour) < self.bitmap_below);
        let (count, last) = small
            .fold((0, 0), |(count, last), neighbour| (count + 1, last.max(neighbour as usize)));
        if count > 0 && last.max(2047) < 8 * (4 * count + 8 * bits.len()) {
            let words = (last / 64 + 1).next_multiple_of(8).max(bits.len());
            bits.reserve_exact(words - bits.len());
            bits.resize(words, 0);
        }
    }
}

/// What changing a vector takes.
pub(crate) struct Context<'a> {
    pub(crate) rules: &'a Rules,
    pub(crate) ids: View<'a>,
    pub(crate) netting: &'a mut Netting,
}

/// The sum of a list of single copies, and of what is in [`More`]. All is in dense numbers.
#[derive(Clone, Debug, Default)]
pub(crate) struct Vector {
    pub(crate) owner: u32,
    pub(crate) plain: SmallVec<[u32; 4]>,
    /// Most vertices of most graphs have a short list and nothing else.
    pub(crate) more: Option<Box<More>>,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct More {
    pub(crate) counted: Vec<(u32, i64)>,
    /// One copy of each of its edges to small numbers.
    pub(crate) bits: Vec<u64>,
    /// Once there are cells, the lists are only a buffer.
    pub(crate) cells: Option<Cells>,
    /// The combined length of the lists at which they are next netted; 0 for the usual one.
    net_at: usize,
}

/// Nets `count` copies against a bit, and returns those that it cannot hold.
fn absorb(bits: &mut [u64], neighbour: u32, count: i64) -> i64 {
    count - count.signum() * i64::from(count != 0 && turn(bits, neighbour.into(), count > 0))
}

impl Vector {
    pub(crate) fn counted(&self) -> &[(u32, i64)] {
        self.more.as_ref().map_or(&[], |more| &more.counted)
    }

    pub(crate) fn bits(&self) -> &[u64] {
        self.more.as_ref().map_or(&[], |more| &more.bits)
    }

    pub(crate) fn cells(&self) -> Option<&Cells> {
        self.more.as_ref()?.cells.as_ref()
    }

    pub(crate) fn more(&mut self) -> &mut More {
        self.more.get_or_insert_default()
    }

    /// The entries of both lists. A neighbour may come more than once.
    pub(crate) fn in_lists(&self) -> impl Iterator<Item = (u32, i64)> {
        self.plain.iter().map(|&neighbour| (neighbour, 1)).chain(self.counted().iter().copied())
    }

    /// Every entry that is not in cells. A neighbour may come more than once.
    pub(crate) fn listed(&self) -> impl Iterator<Item = (u32, i64)> {
        ones(self.bits()).map(|neighbour| (neighbour, 1)).chain(self.in_lists())
    }

    /// Asks for the memory that an update of this edge will need.
    #[inline(always)]
    pub(crate) fn prefetch(&self, neighbour: u32) {
        prefetch(self.plain.as_ptr());
        prefetch(self.plain.as_ptr_range().end);
        prefetch(self.bits().as_ptr().wrapping_add(neighbour as usize / 64));
    }

    /// Adds `count` copies of one edge, in amortised constant time.
    #[inline]
    pub(crate) fn add(&mut self, context: &mut Context, neighbour: u32, count: i64) {
        match self.more.as_mut().map_or(count, |more| absorb(&mut more.bits, neighbour, count)) {
            0 => {}
            1 => self.plain.push(neighbour),
            count => self.add_counted(neighbour, count),
        }
        self.review(context);
    }

    /// Nets `count` against the lists at once, unless they are long, so that reading stays quick.
    fn add_counted(&mut self, neighbour: u32, mut count: i64) {
        while count < 0
            && self.plain.len() <= SEARCHED_LIST
            && let Some(at) = position(&self.plain, neighbour)
        {
            self.plain.swap_remove(at);
            count += 1;
        }
        if count != 0 {
            let counted = &mut self.more().counted;
            let known = counted.iter().take(SEARCHED_LIST).position(|entry| entry.0 == neighbour);
            count = count.wrapping_add(known.map_or(0, |at| counted.swap_remove(at).1));
            counted.extend((count != 0).then_some((neighbour, count)));
        }
    }

    /// Applies updates to `neighbours`, of which the first `inserts` insert and the others delete.
    #[inline]
    pub(crate) fn add_all(
        &mut self,
        context: &mut Context,
        upcoming: Upcoming,
        neighbours: &[u32],
        inserts: usize,
    ) {
        if let Some(cells) = self.more.as_mut().and_then(|more| more.cells.as_mut()) {
            let entry = |at: usize, neighbour| (neighbour, if at < inserts { 1 } else { -1 });
            return context.rules.families.update(
                (cells, upcoming),
                &context.ids,
                self.owner,
                neighbours,
                entry,
            );
        }
        if self.plain.len() + inserts > self.plain.capacity() {
            self.plain.reserve_exact(inserts + self.plain.len() / 8);
        }
        self.plain.extend_from_slice(&neighbours[..inserts]);
        if inserts < neighbours.len() {
            let unmatched = |neighbour, count| {
                self.more.get_or_insert_default().counted.push((neighbour, count))
            };
            let len = context.netting.cancel(&mut self.plain, &neighbours[inserts..], unmatched);
            self.plain.truncate(len);
        }
        self.review(context);
    }

    /// Inserts an edge to each of `neighbours`, and leaves there those that no bitmap took.
    pub(crate) fn insert_all(&mut self, context: &mut Context, neighbours: &mut Vec<u32>) {
        if let Some(more) = self.more.as_mut().filter(|more| !more.bits.is_empty()) {
            neighbours.retain(|&neighbour| !turn(&mut more.bits, neighbour.into(), true));
        }
        self.add_all(context, Upcoming::default(), neighbours, neighbours.len());
    }

    /// Adds `factor` times another vector of the same vertex.
    pub(crate) fn add_scaled(&mut self, context: &mut Context, other: Self, factor: i64) {
        let fits = 64 * other.bits().len() as u64 <= context.rules.bitmap_below;
        if self.plain.is_empty() && self.more.is_none() && factor == 1 && fits {
            *self = other;
            return self.review(context);
        }
        if let Some(cells) = other.cells() {
            self.more().cells.get_or_insert_default().add_scaled(cells, factor);
        }
        self.net(
            context,
            other.listed().map(|(neighbour, count)| (neighbour, count.wrapping_mul(factor))),
        );
    }

    #[inline(always)]
    fn review(&mut self, context: &mut Context) {
        let (counted, net_at) =
            self.more.as_ref().map_or((0, 0), |more| (more.counted.len(), more.net_at));
        if self.plain.len() + counted >= SHORT_LIST.min(context.rules.exact_below).max(net_at) {
            self.tidy(context);
        }
    }

    /// A list with few repeats, which is the usual one, stays as it is, or becomes a bitmap or cells,
    /// without being netted.
    fn tidy(&mut self, context: &mut Context) {
        let (rules, len, mut bits) = (context.rules, self.plain.len(), Vec::new());
        let is_plain =
            self.counted().is_empty() && self.bits().is_empty() && self.cells().is_none();
        let distinct =
            if len >= SHORT_LIST && is_plain { context.netting.mark(&self.plain) } else { 0 };
        if 8 * distinct <= 7 * len {
            return self.net(context, std::iter::empty());
        }
        rules.cover(&mut bits, self.plain.iter().copied());
        if !bits.is_empty() {
            self.plain.retain(|&mut neighbour| !turn(&mut bits, neighbour.into(), true));
            self.plain.shrink_to_fit();
            let net_at = rules.exact_below.min(2 * self.plain.len());
            *self.more() = More { bits, net_at, ..More::default() };
            self.review(context);
        } else if distinct >= rules.exact_below
            || (len >= rules.exact_below && rules.bitmap_below > 0)
        {
            self.sketch(context, std::iter::empty());
        } else if len < rules.exact_below {
            self.more().net_at = rules.exact_below.min(4 * len);
        } else {
            self.net(context, std::iter::empty());
        }
    }

    /// Adds `entries`, nets the lists, and leaves the vector in its smallest form.
    fn net(&mut self, context: &mut Context, entries: impl Iterator<Item = (u32, i64)>) {
        let Context { rules, netting, .. } = context;
        if self.cells().is_some() || rules.exact_below == 0 {
            return self.sketch(context, entries);
        }
        netting.start();
        self.in_lists()
            .chain(entries)
            .for_each(|(neighbour, count)| netting.count(neighbour, count));
        let mut bits = self.more.take().map(|more| more.bits).unwrap_or_default();
        rules.cover(&mut bits, netting.totals().filter(|entry| entry.1 > 0).map(|entry| entry.0));
        netting.adjust(|neighbour, count| absorb(&mut bits, neighbour, count));

        let (mut plain, mut counted) = (Vec::new(), Vec::new());
        let neighbours = netting.write(&mut plain, &mut counted);
        // Netting again before the list could be due for a sketch, or has grown by a constant
        // factor, would be work without a bound.
        let len = plain.len() + counted.len();
        let net_at = len + rules.exact_below.saturating_sub(neighbours).clamp(len / 4, 3 * len);
        let is_usual =
            counted.is_empty() && bits.is_empty() && 2 * len < SHORT_LIST.min(rules.exact_below);
        self.more = (!is_usual).then(|| Box::new(More { counted, bits, cells: None, net_at }));
        self.plain = SmallVec::from_slice(&plain);
        if neighbours >= rules.exact_below {
            self.sketch(context, std::iter::empty());
        }
    }

    /// Moves the lists, the bitmap and `entries` into the cells.
    pub(crate) fn sketch(&mut self, context: &Context, entries: impl Iterator<Item = (u32, i64)>) {
        let all: Vec<_> = self.listed().chain(entries).collect();
        let mut cells = self.more().cells.take().unwrap_or_default();
        let to = (&mut cells, Upcoming::default());
        context.rules.families.update(to, &context.ids, self.owner, &all, |_, entry| entry);
        *self.more() = More { cells: Some(cells), net_at: SHORT_LIST, ..More::default() };
        self.plain.clear();
        if self.plain.capacity() > SHORT_LIST {
            self.plain.shrink_to_fit();
        }
    }

    pub(crate) fn size_in_bytes(&self) -> usize {
        let more = self.more.as_ref().map_or(0, |more| {
            let cells = more.cells.as_ref().map_or(0, Cells::size_in_bytes);
            size_of::<More>() + size_of_val(&more.bits[..]) + size_of_val(&more.counted[..]) + cells
        });
        size_of::<Self>() + more + 4 * self.plain.capacity() * usize::from(self.plain.spilled())
    }
}
