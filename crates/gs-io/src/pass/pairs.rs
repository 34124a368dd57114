//! A set of pairs of vertices, at a few bytes each, which now and then has one that it was not given.

use gs_hash::{Mixer, Seed};
use gs_sketch::{Key, Update};

/// The words of the first filter. Each later one has four times as many.
const FIRST_WORDS: usize = 1 << 14;
/// A full filter has about one in three hundred of all other pairs.
const PAIRS_PER_WORD: usize = 4;

pub(crate) type Pair = (Key, Key);

pub(crate) fn pair(update: Update) -> Pair {
    let (u, v) = update.ends();
    (u.min(v), u.max(v))
}

pub(crate) struct PairHash(Mixer);

impl Default for PairHash {
    fn default() -> Self {
        Self(Mixer::new(Seed::default()))
    }
}

impl PairHash {
    #[inline]
    pub(crate) fn of(&self, (u, v): Pair) -> u64 {
        self.0.mix(self.0.mix(u.to_bits()) ^ v.to_bits())
    }
}

/// Bloom filters, in which a pair is five bits of one word.
#[derive(Default)]
pub(crate) struct Pairs {
    hash: PairHash,
    filters: Vec<Vec<u64>>,
    /// How many more pairs the last filter takes.
    room: usize,
}

impl Pairs {
    /// A pair's word, modulo the length of a filter, and its bits.
    #[inline]
    fn place(&self, pair: Pair) -> (usize, u64) {
        let hash = self.hash.of(pair);
        ((hash >> 30) as usize, (0..5).fold(0, |bits, at| bits | 1 << (hash >> (6 * at) & 63)))
    }

    #[inline]
    pub(crate) fn may_have(&self, pair: Pair) -> bool {
        let (word, bits) = self.place(pair);
        self.filters.iter().rev().any(|filter| filter[word & (filter.len() - 1)] & bits == bits)
    }

    pub(crate) fn insert(&mut self, pair: Pair) {
        if self.may_have(pair) {
            return;
        } else if self.room == 0 {
            let words = self.filters.last().map_or(FIRST_WORDS, |last| 4 * last.len());
            self.filters.push(vec![0; words]);
            self.room = PAIRS_PER_WORD * words;
        }
        let ((word, bits), last) = (self.place(pair), self.filters.len() - 1);
        let filter = &mut self.filters[last];
        let mask = filter.len() - 1;
        (filter[word & mask], self.room) = (filter[word & mask] | bits, self.room - 1);
    }
}
