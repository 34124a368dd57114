//! The cells of Arrow's arrays, as ids, numbers and text.

use std::borrow::Cow;

use arrow_array::cast::AsArray;
use arrow_array::types::*;
use arrow_array::{Array, Int64Array, StringViewArray};
use arrow_schema::{DataType, TimeUnit};
use gs_sketch::{IdRef, Key};

use crate::error::Fault;
use crate::sink::Sink;

/// A column of one batch. The commonest types of id are read without a call for each cell.
pub(super) enum Column<'a> {
    Integers(&'a Int64Array),
    Text(&'a StringViewArray),
    Other(Cells<'a>),
}

impl<'a> Column<'a> {
    pub(super) fn new(array: &'a dyn Array) -> Self {
        match array.data_type() {
            DataType::Int64 if array.null_count() == 0 => Self::Integers(array.as_primitive()),
            DataType::Utf8View if array.null_count() == 0 => Self::Text(array.as_string_view()),
            _ => Self::Other(cells(array)),
        }
    }

    #[inline(always)]
    pub(super) fn cell(&self, row: usize) -> Result<Cell<'a>, Fault> {
        match self {
            Self::Integers(array) => Ok(Cell::Integer(array.value(row).into())),
            Self::Text(array) => Ok(Cell::Text(array.value(row))),
            Self::Other(cells) => cells(row),
        }
    }
}

/// A column of ids. An entry of its dictionary is hashed and looked up once in a batch.
pub(super) struct Ids<'a> {
    column: Column<'a>,
    entries: Option<&'a [i32]>,
    /// Some entries with their keys, each at its own number's remainder.
    known: Vec<Option<(i32, Key)>>,
}

impl<'a> Ids<'a> {
    pub(super) fn new(array: &'a dyn Array) -> Self {
        let dictionary =
            array.as_dictionary_opt::<Int32Type>().filter(|array| array.null_count() == 0);
        let slots = dictionary
            .map_or(0, |entries| entries.values().len().min(array.len()).next_power_of_two());
        let entries = dictionary.map(|dictionary| &dictionary.keys().values()[..]);
        Self { column: Column::new(array), entries, known: vec![None; slots] }
    }

    #[inline(always)]
    pub(super) fn key(&mut self, row: usize, sink: &mut Sink) -> Result<Key, Fault> {
        let Some(entry) = self.entries.map(|entries| entries[row]) else {
            return self.column.cell(row)?.key(sink);
        };
        let slot = entry as usize & (self.known.len() - 1);
        match self.known[slot] {
            Some((known, key)) if known == entry => Ok(key),
            _ => Ok(self.known[slot].insert((entry, self.column.cell(row)?.key(sink)?)).1),
        }
    }
}

#[derive(Clone, Copy)]
pub(super) enum Cell<'a> {
    Null,
    Integer(i128),
    /// Its digits, and how many of them follow the point.
    Decimal(i128, u8),
    Float(f64),
    Single(f32),
    Text(&'a str),
    Bytes(&'a [u8]),
}

impl<'a> Cell<'a> {
    /// Some writers store strings without saying that they are text.
    fn of_binary(bytes: &'a [u8]) -> Self {
        let text = str::from_utf8(bytes).ok().filter(|text| !text.contains(char::is_control));
        text.map_or(Self::Bytes(bytes), Self::Text)
    }

    /// Drops the zeros that end the fraction, so that a whole number is one at any scale.
    fn of_decimal(mut digits: i128, mut scale: u8) -> Self {
        while scale > 0 && digits % 10 == 0 {
            (digits, scale) = (digits / 10, scale - 1);
        }
        if scale == 0 { Self::Integer(digits) } else { Self::Decimal(digits, scale) }
    }

    /// Bytes that are not text, such as UUIDs, are written in hexadecimal.
    pub(super) fn text(self) -> Cow<'a, str> {
        match self {
            Self::Null => "".into(),
            Self::Integer(number) => number.to_string().into(),
            Self::Decimal(digits, scale) => {
                let (sign, scale) = (if digits < 0 { "-" } else { "" }, usize::from(scale));
                let padded = format!("{:01$}", digits.unsigned_abs(), scale + 1);
                let (whole, fraction) = padded.split_at(padded.len() - scale);
                format!("{sign}{whole}.{fraction}").into()
            }
            Self::Float(number) => format!("{number:?}").into(),
            Self::Single(number) => format!("{number:?}").into(),
            Self::Text(text) => text.into(),
            Self::Bytes(bytes) => {
                bytes.iter().map(|byte| format!("{byte:02x}")).collect::<String>().into()
            }
        }
    }

    pub(super) fn number(self) -> Option<f64> {
        match self {
            Self::Integer(number) => Some(number as f64),
            Self::Float(number) if number.is_finite() => Some(number),
            Self::Single(number) if number.is_finite() => Some(number.into()),
            _ => None,
        }
    }

    #[inline(always)]
    fn key(self, sink: &mut Sink) -> Result<Key, Fault> {
        match self {
            Self::Integer(number) if number.unsigned_abs() >> 64 == 0 => Ok(sink
                .batch
                .key_of_ref(IdRef::Integer(number.unsigned_abs() as u64, number < 0), None)),
            Self::Text(text) => sink.name(text),
            Self::Float(number) => self.float_key(number, f64::MANTISSA_DIGITS, sink),
            Self::Single(number) => self.float_key(number.into(), f32::MANTISSA_DIGITS, sink),
            _ => sink.name(&self.text()),
        }
    }

    fn float_key(self, number: f64, bits: u32, sink: &mut Sink) -> Result<Key, Fault> {
        // pandas stores a missing number as NaN, which must not become a vertex.
        if !number.is_finite() {
            Err(Fault::row(format!("an id is {number}")))
        } else if number.abs() >= (1u64 << bits) as f64 {
            Err(Fault::row(format!(
                "the id {number:e} is stored as a float, which may have lost its last digits"
            )))
        } else {
            sink.id(&self.text(), false)
        }
    }
}

