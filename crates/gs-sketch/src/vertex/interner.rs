//! Where every id becomes a dense number.

use std::ops::Range;
use std::sync::Arc;

use parking_lot::Mutex;

use super::table::{IdTable, OWN_PER_UPDATE, Probe};
use crate::{Batch, Error, IdRef, Key, Op, Request, Seed, Update, VertexId};

/// Ids that come as a list are numbered this many at a time.
pub(crate) const BATCH: usize = 4096;
const RECENT_BITS: u32 = 12;

/// The ids of a stream, which all threads add to, and the ranges of vertices that it declares.
#[derive(Debug)]
pub struct Interner {
    /// Clones share it: an id that only another clone knows is never asked for.
    pub(crate) ids: Arc<IdTable>,
    /// Sorted, and none touches the next.
    declared: Mutex<Vec<Range<Key>>>,
}

/// Updates whose ends are dense numbers.
#[derive(Clone, Copy, Debug)]
pub struct Numbered<'a> {
    /// A number stands in the place of each key, so a batch of small ids needs no copy.
    pub(crate) updates: &'a [Update],
    pub(crate) largest: u32,
}

impl<'a> Numbered<'a> {
    pub(crate) fn new(updates: &'a [Update]) -> Self {
        let largest = updates.iter().map(Update::largest_key).max().unwrap_or(0) as u32;
        Self { updates, largest }
    }

    /// The operation and ends of each update.
    #[inline(always)]
    pub fn iter(self) -> impl ExactSizeIterator<Item = (Op, u32, u32)> + Clone + use<'a> {
        self.updates.iter().map(Update::numbers)
    }
}

/// One thread's working memory for [`Interner::number`].
#[derive(Debug, Default)]
pub struct Numbering {
    /// What the table is asked: the batch's names, and then keys that came without.
    keys: Vec<Key>,
    /// Where some of those are, by a hash.
    recent: Vec<u32>,
    by_shard: Vec<Vec<Probe>>,
    numbers: Vec<u32>,
    updates: Vec<Update>,
}

impl Clone for Interner {
    fn clone(&self) -> Self {
        Self { ids: self.ids.clone(), declared: Mutex::new(self.declared()) }
    }
}

impl Interner {
    /// An empty interner for the keys of `seed`.
    pub fn new(seed: Seed) -> Self {
        Self { ids: IdTable::new(seed).into(), declared: Mutex::default() }
    }

    /// The seed of its keys.
    pub fn seed(&self) -> Seed {
        self.ids.keyer.seed
    }

    pub(crate) fn without_declared(&self) -> Self {
        Self { ids: self.ids.clone(), declared: Mutex::default() }
    }

    /// Takes in the names and declarations of `batch`.
    ///
    /// # Errors
    /// If two names have one key, or there are too many ids.
    pub fn record(&self, batch: &Batch) -> Result<(), Error> {
        self.number(batch, &mut Numbering::default()).map(drop)
    }

