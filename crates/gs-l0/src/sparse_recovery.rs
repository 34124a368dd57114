//! Recovery of a vector with few nonzero entries, by peeling.

use std::hint::black_box;

use gs_hash::{MultiplyShift, Seed};

use crate::cell::{Cell, Codec};
use crate::error::{check_alike, check_fraction, table_size};
use crate::stored::{self, Stored, Words, put_list};
use crate::{Entry, Error, Index, Kernel, Linear, Outcome, preload};

/// For 3, 4, … rows: the cells per entry below which peeling a large table gets stuck.
const PEELING_THRESHOLDS: [f64; 6] = [1.222, 1.295, 1.425, 1.570, 1.721, 1.870];

/// The updates that are hashed together before any is applied.
const CHUNK: usize = 32;

/// Returns the whole vector if it has at most `capacity` nonzero entries.
///
/// Each entry falls in one cell of each row. Recovery reads a cell that holds a lone entry, takes
/// that entry out of the other rows, and repeats. It answers only if every cell ends at zero, so a
/// misread cell leads to `Failed` and not to a wrong entry.
///
/// Space is about 1.25 cells an entry when `capacity` is large; an update writes 3 to 8 cells.
///
/// ```
/// use gs_l0::{Seed, SparseRecovery};
///
/// let mut table = SparseRecovery::<u64>::new(Seed::new(1), 10, 1e-6)?;
/// (0..1000).for_each(|index| table.update(index, 1));
/// (2..1000).for_each(|index| table.update(index, -1));
/// assert_eq!(table.recover().found().map(|entries| entries.len()), Some(2));
/// # Ok::<(), gs_l0::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct SparseRecovery<I: Index = u64> {
    seed: Seed,
    codec: Codec,
    rows: Vec<MultiplyShift>,
    width: u32,
    /// Row by row; empty until the first update.
    cells: Vec<Cell<I>>,
}

impl<I: Index> SparseRecovery<I> {
    /// The summary of the zero vector, sized to fail with probability at most `delta` on a vector
    /// with at most `capacity` nonzero entries. The cells are allocated by the first update.
    ///
    /// # Errors
    /// If `delta` is not between 0 and 1, or the table would be too large.
    pub fn new(seed: Seed, capacity: usize, delta: f64) -> Result<Self, Error> {
        check_fraction("delta", delta)?;
        let entries = capacity.max(1) as f64;
        let shape = |(threshold, rows): (f64, u32)| {
            // Peeling stops when the table is too full, or when two entries share all their cells.
            let roomy =
                threshold * (entries + (2.0 * entries * -delta.ln()).sqrt()) / f64::from(rows);
            let no_twins = (entries * entries / delta).powf(1.0 / f64::from(rows));
            (rows, roomy.max(no_twins))
        };
        let (rows, width) = (PEELING_THRESHOLDS.into_iter().zip(3..).map(shape)).fold(
            (1, f64::INFINITY),
            |best, next| {
                if f64::from(next.0) * next.1 < f64::from(best.0) * best.1 { next } else { best }
            },
        );
        Ok(Self::of_shape(seed, rows as usize, table_size(width)?))
    }

    fn of_shape(seed: Seed, rows: usize, width: u32) -> Self {
        let row_seed = seed.derive("rows");
        Self {
            seed,
            codec: Codec::new(seed),
            rows: (0..rows as u64).map(|row| MultiplyShift::new(row_seed.nth(row))).collect(),
            width,
            cells: Vec::new(),
        }
    }

    /// The summary of the zero vector in a table of this [`shape`](Self::shape), if one can have it.
    pub fn with_shape(seed: Seed, (rows, width): (usize, u32)) -> Option<Self> {
        let is_possible = (3..3 + PEELING_THRESHOLDS.len()).contains(&rows) && width > 0;
        is_possible.then(|| Self::of_shape(seed, rows, width))
    }

    /// The words of each cell, row by row, or nothing before the first update.
    pub fn words(&self) -> impl ExactSizeIterator<Item = &[u64]> {
        self.cells.iter().map(|cell| cell.0.as_ref())
    }

    /// Adds `factor` times the table that has these [`words`](Self::words), and returns whether they
    /// are as many as its own. That it has the same seed is for the caller to know.
    pub fn add_words(&mut self, words: &[u64], factor: i64) -> bool {
        if size_of_val(words) != self.size_in_bytes() {
            return false;
        }
        self.allocate();
        Cell::add_words(&mut self.cells, words, factor);
        true
    }

    /// Adds `delta` to the entry at `index`.
    pub fn update(&mut self, index: I, delta: i64) {
        self.update_all(&[(index, delta)]);
    }

