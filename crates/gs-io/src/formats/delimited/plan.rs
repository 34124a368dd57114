//! Working out the separator, title, header and columns of delimited text from its first lines.

use foldhash::HashSet;

use super::rows::{Header, Signs, Table};
use super::sampling::{is_sign, sample, stated};
use super::{printed, separator};
use crate::bytes::syntax::{MAX_FIELDS, Syntax, too_many_fields, used};
use crate::condition::Column;
use crate::error::{Fault, shown};
use crate::format::Format;
use crate::formats::text::grammar::Plan;
use crate::formats::text::head::Head;
use crate::options::{ReadOptions, Separator};
use crate::pass::context::Context;
use crate::table::conventions::is_op_word;
use crate::table::evidence::Evidence;
use crate::table::header::{self, Top};
use crate::table::plan::layout;
use crate::table::sample::{Row, Sample, mode};
use crate::table::values::{is_integer, is_numeric};

/// The rows that decide what the columns hold.
const ROWS: usize = 5000;
/// Fewer rows than this can match a count by chance.
const CONVINCING_ROWS: usize = 8;
/// The columns that flags may ask for by number where there are no rows to count them in.
const UNSEEN_WIDTH: usize = 64;

pub(crate) fn plan(head: &Head, context: &Context) -> Result<Plan, Fault> {
    let options = context.options();
    context.follow(&["--delimiter"]);
    let printed = printed::detect(head, context)?;
    let syntax = printed.as_ref().map_or_else(|| syntax(head, context), |printed| printed.0);
    let mut sample = sample(head, syntax, ROWS, options);
    let text = |span: &std::ops::Range<usize>| String::from_utf8_lossy(&head.bytes[span.clone()]);
    let is_separator = |byte: &&u8| b",;|\t ".contains(byte);
    let is_too_wide = |row: &Row| {
        row.fields.len() == 1
            && head.bytes[row.span.clone()].iter().filter(is_separator).count() >= MAX_FIELDS
    };
    if sample.data(0).next().is_some_and(is_too_wide) {
        return Err(too_many_fields());
    }
    let top = match &printed {
        Some((_, header)) => {
            let is_row = |line: &str| !printed::is_decoration(line.trim()).unwrap_or(true);
            sample.rows.retain(|row| row.span.start >= header.start && is_row(&text(&row.span)));
            Top { header: (!sample.rows.is_empty()).then_some(0), body: sample.rows.len().min(1) }
        }
        None if options.format == Some(Format::AdjacencyMatrix) => {
            let header = sample.rows.iter().position(|row| !row.is_comment);
            Top { header, body: header.map_or(0, |at| at + 1) }
        }
        None => header::find(&sample, context)?,
    };
    let body = body_offset(head, &sample, &top);
    let mut header = header_of(head, &sample, &top);
    let by_number =
        options.columns().chain(options.tested_columns()).any(|it| matches!(it, Column::Number(_)));
    let any_sign = sample.data(top.body).any(|row| row.is_signed);
    // Columns that are given by number are counted from the sign, if there is one.
    let signed = header.is_none()
        && options.op.is_none()
        && options.op_words.is_none()
        && !context.lists_vertices
        && !(by_number && any_sign);
    let is_repeat =
        |fields: &Vec<String>| header.as_ref().is_some_and(|header| header.names == *fields);
    let rows = sample.data(top.body).filter(|row| !is_repeat(&row.fields));
    let mut rows: Vec<_> =
        rows.map(|row| row.fields[usize::from(signed && row.is_signed)..].to_vec()).collect();
    let is_diff = signed && !any_sign && !by_number && has_attached_signs(&rows);
    rows.iter_mut().filter(|_| is_diff).for_each(|row| _ = row[0].remove(0));

    let (usual, _) = mode(rows.iter().map(|row| used(row)));
    match &mut header {
        Some(header) if usual == header.names.len() + 1 => {
            let is_quoted = head.bytes[body..].starts_with(b"\"");
            name_extra_column(&mut header.names, &rows, is_quoted, by_number)?;
        }
        None if !any_sign && options.header.is_none() && !context.lists_vertices => {
            check_for_counts(&rows, head, context)?
        }
        _ => {}
    }
    let names = header.as_ref().map(|header| &header.names[..]);
    let attributes = names.is_none() && has_attributes(&rows, options);
    rows.iter_mut().filter(|_| attributes).for_each(|row| row.truncate(2));
    let width = match names {
        Some(names) => names.len(),
        None if attributes => 2,
        None if by_number => rows.iter().map(Vec::len).max().unwrap_or(UNSEEN_WIDTH),
        None => usual,
    };
    let evidence = Evidence {
        header: names,
        rows: &rows,
        width: width.max(if context.lists_vertices { 1 } else { 2 }),
        is_whole: head.is_whole && sample.data(0).count() < ROWS,
        signed: (signed && any_sign) || is_diff,
        skipped: usize::from(signed && any_sign),
        decimal_comma: syntax.byte() == Some(b';'),
        ..Evidence::default()
    };
    let (layout, width) = (layout(&evidence, context)?, evidence.width);
    let last = layout.roles.all().max().unwrap_or(0);
    let ends_in_free_text =
        attributes || (width > last + 1 && (syntax.separator.is_none() || names.is_none()));
    let columns = match attributes {
        true => "the ends, then attributes that may hold a 'weight'",
        false => &layout.description,
    };
    let description = describe(syntax, &sample, &top, &evidence) + columns;
    let table = Table {
        syntax,
        signs: match signed && layout.roles.op.is_none() {
            true if is_diff => Signs::Attached,
            true => Signs::Apart,
            false => Signs::Nowhere,
        },
        width,
        min_fields: layout.min_width(),
        max_fields: if ends_in_free_text { usize::MAX } else { width.max(usual).max(last + 1) },
        attributes,
        has_spaces: rows.iter().flatten().any(|field| field.contains(' ')),
        comments: !options.no_comments,
        is_printed: printed.is_some(),
        layout,
        header,
    };
    Ok(Plan::new(table, syntax, body, description))
}

