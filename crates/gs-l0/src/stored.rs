//! Summaries as bytes. docs/file-format.md gives them word by word.

use gs_hash::{ByteHasher, Seed};

use crate::cell::Cell;
use crate::{Error, Index};

const MAGIC: [u8; 4] = *b"GSL0";
const VERSION: u8 = 1;

/// A summary that can be saved or sent, and then added to others.
///
/// The bytes name the kind of summary, the format's version and the seed, and end in a checksum. They
/// are the same on every platform, and every later release reads them.
///
/// ```
/// use gs_l0::{Error, L0Estimator, Linear, Seed, Stored};
///
/// let seed = Seed::new(7);
/// let [mut here, mut there] = [L0Estimator::new(seed, 0.1, 0.01)?, L0Estimator::new(seed, 0.1, 0.01)?];
/// here.update(1, 1);
/// there.update(2, 5);
/// let sent = there.to_bytes();
/// here.add(&L0Estimator::from_bytes(&sent, seed)?)?;
/// assert_eq!(here.estimate().found().map(|count| count.value()), Some(2.0));
/// assert!(matches!(L0Estimator::from_bytes(&sent, Seed::new(8)), Err(Error::DifferentSeed(..))));
/// # Ok::<(), Error>(())
/// ```
pub trait Stored: Sized {
    /// The summary as bytes.
    fn to_bytes(&self) -> Vec<u8>;

    /// The summary that made `bytes`, which must have this `seed`.
    ///
    /// # Errors
    /// If it has another, or the bytes are damaged, of another kind of summary, or of a later release.
    fn from_bytes(bytes: &[u8], seed: Seed) -> Result<Self, Error>;
}

/// The kind of summary, and the words in one of its cells.
pub(crate) type Kind = [u8; 2];

fn checksum(bytes: &[u8]) -> [u8; 8] {
    ByteHasher::new(Seed::new(0)).hash(bytes).to_le_bytes()
}

pub(crate) fn write(kind: Kind, seed: Seed, body: impl FnOnce(&mut Vec<u64>)) -> Vec<u8> {
    let (mut bytes, mut words) = ([&MAGIC[..], &[VERSION, 0], &kind].concat(), vec![seed.value()]);
    body(&mut words);
    bytes.extend(words.into_iter().flat_map(u64::to_le_bytes));
    bytes.extend(checksum(&bytes));
    bytes
}

/// `body` returns `None` if the words are impossible.
pub(crate) fn read<T>(
    bytes: &[u8],
    kind: Kind,
    seed: Seed,
    body: impl FnOnce(&mut Words) -> Option<T>,
) -> Result<T, Error> {
    const DAMAGED: Error = Error::Unreadable("they are damaged or cut off");
    let ([head, stored, words @ .., sum], []) = bytes.as_chunks::<8>() else { return Err(DAMAGED) };
    let stored = Seed::new(u64::from_le_bytes(*stored));
    if head[..4] != MAGIC || *sum != checksum(&bytes[..bytes.len() - 8]) {
        Err(DAMAGED)
    } else if head[4] != VERSION {
        Err(Error::Unreadable("they are of a later release"))
    } else if head[6..] != kind {
        Err(Error::Unreadable("they are of another kind"))
    } else if stored != seed {
        Err(Error::DifferentSeed(seed, stored))
    } else {
        let mut words = Words(words);
        body(&mut words).filter(|_| words.0.is_empty()).ok_or(DAMAGED)
    }
}

/// What is left to read. Nothing is allocated for more than is there.
pub(crate) struct Words<'a>(&'a [[u8; 8]]);

impl Words<'_> {
    pub(crate) fn next(&mut self) -> Option<u64> {
        self.0.split_off_first().map(|word| u64::from_le_bytes(*word))
    }

    pub(crate) fn within(&mut self, least: u32, most: u32) -> Option<u32> {
        self.next()?.try_into().ok().filter(|number| (least..=most).contains(number))
    }

    pub(crate) fn fraction(&mut self) -> Option<f64> {
        self.next().map(f64::from_bits).filter(|&it| it > 0.0 && it < 1.0)
    }

    /// A count, and that many words.
    pub(crate) fn list(&mut self) -> Option<Vec<u64>> {
        let count = self.next()?.try_into().ok()?;
        Some(self.0.split_off(..count)?.iter().map(|word| u64::from_le_bytes(*word)).collect())
    }

    pub(crate) fn cell<I: Index>(&mut self) -> Option<Cell<I>> {
        let mut cell = Cell::<I>::default();
        cell.0.as_mut().iter_mut().try_for_each(|word| self.next().map(|read| *word = read))?;
        Some(cell)
    }
}

pub(crate) fn put_list(out: &mut Vec<u64>, words: impl IntoIterator<Item = u64>) {
    let count = out.len();
    out.push(0);
    out.extend(words);
    out[count] = (out.len() - count - 1) as u64;
}
