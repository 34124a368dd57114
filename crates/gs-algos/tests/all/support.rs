//! Random graphs, the streams that hide them, and the three ways to run.

use std::collections::BTreeSet;

use gs_algos::engine::Shards;
use gs_algos::{Options, Subgraph};
use gs_sketch::{Config, MemoryStream, Op, Seed, Stream, VertexId};
use petgraph::graph::UnGraph;
use quickcheck::{Arbitrary, Gen, QuickCheck};

pub(crate) struct Random(Box<dyn Iterator<Item = u64>>);

impl Random {
    pub(crate) fn new(seed: u64) -> Self {
        Self(Box::new(Seed::new(seed).stream()))
    }

    pub(crate) fn below(&mut self, bound: usize) -> usize {
        (self.0.next().unwrap() % bound as u64) as usize
    }

    pub(crate) fn shuffle<T>(&mut self, items: &mut [T]) {
        (1..items.len()).for_each(|at| items.swap(at, self.below(at + 1)));
    }
}

/// The live graph that a test expects. Edges have `u < v`; one pair may come with several weights.
#[derive(Clone, Debug)]
pub(crate) struct Graph {
    pub(crate) n: usize,
    pub(crate) edges: Vec<(usize, usize, f64)>,
    pub(crate) seed: u64,
}

impl Arbitrary for Graph {
    fn arbitrary(source: &mut Gen) -> Self {
        let seed = u64::from(u32::arbitrary(source)) << 32 | u64::from(u32::arbitrary(source));
        let mut random = Random::new(seed);
        let n = 1 + random.below(source.size());
        let tries = [0, n / 2, n, 2 * n, 4 * n, n * n][random.below(6)];
        let (blocks, weights) = (1 + random.below(3), [1, 3, 1000][random.below(3)]);
        let two_sided = random.below(4) == 0;
        let mut edges = Vec::new();
        for _ in 0..tries {
            let (u, v) = (random.below(n), random.below(n));
            let allowed = (u % blocks == v % blocks || random.below(n) == 0)
                && !(two_sided && (u / 3 + v / 3) % 2 == 0);
            if u != v && allowed {
                edges.push((
                    u.min(v),
                    u.max(v),
                    (random.below(weights) as f64 - (weights / 3) as f64) / 4.0,
                ));
            }
        }
        Self::new(n, edges, seed)
    }

    fn shrink(&self) -> Box<dyn Iterator<Item = Self>> {
        let whole = self.clone();
        Box::new((0..self.edges.len()).map(move |at| {
            let mut smaller = whole.clone();
            smaller.edges.remove(at);
            smaller
        }))
    }
}

impl Graph {
    pub(crate) fn new(n: usize, mut edges: Vec<(usize, usize, f64)>, seed: u64) -> Self {
        edges.iter_mut().for_each(|edge| *edge = (edge.0.min(edge.1), edge.0.max(edge.1), edge.2));
        edges.sort_by(|a, b| a.partial_cmp(b).unwrap());
        edges.dedup();
        Self { n, edges, seed }
    }

    /// Ids of one of four kinds, which sort as the vertices do.
    pub(crate) fn id(&self, vertex: usize) -> VertexId {
        match self.seed % 4 {
            0 => vertex.into(),
            1 => (u32::MAX as usize - 3 * (self.n - 1 - vertex)).into(),
            2 if vertex < self.n / 2 => vertex.into(),
            _ => format!("v{vertex:06}").into(),
        }
    }

    pub(crate) fn vertex(&self, id: &VertexId) -> usize {
        let number: usize = id.to_string().trim_start_matches('v').parse().unwrap();
        let vertex =
            if self.seed % 4 == 1 { self.n - 1 - (u32::MAX as usize - number) / 3 } else { number };
        assert_eq!(&self.id(vertex), id);
        vertex
    }

    pub(crate) fn pair(&self, (u, v): (VertexId, VertexId)) -> (usize, usize) {
        let (u, v) = (self.vertex(&u), self.vertex(&v));
        (u.min(v), u.max(v))
    }

    pub(crate) fn pairs(&self) -> BTreeSet<(usize, usize)> {
        self.edges.iter().map(|&(u, v, _)| (u, v)).collect()
    }

    /// The edges of a result, as `edges` has them.
    pub(crate) fn of(&self, result: &Subgraph) -> Vec<(usize, usize, f64)> {
        result.edges().map(|(u, v, weight)| (self.vertex(&u), self.vertex(&v), weight)).collect()
    }

    /// The pairs of a result, which must be live and different.
    pub(crate) fn live_pairs(&self, result: &Subgraph) -> BTreeSet<(usize, usize)> {
        let pairs: BTreeSet<_> = self.of(result).iter().map(|edge| (edge.0, edge.1)).collect();
        assert!(pairs.len() == result.edges().len() && pairs.is_subset(&self.pairs()));
        pairs
    }

    /// A shuffled stream with up to `copies` copies of each edge. With `deletes` it also has edges
    /// that cancel, so that half of its deletes come before their inserts.
    pub(crate) fn stream(&self, copies: usize, deletes: bool) -> MemoryStream {
        let [stream] = self.shards(copies, deletes);
        stream
    }

