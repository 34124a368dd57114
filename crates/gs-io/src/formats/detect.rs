//! Telling the format of a text from its first lines.

use super::numbered::{self, headers};
use super::text::grammar::Plan;
use super::text::head::{HEAD, Head, too_long};
use super::text::questions::Early;
use super::{adjacency, delimited, gml, json, metis, pajek, text};
use crate::bytes::peek::Peeked;
use crate::bytes::syntax::{self, MAX_LINE};
use crate::condition::Column;
use crate::error::{Error, Fault};
use crate::format::Format;
use crate::pass::context::Context;
use crate::pass::job::{Audit, Cutter, Job};

/// The most bytes of comments above the first row.
const MAX_COMMENTS: usize = 16 << 20;

/// The formats that are not cut into lines, which one line may be all of.
fn document(source: &Peeked, hint: Option<Format>, context: &Context) -> Option<Format> {
    let start = source.head.trim_ascii_start();
    let is_xml = || {
        let starts = ["<?xml", "<graphml", "<gexf", "<graph ", "<graph>", "<!--", "<!DOCTYPE g"];
        starts.iter().any(|tag| start.starts_with(tag.as_bytes()))
            || (hint == Some(Format::GraphMl) && start.starts_with(b"<"))
    };
    match context.options().format {
        Some(format @ (Format::JsonDocument | Format::GraphMl | Format::Gml | Format::Pajek)) => {
            Some(format)
        }
        None | Some(Format::JsonLines)
            if json::document::detect(start, source.ended, context.options()) =>
        {
            Some(Format::JsonDocument)
        }
        None if is_xml() => Some(Format::GraphMl),
        None => language(&source.head, hint),
        Some(_) => None,
    }
}

/// The first two lines past any preamble, each as a few words in lower case.
fn opening(text: &[u8]) -> [Vec<String>; 2] {
    let head = Head {
        bytes: &text[..text.len().min(HEAD)],
        newline: syntax::newline_of(text),
        is_whole: false,
        taken: 0,
    };
    let words =
        |text: &str| text.split_whitespace().take(5).map(str::to_lowercase).collect::<Vec<_>>();
    let is_preamble = |words: &Vec<String>| {
        words.len() > 1 && ["creator", "version", "comment"].contains(&&*words[0])
            || words[0] == "*network"
    };
    let mut lines = head.rows().take(6).map(|line| words(&line.text)).skip_while(is_preamble);
    [(); 2].map(|()| lines.next().unwrap_or_default())
}

fn language(text: &[u8], hint: Option<Format>) -> Option<Format> {
    let [first, second] = opening(text);
    let word = |words: &[String], at: usize| words.get(at).cloned().unwrap_or_default();
    match [&*word(&first, 0), &*word(&first, 1), &*word(&second, 0)] {
        ["*vertices", count, _] if !count.is_empty() => Some(Format::Pajek),
        ["graph", "[", _] | ["graph[", ..] | ["graph", "", "["] => Some(Format::Gml),
        ["graph", ..] => hint.filter(|&hint| hint == Format::Gml),
        _ => None,
    }
}

/// Whether there is a NUL near the start, outside the quotes in which a name may have one.
fn is_binary(head: &[u8]) -> bool {
    let start = &head[..head.len().min(1024)];
    start.split(|&byte| byte == b'"').step_by(2).any(|unquoted| unquoted.contains(&0))
}

/// A text whose format is told when its first rows are wanted.
pub(super) fn open(source: Peeked, hint: Option<Format>) -> Box<dyn Cutter> {
    Box::new(Text { untold: Some(source), hint, taken: 0, told: None })
}

struct Text {
    untold: Option<Peeked>,
    hint: Option<Format>,
    /// The lines of questions that have been taken out of it.
    taken: u64,
    told: Option<Box<dyn Cutter>>,
}

enum Opening {
    Rows(Box<dyn Cutter>),
    Questions(Early, Peeked),
}

impl Cutter for Text {
    fn next(&mut self, buffer: &mut Vec<u8>, context: &Context) -> Result<Option<Job>, Error> {
        let opening = self.untold.take().map(|it| tell(it, self.hint, self.taken, context));
        match opening.transpose()? {
            Some(Opening::Questions(early, mut source)) => {
                source.head.splice(..early.len, early.rest);
                (self.untold, self.taken) = (Some(source), self.taken + early.lines);
                return Ok(Some(early.job));
            }
            Some(Opening::Rows(cutter)) => self.told = Some(cutter),
            None => {}
        }
        self.told.as_mut().map_or(Ok(None), |cutter| cutter.next(buffer, context))
    }

    fn audit(&mut self) -> Option<Audit> {
        self.told.as_mut()?.audit()
    }
}

/// The length of what stands before the first line that bears on an answer. A comment does where it
/// is a row, or declares vertices.
fn preamble(head: &Head, hint: Option<Format>, context: &Context) -> usize {
    let options = context.options();
    let format = options.format.or_else(|| numbered::detect::detect(head, hint, false));
    let skips_comments =
        !options.no_comments && !matches!(format, Some(Format::Konect | Format::Seq));
    let is_idle =
        |line: &str| syntax::is_question(line) || (skips_comments && syntax::is_comment(line));
    head.lines(head.syntax())
        .find(|line| !is_idle(&line.text))
        .map_or(head.bytes.len(), |line| line.span.start)
}

