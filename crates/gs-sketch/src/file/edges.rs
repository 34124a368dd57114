//! The vertices and the exact edges in a `.gsk` file, in groups that threads code apart.
//!
//! An edge's ends are their places in the order of the ids, so the bytes depend on the graph alone.

use std::io::{self, Read, Write};

use gs_l0::prefetch_all;

use super::frames::{Decoder, Encoder, Put, number_at};
use crate::bitmap::{ones, turn};
use crate::exact::netting::add_up;
use crate::exact::store::{self, BLOCKS, Routers, Store};
use crate::incidence::folding::{Shared, Stage, mention};
use crate::vertex::interner::BATCH;
use crate::{
    Batch, EdgeSet, Error, IncidenceSketch, Key, Numbered, Op, Update, VertexRef, Vertices,
    deal_out, pipeline,
};

pub(super) fn write(
    sketch: &IncidenceSketch,
    vertices: &Vertices,
    out: &mut Encoder<impl Write>,
) -> io::Result<()> {
    let threads = sketch.config().threads();
    let groups = (0..vertices.numbered()).step_by(BATCH);
    out.number(groups.len())?;
    let encode = |(): &mut (), first| Ok(encode_ids(vertices, first));
    pipeline(groups.map(Ok), &mut vec![(); threads], encode, |group| out.string(&group))?;

    let Some(edges) = sketch.exact_edges(threads) else { return out.string(&[]) };
    let edges =
        if vertices.are_as_interned() { edges } else { renumbered(sketch, &edges, vertices) };
    let encode = |list: &mut _, share| Ok(encode_edges(&edges, share, list));
    let write = |group: Vec<u8>| if group.is_empty() { Ok(()) } else { out.string(&group) };
    pipeline((0..edges.shares()).map(Ok), &mut vec![Vec::new(); threads], encode, write)?;
    out.string(&[])
}

fn encode_ids(vertices: &Vertices, first: usize) -> Vec<u8> {
    let group: Vec<VertexRef> = (first..vertices.numbered().min(first + BATCH))
        .map(|number| (number as u32).into())
        .collect();
    let (mut out, mut last) = (Vec::new(), 0u64);
    vertices.for_each_id(&group, |id| match id.own_key() {
        Some(key) => {
            out.number(0);
            out.number(key.to_bits().wrapping_sub(std::mem::replace(&mut last, key.to_bits())));
        }
        None => id.with_text(|name| {
            out.number(name.len() as u64 + 1);
            out.extend_from_slice(name);
        }),
    });
    out
}

/// The same edges, in the blocks that they have under the numbers of `vertices`.
fn renumbered(sketch: &IncidenceSketch, edges: &EdgeSet, vertices: &Vertices) -> EdgeSet {
    let store = Store::new(sketch.config());
    let (routers, threads) = (Routers::default(), sketch.config().threads());
    let stages = (0..threads).map(|_| (store::Stage::default(), Vec::new()));
    let mut stages = deal_out(0..edges.shares(), stages, |(stage, updates), share| {
        edges.for_each(share, vertices, |u, v, count| match count {
            1 => updates.push(Update::new(Op::Insert, u.into(), v.into())),
            _ => store.add_counted(stage, u, v, count),
        });
        store.stage(&routers, stage, Numbered::new(updates));
        updates.clear();
    });
    stages.iter_mut().for_each(|(stage, _)| routers.hand_in(stage));
    deal_out(0..BLOCKS, stages, |(stage, _), block| store.drain(&routers, stage, block, false));
    store.edges(threads)
}

fn encode_edges(edges: &EdgeSet, share: usize, list: &mut Vec<(u64, i64)>) -> Vec<u8> {
    list.clear();
    edges.for_each_interned(share, |u, v, count| {
        list.push((u64::from(u) << 32 | u64::from(v), count))
    });
    add_up(list, |edge| edge.0, |edge| &mut edge.1);
    let (mut out, mut bits) = (Vec::new(), Vec::new());
    for row in list.chunk_by(|a, b| a.0 >> 32 == b.0 >> 32) {
        let singles = row.iter().filter(|edge| edge.1 == 1);
        let words = row[row.len() - 1].0 as u32 as usize / 64 + 1;
        let in_bitmap = Some(singles.clone().count()).filter(|&singles| singles > 8 * words);
        bits.clear();
        bits.resize(in_bitmap.map_or(0, |_| words), 0);
        singles.for_each(|edge| _ = turn(&mut bits, (edge.0 as u32).into(), true));
        out.number(row[0].0 >> 32);
        out.number(bits.len() as u64);
        out.words(&bits);
        out.number((row.len() - in_bitmap.unwrap_or(0)) as u64);
        let mut last = row[0].0 >> 32 << 32;
        for &(edge, count) in row.iter().filter(|edge| edge.1 != 1 || bits.is_empty()) {
            out.number((edge - std::mem::replace(&mut last, edge)) << 1 | u64::from(count != 1));
            if count != 1 {
                out.signed(count);
            }
        }
    }
    out
}

