//! A vertex as the user writes it.

use std::borrow::Cow;
use std::cmp::{Ordering, Reverse};
use std::fmt;
use std::hint::select_unpredictable;

use super::key::{Key, Keyer, RIGHT_PREFIX, is_plain_number, plain_number};

/// A number of any size or sign, or a name.
///
/// An id is its text: `7` and `"7"` are one vertex, and `"007"` is another. Ids sort as labels are
/// chosen: numbers by value, then names by their bytes.
///
/// ```
/// use gs_sketch::VertexId;
///
/// assert_eq!(VertexId::from(7), VertexId::from("7"));
/// assert!(VertexId::from(-3) < VertexId::from(10) && VertexId::from(10) < VertexId::from("007"));
/// ```
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct VertexId(Repr);

#[derive(Clone, PartialEq, Eq, Hash)]
enum Repr {
    OwnKey(Key),
    Text(Box<str>),
}

/// An id as it is stored.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum IdRef<'a> {
    /// A whole number whose size fits 64 bits, and whether it is negative.
    Integer(u64, bool),
    /// The key of `right:` and a number, or a hash whose name is not known.
    Key(Key),
    /// The UTF-8 of any other id.
    Name(&'a [u8]),
}

impl From<Key> for IdRef<'_> {
    #[inline(always)]
    fn from(key: Key) -> Self {
        key.as_number().map_or(Self::Key(key), |number| Self::Integer(number, false))
    }
}

impl<'a> IdRef<'a> {
    /// The id that `token` spells.
    #[inline(always)]
    pub fn of(token: &'a str) -> Self {
        let (text, is_negative) = (token.as_bytes(), token.starts_with('-'));
        match plain_number(&text[usize::from(is_negative)..]) {
            Some(size) if size >= u64::from(is_negative) => Self::Integer(size, is_negative),
            _ => text
                .strip_prefix(RIGHT_PREFIX.as_bytes())
                .and_then(plain_number)
                .and_then(Key::right)
                .map_or(Self::Name(text), Self::Key),
        }
    }

    /// What `look` makes of the text of the id.
    #[inline(always)]
    pub fn with_text<T>(self, look: impl FnOnce(&[u8]) -> T) -> T {
        match self {
            Self::Name(name) => look(name),
            Self::Integer(size @ ..0x8000_0000_0000_0000, is_negative) => {
                let number = select_unpredictable(is_negative, -(size as i64), size as i64);
                look(itoa::Buffer::new().format(number).as_bytes())
            }
            Self::Integer(size, false) => look(itoa::Buffer::new().format(size).as_bytes()),
            Self::Integer(size, true) => look(format!("-{size}").as_bytes()),
            Self::Key(_) => look(self.to_id().to_string().as_bytes()),
        }
    }

    #[inline(always)]
    pub(crate) fn own_key(self) -> Option<Key> {
        match self {
            Self::Key(key) => Some(key),
            Self::Integer(size, is_negative) => Key::number(size | u64::from(is_negative) << 63),
            Self::Name(_) => None,
        }
    }

    #[inline]
    pub(crate) fn key(self, keyer: &Keyer) -> Key {
        self.own_key().unwrap_or_else(|| self.with_text(|text| keyer.hash(text)))
    }

    /// The id, on its own.
    pub(crate) fn to_id(self) -> VertexId {
        VertexId(match self.own_key() {
            Some(key) if key.is_hashed() => Repr::Text(format!("#{:x}", key.to_bits()).into()),
            Some(key) => Repr::OwnKey(key),
            None => Repr::Text(self.with_text(|text| String::from_utf8_lossy(text).into())),
        })
    }
}

/// Compares as ids do. A longer plain number is a larger one.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Rank<'a> {
    Negative(Reverse<(usize, &'a str)>),
    Small(u64),
    Large(usize, &'a str),
    Name(Cow<'a, str>),
}

impl<'a> Rank<'a> {
    /// It takes no number for a small one.
    fn of(text: &'a str) -> Self {
        match text.strip_prefix('-') {
            Some(digits) if digits != "0" && is_plain_number(digits.as_bytes()) => {
                Self::Negative(Reverse((digits.len(), digits)))
            }
            None if is_plain_number(text.as_bytes()) => Self::Large(text.len(), text),
            _ => Self::Name(Cow::Borrowed(text)),
        }
    }
}

impl VertexId {
    /// The number that the id is, if it is one and fits.
    pub fn as_integer(&self) -> Option<i128> {
        match (self.rank(), &self.0) {
            (Rank::Small(number), _) => Some(number.into()),
            (Rank::Negative(_) | Rank::Large(..), Repr::Text(text)) => text.parse().ok(),
            _ => None,
        }
    }

    /// The id's text, if it is not a number.
    pub fn as_name(&self) -> Option<Cow<'_, str>> {
        match self.rank() {
            Rank::Name(name) => Some(name),
            _ => None,
        }
    }

    #[inline]
    pub(crate) fn as_ref(&self) -> IdRef<'_> {
        self.own_key().map_or_else(IdRef::of, IdRef::from)
    }

    /// The key if the id is its own, or else the text to hash.
    #[inline]
    pub(crate) fn own_key(&self) -> Result<Key, &str> {
        match &self.0 {
            Repr::OwnKey(key) => Ok(*key),
            Repr::Text(text) => Err(text),
        }
    }

    fn rank(&self) -> Rank<'_> {
        match &self.0 {
            Repr::OwnKey(key) => {
                key.as_number().map_or_else(|| Rank::Name(self.to_string().into()), Rank::Small)
            }
            Repr::Text(text) => Rank::of(text),
        }
    }

    /// How the ids that are written so compare, without making them.
    pub fn cmp_texts(one: &str, other: &str) -> Ordering {
        Rank::of(one).cmp(&Rank::of(other))
    }
}

impl Ord for VertexId {
    fn cmp(&self, other: &Self) -> Ordering {
        self.rank().cmp(&other.rank())
    }
}

impl PartialOrd for VertexId {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl fmt::Display for VertexId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.0 {
            Repr::Text(text) => text.fmt(f),
            Repr::OwnKey(key) => match key.as_right() {
                Some(number) => write!(f, "{RIGHT_PREFIX}{number}"),
                None => key.to_bits().fmt(f),
            },
        }
    }
}

/// A name is quoted and escaped, so this is the form for a terminal.
impl fmt::Debug for VertexId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.as_name() {
            Some(name) => write!(f, "{name:?}"),
            None => write!(f, "{self}"),
        }
    }
}

impl From<&str> for VertexId {
    fn from(text: &str) -> Self {
        Self(IdRef::of(text).own_key().map_or_else(|| Repr::Text(text.into()), Repr::OwnKey))
    }
}

impl From<String> for VertexId {
    fn from(text: String) -> Self {
        text.as_str().into()
    }
}

impl From<&String> for VertexId {
    fn from(text: &String) -> Self {
        text.as_str().into()
    }
}

impl From<&VertexId> for VertexId {
    fn from(id: &VertexId) -> Self {
        id.clone()
    }
}

macro_rules! from_integer {
    ($($integer:ty),*) => {$(
        impl From<$integer> for VertexId {
            #[inline]
            fn from(number: $integer) -> Self {
                let key = u64::try_from(number).ok().and_then(Key::number);
                Self(key.map_or_else(|| Repr::Text(number.to_string().into()), Repr::OwnKey))
            }
        }
    )*};
}

from_integer!(u8, u16, u32, u64, usize, i8, i16, i32, i64, i128);
