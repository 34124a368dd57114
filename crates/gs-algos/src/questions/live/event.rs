//! A change of the components.

use gs_sketch::{Interner, VertexId};

use super::forest::LiveForest;

/// What an [`Event`] did.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum EventKind {
    /// Two components became one.
    Merge,
    /// One became two.
    Split,
}

impl EventKind {
    /// `merge` or `split`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Merge => "merge",
            Self::Split => "split",
        }
    }
}

/// Two components merged, or one split, because a link came or went.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Event {
    kind: EventKind,
    link: [VertexId; 2],
    sizes: [u64; 2],
    smaller_side: Vec<VertexId>,
    components: u64,
    vertices: u64,
}

impl Event {
    /// The event of the link between `ends`, unless they are connected. It is one that has just gone
    /// for a split, and one that is about to come for a merge.
    pub(super) fn between(
        kind: EventKind,
        ends: [u32; 2],
        (forest, interner): (&LiveForest, &Interner),
        listed: usize,
    ) -> Option<Self> {
        if forest.connected(ends[0], ends[1]) {
            return None;
        }
        let id = |vertex| interner.id_of(vertex);
        let (link, sizes) = (ends.map(id), ends.map(|end| forest.size(end).unwrap_or(1)));
        let smaller = ends[usize::from((sizes[1], &link[0]) < (sizes[0], &link[1]))];
        let mut smaller_side = Vec::from_iter(forest.members(smaller, listed).into_iter().map(id));
        smaller_side.sort_unstable();
        Some(Self { kind, link, sizes, smaller_side, components: 0, vertices: 0 })
    }

    pub(super) fn with_counts(self, components: u64, vertices: u64) -> Self {
        Self { components, vertices, ..self }
    }

    /// A merge or a split.
    pub fn kind(&self) -> EventKind {
        self.kind
    }

    /// The ends of the link.
    pub fn link(&self) -> &[VertexId; 2] {
        &self.link
    }

    /// How many vertices are on the side of each end. A new vertex is a side of one.
    pub fn sizes(&self) -> [u64; 2] {
        self.sizes
    }

    /// The vertices of the smaller side, in order; of two equal sides, that of the greater end. If
    /// there are more than the limit, these are its end of the link and any others.
    pub fn smaller_side(&self) -> &[VertexId] {
        &self.smaller_side
    }

    /// The number of components afterwards.
    pub fn components(&self) -> u64 {
        self.components
    }

    /// The number of vertices then. One that is being removed still counts, here and as a component.
    pub fn vertices(&self) -> u64 {
        self.vertices
    }
}

/// The events that have not been taken yet.
#[derive(Clone, Debug)]
pub(super) struct Recording {
    pub(super) listed: usize,
    pub(super) events: Vec<Event>,
    /// If an update's event is unknown: the negative edge that is why, or none for a stall.
    pub(super) failure: Option<Option<(VertexId, VertexId, i64)>>,
}
