//! An edge between the two sides of a cut tree, from sums of incidence vectors over its tour
//! (Kapron, King and Mountjoy, SODA 2013).
//!
//! Edges inside a side cancel in its sum. One cell of that sum is always at hand, and decides if no
//! edge or one is left. Otherwise a search takes turns with the summing of whole sketches, which are
//! kept as the notes of the tour's inner nodes. An update spoils O(log n) of those.

use foldhash::HashSet;
use gs_l0::{OneSparseCell, OneSparseFamily};
use gs_sketch::{CutSketch, IncidenceSketch, Key, Outcome, Row, Slots};

use super::tours::{Tours, Tree};

/// The search looks at this many edges in each turn, in about the time that one note takes.
const TURN: usize = 32;

/// The vertices of the tours, which are numbered without gaps.
#[derive(Clone, Debug, Default)]
pub(super) struct Places {
    pub(super) slots: Slots,
    /// The interner's number for each.
    pub(super) interned: Vec<u32>,
}

/// The cell that `copies` of an edge make at `owner`, and that cancels the one at `other`. Both are
/// the interner's numbers.
#[inline]
pub(super) fn cell_of_edge(
    family: &OneSparseFamily,
    owner: u32,
    other: u32,
    copies: i64,
) -> OneSparseCell {
    let index = crate::edge::Edge::unit((owner, other)).rank();
    family
        .cell(index, std::hint::select_unpredictable(owner < other, copies, copies.wrapping_neg()))
}

/// A sketched row cannot list its edges. It gets a loop, which nothing cancels and no side accepts.
pub(super) fn cell_of_row(family: &OneSparseFamily, row: Row) -> OneSparseCell {
    let owner = row.interned();
    let mut cell = cell_of_edge(family, owner, owner, row.is_sketched().into());
    row.any_interned(|other, copies| {
        cell += cell_of_edge(family, owner, other, copies);
        false
    });
    cell
}

/// Its ends as places, and its count.
type Found = (u32, u32, i64);

/// A breadth-first search of the exact rows, and what lasts from one to the next.
#[derive(Clone, Debug, Default)]
pub(super) struct Search {
    queue: Vec<u32>,
    done: usize,
    seen: HashSet<u32>,
    /// Sums go by the interner's numbers, until one meets a sketched row, whose cells go by keys.
    by_keys: bool,
}

pub(super) struct Cut<'a> {
    pub(super) sketch: &'a IncidenceSketch,
    pub(super) places: &'a Places,
    pub(super) tours: &'a mut Tours,
    pub(super) family: &'a OneSparseFamily,
}

