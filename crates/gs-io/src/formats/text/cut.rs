//! Cutting text into jobs, and parsing one.

use std::borrow::Cow;
use std::ops::Range;
use std::sync::atomic::Ordering::Relaxed;

use super::fast;
use super::grammar::{Grammar, Plan, Tally};
use super::head::too_long;
use super::questions::ask;
use crate::bytes::peek::Peeked;
use crate::bytes::split::whole_records;
use crate::bytes::syntax::{self, MAX_LINE, Syntax};
use crate::error::{Error, Fault, Place};
use crate::pass::context::Context;
use crate::pass::job::{Audit, Cutter, Job};
use crate::pass::sink::Sink;

/// The text in a job.
const CHUNK: usize = 128 << 10;

/// The rows of `source`, whose body starts on `line`.
pub(crate) fn open(mut source: Peeked, plan: Plan, line: u64) -> Box<dyn Cutter> {
    source.head.drain(..plan.body);
    Box::new(Text { declared: Some(plan.declared.clone()), plan, source, line, ordinal: 0 })
}

struct Text {
    plan: Plan,
    /// Its head is what has been read and not yet handed out.
    source: Peeked,
    /// Until the first job takes them.
    declared: Option<[Range<u64>; 2]>,
    line: u64,
    ordinal: u64,
}

impl Text {
    /// Reads until there are whole records, and returns their length.
    fn read_records(&mut self, context: &Context) -> Result<usize, Error> {
        let (source, live) = (&mut self.source, context.request.live());
        if !live {
            source.fill(CHUNK).map_err(|error| context.io(error))?;
        }
        loop {
            let len = if source.ended {
                source.head.len()
            } else {
                whole_records(self.plan.syntax, &source.head)
            };
            if len > 0 || source.ended {
                return Ok(len);
            } else if source.head.len() > MAX_LINE {
                return Err(too_long(context, self.line));
            }
            let read = if live {
                source.fill_some()
            } else {
                source.fill((2 * source.head.len()).min(MAX_LINE + 1))
            };
            read.map_err(|error| context.io(error))?;
        }
    }
}

impl Cutter for Text {
    fn next(&mut self, buffer: &mut Vec<u8>, context: &Context) -> Result<Option<Job>, Error> {
        if let Some([left, right]) = self.declared.take() {
            return Ok(Some(Box::new(move |_, sink| {
                sink.batch.declare(left.clone());
                sink.batch.declare_right(right.clone());
                Ok(false)
            })));
        }
        let len = self.read_records(context)?;
        if len == 0 {
            return Ok(None);
        }
        std::mem::swap(buffer, &mut self.source.head);
        self.source.head.clear();
        self.source.head.extend(buffer.drain(len..));

        let (grammar, syntax, line, ordinal) =
            (self.plan.grammar.clone(), self.plan.syntax, self.line, self.ordinal);
        self.line += memchr::memchr_iter(syntax.newline, buffer).count() as u64;
        if grammar.counts_lines() {
            let lines = buffer.split_inclusive(|&byte| byte == syntax.newline);
            self.ordinal +=
                lines.filter(|line| grammar.is_counted(line.trim_ascii())).count() as u64;
        }
        Ok(Some(Box::new(move |buffer, sink| {
            parse(&*grammar, syntax, buffer, line, ordinal, sink).map(|()| false)
        })))
    }

    fn audit(&mut self) -> Option<Audit> {
        let (grammar, ordinal) = (self.plan.grammar.clone(), self.ordinal);
        Some(Box::new(move |context| grammar.audit(ordinal, context)))
    }
}

fn parse(
    grammar: &dyn Grammar,
    syntax: Syntax,
    mut text: &[u8],
    mut line: u64,
    ordinal: u64,
    sink: &mut Sink,
) -> Result<(), Error> {
    let mut tally = Tally { ordinal, ..Tally::default() };
    let fast = grammar
        .fast_rows()
        .filter(|_| syntax.newline == b'\n')
        .and_then(|fast| fast.for_sink(sink));
    let (whole, mut checked) = (text, None);
    while !text.is_empty() {
        if let Some(fast) = &fast {
            let rows = fast.parse(&mut text, sink);
            (line, tally.rows) = (line + rows, tally.rows + rows);
        }
        // What `fast` leaves at the end of a chunk is not worth checking all of it for UTF-8.
        if text.len() > fast::WINDOW
            && let Ok(all) = checked.get_or_insert_with(|| str::from_utf8(whole))
        {
            let (len, rows) = grammar.parse_usual(&all[whole.len() - text.len()..], sink);
            (text, line) = (&text[len..], line + rows);
        }
        let record;
        (record, text) = text.split_at(syntax.record_len(text, true).unwrap_or(text.len()));
        let decoded = syntax::decode(record);
        if matches!(decoded, Cow::Owned(_)) {
            sink.note("encoding", || {
                format!(
                    "line {line} has bytes that are not UTF-8; such bytes are read as Windows-1252"
                )
            });
        }
        let trimmed = syntax.trim(&decoded);
        // A file whose line ends are mixed has the rarer kind inside its records.
        let is_mixed = memchr::memchr2(b'\r', b'\n', trimmed.as_bytes()).is_some()
            && !(syntax.quotes && trimmed.contains('"'));
        let mut parse_row = |row: &str| {
            let result = if syntax::is_question(row)
                && (sink.context.request.live() || grammar.reserves_questions())
            {
                ask(row, syntax, sink)
            } else {
                grammar.parse(row, &mut tally, sink)
            };
            result.or_else(|fault| sink.context.reject(fault, Place::Line(line)))
        };
        match is_mixed {
            true if grammar.counts_lines() => {
                return Err(Fault::invalid("the file mixes kinds of line end")
                    .at(&sink.context.name, Place::Line(line)));
            }
            true => trimmed.split(['\r', '\n']).try_for_each(|row| parse_row(syntax.trim(row)))?,
            false if record.is_empty() => {}
            false => parse_row(trimmed)?,
        }
        line += if trimmed.contains('"') {
            memchr::memchr_iter(syntax.newline, record).count() as u64
        } else {
            1
        };
    }
    sink.context.counts.rows.fetch_add(tally.rows, Relaxed);
    sink.context.counts.balance.fetch_add(tally.balance, Relaxed);
    Ok(())
}
