//! Results and options with the standard library's traits, serde's, and petgraph's graphs.

mod iterate;
#[cfg(feature = "petgraph")]
pub(crate) mod petgraph;
mod serialize;
