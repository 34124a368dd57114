//! Telling a source's container from its first bytes.

use std::io::{self, Read};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use super::{binary, detect};
use crate::bytes::decode::to_utf8;
use crate::bytes::peek::Peeked;
use crate::bytes::slice::{Bytes, Slice};
use crate::bytes::unpack::Compression;
use crate::error::{Error, Fault};
use crate::format::Format;
use crate::pass::context::{Context, Observer};
use crate::pass::job::Cutter;
use crate::source::Raw;

/// What must be unpacked to a temporary file may grow to this many bytes,
#[cfg_attr(not(any(feature = "arrow", feature = "zip")), allow(dead_code))]
const FREELY_UNPACKED: u64 = 64 << 20;
/// or to this many times its stored size.
#[cfg_attr(not(any(feature = "arrow", feature = "zip")), allow(dead_code))]
const MOST_GROWTH: u64 = 1000;

const WEB_PAGE: &str = "this is a web page; download the file that it links to";
const ZLIB: &str = "this is zlib data, as in a .deflate file, which is not read; unpack it";

/// Signatures of files that are not read, and what to do about each.
const FOREIGN: [(&[u8], &str); 26] = [
    (b"\x04\x22\x4d\x18", "lz4 is not read; pipe it through `lz4 -dc`"),
    (b"\xff\x06\0\0sNaPpY", "Snappy is not read; unpack it"),
    (b"7z\xbc\xaf\x27\x1c", "this is a 7z archive; unpack it"),
    (b"Rar!\x1a\x07", "this is a RAR archive; unpack it"),
    (b"\x1f\x9d", "this is a .Z file; pipe it through `gzip -dc`"),
    (b"\x78\x01", ZLIB),
    (b"\x78\x9c", ZLIB),
    (b"\x78\xda", ZLIB),
    (b"\xff\xfe\0\0", "UTF-32 is not read; save the file as UTF-8"),
    (b"\0\0\xfe\xff", "UTF-32 is not read; save the file as UTF-8"),
    (b"\x89GSK", "this is a sketch, which does not hold the stream that this needs"),
    (b"FEA1\0", "this is Feather of version 1; write it again as Arrow or Parquet"),
    (b"PARE", "this is encrypted Parquet, which is not read"),
    (b"Obj\x01", "Avro is not read; convert it to Parquet"),
    (b"\x93NUMPY", "this is a NumPy array; load it in Python, and give that to gsketch"),
    (b"\x89HDF", "HDF5 is not read; export an edge list"),
    (b"MATLAB 5", "this is a MATLAB file; export an edge list, or Matrix Market"),
    (b"SQLite format 3\0", "this is an SQLite database; export the table as CSV"),
    (b"\x80\x04\x95", "this is a Python pickle; load it in Python, and give that to gsketch"),
    (b"\x80\x05\x95", "this is a Python pickle; load it in Python, and give that to gsketch"),
    (b"%PDF-", "this is a PDF document, not a graph"),
    (b"<!DOCTYPE html", WEB_PAGE),
    (b"<!DOCTYPE HTML", WEB_PAGE),
    (b"<!doctype ", WEB_PAGE),
    (b"<html", WEB_PAGE),
    (b"version https://git-lfs", "this is a Git LFS pointer; get the file with `git lfs pull`"),
];

/// Why a file that starts so is not read.
fn foreign(head: &[u8]) -> Option<&'static str> {
    let start = head.strip_prefix(b"\xef\xbb\xbf").unwrap_or(head);
    let has = |at: usize, magic: &[u8]| head.get(at..).is_some_and(|rest| rest.starts_with(magic));
    // Text can start with the letters of a signature.
    let is_text = !head.iter().any(|&byte| byte < b'\t');
    let known = FOREIGN.iter().find(|(magic, _)| {
        start.starts_with(magic) && !(is_text && (magic[0] == b'x' || *magic == b"PARE"))
    });
    let others = [
        (has(257, b"ustar\0") || has(257, b"ustar  \0"), "this is a tar archive; unpack it"),
        (has(0, b"ORC") && !is_text, "ORC is not read; convert it to Parquet"),
        (has(8, b"DUCK") && !is_text, "this is a DuckDB database; export the table as Parquet"),
    ];
    known.map(|known| known.1).or(others.into_iter().find(|other| other.0).map(|other| other.1))
}

/// The binary format that a source has.
fn signature(head: &[u8], size: Option<u64>) -> Option<Format> {
    match head {
        _ if binary::has_size(head, size) => Some(Format::ZeppelinBinary),
        [b'P', b'A', b'R', b'1', ..] if head.contains(&0) => Some(Format::Parquet),
        [b'A', b'R', b'R', b'O', b'W', b'1', 0, ..] | [0xff, 0xff, 0xff, 0xff, _, _, _, 0, ..] => {
            Some(Format::Arrow)
        }
        [0xd0, 0xcf, 0x11, 0xe0, ..] => Some(Format::Spreadsheet),
        _ => None,
    }
}

/// A source on its way out of its containers.
struct Opening<'a> {
    peeked: Peeked,
    /// While the bytes are those of a file.
    file: Option<Slice>,
    /// The stored bytes that have been read.
    #[cfg_attr(not(any(feature = "arrow", feature = "zip")), allow(dead_code))]
    stored: Arc<AtomicU64>,
    context: &'a Context<'a>,
}

