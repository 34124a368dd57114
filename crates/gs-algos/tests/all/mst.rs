use gs_algos::{Options, mst, mst_in_one_pass};
use petgraph::algo::min_spanning_tree;
use petgraph::data::Element;

use crate::support::{Graph, count_components, dense, for_random_graphs, pareto, simple};

fn oracle(graph: &Graph) -> f64 {
    let mut weighted = simple(graph.n, []).map(|_, ()| (), |_, ()| 0.0);
    weighted
        .extend_with_edges(graph.edges.iter().map(|&(u, v, weight)| (u as u32, v as u32, weight)));
    min_spanning_tree(&weighted)
        .map(|element| if let Element::Edge { weight, .. } = element { weight } else { 0.0 })
        .sum()
}

fn assert_spans(graph: &Graph, forest: &gs_algos::Subgraph) {
    let (pairs, components) = (graph.live_pairs(forest), count_components(graph.n, graph.pairs()));
    assert_eq!((pairs.len(), count_components(graph.n, pairs)), (graph.n - components, components));
    assert_eq!(forest.vertices().total(), graph.n as u64);
}

#[test]
fn exact_forests_match_kruskal_with_ties_and_any_sign() {
    for_random_graphs(50, 30, |graph| {
        graph.each_way_and_insert_only(|stream, options| {
            let (in_one_pass, report) = mst_in_one_pass(stream, 0.0, &options).unwrap();
            for forest in [mst(stream, &options).unwrap().0, in_one_pass] {
                assert_spans(&graph, &forest);
                assert!(graph.of(&forest).iter().all(|edge| graph.edges.contains(edge)));
                assert_eq!((forest.weight(), report.passes()), (oracle(&graph), 1));
            }
        });
    });
}

#[test]
fn a_maximum_forest_is_the_minimum_for_negated_weights() {
    for_random_graphs(30, 30, |graph| {
        let negated = graph.edges.iter().map(|&(u, v, weight)| (u, v, -weight)).collect();
        let expected = -oracle(&Graph::new(graph.n, negated, 0));
        graph.each_way_and_insert_only(|stream, options| {
            let options = options.with_maximum(true);
            for (forest, _) in
                [mst(stream, &options), mst_in_one_pass(stream, 0.0, &options)].map(Result::unwrap)
            {
                assert_spans(&graph, &forest);
                assert!(graph.of(&forest).iter().all(|edge| graph.edges.contains(edge)));
                assert_eq!(forest.weight(), expected);
            }
        });
    });
}

#[test]
fn weight_classes_are_within_epsilon() {
    for seed in 0..6 {
        let graph = dense(40, seed, |_, _, random| {
            (30, if random.below(50) == 0 { 0.0 } else { pareto(random).powi(9) * 1e-7 })
        });
        graph.each_way(|stream, options| {
            let (forest, _) = mst_in_one_pass(stream, 0.2, &options).unwrap();
            assert_spans(&graph, &forest);
            let pairs = graph.live_pairs(&forest);
            let truly: f64 = graph
                .edges
                .iter()
                .filter(|edge| pairs.contains(&(edge.0, edge.1)))
                .map(|edge| edge.2)
                .sum();
            assert!(
                oracle(&graph) <= truly * (1.0 + 1e-12)
                    && truly <= forest.weight()
                    && forest.weight() <= 1.2 * oracle(&graph)
            );
        });
    }
}

#[test]
fn passes_fall_as_the_sample_grows_and_large_classes_are_batched() {
    let graph = dense(400, 1, |_, _, random| (90, (1 + random.below(3)) as f64));
    let stream = graph.stream(1, true);
    let passes = [800, 8000, 80_000].map(|edges| {
        let (forest, report) =
            mst(&stream, &Options::default().with_sample_edges(Some(edges))).unwrap();
        assert_eq!(forest.weight(), oracle(&graph));
        report.passes()
    });
    assert!(
        (5..=10).contains(&passes[0]) && (2..=3).contains(&passes[1]) && passes[2] == 1,
        "{passes:?}"
    );
    assert_eq!(
        mst_in_one_pass(&stream, 0.0, &Options::default()).unwrap().0.weight(),
        oracle(&graph)
    );
}

#[test]
fn a_graph_far_beyond_the_sample_takes_few_passes_if_its_lightest_edges_span_it() {
    let graph = dense(1100, 2, |_, _, random| (100, random.below(1 << 20) as f64));
    let options = Options::default().with_sample_edges(Some(24_000));
    let (forest, report) = mst(&graph.stream(1, false), &options).unwrap();
    assert_eq!((forest.weight(), report.passes() <= 3), (oracle(&graph), true));

    // The first pass gives up its densest levels, and then nearly every edge goes.
    let (mut stream, left) =
        (graph.stream(1, false), Graph::new(1100, graph.edges[..3000].into(), 0));
    graph.edges[3000..]
        .iter()
        .for_each(|&(u, v, weight)| _ = stream.push(gs_sketch::Op::Delete, u, v, weight));
    let options =
        options.with_sample_edges(Some(3000)).with_config(options.config().with_exact_below(0));
    let (forest, report) = mst(&stream, &options.with_threads(1)).unwrap();
    assert_eq!((forest.weight(), report.passes() > 1), (oracle(&left), true));
}
