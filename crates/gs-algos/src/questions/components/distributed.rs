//! Borůvka's algorithm over a sketch that is [split](IncidenceSketch::split) among machines.
//!
//! A [`Coordinator`] holds a few words for each vertex, which must fit one machine. Each round it sends a [`Round`] to the
//! holders of the parts. They send back [`Findings`]: at once for supernodes that they hold whole,
//! and for others after their partial sums have been brought together. Every step is a pure
//! function, so a step that is run twice does no harm, as long as each result is used once.
//!
//! ```
//! use gs_algos::distributed::Coordinator;
//! use gs_sketch::{Config, IncidenceSketch};
//!
//! let mut sketch = IncidenceSketch::new(&Config::default().with_exact_below(0));
//! (0..99).filter(|&v| v != 50).try_for_each(|v| sketch.insert(v, v + 1))?;
//! let parts = sketch.split(3);
//! let rows = parts.iter().flat_map(|part| part.rows().map(|row| (row.key(), row.is_sketched())));
//! let mut coordinator = Coordinator::new(rows.collect());
//! while let Some(round) = coordinator.next_round()? {
//!     let mut sums = std::collections::BTreeMap::<u32, Vec<_>>::new();
//!     for part in &parts {
//!         let (findings, partial) = round.read_part(part);
//!         coordinator.take(&findings);
//!         partial.into_iter().for_each(|(supernode, sum)| sums.entry(supernode).or_default().push(sum));
//!     }
//!     sums.iter().for_each(|(&supernode, sums)| coordinator.take(&round.read_sums(sketch.config(), supernode, sums)));
//! }
//! assert_eq!(coordinator.labels()[99].1, 51.into());
//! # Ok::<(), gs_algos::Error>(())
//! ```

use std::collections::BTreeMap;
use std::sync::OnceLock;

use gs_sketch::{Config, CountedEdge, CutSketch, IncidenceSketch, Interner, Key, Outcome};
use serde::{Deserialize, Serialize};

use crate::error::Error;
use crate::solvers::union_find::UnionFind;

/// A part sends at most this many exact edges a round for each of its rows.
const EDGES_PER_ROW: usize = 4;

/// What the holders of the parts must know in one round.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Round {
    number: usize,
    reads_lists: bool,
    keys: Vec<u64>,
    /// For each vertex, its supernode, and if it is the least of one to be summed, that one's rows.
    supernodes: Vec<(u32, u32)>,
    #[serde(skip)]
    numbers: OnceLock<foldhash::HashMap<u64, u32>>,
}

/// What one step found.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Findings {
    edges: Vec<(u32, u32)>,
    finished: Vec<u32>,
    /// Whether exact edges were left for a later round.
    has_more: bool,
    negative: Option<(u64, u64, i64)>,
}

impl Findings {
    fn add(&mut self, round: &Round, edge: CountedEdge) {
        let (u, v) = edge.ends();
        match round.number_of(u).zip(round.number_of(v)).filter(|_| edge.count() > 0) {
            Some(ends) => self.edges.push(ends),
            None => self.negative = Some((u.to_bits(), v.to_bits(), edge.count())),
        }
    }
}

impl Round {
    fn number_of(&self, key: Key) -> Option<u32> {
        self.numbers
            .get_or_init(|| self.keys.iter().copied().zip(0..).collect())
            .get(&key.to_bits())
            .copied()
    }

    fn supernode_of(&self, key: Key) -> Option<u32> {
        Some(self.supernodes.get(self.number_of(key)? as usize)?.0)
    }

    /// Whether any part can have partial sums.
    pub fn has_sums(&self) -> bool {
        self.supernodes.iter().any(|entry| entry.1 > 1)
    }

    /// Reads a part, or a sum of several. The second result has the partial sum of each supernode
    /// that has rows elsewhere too; all those of one supernode go to [`read_sums`](Self::read_sums).
    pub fn read_part(&self, part: &IncidenceSketch) -> (Findings, Vec<(u32, Vec<u64>)>) {
        let mut findings =
            if self.reads_lists { self.read_lists(part) } else { Findings::default() };
        let mut members: BTreeMap<u32, Vec<Key>> = BTreeMap::new();
        for key in part.rows().map(|row| row.key()) {
            let summed = self
                .supernode_of(key)
                .filter(|&supernode| self.supernodes[supernode as usize].1 > 0);
            summed
                .into_iter()
                .for_each(|supernode| members.entry(supernode).or_default().push(key));
        }
        let (mut cut, mut sums) = (part.cut(0), Vec::new());
        for (supernode, mut keys) in members {
            let is_whole = keys.len() == self.supernodes[supernode as usize].1 as usize;
            keys.sort_unstable();
            keys.dedup();
            cut.clear();
            cut.add_vertices(keys);
            if is_whole {
                self.read(&cut, part.config(), supernode, &mut findings)
            } else {
                sums.push((supernode, cut.to_words()))
            }
        }
        (findings, sums)
    }

    /// Reads the sum of a supernode's partial sums, from a sketch of this configuration.
    pub fn read_sums(
        &self,
        config: &Config,
        supernode: u32,
        sums: impl IntoIterator<Item = impl AsRef<[u64]>>,
    ) -> Findings {
        let (empty, mut findings) = (IncidenceSketch::new(config), Findings::default());
        let mut cut = empty.cut(0);
        if sums.into_iter().all(|sum| cut.add_words(sum.as_ref())) {
            self.read(&cut, config, supernode, &mut findings);
        }
        findings
    }

