//! Text with a vertex and its neighbours on each line: SIF, adjacency lists, and matrices without
//! labels.

use gs_sketch::{Key, Op, Update};

use super::text::grammar::{Grammar, Plan, Tally};
use super::text::head::{Head, Line};
use crate::bytes::syntax::{Syntax, is_comment};
use crate::error::{Fault, shown};
use crate::format::Format;
use crate::options::Separator;
use crate::pass::context::Context;
use crate::pass::sink::Sink;
use crate::table::cell::Tokens;
use crate::table::evidence::Evidence;
use crate::table::ids::End;
use crate::table::layout::Layout;
use crate::table::plan::layout;
use crate::table::values;

fn entries(line: &str) -> impl Iterator<Item = &str> + Clone {
    line.split([' ', '\t', ',', ';']).filter(|entry| !entry.is_empty())
}

fn numbers(line: &str) -> Option<Vec<f64>> {
    entries(line).map(|entry| entry.parse().ok()).collect()
}

/// Whether the first row of a matrix is weights already.
pub(super) fn has_no_labels(head: &Head) -> bool {
    let mut rows = head.rows();
    let width = |line: &str| entries(line).count();
    rows.next().is_none_or(|first| {
        numbers(&first.text).is_some()
            && rows.next().is_none_or(|next| width(&next.text) == width(&first.text))
    })
}

/// Whether rows of numbers make a square, and one that an edge list does not make by chance.
fn is_matrix(head: &Head) -> bool {
    let width = head.rows().next().map_or(0, |line| entries(&line.text).count());
    let rows = head
        .rows()
        .take(width + 1)
        .map(|line| numbers(&line.text).filter(|row| row.len() == width));
    let Some(rows) =
        rows.collect::<Option<Vec<_>>>().filter(|rows| width > 2 && rows.len() <= width)
    else {
        return false;
    };
    let is_hollow = (0..rows.len()).all(|at| rows[at][at] == 0.0);
    let is_symmetric =
        (0..rows.len()).all(|row| (0..row).all(|column| rows[row][column] == rows[column][row]));
    let is_binary = rows.iter().flatten().all(|&entry| entry == 0.0 || entry == 1.0);
    (rows.len() == width || !head.is_whole)
        && if width > 4 {
            is_hollow || is_symmetric || is_binary
        } else {
            is_hollow && is_symmetric
        }
}

pub(super) fn detect(head: &Head, hint: Option<Format>) -> Option<Format> {
    let is_owner = |entry: &str| entry.len() > 1 && entry.ends_with(':') && !entry.ends_with("::");
    let has_colon = |line: &str| {
        let mut entries = entries(line);
        entries.next().is_some_and(is_owner) && !entries.next().is_some_and(is_owner)
    };
    match hint {
        Some(Format::Sif | Format::AdjacencyList) if !is_matrix(head) => hint,
        _ if head.rows().next().is_some() && head.rows().all(|line| has_colon(&line.text)) => {
            Some(Format::AdjacencyList)
        }
        _ => is_matrix(head).then_some(Format::AdjacencyMatrix),
    }
}

struct Lists {
    syntax: Syntax,
    /// Whether the kind of link stands after the first vertex.
    is_sif: bool,
    layout: Layout,
    lone: End,
}

pub(super) fn lists(head: &Head, format: Format, context: &Context) -> Result<Plan, Fault> {
    let (is_sif, options) = (format == Format::Sif, context.options());
    // In SIF, spaces are part of names if there is a tab anywhere.
    let has = |byte: &&u8| {
        let is_spaced =
            |line: Line| line.text.contains(' ') && !line.text.as_bytes().contains(byte);
        head.rows().any(|line| line.text.as_bytes().contains(byte))
            && (is_sif || !head.rows().any(is_spaced))
    };
    let candidates: &[u8] = if is_sif { b"\t" } else { b"\t;," };
    let has_colons = !is_sif && head.rows().all(|line| line.text.contains(':'));
    let found =
        candidates.iter().find(has).filter(|_| !has_colons).map(|&byte| Separator::of(&[byte]));
    let separator = options.separator.or(found).filter(|it| it.as_bytes() != b" ");
    let syntax = Syntax { separator, quotes: !is_sif, ..head.syntax() };
    context.follow(&["--delimiter"]);
    let names = ["source", "target", "interaction"].map(String::from);
    let layout = layout(
        &Evidence { header: Some(&names), width: names.len(), ..Evidence::default() },
        context,
    )?;
    let description = if is_sif { "SIF" } else { "a vertex and its neighbours on each line" };
    Ok(Plan::new(
        Lists { syntax, is_sif, layout, lone: End::alone(options) },
        head.syntax(),
        0,
        description.into(),
    ))
}

