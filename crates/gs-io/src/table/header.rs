//! Telling titles and a header from the rows below them.

use super::conventions::is_op_word;
use super::names::{ID_WORDS, is_header, is_prose, words};
use super::pairs::{Opposites, pairs};
use super::sample::{MAX_TITLES, Row, Sample, mode};
use super::shape::Shape;
use super::values::{is_numeric, is_text};
use crate::error::{Fault, shown};
use crate::options::ReadOptions;
use crate::pass::context::Context;

/// Words that, like those for ids, are more often in the name of a column than of a vertex.
const COLUMN_WORDS: [&str; 16] = [
    "source", "target", "src", "dst", "parent", "child", "friend", "type", "label", "score",
    "value", "date", "time", "phone", "cookie", "col",
];

/// Places among the rows of a sample.
pub(crate) struct Top {
    pub(crate) header: Option<usize>,
    /// The first row below any titles and header.
    pub(crate) body: usize,
}

pub(crate) fn find(sample: &Sample, context: &Context) -> Result<Top, Fault> {
    let options = context.options();
    context.follow(&["--header", "--no-header"]);
    if let Some(at) = named_header(sample, options).filter(|_| options.header != Some(false)) {
        if options.header.is_none() && could_be_an_edge(sample, at) {
            let names = &sample.rows[at].fields;
            return Err(Fault::ambiguous(format!(
                "{} {} could be a header or an edge; give --header or --no-header",
                shown(&names[0]),
                shown(&names[1])
            )));
        }
        return Ok(Top { header: Some(at), body: at + 1 });
    }
    let (width, _) = mode(sample.data(0).skip(1).map(Row::used));
    let mut body = 0;
    for at in (0..sample.rows.len()).filter(|&at| !sample.rows[at].is_comment).take(MAX_TITLES + 1)
    {
        if is_title(sample, at, width) {
            body = at + 1;
        } else if options.header.unwrap_or_else(|| is_unusual_header(sample, at, width, context)) {
            return Ok(Top { header: Some(at), body: at + 1 });
        } else {
            break;
        }
    }
    Ok(Top { header: None, body })
}

/// The row that is a header by its names. Only titles and comments can stand above it.
pub(crate) fn named_header(sample: &Sample, options: &ReadOptions) -> Option<usize> {
    let mut titles = 0;
    for (at, row) in sample.rows.iter().enumerate() {
        if titles > MAX_TITLES {
            break;
        } else if has_header_names(sample, row, options)
            && !is_above_header(sample, at, options)
            && (!row.is_comment || (titles <= 1 && fits_rows_below(sample, at)))
        {
            return Some(at);
        } else if !row.is_comment {
            titles += if row.is_data() { MAX_TITLES + 1 } else { 1 };
        }
    }
    None
}

fn has_header_names(sample: &Sample, row: &Row, options: &ReadOptions) -> bool {
    let is_sentence = sample.is_spaced && is_prose(&row.fields);
    let has_attributes = row.fields.iter().any(|field| field.starts_with("{'"));
    !row.is_signed && !is_sentence && !has_attributes && is_header(&row.fields, options)
}

/// Whether the row is a comment or title that only mentions the names in the next one.
fn is_above_header(sample: &Sample, at: usize, options: &ReadOptions) -> bool {
    let row = &sample.rows[at];
    sample.data(at + 1).next().is_some_and(|next| {
        let differs =
            if row.is_comment { next.fields != row.fields } else { next.used() != row.used() };
        differs && has_header_names(sample, next, options)
    })
}

fn fits_rows_below(sample: &Sample, at: usize) -> bool {
    let mut below = sample.data(at + 1).take(20).peekable();
    below.peek().is_none() || below.any(|row| row.fields.len() == sample.rows[at].fields.len())
}

/// `node1 node2` is a header above numbers, and an edge above `node2 node3`. So is `from to`, amid
/// a list of pairs of words.
fn could_be_an_edge(sample: &Sample, at: usize) -> bool {
    let Row { fields: names, is_comment: false, .. } = &sample.rows[at] else { return false };
    let is_numbered = names.iter().all(|name| name.ends_with(['1', '2']));
    let is_amid_rows = sample.rows[..at].iter().any(|row| !row.is_comment && row.used() == 2);
    let mentions_one = |row: &Row| {
        row.fields != *names && row.fields.iter().take(2).any(|field| names.contains(field))
    };
    names.len() == 2 && (is_numbered || is_amid_rows) && sample.data(at + 1).any(mentions_one)
}

/// Whether a column holds numbers, nearly throughout, in the rows below the one at `at`.
fn has_numbers_below(sample: &Sample, at: usize, column: usize) -> bool {
    let below = sample.data(at + 1).take(200);
    let numbers = below
        .clone()
        .filter(|row| row.fields.get(column).is_some_and(|field| is_numeric(field)))
        .count();
    numbers > 0 && numbers * 20 >= below.count() * 19
}

