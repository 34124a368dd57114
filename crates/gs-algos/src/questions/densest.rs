//! The densest subgraph, from a uniform sample of the edges.

use gs_sketch::{Stream, VertexId, VertexRef, Vertices};

use crate::edge::Edge;
use crate::engine::copies::Copies;
use crate::engine::report::Report;
use crate::engine::run::Run;
use crate::engine::summary::Sum;
use crate::error::Error;
use crate::options::Options;
use crate::solvers::peeling::{self, Dense};

/// The share of ε that is left to sampling. The solver has the rest.
const SAMPLING: f64 = 0.75;

/// A set of vertices with nearly the most edges for each.
#[derive(Clone, Debug)]
pub struct Densest {
    vertices: Vertices,
    members: Vec<u32>,
    edges: f64,
    is_counted: bool,
    epsilon: f64,
}

impl Densest {
    /// Its edges over its vertices; 0 if the graph has no edge.
    pub fn density(&self) -> f64 {
        self.edges / self.members.len().max(1) as f64
    }

    /// Whether its edges were counted, and not scaled up from the sample that chose it. If they are
    /// more than a sample holds and some have copies, those are discounted by their share in a sample.
    pub fn is_counted(&self) -> bool {
        self.is_counted
    }

    /// Its density is at least 1 − this times the best. It is above the ε that was asked for only if
    /// a stream that cannot be read again left too small a sample, or that ε is below about 0.002.
    pub fn epsilon(&self) -> f64 {
        self.epsilon
    }

    /// Its vertices, in order.
    pub fn members(&self) -> impl ExactSizeIterator<Item = VertexId> {
        self.members.iter().map(|&member| self.vertices.id(member))
    }

    /// The same, without the text of the ids.
    pub fn member_refs(&self) -> impl ExactSizeIterator<Item = VertexRef> {
        self.members.iter().map(|&member| member.into())
    }

    /// The graph's vertices.
    pub fn vertices(&self) -> &Vertices {
        &self.vertices
    }
}

/// The density that a sample must show for no set to seem denser than it is by more than `error`
/// of that. A set as dense as `density` has twice as many vertices, so the union bound is over those.
fn needed(vertices: f64, density: f64, error: f64) -> f64 {
    2.0 * (1.0 + (vertices / (2.0 * density).max(1.0)).ln().max(0.0)) / (error * error)
}

/// A subgraph whose density, its edges over its vertices, is at least 1 − ε times the most. Weights
/// are ignored. That is proven if the graph fits the sample, and else holds with high probability.
///
/// - **Passes:** one if the graph fits the sample. Otherwise usually one more for a sample of the size
///   that the first shows to be needed, and one that counts the edges of the answer. A stream that cannot
///   be read again gets one, sized for the [expected vertices](Options::with_expected_vertices).
/// - **Space:** O(n log n / ε²), and less by as much as the answer is denser than the graph.
/// - **Source:** McGregor, Tench, Vorotnikova and Vu, "Densest Subgraph in Dynamic Graph Streams", 2015.
///
/// ```
/// let (clique, tail) = ((0..5).flat_map(|u| (0..u).map(move |v| (u, v))), (5..50).map(|v| (v - 1, v)));
/// let stream: gs_sketch::MemoryStream = clique.chain(tail).collect();
/// let (densest, _) = gs_algos::densest(&stream, 0.1, &Default::default())?;
/// assert_eq!((densest.density(), densest.members().len()), (2.0, 5));
/// # Ok::<(), gs_algos::Error>(())
/// ```
///
/// # Errors
/// As [`components`](crate::components) does, and if ε is not between 0 and 1.
pub fn densest(
    stream: &dyn Stream,
    epsilon: f64,
    options: &Options,
) -> Result<(Densest, Report), Error> {
    Error::check_fraction(epsilon)?;
    let (error, is_once, mut options) =
        (SAMPLING * epsilon, !stream.is_replayable(), options.with_weights(false));
    if let Some(n) = options.expected_vertices.filter(|_| is_once) {
        // A first pass may return half of its size.
        let edges = (2.0 * n as f64 * needed(n as f64, 0.0, error)) as usize;
        options = options.with_sample_edges(Some(edges.max(options.sample_size(0))));
    }
    Run::answer(stream, &options, |run| {
        run.is_only_pass = is_once;
        let mut sample = run.first_pass()?;
        let n = run.vertices().numbered();
        let (dense, short_by) = loop {
            let dense = peeling::densest(n, &sample.edges, epsilon - error);
            let short_by = needed(n as f64, dense.density() / sample.thinning, error)
                / dense.density().max(0.5);
            if sample.is_complete || is_once || short_by <= 1.0 {
                break (dense, if sample.is_complete { 0.0 } else { short_by });
            }
            run.size = run.size.max((1.2 * short_by * sample.edges.len().max(1) as f64) as usize);
            let chosen = sample.chosen();
            drop(sample);
            sample = run.draw_uniform(chosen, false, |_| true)?;
        };
        let (scaled, is_complete) = (dense.edges as f64 / sample.thinning, sample.is_complete);
        drop(sample);
        Ok(Densest {
            edges: if is_complete || is_once { scaled } else { count_edges(run, &dense, scaled)? },
            vertices: run.vertices().clone(),
            is_counted: is_complete || !is_once,
            epsilon: (dense.gap + error * short_by.sqrt()).min(1.0),
            members: dense.members,
        })
    })
}

#[derive(Default, serde::Serialize, serde::Deserialize)]
struct Total(i64);

impl Sum for Total {
    fn add(&mut self, other: Self) {
        self.0 += other.0;
    }
}

/// The live edges inside `dense`, of which there are about `expected`. A pass counts their copies,
/// and a sample says how many of those are repeats.
fn count_edges(run: &mut Run, dense: &Dense, expected: f64) -> Result<f64, Error> {
    let mut is_member = vec![false; run.vertices().numbered()];
    dense.members.iter().for_each(|&member| is_member[member as usize] = true);
    let rate = (0.9 * run.size as f64 / expected).min(1.0);
    run.copies = Some(Copies::default());
    let (sample, Total(all_copies)) = run.draw(|total: &mut Total, edge: Edge, copies| {
        let is_inside = is_member[edge.u as usize] && is_member[edge.v as usize];
        total.0 += if is_inside { copies } else { 0 };
        if is_inside { rate } else { 0.0 }
    })?;
    let (copies, share) = (run.copies.take().unwrap_or_default(), rate * sample.thinning);
    let seen = sample.edges.len() as f64;
    let seen_copies: f64 = sample.edges.iter().map(|edge| copies.of(edge) as f64).sum();
    let counted = all_copies as f64 * (seen / seen_copies);
    // The two differ if a few edges have most of the copies. The sample is then the better guide.
    let agrees = (counted * share - seen).abs() <= 5.0 * (seen * (1.0 - share)).sqrt();
    Ok(if agrees { counted } else { seen / share }.round())
}
