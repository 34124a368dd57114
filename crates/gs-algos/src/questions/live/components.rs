//! Components that are kept up to date between questions.

use foldhash::HashSet;
use gs_sketch::{
    Batch, Config, IncidenceSketch, Key, Latest, Numbering, Op, VertexId, Vertices, all_cores,
};

use super::event::Recording;
use super::forest::LiveForest;
use super::pace::Pace;
use crate::error::Error;
use crate::questions::components::forest::Forest;
use crate::questions::components::{forest_among, spanning_forest};

/// An incidence sketch with a spanning forest that is kept between questions.
///
/// - **Time:** O(log n) for an update or a question. A delete that takes a forest edge is repaired
///   at the next question, in amortised polylogarithmic time. After so many updates that starting
///   again is cheaper, it does that.
/// - **Space:** the sketch, and O(n) words, with up to one more sketch for every hundred vertices.
/// - **Source:** Kapron, King and Mountjoy, "Dynamic graph connectivity in polylogarithmic worst case
///   time", SODA 2013, with one forest in the place of their log n.
///
/// Answers are certified as those of [`spanning_forest`] are. A kept forest depends on the hash, so
/// the proof does not bound how often a repair stalls; when one does, the forest is rebuilt from the
/// first column, and that carries the proof. All bounds assume that the updates do not depend on
/// the sketch's random choices. Counts and connectivity reveal nothing of them; forest edges,
/// stalls and saved sketches do.
///
/// ```
/// let mut live = gs_algos::LiveComponents::new(&gs_sketch::Config::default());
/// for (u, v) in [("a", "b"), ("b", "c"), ("c", "a")] {
///     live.insert(u, v)?;
/// }
/// live.delete("a", "b")?;
/// assert!(live.connected("a", "b")?);
/// live.delete("b", "c")?;
/// assert_eq!((live.components()?, live.component_size("a")?), (2, 2));
/// # Ok::<(), gs_algos::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct LiveComponents {
    pub(super) sketch: IncidenceSketch,
    /// The log, if its last rows decide.
    pub(super) latest: Option<Latest>,
    /// The vertices that it has removed. They stay in the sketch, without edges.
    pub(super) removed: HashSet<u32>,
    pub(super) kept: Kept,
    pub(super) pace: Pace,
    declared: u64,
    rebuilds: u64,
    pub(super) recording: Option<Recording>,
    pub(super) threads: usize,
}

#[derive(Clone, Debug)]
pub(super) enum Kept {
    Nothing,
    /// An answer that holds until the next update, and the size of each label once one is asked for.
    Labels(Box<Forest>, Vec<u32>),
    Forest(Box<LiveForest>),
}

impl From<IncidenceSketch> for LiveComponents {
    /// Goes on from a sketch. The first question builds the forest.
    fn from(sketch: IncidenceSketch) -> Self {
        let declared = sketch.interner().declared_count();
        let is_empty = declared == 0 && sketch.vertex_count() == 0;
        Self {
            kept: if is_empty {
                Kept::Forest(LiveForest::empty(&sketch).into())
            } else {
                Kept::Nothing
            },
            sketch,
            latest: None,
            removed: HashSet::default(),
            pace: Pace::default(),
            declared,
            rebuilds: 0,
            recording: None,
            threads: all_cores(),
        }
    }
}

impl LiveComponents {
    /// The empty graph.
    pub fn new(config: &Config) -> Self {
        IncidenceSketch::new(config).into()
    }

    /// Sets the number of threads for a rebuild, by default one a core.
    #[must_use]
    pub fn with_threads(self, threads: usize) -> Self {
        Self { threads, ..self }
    }

    /// Adds one copy of an edge, or [where last rows decide](Self::of_set), links the pair.
    ///
    /// # Errors
    /// If a name collides with another.
    pub fn insert(&mut self, u: impl Into<VertexId>, v: impl Into<VertexId>) -> Result<(), Error> {
        self.take(Op::Insert, &u.into(), &v.into())
    }

    /// Removes one copy of an edge; fails as [`insert`](Self::insert) does.
    pub fn delete(&mut self, u: impl Into<VertexId>, v: impl Into<VertexId>) -> Result<(), Error> {
        self.take(Op::Delete, &u.into(), &v.into())
    }

    pub(super) fn take(&mut self, op: Op, u: &VertexId, v: &VertexId) -> Result<(), Error> {
        let interner = self.sketch.interner();
        let (u, v) = (interner.intern(u)?, interner.intern(v)?);
        self.take_row((u, v), (op == Op::Insert).then_some(1.0), None, None);
        Ok(())
    }

    /// Takes in the names and declarations of `batch`, whose keys can then be updated.
    ///
    /// # Errors
    /// If a name collides with another.
    pub fn enrol(&mut self, batch: &Batch) -> Result<(), Error> {
        self.number(batch, &mut Numbering::default(), &mut Vec::new())
    }

