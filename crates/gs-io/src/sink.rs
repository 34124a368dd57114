//! Where every format puts its rows, so that ids, weights and deletes mean the same in all.

use std::sync::Arc;

use gs_sketch::{Batch, IdRef, Key, Op, Update, VertexId};
use parking_lot::Mutex;

use crate::bare_deletes::{Replay, Seen};
use crate::error::{Fault, shown};
use crate::feed::Context;
use crate::values;

/// The longest id, in bytes.
const MAX_NAME: usize = 4096;

/// What a pass does with weights.
#[derive(Clone)]
pub(crate) enum Weights {
    Ignored,
    /// A missing weight is 1, and the end of the pass corrects deletes for which that was wrong.
    Resolved(Arc<Seen>),
    /// A missing weight is NaN, and a missing time is no error.
    AsWritten,
    /// Updates go to a replay and not to the batch.
    Replayed(Arc<Mutex<Replay>>),
}

pub(crate) struct Sink<'a> {
    pub(crate) batch: &'a mut Batch,
    pub(crate) context: &'a Context<'a>,
    /// Notes are checked for under a lock, so each batch tries each at most once.
    noted: Vec<&'static str>,
}

impl<'a> Sink<'a> {
    pub(crate) fn new(batch: &'a mut Batch, context: &'a Context<'a>) -> Self {
        Self { batch, context, noted: Vec::new() }
    }

    /// Whether rows may go straight to the batch, without weights or times.
    pub(crate) fn is_plain(&self) -> bool {
        !self.keeps_weights() && !self.context.request.times()
    }

    /// Whether the value of a weight matters.
    pub(crate) fn keeps_weights(&self) -> bool {
        !matches!(self.context.weights, Weights::Ignored)
    }

    /// Whether a weight that is missing or unusable is an error.
    pub(crate) fn needs_weights(&self) -> bool {
        matches!(self.context.weights, Weights::Resolved(_) | Weights::Replayed(_))
    }

    pub(crate) fn note(&mut self, topic: &'static str, text: impl FnOnce() -> String) {
        if !self.noted.contains(&topic) {
            self.noted.push(topic);
            self.context.note(topic, text);
        }
    }

    /// The key of an id in a format that does not say whether it is a number or a name.
    #[inline(always)]
    pub(crate) fn id(&mut self, token: &str, decimal_comma: bool) -> Result<Key, Fault> {
        match IdRef::of(token) {
            IdRef::Name(name)
                if !(1..=MAX_NAME).contains(&name.len()) || values::may_spell_number(name) =>
            {
                self.number_or_name(token, decimal_comma)
            }
            id => Ok(self.batch.key_of_ref(id, Some(token))),
        }
    }

    #[inline(never)]
    fn number_or_name(&mut self, token: &str, decimal_comma: bool) -> Result<Key, Fault> {
        match self.whole_number(token, decimal_comma) {
            Some(number) => self.name(&number),
            None if values::has_thousands(token) => {
                self.note("thousands", || {
                    format!("ids such as {} are read as names, not as numbers", shown(token))
                });
                self.name(token)
            }
            None => self.name(values::guarded_name(token).unwrap_or(token)),
        }
    }

    pub(crate) fn vertex_id(&mut self, token: &str) -> VertexId {
        self.whole_number(token, false)
            .map_or_else(|| values::guarded_name(token).unwrap_or(token).into(), VertexId::from)
    }

    #[inline]
    fn whole_number(&mut self, token: &str, decimal_comma: bool) -> Option<String> {
        let number = values::whole_number(token, decimal_comma)
            .filter(|_| !self.context.options().ids_as_text)?;
        self.note("whole numbers", || {
            format!("ids such as {} are read as whole numbers ({number}); --ids text keeps them as written", shown(token))
        });
        Some(number)
    }

    /// The key of an id that is taken exactly as written.
    #[inline(always)]
    pub(crate) fn name(&mut self, token: &str) -> Result<Key, Fault> {
        match token.len() {
            0 => Err(Fault::row("an id is empty")),
            1..=MAX_NAME => Ok(self.batch.key(token)),
            len => Err(Fault::row(format!(
                "the id {} has {len} bytes; the limit is {MAX_NAME}",
                shown(token)
            ))),
        }
    }

    #[inline(always)]
    pub(crate) fn edge(
        &mut self,
        update: Update,
        weight: Option<f64>,
        time: Option<f64>,
    ) -> Result<(), Fault> {
        let request = self.context.request;
        if update.op() == Op::Delete && request.insert_only() {
            return Err(Fault::invalid("this is a delete, and --insert-only allows none"));
        }
        if request.times() && time.is_none() && !matches!(self.context.weights, Weights::AsWritten)
        {
            return Err(Fault::invalid("the update has no time; name the column with --time"));
        }
        match &self.context.weights {
            Weights::Ignored => self.batch.push(update),
            Weights::AsWritten => self.batch.push_weighted(update, weight.unwrap_or(f64::NAN)),
            Weights::Resolved(seen) => {
                seen.record(update, weight);
                self.batch.push_weighted(update, weight.unwrap_or(1.0));
            }
            Weights::Replayed(replay) => {
                replay.lock().record(update, weight)?;
                self.batch.push(update);
            }
        }
        if let Some(time) = time {
            self.batch.stamp(time);
        }
        Ok(())
    }
}
