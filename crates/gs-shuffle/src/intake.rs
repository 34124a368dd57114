//! Before the first step: rows and stored parts become messages.

use gs_sketch::{
    Batch, Error, IncidenceSketch, MAGIC, Numbering, Op, Request, SketchSet, Stream, VertexRef,
    Vertices, pass,
};

use crate::body::{Body, Ids, Outbox, Pairs};
use crate::edges::{Edges, Row};
use crate::plan::Plan;
use crate::rows;

/// It is full at so many rows, or if they are netted as they come, vertices.
const RECORDS: usize = 1 << 19;
const BYTES: usize = 256 << 20;
/// Edges travel as a sketch if they are at least this many, and so many for each vertex.
const DENSE: (usize, usize) = (1 << 20, 64);

/// The rows that one task has read and not yet sent.
pub struct Intake {
    plan: Plan,
    /// It has their names, and all else if they may be sketched.
    sketch: IncidenceSketch,
    /// Otherwise, between the interner's numbers.
    rows: Vec<Row>,
    place: [u64; 3],
}

impl Intake {
    /// For the rows at this `place` of the log, which is more than zeros.
    pub fn new(plan: Plan, place: [u64; 2]) -> Self {
        let sketch = IncidenceSketch::new(&plan.config.with_threads(1));
        Self { plan, sketch, rows: Vec::new(), place: [place[0], place[1], 0] }
    }

    /// Reads the next rows, and returns how many updates they have.
    ///
    /// # Errors
    /// If the stream fails.
    pub fn read(&mut self, stream: &dyn Stream) -> Result<u64, Error> {
        let Plan { config, is_latest, is_weighted, .. } = self.plan;
        if self.plan.may_sketch() {
            return pass(stream, &mut self.sketch, 1);
        }
        let request = Request::new(config.seed()).with_latest(is_latest).with_weights(is_weighted);
        let (mut batch, mut numbering, mut updates) =
            (Batch::new(&request), Numbering::default(), 0);
        for mut reader in stream.open(&request, 1)? {
            while reader.fill(batch.clear())? {
                let numbered = self.sketch.interner().number(&batch, &mut numbering)?;
                self.rows.extend(numbered.iter().enumerate().map(|(at, (op, u, v))| Row {
                    ends: (u, v),
                    count: if is_latest { (op == Op::Insert).into() } else { op.delta() },
                    weight: batch.weight(at),
                    time: batch.time(at).unwrap_or(f64::NAN),
                }));
                updates += batch.count();
            }
        }
        Ok(updates)
    }

    /// Whether it is time to [`send`](Self::send).
    pub fn is_full(&self) -> bool {
        let (vertices, updates) = (self.sketch.vertex_count(), self.sketch.updates() as u64);
        let is_sparse = updates < 4 * vertices;
        self.rows.len() >= RECORDS
            || (is_sparse && vertices >= RECORDS as u64)
            || self.sketch.size_in_bytes() > BYTES
    }

    /// Empties it into messages.
    pub fn send(&mut self) -> Outbox {
        let empty = IncidenceSketch::new(self.sketch.config());
        let (sketch, mut out) = (std::mem::replace(&mut self.sketch, empty), Outbox::default());
        let held = match self.plan.may_sketch() {
            true => sparse_edges(&sketch),
            false => Some(numbered(std::mem::take(&mut self.rows), &sketch)),
        };
        let Some((vertices, rows)) = held else {
            rows::scatter(&self.plan, &sketch, &mut out);
            self.announce_sketch(&mut out);
            return out;
        };
        let ids = ids_of(&vertices);
        drop((sketch, vertices));
        let mut edges = Edges::new(&self.plan, ids.iter().collect(), rows);
        if self.plan.is_latest {
            edges.net(&self.plan, &mut out);
        }
        edges.scatter(&self.plan, self.place, &mut out);
        self.place[2] += 1;
        out
    }

    /// The messages for a `part` that an earlier job or version made, which comes before all rows.
    ///
    /// # Errors
    /// If it is damaged.
    pub fn send_stored(&self, part: &[u8]) -> Result<Outbox, Error> {
        let mut out = Outbox::default();
        if part.starts_with(&MAGIC) {
            rows::scatter(&self.plan, SketchSet::read(part)?.incidence(), &mut out);
            self.announce_sketch(&mut out);
        } else if !part.is_empty() {
            Edges::of(&self.plan, &[Pairs::decode(part)?])?.scatter(&self.plan, [0; 3], &mut out);
        }
        Ok(out)
    }

    fn announce_sketch(&self, out: &mut Outbox) {
        if !out.messages.is_empty() {
            (0..self.plan.shares).for_each(|to| out.send(to, 1, &Body::Sketched));
        }
    }
}

/// The edges of `sketch`, unless they are better sent as they are.
fn sparse_edges(sketch: &IncidenceSketch) -> Option<(Vertices, Vec<Row>)> {
    let edges = sketch.exact_edges(1)?;
    let parts: usize = (0..edges.shares()).map(|share| edges.parts(share)).sum();
    if parts >= DENSE.0.max(DENSE.1 * sketch.vertex_count() as usize) {
        return None;
    }
    let (vertices, mut rows) = (sketch.vertices_on(1), Vec::with_capacity(parts));
    for share in 0..edges.shares() {
        edges.for_each(share, &vertices, |u, v, count| rows.push(Row::counted((u, v), count)));
    }
    Some((vertices, rows))
}

/// The vertices of `rows`, and those rows that join two.
fn numbered(mut rows: Vec<Row>, sketch: &IncidenceSketch) -> (Vertices, Vec<Row>) {
    let mut interned: Vec<_> = rows.iter().flat_map(|row| <[u32; 2]>::from(row.ends)).collect();
    interned.sort_unstable();
    interned.dedup();
    let vertices = Vertices::of(interned, sketch.interner().clone(), 1);
    let number = |end| vertices.of_interned(end).expect("an end is a vertex");
    rows.retain(|row| row.ends.0 != row.ends.1);
    rows.iter_mut().for_each(|row| row.ends = (number(row.ends.0), number(row.ends.1)));
    (vertices, rows)
}

fn ids_of(vertices: &Vertices) -> Ids {
    let (all, mut ids) = (0..vertices.numbered() as u32, Ids::default());
    vertices.for_each_id(&Vec::from_iter(all.map(VertexRef::from)), |id| {
        id.with_text(|text| ids.push(&String::from_utf8_lossy(text)));
    });
    ids
}
