//! Where numbered updates go: to the exact store, or once that is the larger, to the rows.

use std::sync::Once;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicI64, AtomicUsize};

use super::staging::{self, Staging};
use crate::exact::netting::MOST_REPEATED;
use crate::exact::store::{self, BLOCKS, Routers, Store};
use crate::incidence::rows::Rows;
use crate::vertex::interner::BATCH;
use crate::{Kernel, Numbered, Numbering, Op, Update, VertexSet, deal_out};

/// So many edges of one vertex pay for fetching its row.
const SMALLEST_STAR: usize = 128;

/// A sketch's edges, while threads add to them.
#[derive(Debug)]
#[allow(unreachable_pub, reason = "an associated type of the public `Summary`")]
pub struct Shared {
    exact: Option<(Store, Routers)>,
    rows: Staging,
    is_outgrown: AtomicBool,
    /// The next block of the store to move to the rows.
    moved: AtomicUsize,
    first_move: Once,
    pub(crate) updates: AtomicI64,
}

#[derive(Debug, Default)]
#[allow(unreachable_pub, reason = "an associated type of the public `Summary`")]
pub struct Local {
    pub(crate) numbering: Numbering,
    pub(crate) stage: Stage,
}

#[derive(Debug, Default)]
pub(crate) struct Stage {
    exact: store::Stage,
    rows: staging::Stage,
    /// Threads that shared one would take its memory from each other's caches.
    vertices: VertexSet,
    /// The edges that [`Shared::add`] has gathered.
    waiting: Vec<Update>,
}

impl Shared {
    /// The graph is all in `exact` if there is one, and else in `rows`.
    pub(crate) fn new(exact: Option<Store>, rows: Rows, kernel: Kernel) -> Self {
        Self {
            is_outgrown: exact.is_none().into(),
            exact: exact.map(|store| (store, Routers::default())),
            rows: Staging::new(rows, kernel),
            moved: 0.into(),
            first_move: Once::new(),
            updates: 0.into(),
        }
    }

    /// Sends everything to the rows from now on.
    pub(crate) fn give_up_store(&self) {
        self.is_outgrown.store(true, Relaxed);
    }

    fn store(&self) -> Option<&(Store, Routers)> {
        self.exact.as_ref().filter(|_| !self.is_outgrown.load(Relaxed))
    }

    /// Takes in updates and their vertices.
    pub(crate) fn stage(&self, stage: &mut Stage, updates: Numbered) {
        self.store().inspect(|_| stage.vertices.mention(updates));
        self.stage_edges(stage, updates);
    }

    fn stage_edges(&self, stage: &mut Stage, updates: Numbered) {
        if let Some((store, routers)) = self.store() {
            store.stage(routers, &mut stage.exact, updates);
            return self.check_size(store, stage);
        }
        while self.moved.load(Relaxed) < BLOCKS
            && let block @ ..BLOCKS = self.moved.fetch_add(1, Relaxed)
        {
            self.move_block(stage, block);
        }
        self.rows.stage(&mut stage.rows, updates);
    }

    fn check_size(&self, store: &Store, stage: &Stage) {
        if store.is_larger_than_sketch(|| store.vertices.count().max(stage.vertices.count())) {
            self.give_up_store();
        }
    }

    /// Takes in `count` copies of an edge whose ends are already vertices.
    #[inline]
    pub(crate) fn add(&self, stage: &mut Stage, u: u32, v: u32, count: i64) {
        if count.unsigned_abs() > MOST_REPEATED as u64 {
            let Some((store, _)) = self.store() else {
                return self.rows.add_counted(&mut stage.rows, u, v, count);
            };
            store.add_counted(&mut stage.exact, u, v, count);
            return self.check_size(store, stage);
        }
        let update = Update::one_of(count, u, v);
        (0..count.abs()).for_each(|_| stage.waiting.push(update));
        if stage.waiting.len() >= BATCH {
            self.flush(stage);
        }
    }

