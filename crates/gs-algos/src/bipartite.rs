//! Bipartiteness, by the double cover (section 3.3 of the paper).

use gs_sketch::{IncidenceSketch, Key, Outcome, Stream, VertexId, Vertices};

use crate::components::{Exact, Growing, complete};
use crate::insert_only::{self, Greedy};
use crate::run::Run;
use crate::solvers::adjacency::Adjacency;
use crate::solvers::union_find::UnionFind;
use crate::subgraph::Edge;
use crate::{Error, Options, Report, Sides};

/// Whether a graph is bipartite, with a witness either way.
#[derive(Clone, Debug)]
pub enum Bipartition {
    /// Every edge joins the two sides. The least vertex of each component is on side 0.
    Sides(Sides),
    /// An odd number of vertices, each joined by a live edge to the next, and the last to the first.
    OddCycle(Vec<VertexId>),
}

/// Whether every component of the live graph is bipartite.
///
/// It takes one pass and twice the space of [`components`](crate::components); with inserts only,
/// O(n) words.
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
    Run::answer(stream, options, |run| {
        if run.options.insert_only {
            let (cover, arrived) = insert_only::fold(run, Cover::default(), false)?;
            let renumber = |edge: Edge| edge.mapped(&arrived.renumbered);
            let number = |vertex: u32| arrived.renumbered[vertex as usize];
            let forest: Vec<_> =
                cover.forest.edges().iter().map(|&(u, v)| (number(u), number(v))).collect();
            return Ok(Colouring::new(&arrived.vertices, &forest)
                .conclude(&arrived.vertices, cover.odd.map(renumber)));
        }
        let sketch = run.sketch(run.options.config.with_forests(1).with_double_cover(true))?;
        bipartite_of_sketch(&sketch, run.options.threads)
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
    let lacking = || Error::NotSketched("bipartite".into());
    if !sketch.config().double_cover() {
        return Err(lacking());
    }
    let vertices = &sketch.vertices_on(threads);
    let (exact, mut forest) =
        (Exact::new(sketch, vertices, threads)?, Growing::new(vertices.numbered()));
    complete(&mut forest, sketch, &exact, 0)?;
    let colouring = Colouring::new(vertices, forest.edges());
    let side = |key: Key| Some(colouring.side(vertices.number(key)?));
    let numbered = |(u, v)| vertices.number(u).zip(vertices.number(v));

    let mut odd = exact.least(|u, v| colouring.side(u) == colouring.side(v));
    if odd.is_none() && sketch.sketched_vertices() > 0 {
        match sketch.edges_within_sides(side).ok_or_else(lacking)? {
            Outcome::Found(edges) if edges[0].count() < 0 => {
                return Err(Error::negative(edges[0], sketch.interner()));
            }
            Outcome::Found(edges) => odd = numbered(edges[0].ends()),
            Outcome::Empty => {}
            Outcome::Failed => return Err(Error::Stalled),
        }
    }
    Ok(colouring.conclude(vertices, odd.map(Edge::unit)))
}

/// A forest, rooted at the least vertex of each tree.
struct Colouring {
    parents: Vec<u32>,
    depths: Vec<u32>,
}

impl Colouring {
    fn new(vertices: &Vertices, forest: &[(u32, u32)]) -> Self {
        let forest: Vec<_> = forest.iter().copied().map(Edge::unit).collect();
        let adjacency = Adjacency::new(vertices.numbered(), &forest);
        let (mut parents, mut depths) =
            (vec![u32::MAX; vertices.numbered()], vec![0; vertices.numbered()]);
        let mut waiting: Vec<_> =
            (0..vertices.numbered() as u32).rev().map(|root| (root, root, 0)).collect();
        while let Some((vertex, parent, depth)) = waiting.pop() {
            if parents[vertex as usize] == u32::MAX {
                (parents[vertex as usize], depths[vertex as usize]) = (parent, depth);
                waiting.extend(
                    adjacency.of(vertex).iter().map(|&(child, _)| (child, vertex, depth + 1)),
                );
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

/// Union-find on the double cover, with the forest and the first edge that closes an odd cycle.
#[derive(Default)]
struct Cover {
    copies: UnionFind,
    forest: Growing,
    odd: Option<Edge>,
}

impl Greedy for Cover {
    fn insert(&mut self, edge: Edge) {
        if self.odd.is_some() {
            return;
        }
        self.copies.include(2 * edge.v + 1);
        if self.copies.find(2 * edge.u) == self.copies.find(2 * edge.v) {
            self.odd = Some(edge);
        } else if self.copies.union(2 * edge.u, 2 * edge.v + 1) {
            self.copies.union(2 * edge.u + 1, 2 * edge.v);
            self.forest.insert(edge);
        }
    }
}
