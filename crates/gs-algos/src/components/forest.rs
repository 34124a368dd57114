//! A spanning forest, and the components that it shows.

use std::sync::{Arc, LazyLock};

use gs_sketch::{CountedEdge, IncidenceSketch, VertexId, VertexRef, Vertices};

use super::exact::{Exact, InOrder};
use crate::insert_only::Greedy;
use crate::solvers::union_find::UnionFind;
use crate::subgraph::Edge;

/// A forest under construction, on numbered vertices.
#[derive(Clone, Debug, Default)]
pub(crate) struct Growing {
    trees: UnionFind,
    edges: Vec<(u32, u32)>,
    /// The places in `edges` of those that a sketch revealed, with their counts.
    sampled: Vec<(usize, i64)>,
}

impl Growing {
    pub(crate) fn new(vertices: usize) -> Self {
        Self { trees: UnionFind::new(vertices), ..Self::default() }
    }

    /// Adds the edge unless it closes a cycle, and returns whether it did.
    #[inline]
    pub(crate) fn join(&mut self, u: u32, v: u32) -> bool {
        let joins = self.trees.union(u, v);
        if joins {
            self.edges.push((u.min(v), u.max(v)));
        }
        joins
    }

    /// Like [`join`](Self::join), for an edge whose count cannot be looked up later.
    pub(crate) fn join_counted(&mut self, u: u32, v: u32, count: i64) {
        if self.join(u, v) {
            self.sampled.push((self.edges.len() - 1, count));
        }
    }

    /// The edges, each with all its copies in `sketch`.
    pub(crate) fn counted_edges(
        &self,
        sketch: &IncidenceSketch,
        vertices: &Vertices,
    ) -> Vec<CountedEdge> {
        let mut sampled = self.sampled.iter().peekable();
        let counted = self.edges.iter().enumerate().map(|(at, &(u, v))| {
            let (u, v) = (vertices.key(u), vertices.key(v));
            let count = sampled.next_if(|entry| entry.0 == at).map(|entry| entry.1);
            CountedEdge::new(u, v, count.or_else(|| sketch.exact_count(u, v)).unwrap_or(0))
        });
        counted.collect()
    }

    #[inline]
    pub(crate) fn find(&mut self, vertex: u32) -> u32 {
        self.trees.find(vertex)
    }

    pub(crate) fn edges(&self) -> &[(u32, u32)] {
        &self.edges
    }

    pub(crate) fn finish(self, vertices: Vertices) -> Forest {
        Forest::new(vertices, self.trees.into_labels(), || self.edges)
    }
}

impl InOrder for Growing {
    fn take(&mut self, edges: impl Iterator<Item = (u32, u32)>) {
        edges.for_each(|(u, v)| _ = self.join(u, v));
    }

    fn labels(&mut self) -> Vec<u32> {
        self.trees.clone().into_labels()
    }
}

impl Greedy for Growing {
    #[inline]
    fn insert(&mut self, edge: Edge) {
        self.trees.include(edge.v);
        self.join(edge.u, edge.v);
    }
}

/// A spanning forest of a graph, and with it the connected components.
///
/// A component's label is its least vertex, so labels depend on the graph alone. Which edges make
/// up the forest depends on the seed too, where vertices are sketched.
///
/// Labels of exact edges are found in less time than a forest that does not depend on the threads.
/// That is found when [`edges`](Self::edges) is first called, and until then the result shares the
/// sketch's exact edges.
#[derive(Clone, Debug)]
pub struct Forest {
    vertices: Vertices,
    edges: Arc<LazyLock<Pairs, Box<dyn FnOnce() -> Pairs + Send>>>,
    labels: Vec<u32>,
    components: u64,
    largest: u64,
    isolated: u64,
}

type Pairs = Vec<(u32, u32)>;

impl Forest {
    fn new(
        vertices: Vertices,
        labels: Vec<u32>,
        edges: impl FnOnce() -> Pairs + Send + 'static,
    ) -> Self {
        let mut sizes = vec![0u32; labels.len()];
        labels.iter().for_each(|&label| sizes[label as usize] += 1);
        let count = |test: fn(&&u32) -> bool| {
            sizes.iter().filter(test).count() as u64 + vertices.unmentioned()
        };
        Self {
            components: count(|&&size| size > 0),
            isolated: count(|&&size| size == 1),
            largest: sizes.iter().copied().max().map_or(vertices.unmentioned().min(1), u64::from),
            edges: Arc::new(LazyLock::new(Box::new(edges))),
            labels,
            vertices,
        }
    }

    pub(super) fn of_exact(labels: Vec<u32>, exact: Exact<'static>) -> Self {
        Self::new(exact.vertices.clone(), labels, move || {
            let mut forest = Growing::new(exact.vertices.numbered());
            exact.feed(1, &mut forest);
            forest.edges
        })
    }

    /// The number of components.
    pub fn components(&self) -> u64 {
        self.components
    }

    /// The number of vertices in the largest component.
    pub fn largest(&self) -> u64 {
        self.largest
    }

    /// The number of vertices without a live edge.
    pub fn isolated(&self) -> u64 {
        self.isolated
    }

    /// The graph's vertices.
    pub fn vertices(&self) -> &Vertices {
        &self.vertices
    }

    /// The label of the component of `vertex`, or `None` if the graph has no such vertex.
    pub fn label(&self, vertex: impl Into<VertexId>) -> Option<VertexId> {
        let vertex = vertex.into();
        match self.vertices.number_of(&vertex) {
            Some(number) => Some(self.vertices.id(self.labels[number as usize])),
            None => self.vertices.contains(&vertex).then_some(vertex),
        }
    }

    /// Whether a path of live edges joins `u` and `v`. Any vertex is connected to itself.
    pub fn connected(&self, u: impl Into<VertexId>, v: impl Into<VertexId>) -> bool {
        let (u, v) = (u.into(), v.into());
        let label =
            |vertex| self.vertices.number_of(vertex).map(|number| self.labels[number as usize]);
        u == v || label(&u).is_some_and(|ours| Some(ours) == label(&v))
    }

    /// Every vertex with its component's label, in the order of the vertices.
    pub fn labels(&self) -> impl Iterator<Item = (VertexId, VertexId)> {
        self.label_refs()
            .map(|(vertex, label)| (self.vertices.id_of(vertex), self.vertices.id_of(label)))
    }

    /// The same, without the text of the ids.
    pub fn label_refs(&self) -> impl Iterator<Item = (VertexRef, VertexRef)> {
        let label = |number: u32| self.labels[number as usize].into();
        self.vertices.refs().map(move |vertex| (vertex, vertex.number().map_or(vertex, label)))
    }

    pub(crate) fn numbered_edges(&self) -> &[(u32, u32)] {
        &self.edges
    }

    /// The forest's edges.
    pub fn edges(&self) -> impl ExactSizeIterator<Item = (VertexId, VertexId)> {
        self.edges.iter().map(|&(u, v)| (self.vertices.id(u), self.vertices.id(v)))
    }

    /// The same, without the text of the ids.
    pub fn edge_refs(&self) -> impl ExactSizeIterator<Item = (VertexRef, VertexRef)> {
        self.edges.iter().map(|&(u, v)| (u.into(), v.into()))
    }
}
