//! The cells of a sketched vertex. They go by keys, so that shards add.
//!
//! An edge between two keys below 2^32 is *narrow*, and any other *wide*. Each has cells of its own.

use gs_l0::{ColumnFamily, Columns, Index, Upcoming};

use crate::vertex::table::View;
use crate::{Config, Key};

/// The position of an edge in the incidence vectors, at one of the two widths.
pub(crate) trait Position: Index + Default {
    fn between(low: u64, high: u64) -> Self;

    fn ends(self) -> (Key, Key);

    /// The entry that `count` copies of an edge make in the vector of `owner`: if `signed`,
    /// positive at the lower end and negative at the higher, so that it cancels in a sum over both.
    #[inline(always)]
    fn entry<K: Ord + Copy + Into<u64>>(
        owner: K,
        neighbour: K,
        count: i64,
        signed: bool,
    ) -> (Self, i64) {
        let edge = Self::between(owner.min(neighbour).into(), owner.max(neighbour).into());
        let is_positive = (owner < neighbour) | !signed;
        (edge, std::hint::select_unpredictable(is_positive, count, count.wrapping_neg()))
    }
}

impl Position for u64 {
    #[inline(always)]
    fn between(low: u64, high: u64) -> Self {
        low << 32 | high
    }

    #[inline]
    fn ends(self) -> (Key, Key) {
        (Key::from((self >> 32) as u32), Key::from(self as u32))
    }
}

impl Position for [u64; 2] {
    #[inline(always)]
    fn between(low: u64, high: u64) -> Self {
        [low, high]
    }

    #[inline]
    fn ends(self) -> (Key, Key) {
        self.map(Key::from_bits).into()
    }
}

#[inline(always)]
pub(crate) fn is_narrow(u: Key, v: Key) -> bool {
    (u.to_bits() | v.to_bits()) >> 32 == 0
}

/// At each width, columns for each family, or none before the first edge.
#[derive(Clone, Debug, Default)]
pub(crate) struct Cells {
    pub(crate) narrow: Vec<Columns<u64>>,
    pub(crate) wide: Vec<Columns<[u64; 2]>>,
}

impl Cells {
    pub(crate) fn add_scaled(&mut self, other: &Self, factor: i64) {
        fn add<P: Position>(ours: &mut Vec<Columns<P>>, theirs: &[Columns<P>], factor: i64) {
            ours.resize_with(ours.len().max(theirs.len()), Columns::default);
            ours.iter_mut().zip(theirs).for_each(|(ours, theirs)| ours.add_scaled(theirs, factor));
        }
        add(&mut self.narrow, &other.narrow, factor);
        add(&mut self.wide, &other.wide, factor);
    }

    pub(crate) fn size_in_bytes(&self) -> usize {
        let narrow = self.narrow.iter().map(Columns::size_in_bytes);
        narrow.chain(self.wide.iter().map(Columns::size_in_bytes)).sum()
    }
}

/// The hash functions: a family for each forest, whose entries are signed, and then perhaps the
/// double cover's, whose are not.
#[derive(Clone, Debug)]
pub(crate) struct Families {
    pub(crate) narrow: Vec<ColumnFamily<u64>>,
    pub(crate) wide: Vec<ColumnFamily<[u64; 2]>>,
    pub(crate) forests: usize,
}

impl Families {
    pub(crate) fn new(config: &Config) -> Self {
        fn at_width<P: Position>(config: &Config) -> Vec<ColumnFamily<P>> {
            let family =
                |seed| ColumnFamily::new(seed, config.columns()).with_kernel(config.kernel());
            config.family_seeds().map(family).collect()
        }
        Self { narrow: at_width(config), wide: at_width(config), forests: config.forests().into() }
    }

    /// Adds to the cells of `owner` the neighbour and count that `entry` makes of each item. Both
    /// are dense numbers. `upcoming` are the first cells of the next vertex.
    #[inline]
    pub(crate) fn update<T: Copy>(
        &self,
        (cells, upcoming): (&mut Cells, Upcoming),
        ids: &View,
        owner: u32,
        items: &[T],
        entry: impl Fn(usize, T) -> (u32, i64),
    ) {
        if ids.are_all_own() {
            return self.add(&self.narrow, (&mut cells.narrow, upcoming), owner, items, entry);
        }
        let (owner, mut by_width) = (ids.key(owner), [Vec::with_capacity(items.len()), Vec::new()]);
        for (neighbour, count) in items.iter().enumerate().map(|(at, &item)| entry(at, item)) {
            let key = ids.key(neighbour);
            by_width[usize::from(is_narrow(owner, key))].push((key.to_bits(), count));
        }
        self.add(
            &self.wide,
            (&mut cells.wide, upcoming),
            owner.to_bits(),
            &by_width[0],
            |_, entry| entry,
        );
        self.add(
            &self.narrow,
            (&mut cells.narrow, upcoming),
            owner.to_bits(),
            &by_width[1],
            |_, entry| entry,
        );
    }

    #[inline]
    fn add<P: Position, K: Ord + Copy + Into<u64>, T: Copy>(
        &self,
        families: &[ColumnFamily<P>],
        (cells, upcoming): (&mut Vec<Columns<P>>, Upcoming),
        owner: K,
        items: &[T],
        entry: impl Fn(usize, T) -> (K, i64),
    ) {
        if cells.is_empty() && !items.is_empty() {
            *cells = vec![Columns::default(); families.len()];
        }
        for (number, family) in families.iter().enumerate().take(cells.len()) {
            let next = cells.get(number + 1).map_or(upcoming, Upcoming::from);
            let signed = number < self.forests;
            family.update_all_before(next, &mut cells[number], items, |at, item| {
                let (neighbour, count) = entry(at, item);
                P::entry(owner, neighbour, count, signed)
            });
        }
    }

    /// The sum of the fingerprints of the entries that `cells` holds.
    pub(crate) fn checksum(&self, cells: &Cells) -> u64 {
        let narrow = cells.narrow.first().map_or(0, |cells| self.narrow[0].checksum(cells));
        narrow.wrapping_add(cells.wide.first().map_or(0, |cells| self.wide[0].checksum(cells)))
    }

    /// What `count` copies of an edge add to that sum at `owner`.
    pub(crate) fn checksum_of(&self, owner: Key, neighbour: Key, count: i64) -> u64 {
        fn of<P: Position>(
            family: &ColumnFamily<P>,
            owner: Key,
            neighbour: Key,
            count: i64,
        ) -> u64 {
            let (edge, value) = P::entry(owner.to_bits(), neighbour.to_bits(), count, true);
            family.checksum_of(edge).wrapping_mul(value as u64)
        }
        match is_narrow(owner, neighbour) {
            true => of(&self.narrow[0], owner, neighbour, count),
            false => of(&self.wide[0], owner, neighbour, count),
        }
    }
}
