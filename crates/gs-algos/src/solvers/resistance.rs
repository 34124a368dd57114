//! Effective resistances, as distances between points (Spielman and Srivastava).

use approx_chol::{CsrRef, factorize};
use gs_hash::Seed;
use gs_sketch::in_parallel;

use super::adjacency::Adjacency;
use super::union_find::UnionFind;
use crate::edge::Edge;

/// With this many random projections an estimate is off by a quarter, typically.
const DIMENSIONS: usize = 32;
/// Conjugate gradients stop when the error's energy has fallen to this share.
const TOLERANCE: f64 = 1e-8;
const MAX_ITERATIONS: usize = 300;
/// Next to the heaviest edge. A solve can pass its tolerance without noticing a much lighter one.
const LIGHTEST: f64 = 1e-20;

pub(crate) struct Resistances {
    points: Vec<[f64; DIMENSIONS]>,
    /// Each vertex's component, and one over its degree, which no resistance to it is below.
    vertices: Vec<(u32, f64)>,
    /// What the weights were divided by.
    scale: f64,
}

/// A Laplacian in compressed rows.
struct Laplacian {
    starts: Vec<u32>,
    columns: Vec<u32>,
    values: Vec<f64>,
}

impl Laplacian {
    fn new(vertices: usize, edges: &[Edge], scale: f64) -> Option<Self> {
        let adjacency = Adjacency::new(vertices, edges);
        let mut matrix = Self { starts: vec![0], columns: Vec::new(), values: Vec::new() };
        for vertex in 0..vertices as u32 {
            let first = matrix.values.len();
            matrix.columns.extend(adjacency.of(vertex).iter().map(|entry| entry.0).chain([vertex]));
            matrix.values.extend(
                adjacency.of(vertex).iter().map(|entry| -edges[entry.1 as usize].weight / scale),
            );
            matrix.values.push(-matrix.values[first..].iter().sum::<f64>());
            matrix.starts.push(matrix.values.len().try_into().ok()?);
        }
        Some(matrix)
    }

    /// Taking differences first keeps a large common potential from drowning them.
    fn times(&self, x: &[f64]) -> Vec<f64> {
        let row = |(bounds, own): (&[u32], &f64)| {
            let span = bounds[0] as usize..bounds[1] as usize;
            self.columns[span.clone()]
                .iter()
                .zip(&self.values[span])
                .map(|(&column, value)| value * (x[column as usize] - own))
                .sum()
        };
        self.starts.windows(2).zip(x).map(row).collect()
    }

    /// Preconditioned conjugate gradients.
    fn solve(
        &self,
        mut residual: Vec<f64>,
        precondition: impl Fn(&[f64]) -> Option<Vec<f64>>,
    ) -> Option<Vec<f64>> {
        let dot = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();
        let (mut x, mut direction) = (vec![0.0; residual.len()], precondition(&residual)?);
        let mut energy = dot(&residual, &direction);
        let goal = TOLERANCE * energy;
        for _ in 0..MAX_ITERATIONS {
            if energy <= goal {
                return Some(x);
            }
            let change = self.times(&direction);
            let step = energy / dot(&direction, &change);
            x.iter_mut().zip(&direction).for_each(|(x, direction)| *x += step * direction);
            residual
                .iter_mut()
                .zip(&change)
                .for_each(|(residual, change)| *residual -= step * change);
            let preconditioned = precondition(&residual)?;
            let earlier = std::mem::replace(&mut energy, dot(&residual, &preconditioned));
            direction
                .iter_mut()
                .zip(preconditioned)
                .for_each(|(direction, new)| *direction = new + energy / earlier * *direction);
        }
        None
    }
}

impl Resistances {
    /// For a graph with positive weights; `None` if they are so far apart that a solve fails.
    pub(crate) fn new(vertices: usize, edges: &[Edge], seed: Seed, threads: usize) -> Option<Self> {
        let scale = edges.iter().map(|edge| edge.weight).fold(f64::MIN_POSITIVE, f64::max);
        if edges.iter().any(|edge| edge.weight / scale < LIGHTEST || edge.weight.is_infinite()) {
            return None;
        }
        let matrix = Laplacian::new(vertices, edges, scale)?;
        let components = UnionFind::of_edges(vertices, edges);
        let floors = matrix.starts[1..].iter().map(|&end| 1.0 / matrix.values[end as usize - 1]);
        let mut resistances = Self {
            points: vec![[0.0; DIMENSIONS]; vertices],
            vertices: components.into_labels().into_iter().zip(floors).collect(),
            scale,
        };
        if edges.is_empty() {
            return Some(resistances);
        }

        let factor = factorize(
            CsrRef::new(&matrix.starts, &matrix.columns, &matrix.values, vertices as u32).ok()?,
        )
        .ok()?;
        let potentials = |dimension: usize| {
            let mut currents = vec![0.0; vertices];
            for (edge, word) in edges.iter().zip(seed.nth(dimension as u64).stream()) {
                let current = (edge.weight / scale / DIMENSIONS as f64).sqrt()
                    * if word & 1 == 0 { 1.0 } else { -1.0 };
                currents[edge.u as usize] += current;
                currents[edge.v as usize] -= current;
            }
            Some((dimension, matrix.solve(currents, |residual| factor.solve(residual).ok())?))
        };
        let threads = threads.min(DIMENSIONS);
        for solved in in_parallel(0..threads, |first| {
            (first..DIMENSIONS).step_by(threads).map(potentials).collect::<Option<Vec<_>>>()
        }) {
            for (dimension, potentials) in solved? {
                resistances
                    .points
                    .iter_mut()
                    .zip(potentials)
                    .for_each(|(point, potential)| point[dimension] = potential);
            }
        }
        Some(resistances)
    }

    /// An edge's weight times the resistance between its ends, which is infinite if the graph does
    /// not connect them. Over the graph's own edges these add up to about the size of a forest.
    #[inline]
    pub(crate) fn leverage(&self, edge: Edge) -> f64 {
        let ends = self.vertices.get(edge.u as usize).zip(self.vertices.get(edge.v as usize));
        let Some((u, v)) = ends.filter(|(u, v)| u.0 == v.0) else { return f64::INFINITY };
        let (a, b) = (&self.points[edge.u as usize], &self.points[edge.v as usize]);
        // Four sums at once, which the compiler may vectorise.
        let sums =
            a.as_chunks::<4>().0.iter().zip(b.as_chunks::<4>().0).fold([0.0; 4], |sums, (a, b)| {
                std::array::from_fn(|lane| sums[lane] + (a[lane] - b[lane]).powi(2))
            });
        sums.iter().sum::<f64>().max(u.1.max(v.1)) * (edge.weight / self.scale)
    }
}
