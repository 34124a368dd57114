//! The one-pass sparsifier as a sketch that is saved, added and subtracted.

use gs_algos::*;
use gs_sketch::{Config, Linear, MemoryStream, Op, SketchSet, pass};

use crate::support::*;

fn saved(stream: &MemoryStream, epsilon: f64, options: &Options) -> Vec<u8> {
    let shape = sparsifier_shape(epsilon, options).unwrap();
    let mut set = SketchSet::with_samples(options.config(), None, Some(shape)).unwrap();
    pass(stream, &mut set, options.threads()).unwrap();
    let mut file = Vec::new();
    set.write(&mut file).unwrap();
    file
}

fn read(file: &[u8]) -> SketchSet {
    SketchSet::read(file).unwrap()
}

/// All exact, all sketched, and with the densest levels sketched.
fn ways(graph: &Graph) -> [Options; 3] {
    let config = Config::default().with_seed(graph.seed);
    [config, config.with_exact_below(0), config.with_exact_below(12)].map(|config| {
        let options = Options::from(config).with_expected_vertices(Some(graph.n as u64));
        options.with_sample_edges(Some(graph.n))
    })
}

#[test]
fn shards_in_any_storage_add_up_to_the_sparsifier_of_the_stream() {
    for seed in 0..4 {
        let weight = |random: &mut Random| if random.below(3) == 0 { pareto(random) } else { 1.0 };
        let graph = Graph { seed, ..dense(130, seed, |_, _, random| (95, weight(random))) };
        let (ways, copies) = (ways(&graph), [1, 1, 20, 3][seed as usize]);
        let (shards, other) = (graph.shards::<3>(copies, true), dense(50, 9, |_, _, _| (50, 2.0)));
        let other = Graph { n: graph.n, seed, ..other }.stream(1, false);
        let files = [0, 1, 2].map(|at| saved(&shards[at], 0.9, &ways[(at + seed as usize) % 3]));
        let mut sum = read(&files[0]);
        sum.add(&read(&saved(&other, 0.9, &ways[2]))).unwrap();
        sum.add_stored(&files[1][..], 1).unwrap();
        sum.add(&read(&files[2])).unwrap();
        sum.add_stored(&saved(&other, 0.9, &ways[0])[..], -1).unwrap();
        let stream = graph.stream(copies, true);
        for weights in [false, true] {
            let options = ways[0].with_weights(weights);
            let (sparse, report) = sparsify_of_sketch(sum.clone(), 0.9, &options).unwrap();
            let sparse = graph.of(&sparse);
            assert!(sparse.len() * 10 < graph.edges.len() * 9 && report.sketched_vertices() > 0);
            for (way, options) in ways.iter().enumerate() {
                let (direct, report) =
                    sparsify_in_one_pass(&stream, 0.9, &options.with_weights(weights)).unwrap();
                assert_eq!(graph.of(&direct), sparse);
                assert_eq!((report.sketched_vertices() > 0, report.used_chance()), (way > 0, true));
            }
            let whole = if weights { graph.edges.clone() } else { unweighted(graph.pairs()) };
            for first in [1, 10, 65] {
                let [whole, part] = [&whole, &sparse].map(|edges| cut_weight(edges, |v| v < first));
                assert!((part / whole - 1.0).abs() < 0.5, "{part} for {whole}");
            }
        }
    }
}

#[test]
fn small_graphs_give_exact_cuts_and_the_same_bytes_on_any_threads() {
    for_random_graphs(16, 12, |graph| {
        let (stream, edges) = (graph.stream(3, true), unweighted(graph.pairs()));
        for options in ways(&graph) {
            let file = saved(&stream, 0.5, &options.with_threads(3));
            assert!(file == saved(&stream, 0.5, &options.with_threads(1)));
            let (cut, _) = approximate_min_cut_of_sketch(read(&file), 0.5, &options).unwrap();
            assert_eq!((cut.value(), cut.is_exact()), (oracle_min_cut(graph.n, &edges), true));
            let weighted = sparsify_of_sketch(read(&file), 0.5, &options.with_weights(true));
            let is_refused = matches!(weighted, Err(Error::NegativeWeight));
            assert_eq!(is_refused, graph.edges.iter().any(|edge| edge.2 < 0.0));
        }
    });
}

#[test]
fn what_a_sketch_cannot_answer_is_refused() {
    let graph = dense(20, 0, |_, _, _| (100, 1.0));
    let ([exact, sketched, _], mut stream) = (ways(&graph), graph.stream(1, false));
    stream.push(Op::Insert, 0, 1, 1.0);
    let files = [exact, sketched].map(|options| saved(&stream, 0.5, &options));
    let ask =
        |file: &[u8], epsilon, options: Options| sparsify_of_sketch(read(file), epsilon, &options);
    assert!(
        matches!(ask(&files[0], 0.4, exact), Err(Error::NotSketched(it)) if it == "sparsify:0.4")
    );
    assert_eq!(ask(&files[0], 0.6, exact.with_multigraph(true)).unwrap().0.weight(), 191.0);
    assert!(matches!(ask(&files[1], 0.5, exact.with_multigraph(true)), Err(Error::SampledCopies)));
    for other in
        [saved(&stream, 0.6, &exact), saved(&stream, 0.5, &exact.with_expected_vertices(None))]
    {
        let error = read(&files[0]).add_stored(&other[..], 1).unwrap_err();
        assert!(matches!(error, gs_sketch::Error::DifferentShape { .. }), "{error}");
    }
    stream.delete(3, 40);
    for options in [exact, sketched] {
        let error = ask(&saved(&stream, 0.5, &options), 0.5, exact).unwrap_err();
        assert!(matches!(error, Error::NegativeEdge { count: -1, .. }), "{error}");
    }
}
