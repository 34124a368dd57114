//! What the fuzz targets share. Run one with `cargo +nightly fuzz run TARGET`.

use std::io::Cursor;

use gs_io::{Input, ReadOptions, Source};
use gs_sketch::{Batch, Interner, Op, Request, Seed, Stream, VertexId};

/// The updates of `bytes`, or the message of the error.
///
/// # Panics
/// If the message has a control character.
pub fn read(
    bytes: &[u8],
    options: ReadOptions,
    request: Request,
) -> Result<Vec<(Op, VertexId, VertexId)>, String> {
    let input = Input::new([Source::reader("input", Cursor::new(bytes.to_vec()))], options);
    let (interner, mut batch) = (Interner::new(request.seed()), Batch::new(&request));
    let mut reader = input.open(&request, 1).map_err(|error| error.to_string())?.remove(0);
    let mut updates = Vec::new();
    loop {
        match reader.fill(batch.clear()).map_err(|error| error.to_string()) {
            Ok(true) => interner.record(&batch).map_err(|error| error.to_string())?,
            Ok(false) => return Ok(updates),
            Err(message) => {
                assert!(!message.contains(char::is_control), "{message:?}");
                return Err(message);
            }
        }
        for update in batch.updates() {
            updates.push((update.op(), interner.id(update.ends().0), interner.id(update.ends().1)));
        }
    }
}

/// A request for edges alone.
pub fn plain() -> Request {
    Request::new(Seed::default())
}

/// Reads `bytes` with the options and request that the bits of `flags` choose.
pub fn read_with_flags(bytes: &[u8], options: ReadOptions, flags: u8) {
    let bit = |number: u8| flags >> number & 1 == 1;
    let options = options
        .with_skip_bad_lines(bit(0))
        .with_no_comments(bit(1))
        .with_header(bit(2).then_some(bit(3)))
        .with_spool(bit(4) && bit(5));
    let condition = |text: &str| vec![text.parse().expect("a condition")];
    let options = match (bit(3) && !bit(2), bit(5) && !bit(4)) {
        (true, false) => {
            options.with_where(condition("3 >= 0.5")).with_missing(vec![String::new()])
        }
        (false, true) => options.with_delete_where(condition("3 < 2024-01-01")),
        (both, _) => options.with_two_sided(both.then_some(true)),
    };
    let request = plain().with_weights(bit(4)).with_times(bit(6)).with_live(bit(7));
    drop(read(bytes, options, request));
}
