//! A sample from the entries in proportion to their magnitudes.

use gs_hash::{Fingerprint, Mixer, MultiplyShift, Polynomial, Seed};

use crate::error::{check_alike, check_fraction, table_size};
use crate::stored::{self, Stored, put_list};
use crate::{Entry, Error, Linear, Outcome};

/// A bucket's total, then the part of it from each set bit of a 64-bit index and a 48-bit check.
const CODE_BITS: usize = 112;
type Bucket = [i128; CODE_BITS + 1];

/// An (ε, δ) l1 sampler: it fails with probability at most δ, and otherwise returns index `i` with
/// probability (1 ± ε)·|x_i| / ‖x‖₁. Entries may have either sign.
///
/// Each entry is divided by its own exponential variable, after which the largest is entry `i`
/// with exactly the wanted probability. That entry stands out of a count sketch, whose buckets
/// spell out the index of whatever dominates them. The constants are set by measurement.
///
/// Space is O(1/ε · log 1/εδ) buckets of 1.8 kB.
///
/// ```
/// use gs_l0::{L1Sampler, Seed};
///
/// let mut sampler = L1Sampler::new(Seed::new(1), 0.1, 0.01)?;
/// sampler.update(3, 1);
/// sampler.update(8, -1_000_000);
/// assert_eq!(sampler.sample().found().map(|entry| entry.index()), Some(8));
/// # Ok::<(), gs_l0::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct L1Sampler {
    seed: Seed,
    exponentials: Polynomial,
    mixer: Mixer,
    check: Fingerprint,
    rows: Vec<MultiplyShift>,
    width: u32,
    buckets: Vec<Bucket>,
}

impl L1Sampler {
    /// The sampler of the zero vector.
    ///
    /// # Errors
    /// If `epsilon` or `delta` is not between 0 and 1, or the table would be too large.
    pub fn new(seed: Seed, epsilon: f64, delta: f64) -> Result<Self, Error> {
        check_fraction("epsilon", epsilon)?;
        check_fraction("delta", delta)?;
        let bits = (-epsilon.min(delta).log2()).ceil() as usize;
        let width = table_size(8.0 / epsilon + 4.0 * bits as f64)?;
        table_size(Self::rows_for(bits) as f64 * f64::from(width))?;
        Ok(Self::of_shape(seed, bits, width))
    }

    fn rows_for(bits: usize) -> usize {
        (bits / 2 + 2) | 1
    }

    /// It fails with probability about 2^−`bits`.
    fn of_shape(seed: Seed, bits: usize, width: u32) -> Self {
        let (rows, row_seed) = (Self::rows_for(bits), seed.derive("rows"));
        Self {
            seed,
            exponentials: Polynomial::new(seed.derive("exponentials"), bits + 4),
            mixer: Mixer::new(seed.derive("mixer")),
            check: Fingerprint::new(seed.derive("check")),
            rows: (0..rows).map(|row| MultiplyShift::new(row_seed.nth(row as u64))).collect(),
            width,
            buckets: vec![[0; CODE_BITS + 1]; rows * width as usize],
        }
    }

    /// Adds `delta` to the entry at `index`.
    pub fn update(&mut self, index: u64, delta: i64) {
        let mixed = self.mixer.mix(index);
        let (code, scaled) = (self.code(mixed), self.scale(index) * i128::from(delta));
        for row in 0..self.rows.len() {
            let (at, sign) = self.place(row, mixed);
            let mut bits = code << 1 | 1;
            while bits != 0 {
                let counter = &mut self.buckets[at][bits.trailing_zeros() as usize];
                *counter = counter.wrapping_add(sign * scaled);
                bits &= bits - 1;
            }
        }
    }

    /// A nonzero entry. Its value is an estimate, most often within a factor of 1 ± ε.
    pub fn sample(&self) -> Outcome<Entry> {
        if self.buckets.as_flattened().iter().all(|&counter| counter == 0) {
            return Outcome::Empty;
        }
        let candidates = self.buckets.iter().filter_map(|bucket| self.spelled_by(bucket));
        let largest = candidates
            .map(|mixed| (mixed, self.estimate(mixed)))
            .max_by_key(|(_, scaled)| scaled.unsigned_abs());
        Outcome::or_failed(largest.and_then(|(mixed, scaled)| {
            let index = self.mixer.unmix(mixed);
            let value = (scaled as f64 / self.scale(index) as f64).round() as i64;
            (value != 0).then_some(Entry { index, value })
        }))
    }

