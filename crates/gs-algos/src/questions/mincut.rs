//! The minimum cut: exactly in a few passes, or within 1 ± ε in one.

use gs_sketch::{NestedSamples, SketchSet, Stream, Vertices};

use super::sparsify::density::Density;
use super::sparsify::one_pass;
use crate::edge::Edge;
use crate::engine::copies::Copies;
use crate::engine::report::Report;
use crate::engine::run::Run;
use crate::error::Error;
use crate::options::Options;
use crate::solvers::contraction::Contraction;
use crate::solvers::min_cut::min_cut as solve;
use crate::subgraph::Sides;

/// A cut of least weight.
#[derive(Clone, Debug)]
pub struct MinCut {
    value: f64,
    is_exact: bool,
    sides: Sides,
}

impl MinCut {
    /// The minimum cut of `edges`.
    fn of(vertices: &Vertices, edges: &[Edge], is_exact: bool) -> Result<Self, Error> {
        if let Some(sides) = Sides::lone_unmentioned(vertices).filter(|_| vertices.total() > 1) {
            return Ok(Self { value: 0.0, is_exact: true, sides });
        }
        let (value, sides) = solve(vertices.numbered(), edges, f64::INFINITY)
            .unwrap_or((0.0, vec![false; vertices.numbered()]));
        let cut = Self {
            value,
            is_exact: is_exact || value == 0.0,
            sides: Sides::new(vertices.clone(), sides),
        };
        if value.is_finite() { Ok(cut) } else { Err(Error::Overflow) }
    }

    /// The minimum cut of `edges`, which `run` has returned, with their copies as its options say.
    fn counted(run: &mut Run, edges: &[Edge], is_exact: bool) -> Result<Self, Error> {
        let Some(copies) = &run.copies else { return Self::of(run.vertices(), edges, is_exact) };
        if run.options.multigraph {
            return Self::of(run.vertices(), &copies.weigh(edges), is_exact);
        }
        let cut = Self::of(run.vertices(), edges, is_exact)?;
        let across = edges.iter().filter(|edge| cut.sides.separates(edge));
        run.saw_parallel(across.filter(|edge| copies.of(edge) > 1).count());
        Ok(cut)
    }

    /// The number of edges across the cut, or their weight. It is 0 with fewer than two vertices.
    pub fn value(&self) -> f64 {
        self.value
    }

    /// Whether the value is exact, and not an estimate.
    pub fn is_exact(&self) -> bool {
        self.is_exact
    }

    /// The two sides.
    pub fn sides(&self) -> &Sides {
        &self.sides
    }
}

/// The exact minimum cut of the live graph, by weight if the options say [`with_weights`].
///
/// It keeps a subgraph H and a threshold T, and samples the edges whose ends H does not connect T
/// times over. Once all of those are in H, H has every cut lighter than T whole, so a minimum cut of
/// H below T is the answer. Otherwise T grows.
///
/// - **Passes:** one if the graph fits the sample; else a few, and more as λ grows.
/// - **Space:** S + O(λn) expected, where λ is the cut's weight over that of the lightest edge. That
///   can be the whole graph, several times over.
/// - **Source:** filtering, with the contraction of Nagamochi and Ibaraki.
///
/// ```
/// let ring: gs_sketch::MemoryStream = (0..9).map(|v| (v, (v + 1) % 9)).collect();
/// assert_eq!(gs_algos::min_cut(&ring, &Default::default())?.0.value(), 2.0);
/// # Ok::<(), gs_algos::Error>(())
/// ```
///
/// # Errors
/// As [`components`](crate::components) does, and if a live edge has a negative weight.
///
/// [`with_weights`]: Options::with_weights
pub fn min_cut(stream: &dyn Stream, options: &Options) -> Result<(MinCut, Report), Error> {
    Run::answer(stream, options, |run| {
        run.copies = Some(Copies::default());
        let first = run.first_pass()?;
        run.weights.refuse_negative()?;
        let n = run.vertices().numbered();
        if run.vertices().unmentioned() > 0 {
            return MinCut::of(run.vertices(), &[], true);
        }
        run.size = run.size.max(2 * n);
        let mut sample = run.filled(first, 0.5)?;
        let (mut kept, mut threshold) = (Vec::<Edge>::new(), f64::INFINITY);
        let mut is_first = true;
        loop {
            kept.extend(sample.edges.iter().filter(|edge| edge.weight > 0.0));
            Edge::sort_distinct(&mut kept);
            if sample.is_complete || is_first {
                let cut = MinCut::counted(run, &kept, true)?;
                if sample.is_complete && (cut.value < threshold || threshold == f64::INFINITY) {
                    return Ok(cut);
                }
                // The first sample, scaled up, gives a guess; after that H's cut is a lower bound.
                threshold =
                    if is_first { 2.0 * cut.value / sample.thinning } else { 4.0 * cut.value }
                        .max(f64::from_bits(1));
            }
            let mut graph = Contraction::new(n);
            match run.copies.as_ref().filter(|_| options.multigraph) {
                Some(copies) => graph.set_edges(copies.weigh(&kept).iter().copied()),
                None => graph.set_edges(kept.iter().copied()),
            }
            graph.contract(|_| threshold);
            let seen_apart = sample.edges.iter().filter(|&&edge| graph.separates(edge)).count();
            let expected = (seen_apart + graph.parts) as f64 / sample.thinning;
            if 2 * seen_apart > sample.edges.len() && !sample.is_complete {
                run.size = run.size.saturating_mul(4);
            }
            sample = run
                .draw_uniform(expected, true, |edge| edge.weight > 0.0 && graph.separates(edge))?;
            is_first = false;
        }
    })
}

/// The minimum cut of a [one-pass sparsifier](crate::sparsify_in_one_pass): its value is within
/// 1 ± ε of the true minimum, and of the true weight of the cut returned. A graph that fits the
/// sample gets its exact cut, as does a [multigraph](Options::with_multigraph).
///
/// Passes, space and source are those of the sparsifier.
///
/// ```
/// let ring: gs_sketch::MemoryStream = (0..9).map(|v| (v, (v + 1) % 9)).collect();
/// assert_eq!(gs_algos::approximate_min_cut(&ring, 0.5, &Default::default())?.0.value(), 2.0);
/// # Ok::<(), gs_algos::Error>(())
/// ```
///
/// # Errors
/// As `sparsify_in_one_pass` does.
pub fn approximate_min_cut(
    stream: &dyn Stream,
    epsilon: f64,
    options: &Options,
) -> Result<(MinCut, Report), Error> {
    Run::answer(stream, options, |run| {
        let density = Density::new(options, epsilon)?;
        if options.multigraph {
            let edges = run.hold_multigraph()?;
            return MinCut::of(run.vertices(), &edges, true);
        }
        let samples = one_pass::sketch(run, epsilon)?;
        from_nested(run, samples, density)
    })
}

/// Like [`approximate_min_cut`], for a set as [`sparsify_of_sketch`](crate::sparsify_of_sketch) takes.
///
/// # Errors
/// As that does.
pub fn approximate_min_cut_of_sketch(
    set: SketchSet,
    epsilon: f64,
    options: &Options,
) -> Result<(MinCut, Report), Error> {
    let density = Density::new(options, epsilon)?;
    one_pass::answer_from(set, epsilon, options, |run, samples| from_nested(run, samples, density))
}

fn from_nested(run: &mut Run, samples: NestedSamples, density: Density) -> Result<MinCut, Error> {
    run.copies = Some(Copies::default());
    let (edges, is_exact) = one_pass::read(run, samples, density)?;
    MinCut::counted(run, &edges, is_exact)
}
