//! Finding separators, quotes and line ends sixty-four bytes at a time.
//!
//! It splits only the records that [`Syntax`] would split the same way, and leaves it any other.

use wide::u8x16;

use super::syntax::{MAX_FIELDS, Syntax};

const BLOCK: usize = 64;

/// A bit for each of the bytes from `start` on that `test` marks.
#[inline(always)]
fn mask(text: &[u8], start: usize, test: impl Fn(u8x16) -> u8x16) -> u64 {
    let of = |block: &[u8; BLOCK]| {
        let quarters =
            block.as_chunks().0.iter().map(|&bytes| test(u8x16::from(bytes)).to_bitmask());
        quarters.enumerate().fold(0, |all, (at, bits)| all | u64::from(bits) << (16 * at))
    };
    let rest = &text[start..];
    rest.first_chunk()
        .map_or_else(|| of(&std::array::from_fn(|at| *rest.get(at).unwrap_or(&b'a'))), of)
}

/// The places of the separators, quotes and control characters.
struct Marks<'a> {
    text: &'a [u8],
    separator: u8x16,
    /// Where the next block starts.
    next: usize,
    bits: u64,
}

impl Marks<'_> {
    #[inline(always)]
    fn next(&mut self) -> Option<(usize, u8)> {
        while self.bits == 0 {
            self.text.get(self.next)?;
            self.bits = mask(self.text, self.next, |bytes| {
                let is_control = bytes.min(u8x16::splat(0x1f)).simd_eq(bytes);
                is_control | bytes.simd_eq(self.separator) | bytes.simd_eq(u8x16::splat(b'"'))
            });
            self.next += BLOCK;
        }
        let at = self.next - BLOCK + self.bits.trailing_zeros() as usize;
        self.bits &= self.bits - 1;
        Some((at, self.text[at]))
    }
}

/// Gives `take` each record at the start of `text` with its fields, until one is unusual or `take`
/// refuses it. Returns their length and their number, which is that of their lines.
#[inline(always)]
pub(crate) fn usual_records<'a>(
    syntax: Syntax,
    text: &'a str,
    mut take: impl FnMut(&'a str, &[&'a str]) -> bool,
) -> (usize, u64) {
    let (bytes, separator) = (text.as_bytes(), syntax.byte().unwrap_or(b' '));
    let mut marks = Marks { text: bytes, separator: u8x16::splat(separator), next: 0, bits: 0 };
    let separates = |byte: u8| byte == separator || (byte == b'\t' && syntax.separator.is_none());
    let is_simple = syntax.is_simple();
    let (mut done, mut records, mut fields) = (0, 0, Vec::new());
    let mut next_record = |first: usize, fields: &mut Vec<&'a str>| {
        let mut start = first;
        loop {
            let (mut end, mut byte) = marks.next()?;
            let mut field = text.get(start..end)?;
            if byte == b'"' && end == start && syntax.quotes {
                let (mut close, mut inner) = marks.next()?;
                while separates(inner) {
                    (close, inner) = marks.next()?;
                }
                (end, byte) = marks.next().filter(|next| inner == b'"' && next.0 == close + 1)?;
                field = Some(&text[start + 1..close]).filter(|field| !field.starts_with('\''))?;
            } else if !is_trimmed(field)
                || (syntax.separator.is_none() && matches!(field.as_bytes(), [] | [b'#', ..]))
            {
                return None;
            }
            fields.push(field);
            match byte {
                b'\n' => return Some((end, end + 1)),
                b'\r' => {
                    return marks
                        .next()
                        .filter(|&next| next == (end + 1, b'\n'))
                        .map(|_| (end, end + 2));
                }
                _ if separates(byte) && fields.len() < MAX_FIELDS => start = end + 1,
                _ => return None,
            }
        }
    };
    while syntax.newline == b'\n'
        && is_simple
        && !matches!(bytes.get(done), Some(b'#' | b'%' | b'/' | b'?'))
        && let Some((end, next)) = next_record(done, &mut fields)
        && fields.len() > 1
        && take(&text[done..end], &fields)
    {
        (done, records) = (next, records + 1);
        fields.clear();
    }
    (done, records)
}

