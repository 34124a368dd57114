//! Vertex connectivity, from forests of random subsets of the vertices (Assadi and Shah).

use gs_hash::Mixer;
use gs_sketch::{Batch, IncidenceSketch, Request, Stream, Summary, VertexId, Vertices};

use super::{certificate, peel};
use crate::arrivals::Ends;
use crate::components::{Exact, Growing, InOrder, grow};
use crate::insert_only::{Buffered, Greedy};
use crate::run::Run;
use crate::solvers::min_cut::min_separator;
use crate::solvers::scan;
use crate::subgraph::Edge;
use crate::{Error, Options, Report, Subgraph};

/// The most subsets that one pass sketches.
const MAX_SUBSETS: usize = 96;

/// How many vertices must go before a graph falls apart, counted up to some k.
#[derive(Clone, Debug)]
pub struct VertexConnectivity {
    certificate: Subgraph,
    connectivity: usize,
    separator: Option<Vec<u32>>,
}

impl VertexConnectivity {
    fn new(certificate: Subgraph, k: usize) -> Self {
        let vertices = &certificate.vertices;
        let separator = match vertices.total() >= 2 && vertices.unmentioned() > 0 {
            true => Some(Vec::new()),
            false => min_separator(vertices.numbered(), &certificate.edges, k),
        };
        let connectivity =
            separator.as_ref().map_or(k.min(vertices.numbered().saturating_sub(1)), Vec::len);
        Self { certificate, connectivity, separator }
    }

    /// The size of a smallest separating set, or k if that is less. A complete graph has none, and
    /// its connectivity is n − 1.
    pub fn connectivity(&self) -> usize {
        self.connectivity
    }

    /// A smallest separating set, if it has fewer than k vertices.
    pub fn separator(&self) -> Option<Vec<VertexId>> {
        self.separator
            .as_ref()
            .map(|set| set.iter().map(|&vertex| self.certificate.vertices.id(vertex)).collect())
    }

    /// At most k(n − 1) live edges with the same connectivity, up to k.
    pub fn certificate(&self) -> &Subgraph {
        &self.certificate
    }
}

/// The vertex connectivity of the live graph, up to `k`, which is at least 1.
///
/// The certificate is made of live edges, so the graph is as connected as it is. A separating set of
/// the certificate is checked by one more pass over the graph less that set. The same pass sketches
/// random subsets of the vertices, whose forests strengthen the certificate if the set is refuted.
/// Both answers are thus certain.
///
/// It takes one pass if no vertex is sketched, with inserts only, or if the first certificate has no
/// separating set to check. Otherwise it takes more, even if the answer is k. Space is O(kn log n)
/// words, but a pass that checks holds up to about six times the sketches of the first.
///
/// ```
/// let bow_tie = [(1, 2), (2, 3), (3, 1), (3, 4), (4, 5), (5, 3)];
/// let stream: gs_sketch::MemoryStream = bow_tie.into_iter().collect();
/// let (answer, _) = gs_algos::vertex_connectivity(&stream, 2, &Default::default())?;
/// assert_eq!(answer.separator(), Some(vec![3.into()]));
/// # Ok::<(), gs_algos::Error>(())
/// ```
///
/// # Errors
/// As [`components`](crate::components) does.
pub fn vertex_connectivity(
    stream: &dyn Stream,
    k: u16,
    options: &Options,
) -> Result<(VertexConnectivity, Report), Error> {
    let (forests, k) = (k.max(1), usize::from(k.max(1)));
    Run::answer(stream, options, |run| {
        if run.options.insert_only {
            return Ok(VertexConnectivity::new(certificate(run, forests)?, k));
        }
        let mut sketch =
            run.sketch(run.options.config.with_forests(forests).with_double_cover(false))?;
        let Subgraph { vertices, mut edges } = peel(&mut sketch, forests, run.options.threads)?;
        let reduced = |edges: Vec<Edge>, exact: Option<Exact>| {
            let mut kept = Every(
                Buffered::new(|vertices, edges| scan::certificate(vertices, edges, k)),
                vertices.numbered(),
            );
            edges.into_iter().for_each(|edge| kept.0.insert(edge));
            exact.iter().for_each(|exact| exact.feed(8 * k, &mut kept));
            Subgraph::new(vertices.clone(), kept.0.finish())
        };
        let mut answer = VertexConnectivity::new(reduced(edges.clone(), None), k);
        // Forests keep every component, so an empty separator needs no check.
        let is_doubtful = |answer: &VertexConnectivity| {
            answer.separator.as_ref().is_some_and(|set| !set.is_empty())
        };
        if is_doubtful(&answer) {
            let exact = Exact::new(&sketch, &vertices, run.options.threads)?;
            answer = VertexConnectivity::new(reduced(edges, Some(exact)), k);
        }
        let any_sketched = sketch.sketched_vertices() > 0;
        let is_sketched =
            |&vertex: &u32| any_sketched && sketch.row(vertex).is_some_and(|row| row.is_sketched());
        let sketched: Vec<bool> = vertices.interned().iter().map(is_sketched).collect();
        drop(sketch);

        for round in 0.. {
            let Some(separator) =
                answer.separator.as_ref().filter(|_| is_doubtful(&answer) && any_sketched)
            else {
                break;
            };
            let mut subsets = Subsets::new(run, &vertices, &sketched, separator, k, round);
            run.pass(&mut subsets)?;
            // What is known already joins the trees, so that only new edges are looked for.
            let mut without = Growing::new(vertices.numbered());
            edges = answer.certificate.edges.clone();
            let remain = edges
                .iter()
                .filter(|edge| !separator.contains(&edge.u) && !separator.contains(&edge.v));
            remain.for_each(|edge| _ = without.join(edge.u, edge.v));
            grow(&mut without, &subsets.sketches[0], 0, &vertices, run.options.threads)?;
            if without.edges().len() + separator.len() + 1 < vertices.numbered() {
                break;
            }
            edges.extend(without.edges().iter().copied().map(Edge::unit));
            for sketch in &subsets.sketches[1..] {
                let mut forest = Growing::new(vertices.numbered());
                // Whatever a stalled forest has found is still live.
                grow(&mut forest, sketch, 0, &vertices, run.options.threads)
                    .or_else(|error| matches!(error, Error::Stalled).then_some(()).ok_or(error))?;
                edges.extend(forest.edges().iter().copied().map(Edge::unit));
            }
            answer = VertexConnectivity::new(reduced(edges, None), k);
        }
        Ok(answer)
    })
}

