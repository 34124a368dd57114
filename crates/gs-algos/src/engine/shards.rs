//! A stream in parts that are summarised apart.

use gs_sketch::{Batch, Interner, Reader, Request, Stream, StreamError};

/// Several streams as one. Each pass of a question folds every shard into a summary of its own, and
/// adds the summaries. Only an [insert-only](crate::Options::with_insert_only) pass goes through
/// them in order instead.
///
/// ```
/// use gs_algos::engine::Shards;
/// use gs_sketch::MemoryStream;
///
/// let east: MemoryStream = [(1, 2), (2, 3), (3, 1), (3, 4)].into_iter().collect();
/// let mut west = MemoryStream::default();
/// west.delete(4, 3);
/// let (cut, _) = gs_algos::min_cut(&Shards::new([&east as _, &west as _]), &Default::default())?;
/// assert_eq!(cut.value(), 0.0);
/// # Ok::<(), gs_algos::Error>(())
/// ```
pub struct Shards<'a>(Vec<&'a dyn Stream>);

impl<'a> Shards<'a> {
    /// The stream of all of `shards`, in their order.
    pub fn new(shards: impl IntoIterator<Item = &'a dyn Stream>) -> Self {
        Self(shards.into_iter().collect())
    }
}

impl Stream for Shards<'_> {
    fn open(&self, request: &Request, _: usize) -> Result<Vec<Box<dyn Reader + '_>>, StreamError> {
        Ok(vec![Box::new(InTurn { request: *request, left: &self.0, reader: None })])
    }

    fn is_replayable(&self) -> bool {
        self.0.iter().all(|shard| shard.is_replayable())
    }

    fn extra_passes(&self) -> u32 {
        self.0.iter().map(|shard| shard.extra_passes()).max().unwrap_or(0)
    }

    fn check_ids(&self, ids: &Interner) {
        self.0.first().inspect(|shard| shard.check_ids(ids));
    }

    fn shards(&self) -> &[&dyn Stream] {
        &self.0
    }
}

struct InTurn<'a> {
    request: Request,
    left: &'a [&'a dyn Stream],
    reader: Option<Box<dyn Reader + 'a>>,
}

impl Reader for InTurn<'_> {
    fn fill(&mut self, batch: &mut Batch) -> Result<bool, StreamError> {
        while !self.reader.as_mut().map_or(Ok(false), |reader| reader.fill(batch))? {
            let Some(shard) = self.left.split_off_first() else { return Ok(false) };
            self.reader = shard.open(&self.request, 1)?.pop();
        }
        Ok(true)
    }
}
