//! Figure 1 to the letter, with any l0 sampler: the plain twin of `boruvka.rs`.

use std::collections::BTreeMap;

use gs_l0::{Outcome, Sampler, Seed};
use gs_sketch::Stream;

use super::forest::Forest;
use crate::edge::Edge;
use crate::engine::report::Report;
use crate::engine::run::Run;
use crate::engine::summary::Tally;
use crate::error::Error;
use crate::options::Options;
use crate::solvers::growing::Growing;

/// For each round, a sampler of each vertex's signed incidence vector.
#[derive(Clone)]
struct Rounds<S>(Vec<Vec<S>>);

impl<S: Sampler + Send + Sync> Tally for Rounds<S> {
    fn update(&mut self, edge: Edge, copies: i64) {
        for round in &mut self.0 {
            round[edge.u as usize].update(edge.rank(), copies);
            round[edge.v as usize].update(edge.rank(), -copies);
        }
    }

    fn add(&mut self, other: Self) {
        for (ours, theirs) in self.0.iter_mut().flatten().zip(other.0.iter().flatten()) {
            ours.add(theirs).expect("clones of one sampler add");
        }
    }
}

/// Like [`components`](crate::components), by the samplers that `empty` makes of a seed. It is for
/// trying out a sampler, and is far slower.
///
/// - **Passes:** two, of which the first numbers the vertices.
/// - **Space:** 2 log n + 6 samplers for each vertex and thread.
/// - **Source:** Figure 1 of the paper.
///
/// ```
/// let stream: gs_sketch::MemoryStream = [("a", "b"), ("b", "c"), ("x", "y")].into_iter().collect();
/// let empty = |seed| gs_l0::L0Sampler::new(seed, 0.5, 0.1).unwrap();
/// assert_eq!(gs_algos::components_by_samplers(&stream, empty, &Default::default())?.0.components(), 2);
/// # Ok::<(), gs_algos::Error>(())
/// ```
///
/// # Errors
/// As [`components`](crate::components) does, and as the samplers do.
pub fn components_by_samplers<S: Sampler + Send + Sync>(
    stream: &dyn Stream,
    empty: impl Fn(Seed) -> S,
    options: &Options,
) -> Result<(Forest, Report), Error> {
    Run::answer(stream, &options.with_weights(false), |run| {
        run.first_pass()?;
        let (n, seed) = (run.vertices().numbered(), run.options.config.seed().derive("samplers"));
        let rounds =
            (0..2 * n.max(1).ilog2() + 6).map(|round| vec![empty(seed.nth(round.into())); n]);
        let (Rounds(rounds), mut forest) = (run.fold(Rounds(rounds.collect()))?, Growing::new(n));
        run.saw_sketched();
        for round in rounds {
            let supernodes: Vec<_> = (0..n as u32).map(|vertex| forest.find(vertex)).collect();
            let mut sums = BTreeMap::<u32, S>::new();
            for (sampler, &supernode) in round.into_iter().zip(&supernodes) {
                match sums.get_mut(&supernode) {
                    Some(sum) => sum.add(&sampler).map_err(gs_sketch::Error::from)?,
                    None => _ = sums.insert(supernode, sampler),
                }
            }
            let mut is_finished = true;
            for (supernode, outcome) in sums.iter().map(|(&it, sum)| (it, sum.sample())) {
                is_finished &= outcome == Outcome::Empty;
                let Some(entry) = outcome.found() else { continue };
                let edge = Edge::of_rank(entry.index());
                let count = match [edge.u, edge.v]
                    .map(|end| Some(*supernodes.get(end as usize)? == supernode))
                {
                    [Some(true), Some(false)] => entry.value(),
                    [Some(false), Some(true)] => -entry.value(),
                    _ => continue,
                };
                if count < 0 {
                    return Err(Error::negative_among(run.vertices(), edge, count));
                }
                forest.join(edge.u, edge.v);
            }
            if is_finished {
                return Ok(Forest::of_grown(run.vertices().clone(), forest));
            }
        }
        Err(Error::Stalled)
    })
}
