//! Solve a sample, keep its dual, sample what the duals leave uncovered, and repeat.
//!
//! An edge's rate depends only on the edge and on the duals of earlier passes. It is the same for
//! an insert and its delete, so each pass is a linear sketch of the live graph, and the analysis
//! for a fixed graph applies unchanged.

use super::bounds::{Bounds, Deficits};
use super::scale::Scale;
use crate::edge::{Edge, total_weight};
use crate::engine::run::Run;
use crate::engine::sample::Sample;
use crate::engine::summary::Sum;
use crate::error::Error;
use crate::solvers::matching::Dual;

/// Earlier samples are kept while all have at most this many times the edges of one.
const KEPT_SAMPLES: usize = 3;
/// After this many rounds without a proof the sample is too small for ε, and is doubled.
const PATIENCE: usize = 24;

#[derive(Default, serde::Serialize, serde::Deserialize)]
struct Sums {
    deficits: Deficits,
    /// Net copies of the edges that the latest dual leaves uncovered. It only steers the next rates.
    uncovered: i64,
}

impl Sum for Sums {
    fn add(&mut self, other: Self) {
        self.deficits.add(other.deficits);
        self.uncovered += other.uncovered;
    }
}

/// A matching, and a bound on the best, from a first `sample`.
pub(super) fn improve(
    run: &mut Run,
    mut sample: Sample,
    epsilon: f64,
    max_passes: u32,
) -> Result<(Vec<Edge>, f64), Error> {
    let (n, scale, seed) = (run.vertices().numbered(), Scale::new(run), run.options.config.seed());
    let (mut kept, mut best, mut duals) = (Vec::new(), Vec::new(), Vec::<Dual>::new());
    let mut bound = scale.weight((n / 2) as f64 * scale.largest());
    // Estimates of the importance of all edges together, and of the edges that a dual leaves.
    let (edges, mut importance) = (sample.chosen(), sample.chosen());
    let mut uncovered = edges.min(n as f64 / sample.thinning);
    loop {
        let is_proven = |best: &[Edge], bound: f64| total_weight(best) >= (1.0 - epsilon) * bound;
        if !is_proven(&best, bound) {
            keep(
                &mut kept,
                &sample.edges,
                &best,
                duals.last().map(|dual| (dual, scale)),
                KEPT_SAMPLES.saturating_mul(run.size),
            );
            let solution = scale.solve(n, &kept);
            best = solution.matched.iter().map(|&at| kept[at]).collect();
            if duals.len() == PATIENCE {
                (run.size, importance) = (run.size.saturating_mul(2), edges);
                duals.clear();
            }
            duals.push(solution.dual);
        }
        if is_proven(&best, bound) || run.passes() >= max_passes {
            return Ok((best, bound));
        }

        // Each miss multiplies an edge's importance by about S/n, which at most doubles the total.
        // Half of the sample goes by importance, and half to what the latest dual leaves.
        let (half, growth) = (run.size as f64 / 2.0, (run.size as f64 / n as f64).max(2.0));
        let (per_importance, per_uncovered) =
            (half / (2.0 * importance), half / uncovered.max(1.0));
        let bounds = Bounds::new(&duals, scale, n, epsilon, seed);
        let rate = |sums: &mut Sums, edge: Edge, delta: i64| {
            if edge.weight <= 0.0 {
                return (0.0, 0.0);
            }
            let coverage = bounds.count(&mut sums.deficits, edge, delta);
            sums.uncovered += delta * i64::from(coverage.latest_misses);
            let importance = if coverage.misses == 0 { 1.0 } else { growth.powi(coverage.misses) };
            (
                (per_importance * importance).max(if coverage.latest_misses {
                    per_uncovered
                } else {
                    0.0
                }),
                importance,
            )
        };
        let sums;
        (sample, sums) = run.draw(|sums, edge, delta| rate(sums, edge, delta).0)?;
        bound = bound.min(bounds.least(&sums.deficits));

        let seen = sample.edges.iter().map(|&edge| rate(&mut Sums::default(), edge, 0));
        importance = seen
            .map(|(rate, importance)| importance / rate.min(1.0) / sample.thinning)
            .sum::<f64>()
            .max(edges);
        uncovered = (sums.uncovered as f64).min(edges);
    }
}

/// Adds `sampled` to `kept`. If that is over `limit`, the earlier edges go that `dual` covers with
/// the most to spare, but never those of `best`.
fn keep(
    kept: &mut Vec<Edge>,
    sampled: &[Edge],
    best: &[Edge],
    dual: Option<(&Dual, Scale)>,
    limit: usize,
) {
    if let Some((dual, scale)) = dual.filter(|_| kept.len() + sampled.len() > limit) {
        // Among equals the choice must not follow the ends, or the same vertices would always lose.
        let scatter = |edge: &Edge| {
            (edge.u ^ edge.v.rotate_left(16) ^ dual.objective() as u32).wrapping_mul(0x9e37_79b1)
        };
        kept.sort_by_cached_key(|edge| {
            (dual.cover(edge.u, edge.v) - 2 * scale.integer(edge.weight), scatter(edge))
        });
        kept.truncate(limit.saturating_sub(sampled.len()));
        kept.extend(best);
    }
    kept.extend(sampled.iter().filter(|edge| edge.weight > 0.0));
    Edge::sort_distinct(kept);
}
