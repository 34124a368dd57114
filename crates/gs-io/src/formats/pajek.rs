//! Pajek: `*Vertices n`, and then sections of edges between the numbers 1 to n.

use std::collections::VecDeque;

use super::document::{self, Document, Item, Text};
use super::numbered::rows::{MAX_COUNT, vertex};
use crate::bytes::peek::Peeked;
use crate::bytes::syntax::decode;
use crate::error::{Fault, shown};
use crate::pass::context::Context;
use crate::pass::job::Cutter;
use crate::table::cell::{Cell, Value};
use crate::table::records::Record;
use crate::table::values;

#[derive(Clone, Copy, PartialEq)]
enum Section {
    /// It describes the vertices.
    Skipped,
    Edges,
    Lists,
    /// With the entries so far.
    Matrix(u64),
}

struct Pajek {
    text: Text,
    section: Section,
    /// The vertices, and how many of them are of the first mode if there are two.
    vertices: Option<(u64, u64)>,
    /// Whether a partition or a vector has begun, which has its own `*Vertices`.
    is_past_network: bool,
    edges: VecDeque<(u64, u64, f64)>,
}

pub(super) fn open(source: Peeked) -> Box<dyn Cutter> {
    let text = Text::new(source);
    document::open(Pajek {
        text,
        section: Section::Skipped,
        vertices: None,
        is_past_network: false,
        edges: VecDeque::new(),
    })
}

impl Pajek {
    /// The rows and columns of a matrix, and the vertex before that of its first column.
    fn matrix(&self) -> (u64, u64, u64) {
        match self.vertices.unwrap_or_default() {
            (all, 0) => (all, all, 0),
            (all, first) => (first, all - first, first),
        }
    }

    fn end_section(&mut self) -> Result<(), Fault> {
        let (rows, columns, _) = self.matrix();
        match std::mem::replace(&mut self.section, Section::Skipped) {
            Section::Matrix(entries) if Some(entries) != rows.checked_mul(columns) => {
                Err(Fault::invalid(format!(
                    "the matrix has {entries} entries, not {rows} by {columns}"
                )))
            }
            _ => Ok(()),
        }
    }

    fn start_section(&mut self, line: &str) -> Result<Option<Item>, Fault> {
        self.end_section()?;
        let lower = line.to_lowercase();
        let mut words = lower.split([' ', '\t', ':']).filter(|word| !word.is_empty());
        match words.next().unwrap_or_default() {
            "*vertices" if self.is_past_network => {}
            "*vertices" | "*network" if self.vertices.is_some() => {
                return Err(Fault::invalid("the file has a second network, and only one is read"));
            }
            "*vertices" => {
                let mut count =
                    || words.next()?.parse::<u64>().ok().filter(|&count| count < MAX_COUNT);
                let all = count().ok_or_else(|| Fault::invalid("expected `*Vertices n`"))?;
                self.vertices = Some((all, count().filter(|&first| first < all).unwrap_or(0)));
                return Ok(Some(Item::Vertices(1..all + 1)));
            }
            "*network" => self.is_past_network = false,
            "*edges" | "*arcs" => self.section = Section::Edges,
            "*edgeslist" | "*arcslist" => self.section = Section::Lists,
            "*matrix" => self.section = Section::Matrix(0),
            "*partition" | "*vector" | "*permutation" | "*cluster" | "*hierarchy" => {
                self.is_past_network = true
            }
            _ => return Err(Fault::invalid(format!("the section {} is not read", shown(line)))),
        }
        Ok(None)
    }

    fn row(&mut self, line: &str) -> Result<(), Fault> {
        let ids = 1..self.vertices.unwrap_or_default().0 + 1;
        // A line may start with the number of its relation.
        let mut words = line.split_whitespace().skip_while(|word| word.ends_with(':'));
        let mut end = || {
            vertex(
                words
                    .next()
                    .ok_or_else(|| Fault::row(format!("too few fields in {}", shown(line))))?,
                &ids,
            )
        };
        match self.section {
            Section::Skipped => {}
            Section::Edges => {
                let (u, v) = (end()?, end()?);
                // What follows the ends may be a colour or a label.
                let weight = words
                    .next()
                    .filter(|word| !word.starts_with(|c: char| c.is_alphabetic() || c == '['));
                self.edges.push_back((
                    u,
                    v,
                    weight.map_or(Ok(1.0), |word| values::weight(word, false))?,
                ));
            }
            Section::Lists => {
                let u = end()?;
                let others: Result<Vec<_>, _> = words.map(|word| vertex(word, &ids)).collect();
                self.edges.extend(others?.into_iter().map(|v| (u, v, 1.0)));
            }
            Section::Matrix(mut entries) => {
                let (_, columns, before) = self.matrix();
                for word in words {
                    let weight = values::weight(word, false)
                        .map_err(|fault| Fault::invalid(fault.to_string()))?;
                    let (row, column) = (entries / columns.max(1), entries % columns.max(1));
                    self.edges.extend((weight != 0.0).then_some((
                        row + 1,
                        before + column + 1,
                        weight,
                    )));
                    entries += 1;
                }
                self.section = Section::Matrix(entries);
            }
        }
        Ok(())
    }
}

impl Document for Pajek {
    const NAME: &str = "a Pajek network";

    fn next(&mut self, _: &Context) -> Result<Option<Item>, Fault> {
        loop {
            if let Some((u, v, weight)) = self.edges.pop_front() {
                let cells = [
                    ("source", Cell::Integer(u.into())),
                    ("target", Cell::Integer(v.into())),
                    ("weight", Cell::Float(weight)),
                ];
                return Ok(Some(Item::Edge(Record::Keyed(
                    cells.map(|(key, cell)| (key.into(), Value::Plain(cell))).into(),
                ))));
            }
            self.text.start_piece();
            if self.text.peek_past_space()?.is_none() {
                self.vertices.ok_or_else(|| Fault::invalid("expected `*Vertices n`"))?;
                return self.end_section().map(|()| None);
            }
            let mut bytes = Vec::new();
            self.text.take_while(&mut bytes, |byte| byte != b'\n' && byte != b'\r')?;
            match bytes[0] {
                b'%' | b'#' => {}
                b'*' => match self.start_section(&decode(&bytes))? {
                    None => {}
                    item => return Ok(item),
                },
                _ => self.row(&decode(&bytes))?,
            }
        }
    }

    fn text(&mut self) -> &mut Text {
        &mut self.text
    }
}
