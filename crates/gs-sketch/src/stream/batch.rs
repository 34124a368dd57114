//! A few thousand updates, with the names that they mention.

use std::hint::select_unpredictable;
use std::ops::Range;
use std::sync::Arc;

use crate::vertex::key::Keyer;
use crate::vertex::table::IdTable;
use crate::{IdRef, Key, Request, VertexId};

/// What an update does to an edge.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
// A whole word leaves an update without padding, so that vector code can load it.
#[repr(u64)]
pub enum Op {
    /// Adds one copy.
    Insert = 0,
    /// Removes one copy.
    Delete = 1,
}

impl Op {
    /// The change in the edge's count: 1 or −1.
    #[inline]
    pub fn delta(self) -> i64 {
        1 - 2 * self as i64
    }
}

/// An insert or delete of an undirected edge. A self-loop only mentions its vertex.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Update {
    op: Op,
    source: Key,
    target: Key,
}

impl Update {
    /// `op` on the edge between `source` and `target`.
    #[inline]
    pub fn new(op: Op, source: Key, target: Key) -> Self {
        Self { op, source, target }
    }

    /// One of `count` copies of the edge between two numbers: a delete if that is negative.
    #[inline]
    pub(crate) fn one_of(count: i64, u: u32, v: u32) -> Self {
        Self::new(if count < 0 { Op::Delete } else { Op::Insert }, u.into(), v.into())
    }

    /// Insert or delete.
    #[inline]
    pub fn op(&self) -> Op {
        self.op
    }

    /// The two ends, as the stream gave them.
    #[inline]
    pub fn ends(&self) -> (Key, Key) {
        (self.source, self.target)
    }

    #[inline]
    pub(crate) fn largest_key(&self) -> u64 {
        self.source.max(self.target).to_bits()
    }

    #[inline(always)]
    pub(crate) fn ends_mut(&mut self) -> [&mut Key; 2] {
        [&mut self.source, &mut self.target]
    }

    /// The parts of an update whose ends are dense numbers.
    #[inline(always)]
    pub(crate) fn numbers(&self) -> (Op, u32, u32) {
        (self.op, self.source.to_bits() as u32, self.target.to_bits() as u32)
    }
}

/// What a live stream can ask between its updates.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Question {
    /// How many components are there?
    Components,
    /// Are these two vertices connected?
    Connected(VertexId, VertexId),
}

/// What a [`Reader`](crate::Reader) fills and a [`Summary`](crate::Summary) takes in.
#[derive(Clone, Debug)]
pub struct Batch {
    keyer: Keyer,
    updates: Vec<Update>,
    largest_key: u64,
    /// Of the first updates; the others weigh 1.
    weights: Vec<f64>,
    /// The key of each id that may need the table, and the id: a name is a range of `text`.
    named: Vec<Key>,
    ids: Vec<Result<IdRef<'static>, Range<usize>>>,
    text: Vec<u8>,
    declared: Vec<Range<Key>>,
    discounted: usize,
    /// The places of the self-loops that stand for no update.
    mentions: Vec<usize>,
    times: Vec<f64>,
    questions: Vec<(usize, Question)>,
    /// The places of the self-loops that remove their vertices.
    removals: Vec<usize>,
    place: Option<u64>,
    /// How many updates it stands for, if that is not how many it has.
    pub(crate) stands_for: Option<u64>,
    /// The table that has the names, if the batch lacks them. `numbers` then has the updates, with
    /// their ends as that numbers them.
    pub(crate) table: Option<Arc<IdTable>>,
    pub(crate) numbers: Vec<Update>,
}

impl Batch {
    /// An empty batch for a pass.
    pub fn new(request: &Request) -> Self {
        Self {
            keyer: Keyer::new(request.seed()),
            updates: Vec::new(),
            largest_key: 0,
            weights: Vec::new(),
            named: Vec::new(),
            ids: Vec::new(),
            text: Vec::new(),
            declared: Vec::new(),
            discounted: 0,
            mentions: Vec::new(),
            times: Vec::new(),
            questions: Vec::new(),
            removals: Vec::new(),
            place: None,
            stands_for: None,
            table: None,
            numbers: Vec::new(),
        }
    }

    /// Empties the batch and keeps its memory.
    pub fn clear(&mut self) -> &mut Self {
        self.updates.clear();
        self.largest_key = 0;
        self.weights.clear();
        self.named.clear();
        self.ids.clear();
        self.text.clear();
        self.declared.clear();
        self.discounted = 0;
        self.mentions.clear();
        self.times.clear();
        self.questions.clear();
        self.removals.clear();
        (self.place, self.stands_for, self.table) = (None, None, None);
        self.numbers.clear();
        self
    }

    /// The key of the vertex written as `token`; the batch keeps the name if the key is a hash.
    #[inline]
    pub fn key(&mut self, token: &str) -> Key {
        self.key_of_ref(IdRef::of(token), Some(token))
    }

    /// The key of `id`; the batch keeps the name if the key is a hash.
    #[inline]
    pub fn key_of(&mut self, id: &VertexId) -> Key {
        id.own_key().unwrap_or_else(|name| self.key(name))
    }

    /// Likewise for an id as it is stored. Its `text` spares writing out a number to hash it.
    #[inline(always)]
    pub fn key_of_ref(&mut self, id: IdRef, text: Option<&str>) -> Key {
        let (key, id) = match id {
            IdRef::Key(key) => return key,
            IdRef::Integer(size, is_negative) if size >> 32 | u64::from(is_negative) == 0 => {
                return Key::from(size as u32);
            }
            IdRef::Integer(size, is_negative) => {
                // Whether a large number is its own key cannot be predicted, so each is hashed.
                let hash = text.map_or_else(
                    || id.with_text(|text| self.keyer.hash(text)),
                    |text| self.keyer.hash(text.as_bytes()),
                );
                let is_own = (size >> 62 == 0) & !is_negative;
                (
                    select_unpredictable(is_own, Key::from_bits(size), hash),
                    Ok(IdRef::Integer(size, is_negative)),
                )
            }
            IdRef::Name(name) => {
                self.text.extend_from_slice(name);
                (self.keyer.hash(name), Err(self.text.len() - name.len()..self.text.len()))
            }
        };
        self.named.push(key);
        self.ids.push(id);
        key
    }

