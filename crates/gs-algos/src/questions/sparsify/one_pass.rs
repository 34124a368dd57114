//! Figure 3 in one pass, on nested samples at the rates 2^−i.
//!
//! An edge has the level i at which it is first sampled. The levels are read from the sparsest.
//! When level i comes, what the sparser ones connect well is merged already, and few edges are left
//! between the parts: so few that the sum of a part's sparse-recovery sketches gives them all back.
//! Which parts there are depends on sparser levels only, so no sketch is read adaptively.

use gs_sketch::{Linear, NestedSamples, SampleLevels, SampleShape, SketchSet};

use super::density::Density;
use crate::edge::Edge;
use crate::engine::copies::Copies;
use crate::engine::report::Report;
use crate::engine::run::Run;
use crate::error::Error;
use crate::options::Options;
use crate::solvers::contraction::Contraction;

/// A part has up to about 2ρ new edges at a level, and a sketch has room for this many times ρ.
const ROOM: f64 = 3.0;

/// The shape of the nested samples that answer [`sparsify_of_sketch`](crate::sparsify_of_sketch) and
/// [`approximate_min_cut_of_sketch`](crate::approximate_min_cut_of_sketch) for an ε of `epsilon` or more.
///
/// It follows the options' failure probability and [expected vertices](Options::with_expected_vertices),
/// by default 2^20, so shards must agree in those.
///
/// # Errors
/// If `epsilon` is not between 0 and 1.
pub fn sparsifier_shape(epsilon: f64, options: &Options) -> Result<SampleShape, Error> {
    let vertices = options.expected_vertices.map_or(1 << 20, |n| n.max(64) as usize);
    let capacity = ROOM * Density::new(options, epsilon)?.rho(vertices);
    Ok(SampleShape::new(epsilon, capacity as usize)?)
}

/// The one pass.
pub(crate) fn sketch(run: &mut Run, epsilon: f64) -> Result<NestedSamples, Error> {
    let (options, interner) = (run.options, run.interner());
    let (config, shape) = (options.config, sparsifier_shape(epsilon, &options)?);
    let empty = || {
        let samples = NestedSamples::new(&config, shape, interner.clone());
        Ok(samples.with_weights(options.weights).with_insert_only(options.insert_only))
    };
    run.pass(empty, |ours, theirs| Ok(ours.add(&theirs)?))
}

/// Runs `question` on the samples that `set` has, in the place of that pass.
pub(crate) fn answer_from<T>(
    set: SketchSet,
    epsilon: f64,
    options: &Options,
    question: impl FnOnce(&mut Run, NestedSamples) -> Result<T, Error>,
) -> Result<(T, Report), Error> {
    let mut run = Run::of_sketch(set.incidence(), options);
    let is_fine = set.sample_shape().is_some_and(|shape| shape.epsilon() <= epsilon);
    let samples = is_fine.then(|| set.into_samples(options.weights)).flatten();
    let samples = samples.ok_or_else(|| Error::NotSketched(format!("sparsify:{epsilon}")))?;
    Ok((question(&mut run, samples)?, run.report()))
}

/// The edges of the sparsifier in order, and whether they are those of the graph itself.
pub(crate) fn read(
    run: &mut Run,
    samples: NestedSamples,
    density: Density,
) -> Result<(Vec<Edge>, bool), Error> {
    run.adopt(samples.vertices());
    if run.options.multigraph {
        let store = samples.exact_edges().ok_or(Error::SampledCopies)?;
        return Ok((run.multigraph_of(&store)?, true));
    }
    if let Some(edges) =
        samples.exact_edges().map(|store| run.all_of(&store)).transpose()?.flatten()
    {
        let mut edges = run.whole(edges).edges;
        edges.retain(|edge| edge.weight > 0.0);
        return run.weights.refuse_negative().map(|()| (edges, true));
    }
    let levels = samples.into_levels();
    if levels.is_sketched() {
        run.saw_sketched();
    }
    let (edges, is_exact) = contract_by_level(levels, density, run.copies.as_mut())?;
    if !is_exact {
        run.saw_sampled();
    }
    Ok((edges, is_exact))
}

fn contract_by_level(
    mut levels: SampleLevels,
    density: Density,
    mut copies: Option<&mut Copies>,
) -> Result<(Vec<Edge>, bool), Error> {
    let vertices = levels.vertices().clone();
    let edge = |&((u, v), weight, _): &(_, _, i64)| Edge::new(u, v, weight);
    let check_counts = |edges: &[_]| {
        Error::check_counts(
            &vertices,
            edges.iter().map(|it| (edge(it), it.2)).filter(|it| it.1 < 0),
        )
    };
    check_counts(levels.negative())?;
    if levels.has_negative_weight() {
        return Err(Error::NegativeWeight);
    }

    let rho = density.rho(vertices.numbered());
    let mut parts = Contraction::new(vertices.numbered());
    let (mut between, mut kept) = (Vec::new(), Vec::new());
    while let Some(one_over_rate) = levels.next_inverse_rate() {
        let found = levels.take_between(&parts.part_of).ok_or(Error::Stalled)?;
        check_counts(&found)?;
        if let Some(copies) = &mut copies {
            copies.record(found.iter().filter(|it| it.2 > 1).map(|it| (edge(it), it.2)).collect());
        }
        between.extend(found.into_iter().map(|found| edge(&found)));
        Edge::sort_distinct(&mut between);
        if levels.next_inverse_rate().is_none() {
            break;
        }
        let scaled = |edge: Edge| edge.with_weight(edge.weight.max(one_over_rate));
        parts.set_edges(between.iter().copied().map(scaled));
        parts.contract(|_| rho * one_over_rate);
        kept.extend(between.extract_if(.., |edge| !parts.separates(*edge)).map(scaled));
    }
    // After the last level, every edge between two parts is known.
    let is_exact = kept.is_empty();
    kept.append(&mut between);
    Edge::sort(&mut kept);
    Ok((kept, is_exact))
}
