//! Rows between named vertices in one task, and how those of a pair add up.

use gs_sketch::Error;

use crate::body::{Body, Finding, Outbox, Pairs};
use crate::handle::{Handle, Hashes, Named};
use crate::plan::Plan;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Row {
    pub(crate) ends: (u32, u32),
    /// Where last rows decide, 1 for a link and else 0.
    pub(crate) count: i64,
    /// Each is NaN if the row has none.
    pub(crate) weight: f64,
    pub(crate) time: f64,
}

impl Row {
    pub(crate) fn counted(ends: (u32, u32), count: i64) -> Self {
        Self { ends, count, weight: 1.0, time: f64::NAN }
    }
}

pub(crate) struct Edges<'a> {
    pub(crate) ids: Vec<&'a str>,
    pub(crate) handles: Vec<Handle>,
    /// In the order of the log. None is a self-loop.
    pub(crate) rows: Vec<Row>,
}

impl<'a> Edges<'a> {
    pub(crate) fn new(plan: &Plan, ids: Vec<&'a str>, rows: Vec<Row>) -> Self {
        let hashes = Hashes::new(plan);
        Self { handles: ids.iter().map(|id| hashes.of_id(id)).collect(), ids, rows }
    }

    /// The rows of all `parts`, in their order.
    pub(crate) fn of(plan: &Plan, parts: &'a [Pairs]) -> Result<Self, Error> {
        let (hashes, mut named) = (Hashes::new(plan), Named::default());
        let mut rows = Vec::with_capacity(parts.iter().map(|part| part.edges.len()).sum());
        for part in parts {
            let numbers = part.ids.iter().map(|id| named.number(&hashes, id));
            let numbers = numbers.collect::<Result<Vec<_>, _>>()?;
            rows.extend(part.edges.iter().enumerate().map(|(at, &(u, v, count))| Row {
                ends: (numbers[u as usize], numbers[v as usize]),
                count,
                weight: part.weights.get(at).copied().filter(|_| plan.is_weighted).unwrap_or(1.0),
                time: part.times.get(at).copied().filter(|_| plan.is_latest).unwrap_or(f64::NAN),
            }));
        }
        Ok(Self { ids: named.ids, handles: named.handles, rows })
    }

    /// Brings the rows of each pair together, and leaves only what they come to.
    pub(crate) fn net(&mut self, plan: &Plan, out: &mut Outbox) {
        for Row { ends, .. } in &mut self.rows {
            *ends = (ends.0.min(ends.1), ends.0.max(ends.1));
        }
        self.rows.sort_by_key(|row| u64::from(row.ends.0) << 32 | u64::from(row.ends.1));
        let (mut netted, mut weightless) = (Vec::new(), None);
        for rows in self.rows.chunk_by(|a, b| a.ends == b.ends) {
            match plan.is_latest {
                true => netted.extend(rows.iter().copied().reduce(later)),
                false if count(rows, &mut netted) => {}
                false => weightless = Some(<[u32; 2]>::from(rows[0].ends)),
            }
        }
        let ids = |ends: [u32; 2]| ends.map(|end| self.ids[end as usize].into());
        out.findings.extend(weightless.map(ids).map(Finding::Weightless));
        self.rows = netted;
    }

    /// Sends each row to the share of its pair, for step 1.
    pub(crate) fn scatter(&self, plan: &Plan, place: [u64; 3], out: &mut Outbox) {
        let hashes = Hashes::new(plan);
        let share = |(u, v): (u32, u32)| {
            hashes.share_of_pair(self.handles[u as usize], self.handles[v as usize]) as usize
        };
        let mut shares = vec![(Vec::new(), Vec::new()); plan.shares as usize];
        let mut has_row = vec![false; self.ids.len()];
        for (row, at) in self.rows.iter().zip(0u32..) {
            shares[share(row.ends)].0.push(at);
            (has_row[row.ends.0 as usize], has_row[row.ends.1 as usize]) = (true, true);
        }
        for vertex in (0..self.ids.len() as u32).filter(|&vertex| !has_row[vertex as usize]) {
            shares[share((vertex, vertex))].1.push(vertex);
        }
        let mut places = vec![(u32::MAX, 0); self.ids.len()];
        for ((rows, lone), to) in shares.into_iter().zip(0..) {
            let mut pairs = Pairs { place, ..Pairs::default() };
            lone.iter().for_each(|&vertex| _ = pairs.ids.push(self.ids[vertex as usize]));
            let mut ids = std::mem::take(&mut pairs.ids);
            let place_of = |end: u32| {
                let known = &mut places[end as usize];
                if known.0 != to {
                    *known = (to, ids.push(self.ids[end as usize]));
                }
                known.1
            };
            fill(&mut pairs, plan, rows.iter().map(|&at| &self.rows[at as usize]), place_of);
            if ids.len() > 0 {
                out.send(to, 1, &Body::Pairs(Pairs { ids, ..pairs }));
            }
        }
    }

    /// All of it, as one part.
    pub(crate) fn to_body(&self, plan: &Plan) -> Body {
        let mut pairs = Pairs { ids: self.ids.iter().copied().collect(), ..Pairs::default() };
        fill(&mut pairs, plan, self.rows.iter(), |end| end);
        Body::Pairs(pairs)
    }
}

fn fill<'a>(
    pairs: &mut Pairs,
    plan: &Plan,
    rows: impl Iterator<Item = &'a Row>,
    mut place_of: impl FnMut(u32) -> u32,
) {
    for row in rows {
        pairs.edges.push((place_of(row.ends.0), place_of(row.ends.1), row.count));
        pairs.weights.extend(plan.is_weighted.then_some(row.weight));
        pairs.times.extend(plan.is_latest.then_some(row.time));
    }
    if pairs.times.iter().all(|time| time.is_nan()) {
        pairs.times.clear();
    }
}

/// The row that decides: by time, and else by position.
fn later(first: Row, second: Row) -> Row {
    if second.time < first.time { first } else { second }
}

/// Adds to `netted` the copies that the `rows` of one pair leave, the latest last. A delete takes the
/// latest copy of its weight, or of any if it has none. Returns `false` if one found none, and that matters.
fn count(rows: &[Row], netted: &mut Vec<Row>) -> bool {
    let (first, mut is_guessed) = (netted.len(), false);
    for &(mut row) in rows {
        if row.weight.is_nan() {
            let live = netted[first..].iter().rfind(|copy| row.count < 0 && copy.count > 0);
            is_guessed |= row.count < 0 && live.is_none();
            row.weight = live.map_or(1.0, |copy| copy.weight);
        }
        let cancels = |copy: &Row, row: Row| {
            copy.weight == row.weight && copy.count.signum() == -row.count.signum()
        };
        while let Some(at) = netted[first..].iter().rposition(|copy| cancels(copy, row)) {
            let sum = netted[first + at].count + row.count;
            (netted[first + at].count, row.count) = match sum.signum() == row.count.signum() {
                true => (0, sum),
                false => (sum, 0),
            };
            if netted[first + at].count == 0 {
                netted.remove(first + at);
            }
        }
        match netted[first..].last_mut() {
            _ if row.count == 0 => {}
            Some(last) if last.weight == row.weight => {
                last.count = last.count.saturating_add(row.count)
            }
            _ => netted.push(row),
        }
    }
    !is_guessed || rows.iter().all(|row| row.weight.is_nan() || row.weight == 1.0)
}
