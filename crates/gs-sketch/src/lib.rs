//! Graph streams, and a linear sketch of each vertex's edges.
//!
//! ```
//! use gs_sketch::{Config, IncidenceSketch, Linear};
//!
//! let mut monday = IncidenceSketch::new(&Config::default());
//! monday.insert("ana", "bo")?;
//! monday.insert("bo", 7)?;
//! let mut tuesday = IncidenceSketch::new(&Config::default());
//! tuesday.delete("bo", "ana")?;
//! monday.add(&tuesday)?;
//!
//! let mut rest = IncidenceSketch::new(&Config::default());
//! rest.insert(7, "bo")?;
//! assert_eq!(monday.digest(), rest.digest());
//! assert_eq!(monday.vertices().total(), 3);
//! # Ok::<(), gs_sketch::Error>(())
//! ```
//!
//! A [`Stream`] yields [`Batch`]es of updates to any number of threads, and a [`pass`] folds them
//! into a [`Summary`]. The main summary is the [`IncidenceSketch`], whose sum over a set of
//! vertices, a [`CutSketch`], describes the edges that leave the set. A [`SketchSet`] is
//! what a `.gsk` file holds. [`check_stream`] and [`check_summary`] test a stream or a summary of your own.

#![cfg_attr(doctest, doc = include_str!("../README.md"))]

mod bitmap;
mod config;
mod conformance;
mod error;
mod exact;
mod file;
mod incidence;
mod ingest;
mod latest;
mod samples;
mod set;
mod standard;
mod stream;
mod threshold_classes;
mod vertex;
mod weight_class;
mod weight_classes;

pub use config::Config;
pub use conformance::{check_stream, check_summary};
pub use error::Error;
pub use exact::edge_set::EdgeSet;
pub use exact::edge_store::{EdgeBuffer, EdgeStore, WeightedCount};
pub use file::frames::{FORMAT_VERSION, MAGIC};
pub use gs_l0::{Kernel, Linear, MAX_VALUE as MAX_COPIES, Outcome, Seed};
pub use incidence::cut::{CountedEdge, CutSketch};
pub use incidence::row::Row;
pub use incidence::sketch::IncidenceSketch;
pub use ingest::threads::{all_cores, deal_out, in_parallel, pipeline, sort_in_parallel};
pub use ingest::{Summary, pass};
pub use latest::Latest;
pub use latest::single::Applied;
pub use samples::NestedSamples;
pub use samples::levels::SampleLevels;
pub use samples::table::SampleShape;
pub use set::SketchSet;
pub use stream::memory::MemoryStream;
pub use stream::{Batch, Op, Question, Reader, Request, Stream, StreamError, Update};
pub use threshold_classes::ThresholdClasses;
pub use vertex::id::{IdRef, VertexId};
pub use vertex::interner::{Interner, Numbered, Numbering};
pub use vertex::key::Key;
pub use vertex::set::VertexSet;
pub use vertex::sparse::Slots;
pub use vertex::vertices::{VertexRef, Vertices};
pub use weight_classes::WeightClasses;

/// The former name of [`Interner`].
#[deprecated = "it is now `Interner`"]
pub type Roster = Interner;
