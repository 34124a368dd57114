//! One row at a time, for a caller that keeps the graph itself.

use std::sync::Arc;

use super::Latest;
use super::pairs::{LastRow, Stamp};
use crate::{Error, Summary};

/// What [one row](Latest::apply) did.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Applied {
    /// If the row now decides its pair, the change in the link's count: 1, 0 or −1.
    pub change: Option<i32>,
    /// For each end, whether the row comes after its removals, and so makes it a vertex.
    pub names: [bool; 2],
}

impl Latest {
    fn next_stamp(&mut self, time: Option<f64>) -> Stamp {
        let stamp = (time.unwrap_or(self.now.0), self.now.1);
        self.now = (self.now.0.max(stamp.0), stamp.1 + 1);
        self.updates = self.updates.wrapping_add(1);
        stamp
    }

    /// Takes in a row between two of the interner's numbers. It links them with a `weight`, or
    /// without one unlinks them.
    pub fn apply(&mut self, (u, v): (u32, u32), weight: Option<f64>, time: Option<f64>) -> Applied {
        let row = LastRow::new((u, v), self.next_stamp(time), weight);
        let known =
            Arc::make_mut(&mut self.shards[self.scatter.shard(&row)]).put(row, &self.scatter);
        let names = |row: LastRow| [u, v].map(|end| self.outlives(row.stamp(), end));
        let decides = names(row) == [true; 2] && known.is_none_or(|it| it.stamp() < row.stamp());
        let was_linked = known.is_some_and(|known| known.is_link() && names(known) == [true; 2]);
        Applied {
            change: decides.then(|| i32::from(row.is_link()) - i32::from(was_linked)),
            names: names(row),
        }
    }

    /// Removes the vertex with this number in the interner, and its links, until it is named again.
    pub fn remove_vertex(&mut self, vertex: u32) {
        let stamp = self.next_stamp(None);
        self.remove_at(vertex, stamp);
    }

    pub(crate) fn remove_at(&mut self, vertex: u32, stamp: Stamp) {
        self.interner.undeclare(self.interner.key_of(vertex));
        if self.outlives(stamp, vertex) {
            Arc::make_mut(&mut self.removals).insert(vertex, stamp);
        }
    }

    /// The ends of each live link, as the interner's numbers, in no order.
    pub fn links(&self) -> impl Iterator<Item = (u32, u32)> {
        self.all_rows().filter(LastRow::is_link).map(|row| row.ends())
    }

    /// Unlinks each pair whose last row has a time that `has_expired`.
    pub fn expire(&mut self, has_expired: impl Fn(f64) -> bool) {
        self.shards.iter_mut().for_each(|pairs| Arc::make_mut(pairs).unlink_if(&has_expired));
    }

    /// Takes in the log of `later`, as if that had come after this one.
    ///
    /// # Errors
    /// If the seeds differ, two names have one key, or there are too many ids.
    pub fn append(&mut self, later: &Self) -> Result<(), Error> {
        Error::check_seeds(self.interner.seed(), later.interner.seed())?;
        let number = self.interner.translate(&later.interner)?;
        let (time, first) = self.now;
        // Rows without a time came before those with one, and now come after all of these.
        let moved =
            |stamp: Stamp| (if stamp.0.is_finite() { stamp.0 } else { time }, first + stamp.1);
        for (&vertex, &stamp) in later.removals.iter() {
            self.remove_at(number(vertex), moved(stamp));
        }
        self.extend(later.all_rows().map(|row| {
            let ends = (number(row.ends().0), number(row.ends().1));
            LastRow::new(ends, moved(row.stamp()), row.is_link().then_some(row.weight))
        }));
        self.now = (time.max(later.now.0), first + later.now.1);
        self.updates = self.updates.wrapping_add(later.updates);
        Ok(())
    }

    pub(crate) fn extend(&mut self, rows: impl Iterator<Item = LastRow>) {
        let (shared, mut local) = (self.begin(), Default::default());
        rows.for_each(|row| self.stage(&shared, &mut local, row));
        self.end(shared, vec![local]);
    }
}
