//! Clustering coefficients: the share of the pairs of a vertex's neighbours that an edge joins.

use gs_sketch::{Stream, VertexId, VertexRef, Vertices};

use super::count::{Count, in_sample};
use super::pairs::are_live;
use crate::edge::Edge;
use crate::engine::report::Report;
use crate::engine::run::Run;
use crate::engine::sample::Sample;
use crate::error::Error;
use crate::options::Options;
use crate::solvers::adjacency::Adjacency;

/// The least edges of a sample, and the least pairs that are checked, for each vertex.
const PER_VERTEX: usize = 16;

/// The triangles and the coefficient of each vertex. They are exact if [the count](Self::count) is.
#[derive(Clone, Debug)]
pub struct Clustering {
    vertices: Vertices,
    count: Count,
    rows: Vec<(u64, f64)>,
}

impl Clustering {
    /// The mean of the coefficients of all vertices. One with fewer than two neighbours has 0.
    pub fn mean(&self) -> f64 {
        self.rows.iter().fold(0.0, |sum, row| sum + row.1) / self.vertices.total().max(1) as f64
    }

    /// The triangles of the whole graph.
    pub fn count(&self) -> Count {
        self.count
    }

    /// Every vertex with its triangles and its coefficient, in the order of the vertices.
    pub fn iter(&self) -> impl Iterator<Item = (VertexId, u64, f64)> {
        self.refs()
            .map(|(vertex, triangles, share)| (self.vertices.id_of(vertex), triangles, share))
    }

    /// The same, without the text of the ids.
    pub fn refs(&self) -> impl Iterator<Item = (VertexRef, u64, f64)> {
        self.vertices.refs().map(|vertex| {
            let (triangles, share) = vertex.number().map_or((0, 0.0), |at| self.rows[at as usize]);
            (vertex, triangles, share)
        })
    }

    /// The graph's vertices.
    pub fn vertices(&self) -> &Vertices {
        &self.vertices
    }
}

fn pairs_among(neighbours: f64) -> f64 {
    neighbours * (neighbours - 1.0) / 2.0
}

/// The clustering coefficient of each vertex, and their mean.
///
/// In a graph that does not fit the sample, each coefficient is an unbiased estimate from up to S/n
/// pairs of the vertex's neighbours. So one may be off by about √(n/S)/2, and their mean by far less.
///
/// - **Passes:** one if the graph fits the sample. Otherwise those of [`triangles`](crate::triangles),
///   a few for the vertices of which that sample has too few neighbours, and one that checks the pairs.
/// - **Space:** O(S), with at least 16 edges a vertex.
/// - **Source:** the sampling of wedges, of Schank and Wagner.
///
/// ```
/// let kite: gs_sketch::MemoryStream = [(1, 2), (2, 3), (3, 1), (3, 4)].into_iter().collect();
/// let (found, _) = gs_algos::clustering(&kite, &Default::default())?;
/// assert!(found.iter().map(|row| row.2).eq([1.0, 1.0, 1.0 / 3.0, 0.0]));
/// # Ok::<(), gs_algos::Error>(())
/// ```
///
/// # Errors
/// As [`components`](crate::components) does.
pub fn clustering(stream: &dyn Stream, options: &Options) -> Result<(Clustering, Report), Error> {
    Run::answer(stream, &options.with_weights(false), |run| {
        let first = run.first_pass()?;
        run.size = run.size.max(PER_VERTEX * run.vertices().numbered());
        let sample = run.filled(first, 0.9)?;
        let (count, counts) = in_sample(run, &sample, 3, true);
        let exact = |(triangles, degree): (u64, u32)| {
            (triangles, triangles as f64 / pairs_among(degree.into()).max(1.0))
        };
        let rows = match sample.is_complete {
            true => counts.at_vertices.into_iter().zip(counts.degrees).map(exact).collect(),
            false => by_wedges(run, sample)?,
        };
        Ok(Clustering { vertices: run.vertices().clone(), count, rows })
    })
}

/// A vertex takes its pairs from the first sample that has enough of its neighbours. The edges of the
/// others are a quarter of a sample, so each pass takes them at four times the rate.
fn by_wedges(run: &mut Run, mut sample: Sample) -> Result<Vec<(u64, f64)>, Error> {
    let n = run.vertices().numbered();
    let (most, mut words) =
        (run.size / n.max(1), run.options.config.seed().derive("wedges").stream());
    // For each vertex, its degree and its places among the pairs.
    let (mut found, mut pairs) = (vec![None; n], Vec::new());
    loop {
        let graph = Adjacency::neighbours(n, &sample.edges);
        for (vertex, found) in found.iter_mut().enumerate().filter(|it| it.1.is_none()) {
            let (neighbours, start) = (graph.of(vertex as u32), pairs.len());
            let (len, pair) = (neighbours.len(), |a: usize, b: usize| {
                Edge::unit((neighbours[a], neighbours[b])).rank()
            });
            if len < most / 4 && !sample.is_complete {
                continue;
            } else if pairs_among(len as f64) <= most as f64 {
                pairs.extend((0..len).flat_map(|a| (0..a).map(move |b| pair(a, b))));
            } else {
                let ends =
                    |word: u64| ((word >> 32) as usize % len, 1 + word as u32 as usize % (len - 1));
                pairs.extend(
                    words.by_ref().take(most).map(ends).map(|(a, step)| pair(a, (a + step) % len)),
                );
            }
            *found = Some((len as f64 / sample.thinning, start..pairs.len()));
        }
        if found.iter().all(Option::is_some) {
            break;
        }
        let is_wanted =
            |edge: Edge| found[edge.u as usize].is_none() || found[edge.v as usize].is_none();
        let seen = sample.edges.iter().filter(|&&edge| is_wanted(edge)).count();
        sample = run.draw_uniform((seen + 1) as f64 / sample.thinning, true, is_wanted)?;
    }
    drop(sample);
    let live = are_live(run, &pairs)?;
    let rows = found.into_iter().flatten().map(|(degree, places)| {
        let share = live[places.clone()].iter().filter(|&&it| it).count() as f64
            / places.len().max(1) as f64;
        ((share * pairs_among(degree)).round() as u64, share)
    });
    Ok(rows.collect())
}