impl Opening<'_> {
    /// The bytes as a file, for a format that is not read in order.
    #[cfg(any(feature = "arrow", feature = "zip"))]
    fn take_file(&mut self) -> Result<Slice, Error> {
        let bytes =
            std::mem::replace(&mut self.peeked, Peeked::new(Box::new(io::empty()))).into_bytes();
        let limited = Limited { bytes, read: 0, stored: self.stored.clone() };
        self.file
            .take()
            .map_or_else(|| Slice::spool(limited), Ok)
            .map_err(|error| self.context.io(error))
    }

    fn open_as(
        mut self,
        format: Option<Format>,
        hint: Option<Format>,
    ) -> Result<Box<dyn Cutter>, Error> {
        let context = self.context;
        let lacks = |feature| {
            Err(context
                .error(Fault::invalid(format!("this needs the `{feature}` feature of gs-io"))))
        };
        match format {
            Some(Format::ZeppelinBinary) => binary::open(self.peeked, self.file.take(), context),
            #[cfg(feature = "parquet")]
            Some(Format::Parquet) => super::parquet::groups::open(self.take_file()?, context),
            #[cfg(feature = "arrow")]
            Some(Format::Arrow) if self.peeked.head.starts_with(b"ARROW1") => {
                super::arrow::ipc::file(self.take_file()?, context)
            }
            #[cfg(feature = "arrow")]
            Some(Format::Arrow) => super::arrow::ipc::stream(self.peeked.into_bytes(), context),
            #[cfg(feature = "spreadsheets")]
            Some(Format::Spreadsheet) => super::sheet::open(self.take_file()?, 0, context),
            _ if format == Some(Format::Spreadsheet) => lacks("spreadsheets"),
            _ if format == Some(Format::Arrow) => lacks("arrow"),
            _ if format == Some(Format::Parquet) => lacks("parquet"),
            _ => match foreign(&self.peeked.head) {
                Some(advice) => Err(context.error(Fault::invalid(advice))),
                None => Ok(detect::open(to_utf8(self.peeked), hint)),
            },
        }
    }
}

pub(crate) fn open(raw: Raw, context: &Context) -> Result<Box<dyn Cutter>, Error> {
    let file = match &raw {
        Raw::File(slice) => Some(slice.clone()),
        Raw::Pipe(_) => None,
        #[cfg(feature = "arrow")]
        Raw::Frame(frame) => return super::arrow::frame::open(&**frame, context),
    };
    let stored = Arc::<AtomicU64>::default();
    let meter = |bytes| Box::new(Metered(bytes, stored.clone(), context.reading.observer.clone()));
    let peeked = Peeked::new(meter(raw.into_bytes()));
    let mut opening = Opening { peeked, file, stored: stored.clone(), context };
    #[cfg_attr(not(feature = "zip"), allow(unused_mut))]
    let mut hint = Format::from_path(&context.name);
    // Twice, for a compressed file that a server compressed again.
    for _ in 0..3 {
        opening.peeked.fill_for_magic(context.request.live()).map_err(|error| context.io(error))?;
        let head = &opening.peeked.head;
        let signature = signature(head, opening.file.as_ref().map(|file| file.size));
        let is_binary =
            signature.is_none() && foreign(head).is_none() && binary::is_plausible(head);
        let is_zip = head.starts_with(b"PK\x03\x04") || head.starts_with(b"PK\x05\x06");
        let bytes = match Compression::of(head).filter(|_| signature.is_none() && !is_binary) {
            Some(compression) => compression
                .decoder(opening.peeked.into_bytes())
                .map_err(|error| context.io(error))?,
            #[cfg(feature = "zip")]
            None if is_zip && signature.is_none() => {
                use crate::bytes::zip::{Contents, contents};
                let file = opening.take_file()?;
                match contents(&file).map_err(|error| context.io(error))? {
                    Contents::File(name, bytes) => {
                        hint = Format::from_path(name);
                        stored.fetch_max(file.size, Relaxed);
                        bytes
                    }
                    #[cfg(feature = "spreadsheets")]
                    Contents::Workbook(size) => return super::sheet::open(file, size, context),
                    #[cfg(not(feature = "spreadsheets"))]
                    Contents::Workbook(..) => {
                        return opening.open_as(Some(Format::Spreadsheet), hint);
                    }
                }
            }
            None if is_zip && signature.is_none() => {
                return Err(context.error(Fault::invalid("this needs the `zip` feature of gs-io")));
            }
            None => {
                let told = signature.or(is_binary.then_some(Format::ZeppelinBinary));
                return opening.open_as(context.options().format.or(told), hint);
            }
        };
        (opening.peeked, opening.file) = (Peeked::new(bytes), None);
    }
    Err(context.error(Fault::invalid("the file is compressed more than twice")))
}

/// Counts the stored bytes that pass, and tells an observer.
struct Metered(Bytes, Arc<AtomicU64>, Arc<dyn Observer>);

impl Read for Metered {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.read(buffer).inspect(|&read| {
            self.1.fetch_add(read as u64, Relaxed);
            self.2.advanced(read as u64);
        })
    }
}

/// Fails once the bytes are out of all proportion to those stored.
#[cfg_attr(not(any(feature = "arrow", feature = "zip")), allow(dead_code))]
struct Limited {
    bytes: Bytes,
    read: u64,
    stored: Arc<AtomicU64>,
}

impl Read for Limited {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.read > FREELY_UNPACKED.max(MOST_GROWTH.saturating_mul(self.stored.load(Relaxed))) {
            return Err(io::Error::other(format!(
                "it unpacks past the limit of {} MiB and {MOST_GROWTH} times its size; unpack it first",
                FREELY_UNPACKED >> 20
            )));
        }
        self.bytes.read(buffer).inspect(|&read| self.read += read as u64)
    }
}
