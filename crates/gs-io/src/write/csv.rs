//! Tables whose names read back unchanged.

use std::fmt::Display;
use std::io::{self, Write};

use gs_sketch::VertexId;
use wide::u8x16;

use crate::bytes::syntax::is_formula;
use crate::error::printable;
use crate::table::values::{may_spell_number, spells_whole_number};

/// Writes CSV a field at a time.
///
/// A name is quoted if it could be misread. One that a spreadsheet would run as a formula, or that
/// spells a whole number as `7.0` does, also gets an apostrophe in front, which this crate's reader
/// takes off.
///
/// ```
/// let mut csv = gs_io::CsvWriter::new(Vec::new(), &["vertex", "side"])?;
/// csv.id(&"=1+1".into())?.value(0)?.end_row()?;
/// assert_eq!(csv.into_inner(), b"vertex,side\n\"'=1+1\",0\n");
/// # Ok::<(), std::io::Error>(())
/// ```
#[derive(Debug)]
pub struct CsvWriter<W> {
    out: W,
    separator: u8,
    header: Vec<String>,
    row_started: bool,
    for_terminal: bool,
}

impl<W: Write> CsvWriter<W> {
    /// Writes the header.
    ///
    /// # Errors
    /// This and the other methods fail if `out` does.
    pub fn new(out: W, header: &[&str]) -> io::Result<Self> {
        Self::with_separator(out, b',', header)
    }

    pub(crate) fn with_separator(out: W, separator: u8, header: &[&str]) -> io::Result<Self> {
        let mut writer = Self { separator, ..Self::below_header(out, header) };
        if !header.is_empty() {
            header.iter().try_for_each(|name| writer.value(name).map(drop))?;
            writer.end_row()?;
        }
        Ok(writer)
    }

    /// Goes on with a table whose header is written elsewhere.
    pub(super) fn below_header(out: W, header: &[&str]) -> Self {
        let header = header.iter().map(|&name| name.into()).collect();
        Self { out, separator: b',', header, row_started: false, for_terminal: false }
    }

    #[inline]
    fn start_field(&mut self) -> io::Result<()> {
        match std::mem::replace(&mut self.row_started, true) {
            true => self.out.write_all(&[self.separator]),
            false => Ok(()),
        }
    }

    /// Escapes control characters in names, which then no longer read back.
    #[must_use]
    pub fn for_terminal(self, for_terminal: bool) -> Self {
        Self { for_terminal, ..self }
    }

    /// Writes a field that needs no quotes, such as a number.
    pub fn value(&mut self, value: impl Display) -> io::Result<&mut Self> {
        self.start_field()?;
        write!(self.out, "{value}")?;
        Ok(self)
    }

    /// Writes the shortest text that reads back as `number`.
    pub fn number(&mut self, number: f64) -> io::Result<&mut Self> {
        if number == 0.0 || (1e-5..1e16).contains(&number.abs()) {
            self.value(number)
        } else {
            self.value(format_args!("{number:e}"))
        }
    }

    /// Writes a vertex.
    pub fn id(&mut self, id: &VertexId) -> io::Result<&mut Self> {
        let Some(name) = id.as_name() else { return self.value(id) };
        let is_special = |c: char| {
            c.is_whitespace() || c.is_control() || matches!(c, ',' | ';' | '|' | '"' | '\u{feff}')
        };
        let apostrophes = usize::from(is_formula(&name)) + usize::from(spells_whole_number(&name));
        // Without quotes, a row of the header's names would be taken for the header again.
        let needs_quotes = apostrophes > 0
            || name.contains(is_special)
            || name.starts_with(['#', '%', '?', '{', '[', '/'])
            || self.header.iter().any(|column| *column == name);
        if !needs_quotes {
            return self.value(name);
        }
        let name = if self.for_terminal { printable(&name).into() } else { name };
        self.value(format_args!("\"{}{}\"", &"''"[..apostrophes], name.replace('"', "\"\"")))
    }

    /// Like [`id`](Self::id), for its UTF-8. Most need no second look.
    #[inline]
    pub(super) fn id_text(&mut self, text: &[u8]) -> io::Result<&mut Self> {
        let is_plain = match text {
            [b'-', b'1'..=b'9', digits @ ..] => {
                digits.iter().fold(true, |all, byte| all & byte.is_ascii_digit())
            }
            [first, ..] if first.is_ascii_alphanumeric() => {
                is_plain(text) && !may_spell_number(text)
            }
            _ => false,
        };
        if !is_plain || self.header.iter().any(|column| column.as_bytes() == text) {
            return self.id(&VertexId::from(&*String::from_utf8_lossy(text)));
        }
        self.start_field()?;
        self.out.write_all(text).map(|()| self)
    }

    /// Ends the row.
    pub fn end_row(&mut self) -> io::Result<()> {
        self.row_started = false;
        self.out.write_all(b"\n")
    }

    /// Gives back what was written to.
    pub fn into_inner(self) -> W {
        self.out
    }
}

/// Whether `text` is printable ASCII without a space, a quote or a separator.
#[inline]
fn is_plain(text: &[u8]) -> bool {
    const SPECIAL: [u8; 4] = *b",;|\"";
    let Some(last) = text.last_chunk() else {
        return text.iter().all(|byte| byte.is_ascii_graphic() && !SPECIAL.contains(byte));
    };
    text.as_chunks().0.iter().chain([last]).all(|&bytes| {
        let bytes = u8x16::from(bytes);
        let is_graphic = bytes.max(u8x16::splat(b'!')).min(u8x16::splat(b'~')).simd_eq(bytes);
        SPECIAL
            .iter()
            .fold(is_graphic, |plain, &byte| plain & !bytes.simd_eq(u8x16::splat(byte)))
            .all()
    })
}
