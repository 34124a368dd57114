//! A maximum spanning forest by classes of weights, whose prefixes are the forests at each threshold.

use std::borrow::Borrow;

use gs_sketch::{IncidenceSketch, Key, Vertices};

use crate::engine::exact::Exact;
use crate::error::Error;
use crate::questions::components::boruvka::grow;
use crate::questions::components::forest::Forest;
use crate::solvers::growing::Growing;
use crate::solvers::union_find::UnionFind;

/// The components of the links that weigh at least so much.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Threshold {
    threshold: f64,
    components: u64,
    largest: u64,
    /// How many of the joins they have.
    joins: usize,
}

impl Threshold {
    /// The least weight of a link.
    pub fn threshold(&self) -> f64 {
        self.threshold
    }

    /// The number of components.
    pub fn components(&self) -> u64 {
        self.components
    }

    /// The number of vertices in the largest.
    pub fn largest(&self) -> u64 {
        self.largest
    }
}

#[derive(Clone, Debug, Default)]
pub(super) struct Joins {
    /// In the order given.
    pub(super) thresholds: Vec<Threshold>,
    /// The forest's edges, from the heaviest class.
    joins: Vec<(u32, u32)>,
}

impl Joins {
    /// `classes` come from the heaviest, each with its least weight.
    pub(super) fn new(
        classes: impl Iterator<Item = (f64, impl Borrow<IncidenceSketch>)>,
        thresholds: &[f64],
        vertices: &Vertices,
        threads: usize,
    ) -> Result<Self, Error> {
        let (mut forest, mut joins) =
            (Growing::new(vertices.numbered()), vec![0; thresholds.len()]);
        for (least, class) in classes {
            // A class below every threshold is only read for an edge with a negative count.
            if thresholds.iter().all(|&threshold| least < threshold) {
                Exact::new(class.borrow(), vertices, threads)?;
                continue;
            }
            grow(&mut forest, class.borrow(), 0, vertices, threads)?;
            let met =
                joins.iter_mut().zip(thresholds).filter(|(_, threshold)| least >= **threshold);
            met.for_each(|(joins, _)| *joins = forest.edges().len());
        }
        let at = |(&threshold, joins): (&f64, usize)| Threshold {
            threshold: threshold + 0.0,
            components: vertices.total() - joins as u64,
            largest: vertices.total().min(1),
            joins,
        };
        let mut levels = Self {
            thresholds: thresholds.iter().zip(joins).map(at).collect(),
            joins: forest.into_parts().1,
        };
        levels.find_largest(vertices.numbered());
        Ok(levels)
    }

    /// The columns from the fewest joins, each with the joins that it adds to the one before.
    fn steps(&self) -> impl Iterator<Item = (usize, &[(u32, u32)])> {
        let (mut columns, mut done) = (Vec::from_iter(0..self.thresholds.len()), 0);
        columns.sort_by_key(|&column| self.thresholds[column].joins);
        columns.into_iter().map(move |column| {
            let joins = self.thresholds[column].joins;
            (column, &self.joins[std::mem::replace(&mut done, joins)..joins])
        })
    }

    fn find_largest(&mut self, vertices: usize) {
        let (mut trees, mut sizes, mut largest) =
            (UnionFind::new(vertices), vec![1u32; vertices], 0);
        let found = self.steps().map(|(column, joins)| {
            for &(u, v) in joins {
                let (a, b) = (trees.find(u), trees.find(v));
                trees.union(a, b);
                sizes[a.min(b) as usize] += sizes[a.max(b) as usize];
                largest = largest.max(sizes[a.min(b) as usize]);
            }
            (column, u64::from(largest))
        });
        for (column, largest) in found.collect::<Vec<_>>() {
            self.thresholds[column].largest = largest.max(self.thresholds[column].largest);
        }
    }

    fn grown(&self, column: usize, vertices: &Vertices) -> Growing {
        let mut forest = Growing::new(vertices.numbered());
        self.joins[..self.thresholds[column].joins]
            .iter()
            .for_each(|&(u, v)| _ = forest.join(u, v));
        forest
    }

    pub(super) fn first_forest(&self, vertices: Vertices) -> Forest {
        let forest = self.grown(0, &vertices);
        Forest::of_grown(vertices, forest)
    }

    /// The least vertex in the component of each, in one column.
    pub(super) fn least(&self, column: usize, vertices: &Vertices) -> Vec<u32> {
        self.grown(column, vertices).into_parts().0.into_labels()
    }

    /// The same for every column but the first, whose place is left empty.
    pub(super) fn all_least(&self, vertices: &Vertices) -> Vec<Vec<u32>> {
        let mut all = vec![Vec::new(); self.thresholds.len()];
        if all.len() > 1 {
            let mut trees = UnionFind::new(vertices.numbered());
            for (column, joins) in self.steps() {
                joins.iter().for_each(|&(u, v)| _ = trees.union(u, v));
                let labels = trees.into_labels();
                all[column].extend(labels.iter().filter(|_| column > 0));
                trees = UnionFind::from_parents(labels);
            }
        }
        all
    }

    /// `forest` with a number for each declared vertex too. The joins take the new numbers.
    pub(super) fn number_declared(&mut self, forest: &Forest) -> Result<Forest, Error> {
        let (old, interner) = (forest.vertices(), forest.vertices().interner());
        if old.total() > 1 << 31 {
            return Err(gs_sketch::Error::TooManyIds.into());
        }
        let declared = interner.declared().into_iter();
        let declared = declared.flat_map(|keys| keys.start.to_bits()..keys.end.to_bits());
        let keys = old.interned().iter().map(|&number| interner.key_of(number));
        let new =
            Vertices::new(keys.chain(declared.map(Key::from_bits)).collect(), interner.clone());
        let number =
            |end: u32| new.of_interned(old.interned()[end as usize]).expect("a vertex stays one");
        self.joins.iter_mut().for_each(|ends| *ends = (number(ends.0), number(ends.1)));
        let mut grown = Growing::new(new.numbered());
        forest.numbered_edges().iter().for_each(|&(u, v)| _ = grown.join(number(u), number(v)));
        Ok(Forest::of_grown(new, grown))
    }
}