    /// Likewise, and fills `ends` with the interner's numbers for the ends of each update.
    pub fn number(
        &mut self,
        batch: &Batch,
        scratch: &mut Numbering,
        ends: &mut Vec<(u32, u32)>,
    ) -> Result<(), Error> {
        let interner = self.sketch.interner();
        ends.clear();
        ends.extend(interner.number(batch, scratch)?.iter().map(|(_, u, v)| (u, v)));
        let declared = interner.declared_count();
        if std::mem::replace(&mut self.declared, declared) != declared {
            self.removed.retain(|&vertex| !interner.declares(interner.key_of(vertex)));
            match &mut self.kept {
                Kept::Forest(forest) => forest.count_declared(&self.sketch),
                kept => *kept = Kept::Nothing,
            }
        }
        Ok(())
    }

    /// Brings into cache what a few dozen `updates` and `questions` will need, which makes them faster.
    /// Their ends are the interner's numbers.
    pub fn prepare_for(&self, updates: &[(u32, u32)], questions: &[(u32, u32)]) {
        if let Kept::Forest(forest) = &self.kept {
            forest.prefetch(updates.iter().chain(questions).flat_map(|&(u, v)| [u, v]));
        }
        self.sketch.prepare_for(updates);
    }

    /// Adds `copies` copies of an edge, or removes them if negative. [Where last rows
    /// decide](Self::of_set) it is one row, which links or unlinks the pair.
    #[inline]
    pub fn update_keys(&mut self, u: Key, v: Key, copies: i32) {
        let (u, v) = self.numbers_of((u, v));
        match copies {
            _ if !self.is_latest() => self.update_interned(u, v, copies),
            0 => {
                [u, v].into_iter().for_each(|end| self.take_row((end, end), Some(1.0), None, None))
            }
            _ => self.take_row((u, v), (copies > 0).then_some(1.0), None, None),
        }
    }

    #[inline]
    pub(super) fn numbers_of(&self, (u, v): (Key, Key)) -> (u32, u32) {
        let interner = self.sketch.interner();
        (interner.intern_key(u), interner.intern_key(v))
    }

    /// Changes the count of an edge between the interner's numbers, whatever the last rows say.
    #[inline]
    pub(super) fn update_interned(&mut self, u: u32, v: u32, copies: i32) {
        match &self.recording {
            Some(recording) if copies != 0 && u != v => {
                self.record([u, v], copies, recording.listed)
            }
            _ => self.change(u, v, copies),
        }
    }

    #[inline]
    pub(super) fn change(&mut self, u: u32, v: u32, copies: i32) {
        if matches!(self.kept, Kept::Labels(..)) {
            self.leave_labels();
        }
        self.sketch.update_interned(u, v, copies.into());
        self.pace.gap += 1;
        let is_worthwhile = !self.pace.is_too_long(0, self.sketch.updates());
        if let Kept::Forest(forest) = &mut self.kept
            && !(is_worthwhile && forest.update(&self.sketch, u, v, copies.into()))
        {
            self.kept = Kept::Nothing;
        }
    }

    /// Whether a path of live edges joins `u` and `v`. Any vertex is connected to itself.
    ///
    /// # Errors
    /// If an edge with a negative count is met, or a rebuild stalls. More updates may mend either.
    #[inline]
    pub fn connected(
        &mut self,
        u: impl Into<VertexId>,
        v: impl Into<VertexId>,
    ) -> Result<bool, Error> {
        let (u, v, interner) = (u.into(), v.into(), self.sketch.interner());
        match interner.number_of(&u).zip(interner.number_of(&v)) {
            Some((u, v)) => self.connected_interned(u, v),
            None => self.repair(false).map(|()| u == v),
        }
    }

    /// Likewise, for the interner's numbers.
    #[inline]
    pub fn connected_interned(&mut self, u: u32, v: u32) -> Result<bool, Error> {
        self.repair(false)?;
        Ok(match &self.kept {
            Kept::Forest(forest) => forest.connected(u, v),
            Kept::Labels(forest, _) => {
                u == v || label(forest, u).is_some_and(|ours| Some(ours) == label(forest, v))
            }
            Kept::Nothing => unreachable!("a repair leaves an answer"),
        })
    }

    /// The number of components; fails as [`connected`](Self::connected) does.
    pub fn components(&mut self) -> Result<u64, Error> {
        self.repair(false)?;
        Ok(match &self.kept {
            Kept::Forest(forest) => forest.components() - self.removed.len() as u64,
            Kept::Labels(forest, _) => forest.components(),
            Kept::Nothing => unreachable!("a repair leaves an answer"),
        })
    }

