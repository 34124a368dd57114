//! The [edges](crate::Goal::Edges) of some shares, as a stream for the questions that make passes.

use foldhash::HashSet;
use gs_sketch::{Batch, Error, Key, Op, Reader, Request, Stream, StreamError, Update};

use crate::body::{Body, Pairs};

const BATCH: usize = 4096;

/// The bytes of some messages, or why the next cannot be had.
pub type Messages = Box<dyn Iterator<Item = Result<Vec<u8>, String>> + Send>;

/// It inserts each live edge once, and holds one message at a time.
pub struct Netted<F>(pub F);

impl<F: Fn() -> Messages + Sync> Stream for Netted<F> {
    fn open(&self, request: &Request, _: usize) -> Result<Vec<Box<dyn Reader + '_>>, StreamError> {
        let (part, weights) = (Pairs::default(), request.weights());
        Ok(vec![Box::new(Reading { messages: self.0(), part, ids: Vec::new(), done: 0, weights })])
    }
}

struct Reading {
    messages: Messages,
    part: Pairs,
    /// The ids of the part, which is given as a mention of each and then its edges.
    ids: Vec<Box<str>>,
    done: usize,
    weights: bool,
}

impl Reader for Reading {
    fn fill(&mut self, batch: &mut Batch) -> Result<bool, StreamError> {
        while self.done == self.ids.len() + self.part.edges.len() {
            let Some(bytes) = self.messages.next() else { return Ok(false) };
            let bytes = bytes.map_err(|cause| StreamError::new(cause, 0))?;
            self.part = Pairs::decode(&bytes).map_err(|cause| StreamError::new(cause, 0))?;
            (self.ids, self.done) = (self.part.ids.iter().map(Into::into).collect(), 0);
        }
        let (ids, end) = (&self.ids, self.ids.len() + self.part.edges.len());
        let end = end.min(self.done + BATCH);
        for at in std::mem::replace(&mut self.done, end)..end {
            let Some(at) = at.checked_sub(ids.len()) else {
                let key = batch.key(&ids[at]);
                batch.mention(key);
                continue;
            };
            let (u, v, _) = self.part.edges[at];
            let [u, v]: [Key; 2] = [u, v].map(|end| batch.key(&ids[end as usize]));
            match self.part.weights.get(at).filter(|_| self.weights) {
                Some(&weight) => batch.push_weighted(Update::new(Op::Insert, u, v), weight),
                None => batch.push(Update::new(Op::Insert, u, v)),
            }
        }
        Ok(true)
    }
}

/// The vertices of some such messages, each once.
#[derive(Default)]
pub struct VertexList(HashSet<Box<str>>);

impl VertexList {
    /// Takes in those of a message.
    ///
    /// # Errors
    /// If it is damaged.
    pub fn add(&mut self, bytes: &[u8]) -> Result<(), Error> {
        for id in Pairs::decode(bytes)?.ids.iter() {
            if !self.0.contains(id) {
                self.0.insert(id.into());
            }
        }
        Ok(())
    }

    /// A message that has them all, and no edge.
    pub fn to_bytes(&self) -> Vec<u8> {
        Body::Pairs(Pairs { ids: self.0.iter().map(|id| &**id).collect(), ..Pairs::default() })
            .encode()
    }
}
