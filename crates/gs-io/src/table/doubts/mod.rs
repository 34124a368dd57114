//! Other meanings that the first rows of a table could have. Each is a warning with its remedy.

mod changes;
mod ends;
mod ids;

use super::evidence::{Evidence, Roles};
use super::shape::Shape;
use super::values::is_numeric;
use crate::error::{argument, shown};
use crate::options::ReadOptions;
use crate::pass::context::Context;

/// Fewer rows than this can show a pattern by chance.
const CONVINCING: usize = 8;

pub(super) const MOVED_ENDS: &str = "rows have a key beside their ends, so an update without its old \
    row may move a link, and the link that it replaces then stays; have the feed send old rows too";

pub(super) struct Doubts<'a> {
    pub(super) table: &'a Evidence<'a>,
    pub(super) roles: &'a Roles,
    pub(super) options: &'a ReadOptions,
    /// The columns without a role.
    pub(super) free: &'a [usize],
}

impl Doubts<'_> {
    /// Each doubt, with its topic.
    pub(super) fn all(&self, context: &Context) -> impl Iterator<Item = (&'static str, String)> {
        let is_counted = !context.request.latest();
        let saved = context.reading.saved();
        let needs_inserts = is_counted && !saved.has_counts;
        let ends = self.roles.ends.each_ref().map(|parts| parts[parts.len() - 1]);
        let doubts = [
            ("other ends", self.wrong_ends(ends)),
            ("matrix", self.matrix(ends)),
            (
                "two tables",
                self.saved_sides(ends, &saved)
                    .or_else(|| self.datasets())
                    .or_else(|| self.two_tables(ends)),
            ),
            ("placeholder", self.placeholder(ends)),
            ("numeric operations", self.numeric_operations(ends)),
            ("labels", self.labels()),
            ("second operation", self.second_operation()),
            ("flagged rows", needs_inserts.then(|| self.flagged_rows(ends)).flatten()),
            ("update", self.hidden_updates(ends, is_counted)),
            ("no weights", context.expects_weights().then(|| self.weights()).flatten()),
        ];
        doubts.into_iter().filter_map(|(topic, doubt)| Some((topic, doubt?)))
    }

    fn numbers(&self, column: usize) -> Option<Vec<f64>> {
        self.table.values(column).map(|value| value.parse().ok()).collect()
    }

    /// Weights are needed, and numbers go unused.
    fn weights(&self) -> Option<String> {
        let table = self.table;
        let is_numbers =
            |&column: &usize| table.mostly(column, is_numeric) && !table.name(column).is_empty();
        let mut columns: Vec<_> = self.free.iter().copied().filter(is_numbers).collect();
        columns.sort_by_key(|&column| table.shape(column) != Some(Shape::Fraction));
        let flags: Vec<_> =
            columns.iter().take(4).map(|&at| format!("--weight {}", table.argument(at))).collect();
        (self.roles.weight.is_none() && self.options.weight.is_none() && !flags.is_empty()).then(
            || {
                format!(
                    "every weight is 1; give {}, or --weight none if that is meant",
                    flags.join(" or ")
                )
            },
        )
    }
}

pub(super) fn missing_advice(word: &str) -> String {
    format!(
        "{} is read as a vertex, which joins all that name it; give --missing {} if it stands for no \
         id, or else --missing ''",
        shown(word),
        argument(word)
    )
}
