//! The keywords for reading, which are the command's flags: as options, and in messages.

use std::collections::HashMap;
use std::str::FromStr;

use gs_io::ReadOptions;
use pyo3::prelude::*;

use crate::errors::{Result, invalid};

/// The values of each keyword that was given, as text.
pub(crate) type Keywords = HashMap<String, Vec<String>>;

fn all<T: FromStr<Err: ToString>>(given: &Keywords, name: &str) -> Result<Vec<T>> {
    let parse = |text: &String| {
        text.parse()
            .map_err(|error: T::Err| invalid(format!("{name}={text:?}: {}", error.to_string())))
    };
    given.get(name).into_iter().flatten().map(parse).collect()
}

fn one<T: FromStr<Err: ToString>>(given: &Keywords, name: &str) -> Result<Option<T>> {
    let mut values = all(given, name)?;
    if values.len() > 1 {
        Err(invalid(format!("{name} takes one value")))
    } else {
        Ok(values.pop())
    }
}

pub(crate) fn options(given: &Keywords) -> Result<ReadOptions> {
    let is = |name: &str, value: &str| Some(given.get(name)?.first()? == value);
    let words = one::<String>(given, "ops")?.map(|words| {
        let (insert, delete) =
            words.split_once(',').ok_or_else(|| invalid("ops is two words and a comma"))?;
        Ok::<_, crate::errors::Error>([insert.into(), delete.into()])
    });
    Ok(ReadOptions::default()
        .with_format(one(given, "format")?)
        .with_source_parts(all(given, "source")?)
        .with_target_parts(all(given, "target")?)
        .with_weight(one(given, "weight")?)
        .with_op(one(given, "op")?)
        .with_time(one(given, "time")?)
        .with_time_format(one(given, "time_format")?)
        .with_op_words(words.transpose()?)
        .with_where(all(given, "where")?)
        .with_delete_where(all(given, "delete_where")?)
        .with_two_sided(is("two_sided", "True"))
        .with_latest(is("latest", "True"))
        .with_missing(all(given, "missing")?)
        .with_uuids(one(given, "uuids")?)
        .with_sheet(one(given, "sheet")?)
        .with_separator(one(given, "delimiter")?)
        .with_header(is("header", "True"))
        .with_no_comments(is("no_comments", "True").unwrap_or(false))
        .with_ids_as_text(is("ids", "text").unwrap_or(false))
        .with_skip_bad_lines(is("skip_bad_lines", "True").unwrap_or(false)))
}

/// Gives the logger `gsketch` a message, at the level of this name, with keywords for its flags.
pub(crate) fn log(py: Python<'_>, level: &str, message: &str) -> PyResult<()> {
    let logger = py.import("logging")?.call_method1("getLogger", ("gsketch",))?;
    let message = py.import("gsketch._options")?.call_method1("in_keywords", (message,))?;
    logger.call_method1(level, (message,)).map(drop)
}
