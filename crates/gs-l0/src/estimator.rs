//! How many entries are nonzero.

use gs_hash::{Fingerprint, Mixer, Seed};

use crate::error::{check_alike, check_fraction, table_size};
use crate::stored::{self, Stored, put_list};
use crate::{Error, Linear, Outcome, SparseRecovery};

/// A sample is counted when it fills at most this share of the buckets.
const FULLEST: f64 = 0.75;

/// A count, and an interval that holds the truth with probability at least 1 − δ.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Estimate {
    pub(crate) value: f64,
    pub(crate) epsilon: f64,
}

impl Estimate {
    /// The best guess.
    pub fn value(&self) -> f64 {
        self.value
    }

    /// The lower bound.
    pub fn low(&self) -> f64 {
        self.value / (1.0 + self.epsilon)
    }

    /// The upper bound.
    pub fn high(&self) -> f64 {
        self.value / (1.0 - self.epsilon)
    }
}

/// Counts the nonzero entries to within 1 ± ε, with probability at least 1 − δ.
///
/// Entries are sampled at rates 1, 1/2, 1/4, … into buckets that tell zero from nonzero. The
/// densest sample that leaves enough buckets empty is counted from how many it leaves. The bound
/// treats the hash as random. Up to ln(2/δ)/ε entries are counted exactly.
///
/// Space is about 6 ln(2/δ)/ε² words for each doubling of the number of indices ever updated.
///
/// ```
/// use gs_l0::{L0Estimator, Seed};
///
/// let mut estimator = L0Estimator::new(Seed::new(1), 0.05, 0.01)?;
/// (0..90_000).for_each(|index| estimator.update(index, 7));
/// (0..40_000).for_each(|index| estimator.update(index, -7));
/// let count = estimator.estimate().found().unwrap();
/// assert!(count.low() <= 50_000.0 && 50_000.0 <= count.high());
/// # Ok::<(), gs_l0::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct L0Estimator {
    seed: Seed,
    epsilon: f64,
    mixer: Mixer,
    spread: Fingerprint,
    fingerprint: Fingerprint,
    /// Counts a few entries exactly: among so few, one shared bucket would be an error above ε.
    few: SparseRecovery,
    width: u32,
    /// Level by level; level j holds the entries whose mixed index has j leading zeros.
    buckets: Vec<u64>,
}

impl L0Estimator {
    /// The estimator of the zero vector.
    ///
    /// # Errors
    /// If `epsilon` or `delta` is not between 0 and 1, or the table would be too large.
    pub fn new(seed: Seed, epsilon: f64, delta: f64) -> Result<Self, Error> {
        check_fraction("epsilon", epsilon)?;
        check_fraction("delta", delta)?;
        // The relative variance is at most 2.1 / width.
        let confidence = (2.0 / delta).ln();
        let width = table_size(6.0 * confidence / (epsilon * epsilon))?;
        let few =
            SparseRecovery::new(seed.derive("few"), (confidence / epsilon) as usize, delta / 2.0)?;
        Ok(Self::around(seed, epsilon, few, width))
    }

    fn around(seed: Seed, epsilon: f64, few: SparseRecovery, width: u32) -> Self {
        Self {
            seed,
            epsilon,
            mixer: Mixer::new(seed.derive("level")),
            spread: Fingerprint::new(seed.derive("bucket")),
            fingerprint: Fingerprint::new(seed.derive("fingerprint")),
            few,
            width,
            buckets: Vec::new(),
        }
    }

    /// Adds `delta` to the entry at `index`.
    pub fn update(&mut self, index: u64, delta: i64) {
        self.few.update(index, delta);
        let mixed = self.mixer.mix(index);
        let (level, width) = (mixed.leading_zeros() as usize, self.width as usize);
        self.grow((level + 1) * width);
        let bucket = ((self.spread.hash(mixed) >> 32) * u64::from(self.width)) >> 32;
        let term = (self.fingerprint.hash(mixed).swap_bytes() | 1).wrapping_mul(delta as u64);
        let sum = &mut self.buckets[level * width + bucket as usize];
        *sum = sum.wrapping_add(term);
    }

    /// The number of nonzero entries.
    pub fn estimate(&self) -> Outcome<Estimate> {
        match self.few.recover() {
            Outcome::Empty => return Outcome::Empty,
            Outcome::Found(all) => {
                return Outcome::Found(Estimate { value: all.len() as f64, epsilon: 0.0 });
            }
            Outcome::Failed => {}
        }
        let width = f64::from(self.width);
        let mut used = vec![false; self.width as usize];
        let mut best = None;
        for (level, sums) in self.buckets.chunks_exact(self.width as usize).enumerate().rev() {
            used.iter_mut().zip(sums).for_each(|(used, &sum)| *used |= sum != 0);
            let share = used.iter().filter(|&&used| used).count() as f64 / width;
            if share > FULLEST {
                break;
            }
            let value = (-share).ln_1p() / (-1.0 / width).ln_1p() * (level as f64).exp2();
            best = Some(Estimate { value, epsilon: self.epsilon });
        }
        Outcome::or_failed(best)
    }

    fn grow(&mut self, buckets: usize) {
        if self.buckets.len() < buckets {
            self.buckets.resize(buckets, 0);
        }
    }
}

impl Linear for L0Estimator {
    type Error = Error;

    fn add_scaled(&mut self, other: &Self, factor: i64) -> Result<(), Error> {
        check_alike((self.seed, self.width), (other.seed, other.width))?;
        self.few.add_scaled(&other.few, factor)?;
        self.grow(other.buckets.len());
        for (ours, theirs) in self.buckets.iter_mut().zip(&other.buckets) {
            *ours = ours.wrapping_add(theirs.wrapping_mul(factor as u64));
        }
        Ok(())
    }
}

impl Stored for L0Estimator {
    fn to_bytes(&self) -> Vec<u8> {
        stored::write([5, 2], self.seed, |out| {
            out.extend([self.epsilon.to_bits(), self.width.into()]);
            self.few.save(out);
            put_list(out, self.buckets.iter().copied());
        })
    }

    fn from_bytes(bytes: &[u8], seed: Seed) -> Result<Self, Error> {
        stored::read(bytes, [5, 2], seed, |input| {
            let (epsilon, width) = (input.fraction()?, input.within(1, u32::MAX)?);
            let few = SparseRecovery::load(seed.derive("few"), input)?;
            let buckets = input.list().filter(|all| all.len().is_multiple_of(width as usize))?;
            Some(Self { buckets, ..Self::around(seed, epsilon, few, width) })
        })
    }
}
