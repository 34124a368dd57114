//! How often a fully sketched query stalls on graphs with narrow cuts, and that it is never wrong.

use anyhow::{Result, bail, ensure};
use clap::Args;
use gs_algos::{Error, spanning_forest};
use gs_sketch::{Config, IncidenceSketch, all_cores, in_parallel};
use serde_json::{Map, Value, json};

use crate::baselines::Partition;

type Edges = Vec<(u32, u32)>;

/// The vertices of a large graph, which gets one query in `LARGE_SHARE`.
const LARGE: u32 = 100_000;
const LARGE_SHARE: u64 = 10_000;
/// Ids so far apart have wide cells.
const WIDE: u64 = 1 << 40;

#[derive(Args)]
pub(crate) struct Stalls {
    /// The queries in all, each with its own seed
    #[arg(long, default_value_t = 1_000_000)]
    queries: u64,
    #[arg(long, default_value_t = 8)]
    columns: u16,
}

fn clique(first: u32, size: u32) -> impl Iterator<Item = (u32, u32)> {
    (first..first + size).flat_map(move |u| (u + 1..first + size).map(move |v| (u, v)))
}

/// Cliques of 12 in a row; `links` gives the edges after each.
fn chain(cliques: u32, links: impl Fn(u32) -> u32) -> Edges {
    let joins = (0..cliques - 1).flat_map(|at| {
        (0..links(at)).map(move |link| (12 * at + link % 12, 12 * (at + 1) + link / 12))
    });
    (0..cliques).flat_map(|at| clique(12 * at, 12)).chain(joins).collect()
}

fn cycles(vertices: u32) -> Edges {
    let half = vertices / 2;
    (0..vertices).map(|v| (v, v / half * half + (v + 1) % half)).collect()
}

fn grid(rows: u32, width: u32) -> Edges {
    let steps = (0..rows * width).flat_map(|v| [(v, v + 1), (v, v + width)]);
    steps.filter(|&(u, v)| v < rows * width && (v == u + width || v % width > 0)).collect()
}

/// Each family, with what its vertices' numbers are multiplied by to make ids. The large ones are first.
fn families() -> [(&'static str, Edges, u64); 14] {
    [
        ("large cycles", cycles(LARGE), 1),
        ("large cycles, wide ids", cycles(LARGE), WIDE),
        ("large grid", grid(LARGE / 250, 250), 1),
        ("large cliques joined by 2, wide ids", chain(LARGE.div_ceil(12), |_| 2), WIDE),
        ("path", (0..511).map(|v| (v, v + 1)).collect(), 1),
        ("cycles", cycles(512), 1),
        ("cycles, ids 2^23 apart", cycles(512), 1 << 23),
        ("cycles, wide ids", cycles(512), WIDE),
        ("grid", grid(20, 20), 1),
        ("cliques joined by 1", chain(16, |_| 1), 1),
        ("cliques joined by 2", chain(16, |_| 2), 1),
        ("cliques joined by 2, wide ids", chain(16, |_| 2), WIDE),
        ("cliques joined by 40", chain(16, |_| 40), 1),
        ("tiers", chain(32, |at| 32 >> (at + 1).trailing_zeros()), 1),
    ]
}

impl Stalls {
    /// Whether the query stalls.
    fn query(&self, seed: u64, edges: &Edges, spacing: u64, components: usize) -> Result<bool> {
        let config =
            Config::default().with_seed(seed).with_columns(self.columns).with_exact_below(0);
        let mut sketch = IncidenceSketch::new(&config);
        edges.iter().try_for_each(|&(u, v)| {
            sketch.insert(u64::from(u) * spacing, u64::from(v) * spacing)
        })?;
        let forest = match spanning_forest(&sketch, 1) {
            Err(Error::Stalled) => return Ok(true),
            result => result?,
        };
        let number = |id: gs_sketch::VertexId| {
            id.as_integer().map_or(u32::MAX, |id| (id as u64 / spacing) as u32)
        };
        let is_edge = |(u, v): (u32, u32)| edges.binary_search(&(u.min(v), u.max(v))).is_ok();
        ensure!(
            forest.edges().all(|(u, v)| is_edge((number(u), number(v)))),
            "seed {seed} gave a false edge"
        );
        ensure!(forest.components() == components as u64, "seed {seed} gave a wrong count");
        Ok(false)
    }

    pub(crate) fn run(self) -> Result<Value> {
        let (mut stalls, mut done, families) = (Map::new(), 0, families());
        let count = families.len();
        for (number, (name, mut edges, spacing)) in families.into_iter().enumerate() {
            let left = self.queries - done;
            let queries = match name.starts_with("large") {
                true => self.queries / LARGE_SHARE,
                false => left / (count - number) as u64,
            };
            done += queries;
            edges.iter_mut().for_each(|edge| *edge = (edge.0.min(edge.1), edge.0.max(edge.1)));
            edges.sort_unstable();
            let Some(last) = edges.iter().map(|edge| edge.1).max() else {
                bail!("{name} has no edges")
            };
            let mut partition = Partition::new(last as usize + 1);
            edges.iter().for_each(|&(u, v)| _ = partition.join(u, v));
            let counts = in_parallel(0..all_cores() as u64, |first| -> Result<u64> {
                let seeds =
                    (first..queries).step_by(all_cores()).map(|seed| seed << 8 | number as u64);
                seeds
                    .map(|seed| Ok(u64::from(self.query(seed, &edges, spacing, partition.sets)?)))
                    .sum()
            });
            stalls.insert(name.into(), counts.into_iter().sum::<Result<u64>>()?.into());
        }
        Ok(json!({ "queries": done, "columns": self.columns, "stalls": stalls }))
    }
}
