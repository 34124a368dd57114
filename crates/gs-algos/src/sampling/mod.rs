//! What the multi-pass algorithms share: a sample of up to S live edges, each chosen at a rate that
//! depends on the edge and on earlier passes.
//!
//! An edge is chosen by its hash, so its copies count once and a delete finds its insert. The
//! chosen edges go into sparse-recovery sketches, whose size does not depend on how large the graph
//! was midway. If the whole graph fits the sample, it is known exactly after one pass.

mod census;
mod levels;
mod table;

use gs_hash::Mixer;
use gs_sketch::{Batch, Key, Request, Seed, Update, Vertices};

pub(crate) use self::census::Census;
use self::levels::{Levels, Recovered};
pub(crate) use self::table::{Item, Shape, Table};
use crate::Error;
use crate::arrivals::{Arrivals, Ends};
use crate::run::Run;
use crate::subgraph::Edge;

/// The default sample of a first pass, which does not yet know the number of vertices.
const FLOOR: usize = 1 << 18;
/// After this many passes in a row that recover nothing, the tables are taken to be stuck.
const PATIENCE: u32 = 8;

/// A number between 0 and 1 for each edge, whichever way round it is written.
#[derive(Clone, Copy)]
pub(crate) struct Units(Mixer);

impl Units {
    pub(crate) fn new(seed: Seed) -> Self {
        Self(Mixer::new(seed.derive("units")))
    }

    #[inline]
    fn hash(self, (a, b): (Key, Key), weight: f64) -> u64 {
        let ends = self.0.mix(self.0.mix(a.min(b).to_bits()) ^ a.max(b).to_bits());
        if weight == 1.0 { ends } else { self.0.mix(ends ^ weight.to_bits()) }
    }

    #[inline]
    fn of_hash(hash: u64) -> f64 {
        ((hash >> 12) as i64 as f64 + 0.5) / (1u64 << 52) as f64
    }

    #[inline]
    pub(crate) fn of(self, ends: (Key, Key), weight: f64) -> f64 {
        Self::of_hash(self.hash(ends, weight))
    }
}

enum Numbering<'a> {
    Arriving(&'a Arrivals),
    Known(&'a Vertices),
}

impl Numbering<'_> {
    fn number(&self, batch: &Batch, ends: &mut Ends) -> Result<(), gs_sketch::Error> {
        match self {
            Self::Arriving(arrivals) => arrivals.number(batch, ends),
            Self::Known(vertices) => ends.find(vertices, batch),
        }
    }
}

/// An update, with the numbers of its ends in its own order.
type Arrival<'a> = ((u32, u32), &'a Update);

struct Plan {
    seed: Seed,
    size: usize,
    exact_below: Option<usize>,
    keeps_rest: bool,
}

/// The outcome of one pass.
pub(crate) struct Sample {
    pub(crate) edges: Vec<Edge>,
    /// An edge is here exactly if its unit is below this times its rate. It is 1 unless too many
    /// were chosen.
    pub(crate) thinning: f64,
    /// Whether these are all the edges asked about.
    pub(crate) is_complete: bool,
    units: Units,
}

impl Sample {
    /// About how many edges were chosen, before thinning.
    pub(crate) fn chosen(&self) -> f64 {
        (self.edges.len() as f64 + f64::from(!self.is_complete)) / self.thinning
    }

    pub(crate) fn unit(&self, vertices: &Vertices, edge: Edge) -> f64 {
        self.units.of((vertices.key(edge.u), vertices.key(edge.v)), edge.weight)
    }

    /// Thins the sample to `size` edges, if it has more.
    fn trim(&mut self, vertices: &Vertices, size: usize, rate: impl Fn(Edge) -> f64) {
        if self.edges.len() > size {
            let scaled = |edge: Edge| self.unit(vertices, edge) / rate(edge).min(1.0);
            let mut all: Vec<f64> = self.edges.iter().map(|&edge| scaled(edge)).collect();
            let thinning = *all.select_nth_unstable_by(size, f64::total_cmp).1;
            self.edges =
                self.edges.iter().copied().filter(|&edge| scaled(edge) < thinning).collect();
            (self.thinning, self.is_complete) = (thinning, false);
        }
    }
}

/// The passes of one question.
pub(crate) struct Sampler {
    pub(crate) vertices: Vertices,
    /// The most edges that a pass returns.
    pub(crate) size: usize,
    /// Empty unless weights are read.
    pub(crate) census: Census,
    request: Request,
    draws: u64,
    fruitless: u32,
}

