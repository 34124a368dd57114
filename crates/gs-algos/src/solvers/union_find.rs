//! Disjoint sets.

use crate::edge::Edge;

/// Disjoint sets whose representative is the least member. Path halving alone makes an operation
/// O(log n) amortised.
#[derive(Clone, Debug, Default)]
pub(crate) struct UnionFind {
    parents: Vec<u32>,
}

impl UnionFind {
    pub(crate) fn new(len: usize) -> Self {
        Self { parents: (0..len as u32).collect() }
    }

    /// The components of a graph on `len` vertices.
    pub(crate) fn of_edges(len: usize, edges: &[Edge]) -> Self {
        let mut components = Self::new(len);
        edges.iter().for_each(|edge| _ = components.union(edge.u, edge.v));
        components
    }

    /// The sets of these `parents`, none of which is greater than its child.
    pub(crate) fn from_parents(parents: Vec<u32>) -> Self {
        Self { parents }
    }

    /// Adds singletons until `member` is one of the members.
    #[inline]
    pub(crate) fn include(&mut self, member: u32) {
        self.parents.extend(self.parents.len() as u32..=member);
    }

    #[inline]
    pub(crate) fn find(&mut self, mut member: u32) -> u32 {
        loop {
            let parent = self.parents[member as usize];
            let grandparent = self.parents[parent as usize];
            if parent == grandparent {
                return parent;
            }
            self.parents[member as usize] = grandparent;
            member = grandparent;
        }
    }

    /// Joins two sets, and returns whether they were apart.
    #[inline]
    pub(crate) fn union(&mut self, a: u32, b: u32) -> bool {
        let (a, b) = (self.find(a), self.find(b));
        if a != b {
            self.parents[a.max(b) as usize] = a.min(b);
        }
        a != b
    }

    /// Each member's representative.
    pub(crate) fn into_labels(mut self) -> Vec<u32> {
        // A parent is never greater than its child, so it has its label already.
        for member in 0..self.parents.len() {
            self.parents[member] = self.parents[self.parents[member] as usize];
        }
        self.parents
    }

    /// Each member's set, counted from 0 in the order of their representatives, and how many there are.
    pub(crate) fn into_parts(mut self) -> (Vec<u32>, usize) {
        let mut parts = 0;
        for member in 0..self.parents.len() {
            let parent = self.parents[member] as usize;
            self.parents[member] = if parent == member { parts } else { self.parents[parent] };
            parts += u32::from(parent == member);
        }
        (self.parents, parts as usize)
    }
}
