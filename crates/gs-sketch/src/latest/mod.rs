//! Logs in which the last row of a pair decides.

mod folding;
pub(crate) mod pairs;
mod replay;
pub(crate) mod single;

use std::sync::Arc;

use foldhash::HashMap;

use self::pairs::{LastRow, NO_TIME, Pairs, SHARDS, Scatter, Stamp};
use crate::{Interner, Seed};

/// The last row of each pair in a log, which decides whether the pair is linked and with what
/// weight. A second insert and a delete of nothing are harmless.
///
/// Rows go by their times, and then by their places. One without a time has the latest time of the
/// passes before, or if it is about one vertex, of the rows before. A [`pass`](crate::pass) adds a log, and as a [`Stream`](crate::Stream) this inserts
/// each live link once, so that it answers every question.
///
/// It is not linear. It keeps every pair that the log has had, linked or not, in 21 to 43 bytes, and
/// half as many again for times and for weights. Clones share those until they change.
///
/// ```
/// use gs_sketch::{IncidenceSketch, Latest, MemoryStream, pass};
///
/// let mut log = MemoryStream::default();
/// log.insert("ana", "bo").insert("bo", "ana").delete("ana", "bo").delete("bo", "cy").insert("cy", "bo");
/// let mut latest = Latest::new(Default::default());
/// pass(&log, &mut latest, 2)?;
///
/// let [mut left, mut expected] = [(); 2].map(|()| IncidenceSketch::new(&Default::default()));
/// left.ingest(&latest, 2)?;
/// expected.insert("bo", "cy")?;
/// assert_eq!(left.digest(), expected.digest());
/// # Ok::<(), gs_sketch::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Latest {
    interner: Interner,
    scatter: Scatter,
    shards: Vec<Arc<Pairs>>,
    /// When each vertex was last removed.
    pub(crate) removals: Arc<HashMap<u32, Stamp>>,
    /// The latest time so far, and the place of the next row.
    pub(crate) now: Stamp,
    updates: i64,
}

impl Latest {
    /// The empty log, for the keys of `seed`.
    pub fn new(seed: Seed) -> Self {
        Self::with_interner(Interner::new(seed))
    }

    /// The empty log, with the ids and declared vertices of `interner`.
    pub fn with_interner(interner: Interner) -> Self {
        Self {
            interner,
            scatter: Scatter::default(),
            shards: vec![Arc::default(); SHARDS],
            removals: Arc::default(),
            now: (NO_TIME, 0),
            updates: 0,
        }
    }

    /// The names and declared ranges.
    pub fn interner(&self) -> &Interner {
        &self.interner
    }

    /// The number of rows taken in.
    pub fn updates(&self) -> i64 {
        self.updates
    }

    /// Sets that number.
    pub fn set_updates(&mut self, updates: i64) {
        self.updates = updates;
    }

    /// The latest time of any row, if one has had a time.
    pub fn time(&self) -> Option<f64> {
        Some(self.now.0).filter(|&time| time != NO_TIME)
    }

    /// `false` only if every link weighs 1.
    pub fn has_weights(&self) -> bool {
        self.shards.iter().any(|pairs| pairs.has_weights())
    }

    /// Whether a row of this `stamp` comes after every removal of `vertex`.
    #[inline]
    fn outlives(&self, stamp: Stamp, vertex: u32) -> bool {
        self.removals.get(&vertex).is_none_or(|&removal| removal < stamp)
    }

    /// The rows of a shard. One that has lost an end to a removal only names the other.
    pub(crate) fn rows(&self, shard: usize) -> impl Iterator<Item = LastRow> {
        self.shards[shard].rows().filter_map(|row| {
            if self.removals.is_empty() {
                return Some(row);
            }
            let ((u, v), stamp) = (row.ends(), row.stamp());
            match [u, v].map(|end| self.outlives(stamp, end).then_some(end)) {
                [Some(_), Some(_)] => Some(row),
                [u, v] => u.or(v).map(|end| LastRow::new((end, end), stamp, None)),
            }
        })
    }

    pub(crate) fn all_rows(&self) -> impl Iterator<Item = LastRow> {
        (0..SHARDS).flat_map(|shard| self.rows(shard))
    }
}
