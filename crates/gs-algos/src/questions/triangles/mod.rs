//! Counting triangles and 4-cliques.

pub(crate) mod clustering;
pub(crate) mod count;
mod moments;
mod pairs;

use gs_sketch::Stream;

use self::count::{Count, in_sample};
use self::pairs::are_live;
use crate::edge::Edge;
use crate::engine::report::Report;
use crate::engine::run::Run;
use crate::engine::sample::Sample;
use crate::error::Error;
use crate::options::Options;

/// What [`triangles`] counts, and how.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Counting {
    /// Triangles in a sample of the edges, scaled up. It is best when triangles share few edges.
    #[default]
    Edges,
    /// Triangles among triples made of a sampled edge and a random vertex, which one more pass
    /// checks. It is best on dense graphs, and useless on large sparse ones.
    Triples,
    /// 4-cliques in a sample of the edges, scaled up.
    FourCliques,
    /// Triangles from sketches of three frequency moments, even if the graph fits the sample. An edge
    /// costs a step for each vertex, and the error is a few percent of their product, so it suits small dense graphs.
    Moments,
}

/// The number of triangles or 4-cliques in the live graph.
///
/// - **Passes:** one for a graph that fits the sample, which is counted exactly. Otherwise one or two
///   take a sample, and [triples](Counting::Triples) one more. [Moments](Counting::Moments) take two.
/// - **Space:** O(S). Counting in the sample takes O(S^1.5) time.
/// - **Source:** sampling edges, as Tsourakakis and others do in DOULION, or triples, after Buriol and others,
///   or moments, after Bar-Yossef, Kumar and Sivakumar.
///
/// ```
/// use gs_algos::{Counting, triangles};
///
/// let clique: gs_sketch::MemoryStream = (0..6).flat_map(|u| (0..u).map(move |v| (u, v))).collect();
/// let (count, _) = triangles(&clique, Counting::Edges, &Default::default())?;
/// assert_eq!((count.estimate(), count.is_exact(), count.transitivity()), (20.0, true, 1.0));
/// # Ok::<(), gs_algos::Error>(())
/// ```
///
/// # Errors
/// As [`components`](crate::components) does. By moments, also if that would take too long, or count copies.
pub fn triangles(
    stream: &dyn Stream,
    counting: Counting,
    options: &Options,
) -> Result<(Count, Report), Error> {
    Run::answer(stream, &options.with_weights(false), |run| {
        if counting == Counting::Moments {
            return moments::count(run);
        }
        let first = run.first_pass()?;
        // The chance of seeing a triangle is the cube of the share sampled, so a short sample is
        // worth another pass.
        let sample = run.filled(first, 0.9)?;
        match counting {
            Counting::Triples if !sample.is_complete => by_triples(run, &sample),
            Counting::FourCliques => Ok(in_sample(run, &sample, 4, false).0),
            _ => Ok(in_sample(run, &sample, 3, false).0),
        }
    })
}

/// Like [`triangles`] [by edges](Counting::Edges), in one pass. The sample is sized before the
/// vertices are known, and may come out half full, so the interval is wider. It takes O(S log(m/S)) space.
///
/// ```
/// let clique: gs_sketch::MemoryStream = (0..99).flat_map(|u| (0..u).map(move |v| (u, v))).collect();
/// let options = gs_algos::Options::default().with_sample_edges(Some(2000));
/// let (count, report) = gs_algos::triangles_in_one_pass(&clique, &options)?;
/// assert!(count.interval().0 < 156_849.0 && 156_849.0 < count.interval().1 && report.passes() == 1);
/// # Ok::<(), gs_algos::Error>(())
/// ```
///
/// # Errors
/// As [`components`](crate::components) does.
pub fn triangles_in_one_pass(
    stream: &dyn Stream,
    options: &Options,
) -> Result<(Count, Report), Error> {
    in_one_pass(stream, 3, options)
}

/// Likewise for [4-cliques](Counting::FourCliques).
///
/// # Errors
/// As [`components`](crate::components) does.
pub fn four_cliques_in_one_pass(
    stream: &dyn Stream,
    options: &Options,
) -> Result<(Count, Report), Error> {
    in_one_pass(stream, 4, options)
}

fn in_one_pass(
    stream: &dyn Stream,
    size: usize,
    options: &Options,
) -> Result<(Count, Report), Error> {
    let edges = options.expected_vertices.map(|n| options.sample_size(n.min(1 << 32) as usize));
    let options = options.with_weights(false).with_sample_edges(edges.or(options.sample_edges));
    Run::answer(stream, &options, |run| {
        run.is_only_pass = true;
        let sample = run.first_pass()?;
        Ok(in_sample(run, &sample, size, false).0)
    })
}

/// A triangle is among the triples of each of its 3 edges, which have n − 2 each.
fn by_triples(run: &mut Run, sample: &Sample) -> Result<Count, Error> {
    let others = run.vertices().numbered().max(3) as u64 - 2;
    let words = run.options.config.seed().derive("triples").stream();
    let triples = sample.edges.iter().zip(words).map(|(edge, word)| {
        let third = (word % others) as u32;
        let third = third + u32::from(third >= edge.u);
        let third = third + u32::from(third >= edge.v);
        [edge.u, edge.v].map(|end| Edge::unit((end, third)).rank())
    });
    let triples: Vec<[u64; 2]> = triples.collect();
    let (mut closed, mut wedges) = (0.0, 0.0);
    for &[first, second] in are_live(run, triples.as_flattened())?.as_chunks().0 {
        closed += f64::from(first && second);
        wedges += (f64::from(first) + f64::from(second)) / 2.0;
    }
    let chance = 3.0 * sample.thinning / others as f64;
    // Each triple is seen on its own, with a third of that chance.
    let count = Count::scaled(closed, chance, closed / chance * 2.0 / 3.0, closed / wedges);
    Ok(Count { is_exact: false, ..count })
}