impl Sampler {
    /// The first pass: it numbers the vertices, and samples uniformly with the size that the options
    /// give or else the floor. Later passes default to 2 n log n edges.
    pub(crate) fn first(run: &mut Run, weighted: bool) -> Result<(Self, Sample), Error> {
        Self::first_with(run, weighted, &Arrivals::new(run.request()), |_, _| {})
    }

    /// Like [`first`](Self::first), and shows `visit` each update, with the numbers that its ends
    /// have in the interner of `arrivals`.
    pub(crate) fn first_with(
        run: &mut Run,
        weighted: bool,
        arrivals: &Arrivals,
        visit: impl Fn((u32, u32), &Update) + Sync,
    ) -> Result<(Self, Sample), Error> {
        let request = run.request().with_weights(weighted);
        let plan = Self::plan(run, 0, run.options.sample_edges.unwrap_or(FLOOR), false);
        let (mut recovered, censuses) = Self::pass(
            run,
            request,
            &Numbering::Arriving(arrivals),
            &plan,
            |census: &mut Census, edge, (ends, update)| {
                if weighted {
                    census.count(edge, update.op().delta());
                }
                visit(ends, update);
                1.0
            },
        )?;
        let vertices = arrivals.vertices(run.options.threads);
        run.saw(&vertices);
        for edge in recovered
            .edges
            .iter_mut()
            .chain(recovered.negative.iter_mut().map(|entry| &mut entry.0))
        {
            *edge = edge.among(&vertices).ok_or(Error::Stalled)?;
        }

        let n = vertices.numbered().max(2);
        let size = run.options.sample_edges.unwrap_or((2 * n * n.ilog2() as usize).max(FLOOR));
        let mut sampler =
            Self { vertices, size, census: Census::default(), request, draws: 0, fruitless: 0 };
        censuses.iter().for_each(|census| sampler.census.add(census));
        let mut sample = sampler.accept(recovered, &plan)?;
        sample.is_complete = sample.thinning == 1.0;
        sample.trim(&sampler.vertices, size, |_| 1.0);
        Ok((sampler, sample))
    }

    /// `first`, or a second uniform sample if that one is far short of the size. `thinning` is the
    /// share of the edges that it has.
    pub(crate) fn filled(&mut self, run: &mut Run, first: Sample) -> Result<Sample, Error> {
        self.filled_to(run, first, 0.5)
    }

    /// Like [`filled`](Self::filled), where short means less than `share` of the size.
    pub(crate) fn filled_to(
        &mut self,
        run: &mut Run,
        mut first: Sample,
        share: f64,
    ) -> Result<Sample, Error> {
        let size = self.size as f64;
        while !first.is_complete
            && ((first.edges.len() as f64) < share * size || first.chosen() < 0.9 * size)
        {
            let earlier = first.edges.len();
            first = self.draw_uniform(run, first.chosen(), false, |_| true)?;
            if first.edges.len() <= earlier {
                break;
            }
        }
        Ok(first)
    }

    /// Chooses each edge at the rate that `rate` gives, which may also tally the update in a `T` of
    /// its thread's. It is called again with no update if the sample must be thinned.
    pub(crate) fn draw<T: Default + Send + Sync>(
        &mut self,
        run: &mut Run,
        rate: impl Fn(&mut T, Edge, i64) -> f64 + Sync,
    ) -> Result<(Sample, Vec<T>), Error> {
        let (recovered, tallies, plan) = self.later_pass(run, false, &rate)?;
        let mut sample = self.accept(recovered, &plan)?;
        let scratch = std::cell::RefCell::new(T::default());
        sample.trim(&self.vertices, self.size, |edge| rate(&mut scratch.borrow_mut(), edge, 0));
        Ok((sample, tallies))
    }

    /// A uniform sample of the edges that are `wanted`, of which about `expected` are expected;
    /// `thinning` is the share that it has. If they `may_be_fewer`, it is complete whenever they fit.
    pub(crate) fn draw_uniform(
        &mut self,
        run: &mut Run,
        expected: f64,
        may_be_fewer: bool,
        wanted: impl Fn(Edge) -> bool + Sync,
    ) -> Result<Sample, Error> {
        // Aiming high and trimming gives the full size, and takes all of a graph that just fits.
        let rate = (1.08 * self.size as f64 / expected).min(1.0);
        let choose = |(): &mut (), edge, _| if wanted(edge) { rate } else { 0.0 };
        let (mut recovered, _, plan) = self.later_pass(run, may_be_fewer && rate < 1.0, &choose)?;
        let rest = recovered.rest.take().filter(|rest| {
            recovered.thinning == 1.0 && rest.len() + recovered.edges.len() <= self.size
        });
        let is_complete = rest.is_some() || (rate == 1.0 && recovered.thinning == 1.0);
        recovered.edges.extend(rest.into_iter().flatten());
        recovered.thinning = if is_complete { 1.0 } else { recovered.thinning * rate };
        let mut sample = Sample { is_complete, ..self.accept(recovered, &plan)? };
        self.fruitless *= u32::from(!is_complete);
        sample.trim(&self.vertices, self.size, |_| 1.0);
        Ok(sample)
    }

