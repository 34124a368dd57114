//! What an answer took.

use foldhash::HashSet;
use gs_sketch::{IncidenceSketch, Seed, WeightClasses};

/// What an answer took.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Report {
    pub(super) vertices: u64,
    pub(super) updates: i64,
    pub(super) passes: u32,
    pub(super) stalls: u32,
    pub(super) sketched_vertices: usize,
    pub(super) is_sampled: bool,
    pub(super) parallel_edges: usize,
    pub(super) seed: Seed,
}

impl Report {
    pub(super) fn new(seed: Seed) -> Self {
        Self {
            vertices: 0,
            updates: 0,
            passes: 0,
            stalls: 0,
            sketched_vertices: 0,
            is_sampled: false,
            parallel_edges: 0,
            seed,
        }
    }

    /// The report for an answer from `sketch`, which took `passes` passes to build.
    pub fn of_sketch(sketch: &IncidenceSketch, passes: u32) -> Self {
        Self {
            vertices: sketch.vertex_count(),
            updates: sketch.updates(),
            passes,
            sketched_vertices: sketch.sketched_vertices(),
            ..Self::new(sketch.config().seed())
        }
    }

    /// The same report, for an answer that was read from these sketches by weight.
    #[must_use]
    pub fn with_classes(self, classes: &WeightClasses) -> Self {
        self.with_sketches(classes.large())
    }

    /// The same report, for a sketch that took so many passes to build.
    #[must_use]
    pub fn with_passes(self, passes: u32) -> Self {
        Self { passes, ..self }
    }

    pub(super) fn with_sketches<'a>(self, all: impl Iterator<Item = &'a IncidenceSketch>) -> Self {
        let rows = all.filter(|it| it.sketched_vertices() > 0).flat_map(IncidenceSketch::rows);
        let sketched: HashSet<_> =
            rows.filter(|row| row.is_sketched()).map(|row| row.interned()).collect();
        Self { sketched_vertices: sketched.len(), ..self }
    }

    pub(crate) fn with_parallel(self, parallel_edges: usize) -> Self {
        Self { parallel_edges, ..self }
    }

    /// The number of vertices, declared ones included.
    pub fn vertices(&self) -> u64 {
        self.vertices
    }

    /// The number of updates in the stream.
    pub fn updates(&self) -> i64 {
        self.updates
    }

    /// How often the stream was read, failed attempts included.
    pub fn passes(&self) -> u32 {
        self.passes
    }

    /// How many seeds stalled before the one that answered.
    pub fn stalls(&self) -> u32 {
        self.stalls
    }

    /// How many vertices had edges that were not held exactly. Where a pass sampled the edges, or
    /// recovered them from a sketch of all, that is every vertex.
    pub fn sketched_vertices(&self) -> usize {
        self.sketched_vertices
    }

    /// Whether chance entered the answer: a vertex was sketched, or edges were kept at random.
    pub fn used_chance(&self) -> bool {
        self.sketched_vertices > 0 || self.is_sampled
    }

    /// How many of the bridges, or of the edges of the cut, have several copies that counted as one.
    /// In a [multigraph](crate::Options::with_multigraph) they add up, and this is 0.
    pub fn parallel_edges(&self) -> usize {
        self.parallel_edges
    }

    /// The seed that answered.
    pub fn seed(&self) -> Seed {
        self.seed
    }
}
