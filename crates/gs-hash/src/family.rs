//! Where a hash family of your own plugs in, and the test that it must pass.

use std::fmt::Debug;

use crate::{Polynomial, Seed};

/// A family of functions on words, of which a seed selects one. gs-l0's `L0Sampler` takes any.
pub trait HashFamily: Clone + Debug {
    /// The member that `seed` selects, under which any `independence` keys hash as if at random.
    fn select(seed: Seed, independence: usize) -> Self;

    /// The hash of `key`. It must be the same on every platform.
    fn hash(&self, key: u64) -> u64;
}

impl HashFamily for Polynomial {
    fn select(seed: Seed, independence: usize) -> Self {
        Self::new(seed, independence)
    }

    #[inline]
    fn hash(&self, key: u64) -> u64 {
        self.hash(key)
    }
}

/// The i-th of some keys.
type Keys = fn(u64) -> u64;

const KEYS: [(&str, Keys); 4] = [
    ("consecutive keys", |i| i),
    ("keys in the top bits", |i| i << 48),
    ("the edges of a path", |i| i << 32 | (i + 1)),
    ("the edges of a biclique", |i| (i >> 8) << 32 | (i & 255)),
];

/// Tests a family on the kinds of key that graphs produce: that a member is fixed by its seed and spreads
/// them evenly, and that four of them are independent over the seeds. It is seeded, and proves nothing.
///
/// ```
/// assert_eq!(gs_hash::check_family::<gs_hash::Polynomial>(), Ok(()));
/// ```
///
/// # Errors
/// With the first test that fails.
pub fn check_family<H: HashFamily>() -> Result<(), String> {
    let member = |seed: u64| H::select(Seed::new(seed), 4);
    for (name, key) in KEYS {
        let (one, twin) = (member(1), member(1));
        if (0..100).any(|i| one.hash(key(i)) != twin.hash(key(i))) {
            return Err("one seed selects two functions".into());
        }
        for shift in [0, 28, 56] {
            if !is_even((0..1 << 16).map(|i| (one.hash(key(i)) >> shift) as u8)) {
                return Err(format!("{name} are uneven in the bits from {shift}"));
            }
            let joint = |function: H| {
                (0..4).fold(0, |all, i| all << 2 | (function.hash(key(i)) >> (shift + 6)) as u8 & 3)
            };
            if !is_even((0..1 << 14).map(member).map(joint)) {
                return Err(format!(
                    "four of {name} depend on each other in the bits from {shift}"
                ));
            }
        }
    }
    Ok(())
}

/// Whether the chi-squared statistic is within six standard deviations of its mean.
fn is_even(bytes: impl Iterator<Item = u8>) -> bool {
    let mut counts = [0.0; 256];
    bytes.for_each(|byte| counts[usize::from(byte)] += 1.0);
    let expected = counts.iter().sum::<f64>() / 256.0;
    let chi: f64 = counts.iter().map(|count| (count - expected).powi(2) / expected).sum();
    (chi - 255.0).abs() < 6.0 * 510f64.sqrt()
}

#[test]
fn a_family_that_is_only_pairwise_independent_fails() {
    #[derive(Clone, Debug)]
    struct Line(Polynomial);

    impl HashFamily for Line {
        fn select(seed: Seed, _: usize) -> Self {
            Self(Polynomial::new(seed, 2))
        }

        fn hash(&self, key: u64) -> u64 {
            self.0.hash(key)
        }
    }

    assert!(check_family::<Line>().is_err());
}
