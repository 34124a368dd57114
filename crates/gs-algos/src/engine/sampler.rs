//! Samples of up to S live edges, each chosen at a rate that depends on the edge and on earlier passes.
//!
//! The chosen edges go into sparse-recovery sketches, whose size does not depend on how large the
//! graph was midway.

use std::cmp::Ordering;

use gs_sketch::Seed;

use super::census::{Census, WeightRange};
use super::levels::{Levels, Plan, Recovered};
use super::run::Run;
use super::sample::{Sample, Units};
use super::stored::Held;
use super::summary::{EdgeSummary, Sum};
use super::table::Item;
use crate::edge::Edge;
use crate::error::Error;

/// After this many passes in a row that recover nothing, the tables are taken to be stuck.
const PATIENCE: u32 = 8;

/// Only a closure that is an argument can have an attribute.
fn inlined<F: Fn(&mut (), Edge, i64) -> f64>(rate: F) -> F {
    rate
}

impl Run<'_> {
    /// Numbers the vertices, and samples the live edges uniformly. It has them all if they fit
    /// [the sample](crate::Options::with_sample_edges), unless they outgrew it midway and are more
    /// than 262,144 at the end.
    ///
    /// # Errors
    /// If the stream fails, or an edge with a negative count is met.
    pub fn first_pass(&mut self) -> Result<Sample, Error> {
        Ok(self.first_pass_beside(|| ())?.0)
    }

    /// Samples uniformly the live edges that are `wanted`, in a pass after the first. It has them
    /// all if they fit the sample.
    ///
    /// `wanted` must give one answer for an insert and its delete, so it may depend on the edge and
    /// on earlier passes, and on nothing else.
    ///
    /// # Errors
    /// As [`first_pass`](Self::first_pass) and [`fold`](Self::fold) do.
    pub fn sample(&mut self, wanted: impl Fn(Edge) -> bool + Sync) -> Result<Sample, Error> {
        self.draw_uniform(self.edges.unwrap_or(0.0), true, wanted)
    }

    /// Like [`first_pass`](Self::first_pass). A graph that is not held whole also goes into an
    /// `empty` summary, by the interner's numbers.
    pub(crate) fn first_pass_beside<S: EdgeSummary>(
        &mut self,
        empty: impl Fn() -> S,
    ) -> Result<(Sample, Option<S>), Error> {
        let (sample, summary) = match self.options.weights {
            true => self.first_pass_of::<[u64; 2], S>(empty)?,
            false => self.first_pass_of::<u64, S>(empty)?,
        };
        self.edges = Some(sample.chosen());
        Ok((sample, summary))
    }

    fn first_pass_of<I: Item, S: EdgeSummary>(
        &mut self,
        empty: impl Fn() -> S,
    ) -> Result<(Sample, Option<S>), Error> {
        let is_relayed = self.number_relayed()?;
        let size = if is_relayed { self.size } else { self.options.sample_size(0) };
        let plan = Plan { gives_up: self.skims, ..self.plan(size, false) };
        let (units, is_weighted) = (Units::new(plan.seed), self.options.weights && !self.skims);
        let count = |census: &mut Census, edge, copies| {
            if is_weighted {
                census.count(units, edge, copies);
            }
            1.0
        };
        let empty = || Ok((Levels::<I, _, _>::new(&plan, &count)?, empty()));
        let held =
            if is_relayed { Held::Summarised(self.summarise(empty)?) } else { self.hold(empty)? };
        let (levels, summary) = match held {
            Held::Whole(edges) => return Ok((self.whole(edges), None)),
            Held::Summarised(summaries) => summaries,
        };
        let (mut recovered, census) = levels.recover();
        self.weights = if is_weighted { census.range() } else { WeightRange::default().with(1.0) };
        let counted = recovered.counted.iter_mut().map(|entry| &mut entry.0);
        recovered
            .edges
            .iter_mut()
            .chain(counted)
            .filter(|_| !is_relayed)
            .for_each(|edge| *edge = edge.among(self.vertices()));
        let mut sample = self.accept(recovered)?;
        sample.is_complete = sample.thinning == 1.0;
        Ok((self.trimmed(sample, |_| 1.0), Some(summary)))
    }

    /// Every live edge, in the order of the ends, as a first sample.
    pub(crate) fn whole(&mut self, edges: Vec<Edge>) -> Sample {
        self.weights = edges.iter().fold(self.weights, |range, edge| range.with(edge.weight));
        Sample {
            edges,
            thinning: 1.0,
            is_complete: true,
            is_reduced: false,
            units: Units::new(self.seed()),
        }
    }

    /// `first`, or a second uniform sample if that one has less than `share` of the size.
    pub(crate) fn filled(&mut self, mut first: Sample, share: f64) -> Result<Sample, Error> {
        let size = self.size as f64;
        while !first.is_complete
            && ((first.edges.len() as f64) < share * size || first.chosen() < 0.9 * size)
        {
            let earlier = first.edges.len();
            first = self.draw_uniform(first.chosen(), false, |_| true)?;
            if first.edges.len() <= earlier {
                break;
            }
        }
        Ok(first)
    }

    /// Like [`filled`](Self::filled) to a half, for [filtering](Self::filter) that gains most from the first
    /// edges in some `order`. A second sample has those too, in a third of its room.
    pub(crate) fn filled_with_first(
        &mut self,
        mut first: Sample,
        order: impl Fn(&Edge, &Edge) -> Ordering + Sync,
    ) -> Result<Sample, Error> {
        let (size, len) = (self.size as f64, first.edges.len());
        if first.is_complete || len == 0 || len as f64 >= 0.5 * size || first.chosen() < 2.0 * size
        {
            return self.filled(first, 0.5);
        }
        let (place, rate) = ((0.33 * size * first.thinning) as usize, 0.62 * size / first.chosen());
        let last = *first.edges.select_nth_unstable_by(place.min(len - 1), &order).1;
        drop(first);
        let choose = |(): &mut (), edge, _| if order(&edge, &last).is_lt() { 1.0 } else { rate };
        let (sample, ()) = self.draw(choose)?;
        Ok(Sample { thinning: sample.thinning * rate, ..sample })
    }

    /// Chooses each edge at the rate that `rate` gives, which may also count the update in a `T`. It
    /// is called again with no copies if the sample must be thinned.
    pub(crate) fn draw<T: Sum>(
        &mut self,
        rate: impl Fn(&mut T, Edge, i64) -> f64 + Sync,
    ) -> Result<(Sample, T), Error> {
        self.draw_beside(|| (), rate).map(|(sample, sum, ())| (sample, sum))
    }

    /// Likewise, and folds an `empty` summary in the same pass.
    pub(crate) fn draw_beside<T: Sum, S: EdgeSummary>(
        &mut self,
        empty: impl Fn() -> S,
        rate: impl Fn(&mut T, Edge, i64) -> f64 + Sync,
    ) -> Result<(Sample, T, S), Error> {
        let (recovered, sum, summary) = self.later_pass(false, empty, &rate)?;
        let (sample, mut scratch) = (self.accept(recovered)?, T::default());
        Ok((self.trimmed(sample, |edge| rate(&mut scratch, edge, 0)), sum, summary))
    }

    /// A uniform sample of the edges that are `wanted`, of which about `expected` are expected. If
    /// they `may_be_fewer`, it is complete whenever they fit.
    pub(crate) fn draw_uniform(
        &mut self,
        expected: f64,
        may_be_fewer: bool,
        wanted: impl Fn(Edge) -> bool + Sync,
    ) -> Result<Sample, Error> {
        // Aiming high and trimming gives the full size, and takes all of a graph that just fits.
        let rate = (1.08 * self.size as f64 / expected).min(1.0);
        let (mut recovered, (), ()) = self.later_pass(
            may_be_fewer && rate < 1.0,
            || (),
            &inlined(
                #[inline(always)]
                |(): &mut (), edge, _| if wanted(edge) { rate } else { 0.0 },
            ),
        )?;
        let rest = recovered.rest.take().filter(|rest| {
            recovered.thinning == 1.0 && rest.len() + recovered.edges.len() <= self.size
        });
        let is_complete = rest.is_some() || (rate == 1.0 && recovered.thinning == 1.0);
        recovered.edges.extend(rest.into_iter().flatten());
        recovered.thinning = if is_complete { 1.0 } else { recovered.thinning * rate };
        let sample = Sample { is_complete, ..self.accept(recovered)? };
        self.fruitless *= u32::from(!is_complete);
        Ok(self.trimmed(sample, |_| 1.0))
    }

    /// Every edge that is `wanted`, in as large a sample as that takes.
    pub(crate) fn draw_all(
        &mut self,
        mut expected: f64,
        wanted: impl Fn(Edge) -> bool + Sync,
    ) -> Result<Vec<Edge>, Error> {
        for _ in 0..PATIENCE {
            self.size = self.size.max((1.2 * expected) as usize);
            let sample = self.draw_uniform(0.0, false, &wanted)?;
            if sample.is_complete {
                return Ok(sample.edges);
            }
            expected = sample.chosen();
        }
        Err(Error::Stalled)
    }

    /// Filtering. `absorb` takes a sample into `state`, and `matters` then says which edges still
    /// do; those are sampled next, until all have been. Absorbing a share p must leave about n/p at most.
    pub(crate) fn filter<T, P: Fn(Edge) -> bool + Sync>(
        &mut self,
        mut sample: Sample,
        mut state: T,
        absorb: impl Fn(T, Vec<Edge>) -> T,
        matters: impl Fn(&T) -> P,
    ) -> Result<T, Error> {
        loop {
            let expected = sample.chosen().min(self.vertices().numbered() as f64 / sample.thinning);
            state = absorb(state, sample.edges);
            if sample.is_complete {
                return Ok(state);
            }
            sample = self.draw_uniform(expected, true, matters(&state))?;
        }
    }

    /// The seed of the latest sample.
    fn seed(&self) -> Seed {
        self.options.config.seed().derive("samples").nth(self.draws)
    }

    fn plan(&self, size: usize, keeps_rest: bool) -> Plan {
        Plan {
            seed: self.seed(),
            size,
            exact_below: self.options.config.given_exact_below(),
            keeps_rest,
            counts_copies: self.copies.is_some(),
            is_only_pass: self.is_only_pass,
            gives_up: false,
        }
    }

    fn later_pass<T: Sum, S: EdgeSummary>(
        &mut self,
        keeps_rest: bool,
        empty: impl Fn() -> S,
        rate: &(impl Fn(&mut T, Edge, i64) -> f64 + Sync),
    ) -> Result<(Recovered, T, S), Error> {
        self.draws += 1;
        let plan = self.plan(self.size, keeps_rest);
        let ((recovered, sum), summary) = if self.options.weights {
            let both =
                self.summarise(|| Ok((Levels::<[u64; 2], _, _>::new(&plan, rate)?, empty())))?;
            (both.0.recover(), both.1)
        } else {
            let both = self.summarise(|| Ok((Levels::<u64, _, _>::new(&plan, rate)?, empty())))?;
            (both.0.recover(), both.1)
        };
        Ok((recovered, sum, summary))
    }

    fn accept(&mut self, recovered: Recovered) -> Result<Sample, Error> {
        let Recovered { mut edges, thinning, counted, is_sketched, .. } = recovered;
        Error::check_counts(self.vertices(), counted.iter().copied().filter(|entry| entry.1 < 0))?;
        if let Some(copies) = &mut self.copies {
            copies.record(counted);
        }
        self.fruitless = if edges.is_empty() && thinning < 1.0 { self.fruitless + 1 } else { 0 };
        if self.fruitless > PATIENCE {
            return Err(Error::Stalled);
        } else if is_sketched {
            self.saw_sketched();
        }
        // Tables return edges in an order that depends on the threads, and answers should not.
        Edge::sort_distinct(&mut edges);
        Ok(Sample {
            edges,
            thinning,
            is_complete: false,
            is_reduced: false,
            units: Units::new(self.seed()),
        })
    }

    fn trimmed(&mut self, mut sample: Sample, rate: impl FnMut(Edge) -> f64) -> Sample {
        sample.trim(self.vertices(), self.size, rate);
        if !sample.is_complete {
            self.saw_sketched();
        }
        sample
    }
}
