//! Each question holds less than the edges of a dense graph. A binary of its own, because the
//! allocator counts for the whole process.

use std::ops::Range;
use std::sync::LazyLock;

use gs_algos::*;
use gs_hash::{Mixer, Seed};
use gs_sketch::{Batch, Config, Key, Op, Reader, Request, Stream, StreamError, Update};
use parking_lot::Mutex;
use peak_alloc::PeakAlloc;

#[global_allocator]
static HEAP: PeakAlloc = PeakAlloc;

/// Inserts that are made as they are read: each pair that `has`, with the weights 1 to `weights`.
struct Generated {
    vertices: u32,
    weights: u32,
    has: fn(u32, u32) -> bool,
}

impl Generated {
    /// As a plain list: 8 bytes for the ends, and 8 for a weight.
    fn bytes_of_edges(&self) -> usize {
        let pairs = (0..self.vertices).map(|u| (0..u).filter(|&v| (self.has)(u, v)).count());
        pairs.sum::<usize>() * self.weights as usize * if self.weights > 1 { 16 } else { 8 }
    }

    /// The answer, and the most memory that it took as a share of the edges'.
    fn measure<T>(&self, ask: impl FnOnce(&Self) -> Result<(T, Report), Error>) -> (T, f64) {
        let before = HEAP.current_usage();
        HEAP.reset_peak_usage();
        let (answer, _) = ask(self).unwrap();
        (answer, (HEAP.peak_usage() - before) as f64 / self.bytes_of_edges() as f64)
    }

    #[track_caller]
    fn within<T>(&self, share: f64, ask: impl FnOnce(&Self) -> Result<(T, Report), Error>) -> T {
        let (answer, taken) = self.measure(ask);
        assert!(taken < share, "it took {taken:.2} times the memory of the edges");
        answer
    }
}

impl Stream for Generated {
    fn open(&self, _: &Request, _: usize) -> Result<Vec<Box<dyn Reader + '_>>, StreamError> {
        Ok(vec![Box::new(Rows { graph: self, left: 0..self.vertices * self.weights })])
    }
}

/// A batch for each weight and vertex.
struct Rows<'a> {
    graph: &'a Generated,
    left: Range<u32>,
}

impl Reader for Rows<'_> {
    fn fill(&mut self, batch: &mut Batch) -> Result<bool, StreamError> {
        let Some(row) = self.left.next() else { return Ok(false) };
        let (u, weight) = (row % self.graph.vertices, 1 + row / self.graph.vertices);
        for v in (0..u).filter(|&v| (self.graph.has)(u, v)) {
            let update = Update::new(Op::Insert, Key::from(u), Key::from(v));
            batch.push_weighted(update, weight.into());
        }
        Ok(true)
    }
}

/// A ring of ids `spacing` apart, each joined to the next `reach`.
struct Circulant {
    vertices: u32,
    spacing: u32,
    reach: u32,
}

impl Stream for Circulant {
    fn open(&self, _: &Request, _: usize) -> Result<Vec<Box<dyn Reader + '_>>, StreamError> {
        Ok(vec![Box::new(Steps(self, 1..self.reach + 1))])
    }
}

struct Steps<'a>(&'a Circulant, Range<u32>);

impl Reader for Steps<'_> {
    fn fill(&mut self, batch: &mut Batch) -> Result<bool, StreamError> {
        let Some(step) = self.1.next() else { return Ok(false) };
        let key = |vertex: u32| Key::from(vertex % self.0.vertices * self.0.spacing);
        batch.extend((0..self.0.vertices).map(|u| Update::new(Op::Insert, key(u), key(u + step))));
        Ok(true)
    }
}

/// Each batch inserts random edges and deletes those of the one before. The first have small ids.
struct Churn(Range<u64>);

impl Stream for Churn {
    fn open(&self, _: &Request, _: usize) -> Result<Vec<Box<dyn Reader + '_>>, StreamError> {
        Ok(vec![Box::new(Churn(self.0.clone()))])
    }
}

impl Reader for Churn {
    fn fill(&mut self, batch: &mut Batch) -> Result<bool, StreamError> {
        let Some(number) = self.0.next() else { return Ok(false) };
        let edges = |number: u64, op| {
            let key =
                move |word: u64| Key::from(word as u32 % if number < 300 { 1000 } else { 1 << 18 });
            Seed::new(number)
                .stream()
                .take(2000)
                .map(move |word| Update::new(op, key(word), key(word >> 32)))
        };
        batch.extend(edges(number, Op::Insert));
        batch.extend(number.checked_sub(1).into_iter().flat_map(|last| edges(last, Op::Delete)));
        Ok(true)
    }
}

