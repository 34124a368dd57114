//! The start of a text, from which its format is told.

use std::borrow::Cow;
use std::ops::Range;

use crate::bytes::syntax::{self, MAX_LINE, Syntax};
use crate::error::{Error, Fault, Place};
use crate::pass::context::Context;
use crate::table::values::is_numeric;

/// How much text is looked at to tell the format.
pub(crate) const HEAD: usize = 128 << 10;

/// The first lines of a file.
pub(crate) struct Head<'a> {
    pub(crate) bytes: &'a [u8],
    pub(crate) newline: u8,
    /// Whether they are all of it.
    pub(crate) is_whole: bool,
    /// How many lines have been taken out of them.
    pub(crate) taken: u64,
}

/// A record of the head that is not blank.
pub(crate) struct Line<'a> {
    pub(crate) text: Cow<'a, str>,
    pub(crate) span: Range<usize>,
}

impl<'a> Head<'a> {
    pub(crate) fn syntax(&self) -> Syntax {
        Syntax::plain(self.newline)
    }

    pub(crate) fn lines(&self, syntax: Syntax) -> impl Iterator<Item = Line<'a>> + use<'a> {
        let (bytes, mut start) = (self.bytes, 0);
        let records = std::iter::from_fn(move || {
            let span =
                start..start + syntax.record_len(&bytes[start..], true).filter(|&len| len > 0)?;
            start = span.end;
            let text = match syntax::decode(&bytes[span.clone()]) {
                Cow::Borrowed(text) => Cow::Borrowed(syntax.trim(text)),
                Cow::Owned(text) => Cow::Owned(syntax.trim(&text).to_owned()),
            };
            Some(Line { text, span })
        });
        records.filter(|line| !line.text.trim().is_empty())
    }

    /// The lines that are neither comments nor questions.
    pub(crate) fn rows(&self) -> impl Iterator<Item = Line<'a>> + use<'a> {
        self.lines(self.syntax())
            .filter(|line| !syntax::is_comment(&line.text) && !syntax::is_question(&line.text))
    }

    pub(crate) fn line_of(&self, offset: usize) -> u64 {
        1 + self.taken + memchr::memchr_iter(self.newline, &self.bytes[..offset]).count() as u64
    }

    /// Whether there is enough to go on. A live stream must not be waited on once it has asked
    /// something or given a row that can be no header.
    pub(crate) fn suffices(&self, live: bool) -> bool {
        let is_data = |line: Line| {
            line.text.starts_with(['+', '-', '{']) || line.text.split_whitespace().all(is_numeric)
        };
        let is_dimacs_comment = |line: &Line| line.text == "c" || line.text.starts_with("c ");
        match live {
            true => {
                self.lines(self.syntax()).any(|line| syntax::is_question(&line.text))
                    || self.rows().nth(1).is_some()
                    || self.rows().any(is_data)
            }
            false => {
                let mut rows = self.rows().filter(|line| !is_dimacs_comment(line));
                rows.nth(if self.bytes.len() < 8 * HEAD { 3 } else { 0 }).is_some()
            }
        }
    }
}

pub(crate) fn too_long(context: &Context, line: u64) -> Error {
    Fault::invalid(format!("the line is longer than the limit of {} MiB", MAX_LINE >> 20))
        .at(&context.name, Place::Line(line))
}

pub(crate) fn bad_header(
    head: &Head,
    line: Option<&Line>,
    context: &Context,
    cause: &str,
) -> Error {
    let place = line.map_or(Place::Whole, |line| Place::Line(head.line_of(line.span.start)));
    Fault::invalid(cause).at(&context.name, place)
}
