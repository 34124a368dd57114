//! The rows of an incidence sketch in a `.gsk` file. They go by keys, in a narrow and a wide layer.

use std::io::{self, Read, Write};

use gs_l0::{ColumnFamily, Columns, Index};

use super::cells::{is_used, put_cells, read_cells};
use super::frames::{Decoder, Encoder, Put};
use crate::bitmap::ones;
use crate::exact::netting::Netting;
use crate::incidence::cells::{Cells, is_narrow};
use crate::incidence::rows::Rows;
use crate::incidence::vector::{Context, Vector};
use crate::{Error, IncidenceSketch, Key};

pub(super) fn write(rows: Option<&Rows>, out: &mut Encoder<impl Write>) -> io::Result<()> {
    let Some(rows) = rows else { return out.put(|out| out.extend([0, 0])) };
    let (ids, own_below, mut netting) =
        (&rows.ids, rows.ids.own_below() as usize, Netting::default());
    let mut vectors: Vec<_> = rows.iter().map(|vector| (ids.key(vector.owner), vector)).collect();
    vectors.sort_unstable_by_key(|vector| vector.0);
    for narrow in [true, false] {
        let is_here = |owner: Key, neighbour: u32| is_narrow(owner, ids.key(neighbour)) == narrow;
        // A vertex is in the layer of its own key, and in the wide one if it has such edges.
        let layer = vectors.iter().filter(|&&(owner, vector)| {
            let has_wide =
                || vector.cells().is_some() || vector.listed().any(|entry| is_here(owner, entry.0));
            // A part of a split sketch may have wide cells, and none of the ids in them.
            let has_wide_cells =
                || vector.cells().is_some_and(|it| !it.wide.iter().all(Columns::is_zero));
            is_narrow(owner, owner) == narrow
                || (!narrow && if ids.are_all_own() { has_wide_cells() } else { has_wide() })
        });
        out.number(layer.clone().count())?;
        for &(owner, vector) in layer {
            let mut vector = vector.clone();
            if vector.cells().is_some() {
                let context =
                    Context { rules: &rows.rules, ids: rows.ids.view(), netting: &mut netting };
                vector.sketch(&context, std::iter::empty());
            }
            let is_by_key = narrow
                && ones(vector.bits()).last().is_some_and(|last| (last as usize) < own_below);
            let bits = if is_by_key { std::mem::take(&mut vector.more().bits) } else { Vec::new() };
            netting.start();
            vector
                .listed()
                .filter(|entry| is_here(owner, entry.0))
                .for_each(|(number, count)| netting.count(number, count));
            let mut listed: Vec<_> = netting
                .totals()
                .map(|(number, count)| (ids.key(number).to_bits(), count))
                .collect();
            listed.sort_unstable();
            out.put(|out| {
                out.number(owner.to_bits());
                for single in [true, false] {
                    let keys =
                        listed.iter().filter(|entry| (entry.1 == 1) == single).map(|entry| entry.0);
                    out.number(keys.clone().count() as u64);
                    keys.clone()
                        .zip([0].into_iter().chain(keys))
                        .for_each(|(key, last)| out.number(key - last));
                }
                listed.iter().filter(|entry| entry.1 != 1).for_each(|entry| out.signed(entry.1));
                out.number(bits.len() as u64);
                out.words(&bits);
                out.number(vector.cells().is_some().into());
                match vector.cells() {
                    Some(cells) if narrow => {
                        put_columns(out, &cells.narrow, &rows.rules.families.narrow)
                    }
                    Some(cells) => put_columns(out, &cells.wide, &rows.rules.families.wide),
                    None => {}
                }
            })?;
        }
    }
    Ok(())
}

fn put_columns<I: Index>(out: &mut Vec<u8>, cells: &[Columns<I>], families: &[ColumnFamily<I>]) {
    for (number, family) in families.iter().enumerate() {
        let cells: Vec<_> = cells.get(number).into_iter().flat_map(Columns::words).collect();
        let rows = cells
            .iter()
            .rposition(|words| is_used(words))
            .map_or(0, |last| last / family.columns() + 1);
        out.number(rows as u64);
        put_cells(out, &cells[..rows * family.columns()]);
    }
}

/// Adds `factor` times the stored rows, holding one at a time. With `keeps_forms` no list becomes
/// cells: version 1 held each layer to the limit apart, so together they can be longer.
pub(super) fn add(
    sketch: &mut IncidenceSketch,
    input: &mut Decoder<impl Read>,
    factor: i64,
    keeps_forms: bool,
) -> Result<(), Error> {
    for largest in [u32::MAX.into(), u64::MAX] {
        for _ in 0..input.number()? {
            let rows = sketch.rows_mut();
            let vector = read_vector(input, rows, largest)?;
            if keeps_forms && largest == u64::MAX && vector.cells().is_none() {
                rows.append(&vector);
            } else {
                rows.add_vector(vector, |number| number, factor);
            }
        }
    }
    Ok(())
}

/// No count is trusted with an allocation: each list grows as its items arrive.
fn read_vector(input: &mut Decoder<impl Read>, rows: &Rows, largest: u64) -> Result<Vector, Error> {
    let intern = |word: u64| rows.ids.intern(Key::from_bits(word), Key::from_bits(word).into());
    let mut vector = Vector { owner: intern(input.number_up_to(largest)?)?, ..Vector::default() };
    let mut ascending = || -> Result<Vec<u32>, Error> {
        let mut last = 0;
        (0..input.number()?)
            .map(|_| {
                last += input.number_up_to(largest - last)?;
                intern(last)
            })
            .collect()
    };
    vector.plain = ascending()?.into();
    for neighbour in ascending()? {
        vector.more().counted.push((neighbour, input.signed()?));
    }
    let bits = input.bitmap()?;
    match ones(&bits).last() {
        Some(last) if last < rows.ids.claim(last.into(), 1) => vector.more().bits = bits,
        _ => ones(&bits)
            .try_for_each(|key| intern(key.into()).map(|number| vector.plain.push(number)))?,
    }
    if input.number_up_to(1)? == 1 {
        let (families, mut cells) = (&rows.rules.families, Cells::default());
        match largest {
            u64::MAX => cells.wide = read_columns(input, &families.wide)?,
            _ => cells.narrow = read_columns(input, &families.narrow)?,
        }
        vector.more().cells = Some(cells);
    }
    Ok(vector)
}

fn read_columns<I: Index>(
    input: &mut Decoder<impl Read>,
    families: &[ColumnFamily<I>],
) -> Result<Vec<Columns<I>>, Error> {
    let read = |family: &ColumnFamily<I>| {
        let rows = input.number_up_to(ColumnFamily::<I>::MAX_ROWS as u64)? as usize;
        family
            .columns_from_words(&read_cells::<I>(input, rows * family.columns())?)
            .ok_or(Error::Damaged("the sketch has cells of the wrong shape"))
    };
    families.iter().map(read).collect()
}
