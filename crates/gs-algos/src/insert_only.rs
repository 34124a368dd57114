//! One pass of an algorithm that takes inserts one at a time.

use gs_sketch::{Batch, Request, Slots, Summary, Vertices};
use parking_lot::Mutex;

use crate::Error;
use crate::arrivals::{Arrivals, Ends};
use crate::run::Run;
use crate::subgraph::Edge;

/// An algorithm for streams without deletes. Vertices are numbered as they arrive.
pub(crate) trait Greedy: Send {
    /// Takes an edge between two different vertices.
    fn insert(&mut self, edge: Edge);
}

/// The vertices after the pass.
pub(crate) struct Arrived {
    pub(crate) vertices: Vertices,
    /// From a number by arrival to the number in `vertices`.
    pub(crate) renumbered: Vec<u32>,
}

/// Feeds the stream to `greedy` in order, so that its result does not depend on the threads.
pub(crate) fn fold<G: Greedy>(
    run: &mut Run,
    greedy: G,
    weighted: bool,
) -> Result<(G, Arrived), Error> {
    let request = run.request().with_weights(weighted).with_in_order(true);
    let greedy = Mutex::new((greedy, Slots::default()));
    let mut feeder = Feeder { request, arrivals: Arrivals::new(request), greedy };
    run.pass(&mut feeder)?;
    let (vertices, (greedy, slots)) =
        (feeder.arrivals.vertices(run.options.threads), feeder.greedy.into_inner());
    let mut renumbered = vec![0; vertices.numbered()];
    for (number, slot) in
        (0..).zip(vertices.interned().iter().filter_map(|&vertex| slots.get(vertex)))
    {
        renumbered[slot as usize] = number;
    }
    run.saw(&vertices);
    Ok((greedy, Arrived { vertices, renumbered }))
}

struct Feeder<G> {
    request: Request,
    arrivals: Arrivals,
    greedy: Mutex<(G, Slots)>,
}

impl<G: Greedy> Summary for Feeder<G> {
    type Shared = ();
    type Local = Ends;

    fn request(&self) -> Request {
        self.request
    }

    fn begin(&mut self) {}

    fn fold(&self, (): &(), ends: &mut Self::Local, batch: &Batch) -> Result<(), gs_sketch::Error> {
        self.arrivals.number(batch, ends)?;
        let (greedy, slots) = &mut *self.greedy.lock();
        for (at, &(u, v)) in ends.pairs.iter().enumerate() {
            let [u, v] = [u, v].map(|end| slots.get(end).unwrap_or_else(|| slots.push(end)));
            if u != v {
                greedy.insert(Edge::new(u, v, batch.weight(at)));
            }
        }
        Ok(())
    }

    fn end(&mut self, (): (), _: Vec<Self::Local>) {}
}

/// Holds edges until there are twice as many as `reduce` leaves, and then reduces them. Memory is
/// then a constant times the result, and time a constant times that of reducing each edge once.
pub(crate) struct Buffered<F> {
    edges: Vec<Edge>,
    limit: usize,
    reduce: F,
}

impl<F: Fn(usize, Vec<Edge>) -> Vec<Edge> + Send> Buffered<F> {
    const SMALLEST: usize = 1 << 10;

    /// `reduce` is given a bound on the vertices' numbers, and edges without repeats.
    pub(crate) fn new(reduce: F) -> Self {
        Self { edges: Vec::new(), limit: Self::SMALLEST, reduce }
    }

    fn reduce(&mut self) {
        let mut edges = std::mem::take(&mut self.edges);
        edges.sort_unstable_by(Edge::cmp_ends);
        edges.dedup();
        let vertices = edges.iter().map(|edge| edge.v as usize + 1).max().unwrap_or(0);
        self.edges = (self.reduce)(vertices, edges);
        self.limit = (2 * self.edges.len()).max(vertices).max(Self::SMALLEST);
    }

    pub(crate) fn finish(mut self) -> Vec<Edge> {
        self.reduce();
        self.edges
    }
}

impl<F: Fn(usize, Vec<Edge>) -> Vec<Edge> + Send> Greedy for Buffered<F> {
    #[inline]
    fn insert(&mut self, edge: Edge) {
        self.edges.push(edge);
        if self.edges.len() >= self.limit {
            self.reduce();
        }
    }
}