pub(super) type Cells<'a> = Box<dyn Fn(usize) -> Result<Cell<'a>, Fault> + 'a>;

/// A reader of the cells of `array`. Times become seconds.
fn cells<'a>(array: &'a dyn Array) -> Cells<'a> {
    macro_rules! read {
        ($typed:expr, $cell:expr) => {{
            let (typed, cell) = ($typed, $cell);
            Box::new(move |row| {
                Ok(if typed.is_null(row) { Cell::Null } else { cell(typed.value(row)) })
            })
        }};
    }
    macro_rules! integers {
        ($type:ty) => {
            read!(array.as_primitive::<$type>(), |value| Cell::Integer(i128::from(value)))
        };
    }
    macro_rules! scaled {
        ($type:ty, $units:expr) => {{
            let units: f64 = $units;
            read!(array.as_primitive::<$type>(), move |value| Cell::Float(value as f64 / units))
        }};
    }
    match array.data_type() {
        DataType::Int8 => integers!(Int8Type),
        DataType::Int16 => integers!(Int16Type),
        DataType::Int32 => integers!(Int32Type),
        DataType::Int64 => integers!(Int64Type),
        DataType::UInt8 => integers!(UInt8Type),
        DataType::UInt16 => integers!(UInt16Type),
        DataType::UInt32 => integers!(UInt32Type),
        DataType::UInt64 => integers!(UInt64Type),
        &DataType::Decimal128(_, scale @ 0..) => {
            let cell = move |digits| Cell::of_decimal(digits, scale.unsigned_abs());
            read!(array.as_primitive::<Decimal128Type>(), cell)
        }
        DataType::Float32 => {
            read!(array.as_primitive::<Float32Type>(), Cell::Single)
        }
        DataType::Float64 => read!(array.as_primitive::<Float64Type>(), Cell::Float),
        DataType::Date32 => read!(array.as_primitive::<Date32Type>(), |days| Cell::Integer(
            i128::from(days) * 86_400
        )),
        DataType::Timestamp(TimeUnit::Second, _) => integers!(TimestampSecondType),
        DataType::Timestamp(TimeUnit::Millisecond, _) => scaled!(TimestampMillisecondType, 1e3),
        DataType::Timestamp(TimeUnit::Microsecond, _) => scaled!(TimestampMicrosecondType, 1e6),
        DataType::Timestamp(TimeUnit::Nanosecond, _) => scaled!(TimestampNanosecondType, 1e9),
        DataType::Boolean => {
            read!(array.as_boolean(), |value| Cell::Text(if value { "true" } else { "false" }))
        }
        DataType::Utf8 => read!(array.as_string::<i32>(), Cell::Text),
        DataType::Utf8View => read!(array.as_string_view(), Cell::Text),
        DataType::Dictionary(entry, _) if **entry == DataType::Int32 => {
            let dictionary = array.as_dictionary::<Int32Type>();
            let values = cells(dictionary.values().as_ref());
            Box::new(move |row| dictionary.key(row).map_or(Ok(Cell::Null), &values))
        }
        DataType::Binary => read!(array.as_binary::<i32>(), Cell::of_binary),
        DataType::FixedSizeBinary(_) => read!(array.as_fixed_size_binary(), Cell::Bytes),
        DataType::Null => Box::new(|_| Ok(Cell::Null)),
        other => Box::new(move |_| {
            Err(Fault::invalid(format!("a column of type {other} cannot be read; choose another")))
        }),
    }
}
