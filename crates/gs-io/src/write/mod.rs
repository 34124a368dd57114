//! Writing: files that are replaced whole, tables of results, and streams in another format.

#[cfg(feature = "parquet")]
mod arrow;
mod atomic;
mod compress;
mod convert;
mod csv;
#[cfg(feature = "parquet")]
mod parquet;
mod rows;
mod table;

pub use atomic::AtomicFile;
pub use convert::{Converted, convert};
pub use csv::CsvWriter;
pub use table::Table;
