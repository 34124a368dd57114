//! The columns of each result, which the command writes and the Python package hands out.

use gs_algos::{Clustering, Clusters, Densest, Distances, Path, Sides, Size, Subgraph};
use gs_io::Table;
use gs_sketch::{VertexRef, Vertices};

/// A table, and the number of its rows.
pub type Rows<'a> = (Table<'a>, u64);

/// `table` with the two ends of each edge that `edges` yields.
pub fn with_ends<'a, T, I: ExactSizeIterator<Item = (VertexRef, VertexRef, T)> + 'a>(
    table: Table<'a>,
    edges: impl Fn() -> I,
) -> Rows<'a> {
    let table = table.with_vertices("source", edges().map(|edge| edge.0));
    (table.with_vertices("target", edges().map(|edge| edge.1)), edges().len() as u64)
}

fn weighted<'a, I: ExactSizeIterator<Item = (VertexRef, VertexRef, f64)> + 'a>(
    vertices: &Vertices,
    edges: impl Fn() -> I,
) -> Rows<'a> {
    let (table, rows) = with_ends(Table::new(vertices), &edges);
    (table.with_floats("weight", edges().map(|edge| edge.2)), rows)
}

/// Each edge, with its weight.
pub fn edges(graph: &Subgraph) -> Rows<'_> {
    weighted(graph.vertices(), || graph.edge_refs())
}

/// Each link, with its weight.
pub fn path(path: &Path) -> Rows<'_> {
    weighted(path.vertices(), || path.link_refs())
}

/// Each pair, with its distance.
pub fn distances(found: &Distances) -> Rows<'_> {
    let (table, rows) = with_ends(Table::new(found.vertices()), || found.refs());
    (table.with_counts("distance", found.refs().map(|row| row.2.map(u64::from))), rows)
}

/// Each vertex, with a label for each threshold.
pub fn labels(found: &Clusters) -> Rows<'_> {
    let vertices = found.forest().vertices();
    let mut table = Table::new(vertices).with_vertices("vertex", vertices.refs());
    for (column, (name, labels)) in found.columns().iter().zip(found.label_refs()).enumerate() {
        table = table.with_ids(name, found.names(column), labels);
    }
    (table, vertices.total())
}

/// Each part of a merge or a split.
pub fn changes(found: &Clusters) -> Rows<'_> {
    let table = Table::new(found.names(0))
        .with_vertices("old", found.change_refs().map(|change| change.0))
        .with_vertices("new", found.change_refs().map(|change| change.1))
        .with_integers("vertices", found.change_refs().map(|change| change.2 as i64));
    (table, found.change_refs().len() as u64)
}

/// Each cluster, whose label is among `names`.
pub fn sizes<'a>(names: &Vertices, sizes: &'a [Size]) -> Rows<'a> {
    let table = Table::new(names)
        .with_vertices("component", sizes.iter().map(Size::label))
        .with_integers("vertices", sizes.iter().map(|size| size.vertices() as i64))
        .with_counts("edges", sizes.iter().map(Size::edges));
    (table, sizes.len() as u64)
}

/// Each of `vertices` with its side, or none.
pub fn sides<'a>(vertices: &Vertices, sides: Option<&'a Sides>) -> Rows<'a> {
    let rows = || sides.into_iter().flat_map(Sides::refs);
    let table = Table::new(vertices).with_vertices("vertex", rows().map(|row| row.0));
    (table.with_integers("side", rows().map(|row| row.1.into())), vertices.total())
}

/// Each vertex, with its triangles and its coefficient.
pub fn clustering(found: &Clustering) -> Rows<'_> {
    let table = Table::new(found.vertices())
        .with_vertices("vertex", found.refs().map(|row| row.0))
        .with_integers("triangles", found.refs().map(|row| row.1 as i64))
        .with_floats("clustering", found.refs().map(|row| row.2));
    (table, found.vertices().total())
}

/// Each vertex of the subgraph.
pub fn members(found: &Densest) -> Rows<'_> {
    let table = Table::new(found.vertices()).with_vertices("vertex", found.member_refs());
    (table, found.member_refs().len() as u64)
}