/// Tests take turns, or one would count the other's memory.
static TURN: Mutex<()> = Mutex::new(());

const CLIQUE: Generated = Generated { vertices: 3000, weights: 1, has: |_, _| true };
/// Two cliques joined by three edges, which all meet at one vertex.
const BARBELL: Generated = Generated {
    vertices: 4000,
    weights: 1,
    has: |u, v| u / 2000 == v / 2000 || (u == 2000 && v < 3),
};
/// Parallel edges reach the density at which sparsifiers save memory in a short stream.
const PARALLEL: Generated = Generated { vertices: 64, weights: 500, has: |_, _| true };

fn options(config: Config) -> Options {
    Options::from(config).with_threads(1).with_sample_edges(Some(30_000))
}

/// The defaults, every vertex sketched, and inserts only, each with its share of the edges' memory.
fn forms() -> [(f64, Options); 3] {
    let config = Config::default();
    [
        (0.5, options(config)),
        (1.0, options(config.with_exact_below(0).with_columns(4))),
        (0.1, options(config).with_insert_only(true)),
    ]
}

#[test]
fn components_stop_growing_with_the_edges() {
    let _turn = TURN.lock();
    // The ids are too far apart for a bitmap, and two columns make a sketch small.
    let config = Config::default().with_columns(2);
    let [(few, sketched_few), (many, sketched_many), (more, _)] = [60, 900, 1800].map(|reach| {
        let graph = Circulant { vertices: 4000, spacing: 250, reach };
        let before = HEAP.current_usage();
        HEAP.reset_peak_usage();
        let (forest, report) = components(&graph, &options(config)).unwrap();
        assert_eq!(forest.components(), 1);
        (HEAP.peak_usage() - before, report.sketched_vertices())
    });
    assert_eq!((sketched_few, sketched_many), (0, 4000));
    assert!(few < many && more < many + many / 4, "{few} {many} {more}");
}

#[test]
fn components_do_not_grow_with_edges_that_come_and_go() {
    let _turn = TURN.lock();
    let [short, long] = [600, 3000].map(|batches| {
        let before = HEAP.current_usage();
        HEAP.reset_peak_usage();
        components(&Churn(0..batches), &options(Config::default())).unwrap();
        HEAP.peak_usage() - before
    });
    assert!(long < short + short / 4, "{short} {long}");
}

#[test]
fn bipartiteness() {
    let _turn = TURN.lock();
    let graph = Generated { vertices: 4000, weights: 1, has: |u, v| (u + v) % 2 == 1 };
    for (share, options) in forms() {
        let answer = graph.within(share, |graph| bipartite(graph, &options));
        assert!(matches!(answer, Bipartition::Sides(_)));
    }
}

#[test]
fn connectivity() {
    let _turn = TURN.lock();
    for (share, options) in forms() {
        let answer = BARBELL.within(share, |graph| edge_connectivity(graph, 2, &options));
        assert_eq!(answer.connectivity(), 2);
    }
    let options = options(Config::default());
    let answer = BARBELL.within(0.5, |graph| vertex_connectivity(graph, 2, &options));
    assert_eq!(answer.separator(), Some(vec![2000.into()]));
}

#[test]
fn checking_a_separator_takes_a_few_times_the_first_pass() {
    let _turn = TURN.lock();
    let graph =
        Generated { vertices: 1000, weights: 1, has: |u, v| u / 500 == v / 500 || u == 500 };
    let options = options(Config::default().with_exact_below(0));
    let (_, first) = graph.measure(|graph| edge_connectivity(graph, 2, &options));
    let answer = graph.within(7.0 * first, |graph| vertex_connectivity(graph, 2, &options));
    assert_eq!(answer.separator(), Some(vec![500.into()]));
}

#[test]
fn the_exact_minimum_cut() {
    let _turn = TURN.lock();
    let cut = BARBELL.within(0.3, |graph| min_cut(graph, &options(Config::default())));
    assert_eq!(cut.value(), 3.0);
}

