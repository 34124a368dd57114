//! Rows on their way into the live graph: counted, or by the last of each pair, and perhaps in a window.

use gs_sketch::{Batch, Op, SketchSet, Update, VertexId};

use super::components::LiveComponents;
use super::window::Window;
use crate::error::Error;

impl LiveComponents {
    /// Goes on from a set of sketches, without its weights. If that has [its last
    /// rows](SketchSet::latest), the last row of a pair decides from now on too.
    ///
    /// ```
    /// use gs_sketch::{Config, Latest, SketchSet};
    ///
    /// let config = Config::default();
    /// let empty = SketchSet::of_latest(&config, Latest::new(config.seed()))?;
    /// let mut live = gs_algos::LiveComponents::of_set(empty);
    /// live.insert("a", "b")?;
    /// live.insert("b", "a")?;
    /// live.delete("a", "b")?;
    /// assert!(!live.connected("a", "b")?);
    /// # Ok::<(), gs_algos::Error>(())
    /// ```
    pub fn of_set(mut set: SketchSet) -> Self {
        let latest = set.take_latest();
        let mut live = Self::from(set.into_incidence());
        live.latest = latest;
        live
    }

    /// Where last rows decide, the set that has them. Links that have left `window` are unlinked there.
    ///
    /// # Errors
    /// If there are too many ids.
    pub fn latest_set(&self, window: Option<&Window>) -> Result<Option<SketchSet>, Error> {
        let (Some(mut latest), sketch) = (self.latest.clone(), self.sketch()) else {
            return Ok(None);
        };
        window.inspect(|window| latest.expire(|time| window.has_expired(time)));
        latest.interner().add(sketch.interner())?;
        latest.set_updates(sketch.updates());
        Ok(Some(SketchSet::of_latest(&sketch.config().with_threads(self.threads), latest)?))
    }

    /// Whether the last row of a pair decides.
    pub fn is_latest(&self) -> bool {
        self.latest.is_some()
    }

    /// Removes a vertex and its links, until it is named again.
    ///
    /// # Errors
    /// Unless last rows decide, and if a name collides with another.
    pub fn remove_vertex(&mut self, vertex: impl Into<VertexId>) -> Result<(), Error> {
        if !self.is_latest() {
            return Err(gs_sketch::Error::NoLatest.into());
        }
        self.remove_interned(self.sketch().interner().intern(&vertex.into())?, None);
        Ok(())
    }

    /// Takes in the update at `position` of `batch`, whose `ends` [`number`](Self::number) gave. If it
    /// has a time, it goes through `window`.
    #[inline]
    pub fn apply(
        &mut self,
        batch: &Batch,
        position: usize,
        (u, v): (u32, u32),
        window: Option<&mut Window>,
    ) {
        if u == v && batch.is_removal(position) {
            return self.remove_interned(u, window);
        }
        let is_insert = batch.updates()[position].op() == Op::Insert;
        self.take_row(
            (u, v),
            is_insert.then(|| batch.weight(position)),
            batch.time(position),
            window,
        );
    }

    /// A row without a `weight` is a delete.
    #[inline]
    pub(super) fn take_row(
        &mut self,
        (u, v): (u32, u32),
        weight: Option<f64>,
        time: Option<f64>,
        window: Option<&mut Window>,
    ) {
        let (op, window) = (weight.map_or(Op::Delete, |_| Op::Insert), window.zip(time));
        let Some(latest) = &mut self.latest else {
            return match window {
                Some((window, time)) => window.count(self, self.by_keys(op, u, v), time),
                None => self.update_interned(u, v, op.delta() as i32),
            };
        };
        let applied = latest.apply((u, v), weight, time);
        for (end, _) in [u, v].into_iter().zip(applied.names).filter(|(_, is_named)| *is_named) {
            self.update_interned(end, end, 0);
            self.removed.remove(&end);
        }
        let updates = self.sketch().updates();
        match (applied.change, window) {
            (Some(change), None) => self.update_interned(u, v, change),
            (Some(_), Some((window, time))) => window.replace(self, self.by_keys(op, u, v), time),
            (None, _) => {}
        }
        self.set_updates(updates + 1);
    }

    fn by_keys(&self, op: Op, u: u32, v: u32) -> Update {
        let [u, v] = [u, v].map(|end| self.sketch().interner().key_of(end));
        Update::new(op, u, v)
    }

    /// The neighbours of a sketched vertex are found in the whole log.
    fn remove_interned(&mut self, vertex: u32, mut window: Option<&mut Window>) {
        let Some(latest) = &self.latest else { return };
        let (mut neighbours, updates) = (Vec::new(), self.sketch().updates());
        match self.sketch().row(vertex) {
            Some(row) if row.is_sketched() => {
                let links = latest.links().filter(|&(u, v)| u == vertex || v == vertex);
                neighbours.extend(links.map(|(u, v)| u ^ v ^ vertex));
            }
            row => {
                _ = row.map(|row| {
                    row.any_interned(|other, _| {
                        neighbours.push(other);
                        false
                    })
                })
            }
        }
        if self.recording.is_some() {
            // Which link makes each split depends on their order.
            let interner = self.sketch().interner();
            neighbours.sort_by_cached_key(|&other| interner.id_of(other));
        }
        for other in neighbours {
            match window.as_deref_mut() {
                Some(window) => {
                    window.count(self, self.by_keys(Op::Delete, vertex, other), window.now())
                }
                None => self.update_interned(vertex, other, -1),
            }
        }
        self.latest.iter_mut().for_each(|latest| latest.remove_vertex(vertex));
        self.take_out(vertex);
        self.set_updates(updates + 1);
    }
}