    /// Takes out of `neighbours`, a bit for each vertex, the edges that can be added a word at a time.
    pub(crate) fn absorb_row(&self, stage: &mut Stage, owner: u32, neighbours: &mut [u64]) {
        self.store().inspect(|(store, _)| store.absorb_row(&mut stage.exact, owner, neighbours));
    }

    fn flush(&self, stage: &mut Stage) {
        let mut waiting = std::mem::take(&mut stage.waiting);
        if !waiting.is_empty() {
            self.stage_edges(stage, Numbered::new(&waiting));
        }
        waiting.clear();
        stage.waiting = waiting;
    }

    fn move_block(&self, stage: &mut Stage, block: usize) {
        let Some((store, routers)) = &self.exact else { return };
        self.first_move.call_once(|| self.rows.expect(store));
        store.drain(routers, &mut stage.exact, block, false);
        let edges = store.take(&mut stage.exact, block);
        // The store gives the edges of a dense vertex one after another: a star, from `first` on.
        let (mut updates, mut first, mut owner) = (Vec::new(), 0, 0);
        let end_star = |stage: &mut staging::Stage, updates: &mut Vec<Update>, first: usize| {
            if updates.len() - first >= SMALLEST_STAR {
                self.rows.stage_star(stage, Numbered::new(&updates[first..]));
                updates.truncate(first);
            } else if updates.len() >= BATCH {
                self.rows.stage(stage, Numbered::new(updates));
                updates.clear();
            }
            updates.len()
        };
        for share in 0..edges.shares() {
            edges.for_each_interned(
                share,
                #[inline(always)]
                |u, v, count| {
                    if std::mem::replace(&mut owner, u) != u {
                        first = end_star(&mut stage.rows, &mut updates, first);
                    }
                    match count {
                        1 => updates.push(Update::new(Op::Insert, u.into(), v.into())),
                        _ => self.rows.add_counted(&mut stage.rows, u, v, count),
                    }
                },
            );
        }
        end_star(&mut stage.rows, &mut updates, first);
        self.rows.stage(&mut stage.rows, Numbered::new(&updates));
    }

    /// Applies what is left, on a thread for each of `stages`.
    pub(crate) fn finish(mut self, mut stages: Vec<Stage>) -> (Option<Store>, Rows) {
        stages.iter_mut().for_each(|stage| self.flush(stage));
        // A first pass has reviewed all but the last buffer, and a reader nets that anyway.
        let is_first = self.store().is_some_and(|(store, _)| !store.vertices.is_used());
        if let Some((store, _)) = &mut self.exact {
            stages.iter().for_each(|stage| store.vertices.add_set(&stage.vertices));
        }
        if let Some((store, routers)) = &self.exact {
            stages.iter_mut().for_each(|stage| routers.hand_in(&mut stage.exact));
            stages.resize_with(stages.len().max(1), Stage::default);
            if self.store().is_some() {
                stages = deal_out(0..BLOCKS, stages, |stage, block| {
                    store.drain(routers, &mut stage.exact, block, !is_first)
                });
                self.check_size(store, &stages[0]);
            }
            if self.store().is_none() {
                // What a thread staged before it saw the change is still here.
                stages = deal_out(0..BLOCKS, stages, |stage, block| self.move_block(stage, block));
                mention(&store.vertices.to_vec(), |loops| {
                    self.rows.stage(&mut stages[0].rows, loops)
                });
            }
        }
        let exact = self.exact.filter(|_| !self.is_outgrown.into_inner()).map(|exact| exact.0);
        (exact, self.rows.finish(stages.into_iter().map(|stage| stage.rows).collect()))
    }
}

/// Gives `stage` a self-loop at each of `vertices`, which adds the vertex and nothing else.
pub(crate) fn mention(vertices: &[u32], mut stage: impl FnMut(Numbered)) {
    for some in vertices.chunks(BATCH) {
        let loops: Vec<_> = some
            .iter()
            .map(|&vertex| Update::new(Op::Insert, vertex.into(), vertex.into()))
            .collect();
        stage(Numbered::new(&loops));
    }
}
