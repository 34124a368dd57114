//! Apache Parquet. Each row group, or part of a large one, is a job, so threads decode in parallel.

mod cells;

use std::io::{BufReader, Read};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use arrow_array::RecordBatch;
use arrow_schema::{DataType, Field, Schema};
use bytes::Bytes;
use gs_sketch::{Op, Update};
use parquet::arrow::ProjectionMask;
use parquet::arrow::arrow_reader::{
    ArrowReaderMetadata, ArrowReaderOptions, ParquetRecordBatchReader,
    ParquetRecordBatchReaderBuilder,
};
use parquet::basic::Encoding;
use parquet::errors::ParquetError;
use parquet::file::metadata::RowGroupMetaData;
use parquet::file::reader::{ChunkReader, Length};

use self::cells::{Cell, Column, Ids};
use crate::error::{Fault, Place};
use crate::feed::{Context, Cutter, Job};
use crate::roles::{Evidence, Roles};
use crate::sink::Sink;
use crate::source::Slice;
use crate::{Error, values};

const BATCH: usize = 4096;
/// The most rows in a job. Each part of a row group decodes its dictionaries again.
const JOB: u64 = 1 << 20;

impl Length for Slice {
    fn len(&self) -> u64 {
        self.size
    }
}

/// `File` implements this too, but its clones share one position, which threads would fight over.
impl ChunkReader for Slice {
    type T = BufReader<Self>;

    fn get_read(&self, start: u64) -> Result<Self::T, ParquetError> {
        Ok(BufReader::new(self.from(start)))
    }

    fn get_bytes(&self, start: u64, length: usize) -> Result<Bytes, ParquetError> {
        if start.saturating_add(length as u64) > self.size {
            return Err(ParquetError::EOF("a page reaches past the end".into()));
        }
        let mut bytes = vec![0; length];
        self.from(start).read_exact(&mut bytes)?;
        Ok(bytes.into())
    }
}

/// Runs a step of the decoder, which panics on some damaged files and fails on the others.
fn guarded<T, E: ToString>(
    context: &Context,
    step: impl FnOnce() -> Result<T, E>,
) -> Result<T, Error> {
    let result = catch_unwind(AssertUnwindSafe(|| step().map_err(|error| error.to_string())));
    let result = result.unwrap_or_else(|_| Err("the decoder gave up".into()));
    result.map_err(|cause| {
        context.error(Fault::invalid(format!("the Parquet file is damaged or cut off ({cause})")))
    })
}

pub(crate) fn open(file: Slice, context: &Context) -> Result<Box<dyn Cutter>, Error> {
    // Without the writer's Arrow schema, dictionaries and views arrive as plain arrays.
    let options = ArrowReaderOptions::new().with_skip_arrow_metadata(true);
    let metadata = guarded(context, || ArrowReaderMetadata::load(&file, options))?;
    let names: Vec<String> =
        metadata.schema().fields().iter().map(|field| field.name().clone()).collect();
    let table = Table { file, metadata };

    let first = guarded(context, || {
        table.builder().with_batch_size(256).build()?.next().transpose().map_err(ParquetError::from)
    })?;
    let rows: Vec<Vec<String>> = first
        .iter()
        .flat_map(|batch| {
            let columns: Vec<_> =
                batch.columns().iter().map(|array| Column::new(array.as_ref())).collect();
            (0..batch.num_rows()).map(move |row| {
                columns
                    .iter()
                    .map(|column| {
                        column.cell(row).map_or_else(|_| "?".into(), |cell| cell.text().into())
                    })
                    .collect()
            })
        })
        .collect();
    let evidence =
        Evidence { header: Some(&names), rows: &rows, width: names.len(), signed: false };
    let roles = evidence.roles(context.options()).map_err(|fault| context.error(fault))?;
    context.note("format", || {
        format!(
            "read as Parquet; {}",
            roles.describe(Some(&names), names.len(), context.request.weights())
        )
    });
    let is_text = |end: usize| *table.metadata.schema().field(end).data_type() == DataType::Utf8;
    context.input.has_text_ids.fetch_or(is_text(roles.source) || is_text(roles.target), Relaxed);
    let roles = Roles { time: roles.time.filter(|_| context.request.times()), ..roles };
    Ok(Box::new(Groups { table, roles, next: 0, offset: 0, rows_before: 0 }))
}

#[derive(Clone)]
struct Table {
    file: Slice,
    metadata: ArrowReaderMetadata,
}

impl Table {
    fn builder(&self) -> ParquetRecordBatchReaderBuilder<Slice> {
        ParquetRecordBatchReaderBuilder::new_with_metadata(self.file.clone(), self.metadata.clone())
    }

