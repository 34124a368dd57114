//! Streams of distinct random edges, a quarter of which are deleted long after their inserts.
//!
//! Nine vertices in ten form one group and the others 31 small ones. Every edge between groups is
//! deleted, and a tenth of the rest, so a dense stream ends with 32 components.

use std::collections::VecDeque;
use std::io::{Seek, Write};
use std::path::PathBuf;

use anyhow::{Result, ensure};
use clap::Args;
use foldhash::HashSet;
use gs_hash::{Mixer, Seed};
use serde_json::{Value, json};

use crate::links::Ids;

#[derive(Args)]
pub(crate) struct Generate {
    vertices: u32,
    inserts: usize,
    /// GraphZeppelin's binary format, `+ u v` lines if the name ends in .txt, or UUIDs if in .csv
    file: PathBuf,
    /// Draw edges from a Kronecker graph with Graph500's parameters
    #[arg(long)]
    skewed: bool,
}

/// Every pair once: a counter goes through a bijection of `2 * bits`-bit words.
fn uniform_pairs(vertices: u32, bits: u32) -> impl Iterator<Item = (u32, u32)> {
    let mask = u64::MAX >> (64 - 2 * bits);
    let keys: [u64; 4] = Seed::new(1).words();
    let words = (0..=mask).map(move |counter| {
        keys.iter().fold(counter, |word, key| {
            ((word ^ word >> bits).wrapping_mul(key | 1).wrapping_add(key >> 7)) & mask
        })
    });
    let pairs = words.map(move |word| {
        ((word >> bits) as u32, (word ^ word >> bits) as u32 & (mask >> bits) as u32)
    });
    pairs.filter(move |&(u, v)| u < v && v < vertices)
}

fn kronecker_pairs(vertices: u32, bits: u32) -> impl Iterator<Item = (u32, u32)> {
    let (mut words, mut seen) = (Seed::new(1).stream(), HashSet::default());
    let drawn = std::iter::repeat_with(move || {
        words.by_ref().take(bits as usize).fold((0, 0), |(u, v), word| match word % 100 {
            0..57 => (2 * u, 2 * v),
            57..76 => (2 * u, 2 * v + 1),
            76..95 => (2 * u + 1, 2 * v),
            _ => (2 * u + 1, 2 * v + 1),
        })
    });
    drawn
        .map(|(u, v): (u32, u32)| (u.min(v), u.max(v)))
        .filter(move |&(u, v)| u < v && v < vertices && seen.insert((u, v)))
}

impl Generate {
    pub(crate) fn run(self) -> Result<Value> {
        let Self { vertices, inserts, file, skewed } = self;
        ensure!(
            inserts as u64 * 2 < u64::from(vertices).pow(2) - u64::from(vertices),
            "there are not that many pairs"
        );
        let bits = vertices.next_power_of_two().ilog2();
        let pairs: Box<dyn Iterator<Item = _>> = if skewed {
            Box::new(kronecker_pairs(vertices, bits))
        } else {
            Box::new(uniform_pairs(vertices, bits))
        };
        let mixer = Mixer::new(Seed::new(2));
        let group = |vertex: u32| (mixer.mix(vertex.into()) % 310).min(31);

        let extension = file.extension().and_then(|extension| extension.to_str());
        let mut out = crate::partial::create(&file)?;
        out.write_all(match extension {
            Some("txt") => b"",
            Some("csv") => b"source,target,op\n",
            _ => &[0; 12],
        })?;
        let mut updates = 0u64;
        let mut write = |deletes: bool, (u, v): (u32, u32)| {
            updates += 1;
            match extension {
                Some("txt") => writeln!(out, "{} {u} {v}", if deletes { '-' } else { '+' }),
                Some("csv") => {
                    let op = if deletes { -1 } else { 1 };
                    writeln!(out, "{},{},{op}", Ids::Uuid.of(u), Ids::Uuid.of(v))
                }
                _ => out.write_all(
                    &(u128::from(v) << 40 | u128::from(u) << 8 | u128::from(deletes)).to_le_bytes()
                        [..9],
                ),
            }
        };
        let mut doomed = VecDeque::new();
        for (position, (u, v)) in pairs.take(inserts).enumerate() {
            let hash = mixer.mix(u64::from(u) << 32 | u64::from(v));
            let (u, v) = if hash >> 63 == 0 { (u, v) } else { (v, u) };
            write(false, (u, v))?;
            if group(u) != group(v) || hash.is_multiple_of(10) {
                doomed.push_back((position + inserts / 4, (v, u)));
            }
            if doomed.front().is_some_and(|&(due, _)| due <= position)
                && let Some((_, edge)) = doomed.pop_front()
            {
                write(true, edge)?;
            }
        }
        doomed.into_iter().try_for_each(|(_, edge)| write(true, edge))?;
        if !matches!(extension, Some("txt" | "csv")) {
            out.rewind()?;
            out.write_all(&[&vertices.to_le_bytes()[..], &updates.to_le_bytes()].concat())?;
        }
        crate::partial::commit(out, &file)?;
        Ok(json!({ "updates": updates }))
    }
}
