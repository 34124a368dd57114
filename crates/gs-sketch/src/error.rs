//! What can go wrong in building or combining sketches.

use crate::{Seed, StreamError, VertexId};

/// An error in a stream, a parameter or the combination of two sketches.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The stream could not be read.
    #[error(transparent)]
    Stream(#[from] StreamError),
    /// Two names hash to one key. Another seed separates them.
    #[error("the ids {0:?} and {1:?} hash to the same key; use another seed")]
    NameCollision(VertexId, VertexId),
    /// A delete came in a stream that was declared to have none.
    #[error("the edge {0:?} {1:?} is deleted in a stream that should only insert")]
    UnexpectedDelete(VertexId, VertexId),
    /// The sketches use different hash functions.
    #[error("the sketches have different seeds, {0} and {1}")]
    DifferentSeed(Seed, Seed),
    /// The sketches differ in a size.
    #[error("the sketches differ in {what}: {ours} and {theirs}")]
    DifferentShape {
        /// The parameter.
        what: &'static str,
        /// Its value in the sketch added to.
        ours: String,
        /// Its value in the other.
        theirs: String,
    },
    /// A stored sketch could not be read.
    #[error("{0}")]
    Read(std::io::Error),
    /// The bytes are not a whole, undamaged sketch.
    #[error("{0}")]
    Damaged(&'static str),
    /// The sketch was saved by a later release.
    #[error("the sketch has format version {0}, and this release reads up to {1}; upgrade gsketch")]
    LaterVersion(u32, u32),
    /// The ε of a sketch of weights is out of range.
    #[error("epsilon must be between 0.0001 and 1, or 0 for exact weights, not {0}")]
    Epsilon(f64),
    /// The weights fall in more classes than a sketch keeps.
    #[error("the weights fall in more than {0} classes; round them with a larger epsilon")]
    TooManyClasses(usize),
    /// A parameter is out of range.
    #[error(transparent)]
    Parameter(#[from] gs_l0::Error),
    /// There are more ids than one process can number: about 2^32, or 128 GiB of names.
    #[error("there are more ids than one process can number")]
    TooManyIds,
    /// Rows with times and rows without came in one pass into a [`Latest`](crate::Latest).
    #[error("some rows have a time and others have none, so which is a pair's last is not known")]
    MixedTimes,
    /// Rows that replace earlier ones were to be added to a sketch without a [`Latest`](crate::Latest).
    #[error(
        "the sketch has counts, and not the last row of each pair, so it cannot take rows that \
         replace earlier ones"
    )]
    NoLatest,
    /// The thresholds are too few or too many, or one is not finite or comes twice.
    #[error("expected from 1 to {0} different, finite thresholds")]
    Thresholds(usize),
}

impl Error {
    /// Whether the stream [asks to be read again](StreamError::asks_restart).
    pub fn asks_restart(&self) -> bool {
        matches!(self, Self::Stream(error) if error.asks_restart())
    }

    pub(crate) fn check_same<T: PartialEq + ToString>(
        what: &'static str,
        ours: T,
        theirs: T,
    ) -> Result<(), Self> {
        if ours == theirs {
            return Ok(());
        }
        Err(Self::DifferentShape { what, ours: ours.to_string(), theirs: theirs.to_string() })
    }

    pub(crate) fn check_seeds(ours: Seed, theirs: Seed) -> Result<(), Self> {
        if ours == theirs { Ok(()) } else { Err(Self::DifferentSeed(ours, theirs)) }
    }
}
