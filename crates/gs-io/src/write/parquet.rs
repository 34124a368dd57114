//! A stream as a Parquet table.

use std::io::{self, Write};
use std::sync::Arc;

use arrow_array::{ArrayRef, Float64Array, Int8Array, Int64Array, RecordBatch, StringArray};
use arrow_schema::DataType;
use gs_sketch::VertexId;
use parquet::arrow::ArrowWriter;
use parquet::basic::Compression;
use parquet::file::properties::WriterProperties;

use super::arrow::id_type;
use super::rows::{Row, RowWriter, Survey};

const BATCH: usize = 1 << 14;

#[derive(Clone, Copy)]
struct Columns {
    /// Whether every id fits a signed 64-bit column; if not, all are strings.
    integer_ids: bool,
    ops: bool,
    weights: bool,
    times: bool,
}

fn as_i64(id: &VertexId) -> Option<i64> {
    id.as_integer()?.try_into().ok()
}

impl Columns {
    fn batch(self, rows: &[Row]) -> io::Result<RecordBatch> {
        let ids = |end: fn(&Row) -> &VertexId| -> ArrayRef {
            match self.integer_ids {
                true => Arc::new(rows.iter().map(|row| as_i64(end(row))).collect::<Int64Array>()),
                false => Arc::new(StringArray::from_iter_values(
                    rows.iter().map(|row| end(row).to_string()),
                )),
            }
        };
        let numbers = |value: fn(&Row) -> Option<f64>| -> ArrayRef {
            Arc::new(rows.iter().map(value).collect::<Float64Array>())
        };
        let mut columns = vec![
            ("source", ids(|row| &row.source), false),
            ("target", ids(|row| &row.target), false),
        ];
        let ops = || {
            Arc::new(Int8Array::from_iter_values(rows.iter().map(|row| row.op.delta() as i8)))
                as ArrayRef
        };
        columns.extend(self.ops.then(|| ("op", ops(), false)));
        columns.extend(self.weights.then(|| ("weight", numbers(|row| row.weight), true)));
        columns.extend(self.times.then(|| ("time", numbers(|row| row.time), true)));
        RecordBatch::try_from_iter_with_nullable(columns).map_err(io::Error::other)
    }
}

struct Updates<W: Write + Send> {
    writer: ArrowWriter<W>,
    columns: Columns,
    waiting: Vec<Row>,
}

pub(super) fn writer<'a>(
    survey: &Survey,
    out: impl Write + Send + 'a,
) -> io::Result<Box<dyn RowWriter + 'a>> {
    let columns = Columns {
        integer_ids: id_type(&survey.vertices) == DataType::Int64,
        ops: survey.deletes,
        weights: survey.weights,
        times: survey.first_time.is_some(),
    };
    let properties = WriterProperties::builder().set_compression(Compression::SNAPPY).build();
    let writer = ArrowWriter::try_new(out, columns.batch(&[])?.schema(), Some(properties))?;
    Ok(Box::new(Updates { writer, columns, waiting: Vec::new() }))
}

impl<W: Write + Send> Updates<W> {
    fn flush(&mut self) -> io::Result<()> {
        self.writer.write(&self.columns.batch(&self.waiting)?)?;
        self.waiting.clear();
        Ok(())
    }
}

impl<W: Write + Send> RowWriter for Updates<W> {
    fn write(&mut self, row: Row) -> io::Result<()> {
        self.waiting.push(row);
        if self.waiting.len() == BATCH { self.flush() } else { Ok(()) }
    }

    fn finish(mut self: Box<Self>) -> io::Result<()> {
        self.flush()?;
        Ok(self.writer.close().map(drop)?)
    }
}
