//! Parquet, with the column types that data frames use.

use std::sync::Arc;

use arrow_array::types::Int8Type;
use arrow_array::*;
use gs_io::ErrorKind::{BadRow, Invalid};
use gs_io::{Input, Source};
use parquet::arrow::ArrowWriter;
use parquet::file::properties::WriterProperties;

use crate::support::*;

/// A file with a row group for each row.
fn table(columns: Vec<(&str, ArrayRef)>) -> Vec<u8> {
    let batch = RecordBatch::try_from_iter(columns).unwrap();
    let properties = WriterProperties::builder().set_max_row_group_row_count(Some(1)).build();
    let mut writer = ArrowWriter::try_new(Vec::new(), batch.schema(), Some(properties)).unwrap();
    writer.write(&batch).unwrap();
    writer.into_inner().unwrap()
}

fn with_sources(sources: impl Array + 'static) -> Vec<u8> {
    table(vec![("dst", Arc::new(Int32Array::from(vec![1, 2]))), ("src", Arc::new(sources))])
}

#[test]
fn ids_of_each_type() {
    assert_eq!(edges(with_sources(BinaryArray::from_vec(vec![b"a", b"\0\x0b"]))), "+a 1, +000b 2");
    assert_eq!(edges(with_sources(Int64Array::from(vec![-5, 6]))), "+-5 1, +6 2");
    assert_eq!(
        edges(with_sources(UInt64Array::from(vec![u64::MAX, 6]))),
        "+18446744073709551615 1, +6 2"
    );
    assert_eq!(edges(with_sources(Float64Array::from(vec![5.0, 6.0]))), "+5 1, +6 2");
    assert_eq!(edges(with_sources(LargeStringArray::from(vec!["007", "7.0"]))), "+007 1, +7.0 2");
    assert_eq!(
        edges(with_sources(DictionaryArray::<Int8Type>::from_iter(["a", "a"]))),
        "+a 1, +a 2"
    );
}

#[test]
fn missing_and_rounded_ids_are_bad_rows() {
    assert_refused(with_sources(Int64Array::from(vec![Some(5), None])), BadRow, "record 2");
    assert_refused(with_sources(Float64Array::from(vec![5.0, f64::NAN])), BadRow, "NaN");
    assert_refused(with_sources(Float64Array::from(vec![5.0, 1e17])), BadRow, "last digits");
    assert_refused(with_sources(Float32Array::from(vec![5.0, 4e8])), BadRow, "last digits");
}

#[test]
fn operations_weights_and_times() {
    let bytes = table(vec![
        ("time", Arc::new(TimestampMillisecondArray::from(vec![1500, 2000]))),
        ("source", Arc::new(StringArray::from(vec!["a", "a"]))),
        ("note", Arc::new(BooleanArray::from(vec![true, false]))),
        ("target", Arc::new(StringArray::from(vec!["b", "b"]))),
        ("op", Arc::new(Int8Array::from(vec![1, -1]))),
        ("weight", Arc::new(Float32Array::from(vec![0.5, 0.5]))),
    ]);
    assert_eq!(
        read_with(&bytes, options(), weighted().with_times(true)),
        "+a b 0.5 @1.5, -a b 0.5 @2"
    );
    assert_refused(&bytes[..bytes.len() - 9], Invalid, "damaged or cut off");
}

#[test]
fn a_folder_of_parts_is_one_stream() {
    let folder = Folder::new();
    folder.write("_SUCCESS", "");
    folder.write(".part-0.parquet.crc", "crc");
    folder.write("part-1.parquet", with_sources(Int8Array::from(vec![7, 8])));
    folder.write("part-0.parquet", with_sources(Int8Array::from(vec![5, 6])));
    let input = Input::new(Source::expand(folder.0.path()).unwrap(), options());
    assert_eq!(pass(&input, plain()).unwrap().text(), "+5 1, +6 2, +7 1, +8 2");
}

#[test]
fn decimals_keep_every_digit() {
    let decimals = |digits: [i128; 2]| {
        Decimal128Array::from(digits.to_vec()).with_precision_and_scale(38, 10).unwrap()
    };
    let whole = [1_234_567_890_123_457, (1 << 60) + 1].map(|id| id * 10i128.pow(10));
    assert_eq!(edges(with_sources(decimals(whole))), "+1234567890123457 1, +1152921504606846977 2");
    let bytes = table(vec![
        ("src", Arc::new(decimals([0, 15_000_000_000]))),
        ("dst", Arc::new(Int32Array::from(vec![1, 2]))),
        ("weight", Arc::new(decimals([-500_000_000, 30_000_000_000]))),
    ]);
    assert_eq!(weights(bytes), "+0 1 -0.05, +1.5 2 3");
}

#[test]
fn an_unreadable_weight_matters_only_when_used() {
    let one = |text| Arc::new(StringArray::from(vec![text])) as ArrayRef;
    let bytes = table(vec![("src", one("a")), ("dst", one("b")), ("weight", one("NA"))]);
    assert_eq!(edges(&bytes), "+a b");
    assert_fails(&pipe(bytes, options()), weighted(), BadRow, "record 1: the weight");
}

#[test]
fn dictionaries_plain_pages_and_parts_of_a_large_row_group_give_the_same_rows() {
    let names =
        |rows: usize, step: usize| (0..rows).map(move |row| format!("v{}", row * step % 5003));
    let few = 9000;
    let file = |columns: Vec<(&str, ArrayRef)>, properties: WriterProperties| {
        let batch = RecordBatch::try_from_iter(columns).unwrap();
        let mut writer =
            ArrowWriter::try_new(Vec::new(), batch.schema(), Some(properties)).unwrap();
        writer.write(&batch).unwrap();
        writer.into_inner().unwrap()
    };
    let expected: Vec<_> =
        names(few, 1).zip(names(few, 7)).map(|(u, v)| format!("+{u} {v}")).collect();
    let column = |step| Arc::new(StringArray::from_iter_values(names(few, step))) as ArrayRef;
    let properties = WriterProperties::builder;
    for properties in [
        properties(),
        properties().set_dictionary_enabled(false),
        properties().set_dictionary_page_size_limit(999),
    ] {
        assert!(
            edges(file(vec![("src", column(1)), ("dst", column(7))], properties.build()))
                == expected.join(", ")
        );
    }

    let many = 3 << 20;
    let numbers =
        Int32Array::from_iter((0..many).map(|row| (row != many - 2).then_some(row % 1000)));
    let columns = vec![("src", Arc::new(numbers.clone()) as ArrayRef), ("dst", Arc::new(numbers))];
    let bytes = file(columns, properties().set_max_row_group_row_count(None).build());
    let mut sketch = gs_sketch::IncidenceSketch::new(&Default::default());
    let error = sketch.ingest(&pipe(&bytes, options()), 2).unwrap_err().to_string();
    assert!(error.contains(&format!("record {}:", many - 1)), "{error}");
    let mut sketch = gs_sketch::IncidenceSketch::new(&Default::default());
    sketch.ingest(&pipe(&bytes, options().with_skip_bad_lines(true)), 2).unwrap();
    assert_eq!(sketch.updates(), i64::from(many) - 1);
}
