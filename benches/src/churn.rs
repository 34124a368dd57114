//! Networks whose links fail and return. The file has `+ u v` for every link, in random order, and
//! then changes, each followed by `? u v` for a random pair. Ids say nothing of the shape.

use std::io::Write;
use std::ops::Range;
use std::path::PathBuf;

use anyhow::{Result, ensure};
use clap::{Args, ValueEnum};
use gs_hash::Seed;
use serde_json::{Value, json};

use crate::links::Ids;

const CLIQUE: u32 = 8;

#[derive(Clone, Copy, ValueEnum)]
enum Shape {
    /// Preferential attachment, with 1 to 7 links for each newcomer; up to a tenth are down
    Social,
    /// A square lattice with 55% of its links; up to 1% are down
    Road,
    /// One cycle; up to 3 links are down
    Ring,
    /// A feeder, in which each vertex hangs on one of the 8 before it; up to 3 are down
    Tree,
    /// Two square lattices joined by 3 links, which are the only ones that fail
    Meshes,
    /// Two paths with a rung at each step; up to 1% are down
    Ladder,
    /// Cliques of 8, each joined to the next by 2 links; up to 1% are down
    Cliques,
}

#[derive(Args)]
pub(crate) struct Churn {
    shape: Shape,
    ids: Ids,
    vertices: u32,
    changes: usize,
    file: PathBuf,
}

type Pair = (u32, u32);
/// A link, and the questions during which it is up.
type Life = (Pair, Range<usize>);

/// The links of a lattice of `len` vertices from `first` on.
fn lattice(first: u32, len: u32, width: u32) -> impl Iterator<Item = Pair> {
    let along = (1..len).filter(move |v| v % width > 0).map(|v| (v - 1, v));
    along.chain((width..len).map(move |v| (v - width, v))).map(move |(u, v)| (first + u, first + v))
}

impl Shape {
    /// The links that never fail, those that may, and how many of those can be down at once.
    fn links(
        self,
        n: u32,
        below: &mut impl FnMut(usize) -> usize,
    ) -> (Vec<Pair>, Vec<Pair>, usize) {
        let links: Vec<_> = match self {
            Self::Social => {
                let mut links = vec![(1, 0)];
                for newcomer in 2..n {
                    let first = links.len();
                    for _ in 0..=below(7) {
                        let link = (newcomer, <[u32; 2]>::from(links[below(first)])[below(2)]);
                        links.extend((!links[first..].contains(&link)).then_some(link));
                    }
                }
                links
            }
            Self::Road => lattice(0, n, n.isqrt()).filter(|_| below(100) < 55).collect(),
            Self::Ring => (0..n).map(|v| (v, (v + 1) % n)).collect(),
            Self::Tree => (1..n).map(|v| (v - 1 - below(v.min(8) as usize) as u32, v)).collect(),
            Self::Meshes => {
                let half = n / 2;
                let meshes =
                    [0, half].into_iter().flat_map(|first| lattice(first, half, half.isqrt()));
                let mut any = || below(half as usize) as u32;
                return (meshes.collect(), (0..3).map(|_| (any(), half + any())).collect(), 3);
            }
            Self::Ladder => lattice(0, n, 2).collect(),
            Self::Cliques => {
                let inside = (0..n).flat_map(|v| (v - v % CLIQUE..v).map(move |u| (u, v)));
                inside.chain((CLIQUE..n).filter(|v| v % CLIQUE < 2).map(|v| (v - 2, v))).collect()
            }
        };
        let most_down = match self {
            Self::Ring | Self::Tree => 3,
            Self::Social => links.len() / 10 + 1,
            _ => links.len() / 100 + 1,
        };
        (Vec::new(), links, most_down)
    }
}

/// How many of the `asked` pairs are connected, the first at the time `start`. Links that are up
/// throughout are contracted, and the rest go to each half of the time, among the vertices that matter there.
fn count_connected(vertices: usize, lives: Vec<Life>, asked: &[Pair], start: usize) -> usize {
    let (mut partition, end) = (crate::baselines::Partition::new(vertices), start + asked.len());
    let (whole, others): (Vec<_>, Vec<_>) =
        lives.into_iter().partition(|(_, life)| life.start <= start && end <= life.end);
    whole.into_iter().for_each(|((u, v), _)| _ = partition.join(u, v));
    if let [(u, v)] = *asked {
        return usize::from(!partition.join(u, v));
    }
    let (early, late) = asked.split_at(asked.len() / 2);
    let count = |(asked, start): (&[Pair], usize)| {
        let (mut numbers, mut len) = (vec![None; vertices], 0..);
        let mut renumber = |(u, v): Pair| {
            let mut number = |end| {
                *numbers[partition.root(end) as usize]
                    .get_or_insert_with(|| len.next().unwrap_or(0))
            };
            (number(u), number(v))
        };
        let meets = |(_, life): &&Life| life.start < start + asked.len() && start < life.end;
        let lives = others
            .iter()
            .filter(meets)
            .map(|(link, life)| (renumber(*link), life.clone()))
            .collect();
        let asked: Vec<_> = asked.iter().copied().map(renumber).collect();
        count_connected(len.start as usize, lives, &asked, start)
    };
    [(early, start), (late, start + early.len())].into_iter().map(count).sum()
}

impl Churn {
    pub(crate) fn run(self) -> Result<Value> {
        let Self { shape, ids, vertices, changes, file } = self;
        ensure!(vertices >= 16 && changes > 0, "it takes 16 vertices and a change");
        let mut words = Seed::new(1).stream();
        let mut below = |bound: usize| words.next().map_or(0, |word| word as usize % bound);
        let (fixed, links, most_down) = shape.links(vertices, &mut below);
        let (mut records, mut all) = (Vec::from_iter(0..vertices), [&fixed[..], &links].concat());
        (1..records.len()).for_each(|at| records.swap(at, below(at + 1)));
        (1..all.len()).for_each(|at| all.swap(at, below(at + 1)));

        let mut out = crate::partial::create(&file)?;
        let mut write = |mark: char, (u, v): Pair| {
            writeln!(out, "{mark} {} {}", ids.of(records[u as usize]), ids.of(records[v as usize]))
        };
        all.iter().try_for_each(|&link| write('+', link))?;
        let for_ever = |link| (link, 0..changes);
        let mut ended: Vec<Life> = fixed.into_iter().map(for_ever).collect();
        let mut up: Vec<Life> = links.into_iter().map(for_ever).collect();
        let (mut down, mut asked) = (Vec::new(), Vec::new());
        for now in 0..changes {
            if below(most_down) < down.len() {
                let link = down.swap_remove(below(down.len()));
                write('+', link)?;
                up.push((link, now..changes));
            } else {
                let (link, life) = up.swap_remove(below(up.len()));
                write('-', link)?;
                down.push(link);
                ended.push((link, life.start..now));
            }
            asked.push((below(records.len()) as u32, below(records.len()) as u32));
            write('?', asked[now])?;
        }
        ended.extend(up);
        let connected = count_connected(records.len(), ended, &asked, 0);
        crate::partial::commit(out, &file)?;
        Ok(json!({ "links": all.len(), "connected": connected }))
    }
}
