//! What can go wrong in building or combining summaries.

use gs_hash::Seed;

/// A bad parameter, or two summaries that do not add.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// An ε or δ outside the open interval from 0 to 1.
    #[error("{name} must be above 0 and below 1, not {value}")]
    NotAFraction {
        /// The parameter.
        name: &'static str,
        /// What it was given as.
        value: f64,
    },
    /// The parameters ask for more than 2^32 cells in one table.
    #[error("these parameters need more than 2^32 cells in one table")]
    TooLarge,
    /// The summaries use different hash functions.
    #[error("the seeds differ: {0} and {1}")]
    DifferentSeed(Seed, Seed),
    /// The summaries were sized differently.
    #[error("the summaries were built with different sizes")]
    DifferentShape,
    /// Bytes are not a [stored](crate::Stored) summary of the kind asked for, for this reason.
    #[error("the bytes are no such summary: {0}")]
    Unreadable(&'static str),
}

pub(crate) fn check_fraction(name: &'static str, value: f64) -> Result<(), Error> {
    if value > 0.0 && value < 1.0 { Ok(()) } else { Err(Error::NotAFraction { name, value }) }
}

/// Rounds a computed table size up.
pub(crate) fn table_size(cells: f64) -> Result<u32, Error> {
    if cells < f64::from(u32::MAX) { Ok(cells.ceil() as u32) } else { Err(Error::TooLarge) }
}

pub(crate) fn check_alike<S: PartialEq>(ours: (Seed, S), theirs: (Seed, S)) -> Result<(), Error> {
    if ours.0 != theirs.0 {
        Err(Error::DifferentSeed(ours.0, theirs.0))
    } else if ours.1 != theirs.1 {
        Err(Error::DifferentShape)
    } else {
        Ok(())
    }
}
