//! The rows of delimited text.

use gs_sketch::{Op, Update};
use smallvec::SmallVec;

use super::fast::FastRows;
use super::split::usual_records;
use super::syntax::{Syntax, is_comment, used};
use super::{Grammar, Tally};
use crate::error::{Fault, shown};
use crate::roles::Roles;
use crate::sink::Sink;
use crate::values;

pub(super) struct Header {
    pub(super) names: Vec<String>,
    pub(super) is_quoted: bool,
}

pub(super) struct Table {
    pub(super) syntax: Syntax,
    pub(super) roles: Roles,
    pub(super) header: Option<Header>,
    /// Whether a row may have a `+` or `-` in front of its columns.
    pub(super) signed: bool,
    pub(super) width: usize,
    /// A row with more fields than this has a separator where none was meant.
    pub(super) max_fields: usize,
    /// Whether rows end in a Python dictionary, which may hold the weight.
    pub(super) attributes: bool,
    /// Whether any of the first rows has a space inside a field.
    pub(super) has_spaces: bool,
    pub(super) comments: bool,
    pub(super) usual_op_words: bool,
}

/// The operation in front of a row of the native form.
pub(super) fn sign(field: &str) -> Option<Op> {
    match field {
        "+" => Some(Op::Insert),
        "-" => Some(Op::Delete),
        _ => None,
    }
}

/// The value of `'weight'` in the dictionary that ends a row.
fn weight_attribute(record: &str) -> Option<&str> {
    let value = record.split_once("'weight':")?.1.split([',', '}']).next()?.trim();
    // NumPy's numbers print as `np.float64(0.5)`.
    Some(value.split_once('(').map_or(value, |(_, number)| number.trim_end_matches(')')))
}

impl Table {
    /// Whether a line that starts like a comment is one. If it has the shape of a row, as
    /// `#rust,#go` does, a note says how it was taken.
    fn is_comment(&self, record: &str, sink: &mut Sink) -> bool {
        let rest = &record[1..];
        let is_spaced = self.syntax.separator.is_none();
        let is_remark = rest.starts_with([' ', '\t', '#', '%', '/']);
        let fields = self.syntax.split(rest).unwrap_or_default();
        let is_shaped = fields.len() == self.width && !(is_spaced && is_remark);
        if !is_shaped || self.names_columns(&fields) {
            return true;
        }
        // CSV has no comments, so under a header the line is a row, unless it is one put aside.
        let is_put_aside = values::is_numeric(&fields[0]) || sign(&fields[0]).is_some();
        let is_row = self.header.is_some() && !is_spaced && !is_remark && !is_put_aside;
        if is_row {
            sink.note("comment as row", || {
                format!("lines such as {} are read as rows, not comments", shown(record))
            });
        } else if !is_remark || self.header.is_some() {
            sink.note("comment", || {
                format!(
                    "lines such as {} are skipped as comments; --no-comments reads them as rows",
                    shown(record)
                )
            });
        }
        !is_row
    }

    fn names_columns(&self, fields: &[impl AsRef<str>]) -> bool {
        let fields = fields.iter().map(|field| field.as_ref().trim_start_matches('#'));
        self.header.as_ref().is_some_and(|header| fields.eq(&header.names))
    }

    /// Whether a row is the header again, as in files that were joined.
    #[inline(always)]
    fn repeats_header(&self, record: &str, fields: &[&str]) -> bool {
        // Most rows differ from it in the last byte of their first field.
        let last = |name: &str| name.as_bytes().last().copied().unwrap_or(b'#');
        self.header.as_ref().is_some_and(|header| {
            header.names.first().is_some_and(|name| last(name) == last(fields[0]))
                && self.names_columns(fields)
                && header.is_quoted == record.contains('"')
        })
    }

    /// Among rows with tabs, `1 2` is an edge typed by hand. But where names have spaces,
    /// `New York` may be half a row.
    fn lacks_tabs(&self, record: &str, first: &str) -> bool {
        self.has_spaces
            && self.syntax.separator == Some(b'\t')
            && !record.contains('\t')
            && !values::is_numeric(first)
            && sign(first).is_none()
    }

