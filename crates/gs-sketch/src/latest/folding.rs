//! A pass of a log into its last rows, on any number of threads.

use std::sync::Arc;
use std::sync::atomic::{AtomicU8, Ordering::Relaxed};

use parking_lot::Mutex;

use super::Latest;
use super::pairs::{LastRow, Pairs, SHARDS, Stamp};
use crate::{Batch, Error, Numbering, Op, Request, Summary};

/// A thread gathers this many rows for a shard.
const BUFFER: usize = 128;
const TIMED: u8 = 1;
const UNTIMED: u8 = 2;

#[derive(Debug)]
#[allow(unreachable_pub, reason = "an associated type of the public `Summary`")]
pub struct Shared {
    shards: Vec<Mutex<Pairs>>,
    /// Which kinds of row the pass has had.
    kinds: AtomicU8,
}

#[derive(Debug, Default)]
#[allow(unreachable_pub, reason = "an associated type of the public `Summary`")]
pub struct Local {
    numbering: Numbering,
    buffers: Vec<Vec<LastRow>>,
    /// The rows of one vertex that have no time, and whether each removes it. They get the latest time
    /// before them: of their batches now, and of earlier batches at the end.
    lone: Vec<(u32, Stamp, bool)>,
    /// The latest time of each batch that has any, and the place after it.
    times: Vec<Stamp>,
    /// The place after that of its last row, from the start of the pass.
    end: u64,
    updates: u64,
}

impl Latest {
    #[inline(always)]
    pub(crate) fn stage(&self, shared: &Shared, local: &mut Local, row: LastRow) {
        if local.buffers.is_empty() {
            local.buffers.resize_with(SHARDS, Vec::new);
        }
        let shard = self.scatter.shard(&row);
        let buffer = &mut local.buffers[shard];
        buffer.push(row);
        if buffer.len() == BUFFER {
            shared.shards[shard].lock().put_all(buffer, &self.scatter);
        }
    }
}

/// The later row wins whichever comes first, so the result does not depend on the threads.
impl Summary for Latest {
    type Shared = Shared;
    type Local = Local;

    fn request(&self) -> Request {
        Request::new(self.interner.seed()).with_latest(true).with_weights(true)
    }

    fn begin(&mut self) -> Shared {
        let shards = self.shards.drain(..).map(|pairs| Arc::unwrap_or_clone(pairs).into());
        Shared { shards: shards.collect(), kinds: 0.into() }
    }

    fn fold(&self, shared: &Shared, local: &mut Local, batch: &Batch) -> Result<(), Error> {
        let mut numbering = std::mem::take(&mut local.numbering);
        let (first, mut kinds) = (batch.place().unwrap_or(local.end), 0);
        let (start, mut latest_time) = (self.now.1 + first, self.now.0);
        for (at, (op, u, v)) in self.interner.number(batch, &mut numbering)?.iter().enumerate() {
            let time = batch.time(at);
            let stamp = (time.unwrap_or(self.now.0), start + at as u64);
            latest_time = if stamp.0 > latest_time { stamp.0 } else { latest_time };
            if u != v {
                kinds |= if time.is_some() { TIMED } else { UNTIMED };
            } else if time.is_none() && !batch.is_mention(at) {
                local.lone.push((u, (latest_time, stamp.1), batch.is_removal(at)));
                continue;
            }
            let weight = if batch.weight(at).is_nan() { 1.0 } else { batch.weight(at) };
            let row = LastRow::new((u, v), stamp, (op == Op::Insert).then_some(weight));
            self.stage(shared, local, row);
        }
        let len = batch.updates().len() as u64;
        local.times.extend((latest_time > self.now.0).then_some((latest_time, start + len)));
        (local.numbering, local.end) = (numbering, local.end.max(first + len));
        local.updates += batch.count();
        match shared.kinds.fetch_or(kinds, Relaxed) | kinds {
            TIMED | UNTIMED | 0 => Ok(()),
            _ => Err(Error::MixedTimes),
        }
    }

    fn end(&mut self, shared: Shared, locals: Vec<Local>) {
        let mut times: Vec<_> = locals.iter().flat_map(|local| &local.times).copied().collect();
        times.sort_unstable_by_key(|batch| batch.1);
        for (time, _) in &mut times {
            self.now.0 = self.now.0.max(*time);
            *time = self.now.0;
        }
        self.now.1 += locals.iter().map(|local| local.end).max().unwrap_or(0);
        for mut local in locals {
            for (vertex, (time, place), removes) in std::mem::take(&mut local.lone) {
                let before = &times[..times.partition_point(|batch| batch.1 <= place)];
                let stamp = (before.last().map_or(time, |batch| batch.0.max(time)), place);
                match removes {
                    true => self.remove_at(vertex, stamp),
                    false => {
                        self.stage(&shared, &mut local, LastRow::new((vertex, vertex), stamp, None))
                    }
                }
            }
            let buffers = shared.shards.iter().zip(&mut local.buffers);
            buffers.for_each(|(pairs, rows)| pairs.lock().put_all(rows, &self.scatter));
            self.updates = self.updates.wrapping_add(local.updates as i64);
        }
        self.shards = shared.shards.into_iter().map(|pairs| pairs.into_inner().into()).collect();
    }
}
