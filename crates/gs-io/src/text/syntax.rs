//! Records and fields: line ends, separators and quotes.

use std::borrow::Cow;

use memchr::memchr;
use smallvec::SmallVec;

use crate::error::Fault;
use crate::values::is_formula;

/// A quote that stays open for longer than this is taken for a mistake in its own line.
const MAX_QUOTED: usize = 1 << 20;

/// The most fields in a row, which bounds the memory that splitting one takes.
pub(super) const MAX_FIELDS: usize = 1 << 16;

pub(super) type Fields<'a> = SmallVec<[Cow<'a, str>; 8]>;

#[derive(Clone, Copy, Debug)]
pub(super) struct Syntax {
    pub(super) newline: u8,
    /// `None` for any run of spaces and tabs.
    pub(super) separator: Option<u8>,
    /// Whether fields may be quoted as in RFC 4180, and so hold line ends.
    pub(super) quotes: bool,
}

/// The byte that ends lines: CR only where it mostly stands alone. Line ends in quotes count only if
/// there are no others.
pub(super) fn newline_of(head: &[u8]) -> u8 {
    let head = &head[..head.len().min(1 << 20)];
    let (mut quoted, mut lone_returns, mut feeds) = (false, [0; 2], [0; 2]);
    for at in memchr::memchr3_iter(b'"', b'\r', b'\n', head) {
        match head[at..] {
            [b'"', ..] => quoted = !quoted,
            [b'\n', ..] => feeds[usize::from(quoted)] += 1,
            [b'\r', b'\r' | b'\n', ..] => {}
            _ => lone_returns[usize::from(quoted)] += 1,
        }
    }
    let side = usize::from(lone_returns[0] + feeds[0] == 0);
    if lone_returns[side] > feeds[side] { b'\r' } else { b'\n' }
}

/// UTF-8 as it is, and other bytes as Windows-1252, under which different bytes stay different. A
/// stray byte thus changes no name but its own.
pub(super) fn decode(record: &[u8]) -> Cow<'_, str> {
    if let Ok(text) = str::from_utf8(record) {
        return Cow::Borrowed(text);
    }
    let mut text = String::new();
    for chunk in record.utf8_chunks() {
        text.push_str(chunk.valid());
        text.push_str(&encoding_rs::WINDOWS_1252.decode_without_bom_handling(chunk.invalid()).0);
    }
    Cow::Owned(text)
}

/// How many fields there are up to the last that is not empty.
pub(super) fn used(fields: &[impl AsRef<str>]) -> usize {
    fields.iter().rposition(|field| !field.as_ref().is_empty()).map_or(0, |last| last + 1)
}

pub(super) fn is_comment(record: &str) -> bool {
    record.starts_with(['#', '%']) || record.starts_with("// ")
}

pub(super) fn is_question(record: &str) -> bool {
    matches!(record.as_bytes(), [b'?'] | [b'?', b' ' | b'\t' | b',' | b';', ..])
}

impl Syntax {
    pub(super) fn plain(newline: u8) -> Self {
        Self { newline, separator: None, quotes: false }
    }

    /// Drops the line end, the space around a record, and the mark of a file that was appended.
    #[inline]
    pub(super) fn trim(self, record: &str) -> &str {
        record.trim_matches(|c: char| {
            (c.is_whitespace() || c == '\u{feff}' || c == '\x1a')
                && self.separator.map(char::from) != Some(c)
        })
    }

    fn separates(self, byte: u8) -> bool {
        self.separator.map_or(byte == b' ' || byte == b'\t', |separator| byte == separator)
    }

    /// The length of the first record with its line end, or `None` if more text must come first.
    pub(super) fn record_len(self, text: &[u8], is_all: bool) -> Option<usize> {
        let line_end = |from: usize| match memchr(self.newline, &text[from..]) {
            Some(at) => Some(from + at + 1),
            None => is_all.then_some(text.len()),
        };
        let first_line = line_end(0)?;
        if !self.quotes || matches!(text, [b'#' | b'%', ..]) {
            return Some(first_line);
        }
        let (mut at, mut end) = (0, first_line);
        while let Some(quote) = memchr(b'"', &text[at..end]).map(|found| at + found) {
            at = quote + 1;
            let before =
                text[..quote].iter().rfind(|&&byte| byte != b' ' || self.separator.is_none());
            if before.is_some_and(|&byte| !self.separates(byte)) {
                continue;
            }
            let window = &text[at..text.len().min(at + MAX_QUOTED)];
            let Some(close) = closing_quote(window) else {
                return (is_all || window.len() == MAX_QUOTED).then_some(first_line);
            };
            at += close + 1;
            if at > end {
                end = line_end(at)?;
                let after =
                    text[at..end].iter().find(|&&byte| byte != b' ' || self.separator.is_none());
                if after
                    .is_some_and(|&byte| !self.separates(byte) && byte != b'\r' && byte != b'\n')
                {
                    return Some(first_line);
                }
            }
        }
        Some(end)
    }

    /// The fields of a trimmed record, unquoted and trimmed. Between spaces, a `#` that stands
    /// alone after the second field starts a comment.
    pub(super) fn split(self, record: &str) -> Result<Fields<'_>, Fault> {
        // A line without tabs among lines with them was typed by hand.
        let spaced = self.separator == Some(b'\t') && memchr(b'\t', record.as_bytes()).is_none();
        let this = if spaced { Self { separator: None, ..self } } else { self };
        let field_len =
            |text: &str| text.bytes().position(|byte| this.separates(byte)).unwrap_or(text.len());
        let (mut fields, mut rest) = (Fields::new(), record);
        loop {
            rest = rest
                .trim_start_matches(|c| c == ' ' || (c == '\t' && this.separator != Some(b'\t')));
            if this.separator.is_none()
                && (rest.is_empty()
                    || (fields.len() >= 2 && (rest == "#" || rest.starts_with("# "))))
            {
                return Ok(fields);
            }
            let mut len = field_len(rest);
            let mut field = Cow::Borrowed(rest[..len].trim());
            if let Some(inner) = rest.strip_prefix('"').filter(|_| this.quotes) {
                let close = closing_quote(inner.as_bytes())
                    .ok_or_else(|| Fault::row("a quote is never closed"))?;
                len = close + 2 + field_len(&inner[close + 1..]);
                // Text after the closing quote means that the quotes are part of the name.
                field = if rest[close + 2..len].trim().is_empty() {
                    unquote(&inner[..close])
                } else {
                    rest[..len].trim().into()
                };
            } else if field.bytes().any(|byte| byte < b' ' && byte != b'\t' && byte != 0x1b) {
                return Err(Fault::row("a field holds a control character; is this a text file?"));
            }
            if fields.len() == MAX_FIELDS {
                return Err(Fault::row(format!(
                    "the row has more fields than the limit of {MAX_FIELDS}"
                )));
            }
            fields.push(field);
            match rest.get(len + 1..) {
                Some(next) => rest = next,
                None => return Ok(fields),
            }
        }
    }
}

/// The first quote that is not one of a pair.
fn closing_quote(text: &[u8]) -> Option<usize> {
    let mut at = 0;
    loop {
        at += memchr(b'"', &text[at..])?;
        if text.get(at + 1) != Some(&b'"') {
            return Some(at);
        }
        at += 2;
    }
}

fn unquote(inner: &str) -> Cow<'_, str> {
    let inner = inner.strip_prefix('\'').filter(|name| is_formula(name)).unwrap_or(inner);
    if inner.contains('"') { inner.replace("\"\"", "\"").into() } else { inner.into() }
}
