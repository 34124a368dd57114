//! What a query returns.

/// The three ways in which a query ends.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[must_use]
pub enum Outcome<T> {
    /// The answer.
    Found(T),
    /// The vector is zero.
    Empty,
    /// The vector is not zero, but this summary cannot answer.
    Failed,
}

impl<T> Outcome<T> {
    /// The answer, if there is one: not for the zero vector.
    pub fn found(self) -> Option<T> {
        match self {
            Self::Found(answer) => Some(answer),
            Self::Empty | Self::Failed => None,
        }
    }

    /// The same outcome, with `change` applied to an answer.
    pub fn map<U>(self, change: impl FnOnce(T) -> U) -> Outcome<U> {
        match self {
            Self::Found(answer) => Outcome::Found(change(answer)),
            Self::Empty => Outcome::Empty,
            Self::Failed => Outcome::Failed,
        }
    }

    /// The outcome of a query on a vector that is known not to be zero.
    pub(crate) fn or_failed(answer: Option<T>) -> Self {
        answer.map_or(Self::Failed, Self::Found)
    }
}

/// A nonzero entry of the vector.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Entry<I = u64> {
    pub(crate) index: I,
    pub(crate) value: i64,
}

impl<I: Copy> Entry<I> {
    /// The entry that has `value` at `index`.
    pub fn new(index: I, value: i64) -> Self {
        Self { index, value }
    }

    /// Its position.
    pub fn index(&self) -> I {
        self.index
    }

    /// The sum of the updates at that position.
    pub fn value(&self) -> i64 {
        self.value
    }
}
