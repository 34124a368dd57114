//! A pass that says which of some pairs are live edges.

use std::sync::atomic::{AtomicI64, Ordering::Relaxed};

use foldhash::HashMap;
use gs_sketch::Key;

use crate::edge::Edge;
use crate::engine::run::Run;
use crate::engine::summary::{EdgeSummary, put, take};
use crate::error::Error;

/// For each of `pairs`, which are [ranks](Edge::rank), whether it is live.
pub(super) fn are_live(run: &mut Run, pairs: &[u64]) -> Result<Vec<bool>, Error> {
    let Pairs(counts) =
        run.summarise(|| Ok(Pairs(pairs.iter().map(|&pair| (pair, 0.into())).collect())))?;
    let is_live = |pair: &u64| match counts[pair].load(Relaxed) {
        count @ ..0 => Err(Error::negative_among(run.vertices(), Edge::of_rank(*pair), count)),
        count => Ok(count > 0),
    };
    pairs.iter().map(is_live).collect()
}

/// The counts of some pairs that are chosen before the pass.
struct Pairs(HashMap<u64, AtomicI64>);

impl EdgeSummary for Pairs {
    type Local = ();

    #[inline]
    fn update(&self, (): &mut (), edge: Edge, _: (Key, Key), copies: i64) {
        self.0.get(&edge.rank()).map(|count| count.fetch_add(copies, Relaxed));
    }

    fn add(&mut self, other: Self) -> Result<(), Error> {
        other.0.into_iter().for_each(|(pair, count)| {
            *self.0.entry(pair).or_default().get_mut() += count.into_inner()
        });
        Ok(())
    }

    fn save(self, out: &mut Vec<u8>) -> Result<(), Error> {
        put(&Vec::from_iter(self.0.into_iter().filter(|it| it.1.load(Relaxed) != 0)), out);
        Ok(())
    }

    fn add_saved(&mut self, input: &mut &[u8]) -> Result<(), Error> {
        self.add(Self(take::<Vec<_>>(input)?.into_iter().collect()))
    }
}
