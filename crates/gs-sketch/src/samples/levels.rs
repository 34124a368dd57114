//! Reading nested samples from the sparsest level, between parts that the reader merges as it goes.

use std::collections::BTreeMap;

use foldhash::HashMap;
use parking_lot::Mutex;

use super::graph::{Graph, LEVELS, NEGATIVE, WEIGHTLESS};
use super::table::{Keyed, Table};
use crate::{EdgeBuffer, Vertices, WeightedCount, deal_out};

/// A scan of the store gathers the next levels, up to one edge for so many cells of the vertices.
const CELLS_PER_GATHERED_EDGE: usize = 16;

/// The levels of [`NestedSamples`](crate::NestedSamples) that have edges of positive weight.
#[derive(Debug)]
pub struct SampleLevels {
    graph: Graph,
    vertices: Vertices,
    /// Those that are left, each with its edges in whichever form.
    left: BTreeMap<u16, Level>,
    negative: Vec<WeightedCount>,
    has_negative_weight: bool,
}

#[derive(Debug)]
enum Level {
    /// At most so many are between parts.
    Stored(usize),
    Gathered(Vec<WeightedCount>),
    /// By the interner's numbers.
    Sketched(Vec<(u32, Table)>),
}

impl SampleLevels {
    pub(super) fn new(mut graph: Graph, vertices: Vertices) -> Self {
        let mut sketched: BTreeMap<u16, Vec<_>> = BTreeMap::new();
        let tables = std::mem::take(&mut graph.tables).into_iter().flat_map(Mutex::into_inner);
        for ((vertex, level), table) in tables.filter(|(_, table)| !table.is_zero()) {
            sketched.entry(level).or_default().push((vertex, table));
        }
        let left = sketched.into_iter().map(|(level, all)| (level, Level::Sketched(all))).collect();
        let mut levels =
            Self { graph, vertices, left, negative: Vec::new(), has_negative_weight: false };
        let (counts, _, negative) = levels.scan(|_, _| true, u16::MAX);
        let stored = (0..).zip(counts).filter(|level| level.1 > 0);
        levels.left.extend(stored.map(|(level, count)| (level, Level::Stored(count))));
        levels.left.remove(&WEIGHTLESS);
        Self { has_negative_weight: levels.left.remove(&NEGATIVE).is_some(), negative, ..levels }
    }

    /// The vertices, whose numbers the edges have.
    pub fn vertices(&self) -> &Vertices {
        &self.vertices
    }

    /// The ends, weight and count of each exactly held edge whose count is negative.
    pub fn negative(&self) -> &[WeightedCount] {
        &self.negative
    }

    /// Whether an edge with a negative weight has a count other than zero.
    pub fn has_negative_weight(&self) -> bool {
        self.has_negative_weight
    }

    /// Whether any level that is left is sketched.
    pub fn is_sketched(&self) -> bool {
        self.left.values().any(|level| matches!(level, Level::Sketched(_)))
    }

    /// The next level's *inverse* rate r, a power of two, if there is a level left. That level and those
    /// before it have an edge of weight w with probability min(1, w / r).
    pub fn next_inverse_rate(&self) -> Option<f64> {
        self.left.last_key_value().map(|(&level, _)| f64::from_bits(u64::from(level) << 52))
    }

    /// The ends, weight and count of the next level's edges between different parts; a positive count
    /// may come in pieces. It is `None` if they are more than the sketches give back.
    ///
    /// `part_of` has a label for each vertex. Parts may be merged between calls, and not split.
    ///
    /// # Panics
    /// If `part_of` is too short.
    pub fn take_between(&mut self, part_of: &[u32]) -> Option<Vec<WeightedCount>> {
        let separates = |u: u32, v: u32| part_of[u as usize] != part_of[v as usize];
        if let Some((_, Level::Stored(_))) = self.left.last_key_value() {
            self.gather(separates);
        }
        match self.left.pop_last() {
            Some((_, Level::Sketched(tables))) => self.recover(tables, part_of),
            Some((_, Level::Gathered(mut edges))) => {
                edges.retain(|&((u, v), ..)| separates(u, v));
                Some(edges)
            }
            Some((_, Level::Stored(_))) | None => Some(Vec::new()),
        }
    }

