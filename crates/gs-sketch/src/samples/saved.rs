//! The nested samples of a [`SketchSet`](crate::SketchSet), which may be asked with weights or without.

use super::graph::{Buffer, Graph, for_each_edge};
use super::table::{Keyed, SampleShape};
use crate::{Batch, Config, Interner, Numbered};

/// The graph in three terms, of which a stream without weights fills only the first: the edges of
/// weight 1, the others, and those others again with the weight 1.
#[derive(Clone, Debug)]
pub(crate) struct Terms(pub(crate) [Graph; 3]);

impl Terms {
    pub(crate) fn new(config: &Config, shape: SampleShape, interner: &Interner) -> Self {
        Self(std::array::from_fn(|_| Graph::new(config, shape, interner.ids.clone())))
    }

    pub(crate) fn shape(&self) -> SampleShape {
        self.0[0].shape
    }

    /// Takes in `updates`, which are those of `batch`.
    pub(crate) fn stage(&self, buffers: &mut [Buffer; 3], batch: &Batch, updates: Numbered) {
        let ([unit, weighted, stripped], [first, second, third]) = (&self.0, buffers);
        for_each_edge(batch, updates, |ends, edge, copies| {
            if edge.weight == 1.0 {
                return unit.update(first, ends, edge, copies);
            }
            weighted.update(second, ends, edge, copies);
            stripped.update(third, ends, Keyed { weight: 1.0, ..edge }, copies);
        });
        self.0.iter().for_each(Graph::review_if_due);
    }

    pub(crate) fn finish(&mut self, mut buffers: Vec<[Buffer; 3]>) {
        for (term, graph) in self.0.iter_mut().enumerate() {
            graph.finish(buffers.iter_mut().map(|buffers| std::mem::take(&mut buffers[term])));
        }
    }

    pub(crate) fn add_translated(
        &mut self,
        other: &Self,
        number: &(impl Fn(u32) -> u32 + Sync),
        factor: i64,
    ) {
        let pairs = self.0.iter_mut().zip(&other.0);
        pairs.for_each(|(ours, theirs)| ours.add_translated(theirs, number, factor));
    }

    /// The graph, with or without its `weights`.
    pub(super) fn into_graph(self, weights: bool) -> Graph {
        let [unit, weighted, stripped] = self.0;
        let mut terms = [unit, if weights { weighted } else { stripped }];
        terms.sort_by_key(|graph| (graph.has_sketched_level(), graph.store.netted_bytes()));
        let [smaller, mut sum] = terms;
        sum.add_translated(&smaller, &|number| number, 1);
        sum
    }
}
