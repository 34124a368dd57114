//! What the values in a column say of its role, and when they say too little.

use foldhash::{HashMap, HashSet};

use super::cell::Cell;
use super::conventions::{ANY_OR_NUMBERS, Change, FEEDS, NUMBERS, PLAIN, is_op_word, meaning};
use super::evidence::Evidence;
use super::names::{is_index, listed, usual_ends};
use super::operation::Operation;
use super::shape::Shape;
use super::values::{is_integer, is_null_word, is_numeric, is_text};
use crate::error::Fault;
use crate::options::ReadOptions;

/// More columns than this, without names, are too many to guess at.
const GUESSABLE: usize = 4;
/// The different values of a column that decide whether they are operations.
pub(super) const OP_WORDS: usize = 64;
/// The letters that can stand for operations in front of the ends. The first two must both be there.
const LEADING_LETTERS: [&[&str]; 4] =
    [&["i", "d", "u"], &["c", "d", "r", "u"], &["a", "d"], &["a", "r"]];
const ARROWS: [&str; 6] = ["->", "--", "-", "<->", "-->", "=>"];
/// Operation words that also label the edges of signed and regulatory networks.
pub(super) const LABEL_WORDS: [&str; 4] = ["+", "-", "up", "down"];

impl Evidence<'_> {
    pub(super) fn given_operation(&self, column: usize, options: &ReadOptions) -> Operation {
        let values = self.distinct(column, OP_WORDS);
        Operation::given(column, self.name(column), options.op_words.as_ref(), &values)
    }

    /// Whether the column is called `op` or the like, and has only the plain words for that.
    pub(super) fn has_own_operations(&self, column: usize) -> bool {
        self.is_named(column, &["op", "action", "operation"])
            && self.values(column).next().is_some()
            && self.values(column).all(|value| meaning(&[NUMBERS, PLAIN], value).is_some())
    }

    pub(super) fn holds_only_text(&self, column: usize) -> bool {
        !self.rows.is_empty()
            && self.values(column).filter(|value| is_text(value)).count() == self.rows.len()
    }

    /// Whether the column is the middle of `a -> b`.
    pub(super) fn is_arrow(&self, column: usize) -> bool {
        column == 1 && self.width > 2 && !self.signed && self.holds_only(column, &ARROWS)
    }

    /// pandas and R write the row's number first, under an empty name.
    pub(super) fn is_row_number(&self, column: usize) -> bool {
        column == 0
            && self.width > 2
            && self.header.and_then(<[_]>::first).is_some_and(String::is_empty)
    }

    /// The one among the `free` columns whose values are operations.
    pub(super) fn unnamed_op(
        &self,
        free: &[usize],
        ends: Option<[usize; 2]>,
        options: &ReadOptions,
    ) -> Result<Option<Operation>, Fault> {
        if ends.is_none() && free.len() < 3 {
            return Ok(None);
        }
        let is_op = |value: &str| match &options.op_words {
            Some(words) => words.iter().any(|word| word.eq_ignore_ascii_case(value)),
            None => is_op_word(value),
        };
        // A dash is also how tables write a missing value, and an update alone says nothing.
        let is_telling = |value: &str| {
            is_op(value) && value != "-" && meaning(&[FEEDS], value) != Some(Change::Update)
        };
        let holds_ops = |&column: &usize| {
            (self.mostly(column, is_op)
                || (ends.is_some() && self.marks_only_some_rows(column, is_op)))
                && (column == 0 || self.values(column).any(is_telling))
        };
        let Some(column) = free.iter().copied().find(holds_ops) else {
            let may_lead = self.header.is_none() && free.first() == Some(&0);
            let leads = may_lead
                && (self.has_leading_letters() || (ends.is_none() && self.leading_numeric_op()?));
            return Ok(leads.then(|| self.given_operation(0, options)));
        };
        let others: Vec<_> = free.iter().copied().filter(|&other| other != column).collect();
        let could_be_labels = column > 0
            && options.op_words.is_none()
            && !self.name(column).ends_with(".op")
            && self.holds_only(column, &LABEL_WORDS);
        if could_be_labels
            && !self.deletes_follow_inserts(column, ends.unwrap_or_else(|| [others[0], others[1]]))
        {
            if self.is_frame || self.is_member(column) {
                return Ok(None);
            }
            return Err(Fault::ambiguous(format!(
                "column {0} could hold operations or labels of edges; give --op {0} or --op none",
                column + 1
            )));
        }
        let is_plain = self.mostly(column, |value| meaning(&[PLAIN], value).is_some());
        Ok(Some(match is_plain || options.op_words.is_some() {
            true => self.given_operation(column, options),
            false => Operation::new(column, &[PLAIN, FEEDS], &self.distinct(column, OP_WORDS)),
        }))
    }

    /// Whether a column is empty but for operations that cannot be labels, as where only the
    /// deletes are marked.
    fn marks_only_some_rows(&self, column: usize, is_op: impl Fn(&str) -> bool) -> bool {
        self.values(column).next().is_some()
            && self.values(column).all(is_op)
            && !self.holds_only(column, &LABEL_WORDS)
    }

    /// Whether no count goes below zero when the column `op` is read as operations.
    pub(super) fn deletes_follow_inserts(&self, op: usize, [source, target]: [usize; 2]) -> bool {
        let mut counts = HashMap::default();
        self.rows.iter().all(|row| {
            let (u, v) = (row.get(source), row.get(target));
            let count = counts.entry((u.min(v), u.max(v))).or_insert(0);
            *count += match row.get(op).and_then(|word| meaning(ANY_OR_NUMBERS, word)) {
                Some(Change::Delete) => -1,
                other => i64::from(other.is_some()),
            };
            *count >= 0
        })
    }

    /// Whether some row that `op` calls a delete comes after a row of the same pair that it does not.
    pub(super) fn deletes_an_earlier_row(
        &self,
        op: &Operation,
        [source, target]: [usize; 2],
    ) -> bool {
        let mut inserted = HashSet::default();
        self.rows.iter().any(|row| {
            let (u, v, cell) =
                (row.get(source), row.get(target), row.get(op.column).map_or("", String::as_str));
            match op.change(Cell::Token(cell)) {
                Some(Change::Delete) => inserted.contains(&(u.min(v), u.max(v))),
                _ => {
                    inserted.insert((u.min(v), u.max(v)));
                    false
                }
            }
        })
    }

    /// Whether the first column holds letters such as `I` and `D`, in front of two ids of one kind.
    /// AWS DMS writes them so, and its first file may have no other than `I`.
    fn has_leading_letters(&self) -> bool {
        let has = |letter: &str| self.values(0).any(|value| value.eq_ignore_ascii_case(letter));
        let is_known =
            |letters: &&[&str]| self.holds_only(0, letters) && has(letters[0]) && has(letters[1]);
        let is_dms = || {
            self.values(0).all(|value| ["I", "U", "D"].contains(&value)) && !self.rows.is_empty()
        };
        self.width > 2
            && (LEADING_LETTERS.iter().any(is_known) || is_dms())
            && self.overlap(0, 1) == 0.0
            && self.mostly(1, is_numeric) == self.mostly(2, is_numeric)
    }

    /// The two among the `free` columns that hold ids of one telling kind, such as addresses, if no
    /// other does.
    pub(super) fn only_ids(&self, free: &[usize]) -> Option<[usize; 2]> {
        let shaped = free
            .iter()
            .take(OP_WORDS)
            .filter_map(|&at| Some((at, self.shape(at).filter(|it| it.is_id())?)));
        match shaped.collect::<Vec<_>>()[..] {
            [(source, one), (target, other)]
                if one == other && (source == free[0] || self.overlap(source, target) > 0.0) =>
            {
                Some([source, target])
            }
            _ => None,
        }
    }

    /// Whether the first column holds 1 and −1 in front of two ids.
    fn leading_numeric_op(&self) -> Result<bool, Fault> {
        let is_weight =
            |value: &str| value.starts_with('{') || (is_numeric(value) && !is_integer(value));
        if self.values(2).any(is_weight) {
            Ok(false)
        } else if !self.holds_only(0, &["0", "1"]) {
            Ok(self.holds_only(0, &["1", "+1", "-1"]))
        } else if self.values(2).any(|value| value.starts_with('-')) {
            Ok(false)
        } else {
            Err(Fault::ambiguous(
                "the first column holds only 0 and 1, so it could be a vertex or an operation; give \
                 --ops 1,0 or --format seq if 1 inserts, --ops 0,1 or --format zeppelin-text if 0 \
                 inserts, or --source 1 --target 2 if it is a vertex",
            ))
        }
    }

    /// Fails unless the first of the `free` columns can be taken for the ends. With the ends that
    /// are known they make `columns`.
    pub(super) fn check_guess(&self, free: &[usize], columns: usize) -> Result<(), Fault> {
        let problem = if self.signed {
            return Ok(());
        } else if self.header.is_some() && (columns > 3 || self.ends_may_lie_elsewhere(free)) {
            "no two columns have the usual names of an edge's ends".into()
        } else if self.header.is_some() {
            return Ok(());
        } else if self.is_adjacency_list() {
            "the rows look like lists of neighbours, which --format adjlist reads".into()
        } else if self.is_tuple_list() {
            "the rows are in brackets, which would become part of the names".into()
        } else if self.has_too_many_columns(free, columns) || self.ends_may_lie_elsewhere(free) {
            format!("there are {} columns and no header", self.width)
        } else {
            return Ok(());
        };
        Err(self.choose_ends(&problem))
    }

    fn has_too_many_columns(&self, free: &[usize], columns: usize) -> bool {
        let is_numbers =
            |at: usize| free.get(at).is_some_and(|&column| self.mostly(column, is_numeric));
        // NetworkX writes a dictionary of attributes after the ends.
        let has_attributes =
            free.get(2).is_some_and(|&column| self.mostly(column, |value| value.starts_with('{')));
        match columns {
            _ if columns <= 2 || self.width <= 3 => false,
            _ if is_numbers(0) != is_numbers(1) => true,
            3 => false,
            _ => !(has_attributes || (columns <= GUESSABLE && is_numbers(2))),
        }
    }

    /// Whether the third of the `free` columns is as likely an end as the first two are.
    fn ends_may_lie_elsewhere(&self, free: &[usize]) -> bool {
        let &[first, second, third, ..] = free else { return false };
        let numbers_rows = self.header.is_some_and(|names| is_index(&names[first]));
        let is_time = self.shape(first) == Some(Shape::Fraction)
            && self.shape(second) != Some(Shape::Fraction);
        let is_dimacs_mark =
            self.mostly(first, |value| value == "e") && self.mostly(second, is_integer);
        let third_has_the_names = self.holds_only_text(third)
            && self.overlap(first, second) == 0.0
            && self.overlap(first, third) + self.overlap(second, third) > 0.0;
        numbers_rows || is_time || is_dimacs_mark || third_has_the_names
    }

    /// Whether the rows have the names of the columns, in the same order, and then nearly all numbers;
    /// or have names of their own, under an empty corner, and then only 0 and 1.
    pub(super) fn is_adjacency_matrix(&self) -> bool {
        let names = self.header.and_then(|names| names.get(1..)).unwrap_or_default();
        let names =
            &names[..names.iter().rposition(|name| !name.is_empty()).map_or(0, |at| at + 1)];
        let cells = || self.rows.iter().flat_map(|row| row.iter().skip(1));
        let is_odd =
            |value: &&String| !(value.is_empty() || is_numeric(value) || is_null_word(value));
        let is_square = || {
            // pandas numbers the rows and the columns of any small frame.
            (names.len() > 3 || names.iter().any(|name| is_text(name)))
                && (self.rows.len() == names.len() || !self.is_whole)
                && self.values(0).eq(names.iter().take(self.rows.len()))
                && 8 * cells().filter(is_odd).count() <= cells().count()
        };
        let has_two_modes = || {
            self.name(0).is_empty()
                && self.holds_only_text(0)
                && usual_ends(names).is_empty()
                && cells().all(|value| ["", "0", "1"].contains(&&**value))
        };
        names.len() > 1 && !self.rows.is_empty() && (is_square() || has_two_modes())
    }

    fn is_adjacency_list(&self) -> bool {
        let lengths: HashSet<_> = self.rows.iter().map(Vec::len).collect();
        let is_ragged = lengths.len() > 2 && lengths.iter().any(|&len| len > GUESSABLE);
        let is_numbers = || self.rows.iter().flatten().all(|value| is_integer(value));
        is_ragged && is_numbers()
    }

    fn is_tuple_list(&self) -> bool {
        self.mostly(0, |value| value.starts_with(['(', '[']) && !value.contains([')', ']']))
    }

    pub(super) fn choose_ends(&self, problem: &str) -> Fault {
        Fault::ambiguous(match self.header {
            None => format!(
                "{problem}; give the numbers of two columns with --source and --target, or give --format"
            ),
            Some(names) => {
                let is_matrix = (1..self.width).all(|column| self.mostly(column, is_numeric));
                format!(
                    "{problem}; {}choose with --source and --target among {}",
                    if is_matrix {
                        "give --format matrix if each row is a name and then the weights of its edges, or else "
                    } else {
                        ""
                    },
                    listed(names)
                )
            }
        })
    }
}