#[test]
fn flows_on_a_weighted_ring_take_memory_by_its_edges() {
    let _turn = TURN.lock();
    let (mut ring, n) = (gs_sketch::MemoryStream::default(), 10_000u32);
    for (at, word) in (0..2 * n).zip(Seed::new(1).stream()) {
        ring.push(
            Op::Insert,
            at / 2,
            (at / 2 + 1 + at % 2) % n,
            1.0 + word as f64 / u64::MAX as f64,
        );
    }
    let before = HEAP.current_usage();
    HEAP.reset_peak_usage();
    let (cut, _) = min_cut(&ring, &options(Config::default()).with_weights(true)).unwrap();
    assert!((4.0..4.5).contains(&cut.value()) && HEAP.peak_usage() - before < 4 << 20);
}

#[test]
fn forests_matchings_and_triangles() {
    let _turn = TURN.lock();
    let (options, graph) =
        (options(Config::default()), Generated { vertices: 1500, weights: 3, ..CLIQUE });
    for (share, options) in [(0.25, options), (0.02, options.with_insert_only(true))] {
        assert_eq!(graph.within(share, |graph| mst(graph, &options)).weight(), 1499.0);
        let found = CLIQUE.within(share, |graph| maximal_matching(graph, &options));
        assert_eq!(found.subgraph().edges().len(), 1500);
    }
    let found =
        graph.within(0.25, |graph| matching(graph, 0.05, None, &options.with_weights(true)));
    assert!(found.subgraph().weight() >= 0.95 * 2250.0);
    let count = CLIQUE.within(0.25, |graph| triangles(graph, Counting::Edges, &options));
    assert!((count.estimate() / (3000.0 * 2999.0 * 2998.0 / 6.0) - 1.0).abs() < 0.1);
}

#[test]
fn classes_of_few_edges_take_memory_by_those() {
    let _turn = TURN.lock();
    let graph = Generated { vertices: 5, weights: 20_000, ..CLIQUE };
    let forest =
        graph.within(4.0, |graph| mst_in_one_pass(graph, 0.0, &options(Config::default())));
    assert_eq!(forest.weight(), 4.0);
}

#[test]
fn spanners() {
    let _turn = TURN.lock();
    static MIXER: LazyLock<Mixer> = LazyLock::new(|| Mixer::new(Seed::default()));
    let has = |u, v| MIXER.mix(u64::from(u) << 32 | u64::from(v)).is_multiple_of(2);
    let random = Generated { vertices: 4000, weights: 1, has };
    for (graph, stretch, share) in
        [(&CLIQUE, 3, 0.3), (&CLIQUE, 5, 0.4), (&CLIQUE, 9, 1.0), (&random, 3, 0.8)]
    {
        let found =
            graph.within(share, |graph| spanner(graph, stretch, &options(Config::default())));
        let n = graph.vertices as usize;
        assert!((n - 1..4 * n).contains(&found.subgraph().edges().len()));
    }
}

#[test]
fn sparsifiers() {
    let _turn = TURN.lock();
    let options = Options::default()
        .with_threads(1)
        .with_weights(true)
        .with_sample_edges(Some(2000))
        .with_expected_vertices(Some(64));
    let degree = 63.0 * (500.0 * 501.0 / 2.0);
    let is_near = |found: f64, truth: f64| (found / truth - 1.0).abs() < 0.5;
    for sparse in [
        PARALLEL.within(0.3, |graph| sparsify(graph, 0.5, &options)),
        PARALLEL.within(0.3, |graph| spectral_sparsify(graph, 0.5, &options)),
        PARALLEL
            .within(0.3, |graph| spectral_sparsify(graph, 0.5, &options.with_insert_only(true))),
        PARALLEL.within(1.0, |graph| sparsify_in_one_pass(graph, 0.5, &options)),
    ] {
        assert!(is_near(sparse.weight(), 32.0 * degree));
    }
    // Once its levels are sketched, four times the edges add only two levels.
    let [some, more] = [PARALLEL.weights, 4 * PARALLEL.weights].map(|weights| {
        let graph = Generated { weights, ..PARALLEL };
        graph.measure(|graph| sparsify_in_one_pass(graph, 0.9, &options)).1
    });
    assert!(more < 0.4 * some, "{some} and {more} times the memory of the edges");
    let cut = PARALLEL.within(1.0, |graph| approximate_min_cut(graph, 0.5, &options));
    assert!(is_near(cut.value(), degree));
}

#[test]
fn a_sample_of_every_edge_is_seen_to_take_more() {
    let _turn = TURN.lock();
    let graph = Generated { weights: 50, ..PARALLEL };
    let (_, taken) = graph.measure(|graph| min_cut(graph, &Options::default().with_weights(true)));
    assert!(taken > 1.0, "{taken}");
}
