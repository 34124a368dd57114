//! Reweighted subgraphs that keep every cut, or every quadratic form, within 1 ± ε.

mod cuts;
pub(crate) mod density;
pub(crate) mod one_pass;
mod resparsify;
mod spectral;

use gs_sketch::{NestedSamples, SketchSet, Stream};

use self::density::{Density, merged};
use crate::engine::report::Report;
use crate::engine::run::Run;
use crate::engine::sample::Sample;
use crate::error::Error;
use crate::options::Options;
use crate::subgraph::Subgraph;

/// A cut sparsifier of the live graph, by weight if the options say
/// [`with_weights`](Options::with_weights), with at most 5 n ln n / ε² edges, or
/// 15 n ln(n/P) / ε² for a [failure probability](Options::with_failure_probability) P.
///
/// The constants are measured to meet ε, not proven to. A graph is returned whole if its degrees show
/// that sampling could not take a twentieth of its edges.
///
/// - **Passes:** one if the graph fits the sample, and about three for a dense one. With inserts only
///   it is [`spectral_sparsify`], which then takes one.
/// - **Space:** about as many edges as the result may have.
/// - **Source:** Figure 3 of the paper.
///
/// ```
/// let clique: gs_sketch::MemoryStream = (0..400).flat_map(|u| (0..u).map(move |v| (u, v))).collect();
/// let (sparse, _) = gs_algos::sparsify(&clique, 0.5, &Default::default())?;
/// assert!(sparse.edges().len() < 40_000 && (sparse.weight() / 79_800.0 - 1.0).abs() < 0.05);
/// # Ok::<(), gs_algos::Error>(())
/// ```
///
/// # Errors
/// As [`components`](crate::components) does; if ε is not between 0 and 1; and if a live edge has
/// a negative weight.
pub fn sparsify(
    stream: &dyn Stream,
    epsilon: f64,
    options: &Options,
) -> Result<(Subgraph, Report), Error> {
    answer(stream, epsilon, options, |run, density| {
        from_sample(first_pass(run, density)?, run, density, cuts::sparsifier)
    })
}

/// Like [`sparsify`], in one pass and with up to four times the edges.
///
/// - **Passes:** one.
/// - **Space:** O(min(m, n log² n / ε²)). For each rate 2^−i, each vertex keeps a sparse-recovery sketch
///   of O(log n / ε²) edges, sized for the [expected vertices](Options::with_expected_vertices), once
///   that is smaller than the rate's edges themselves.
/// - **Source:** Figure 3 of the paper, on nested samples.
///
/// ```
/// let ring: gs_sketch::MemoryStream = (0..9).map(|v| (v, (v + 1) % 9)).collect();
/// let (sparse, report) = gs_algos::sparsify_in_one_pass(&ring, 0.5, &Default::default())?;
/// assert_eq!((sparse.edges().len(), report.passes()), (9, 1));
/// # Ok::<(), gs_algos::Error>(())
/// ```
///
/// # Errors
/// As [`sparsify`] does.
pub fn sparsify_in_one_pass(
    stream: &dyn Stream,
    epsilon: f64,
    options: &Options,
) -> Result<(Subgraph, Report), Error> {
    if options.multigraph {
        return sparsify(stream, epsilon, options);
    }
    answer(stream, epsilon, options, |run, density| {
        let samples = one_pass::sketch(run, epsilon)?;
        from_nested(run, samples, density)
    })
}

