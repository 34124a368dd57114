//! Where every format puts its updates, so that weights, times and deletes mean the same in all.

use std::sync::atomic::Ordering::Relaxed;

use gs_sketch::{Batch, Key, Op, Update};

use super::context::Context;
use super::left_out::Entry;
use super::weights::{Replay, Weights, is_bare};
use crate::error::Fault;

pub(crate) struct Sink<'a> {
    pub(crate) batch: &'a mut Batch,
    pub(crate) context: &'a Context<'a>,
    /// Where an id is put together.
    pub(crate) spelling: String,
    /// This batch's share of [`Counts::unpaired`](super::context::Counts::unpaired).
    pub(crate) unpaired: i64,
    left_out: Vec<Entry>,
    /// Topics are checked for under a lock, so each batch tries each at most once.
    raised: Vec<&'static str>,
}

impl Drop for Sink<'_> {
    fn drop(&mut self) {
        self.context.counts.unpaired.fetch_add(self.unpaired, Relaxed);
        self.context.left_out.add(&self.left_out);
    }
}

impl<'a> Sink<'a> {
    pub(crate) fn new(batch: &'a mut Batch, context: &'a Context<'a>) -> Self {
        let (spelling, left_out, raised) = Default::default();
        Self { batch, context, spelling, unpaired: 0, left_out, raised }
    }

    /// Whether rows may go straight to the batch, without weights or times.
    pub(crate) fn is_plain(&self) -> bool {
        !self.context.keeps_weights() && !self.context.request.times()
    }

    fn is_new(&mut self, topic: &'static str) -> bool {
        let is_new = !self.raised.contains(&topic);
        self.raised.extend(is_new.then_some(topic));
        is_new
    }

    pub(crate) fn note(&mut self, topic: &'static str, text: impl FnOnce() -> String) {
        if self.is_new(topic) {
            self.context.note(topic, text);
        }
    }

    pub(crate) fn warn(&mut self, topic: &'static str, text: impl FnOnce() -> String) {
        if self.is_new(topic) {
            self.context.warn(topic, text);
        }
    }

    /// Records a row that fails `--where`.
    #[inline]
    pub(crate) fn leave_out(&mut self, update: Update) {
        self.left_out.extend(self.context.left_out.entry(update));
    }

    #[inline(always)]
    fn allow_delete(&self) -> Result<(), Fault> {
        match self.context.request.insert_only() {
            true => Err(Fault::invalid("this is a delete, and --insert-only allows none")),
            false => Ok(()),
        }
    }

    pub(crate) fn remove_vertex(&mut self, key: Key) -> Result<(), Fault> {
        self.allow_delete().map(|()| self.batch.remove_vertex(key))
    }

    #[inline(always)]
    pub(crate) fn edge(
        &mut self,
        update: Update,
        weight: Option<f64>,
        time: Option<f64>,
    ) -> Result<(), Fault> {
        let request = self.context.request;
        if update.op() == Op::Delete {
            self.allow_delete()?;
        }
        if request.times() && time.is_none() && !matches!(self.context.weights, Weights::AsWritten)
        {
            return Err(Fault::invalid("the update has no time; name the column with --time"));
        }
        match &self.context.weights {
            Weights::Ignored => self.batch.push(update),
            Weights::AsWritten | Weights::Unresolved => {
                self.batch.push_weighted(update, weight.unwrap_or(f64::NAN))
            }
            Weights::Stated => self.batch.push_weighted(update, weight.unwrap_or(1.0)),
            Weights::Guessed(seen) => {
                seen.record(update, weight);
                self.batch.push_weighted(update, weight.unwrap_or(1.0));
            }
            Weights::Replayed(replay) => {
                if !self.replay(&mut replay.lock(), update, weight)? {
                    return Ok(());
                }
            }
        }
        if let Some(time) = time {
            self.batch.stamp(time);
        }
        Ok(())
    }

    /// Adds an update with its true weight, and returns `true`; or else only puts right the guess
    /// with which it was given before.
    #[inline(never)]
    fn replay(
        &mut self,
        replay: &mut Replay,
        update: Update,
        weight: Option<f64>,
    ) -> Result<bool, Fault> {
        let (resolved, (u, v)) = (replay.resolve(update, weight)?, update.ends());
        let Some(given) = replay.given.checked_sub(1) else {
            self.batch.push_weighted(update, resolved);
            return Ok(true);
        };
        replay.given = given;
        self.context.counts.updates.fetch_add(1, Relaxed);
        if is_bare(update, weight) {
            self.batch.push_weighted(Update::new(Op::Insert, u, v), 1.0);
            self.batch.push_weighted(update, resolved);
            self.batch.discount(2);
        }
        Ok(false)
    }
}
