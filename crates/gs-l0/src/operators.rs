//! The traits of the standard library, for every summary that knows its seed.

use std::ops::{Add, Sub};

use gs_hash::HashFamily;

use crate::{
    Error, F2Estimator, Index, L0Estimator, L0Sampler, L1Sampler, Linear, OneSparse, SparseRecovery,
};

macro_rules! operator {
    ([$($generics:tt)*] $summary:ty, $operator:ident, $method:ident, $factor:literal) => {
        /// It is an error if the two differ in seed or shape.
        impl<$($generics)*> $operator<&Self> for $summary {
            type Output = Result<Self, Error>;

            fn $method(mut self, other: &Self) -> Self::Output {
                self.add_scaled(other, $factor).map(|()| self)
            }
        }

        impl<$($generics)*> $operator for $summary {
            type Output = Result<Self, Error>;

            fn $method(self, other: Self) -> Self::Output {
                $operator::$method(self, &other)
            }
        }
    };
}

macro_rules! summaries {
    ($([$($generics:tt)*] $summary:ty: $index:ty;)*) => {$(
        /// Adds each delta to the entry at its index.
        impl<$($generics)*> Extend<($index, i64)> for $summary {
            fn extend<T: IntoIterator<Item = ($index, i64)>>(&mut self, updates: T) {
                updates.into_iter().for_each(|(index, delta)| self.update(index, delta));
            }
        }

        operator!([$($generics)*] $summary, Add, add, 1);
        operator!([$($generics)*] $summary, Sub, sub, -1);
    )*};
}

summaries! {
    [I: Index] OneSparse<I>: I;
    [I: Index] SparseRecovery<I>: I;
    [H: HashFamily] L0Sampler<H>: u64;
    [] L1Sampler: u64;
    [] L0Estimator: u64;
    [] F2Estimator: u64;
}