    /// Applies many updates. On a table larger than the cache this is faster than one at a time,
    /// because the misses overlap.
    pub fn update_all(&mut self, updates: &[(I, i64)]) {
        self.allocate();
        let line = 64 / size_of::<Cell<I>>();
        let touches_most = 2 * updates.len() * line >= self.cells.len();
        if touches_most {
            preload(&self.cells, Cell::check_word);
        }
        let Self { codec, rows, width, cells, .. } = self;
        let (codec, width, cells) = (*codec, *width, &mut cells[..]);
        let kernel = if updates.len() < CHUNK { Kernel::PORTABLE } else { Kernel::best() };
        kernel.run(
            #[inline(always)]
            || {
                let (mut mixed, mut terms) = ([0; CHUNK], [Cell::<I>::default(); CHUNK]);
                let mut places = [[0u32; CHUNK]; PEELING_THRESHOLDS.len() + 2];
                for chunk in updates.chunks(CHUNK) {
                    for ((&(index, delta), mixed), term) in
                        chunk.iter().zip(&mut mixed).zip(&mut terms)
                    {
                        let (word, cell) = codec.encode(index);
                        (*mixed, *term) = (word, cell.times(delta));
                    }
                    for ((row, places), cells) in
                        rows.iter().zip(&mut places).zip(cells.chunks(width as usize))
                    {
                        let places = &mut places[..chunk.len()];
                        places
                            .iter_mut()
                            .zip(&mixed)
                            .for_each(|(place, &mixed)| *place = row.bucket(mixed, width));
                        if !touches_most {
                            // Loads alone overlap their cache misses far better than loads among stores do.
                            let cells = places.iter().map(|&place| &cells[place as usize]);
                            black_box(
                                cells.fold(0, |all, cell| {
                                    all ^ cell.check_word() ^ cell.0.as_ref()[0]
                                }),
                            );
                        }
                    }
                    for (places, cells) in places.iter().zip(cells.chunks_mut(width as usize)) {
                        for (&place, term) in places.iter().zip(&terms[..chunk.len()]) {
                            cells[place as usize].add(term);
                        }
                    }
                }
            },
        );
    }

    /// Whether the vector is zero.
    pub fn is_zero(&self) -> bool {
        self.cells.iter().all(Cell::is_zero)
    }

    /// The bytes that the cells take once allocated.
    pub fn size_in_bytes(&self) -> usize {
        self.rows.len() * self.width as usize * size_of::<Cell<I>>()
    }

    /// Every nonzero entry, in order of index; `Empty` if there is none, and `Failed` if too many.
    pub fn recover(&self) -> Outcome<Vec<Entry<I>>> {
        self.clone().into_entries()
    }

    /// Like [`recover`](Self::recover), but works in the table's own memory.
    pub fn into_entries(mut self) -> Outcome<Vec<Entry<I>>> {
        if self.is_zero() {
            return Outcome::Empty;
        }
        let mut entries = Vec::new();
        let mut changed = Vec::new();
        for first in 0..self.cells.len() {
            changed.push(first);
            while let Some(at) = changed.pop() {
                let row = at / self.width as usize;
                let belongs_here = |_, mixed| self.position(row, mixed) == at;
                let Some(entry) = self.codec.decode(&self.cells[at], belongs_here) else {
                    continue;
                };
                // A true entry empties a cell for good, so only misreads can get this far.
                if entries.len() == 2 * self.cells.len() {
                    return Outcome::Failed;
                }
                entries.push(entry);
                let (mixed, cell) = self.codec.encode(entry.index);
                for row in 0..self.rows.len() {
                    let other = self.position(row, mixed);
                    self.cells[other].add(&cell.times(-entry.value));
                    changed.extend((other < first).then_some(other));
                }
            }
        }
        Outcome::or_failed(self.is_zero().then(|| net(entries)))
    }

    pub(crate) fn save(&self, out: &mut Vec<u64>) {
        out.extend([self.rows.len() as u64, self.width.into()]);
        put_list(out, self.words().flatten().copied());
    }

    pub(crate) fn load(seed: Seed, input: &mut Words) -> Option<Self> {
        let shape = (input.within(0, 64)? as usize, input.within(0, u32::MAX)?);
        let (mut table, words) = (Self::with_shape(seed, shape)?, input.list()?);
        (words.is_empty() || table.add_words(&words, 1)).then_some(table)
    }

    fn position(&self, row: usize, mixed: u64) -> usize {
        row * self.width as usize + self.rows[row].bucket(mixed, self.width) as usize
    }

    fn allocate(&mut self) {
        self.cells.resize(self.rows.len() * self.width as usize, Cell::default());
    }

    /// The rows, and the cells in each.
    pub fn shape(&self) -> (usize, u32) {
        (self.rows.len(), self.width)
    }
}

/// Sorts by index, and cancels a misread entry against the opposite one that undid it.
fn net<I: Index>(mut entries: Vec<Entry<I>>) -> Vec<Entry<I>> {
    entries.sort_unstable();
    entries.dedup_by(|later, kept| {
        let same = later.index == kept.index;
        kept.value += if same { later.value } else { 0 };
        same
    });
    entries.retain(|entry| entry.value != 0);
    entries
}

impl<I: Index> Linear for SparseRecovery<I> {
    type Error = Error;

    fn add_scaled(&mut self, other: &Self, factor: i64) -> Result<(), Error> {
        check_alike((self.seed, self.shape()), (other.seed, other.shape()))?;
        if !other.cells.is_empty() {
            self.allocate();
            Cell::add_all(&mut self.cells, &other.cells, factor);
        }
        Ok(())
    }
}

impl<I: Index> Stored for SparseRecovery<I> {
    fn to_bytes(&self) -> Vec<u8> {
        stored::write([2, I::CELL_WORDS as u8], self.seed, |out| self.save(out))
    }

    fn from_bytes(bytes: &[u8], seed: Seed) -> Result<Self, Error> {
        stored::read(bytes, [2, I::CELL_WORDS as u8], seed, |input| Self::load(seed, input))
    }
}
