//! Labels that survive from one run to the next.

use std::cmp::Reverse;

use foldhash::HashSet;
use gs_sketch::{
    Batch, Interner, Numbering, Request, Stream, Summary, VertexId, Vertices, pass,
    sort_in_parallel,
};

use crate::error::Error;

const NONE: u32 = u32::MAX;

/// The labels of one column, and how they differ from the old ones.
#[derive(Clone, Debug)]
pub(super) struct KeptLabels {
    /// Every label, old or new.
    pub(super) names: Vertices,
    /// Each vertex's, among the names.
    pub(super) labels: Vec<u32>,
    /// An old label, a new one, and the vertices that they share.
    pub(super) changes: Vec<[u32; 3]>,
    /// How many vertices had a label.
    pub(super) known: u64,
    pub(super) merged: u64,
    pub(super) split: u64,
}

/// How many vertices of an old cluster a new one has. Until the end, a label is the interner's number.
#[derive(Clone, Copy)]
struct Overlap {
    old: u32,
    /// The least vertex of the new one.
    new: u32,
    vertices: u32,
}

impl KeptLabels {
    /// `least` has the least vertex in the cluster of each. No vertex is only declared.
    pub(super) fn new(
        vertices: &Vertices,
        least: &[u32],
        previous: &dyn Stream,
        threads: usize,
    ) -> Result<Self, Error> {
        let mut old = Previous { interner: vertices.interner(), rows: Vec::new() };
        pass(previous, &mut old, threads)?;
        let (overlaps, taken) = old.overlaps(vertices, least, threads)?;
        let (mut labels, sources) = inherit(&overlaps, vertices, least);
        let fresh = name_the_rest(&mut labels, &taken, vertices, least)?;

        let mut all = Vec::from_iter(taken.into_iter().chain(fresh));
        all.sort_unstable();
        let names = Vertices::of(all, vertices.interner().clone(), threads);
        let name = |label: u32| names.of_interned(label).expect("every label is a name");
        let (mut changes, mut split) = (Vec::new(), 0);
        for parts in overlaps.chunk_by(|a, b| a.old == b.old) {
            split += u64::from(parts.len() > 1);
            let changed =
                parts.iter().filter(|part| parts.len() > 1 || sources[part.new as usize] > 1);
            changes.extend(
                changed.map(|it| [name(it.old), name(labels[it.new as usize]), it.vertices]),
            );
        }
        changes.sort_unstable();
        // The least vertex of a cluster comes first, so it has its name before the others ask.
        for (vertex, &least) in least.iter().enumerate() {
            labels[vertex] = if least as usize == vertex {
                name(labels[vertex])
            } else {
                labels[least as usize]
            };
        }
        let merged = sources.iter().filter(|&&old_ones| old_ones > 1).count() as u64;
        let known = overlaps.iter().map(|overlap| u64::from(overlap.vertices)).sum();
        Ok(Self { names, labels, changes, known, merged, split })
    }
}

/// At each cluster's least vertex: the old label that it keeps, and how many old clusters it has parts of.
fn inherit(overlaps: &[Overlap], vertices: &Vertices, least: &[u32]) -> (Vec<u32>, Vec<u32>) {
    let (mut claims, mut sources) = (vec![(0, NONE); least.len()], vec![0; least.len()]);
    for parts in overlaps.chunk_by(|a, b| a.old == b.old) {
        parts.iter().for_each(|part| sources[part.new as usize] += 1);
        let heir = match parts {
            [whole] => whole,
            _ => {
                let home = vertices.of_interned(parts[0].old).map(|vertex| least[vertex as usize]);
                let rank =
                    |part: &&Overlap| (part.vertices, Some(part.new) == home, Reverse(part.new));
                parts.iter().max_by_key(rank).expect("a chunk is not empty")
            }
        };
        let (most, label) = &mut claims[heir.new as usize];
        let is_less = || vertices.interner().id_of(heir.old) < vertices.interner().id_of(*label);
        if heir.vertices > *most || (heir.vertices == *most && is_less()) {
            (*most, *label) = (heir.vertices, heir.old);
        }
    }
    (claims.into_iter().map(|claim| claim.1).collect(), sources)
}

