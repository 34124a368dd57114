//! Graph files as streams of updates, and back.
//!
//! ```
//! use gs_io::{Input, ReadOptions, Source};
//! use gs_sketch::{Config, IncidenceSketch};
//!
//! let text = "source,target,op\nana,bo,add\nbo,cy,add\nbo,ana,remove\n";
//! let input = Input::new([Source::reader("example", text.as_bytes())], ReadOptions::default());
//! let mut sketch = IncidenceSketch::new(&Config::default());
//! sketch.ingest(&input, 2)?;
//! assert_eq!((sketch.updates(), sketch.vertices().total()), (3, 3));
//! # Ok::<(), gs_sketch::Error>(())
//! ```
//!
//! An [`Input`] reads its [`Source`]s in order as one [`Stream`](gs_sketch::Stream). It works out
//! each one's compression, encoding, [`Format`] and columns from the contents. It tells an
//! [`Observer`] what it assumed, and warns of whatever else could change the answer.
//!
//! The cargo features `arrow`, `parquet`, `spreadsheets`, `xml`, `xz` and `zip` each add what they
//! name, and `all-formats` adds them all.

#![cfg_attr(doctest, doc = include_str!("../README.md"))]

mod bytes;
mod condition;
mod error;
mod feed;
mod format;
mod formats;
mod input;
mod latest;
mod options;
mod pass;
mod source;
mod table;
mod write;

#[cfg(feature = "arrow")]
pub use bytes::frame::{Frame, Part, Parts};
pub use condition::{Column, Condition};
pub use error::{Error, ErrorKind};
pub use format::Format;
pub use input::Input;
pub use options::{ReadOptions, Separator, Uuids};
pub use pass::context::Observer;
pub use source::Source;
pub use table::saved::unlike_logs;
pub use table::uuids::mixed_uuids;
pub use write::{AtomicFile, Converted, CsvWriter, Destination, Table, convert};
