//! Spanners: subgraphs in which no distance is much longer.

mod buckets;
mod centres;
mod clusters;
mod greedy;

use gs_sketch::{Stream, VertexId};

use self::centres::ByRank;
use self::greedy::ShortPaths;
use crate::engine::report::Report;
use crate::engine::run::Run;
use crate::error::Error;
use crate::options::Options;
use crate::solvers::nearby::Nearby;
use crate::solvers::paths::Paths;
use crate::subgraph::Subgraph;

/// Live edges among which the ends of every live edge are at most the stretch apart.
#[derive(Clone, Debug)]
pub struct Spanner {
    subgraph: Subgraph,
    paths: Option<Paths>,
}

impl Spanner {
    /// The edges.
    pub fn subgraph(&self) -> &Subgraph {
        &self.subgraph
    }

    /// A number of edges between the true distance and the stretch times it; `None` if no path joins
    /// the two. The first call builds an index, and each is a search from both ends.
    pub fn distance(&mut self, u: impl Into<VertexId>, v: impl Into<VertexId>) -> Option<u32> {
        let (u, v, vertices) = (u.into(), v.into(), &self.subgraph.vertices);
        if u == v {
            return Some(0);
        }
        let paths = self.paths.get_or_insert_with(|| {
            let mut paths = Paths::default();
            self.subgraph.edges.iter().for_each(|&edge| paths.add(edge));
            paths
        });
        paths.distance(vertices.number_of(&u)?, vertices.number_of(&v)?, u32::MAX)
    }
}

/// A spanner of the live graph with about k·n^(1 + 1/k) edges, for the largest k with 2k − 1 at most
/// `stretch`, which is at least 1. Weights are ignored.
///
/// Beside a tree of shortest paths, an edge is kept only if a search finds no short way round it. On
/// a large graph the searches are cut short, so that time follows the edges.
///
/// - **Passes:** one if the graph fits the sample, or with inserts only. Otherwise k, up to log₂ n, and
///   at least two.
/// - **Space:** O(S), and a sampler for about k·n^(1 + 1/k) pairs of a vertex and a cluster.
/// - **Source:** the clustering of Baswana and Sen, and the greedy spanner of Althöfer and others.
///
/// ```
/// let clique: gs_sketch::MemoryStream = (0..50).flat_map(|u| (0..u).map(move |v| (u, v))).collect();
/// let (mut spanner, _) = gs_algos::spanner(&clique, 3, &Default::default())?;
/// assert_eq!(spanner.subgraph().edges().len(), 49);
/// assert_eq!(spanner.distance(20, 30), Some(2));
/// # Ok::<(), gs_algos::Error>(())
/// ```
///
/// # Errors
/// As [`components`](crate::components) does.
pub fn spanner(
    stream: &dyn Stream,
    stretch: u32,
    options: &Options,
) -> Result<(Spanner, Report), Error> {
    let (k, none) = (stretch.max(1).div_ceil(2), || ShortPaths::new(stretch.max(1)));
    Run::answer(stream, &options.with_weights(false), |run| {
        let (config, arrivals) = (run.options.config, run.arrivals.clone());
        let (first, by_rank) = match options.insert_only || k == 1 {
            true => (run.first_pass_or(none(), |kept| kept.finish_with(Vec::new()))?, None),
            false => run.first_pass_beside(|| ByRank::new(&config, k, &arrivals))?,
        };
        let kept = none().with_budget(run.vertices().numbered(), first.chosen());
        let edges = match by_rank {
            _ if first.is_reduced => first.edges,
            _ if first.is_complete => Nearby::new(run.vertices().numbered(), first.edges)
                .pick(|edges| kept.finish_with(edges)),
            None => kept.finish_with(run.draw_all(first.chosen(), |_| true)?),
            Some(by_rank) => {
                drop(first);
                clusters::spanner(run, by_rank, k, kept)?
            }
        };
        Ok(Spanner { subgraph: Subgraph::new(run.vertices().clone(), edges), paths: None })
    })
}
