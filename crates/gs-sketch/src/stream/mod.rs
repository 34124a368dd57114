//! Streams of updates that can be read by many threads, and read again.

mod batch;
mod error;
pub(crate) mod memory;
mod request;

use std::any::Any;

use crate::{Interner, Seed};

pub use batch::{Batch, Op, Question, Update};
pub use error::StreamError;
pub use request::Request;

/// A sequence of edge inserts and deletes.
pub trait Stream: Sync {
    /// Starts a pass, with at most `readers` readers. Together they yield every update
    /// once; a single reader yields them in order. Every pass yields the same updates.
    ///
    /// # Errors
    /// If the stream cannot be read, or cannot be read again.
    fn open(
        &self,
        request: &Request,
        readers: usize,
    ) -> Result<Vec<Box<dyn Reader + '_>>, StreamError>;

    /// Whether [`open`](Self::open) works more than once.
    fn is_replayable(&self) -> bool {
        true
    }

    /// How often the stream has read its source on its own account, beyond the passes asked of it.
    fn extra_passes(&self) -> u32 {
        0
    }

    /// The streams that make up this one, if a pass should fold each apart and add the summaries.
    fn shards(&self) -> &[&dyn Stream] {
        &[]
    }

    /// Whether every batch has its [place](Batch::set_place), so that the order of the updates is
    /// known however many readers there are.
    fn places_batches(&self) -> bool {
        false
    }

    /// The interner for `seed` in which the stream has numbered its ids, if it has one. A summary
    /// that starts from it is spared numbering them again.
    fn interner(&self, _seed: Seed) -> Option<Interner> {
        None
    }

    /// Shows the stream the ids that were read from it, so that it can warn of any that look alike. A
    /// question does so when it has its answer.
    fn check_ids(&self, _ids: &Interner) {}

    /// `false` if a whole pass has shown that the source has no weights.
    fn may_have_weights(&self) -> bool {
        true
    }

    /// The stream itself, for a caller that makes its passes over streams of one type in another way.
    fn as_any(&self) -> Option<&dyn Any> {
        None
    }
}

/// One thread's share of a pass.
pub trait Reader: Send {
    /// Adds the next few thousand updates to an empty `batch`, or returns `false` at the end.
    ///
    /// # Errors
    /// If the stream is unreadable or malformed.
    fn fill(&mut self, batch: &mut Batch) -> Result<bool, StreamError>;
}
