//! A stream written again in another format.

use std::io::{self, BufWriter};

use gs_sketch::{Interner, Numbering, Op, Request, Seed, VertexSet, Vertices, all_cores};

use super::compress::{Compression, Compressor};
use super::rows::{Row, Survey, writer};
use crate::error::{Fault, Place};
use crate::feed::read_in_order;
use crate::sink::Weights;
use crate::{AtomicFile, Error, Format, Input};

/// What [`convert`] wrote.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Converted {
    vertices: u64,
    updates: u64,
}

impl Converted {
    /// The vertices of the input.
    pub fn vertices(&self) -> u64 {
        self.vertices
    }

    /// The updates of the input.
    pub fn updates(&self) -> u64 {
        self.updates
    }
}

/// Writes the updates of `input` to `file` in order, as `format`, and commits it. A name that ends
/// in `.gz`, `.zst` or `.bz2` is compressed.
///
/// It takes two passes, so a pipe must be spooled, and memory for the vertices. Where the format
/// cannot declare a vertex without edges, that vertex is written as a self-loop.
///
/// # Errors
/// If reading or writing fails, or the format cannot hold the stream's ids or deletes.
pub fn convert(input: &Input, mut file: AtomicFile, format: Format) -> Result<Converted, Error> {
    let request = Request::new(Seed::default()).with_weights(true).with_times(true);
    let name = file.name().to_owned();
    let refuse = |cause: String| Fault::invalid(cause).at(name.display(), Place::Whole);
    let for_terminal = file.is_terminal();
    if for_terminal && matches!(format, Format::Parquet | Format::ZeppelinBinary) {
        return Err(refuse(format!("{format} is not text, so it is not written to a terminal")));
    }
    let survey = survey(input, request, &refuse)?;
    for (topic, loss) in survey.check(format).map_err(&refuse)? {
        input.note(usize::MAX, topic, || format!("{}: {loss}", name.display()));
    }

    let failed = |error: io::Error| Error::io(name.display(), &error);
    let extension = name.extension().map(|extension| extension.to_string_lossy().to_lowercase());
    if let Some(other @ ("xz" | "lz4" | "zip")) = extension.as_deref() {
        let cause = format!("{other} is not written; end the name in .gz, .zst or .bz2");
        return Err(failed(io::Error::new(io::ErrorKind::Unsupported, cause)));
    }
    let mut compressed = BufWriter::with_capacity(
        1 << 16,
        Compressor::new(Compression::of_name(&name), &mut file).map_err(failed)?,
    );
    let mut rows = writer(format, &survey, for_terminal, &mut compressed).map_err(failed)?;
    let interner = survey.vertices.interner();
    if !Survey::declares_vertices(format) {
        for id in survey.vertices.unmentioned_ids() {
            let weight = survey.weights.then_some(1.0);
            rows.write(Row {
                op: Op::Insert,
                source: id.clone(),
                target: id,
                weight,
                time: survey.first_time,
            })
            .map_err(failed)?;
        }
    }
    read_in_order(input, request, Weights::AsWritten, |batch| {
        batch.updates().iter().enumerate().try_for_each(|(at, update)| {
            let (source, target) = (interner.id(update.ends().0), interner.id(update.ends().1));
            let unstated = (survey.weights && update.op() == Op::Insert).then_some(1.0);
            let weight = Some(batch.weight(at)).filter(|weight| !weight.is_nan()).or(unstated);
            rows.write(Row { op: update.op(), source, target, weight, time: batch.time(at) })
                .map_err(failed)
        })
    })?;
    rows.finish().map_err(failed)?;
    compressed
        .into_inner()
        .map_err(io::Error::from)
        .and_then(Compressor::finish)
        .map_err(failed)?;
    file.commit()?;
    Ok(Converted { vertices: survey.vertices.total(), updates: survey.updates })
}

fn survey(
    input: &Input,
    request: Request,
    refuse: &dyn Fn(String) -> Error,
) -> Result<Survey, Error> {
    let (interner, mut seen) = (Interner::new(request.seed()), VertexSet::default());
    let mut numbering = Numbering::default();
    let (mut updates, mut deletes, mut weights, mut first_time) = (0, false, false, None);
    read_in_order(input, request, Weights::AsWritten, |batch| {
        let numbered = interner.number(batch, &mut numbering);
        seen.mention(numbered.map_err(|error| refuse(error.to_string()))?);
        updates += batch.count();
        for (at, update) in batch.updates().iter().enumerate() {
            deletes |= update.op() == Op::Delete;
            weights |= !batch.weight(at).is_nan();
            first_time = first_time.or(batch.time(at));
        }
        Ok(())
    })?;
    Ok(Survey {
        vertices: Vertices::of(seen.to_vec(), interner, all_cores()),
        updates,
        deletes,
        weights,
        first_time,
    })
}