impl Cut<'_> {
    /// An edge between the trees of `ends`, which no other edge leaves.
    pub(super) fn replacement(&mut self, ends: [u32; 2], search: &mut Search) -> Outcome<Found> {
        let mut sides = ends.map(|end| (end, self.tours.tree(end)));
        sides.sort_by_key(|side| self.tours.total(side.1).1);
        let [(start, side), (_, other)] = sides;
        for (side, other) in [(side, other), (other, side)] {
            match self.read_cell(side, other) {
                Outcome::Failed => {}
                decided => return decided,
            }
        }
        search.queue.drain(..).for_each(|vertex| _ = search.seen.remove(&vertex));
        search.queue.push(start);
        search.seen.insert(start);
        search.done = 0;
        if self.row(start).is_some_and(|row| row.is_sketched()) {
            // It shows no neighbours, so others start the search.
            self.tours.any_vertex(side, |vertex| {
                search.queue.extend(search.seen.insert(vertex).then_some(vertex));
                search.queue.len() > TURN
            });
        }
        let mut sum = self.sketch.cut(0);
        loop {
            if let Some(found) = self.search(search, side) {
                return Outcome::Found(found);
            }
            let next = match side {
                Tree::Tour(root) => self.tours.sequences.next_without_note(root),
                Tree::Lone(_) => None,
            };
            if !self.add_up(&mut sum, next.map_or(side, Tree::Tour), search.by_keys) {
                search.by_keys = true;
                self.tours.sequences.forget_notes();
            } else if let Some(node) = next {
                self.tours.sequences.set_note(node, sum.to_words());
            } else {
                return self.read_columns(&sum, side, search.by_keys);
            }
        }
    }

    fn row(&self, place: u32) -> Option<Row<'_>> {
        self.sketch.row(self.places.interned[place as usize])
    }

    fn read_cell(&self, side: Tree, other: Tree) -> Outcome<Found> {
        let mut found = (0, 0, 0);
        let crosses = |index: u64| {
            let ends = [index >> 32, index].map(|end| self.places.slots.get(end as u32));
            let [Some(low), Some(high)] = ends else { return false };
            let trees = [low, high].map(|end| self.tours.tree(end));
            let crosses = trees == [side, other] || trees == [other, side];
            if crosses {
                found = (low, high, if trees[0] == side { 1 } else { -1 });
            }
            crosses
        };
        let entry = self.family.read(self.tours.total(side).0, crosses);
        entry.map(|entry| (found.0, found.1, found.2 * entry.value()))
    }

    /// One turn.
    fn search(&self, Search { queue, done, seen, .. }: &mut Search, side: Tree) -> Option<Found> {
        let (mut found, mut steps) = (None, 0);
        while found.is_none() && steps < TURN {
            let vertex = *queue.get(*done)?;
            (*done, steps) = (*done + 1, steps + 1);
            self.row(vertex)?.any_interned(|other, count| {
                steps += 1;
                if let Some(other) =
                    self.places.slots.get(other).filter(|&other| seen.insert(other))
                {
                    queue.push(other);
                    found = (self.tours.tree(other) != side).then_some((vertex, other, count));
                }
                found.is_some()
            });
        }
        found
    }

    /// Makes `sum` that of the vertices in `part`, whose children have their notes. Returns
    /// `false` if that takes keys.
    fn add_up(&self, sum: &mut CutSketch, part: Tree, by_keys: bool) -> bool {
        sum.clear();
        let sequences = &self.tours.sequences;
        let noted = match &part {
            Tree::Tour(node) if sequences.note(*node).is_some() => Some(std::slice::from_ref(node)),
            Tree::Tour(node) => sequences.inner_children(*node),
            Tree::Lone(_) => None,
        };
        if let Some(nodes) = noted {
            let mut notes = nodes.iter().map(|&node| sequences.note(node));
            let is_whole = notes.all(|words| words.is_some_and(|words| sum.add_words(words)));
            assert!(is_whole, "notes are written from the bottom up");
            return true;
        }
        let mut vertices = Vec::with_capacity(self.tours.total(part).1 as usize);
        self.tours.any_vertex(part, |vertex| {
            vertices.push(self.places.interned[vertex as usize]);
            false
        });
        if !by_keys {
            return sum.add_numbers(&vertices);
        }
        sum.add_vertices(vertices.into_iter().map(|vertex| self.sketch.interner().key_of(vertex)));
        true
    }

    fn read_columns(&self, sum: &CutSketch, side: Tree, by_keys: bool) -> Outcome<Found> {
        let place = |key: Key| {
            self.places.slots.get(match by_keys {
                true => self.sketch.rows_of(key).next()?.interned(),
                false => key.to_bits() as u32,
            })
        };
        let is_inside = |key| Some(self.tours.tree(place(key)?) == side);
        let mut outcomes =
            (0..self.sketch.config().columns().into()).map(|column| sum.read(column, is_inside));
        match outcomes.find(|outcome| *outcome != Outcome::Failed) {
            Some(Outcome::Empty) => Outcome::Empty,
            outcome => {
                let edge = outcome.and_then(|outcome| outcome.found()?.first().copied());
                let found = edge.and_then(|edge| {
                    Some((place(edge.ends().0)?, place(edge.ends().1)?, edge.count()))
                });
                found.map_or(Outcome::Failed, Outcome::Found)
            }
        }
    }
}
