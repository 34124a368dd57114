//! A stream held in memory.

use std::ops::Range;

use crate::{Batch, Op, Reader, Request, Stream, StreamError, Update, VertexId};

const BATCH: usize = 4096;

/// A list of updates, for examples, tests and graphs that are already in memory.
///
/// ```
/// use gs_sketch::MemoryStream;
///
/// let mut stream: MemoryStream = [(1, 2), (2, 3)].into_iter().collect();
/// stream.insert("ana", 3).delete(1, 2);
/// ```
#[derive(Clone, Debug, Default)]
pub struct MemoryStream {
    updates: Vec<(Op, VertexId, VertexId, f64)>,
    declared: Vec<Range<u64>>,
}

impl MemoryStream {
    /// Appends an insert of weight 1.
    pub fn insert(&mut self, u: impl Into<VertexId>, v: impl Into<VertexId>) -> &mut Self {
        self.push(Op::Insert, u, v, 1.0)
    }

    /// Appends a delete of weight 1. Where weights are read, a delete must have that of its insert: see
    /// [`push`](Self::push).
    pub fn delete(&mut self, u: impl Into<VertexId>, v: impl Into<VertexId>) -> &mut Self {
        self.push(Op::Delete, u, v, 1.0)
    }

    /// Appends an update. A weight that is not finite fails the passes that read weights.
    pub fn push(
        &mut self,
        op: Op,
        u: impl Into<VertexId>,
        v: impl Into<VertexId>,
        weight: f64,
    ) -> &mut Self {
        self.updates.push((op, u.into(), v.into(), weight));
        self
    }

    /// Declares that the vertices with these numbers exist.
    pub fn declare(&mut self, numbers: Range<u64>) -> &mut Self {
        self.declared.push(numbers);
        self
    }
}

/// Inserts each edge.
impl<U: Into<VertexId>, V: Into<VertexId>> Extend<(U, V)> for MemoryStream {
    fn extend<T: IntoIterator<Item = (U, V)>>(&mut self, edges: T) {
        self.extend(edges.into_iter().map(|(u, v)| (u, v, 1.0)));
    }
}

/// Inserts each edge, with its weight.
impl<U: Into<VertexId>, V: Into<VertexId>> Extend<(U, V, f64)> for MemoryStream {
    fn extend<T: IntoIterator<Item = (U, V, f64)>>(&mut self, edges: T) {
        self.extend(edges.into_iter().map(|(u, v, weight)| (Op::Insert, u, v, weight)));
    }
}

impl<U: Into<VertexId>, V: Into<VertexId>> Extend<(Op, U, V)> for MemoryStream {
    fn extend<T: IntoIterator<Item = (Op, U, V)>>(&mut self, updates: T) {
        self.extend(updates.into_iter().map(|(op, u, v)| (op, u, v, 1.0)));
    }
}

impl<U: Into<VertexId>, V: Into<VertexId>> Extend<(Op, U, V, f64)> for MemoryStream {
    fn extend<T: IntoIterator<Item = (Op, U, V, f64)>>(&mut self, updates: T) {
        updates.into_iter().for_each(|(op, u, v, weight)| _ = self.push(op, u, v, weight));
    }
}

/// Inserts each edge of a list that is only borrowed.
impl<'a, U: Clone + Into<VertexId>, V: Clone + Into<VertexId>> Extend<&'a (U, V)> for MemoryStream {
    fn extend<T: IntoIterator<Item = &'a (U, V)>>(&mut self, edges: T) {
        self.extend(edges.into_iter().cloned());
    }
}

/// The stream of any items that extend one.
impl<A> FromIterator<A> for MemoryStream
where
    Self: Extend<A>,
{
    fn from_iter<T: IntoIterator<Item = A>>(items: T) -> Self {
        let mut stream = Self::default();
        stream.extend(items);
        stream
    }
}

impl Stream for MemoryStream {
    fn open(
        &self,
        request: &Request,
        readers: usize,
    ) -> Result<Vec<Box<dyn Reader + '_>>, StreamError> {
        let share = self.updates.len().div_ceil(readers.max(1)).max(1);
        let reader = |start: usize| -> Box<dyn Reader> {
            Box::new(Share {
                stream: self,
                positions: start..self.updates.len().min(start + share),
                declares: start == 0,
                weights: request.weights(),
            })
        };
        Ok((0..self.updates.len().max(1)).step_by(share).map(reader).collect())
    }
}

struct Share<'a> {
    stream: &'a MemoryStream,
    positions: Range<usize>,
    declares: bool,
    weights: bool,
}

impl Reader for Share<'_> {
    fn fill(&mut self, batch: &mut Batch) -> Result<bool, StreamError> {
        let more = self.declares || !self.positions.is_empty();
        if std::mem::take(&mut self.declares) {
            self.stream.declared.iter().for_each(|numbers| batch.declare(numbers.clone()));
        }
        for position in self.positions.by_ref().take(BATCH) {
            let (op, u, v, weight) = &self.stream.updates[position];
            let update = Update::new(*op, batch.key_of(u), batch.key_of(v));
            if !self.weights {
                batch.push(update);
            } else if weight.is_finite() {
                batch.push_weighted(update, *weight);
            } else {
                let message =
                    format!("update {}: the weight {weight} is not a finite number", position + 1);
                return Err(StreamError::new(message, position as u64));
            }
        }
        Ok(more)
    }
}