    /// Fetches the next stored level, and as many after it as there is room for.
    fn gather(&mut self, separates: impl Fn(u32, u32) -> bool + Sync) {
        let (rows, width) = self.graph.shape.cells;
        let room = self.vertices.numbered() * rows * width as usize / CELLS_PER_GATHERED_EDGE;
        let (mut lowest, mut total) = (u16::MAX, 0);
        for (&level, edges) in self.left.iter().rev() {
            total += if let Level::Stored(count) = edges { *count } else { 0 };
            if total > room && lowest != u16::MAX {
                break;
            }
            lowest = level;
        }
        let (counts, mut gathered, _) = self.scan(separates, lowest);
        for (&level, edges) in &mut self.left {
            match edges {
                Level::Stored(count) if level < lowest => *count = counts[usize::from(level)],
                Level::Stored(_) => {
                    *edges = Level::Gathered(gathered.remove(&level).unwrap_or_default())
                }
                _ => {}
            }
        }
    }

    /// Counts by level the stored edges that are `wanted`, and returns those of the levels that are left
    /// from the `lowest` up, and those whose count is negative.
    fn scan(
        &self,
        wanted: impl Fn(u32, u32) -> bool + Sync,
        lowest: u16,
    ) -> (Vec<usize>, HashMap<u16, Vec<WeightedCount>>, Vec<WeightedCount>) {
        let Self { graph, vertices, .. } = self;
        let taken = lowest..=self.left.last_key_value().map_or(0, |last| *last.0);
        let empty = || (vec![0; LEVELS], HashMap::<u16, Vec<_>>::default(), Vec::new());
        let states = (0..graph.store.threads_worth(graph.threads()))
            .map(|_| (empty(), EdgeBuffer::default()));
        let states = deal_out(0..graph.store.shares(), states, |(found, buffer), share| {
            let (counts, gathered, negative) = found;
            graph.store.read(
                buffer,
                share,
                #[inline(always)]
                |(u, v), weight, count| {
                    let ends = vertices.of_interned(u).zip(vertices.of_interned(v));
                    let Some((u, v)) = ends.filter(|&(u, v)| wanted(u, v)) else { return };
                    let level = graph.level(Keyed::new((vertices.key(u), vertices.key(v)), weight));
                    counts[usize::from(level)] += 1;
                    if count < 0 {
                        negative.push(((u, v), weight, count));
                    }
                    if taken.contains(&level) {
                        gathered.entry(level).or_default().push(((u, v), weight, count));
                    }
                },
            );
        });
        let (mut counts, mut gathered, mut negative) = empty();
        for (theirs, _) in states {
            counts.iter_mut().zip(theirs.0).for_each(|(ours, theirs)| *ours += theirs);
            theirs
                .1
                .into_iter()
                .for_each(|(level, edges)| gathered.entry(level).or_default().extend(edges));
            negative.extend(theirs.2);
        }
        (counts, gathered, negative)
    }

    /// In the sum of a part's tables the edges inside cancel. A part that gives its edges back is taken
    /// out of its neighbours, which may then do the same.
    fn recover(&self, tables: Vec<(u32, Table)>, part_of: &[u32]) -> Option<Vec<WeightedCount>> {
        let mut sums: HashMap<u32, Table> = HashMap::default();
        for (vertex, table) in tables {
            let part = part_of[self.vertices.of_interned(vertex)? as usize];
            match sums.get_mut(&part) {
                Some(sum) => sum.add_scaled(&table, 1),
                None => _ = sums.insert(part, table),
            }
        }
        let mut edges = Vec::new();
        while !sums.is_empty() {
            let before = sums.len();
            for part in sums.keys().copied().collect::<Vec<_>>() {
                let Some(found) = sums[&part].recover() else { continue };
                sums.remove(&part);
                for (edge, value) in found {
                    let (u, v) =
                        self.vertices.number(edge.ends.0).zip(self.vertices.number(edge.ends.1))?;
                    let (count, other) = match part_of[u as usize] == part {
                        true => (value, part_of[v as usize]),
                        false => (-value, part_of[u as usize]),
                    };
                    sums.get_mut(&other)?.update_all([(edge, value)].into_iter());
                    edges.push(((u, v), edge.weight, count));
                }
            }
            if sums.len() == before {
                return None;
            }
        }
        Some(edges)
    }
}
