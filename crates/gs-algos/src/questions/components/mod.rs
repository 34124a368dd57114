//! Connected components and a spanning forest (section 3.1 of the paper).

pub(crate) mod boruvka;
pub mod distributed;
pub(crate) mod forest;
pub(crate) mod samplers;
mod scan;
mod supernodes;

use gs_sketch::{IncidenceSketch, Stream, Vertices};

use self::forest::Forest;
use crate::engine::exact::Exact;
use crate::engine::report::Report;
use crate::engine::run::Run;
use crate::error::Error;
use crate::options::Options;
use crate::solvers::growing::Growing;

/// The connected components of the live graph, with a spanning forest.
///
/// - **Passes:** one. A stall is retried with another seed if the stream can be read again.
/// - **Space:** O(min(m, n log n)), or O(n) [with inserts only](Options::with_insert_only).
/// - **Source:** Figure 1 of the paper, which is Borůvka's algorithm in sketch space.
///
/// ```
/// let stream: gs_sketch::MemoryStream = [(1, 2), (2, 3), (7, 8)].into_iter().collect();
/// let (forest, _) = gs_algos::components(&stream, &Default::default())?;
/// assert_eq!((forest.components(), forest.label(3)), (2, Some(1.into())));
/// # Ok::<(), gs_algos::Error>(())
/// ```
///
/// # Errors
/// If the stream fails, an edge with a negative count is met, or every seed tried stalls.
pub fn components(stream: &dyn Stream, options: &Options) -> Result<(Forest, Report), Error> {
    Run::answer(stream, &options.with_weights(false), |run| {
        spanning_forest(&run.sketch(1, false)?, options.threads)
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
    forest_among(sketch, sketch.vertices_on(threads), threads)
}

/// Likewise among `vertices`, which may leave out some that have no edge.
pub(crate) fn forest_among(
    sketch: &IncidenceSketch,
    vertices: Vertices,
    threads: usize,
) -> Result<Forest, Error> {
    let exact = Exact::new(sketch, &vertices, threads)?;
    if let Some(edges) = exact.store() {
        let labels = scan::labels(edges, &vertices, exact.threads);
        return Ok(Forest::of_exact(
            labels,
            Exact::of_store(edges.clone(), vertices, exact.threads),
        ));
    }
    let mut forest = Growing::new(vertices.numbered());
    boruvka::complete(&mut forest, sketch, &exact, 0)?;
    Ok(Forest::of_grown(vertices, forest))
}

#[test]
fn edges_inside_the_largest_tree_are_skipped_and_no_others() {
    // The multiples of 5 form a path, and so do the other numbers.
    let next = |v: u32| if v.is_multiple_of(5) { v + 5 } else { v + 1 + u32::from(v % 5 == 4) };
    let chords = (1..5000)
        .filter(|v| v % 5 != 0)
        .flat_map(|v| (1..9).map(move |k| (v, (v + 605 * k) % 5000)));
    let stream: gs_sketch::MemoryStream = (0..5000).map(|v| (v, next(v))).chain(chords).collect();
    for threads in [1, 3] {
        let (forest, _) = components(&stream, &Options::default().with_threads(threads)).unwrap();
        assert_eq!((forest.components(), forest.largest()), (2, 4001));
    }
}