/// Adds the stored vertices, and `factor` times the stored edges. Returns the interner's number for
/// each place.
pub(super) fn add(
    sketch: &mut IncidenceSketch,
    input: &mut Decoder<impl Read>,
    factor: i64,
) -> Result<Vec<u32>, Error> {
    let groups = input.number()?;
    sketch.change(sketch.stages((groups.min(1 << 10) as usize) << 17), |sketch, shared, stages| {
        let mut numbers = Vec::new();
        let intern = |stage: &mut Stage, group: Vec<u8>| {
            let numbers = sketch.interner().number_all(|batch| decode_ids(group.into(), batch))?;
            mention(&numbers, |loops| shared.stage(stage, loops));
            Ok(numbers)
        };
        let gather = |more: Vec<u32>| {
            numbers.extend(more);
            Ok(())
        };
        pipeline((0..groups).map(|_| input.string()), stages, intern, gather)?;
        let is_as_is = factor == 1 && numbers.iter().copied().eq(0..numbers.len() as u32);
        pipeline(
            input.strings(),
            stages,
            |stage, group| add_edges(group.into(), &numbers, (factor, is_as_is), shared, stage),
            Ok,
        )?;
        Ok(numbers)
    })
}

pub(super) fn name(bytes: &[u8]) -> Result<&str, Error> {
    str::from_utf8(bytes).map_err(|_| Error::Damaged("the sketch has a name that is not UTF-8"))
}

fn decode_ids(mut input: Decoder<io::Empty>, batch: &mut Batch) -> Result<(), Error> {
    let (mut last, mut bytes) = (0u64, Vec::new());
    while !input.is_used_up() {
        let key = if let Some(len) = input.number()?.checked_sub(1) {
            bytes.clear();
            input.append(len, &mut bytes)?;
            batch.key(name(&bytes)?)
        } else {
            last = last.wrapping_add(input.number()?);
            Key::from_bits(last)
        };
        batch.mention(key);
    }
    Ok(())
}

/// `is_as_is` says that the factor is 1, and that each place is its number.
fn add_edges(
    mut input: Decoder<io::Empty>,
    numbers: &[u32],
    (factor, is_as_is): (i64, bool),
    shared: &Shared,
    stage: &mut Stage,
) -> Result<(), Error> {
    let mut edges = Vec::new();
    let add = |stage: &mut Stage, edges: &mut Vec<(u64, u64, i64)>| {
        prefetch_all(4, edges.iter().map(|edge| numbers.as_ptr().wrapping_add(edge.1 as usize)));
        for (u, v, count) in edges.drain(..) {
            let (u, v) = (number_at(numbers, u)?, number_at(numbers, v)?);
            if u == v {
                return Err(Error::Damaged("the sketch has an edge without two ends"));
            }
            shared.add(stage, u, v, count.wrapping_mul(factor));
        }
        Ok(())
    };
    while !input.is_used_up() {
        let (owner, mut neighbour) = (input.number()?, 0);
        let mut bits = input.bitmap()?;
        let end = 64 * bits.len() - bits.last().map_or(0, |last| last.leading_zeros() as usize);
        if is_as_is && (1..=numbers.len()).contains(&end) && owner < numbers.len() as u64 {
            shared.absorb_row(stage, owner as u32, &mut bits);
        }
        edges.extend(ones(&bits).map(|neighbour| (owner, neighbour.into(), 1)));
        for _ in 0..input.number()? {
            let step = input.number_up_to(1 << 33)?;
            neighbour += step >> 1;
            edges.push((owner, neighbour, if step & 1 == 1 { input.signed()? } else { 1 }));
        }
        if edges.len() >= 512 {
            add(stage, &mut edges)?;
        }
    }
    add(stage, &mut edges)
}
