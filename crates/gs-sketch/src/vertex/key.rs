//! The 64-bit word that stands for a vertex inside a sketch.

use std::ops::Range;

use gs_hash::{ByteHasher, Seed};

/// Numbers below this are their own keys.
const NUMBERS: u64 = 1 << 62;
/// The bit that marks the hash of a name.
const HASHED: u64 = 1 << 63;
/// What the ids of a bipartite file's second side start with. Their keys follow the numbers'.
pub(crate) const RIGHT_PREFIX: &str = "right:";

/// A vertex, as a word that depends on its id and the seed alone. Shards therefore agree on it
/// without a shared dictionary.
///
/// Whole numbers below 2^62, and `right:` followed by one, are their own keys; any other id is
/// hashed, and an [`Interner`](crate::Interner) keeps its name.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Key(u64);

impl Key {
    /// The key of the vertex `number`, unless that is too large to be its own key.
    #[inline]
    pub fn number(number: u64) -> Option<Self> {
        (number < NUMBERS).then_some(Self(number))
    }

    /// The key of `right:number`, unless the number is too large.
    #[inline]
    pub fn right(number: u64) -> Option<Self> {
        (number < NUMBERS).then_some(Self(NUMBERS | number))
    }

    /// The word itself.
    #[inline]
    pub fn to_bits(self) -> u64 {
        self.0
    }

    /// The key whose word [`to_bits`](Self::to_bits) gave.
    #[inline]
    pub fn from_bits(bits: u64) -> Self {
        Self(bits)
    }

    pub(crate) fn numbers(numbers: Range<u64>) -> Range<Self> {
        Self(numbers.start.min(NUMBERS))..Self(numbers.end.min(NUMBERS))
    }

    pub(crate) fn rights(numbers: Range<u64>) -> Range<Self> {
        let keys = Self::numbers(numbers);
        Self(NUMBERS + keys.start.0)..Self(NUMBERS + keys.end.0)
    }

    #[inline]
    pub(crate) fn is_hashed(self) -> bool {
        self.0 >= HASHED
    }

    /// The number that the vertex is, if that is its own key.
    #[inline]
    pub fn as_number(self) -> Option<u64> {
        (self.0 < NUMBERS).then_some(self.0)
    }

    pub(crate) fn as_right(self) -> Option<u64> {
        (NUMBERS..HASHED).contains(&self.0).then(|| self.0 - NUMBERS)
    }
}

impl From<u32> for Key {
    #[inline]
    fn from(number: u32) -> Self {
        Self(number.into())
    }
}

/// Whether `text` is a whole number written the one usual way: `007` and `+7` are names.
#[inline]
pub(crate) fn is_plain_number(text: &[u8]) -> bool {
    matches!(text, [b'0'] | [b'1'..=b'9', ..]) && text.iter().all(u8::is_ascii_digit)
}

/// The value of such a number, if it fits 64 bits. They are read eight at a time.
#[inline(always)]
pub(crate) fn plain_number(text: &[u8]) -> Option<u64> {
    const EACH: u64 = u64::MAX / 255;
    if text.len() > 20 || !matches!(text, [b'0'] | [b'1'..=b'9', ..]) {
        return None;
    }
    let eight = |word: u64| {
        // Neighbouring digits join into pairs, the pairs into fours, and the fours into the value.
        let pairs = (word.wrapping_mul(10 << 8 | 1) >> 8) & 0x00ff_00ff_00ff_00ff;
        let fours = (pairs.wrapping_mul(100 << 16 | 1) >> 16) & 0x0000_ffff_0000_ffff;
        let are_digits = (word | word.wrapping_add(EACH * 0x76)) & (EACH * 0x80) == 0;
        are_digits.then_some(fours.wrapping_mul(10_000 << 32 | 1) >> 32)
    };
    let four = |bytes: &[u8; 4]| u64::from(u32::from_le_bytes(*bytes));
    let head = match (text.first_chunk(), text.first_chunk().zip(text.last_chunk())) {
        (Some(&bytes), _) => u64::from_le_bytes(bytes),
        (_, Some((first, last))) => four(first) | four(last) << (8 * (text.len() - 4)),
        _ => text.iter().rfold(0, |word, &byte| word << 8 | u64::from(byte)),
    };
    let (zeros, (first, eights)) = (EACH * u64::from(b'0'), text.as_rchunks::<8>());
    let mut value = eight((head ^ zeros).unbounded_shl(64 - 8 * first.len() as u32))?;
    for &bytes in eights {
        let more = eight(u64::from_le_bytes(bytes) ^ zeros)?;
        value = value.checked_mul(100_000_000)?.checked_add(more)?;
    }
    Some(value)
}

/// Turns names into keys.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Keyer {
    pub(crate) seed: Seed,
    hasher: ByteHasher,
}

impl Keyer {
    pub(crate) fn new(seed: Seed) -> Self {
        Self { seed, hasher: ByteHasher::new(seed.derive("names")) }
    }

    #[inline]
    pub(crate) fn hash(&self, name: &[u8]) -> Key {
        Key(self.hasher.hash(name) | HASHED)
    }
}
