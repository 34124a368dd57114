//! An edge as algorithms hold it.

use gs_sketch::Vertices;

/// An edge between two of the numbers that [`Vertices`] gives.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Edge {
    pub(crate) u: u32,
    pub(crate) v: u32,
    pub(crate) weight: f64,
}

impl Edge {
    /// The numbers of its ends, the lesser first.
    #[inline]
    pub fn ends(&self) -> (u32, u32) {
        (self.u, self.v)
    }

    /// Its weight, which is 1 where weights are not read.
    #[inline]
    pub fn weight(&self) -> f64 {
        self.weight
    }

    /// With `u` the lesser end.
    #[inline]
    pub(crate) fn new(a: u32, b: u32, weight: f64) -> Self {
        Self { u: a.min(b), v: a.max(b), weight }
    }

    pub(crate) fn unit((a, b): (u32, u32)) -> Self {
        Self::new(a, b, 1.0)
    }

    #[inline]
    pub(crate) fn with_weight(self, weight: f64) -> Self {
        Self { weight, ..self }
    }

    /// The same edge between what `numbers` makes of its ends.
    #[inline]
    pub(crate) fn mapped(self, numbers: &[u32]) -> Self {
        Self::new(numbers[self.u as usize], numbers[self.v as usize], self.weight)
    }

    /// The same edge among `vertices`. It must be between the interner's numbers for two of them.
    #[inline]
    pub(crate) fn among(self, vertices: &Vertices) -> Self {
        let number = |end| vertices.of_interned(end).expect("the end of an edge is a vertex");
        Self::new(number(self.u), number(self.v), self.weight)
    }

    /// The two ends as one word, which orders edges.
    #[inline]
    pub(crate) fn rank(&self) -> u64 {
        u64::from(self.u) << 32 | u64::from(self.v)
    }

    /// The edge of weight 1 that has this [rank](Self::rank).
    #[inline]
    pub(crate) fn of_rank(rank: u64) -> Self {
        Self { u: (rank >> 32) as u32, v: rank as u32, weight: 1.0 }
    }

    /// By weight, and then by ends, so that no two edges tie.
    #[inline]
    pub(crate) fn cmp_weight(&self, other: &Self) -> std::cmp::Ordering {
        self.weight.total_cmp(&other.weight).then((self.u, self.v).cmp(&(other.u, other.v)))
    }

    pub(crate) fn cmp_ends(&self, other: &Self) -> std::cmp::Ordering {
        self.rank().cmp(&other.rank()).then(self.weight.total_cmp(&other.weight))
    }

    /// Sorts by ends, and then by weight. Few edges tie in their ends, and one key sorts faster.
    pub(crate) fn sort(edges: &mut [Self]) {
        edges.sort_unstable_by_key(Self::rank);
        let parallel = edges.chunk_by_mut(|a, b| a.rank() == b.rank()).filter(|all| all.len() > 1);
        parallel.for_each(|all| all.sort_unstable_by(Self::cmp_ends));
    }

    /// Makes one edge of those that have the same ends, with the sum of their weights. They must be in order.
    pub(crate) fn add_up(edges: &mut Vec<Self>) {
        edges.dedup_by(|later, kept| {
            let is_parallel = later.rank() == kept.rank();
            kept.weight += if is_parallel { later.weight } else { 0.0 };
            is_parallel
        });
    }

    /// Sorts, and keeps one of each.
    pub(crate) fn sort_distinct(edges: &mut Vec<Self>) {
        Self::sort(edges);
        edges.dedup();
    }
}

/// The sum of the weights, with the rounding error of each step carried along.
pub(crate) fn total_weight<'a>(edges: impl IntoIterator<Item = &'a Edge>) -> f64 {
    let (sum, error) = edges.into_iter().fold((0.0f64, 0.0), |(sum, error), edge| {
        let (next, weight) = (sum + edge.weight, edge.weight);
        (
            next,
            error
                + if sum.abs() >= weight.abs() { sum - next + weight } else { weight - next + sum },
        )
    });
    if sum.is_finite() { sum + error } else { sum }
}
