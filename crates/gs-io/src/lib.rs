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
//! each one's compression, encoding, [`Format`] and columns from the contents, tells an
//! [`Observer`] what it assumed, and refuses what is ambiguous. Parquet needs the cargo feature
//! `parquet`.

mod bare_deletes;
mod binary;
mod decode;
mod error;
mod feed;
mod format;
mod input;
mod open;
mod options;
#[cfg(feature = "parquet")]
mod parquet;
mod roles;
mod sink;
mod source;
mod text;
mod values;
mod write;

pub use error::{Error, ErrorKind};
pub use format::Format;
pub use input::{Input, Observer};
pub use options::{Column, ReadOptions};
pub use source::Source;
pub use write::{AtomicFile, Converted, CsvWriter, Table, convert};