impl Grammar for Lists {
    fn parse(&self, record: &str, _: &mut Tally, sink: &mut Sink) -> Result<(), Fault> {
        if is_comment(record)
            && (!self.is_sif || record.starts_with("# "))
            && !sink.context.options().no_comments
        {
            return Ok(());
        }
        let has_tabs = self.is_sif && self.syntax.separator.is_some();
        let fields = match has_tabs && !record.contains('\t') {
            true => [record.into()].into_iter().collect(),
            false => self.syntax.split(record)?,
        };
        if !self.is_sif
            && fields.iter().skip(1).any(|field| field == "{}" || field.starts_with("{'"))
        {
            return Err(Fault::invalid(
                "this is NetworkX's multiline list, which is not read; write an edge list",
            ));
        }
        let is_list = !self.is_sif && self.syntax.separator.is_none();
        let has_colon = is_list && fields.first().is_some_and(|first| first.ends_with(':'));
        let ids = fields
            .iter()
            .flat_map(|field| field.split(move |c| has_colon && c == ','))
            .map(|id| if has_colon { id.trim_matches([':', '[', ']']) } else { id });
        let mut ids = ids.filter(|id| !id.is_empty()).peekable();
        let Some(source) = ids.next() else { return Ok(()) };
        let kind = if self.is_sif { ids.next() } else { None };
        if ids.peek().is_none() {
            if kind.is_some() {
                return Err(Fault::row(format!(
                    "{} has a kind of link, and no target",
                    shown(record)
                )));
            }
            self.lone
                .key(&Tokens(&[source]), sink)?
                .into_iter()
                .for_each(|key| sink.batch.mention(key));
        }
        ids.try_for_each(|target| {
            self.layout.apply(&Tokens(&[source, target, kind.unwrap_or("")]), Op::Insert, sink)
        })
    }

    fn reserves_questions(&self) -> bool {
        false
    }
}

/// A matrix of this many columns, whose vertices count from 0.
struct Matrix(u64);

pub(super) fn matrix(head: &Head, context: &Context) -> Plan {
    context.ignore_flags(&["--two-sided"]);
    let width = head.rows().next().map_or(0, |line| entries(&line.text).count() as u64);
    let plan = Plan::new(
        Matrix(width),
        head.syntax(),
        0,
        format!("an adjacency matrix of {width} columns, counted from 0"),
    );
    Plan {
        declared: if context.options().is_two_sided() {
            [0..0, 0..width]
        } else {
            [0..width, 0..0]
        },
        ..plan
    }
}

impl Grammar for Matrix {
    fn parse(&self, record: &str, tally: &mut Tally, sink: &mut Sink) -> Result<(), Fault> {
        if !self.is_counted(record.as_bytes()) {
            return Ok(());
        }
        let (row, found, options) =
            (Key::from_bits(tally.ordinal), entries(record).count() as u64, sink.context.options());
        tally.ordinal += 1;
        if found != self.0 {
            return Err(Fault::row(format!("expected {} entries and found {found}", self.0)));
        }
        sink.batch.mention(row);
        for (entry, column) in entries(record).zip(0..) {
            let weight = values::weight(entry, false)?;
            let other =
                if options.is_two_sided() { Key::right(column) } else { Key::number(column) };
            if let Some(other) = other.filter(|_| weight != 0.0) {
                sink.edge(
                    Update::new(Op::Insert, row, other),
                    (!options.drops_weights()).then_some(weight),
                    None,
                )?;
            }
        }
        Ok(())
    }

    fn counts_lines(&self) -> bool {
        true
    }

    fn is_counted(&self, line: &[u8]) -> bool {
        !matches!(line, [] | [b'#' | b'%', ..])
    }

    fn audit(&self, rows: u64, context: &Context) -> Result<(), Fault> {
        match rows == self.0 || context.options().is_two_sided() {
            true => Ok(()),
            false => Err(Fault::invalid(format!(
                "the matrix has {rows} rows and {} columns; give --two-sided if they are different things",
                self.0
            ))),
        }
    }
}
