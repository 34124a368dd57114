//! What the text of one field means.

use gs_sketch::Op;
use jiff::Timestamp;
use jiff::civil::DateTime;
use jiff::tz::Offset;

use crate::error::{Fault, shown};

const INSERT_WORDS: [&str; 6] = ["+", "add", "added", "insert", "inserted", "up"];
const DELETE_WORDS: [&str; 8] =
    ["-", "remove", "removed", "delete", "deleted", "del", "down", "\u{2212}"];

/// The operation that `text` names in words, as opposed to numbers.
pub(crate) fn op_word(text: &str) -> Option<Op> {
    let among = |words: &[&str]| words.iter().any(|word| word.eq_ignore_ascii_case(text));
    among(&INSERT_WORDS)
        .then_some(Op::Insert)
        .or_else(|| among(&DELETE_WORDS).then_some(Op::Delete))
}

/// The operation in a field that is known to hold one.
#[inline(always)]
pub(crate) fn op(text: &str, words: Option<&[String; 2]>) -> Result<Op, Fault> {
    match (words, text.as_bytes()) {
        (None, [b'1'] | [b'+']) => Ok(Op::Insert),
        (None, [b'-', b'1'] | [b'-']) => Ok(Op::Delete),
        _ => op_in_words(text, words),
    }
}

fn op_in_words(text: &str, words: Option<&[String; 2]>) -> Result<Op, Fault> {
    let op = match (words, text) {
        (Some([insert, _]), _) if insert.eq_ignore_ascii_case(text) => Some(Op::Insert),
        (Some([_, delete]), _) => delete.eq_ignore_ascii_case(text).then_some(Op::Delete),
        (None, "+1" | "1.0" | "1,0") => Some(Op::Insert),
        (None, "-1.0" | "-1,0") => Some(Op::Delete),
        (None, _) => op_word(text),
    };
    op.ok_or_else(|| match (words, text) {
        (Some([insert, delete]), _) => {
            Fault::row(format!("the operation {} is neither {insert} nor {delete}", shown(text)))
        }
        (None, "0") => Fault::ambiguous(
            "the operation 0 is an insert to some tools and a delete to others; \
             give --ops 0,1 if it inserts, or --ops 1,0 if it deletes",
        ),
        (None, _) => Fault::row(format!(
            "{} is not an operation such as +, -, add or remove; \
             name the words with --ops INSERT,DELETE, or give --op none",
            shown(text)
        )),
    })
}

/// Whether `text` is a number in any notation that [`weight`] might take or refuse as one.
pub(crate) fn is_numeric(text: &str) -> bool {
    let digits = text.trim_start_matches(['+', '-', '.']);
    digits.starts_with(|c: char| c.is_ascii_digit())
        && text.replacen(',', ".", 1).parse::<f64>().is_ok()
}

pub(crate) fn is_integer(text: &str) -> bool {
    let digits = text.strip_prefix('-').unwrap_or(text);
    !digits.is_empty() && digits.bytes().all(|byte| byte.is_ascii_digit())
}

/// A finite number. Outside a semicolon file, a comma is a decimal one only where it cannot be
/// separating thousands.
fn number(text: &str, decimal_comma: bool) -> Result<Option<f64>, Fault> {
    let parsed = match text.split_once(',') {
        None => {
            text.parse().or_else(|_| text.replace(['d', 'D'], "e").replace('\u{2212}', "-").parse())
        }
        Some((whole, fraction)) => {
            let digits = whole.trim_start_matches(['-', '+']);
            let groups = (1..=3).contains(&digits.len()) && digits != "0" && fraction.len() == 3;
            if groups && !decimal_comma && is_integer(digits) && is_integer(fraction) {
                let cause = format!(
                    "{} could have a decimal comma or a thousands separator; write it with a point",
                    shown(text)
                );
                return Err(Fault::ambiguous(cause));
            }
            format!("{whole}.{fraction}").parse()
        }
    };
    Ok(parsed.ok().filter(|number: &f64| number.is_finite()))
}

/// Whether `text` is a missing value as R, spreadsheets and databases write it, or a number with its
/// thousands set apart.
fn could_stand_for_a_weight(text: &str) -> bool {
    let is_grouping = |c: char| matches!(c, ',' | '.' | '\'') || c.is_whitespace();
    ["NA", "N/A", "#N/A", "null", "None", "\\N"].iter().any(|word| word.eq_ignore_ascii_case(text))
        || is_integer(&text.replace(is_grouping, ""))
}

/// A weight. One that will not be `used` need only look like one.
pub(crate) fn weight(text: &str, decimal_comma: bool, used: bool) -> Result<f64, Fault> {
    let unused = || (!used && could_stand_for_a_weight(text)).then_some(1.0);
    number(text, decimal_comma || !used)?.or_else(unused).ok_or_else(|| {
        Fault::row(format!(
            "the weight {} is not a finite number; if the column holds no weights, give --weight none",
            shown(text)
        ))
    })
}

