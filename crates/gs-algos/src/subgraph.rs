//! Edges as algorithms hold them, and as results show them.

use gs_sketch::{VertexId, VertexRef, Vertices};

/// An edge between numbered vertices.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Edge {
    pub(crate) u: u32,
    pub(crate) v: u32,
    pub(crate) weight: f64,
}

impl Edge {
    /// With `u` the lesser end.
    #[inline]
    pub(crate) fn new(a: u32, b: u32, weight: f64) -> Self {
        Self { u: a.min(b), v: a.max(b), weight }
    }

    pub(crate) fn unit((a, b): (u32, u32)) -> Self {
        Self::new(a, b, 1.0)
    }

    #[inline]
    pub(crate) fn with_weight(self, weight: f64) -> Self {
        Self { weight, ..self }
    }

    /// The same edge between what `numbers` makes of its ends.
    #[inline]
    pub(crate) fn mapped(self, numbers: &[u32]) -> Self {
        Self::new(numbers[self.u as usize], numbers[self.v as usize], self.weight)
    }

    /// The same edge among `vertices`, if it is between the interner's numbers for two of them.
    #[inline]
    pub(crate) fn among(self, vertices: &Vertices) -> Option<Self> {
        Some(Self::new(vertices.of_interned(self.u)?, vertices.of_interned(self.v)?, self.weight))
    }

    /// By weight, and then by ends, so that no two edges tie.
    #[inline]
    pub(crate) fn cmp_weight(&self, other: &Self) -> std::cmp::Ordering {
        self.weight.total_cmp(&other.weight).then((self.u, self.v).cmp(&(other.u, other.v)))
    }

    pub(crate) fn cmp_ends(&self, other: &Self) -> std::cmp::Ordering {
        (self.u, self.v).cmp(&(other.u, other.v)).then(self.weight.total_cmp(&other.weight))
    }
}

/// The sum of the weights, with the rounding error of each step carried along.
pub(crate) fn total_weight<'a>(edges: impl IntoIterator<Item = &'a Edge>) -> f64 {
    let (sum, error) = edges.into_iter().fold((0.0f64, 0.0), |(sum, error), edge| {
        let (next, weight) = (sum + edge.weight, edge.weight);
        (
            next,
            error
                + if sum.abs() >= weight.abs() { sum - next + weight } else { weight - next + sum },
        )
    });
    if sum.is_finite() { sum + error } else { sum }
}

/// Some edges on all the vertices of a graph, in the order of their ends.
#[derive(Clone, Debug)]
pub struct Subgraph {
    pub(crate) vertices: Vertices,
    pub(crate) edges: Vec<Edge>,
}

impl Subgraph {
    pub(crate) fn new(vertices: Vertices, mut edges: Vec<Edge>) -> Self {
        edges.sort_unstable_by(Edge::cmp_ends);
        Self { vertices, edges }
    }

    /// Fails unless the sum of the weights, and so each of them, is finite.
    pub(crate) fn finite(self) -> Result<Self, crate::Error> {
        if self.weight().is_finite() { Ok(self) } else { Err(crate::Error::Overflow) }
    }

    /// The graph's vertices.
    pub fn vertices(&self) -> &Vertices {
        &self.vertices
    }

    /// Each edge's ends and weight, which is 1 where weights were not read.
    pub fn edges(&self) -> impl ExactSizeIterator<Item = (VertexId, VertexId, f64)> {
        self.edges
            .iter()
            .map(|edge| (self.vertices.id(edge.u), self.vertices.id(edge.v), edge.weight))
    }

    /// The same, without the text of the ids.
    pub fn edge_refs(&self) -> impl ExactSizeIterator<Item = (VertexRef, VertexRef, f64)> {
        self.edges.iter().map(|edge| (edge.u.into(), edge.v.into(), edge.weight))
    }

    /// The sum of the weights.
    pub fn weight(&self) -> f64 {
        total_weight(&self.edges)
    }
}

/// A side, 0 or 1, for every vertex of a graph.
#[derive(Clone, Debug)]
pub struct Sides {
    vertices: Vertices,
    /// Of the numbered vertices. The others are on side 0, unless `lone` is one of them.
    sides: Vec<bool>,
    lone: Option<VertexRef>,
}

impl Sides {
    pub(crate) fn new(vertices: Vertices, sides: Vec<bool>) -> Self {
        Self { vertices, sides, lone: None }
    }

    /// A vertex that no update mentions against all others, if there is one.
    pub(crate) fn lone_unmentioned(vertices: &Vertices) -> Option<Self> {
        let lone = Some(
            vertices
                .refs()
                .take_while(|_| vertices.unmentioned() > 0)
                .find(|vertex| vertex.number().is_none())?,
        );
        Some(Self { sides: vec![false; vertices.numbered()], vertices: vertices.clone(), lone })
    }

    /// Every vertex with its side, in the order of the vertices.
    pub fn iter(&self) -> impl Iterator<Item = (VertexId, u8)> {
        self.refs().map(|(vertex, side)| (self.vertices.id_of(vertex), side))
    }

    /// The same, without the text of the ids.
    pub fn refs(&self) -> impl Iterator<Item = (VertexRef, u8)> {
        self.vertices.refs().map(|vertex| {
            let side = vertex
                .number()
                .map_or(self.lone == Some(vertex), |number| self.sides[number as usize]);
            (vertex, side.into())
        })
    }

    /// The graph's vertices.
    pub fn vertices(&self) -> &Vertices {
        &self.vertices
    }
}
