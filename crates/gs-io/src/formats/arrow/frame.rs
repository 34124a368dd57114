//! A table that comes in parts of Arrow's arrays.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use super::cells::flatten;
use super::rows::{self, BATCH, Source};
use crate::bytes::frame::{Frame, Part, Parts};
use crate::error::{Error, Fault, Place};
use crate::pass::context::Context;
use crate::pass::job::{Cutter, Job};
use crate::table::evidence::Evidence;
use crate::table::layout::Layout;
use crate::table::plan::layout;

/// The most rows in a job.
const JOB: usize = 1 << 16;

/// How a table of parts is spoken of.
#[derive(Clone, Copy)]
pub(super) struct Kind {
    pub(super) name: &'static str,
    pub(super) is_frame: bool,
    /// The place of a row that so many are before.
    pub(super) place: fn(u64) -> Place,
}

pub(crate) fn open(frame: &dyn Frame, context: &Context) -> Result<Box<dyn Cutter>, Error> {
    let (names, parts) = frame.open().map_err(|cause| context.error(Fault::invalid(cause)))?;
    of_parts(
        (&names, &frame.index()),
        (frame.head(), parts),
        frame.declared(),
        Kind { name: "a table", is_frame: true, place: Place::Row },
        context,
    )
}

/// The columns in the one at `at` of `part`, with their names.
fn columns_of(part: &dyn Part, name: &str, at: usize) -> Vec<(String, Source)> {
    match part.column(at) {
        Ok((_, array)) if array.len() != part.rows() => {
            vec![(name.into(), Source::Unreadable("the columns differ in length".into()))]
        }
        Ok((field, array)) => {
            let mut leaves = Vec::new();
            flatten(name, &field, &array, None, &mut leaves);
            leaves.into_iter().map(|(name, leaf)| (name, Source::Leaf(leaf))).collect()
        }
        Err(why) => vec![(name.into(), Source::Unreadable(why))],
    }
}

fn sliced(sources: &[Source], start: usize, len: usize) -> Vec<Source> {
    let slice = |source: &Source| {
        if let Source::Leaf(leaf) = source {
            Source::Leaf(leaf.slice(start, len))
        } else {
            source.clone()
        }
    };
    sources.iter().map(slice).collect()
}

pub(super) fn of_parts(
    (names, index): (&[String], &[String]),
    (head, parts): (Option<Arc<dyn Part>>, Parts),
    declared: [u64; 2],
    kind: Kind,
    context: &Context,
) -> Result<Box<dyn Cutter>, Error> {
    let mut parts = parts.filter(|part| !part.as_ref().is_ok_and(|part| part.rows() == 0)).fuse();
    let first = parts.next().transpose().map_err(|cause| context.error(Fault::invalid(cause)))?;
    let sampled = head.as_ref().filter(|head| head.rows() > 0).or(first.as_ref());
    let (mut header, mut sources, mut origins) = (Vec::new(), Vec::new(), Vec::new());
    for (at, name) in names.iter().enumerate() {
        let columns = sampled.map_or_else(
            || vec![(name.clone(), Source::Unused)],
            |part| columns_of(&**part, name, at),
        );
        origins.extend((0..columns.len()).map(|member| (at, member)));
        for (name, source) in columns {
            header.push(name);
            sources.push(source);
        }
    }
    let len = sampled.map_or(0, |part| part.rows());
    let sample = rows::sample(&sliced(&sources, 0, len.min(rows::SAMPLE)), len);
    // Waiting for a second part would hold up a live stream.
    let second = (len == sample.len() && !context.request.live()).then(|| parts.next());
    let is_whole = if head.is_some() { len < rows::SAMPLE } else { matches!(second, Some(None)) };
    let table = Evidence {
        header: Some(&header),
        rows: &sample,
        width: header.len(),
        is_whole,
        is_nested: true,
        is_frame: kind.is_frame,
        index,
        ..Evidence::default()
    };
    let layout = layout(&table, context).map_err(|fault| context.error(fault))?;
    context.describe(format!("{}; {}", kind.name, layout.description));
    context.reading.has_text_ids.fetch_or(
        layout
            .roles
            .ends
            .iter()
            .flatten()
            .any(|&end| sources.get(end).is_some_and(|it| it.is_text())),
        Relaxed,
    );
    let columns = layout
        .columns()
        .into_iter()
        .filter_map(|column| Some((column, *origins.get(column)?)))
        .collect();
    let parts = Box::new(first.map(Ok).into_iter().chain(second.flatten()).chain(parts));
    let table = Arc::new(Table { layout, columns, width: header.len(), kind });
    Ok(Box::new(Cut { table, parts, part: None, before: 0, declared: Some(declared) }))
}

struct Table {
    layout: Layout,
    /// Each column that is used, with the one of a part that holds it, and its place in that.
    columns: Vec<(usize, (usize, usize))>,
    width: usize,
    kind: Kind,
}

impl Table {
    fn sources(&self, part: &dyn Part) -> Vec<Source> {
        let mut sources = vec![Source::Unused; self.width];
        for members in self.columns.chunk_by(|a, b| a.1.0 == b.1.0) {
            let found = columns_of(part, "", members[0].1.0);
            for &(column, (_, member)) in members {
                sources[column] = found
                    .get(member)
                    .or(found.first())
                    .map(|found| found.1.clone())
                    .unwrap_or_default();
            }
        }
        sources
    }
}

struct Cut {
    table: Arc<Table>,
    parts: Parts,
    /// The part that is being cut, and how much of it has been.
    part: Option<(Arc<dyn Part>, usize)>,
    before: u64,
    /// Until the first job takes them.
    declared: Option<[u64; 2]>,
}

impl Cutter for Cut {
    fn next(&mut self, _: &mut Vec<u8>, context: &Context) -> Result<Option<Job>, Error> {
        if let Some([left, right]) = self.declared.take() {
            return Ok(Some(Box::new(move |_, sink| {
                sink.batch.declare(0..left);
                sink.batch.declare_right(0..right);
                Ok(false)
            })));
        }
        let next = || self.parts.next().map(|part| part.map(|part| (part, 0)));
        let part = self.part.take().map(Ok).or_else(next).transpose();
        let Some((part, mut start)) = part.map_err(|cause| context.error(Fault::invalid(cause)))?
        else {
            return Ok(None);
        };
        let (end, table, mut sources) = (part.rows().min(start + JOB), self.table.clone(), None);
        let first_of_part = self.before - start as u64;
        self.before += (end - start) as u64;
        self.part = (end < part.rows()).then(|| (part.clone(), end));
        Ok(Some(Box::new(move |_, sink| {
            let (len, before) = (BATCH.min(end - start), first_of_part + start as u64);
            let batch = sliced(sources.get_or_insert_with(|| table.sources(&*part)), start, len);
            rows::parse(
                &table.layout,
                &batch,
                len,
                &|row| (table.kind.place)(before + row as u64),
                sink,
            )?;
            start += len;
            Ok(start < end)
        })))
    }
}
