//! Edge connectivity and bridges, from k disjoint forests (section 3.2 of the paper).

mod forests;
mod vertex;

use gs_sketch::{IncidenceSketch, Stream, VertexId};

use self::forests::Forests;
pub use self::vertex::{VertexConnectivity, vertex_connectivity};
use crate::components::{Exact, Growing, grow};
use crate::insert_only::{self, Buffered};
use crate::run::Run;
use crate::solvers::min_cut::min_cut;
use crate::solvers::{self, scan};
use crate::subgraph::Edge;
use crate::{Error, Options, Report, Subgraph};

/// How many edges must go before a graph falls apart, counted up to some k.
#[derive(Clone, Debug)]
pub struct EdgeConnectivity {
    certificate: Subgraph,
    connectivity: usize,
    cut: Option<Vec<Edge>>,
}

impl EdgeConnectivity {
    fn new(certificate: Subgraph, k: u16) -> Self {
        let (vertices, edges) = (&certificate.vertices, &certificate.edges);
        let (connectivity, cut) = if vertices.total() < 2 {
            (0, None)
        } else if vertices.unmentioned() > 0 {
            (0, Some(Vec::new()))
        } else if let Some((value, sides)) = min_cut(vertices.numbered(), edges, k.into()) {
            (
                value as usize,
                Some(
                    edges
                        .iter()
                        .copied()
                        .filter(|edge| sides[edge.u as usize] != sides[edge.v as usize])
                        .collect(),
                ),
            )
        } else {
            (k.into(), None)
        };
        Self { certificate, connectivity, cut }
    }

    /// The size of a minimum cut, or k if that is less. It is 0 with fewer than two vertices.
    pub fn connectivity(&self) -> usize {
        self.connectivity
    }

    /// The edges of a minimum cut, if it has fewer than k. A disconnected graph has an empty one.
    pub fn cut(&self) -> Option<Vec<(VertexId, VertexId)>> {
        let id = |vertex| self.certificate.vertices.id(vertex);
        self.cut.as_ref().map(|cut| cut.iter().map(|edge| (id(edge.u), id(edge.v))).collect())
    }

    /// At most k(n − 1) live edges that have all of each cut with up to k edges, and k of any other.
    pub fn certificate(&self) -> &Subgraph {
        &self.certificate
    }
}

/// The edge connectivity of the live graph, up to `k`, which is at least 1.
///
/// It takes one pass and O(min(m, kn log n)) words: exact lists are held once, and sketched
/// vertices k times. With inserts only it takes O(kn).
///
/// ```
/// let ring: gs_sketch::MemoryStream = (0..9).map(|v| (v, (v + 1) % 9)).collect();
/// let (answer, _) = gs_algos::edge_connectivity(&ring, 3, &Default::default())?;
/// assert_eq!((answer.connectivity(), answer.cut().unwrap().len()), (2, 2));
/// # Ok::<(), gs_algos::Error>(())
/// ```
///
/// # Errors
/// As [`components`](crate::components) does.
pub fn edge_connectivity(
    stream: &dyn Stream,
    k: u16,
    options: &Options,
) -> Result<(EdgeConnectivity, Report), Error> {
    let k = k.max(1);
    Run::answer(stream, options, |run| Ok(EdgeConnectivity::new(certificate(run, k)?, k)))
}

/// Like [`edge_connectivity`], for a sketch [`with_forests`](gs_sketch::Config::with_forests) of
/// at least `k`. The sketch is as it was afterwards.
///
/// # Errors
/// As [`spanning_forest`](crate::spanning_forest) does, and if the sketch has too few forests.
pub fn edge_connectivity_of_sketch(
    sketch: &mut IncidenceSketch,
    k: u16,
    threads: usize,
) -> Result<EdgeConnectivity, Error> {
    let k = k.max(1);
    Ok(EdgeConnectivity::new(peel(sketch, k, threads)?, k))
}

/// The live edges without which their ends would be disconnected. An edge with several copies is
/// one edge. It costs what [`edge_connectivity`] does for k = 2.
///
/// ```
/// let stream: gs_sketch::MemoryStream = [(1, 2), (2, 3), (3, 1), (3, 4)].into_iter().collect();
/// let (bridges, _) = gs_algos::bridges(&stream, &Default::default())?;
/// assert!(bridges.edges().eq([(3.into(), 4.into(), 1.0)]));
/// # Ok::<(), gs_algos::Error>(())
/// ```
///
/// # Errors
/// As [`components`](crate::components) does.
pub fn bridges(stream: &dyn Stream, options: &Options) -> Result<(Subgraph, Report), Error> {
    Run::answer(stream, options, |run| certificate(run, 2).map(bridges_in))
}

/// Like [`bridges`], for a sketch with at least two forests.
///
/// # Errors
/// As [`edge_connectivity_of_sketch`] does.
pub fn bridges_of_sketch(sketch: &mut IncidenceSketch, threads: usize) -> Result<Subgraph, Error> {
    peel(sketch, 2, threads).map(bridges_in)
}

fn bridges_in(certificate: Subgraph) -> Subgraph {
    let bridges = solvers::bridges::bridges(certificate.vertices.numbered(), &certificate.edges);
    Subgraph::new(certificate.vertices, bridges)
}

fn certificate(run: &mut Run, k: u16) -> Result<Subgraph, Error> {
    if run.options.insert_only {
        let forests = Buffered::new(|vertices, edges| scan::certificate(vertices, edges, k.into()));
        let (forests, arrived) = insert_only::fold(run, forests, false)?;
        let edges =
            forests.finish().into_iter().map(|edge| edge.mapped(&arrived.renumbered)).collect();
        return Ok(Subgraph::new(arrived.vertices, edges));
    }
    let config = run.options.config.with_forests(k).with_double_cover(false);
    peel(&mut run.sketch(config)?, k, run.options.threads)
}

/// F_i is a spanning forest of the graph less F_1, …, F_(i−1), found in the i-th independent sketch
/// after deleting those from it, each edge with all its copies. They are put back at the end.
fn peel(sketch: &mut IncidenceSketch, k: u16, threads: usize) -> Result<Subgraph, Error> {
    if sketch.config().forests() < k {
        return Err(Error::NotSketched(format!("kconn:{k}")));
    }
    let (vertices, updates) = (sketch.vertices_on(threads), sketch.updates());
    if sketch.sketched_vertices() == 0 {
        let mut forests = Forests::new(vertices.numbered(), k.into());
        Exact::new(sketch, &vertices, threads)?.feed(k.into(), &mut forests);
        return Ok(Subgraph::new(vertices, forests.edges));
    }
    let (mut edges, mut removed, mut outcome) = (Vec::new(), Vec::new(), Ok(()));
    for i in 0..k {
        let mut forest = Growing::new(vertices.numbered());
        outcome = grow(&mut forest, sketch, i, &vertices, threads);
        edges.extend(forest.edges().iter().copied().map(Edge::unit));
        if outcome.is_err() || forest.edges().is_empty() || i + 1 == k {
            break;
        }
        for edge in forest.counted_edges(sketch, &vertices) {
            sketch.update_keys(edge.ends().0, edge.ends().1, edge.count().wrapping_neg());
            removed.push(edge);
        }
    }
    removed.iter().for_each(|edge| sketch.update_keys(edge.ends().0, edge.ends().1, edge.count()));
    sketch.set_updates(updates);
    outcome.map(|()| Subgraph::new(vertices, edges))
}
