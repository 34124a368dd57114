//! Questions that are timed through the library, on files with hashed weights or on shapes.

use std::hint::black_box;
use std::path::{Path, PathBuf};
use std::time::Instant;

use anyhow::{Context, Result, ensure};
use clap::{Args, ValueEnum};
use gs_algos::{LiveComponents, Options, Subgraph};
use gs_io::{Input, ReadOptions, Source};
use gs_sketch::{Config, IncidenceSketch, Linear, Seed, Stream};
use serde_json::{Value, json};

use crate::baselines::{Partition, Updates};
use crate::shapes::{Shape, Shaped, Weighted, Weights, weight_mixer};

#[derive(Args)]
pub(crate) struct Ask {
    question: Question,
    /// A binary stream
    #[arg(required_unless_present = "shape")]
    file: Option<PathBuf>,
    #[arg(long)]
    shape: Option<Shape>,
    #[arg(long, default_value_t = 8192)]
    vertices: u32,
    /// The percentage of the other pairs that are inserted and later deleted
    #[arg(long, default_value_t = 5)]
    churn: u64,
    #[arg(long, default_value = "none")]
    weights: Weights,
    #[arg(long)]
    exact_below: Option<usize>,
    #[arg(long)]
    sample_edges: Option<usize>,
    /// Check the answer against a hash set of the file's edges, which takes time and memory too
    #[arg(long)]
    check: bool,
}

#[derive(Clone, Copy, ValueEnum)]
enum Question {
    Kconn4,
    Mst,
    /// In one pass, with a class for each weight
    MstByClasses,
    Maximal,
    Matching,
    Spanner3,
    Spanner5,
    /// A million pair queries with nothing to repair
    Pairs,
    /// The difference that 1,000 scattered inserts make
    Diff,
}

pub(crate) fn numbered(graph: &Subgraph) -> Vec<(u32, u32, f64)> {
    let number = |id: gs_sketch::VertexId| id.as_integer().map_or(u32::MAX, |number| number as u32);
    graph.edges().map(|(u, v, weight)| (number(u), number(v), weight)).collect()
}

impl Ask {
    pub(crate) fn run(self) -> Result<Value> {
        let plain: Box<dyn Stream> = match self.shape {
            Some(shape) => Box::new(Shaped { shape, vertices: self.vertices, churn: self.churn }),
            None => {
                Box::new(Input::new(self.file.as_ref().map(Source::path), ReadOptions::default()))
            }
        };
        let (stream, config) = (Weighted(plain, self.weights), Config::default());
        let config =
            self.exact_below.map_or(config, |neighbours| config.with_exact_below(neighbours));
        let options = Options::from(config)
            .with_threads(2)
            .with_weights(self.weights != Weights::None)
            .with_sample_edges(self.sample_edges);
        let checked = self.file.as_deref().filter(|_| self.check);
        let sketch = || {
            let mut sketch = IncidenceSketch::new(&config);
            sketch.ingest(&stream, 2).map(|()| sketch)
        };
        Ok(match self.question {
            Question::Kconn4 => {
                json!({ "connectivity": gs_algos::edge_connectivity(&stream, 4, &options)?.0.connectivity() })
            }
            Question::Mst | Question::MstByClasses => {
                let (forest, report) = match self.question {
                    Question::Mst => gs_algos::mst(&stream, &options)?,
                    _ => gs_algos::mst_in_one_pass(&stream, 0.0, &options)?,
                };
                checked.map(|file| check_forest(file, self.weights, &forest)).transpose()?;
                json!({ "components": report.vertices() - forest.edges().len() as u64, "weight": forest.weight(), "passes": report.passes() })
            }
            Question::Maximal | Question::Matching => {
                let (found, report) = match self.question {
                    Question::Maximal => gs_algos::maximal_matching(&stream, &options)?,
                    _ => gs_algos::matching(&stream, 0.05, None, &options)?,
                };
                let (weight, bound) = (found.subgraph().weight(), found.upper_bound());
                let promised = if matches!(self.question, Question::Maximal) { 0.5 } else { 0.95 };
                json!({ "weight": weight, "upper_bound": bound, "proven": weight >= promised * bound, "passes": report.passes() })
            }
            Question::Spanner3 | Question::Spanner5 => {
                let stretch = if matches!(self.question, Question::Spanner3) { 3 } else { 5 };
                let (spanner, report) = gs_algos::spanner(&stream, stretch, &options)?;
                checked.map(|file| check_stretch(file, stretch, spanner.subgraph())).transpose()?;
                json!({ "edges": spanner.subgraph().edges().len(), "passes": report.passes() })
            }
            Question::Pairs => pairs(sketch()?.into())?,
            Question::Diff => diff(sketch()?)?,
        })
    }
}