#[inline(always)]
fn is_trimmed(field: &str) -> bool {
    let is_space = |c: char| c.is_whitespace() || c == '\u{feff}';
    matches!(field.as_bytes(), [b'!'..=b'~', .., b'!'..=b'~'] | [b'!'..=b'~'])
        || !(field.starts_with(is_space) || field.ends_with(is_space))
}

/// The length of the whole records at the start of `text`.
pub(crate) fn whole_records(syntax: Syntax, text: &[u8]) -> usize {
    let lines = &text[..memchr::memrchr(syntax.newline, text).map_or(0, |at| at + 1)];
    if !syntax.quotes
        || memchr::memchr(b'"', lines).is_none()
        || (syntax.is_simple() && quotes_stay_in_lines(syntax, lines))
    {
        return lines.len();
    }
    let mut len = 0;
    while let Some(record) = syntax.record_len(&text[len..], false) {
        len += record;
    }
    len
}

/// Whether every quote in `lines` opens a field or closes one, within a line. Lines are then records.
fn quotes_stay_in_lines(syntax: Syntax, lines: &[u8]) -> bool {
    let is = |byte: u8| move |bytes: u8x16| bytes.simd_eq(u8x16::splat(byte));
    let (mut was_inside, mut could_open) = (0, 1);
    (0..lines.len()).step_by(BLOCK).all(|start| {
        let (quotes, ends) = (mask(lines, start, is(b'"')), mask(lines, start, is(syntax.newline)));
        // A bit is set from an opening quote up to its closing one. A doubled quote closes and opens.
        let inside = (0..6).fold(quotes ^ was_inside, |bits, step| bits ^ bits << (1 << step));
        let before_opening = quotes | ends | mask(lines, start, is(syntax.byte().unwrap_or(b' ')));
        let is_regular = quotes & inside & !(before_opening << 1 | could_open) == 0;
        (was_inside, could_open) = (inside >> 63, before_opening >> 63);
        is_regular && inside & ends == 0
    })
}

#[test]
fn it_agrees_with_the_full_syntax_on_whatever_it_takes() {
    let pieces = [
        "a",
        "bc",
        "7",
        "é",
        ",",
        ",",
        ",",
        "\"",
        "\"x,y\"",
        "\"\"",
        " ",
        "\t",
        "\n",
        "\n",
        "\r\n",
        "\r",
        "#",
        "'=",
        "\u{a0}",
        "\u{feff}",
        "\x1a",
        "a-field-of-some-length",
    ];
    let (mut words, mut taken, mut regular) = (gs_hash::Seed::new(1).stream(), 0, 0);
    for trial in 0..100_000 {
        let syntax = Syntax {
            separator: [",", "tab", ""][trial % 3].parse().ok(),
            quotes: trial % 7 > 0,
            ..Syntax::plain(b'\n')
        };
        let text: String = words
            .by_ref()
            .take(trial % 20)
            .map(|word| pieces[word as usize % pieces.len()])
            .chain(["\n"])
            .collect();
        let mut rest = &text[..];
        let (len, _) = usual_records(syntax, &text, |record, fields| {
            let line = &rest[..syntax.record_len(rest.as_bytes(), true).unwrap()];
            assert_eq!(
                (syntax.trim(line), syntax.split(record).unwrap().join("|")),
                (record, fields.join("|")),
                "{text:?}"
            );
            (rest, taken) = (&rest[line.len()..], taken + 1);
            true
        });
        assert_eq!(&text[len..], rest);
        let text = text.repeat(5);
        if text.contains('"') && quotes_stay_in_lines(syntax, text.as_bytes()) {
            regular += 1;
            let mut rest = text.as_bytes();
            for line in text.split_inclusive('\n') {
                assert_eq!(syntax.record_len(rest, false), Some(line.len()), "{text:?}");
                rest = &rest[line.len()..];
            }
        }
    }
    assert!(taken > 3000 && regular > 1000, "{taken} {regular}");
}
