//! Columns that are not used, and may yet mark deletes. They are watched on every row.

use super::cell::Cell;
use super::conventions::{
    COUNT_NAMES, DELETE_STEMS, DELETE_WORDS, ENDED_NAMES, ENDED_WORDS, LIVE_NAMES,
};
use super::evidence::Evidence;
use super::filter::Test;
use super::names::{simplified, words};
use super::values::is_numeric;
use crate::error::{argument, shown};
use crate::pass::sink::Sink;

/// A column with more different values than this holds no operations.
const FEW: usize = 24;

/// What would mark a delete.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Sign {
    /// A word such as `removed`.
    Word,
    /// That, or the letter `D`.
    Letter,
    /// Any value, such as a time.
    Filled,
    False,
    MinusOne,
}

#[derive(Clone, Debug)]
pub(super) struct Suspect {
    pub(super) column: usize,
    /// As a condition takes it.
    name: String,
    sign: Sign,
    /// Whether `--where` has a condition on the column.
    pub(super) is_tested: bool,
}

#[inline]
pub(super) fn is_delete_word(text: &str) -> bool {
    let starts = |stem: &str| {
        text.as_bytes()
            .get(..stem.len())
            .is_some_and(|start| start.eq_ignore_ascii_case(stem.as_bytes()))
    };
    matches!(text.as_bytes(), [first, _, ..] if b"deirtuw-".contains(&(first | 0x20)))
        && text.len() <= 16
        && (DELETE_WORDS.iter().any(|word| word.eq_ignore_ascii_case(text))
            || (DELETE_STEMS.into_iter().any(starts) && !text.contains(' ')))
}

/// What a column's name alone says.
fn sign_by_name(name: &str) -> Option<Sign> {
    let (plain, words) = (simplified(name), words(name));
    let is_count =
        words.iter().any(|word| ["count", "num", "lines", "bytes", "by"].contains(&&**word));
    if ENDED_NAMES.contains(&&*plain)
        || (words.iter().any(|word| ENDED_WORDS.contains(&&**word)) && !is_count)
    {
        Some(Sign::Filled)
    } else {
        LIVE_NAMES.contains(&&*plain).then_some(Sign::False)
    }
}

/// Whether a column of this name is watched whatever its first values are.
pub(super) fn is_suspect_name(name: &str) -> bool {
    sign_by_name(name).is_some()
}

impl Suspect {
    /// The `columns` to watch, the likeliest first. One that `filter` tests is meant as it is, unless that
    /// only leaves out some words.
    pub(super) fn all(table: &Evidence, columns: Vec<usize>, filter: &[Test]) -> Vec<Self> {
        let watched = |column| {
            let suspect = Self::of(table, column)?;
            let mut tests = filter.iter().filter(|test| test.column == column).peekable();
            let is_tested = tests.peek().is_some();
            let is_open = tests.all(|test| test.is_inequality() && !suspect.watches_numbers());
            is_open.then_some(Self { is_tested, ..suspect })
        };
        let mut all: Vec<_> = columns.into_iter().filter_map(watched).collect();
        all.sort_by_cached_key(|it| {
            it.sign == Sign::Word && !table.values(it.column).any(is_delete_word)
        });
        all
    }

    fn of(table: &Evidence, column: usize) -> Option<Self> {
        let (name, values) = (table.name(column), table.distinct(column, FEW + 1));
        let is_letters = |letters: &[&str]| {
            table.holds_only(column, letters)
                && values.iter().any(|it| it.eq_ignore_ascii_case(letters[0]))
        };
        let sign = sign_by_name(name).or_else(|| {
            if COUNT_NAMES.contains(&&*simplified(name))
                && table.holds_only(column, &["1", "+1", "-1"])
            {
                Some(Sign::MinusOne)
            } else if is_letters(&["i", "u", "d"])
                || is_letters(&["c", "r", "u", "d"])
                || is_letters(&["a", "d"])
            {
                Some(Sign::Letter)
            } else {
                let is_worded = values.is_empty()
                    || values.iter().any(|&it| !is_numeric(it) && it != "?" && it.len() < 100);
                ((values.len() <= FEW && is_worded)
                    || values.iter().any(|value| is_delete_word(value)))
                .then_some(Sign::Word)
            }
        })?;
        Some(Self { column, name: table.word(column), sign, is_tested: false })
    }

    /// A key that none of the first rows had.
    pub(super) fn late(name: &str) -> Self {
        Self { column: 0, name: name.into(), sign: Sign::Word, is_tested: false }
    }

    pub(super) fn watches_numbers(&self) -> bool {
        !matches!(self.sign, Sign::Word | Sign::Letter)
    }

    /// Warns if the cell of a row that is read as an insert says otherwise.
    #[inline]
    pub(super) fn watch(&self, cell: Cell, sink: &mut Sink) {
        let is_marked = match (self.sign, cell) {
            (Sign::Word, Cell::Token(text) | Cell::Text(text)) => is_delete_word(text),
            (Sign::Letter, Cell::Token(text) | Cell::Text(text)) => {
                matches!(text, "d" | "D") || is_delete_word(text)
            }
            (Sign::Word | Sign::Letter, _) | (_, Cell::Unreadable(_)) => false,
            (Sign::False, _) => cell.truth() == Some(false),
            (Sign::MinusOne, _) => {
                matches!(cell, Cell::Integer(-1) | Cell::Token("-1") | Cell::Text("-1"))
            }
            // A link that has not ended often has the last day that there is.
            (Sign::Filled, Cell::Time(seconds)) => seconds < 1e10,
            (Sign::Filled, _) => {
                !cell.is_null() && cell.truth() != Some(false) && !cell.text().starts_with("9999")
            }
        };
        if is_marked {
            self.warn(cell, sink);
        }
    }

    #[cold]
    fn warn(&self, cell: Cell, sink: &mut Sink) {
        sink.warn("unused deletes", || {
            let (name, value) = (&self.name, cell.sampled());
            let [marked, kept] = match self.sign {
                Sign::Filled if cell.truth().is_none() => {
                    [format!("{name} !="), format!("{name} =")]
                }
                _ => [format!("{name} = {value}"), format!("{name} != {value}")],
            };
            format!(
                "rows with {} in column {name} are read as inserts; give --delete-where {} if they \
                 take back earlier rows, --where {} if they are no links, or else --op none",
                shown(&value),
                argument(&marked),
                argument(&kept)
            )
        });
    }
}
