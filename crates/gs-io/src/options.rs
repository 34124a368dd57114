//! Overrides for what is otherwise detected.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use crate::condition::{Column, Condition};
use crate::format::Format;

/// What stands between the fields of delimited text: up to eight bytes.
///
/// It is parsed from its own text, or from `tab` or `space`. A space stands for any run of spaces
/// and tabs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Separator {
    bytes: [u8; 8],
    len: u8,
}

impl Separator {
    pub(crate) const fn of(text: &[u8]) -> Self {
        let mut bytes = [0; 8];
        bytes.split_at_mut(text.len()).0.copy_from_slice(text);
        Self { bytes, len: text.len() as u8 }
    }

    #[inline(always)]
    pub(crate) fn as_bytes(&self) -> &[u8] {
        &self.bytes[..self.len.into()]
    }
}

impl fmt::Display for Separator {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&String::from_utf8_lossy(self.as_bytes()))
    }
}

impl FromStr for Separator {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let is_word = text.len() > 1 && text.chars().any(char::is_alphanumeric);
        match text {
            "tab" | "\\t" => Ok(Self::of(b"\t")),
            "space" => Ok(Self::of(b" ")),
            _ if (1..=8).contains(&text.len()) && !is_word && !text.contains(['"', '\r', '\n']) => {
                Ok(Self::of(text.as_bytes()))
            }
            _ => Err("expected a character, a few such as `::`, `tab` or `space`".into()),
        }
    }
}

/// One spelling for every UUID, whatever its case and dashes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Uuids {
    /// In lower case, with dashes.
    Dashed,
    /// As 32 digits in lower case, which is how version 0.1.0 read Parquet's UUIDs.
    Hex,
}

impl FromStr for Uuids {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        match text {
            "dashed" => Ok(Self::Dashed),
            "hex" => Ok(Self::Hex),
            _ => Err("expected `dashed` or `hex`".into()),
        }
    }
}

/// How to read the sources of an [`Input`](crate::Input). By default everything is detected.
///
/// Messages name each option by its flag in the `gsketch` command: `--skip-bad-lines` is
/// [`with_skip_bad_lines`](Self::with_skip_bad_lines), and so on.
///
/// To serde, each field is named as its `with_` method is, but `source` and `target` are the lists of
/// parts. One that is left out has its default.
///
/// ```
/// let json = r#"{ "source": ["left_id"], "target": ["3"], "where": ["score >= 0.9"], "separator": "tab" }"#;
/// let options: gs_io::ReadOptions = serde_json::from_str(json)?;
/// # Ok::<(), serde_json::Error>(())
/// ```
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[must_use]
pub struct ReadOptions {
    pub(crate) format: Option<Format>,
    pub(crate) source: Vec<Column>,
    pub(crate) target: Vec<Column>,
    pub(crate) weight: Option<Column>,
    pub(crate) op: Option<Column>,
    pub(crate) time: Option<Column>,
    pub(crate) header: Option<bool>,
    pub(crate) separator: Option<Separator>,
    pub(crate) op_words: Option<[String; 2]>,
    #[serde(rename = "where")]
    pub(crate) filter: Vec<Condition>,
    #[serde(rename = "delete_where")]
    pub(crate) deletes: Vec<Condition>,
    pub(crate) two_sided: Option<bool>,
    pub(crate) missing: Vec<String>,
    pub(crate) time_format: Option<String>,
    pub(crate) uuids: Option<Uuids>,
    pub(crate) sheet: Option<String>,
    pub(crate) ids_as_text: bool,
    pub(crate) no_comments: bool,
    pub(crate) skip_bad_lines: bool,
    pub(crate) vertices: u64,
    pub(crate) spool: bool,
    pub(crate) latest: Option<bool>,
    /// The column of labels, and whether another may stand in for it.
    #[serde(rename = "for_labels")]
    pub(crate) labels: Option<(String, bool)>,
}