    /// Every edge that is `wanted`, in as large a sample as that takes.
    pub(crate) fn draw_all(
        &mut self,
        run: &mut Run,
        mut expected: f64,
        wanted: impl Fn(Edge) -> bool + Sync,
    ) -> Result<Vec<Edge>, Error> {
        for _ in 0..PATIENCE {
            self.size = self.size.max((1.2 * expected) as usize);
            let sample = self.draw_uniform(run, 0.0, false, &wanted)?;
            if sample.is_complete {
                return Ok(sample.edges);
            }
            expected = sample.chosen();
        }
        Err(Error::Stalled)
    }

    /// Filtering. `absorb` takes a sample and says which edges still matter; those are sampled
    /// next, until all have been. Absorbing a share p must leave about n/p at most.
    pub(crate) fn filter<P: Fn(Edge) -> bool + Sync>(
        &mut self,
        run: &mut Run,
        mut sample: Sample,
        mut absorb: impl FnMut(Vec<Edge>) -> P,
    ) -> Result<(), Error> {
        loop {
            let expected = sample.chosen().min(self.vertices.numbered() as f64 / sample.thinning);
            let matters = absorb(sample.edges);
            if sample.is_complete {
                return Ok(());
            }
            sample = self.draw_uniform(run, expected, true, matters)?;
        }
    }

    fn plan(run: &Run, draw: u64, size: usize, keeps_rest: bool) -> Plan {
        let config = &run.options.config;
        Plan {
            seed: config.seed().derive("samples").nth(draw),
            size,
            exact_below: config.given_exact_below(),
            keeps_rest,
        }
    }

    fn later_pass<T: Default + Send + Sync>(
        &mut self,
        run: &mut Run,
        keeps_rest: bool,
        rate: &(impl Fn(&mut T, Edge, i64) -> f64 + Sync),
    ) -> Result<(Recovered, Vec<T>, Plan), Error> {
        self.draws += 1;
        let plan = Self::plan(run, self.draws, self.size, keeps_rest);
        let (recovered, tallies) = Self::pass(
            run,
            self.request,
            &Numbering::Known(&self.vertices),
            &plan,
            #[inline(always)]
            |tally: &mut T, edge, (_, update): Arrival| rate(tally, edge, update.op().delta()),
        )?;
        Ok((recovered, tallies, plan))
    }

    fn pass<T: Default + Send + Sync>(
        run: &mut Run,
        request: Request,
        numbering: &Numbering,
        plan: &Plan,
        rate: impl Fn(&mut T, Edge, Arrival) -> f64 + Sync,
    ) -> Result<(Recovered, Vec<T>), Error> {
        fn with<I: Item, T: Default + Send + Sync>(
            run: &mut Run,
            mut levels: Levels<I, T, impl Fn(&mut T, Edge, Arrival) -> f64 + Sync>,
        ) -> Result<(Recovered, Vec<T>), Error> {
            run.pass(&mut levels)?;
            Ok((levels.recover(), levels.tallies))
        }
        match request.weights() {
            true => with::<[u64; 2], T>(run, Levels::new(request, numbering, plan, rate)?),
            false => with::<u64, T>(run, Levels::new(request, numbering, plan, rate)?),
        }
    }

    fn accept(&mut self, recovered: Recovered, plan: &Plan) -> Result<Sample, Error> {
        let Recovered { mut edges, thinning, negative, .. } = recovered;
        if let Some((edge, count)) = negative.into_iter().min_by(|a, b| a.0.cmp_ends(&b.0)) {
            return Err(Error::negative_among(&self.vertices, edge, count));
        }
        self.fruitless = if edges.is_empty() && thinning < 1.0 { self.fruitless + 1 } else { 0 };
        if self.fruitless > PATIENCE {
            return Err(Error::Stalled);
        }
        // Tables return edges in an order that depends on the threads, and answers should not.
        edges.sort_unstable_by(Edge::cmp_ends);
        Ok(Sample { edges, thinning, is_complete: false, units: Units::new(plan.seed) })
    }
}
