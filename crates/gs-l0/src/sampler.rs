//! Where a sampler of your own plugs in, and the test that it must pass.

use std::ops::Range;

use gs_hash::{HashFamily, Seed};

use crate::{Entry, Error, L0Sampler, Linear, Outcome};

/// A linear summary that gives back some nonzero entry. gs-algos's `components_by_samplers` takes any.
pub trait Sampler: Linear<Error = Error> + Clone {
    /// Adds `delta` to the entry at `index`.
    fn update(&mut self, index: u64, delta: i64);

    /// A nonzero entry with its exact value, or `Empty` for the zero vector. It may fail now and then,
    /// but must not be wrong.
    fn sample(&self) -> Outcome<Entry>;
}

impl<H: HashFamily> Sampler for L0Sampler<H> {
    fn update(&mut self, index: u64, delta: i64) {
        self.update(index, delta);
    }

    fn sample(&self) -> Outcome<Entry> {
        self.sample()
    }
}

const SEEDS: u64 = 60;

/// Tests the samplers that `empty` makes of a seed, on vectors of up to 1,000 entries that are sums,
/// differences and multiples of others: that they are never wrong, answer at least half of the time, and refuse to add
/// across seeds. It does not ask that they are uniform.
///
/// ```
/// assert_eq!(gs_l0::check_sampler(|seed| gs_l0::L0Sampler::new(seed, 0.1, 0.1).unwrap()), Ok(()));
/// ```
///
/// # Errors
/// With the first test that fails.
pub fn check_sampler<S: Sampler>(empty: impl Fn(Seed) -> S) -> Result<(), String> {
    if empty(Seed::new(1)).add(&empty(Seed::new(2))).is_ok() {
        return Err("samplers of two seeds add".into());
    }
    let index = |i: u64| i << 32 | (i + 1);
    let value = |i: u64| [1, -1, 6, -1000][i as usize % 4];
    for entries in [0, 1, 2, 3, 30, 1000] {
        let mut failures = 0;
        for seed in (0..SEEDS).map(Seed::new) {
            let of = |range: Range<u64>, times: i64| {
                let mut part = empty(seed);
                range.for_each(|i| part.update(index(i), times * value(i)));
                part
            };
            // Each entry is 2 + 3 − 4 times its value, and each of 50 others 2 − 2 times.
            let mut sampler = of(0..entries + 50, 2);
            let summed = sampler
                .add(&of(0..entries, 3))
                .and_then(|()| sampler.add_scaled(&of(0..entries, 1), -4))
                .and_then(|()| sampler.subtract(&of(entries..entries + 50, 2)));
            summed.map_err(|error| format!("with one seed, {error}"))?;
            match sampler.sample() {
                Outcome::Empty if entries == 0 => {}
                Outcome::Failed if entries > 0 => failures += 1,
                Outcome::Found(it)
                    if (0..entries).any(|i| it == Entry::new(index(i), value(i))) => {}
                wrong => return Err(format!("of {entries} entries it gives {wrong:?}")),
            }
        }
        if 2 * failures > SEEDS {
            return Err(format!("of {entries} entries it fails for {failures} of {SEEDS} seeds"));
        }
    }
    Ok(())
}
