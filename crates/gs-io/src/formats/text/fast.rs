//! The common row, two small numbers with perhaps a sign and a weight, parsed eight bytes at a time.
//!
//! It accepts only what the full parser would read the same way, and leaves it any other row.

use gs_sketch::{Key, Op, Update};

use crate::pass::sink::Sink;
use crate::table::values::{eight_digits, short_decimal};

/// More than the longest row accepted, so that one bounds check serves a whole row.
pub(crate) const WINDOW: usize = 64;

#[derive(Clone, Copy, Debug)]
pub(crate) struct FastRows {
    /// Either byte separates two fields.
    pub(crate) separators: [u8; 2],
    /// The one-byte fields that stand for an insert and a delete in front of the ids.
    pub(crate) marks: [Option<u8>; 2],
    /// Whether a row may have no mark.
    pub(crate) unmarked: bool,
    /// Whether a row may end with a plain decimal number.
    pub(crate) weighted: bool,
    pub(crate) weights: Weights,
    /// The least and greatest id.
    pub(crate) ids: (u64, u64),
}

/// What that number is to a pass that reads weights.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Weights {
    /// The full parser must say.
    Unknown,
    Dropped,
    /// The weight, which a row may lack.
    Optional,
    /// The weight. The full parser must judge a row that lacks it.
    Needed,
}

impl FastRows {
    /// The rules for this `sink`, unless it needs more than they give.
    pub(crate) fn for_sink(self, sink: &Sink) -> Option<Self> {
        let request = sink.context.request;
        let marks = [self.marks[0], self.marks[1].filter(|_| !request.insert_only())];
        (sink.is_plain() || !(request.times() || self.weights == Weights::Unknown))
            .then_some(Self { marks, ..self })
    }

    /// Parses rows from the front of `text` for as long as it can, and returns how many.
    pub(crate) fn parse(&self, text: &mut &[u8], sink: &mut Sink) -> u64 {
        if sink.is_plain() {
            return self.parse_with(text, |update, _| {
                sink.batch.push(update);
                true
            });
        }
        self.parse_with(text, |update, number| {
            let weight = match (self.weights, number) {
                (Weights::Dropped, _) | (Weights::Optional, []) => Some(None),
                _ => short_decimal(number).map(Some),
            };
            weight.is_some_and(|weight| sink.edge(update, weight, None).is_ok())
        })
    }

    #[inline(always)]
    fn parse_with(&self, text: &mut &[u8], mut take: impl FnMut(Update, &[u8]) -> bool) -> u64 {
        let mut rows = 0;
        while let Some((update, number, len)) =
            text.first_chunk().and_then(|window| self.row(window))
            && take(update, number)
        {
            *text = &text[len..];
            rows += 1;
        }
        rows
    }

    /// The update, the number that ends the row if one does, and the row's length.
    #[inline(always)]
    fn row<'a>(&self, window: &'a [u8; WINDOW]) -> Option<(Update, &'a [u8], usize)> {
        let byte = |at: usize| window[at % WINDOW];
        let separates =
            |at: usize| byte(at) == self.separators[0] || byte(at) == self.separators[1];
        let deletes = Some(window[0]) == self.marks[1];
        let marked = (deletes | (Some(window[0]) == self.marks[0])) & separates(1);
        if !(marked | self.unmarked) {
            return None;
        }
        let (u, end) = self.id(window, 2 * usize::from(marked))?;
        let (v, mut end) = self.id(window, end + 1).filter(|_| separates(end))?;
        let number = end + 1;
        if self.weighted && separates(end) {
            end = digits_end(window, end + 1)?;
            if byte(end) == b'.' {
                end = digits_end(window, end + 1)?;
            }
        }
        let number = window.get(number..end).unwrap_or_default();
        end += usize::from(byte(end) == b'\r');
        let op = if marked & deletes { Op::Delete } else { Op::Insert };
        (end < WINDOW && byte(end) == b'\n').then(|| (Update::new(op, u, v), number, end + 1))
    }

    /// The id of up to 15 digits at `start`, and where it ends.
    #[inline(always)]
    fn id(&self, window: &[u8; WINDOW], start: usize) -> Option<(Key, usize)> {
        let (mut value, mut len) = digits(window, start)?;
        if len == 8 {
            let (rest, more) = digits(window, start + 8).filter(|&(_, more)| more < 8)?;
            (value, len) = (value * 10u64.pow(more as u32) + rest, len + more);
        }
        let is_plain = len == 1 || (len > 1 && window[start % WINDOW] != b'0');
        let key = Key::number(value)
            .filter(|_| is_plain && self.ids.0 <= value && value <= self.ids.1)?;
        Some((key, start + len))
    }
}

fn digits_end(window: &[u8; WINDOW], start: usize) -> Option<usize> {
    let len = window.get(start..)?.iter().position(|byte| !byte.is_ascii_digit())?;
    (len > 0).then_some(start + len)
}

/// The value of the up to eight digits at `start`, and how many there are.
#[inline(always)]
fn digits(window: &[u8; WINDOW], start: usize) -> Option<(u64, usize)> {
    let (word, others) = eight_digits(*window.get(start..)?.first_chunk()?);
    let len = others.trailing_zeros() / 8;
    let word = word.unbounded_shl(64 - 8 * len);
    // Neighbouring digits join into pairs, the pairs into fours, and the fours into the value.
    let pairs = (word.wrapping_mul(10 << 8 | 1) >> 8) & 0x00ff_00ff_00ff_00ff;
    let fours = (pairs.wrapping_mul(100 << 16 | 1) >> 16) & 0x0000_ffff_0000_ffff;
    Some((fours.wrapping_mul(10_000 << 32 | 1) >> 32, len as usize))
}