    /// The number of vertices in the component of `vertex`, or 0 if the graph has no such vertex;
    /// fails as [`connected`](Self::connected) does.
    pub fn component_size(&mut self, vertex: impl Into<VertexId>) -> Result<u64, Error> {
        self.repair(false)?;
        let (vertex, interner) = (vertex.into(), self.sketch.interner());
        let number = interner.number_of(&vertex).filter(|number| !self.removed.contains(number));
        let size = number.and_then(|number| match &mut self.kept {
            Kept::Forest(forest) => forest.size(number),
            Kept::Labels(forest, sizes) => {
                if sizes.is_empty() {
                    sizes.resize(forest.least().len(), 0);
                    forest.least().iter().for_each(|&label| sizes[label as usize] += 1);
                }
                Some(sizes[label(forest, number)? as usize].into())
            }
            Kept::Nothing => unreachable!("a repair leaves an answer"),
        });
        Ok(size.unwrap_or_else(|| {
            interner.key(&vertex).is_some_and(|key| interner.declares(key)).into()
        }))
    }

    /// The number of vertices.
    pub fn vertices(&self) -> u64 {
        match &self.kept {
            Kept::Forest(forest) => forest.vertices() - self.removed.len() as u64,
            Kept::Labels(forest, _) => forest.vertices().total(),
            Kept::Nothing => self.sketch.vertex_count() - self.removed.len() as u64,
        }
    }

    /// A forest built afresh, with every label; fails as [`spanning_forest`] does.
    pub fn forest(&self) -> Result<Forest, Error> {
        if let Kept::Labels(forest, _) = &self.kept {
            return Ok(Forest::clone(forest));
        } else if self.removed.is_empty() {
            return spanning_forest(&self.sketch, self.threads);
        }
        let mut interned: Vec<_> = self.sketch.rows().map(|row| row.interned()).collect();
        interned.retain(|vertex| !self.removed.contains(vertex));
        interned.sort_unstable();
        let vertices = Vertices::of(interned, self.sketch.interner().clone(), self.threads);
        forest_among(&self.sketch, vertices, self.threads)
    }

    /// How often the kept forest has been built afresh.
    pub fn rebuilds(&self) -> u64 {
        self.rebuilds
    }

    /// The sketch.
    pub fn sketch(&self) -> &IncidenceSketch {
        &self.sketch
    }

    /// The sketch, alone.
    pub fn into_sketch(self) -> IncidenceSketch {
        self.sketch
    }

    /// Sets the sketch's [number of updates](IncidenceSketch::set_updates).
    pub fn set_updates(&mut self, updates: i64) {
        self.sketch.set_updates(updates);
    }

    /// Takes out a vertex that has no edges, until it leaves `removed`.
    pub(super) fn take_out(&mut self, vertex: u32) {
        self.change(vertex, vertex, 0);
        self.removed.insert(vertex);
        let interner = self.sketch.interner();
        if interner.undeclare(interner.key_of(vertex)) {
            self.declared = interner.declared_count();
            if let Kept::Forest(forest) = &mut self.kept {
                forest.undeclare();
            }
        }
    }

    /// Starts to follow the updates, unless long gaps have become the habit.
    #[cold]
    fn leave_labels(&mut self) {
        if let Kept::Labels(forest, _) = std::mem::replace(&mut self.kept, Kept::Nothing)
            && !self.pace.expects_long()
        {
            self.follow(*forest);
        }
    }

    fn follow(&mut self, forest: Forest) {
        let forest = LiveForest::new(&mut self.sketch, forest, &self.removed, self.threads);
        self.kept = Kept::Forest(forest.into());
    }

    /// Leaves an answer that is up to date: a live forest if `follows`, or if questions come often.
    #[inline]
    pub(super) fn repair(&mut self, follows: bool) -> Result<(), Error> {
        let is_long = self.pace.ask(self.sketch.updates());
        let is_up_to_date = match &mut self.kept {
            Kept::Forest(forest) => forest.repair(&self.sketch),
            Kept::Labels(..) => !follows,
            Kept::Nothing => false,
        };
        if is_up_to_date { Ok(()) } else { self.rebuild(follows || !is_long) }
    }

    #[cold]
    fn rebuild(&mut self, follows: bool) -> Result<(), Error> {
        let forest = match std::mem::replace(&mut self.kept, Kept::Nothing) {
            Kept::Labels(forest, _) => *forest,
            outdated => {
                drop(outdated);
                self.rebuilds += 1;
                self.forest()?
            }
        };
        self.declared = self.sketch.interner().declared_count();
        match follows {
            true => self.follow(forest),
            false => self.kept = Kept::Labels(forest.into(), Vec::new()),
        }
        Ok(())
    }
}

fn label(forest: &Forest, interned: u32) -> Option<u32> {
    Some(forest.least()[forest.vertices().of_interned(interned)? as usize])
}
