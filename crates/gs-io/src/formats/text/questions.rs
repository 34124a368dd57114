//! The lines `?` and `? u v` of a live stream.

use gs_sketch::Question;

use super::head::Head;
use crate::bytes::syntax::{self, Syntax};
use crate::error::{Fault, Place};
use crate::options::Separator;
use crate::pass::job::Job;
use crate::pass::sink::Sink;
use crate::table::ids::asked;

pub(super) fn ask(row: &str, syntax: Syntax, sink: &mut Sink) -> Result<(), Fault> {
    if !sink.context.request.live() {
        return Err(Fault::row(
            "a line that starts with ? is a question, which only `watch` answers",
        ));
    }
    let separator =
        syntax.separator.filter(|separator| row.as_bytes()[1..].starts_with(separator.as_bytes()));
    let mut fields = Syntax { separator, quotes: true, is_framed: false, ..syntax }.split(row)?;
    fields.retain(|field| !field.is_empty());
    let question = match &fields[..] {
        [_] => Question::Components,
        [_, u, v] => Question::Connected(asked(u, sink), asked(v, sink)),
        _ => return Err(Fault::row("a question is `?` or `? u v`")),
    };
    sink.batch.ask(question);
    Ok(())
}

/// Questions that come before the rows. They are answered and taken out of the text before its format
/// is told, so that this does not depend on when they arrive.
pub(crate) struct Early {
    pub(crate) job: Job,
    /// The bytes that they are among, and what is left of those without them.
    pub(crate) len: usize,
    pub(crate) rest: Vec<u8>,
    pub(crate) lines: u64,
}

impl Early {
    /// Those among the first `len` bytes of `head`, if there are any.
    pub(crate) fn of(head: &Head, len: usize) -> Option<Self> {
        let (syntax, mut questions, mut rest) = (head.syntax(), Vec::new(), Vec::new());
        let (mut from, mut line) = (0, head.line_of(0));
        let lines = head.lines(syntax).take_while(|line| line.span.end <= len);
        for question in lines.filter(|line| syntax::is_question(&line.text)) {
            let between = &head.bytes[from..question.span.start];
            line += memchr::memchr_iter(head.newline, between).count() as u64;
            rest.extend_from_slice(between);
            questions.push((line, question.text.into_owned()));
            (from, line) = (question.span.end, line + 1);
        }
        let lines = Some(questions.len() as u64).filter(|&lines| lines > 0)?;
        rest.extend_from_slice(&head.bytes[from..len]);
        let job: Job = Box::new(move |_, sink| {
            for (line, row) in &questions {
                let separator = row.as_bytes().get(1..2).filter(|it| b",;".contains(&it[0]));
                let has_names = row.matches('\t').count() == 2 && row.as_bytes()[1] == b'\t';
                let separator = separator.or(has_names.then_some(b"\t")).map(Separator::of);
                ask(row, Syntax { separator, ..syntax }, sink)
                    .or_else(|fault| sink.context.reject(fault, Place::Line(*line)))?;
            }
            Ok(false)
        });
        Some(Self { job, len, rest, lines })
    }
}
