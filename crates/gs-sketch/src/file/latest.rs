//! The last row of each pair in a `.gsk` file, at the start of the attachment.

use std::io;

use super::frames::{Decoder, Put, number_at};
use crate::latest::pairs::{LastRow, NO_TIME};
use crate::{Error, IncidenceSketch, Key, Latest, Vertices, sort_in_parallel};

const TAG: &[u8] = b"\x89latest1";
/// A row's step has these bits below it.
const LINKED: u64 = 1;
const TIMED: u64 = 2;
const WEIGHTED: u64 = 4;

/// Places in the log are not kept: every row that is left comes after the removals of its ends.
pub(super) fn encode(latest: &Latest, vertices: &Vertices, threads: usize) -> Vec<u8> {
    let mut out = TAG.to_vec();
    let removal = |(&vertex, stamp): (&u32, &(f64, u64))| {
        [latest.interner().key_of(vertex).to_bits(), stamp.0.to_bits()]
    };
    let mut removals: Vec<_> = latest.removals.iter().map(removal).collect();
    removals.sort_unstable();
    out.words(&[latest.now.0.to_bits()]);
    out.number(removals.len() as u64);
    out.words(removals.as_flattened());

    let entry = |row: LastRow| {
        let [u, v] = <[u32; 2]>::from(row.ends())
            .map(|end| u64::from(vertices.of_interned(end).expect("a row's ends are vertices")));
        let weight = if row.is_link() { row.weight } else { f64::NAN };
        [u.min(v) << 32 | u.max(v), row.time.to_bits(), weight.to_bits()]
    };
    let mut rows: Vec<_> = latest.all_rows().map(entry).collect();
    sort_in_parallel(&mut rows, threads);
    out.number(rows.len() as u64);
    let mut last = 0;
    for [pair, time, weight] in rows {
        let (u, is_linked) = (pair >> 32, !f64::from_bits(weight).is_nan());
        let is_timed = time != NO_TIME.to_bits();
        let is_weighted = is_linked && weight != 1f64.to_bits();
        let flags = [(is_linked, LINKED), (is_timed, TIMED), (is_weighted, WEIGHTED)];
        let flags: u64 = flags.iter().map(|&(is_set, flag)| u64::from(is_set) * flag).sum();
        out.number((u - std::mem::replace(&mut last, u)) << 3 | flags);
        out.number(u64::from(pair as u32) - u);
        out.words(is_timed.then_some(time).as_slice());
        out.words(is_weighted.then_some(weight).as_slice());
    }
    out
}

pub(super) fn starts(attachment: &[u8]) -> bool {
    attachment.starts_with(TAG)
}

/// The rows and the rest of an attachment that [`starts`] with them. `numbers` has the interner's
/// number for each place.
pub(super) fn decode(
    attachment: Vec<u8>,
    sketch: &IncidenceSketch,
    numbers: &[u32],
) -> Result<(Latest, Vec<u8>), Error> {
    let (mut input, mut latest) =
        (Decoder::from(attachment), Latest::with_interner(sketch.interner().clone()));
    input.append(TAG.len() as u64, &mut Vec::new())?;
    let clock = time(&mut input)?;
    for _ in 0..input.number()? {
        let vertex = latest.interner().intern_key(Key::from_bits(input.word()?));
        std::sync::Arc::make_mut(&mut latest.removals).insert(vertex, (time(&mut input)?, 0));
    }
    let (mut place, mut failure) = (0u64, Ok(()));
    let rows = 0..input.number()?;
    latest.extend(rows.map_while(|_| {
        row(&mut input, &mut place, numbers).map_err(|error| failure = Err(error)).ok()
    }));
    latest.now = (clock, 2);
    latest.set_updates(sketch.updates());
    failure.map(|()| (latest, input.into_rest()))
}

fn malformed() -> Error {
    Error::Damaged("the sketch's last rows are malformed")
}

fn time(input: &mut Decoder<io::Empty>) -> Result<f64, Error> {
    Some(f64::from_bits(input.word()?)).filter(|&time| time < f64::INFINITY).ok_or_else(malformed)
}

fn row(input: &mut Decoder<io::Empty>, place: &mut u64, numbers: &[u32]) -> Result<LastRow, Error> {
    let step = input.number_up_to(1 << 35)?;
    *place += step >> 3;
    let other = *place + input.number_up_to(1 << 32)?;
    let ends = (number_at(numbers, *place)?, number_at(numbers, other)?);
    let time = if step & TIMED == 0 { NO_TIME } else { time(input)? };
    let weight = if step & WEIGHTED == 0 { 1.0 } else { f64::from_bits(input.word()?) };
    let weight = Some(weight).filter(|weight| weight.is_finite()).ok_or_else(malformed)?;
    Ok(LastRow::new(ends, (time, 1), (step & LINKED != 0).then_some(weight)))
}
