//! The rows, as a header says that they are.

use std::ops::Range;
use std::sync::atomic::Ordering::Relaxed;

use gs_sketch::{Key, Op, Update};

use crate::error::{Fault, shown};
use crate::formats::text::fast::{FastRows, Weights};
use crate::formats::text::grammar::{Grammar, Tally};
use crate::pass::context::Context;
use crate::pass::sink::Sink;
use crate::table::conventions::{Change, NUMBERS, PLAIN, meaning};
use crate::table::time::Times;
use crate::table::values;

/// Above any count that a header can truly have, and below the largest key.
pub(crate) const MAX_COUNT: u64 = 1 << 60;

/// What stands in front of the two ids.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Lead {
    Nothing,
    /// `e` or `a`; lines that describe vertices are skipped.
    Letter,
    /// Nothing, but lines that start with `c` are skipped, as in PACE's files.
    Unlettered,
    /// 0 or 1, of which this one inserts.
    Digit(u8),
}

impl Lead {
    /// Takes it from the `words` of `record`.
    fn read<'a>(
        self,
        words: &mut impl Iterator<Item = &'a str>,
        record: &str,
    ) -> Result<Op, Fault> {
        let expected = match self {
            Self::Nothing | Self::Unlettered => return Ok(Op::Insert),
            Self::Letter => match words.next() {
                Some("e" | "a") => return Ok(Op::Insert),
                _ => "`e u v` or `a u v w`, not",
            },
            Self::Digit(insert) => match words.next().map(str::as_bytes) {
                Some(&[digit]) if digit == insert => return Ok(Op::Insert),
                Some(b"0" | b"1") => return Ok(Op::Delete),
                _ => "0 or 1 in front of",
            },
        };
        Err(Fault::row(format!("expected {expected} {}", shown(record))))
    }
}

/// What follows them.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Tail {
    Nothing,
    OptionalWeight,
    Weight,
    /// KONECT's weight and time.
    WeightAndTime,
    /// KONECT's +1 or −1, and time.
    OpAndTime,
    /// Several numbers, of which none is the weight.
    Unusable(&'static str),
}

pub(super) struct Numbered {
    pub(super) lead: Lead,
    pub(super) tail: Tail,
    pub(super) left: Range<u64>,
    /// The second side of a bipartite graph.
    pub(super) right: Option<Range<u64>>,
    /// The rows that the header promises, and whether the format holds it to that.
    pub(super) promised: Option<(u64, bool)>,
}

/// The words of `text` as counts, if that is what they all are.
pub(crate) fn counts(text: &str) -> Option<Vec<u64>> {
    text.split_whitespace()
        .map(|word| word.parse().ok().filter(|&count| count < MAX_COUNT))
        .collect()
}

/// A vertex's number, which must be among `ids`.
pub(crate) fn vertex(word: &str, ids: &Range<u64>) -> Result<u64, Fault> {
    let number = word.parse().ok().or_else(|| values::whole_number(word, false)?.parse().ok());
    match number.filter(|&number: &u64| number <= MAX_COUNT) {
        Some(number) if ids.contains(&number) => Ok(number),
        Some(number) if ids.is_empty() => {
            Err(Fault::row(format!("the header declares no vertices, so not {number}")))
        }
        Some(number) => Err(Fault::row(format!(
            "the vertex {number} is outside the header's range, {} to {}",
            ids.start,
            ids.end - 1
        ))),
        None => Err(Fault::row(format!("{} is not a vertex's number", shown(word)))),
    }
}

impl Grammar for Numbered {
    fn parse(&self, record: &str, tally: &mut Tally, sink: &mut Sink) -> Result<(), Fault> {
        let mut words = record.split_whitespace();
        let is_remark = match self.lead {
            Lead::Letter => record.starts_with(['c', 'n', 'd', 'v', 'x']),
            other => other == Lead::Unlettered && record.starts_with('c'),
        };
        if record.is_empty() || record.starts_with(['%', '#']) || is_remark {
            return Ok(());
        }
        tally.rows += 1;
        let too_short = || Fault::row(format!("too few fields in {}", shown(record)));
        let mut op = self.lead.read(&mut words, record)?;
        let u = vertex(words.next().ok_or_else(too_short)?, &self.left)?;
        let v =
            vertex(words.next().ok_or_else(too_short)?, self.right.as_ref().unwrap_or(&self.left))?;
        let ends =
            Key::number(u).zip(if self.right.is_some() { Key::right(v) } else { Key::number(v) });
        let (u, v) = ends.ok_or_else(too_short)?;
        let drops_weights = sink.context.options().drops_weights();
        let weight = match (self.tail, words.next()) {
            (Tail::Unusable(why), _) if sink.context.needs_weights() && !drops_weights => {
                return Err(Fault::invalid(format!("{why}; --weight none makes every weight 1")));
            }
            (Tail::Weight | Tail::OpAndTime, None) => return Err(too_short()),
            (Tail::Unusable(_), _) | (_, None) => None,
            (Tail::Nothing, Some(_)) => {
                return Err(Fault::row(format!("too many fields in {}", shown(record))));
            }
            (Tail::OpAndTime, Some(word)) => {
                op = match meaning(&[NUMBERS, PLAIN], word) {
                    Some(Change::Insert) => Op::Insert,
                    Some(_) => Op::Delete,
                    None => {
                        return Err(Fault::row(format!("{} is neither +1 nor -1", shown(word))));
                    }
                };
                None
            }
            _ if drops_weights || !sink.context.keeps_weights() => None,
            (_, Some(word)) => Some(values::weight(word, false)?),
        };
        let reads_times = sink.context.reads_times() && !sink.context.options().drops_times();
        let time = match (self.tail, words.next()) {
            (Tail::WeightAndTime | Tail::OpAndTime, Some(word)) if reads_times => {
                Some(Times::default().read(word)?)
            }
            (Tail::Weight | Tail::OptionalWeight, Some(_)) => {
                sink.note("fields", || {
                    format!("fields after the weight are ignored, as in {}", shown(record))
                });
                None
            }
            _ => None,
        };
        sink.edge(Update::new(op, u, v), weight, time)
    }

    fn fast_rows(&self) -> Option<FastRows> {
        let marks = match self.lead {
            Lead::Nothing | Lead::Unlettered => [None; 2],
            Lead::Letter => [Some(b'e'), None],
            Lead::Digit(insert) => [Some(insert), Some(insert ^ 1)],
        };
        let is_simple =
            matches!(self.tail, Tail::Nothing | Tail::OptionalWeight | Tail::WeightAndTime)
                && self.right.is_none();
        (is_simple && !self.left.is_empty()).then(|| FastRows {
            separators: *b" \t",
            marks,
            unmarked: marks == [None; 2],
            weighted: self.tail != Tail::Nothing,
            weights: Weights::Unknown,
            ids: (self.left.start, self.left.end - 1),
        })
    }

    fn audit(&self, _: u64, context: &Context) -> Result<(), Fault> {
        let found = context.counts.rows.load(Relaxed);
        let Some((promised, binding)) = self.promised.filter(|&(promised, _)| promised != found)
        else {
            return Ok(());
        };
        let mismatch = format!("the header promises {promised} rows and there are {found}");
        if binding && !context.options().skip_bad_lines {
            let cut = if found < promised { "; is the file cut off?" } else { ";" };
            return Err(Fault::invalid(format!(
                "{mismatch}{cut} --skip-bad-lines reads it as it is"
            )));
        }
        context.note("count", || format!("{mismatch}; all were read"));
        Ok(())
    }
}
