//! Linear summaries of numbered edges, and how a pass folds one.

use std::hint::select_unpredictable;
use std::num::Wrapping;

use gs_sketch::{Batch, Key, Request, Summary, Vertices};
use serde::Serialize;
use serde::de::DeserializeOwned;

use super::arrivals::{Arrivals, Ends};
use crate::edge::Edge;
use crate::error::Error;

/// A linear function of the edges' counts, which [`Run::fold`](super::Run::fold) works out.
///
/// Each thread and each shard has a tally of its own. They see the updates in no fixed order, and a
/// delete may reach another tally than its insert, so only the sum of all means anything.
pub trait Tally: Clone + Send + Sync {
    /// Takes in `copies` copies of an edge, which are negative for a delete.
    fn update(&mut self, edge: Edge, copies: i64);

    /// Adds the tally of other updates.
    fn add(&mut self, other: Self);
}

/// What threads count apart, starting from the default.
pub(crate) trait Sum: Default + Send + Sync + Serialize + DeserializeOwned {
    fn add(&mut self, other: Self);
}

impl Sum for () {
    fn add(&mut self, (): ()) {}
}

/// The sum of each edge's count times a random word of its own. It is zero only if every count is,
/// where a plain sum of counts is also zero if a negative one cancels another.
pub(crate) type Fingerprint = Wrapping<u64>;

impl Sum for Fingerprint {
    fn add(&mut self, other: Self) {
        *self += other;
    }
}

/// A linear summary that threads share, so that its memory does not grow with their number.
pub(crate) trait EdgeSummary: Send + Sync + Sized {
    /// What a thread gathers before it hands that in.
    type Local: Default + Send;

    /// `keys` are those of the edge's ends, which differ. A random choice must go by them.
    fn update(&self, local: &mut Self::Local, edge: Edge, keys: (Key, Key), copies: i64);

    fn hand_in(&mut self, _local: Self::Local) {}

    /// Adds the summary of another shard.
    fn add(&mut self, other: Self) -> Result<(), Error>;

    /// Appends to `out` what another process needs of a summary of netted edges.
    fn save(self, _out: &mut Vec<u8>) -> Result<(), Error> {
        Err(Error::NotRelayed)
    }

    /// Adds such a summary of other edges, from the start of `input`.
    fn add_saved(&mut self, _input: &mut &[u8]) -> Result<(), Error> {
        Err(Error::NotRelayed)
    }
}

pub(crate) fn put(value: &impl Serialize, out: &mut Vec<u8>) {
    bincode::serde::encode_into_std_write(value, out, bincode::config::standard())
        .expect("a vector takes any summary");
}

pub(crate) fn take<T: DeserializeOwned>(input: &mut &[u8]) -> Result<T, Error> {
    bincode::serde::decode_from_std_read(input, bincode::config::standard()).map_err(|_| MISFIT)
}

pub(crate) const MISFIT: Error =
    Error::Sketch(gs_sketch::Error::Damaged("a summary is not that of this question's pass"));

impl EdgeSummary for () {
    type Local = ();

    #[inline(always)]
    fn update(&self, (): &mut (), _: Edge, _: (Key, Key), _: i64) {}

    fn add(&mut self, (): ()) -> Result<(), Error> {
        Ok(())
    }

    fn save(self, _: &mut Vec<u8>) -> Result<(), Error> {
        Ok(())
    }

    fn add_saved(&mut self, _: &mut &[u8]) -> Result<(), Error> {
        Ok(())
    }
}

impl<A: EdgeSummary, B: EdgeSummary> EdgeSummary for (A, B) {
    type Local = (A::Local, B::Local);

    #[inline(always)]
    fn update(&self, local: &mut Self::Local, edge: Edge, keys: (Key, Key), copies: i64) {
        self.0.update(&mut local.0, edge, keys, copies);
        self.1.update(&mut local.1, edge, keys, copies);
    }

    fn hand_in(&mut self, local: Self::Local) {
        self.0.hand_in(local.0);
        self.1.hand_in(local.1);
    }

    fn add(&mut self, other: Self) -> Result<(), Error> {
        self.0.add(other.0).and_then(|()| self.1.add(other.1))
    }

    fn save(self, out: &mut Vec<u8>) -> Result<(), Error> {
        self.0.save(out).and_then(|()| self.1.save(out))
    }

    fn add_saved(&mut self, input: &mut &[u8]) -> Result<(), Error> {
        self.0.add_saved(input).and_then(|()| self.1.add_saved(input))
    }
}

/// A [`Tally`] for each thread.
pub(super) struct PerThread<T> {
    /// Empty until the threads hand theirs in.
    pub(super) sum: T,
}

impl<T: Tally> PerThread<T> {
    pub(super) fn new(empty: &T) -> Self {
        Self { sum: empty.clone() }
    }
}

impl<T: Tally> EdgeSummary for PerThread<T> {
    type Local = Option<T>;

    #[inline(always)]
    fn update(&self, local: &mut Option<T>, edge: Edge, _: (Key, Key), copies: i64) {
        local.get_or_insert_with(|| self.sum.clone()).update(edge, copies);
    }

    fn hand_in(&mut self, local: Option<T>) {
        local.into_iter().for_each(|tally| self.sum.add(tally));
    }

    fn add(&mut self, other: Self) -> Result<(), Error> {
        self.sum.add(other.sum);
        Ok(())
    }
}

/// Which numbers the ends of a pass's edges have.
#[derive(Clone, Copy)]
pub(super) enum Numbers<'a> {
    /// The interner's, in a first pass.
    Arriving(&'a Arrivals),
    Known(&'a Vertices),
}

/// An [`EdgeSummary`] as a summary of batches.
pub(super) struct Folding<'a, S> {
    pub(super) request: Request,
    pub(super) numbers: Numbers<'a>,
    pub(super) summary: S,
}

impl<S: EdgeSummary> Summary for Folding<'_, S> {
    type Shared = ();
    type Local = (Ends, S::Local);

    fn request(&self) -> Request {
        self.request
    }

    fn begin(&mut self) {}

    fn fold(
        &self,
        (): &(),
        (ends, local): &mut Self::Local,
        batch: &Batch,
    ) -> Result<(), gs_sketch::Error> {
        match self.numbers {
            Numbers::Arriving(arrivals) => arrivals.number(batch, ends)?,
            Numbers::Known(vertices) => ends.find(vertices, batch)?,
        }
        for (at, (&(u, v), update)) in ends.pairs.iter().zip(batch.updates()).enumerate() {
            if u != v {
                let (a, b) = update.ends();
                let keys = (select_unpredictable(u < v, a, b), select_unpredictable(u < v, b, a));
                self.summary.update(
                    local,
                    Edge::new(u, v, batch.weight(at)),
                    keys,
                    update.op().delta(),
                );
            }
        }
        Ok(())
    }

    fn end(&mut self, (): (), locals: Vec<Self::Local>) {
        locals.into_iter().for_each(|local| self.summary.hand_in(local.1));
    }
}
