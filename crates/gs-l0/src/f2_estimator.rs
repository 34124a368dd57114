//! The second frequency moment.

use gs_hash::{Polynomial, Seed};

use crate::error::{check_alike, check_fraction, table_size};
use crate::stored::{self, Stored, put_list};
use crate::{Error, Estimate, Linear, Outcome};

/// Down to this δ, one wide row is smaller than the median of several.
const ONE_ROW: f64 = 0.01;
/// The chance that one of several rows misses.
const MISS: f64 = 0.125;

/// The sum of the squares of the entries, to within 1 ± ε with probability at least 1 − δ.
///
/// Each entry is added to one counter of a row with a four-wise independent sign (Alon, Matias and
/// Szegedy, in the form of Thorup and Zhang). The squares of w counters add up to F2 on average,
/// with a variance of at most 2 F2²/w.
///
/// Space is 2/(δε²) words, or for a δ below 0.01 about 39 ln(1/δ)/ε². Entries must stay below 2^63 in sum.
///
/// ```
/// use gs_l0::{F2Estimator, Seed};
///
/// let mut estimator = F2Estimator::new(Seed::new(1), 0.05, 0.01)?;
/// (0..90_000).for_each(|index| estimator.update(index, 3));
/// (0..40_000).for_each(|index| estimator.update(index, -3));
/// let squares = estimator.estimate().found().unwrap();
/// assert!(squares.low() <= 450_000.0 && 450_000.0 <= squares.high());
/// # Ok::<(), gs_l0::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct F2Estimator {
    seed: Seed,
    epsilon: f64,
    hashes: Vec<Polynomial>,
    width: u32,
    /// Row by row.
    counters: Vec<i64>,
}

impl F2Estimator {
    /// The estimator of the zero vector.
    ///
    /// # Errors
    /// If `epsilon` or `delta` is not between 0 and 1, or the table would be too large.
    pub fn new(seed: Seed, epsilon: f64, delta: f64) -> Result<Self, Error> {
        check_fraction("epsilon", epsilon)?;
        check_fraction("delta", delta)?;
        // Half of r rows miss with probability at most (4p(1 − p))^(r/2).
        let several = (2.0 * delta.ln() / (4.0 * MISS * (1.0 - MISS)).ln()).ceil() as u64 | 1;
        let (rows, miss) = if delta >= ONE_ROW { (1, delta) } else { (several, MISS) };
        let width = table_size(2.0 / (miss * epsilon * epsilon))?;
        let counters = vec![0; table_size(rows as f64 * f64::from(width))? as usize];
        Ok(Self::around(seed, epsilon, width, counters))
    }

    fn around(seed: Seed, epsilon: f64, width: u32, counters: Vec<i64>) -> Self {
        let rows = 0..counters.len() as u64 / u64::from(width);
        let hashes = rows.map(|row| Polynomial::new(seed.nth(row), 4)).collect();
        Self { seed, epsilon, hashes, width, counters }
    }

    /// Adds `delta` to the entry at `index`.
    #[inline]
    pub fn update(&mut self, index: u64, delta: i64) {
        for (hash, row) in
            self.hashes.iter().zip(self.counters.chunks_exact_mut(self.width as usize))
        {
            let hash = hash.hash(index);
            let counter = &mut row[(((hash >> 32) * u64::from(self.width)) >> 32) as usize];
            *counter = counter.wrapping_add(delta.wrapping_mul(1 - 2 * (hash & 1) as i64));
        }
    }

    /// The sum of the squares. It never fails.
    pub fn estimate(&self) -> Outcome<Estimate> {
        let squares = |row: &[i64]| row.iter().map(|&sum| (sum as f64).powi(2)).sum();
        let mut sums: Vec<f64> =
            self.counters.chunks_exact(self.width as usize).map(squares).collect();
        sums.sort_by(f64::total_cmp);
        match sums[sums.len() / 2] {
            0.0 => Outcome::Empty,
            value => Outcome::Found(Estimate { value, epsilon: self.epsilon }),
        }
    }
}

impl Linear for F2Estimator {
    type Error = Error;

    fn add_scaled(&mut self, other: &Self, factor: i64) -> Result<(), Error> {
        let shape = |it: &Self| (it.seed, (it.width, it.hashes.len()));
        check_alike(shape(self), shape(other))?;
        for (ours, theirs) in self.counters.iter_mut().zip(&other.counters) {
            *ours = ours.wrapping_add(theirs.wrapping_mul(factor));
        }
        Ok(())
    }
}

impl Stored for F2Estimator {
    fn to_bytes(&self) -> Vec<u8> {
        stored::write([6, 0], self.seed, |out| {
            out.extend([self.epsilon.to_bits(), self.width.into()]);
            put_list(out, self.counters.iter().map(|&counter| counter as u64));
        })
    }

    fn from_bytes(bytes: &[u8], seed: Seed) -> Result<Self, Error> {
        stored::read(bytes, [6, 0], seed, |input| {
            let (epsilon, width) = (input.fraction()?, input.within(1, u32::MAX)?);
            let are_rows =
                |all: &Vec<u64>| !all.is_empty() && all.len().is_multiple_of(width as usize);
            let counters = input.list().filter(are_rows)?.into_iter().map(|word| word as i64);
            Some(Self::around(seed, epsilon, width, counters.collect()))
        })
    }
}
