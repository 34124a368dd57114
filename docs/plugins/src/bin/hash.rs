//! A new hash family, under gs-l0's sampler.

use gs_hash::{HashFamily, Mixer, Seed, check_family};
use gs_l0::{L0Sampler, check_sampler};

/// Simple tabulation of a mixed key: a random word for each value of each hexadecimal digit.
#[derive(Clone, Debug)]
struct Tabulation(Mixer, Vec<u64>);

impl HashFamily for Tabulation {
    fn select(seed: Seed, _independence: usize) -> Self {
        Self(Mixer::new(seed.derive("mixer")), seed.stream().take(16 * 16).collect())
    }

    fn hash(&self, key: u64) -> u64 {
        let key = self.0.mix(key);
        (0..16)
            .fold(0, |hash, digit| hash ^ self.1[16 * digit + (key >> (4 * digit) & 15) as usize])
    }
}

fn main() -> Result<(), String> {
    check_family::<Tabulation>()?;
    check_sampler(|seed| L0Sampler::<Tabulation>::with_family(seed, 0.1, 0.1).expect("fractions"))
}