    /// The same table, with each column of text read as a dictionary if `group` has it so throughout,
    /// and else as views of its pages. Neither copies a string.
    fn suited_to(&self, group: &RowGroupMetaData) -> Result<Self, ParquetError> {
        let is_dictionary = |field: &Field| {
            let column = group
                .columns()
                .iter()
                .find(|column| column.column_path().parts() == [field.name().clone()]);
            let is_entry = |encoding| {
                matches!(encoding, Encoding::RLE_DICTIONARY | Encoding::PLAIN_DICTIONARY)
            };
            column.is_some_and(|column| {
                column.encodings().any(is_entry)
                    && column
                        .page_encoding_stats_mask()
                        .is_none_or(|pages| pages.encodings().all(is_entry))
            })
        };
        let fields = self.metadata.schema().fields().iter().map(|field| {
            Field::clone(field).with_data_type(match field.data_type() {
                DataType::Utf8 if is_dictionary(field) => {
                    DataType::Dictionary(DataType::Int32.into(), DataType::Utf8.into())
                }
                DataType::Utf8 => DataType::Utf8View,
                other => other.clone(),
            })
        });
        let options = ArrowReaderOptions::new()
            .with_schema(Arc::new(Schema::new(fields.collect::<Vec<_>>())));
        Ok(Self {
            file: self.file.clone(),
            metadata: ArrowReaderMetadata::try_new(self.metadata.metadata().clone(), options)?,
        })
    }
}

struct Groups {
    table: Table,
    roles: Roles,
    next: usize,
    /// The rows of the next group that earlier jobs have.
    offset: u64,
    rows_before: u64,
}

impl Cutter for Groups {
    fn next(&mut self, _: &mut Vec<u8>, context: &Context) -> Result<Option<Job>, Error> {
        let Some(group) = self.table.metadata.metadata().row_groups().get(self.next) else {
            return Ok(None);
        };
        let Roles { source, target, weight, op, time } = self.roles;
        let mut used: Vec<usize> =
            [Some(source), Some(target), weight, op, time].into_iter().flatten().collect();
        used.sort_unstable();
        used.dedup();
        let (all, offset) = (group.num_rows().max(0) as u64, self.offset);
        // A count that the file's size cannot bear out is left to the decoder, in one job.
        let is_last = all - offset < 2 * JOB || all > self.table.file.size.saturating_mul(1 << 10);
        let rows = if is_last { all - offset } else { JOB };
        let mut reader: ParquetRecordBatchReader = guarded(context, || {
            let mask =
                ProjectionMask::roots(self.table.metadata.parquet_schema(), used.iter().copied());
            let builder = self.table.suited_to(group)?.builder().with_row_groups(vec![self.next]);
            let builder = if rows < all {
                builder.with_offset(offset as usize).with_limit(rows as usize)
            } else {
                builder
            };
            builder.with_projection(mask).with_batch_size(BATCH).build()
        })?;
        let place = |column: usize| used.partition_point(|&other| other < column);
        let roles = Roles {
            source: place(source),
            target: place(target),
            weight: weight.map(place),
            op: op.map(place),
            time: time.map(place),
        };
        let mut before = self.rows_before;
        let bytes = (group.compressed_size() as f64 * rows as f64 / all.max(1) as f64) as u64;
        self.rows_before = before.saturating_add(rows);
        (self.next, self.offset) =
            if is_last { (self.next + 1, 0) } else { (self.next, offset + rows) };
        Ok(Some(Box::new(move |_, sink| {
            let Some(batch) = guarded(sink.context, || reader.next().transpose())? else {
                sink.context.input.observer.advanced(bytes);
                return Ok(false);
            };
            parse(&batch, roles, before, sink)?;
            before = before.saturating_add(batch.num_rows() as u64);
            Ok(true)
        })))
    }
}

fn parse(batch: &RecordBatch, roles: Roles, before: u64, sink: &mut Sink) -> Result<(), Error> {
    let columns: Vec<_> = batch.columns().iter().map(|array| Column::new(array.as_ref())).collect();
    let [mut sources, mut targets] =
        [roles.source, roles.target].map(|end| Ids::new(batch.column(end).as_ref()));
    let has_values = roles.weight.is_some() || roles.time.is_some();
    for row in 0..batch.num_rows() {
        let cell = |column: Option<usize>| {
            column.map_or(Ok(Cell::Null), |column| columns[column].cell(row))
        };
        let mut parse_row = || {
            let op = match (roles.op, cell(roles.op)?, &sink.context.options().op_words) {
                (None, ..) | (_, Cell::Integer(1), None) => Op::Insert,
                (_, Cell::Integer(-1), None) => Op::Delete,
                (_, other, words) => values::op(&other.text(), words.as_ref())?,
            };
            let update = Update::new(op, sources.key(row, sink)?, targets.key(row, sink)?);
            if !has_values {
                return sink.edge(update, None, None);
            }
            let weight = match cell(roles.weight)? {
                Cell::Null => {
                    Roles::missing_weight(op, roles.weight.is_some() && sink.needs_weights())?
                }
                other => Some(other.number().map_or_else(
                    || values::weight(&other.text(), false, sink.keeps_weights()),
                    Ok,
                )?),
            };
            let time = match cell(roles.time)? {
                Cell::Null => None,
                other => {
                    Some(other.number().map_or_else(|| values::time(&other.text(), false), Ok)?)
                }
            };
            sink.edge(update, weight, time)
        };
        parse_row().or_else(|fault| {
            sink.context.reject(fault, Place::Record(before.saturating_add(row as u64 + 1)))
        })?;
    }
    Ok(())
}
