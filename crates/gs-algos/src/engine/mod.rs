//! What a question is written with: passes, samples, retries and the report.
//!
//! [`Run::answer`] gives a question its [`Run`]. The [first pass](Run::first_pass) numbers the
//! vertices and samples the live edges, and for a graph that fits the sample it returns them all. A
//! later pass [samples](Run::sample) the edges that meet a predicate, or [folds](Run::fold) a [`Tally`].
//!
//! ```
//! use gs_algos::engine::{Edge, Run, Tally};
//!
//! /// The copies of edges at each vertex.
//! #[derive(Clone)]
//! struct Degrees(Vec<i64>);
//!
//! impl Tally for Degrees {
//!     fn update(&mut self, edge: Edge, copies: i64) {
//!         self.0[edge.ends().0 as usize] += copies;
//!         self.0[edge.ends().1 as usize] += copies;
//!     }
//!
//!     fn add(&mut self, other: Self) {
//!         self.0.iter_mut().zip(other.0).for_each(|(ours, theirs)| *ours += theirs);
//!     }
//! }
//!
//! let mut stream = gs_sketch::MemoryStream::default();
//! stream.insert("ana", "bo").insert("bo", "cy").insert("cy", "ana").delete("ana", "cy");
//! let (degrees, report) = Run::answer(&stream, &Default::default(), |run| {
//!     run.first_pass()?;
//!     run.fold(Degrees(vec![0; run.vertices().numbered()]))
//! })?;
//! assert_eq!((degrees.0, report.passes()), (vec![1, 2, 1], 2));
//! # Ok::<(), gs_algos::Error>(())
//! ```

pub(crate) mod arrivals;
mod census;
pub(crate) mod copies;
pub(crate) mod exact;
pub(crate) mod insert_only;
mod levels;
mod ordering;
mod relay;
pub(crate) mod report;
pub(crate) mod run;
pub(crate) mod sample;
mod sampler;
mod shards;
mod sketch;
mod stored;
pub(crate) mod summary;
pub(crate) mod table;

pub use self::relay::Relay;
pub use self::run::Run;
pub use self::sample::Sample;
pub use self::shards::Shards;
pub use self::summary::Tally;
pub use crate::edge::Edge;
