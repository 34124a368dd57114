//! Edges that expire.

use std::cmp::Ordering;
use std::collections::hash_map::Entry;
use std::collections::{BinaryHeap, VecDeque};

use foldhash::HashMap;
use gs_sketch::{Key, Op, Update};

use super::components::LiveComponents;

/// Passes updates on to a [`LiveComponents`], and deletes each inserted copy when it is too old.
///
/// A copy inserted at time t is live until an update comes whose time is t + span or later. A delete
/// takes the oldest live copy, and does nothing if there is none: it may have expired. Times may
/// come out of order; the clock is the latest seen.
///
/// It remembers every insert in the window, in 32 bytes and about 100 more for each different pair,
/// so its memory follows the window's edges and not the vertices.
#[derive(Clone, Debug)]
pub struct Window {
    span: f64,
    now: f64,
    inserts: BinaryHeap<Insert>,
    /// The times of each pair's live copies, from the oldest.
    copies: HashMap<(Key, Key), VecDeque<f64>>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
struct Insert {
    time: f64,
    pair: (Key, Key),
}

impl Eq for Insert {}

/// The oldest is the greatest.
impl Ord for Insert {
    fn cmp(&self, other: &Self) -> Ordering {
        other.time.total_cmp(&self.time).then(other.pair.cmp(&self.pair))
    }
}

impl PartialOrd for Insert {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Window {
    /// An empty window of this length.
    pub fn new(span: f64) -> Self {
        Self {
            span,
            now: f64::NEG_INFINITY,
            inserts: BinaryHeap::new(),
            copies: HashMap::default(),
        }
    }

    /// A window as it was, from what [`now`](Self::now) and [`live`](Self::live) returned.
    pub fn restore(span: f64, now: f64, live: impl IntoIterator<Item = (f64, Key, Key)>) -> Self {
        let mut window = Self { now, ..Self::new(span) };
        live.into_iter().for_each(|(time, u, v)| window.remember(time, (u, v)));
        window
    }

    /// Moves the clock to `time` if that is later, and applies `update`.
    pub fn apply(&mut self, graph: &mut LiveComponents, update: Update, time: f64) {
        if !graph.is_latest() {
            return self.count(graph, update, time);
        }
        let weight = (update.op() == Op::Insert).then_some(1.0);
        graph.take_row(graph.numbers_of(update.ends()), weight, Some(time), Some(self));
    }

    /// Likewise for one copy, whatever the last rows say.
    pub(super) fn count(&mut self, graph: &mut LiveComponents, update: Update, time: f64) {
        self.advance(graph, time);
        change(graph, update.ends(), self.take_in(update, time));
    }

    /// Likewise for an update that takes the place of its pair's live copy, in one step.
    pub(super) fn replace(&mut self, graph: &mut LiveComponents, update: Update, time: f64) {
        self.advance(graph, time);
        let (u, v) = update.ends();
        let copies = self.take_in(Update::new(Op::Delete, u, v), time) + self.take_in(update, time);
        change(graph, (u, v), copies);
    }

    fn advance(&mut self, graph: &mut LiveComponents, time: f64) {
        self.now = self.now.max(time);
        while let Some(&Insert { pair, .. }) =
            self.inserts.peek().filter(|oldest| self.has_expired(oldest.time))
        {
            self.inserts.pop();
            // A delete may have taken this copy already.
            let oldest = self.copies.get(&pair).and_then(VecDeque::front);
            if oldest.is_some_and(|&time| self.has_expired(time)) && self.take_oldest(pair) {
                change(graph, pair, -1);
            }
        }
    }

    /// Returns the change in the edge's count.
    fn take_in(&mut self, update: Update, time: f64) -> i32 {
        let (u, v) = update.ends();
        let pair = (u.min(v), u.max(v));
        match update.op() {
            Op::Delete => -i32::from(self.take_oldest(pair)),
            Op::Insert if u == v || self.has_expired(time) => 0,
            Op::Insert => {
                self.remember(time, pair);
                1
            }
        }
    }

    /// The latest time seen.
    pub fn now(&self) -> f64 {
        self.now
    }

    /// The time and ends of each live copy.
    pub fn live(&self) -> impl Iterator<Item = (f64, Key, Key)> {
        self.copies.iter().flat_map(|(&(u, v), times)| times.iter().map(move |&time| (time, u, v)))
    }

    fn take_oldest(&mut self, pair: (Key, Key)) -> bool {
        let Entry::Occupied(mut times) = self.copies.entry(pair) else { return false };
        times.get_mut().pop_front();
        if times.get().is_empty() {
            times.remove();
        }
        true
    }

    pub(super) fn has_expired(&self, time: f64) -> bool {
        // As floats, 0.3 − 0.1 is less than 0.2. Whole numbers are exact.
        let (age, rounding) = (self.now - time, f64::EPSILON * self.now.abs().max(time.abs()));
        let is_exact = || self.now.fract() == 0.0 && time.fract() == 0.0;
        age >= self.span || (age > 0.0 && age + rounding >= self.span && !is_exact())
    }

    fn remember(&mut self, time: f64, pair: (Key, Key)) {
        self.inserts.push(Insert { time, pair });
        let times = self.copies.entry(pair).or_default();
        times.insert(times.partition_point(|&earlier| earlier <= time), time);
    }
}

fn change(graph: &mut LiveComponents, ends: (Key, Key), copies: i32) {
    let (u, v) = graph.numbers_of(ends);
    graph.update_interned(u, v, copies);
}