    /// The same updates, dealt out.
    pub(crate) fn shards<const N: usize>(&self, copies: usize, deletes: bool) -> [MemoryStream; N] {
        let mut random = Random::new(!self.seed);
        let mut updates: Vec<_> = (0..self.n).map(|v| (Op::Insert, v, v, 1.0)).collect();
        for &(u, v, weight) in &self.edges {
            let ends = |copy: usize| if copy.is_multiple_of(2) { (u, v) } else { (v, u) };
            updates.extend(
                (0..=random.below(copies)).map(ends).map(|(u, v)| (Op::Insert, u, v, weight)),
            );
        }
        for _ in 0..if deletes { self.edges.len() / 2 + 3 * self.n } else { 0 } {
            let (u, v, weight) =
                (random.below(self.n), random.below(self.n), random.below(9) as f64 / 4.0 - 1.0);
            updates.extend([(Op::Insert, u, v, weight), (Op::Delete, v, u, weight)]);
        }
        random.shuffle(&mut updates);
        let mut shards = [(); N].map(|()| MemoryStream::default());
        for (at, (op, u, v, weight)) in updates.into_iter().enumerate() {
            shards[at % N].push(op, self.id(u), self.id(v), weight);
        }
        shards
    }

    /// Runs `check` three ways, each with single copies and with up to 100, and one of them in shards.
    pub(crate) fn each_way(&self, mut check: impl FnMut(&dyn Stream, Options)) {
        let config = Config::default().with_seed(self.seed);
        let sampled =
            |config, edges: usize| Options::from(config).with_sample_edges(Some(edges * self.n));
        let ways = [
            Options::from(config).with_threads(2),
            sampled(config.with_exact_below(0), 2).with_threads(1),
            sampled(config.with_exact_below(5), 4).with_threads(3),
        ];
        for copies in [1, 100] {
            let stream = self.stream(copies, true);
            ways.iter().for_each(|&options| check(&stream, options));
        }
        let shards = self.shards::<3>(5, true);
        check(
            &Shards::new(shards.iter().map(|shard| shard as _)),
            ways[(self.seed >> 20) as usize % 3],
        );
    }

    /// Like `each_way`, and once more with the algorithm for inserts alone.
    pub(crate) fn each_way_and_insert_only(&self, mut check: impl FnMut(&dyn Stream, Options)) {
        self.each_way(&mut check);
        check(&self.stream(3, false), Options::default().with_insert_only(true));
    }
}

pub(crate) fn simple(n: usize, pairs: impl IntoIterator<Item = (usize, usize)>) -> UnGraph<(), ()> {
    let mut graph = UnGraph::new_undirected();
    let nodes: Vec<_> = (0..n).map(|_| graph.add_node(())).collect();
    graph.extend_with_edges(pairs.into_iter().map(|(u, v)| (nodes[u], nodes[v])));
    graph
}

pub(crate) fn count_components(n: usize, pairs: impl IntoIterator<Item = (usize, usize)>) -> usize {
    petgraph::algo::connected_components(&simple(n, pairs))
}

/// The least vertex in the component of each, by relabelling until nothing changes.
pub(crate) fn least_labels(n: usize, pairs: &BTreeSet<(usize, usize)>) -> Vec<usize> {
    let mut labels: Vec<_> = (0..n).collect();
    while let Some(&(u, v)) = pairs.iter().find(|&&(u, v)| labels[u] != labels[v]) {
        let least = labels[u].min(labels[v]);
        (labels[u], labels[v]) = (least, least);
    }
    labels
}

/// Checks `property` on `tests` graphs of up to `size` vertices, the same ones each time.
pub(crate) fn for_random_graphs(tests: u64, size: usize, property: fn(Graph)) {
    QuickCheck::new().rng(Gen::from_size_and_seed(size, 2012)).tests(tests).quickcheck(property);
}

/// Each pair of `n` vertices with the probability in percent and the weight that `rule` gives it.
pub(crate) fn dense(
    n: usize,
    seed: u64,
    rule: impl Fn(usize, usize, &mut Random) -> (usize, f64),
) -> Graph {
    let (mut random, mut edges) = (Random::new(seed), Vec::new());
    for (u, v) in (0..n).flat_map(|u| (u + 1..n).map(move |v| (u, v))) {
        let (percent, weight) = rule(u, v, &mut random);
        edges.extend((random.below(100) < percent).then_some((u, v, weight)));
    }
    Graph::new(n, edges, 4 * seed)
}

/// A weight from the Pareto distribution with shape 1.5.
pub(crate) fn pareto(random: &mut Random) -> f64 {
    ((1 + random.below(1 << 30)) as f64 / f64::from(1 << 30)).powf(-1.0 / 1.5)
}

/// The minimum cut by Stoer and Wagner's algorithm, as rustworkx has it. Weights must be
/// multiples of a quarter.
pub(crate) fn oracle_min_cut(n: usize, edges: &[(usize, usize, f64)]) -> f64 {
    let mut graph = rustworkx_core::petgraph::graph::UnGraph::new_undirected();
    let nodes: Vec<_> = (0..n).map(|_| graph.add_node(())).collect();
    edges.iter().for_each(|&(u, v, weight)| _ = graph.add_edge(nodes[u], nodes[v], weight));
    let cut = rustworkx_core::connectivity::stoer_wagner_min_cut(&graph, |edge| {
        Ok::<_, ()>((edge.weight() * 4.0) as i64)
    });
    cut.unwrap().map_or(0.0, |cut| cut.0 as f64 / 4.0)
}

pub(crate) fn unweighted(
    pairs: impl IntoIterator<Item = (usize, usize)>,
) -> Vec<(usize, usize, f64)> {
    pairs.into_iter().map(|(u, v)| (u, v, 1.0)).collect()
}

pub(crate) fn cut_weight(edges: &[(usize, usize, f64)], side: impl Fn(usize) -> bool) -> f64 {
    edges.iter().filter(|edge| side(edge.0) != side(edge.1)).map(|edge| edge.2).sum()
}
