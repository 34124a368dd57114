//! Why a question has no answer.

use gs_sketch::{CountedEdge, Interner, MAX_COPIES, VertexId, Vertices};

use crate::edge::Edge;

/// Why a question has no answer.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The stream could not be read or sketched.
    #[error(transparent)]
    Sketch(#[from] gs_sketch::Error),
    /// An edge is deleted more often than it is inserted.
    #[error(
        "the edge {u:?} {v:?} is deleted more often than it is inserted{} (its count is {count})",
        with_weight(*weight)
    )]
    #[non_exhaustive]
    NegativeEdge {
        /// One end.
        u: VertexId,
        /// The other.
        v: VertexId,
        /// Inserts less deletes.
        count: i64,
        /// The weight, if it is known and not 1. One pair with two weights is two edges.
        weight: Option<f64>,
    },
    /// The sketch has edges left that it cannot reveal. Another seed is very likely to succeed,
    /// unless one of them has more than [`MAX_COPIES`] copies.
    #[error(
        "the sketch could not certify an answer; another seed or more columns should, \
         unless an edge has more than {MAX_COPIES} copies"
    )]
    Stalled,
    /// A live edge has a negative weight, and the question is about cuts.
    #[error("a live edge has a negative weight, and cuts need weights of zero or more")]
    NegativeWeight,
    /// The linear solver failed, or would not be reliable.
    #[error(
        "the weights are too far apart to solve for resistances; \
         a cut sparsifier of a stream that may delete has no such limit"
    )]
    IllConditioned,
    /// A weight of the answer is too large for a 64-bit float.
    #[error("the weights add up to more than a 64-bit float holds; scale them down")]
    Overflow,
    /// A stored sketch lacks what the question needs: `bipartite` is the double cover, `kconn:K` is K
    /// forests, and for an ε of E, `mst:E` is classes of weights and `sparsify:E` nested samples.
    #[error("the sketch lacks what this needs, which is {}", lacking(.0))]
    NotSketched(String),
    /// An ε or a probability is out of range.
    #[error("expected a number above 0 and below 1, not {0}")]
    NotAFraction(f64),
    /// Counting by moments takes a step for each vertex at each update, and these are too many.
    #[error(
        "counting by moments takes a step for each of {vertices} vertices at each of {updates} updates, \
         and is refused beyond a billion"
    )]
    #[non_exhaustive]
    TooManySteps {
        /// The vertices that updates mention.
        vertices: u64,
        /// The updates, or the live edges if they fit the sample.
        updates: u64,
    },
    /// The moments of a graph that does not fit the sample would count each copy of an edge.
    #[error("some edges have several copies, which counting by moments would take for triangles")]
    HasCopies,
    /// Stored samples no longer have every edge, which the cuts of a multigraph need.
    #[error(
        "the sketch has only samples of the edges, so their copies cannot count as parallel edges"
    )]
    SampledCopies,
    /// The question needs a pass that its [`Relay`](crate::engine::Relay) does not have yet.
    #[error("the question waits for its next pass")]
    Paused,
    /// The question makes a pass that a [`Relay`](crate::engine::Relay) cannot carry.
    #[error("this question cannot be answered from shards in other processes")]
    NotRelayed,
    /// Earlier labels give one vertex two.
    #[error("the vertex {vertex:?} has two labels, {first:?} and {second:?}")]
    #[non_exhaustive]
    TwoLabels {
        /// The vertex.
        vertex: VertexId,
        /// The lesser label.
        first: VertexId,
        /// Another.
        second: VertexId,
    },
}

fn with_weight(weight: Option<f64>) -> String {
    weight.map_or(String::new(), |weight| format!(" with the weight {weight}"))
}

fn lacking(purpose: &str) -> String {
    match purpose.split_once(':') {
        Some(("kconn", forests)) => format!("{forests} forests"),
        Some(("sparsify", epsilon)) => format!("nested samples for an epsilon of {epsilon}"),
        Some((_, "0")) => "a class for each weight".into(),
        Some((_, epsilon)) => format!("classes of weights for an epsilon of {epsilon}"),
        None => "the double cover".into(),
    }
}

impl Error {
    pub(crate) fn check_fraction(value: f64) -> Result<(), Self> {
        if value > 0.0 && value < 1.0 { Ok(()) } else { Err(Self::NotAFraction(value)) }
    }

    #[cold]
    pub(crate) fn negative(edge: CountedEdge, interner: &Interner) -> Self {
        let (a, b) = (interner.id(edge.ends().0), interner.id(edge.ends().1));
        let (u, v) = if a < b { (a, b) } else { (b, a) };
        Self::NegativeEdge { u, v, count: edge.count(), weight: None }
    }

    /// Fails on the least of these edges with a `negative` count, if there is any.
    pub(crate) fn check_counts(
        vertices: &Vertices,
        negative: impl Iterator<Item = (Edge, i64)>,
    ) -> Result<(), Self> {
        let least = negative.min_by(|a, b| a.0.cmp_ends(&b.0));
        least.map_or(Ok(()), |(edge, count)| Err(Self::negative_among(vertices, edge, count)))
    }

    /// Like [`negative`](Self::negative), for an edge between numbered vertices.
    pub(crate) fn negative_among(vertices: &Vertices, edge: Edge, count: i64) -> Self {
        let weight = Some(edge.weight).filter(|&weight| weight != 1.0);
        Self::NegativeEdge { u: vertices.id(edge.u), v: vertices.id(edge.v), count, weight }
    }
}
