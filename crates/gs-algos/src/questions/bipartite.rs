//! Figure 2 of the paper: the map D doubles the number of components exactly if the graph is bipartite.
//!
//! D(G), the double cover, has two copies of each vertex, and for each edge joins the first copy of
//! either end to the second copy of the other.

use gs_sketch::{IncidenceSketch, Key, Outcome, Stream, VertexId, Vertices};

use super::components::boruvka::complete;
use crate::edge::Edge;
use crate::engine::exact::Exact;
use crate::engine::report::Report;
use crate::engine::run::Run;
use crate::error::Error;
use crate::options::Options;
use crate::solvers::adjacency::Adjacency;
use crate::solvers::growing::Growing;
use crate::subgraph::Sides;

/// Whether a graph is bipartite, with a witness either way.
#[derive(Clone, Debug, serde::Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Bipartition {
    /// Every edge joins the two sides. The least vertex of each component is on side 0.
    Sides(Sides),
    /// An odd number of vertices, each joined by a live edge to the next, and the last to the first.
    OddCycle(Vec<VertexId>),
}

/// Whether every component of the live graph is bipartite.
///
/// - **Passes:** one.
/// - **Space:** twice that of [`components`](crate::components), or O(n) with inserts only.
/// - **Source:** the double cover, Figure 2 and section 3.3 of the paper.
///
/// ```
/// use gs_algos::{Bipartition, Options, bipartite};
///
/// let mut stream: gs_sketch::MemoryStream = [(1, 2), (2, 3), (3, 1)].into_iter().collect();
/// assert!(matches!(bipartite(&stream, &Options::default())?.0, Bipartition::OddCycle(_)));
/// assert!(matches!(bipartite(stream.delete(1, 3), &Options::default())?.0, Bipartition::Sides(_)));
/// # Ok::<(), gs_algos::Error>(())
/// ```
///
/// # Errors
/// As [`components`](crate::components) does.
pub fn bipartite(stream: &dyn Stream, options: &Options) -> Result<(Bipartition, Report), Error> {
    Run::answer(stream, &options.with_weights(false), |run| {
        bipartite_of_sketch(&run.sketch(1, true)?, options.threads)
    })
}

/// Like [`bipartite`], for a sketch made [`with_double_cover`](gs_sketch::Config::with_double_cover).
///
/// A spanning forest fixes the only possible sides, and lifts to twice as many trees in the double
/// cover. The graph is bipartite exactly if no edge of the cover joins two of those.
///
/// # Errors
/// As [`spanning_forest`](crate::spanning_forest) does, and if the sketch has no double cover.
pub fn bipartite_of_sketch(sketch: &IncidenceSketch, threads: usize) -> Result<Bipartition, Error> {
    if !sketch.config().double_cover() {
        return Err(lacking());
    }
    let vertices = &sketch.vertices_on(threads);
    let exact = Exact::new(sketch, vertices, threads)?;
    // The components of G, as the trees of a forest.
    let mut forest = Growing::new(vertices.numbered());
    complete(&mut forest, sketch, &exact, 0)?;
    // D maps each tree to two, which have one copy of a vertex each, by its side.
    let colouring = Colouring::new(vertices, &forest.unit_edges());
    // D(G) has fewer components than those if an edge joins two, and so has both ends on one side.
    let odd = edge_within_a_side(sketch, &exact, &colouring)?;
    Ok(colouring.conclude(vertices, odd.map(Edge::unit)))
}

fn lacking() -> Error {
    Error::NotSketched("bipartite".into())
}

fn edge_within_a_side(
    sketch: &IncidenceSketch,
    exact: &Exact,
    colouring: &Colouring,
) -> Result<Option<(u32, u32)>, Error> {
    let listed = exact.least(|u, v| colouring.side(u) == colouring.side(v));
    if listed.is_some() || sketch.sketched_vertices() == 0 {
        return Ok(listed);
    }
    let number = |key: Key| exact.vertices.number(key);
    match sketch.edges_within_sides(|key| Some(colouring.side(number(key)?))).ok_or_else(lacking)? {
        Outcome::Found(edges) if edges[0].count() < 0 => {
            Err(Error::negative(edges[0], sketch.interner()))
        }
        Outcome::Found(edges) => Ok(number(edges[0].ends().0).zip(number(edges[0].ends().1))),
        Outcome::Empty => Ok(None),
        Outcome::Failed => Err(Error::Stalled),
    }
}

/// A forest, rooted at the least vertex of each tree.
struct Colouring {
    parents: Vec<u32>,
    depths: Vec<u32>,
}

impl Colouring {
    fn new(vertices: &Vertices, forest: &[Edge]) -> Self {
        let adjacency = Adjacency::neighbours(vertices.numbered(), forest);
        let (mut parents, mut depths) =
            (vec![u32::MAX; vertices.numbered()], vec![0; vertices.numbered()]);
        let mut waiting: Vec<_> =
            (0..vertices.numbered() as u32).rev().map(|root| (root, root, 0)).collect();
        while let Some((vertex, parent, depth)) = waiting.pop() {
            if parents[vertex as usize] == u32::MAX {
                (parents[vertex as usize], depths[vertex as usize]) = (parent, depth);
                waiting
                    .extend(adjacency.of(vertex).iter().map(|&child| (child, vertex, depth + 1)));
            }
        }
        Self { parents, depths }
    }

    fn side(&self, vertex: u32) -> bool {
        self.depths[vertex as usize] % 2 == 1
    }

    /// The cycle that an edge within a side closes, or the sides if there is no such edge.
    fn conclude(&self, vertices: &Vertices, odd: Option<Edge>) -> Bipartition {
        let Some(Edge { mut u, mut v, .. }) = odd else {
            return Bipartition::Sides(Sides::new(
                vertices.clone(),
                self.depths.iter().map(|depth| depth % 2 == 1).collect(),
            ));
        };
        let (mut up, mut down) = (Vec::new(), Vec::new());
        while u != v {
            let (deeper, path) = if self.depths[u as usize] >= self.depths[v as usize] {
                (&mut u, &mut up)
            } else {
                (&mut v, &mut down)
            };
            path.push(std::mem::replace(deeper, self.parents[*deeper as usize]));
        }
        Bipartition::OddCycle(
            up.into_iter()
                .chain([u])
                .chain(down.into_iter().rev())
                .map(|vertex| vertices.id(vertex))
                .collect(),
        )
    }
}
