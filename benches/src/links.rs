//! The change log of an identity graph: records, and links between those of one person.
//!
//! The sizes of the people follow a power law, and a tenth of all records are one runaway cluster.
//! Links repeat, in either direction. One in fifty joins strangers; those and a sixth of the others
//! are taken back at a later row. Every kind of id gives the same graph.

use std::fmt;
use std::io::Write;
use std::path::PathBuf;

use anyhow::{Result, ensure};
use clap::{Args, ValueEnum};
use gs_hash::{Mixer, Seed};
use serde_json::{Value, json};

use crate::baselines::Partition;

#[derive(Clone, Copy, ValueEnum)]
pub(crate) enum Ids {
    /// From 0 up to the number of records
    Small,
    /// Signed 64-bit numbers
    Wide,
    Uuid,
    Email,
}

impl Ids {
    /// How a record is written. No two are written alike.
    pub(crate) fn of(self, record: u32) -> impl fmt::Display {
        Id(self, record)
    }
}

struct Id(Ids, u32);

impl fmt::Display for Id {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self(ids, record) = *self;
        let [high, low] = [3, 4].map(|seed| Mixer::new(Seed::new(seed)).mix(record.into()));
        match ids {
            Ids::Small => record.fmt(f),
            Ids::Wide => (high as i64).fmt(f),
            Ids::Uuid => {
                let (a, b, c, d) = (high >> 32, (high >> 16) as u16, high as u16, low as u16);
                write!(f, "{a:08x}-{b:04x}-{c:04x}-{d:04x}-{:012x}", low >> 16)
            }
            Ids::Email => {
                write!(f, "user{record}.{:x}@shop{}.example", high >> (36 + low % 28), low % 97)
            }
        }
    }
}

#[derive(Args)]
pub(crate) struct Links {
    ids: Ids,
    records: u32,
    inserts: u64,
    /// A CSV file of source, target and op
    file: PathBuf,
    /// Continue a log of this many inserts; the answers printed are those of both
    #[arg(long, default_value_t = 0)]
    after: u64,
    /// Add a column of weights from 0 to 1, which depend on the pair; the components printed are
    /// those of the links from 0.5 up
    #[arg(long)]
    scores: bool,
}

fn score(u: u32, v: u32) -> f64 {
    let pair = u64::from(u.min(v)) << 32 | u64::from(u.max(v));
    (Mixer::new(Seed::new(5)).mix(pair) % 1000) as f64 / 1000.0
}

/// For each record, the first of its person's records and their number.
fn people(records: u32, below: &mut impl FnMut(u64) -> u64) -> Vec<(u32, u32)> {
    let mut people = vec![(0, records / 10); records as usize / 10];
    while let first = people.len() as u32
        && first < records
    {
        let rarity = f64::from(1 << 20) / (below(1 << 20) + 1) as f64;
        let size = ((2.0 * rarity.powf(0.6)) as u32).min(records - first);
        people.extend((0..size).map(|_| (first, size)));
    }
    people
}

/// The components of all records where the last row of a pair decides.
fn by_last_rows(records: u32, rows: &mut [(u64, u32, u32)]) -> usize {
    let (mut joined, pair) =
        (Partition::new(records as usize), |u: u32, v: u32| (u.min(v), u.max(v)));
    rows.sort_unstable_by_key(|&(time, u, v)| (pair(u, v), time));
    for same in rows.chunk_by(|a, b| pair(a.1, a.2) == pair(b.1, b.2)) {
        if let &[.., (time, u, v)] = same
            && time % 2 == 0
        {
            joined.join(u, v);
        }
    }
    joined.sets
}

impl Links {
    pub(crate) fn run(self) -> Result<Value> {
        let Self { ids, records, inserts, file, after, scores } = self;
        ensure!(records >= 20, "it takes 20 records to make a cluster");
        let mut words = Seed::new(1).stream();
        let mut below = |bound: u64| words.next().map_or(0, |word| word % bound);
        let people = people(records, &mut below);
        let mut shuffled: Vec<u32> = (0..records).collect();
        (1..records).for_each(|at| shuffled.swap(at as usize, below(u64::from(at) + 1) as usize));

        // Each row has a time, and the last part's rows are written in that order.
        let (mut rows, mut joined) = (Vec::new(), Partition::new(records as usize));
        let mut is_mentioned = vec![false; records as usize];
        for inserts in [after, inserts] {
            rows.clear();
            for time in 0..inserts {
                let (u, joins_strangers) = (below(records.into()) as u32, below(50) == 0);
                let (first, size) = if joins_strangers { (0, records) } else { people[u as usize] };
                let step = 1 + below(u64::from(size.max(2)) - 1) as u32;
                let [u, v] = [u, first + (u - first + step) % size].map(|at| shuffled[at as usize]);
                (is_mentioned[u as usize], is_mentioned[v as usize]) = (true, true);
                rows.push((2 * time, u, v));
                if joins_strangers || below(6) == 0 {
                    rows.push((2 * (time + below(inserts - time)) + 1, v, u));
                } else if !scores || score(u, v) >= 0.5 {
                    joined.join(u, v);
                }
            }
        }
        rows.sort_unstable();

        let mut out = crate::partial::create(&file)?;
        writeln!(out, "source,target,op{}", if scores { ",weight" } else { "" })?;
        for &(time, u, v) in &rows {
            write!(out, "{},{},{}", ids.of(u), ids.of(v), if time % 2 == 0 { 1 } else { -1 })?;
            if scores { writeln!(out, ",{}", score(u, v)) } else { writeln!(out) }?;
        }
        crate::partial::commit(out, &file)?;
        let unmentioned = is_mentioned.iter().filter(|&&is_mentioned| !is_mentioned).count();
        let components = joined.sets - unmentioned;
        let vertices = records as usize - unmentioned;
        let latest = (after == 0).then(|| by_last_rows(records, &mut rows) - unmentioned);
        Ok(
            json!({ "updates": rows.len(), "vertices": vertices, "components": components, "latest": latest }),
        )
    }
}
