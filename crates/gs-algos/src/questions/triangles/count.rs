//! A count of cliques, and how one in a sample of the edges is scaled up.

use crate::engine::exact::threads_for;
use crate::engine::run::Run;
use crate::engine::sample::Sample;
use crate::solvers::cliques::{self, Counts};

/// The normal quantile of a 95% interval.
const Z: f64 = 1.96;

/// A count, with a 95% interval.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Count {
    pub(super) estimate: f64,
    pub(super) interval: (f64, f64),
    pub(super) is_exact: bool,
    pub(super) transitivity: f64,
}

impl Count {
    /// `seen` things were each seen with probability `chance`; `excess` is the variance that their
    /// dependence adds.
    pub(super) fn scaled(seen: f64, chance: f64, excess: f64, transitivity: f64) -> Self {
        let estimate = seen / chance;
        Self {
            estimate: estimate.round(),
            interval: Self::bounds(
                estimate,
                1.0 / chance - 1.0 + if seen > 0.0 { excess / estimate } else { 0.0 },
            ),
            is_exact: chance == 1.0,
            transitivity: if transitivity > 0.0 { transitivity.min(1.0) } else { 0.0 },
        }
    }

    /// The counts from which `estimate` is Z deviations away, if the variance is `dispersion` times
    /// the count. They stay sensible when few or none were seen.
    fn bounds(estimate: f64, dispersion: f64) -> (f64, f64) {
        let spread = Z * Z * dispersion;
        let (middle, half) = (estimate + spread / 2.0, (spread * (estimate + spread / 4.0)).sqrt());
        ((middle - half).max(0.0).floor(), (middle + half).ceil())
    }

    /// The count, or an estimate of it.
    pub fn estimate(&self) -> f64 {
        self.estimate
    }

    /// Bounds that hold the count for about 95% of seeds. They are the count if that is exact.
    /// The variance is estimated from the sample, so 4-cliques that mostly share one edge can escape.
    pub fn interval(&self) -> (f64, f64) {
        self.interval
    }

    /// Whether the graph fitted the sample, so that the count is exact.
    pub fn is_exact(&self) -> bool {
        self.is_exact
    }

    /// The share of the paths of two edges that a third closes; 0 if there are none.
    pub fn transitivity(&self) -> f64 {
        self.transitivity
    }
}

/// The cliques of this `size`, scaled up from `sample`; and the sample's own, for each vertex too if `by_vertex`.
pub(super) fn in_sample(
    run: &Run,
    sample: &Sample,
    size: usize,
    by_vertex: bool,
) -> (Count, Counts) {
    let (n, p, edges) =
        (run.vertices().numbered(), sample.thinning, (size * (size - 1) / 2) as i32);
    let threads = threads_for(sample.edges.len() / 8, run.options.threads);
    let counts = cliques::count(n, &sample.edges, size, by_vertex || !sample.is_complete, threads);
    // Two cliques with an edge in common are seen together more often than by chance.
    let excess = counts.overlaps * (1.0 - p) / p.powi(2 * edges);
    let transitivity = 3.0 * counts.triangles as f64 / p / counts.wedges as f64;
    let mut count = Count::scaled(counts.cliques as f64, p.powi(edges), excess, transitivity);
    if !sample.is_complete && size == 3 {
        // The sample cannot show the variance from an edge that it missed. One between two hubs
        // takes a triangle with it for each neighbour that they share.
        let shared = f64::from(cliques::most_common_neighbours(n, &sample.edges)) / (p * p);
        count.interval.1 =
            count.interval.1.max(Count::bounds(count.estimate, shared * (1.0 - p) / p).1);
    }
    (count, counts)
}