/// Gives each cluster without a label one that is not `taken`, and returns those.
fn name_the_rest(
    labels: &mut [u32],
    taken: &HashSet<u32>,
    vertices: &Vertices,
    least: &[u32],
) -> Result<Vec<u32>, Error> {
    let interner = vertices.interner();
    // Numbers stay numbers, so that a column of them keeps its type.
    let greatest =
        taken.iter().try_fold(-1, |most, &old| Some(interner.id_of(old).as_integer()?.max(most)));
    let greatest = greatest.filter(|_| !taken.is_empty());
    let is_number = |vertex: usize| vertices.id(vertex as u32).as_integer().is_some();
    let mut fresh = Vec::new();
    for (vertex, &own) in vertices.interned().iter().enumerate() {
        let label = &mut labels[least[vertex] as usize];
        if *label == NONE && !taken.contains(&own) && (greatest.is_none() || is_number(vertex)) {
            *label = own;
            fresh.push(own);
        }
    }
    let is_free = |id: &VertexId| {
        !vertices.contains(id)
            && interner.number_of(id).is_none_or(|number| !taken.contains(&number))
    };
    let mut numbers =
        (greatest.filter(|&most| most < 1 << 62).map_or(0, |most| most + 1)..).map(VertexId::from);
    for (vertex, label) in labels.iter_mut().enumerate() {
        if *label == NONE && least[vertex] as usize == vertex {
            let own = vertices.id(vertex as u32);
            let new = match greatest.is_some() || own.as_integer().is_some() {
                true => numbers.find(is_free),
                false => (2u64..).map(|count| format!("{own}#{count}").into()).find(is_free),
            };
            *label = interner.intern(&new.expect("there are more ids than vertices"))?;
            fresh.push(*label);
        }
    }
    Ok(fresh)
}

/// The rows of a table of labels: a vertex above its label, both as the interner's numbers.
struct Previous<'a> {
    interner: &'a Interner,
    rows: Vec<u64>,
}

impl Previous<'_> {
    /// The overlaps by their old clusters, and every old label, even one whose vertices are gone.
    fn overlaps(
        self,
        vertices: &Vertices,
        least: &[u32],
        threads: usize,
    ) -> Result<(Vec<Overlap>, HashSet<u32>), Error> {
        let Self { interner, mut rows } = self;
        sort_in_parallel(&mut rows, threads);
        rows.dedup();
        let twice = rows.chunk_by(|a, b| a >> 32 == b >> 32).filter(|same| same.len() > 1);
        if let Some(same) = twice.min_by_key(|same| interner.id_of((same[0] >> 32) as u32)) {
            let mut labels: Vec<_> = same.iter().map(|&row| interner.id_of(row as u32)).collect();
            labels.sort();
            let (vertex, second) = (interner.id_of((same[0] >> 32) as u32), labels.remove(1));
            return Err(Error::TwoLabels { vertex, first: labels.remove(0), second });
        }
        for row in &mut rows {
            let new =
                vertices.of_interned((*row >> 32) as u32).map(|vertex| least[vertex as usize]);
            *row = *row << 32 | u64::from(new.unwrap_or(NONE));
        }
        sort_in_parallel(&mut rows, threads);
        let overlap = |same: &[u64]| Overlap {
            old: (same[0] >> 32) as u32,
            new: same[0] as u32,
            vertices: same.len() as u32,
        };
        let mut overlaps: Vec<_> = rows.chunk_by(|a, b| a == b).map(overlap).collect();
        let taken = overlaps.iter().map(|overlap| overlap.old).collect();
        overlaps.retain(|overlap| overlap.new != NONE);
        Ok((overlaps, taken))
    }
}

impl Summary for Previous<'_> {
    type Shared = Interner;
    type Local = (Numbering, Vec<u64>);

    fn request(&self) -> Request {
        Request::new(self.interner.seed())
    }

    /// A clone, so that what the table declares is no vertex.
    fn begin(&mut self) -> Interner {
        self.interner.clone()
    }

    fn fold(
        &self,
        interner: &Interner,
        (numbering, rows): &mut Self::Local,
        batch: &Batch,
    ) -> Result<(), gs_sketch::Error> {
        for (at, (_, vertex, label)) in interner.number(batch, numbering)?.iter().enumerate() {
            if vertex != label || !batch.is_mention(at) {
                rows.push(u64::from(vertex) << 32 | u64::from(label));
            }
        }
        Ok(())
    }

    fn end(&mut self, _: Interner, locals: Vec<Self::Local>) {
        locals.into_iter().for_each(|local| self.rows.extend(local.1));
    }
}
