//! Text formats: one thread cuts the text at record ends, and all threads parse the pieces.

mod fast;
mod foreign;
mod json;
mod metis;
mod numbered;
mod sniff;
mod split;
mod syntax;
mod table;

use std::borrow::Cow;
use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use gs_sketch::Question;

use self::fast::FastRows;
use self::syntax::Syntax;
use crate::decode::Peeked;
use crate::error::{Fault, Place};
use crate::feed::{Audit, Context, Cutter, Job};
use crate::sink::Sink;
use crate::{Error, Format};

/// The longest line, in bytes: room for a METIS vertex with four million neighbours.
const MAX_LINE: usize = 32 << 20;
/// How much text is looked at to tell the format.
const HEAD: usize = 128 << 10;
/// The text in a job.
const CHUNK: usize = 128 << 10;

/// The rules for the rows of one file.
trait Grammar: Send + Sync {
    /// Parses one trimmed record. It adds to `tally` before it fails, so that a skipped row counts.
    fn parse(&self, record: &str, tally: &mut Tally, sink: &mut Sink) -> Result<(), Fault>;

    /// Parses the records at the start of `text` that have nothing unusual, and returns their length
    /// and their number. It leaves a faulty one to [`parse`](Self::parse).
    fn parse_usual(&self, _text: &str, _sink: &mut Sink) -> (usize, u64) {
        (0, 0)
    }

    /// The rows of plain numbers that need no more than [`FastRows`] does.
    fn fast_rows(&self) -> Option<FastRows> {
        None
    }

    /// Whether a record that starts with a lone `?` is a question and never data.
    fn reserves_questions(&self) -> bool {
        true
    }

    /// Whether a row's meaning depends on [`Tally::ordinal`].
    fn counts_lines(&self) -> bool {
        false
    }

    /// Checks the whole file against its header; `ordinal` is that of the line after the last.
    fn audit(&self, _ordinal: u64, _context: &Context) -> Result<(), Fault> {
        Ok(())
    }
}

/// What a job counts as it goes.
#[derive(Default)]
struct Tally {
    /// The lines of the body before this one that do not start with `%`.
    ordinal: u64,
    rows: u64,
    balance: u64,
}

/// What the start of a file says about how to read the rest.
struct Plan {
    grammar: Arc<dyn Grammar>,
    syntax: Syntax,
    /// Where the rows begin.
    body: usize,
    /// The vertices declared, on the left or only side and on the right.
    declared: [Range<u64>; 2],
    description: String,
}

/// The first lines of a file.
struct Head<'a> {
    bytes: &'a [u8],
    newline: u8,
    /// Whether they are all of it.
    is_whole: bool,
}

/// A record of the head that is not blank.
struct Line<'a> {
    text: Cow<'a, str>,
    span: Range<usize>,
}

impl<'a> Head<'a> {
    fn syntax(&self) -> Syntax {
        Syntax::plain(self.newline)
    }

