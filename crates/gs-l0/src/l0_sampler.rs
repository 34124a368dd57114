//! A near-uniform sample from the nonzero entries.

use gs_hash::{HashFamily, Polynomial, Seed};

use crate::error::{check_alike, check_fraction};
use crate::stored::{self, Stored};
use crate::{Entry, Error, Linear, Outcome, SparseRecovery};

/// An (ε, δ) l0 sampler, as in Definition 1 of Ahn, Guha and McGregor (SODA 2012): it fails with
/// probability at most δ, and otherwise returns each of the n nonzero entries with probability
/// (1 ± ε)/n.
///
/// The sample is the entry of least hash. Entries are filed by their hash's leading zeros, and the
/// deepest level in use, which holds the least hash and few others, is recovered whole. The hash
/// is O(log 1/εδ)-wise independent; the constants are set by measurement.
///
/// Space is O(log n · log 1/εδ) cells. Asking twice gives the same entry: for independent samples
/// use several samplers with different seeds.
#[derive(Clone, Debug)]
pub struct L0Sampler<H = Polynomial> {
    seed: Seed,
    independence: usize,
    rank: H,
    /// What a level starts as.
    blank: SparseRecovery,
    levels: Vec<SparseRecovery>,
}

impl L0Sampler {
    /// The sampler of the zero vector.
    ///
    /// # Errors
    /// If `epsilon` or `delta` is not between 0 and 1, or is so small that a table would be too large.
    pub fn new(seed: Seed, epsilon: f64, delta: f64) -> Result<Self, Error> {
        Self::with_family(seed, epsilon, delta)
    }
}

impl<H: HashFamily> L0Sampler<H> {
    /// Like [`new`](L0Sampler::new), with another family for the hash.
    ///
    /// # Errors
    /// As that does.
    pub fn with_family(seed: Seed, epsilon: f64, delta: f64) -> Result<Self, Error> {
        check_fraction("epsilon", epsilon)?;
        check_fraction("delta", delta)?;
        // Failures could favour some entries, so they are kept below ε as well as δ.
        let failure = epsilon.min(delta) / 4.0;
        // The deepest level holds more than s entries with probability below 2^-s.
        let capacity = (-failure.log2()).ceil() as usize;
        Ok(Self {
            seed,
            independence: capacity + 2,
            rank: H::select(seed.derive("rank"), capacity + 2),
            blank: SparseRecovery::new(seed.derive("levels"), capacity, failure)?,
            levels: Vec::new(),
        })
    }

    /// Adds `delta` to the entry at `index`.
    pub fn update(&mut self, index: u64, delta: i64) {
        let level = self.rank.hash(index).leading_zeros() as usize;
        self.deepen(level + 1);
        self.levels[level].update(index, delta);
    }

    /// A nonzero entry, with its exact value.
    pub fn sample(&self) -> Outcome<Entry> {
        let Some(deepest) = self.levels.iter().rfind(|level| !level.is_zero()) else {
            return Outcome::Empty;
        };
        let entries = deepest.recover().found().unwrap_or_default();
        Outcome::or_failed(entries.into_iter().min_by_key(|entry| self.rank.hash(entry.index)))
    }

    fn deepen(&mut self, levels: usize) {
        if self.levels.len() < levels {
            self.levels.resize(levels, self.blank.clone());
        }
    }

    fn identity(&self) -> (Seed, (usize, (usize, u32))) {
        (self.seed, (self.independence, self.blank.shape()))
    }
}

impl<H: HashFamily> Linear for L0Sampler<H> {
    type Error = Error;

    fn add_scaled(&mut self, other: &Self, factor: i64) -> Result<(), Error> {
        check_alike(self.identity(), other.identity())?;
        self.deepen(other.levels.len());
        let mut pairs = self.levels.iter_mut().zip(&other.levels);
        pairs.try_for_each(|(ours, theirs)| ours.add_scaled(theirs, factor))
    }
}

/// It keeps one hash, which tells the families apart.
impl<H: HashFamily> Stored for L0Sampler<H> {
    fn to_bytes(&self) -> Vec<u8> {
        stored::write([3, 2], self.seed, |out| {
            out.extend([self.independence as u64, self.rank.hash(1), self.levels.len() as u64]);
            [&self.blank].into_iter().chain(&self.levels).for_each(|level| level.save(out));
        })
    }

    fn from_bytes(bytes: &[u8], seed: Seed) -> Result<Self, Error> {
        let mut is_our_family = true;
        let sampler = stored::read(bytes, [3, 2], seed, |input| {
            let independence = input.within(1, 2048)? as usize;
            let rank = H::select(seed.derive("rank"), independence);
            is_our_family = input.next()? == rank.hash(1);
            let (count, mut level) =
                (input.within(0, 65)?, || SparseRecovery::load(seed.derive("levels"), input));
            let blank = level().filter(SparseRecovery::is_zero)?;
            let levels = (0..count).map(|_| level().filter(|it| it.shape() == blank.shape()));
            Some(Self { seed, independence, rank, levels: levels.collect::<Option<_>>()?, blank })
        })?;
        is_our_family.then_some(sampler).ok_or(Error::Unreadable("they are of another hash family"))
    }
}