    /// A round costs a job, so if its own column fails it tries the others.
    fn read(&self, cut: &CutSketch, config: &Config, supernode: u32, findings: &mut Findings) {
        let columns = usize::from(config.columns());
        let is_inside = |key| Some(self.supernode_of(key)? == supernode);
        let mut outcomes =
            (0..columns).map(|offset| cut.read((self.number + offset) % columns, is_inside));
        match outcomes.find(|outcome| *outcome != Outcome::Failed) {
            Some(Outcome::Found(edges)) => {
                edges.into_iter().take(EDGES_PER_ROW).for_each(|edge| findings.add(self, edge))
            }
            Some(_) => findings.finished.push(supernode),
            None => {}
        }
    }

    /// A forest of the exact edges between supernodes: first one edge from each row, then others.
    fn read_lists(&self, part: &IncidenceSketch) -> Findings {
        let (mut findings, mut merged) = (Findings::default(), UnionFind::new(self.keys.len()));
        let limit = EDGES_PER_ROW * part.rows().count();
        for (row, one_each) in
            part.rows().map(|row| (row, true)).chain(part.rows().map(|row| (row, false)))
        {
            let own = self.supernode_of(row.key());
            row.any_neighbour(|key, count| {
                let is_new = count < 0
                    || own.zip(self.supernode_of(key)).is_none_or(|(a, b)| merged.union(a, b));
                findings.has_more |= is_new && findings.edges.len() >= limit;
                if is_new && !findings.has_more {
                    findings.add(self, CountedEdge::new(row.key(), key, count));
                }
                findings.has_more || (is_new && one_each)
            });
        }
        findings
    }
}

/// The state between rounds: about five words for each vertex.
#[derive(Clone, Debug)]
pub struct Coordinator {
    keys: Vec<Key>,
    rows: Vec<u32>,
    /// Whether each vertex is sketched, and its supernode not known to be finished.
    is_open: Vec<bool>,
    trees: UnionFind,
    rounds: usize,
    finished: Vec<u32>,
    reads_lists: bool,
    made_progress: bool,
    negative: Option<CountedEdge>,
}

impl Coordinator {
    /// From every [row](IncidenceSketch::rows) of every part: its key, and whether it is sketched.
    pub fn new(mut rows: Vec<(Key, bool)>) -> Self {
        rows.sort_unstable();
        let vertices = || rows.chunk_by(|a, b| a.0 == b.0);
        Self {
            keys: vertices().map(|rows| rows[0].0).collect(),
            rows: vertices().map(|rows| rows.len() as u32).collect(),
            is_open: vertices().map(|rows| rows.iter().any(|row| row.1)).collect(),
            trees: UnionFind::new(vertices().count()),
            rounds: 0,
            finished: Vec::new(),
            reads_lists: true,
            made_progress: true,
            negative: None,
        }
    }

    /// Takes in what one step of the current round found.
    pub fn take(&mut self, findings: &Findings) {
        let known = |vertex: &u32| (*vertex as usize) < self.keys.len();
        for &(u, v) in findings.edges.iter().filter(|(u, v)| known(u) && known(v)) {
            self.made_progress |= self.trees.union(u, v);
        }
        self.finished.extend(findings.finished.iter().copied().filter(known));
        self.reads_lists |= findings.has_more;
        let negative = findings
            .negative
            .map(|(u, v, count)| CountedEdge::new(Key::from_bits(u), Key::from_bits(v), count));
        self.negative = self.negative.or(negative);
    }

    /// The next round, or `None` if the components are known and certified.
    ///
    /// # Errors
    /// If an edge with a negative count was met, or the last round merged nothing. The coordinator
    /// has no names, so the error shows a hashed id by its key: [`negative_edge`](Self::negative_edge)
    /// has the keys to look up.
    pub fn next_round(&mut self) -> Result<Option<Round>, Error> {
        if let Some(edge) = self.negative {
            return Err(Error::negative(edge, &Interner::new(Default::default())));
        }
        let mut supernodes: Vec<_> =
            self.trees.clone().into_labels().into_iter().map(|supernode| (supernode, 0)).collect();
        let (mut is_finished, mut is_summed) =
            (vec![false; self.keys.len()], vec![false; self.keys.len()]);
        self.finished.drain(..).for_each(|supernode| is_finished[supernode as usize] = true);
        for (is_open, &(supernode, _)) in self.is_open.iter_mut().zip(&supernodes) {
            *is_open &= !is_finished[supernode as usize];
            is_summed[supernode as usize] |= *is_open;
        }
        for (vertex, &rows) in self.rows.iter().enumerate() {
            let supernode = supernodes[vertex].0 as usize;
            supernodes[supernode].1 += rows * u32::from(is_summed[supernode]);
        }
        // The largest is finished when all others are.
        supernodes
            .iter_mut()
            .max_by_key(|entry| entry.1)
            .into_iter()
            .for_each(|largest| largest.1 = 0);
        if !self.reads_lists && supernodes.iter().all(|entry| entry.1 == 0) {
            return Ok(None);
        } else if !std::mem::take(&mut self.made_progress) {
            return Err(Error::Stalled);
        }
        self.rounds += 1;
        let (reads_lists, keys) = (
            std::mem::take(&mut self.reads_lists),
            self.keys.iter().map(|key| key.to_bits()).collect(),
        );
        Ok(Some(Round {
            number: self.rounds - 1,
            reads_lists,
            keys,
            supernodes,
            numbers: OnceLock::new(),
        }))
    }

    /// The edge that made [`next_round`](Self::next_round) fail, if one did.
    pub fn negative_edge(&self) -> Option<CountedEdge> {
        self.negative
    }

    /// Each vertex with the least key of its component, in the order of the keys.
    pub fn labels(&self) -> Vec<(Key, Key)> {
        let labels = self.trees.clone().into_labels();
        self.keys.iter().zip(labels).map(|(&key, label)| (key, self.keys[label as usize])).collect()
    }
}
