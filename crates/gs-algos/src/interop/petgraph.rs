//! Graphs of petgraph, in and out.

use foldhash::HashMap;
use gs_sketch::{MemoryStream, VertexId, Vertices};
use petgraph::graph::UnGraph;
use petgraph::visit::{EdgeRef, IntoEdgeReferences, IntoNodeIdentifiers};

use crate::questions::components::forest::Forest;
use crate::subgraph::Subgraph;

/// The stream that inserts the edges of any of petgraph's graphs, whatever their directions. Each node is the
/// vertex that `id` makes of it, and comes first as a self-loop, which counts as an update.
///
/// ```
/// use petgraph::graph::UnGraph;
///
/// let roads = UnGraph::<(), f64>::from_edges([(0, 1, 4.0), (1, 2, 1.0), (0, 2, 2.0), (4, 5, 9.0)]);
/// let stream = gs_algos::from_petgraph(&roads, |node| node.index(), |edge| *edge.weight());
/// let forest = gs_algos::mst(&stream, &Default::default())?.0.to_petgraph();
/// assert_eq!((forest.node_count(), forest.edge_weights().sum()), (6, 12.0));
/// let (found, _) = gs_algos::components(&stream, &Default::default())?;
/// assert_eq!(petgraph::algo::connected_components(&found.to_petgraph()), 3);
/// # Ok::<(), gs_algos::Error>(())
/// ```
pub fn from_petgraph<G: IntoEdgeReferences + IntoNodeIdentifiers, V: Into<VertexId>>(
    graph: G,
    id: impl Fn(G::NodeId) -> V,
    weight: impl Fn(G::EdgeRef) -> f64,
) -> MemoryStream {
    let mut stream: MemoryStream =
        graph.node_identifiers().map(|node| (id(node), id(node))).collect();
    stream.extend(
        graph.edge_references().map(|edge| (id(edge.source()), id(edge.target()), weight(edge))),
    );
    stream
}

fn graph<E>(
    vertices: &Vertices,
    edges: impl Iterator<Item = (VertexId, VertexId, E)>,
) -> UnGraph<VertexId, E> {
    let mut graph = UnGraph::default();
    let nodes: HashMap<_, _> =
        vertices.iter().map(|(id, _)| (id.clone(), graph.add_node(id))).collect();
    edges.for_each(|(u, v, weight)| _ = graph.add_edge(nodes[&u], nodes[&v], weight));
    graph
}

impl Subgraph {
    /// Its edges with their weights, on a node for each vertex, in the order of the ids.
    pub fn to_petgraph(&self) -> UnGraph<VertexId, f64> {
        graph(self.vertices(), self.edges())
    }
}

impl Forest {
    /// Its edges, on a node for each vertex, in the order of the ids.
    pub fn to_petgraph(&self) -> UnGraph<VertexId, ()> {
        graph(self.vertices(), self.edges().map(|(u, v)| (u, v, ())))
    }
}
