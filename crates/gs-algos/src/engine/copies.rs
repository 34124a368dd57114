//! The edges that have several copies, for a question to which that matters.

use std::borrow::Cow;

use crate::edge::Edge;

/// Each with its count, in order. An edge that is not here has one copy.
#[derive(Default)]
pub(crate) struct Copies(Vec<(Edge, i64)>);

impl Copies {
    /// Takes in whole counts, some of which may be here already.
    pub(crate) fn record(&mut self, counted: Vec<(Edge, i64)>) {
        self.0.extend(counted);
        self.0.sort_by(|a, b| a.0.cmp_ends(&b.0));
        self.0.dedup_by_key(|entry| entry.0);
    }

    pub(crate) fn of(&self, edge: &Edge) -> i64 {
        self.0.binary_search_by(|known| known.0.cmp_ends(edge)).map_or(1, |at| self.0[at].1)
    }

    /// `edges`, each with the weight of all its copies.
    pub(crate) fn weigh<'a>(&self, edges: &'a [Edge]) -> Cow<'a, [Edge]> {
        if self.0.is_empty() {
            return edges.into();
        }
        edges.iter().map(|edge| edge.with_weight(edge.weight * self.of(edge) as f64)).collect()
    }
}
