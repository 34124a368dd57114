//! A new sampler, under gs-algos's components: the textbook one, with a single cell for each rate.

use gs_hash::Mixer;
use gs_l0::{Entry, Error, Linear, OneSparse, Outcome, Sampler, Seed, check_sampler};
use gs_sketch::MemoryStream;

#[derive(Clone)]
struct Textbook(Mixer, Vec<OneSparse>);

fn empty(seed: Seed) -> Textbook {
    Textbook(Mixer::new(seed.derive("levels")), vec![OneSparse::new(seed); 24])
}

impl Linear for Textbook {
    type Error = Error;

    fn add_scaled(&mut self, other: &Self, factor: i64) -> Result<(), Error> {
        let mut pairs = self.1.iter_mut().zip(&other.1);
        pairs.try_for_each(|(ours, theirs)| ours.add_scaled(theirs, factor))
    }
}

impl Sampler for Textbook {
    fn update(&mut self, index: u64, delta: i64) {
        self.1[self.0.mix(index).leading_zeros().min(23) as usize].update(index, delta);
    }

    fn sample(&self) -> Outcome<Entry> {
        let outcomes = || self.1.iter().map(OneSparse::recover);
        let found = outcomes().find(|it| matches!(it, Outcome::Found(_)));
        found.or(outcomes().find(|it| *it == Outcome::Failed)).unwrap_or(Outcome::Empty)
    }
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    check_sampler(empty)?;
    let mut ring: MemoryStream = (0..100).map(|v| (v, (v + 1) % 100)).collect();
    ring.delete(0, 1).delete(50, 51);
    let (found, _) = gs_algos::components_by_samplers(&ring, empty, &Default::default())?;
    assert_eq!((found.components(), found.largest()), (2, 50));
    Ok(())
}