/// In a list of vertices a name may have spaces, so they separate only after a number.
fn syntax(head: &Head, context: &Context) -> Syntax {
    let syntax = separator::detect(head, context.options());
    let is_numbered = || {
        head.rows().skip(1).all(|line| line.text.split_whitespace().next().is_some_and(is_numeric))
    };
    if !context.lists_vertices
        || syntax.separator.is_some()
        || (head.rows().nth(1).is_some() && is_numbered())
    {
        return syntax;
    }
    if let Some(line) =
        head.rows().find(|line| line.text.contains(' ') && !line.text.starts_with('"'))
    {
        context.warn("spaced vertices", || {
            format!(
                "a line such as {} is read as one name; quote it if it is, and else put commas between its columns",
                shown(&line.text)
            )
        });
    }
    Syntax { separator: Some(Separator::of(b",")), ..syntax }
}

/// Whether the rows are `+a b` and `-a b`. Numbers have signs too, but then both ends do.
fn has_attached_signs(rows: &[Vec<String>]) -> bool {
    let is_marked = |row: &Vec<String>| {
        row.len() > 1
            && row[0].len() > 1
            && !is_op_word(&row[0])
            && row[0].starts_with(['+', '-'])
            && !row[1].starts_with(['+', '-'])
    };
    let is_operation = |row: &Vec<String>| {
        let is_id = |cell: &String| is_integer(cell) || !is_numeric(cell);
        row.get(2).is_some_and(is_id) && ["+1", "-1"].contains(&&*row[0])
    };
    if !rows.iter().all(is_marked) || rows.iter().all(is_operation) {
        return false;
    }
    let targets: HashSet<_> = rows.iter().map(|row| &row[1][..]).collect();
    let inserts: HashSet<_> = rows
        .iter()
        .filter(|row| row[0].starts_with('+'))
        .map(|row| (&row[0][1..], &row[1][..]))
        .collect();
    rows.iter().any(|row| match row[0].split_at(1) {
        ("+", source) => targets.contains(source) || source.starts_with(char::is_alphabetic),
        (_, source) => {
            inserts.contains(&(source, &row[1][..])) || source.starts_with(char::is_alphabetic)
        }
    })
}

fn body_offset(head: &Head, sample: &Sample, top: &Top) -> usize {
    match top.body.checked_sub(1) {
        Some(last_above) => sample.rows[last_above].span.end,
        None => head
            .rows()
            .next()
            .filter(|line| stated(&line.text).is_some())
            .map_or(0, |line| line.span.end),
    }
}

