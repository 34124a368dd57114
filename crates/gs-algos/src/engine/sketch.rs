//! The pass of the questions about connectivity, which leaves an incidence sketch.

use std::iter::repeat_n;

use gs_sketch::{Config, IncidenceSketch, Linear, ThresholdClasses, Vertices};

use super::insert_only::{Buffered, Greedy};
use super::run::Run;
use crate::edge::Edge;
use crate::error::Error;
use crate::options::Options;
use crate::solvers::growing::Growing;
use crate::solvers::scan;
use crate::solvers::union_find::UnionFind;

impl Run<'_> {
    /// One pass into a sketch with so many `forests`, and perhaps the double cover.
    ///
    /// With inserts only it holds no more than a certificate: a subgraph that is as connected as the
    /// graph, up to `forests`, and with the `double_cover` is bipartite only if the graph is.
    pub(crate) fn sketch(
        &mut self,
        forests: u16,
        double_cover: bool,
    ) -> Result<IncidenceSketch, Error> {
        let (given, threads) = (self.options.config, self.options.threads);
        let shaped = |config: Config| {
            config.with_forests(forests).with_double_cover(double_cover).with_threads(threads)
        };
        let sketch = if self.options.insert_only {
            let certificate = match (forests, double_cover) {
                (_, true) => self.reduce_inserts(Cover::default(), Cover::finish)?,
                (1, _) => self.reduce_inserts(Growing::default(), |forest| forest.unit_edges())?,
                _ => {
                    let reduce =
                        |vertices, edges| scan::certificate(vertices, edges, forests.into());
                    self.reduce_inserts(Buffered::new(reduce).adding_up(), Buffered::finish)?
                }
            };
            let exact =
                shaped(Config::default().with_seed(given.seed()).with_kernel(given.kernel()));
            let mut sketch = IncidenceSketch::with_interner(&exact, self.arrivals.interner.clone());
            // An edge of a cut below `forests` was never dropped, so it has its true count.
            let copies =
                |edge: &Edge| repeat_n(edge.ends(), (edge.weight as usize).min(forests.into()));
            sketch.extend_interned(&self.arrivals.interned(), certificate.iter().flat_map(copies));
            sketch
        } else {
            let interner = self.interner();
            self.pass(
                || Ok(IncidenceSketch::with_interner(&shaped(given), interner.clone())),
                |ours, theirs| Ok(ours.add(&theirs)?),
            )?
        };
        self.report.sketched_vertices = sketch.sketched_vertices();
        self.report.vertices = sketch.vertex_count();
        Ok(sketch)
    }

    /// One pass into a sketch for the weights between each two `thresholds`. They come from the
    /// heaviest, each with its least weight.
    pub(crate) fn threshold_classes(
        &mut self,
        thresholds: &[f64],
    ) -> Result<(Vec<(f64, IncidenceSketch)>, Vertices), Error> {
        let (Options { config, threads, insert_only, .. }, interner) =
            (self.options, self.interner());
        let config = config.with_forests(1).with_double_cover(false);
        let classes = self.pass(
            || {
                Ok(ThresholdClasses::new(&config, thresholds, interner.clone())?
                    .with_insert_only(insert_only))
            },
            |ours, theirs| Ok(ours.add(&theirs)?),
        )?;
        let vertices = classes.vertices(threads);
        let classes: Vec<_> = classes.into_classes().collect();
        self.saw_classes(classes.iter().map(|class| &class.1), &vertices);
        Ok((classes, vertices))
    }
}

impl Greedy for Growing {
    #[inline]
    fn insert(&mut self, edge: Edge) {
        self.include(edge.v);
        self.join(edge.u, edge.v);
    }
}

/// Union-find on the double cover, with a forest and the first edge that closes an odd cycle.
#[derive(Default)]
struct Cover {
    copies: UnionFind,
    forest: Growing,
    odd: Option<Edge>,
}

impl Cover {
    fn finish(self) -> Vec<Edge> {
        self.forest.unit_edges().into_iter().chain(self.odd).collect()
    }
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
