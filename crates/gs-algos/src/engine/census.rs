//! What a first pass learns of the weights.

use super::sample::Units;
use super::summary::{Fingerprint, Sum};
use crate::edge::Edge;
use crate::error::Error;

const EXPONENTS: usize = 2048;

/// Bounds on the weights of the live edges.
#[derive(Clone, Copy, Default)]
pub(crate) struct WeightRange {
    /// No weight is greater.
    pub(crate) heaviest: f64,
    has_negative: bool,
}

impl WeightRange {
    #[inline]
    pub(super) fn with(self, weight: f64) -> Self {
        Self {
            heaviest: self.heaviest.max(weight),
            has_negative: self.has_negative | (weight < 0.0),
        }
    }

    /// Fails if an edge with a negative weight has a count other than zero.
    pub(crate) fn refuse_negative(self) -> Result<(), Error> {
        if self.has_negative { Err(Error::NegativeWeight) } else { Ok(()) }
    }

    /// A power of two that is more than half of every live weight.
    pub(crate) fn top_power(self) -> f64 {
        f64::from_bits((self.heaviest.to_bits() >> 52).max(1) << 52)
    }
}

/// The edges of each exponent, and last those with a negative weight. Deletes cancel in it.
#[derive(Default, serde::Serialize, serde::Deserialize)]
pub(crate) struct Census(Vec<Fingerprint>);

impl Census {
    #[inline(always)]
    pub(crate) fn count(&mut self, units: Units, edge: Edge, copies: i64) {
        if self.0.is_empty() {
            self.0.resize(EXPONENTS + 1, Fingerprint::default());
        }
        self.0[EXPONENTS.min((edge.weight.to_bits() >> 52) as usize)] +=
            units.fingerprint(edge, copies);
    }

    pub(crate) fn range(&self) -> WeightRange {
        let Some((negative, others)) = self.0.split_last() else { return WeightRange::default() };
        let exponent = others.iter().rposition(|edges| edges.0 != 0);
        WeightRange {
            heaviest: exponent
                .map_or(0.0, |exponent| f64::from_bits(((exponent as u64 + 1) << 52) - 1)),
            has_negative: negative.0 != 0,
        }
    }
}

impl Sum for Census {
    fn add(&mut self, other: Self) {
        self.0.resize(EXPONENTS + 1, Fingerprint::default());
        self.0.iter_mut().zip(other.0).for_each(|(ours, theirs)| *ours += theirs);
    }
}
