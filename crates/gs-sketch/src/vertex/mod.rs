//! A vertex is the user's [`VertexId`], the [`Key`] that sketches hash, the dense number that the
//! [`Interner`] gives it as it is read, and its place among the [`Vertices`] in the order of the ids.
//!
//! The interner's number depends on the order of arrival, so no answer and no saved byte may depend on it.

pub(crate) mod id;
pub(crate) mod interner;
pub(crate) mod key;
mod order;
pub(crate) mod set;
mod shard;
pub(crate) mod sparse;
pub(crate) mod table;
pub(crate) mod vertices;
