//! A stream's file gets its name only when it is whole, since one that is there is not made again.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::Path;

pub(crate) fn create(file: &Path) -> io::Result<BufWriter<File>> {
    Ok(BufWriter::with_capacity(1 << 20, File::create(file.with_extension("partial"))?))
}

pub(crate) fn commit(mut out: BufWriter<File>, file: &Path) -> io::Result<()> {
    out.flush()?;
    drop(out);
    fs::rename(file.with_extension("partial"), file)
}
