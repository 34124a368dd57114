//! The nested samples in a `.gsk` file: each term's tables, and then its exact edges.

use std::io::{self, Read, Write};

use gs_l0::{Index, SparseRecovery};

use super::cells::{put_cells, read_cells};
use super::frames::{Decoder, Encoder, Put, number_at};
use crate::exact::netting::add_up;
use crate::samples::{Buffer, Graph};
use crate::{Config, EdgeBuffer, EdgeStore, Error, Vertices, WeightedCount, pipeline};

pub(super) fn write(
    graph: &Graph,
    vertices: &Vertices,
    out: &mut Encoder<impl Write>,
) -> io::Result<()> {
    let place = |interned| vertices.of_interned(interned).expect("the end of an edge is a vertex");
    let blocks: Vec<_> = graph.tables.iter().map(|tables| tables.lock()).collect();
    let tables =
        blocks.iter().flat_map(|tables| tables.iter()).filter(|(_, table)| !table.is_zero());
    let mut tables: Vec<_> = tables.map(|(at, table)| ((place(at.0), at.1), table)).collect();
    tables.sort_unstable_by_key(|table| table.0);
    out.number(tables.len())?;
    for ((place, level), table) in tables {
        out.put(|out| {
            out.number(place.into());
            out.number(level.into());
            put_table(out, &table.narrow);
            put_table(out, &table.wide);
            put_table(out, &table.weighted);
        })?;
    }

    // Under the places, an edge's group and its order there depend on the graph alone.
    let mut store = graph.store.clone();
    if !vertices.are_as_interned() {
        store = EdgeStore::new(&Config::default());
        let buffers = graph.for_each_share(false, |buffer: &mut EdgeBuffer, edges| {
            for &mut ((u, v), weight, count) in edges {
                store.update(buffer, (place(u), place(v)), weight, count);
            }
        });
        buffers.into_iter().for_each(|mut buffer| store.hand_in(&mut buffer));
    }
    let encode = |buffer: &mut EdgeBuffer, share| {
        let mut edges = Vec::new();
        store.read(buffer, share, |ends, weight, count| edges.push((ends, weight, count)));
        Ok(encode_edges(edges))
    };
    let write = |group: Vec<u8>| if group.is_empty() { Ok(()) } else { out.string(&group) };
    let mut buffers: Vec<_> = (0..graph.threads()).map(|_| EdgeBuffer::default()).collect();
    pipeline((0..store.shares()).map(Ok), &mut buffers, encode, write)?;
    out.string(&[])
}

fn put_table<I: Index>(out: &mut Vec<u8>, table: &SparseRecovery<I>) {
    out.number((!table.is_zero()).into());
    if !table.is_zero() {
        put_cells(out, &table.words().collect::<Vec<_>>());
    }
}

fn encode_edges(mut edges: Vec<WeightedCount>) -> Vec<u8> {
    let order = |&((u, v), weight, _): &WeightedCount| {
        (u64::from(u) << 32 | u64::from(v), weight.to_bits())
    };
    add_up(&mut edges, order, |edge| &mut edge.2);
    let mut out = Vec::new();
    for row in edges.chunk_by(|a, b| a.0.0 == b.0.0) {
        out.number(row[0].0.0.into());
        out.number(row.len() as u64);
        let mut last = 0;
        for &((_, v), weight, count) in row {
            let gap = u64::from(v - std::mem::replace(&mut last, v));
            out.number(gap << 2 | u64::from(weight != 1.0) << 1 | u64::from(count != 1));
            if weight != 1.0 {
                out.words(&[weight.to_bits()]);
            }
            if count != 1 {
                out.signed(count);
            }
        }
    }
    out
}

/// Adds `factor` times a stored term. `numbers` has the interner's for each place.
pub(super) fn add(
    graph: &mut Graph,
    input: &mut Decoder<impl Read>,
    numbers: &[u32],
    factor: i64,
) -> Result<(), Error> {
    let mut buffers: Vec<_> = (0..graph.threads()).map(|_| Buffer::default()).collect();
    let result = add_tables(graph, input, numbers, factor).and_then(|()| {
        let add = |buffer: &mut Buffer, group: Vec<u8>| {
            graph.update_all(buffer, &decode_edges(group.into(), numbers, factor)?);
            graph.review_if_due();
            Ok(())
        };
        pipeline(input.strings(), &mut buffers, add, Ok)
    });
    graph.finish(buffers);
    result
}

fn add_tables(
    graph: &mut Graph,
    input: &mut Decoder<impl Read>,
    numbers: &[u32],
    factor: i64,
) -> Result<(), Error> {
    fn add<I: Index>(
        table: &mut SparseRecovery<I>,
        input: &mut Decoder<impl Read>,
        factor: i64,
    ) -> Result<(), Error> {
        if input.number_up_to(1)? == 1 {
            let (rows, width) = table.shape();
            table.add_words(&read_cells::<I>(input, rows * width as usize)?, factor);
        }
        Ok(())
    }
    for _ in 0..input.number()? {
        let vertex = number_at(numbers, input.number()?)?;
        let table = graph.table(vertex, input.number_up_to(u16::MAX.into())? as u16);
        let table = table.ok_or(Error::Damaged("the sketch has a sample at no level"))?;
        add(&mut table.narrow, input, factor)?;
        add(&mut table.wide, input, factor)?;
        add(&mut table.weighted, input, factor)?;
    }
    Ok(())
}

fn decode_edges(
    mut input: Decoder<io::Empty>,
    numbers: &[u32],
    factor: i64,
) -> Result<Vec<WeightedCount>, Error> {
    let mut edges = Vec::new();
    while !input.is_used_up() {
        let (owner, mut place) = (number_at(numbers, input.number()?)?, 0);
        for _ in 0..input.number()? {
            let step = input.number_up_to(1 << 34)?;
            place += step >> 2;
            let other = number_at(numbers, place)?;
            let weight = if step & 2 == 2 { f64::from_bits(input.word()?) } else { 1.0 };
            let count = if step & 1 == 1 { input.signed()? } else { 1 };
            if other == owner || !weight.is_finite() {
                return Err(Error::Damaged("the sketch has a sample with a malformed edge"));
            }
            edges.push(((owner, other), weight, count.wrapping_mul(factor)));
        }
    }
    Ok(edges)
}
