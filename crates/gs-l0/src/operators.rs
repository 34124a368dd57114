//! The traits of the standard library, for every summary that knows its seed.

use gs_hash::HashFamily;

use crate::{F2Estimator, Index, L0Estimator, L0Sampler, L1Sampler, OneSparse, SparseRecovery};

/// Gives a [`Linear`](crate::Linear) type `+` and `-`, on values and on references.
#[doc(hidden)]
#[macro_export]
macro_rules! operators {
    ([$($generics:tt)*] $summary:ty) => {
        $crate::operators!([$($generics)*] $summary, Add, add, 1);
        $crate::operators!([$($generics)*] $summary, Sub, sub, -1);
    };
    ([$($generics:tt)*] $summary:ty, $operator:ident, $method:ident, $factor:literal) => {
        /// It is an error if the two differ in seed or shape.
        impl<$($generics)*> ::std::ops::$operator<&Self> for $summary {
            type Output = Result<Self, <Self as $crate::Linear>::Error>;

            fn $method(mut self, other: &Self) -> Self::Output {
                $crate::Linear::add_scaled(&mut self, other, $factor).map(|()| self)
            }
        }

        impl<$($generics)*> ::std::ops::$operator for $summary {
            type Output = Result<Self, <Self as $crate::Linear>::Error>;

            fn $method(self, other: Self) -> Self::Output {
                ::std::ops::$operator::$method(self, &other)
            }
        }

        /// It copies the first.
        impl<$($generics)*> ::std::ops::$operator for &$summary {
            type Output = Result<$summary, <$summary as $crate::Linear>::Error>;

            fn $method(self, other: Self) -> Self::Output {
                ::std::ops::$operator::$method(<$summary>::clone(self), other)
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

        operators!([$($generics)*] $summary);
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
