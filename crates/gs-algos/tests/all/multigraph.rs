use gs_algos::*;
use gs_sketch::{Config, MemoryStream, Op};

use crate::support::*;

/// Each edge of `graph` from one to three times, or seldom a hundred, with weights above zero.
fn with_copies(graph: &Graph) -> Vec<(usize, usize, f64)> {
    let mut random = Random::new(graph.seed);
    let copies = |&(u, v, weight): &(usize, usize, f64)| {
        vec![(u, v, 0.25 + weight.abs() % 2.0); [1, 1, 1, 1, 1, 2, 2, 3, 100][random.below(9)]]
    };
    graph.edges.iter().flat_map(copies).collect()
}

/// Runs `check` on a stream of exactly these copies: exact, sketched, mixed, and with inserts only.
fn each_way(graph: &Graph, edges: &[(usize, usize, f64)], check: impl Fn(&MemoryStream, Options)) {
    let mut stream: MemoryStream = (0..graph.n).map(|v| (graph.id(v), graph.id(v))).collect();
    let mut shuffled = edges.to_vec();
    Random::new(!graph.seed).shuffle(&mut shuffled);
    shuffled
        .iter()
        .for_each(|&(u, v, weight)| _ = stream.push(Op::Insert, graph.id(u), graph.id(v), weight));
    check(&stream, Options::default().with_insert_only(true));
    for (op, &(u, v, weight)) in [Op::Delete, Op::Insert]
        .into_iter()
        .flat_map(|op| edges.iter().step_by(3).map(move |edge| (op, edge)))
    {
        stream.push(op, graph.id(v), graph.id(u), weight);
    }
    let config = Config::default().with_seed(graph.seed);
    check(&stream, config.into());
    for exact_below in [0, 4] {
        check(
            &stream,
            Options::from(config.with_exact_below(exact_below))
                .with_sample_edges(Some(2 * graph.n)),
        );
    }
}

#[test]
fn copies_add_up_in_bridges_and_connectivity_or_else_are_reported() {
    for_random_graphs(60, 16, |graph| {
        let (edges, k) = (with_copies(&graph), 1 + graph.seed as usize / 4 % 6);
        let pairs: Vec<_> = edges.iter().map(|edge| (edge.0, edge.1)).collect();
        let copies = |pair| pairs.iter().filter(|&&other| other == pair).count();
        let parts = count_components(graph.n, graph.pairs());
        let holds = |pair: &(usize, usize)| {
            count_components(graph.n, graph.pairs().into_iter().filter(|it| it != pair)) > parts
        };
        let (single, parallel): (Vec<_>, Vec<_>) =
            graph.pairs().into_iter().filter(holds).partition(|&pair| copies(pair) == 1);
        let truth = (oracle_min_cut(graph.n, &unweighted(pairs.clone())) as usize).min(k);
        each_way(&graph, &edges, |stream, options| {
            assert_eq!(bridges(stream, &options).unwrap().1.parallel_edges(), parallel.len());
            let (simple, report) = edge_connectivity(stream, k as u16, &options).unwrap();
            let cut =
                simple.cut().unwrap_or_default().into_iter().map(|edge| copies(graph.pair(edge)));
            assert_eq!(report.parallel_edges(), cut.filter(|&copies| copies > 1).count());

            let options = options.with_multigraph(true);
            let (found, report) = bridges(stream, &options).unwrap();
            assert!(graph.live_pairs(&found).iter().eq(&single) && report.parallel_edges() == 0);
            let (answer, _) = edge_connectivity(stream, k as u16, &options).unwrap();
            let certificate = graph.of(answer.certificate());
            assert_eq!(
                (answer.connectivity(), (oracle_min_cut(graph.n, &certificate) as usize).min(k)),
                (truth, truth)
            );
            assert!(certificate.len() <= k * (graph.n - 1));
            if let Some(cut) = answer.cut() {
                let cut: Vec<_> = cut.into_iter().map(|edge| graph.pair(edge)).collect();
                assert_eq!(
                    (cut.len(), pairs.iter().filter(|pair| cut.contains(pair)).count()),
                    (truth, truth)
                );
                assert!(
                    count_components(
                        graph.n,
                        pairs.iter().copied().filter(|pair| !cut.contains(pair))
                    ) > 1
                );
            }
        });
    });
}

#[test]
fn copies_add_up_in_cuts() {
    for_random_graphs(40, 20, |graph| {
        let weighted = with_copies(&graph);
        let counted = unweighted(weighted.iter().map(|edge| (edge.0, edge.1)));
        each_way(&graph, &weighted, |stream, options| {
            for (edges, has_weights) in [(&weighted, true), (&counted, false)] {
                let (simple, report) = min_cut(stream, &options.with_weights(has_weights)).unwrap();
                let sides: Vec<_> = simple.sides().iter().map(|side| side.1).collect();
                let mut across: Vec<_> =
                    edges.iter().filter(|edge| sides[edge.0] != sides[edge.1]).collect();
                across.sort_by(|a, b| a.partial_cmp(b).unwrap());
                assert_eq!(
                    report.parallel_edges(),
                    across.chunk_by(|a, b| a == b).filter(|same| same.len() > 1).count()
                );

                let options = options.with_weights(has_weights).with_multigraph(true);
                for (cut, _) in
                    [min_cut(stream, &options), approximate_min_cut(stream, 0.5, &options)]
                        .map(Result::unwrap)
                {
                    let sides: Vec<_> = cut.sides().iter().map(|side| side.1 == 1).collect();
                    assert_eq!(
                        [cut.value(), cut_weight(edges, |v| sides[v])],
                        [oracle_min_cut(graph.n, edges); 2]
                    );
                }
            }
        });
    });
}

#[test]
fn a_sparsifier_keeps_the_one_edge_of_many_copies() {
    let graph = dense(160, 1, |_, _, _| (100, 1.0));
    let edges = [graph.edges.clone(), vec![(3, 4, 1.0); 2000]].concat();
    let mut stream: MemoryStream = edges.iter().map(|edge| (edge.0, edge.1)).collect();
    stream.insert(8, 9).delete(9, 8);
    let options = Options::from(Config::default().with_exact_below(0)).with_sample_edges(Some(500));
    for method in [sparsify, sparsify_in_one_pass, spectral_sparsify] {
        let kept = graph.of(&method(&stream, 0.8, &options.with_multigraph(true)).unwrap().0);
        assert!(kept.len() < graph.edges.len() / 2 && kept.contains(&(3, 4, 2001.0)));
        for vertex in 0..graph.n {
            let [ours, truth] = [&kept, &edges].map(|edges| cut_weight(edges, |v| v == vertex));
            assert!((ours / truth - 1.0).abs() < 0.8);
        }
    }
}

#[test]
fn an_approximate_cut_beyond_the_sample_reports_its_parallel_line() {
    let clique = |first| (first..first + 60).flat_map(move |u| (first..u).map(move |v| (u, v)));
    let stream: MemoryStream = clique(0).chain(clique(60)).chain([(0, 60); 2]).collect();
    for config in [Config::default(), Config::default().with_exact_below(0)] {
        let options = Options::from(config).with_sample_edges(Some(300));
        let (cut, report) = approximate_min_cut(&stream, 0.9, &options).unwrap();
        assert_eq!((cut.value(), report.parallel_edges()), (1.0, 1));
    }
}