    #[inline(always)]
    fn parse_fields(&self, record: &str, all: &[&str], sink: &mut Sink) -> Result<(), Fault> {
        let used = used(all);
        if used == 0 {
            return Ok(());
        } else if self.repeats_header(record, all) {
            sink.note("header", || "lines that repeat the header are skipped".into());
            return Ok(());
        } else if self.lacks_tabs(record, all[0]) {
            return Err(Fault::row(format!("there is no tab in {}", shown(record))));
        }
        let signed = sign(all[0]).filter(|_| self.signed && !record.starts_with('"'));
        let skipped = usize::from(signed.is_some());
        let (fields, roles) = (&all[skipped..], self.roles);
        let needed = roles.op.unwrap_or(0).max(roles.source).max(roles.target) + 1;
        if fields.len() < needed || used - skipped > self.max_fields {
            let (expected, found) =
                (if fields.len() < needed { needed } else { self.max_fields } + skipped, all.len());
            return Err(Fault::row(format!(
                "expected {expected} fields and found {found} in {}",
                shown(record)
            )));
        }
        let field = |column: Option<usize>| fields.get(column?).filter(|field| !field.is_empty());
        let op = match roles.op {
            Some(column) => values::op(fields[column], sink.context.options().op_words.as_ref())?,
            None => signed.unwrap_or(Op::Insert),
        };
        let comma = self.syntax.separator == Some(b';');
        let update = Update::new(
            op,
            sink.id(fields[roles.source], comma)?,
            sink.id(fields[roles.target], comma)?,
        );
        if roles.weight.is_none() && !self.attributes && sink.is_plain() {
            return sink.edge(update, None, None);
        }
        let written =
            if self.attributes { weight_attribute(record) } else { field(roles.weight).copied() };
        let weight = match written {
            Some(text) => Some(values::weight(text, comma, sink.keeps_weights())?),
            None => Roles::missing_weight(
                op,
                roles.weight.is_some() && self.header.is_some() && sink.needs_weights(),
            )?,
        };
        let time = field(roles.time).filter(|_| sink.context.request.times());
        sink.edge(update, weight, time.map(|text| values::time(text, comma)).transpose()?)
    }
}

impl Grammar for Table {
    fn parse(&self, record: &str, _: &mut Tally, sink: &mut Sink) -> Result<(), Fault> {
        if self.comments && is_comment(record) && self.is_comment(record, sink) {
            return Ok(());
        }
        let all = self.syntax.split(record)?;
        self.parse_fields(
            record,
            &all.iter().map(|field| &**field).collect::<SmallVec<[_; 8]>>(),
            sink,
        )
    }

    fn parse_usual(&self, text: &str, sink: &mut Sink) -> (usize, u64) {
        usual_records(
            self.syntax,
            text,
            #[inline(always)]
            |record, fields| self.parse_fields(record, fields, sink).is_ok(),
        )
    }

    fn fast_rows(&self) -> Option<FastRows> {
        let Roles { source, target, op, .. } = self.roles;
        let marked = op == Some(0) && self.usual_op_words;
        let first = usize::from(marked);
        // A header of numbers would have to be recognised when it comes again.
        let header_is_text = self
            .header
            .as_ref()
            .is_none_or(|header| !header.names.iter().all(|name| values::is_numeric(name)));
        ((source, target) == (first, first + 1) && (marked || op.is_none()) && header_is_text).then(
            || FastRows {
                separators: self.syntax.separator.map_or(*b" \t", |separator| [separator; 2]),
                marks: if marked || self.signed { [Some(b'+'), Some(b'-')] } else { [None; 2] },
                unmarked: !marked,
                weighted: self.max_fields > first + 2,
                ids: (0, u64::MAX),
            },
        )
    }

    fn reserves_questions(&self) -> bool {
        self.signed
    }
}
