//! One pass of the sampler: tables by hash level.
//!
//! A chosen edge goes to level j with probability 2^−(j+1), so the levels from j on hold a 2^−j
//! share. If too many were chosen, the first levels fail and the rest are a thinner sample.
//! Capacities fall geometrically, so that their sum is bounded however long the stream is. The sample
//! is then the smaller the more were chosen, so a pass that none will follow has equal capacities.

use std::sync::atomic::{AtomicI64, AtomicUsize, Ordering::Relaxed};

use gs_sketch::{Key, Seed};
use parking_lot::Mutex;

use super::sample::Units;
use super::summary::{EdgeSummary, MISFIT, Sum, put, take};
use super::table::{Item, Shape, Table};
use crate::edge::Edge;
use crate::error::Error;

/// The last level takes all deeper edges. After it comes the table of those not chosen.
const LEVELS: usize = 48;
/// The least capacity: enough to count the edges to within a few percent when all else fails.
const SMALLEST: f64 = 2048.0;
/// A large level is split into tables of about this capacity, which threads lock apart.
const SHARD: usize = 1 << 15;
/// A table that fails costs a pass at most, and at this chance a large one needs only three rows.
const FAILURE: f64 = 1e-3;
/// A thread gathers this many updates for a table,
const BUFFER: usize = 256;
/// and for a sketch among this many first tables, which take most updates, one more for every two
/// of its cache lines. It is then fetched whole, which is faster than line by line.
const BUSY_TABLES: usize = 16;
/// Where a level may be given up, it is when it has this many times its capacity.
const HOPELESS: i64 = 64;

struct Level<I: Item> {
    shape: Shape<I>,
    /// Its places in `tables`.
    first: usize,
    shards: usize,
    /// Its inserts less its deletes, if it may be given up.
    copies: AtomicI64,
}

pub(super) struct Plan {
    pub(super) seed: Seed,
    pub(super) size: usize,
    pub(super) exact_below: Option<usize>,
    pub(super) keeps_rest: bool,
    pub(super) counts_copies: bool,
    pub(super) is_only_pass: bool,
    /// Whether a level may be given up midway. Which are depends on the order of the updates.
    pub(super) gives_up: bool,
}

pub(super) struct Levels<'a, I: Item, T, F> {
    units: Units,
    keeps_rest: bool,
    counts_copies: bool,
    gives_up: bool,
    /// The levels before this one take no updates, and fail.
    first_kept: AtomicUsize,
    rate: &'a F,
    levels: Vec<Level<I>>,
    tables: Vec<(usize, Mutex<Table<I>>)>,
    /// What `rate` has counted.
    sum: T,
}

pub(super) struct Local<I, T> {
    /// For each table: the updates gathered, and how many more than [`BUFFER`] to wait for.
    buffers: Vec<(Vec<(I, i64)>, usize)>,
    sum: T,
}

impl<I, T: Default> Default for Local<I, T> {
    fn default() -> Self {
        Self { buffers: Vec::new(), sum: T::default() }
    }
}

/// The place of a table, and the ends, weight and count of each of its edges.
type SavedTable = (usize, Vec<(u32, u32, f64, i64)>);

/// What the tables gave back.
pub(super) struct Recovered {
    pub(super) edges: Vec<Edge>,
    /// The share of the chosen edges that they are.
    pub(super) thinning: f64,
    /// The edges that were not chosen, if they were kept and all recovered.
    pub(super) rest: Option<Vec<Edge>>,
    /// The counts that are negative, and if that was asked for, those above 1.
    pub(super) counted: Vec<(Edge, i64)>,
    /// Whether any table was a sketch.
    pub(super) is_sketched: bool,
}

impl<'a, I: Item, T: Sum, F> Levels<'a, I, T, F> {
    pub(super) fn new(plan: &Plan, rate: &'a F) -> Result<Self, Error> {
        let (mut levels, mut tables) = (Vec::new(), Vec::new());
        let fall: f64 = if plan.is_only_pass { 1.0 } else { 0.7 };
        for level in 0..=LEVELS {
            let share = if level == LEVELS {
                1.0
            } else {
                0.55 * fall.powi(level.saturating_sub(1) as i32)
            };
            let capacity = share * plan.size.min(1 << 34) as f64 + SMALLEST;
            let shards = (capacity as usize / SHARD).clamp(1, 64);
            let each = capacity / shards as f64;
            let shape = Shape::new(
                plan.seed.nth(level as u64),
                (each + 5.0 * each.sqrt()) as usize,
                FAILURE,
                plan.exact_below,
            )?;
            levels.push(Level { shape, first: tables.len(), shards, copies: 0.into() });
            tables.extend((0..shards).map(|_| (level, Mutex::default())));
        }
        Ok(Self {
            units: Units::new(plan.seed),
            keeps_rest: plan.keeps_rest,
            counts_copies: plan.counts_copies,
            gives_up: plan.gives_up,
            first_kept: 0.into(),
            rate,
            levels,
            tables,
            sum: T::default(),
        })
    }

    fn flush(&self, number: usize, (buffer, extra): &mut (Vec<(I, i64)>, usize)) {
        let (level, table) = &self.tables[number];
        let mut table = table.lock();
        table.update(&self.levels[*level].shape, buffer);
        *extra = if number < BUSY_TABLES { table.size_of_sketch() / 128 } else { 0 };
        if self.gives_up {
            let Level { shape, shards, copies, .. } = &self.levels[*level];
            let added = buffer.iter().fold(0i64, |sum, update| sum.wrapping_add(update.1.signum()));
            if copies.fetch_add(added, Relaxed) > HOPELESS * (shape.capacity * shards) as i64 {
                self.first_kept.fetch_max((level + 1).min(LEVELS - 1), Relaxed);
            }
        }
        buffer.clear();
    }

