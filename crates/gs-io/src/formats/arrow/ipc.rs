//! Arrow's IPC formats: the file, which Feather is, and the stream.

use std::io::BufReader;
use std::sync::Arc;

use arrow_array::RecordBatchReader;
use arrow_ipc::reader::{FileReader, StreamReader};

use super::frame::{Kind, of_parts};
use crate::bytes::frame::Part;
use crate::bytes::slice::{Bytes, Slice};
use crate::error::{Error, Place};
use crate::formats::guard::{damage, guarded};
use crate::pass::context::Context;
use crate::pass::job::Cutter;

const NAME: &str = "Arrow file";

pub(crate) fn file(file: Slice, context: &Context) -> Result<Box<dyn Cutter>, Error> {
    open(guarded(NAME, context, || FileReader::try_new(BufReader::new(file), None))?, context)
}

pub(crate) fn stream(bytes: Bytes, context: &Context) -> Result<Box<dyn Cutter>, Error> {
    open(guarded(NAME, context, || StreamReader::try_new(BufReader::new(bytes), None))?, context)
}

fn open(
    mut batches: impl RecordBatchReader + Send + 'static,
    context: &Context,
) -> Result<Box<dyn Cutter>, Error> {
    let names: Vec<_> =
        batches.schema().fields().iter().map(|field| field.name().clone()).collect();
    let next = move || damage(NAME, || batches.next().transpose()).transpose();
    let parts = std::iter::from_fn(next).map(|batch| Ok(Arc::new(batch?) as Arc<dyn Part>));
    let kind = Kind { name: "Arrow", is_frame: false, place: |before| Place::Record(before + 1) };
    of_parts((&names, &[]), (None, Box::new(parts)), [0; 2], kind, context)
}
