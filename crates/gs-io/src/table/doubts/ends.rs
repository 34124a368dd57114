//! Doubts about which columns are the ends.

use super::{CONVINCING, Doubts};
use crate::table::evidence::{Reason, Roles};
use crate::table::names::{ID_WORDS, is_index, usual_ends, words};
use crate::table::pairs::pairs;
use crate::table::shape::Shape;
use crate::table::values::{is_null_word, is_numeric};

/// Seconds since 1970 have been above this since 1989.
const EPOCH: f64 = 6e8;

impl Doubts<'_> {
    pub(super) fn wrong_ends(&self, ends: [usize; 2]) -> Option<String> {
        let doubts = [
            Self::other_ends,
            Self::other_names,
            Self::period,
            Self::systems,
            Self::measure,
            Self::passed_over,
            Self::counted_sign,
        ];
        self.lists().or_else(|| doubts.into_iter().find_map(|doubt| doubt(self, ends)))
    }

    fn choice(&self, [source, target]: [usize; 2]) -> String {
        format!("--source {} --target {}", self.table.argument(source), self.table.argument(target))
    }

    /// The ends were taken by their place, and the second and third columns are more alike.
    fn other_ends(&self, [first, second]: [usize; 2]) -> Option<String> {
        let table = self.table;
        let third =
            self.free.iter().copied().chain(self.roles.weight).filter(|&at| at > second).min();
        let third = third.filter(|_| self.roles.reason == Reason::Position && !table.signed)?;
        let shapes = [first, second, third].map(|column| table.shape(column));
        let least = |column| Some(self.numbers(column)?.into_iter().fold(f64::INFINITY, f64::min));
        let is_epoch =
            |column| least(column).is_some_and(|least| least.is_finite() && least >= EPOCH);
        let firsts = self.numbers(first).unwrap_or_default();
        let is_time = is_epoch(first)
            && firsts.is_sorted()
            && !is_epoch(third)
            && table.overlap(first, second) == 0.0;
        let counts_rows =
            firsts.len() >= CONVINCING && firsts.windows(2).all(|two| two[1] == two[0] + 1.0);
        let (ours, theirs) = (table.overlap(first, second), table.overlap(second, third));
        let is_closer = table.rows.len() >= CONVINCING
            && theirs >= 0.25
            && (theirs > 3.0 * ours || (counts_rows && theirs > ours));
        let is_odd_one = shapes[0] != shapes[1] && shapes[1].is_some_and(Shape::is_id);
        let pair = if shapes[1] == shapes[2] && (is_time || is_closer || is_odd_one) {
            [second, third]
        } else if ours == 0.0
            && (self.refers_to(third, first)
                || (shapes[0] == shapes[2]
                    && table.rows.len() > 2
                    && table.overlap(first, third) >= 0.25))
        {
            [first, third]
        } else {
            return None;
        };
        Some(self.rather([first, second], pair))
    }

    fn rather(&self, [first, second]: [usize; 2], pair: [usize; 2]) -> String {
        let table = self.table;
        format!(
            "columns {} and {} are read as the ends, and {} and {} look more like them; give {}, or {} \
             if it is right",
            table.shown(first),
            table.shown(second),
            table.shown(pair[0]),
            table.shown(pair[1]),
            self.choice(pair),
            self.choice([first, second])
        )
    }

    /// Another pair has the usual names too.
    fn other_names(&self, ends: [usize; 2]) -> Option<String> {
        let mut usual = usual_ends(self.table.header?).into_iter().map(<[usize; 2]>::from);
        let other = usual.find(|pair| pair.iter().any(|column| self.free.contains(column)))?;
        (self.table.is_frame && self.roles.reason == Reason::Names).then(|| {
            format!(
                "two pairs of columns could be the ends; give {}, or {} if it is right",
                self.choice(other),
                self.choice(ends)
            )
        })
    }

    /// The ends were taken by their names, and have few values beside a pair of columns of ids.
    fn systems(&self, ends: [usize; 2]) -> Option<String> {
        let (table, names) = (self.table, self.table.header?);
        let holds_ids = |column| table.shape(column).is_some_and(Shape::is_id);
        if self.roles.reason != Reason::Names || ends.into_iter().any(holds_ids) {
            return None;
        }
        let count = |columns: [usize; 2]| {
            columns
                .into_iter()
                .flat_map(|it| table.values(it))
                .collect::<foldhash::HashSet<_>>()
                .len()
        };
        let ids: Vec<_> = self.free.iter().copied().filter(|&column| holds_ids(column)).collect();
        let pair = pairs(names, &ids).first()?.columns;
        (count(pair) >= 2 * count(ends)).then(|| self.rather(ends, pair))
    }

    /// The ends were taken by their place, and one alone holds fractions or dates, as in a table that
    /// has a score for each vertex.
    fn measure(&self, ends: [usize; 2]) -> Option<String> {
        let table = self.table;
        let is_guess = self.roles.reason == Reason::Position && !table.signed;
        let shapes = ends.map(|column| table.shape(column));
        let (end, holds) = ends.into_iter().zip(shapes).find_map(|(end, shape)| match shape? {
            Shape::Fraction => Some((end, "fractions")),
            Shape::Date => Some((end, "dates")),
            Shape::Integer if table.is_named(end, &["weight"]) => Some((end, "weights")),
            _ => None,
        })?;
        let flag = if end == ends[0] { &self.options.source } else { &self.options.target };
        (is_guess && flag.is_empty() && shapes[0] != shapes[1]).then(|| {
            format!(
                "column {} is read as an end, and holds {holds}; name the ends with --source and --target, \
                 or give {} if it is right",
                table.shown(end),
                self.choice(ends)
            )
        })
    }

    /// Of three columns, the first two could be the ends, but names that say little chose another pair,
    /// or one with a frame's index.
    fn passed_over(&self, ends: [usize; 2]) -> Option<String> {
        let (table, names) = (self.table, self.table.header?);
        let &[other @ (0 | 1)] = self.free else { return None };
        let has_word = |column, wanted: &[&str]| {
            words(table.name(column)).iter().any(|word| wanted.contains(&&**word))
        };
        let is_weak = pairs(names, &ends).first()?.rank() > 1
            && table.overlap(ends[0], ends[1]) == 0.0
            && (has_word(ends[1], &["parent"]) || (other == 0 && has_word(other, &ID_WORDS)));
        let may_be_ids = !matches!(table.shape(other)?, Shape::Fraction | Shape::Date)
            && !is_index(table.name(other))
            && !table.name(other).is_empty();
        let is_open = self.roles.reason == Reason::Names && usual_ends(names).is_empty();
        (table.width == 3 && is_open && may_be_ids && (is_weak || table.index == &names[2..])).then(|| {
            format!(
                "columns {} and {} are read as the ends, by their names alone; give {}, or {} if it is right",
                table.shown(ends[0]),
                table.shown(ends[1]),
                self.choice([0, 1]),
                self.choice(ends)
            )
        })
    }

    /// A flag numbers the columns as if the `+` or `-` in front were none.
    fn counted_sign(&self, [source, target]: [usize; 2]) -> Option<String> {
        let (table, Roles { weight, time, .. }) = (self.table, self.roles);
        let is_amid_ends = self.roles.reason == Reason::Position
            && [weight, time].into_iter().flatten().any(|column| (source..target).contains(column));
        let is_end = source == 0 && self.options.op.is_none() && !table.signed;
        (table.header.is_none() && table.holds_only(0, &["+", "-"]) && (is_end || is_amid_ends)).then(|| {
            format!(
                "flags count the + or - as column 1, so columns {} and {} are read as the ends; add one to \
                 each flag's number, or give {} if it is right",
                table.shown(source),
                table.shown(target),
                if is_end { "--op none".into() } else { self.choice([source, target]) }
            )
        })
    }

    /// Whether `key` tells the rows apart, and `column` names some of them, as in a chart of managers.
    fn refers_to(&self, column: usize, key: usize) -> bool {
        let table = self.table;
        let keys: foldhash::HashSet<_> = table.values(key).collect();
        let named = || table.values(column).filter(|value| !is_null_word(value));
        table.header.is_some()
            && self.roles.weight != Some(column)
            && keys.len() == table.rows.len().max(2)
            && 2 * named().filter(|value| keys.contains(value)).count() > named().count()
    }

    /// Names stand after the ends that are ends elsewhere.
    fn lists(&self) -> Option<String> {
        let table = self.table;
        let is_guess =
            table.header.is_none() && self.roles.reason == Reason::Position && !table.signed;
        let ends: foldhash::HashSet<_> =
            self.roles.ends.iter().flat_map(|end| table.values(end[0])).collect();
        let after = self.roles.ends[1][0] + 1;
        let later: Vec<_> = table.rows.iter().flat_map(|row| row.iter().skip(after)).collect();
        let named =
            later.iter().filter(|value| !is_numeric(value) && ends.contains(&value[..])).count();
        (is_guess && named > 0 && 3 * named >= later.len()).then(|| {
            "only the first two names of a row are read, and vertices stand after them too; give \
             --format adjlist if a row is a vertex and its neighbours, or else --source 1 --target 2"
                .into()
        })
    }

    /// The ends are numbers, and are only 0 and 1 beside a name, or their columns' names are those of rows.
    pub(super) fn matrix(&self, ends: [usize; 2]) -> Option<String> {
        let table = self.table;
        let names_ends = |&column: &usize| {
            let is_row =
                |end| table.values(column).any(|it| it.eq_ignore_ascii_case(table.name(end)));
            ends.into_iter().all(|end| end != column && is_row(end))
        };
        let is_open = table.header.is_some()
            && self.options.source.is_empty()
            && ends.iter().all(|&end| table.mostly(end, is_numeric));
        let are_marks = self.roles.reason == Reason::Position
            && table.holds_only_text(0)
            && ends.iter().all(|&end| table.holds_only(end, &["0", "1"]));
        (is_open && (are_marks || [0, table.width - 1].iter().any(names_ends))).then(|| {
            format!(
                "columns {} and {} are read as the ends, and look like those of a matrix; give --format \
                 matrix if each row is a name and then the weights of its edges, or else {}",
                table.shown(ends[0]),
                table.shown(ends[1]),
                self.choice(ends)
            )
        })
    }

    /// `from` and `to` may say how long a link lasted.
    fn period(&self, ends: [usize; 2]) -> Option<String> {
        let is_time = |column| {
            let are_years =
                |numbers: Vec<f64>| numbers.iter().all(|year| (1800.0..2200.0).contains(year));
            self.table.shape(column).is_some_and(|shape| {
                shape == Shape::Date || self.numbers(column).is_some_and(are_years)
            })
        };
        let is_named = self.table.is_named(ends[0], &["from", "start"]);
        let &[source, target, ..] = self.free else { return None };
        (self.roles.reason == Reason::Names && is_named && ends.into_iter().all(is_time)).then(|| {
            format!(
                "columns {} and {} are read as the ends, and they look like times; give {}, or {} if \
                 it is right",
                self.table.shown(ends[0]),
                self.table.shown(ends[1]),
                self.choice([source, target]),
                self.choice(ends)
            )
        })
    }
}