    fn lines(&self, syntax: Syntax) -> impl Iterator<Item = Line<'a>> + use<'a> {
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
    fn rows(&self) -> impl Iterator<Item = Line<'a>> + use<'a> {
        self.lines(self.syntax())
            .filter(|line| !syntax::is_comment(&line.text) && !syntax::is_question(&line.text))
    }

    fn line_of(&self, offset: usize) -> u64 {
        1 + memchr::memchr_iter(self.newline, &self.bytes[..offset]).count() as u64
    }

    /// Whether there is enough to go on. A live stream must not be waited on once it has asked
    /// something or given a row that can be no header.
    fn suffices(&self, live: bool) -> bool {
        let is_data = |line: Line| {
            line.text.starts_with(['+', '-', '{'])
                || line.text.split_whitespace().all(crate::values::is_numeric)
        };
        let is_dimacs_comment = |line: &Line| line.text == "c" || line.text.starts_with("c ");
        match live {
            true => {
                self.lines(self.syntax()).any(|line| syntax::is_question(&line.text))
                    || self.rows().nth(1).is_some()
                    || self.rows().any(is_data)
            }
            false => {
                self.rows().filter(|line| !is_dimacs_comment(line)).nth(3).is_some()
                    || self.bytes.len() >= 8 * HEAD
            }
        }
    }
}

fn too_long(context: &Context, line: u64) -> Error {
    Fault::invalid(format!("the line is longer than the limit of {} MiB", MAX_LINE >> 20))
        .at(&context.name, Place::Line(line))
}

pub(crate) fn open(mut source: Peeked, context: &Context) -> Result<Box<dyn Cutter>, Error> {
    let live = context.request.live();
    let head = loop {
        let newline = syntax::newline_of(&source.head);
        let end = if source.ended {
            source.head.len()
        } else {
            memchr::memrchr(newline, &source.head).map_or(0, |at| at + 1)
        };
        let head = Head { bytes: &source.head[..end], newline, is_whole: source.ended };
        if source.head.iter().take(1024).any(|&byte| byte == 0) {
            let cause = "the file has NUL bytes, so it is not text, and it is no known binary format; \
                         if it is a GraphZeppelin stream, its header is damaged";
            return Err(context.error(Fault::invalid(cause)));
        } else if source.ended || ((live || source.head.len() >= HEAD) && head.suffices(live)) {
            break head;
        } else if source.head.len() - end > MAX_LINE {
            return Err(too_long(context, head.line_of(end)));
        }
        let read = if live {
            source.fill_some()
        } else {
            source.fill(HEAD.max(source.head.len() + source.head.len().min(4 << 20)))
        };
        read.map_err(|error| context.io(error))?;
    };
    let plan = plan(&head, context)?;
    if head.rows().next().is_some() {
        context.note("format", || format!("read as {}", plan.description));
    } else if head.is_whole
        && !context.options().no_comments
        && head.lines(head.syntax()).any(|line| syntax::is_comment(&line.text))
    {
        context
            .note("comment", || "there are only comments; --no-comments reads them as rows".into());
    }
    let line = head.line_of(plan.body);
    source.head.drain(..plan.body);
    Ok(Box::new(Text { declared: Some(plan.declared.clone()), plan, source, line, ordinal: 0 }))
}

fn plan(head: &Head, context: &Context) -> Result<Plan, Error> {
    if let Some(language) = foreign::language(head) {
        let advice = format!("{language} is not read; export an edge list");
        return Err(context.error(Fault::invalid(advice)));
    }
    let options = context.options();
    let hint = Format::from_path(&context.name);
    let columns_given = options.source.is_some()
        || options.target.is_some()
        || options.op.is_some()
        || options.header.is_some();
    let detected = || {
        let by_content = numbered::detect(head, hint, columns_given)
            .or_else(|| json::detect(head).then_some(Format::JsonLines));
        by_content
            .or_else(|| (!columns_given && metis::detect(head, hint)).then_some(Format::Metis))
    };
    let fixed = match options.format.or_else(detected) {
        Some(Format::JsonLines) => return json::plan(head, context),
        Some(Format::Metis) => metis::plan(head, context)?,
        Some(Format::MatrixMarket) => numbered::matrix_market(head, context)?,
        Some(Format::Dimacs) => numbered::dimacs(head, context)?,
        Some(Format::Konect) => numbered::konect(head),
        Some(Format::Seq) => numbered::seq(head),
        Some(Format::ZeppelinText) => numbered::zeppelin(head),
        _ => return sniff::plan(head, context).map_err(|fault| context.error(fault)),
    };
    if let Some(flag) = options.flag_for_tables() {
        context.note("fixed", || {
            format!(
                "{flag} is ignored, because this format fixes its columns; \
                 --format edges reads the file as a table"
            )
        });
    }
    Ok(fixed)
}

/// The length of the whole records at the start of `text`.
fn whole_records(syntax: Syntax, text: &[u8]) -> usize {
    let lines = &text[..memchr::memrchr(syntax.newline, text).map_or(0, |at| at + 1)];
    if !syntax.quotes
        || memchr::memchr(b'"', lines).is_none()
        || split::quotes_stay_in_lines(syntax, lines)
    {
        return lines.len();
    }
    let mut len = 0;
    while let Some(record) = syntax.record_len(&text[len..], false) {
        len += record;
    }
    len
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
                lines.filter(|line| !line.trim_ascii_start().starts_with(b"%")).count() as u64;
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
    let fast = grammar.fast_rows().filter(|_| sink.is_plain() && syntax.newline == b'\n');
    let fast = fast
        .map(|fast| if sink.context.request.insert_only() { fast.without_deletes() } else { fast });
    let (whole, mut checked) = (text, None);
    while !text.is_empty() {
        if let Some(fast) = &fast {
            let rows = fast.parse(&mut text, sink.batch);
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
    sink.context.rows.fetch_add(tally.rows, Relaxed);
    sink.context.balance.fetch_add(tally.balance, Relaxed);
    Ok(())
}

fn ask(row: &str, syntax: Syntax, sink: &mut Sink) -> Result<(), Fault> {
    if !sink.context.request.live() {
        return Err(Fault::row(
            "a line that starts with ? is a question, which only `watch` answers",
        ));
    }
    let separator = syntax.separator.filter(|&separator| row.as_bytes().get(1) == Some(&separator));
    let mut fields = Syntax { separator, quotes: true, ..syntax }.split(row)?;
    fields.retain(|field| !field.is_empty());
    let question = match &fields[..] {
        [_] => Question::Components,
        [_, u, v] => Question::Connected(sink.vertex_id(u), sink.vertex_id(v)),
        _ => return Err(Fault::row("a question is `?` or `? u v`")),
    };
    sink.batch.ask(question);
    Ok(())
}
