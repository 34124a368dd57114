//! The live links of a log, as a stream of inserts.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use foldhash::HashSet;
use gs_l0::prefetch_all;

use super::Latest;
use super::pairs::{LastRow, SHARDS};
use crate::vertex::interner::BATCH;
use crate::{Batch, Interner, Key, Op, Reader, Request, Seed, Stream, StreamError, Update};

impl Stream for Latest {
    fn open(
        &self,
        request: &Request,
        readers: usize,
    ) -> Result<Vec<Box<dyn Reader + '_>>, StreamError> {
        Ok(self.readers(request, readers))
    }

    fn interner(&self, seed: Seed) -> Option<Interner> {
        (seed == self.interner.seed()).then(|| self.interner.without_declared())
    }

    fn may_have_weights(&self) -> bool {
        self.has_weights()
    }
}

impl Latest {
    /// Like [`Stream::open`], for readers that outlast it. A pass that is
    /// [in order](Request::with_in_order) or live gets the links in the order of their rows.
    pub fn readers(&self, &request: &Request, count: usize) -> Vec<Box<dyn Reader>> {
        let is_ordered = request.in_order || request.live();
        let pass = Arc::new(Pass {
            latest: self.clone(),
            request,
            keys: (request.seed() == self.interner.seed()).then(|| self.keys()),
            next: if is_ordered { SHARDS } else { 0 }.into(),
        });
        let reader = |number| -> Box<dyn Reader> {
            let rows = if is_ordered { self.rows_in_order() } else { Vec::new() };
            Box::new(Replay { pass: pass.clone(), rows, done: 0, declares: number == 0 })
        };
        (0..if is_ordered { 1 } else { count.max(1) }).map(reader).collect()
    }

    /// The key of each number that is not its own, from the first such.
    fn keys(&self) -> Vec<Key> {
        let ids = &self.interner.ids;
        let (numbers, first) = (ids.numbers(), ids.own_below());
        let len = numbers.iter().max().map_or(0, |last| last + 1 - first);
        let (mut keys, mut places) = (vec![Key::from(0); len as usize], numbers.iter());
        ids.view().for_each(&numbers, |id| {
            places.next().inspect(|&number| keys[(number - first) as usize] = id.key(&ids.keyer));
        });
        keys
    }

    /// The links, and a row for each vertex that has none.
    fn rows_in_order(&self) -> Vec<LastRow> {
        let mut rows: Vec<_> = self.all_rows().collect();
        let keys = |row: &LastRow| {
            let [u, v] = <[u32; 2]>::from(row.ends()).map(|end| self.interner.key_of(end));
            (u.min(v), u.max(v))
        };
        rows.sort_unstable_by(|a, b| {
            let (a_stamp, b_stamp) = (a.stamp(), b.stamp());
            let by_stamp = a_stamp.0.total_cmp(&b_stamp.0).then(a_stamp.1.cmp(&b_stamp.1));
            by_stamp.then_with(|| keys(a).cmp(&keys(b)))
        });
        let links = rows.iter().filter(|row| row.is_link());
        let mut named: HashSet<_> = links.flat_map(|row| <[u32; 2]>::from(row.ends())).collect();
        let mut lone = Vec::new();
        for row in rows.extract_if(.., |row| !row.is_link()) {
            let mut ends = <[u32; 2]>::from(row.ends());
            ends.sort_by_key(|&end| self.interner.key_of(end));
            let new = ends.into_iter().filter(|&end| named.insert(end));
            lone.extend(new.map(|end| LastRow::new((end, end), row.stamp(), None)));
        }
        rows.append(&mut lone);
        rows
    }
}

struct Pass {
    latest: Latest,
    request: Request,
    /// `None` if the pass has another seed, so that it needs the names.
    keys: Option<Vec<Key>>,
    /// The next shard that no reader has.
    next: AtomicUsize,
}

struct Replay {
    pass: Arc<Pass>,
    rows: Vec<LastRow>,
    done: usize,
    declares: bool,
}

impl Reader for Replay {
    fn fill(&mut self, batch: &mut Batch) -> Result<bool, StreamError> {
        let Pass { latest, next, .. } = &*self.pass;
        if std::mem::take(&mut self.declares) {
            latest.interner.declared().into_iter().for_each(|keys| batch.declare_keys(keys));
            batch.stands_for = Some(latest.updates as u64);
            return Ok(true);
        }
        while self.done == self.rows.len() {
            let shard @ ..SHARDS = next.fetch_add(1, Relaxed) else { return Ok(false) };
            self.rows.clear();
            latest.rows(shard).for_each(|row| self.rows.push(row));
            self.done = 0;
        }
        let rows = &self.rows[self.done..self.rows.len().min(self.done + BATCH)];
        self.done += rows.len();
        self.pass.give(rows, batch);
        Ok(true)
    }
}

impl Pass {
    fn give(&self, rows: &[LastRow], batch: &mut Batch) {
        let (ids, request) = (&self.latest.interner.ids, self.request);
        let ends: Vec<_> = rows.iter().flat_map(|row| <[u32; 2]>::from(row.ends())).collect();
        let is_numbered = self.keys.as_ref().is_some_and(|keys| !keys.is_empty());
        let keys = match &self.keys {
            None => batch.keys_from(ids, &ends),
            Some(keys) => {
                let first = ids.own_below();
                let place = |end: u32| end.checked_sub(first).and_then(|at| keys.get(at as usize));
                prefetch_all(8, ends.iter().filter_map(|&end| place(end).map(std::ptr::from_ref)));
                ends.iter().map(|&end| place(end).copied().unwrap_or(end.into())).collect()
            }
        };
        (batch.table, batch.stands_for) = (is_numbered.then(|| ids.clone()), Some(0));
        let insert = |u, v| Update::new(Op::Insert, u, v);
        for (row, &[a, b]) in rows.iter().zip(keys.as_chunks().0) {
            // Numbers depend on the threads, so the ends go by their keys.
            let (u, v) = row.ends();
            let ends = [(a, u), (b, v)];
            let ((a, u), (b, v)) = (ends[usize::from(a > b)], ends[usize::from(a <= b)]);
            if !row.is_link() {
                for (key, end) in [(a, u), (b, v)].into_iter().take(1 + usize::from(u != v)) {
                    batch.mention(key);
                    batch.numbers.extend(is_numbered.then(|| insert(end.into(), end.into())));
                }
                continue;
            }
            match request.weights() {
                true => batch.push_weighted(insert(a, b), row.weight),
                false => batch.push(insert(a, b)),
            }
            batch.numbers.extend(is_numbered.then(|| insert(u.into(), v.into())));
            if request.times() && row.time.is_finite() {
                batch.stamp(row.time);
            }
        }
    }
}
