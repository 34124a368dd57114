//! Minimum spanning forests: exact in a few passes (section 4 of the paper), or by weight classes
//! in one (section 3.4).

use gs_sketch::{Linear, SketchSet, Stream, Vertices, WeightClasses};

use super::components::boruvka::grow;
use crate::edge::Edge;
use crate::engine::insert_only::Buffered;
use crate::engine::report::Report;
use crate::engine::run::Run;
use crate::error::Error;
use crate::options::Options;
use crate::solvers::growing::Growing;
use crate::solvers::minimum_forest::{Heaviest, minimum_forest};
use crate::subgraph::Subgraph;

/// The minimum spanning forest of the live graph, for any finite weights. Ties go to the edge with
/// the lesser ends, so the forest depends on the graph alone, unless the stream is taken to be
/// insert-only. The options may ask for [the maximum](Options::with_maximum) instead, here and in
/// one pass.
///
/// - **Passes:** one with inserts only, or if the graph fits the sample and never had over twice as many
///   edges. Otherwise each samples S of the edges that could still improve the forest, which leaves
///   about n/S of them: O(p) passes for S = n^(1 + 1/p).
/// - **Space:** O(S), or O(n) with inserts only.
/// - **Source:** Theorem 4.1 of the paper, by the sampling lemma of Karger, Klein and Tarjan.
///
/// ```
/// use gs_sketch::{MemoryStream, Op};
///
/// let mut stream = MemoryStream::default();
/// stream.push(Op::Insert, 1, 2, 5.0).push(Op::Insert, 2, 3, -1.0).push(Op::Insert, 1, 3, 2.0);
/// stream.push(Op::Delete, 3, 1, 2.0);
/// assert_eq!(gs_algos::mst(&stream, &Default::default())?.0.weight(), 4.0);
/// # Ok::<(), gs_algos::Error>(())
/// ```
///
/// # Errors
/// As [`components`](crate::components) does.
pub fn mst(stream: &dyn Stream, options: &Options) -> Result<(Subgraph, Report), Error> {
    Run::answer(stream, &options.with_weights(true), |run| {
        // A maximum forest is the minimum one for the negated weights.
        let sign = if options.maximum { -1.0 } else { 1.0 };
        let signed = move |edge: Edge| edge.with_weight(sign * edge.weight);
        let all_signed = move |edges: Vec<Edge>| edges.into_iter().map(signed).collect::<Vec<_>>();
        let best_forest = |n, edges| all_signed(minimum_forest(n, all_signed(edges)));
        run.skims = run.is_replayable();
        let first = run.first_pass_or(Buffered::new(best_forest), Buffered::finish)?;
        let sample = run.filled_with_first(first, |a, b| signed(*a).cmp_weight(&signed(*b)))?;
        let n = run.vertices().numbered();
        let improve = |forest: Vec<Edge>, mut edges: Vec<Edge>| {
            if !forest.is_empty() {
                edges.extend(forest);
                Edge::sort(&mut edges);
            }
            best_forest(n, edges)
        };
        let forest = run.filter(sample, Vec::new(), improve, |forest| {
            let heaviest = Heaviest::new(n, all_signed(forest.clone()));
            move |edge| heaviest.is_light(signed(edge))
        })?;
        Subgraph::new(run.vertices().clone(), forest).finite()
    })
}

/// A minimum spanning forest for the weights rounded up by less than ε times their size, in one
/// pass. Its edges have the rounded weights. With weights that are not negative, their sum, and the
/// true weight of these edges, are between the minimum and 1 + ε times it.
///
/// Weights of one class are alike to it, so a delete must have its insert's weight only that closely.
///
/// With ε = 0 nothing is rounded, which suits few distinct weights. [With inserts
/// only](Options::with_insert_only) it is [`mst`], which is exact whatever ε is.
///
/// - **Passes:** one.
/// - **Space:** that of [`components`](crate::components) for each class of weights.
/// - **Source:** section 3.4 of the paper.
///
/// ```
/// use gs_sketch::{MemoryStream, Op};
///
/// let mut stream = MemoryStream::default();
/// stream.push(Op::Insert, 1, 2, 1.9).push(Op::Insert, 2, 3, 4.0).push(Op::Insert, 1, 3, 7.0);
/// assert_eq!(gs_algos::mst_in_one_pass(&stream, 0.5, &Default::default())?.0.weight(), 6.0);
/// # Ok::<(), gs_algos::Error>(())
/// ```
///
/// # Errors
/// As [`components`](crate::components) and [`WeightClasses`] do.
pub fn mst_in_one_pass(
    stream: &dyn Stream,
    epsilon: f64,
    options: &Options,
) -> Result<(Subgraph, Report), Error> {
    if options.insert_only {
        return mst(stream, options);
    }
    Run::answer(stream, options, |run| {
        let (config, interner) = (run.options.config, run.interner());
        let classes = run.pass(
            || Ok(WeightClasses::with_interner(&config, epsilon, interner.clone())?),
            |ours, theirs| Ok(ours.add(&theirs)?),
        )?;
        let vertices = classes.vertices(run.options.threads);
        run.saw_classes(classes.large(), &vertices);
        kruskal(&classes, vertices, options)
    })
}

/// Like [`mst_in_one_pass`], for a set with [`WeightClasses`] at least as fine as `epsilon`.
///
/// # Errors
/// As [`spanning_forest`](crate::spanning_forest) does, and if the set has no such classes.
pub fn mst_of_sketch(set: &SketchSet, epsilon: f64, threads: usize) -> Result<Subgraph, Error> {
    mst_of_sketch_with(set, epsilon, &Options::default().with_threads(threads))
}

/// Likewise, on the threads of `options`, which may ask for [the maximum](Options::with_maximum).
///
/// # Errors
/// As [`mst_of_sketch`] does.
pub fn mst_of_sketch_with(
    set: &SketchSet,
    epsilon: f64,
    options: &Options,
) -> Result<Subgraph, Error> {
    let classes = set.weights().filter(|classes| classes.epsilon() <= epsilon);
    kruskal(
        classes.ok_or_else(|| Error::NotSketched(format!("mst:{epsilon}")))?,
        set.incidence().vertices_on(options.threads),
        options,
    )
}

/// Kruskal's algorithm, a class at a time: each joins the trees that those before it left.
fn kruskal(
    classes: &WeightClasses,
    vertices: Vertices,
    options: &Options,
) -> Result<Subgraph, Error> {
    let (mut forest, mut edges) = (Growing::new(vertices.numbered()), Vec::new());
    let mut classes = classes.sketches();
    while let Some((weight, class)) =
        if options.maximum { classes.next_back() } else { classes.next() }
    {
        grow(&mut forest, &class, 0, &vertices, options.threads)?;
        edges.extend(forest.edges()[edges.len()..].iter().map(|&(u, v)| Edge::new(u, v, weight)));
    }
    Subgraph::new(vertices, edges).finite()
}
