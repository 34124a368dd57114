//! Ordinary sparse graphs: simple and connected, with their edges in random order, and whole
//! weights from 1 to 1,000.

use std::io::Write;
use std::path::PathBuf;

use anyhow::{Result, ensure};
use clap::{Args, ValueEnum};
use gs_hash::Seed;
use serde_json::{Value, json};

use crate::links::Ids;

/// The edges that each newcomer to the social graph brings.
const FRIENDS: usize = 5;

#[derive(Clone, Copy, ValueEnum)]
enum Shape {
    /// A square lattice
    Grid,
    /// Newcomers prefer popular vertices, and three times in ten a friend of the last one they chose
    Social,
    /// One cycle
    Ring,
}

#[derive(Args)]
pub(crate) struct Ordinary {
    shape: Shape,
    /// About how many edges
    edges: u32,
    /// Rows of `u v w`; or if it ends in .csv, a table in which the ids are UUIDs
    file: PathBuf,
}

fn social(vertices: u32, below: &mut impl FnMut(usize) -> usize) -> Vec<(u32, u32)> {
    // Vertex v's edges are those from FRIENDS × v on. The first vertices start as a star around 0.
    let mut edges = vec![(0, 0); FRIENDS];
    edges.extend((1..=FRIENDS as u32).flat_map(|v| [(v, 0); FRIENDS]));
    for newcomer in FRIENDS as u32 + 1..vertices {
        let first = edges.len();
        while edges.len() < first + FRIENDS {
            let (u, v) = edges[below(first)];
            let friend = match edges[first..].last() {
                Some(&(_, last)) if below(10) < 3 => {
                    edges[FRIENDS * last as usize + below(FRIENDS)].1
                }
                _ => [u, v][below(2)],
            };
            edges.extend(
                (!edges[first..].contains(&(newcomer, friend))).then_some((newcomer, friend)),
            );
        }
    }
    let clique = (0..=FRIENDS as u32).flat_map(|u| (0..u).map(move |v| (u, v)));
    edges.splice(..FRIENDS * (FRIENDS + 1), clique);
    edges
}

impl Ordinary {
    pub(crate) fn run(self) -> Result<Value> {
        let Self { shape, edges: wanted, file } = self;
        ensure!(wanted >= 50, "it takes 50 edges to make these shapes");
        let mut words = Seed::new(1).stream();
        let mut below = |bound: usize| words.next().map_or(0, |word| word as usize % bound);
        let side = (wanted / 2).isqrt();
        let (vertices, mut edges): (u32, Vec<_>) = match shape {
            Shape::Grid => {
                let lines = (0..side).flat_map(|line| (1..side).map(move |at| (line, at)));
                let both = |(line, at)| {
                    [
                        (line * side + at - 1, line * side + at),
                        ((at - 1) * side + line, at * side + line),
                    ]
                };
                (side * side, lines.flat_map(both).collect())
            }
            Shape::Social => (wanted / FRIENDS as u32, social(wanted / FRIENDS as u32, &mut below)),
            Shape::Ring => (wanted, (0..wanted).map(|v| (v, (v + 1) % wanted)).collect()),
        };
        (1..edges.len()).for_each(|at| edges.swap(at, below(at + 1)));

        let mut out = crate::partial::create(&file)?;
        let (ids, gap, header) = match file.extension().is_some_and(|extension| extension == "csv")
        {
            true => (Ids::Uuid, ',', "source,target,weight\n"),
            false => (Ids::Small, ' ', ""),
        };
        write!(out, "{header}")?;
        for &(u, v) in &edges {
            writeln!(out, "{}{gap}{}{gap}{}", ids.of(u), ids.of(v), 1 + below(1000))?;
        }
        crate::partial::commit(out, &file)?;
        Ok(json!({ "updates": edges.len(), "vertices": vertices }))
    }
}
