//! What the earlier sources of an input showed, so that the parts of one table are read alike.

use std::collections::BTreeMap;

use foldhash::{HashMap, HashSet};

use super::evidence::Roles;
use super::saved::Saved;

/// The kinds of table that are remembered.
const MOST: usize = 256;

pub(crate) struct Table {
    source: usize,
    pub(crate) header: Option<Vec<String>>,
    pub(crate) width: usize,
    pub(crate) roles: Roles,
}

#[derive(Default)]
pub(crate) struct Memory {
    tables: Vec<Table>,
    /// Neo4j's id space whose ids go without its name, once that is decided.
    plain_space: Option<Option<String>>,
    descriptions: HashSet<String>,
    /// The latest time that the first rows have shown up to each source: in each named column, and for
    /// `None` in whichever orders the rows.
    times: HashMap<Option<String>, BTreeMap<usize, f64>>,
    pub(crate) saved: Saved,
}

impl Memory {
    /// The tables before this source, the latest first. A later pass sees the same.
    pub(crate) fn before(&self, source: usize) -> impl Iterator<Item = &Table> {
        self.tables.iter().rev().filter(move |table| table.source < source)
    }

    pub(crate) fn keep(
        &mut self,
        source: usize,
        header: Option<&[String]>,
        width: usize,
        roles: &Roles,
    ) {
        let is_alike = |table: &Table| {
            (table.header.as_deref(), table.width) == (header, width)
                && table.roles.all().eq(roles.all())
        };
        if self.tables.len() < MOST && !self.tables.iter().any(is_alike) {
            self.tables.push(Table {
                source,
                header: header.map(Vec::from),
                width,
                roles: roles.clone(),
            });
        }
    }

    /// The latest time before this source, in a `column` or else among those that order the rows.
    pub(crate) fn time_before(&self, source: usize, column: Option<&str>) -> Option<f64> {
        let times = self.times.get(&column.map(String::from));
        let read = times.and_then(|times| Some(*times.range(..source).next_back()?.1));
        read.or(self.saved.time)
    }

    pub(crate) fn keep_time(&mut self, source: usize, column: Option<&str>, time: f64) {
        let time = self.time_before(source, column).map_or(time, |before| before.max(time));
        self.times.entry(column.map(String::from)).or_default().insert(source, time);
    }

    /// What goes before the ids of each of these id spaces. If the first table has only one, its ids
    /// stay as they are.
    pub(crate) fn prefixes(&mut self, spaces: [&str; 2]) -> [String; 2] {
        let plain = self
            .plain_space
            .get_or_insert_with(|| (spaces[0] == spaces[1]).then(|| spaces[0].into()));
        spaces.map(|space| match space.is_empty() || plain.as_deref() == Some(space) {
            true => String::new(),
            false => format!("{space}:"),
        })
    }

    /// Whether no source has been described so.
    pub(crate) fn is_news(&mut self, description: &str) -> bool {
        self.descriptions.insert(description.into())
    }
}
