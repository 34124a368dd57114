//! Cancelling and counting the entries of one list.

use foldhash::HashMap;

/// Up to this many comparisons, searching a list for each delete beats hashing.
const SEARCH_LIMIT: usize = 4096;
/// Up to this many copies of an edge take less room repeated than counted.
pub(crate) const MOST_REPEATED: i64 = 3;

/// The filter has 32 bits for each entry, and at least this many words.
const FILTER_WORDS: usize = 64;

/// Sorts `parts` by their `key`, and leaves one for each key whose counts do not add up to zero.
pub(crate) fn add_up<T, K: Ord>(
    parts: &mut Vec<T>,
    key: impl Fn(&T) -> K,
    count: impl Fn(&mut T) -> &mut i64,
) {
    parts.sort_unstable_by_key(&key);
    parts.dedup_by(|part, kept| {
        (key(part) == key(kept))
            .then(|| *count(kept) = count(kept).wrapping_add(*count(part)))
            .is_some()
    });
    parts.retain_mut(|part| *count(part) != 0);
}

/// Scratch space, reused from vertex to vertex.
#[derive(Clone, Debug, Default)]
pub(crate) struct Netting {
    /// Each neighbour's place in `totals`.
    places: HashMap<u32, u32>,
    totals: Vec<(u32, i64)>,
    /// A bit for each hash of a neighbour. It answers most questions for less than `places` would.
    filter: Vec<u64>,
    /// The entries of a list that the filter could not clear.
    suspects: Vec<u32>,
}

/// The word and bit of `neighbour` in a filter of this many words, a power of two.
#[inline(always)]
pub(super) fn filter_bit(neighbour: u32, words: usize) -> (usize, u64) {
    let hash = u64::from(neighbour).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    let bit = hash >> (58 - words.trailing_zeros());
    (bit as usize / 64, 1 << (bit % 64))
}

/// Where `neighbour` is in `list`. Eight are compared at a time, which the compiler vectorises.
#[inline]
pub(crate) fn position(list: &[u32], neighbour: u32) -> Option<usize> {
    let (eights, rest) = list.as_chunks::<8>();
    let matches = |some: &[u32]| {
        some.iter()
            .enumerate()
            .fold(0u32, |mask, (at, &listed)| mask | u32::from(listed == neighbour) << at)
    };
    let masks =
        eights.iter().map(|eight| matches(eight)).chain(std::iter::once_with(|| matches(rest)));
    masks
        .enumerate()
        .find(|&(_, mask)| mask != 0)
        .map(|(eight, mask)| 8 * eight + mask.trailing_zeros() as usize)
}

impl Netting {
    /// Removes from `list` one copy of each of `deletes`, and returns its new length. Deletes that
    /// find no copy go to `unmatched`.
    pub(crate) fn cancel(
        &mut self,
        list: &mut [u32],
        deletes: &[u32],
        mut unmatched: impl FnMut(u32, i64),
    ) -> usize {
        let mut len = list.len();
        if len * deletes.len() <= SEARCH_LIMIT {
            for &neighbour in deletes {
                match position(&list[..len], neighbour) {
                    Some(at) => {
                        len -= 1;
                        list[at] = list[len];
                    }
                    None => unmatched(neighbour, -1),
                }
            }
            return len;
        }
        self.start();
        self.places.reserve(deletes.len());
        deletes.iter().for_each(|&neighbour| self.count(neighbour, -1));
        self.mark(deletes);
        self.suspects.resize(self.suspects.len().max(len), 0);
        let (filter, suspects) = (&self.filter[..], &mut self.suspects[..len]);
        let mut suspected = 0;
        len = 0;
        for at in 0..list.len() {
            let (word, bit) = filter_bit(list[at], filter.len());
            let is_suspect = filter[word] & bit != 0;
            // Writing to both spares a branch that cannot be predicted.
            (list[len], suspects[suspected]) = (list[at], list[at]);
            len += usize::from(!is_suspect);
            suspected += usize::from(is_suspect);
        }
        for neighbour in &suspects[..suspected] {
            match self.places.get(neighbour).map(|&place| &mut self.totals[place as usize].1) {
                Some(owed @ ..0) => *owed += 1,
                _ => {
                    list[len] = *neighbour;
                    len += 1;
                }
            }
        }
        self.totals().for_each(|(neighbour, count)| unmatched(neighbour, count));
        len
    }

    /// Fills the filter, and returns a lower bound on the number of different `neighbours`.
    pub(crate) fn mark(&mut self, neighbours: &[u32]) -> usize {
        self.filter.clear();
        self.filter.resize((neighbours.len() / 2).next_power_of_two().max(FILTER_WORDS), 0);
        let filter = &mut self.filter[..];
        let is_new = |&&neighbour: &&u32| {
            let (word, bit) = filter_bit(neighbour, filter.len());
            let before = filter[word];
            filter[word] |= bit;
            before & bit == 0
        };
        neighbours.iter().filter(is_new).count()
    }

    pub(crate) fn start(&mut self) {
        // Clearing costs the table's capacity, which one long list must not set for the short ones.
        if self.places.capacity() > 16 * self.totals.len().max(64) {
            self.places = HashMap::default();
        }
        self.places.clear();
        self.totals.clear();
    }

    #[inline]
    pub(crate) fn count(&mut self, neighbour: u32, count: i64) {
        let place = *self.places.entry(neighbour).or_insert_with(|| {
            self.totals.push((neighbour, 0));
            self.totals.len() as u32 - 1
        });
        let total = &mut self.totals[place as usize].1;
        *total = total.wrapping_add(count);
    }

    /// The neighbours counted since `start`, with totals that are not zero, in order of arrival.
    pub(crate) fn totals(&self) -> impl Iterator<Item = (u32, i64)> {
        self.totals.iter().copied().filter(|entry| entry.1 != 0)
    }

    /// Replaces each total by what `change` makes of it.
    pub(crate) fn adjust(&mut self, mut change: impl FnMut(u32, i64) -> i64) {
        self.totals.iter_mut().for_each(|(neighbour, count)| *count = change(*neighbour, *count));
    }

    /// Writes the totals in their smallest form, and returns how many neighbours there are.
    pub(crate) fn write(&self, plain: &mut Vec<u32>, counted: &mut Vec<(u32, i64)>) -> usize {
        let mut neighbours = 0;
        for (neighbour, count) in self.totals() {
            neighbours += 1;
            match count {
                1..=MOST_REPEATED => plain.extend(std::iter::repeat_n(neighbour, count as usize)),
                _ => counted.push((neighbour, count)),
            }
        }
        neighbours
    }
}