/// A title is a single field, or a run of words above rows that are `width` wide and plainly data.
fn is_title(sample: &Sample, at: usize, width: usize) -> bool {
    let row = &sample.rows[at];
    let starts_with_word = !is_numeric(&row.fields[0]) && !is_op_word(&row.fields[0]);
    let is_above_data = || {
        (0..2).all(|column| has_numbers_below(sample, at, column))
            || sample.data(at + 1).all(|row| row.is_signed)
    };
    let is_sentence = row.used() > 3 && (row.used() != width || is_prose(&row.fields));
    starts_with_word
        && width >= 2
        && sample.data(at + 1).next().is_some()
        && (row.used() == 1 || (is_sentence && is_above_data()))
}

/// Whether a row without the usual names is a header all the same. If it only may be, a warning says so.
fn is_unusual_header(sample: &Sample, at: usize, width: usize, context: &Context) -> bool {
    let (row, below) = (&sample.rows[at], || sample.data(at + 1).take(1000));
    let memory = context.reading.memory.lock();
    let is_known =
        memory.before(context.number).any(|table| table.header.as_ref() == Some(&row.fields));
    drop(memory);
    // pandas writes `,0,1` above a frame whose columns have no names, and an adjacency matrix has
    // the names of its rows.
    let (corner, names) = (&row.fields[0], &row.fields[1..]);
    let is_numbered = corner.is_empty()
        && names.iter().zip(0..).all(|(name, at): (_, usize)| *name == at.to_string());
    let is_matrix = names.len() > 2
        && below().count() > 2
        && below()
            .zip(names)
            .all(|(row, name)| row.fields[0] == *name && row.fields.len() == names.len() + 1);
    if is_known || is_numbered || (is_matrix && (corner.is_empty() || !is_numeric(corner))) {
        return true;
    }
    let is_word = |field: &String| is_text(field) && !is_op_word(field);
    if row.is_signed || !row.fields.iter().all(is_word) || row.used() < width.min(3) {
        return false;
    }
    let named = || (0..row.used()).filter(|&column| !row.fields[column].is_empty());
    let is_u_v = !sample.is_spaced && row.fields.starts_with(&["u".into(), "v".into()]);
    if is_u_v || named().any(|column| has_numbers_below(sample, at, column)) {
        return true;
    }
    let values = || below().filter(|other| other.fields != row.fields).flat_map(|row| &row.fields);
    let is_plain = |field: &String| matches!(Shape::of(field), Shape::Word | Shape::Code);
    if !row.fields.iter().take(256).all(is_plain)
        || values()
            .any(|value| !value.is_empty() && row.fields.iter().take(256).any(|it| it == value))
    {
        return false;
    }
    let shapes: Vec<_> = named()
        .take(256)
        .map(|column| {
            Shape::of_most(below().filter_map(|row| row.fields.get(column)).map(String::as_str))
        })
        .collect();
    // `user_0` is a column's name only if the values below are not named alike.
    let words_below: foldhash::HashSet<_> =
        values().take(2000).flat_map(|value| words(value)).collect();
    let is_telling = |word: &String| {
        (ID_WORDS.contains(&&**word) || COLUMN_WORDS.contains(&&**word))
            && !words_below.contains(word)
    };
    let is_column_name = |field: &&String| {
        let words = words(field);
        words.iter().any(is_telling)
            && words.iter().all(|word| word.len() == 1 || !is_numeric(word))
    };
    let column_names = row.fields.iter().filter(is_column_name).count();
    let is_paired =
        pairs(&row.fields, &named().collect::<Vec<_>>()).iter().any(|pair| match pair.opposites {
            Opposites::Marks => pair.is_of_ids() && pair.stem.iter().any(is_telling),
            _ => {
                pair.stem.iter().all(|word| !words_below.contains(word))
                    && row.fields[pair.columns[0]].len() > 1
            }
        });
    let is_above_ids = shapes.iter().flatten().any(|&shape| shape.is_id() || shape == Shape::Date);
    let is_above_codes = |column: usize| {
        shapes.get(column) == Some(&Some(Shape::Code))
            && Shape::of(&row.fields[column]) == Shape::Word
    };
    if is_paired
        || is_above_ids
        || column_names >= if context.lists_vertices { 1 } else { 2 }
        || (column_names > 0 && named().all(is_above_codes))
    {
        return true;
    }
    let is_capital = |field: &String| field.starts_with(char::is_uppercase) || field.contains('_');
    let is_set_apart =
        row.fields.iter().all(is_capital) && below().next().is_some() && !values().any(is_capital);
    if column_names > 0 || is_set_apart || named().take(2).all(is_above_codes) {
        context.warn("header", || {
            let (kind, advice) = match context.lists_vertices {
                true => ("a vertex", "if it is a header, call the column id"),
                false => ("an edge", "give --header if it names the columns, or else --no-header"),
            };
            format!(
                "the first row, which starts with {}, is read as {kind}; {advice}",
                shown(corner)
            )
        });
    }
    false
}
