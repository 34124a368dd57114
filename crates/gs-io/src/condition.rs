//! A comparison that picks rows.

use std::cmp::Ordering;
use std::fmt;
use std::str::FromStr;

/// A column of a table, or a key of a JSON object.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Column {
    /// By its name in the header, in any letter case. Dots reach into nested objects.
    Name(String),
    /// By its place, counted from 1.
    Number(usize),
    /// There is no such column, whatever the header suggests.
    None,
}

impl fmt::Display for Column {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Name(name) => f.write_str(name),
            Self::Number(number) => write!(f, "{number}"),
            Self::None => f.write_str("none"),
        }
    }
}

impl FromStr for Column {
    type Err = String;

    /// Digits are a number, `none` is no column, and anything else is a name.
    fn from_str(text: &str) -> Result<Self, String> {
        match text.parse() {
            Ok(0) => Err("columns are counted from 1".into()),
            Ok(number) => Ok(Self::Number(number)),
            Err(_) if text == "none" => Ok(Self::None),
            Err(_) => Ok(Self::Name(text.into())),
        }
    }
}

/// The orders of a cell and a value that satisfy a comparison.
pub(crate) type Comparison = &'static [Ordering];

/// Whether it asks which is greater, and not only whether they are equal.
pub(crate) fn is_order(comparison: Comparison) -> bool {
    comparison.contains(&Ordering::Less) != comparison.contains(&Ordering::Greater)
}

/// Longer signs come before those that they start with.
const SIGNS: [(&str, Comparison); 8] = {
    use Ordering::{Equal, Greater, Less};
    [
        ("<=", &[Less, Equal]),
        (">=", &[Greater, Equal]),
        ("!=", &[Less, Greater]),
        ("<>", &[Less, Greater]),
        ("==", &[Equal]),
        ("=", &[Equal]),
        ("<", &[Less]),
        (">", &[Greater]),
    ]
};

/// `COLUMN OP VALUE`, where OP is `=`, `!=`, `<`, `<=`, `>` or `>=`.
///
/// Numbers and times compare by value, and other text by its bytes. No value stands for the empty
/// cell. A column or value may be in quotes.
///
/// ```
/// let options = gs_io::ReadOptions::default()
///     .with_where(vec!["score >= 0.95".parse()?])
///     .with_delete_where(vec!["deleted_at !=".parse()?]);
/// # Ok::<(), String>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Condition {
    pub(crate) column: Column,
    pub(crate) comparison: Comparison,
    pub(crate) value: String,
}

/// What stands between the quotes that `text` starts with, and what follows them.
fn quoted(text: &str) -> Option<(&str, &str)> {
    let quote = text.chars().next().filter(|c| matches!(c, '"' | '\''))?;
    text[1..].split_once(quote)
}

/// `text` in quotes if it could be read otherwise, and has not both kinds of them.
fn in_quotes(text: &str, is_plain: bool) -> String {
    let is_plain = is_plain && text.chars().all(|c| c.is_alphanumeric() || "_.-:".contains(c));
    match ['"', '\''].into_iter().find(|&quote| !is_plain && !text.contains(quote)) {
        Some(quote) => format!("{quote}{text}{quote}"),
        None => text.into(),
    }
}

impl fmt::Display for Condition {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let name = self.column.to_string();
        let name = in_quotes(&name, name.parse().as_ref() == Ok(&self.column));
        let signs = SIGNS.iter().filter(|sign| sign.1 == self.comparison);
        let sign = signs.map(|sign| sign.0).min_by_key(|sign| sign.len()).unwrap_or_default();
        write!(f, "{name} {sign} {}", in_quotes(&self.value, !self.value.is_empty()))
    }
}

impl FromStr for Condition {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let form = "expected COLUMN OP VALUE, such as 'score >= 0.9'; OP is =, !=, <, <=, > or >=";
        let text = text.trim();
        let (name, rest) = quoted(text)
            .or_else(|| Some(text.split_at(text.find(['=', '!', '<', '>'])?)))
            .filter(|(name, _)| !name.trim().is_empty())
            .ok_or(form)?;
        let (value, comparison) = SIGNS
            .iter()
            .find_map(|&(sign, orders)| Some((rest.trim().strip_prefix(sign)?.trim(), orders)))
            .ok_or(form)?;
        let is_joined = || {
            let lower = value.to_lowercase();
            [" and ", " or ", "&&", "||"].iter().any(|word| lower.contains(word))
                && value.contains(['=', '<', '>'])
        };
        let value = match quoted(value) {
            Some((value, "")) => value,
            _ if is_joined() => return Err("give each comparison on its own".into()),
            _ if value.starts_with(['=', '<', '>']) => return Err(form.into()),
            _ => value,
        };
        if value.is_empty() && is_order(comparison) {
            return Err(form.into());
        }
        let column = match name.trim().parse()? {
            Column::Number(number) if quoted(text).is_none() => Column::Number(number),
            _ => Column::Name(name.trim().into()),
        };
        Ok(Self { column, comparison, value: value.into() })
    }
}