    /// Says that a vertex exists, by a self-loop that is not counted as an update.
    #[inline]
    pub fn mention(&mut self, key: Key) {
        self.mentions.push(self.updates.len());
        self.push(Update::new(Op::Insert, key, key));
    }

    /// Whether the update at `position` is such a self-loop.
    #[inline]
    pub fn is_mention(&self, position: usize) -> bool {
        self.mentions.binary_search(&position).is_ok()
    }

    /// Removes a vertex and its links. Only a pass [for the latest rows](Request::with_latest) may
    /// be given this, as to any other it is a self-loop.
    pub fn remove_vertex(&mut self, key: Key) {
        self.removals.push(self.updates.len());
        self.push(Update::new(Op::Delete, key, key));
    }

    /// Whether the update at `position` is such a removal.
    #[inline]
    pub fn is_removal(&self, position: usize) -> bool {
        self.removals.binary_search(&position).is_ok()
    }

    /// Says where the batch stands in its stream. Its updates count on from `place`, and those of a
    /// later batch must have greater places. All are below 2^62.
    pub fn set_place(&mut self, place: u64) {
        self.place = Some(place);
    }

    pub(crate) fn place(&self) -> Option<u64> {
        self.place
    }

    /// Appends an update of weight 1.
    #[inline(always)]
    pub fn push(&mut self, update: Update) {
        self.largest_key = self.largest_key.max(update.largest_key());
        self.updates.push(update);
    }

    /// Appends an update with a finite weight, or with NaN for none where the summary expects that.
    #[inline]
    pub fn push_weighted(&mut self, update: Update, weight: f64) {
        self.weights.resize(self.updates.len(), 1.0);
        // Adding zero turns −0 into 0, so that equal weights have equal bits.
        self.weights.push(weight + 0.0);
        self.push(update);
    }

    /// Gives the last update a time.
    pub fn stamp(&mut self, time: f64) {
        self.times.resize(self.updates.len().saturating_sub(1), f64::NAN);
        self.times.push(time);
    }

    /// Puts a question after the updates so far.
    pub fn ask(&mut self, question: Question) {
        self.questions.push((self.updates.len(), question));
    }

    /// Declares that the vertices with these numbers exist. It takes no memory for each.
    pub fn declare(&mut self, numbers: Range<u64>) {
        self.declared.push(Key::numbers(numbers));
    }

    /// Declares that the vertices `right:number` with these numbers exist.
    pub fn declare_right(&mut self, numbers: Range<u64>) {
        self.declared.push(Key::rights(numbers));
    }

    /// Says that the last `updates` updates put right earlier ones, and are not the stream's own.
    pub fn discount(&mut self, updates: usize) {
        self.discounted += updates;
    }

    /// How many of the stream's own updates the batch holds.
    pub fn count(&self) -> u64 {
        let own = self.updates.len().saturating_sub(self.discounted + self.mentions.len());
        self.stands_for.unwrap_or(own as u64)
    }

    /// The updates, in the stream's order.
    #[inline]
    pub fn updates(&self) -> &[Update] {
        &self.updates
    }

    /// The weight of the update at `position`.
    #[inline]
    pub fn weight(&self, position: usize) -> f64 {
        self.weights.get(position).copied().unwrap_or(1.0)
    }

    /// The time of the update at `position`, if it has one.
    pub fn time(&self, position: usize) -> Option<f64> {
        self.times.get(position).copied().filter(|time| !time.is_nan())
    }

    /// Each question, with the number of the batch's updates that come before it.
    pub fn questions(&self) -> &[(usize, Question)] {
        &self.questions
    }

    /// The [bits](Key::to_bits) of the largest key that an update has, or 0.
    pub fn largest_key(&self) -> u64 {
        self.largest_key
    }

    /// The keys of these `numbers` of `table`, whose names the batch keeps.
    pub(crate) fn keys_from(&mut self, table: &IdTable, numbers: &[u32]) -> Vec<Key> {
        let mut keys = Vec::with_capacity(numbers.len());
        table.view().for_each(numbers, |id| keys.push(self.key_of_ref(id, None)));
        keys
    }

    pub(crate) fn declare_keys(&mut self, keys: Range<Key>) {
        self.declared.push(keys);
    }

    pub(crate) fn named(&self) -> &[Key] {
        &self.named
    }

    /// The id behind the key at this place of [`named`](Self::named).
    #[inline(always)]
    pub(crate) fn id(&self, at: usize) -> Option<IdRef<'_>> {
        Some(self.ids.get(at)?.clone().unwrap_or_else(|name| IdRef::Name(&self.text[name])))
    }

    pub(crate) fn declared(&self) -> &[Range<Key>] {
        &self.declared
    }
}

impl Extend<Update> for Batch {
    #[inline]
    #[allow(clippy::manual_inspect, reason = "`inspect` hides the length from `Vec::extend`")]
    fn extend<T: IntoIterator<Item = Update>>(&mut self, updates: T) {
        let mut largest = self.largest_key;
        self.updates.extend(updates.into_iter().map(|update| {
            largest = largest.max(update.largest_key());
            update
        }));
        self.largest_key = largest;
    }
}