    /// One over an exponential variable, in fixed point so that updates cancel exactly.
    fn scale(&self, index: u64) -> i128 {
        let uniform = ((self.exponentials.hash(index) >> 17) as f64 + 0.5) / (1u64 << 47) as f64;
        (16_384.0 / exponential(uniform)) as i128
    }

    fn code(&self, mixed: u64) -> u128 {
        u128::from(self.check.hash(mixed) >> (128 - CODE_BITS)) << 64 | u128::from(mixed)
    }

    fn place(&self, row: usize, mixed: u64) -> (usize, i128) {
        let hash = &self.rows[row];
        let at = row * self.width as usize + hash.bucket(mixed, self.width) as usize;
        (at, if hash.hash(mixed) & 1 == 0 { 1 } else { -1 })
    }

    /// The mixed index that dominates `bucket`, if one does.
    fn spelled_by(&self, bucket: &Bucket) -> Option<u64> {
        let set = |part: i128| part.unsigned_abs() > bucket[0].wrapping_sub(part).unsigned_abs();
        let code =
            bucket[1..].iter().rev().fold(0, |code, &part| code << 1 | u128::from(set(part)));
        (self.code(code as u64) == code).then_some(code as u64)
    }

    /// The median over the rows of what they say the scaled entry is.
    fn estimate(&self, mixed: u64) -> i128 {
        let places = (0..self.rows.len()).map(|row| self.place(row, mixed));
        let mut votes: Vec<i128> =
            places.map(|(at, sign)| self.buckets[at][0].wrapping_mul(sign)).collect();
        votes.sort_unstable();
        votes[votes.len() / 2]
    }

    fn identity(&self) -> (Seed, (usize, u32)) {
        (self.seed, (self.exponentials.independence(), self.width))
    }
}

/// `-ln(1 - uniform)` from the four basic operations alone. The system's logarithm differs between
/// platforms in the last bit, and then a delete made on one would not cancel an insert on another.
fn exponential(uniform: f64) -> f64 {
    let (mut rest, mut doublings) = (1.0 - uniform, 0.0);
    while rest < 0.5 {
        (rest, doublings) = (rest * 2.0, doublings + 1.0);
    }
    // -ln(rest) is 2 atanh(z), and z is at most a third.
    let z = (1.0 - rest) / (1.0 + rest);
    let series = (0..8).rev().fold(0.0, |sum, term| sum * z * z + 1.0 / f64::from(2 * term + 1));
    doublings * std::f64::consts::LN_2 + 2.0 * z * series
}

impl Linear for L1Sampler {
    type Error = Error;

    fn add_scaled(&mut self, other: &Self, factor: i64) -> Result<(), Error> {
        check_alike(self.identity(), other.identity())?;
        for (ours, theirs) in
            self.buckets.as_flattened_mut().iter_mut().zip(other.buckets.as_flattened())
        {
            *ours = ours.wrapping_add(theirs.wrapping_mul(factor.into()));
        }
        Ok(())
    }
}

impl Stored for L1Sampler {
    fn to_bytes(&self) -> Vec<u8> {
        stored::write([4, 0], self.seed, |out| {
            out.extend([self.exponentials.independence() as u64 - 4, self.width.into()]);
            let counters = self.buckets.as_flattened().iter();
            put_list(out, counters.flat_map(|&counter| [counter as u64, (counter >> 64) as u64]));
        })
    }

    fn from_bytes(bytes: &[u8], seed: Seed) -> Result<Self, Error> {
        stored::read(bytes, [4, 0], seed, |input| {
            let (bits, width) = (input.within(1, 2048)? as usize, input.within(1, u32::MAX)?);
            let expected =
                Self::rows_for(bits) as u64 * u64::from(width) * 2 * (CODE_BITS as u64 + 1);
            let words = input.list().filter(|words| words.len() as u64 == expected)?;
            let mut sampler = Self::of_shape(seed, bits, width);
            for (counter, &[low, high]) in
                sampler.buckets.as_flattened_mut().iter_mut().zip(words.as_chunks().0)
            {
                *counter = i128::from(high) << 64 | i128::from(low);
            }
            Some(sampler)
        })
    }
}
