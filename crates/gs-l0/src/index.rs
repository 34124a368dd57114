//! The widths of index, and how each is laid out in the words of a cell.
//!
//! A cell holds `value * word` modulo 2^64 for each word of an index. Dividing by a value with
//! `t` trailing zeros gives back only the low `64 - t` bits of each word.

use std::fmt::Debug;

use gs_hash::{Fingerprint, Mixer};

/// The low bits of a cell's last word hold the signed sum of the values; the rest is fingerprint.
pub(crate) const COUNT_BITS: u32 = 21;

/// What positions of a vector can be: `u64`, `[u64; 2]` or `[u64; 3]`, in cells of 16, 32 and 48
/// bytes. It is sealed.
pub trait Index: Layout + Copy + Ord + Debug + Send + Sync + 'static {
    /// The 64-bit words in a cell.
    const CELL_WORDS: usize = size_of::<Self::Words>() / 8;
}

impl Index for u64 {}
impl Index for [u64; 2] {}
impl Index for [u64; 3] {}

pub(crate) use sealed::Layout;

mod sealed {
    use std::fmt::Debug;

    use gs_hash::{Fingerprint, Mixer};

    #[allow(unreachable_pub, reason = "a supertrait of the public `Index`")]
    pub trait Layout: Sized {
        /// The words that hold the index, then one more for the fingerprint and the count.
        type Words: Copy + Default + Eq + Debug + Send + Sync + AsRef<[u64]> + AsMut<[u64]>;

        const ZERO: Self;

        /// The word from which cells are chosen. It is one-to-one for `u64`.
        fn mixed(self, mixer: &Mixer) -> u64;

        /// The words of a cell, the last left zero, and the fingerprint.
        fn encode(self, mixed: u64, fingerprint: &Fingerprint) -> (Self::Words, u64);

        /// Calls `visit` with each index whose words, less their top `lost` bits, may be `words`.
        fn candidates(words: Self::Words, lost: u32, mixer: &Mixer, visit: impl FnMut(Self));
    }
}

impl Layout for u64 {
    type Words = [u64; 2];

    const ZERO: Self = 0;

    #[inline(always)]
    fn mixed(self, mixer: &Mixer) -> u64 {
        mixer.mix(self)
    }

    /// The mixed index is stored, not the index: several edges then add up to what looks like a
    /// random pair of vertices, which a caller can refuse, and not to a plausible one.
    #[inline(always)]
    fn encode(self, mixed: u64, fingerprint: &Fingerprint) -> ([u64; 2], u64) {
        ([mixed, 0], fingerprint.hash(mixed))
    }

    /// The word has no bits to spare, so every value of the lost bits is tried.
    #[inline]
    fn candidates(words: [u64; 2], lost: u32, mixer: &Mixer, mut visit: impl FnMut(u64)) {
        for top in 0..1u64 << lost {
            visit(mixer.unmix(words[0] | top.rotate_right(lost)));
        }
    }
}

/// A long index is cut into pieces this short, so that no count can push a bit out.
const PIECE_BITS: u32 = 64 - COUNT_BITS;

impl Layout for [u64; 2] {
    type Words = [u64; 4];

    const ZERO: Self = [0; 2];

    #[inline(always)]
    fn mixed(self, mixer: &Mixer) -> u64 {
        mixer.mix(mixer.mix(self[0]) ^ self[1])
    }

    /// The fingerprint reads the index again, so it differs where `mixed` collides.
    #[inline(always)]
    fn encode(self, mixed: u64, fingerprint: &Fingerprint) -> ([u64; 4], u64) {
        let [low, high] = self;
        let pieces =
            [low, low >> PIECE_BITS | high << COUNT_BITS, high >> (2 * PIECE_BITS - 64), 0];
        (pieces.map(|piece| piece % (1 << PIECE_BITS)), fingerprint.hash(mixed ^ high))
    }

    #[inline]
    fn candidates(
        [first, second, third, _]: [u64; 4],
        _: u32,
        _: &Mixer,
        mut visit: impl FnMut(Self),
    ) {
        visit([
            first | second << PIECE_BITS,
            second >> COUNT_BITS | third << (2 * PIECE_BITS - 64),
        ]);
    }
}

/// The first two words are cut as a pair is, and the third in halves.
impl Layout for [u64; 3] {
    type Words = [u64; 6];

    const ZERO: Self = [0; 3];

    #[inline(always)]
    fn mixed(self, mixer: &Mixer) -> u64 {
        mixer.mix([self[0], self[1]].mixed(mixer) ^ self[2])
    }

    #[inline(always)]
    fn encode(self, mixed: u64, fingerprint: &Fingerprint) -> ([u64; 6], u64) {
        let [low, middle, high] = self;
        let ([first, second, third, _], hash) =
            [low, middle].encode(mixed ^ high.rotate_left(32), fingerprint);
        ([first, second, third, high & 0xffff_ffff, high >> 32, 0], hash)
    }

    #[inline]
    fn candidates(words: [u64; 6], lost: u32, mixer: &Mixer, mut visit: impl FnMut(Self)) {
        <[u64; 2]>::candidates([words[0], words[1], words[2], 0], lost, mixer, |[low, middle]| {
            visit([low, middle, words[3] | words[4] << 32])
        });
    }
}
