//! Tables as psql, MySQL, sqlcmd, Spark and Markdown print them: a rule under the header, perhaps a
//! frame, and a count of the rows.

use std::ops::Range;

use super::sampling::is_sign;
use crate::bytes::syntax::Syntax;
use crate::error::{Fault, shown};
use crate::formats::text::head::{Head, Line};
use crate::options::Separator;
use crate::pass::context::Context;
use crate::table::names::is_header;
use crate::table::values::is_numeric;

/// How many columns a line of dashes underlines, if it is one.
fn ruled_columns(line: &str) -> Option<usize> {
    let is_dashes = |piece: &str| {
        let dashes = piece.trim_matches(':');
        dashes.bytes().all(|byte| byte == b'-' || byte == b'=')
            && dashes.len() > usize::from(!line.contains(['|', '+']))
    };
    let mut pieces = line.split(['|', '+', ',', ';', ' ', '\t']).filter(|piece| !piece.is_empty());
    pieces
        .try_fold(0, |count, piece| is_dashes(piece).then_some(count + 1))
        .filter(|&count| count > 0)
}

fn doubt_rule(rule: &str, context: &Context) {
    if context.options().header.is_none() {
        context.warn("rule", || {
            format!(
                "{} is read as a row; if it underlines a header, remove the lines above that, and \
                 else give --header or --no-header",
                shown(rule)
            )
        });
    }
}

/// The syntax of a printed table, and where its header is.
pub(super) fn detect(
    head: &Head,
    context: &Context,
) -> Result<Option<(Syntax, Range<usize>)>, Fault> {
    let (lines, options) = (Vec::from_iter(head.rows().take(8)), context.options());
    if lines.iter().take(2).any(|line| line.text.starts_with(['┌', '╭', '┏'])) {
        return Err(Fault::invalid(
            "this table is drawn in a box, which may leave out rows; export it as CSV",
        ));
    }
    if lines.first().is_some_and(|line| {
        ["+I[", "+U[", "-U[", "-D[", "+I("]
            .iter()
            .any(|kind| line.text.split("> ").last().is_some_and(|row| row.starts_with(kind)))
    }) {
        return Err(Fault::invalid(
            "these rows are as Flink prints them, without quotes; write them to a sink as JSON or CSV",
        ));
    }
    let headed = lines.windows(2).enumerate().find_map(|(at, two)| {
        let (header, columns) =
            (&two[0], ruled_columns(&two[1].text).filter(|&columns| columns > 1)?);
        let separator = b"|,;\t".iter().find(|&&byte| header.text.as_bytes().contains(&byte));
        let syntax = Syntax {
            separator: separator.map(|&byte| Separator::of(&[byte])),
            is_framed: header.text.starts_with('|'),
            quotes: separator != Some(&b'|'),
            ..head.syntax()
        };
        let fields = |line: &Line| -> Vec<String> {
            syntax.split(&line.text).unwrap_or_default().into_iter().map(String::from).collect()
        };
        let names = fields(header);
        let is_drawn =
            syntax.is_framed || two[1].text.contains('+') || two[1].text.contains("---|");
        let is_ruled = !header.text.starts_with(['+', '-'])
            && (syntax.is_framed || !two[1].text.starts_with('+'))
            && names.len() == columns
            && (is_drawn || options.header != Some(false));
        // A prompt or a title may stand above the header. Below a table's rows, dashes are one more.
        let above = lines[..at].iter().filter(|line| ruled_columns(&line.text).is_none());
        let mut above = above.map(fields).filter(|fields| fields.len() > 1);
        let is_update = |fields: Vec<String>| is_numeric(&fields[0]) || is_sign(&fields[0]);
        if !is_ruled || above.clone().any(is_update) {
            return None;
        }
        let first = above.find(|fields| fields.len() == columns);
        if first.as_ref().is_some_and(|first| is_header(first, options)) {
            return None;
        } else if first.is_some() && !is_drawn && !is_header(&names, options) {
            doubt_rule(&two[1].text, context);
            return None;
        }
        Some((syntax, header.span.clone()))
    });
    Ok(headed)
}

/// Whether a line of a printed table is no row. It fails if the line says that rows are left out.
pub(super) fn is_decoration(line: &str) -> Result<bool, Fault> {
    let words: Vec<_> = line.trim_matches(['(', ')']).split(' ').take(3).collect();
    match words[..] {
        ["only", "showing", "top"] => {
            Err(Fault::invalid(format!("the table is not whole, as it says {}", shown(line))))
        }
        [count, "row" | "rows" | "rows)", ..]
            if count.parse::<u64>().is_ok() && !line.contains('|') =>
        {
            Ok(true)
        }
        _ => Ok(ruled_columns(line).is_some()
            || line.starts_with("```")
            || line.starts_with("Time: ")),
    }
}

/// Fails if an id was cut short to fit its column, as Spark does at twenty characters.
pub(super) fn check_whole(id: &str) -> Result<(), Fault> {
    if id.ends_with('…') || (id.len() > 3 && id.ends_with("...")) {
        return Err(Fault::invalid(format!(
            "the id {} is cut short; print the table whole",
            shown(id)
        )));
    }
    Ok(())
}