fn tell(
    mut source: Peeked,
    hint: Option<Format>,
    taken: u64,
    context: &Context,
) -> Result<Opening, Error> {
    let live = context.request.live();
    let head = loop {
        let newline = syntax::newline_of(&source.head);
        let last_line = memchr::memrchr(newline, &source.head).map_or(0, |at| at + 1);
        let end = if source.ended { source.head.len() } else { last_line };
        let head = Head { bytes: &source.head[..end], newline, is_whole: source.ended, taken };
        let is_enough =
            source.ended || ((live || source.head.len() >= HEAD) && head.suffices(live));
        if is_binary(&source.head) {
            let cause =
                "the file has NUL bytes, so it is not text, and it is no known binary format";
            return Err(context.error(Fault::invalid(cause)));
        } else if live && let Some(early) = Early::of(&head, preamble(&head, hint, context)) {
            return Ok(Opening::Questions(early, source));
        } else if let Some(format) = (is_enough || source.head.len() >= HEAD)
            .then(|| document(&source, hint, context))
            .flatten()
        {
            source.head.splice(..0, std::iter::repeat_n(b'\n', taken as usize));
            return open_document(format, source, context).map(Opening::Rows);
        } else if source.head.len() - last_line > MAX_LINE {
            return Err(too_long(context, head.line_of(last_line)));
        } else if end > MAX_COMMENTS
            && head.rows().next().is_none_or(|row| row.span.start > MAX_COMMENTS)
        {
            let cause = format!(
                "the comments above the first row pass the limit of {} MiB",
                MAX_COMMENTS >> 20
            );
            return Err(context.error(Fault::invalid(cause)));
        } else if is_enough || end > MAX_COMMENTS {
            break head;
        }
        let wanted = HEAD.max(2 * source.head.len()).min(last_line + MAX_LINE + 1);
        if live { source.fill_some() } else { source.fill(wanted) }
            .map_err(|error| context.io(error))?;
    };
    let plan = plan(&head, hint, context)?;
    if live && let Some(early) = Early::of(&head, plan.body) {
        return Ok(Opening::Questions(early, source));
    } else if head.rows().next().is_some() {
        context.describe(plan.description.clone());
    } else if head.is_whole
        && !context.options().no_comments
        && head.lines(head.syntax()).any(|line| syntax::is_comment(&line.text))
    {
        context
            .note("comment", || "there are only comments; --no-comments reads them as rows".into());
    }
    let line = head.line_of(plan.body);
    Ok(Opening::Rows(text::cut::open(source, plan, line)))
}

fn open_document(
    format: Format,
    source: Peeked,
    context: &Context,
) -> Result<Box<dyn Cutter>, Error> {
    match format {
        Format::Gml => Ok(gml::open(source)),
        Format::Pajek => Ok(pajek::open(source)),
        #[cfg(feature = "xml")]
        Format::GraphMl => Ok(super::xml::open(source)),
        Format::JsonDocument => Ok(json::document::open(source)),
        _ => Err(context.error(Fault::invalid("XML needs the `xml` feature of gs-io"))),
    }
}

fn plan(head: &Head, hint: Option<Format>, context: &Context) -> Result<Plan, Error> {
    let (options, refuse) = (context.options(), |fault| context.error(fault));
    if let [first, .., last] = &opening(head.bytes)[0][..]
        && ["graph", "digraph", "strict"].contains(&&**first)
        && last == "{"
    {
        return Err(refuse(Fault::invalid("Graphviz DOT is not read; export an edge list")));
    }
    let is_table = context.lists_vertices
        || !options.source.is_empty()
        || !options.target.is_empty()
        || options.op.is_some()
        || options.header.is_some();
    let detected = || {
        let is_metis = || !is_table && metis::detect(head, hint);
        match numbered::detect::detect(head, hint, is_table) {
            // The lists of a METIS file can all start with 1.
            Some(Format::ZeppelinText) if head.is_whole && is_metis() => Some(Format::Metis),
            None if json::lines::detect(head) => Some(Format::JsonLines),
            None if is_metis() => Some(Format::Metis),
            None if !is_table && options.columns().all(|column| *column == Column::None) => {
                adjacency::detect(head, hint)
            }
            format => format,
        }
    };
    match options.format.or_else(detected) {
        Some(Format::JsonLines) => json::lines::plan(head, context),
        Some(Format::Metis) => metis::plan(head, context),
        Some(Format::MatrixMarket) => headers::matrix_market(head, context),
        Some(Format::Dimacs) => headers::dimacs(head, context),
        Some(Format::Konect) => Ok(headers::konect(head, context)),
        Some(Format::Seq) => Ok(headers::seq(head, context)),
        Some(Format::ZeppelinText) => Ok(headers::zeppelin(head, context)),
        Some(format @ (Format::Sif | Format::AdjacencyList)) => {
            adjacency::lists(head, format, context).map_err(refuse)
        }
        Some(Format::AdjacencyMatrix) if adjacency::has_no_labels(head) => {
            Ok(adjacency::matrix(head, context))
        }
        _ => delimited::plan::plan(head, context).map_err(refuse),
    }
}
