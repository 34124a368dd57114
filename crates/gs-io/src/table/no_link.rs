//! Rows that are no link, such as those that fail `--where`.

use gs_sketch::{Key, Op, Update};

use super::cell::Row;
use super::conventions::Change;
use super::filter::Test;
use super::layout::Layout;
use crate::error::Fault;
use crate::pass::sink::Sink;

impl Layout {
    #[inline]
    pub(super) fn passes(
        &self,
        row: &impl Row,
        change: Option<Change>,
        sink: &mut Sink,
    ) -> Result<bool, Fault> {
        for test in &self.filter {
            let cell = row.cell(test.column);
            if test.holds(cell, sink)? {
                continue;
            } else if cell.is_null()
                && test.asks_for_value()
                && !sink.context.request.latest()
                && (matches!(change, Some(Change::Delete | Change::Before))
                    || self.is_deleted(row, sink)?)
                && !self.is_cut_off(row, sink)
            {
                sink.warn("filtered delete", || {
                    format!(
                        "a delete has no value in column {}, so --where leaves it out, and a link \
                         that it takes back stays",
                        test.name
                    )
                });
            }
            return Ok(false);
        }
        Ok(true)
    }

    /// Whether a condition picks a part of the log, by time, folder or operation, and not a kind of
    /// link. It is then meant to part deletes from their inserts.
    fn cuts_the_log(&self, test: &Test) -> bool {
        self.is_by_time(test)
            || test.is_partition
            || self.roles.op.as_ref().is_some_and(|op| op.column == test.column)
            || self.deletes.iter().any(|delete| delete.column == test.column)
    }

    fn is_by_time(&self, test: &Test) -> bool {
        test.tells_when || self.roles.time == Some(test.column)
    }

    /// Takes in a row that fails `--where`, and may yet undo one that does not.
    #[inline]
    pub(super) fn take_failing(
        &self,
        row: &impl Row,
        change: Option<Change>,
        sink: &mut Sink,
    ) -> Result<(), Fault> {
        if change == Some(Change::Nothing) {
            return self.take_no_link(row, sink);
        } else if self.is_cut_off(row, sink) {
            if sink.context.request.latest() && sink.context.options().latest.is_none() {
                self.check_cut_by_time(row, sink);
            }
            return self.take_no_link(row, sink);
        }
        let op = match change {
            Some(Change::Insert) if self.deletes.is_empty() => Op::Insert,
            _ => self.failing_op(row, change, sink)?,
        };
        // A condition on a column is how one says that its marks are no links.
        for suspect in self.suspects.iter().filter(|it| op == Op::Insert && !it.is_tested) {
            suspect.watch(row.cell(suspect.column), sink);
        }
        if sink.context.request.latest() {
            return self.take_no_link(row, sink);
        } else if let [Some(u), Some(v)] = self.mention_ends(row, sink)? {
            sink.leave_out(Update::new(op, u, v));
        }
        Ok(())
    }

    /// Whether such a row is outside the part of the log that is asked for. It has failed already, so
    /// a cell that cannot be compared does not matter. A row without a time is at none, and so is not.
    #[inline]
    fn is_cut_off(&self, row: &impl Row, sink: &mut Sink) -> bool {
        self.filter.iter().any(|test| self.cuts_off(test, row, sink))
    }

    #[inline]
    fn cuts_off(&self, test: &Test, row: &impl Row, sink: &mut Sink) -> bool {
        self.cuts_the_log(test) && {
            let cell = row.cell(test.column);
            let is_timeless = self.is_by_time(test) && test.asks_for_value() && cell.is_null();
            !is_timeless && !test.holds(cell, sink).unwrap_or(true)
        }
    }

    /// Warns that a cut by time does not do what it does to counted rows, where nobody has asked for last rows.
    #[cold]
    fn check_cut_by_time(&self, row: &impl Row, sink: &mut Sink) {
        let mut by_time = self.filter.iter().filter(|test| self.is_by_time(test));
        if let Some(test) = by_time.find(|test| self.cuts_off(test, row, sink)) {
            sink.warn("cut by time", || {
                format!(
                    "the last row of each pair decides here, so one that fails the condition on column {} \
                     unlinks its pair; give --latest if that is meant, or else remove such rows from the input",
                    test.name
                )
            });
        }
    }

    /// The operation of such a row, with the errors and warnings that it would earn as a link.
    #[inline(never)]
    fn failing_op(
        &self,
        row: &impl Row,
        change: Option<Change>,
        sink: &mut Sink,
    ) -> Result<Op, Fault> {
        let op = match change {
            Some(Change::Delete) => Op::Delete,
            _ if self.is_deleted(row, sink).unwrap_or(false) => Op::Delete,
            Some(Change::Insert) => Op::Insert,
            _ => self.other_op(row, change, sink)?,
        };
        if op == Op::Delete && self.is_feed {
            let ends = self.keys(row, sink)?;
            self.check_old_row(ends.contains(&None) || ends == [Some(Key::from(0)); 2], sink);
        }
        Ok(op)
    }

    /// Where last rows decide, such a row replaces an earlier one that was a link.
    pub(super) fn take_no_link(&self, row: &impl Row, sink: &mut Sink) -> Result<(), Fault> {
        if !sink.context.request.latest() {
            return self.mention_ends(row, sink).map(drop);
        }
        match self.keys(row, sink)? {
            [Some(u), Some(v)] => {
                sink.batch.push(Update::new(Op::Delete, u, v));
                self.time(row, Op::Delete, sink)?
                    .into_iter()
                    .for_each(|time| sink.batch.stamp(time));
            }
            [u, v] => u.or(v).into_iter().for_each(|key| sink.batch.mention(key)),
        }
        Ok(())
    }

    /// Adds the vertices of a row, and returns them.
    #[inline]
    pub(super) fn mention_ends(
        &self,
        row: &impl Row,
        sink: &mut Sink,
    ) -> Result<[Option<Key>; 2], Fault> {
        let keys = self.keys(row, sink)?;
        keys.into_iter().flatten().for_each(|key| sink.batch.mention(key));
        Ok(keys)
    }

    /// The ends of a row, which need not have both.
    #[inline]
    fn keys(&self, row: &impl Row, sink: &mut Sink) -> Result<[Option<Key>; 2], Fault> {
        let mut key =
            |at: usize| match self.roles.ends[at].is_empty() || self.ends[at].is_empty(row) {
                true => Ok(None),
                false => self.ends[at].key(row, sink),
            };
        Ok([key(0)?, key(1)?])
    }

    /// The layout for rows that all fail `--where`, if `bounds` shows that they do. It reads only their
    /// ends, their operations, what may mark deletes and what cuts the log.
    /// `bounds` gives the least and greatest number of a column that has no empty cell.
    #[cfg(feature = "parquet")]
    pub(crate) fn for_failing_rows(
        &self,
        bounds: impl Fn(usize) -> Option<[super::cell::Cell<'static>; 2]>,
    ) -> Option<Self> {
        use super::layout::{Kind, Weight};

        let fails = |test: &Test| {
            bounds(test.column).is_some_and(|[least, most]| !test.could_hold(least, most))
        };
        (matches!(self.kind, Kind::Edge) && self.filter.iter().any(fails)).then(|| Self {
            kind: Kind::Failing,
            weight: Weight::Unused,
            time: None,
            filter: self.filter.iter().filter(|test| self.cuts_the_log(test)).cloned().collect(),
            ..self.clone()
        })
    }
}