    /// Like [`record`](Self::record), and returns the updates with their ends numbered.
    pub fn number<'a>(
        &self,
        batch: &'a Batch,
        scratch: &'a mut Numbering,
    ) -> Result<Numbered<'a>, Error> {
        batch.declared().iter().for_each(|keys| self.declare(keys.clone()));
        match &batch.table {
            Some(table) if Arc::ptr_eq(table, &self.ids) => {
                return Ok(Numbered::new(&batch.numbers));
            }
            Some(table) => return self.renumber(&batch.numbers, table, scratch),
            None => {}
        }
        let largest = batch.largest_key().max(batch.named().first().map_or(0, |key| key.to_bits()));
        let own_below = u64::from(self.ids.claim(largest, batch.updates().len() as u64));
        if largest < own_below {
            return Ok(Numbered { updates: batch.updates(), largest: largest as u32 });
        }
        let Numbering { keys, recent, by_shard, numbers, updates } = scratch;
        keys.clear();
        keys.extend_from_slice(batch.named());
        recent.resize(1 << RECENT_BITS, 0);
        // Readers name the ends in order, so an end is nearly always the next name or a recent one.
        let (named, mut next) = (keys.len(), 0);
        updates.clear();
        updates.extend_from_slice(batch.updates());
        for key in updates.iter_mut().flat_map(Update::ends_mut) {
            if key.to_bits() < own_below {
                continue;
            }
            let hash = key.to_bits().wrapping_mul(0x9e37_79b9_7f4a_7c15);
            let at = &mut recent[(hash >> (64 - RECENT_BITS)) as usize];
            if next < named && keys[next] == *key {
                (*at, next) = (next as u32, next + 1);
            } else if keys.get(*at as usize) != Some(key) {
                *at = keys.len() as u32;
                keys.push(*key);
            }
            *key = Key::from_bits(own_below + u64::from(*at));
        }
        let id = |at: usize| batch.id(at).unwrap_or_else(|| keys[at].into());
        self.ids.intern_all(keys, id, by_shard, numbers)?;
        updates.iter_mut().flat_map(Update::ends_mut).for_each(|end| {
            if let Some(at) = end.to_bits().checked_sub(own_below) {
                *end = numbers[at as usize].into();
            }
        });
        Ok(Numbered::new(updates))
    }

    /// Does the work of [`number`](Self::number) now, and leaves the numbers in `batch`, so that the
    /// thread which takes it in has none to look up. It fails as that does.
    pub fn number_ahead(&self, batch: &mut Batch, scratch: &mut Numbering) -> Result<(), Error> {
        scratch.updates.clear();
        self.number(batch, scratch)?;
        // Ids that are their own numbers leave nothing there.
        if !scratch.updates.is_empty() {
            std::mem::swap(&mut batch.numbers, &mut scratch.updates);
            batch.table = Some(self.ids.clone());
        }
        Ok(())
    }

    /// Numbers `updates` whose ends are those of another `table`.
    #[cold]
    fn renumber<'a>(
        &self,
        updates: &[Update],
        table: &IdTable,
        scratch: &'a mut Numbering,
    ) -> Result<Numbered<'a>, Error> {
        let ends: Vec<_> =
            updates.iter().map(Update::numbers).flat_map(|(_, u, v)| [u, v]).collect();
        let ours = self.number_theirs(table, &ends)?;
        let both = updates.iter().zip(ours.as_chunks().0);
        scratch.updates.clear();
        scratch
            .updates
            .extend(both.map(|(update, &[u, v])| Update::new(update.op(), u.into(), v.into())));
        Ok(Numbered::new(&scratch.updates))
    }

    /// Its own numbers for the ids that have these `numbers` in `table`.
    fn number_theirs(&self, table: &IdTable, numbers: &[u32]) -> Result<Vec<u32>, Error> {
        self.number_all(|batch| {
            batch.keys_from(table, numbers).into_iter().for_each(|key| batch.mention(key));
            Ok(())
        })
    }

    /// The numbers of the vertices that `mention` puts in a batch, each as a self-loop.
    pub(crate) fn number_all(
        &self,
        mention: impl FnOnce(&mut Batch) -> Result<(), Error>,
    ) -> Result<Vec<u32>, Error> {
        let mut batch = Batch::new(&Request::new(self.ids.keyer.seed));
        mention(&mut batch)?;
        Ok(self.number(&batch, &mut Numbering::default())?.iter().map(|end| end.1).collect())
    }

    /// The key of `id`, whose name is kept.
    ///
    /// # Errors
    /// If another name has that key, or there are too many ids.
    #[inline]
    pub fn enrol(&self, id: &VertexId) -> Result<Key, Error> {
        id.own_key().or_else(|_| self.intern(id).map(|_| id.as_ref().key(&self.ids.keyer)))
    }

    /// The dense number of `id`, which is given one if it has none.
    #[inline]
    pub fn intern(&self, id: &VertexId) -> Result<u32, Error> {
        self.ids.intern(id.as_ref().key(&self.ids.keyer), id.as_ref())
    }

    /// Likewise for a key.
    ///
    /// # Panics
    /// If there are too many ids.
    #[inline]
    pub fn intern_key(&self, key: Key) -> u32 {
        self.ids.intern(key, key.into()).expect("one process numbers fewer than 2^32 ids")
    }

    /// The dense number of `id`, if it has one.
    #[inline]
    pub fn number_of(&self, id: &VertexId) -> Option<u32> {
        let is_same = |number, known: IdRef| (known == id.as_ref()).then_some(number);
        self.ids.find(id.as_ref().key(&self.ids.keyer), is_same)?
    }

    /// The key that has this dense number.
    #[inline]
    pub fn key_of(&self, number: u32) -> Key {
        self.ids.key(number)
    }

    /// The key of `id`, unless it is a name that was never recorded.
    #[inline]
    pub fn key(&self, id: &VertexId) -> Option<Key> {
        id.own_key().ok().or_else(|| self.number_of(id).map(|_| id.as_ref().key(&self.ids.keyer)))
    }

    /// The id behind `key`. A hash with no recorded name is shown as `#` and its hexadecimal digits.
    pub fn id(&self, key: Key) -> VertexId {
        self.ids.find(key, |_, id| id.to_id()).unwrap_or_else(|| IdRef::from(key).to_id())
    }

    /// The id that has this `number`.
    pub fn id_of(&self, number: u32) -> VertexId {
        self.ids.with_id(number, |id| id.to_id())
    }

    /// Fails if `batch`, which it has recorded, has a delete.
    pub fn refuse_deletes(&self, batch: &Batch) -> Result<(), Error> {
        let delete = batch.updates().iter().find(|update| update.op() == Op::Delete);
        let named = |(u, v)| Err(Error::UnexpectedDelete(self.id(u), self.id(v)));
        delete.map(Update::ends).map_or(Ok(()), named)
    }

    /// Whether any id passes `test`, which is shown them in no order until one does, and must not add
    /// to the interner. Small whole numbers that need no table are left out.
    pub fn any(&self, test: impl FnMut(IdRef) -> bool) -> bool {
        self.ids.any(test)
    }

    /// Whether `key` is in a declared range.
    pub fn declares(&self, key: Key) -> bool {
        is_among(&self.declared.lock(), key)
    }

    /// How many vertices are declared.
    pub fn declared_count(&self) -> u64 {
        self.declared.lock().iter().map(|keys| keys.end.to_bits() - keys.start.to_bits()).sum()
    }

    /// How many are declared and are not among `numbers`.
    pub(crate) fn declared_beyond<N: AsRef<[u32]>>(&self, numbers: impl FnOnce() -> N) -> u64 {
        let (declared, mut beyond) = (self.declared(), self.declared_count());
        if beyond > 0 {
            let is_declared = |key| is_among(&declared, key);
            self.ids.view().for_each(numbers().as_ref(), |id| {
                beyond -= u64::from(id.own_key().is_some_and(is_declared))
            });
        }
        beyond
    }

    /// The declared ranges, in order.
    pub fn declared(&self) -> Vec<Range<Key>> {
        self.declared.lock().clone()
    }

    pub(crate) fn declare(&self, keys: Range<Key>) {
        if keys.is_empty() {
            return;
        }
        let mut declared = self.declared.lock();
        let first = declared.partition_point(|known| known.end < keys.start);
        let past = declared.partition_point(|known| known.start <= keys.end);
        let joined = declared[first..past]
            .iter()
            .fold(keys, |all, one| all.start.min(one.start)..all.end.max(one.end));
        declared.splice(first..past, [joined]);
    }

    /// Takes `key` out of the declared ranges, and returns whether it was in one.
    pub fn undeclare(&self, key: Key) -> bool {
        let mut declared = self.declared.lock();
        let at = declared.partition_point(|keys| keys.end <= key);
        let Some(keys) = declared.get(at).filter(|keys| keys.start <= key).cloned() else {
            return false;
        };
        let rest = [keys.start..key, Key::from_bits(key.to_bits() + 1)..keys.end];
        declared.splice(at..=at, rest.into_iter().filter(|keys| !keys.is_empty()));
        true
    }

    /// Takes in the names and declarations of `other`.
    ///
    /// # Errors
    /// If two names have one key, or there are too many ids.
    pub fn add(&self, other: &Self) -> Result<(), Error> {
        self.translate(other).map(drop)
    }

    /// Like [`add`](Self::add), and returns the function from the other's numbers to these.
    pub(crate) fn translate(
        &self,
        other: &Self,
    ) -> Result<impl Fn(u32) -> u32 + Sync + use<>, Error> {
        let (own_below, mut table) = (other.ids.own_below(), Vec::new());
        let is_shared = Arc::ptr_eq(&self.ids, &other.ids);
        if !is_shared {
            self.ids.claim(
                own_below.saturating_sub(1).into(),
                u64::from(own_below) / OWN_PER_UPDATE + 1,
            );
            for theirs in other.ids.numbers().chunks(BATCH) {
                let ours = self.number_theirs(&other.ids, theirs)?;
                for (theirs, ours) in
                    theirs.iter().map(|number| (number - own_below) as usize).zip(ours)
                {
                    table.resize(table.len().max(theirs + 1), 0);
                    table[theirs] = ours;
                }
            }
        }
        other.declared().into_iter().for_each(|keys| self.declare(keys));
        let ours = self.without_declared();
        Ok(move |number: u32| match number.checked_sub(own_below) {
            _ if is_shared => number,
            Some(at) => table[at as usize],
            None => ours.intern_key(number.into()),
        })
    }
}

fn is_among(ranges: &[Range<Key>], key: Key) -> bool {
    ranges.get(ranges.partition_point(|keys| keys.end <= key)).is_some_and(|keys| keys.start <= key)
}
