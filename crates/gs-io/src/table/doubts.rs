//! Other meanings that the first rows of a table could have. Each is a warning with its remedy.

use std::sync::atomic::Ordering::Relaxed;

use super::assign::DATASETS;
use super::cell::Cell;
use super::conventions::{Change, HIDE_UPDATES};
use super::evidence::{Evidence, Reason, Roles};
use super::names::{ID_WORDS, is_index, position, usual_ends, words};
use super::pairs::{Opposites, pairs};
use super::shape::Shape;
use super::values::{is_null_word, is_numeric};
use crate::error::{argument, shown};
use crate::options::ReadOptions;
use crate::pass::context::Context;

/// Fewer rows than this can show a pattern by chance.
const CONVINCING: usize = 8;
/// Seconds since 1970 have been above this since 1989.
const EPOCH: f64 = 6e8;
/// Ids that databases give where there is none.
const PLACEHOLDERS: [&str; 3] = ["0", "-1", "00000000-0000-0000-0000-000000000000"];
/// Words that follow a name which stands for a table, as in `D1` and `D2`.
const TABLES: [&str; 6] = ["d", "db", "table", "dataset", "source", "t"];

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
        let needs_inserts = is_counted && !context.reading.follows_counts.load(Relaxed);
        let ends = self.roles.ends.each_ref().map(|parts| parts[parts.len() - 1]);
        let doubts = [
            (
                "other ends",
                self.lists()
                    .or_else(|| self.other_ends(ends))
                    .or_else(|| self.period(ends))
                    .or_else(|| self.systems(ends))
                    .or_else(|| self.measure(ends)),
            ),
            ("matrix", self.matrix(ends)),
            ("two tables", self.datasets().or_else(|| self.two_tables(ends))),
            ("placeholder", self.placeholder(ends)),
            ("numeric operations", self.numeric_operations(ends)),
            ("flagged rows", needs_inserts.then(|| self.flagged_rows(ends)).flatten()),
            ("update", self.hidden_updates(ends, is_counted)),
            ("no weights", context.expects_weights().then(|| self.weights()).flatten()),
        ];
        doubts.into_iter().filter_map(|(topic, doubt)| Some((topic, doubt?)))
    }

    fn numbers(&self, column: usize) -> Option<Vec<f64>> {
        self.table.values(column).map(|value| value.parse().ok()).collect()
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
    fn matrix(&self, ends: [usize; 2]) -> Option<String> {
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

    /// Splink says which table each record is of, and flags have left that out.
    fn datasets(&self) -> Option<String> {
        let [left, right] = DATASETS
            .map(|name| position(self.table.header?, name).filter(|at| self.free.contains(at)));
        let (left, right) = left.zip(right).filter(|_| self.options.two_sided.is_none())?;
        let [source, target] = self.roles.ends.each_ref().map(|end| self.table.argument(end[0]));
        let [left, right] = [left, right].map(|column| self.table.argument(column));
        Some(format!(
            "records of different tables may have one id; to keep them apart give --source {left} \
             --source {source} --target {right} --target {target}, or else give --one-sided"
        ))
    }

    /// The ends are named for different things, and both are numbers from one range.
    fn two_tables(&self, ends: [usize; 2]) -> Option<String> {
        let (table, names) = (self.table, self.table.header?);
        let is_whole_id = self.roles.ends.iter().all(|end| end.len() == 1);
        let own = ends.map(|column| table.name(column).to_owned());
        let is_typed = own.iter().any(|name| name.contains('(') || name.is_empty());
        if self.options.two_sided.is_some()
            || !is_whole_id
            || is_typed
            || !usual_ends(&own).is_empty()
        {
            return None;
        }
        let pair = pairs(names, &ends).pop();
        let are_different = match &pair {
            Some(pair) if pair.rank() == 0 => false,
            Some(pair) if pair.opposites == Opposites::Marks => {
                let is_once =
                    |&column: &usize| table.distinct(column, usize::MAX).len() == table.rows.len();
                pair.stem.iter().any(|word| TABLES.contains(&&**word))
                    || (table.rows.len() >= 4 * CONVINCING
                        && ends.iter().all(is_once)
                        && !pair.stem.is_empty())
            }
            Some(pair) => pair.opposites == Opposites::Sides,
            None => {
                let is_thing = |name: &String| {
                    name.len() > 2 || words(name).iter().any(|it| ID_WORDS.contains(&&**it))
                };
                own.iter().all(is_thing)
            }
        };
        let span = |column| {
            let numbers =
                self.numbers(column).filter(|_| table.shape(column) == Some(Shape::Integer))?;
            Some(numbers.into_iter().fold([f64::INFINITY, f64::NEG_INFINITY], |[low, high], it| {
                [low.min(it), high.max(it)]
            }))
        };
        let ([low, high], [other_low, other_high]) = (span(ends[0])?, span(ends[1])?);
        let may_meet = low.max(other_low) <= high.min(other_high) || !table.is_whole;
        // Long random ids do not meet by chance.
        (are_different && may_meet && high.min(other_high) < 1e12 && low.min(other_low) >= 0.0).then(|| {
            format!(
                "a number in column {} and the same in {} are read as one vertex; give --two-sided if \
                 they count different things, or else --one-sided",
                table.shown(ends[0]),
                table.shown(ends[1])
            )
        })
    }

    /// An id that stands for none, and so would join all that have it.
    fn placeholder(&self, [source, target]: [usize; 2]) -> Option<String> {
        let table = self.table;
        let is_parent =
            words(table.name(target)).iter().any(|word| ["parent", "manager"].contains(&&**word));
        let is_suspect = |word: &&str| {
            let count = |column| table.values(column).filter(|value| value == word).count();
            match word.len() {
                ..=2 => is_parent && count(target) > 0 && count(source) == 0,
                _ => count(source) + count(target) > 1,
            }
        };
        let word = PLACEHOLDERS
            .into_iter()
            .find(is_suspect)
            .filter(|_| self.options.missing.is_empty())?;
        Some(missing_advice(word))
    }

    /// A weight of −1 follows one of 1, each time.
    fn numeric_operations(&self, ends: [usize; 2]) -> Option<String> {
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

    /// A table that keeps one row for each link, and flags it, has deletes without inserts.
    fn flagged_rows(&self, ends: [usize; 2]) -> Option<String> {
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
    fn hidden_updates(&self, ends: [usize; 2], is_counted: bool) -> Option<String> {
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