/// Like [`sparsify_in_one_pass`], for a set with nested samples of a [shape](crate::sparsifier_shape)
/// at least as fine as `epsilon`. Such sets are saved, added and subtracted, so shards give cuts.
///
/// ```
/// use gs_sketch::{Linear, MemoryStream, SketchSet, pass};
///
/// let options = gs_algos::Options::default();
/// let shape = gs_algos::sparsifier_shape(0.5, &options)?;
/// let mut shards = vec![SketchSet::with_samples(options.config(), None, Some(shape))?; 2];
/// pass(&[("a", "b"), ("b", "c")].into_iter().collect::<MemoryStream>(), &mut shards[0], 1)?;
/// pass(&[("c", "a")].into_iter().collect::<MemoryStream>(), &mut shards[1], 1)?;
/// let mut whole = shards.remove(0);
/// whole.add(&shards[0])?;
/// assert_eq!(gs_algos::sparsify_of_sketch(whole, 0.5, &options)?.0.edges().len(), 3);
/// # Ok::<(), gs_algos::Error>(())
/// ```
///
/// # Errors
/// As [`sparsify`] does; if the set has no such samples; and for a multigraph, if they are sketched.
pub fn sparsify_of_sketch(
    set: SketchSet,
    epsilon: f64,
    options: &Options,
) -> Result<(Subgraph, Report), Error> {
    let density = Density::new(options, epsilon)?;
    one_pass::answer_from(set, epsilon, options, |run, samples| {
        from_nested(run, samples, density)?.finite()
    })
}

fn from_nested(run: &mut Run, samples: NestedSamples, density: Density) -> Result<Subgraph, Error> {
    match one_pass::read(run, samples, density)? {
        (edges, true) => from_sample(run.whole(edges), run, density, cuts::sparsifier),
        (edges, false) => Ok(merged(run, edges)),
    }
}

/// Like [`sparsify`], but it keeps the Laplacian's quadratic form, and so the cuts too.
///
/// - **Passes:** one if the graph fits the sample, and about four for a dense one: each samples by
///   effective resistance in the sample before, and checks that one. With inserts only, one.
/// - **Space:** about as many edges as the result may have, and 32 words a vertex.
/// - **Source:** Spielman and Srivastava; with inserts only, resparsification.
///
/// ```
/// let clique: gs_sketch::MemoryStream = (0..200).flat_map(|u| (0..u).map(move |v| (u, v))).collect();
/// let (sparse, report) = gs_algos::spectral_sparsify(&clique, 0.8, &Default::default())?;
/// assert!(sparse.edges().len() < 10_000 && report.used_chance());
/// # Ok::<(), gs_algos::Error>(())
/// ```
///
/// # Errors
/// As [`sparsify`] does, and if the weights are more than 10^20 apart.
pub fn spectral_sparsify(
    stream: &dyn Stream,
    epsilon: f64,
    options: &Options,
) -> Result<(Subgraph, Report), Error> {
    answer(stream, epsilon, options, |run, density| {
        from_sample(first_pass(run, density)?, run, density, spectral::sparsifier)
    })
}

/// With inserts only every kind of sparsifier is made by resparsification, and else by `method`. That
/// takes a multigraph too, which it gets whole.
fn answer(
    stream: &dyn Stream,
    epsilon: f64,
    options: &Options,
    method: impl Fn(&mut Run, Density) -> Result<Subgraph, Error>,
) -> Result<(Subgraph, Report), Error> {
    let density = Density::new(options, epsilon)?;
    let reduces = options.insert_only && !options.multigraph;
    let method: &dyn Fn(&mut Run, _) -> _ = if reduces { &resparsify::sparsifier } else { &method };
    Run::answer(stream, options, |run| method(run, density)?.finite())
}

/// A uniform sample of the edges that weigh anything. Its size is raised to what the result needs,
/// and it has every edge if they fit that.
fn first_pass(run: &mut Run, density: Density) -> Result<Sample, Error> {
    if run.options.multigraph {
        let edges = run.hold_multigraph()?;
        return Ok(run.whole(edges));
    }
    let mut first = run.first_pass()?;
    run.weights.refuse_negative()?;
    run.size = run.size.max(density.cap(run.vertices().numbered())).max(1024);
    if !first.is_complete && first.chosen() < 0.85 * run.size as f64 {
        first = run.draw_uniform(0.0, false, |edge| edge.weight > 0.0)?;
    }
    first.edges.retain(|edge| edge.weight > 0.0);
    Ok(first)
}

fn from_sample(
    first: Sample,
    run: &mut Run,
    density: Density,
    method: fn(&mut Run, Sample, Density) -> Result<Subgraph, Error>,
) -> Result<Subgraph, Error> {
    match first.is_complete && density.keeps_whole(run.vertices().numbered(), &first.edges) {
        true => Ok(merged(run, first.edges)),
        false => method(run, first, density),
    }
}