/// A number, or an ISO 8601 date or time as seconds since 1970. Without an offset it is in UTC.
pub(crate) fn time(text: &str, decimal_comma: bool) -> Result<f64, Fault> {
    let civil = || Offset::UTC.to_timestamp(text.trim_end_matches(" UTC").parse::<DateTime>()?);
    let date = || {
        text.parse::<Timestamp>()
            .or_else(|_| civil())
            .ok()
            .map(|instant| instant.as_duration().as_secs_f64())
    };
    number(text, decimal_comma)?.or_else(date).ok_or_else(|| {
        Fault::row(format!(
            "the time {} is neither a number nor an ISO date such as 2024-01-31T09:30:00; \
             if the column holds no times, give --time none",
            shown(text)
        ))
    })
}

/// `false` if a glance shows that `text` is no whole number written as a float, with its thousands
/// set apart, or with an apostrophe in front.
#[inline(always)]
pub(crate) fn may_spell_number(text: &[u8]) -> bool {
    const EACH: u64 = u64::MAX / 255;
    let mut at = usize::from(text.first() == Some(&b'-'));
    let end = loop {
        let Some(&eight) = text[at..].first_chunk() else {
            break text[at..]
                .iter()
                .position(|byte| !byte.is_ascii_digit())
                .map_or(text.len(), |len| at + len);
        };
        let word = u64::from_le_bytes(eight) ^ (EACH * u64::from(b'0'));
        // A byte's top bit is set if it is above 9. A carry only disturbs the bytes after such a one.
        match (word | word.wrapping_add(EACH * 0x76)) & (EACH * 0x80) {
            0 => at += 8,
            others => break at + others.trailing_zeros() as usize / 8,
        }
    };
    matches!(text[end..], [b'.' | b',' | b'\'' | 0xc2, ..] | [_, b'+', ..])
}

/// The digits of a whole number that was written as a float: `7.0`, `1e+05`, `1.5E+07`.
///
/// An exponent must have its sign, as every such writer gives it, so that codes like `12e45` stay
/// names.
#[inline]
pub(crate) fn whole_number(text: &str, decimal_comma: bool) -> Option<String> {
    let (sign, unsigned) = text.strip_prefix('-').map_or(("", text), |rest| ("-", rest));
    let (whole, rest) =
        unsigned.split_at(unsigned.bytes().position(|byte| !byte.is_ascii_digit())?);
    if whole.is_empty() || (whole.len() > 1 && whole.starts_with('0')) {
        return None;
    }
    let (mantissa, exponent) = match rest.split_once(['e', 'E']) {
        Some((mantissa, exponent)) => {
            (mantissa, exponent.strip_prefix('+')?.parse::<u8>().ok().filter(|&e| e <= 40)?)
        }
        None => (rest, 0),
    };
    let fraction = match mantissa.strip_prefix(|c| c == '.' || (c == ',' && decimal_comma)) {
        Some(digits) if is_integer(digits) && !digits.starts_with('-') => {
            digits.trim_end_matches('0')
        }
        None if mantissa.is_empty() => "",
        _ => return None,
    };
    let zeros = usize::from(exponent).checked_sub(fraction.len())?;
    let digits = format!("{whole}{fraction}{}", "0".repeat(zeros));
    Some(match digits.trim_start_matches('0') {
        "" => "0".into(),
        digits => format!("{sign}{digits}"),
    })
}

/// Whether a spreadsheet would run this name as a formula, or would once its apostrophes are gone.
/// Such a name is written with one more apostrophe, which reading a quoted field takes off.
pub(crate) fn is_formula(name: &str) -> bool {
    name.trim_start_matches('\'').starts_with(['=', '+', '-', '@', '\t', '\r'])
}

/// Whether this name would be read as a whole number, or would once its apostrophes are gone. Such
/// a name is written with one more apostrophe, which [`guarded_name`] takes off.
pub(crate) fn spells_whole_number(name: &str) -> bool {
    whole_number(name.trim_start_matches('\''), false).is_some()
}

/// The name `7.0`, for the id `'7.0`.
#[inline]
pub(crate) fn guarded_name(token: &str) -> Option<&str> {
    token.strip_prefix('\'').filter(|name| spells_whole_number(name))
}

/// Whether `text` is a whole number with its thousands set apart, as in `1,400`.
#[inline]
pub(crate) fn has_thousands(text: &str) -> bool {
    let is_group = |group: &str| group.len() == 3 && is_integer(group);
    text.starts_with(|c: char| c.is_ascii_digit())
        && text.split_once([',', '\u{a0}']).is_some_and(|(first, rest)| {
            first.len() <= 3 && is_integer(first) && rest.split([',', '\u{a0}']).all(is_group)
        })
}