    fn give_up(&mut self, level: usize) {
        match level {
            LEVELS => self.keeps_rest = false,
            _ => _ = self.first_kept.fetch_max(level + 1, Relaxed),
        }
    }

    /// Reads the levels from the deepest, until one fails. Each table is freed once it is read.
    pub(super) fn recover(mut self) -> (Recovered, T) {
        let is_sketched =
            self.tables.iter_mut().any(|table| table.1.get_mut().size_of_sketch() > 0);
        let (mut counted, most) = (Vec::new(), if self.counts_copies { 1 } else { i64::MAX });
        let mut take_level = |level: &Level<I>, edges: &mut Vec<Edge>| {
            let before = edges.len();
            for (_, table) in self.tables.drain(level.first..) {
                // Whether a table gives back more than it was made for depends on the numbers.
                let found = table.into_inner().recover();
                let Some(found) = found.filter(|found| found.len() <= level.shape.capacity) else {
                    edges.truncate(before);
                    return false;
                };
                counted.extend(found.iter().filter(|entry| !(0..=most).contains(&entry.1)));
                edges.extend(found.iter().map(|entry| entry.0));
            }
            true
        };
        let (mut rest, mut edges) = (Vec::new(), Vec::new());
        let rest = (take_level(&self.levels[LEVELS], &mut rest) && self.keeps_rest).then_some(rest);
        let read = self.levels[self.first_kept.load(Relaxed)..LEVELS]
            .iter()
            .rev()
            .take_while(|level| take_level(level, &mut edges))
            .count();
        let thinning = 0.5f64.powi((LEVELS - read) as i32);
        (Recovered { edges, thinning, rest, counted, is_sketched }, self.sum)
    }
}

impl<I: Item, T: Sum, F: Fn(&mut T, Edge, i64) -> f64 + Sync> EdgeSummary for Levels<'_, I, T, F> {
    type Local = Local<I, T>;

    #[inline(always)]
    fn update(&self, local: &mut Self::Local, edge: Edge, keys: (Key, Key), copies: i64) {
        let rate = (self.rate)(&mut local.sum, edge, copies);
        if rate <= 0.0 {
            return;
        }
        let hash = self.units.hash(keys, edge.weight);
        let (unit, rate) = (Units::of_hash(hash), if rate < 1.0 { rate } else { 1.0 });
        let level = match unit < rate {
            true => {
                1022usize.saturating_sub(((unit / rate).to_bits() >> 52) as usize).min(LEVELS - 1)
            }
            false if self.keeps_rest => LEVELS,
            false => return,
        };
        if level < self.first_kept.load(Relaxed) {
            return;
        }
        // The unit is made of the hash's high bits, and the shard of its low ones.
        let table =
            self.levels[level].first + (hash as usize % 4096 * self.levels[level].shards) / 4096;
        if local.buffers.is_empty() {
            local.buffers.resize_with(self.tables.len(), Default::default);
        }
        let buffer = &mut local.buffers[table];
        buffer.0.push((I::pack(edge), copies));
        if buffer.0.len() == BUFFER + buffer.1 {
            self.flush(table, buffer);
            buffer.0.reserve_exact(BUFFER + buffer.1);
        }
    }

    fn hand_in(&mut self, mut local: Self::Local) {
        local.buffers.iter_mut().enumerate().for_each(|(table, buffer)| self.flush(table, buffer));
        self.sum.add(local.sum);
    }

    fn add(&mut self, other: Self) -> Result<(), Error> {
        self.sum.add(other.sum);
        self.first_kept.fetch_max(other.first_kept.into_inner(), Relaxed);
        for ((level, ours), (_, theirs)) in self.tables.iter_mut().zip(other.tables) {
            ours.get_mut().add(theirs.into_inner())?;
            ours.get_mut().update(&self.levels[*level].shape, &[]);
        }
        Ok(())
    }

    /// No edge of a netted shard is cancelled by another's, so a table that fails here fails in the sum,
    /// and the others are saved as their edges.
    fn save(mut self, out: &mut Vec<u8>) -> Result<(), Error> {
        let mut saved: Vec<SavedTable> = Vec::new();
        while let Some((level, table)) = self.tables.pop_if(|it| it.0 >= *self.first_kept.get_mut())
        {
            let capacity = self.levels[level].shape.capacity;
            let Some(found) = table.into_inner().recover().filter(|it| it.len() <= capacity) else {
                self.give_up(level);
                continue;
            };
            let edges = found.iter().map(|(edge, count)| (edge.u, edge.v, edge.weight, *count));
            saved.push((self.tables.len(), edges.collect()));
        }
        put(&(self.first_kept.into_inner(), self.keeps_rest, saved, self.sum), out);
        Ok(())
    }

    fn add_saved(&mut self, input: &mut &[u8]) -> Result<(), Error> {
        let (first_kept, keeps_rest, saved, sum): (usize, bool, Vec<SavedTable>, T) = take(input)?;
        self.first_kept.fetch_max(first_kept.min(LEVELS), Relaxed);
        self.keeps_rest &= keeps_rest;
        self.sum.add(sum);
        for (number, edges) in saved {
            let (level, table) = self.tables.get_mut(number).ok_or(MISFIT)?;
            let (level, table) = (*level, table.get_mut());
            if level >= *self.first_kept.get_mut() && (level < LEVELS || self.keeps_rest) {
                let packed = |&(u, v, weight, count)| (I::pack(Edge::new(u, v, weight)), count);
                table.update_in_place(&Vec::from_iter(edges.iter().map(packed)));
                if matches!(table, Table::Exact(all) if all.len() > self.levels[level].shape.capacity)
                {
                    *table = Table::default();
                    self.give_up(level);
                }
            }
        }
        Ok(())
    }
}
