//! Passes that other processes make.

use std::any::Any;

use gs_sketch::{Reader, Request, Stream, StreamError};
use parking_lot::Mutex;

use super::summary::{EdgeSummary, put, take};
use crate::error::Error;

/// A stream whose shards are in other processes, of which no two have the same edge.
///
/// A question is a function of the summaries of its passes. So each process runs the question itself, from
/// the summaries so far, up to the first pass that has not been made, where it ends in [`Error::Paused`].
/// One that has a shard folds that first. One that has what those folded adds it up, and goes on.
///
/// It serves [`mst`](crate::mst), the matchings, the sparsifiers of several passes and counts from a
/// sample, with the same options in every process. A question with a pass that it cannot carry,
/// such as [`components`](crate::components), fails.
///
/// ```
/// use gs_algos::{Error, engine::Relay};
/// use gs_sketch::MemoryStream;
///
/// let vertices = || (0..3).map(|v| (v, v)).collect::<MemoryStream>();
/// let shards: [MemoryStream; 2] = [[(0, 1), (1, 2)].into_iter().collect(), [(0, 2)].into_iter().collect()];
/// let ask = |relay: &Relay| gs_algos::triangles(relay, Default::default(), &Default::default());
///
/// let parts = shards.map(|shard| {
///     let relay = Relay::new(vertices(), Vec::new()).with_shard(shard);
///     assert!(matches!(ask(&relay), Err(Error::Paused)));
///     relay.into_passes().remove(0)
/// });
/// let (count, _) = ask(&Relay::new(vertices(), Vec::new()).with_parts(parts.into()))?;
/// assert_eq!(count.estimate(), 1.0);
/// # Ok::<(), Error>(())
/// ```
pub struct Relay {
    pub(super) vertices: Box<dyn Stream>,
    shard: Option<Box<dyn Stream>>,
    state: Mutex<State>,
}

struct State {
    passes: Vec<Vec<u8>>,
    /// How many of them the question has taken.
    taken: usize,
    parts: Option<Vec<Vec<u8>>>,
}

impl Relay {
    /// For one run of a question, after these `passes`. The stream `vertices` names every vertex.
    pub fn new(vertices: impl Stream + 'static, passes: Vec<Vec<u8>>) -> Self {
        let state = State { passes, taken: 0, parts: None }.into();
        Self { vertices: Box::new(vertices), shard: None, state }
    }

    /// Has the next pass fold `shard`. Its summary is then the last of [the passes](Self::into_passes).
    #[must_use]
    pub fn with_shard(self, shard: impl Stream + 'static) -> Self {
        Self { shard: Some(Box::new(shard)), ..self }
    }

    /// Has the next pass be the sum of `parts`, which are the summaries of all shards.
    #[must_use]
    pub fn with_parts(mut self, parts: Vec<Vec<u8>>) -> Self {
        self.state.get_mut().parts = Some(parts);
        self
    }

    /// The summaries of the passes so far.
    pub fn into_passes(self) -> Vec<Vec<u8>> {
        self.state.into_inner().passes
    }

    /// The summary of the next pass, and its updates. `fold` makes those of a shard.
    pub(super) fn pass<S: EdgeSummary>(
        &self,
        empty: impl Fn() -> Result<S, Error>,
        fold: impl FnOnce(&dyn Stream) -> Result<(S, u64), Error>,
    ) -> Result<(S, u64), Error> {
        let State { passes, taken, parts } = &mut *self.state.lock();
        let sum = |parts: &[Vec<u8>]| {
            parts.iter().try_fold((empty()?, 0), |(mut sum, updates), part| {
                let input = &mut &part[..];
                let more: u64 = take(input)?;
                sum.add_saved(input).map(|()| (sum, updates + more))
            })
        };
        let save = |(summary, updates): (S, u64)| {
            let mut bytes = Vec::new();
            put(&updates, &mut bytes);
            summary.save(&mut bytes).map(|()| bytes)
        };
        if *taken == passes.len() {
            let Some(parts) = parts.take() else {
                match &self.shard {
                    Some(shard) => passes.push(save(fold(&**shard)?)?),
                    None => drop(save(sum(&[])?)?),
                }
                return Err(Error::Paused);
            };
            passes.push(save(sum(&parts)?)?);
        }
        // Every process must go on from the same summary, so even the one that added it up reads it back.
        *taken += 1;
        sum(&passes[*taken - 1..*taken])
    }
}

impl Stream for Relay {
    fn open(&self, _: &Request, _: usize) -> Result<Vec<Box<dyn Reader + '_>>, StreamError> {
        Err(StreamError::new(Error::NotRelayed, 0))
    }

    fn as_any(&self) -> Option<&dyn Any> {
        Some(self)
    }
}
