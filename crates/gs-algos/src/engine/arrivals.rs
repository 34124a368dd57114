//! The vertices of a first pass, as they arrive.

use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use gs_sketch::{Batch, Interner, Numbering, StreamError, VertexSet, Vertices};
use parking_lot::Mutex;

/// The vertices so far, which many threads add to.
pub(crate) struct Arrivals {
    pub(crate) interner: Interner,
    insert_only: bool,
    seen: Mutex<Seen>,
    /// A lower bound on their number.
    pub(crate) at_least: AtomicU32,
}

#[derive(Default)]
struct Seen {
    set: VertexSet,
    updates: usize,
    due: usize,
}

/// The numbers of the ends of each update of a batch, and the working memory to find them.
#[derive(Default)]
pub(crate) struct Ends {
    pub(crate) pairs: Vec<(u32, u32)>,
    numbering: Numbering,
}

impl Ends {
    /// Finds the numbers that the ends have among `vertices`, in a later pass.
    pub(crate) fn find(
        &mut self,
        vertices: &Vertices,
        batch: &Batch,
    ) -> Result<(), gs_sketch::Error> {
        let updates = vertices.interner().number(batch, &mut self.numbering)?;
        self.pairs.clear();
        if !vertices.number_ends(updates, &mut self.pairs) {
            return Err(StreamError::new(
                "the stream has a vertex that its first pass did not",
                u64::MAX,
            )
            .into());
        }
        Ok(())
    }
}

impl Arrivals {
    pub(super) fn new(interner: Interner, insert_only: bool) -> Self {
        Self { interner, insert_only, seen: Mutex::default(), at_least: 0.into() }
    }

    /// Fills `ends` with the interner's numbers. A delete is an error if the stream should only insert.
    pub(crate) fn number(&self, batch: &Batch, ends: &mut Ends) -> Result<(), gs_sketch::Error> {
        let updates = self.interner.number(batch, &mut ends.numbering)?;
        if self.insert_only {
            self.interner.refuse_deletes(batch)?;
        }
        let mut seen = self.seen.lock();
        seen.set.mention(updates);
        seen.updates += batch.updates().len();
        // Counting reads the whole set, so it waits until the updates have grown by a sixteenth.
        if seen.updates >= seen.due {
            seen.due = seen.updates + seen.updates / 16;
            self.at_least.store(seen.set.count() as u32, Relaxed);
        }
        drop(seen);
        ends.pairs.clear();
        ends.pairs.extend(updates.iter().map(|(_, u, v)| (u, v)));
        Ok(())
    }

    /// The interner's numbers of the vertices, ascending.
    pub(super) fn interned(&self) -> Vec<u32> {
        self.seen.lock().set.to_vec()
    }

    pub(super) fn vertices(&self, threads: usize) -> Vertices {
        Vertices::of(self.interned(), self.interner.clone(), threads)
    }
}