/// To serde, each of these is the text that it is parsed from.
macro_rules! as_text {
    ($($type:ty),*) => {$(
        impl Serialize for $type {
            fn serialize<S: serde::Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
                let text = self.to_string();
                match text.parse::<Self>() {
                    Ok(read) if read == *self => out.serialize_str(&text),
                    _ => Err(serde::ser::Error::custom(format!("{self:?} has no text that is read as it"))),
                }
            }
        }

        impl<'de> Deserialize<'de> for $type {
            fn deserialize<D: serde::Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
                String::deserialize(input)?.parse().map_err(serde::de::Error::custom)
            }
        }
    )*};
}

as_text!(Column, Condition, Format, Separator);

macro_rules! setters {
    ($($(#[$doc:meta])* $name:ident($field:ident: $type:ty);)*) => {$(
        $(#[$doc])*
        pub fn $name(self, $field: $type) -> Self {
            Self { $field, ..self }
        }
    )*};
}

impl ReadOptions {
    /// The columns that are given for any role.
    pub(crate) fn columns(&self) -> impl Iterator<Item = &Column> {
        let others = [&self.weight, &self.op, &self.time].into_iter().flatten();
        self.source.iter().chain(&self.target).chain(others)
    }

    /// The columns that conditions test.
    pub(crate) fn tested_columns(&self) -> impl Iterator<Item = &Column> {
        self.filter.iter().chain(&self.deletes).map(|condition| &condition.column)
    }

    /// The flags that were given, and that only a table can follow.
    pub(crate) fn flags_for_tables(&self) -> impl Iterator<Item = &'static str> + use<> {
        let picks = |column: &Option<Column>| !matches!(column, None | Some(Column::None));
        let given = [
            ("--source", !self.source.is_empty()),
            ("--target", !self.target.is_empty()),
            ("--weight", picks(&self.weight)),
            ("--op", picks(&self.op)),
            ("--time", picks(&self.time)),
            ("--ops", self.op_words.is_some()),
            ("--where", !self.filter.is_empty()),
            ("--delete-where", !self.deletes.is_empty()),
            ("--missing", !self.missing.is_empty()),
            ("--two-sided", self.is_two_sided()),
        ];
        given.into_iter().filter_map(|(flag, is_given)| is_given.then_some(flag))
    }

    /// The flags that were given, and that some sources or passes have no use for.
    pub(crate) fn flags(&self) -> impl Iterator<Item = &'static str> + use<> {
        let given = [
            ("--time-format", self.time_format.is_some()),
            ("--delimiter", self.separator.is_some()),
            ("--header", self.header == Some(true)),
            ("--no-header", self.header == Some(false)),
            ("--sheet", self.sheet.is_some()),
        ];
        let others = given.into_iter().filter_map(|(flag, is_given)| is_given.then_some(flag));
        self.flags_for_tables().chain(others)
    }

    /// What holds for a list of vertices too: how ids are spelled, and not where they stand.
    pub(crate) fn for_vertices(&self) -> Self {
        let Self { uuids, ids_as_text, no_comments, skip_bad_lines, spool, .. } = *self;
        let missing = self.missing.clone();
        Self { uuids, ids_as_text, no_comments, skip_bad_lines, spool, missing, ..Self::default() }
    }

    /// The options for a table of vertices and their labels, whose ids are spelled as these have
    /// them. Each row is read as an update from a vertex to its label in `column`.
    ///
    /// If `is_needed`, a column with a usual name such as `component` or `cluster_id` stands in for
    /// that. Otherwise a table without it has no labels.
    pub fn for_labels(&self, column: &str, is_needed: bool) -> Self {
        Self {
            labels: Some((column.into(), is_needed)),
            header: Some(true),
            latest: Some(false),
            // A vertex that is passed over would lose its label.
            skip_bad_lines: false,
            ..self.for_vertices()
        }
    }

    /// The options for a list of pairs beside a stream that has these: ids are spelled alike, and each row counts.
    pub fn for_pairs(&self) -> Self {
        let Self { uuids, ids_as_text, two_sided, .. } = *self;
        Self { uuids, ids_as_text, two_sided, latest: Some(false), ..Self::default() }
    }

    pub(crate) fn is_two_sided(&self) -> bool {
        self.two_sided == Some(true)
    }

    pub(crate) fn drops_times(&self) -> bool {
        self.time == Some(Column::None)
    }

    pub(crate) fn drops_weights(&self) -> bool {
        self.weight == Some(Column::None)
    }

    /// The column of one end of each edge.
    pub fn with_source(self, source: Option<Column>) -> Self {
        self.with_source_parts(source.into_iter().collect())
    }

    /// The column of the other end.
    pub fn with_target(self, target: Option<Column>) -> Self {
        self.with_target_parts(target.into_iter().collect())
    }

    /// The ASCII separator of delimited text; a space stands for any run of spaces and tabs.
    pub fn with_delimiter(self, delimiter: Option<u8>) -> Self {
        let byte = delimiter.map(|byte| if byte.is_ascii() { byte } else { b' ' });
        self.with_separator(byte.map(|byte| Separator::of(&[byte])))
    }

    setters! {
        /// Reads every source as this format.
        with_format(format: Option<Format>);
        /// The columns that together are one end. Their cells are joined by `:`, with a backslash
        /// before any `:` or backslash in them.
        with_source_parts(source: Vec<Column>);
        /// Likewise for the other end.
        with_target_parts(target: Vec<Column>);
        /// The column of the weights.
        with_weight(weight: Option<Column>);
        /// The column that says insert or delete.
        with_op(op: Option<Column>);
        /// The column of the times.
        with_time(time: Option<Column>);
        /// The `strftime` pattern of the times, such as `%m/%d/%Y %H:%M`.
        with_time_format(time_format: Option<String>);
        /// Whether delimited text starts with a header.
        with_header(header: Option<bool>);
        /// The separator of delimited text, which may be longer than a character.
        with_separator(separator: Option<Separator>);
        /// The words for insert and for delete, in place of the usual ones.
        with_op_words(op_words: Option<[String; 2]>);
        /// Only rows that meet all of these are links. The ends of the others are still vertices.
        with_where(filter: Vec<Condition>);
        /// Rows that meet any of these are deletes, and the rest inserts.
        with_delete_where(deletes: Vec<Condition>);
        /// Whether targets are other things than sources, and so are named `right:ID`. `Some(false)`
        /// is `--one-sided`, which only says that there is no doubt.
        with_two_sided(two_sided: Option<bool>);
        /// Words that are no id, perhaps the empty one. A row with one adds only its other end.
        with_missing(missing: Vec<String>);
        /// Spells every UUID one way.
        with_uuids(uuids: Option<Uuids>);
        /// The sheet of a workbook, by its name or its number from 1.
        with_sheet(sheet: Option<String>);
        /// Keeps ids such as `7.0` and `1e+05` as names, where they would be read as numbers.
        with_ids_as_text(ids_as_text: bool);
        /// Reads lines of delimited text that start with `#` or `%` as rows.
        with_no_comments(no_comments: bool);
        /// Counts malformed rows and goes on.
        with_skip_bad_lines(skip_bad_lines: bool);
        /// Declares the vertices 0 to `vertices` − 1.
        with_vertices(vertices: u64);
        /// Whether a pair's last row decides if it is linked, as in a [`Latest`](gs_sketch::Latest), or
        /// rows are counted. A row that fails [`with_where`](Self::with_where) then unlinks its pair,
        /// and the line `- v` removes a vertex. By default that holds for a change feed whose updates
        /// lack their old rows. `Some(false)` is `--counted`.
        with_latest(latest: Option<bool>);
        /// Copies a pipe to a temporary file, so that it can be read more than once.
        with_spool(spool: bool);
    }
}
