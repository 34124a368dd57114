//! A forest under construction.

use super::union_find::UnionFind;
use crate::edge::Edge;

#[derive(Clone, Debug, Default)]
pub(crate) struct Growing {
    trees: UnionFind,
    edges: Vec<(u32, u32)>,
    /// The places in `edges` of those that came with their counts.
    counted: Vec<(usize, i64)>,
}

impl Growing {
    pub(crate) fn new(vertices: usize) -> Self {
        Self { trees: UnionFind::new(vertices), ..Self::default() }
    }

    /// Adds lone vertices until `vertex` is one of the vertices.
    #[inline]
    pub(crate) fn include(&mut self, vertex: u32) {
        self.trees.include(vertex);
    }

    /// Adds the edge unless it closes a cycle, and returns whether it was added.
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
            self.counted.push((self.edges.len() - 1, count));
        }
    }

    #[inline]
    pub(crate) fn find(&mut self, vertex: u32) -> u32 {
        self.trees.find(vertex)
    }

    pub(crate) fn trees(&self) -> &UnionFind {
        &self.trees
    }

    pub(crate) fn edges(&self) -> &[(u32, u32)] {
        &self.edges
    }

    pub(crate) fn unit_edges(&self) -> Vec<Edge> {
        self.edges.iter().copied().map(Edge::unit).collect()
    }

    /// The edges, each with its count if it came with one.
    pub(crate) fn counted_edges(&self) -> impl Iterator<Item = ((u32, u32), Option<i64>)> {
        let mut counted = self.counted.iter().peekable();
        let count =
            move |(at, &ends)| (ends, counted.next_if(|entry| entry.0 == at).map(|entry| entry.1));
        self.edges.iter().enumerate().map(count)
    }

    pub(crate) fn into_parts(self) -> (UnionFind, Vec<(u32, u32)>) {
        (self.trees, self.edges)
    }
}
