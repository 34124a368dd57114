//! What a value looks like, which tells a header from its rows and an id from a date.

use std::net::IpAddr;

use super::time::is_date;
use super::uuids;
use super::values::{is_integer, is_numeric, whole_number};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Shape {
    Integer,
    Fraction,
    Date,
    Uuid,
    /// Sixteen or more hexadecimal digits.
    Hash,
    Email,
    Address,
    Url,
    /// Other text with a digit.
    Code,
    Word,
}

impl Shape {
    pub(super) fn of(text: &str) -> Self {
        let digits = text.strip_prefix("0x").unwrap_or(text);
        if is_integer(text) || whole_number(text, false).is_some() {
            Self::Integer
        } else if text.strip_prefix('+').is_some_and(is_integer) {
            // A telephone number.
            Self::Code
        } else if is_numeric(text) {
            Self::Fraction
        } else if digits.len() >= 16 && digits.bytes().all(|byte| byte.is_ascii_hexdigit()) {
            Self::Hash
        } else if uuids::is_uuid(text.as_bytes()) {
            Self::Uuid
        } else if text.contains("://") {
            Self::Url
        } else if text
            .split_once('@')
            .is_some_and(|(user, host)| !user.is_empty() && host.contains('.'))
        {
            Self::Email
        } else if text.parse::<IpAddr>().is_ok() {
            Self::Address
        } else if !text.contains(|c: char| c.is_ascii_digit()) {
            Self::Word
        } else if is_date(text) {
            Self::Date
        } else {
            Self::Code
        }
    }

    /// The shape of nine in ten of the first `values`.
    pub(super) fn of_most<'a>(values: impl Iterator<Item = &'a str>) -> Option<Self> {
        let shapes: Vec<_> =
            values.filter(|value| !value.is_empty()).take(100).map(Self::of).collect();
        let count = |shape| shapes.iter().filter(|&&other| other == shape).count();
        shapes.iter().copied().take(12).find(|&shape| 10 * count(shape) >= 9 * shapes.len())
    }

    /// Whether only an id has this shape.
    pub(super) fn is_id(self) -> bool {
        matches!(self, Self::Uuid | Self::Hash | Self::Email | Self::Address | Self::Url)
    }
}
