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
    assert_refused(with_sources(Float64Array::from(vec![5.0, f64::NAN])), BadRow, "missing");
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

fn numbers(values: &[i64]) -> ArrayRef {
    Arc::new(Int64Array::from(values.to_vec()))
}

fn words(values: &[&str]) -> ArrayRef {
    Arc::new(StringArray::from(values.to_vec()))
}

fn message(bytes: impl AsRef<[u8]>, options: gs_io::ReadOptions) -> String {
    pass(&pipe(bytes, options), plain()).unwrap_err().to_string()
}

/// A file with this schema, which only the plain writer can give, and what `write` puts in each column.
fn by_schema(schema: &str, write: impl Fn(&mut parquet::column::writer::ColumnWriter)) -> Vec<u8> {
    let schema = parquet::schema::parser::parse_message_type(schema).unwrap();
    let mut file = parquet::file::writer::SerializedFileWriter::new(
        Vec::new(),
        schema.into(),
        Default::default(),
    )
    .unwrap();
    let mut group = file.next_row_group().unwrap();
    while let Some(mut column) = group.next_column().unwrap() {
        write(column.untyped());
        column.close().unwrap();
    }
    group.close().unwrap();
    file.into_inner().unwrap()
}

#[test]
fn uuids_and_old_timestamps_are_what_text_has() {
    use parquet::column::writer::ColumnWriter::*;
    let schema = "message m { required fixed_len_byte_array(16) src (UUID); required fixed_len_byte_array(16) dst; required int96 time; }";
    let bytes = by_schema(schema, |column| {
        match column {
            FixedLenByteArrayColumnWriter(ids) => {
                ids.write_batch(&[vec![0xab; 16].into()], None, None)
            }
            // The Julian day of 9999-12-31.
            Int96ColumnWriter(times) => {
                times.write_batch(&[vec![0, 0, 5_373_484].into()], None, None)
            }
            _ => unreachable!(),
        }
        .unwrap();
    });
    let (dashed, hex) = ("abababab-abab-abab-abab-abababababab", "ab".repeat(16));
    assert_eq!(
        read_with(&bytes, options(), plain().with_times(true)),
        format!("+{dashed} {hex} @253402214400")
    );
    assert_eq!(
        outcome(&bytes, options().with_uuids(Some(gs_io::Uuids::Hex))),
        format!("+{hex} {hex}")
    );
}

#[test]
fn singles_and_durations_are_the_numbers_that_they_print_as() {
    let bytes = table(vec![
        ("src", numbers(&[1])),
        ("dst", numbers(&[2])),
        ("weight", Arc::new(Float32Array::from(vec![0.95]))),
        ("time", Arc::new(DurationNanosecondArray::from(vec![90_000_000_000]))),
    ]);
    let sure = options().with_where(conditions(&["weight >= 0.95"]));
    assert_eq!(read_with(bytes, sure, weighted().with_times(true)), "+1 2 0.95 @90");
}

#[test]
fn structs_are_columns_with_dots_and_may_be_an_envelope() {
    let image = |dst, present: [bool; 2]| {
        let members =
            StructArray::try_from(vec![("src", numbers(&[1, 1])), ("dst", numbers(dst))]).unwrap();
        let (fields, arrays, _) = members.into_parts();
        Arc::new(StructArray::new(fields, arrays, Some(present.to_vec().into()))) as ArrayRef
    };
    let tags = Arc::new(ListArray::from_iter_primitive::<Int8Type, _, _>([Some([Some(1)]), None]));
    let columns = vec![
        ("tags", tags as ArrayRef),
        ("before", image(&[0, 2], [false, true])),
        ("after", image(&[2, 3], [true; 2])),
        ("op", words(&["c", "u"])),
    ];
    assert_clean(table(columns.clone()), "+1 2, -1 2, +1 3");
    assert!(
        message(table(columns.clone()), ends("tags", "after.dst")).contains("a column of lists")
    );

    let batch = RecordBatch::try_from_iter(columns).unwrap();
    let mut file = arrow_ipc::writer::FileWriter::try_new(Vec::new(), &batch.schema()).unwrap();
    let mut stream = arrow_ipc::writer::StreamWriter::try_new(Vec::new(), &batch.schema()).unwrap();
    file.write(&batch).and(stream.write(&batch)).unwrap();
    for bytes in [file.into_inner().unwrap(), stream.into_inner().unwrap()] {
        assert_clean(&bytes, "+1 2, -1 2, +1 3");
        assert_refused(&bytes[..bytes.len() - 40], Invalid, "Arrow file is damaged");
    }
}

/// `bytes`, with one column of the last row group made undecodable.
fn spoiled(mut bytes: Vec<u8>, column: usize) -> Vec<u8> {
    let metadata = parquet::file::metadata::ParquetMetaDataReader::new()
        .parse_and_finish(&bytes::Bytes::from(bytes.clone()))
        .unwrap();
    let (start, len) = metadata.row_groups().last().unwrap().column(column).byte_range();
    bytes[start as usize..][..len as usize].fill(0xff);
    bytes
}