/// Takes every edge among so many vertices.
struct Every<G>(G, usize);

impl<G: Greedy> InOrder for Every<G> {
    fn take(&mut self, edges: impl Iterator<Item = (u32, u32)>) {
        edges.for_each(|ends| self.0.insert(Edge::unit(ends)));
    }

    fn labels(&mut self) -> Vec<u32> {
        (0..self.1 as u32).collect()
    }
}

/// Sketches of the edges between sketched vertices: first all outside a separator, and then those
/// inside each of some random subsets.
struct Subsets<'a> {
    vertices: &'a Vertices,
    /// For each vertex, a bit for each sketch that it is in.
    members: Vec<u128>,
    sketches: Vec<IncidenceSketch>,
}

impl<'a> Subsets<'a> {
    fn new(
        run: &Run,
        vertices: &'a Vertices,
        sketched: &[bool],
        separator: &[u32],
        k: usize,
        round: u64,
    ) -> Self {
        // At this rate a subset is the likeliest to have a given edge and none of k − 1 vertices.
        let rate = 2.0 / (k + 1) as f64;
        let subsets =
            ((2.0 / (rate * rate * (1.0 - rate).powi(k as i32 - 1))) as usize).min(MAX_SUBSETS);
        let config = run.options.config.with_forests(1).with_double_cover(false);
        let mixer = Mixer::new(config.seed().derive("subsets").nth(round));
        let membership = |vertex: u32| {
            let is_in = |subset: usize| {
                (mixer.mix(u64::from(vertex) << 8 | subset as u64) as f64) < rate * u64::MAX as f64
            };
            (1..=subsets).fold(u128::from(!separator.contains(&vertex)), |bits, subset| {
                bits | u128::from(is_in(subset)) << subset
            })
        };
        let sketch = |subset: u64| {
            let config = config.with_branch((round + 1) << 8 | subset);
            let mut sketch = IncidenceSketch::with_interner(&config, vertices.interner().clone());
            // Each of so many stores would have the slack of one.
            sketch.use_rows();
            sketch
        };
        Self {
            vertices,
            members: sketched
                .iter()
                .zip(0..)
                .map(|(&sketched, vertex)| if sketched { membership(vertex) } else { 0 })
                .collect(),
            sketches: (0..=subsets as u64).map(sketch).collect(),
        }
    }
}

impl Summary for Subsets<'_> {
    type Shared = Vec<<IncidenceSketch as Summary>::Shared>;
    type Local = (Ends, Vec<(<IncidenceSketch as Summary>::Local, Batch)>);

    fn request(&self) -> Request {
        self.sketches[0].request()
    }

    fn begin(&mut self) -> Self::Shared {
        self.sketches.iter_mut().map(Summary::begin).collect()
    }

    fn fold(
        &self,
        shared: &Self::Shared,
        (ends, local): &mut Self::Local,
        batch: &Batch,
    ) -> Result<(), gs_sketch::Error> {
        local
            .resize_with(self.sketches.len(), || (Default::default(), Batch::new(&self.request())));
        ends.find(self.vertices, batch)?;
        for (&update, &(u, v)) in batch.updates().iter().zip(&ends.pairs) {
            let mut both = self.members[u as usize] & self.members[v as usize];
            while both != 0 {
                local[both.trailing_zeros() as usize].1.push(update);
                both &= both - 1;
            }
        }
        self.sketches.iter().zip(shared).zip(local).try_for_each(
            |((sketch, shared), (local, part))| {
                sketch.fold(shared, local, part).map(|()| _ = part.clear())
            },
        )
    }

    fn end(&mut self, shared: Self::Shared, locals: Vec<Self::Local>) {
        let mut locals: Vec<_> = locals.into_iter().map(|local| local.1.into_iter()).collect();
        for (sketch, shared) in self.sketches.iter_mut().zip(shared) {
            sketch
                .end(shared, locals.iter_mut().filter_map(|local| Some(local.next()?.0)).collect());
        }
    }
}