fn header_of(head: &Head, sample: &Sample, top: &Top) -> Option<Header> {
    let row = &sample.rows[top.header?];
    // A comment cannot name the columns of rows of which only some have a sign.
    let has = |signed: bool| sample.data(top.body).any(|row| row.is_signed == signed);
    let is_quoted = head.bytes[row.span.clone()].contains(&b'"');
    (!(row.is_comment && has(true) && has(false)))
        .then(|| Header { names: row.fields.clone(), is_quoted })
}

/// Gives an empty name to the one column that a header leaves out. That is the first if it holds
/// signs or R's row names, and otherwise the last.
fn name_extra_column(
    names: &mut Vec<String>,
    rows: &[Vec<String>],
    is_quoted: bool,
    by_number: bool,
) -> Result<(), Fault> {
    let numbers: Option<Vec<u64>> = rows.iter().map(|row| row[0].parse().ok()).collect();
    let rises = numbers.as_ref().is_some_and(|numbers| numbers.is_sorted_by(|a, b| a < b));
    let counts_rows = numbers.is_some_and(|numbers| numbers.into_iter().eq(1..=rows.len() as u64));
    let ends_in_weight = rows.iter().filter_map(|row| row.last()).any(|last| last.contains('.'));
    if (is_quoted && rises) || rows.iter().all(|row| is_sign(&row[0])) {
        names.insert(0, String::new());
    } else if counts_rows && rows.len() > 2 && !by_number && !(names.len() == 2 && ends_in_weight) {
        return Err(Fault::ambiguous(
            "the header has a name too few, and the first column could number the rows; give \
             --source 2 --target 3 if it does, or --source 1 --target 2",
        ));
    } else {
        names.push(String::new());
    }
    Ok(())
}

/// Many lists start with the numbers of vertices and edges, which look like one more edge.
fn check_for_counts(rows: &[Vec<String>], head: &Head, context: &Context) -> Result<(), Fault> {
    let ends = |row: &[String]| {
        Some((row.first()?.parse::<u64>().ok()?, row.get(1)?.parse::<u64>().ok()?))
    };
    let Some((first, below)) = rows.split_first().filter(|(first, _)| first.len() == 2) else {
        return Ok(());
    };
    let Some((vertices, edges)) = ends(first) else { return Ok(()) };
    let is_all = head.is_whole && rows.len() < ROWS;
    let count_fits = if is_all { edges == below.len() as u64 } else { edges >= below.len() as u64 };
    let ids_fit = below.iter().all(|row| ends(row).is_some_and(|(u, v)| u.max(v) <= vertices));
    if below.len() < 2 || !count_fits || !ids_fit {
        return Ok(());
    }
    let doubt = format!("the first row, {vertices} {edges}, could count the vertices and edges");
    // Then the second number is an id that no other row comes near.
    if edges > vertices && below.len() >= CONVINCING_ROWS {
        return Err(Fault::ambiguous(format!(
            "{doubt}; give --header if it does, or --no-header if it is an edge"
        )));
    }
    context.warn("counts", || {
        format!("{doubt}; it is read as an edge, so give --header if it does, or else --no-header")
    });
    Ok(())
}

/// Whether the rows are as NetworkX writes them: `u v {'weight': 2}`.
fn has_attributes(rows: &[Vec<String>], options: &ReadOptions) -> bool {
    let opens = |row: &Vec<String>| {
        row.get(2).is_some_and(|field| field == "{}" || field.starts_with("{'"))
    };
    options.columns().next().is_none() && !rows.is_empty() && rows.iter().all(opens)
}

/// The start of a description, which the columns complete.
fn describe(syntax: Syntax, sample: &Sample, top: &Top, evidence: &Evidence) -> String {
    let above = &sample.rows[..top.header.unwrap_or(top.body)];
    let titles = match above.iter().filter(|row| !row.is_comment).count() {
        0 => String::new(),
        1 => ", below a title line".into(),
        titles => format!(", below {titles} title lines"),
    };
    format!(
        "{}-separated text {} a header{titles}; {}",
        separator::name(syntax.separator),
        if evidence.header.is_some() { "with" } else { "without" },
        if evidence.signed { "+ or - in front, " } else { "" },
    )
}
