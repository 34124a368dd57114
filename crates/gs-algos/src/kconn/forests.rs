//! k disjoint forests of exact edges, grown together.

use smallvec::SmallVec;

use crate::components::InOrder;
use crate::subgraph::Edge;

/// An edge goes to the first forest in which it joins two trees, so the trees of each forest lie
/// within those of the one before, and that forest is found by bisection.
pub(super) struct Forests {
    k: usize,
    /// A vertex's parent in each union-find, up to the last in which it is no root.
    parents: Vec<SmallVec<[u32; 4]>>,
    pub(super) edges: Vec<Edge>,
}

impl Forests {
    pub(super) fn new(vertices: usize, k: usize) -> Self {
        Self { k, parents: vec![SmallVec::new(); vertices], edges: Vec::new() }
    }

    fn find(&mut self, forest: usize, mut vertex: u32) -> u32 {
        loop {
            let parent_of =
                |vertex: u32| self.parents[vertex as usize].get(forest).copied().unwrap_or(vertex);
            let (parent, grandparent) = (parent_of(vertex), parent_of(parent_of(vertex)));
            if parent == grandparent {
                return parent;
            }
            self.parents[vertex as usize][forest] = grandparent;
            vertex = grandparent;
        }
    }
}

impl InOrder for Forests {
    fn take(&mut self, edges: impl Iterator<Item = (u32, u32)>) {
        for (u, v) in edges {
            let (mut open, mut joins) = (0..self.k, None);
            while !open.is_empty() {
                let forest = (open.start + open.end - 1) / 2;
                match (self.find(forest, u), self.find(forest, v)) {
                    (a, b) if a == b => open.start = forest + 1,
                    (a, b) => (open.end, joins) = (forest, Some((forest, a.min(b), a.max(b)))),
                }
            }
            if let Some((forest, root, child)) = joins {
                let parents = &mut self.parents[child as usize];
                parents.resize(parents.len().max(forest + 1), child);
                parents[forest] = root;
                self.edges.push(Edge::unit((u, v)));
            }
        }
    }

    fn labels(&mut self) -> Vec<u32> {
        (0..self.parents.len() as u32).map(|vertex| self.find(self.k - 1, vertex)).collect()
    }
}
