//! The tests that a stream or a summary of your own must pass.

use std::collections::BTreeSet;
use std::fmt::Debug;
use std::ops::Range;

use crate::{
    Batch, Error, Interner, Key, MemoryStream, Op, Request, Seed, Stream, Summary, VertexId, pass,
};

/// The lesser end, the greater, the change in the count, and the weight.
type Row = (VertexId, VertexId, i64, f64);

/// What the readers of one pass yield.
#[derive(Default)]
struct Yield {
    readers: usize,
    /// Each batch's place and updates, but for self-loops.
    batches: Vec<(Option<u64>, Vec<Row>)>,
    vertices: BTreeSet<VertexId>,
    declared: Vec<Range<Key>>,
}

impl Yield {
    /// The readers take turns, a batch each.
    fn of(stream: &dyn Stream, request: &Request, readers: usize) -> Result<Self, Error> {
        let (interner, mut batch) = (Interner::new(request.seed()), Batch::new(request));
        let mut open = stream.open(request, readers)?;
        let mut all = Self { readers: open.len(), ..Self::default() };
        while let Some(mut reader) = open.pop() {
            if !reader.fill(batch.clear())? {
                continue;
            }
            open.insert(0, reader);
            interner.record(&batch)?;
            let mut rows = Vec::new();
            for (at, update) in batch.updates().iter().enumerate() {
                let mut ends = <[Key; 2]>::from(update.ends()).map(|key| interner.id(key));
                ends.sort();
                all.vertices.extend(ends.clone());
                let ([u, v], weight) =
                    (ends, if request.weights() { batch.weight(at) } else { 1.0 });
                rows.extend((u != v).then(|| (u, v, update.op().delta(), weight)));
            }
            all.batches.push((batch.place(), rows));
        }
        Ok(Self { declared: interner.declared(), ..all })
    }

    fn rows(&self) -> Vec<&Row> {
        self.batches.iter().flat_map(|batch| &batch.1).collect()
    }

    fn sorted_rows(&self) -> Vec<&Row> {
        let mut rows = self.rows();
        rows.sort_by_key(|&(u, v, delta, weight)| (u, v, delta, weight.to_bits()));
        rows
    }
}

/// Fails with the first item in which two lists differ.
fn compare<T: PartialEq + Debug>(found: &[T], due: &[T]) -> Result<(), String> {
    let at = found.iter().zip(due).take_while(|(found, due)| found == due).count();
    let shown = |item: Option<&T>| item.map_or("no more".into(), |item| format!("{item:?}"));
    match found == due {
        true => Ok(()),
        false => {
            Err(format!("it gives {} in the place of {}", shown(found.get(at)), shown(due.get(at))))
        }
    }
}

fn check_pass(
    stream: &dyn Stream,
    request: &Request,
    readers: usize,
    due: &Yield,
) -> Result<(), String> {
    let mut found = Yield::of(stream, request, readers).map_err(|error| error.to_string())?;
    if found.readers > readers {
        return Err(format!("it opens {}", found.readers));
    }
    compare(&found.sorted_rows(), &due.sorted_rows())?;
    compare(&Vec::from_iter(&found.vertices), &Vec::from_iter(&due.vertices))?;
    compare(&found.declared, &due.declared)?;
    if request.latest() && stream.places_batches() {
        if found.batches.iter().any(|(place, rows)| place.is_none() && !rows.is_empty()) {
            return Err("a batch has no place".into());
        }
        found.batches.sort_by_key(|batch| batch.0);
    } else if !request.in_order {
        return Ok(());
    }
    compare(&found.rows(), &due.rows())
}

/// Tests that the streams which `make` returns yield the updates, weights and vertices of `expected`:
/// for one reader and many, in order where that is asked or promised, under two seeds, and twice if
/// they can be read again. A self-loop in `expected` stands for a vertex alone.
///
/// ```
/// let links: gs_sketch::MemoryStream = [("ana", "bo", 0.5), ("bo", "cy", 2.0)].into_iter().collect();
/// assert_eq!(gs_sketch::check_stream(|| links.clone(), &links), Ok(()));
/// ```
///
/// # Errors
/// With the first test that fails.
pub fn check_stream<S: Stream>(
    make: impl Fn() -> S,
    expected: &MemoryStream,
) -> Result<(), String> {
    let (plain, weighted) =
        (Request::new(Seed::new(1)), Request::new(Seed::new(2)).with_weights(true));
    let passes = [
        ("in order", weighted.with_in_order(true), 1),
        ("without weights", plain, 2),
        ("with weights", weighted, 7),
        ("for the last rows", plain.with_latest(true), 3),
    ];
    for (name, request, readers) in passes {
        let (stream, due) =
            (make(), Yield::of(expected, &request, 1).map_err(|error| error.to_string())?);
        for time in ["read", "read again"].iter().take(1 + usize::from(stream.is_replayable())) {
            check_pass(&stream, &request, readers, &due)
                .map_err(|fault| format!("{time} {name} by at most {readers}, {fault}"))?;
        }
        if !stream.may_have_weights() && due.rows().iter().any(|row| row.3 != 1.0) {
            return Err("it says that it has no weights".into());
        }
    }
    Ok(())
}

/// Tests that the summaries which `empty` makes are linear: that what `read` finds in one depends on
/// the live edges alone, and not on their order, the threads, the passes that they came in, or edges
/// that came and went. There are 10,000, between small numbers, wide ones and names.
///
/// ```
/// use gs_sketch::{Config, IncidenceSketch, check_summary};
///
/// let empty = || IncidenceSketch::new(&Config::default());
/// assert_eq!(check_summary(empty, IncidenceSketch::digest), Ok(()));
/// ```
///
/// # Errors
/// With the first test that fails.
pub fn check_summary<S: Summary, T: PartialEq + Debug>(
    empty: impl Fn() -> S,
    read: impl Fn(&S) -> T,
) -> Result<(), String> {
    let id = |vertex: u64| match vertex % 3 {
        0 => VertexId::from(vertex),
        1 => (u64::MAX - vertex).into(),
        _ => format!("v{vertex}").into(),
    };
    let edge =
        |op, at: u64| (op, id(at % 1000), id((at + 1 + at / 1000) % 1000), (1 + at % 4) as f64);
    let turned = |(op, u, v, weight)| (op, v, u, weight);
    let inserts = |edges: Range<u64>| edges.map(|at| edge(Op::Insert, at));
    let after = |streams: &[MemoryStream], threads| {
        let mut summary = empty();
        let passed = streams.iter().try_for_each(|it| pass(it, &mut summary, threads).map(drop));
        passed.map(|()| read(&summary)).map_err(|error| error.to_string())
    };
    let due = after(&[inserts(0..10_000).collect()], 1)?;
    if due == after(&[inserts(0..1000).collect()], 1)? {
        return Err(format!("a tenth of the edges give the same as all: {due:?}"));
    }
    let deletes = (10_000..15_000).map(|at| turned(edge(Op::Delete, at)));
    let others = [
        ("on five threads", vec![inserts(0..10_000).collect()], 5),
        ("backwards", vec![inserts(0..10_000).rev().map(turned).collect()], 1),
        ("in two passes", vec![inserts(0..3000).collect(), inserts(3000..10_000).collect()], 2),
        ("after deletes", vec![inserts(0..15_000).chain(deletes).collect()], 2),
    ];
    others.into_iter().try_for_each(|(name, streams, threads)| {
        compare(&[&after(&streams, threads)?], &[&due]).map_err(|fault| format!("{name}, {fault}"))
    })
}
