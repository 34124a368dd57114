//! What the text of one field means.

use crate::error::{Fault, shown};

/// How databases, R, Python and spreadsheets write an empty cell.
const NULL_WORDS: [&str; 16] = [
    "NULL", "null", "Null", "NA", "N/A", "n/a", "#N/A", "<NA>", "NaN", "nan", "NaT", "None", "nil",
    "\\N", "(null)", "<nil>",
];
/// No such word is longer.
pub(crate) const LONGEST_NULL_WORD: usize = 6;

#[inline]
pub(crate) fn is_null_word(text: &str) -> bool {
    matches!(
        text.as_bytes(),
        [b'N' | b'n' | b'#' | b'<' | b'\\' | b'(', .., b'A'..=b'z' | b'>' | b')']
    ) && NULL_WORDS.contains(&text)
}

/// Whether `value` is no number in any notation.
pub(super) fn is_text(value: &str) -> bool {
    !is_numeric(value) && value.parse::<f64>().is_err()
}

pub(super) const FALSE_WORDS: [&str; 6] = ["false", "0", "f", "no", "n", "0.0"];
pub(super) const TRUE_WORDS: [&str; 6] = ["true", "1", "t", "yes", "y", "1.0"];

/// Yes or no, as tables write them.
pub(crate) fn truth(text: &str) -> Option<bool> {
    let among = |words: [&str; 6]| words.iter().any(|word| word.eq_ignore_ascii_case(text));
    among(FALSE_WORDS).then_some(false).or_else(|| among(TRUE_WORDS).then_some(true))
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

/// The value of up to 15 digits, perhaps with a point among them. Both the digits and the power of ten
/// are exact in a float, so their quotient is rounded as any parser would round it.
#[inline(always)]
pub(crate) fn short_decimal(text: &[u8]) -> Option<f64> {
    const POWERS: [f64; 15] =
        [1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14];
    if !(1..=15).contains(&text.len()) || !text[0].is_ascii_digit() {
        return None;
    }
    let (mut digits, mut decimals) = (0, None);
    for (at, &byte) in text.iter().enumerate() {
        match byte {
            b'0'..=b'9' => digits = 10 * digits + i64::from(byte - b'0'),
            b'.' if decimals.is_none() => decimals = Some(text.len() - 1 - at),
            _ => return None,
        }
    }
    Some(decimals.map_or(digits as f64, |decimals| digits as f64 / POWERS[decimals]))
}

/// A finite number. Outside a semicolon file, a comma is a decimal one only where it cannot be
/// separating thousands.
#[inline]
pub(crate) fn number(text: &str, decimal_comma: bool) -> Result<Option<f64>, Fault> {
    if let Some(number) = short_decimal(text.as_bytes()).or_else(|| text.parse().ok()) {
        return Ok(Some(number).filter(|number| number.is_finite()));
    }
    let parsed = match text.split_once(',') {
        None if text.starts_with(char::is_alphabetic) => return Ok(None),
        None => text.replace(['d', 'D'], "e").replace('\u{2212}', "-").parse(),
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

/// Whether `text` may be meant for a weight, though it may not be a usable one.
pub(crate) fn could_stand_for_a_weight(text: &str) -> bool {
    let is_grouping = |c: char| matches!(c, ',' | '.' | '\'') || c.is_whitespace();
    text.parse::<f64>().is_ok()
        || is_null_word(text)
        || is_integer(&text.replace(is_grouping, ""))
        || matches!(number(text, true), Ok(Some(_)))
}

pub(crate) fn weight(text: &str, decimal_comma: bool) -> Result<f64, Fault> {
    number(text, decimal_comma)?.ok_or_else(|| {
        Fault::row(format!(
            "the weight {} is not a finite number; if the column holds no weights, give --weight none",
            shown(text)
        ))
    })
}

/// `false` if a glance shows that `text` is no whole number written as a float, with its thousands
/// set apart, or with an apostrophe in front.
#[inline(always)]
pub(crate) fn may_spell_number(text: &[u8]) -> bool {
    let mut at = usize::from(text.first() == Some(&b'-'));
    let end = loop {
        let Some(&eight) = text[at..].first_chunk() else {
            break text[at..]
                .iter()
                .position(|byte| !byte.is_ascii_digit())
                .map_or(text.len(), |len| at + len);
        };
        match eight_digits(eight).1 {
            0 => at += 8,
            others => break at + others.trailing_zeros() as usize / 8,
        }
    };
    matches!(text[end..], [b'.' | b',' | b'\'' | 0xc2, ..] | [_, b'+', ..])
}

/// The values of eight bytes as digits, and a word whose lowest set bit is in the first that is none.
#[inline(always)]
pub(crate) fn eight_digits(bytes: [u8; 8]) -> (u64, u64) {
    const EACH: u64 = u64::MAX / 255;
    let word = u64::from_le_bytes(bytes) ^ (EACH * u64::from(b'0'));
    // A byte's top bit is set if it is above 9. A carry only disturbs the bytes after such a one.
    (word, (word | word.wrapping_add(EACH * 0x76)) & (EACH * 0x80))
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

#[test]
fn short_decimals_are_what_the_full_parser_reads() {
    for word in gs_hash::Seed::new(1).stream().take(20_000) {
        let mut text = (word >> 8 >> (word % 56)).to_string();
        text.insert(1 + word as usize / 56 % text.len(), '.');
        assert_eq!(
            short_decimal(text.as_bytes()),
            (text.len() <= 15).then(|| text.parse().unwrap()),
            "{text}"
        );
    }
    assert_eq!(
        ["", ".", "1.2.3", "1e5", "-1"].map(|text| short_decimal(text.as_bytes())),
        [None; 5]
    );
}
