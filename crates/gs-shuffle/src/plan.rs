//! What all tasks of one job agree on.

use gs_sketch::{Config, Key};

/// The step of a message that is the job's result.
pub const RESULT: u32 = 1 << 30;

/// What a job makes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Goal {
    /// The label of each vertex.
    Labels,
    /// Two parts for each share, in two steps: its netted pairs, and its rows of the sketch.
    Parts,
    /// The netted pairs alone, in one step.
    Edges,
}

/// What all tasks of one job agree on.
#[derive(Clone, Debug)]
pub struct Plan {
    /// What it makes.
    pub goal: Goal,
    /// The seed, and the shape of the sketch.
    pub config: Config,
    /// How many shares there are; at least one.
    pub shares: u32,
    /// How many steps come between the second and the one that finishes every component.
    pub rounds: u32,
    /// That one refuses more records than this.
    pub capacity: usize,
    /// Whether the last row of a pair decides.
    pub is_latest: bool,
    /// Whether weights are kept, as they must be for thresholds.
    pub is_weighted: bool,
    /// Each has its own labels.
    pub thresholds: Vec<f64>,
    /// Edges that an earlier job found between sketched components.
    pub known_edges: Vec<(Key, Key)>,
    /// The vertices of a sketch whose names are asked for.
    pub wanted: Vec<Key>,
}

impl Plan {
    /// The step that finishes every component.
    pub(crate) fn gathering(&self) -> u32 {
        3 + self.rounds
    }

    /// The step at which the labels come that a share asked for at this one.
    pub(crate) fn mirror(&self, step: u32) -> u32 {
        2 * self.gathering() - step
    }

    /// How many steps there are.
    pub fn steps(&self) -> u32 {
        match self.goal {
            Goal::Labels => self.mirror(2),
            Goal::Parts => 2,
            Goal::Edges => 1,
        }
    }

    /// How many labels a vertex has.
    pub(crate) fn layers(&self) -> usize {
        self.thresholds.len().max(1)
    }

    /// Whether edges may go into a sketch, which has neither their weights nor their order.
    pub(crate) fn may_sketch(&self) -> bool {
        self.goal != Goal::Edges && !self.is_latest && !self.is_weighted
    }
}
