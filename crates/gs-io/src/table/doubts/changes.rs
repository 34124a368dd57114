//! Doubts about which rows take others back.

use super::{Doubts, MOVED_ENDS};
use crate::error::argument;
use crate::table::cell::Cell;
use crate::table::conventions::{Change, HIDE_UPDATES};
use crate::table::guess::{LABEL_WORDS, OP_WORDS};
use crate::table::names::is_index;
use crate::table::operation::{Operation, convention};

impl Doubts<'_> {
    /// A weight of −1 follows one of 1, each time.
    pub(super) fn numeric_operations(&self, ends: [usize; 2]) -> Option<String> {
        let (table, is_open) = (
            self.table,
            self.options.op.is_none()
                && self.options.weight.is_none()
                && self.options.deletes.is_empty(),
        );
        let unnamed = self.roles.weight.filter(|_| table.header.is_none());
        let mut columns =
            self.free.iter().copied().chain(unnamed).filter(|_| is_open && self.roles.op.is_none());
        let column = columns.find(|&column| {
            table.holds_only(column, &["1", "+1", "-1"])
                && table.values(column).any(|value| value == "-1")
                && table.deletes_follow_inserts(column, ends)
        })?;
        Some(format!(
            "each -1 in column {} follows a 1 for the same pair, and is not read as a delete; give \
             --op {} if it is one, or else --op none",
            table.shown(column),
            table.argument(column)
        ))
    }

    /// Two columns hold operations, and one of them is a plain `op`.
    pub(super) fn second_operation(&self) -> Option<String> {
        let table = self.table;
        let read = self.roles.op.as_ref().filter(|_| self.options.op.is_none())?.column;
        let is_rival = |&column: &usize| {
            let operation = |(_, convention)| {
                Operation::of(convention, column, &table.distinct(column, OP_WORDS))
            };
            table.has_own_operations(column)
                || (table.has_own_operations(read)
                    && convention(table.name(column))
                        .and_then(operation)
                        .is_some_and(|it| it.spells_inserts))
        };
        let other = self.free.iter().copied().find(is_rival)?;
        Some(format!(
            "columns {} and {} both hold operations, and only the first is read; give --op {}, or --op {} if it is right",
            table.shown(read),
            table.shown(other),
            table.argument(other),
            table.argument(read)
        ))
    }

    /// A column of + and -, or of up and down, is taken for labels.
    pub(super) fn labels(&self) -> Option<String> {
        let (table, options) = (self.table, self.options);
        let is_open = self.roles.op.is_none() && options.op.is_none() && options.deletes.is_empty();
        let may_delete = |value: &str| value == "-" || value.eq_ignore_ascii_case("down");
        let column = self.free.iter().copied().find(|&column| {
            (table.is_frame || table.is_member(column))
                && table.holds_only(column, &LABEL_WORDS)
                && table.values(column).any(may_delete)
                // Dashes alone are missing values.
                && !table.holds_only(column, &["-"])
        });
        column.filter(|_| is_open).map(|column| {
            format!(
                "column {} could hold operations, and is read as labels of edges; give --op {}, or else --op none",
                table.shown(column),
                table.argument(column)
            )
        })
    }

    /// A table that keeps one row for each link, and flags it, has deletes without inserts.
    pub(super) fn flagged_rows(&self, ends: [usize; 2]) -> Option<String> {
        let table = self.table;
        let op = self.roles.op.as_ref()?;
        let is_open =
            self.options.op.is_none() && self.options.filter.is_empty() && table.earlier.is_none();
        let is_state = op.is_flag || table.is_named(op.column, &["status", "state"]);
        let is_delete = |value: &&str| op.change(Cell::Token(value)) == Some(Change::Delete);
        let word = table.values(op.column).find(is_delete);
        let word =
            word.filter(|_| is_open && is_state && !table.deletes_an_earlier_row(op, ends))?;
        let name = table.word(op.column);
        let kept =
            if op.words.is_empty() { format!("{name} =") } else { format!("{name} != {word}") };
        Some(format!(
            "rows marked in column {} are read as deletes of earlier rows, and have none so far; if \
             the table keeps one row for each link, give --where {}, or else --op {}",
            table.shown(op.column),
            argument(&kept),
            table.argument(op.column)
        ))
    }

    /// A feed writes updates as inserts, and a key or a pair comes twice without a delete between.
    /// Where last rows decide, that matters only if the key comes with other ends.
    pub(super) fn hidden_updates(&self, ends: [usize; 2], is_counted: bool) -> Option<String> {
        let table = self.table;
        let op = self.roles.op.as_ref().filter(|op| table.is_named(op.column, &HIDE_UPDATES))?;
        let key = self
            .free
            .iter()
            .copied()
            .find(|&column| is_index(table.name(column)))
            .map_or(ends, |key| [key; 2]);
        let mut live = foldhash::HashMap::default();
        let is_update = |row: &'_ Vec<String>| {
            let [key, ends] = [key, ends].map(|both| both.map(|column| row.get(column).cloned()));
            let flag = Cell::Token(row.get(op.column).map_or("", String::as_str));
            let earlier = live.remove(&key);
            if op.change(flag) == Some(Change::Delete) {
                return false;
            }
            let matters = earlier.is_some_and(|earlier| is_counted || earlier != ends);
            live.insert(key, ends);
            matters
        };
        table.rows.iter().any(is_update).then(|| match is_counted {
            true => "a row comes again, which in this feed is an update without its old row; that \
                     cannot be counted, so both are read as inserts; have the feed send old rows too"
                .into(),
            false => MOVED_ENDS.into(),
        })
    }
}