#[test]
fn only_what_is_needed_is_decoded() {
    let bytes = table(vec![
        ("src", numbers(&[1, 2])),
        ("dst", numbers(&[2, 3])),
        ("score", numbers(&[9, 1])),
        ("weight", numbers(&[5, 6])),
    ]);
    assert_clean(spoiled(bytes.clone(), 3), "+1 2, +2 3");
    let kept = |condition| options().with_where(conditions(&[condition]));
    assert_eq!(outcome(spoiled(bytes.clone(), 2), kept("score > 5")), "+1 2; 3");
    assert!(message(spoiled(bytes, 2), kept("score > 0")).contains("damaged"));
}

#[test]
fn a_group_that_fails_whole_still_shows_its_deletes() {
    let read = |first_score| {
        let (ends, ops) = (numbers(&[1, 1]), words(&["add", "delete"]));
        let columns = vec![
            ("src", ends),
            ("dst", numbers(&[2, 2])),
            ("op", ops),
            ("score", numbers(&[first_score, 1])),
        ];
        outcome(spoiled(table(columns), 3), options().with_where(conditions(&["score > 5"])))
    };
    assert_eq!(read(1), "; 1 2");
    assert!(read(9).contains("give --latest"));
}

#[test]
fn long_values_and_deep_schemas_meet_their_limits() {
    let entries = StringArray::from(vec!["a".into(), "x".repeat(500_000)]);
    let long = DictionaryArray::new(
        Int8Array::from_iter_values((0..5000).map(|row| i8::from(row > 2000))),
        Arc::new(entries),
    );
    let batch = RecordBatch::try_from_iter([
        ("src", Arc::new(long) as ArrayRef),
        ("dst", numbers(&[1; 5000])),
    ])
    .unwrap();
    let mut writer = ArrowWriter::try_new(Vec::new(), batch.schema(), None).unwrap();
    writer.write(&batch.slice(0, 2050)).unwrap();
    assert_refused(writer.into_inner().unwrap(), BadRow, "record 2002: the id");

    let mut footer = b"\x15\x02\x19\xfc\xa2\x9c\x01\x48\x01s\x15\x02\0".to_vec();
    footer.extend(b"\x35\x02\x18\x01a\x15\x02\0".repeat(20_000));
    footer.extend(b"\x15\x04\x25\x02\x18\x01x\0\x16\0\x19\x0c\0");
    assert_refused(
        [b"PAR1", &footer[..], &(footer.len() as u32).to_le_bytes(), b"PAR1"].concat(),
        Invalid,
        "limit of 64",
    );
}

#[test]
fn a_partitioned_folder_gives_its_rows_the_columns_of_its_names() {
    let folder = Folder::new();
    let part = |path: &str, u: &[i64]| {
        std::fs::create_dir_all(folder.path(path).parent().unwrap()).unwrap();
        folder.write(path, table(vec![("p", numbers(u)), ("q", numbers(&[7][..u.len()]))]));
    };
    part("day=2/_change_type=insert/part-10.parquet", &[2]);
    part("day=2/_change_type=insert/part-9.parquet", &[1]);
    part("day=2/_change_type=insert/part-0.parquet", &[]);
    part("day=10/_change_type=delete/part-0.parquet", &[1]);
    let read = |options| outcome_of(Source::expand(folder.0.path()).unwrap(), options, plain());
    assert_eq!(read(options()), "+1 7, +2 7, -1 7");
    assert_eq!(read(options().with_where(conditions(&["day < 3"]))), "+1 7, +2 7");

    for (log, name) in [("_delta_log/0.json", "Delta"), ("metadata/v1.metadata.json", "Iceberg")] {
        part(log, &[]);
        for inner in ["", "day=2"] {
            let refusal = Source::expand(folder.path(inner)).map(drop).unwrap_err().to_string();
            assert!(refusal.contains(name), "{refusal}");
        }
        let raw = Source::path(folder.path("day=2/_change_type=insert/part-9.parquet"));
        assert!(outcome_of(vec![raw], options(), plain()).contains(name));
        std::fs::remove_dir_all(folder.path(log).parent().unwrap()).unwrap();
    }
}

#[test]
fn singles_match_the_weights_of_the_sketch_that_they_are_added_to() {
    let delete = table(vec![
        ("src", Arc::new(Int32Array::from(vec![1]))),
        ("dst", Arc::new(Int32Array::from(vec![2]))),
        ("op", Arc::new(StringArray::from(vec!["delete"]))),
        ("weight", Arc::new(Float32Array::from(vec![0.1]))),
    ]);
    // Version 0.1.0 saved the second for the same cell.
    for saved in [0.1, f64::from(0.1f32)] {
        let mut set = gs_sketch::SketchSet::new(&Default::default(), Some(0.0)).unwrap();
        pipe(format!("1 2 {saved}\n2 3 0.3\n"), options()).add_to(&mut set, 1).unwrap();
        pipe(&delete, options()).add_to(&mut set, 1).unwrap();
        let left = set.weights().unwrap().iter().filter(|class| class.1.digest() != 0);
        assert_eq!(Vec::from_iter(left.map(|class| class.0)), [0.3]);
    }
}
