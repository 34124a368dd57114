//! Linear summaries of a huge, sparse vector of integers that changes by increments of either sign.
//!
//! ```
//! use gs_l0::{L0Sampler, Linear, Outcome, Seed};
//!
//! let mut here = L0Sampler::new(Seed::new(1), 0.05, 1e-6)?;
//! let mut there = here.clone();
//! for index in 0..1000 {
//!     here.update(index, 3);
//!     there.update(index, if index == 617 { 1 } else { 3 });
//! }
//! here.subtract(&there)?;
//! let Outcome::Found(entry) = here.sample() else { panic!("one entry differs") };
//! assert_eq!((entry.index(), entry.value()), (617, 2));
//! # Ok::<(), gs_l0::Error>(())
//! ```
//!
//! | Type | Question |
//! |---|---|
//! | [`OneSparse`] | The nonzero entry, if there is just one |
//! | [`SparseRecovery`] | All nonzero entries, if there are at most s |
//! | [`L0Sampler`] | A near-uniform nonzero entry |
//! | [`L1Sampler`] | An entry, in proportion to its magnitude |
//! | [`L0Estimator`] | How many entries are nonzero |
//! | [`F2Estimator`] | The sum of the squares of the entries |
//! | [`OneSparseFamily`] | The lone nonzero entry of each of many vectors, in 16 bytes a vector |
//! | [`ColumnFamily`] | Some nonzero entries of each of many vectors, with vectorised updates |
//!
//! Entries are recovered while their magnitude is at most [`MAX_VALUE`]. A larger one makes the
//! outcome [`Outcome::Failed`], not wrong. Values on the way there may be anything.
//!
//! Summaries [add and subtract](Linear), with `+` and `-` too, and are [saved or sent](Stored) as bytes.
//! They [`Extend`] by pairs of an index and a delta. A sampler of your own implements [`Sampler`].

#![cfg_attr(doctest, doc = include_str!("../README.md"))]

mod cell;
mod column_family;
mod columns;
mod error;
mod estimator;
mod f2_estimator;
mod index;
mod kernel;
mod l0_sampler;
mod l1_sampler;
mod linear;
mod one_sparse;
mod operators;
mod outcome;
mod sampler;
mod sparse_recovery;
mod stored;

pub use cell::MAX_VALUE;
pub use column_family::ColumnFamily;
pub use columns::{Columns, Upcoming};
pub use error::Error;
pub use estimator::{Estimate, L0Estimator};
pub use f2_estimator::F2Estimator;
pub use gs_hash::Seed;
pub use index::Index;
pub use kernel::{Kernel, prefetch, prefetch_all, preload};
pub use l0_sampler::L0Sampler;
pub use l1_sampler::L1Sampler;
pub use linear::Linear;
pub use one_sparse::{OneSparse, OneSparseCell, OneSparseFamily};
pub use outcome::{Entry, Outcome};
pub use sampler::{Sampler, check_sampler};
pub use sparse_recovery::SparseRecovery;
pub use stored::Stored;
