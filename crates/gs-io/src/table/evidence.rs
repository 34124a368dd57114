//! What is known of a table before it is read, and the roles that its columns get.

use foldhash::HashSet;

use super::conventions::WHEN_WORDS;
use super::names::words;
use super::operation::Operation;
use super::shape::Shape;
use super::time::Times;
use crate::error::{argument, shown};
use crate::options::ReadOptions;

/// Why two columns are the ends.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Reason {
    Flags,
    Names,
    Values,
    Position,
}

/// Columns by their place, from 0.
#[derive(Clone, Debug)]
pub(crate) struct Roles {
    /// The columns that make up each end.
    pub(crate) ends: [Vec<usize>; 2],
    pub(crate) reason: Reason,
    pub(crate) weight: Option<usize>,
    pub(crate) op: Option<Operation>,
    pub(crate) time: Option<usize>,
}

impl Roles {
    pub(crate) fn all(&self) -> impl Iterator<Item = usize> {
        let op = self.op.as_ref().map(|op| op.column);
        self.ends
            .iter()
            .flatten()
            .copied()
            .chain([self.weight, op, self.time].into_iter().flatten())
    }
}

#[derive(Clone, Copy, Default)]
pub(crate) struct Evidence<'a> {
    pub(crate) header: Option<&'a [String]>,
    /// The first rows.
    pub(crate) rows: &'a [Vec<String>],
    /// The number of columns.
    pub(crate) width: usize,
    /// Whether the rows are all that the table has.
    pub(crate) is_whole: bool,
    /// Whether rows had a `+` or `-` in front, which is not among their columns.
    pub(crate) signed: bool,
    /// The fields in front of its columns, which flags count too.
    pub(crate) skipped: usize,
    pub(crate) decimal_comma: bool,
    /// Whether a dot in a name stands between an object and its member.
    pub(crate) is_nested: bool,
    /// Whether it is a frame in memory. Version 0.1.0 read some of those that it refused as files, so they earn a
    /// warning where a file is refused.
    pub(crate) is_frame: bool,
    /// The columns that were the index of a pandas frame, which a file has last.
    pub(crate) index: &'a [String],
    /// How many of the last columns come from the names of folders.
    pub(crate) appended: usize,
    /// The columns that only wrap the row, and can have no role unless a flag gives them one.
    pub(crate) wrapping: &'a [usize],
    /// What the columns of a table like this one were found to hold.
    pub(crate) earlier: Option<&'a Roles>,
}

impl<'a> Evidence<'a> {
    /// The values of a column that are not empty.
    pub(crate) fn values(&self, column: usize) -> impl Iterator<Item = &'a str> + Clone + use<'a> {
        let cells = self.rows.iter().filter_map(move |row| row.get(column));
        cells.map(String::as_str).filter(|value| !value.is_empty())
    }

    /// The different ones, in order, up to `most`.
    pub(super) fn distinct(&self, column: usize, most: usize) -> Vec<&'a str> {
        let mut seen = HashSet::default();
        self.values(column).filter(|value| seen.insert(*value)).take(most).collect()
    }

    pub(super) fn shape(&self, column: usize) -> Option<Shape> {
        Shape::of_most(self.values(column))
    }

    /// Whether nearly all rows pass: a few bad ones must not change how the others are read.
    pub(super) fn mostly(&self, column: usize, test: impl Fn(&str) -> bool) -> bool {
        let passing = self.values(column).filter(|value| test(value)).count();
        passing > 0 && passing * 3 >= self.rows.len() * 2
    }

    pub(super) fn holds_only(&self, column: usize, allowed: &[&str]) -> bool {
        let is_allowed = |value: &str| allowed.iter().any(|word| word.eq_ignore_ascii_case(value));
        self.values(column).next().is_some() && self.values(column).all(is_allowed)
    }

    /// The share of the values of two columns that both have.
    pub(super) fn overlap(&self, one: usize, other: usize) -> f64 {
        let [one, other] = [one, other].map(|column| self.values(column).collect::<HashSet<_>>());
        one.intersection(&other).count() as f64 / one.union(&other).count().max(1) as f64
    }

    /// How the column's values are read as times.
    pub(super) fn times(&self, column: usize, options: &ReadOptions) -> Times {
        Times::new(options.time_format.as_deref(), self.values(column), self.decimal_comma)
    }

    /// Whether its name suggests that the column says when a row was written.
    pub(super) fn tells_when(&self, column: usize) -> bool {
        words(self.name(column)).iter().any(|word| WHEN_WORDS.contains(&&**word))
    }

    /// Whether the column is inside an object.
    pub(super) fn is_member(&self, column: usize) -> bool {
        self.is_nested && self.name(column).contains('.')
    }

    /// Whether the column is the name of a folder.
    pub(super) fn is_partition(&self, column: usize) -> bool {
        column + self.appended >= self.width
    }

    /// The column's name, or the empty one.
    pub(super) fn name(&self, column: usize) -> &'a str {
        self.header.and_then(|names| names.get(column)).map_or("", String::as_str)
    }

    /// Whether it is one of `names`, in any case: warehouses write them in capitals.
    pub(super) fn is_named(&self, column: usize, names: &[&str]) -> bool {
        names.iter().any(|name| name.eq_ignore_ascii_case(self.name(column)))
    }

    /// The column, for a message.
    pub(super) fn shown(&self, column: usize) -> String {
        match self.name(column) {
            "" => (self.skipped + column + 1).to_string(),
            name => shown(name),
        }
    }

    /// The column, as a flag or a condition takes it.
    pub(super) fn word(&self, column: usize) -> String {
        let name = self.name(column);
        let is_unique =
            self.header.unwrap_or_default().iter().filter(|other| *other == name).count() == 1;
        let is_clear = is_unique && name.parse::<usize>().is_err() && !["", "none"].contains(&name);
        if is_clear && !name.contains(['=', '!', '<', '>']) {
            name.into()
        } else {
            (self.skipped + column + 1).to_string()
        }
    }

    /// The same, for the shell.
    pub(super) fn argument(&self, column: usize) -> String {
        argument(&self.word(column))
    }
}
