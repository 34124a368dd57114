//! Upper bounds on a matching, from a dual that a pass finds to be nearly feasible.
//!
//! Scale a dual up by any factor, and call what it then lacks on an edge that edge's deficit. A
//! matching weighs at most the scaled objective plus its edges' deficits, and has at most one edge
//! at each vertex. So half of each vertex's total deficit, or of the largest weight, may be added.
//! Deficits are summed in fixed point and rounded up: a delete then cancels its insert exactly, and
//! further copies of an edge only loosen the bound.

use gs_sketch::Seed;

use super::scale::Scale;
use crate::edge::Edge;
use crate::engine::sample::Units;
use crate::engine::summary::{Fingerprint, Sum};
use crate::solvers::matching::Dual;

/// A deficit is counted in this many parts of the largest weight.
const PARTS: f64 = (1u64 << 24) as f64;
/// The latest dual and the average of all, each as it is and scaled up.
const CANDIDATES: usize = 4;

/// The sums for each vertex.
#[derive(Default, serde::Serialize, serde::Deserialize)]
pub(super) struct Deficits(Vec<AtVertex>);

#[derive(Clone, Copy, Default, serde::Serialize, serde::Deserialize)]
struct AtVertex {
    parts: [i64; CANDIDATES],
    /// Of the edges that have any deficit.
    fingerprint: Fingerprint,
}

impl AtVertex {
    #[inline]
    fn add(&mut self, other: Self) {
        self.parts = std::array::from_fn(|at| self.parts[at].wrapping_add(other.parts[at]));
        self.fingerprint += other.fingerprint;
    }

    /// As a share of the largest weight. Sums that a negative count has spoiled prove nothing.
    fn deficit(&self, candidate: usize) -> f64 {
        let is_spoiled = self.parts.iter().any(|&parts| parts < 0)
            || (self.parts == [0; CANDIDATES] && self.fingerprint.0 != 0);
        if is_spoiled { 1.0 } else { (self.parts[candidate] as f64 / PARTS).min(1.0) }
    }
}

impl Sum for Deficits {
    fn add(&mut self, mut other: Self) {
        if self.0.is_empty() {
            std::mem::swap(self, &mut other);
        }
        self.0.iter_mut().zip(other.0).for_each(|(ours, theirs)| ours.add(theirs));
    }
}

pub(super) struct Bounds<'a> {
    duals: &'a [Dual],
    scale: Scale,
    vertices: usize,
    factors: [f64; CANDIDATES],
    units: Units,
}

/// What the duals make of one edge.
pub(super) struct Coverage {
    /// How many of them leave it uncovered.
    pub(super) misses: i32,
    pub(super) latest_misses: bool,
}

impl<'a> Bounds<'a> {
    /// `duals` must not be empty.
    pub(super) fn new(
        duals: &'a [Dual],
        scale: Scale,
        vertices: usize,
        epsilon: f64,
        seed: Seed,
    ) -> Self {
        Self {
            units: Units::new(seed),
            duals,
            scale,
            vertices,
            factors: [0.0, 0.6, 0.3, 0.9].map(|share| 1.0 / (1.0 - share * epsilon)),
        }
    }

    /// Counts `delta` copies of an edge of positive weight.
    #[inline]
    pub(super) fn count(&self, deficits: &mut Deficits, edge: Edge, delta: i64) -> Coverage {
        // Duals are doubled, to keep them whole.
        let needed = 2 * self.scale.integer(edge.weight);
        let (mut misses, mut latest, mut sum) = (0, 0, 0.0);
        for dual in self.duals {
            latest = dual.cover(edge.u, edge.v);
            misses += i32::from(latest < needed);
            sum += latest as f64;
        }
        if misses > 0 && delta != 0 {
            deficits.0.resize(self.vertices, AtVertex::default());
            let covers = [latest as f64, sum / self.duals.len() as f64];
            let parts = std::array::from_fn(|candidate| {
                let deficit = (needed as f64 - covers[candidate / 2] * self.factors[candidate])
                    / (2.0 * self.scale.largest());
                (deficit.max(0.0) * PARTS).ceil() as i64 * delta
            });
            if parts != [0; CANDIDATES] {
                let sums = AtVertex { parts, fingerprint: self.units.fingerprint(edge, delta) };
                [edge.u, edge.v].into_iter().for_each(|end| deficits.0[end as usize].add(sums));
            }
        }
        Coverage { misses, latest_misses: latest < needed }
    }

    /// The least bound that the sums of a pass prove.
    pub(super) fn least(&self, sums: &Deficits) -> f64 {
        let objectives = self.duals.iter().map(|dual| dual.objective() as f64 / 2.0);
        let objectives = [
            objectives.clone().next_back().unwrap_or(0.0),
            objectives.sum::<f64>() / self.duals.len() as f64,
        ];
        let bound = |(candidate, factor): (usize, &f64)| {
            let deficits: f64 = sums.0.iter().map(|sums| sums.deficit(candidate)).sum();
            objectives[candidate / 2] * factor + deficits / 2.0 * self.scale.largest()
        };
        // The margin is for the rounding of the floats above.
        let least = self.factors.iter().enumerate().map(bound).fold(f64::INFINITY, f64::min)
            * (1.0 + 1e-12);
        if self.scale.top_power.is_some() { self.scale.weight(least) } else { least.floor() }
    }
}