fn check_forest(file: &Path, weights: Weights, forest: &Subgraph) -> Result<()> {
    let (updates, mixer) = (Updates::open(file)?, weight_mixer());
    let mut partition = Partition::new(updates.vertices);
    let mut edges: Vec<_> = updates
        .live()?
        .into_iter()
        .map(|edge| (weights.of(mixer, edge >> 32, edge & 0xffff_ffff), edge))
        .collect();
    edges.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
    let least: f64 = edges
        .into_iter()
        .filter(|&(_, edge)| partition.join((edge >> 32) as u32, edge as u32))
        .map(|edge| edge.0)
        .sum();
    ensure!(
        (forest.weight() / least - 1.0).abs() < 1e-9,
        "the forest weighs {}, not {least}",
        forest.weight()
    );
    Ok(())
}

/// Grows every vertex's set of near vertices, as bits, one step at a time.
fn check_stretch(file: &Path, stretch: u32, spanner: &Subgraph) -> Result<()> {
    let (updates, edges) = (Updates::open(file)?, numbered(spanner));
    let (n, live) = (updates.vertices, updates.live()?);
    ensure!(
        edges.iter().all(|&(u, v, _)| live.contains(&(u64::from(u) << 32 | u64::from(v)))),
        "an edge is not live"
    );
    let mut near: Vec<Vec<u64>> = (0..n)
        .map(|v| (0..n.div_ceil(64)).map(|word| u64::from(word == v / 64) << (v % 64)).collect())
        .collect();
    for _ in 0..stretch {
        let before = near.clone();
        for (a, b) in edges.iter().flat_map(|&(u, v, _)| [(u, v), (v, u)]) {
            near[a as usize]
                .iter_mut()
                .zip(&before[b as usize])
                .for_each(|(ours, theirs)| *ours |= theirs);
        }
    }
    let is_near = |&edge: &u64| {
        near[(edge >> 32) as usize][edge as u32 as usize / 64] >> (edge % 64) & 1 == 1
    };
    ensure!(live.iter().all(is_near), "an edge is stretched too far");
    Ok(())
}

fn random_pairs(count: usize, vertices: u64) -> Vec<(u64, u64)> {
    Seed::new(5)
        .stream()
        .take(count)
        .map(|word| (word % vertices, (word >> 32) % vertices))
        .collect()
}

fn pairs(mut live: LiveComponents) -> Result<Value> {
    let (pairs, components, forest) =
        (random_pairs(1_000_000, live.vertices()), live.components()?, live.forest()?);
    let start = Instant::now();
    let answers = pairs
        .iter()
        .map(|&(u, v)| live.connected(black_box(u), v))
        .collect::<Result<Vec<_>, _>>()?;
    let nanoseconds = start.elapsed().as_nanos() as usize / pairs.len();
    ensure!(
        pairs.iter().zip(answers).all(|(&(u, v), answer)| forest.connected(u, v) == answer),
        "an answer is wrong"
    );
    Ok(json!({ "nanoseconds": nanoseconds, "components": components }))
}

fn diff(before: IncidenceSketch) -> Result<Value> {
    let mut changes = random_pairs(1100, before.vertex_count());
    changes.retain(|(u, v)| u != v);
    let (changes, mut after) = (changes.get(..1000).context("too few pairs")?, before.clone());
    changes.iter().try_for_each(|&(u, v)| after.insert(u, v))?;
    after.subtract(&before)?;
    let diff = gs_algos::diff(after);
    let is_change = |u: Option<i128>, v: Option<i128>| {
        changes.iter().any(|&(a, b)| (u, v) == (Some(a.min(b).into()), Some(a.max(b).into())))
    };
    ensure!(
        diff.changes().all(|(u, v, _)| is_change(u.as_integer(), v.as_integer())),
        "a change is false"
    );
    Ok(json!({ "added": diff.added(), "complete": diff.is_complete() }))
}
