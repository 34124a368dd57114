//! Connected components and a spanning forest (section 3.1 of the paper).

mod exact;
mod forest;
mod scan;
mod supernodes;

use gs_sketch::{IncidenceSketch, Stream, Vertices};

pub(crate) use self::exact::{Exact, InOrder};
pub use self::forest::Forest;
pub(crate) use self::forest::Growing;
use self::supernodes::Supernodes;
use crate::insert_only::{self, Greedy};
use crate::run::Run;
use crate::subgraph::Edge;
use crate::{Error, Options, Report};

/// The connected components of the live graph, with a spanning forest.
///
/// It takes one pass, O(log n) time an update at most, and O(min(m, n log n)) words. A stall is
/// retried with another seed if the stream can be read again. With
/// [`with_insert_only`](Options::with_insert_only) it is union-find, in O(n) words.
///
/// The crate's front page has an example.
///
/// # Errors
/// If the stream fails, an edge with a negative count is met, or every seed tried stalls.
pub fn components(stream: &dyn Stream, options: &Options) -> Result<(Forest, Report), Error> {
    Run::answer(stream, options, |run| {
        if run.options.insert_only {
            let (grown, arrivals) = insert_only::fold(run, Growing::default(), false)?;

            let mut forest = Growing::new(arrivals.vertices.numbered());
            grown
                .edges()
                .iter()
                .for_each(|&ends| forest.insert(Edge::unit(ends).mapped(&arrivals.renumbered)));
            return Ok(forest.finish(arrivals.vertices));
        }
        let config = run.options.config.with_forests(1).with_double_cover(false);
        spanning_forest(&run.sketch(config)?, run.options.threads)
    })
}

/// A spanning forest of the graph in `sketch`, which is left as it was.
///
/// It takes O(size of the sketch) a round, and O(log n) rounds, on `threads` threads.
///
/// ```
/// use gs_sketch::{Config, IncidenceSketch};
///
/// let mut sketch = IncidenceSketch::new(&Config::default());
/// sketch.insert(1, 2)?;
/// assert!(gs_algos::spanning_forest(&sketch, 1)?.connected(1, 2));
/// sketch.delete(2, 1)?;
/// assert_eq!(gs_algos::spanning_forest(&sketch, 1)?.components(), 2);
/// # Ok::<(), gs_algos::Error>(())
/// ```
///
/// # Errors
/// If an edge with a negative count is met, or the sketch stalls.
pub fn spanning_forest(sketch: &IncidenceSketch, threads: usize) -> Result<Forest, Error> {
    let vertices = sketch.vertices_on(threads);
    let exact = Exact::new(sketch, &vertices, threads)?;
    if let Some(edges) = exact.store() {
        let labels = scan::labels(edges, &vertices, exact.threads);
        return Ok(Forest::of_exact(
            labels,
            Exact::of_store(edges.clone(), vertices, exact.threads),
        ));
    }
    let mut forest = Growing::new(vertices.numbered());
    complete(&mut forest, sketch, &exact, 0)?;
    Ok(forest.finish(vertices))
}

/// Adds edges of `sketch` to `forest` until none joins two trees, reading the sketches of `layer`.
pub(crate) fn grow(
    forest: &mut Growing,
    sketch: &IncidenceSketch,
    layer: u16,
    vertices: &Vertices,
    threads: usize,
) -> Result<(), Error> {
    complete(forest, sketch, &Exact::new(sketch, vertices, threads)?, layer)
}

/// Likewise, given the `exact` edges of `sketch`.
pub(crate) fn complete(
    forest: &mut Growing,
    sketch: &IncidenceSketch,
    exact: &Exact,
    layer: u16,
) -> Result<(), Error> {
    boruvka(Supernodes::new(sketch, exact, forest, layer))
}

/// Figure 1 of the paper, SPANNING-FOREST. The sketch matrices S_1, …, S_t are the columns.
///
/// Beyond the figure: a supernode is finished only when its sum is zero, and after S_t the columns
/// are read again for as long as that collapses anything.
fn boruvka(mut supernodes: Supernodes) -> Result<(), Error> {
    let t = supernodes.columns();
    let mut fruitless_rounds = 0;
    for r in (0..t).cycle() {
        // (a) For each supernode s, try to sample an edge from the sum of S_r(a_i) over v_i in s.
        let sampled = supernodes.sample_edges(r)?;
        // (b) Collapse connected supernodes.
        fruitless_rounds = if supernodes.collapse(&sampled) { 0 } else { fruitless_rounds + 1 };
        if supernodes.all_finished() {
            return Ok(());
        } else if fruitless_rounds == t {
            break;
        }
    }
    Err(Error::Stalled)
}

/// How many of `threads` a scan or a round over so many vertices is worth.
fn threads_for(vertices: usize, threads: usize) -> usize {
    const VERTICES_PER_THREAD: usize = 1 << 10;
    threads.min(vertices / VERTICES_PER_THREAD).max(1)
}
