//! A condition, bound to its column.

use std::cmp::Ordering;

use super::cell::Cell;
use super::conventions::COMMITS;
use super::evidence::Evidence;
use super::time::Times;
use super::values::{is_integer, number};
use crate::condition::{Comparison, Condition, is_order};
use crate::error::{Fault, shown};
use crate::options::ReadOptions;
use crate::pass::sink::Sink;

/// Seconds since 1970 stay below this for three thousand years.
const LAST_SECOND: f64 = 1e11;

/// What a cell is compared with.
#[derive(Clone, Debug)]
enum Operand {
    Empty,
    /// With its exact value if it is whole, and as a single.
    Number(f64, Option<i128>, f32),
    Time(f64, Times),
    Truth(bool),
    Text,
}

#[derive(Clone, Debug)]
pub(super) struct Test {
    pub(super) column: usize,
    pub(super) name: String,
    /// Whether the column is the name of a folder.
    pub(super) is_partition: bool,
    /// Whether it picks rows by their time or their commit.
    pub(super) tells_when: bool,
    comparison: Comparison,
    is_order: bool,
    text: String,
    operand: Operand,
    decimal_comma: bool,
}

impl Test {
    pub(super) fn new(
        flag: &str,
        Condition { column, comparison, value }: &Condition,
        table: &Evidence,
        options: &ReadOptions,
    ) -> Result<Self, Fault> {
        let column = table.find(flag, column)?;
        let times = || table.times(column, options);
        let operand = if value.is_empty() {
            Operand::Empty
        } else if let Some(number) = number(value, false)? {
            Operand::Number(number, value.parse().ok(), number as f32)
        } else if value.contains(|c: char| c.is_ascii_digit())
            && let Ok(time) = Times::default().read(value).or_else(|_| times().read(value))
        {
            Operand::Time(time, times())
        } else if super::time::is_date(value) {
            return Err(Fault::ambiguous(format!(
                "{flag} has the date {}; write it as 2024-01-31",
                shown(value)
            )));
        } else {
            value.to_lowercase().parse().map_or(Operand::Text, Operand::Truth)
        };
        let is_order = is_order(comparison);
        Ok(Self {
            column,
            name: table.shown(column),
            is_partition: table.is_partition(column),
            tells_when: matches!(operand, Operand::Time(..))
                || table.is_named(column, &COMMITS)
                || (is_order && table.tells_when(column)),
            comparison,
            is_order,
            text: value.clone(),
            operand,
            decimal_comma: table.decimal_comma,
        })
    }

    pub(super) fn reads_times(&self) -> bool {
        matches!(self.operand, Operand::Time(..))
    }

    /// Whether a row can fail only by having no value.
    pub(super) fn asks_for_value(&self) -> bool {
        !matches!(self.operand, Operand::Empty)
    }

    /// Whether a number from `least` to `most`, or an empty cell, could meet it.
    #[cfg(feature = "parquet")]
    pub(super) fn could_hold(&self, least: Cell, most: Cell) -> bool {
        let bounds = [least, most].map(|bound| self.by_value(bound).ok().flatten());
        let (Operand::Number(..), [Some(least), Some(most)]) = (&self.operand, bounds) else {
            return true;
        };
        self.is_inequality() || self.comparison.iter().any(|order| (least..=most).contains(order))
    }

    pub(super) fn is_inequality(&self) -> bool {
        !self.is_order && !self.comparison.contains(&Ordering::Equal)
    }

    /// How a cell that is not empty compares, if it is of the operand's kind.
    #[inline]
    fn by_value(&self, cell: Cell) -> Result<Option<Ordering>, Fault> {
        Ok(match (&self.operand, cell) {
            (_, Cell::Unreadable(why)) => return Err(Fault::row(why)),
            (Operand::Empty, _) => Some(Ordering::Greater),
            (Operand::Number(_, Some(exact), _), Cell::Integer(value)) => Some(value.cmp(exact)),
            (Operand::Number(_, Some(exact), _), Cell::Token(text) | Cell::Text(text))
                if is_integer(text) && text.len() < 38 =>
            {
                text.parse().ok().map(|value: i128| value.cmp(exact))
            }
            (Operand::Number(.., single), Cell::Single(value)) => value.partial_cmp(single),
            (Operand::Number(number, ..), Cell::Float(value)) => value.partial_cmp(number),
            (Operand::Number(number, ..), _) => {
                let infinite = || cell.text().parse().ok();
                cell.number(self.decimal_comma)
                    .or_else(infinite)
                    .and_then(|value| value.partial_cmp(number))
            }
            (Operand::Time(time, _), Cell::Time(value)) => value.partial_cmp(time),
            (Operand::Time(time, times), _) => match times.read(&cell.text()) {
                Ok(value) if value.abs() > LAST_SECOND && cell.number(false).is_some() => {
                    let cause =
                        format!("the time {value} is not in seconds; compare it with a number");
                    return Err(Fault::invalid(cause));
                }
                Err(fault) if self.is_order => return Err(fault),
                value => value.ok().and_then(|value| value.partial_cmp(time)),
            },
            (Operand::Truth(truth), _) => cell.truth().map(|value| value.cmp(truth)),
            (Operand::Text, _) => None,
        })
    }

    /// An empty cell differs from every value, and is neither more nor less.
    #[inline]
    pub(super) fn holds(&self, cell: Cell, sink: &mut Sink) -> Result<bool, Fault> {
        let order = match self.operand {
            Operand::Empty if cell.is_null() => Ordering::Equal,
            _ if cell.is_empty() || (self.is_order && cell.is_null()) => {
                return Ok(self.is_inequality());
            }
            _ => self.by_value(cell)?.map_or_else(|| self.by_text(cell, sink), Ok)?,
        };
        Ok(self.comparison.contains(&order))
    }

    fn by_text(&self, cell: Cell, sink: &mut Sink) -> Result<Ordering, Fault> {
        let text = cell.text();
        if self.is_order && (!matches!(self.operand, Operand::Text) || cell.number(false).is_some())
        {
            return Err(Fault::row(format!(
                "{} in column {} cannot be compared with {}",
                shown(&text),
                self.name,
                shown(&self.text)
            )));
        }
        let order = (*text).cmp(&self.text);
        if order.is_ne() && text.eq_ignore_ascii_case(&self.text) {
            sink.warn("letter case", || {
                format!(
                    "{} in column {} is not {}, as letter case counts",
                    shown(&text),
                    self.name,
                    shown(&self.text)
                )
            });
        }
        Ok(order)
    }
}
