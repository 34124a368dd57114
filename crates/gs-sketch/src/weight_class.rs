//! One class of weights: a list of its updates while they are few, and then a sketch.

use std::borrow::Cow;
use std::sync::OnceLock;

use crate::{Config, IncidenceSketch, Interner, Numbered, Update, VertexSet};

/// Fewer updates than this are applied to a sketch one by one.
const SMALLEST_BATCH: usize = 1 << 14;
/// A list is first netted at this length.
const SHORT_LIST: usize = 32;

/// What the sketch of a class is made with.
#[derive(Clone, Copy)]
pub(crate) struct Maker<'a> {
    pub(crate) config: Config,
    pub(crate) interner: &'a Interner,
}

impl Maker<'_> {
    /// A list stays below this length, so that it has no vertex beyond a limit of the user's.
    fn longest_list(self) -> usize {
        self.config.given_exact_below().unwrap_or(usize::MAX).min(SMALLEST_BATCH)
    }

    fn empty(self) -> IncidenceSketch {
        IncidenceSketch::in_rows(&self.config, self.interner.without_declared())
    }
}

fn apply_singly(list: &[Update], sketch: &mut IncidenceSketch) {
    Numbered::new(list).iter().for_each(|(op, u, v)| sketch.rows_mut().add_edge(u, v, op.delta()));
}

#[derive(Clone, Debug, Default)]
#[allow(unreachable_pub, reason = "in an associated type of the public `Summary`")]
pub struct Class {
    /// Between the interner's numbers. With a sketch, they wait until they pay for visiting every vertex.
    list: Vec<Update>,
    /// The length at which it is next netted or applied.
    due: usize,
    updates: i64,
    sketch: Option<Box<IncidenceSketch>>,
    /// The sketch of the list, for whoever asks to borrow one.
    kept: OnceLock<Box<IncidenceSketch>>,
}

impl Class {
    pub(crate) fn large(&self) -> Option<&IncidenceSketch> {
        self.sketch.as_deref()
    }

    pub(crate) fn sketch(&self, maker: Maker) -> Cow<'_, IncidenceSketch> {
        let made = || {
            // It shows what the list knows: no vertex is sketched.
            let mut sketch = maker.empty();
            sketch.rows_mut().rules.exact_below = usize::MAX;
            apply_singly(&self.list, &mut sketch);
            sketch.set_updates(self.updates);
            Cow::Owned(sketch)
        };
        self.large().map_or_else(made, Cow::Borrowed)
    }

    pub(crate) fn kept(&self, maker: Maker) -> &IncidenceSketch {
        self.large()
            .unwrap_or_else(|| self.kept.get_or_init(|| self.sketch(maker).into_owned().into()))
    }

    pub(crate) fn add_vertices_to(&self, set: &mut VertexSet) {
        self.large().inspect(|sketch| sketch.add_vertices_to(set));
        set.mention(Numbered::new(&self.list));
    }

    pub(crate) fn extend(&mut self, updates: impl ExactSizeIterator<Item = Update>, maker: Maker) {
        self.updates = self.updates.wrapping_add(updates.len() as i64);
        self.list.extend(updates);
        if self.list.len() >= self.due.max(SHORT_LIST) {
            self.settle(maker);
        }
    }

    /// Ends a pass.
    pub(crate) fn finish(&mut self, maker: Maker) {
        self.settle(maker);
        self.list.shrink_to_fit();
        self.kept.take();
    }

    fn settle(&mut self, maker: Maker) {
        if self.sketch.is_none() && maker.longest_list() > 0 {
            self.net();
            self.due = 2 * self.list.len();
        }
        if self.sketch.is_some() || self.list.len() >= maker.longest_list() {
            self.applied(maker);
        }
    }

    /// Cancels inserts against deletes. An edge that is gone leaves a self-loop at each end.
    fn net(&mut self) {
        let pairs =
            Numbered::new(&self.list).iter().map(|(op, u, v)| ((u.min(v), u.max(v)), op.delta()));
        let mut all: Vec<_> = pairs.collect();
        all.sort_unstable_by_key(|entry| entry.0);
        let mut gone = Vec::new();
        self.list.clear();
        for parts in all.chunk_by(|a, b| a.0 == b.0) {
            let ((u, v), count) = (parts[0].0, parts.iter().map(|part| part.1).sum());
            if u == v || count == 0 { gone.extend([u, v]) } else { self.push(u, v, count) }
        }
        gone.sort_unstable();
        gone.dedup();
        gone.into_iter().for_each(|vertex| self.push(vertex, vertex, 1));
    }

    fn push(&mut self, u: u32, v: u32, count: i64) {
        let update = Update::one_of(count, u, v);
        self.list.extend(std::iter::repeat_n(update, count.unsigned_abs() as usize));
    }

    /// The sketch, which has the list's updates from now on.
    fn applied(&mut self, maker: Maker) -> &mut IncidenceSketch {
        let new = || maker.empty().into();
        let (sketch, list) = (self.sketch.get_or_insert_with(new), std::mem::take(&mut self.list));
        let updates = Numbered::new(&list);
        if list.len() < SMALLEST_BATCH {
            apply_singly(&list, sketch);
            self.due = self.due.max(SMALLEST_BATCH);
        } else {
            sketch.change(sketch.stages(0), |_, shared, stages| {
                shared.stage(&mut stages[0], updates)
            });
            self.due = (sketch.all_rows().size_in_bytes() / 128).max(SMALLEST_BATCH);
        }
        sketch.set_updates(self.updates);
        sketch
    }

    /// Lets `work` change the sketch, and becomes a list again if that is short.
    pub(crate) fn change<T>(
        &mut self,
        maker: Maker,
        work: impl FnOnce(&mut IncidenceSketch) -> T,
    ) -> T {
        let sketch = self.applied(maker);
        let result = work(sketch);
        let (mut short, mut room) = (Self::default(), maker.longest_list());
        let fits = sketch.rows().all(|row| {
            let owner = row.interned();
            let mut take = |other: u32, count: i64| {
                room = room.saturating_sub(count.unsigned_abs().try_into().unwrap_or(usize::MAX));
                (room > 0).then(|| short.push(owner, other, count)).is_some()
            };
            let mut is_alone = true;
            let overflows = row.any_interned(|other, count| {
                is_alone = false;
                owner < other && !take(other, count)
            });
            !row.is_sketched() && !overflows && (!is_alone || take(owner, 1))
        });
        (self.updates, self.kept) = (sketch.updates(), OnceLock::new());
        if fits {
            short.list.shrink_to_fit();
            *self = Self { updates: self.updates, ..short };
        }
        result
    }
}
