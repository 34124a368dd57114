use gs_algos::{Error, Options, components, spanning_forest};
use gs_sketch::{Config, IncidenceSketch, MAX_COPIES, MemoryStream};

use crate::support::{Graph, count_components, for_random_graphs, simple};

#[test]
fn labels_and_forests_match_the_oracle() {
    for_random_graphs(80, 40, |graph| {
        let groups = petgraph::algo::kosaraju_scc(&simple(graph.n, graph.pairs()));
        let mut labels = vec![0; graph.n];
        for group in &groups {
            group
                .iter()
                .for_each(|member| labels[member.index()] = group.iter().min().unwrap().index());
        }
        graph.each_way_and_insert_only(|stream, options| {
            let (forest, report) = components(stream, &options).unwrap();
            assert_eq!((report.vertices(), report.passes()), (graph.n as u64, 1));
            assert!(forest.labels().eq((0..graph.n).map(|v| (graph.id(v), graph.id(labels[v])))));
            assert_eq!(forest.components(), groups.len() as u64);
            assert_eq!(forest.largest(), groups.iter().map(Vec::len).max().unwrap() as u64);
            assert_eq!(
                forest.isolated(),
                groups.iter().filter(|group| group.len() == 1).count() as u64
            );
            assert_eq!(
                forest.connected(graph.id(0), graph.id(graph.n - 1)),
                labels[graph.n - 1] == 0
            );

            let (live, edges): (_, Vec<_>) =
                (graph.pairs(), forest.edges().map(|e| graph.pair(e)).collect());
            assert!(edges.iter().all(|edge| live.contains(edge)));
            assert_eq!(
                (edges.len(), count_components(graph.n, edges)),
                (graph.n - groups.len(), groups.len())
            );
            if options.config().exact_below() == 0 {
                assert_eq!(report.sketched_vertices(), graph.n);
            }
        });
    });
}

#[test]
fn a_sketch_answers_between_updates_while_its_vertices_turn_into_sketches() {
    let mut sketch = IncidenceSketch::new(&Config::default().with_exact_below(12));
    let pairs: Vec<_> =
        (1..40).flat_map(|gap| (0..40 - gap).map(move |u| (u, u + gap))).rev().collect();
    let mut sketched = Vec::new();
    sketch.declare(0..40);
    for count in [1, -1] {
        for (done, &(u, v)) in pairs.iter().enumerate() {
            sketch.update(u, v, count).unwrap();
            let live = if count == 1 { &pairs[..=done] } else { &pairs[done + 1..] };
            let found = spanning_forest(&sketch, 1).unwrap().components();
            assert_eq!(found, count_components(40, live.iter().copied()) as u64);
            sketched.push(sketch.sketched_vertices());
        }
    }
    assert!(
        sketched.contains(&0)
            && sketched.contains(&40)
            && sketched.iter().any(|n| (10..30).contains(n))
    );
}

#[test]
fn rounds_over_parts_find_the_same_components() {
    for_random_graphs(40, 60, |graph| {
        graph.each_way(|stream, options| {
            let mut sketch = IncidenceSketch::new(options.config());
            sketch.ingest(stream, 1).unwrap();
            let parts = sketch.split(1 + graph.seed as usize / 4 % 20);
            let rows =
                parts.iter().flat_map(|part| part.rows().map(|row| (row.key(), row.is_sketched())));
            let mut coordinator = gs_algos::distributed::Coordinator::new(rows.collect());
            while let Some(round) = coordinator.next_round().unwrap() {
                let (findings, sums): (Vec<_>, Vec<_>) =
                    parts.iter().map(|part| round.read_part(part)).unzip();
                findings.iter().for_each(|findings| coordinator.take(findings));
                let mut sums = sums.concat();
                sums.sort();
                assert!(round.has_sums() || sums.is_empty());
                for same in sums.chunk_by(|a, b| a.0 == b.0) {
                    coordinator.take(&round.read_sums(
                        sketch.config(),
                        same[0].0,
                        same.iter().map(|sum| &sum.1),
                    ));
                }
            }
            let (forest, labels) = (spanning_forest(&sketch, 1).unwrap(), coordinator.labels());
            assert!(labels.iter().all(|&(key, label)| {
                forest.connected(sketch.interner().id(key), sketch.interner().id(label))
            }));
            assert_eq!(
                labels.iter().filter(|(key, label)| key == label).count() as u64,
                forest.components()
            );
        });
    });
}

#[test]
fn a_large_sketched_graph_spreads_its_rounds_over_threads() {
    let path = (0..6000).filter(|v| v % 1000 != 999).map(|v| (v, v + 1, 1.0));
    let stream = Graph::new(6000, path.collect(), 0).stream(1, true);
    let options = Options::from(Config::default().with_exact_below(0)).with_threads(3);
    let (forest, _) = components(&stream, &options).unwrap();
    assert_eq!((forest.components(), forest.largest()), (6, 1000));
}

#[test]
fn a_large_exact_graph_is_swept_by_several_threads() {
    let mut random = crate::support::Random::new(1);
    let edges = (0..110_000).map(|_| (random.below(50_000), random.below(50_000), 1.0));
    let edges: Vec<_> = edges.filter(|edge| edge.0 != edge.1).collect();
    // Numbers are held once, and names in lists at both ends.
    for kind_of_id in [0, 2] {
        let graph = Graph::new(50_000, edges.clone(), kind_of_id);
        let (forest, _) =
            components(&graph.stream(1, false), &Options::default().with_threads(3)).unwrap();
        let (live, edges): (_, Vec<_>) =
            (graph.pairs(), forest.edges().map(|edge| graph.pair(edge)).collect());
        assert!(edges.iter().all(|edge| live.contains(edge)));
        let expected = count_components(graph.n, live);
        assert_eq!(
            (forest.components() as usize, count_components(graph.n, edges)),
            (expected, expected)
        );
    }
}

#[test]
fn bitmaps_give_the_same_components_held_once_or_at_both_ends() {
    let graph = crate::support::dense(900, 1, |u, v, _| (if u % 3 == v % 3 { 90 } else { 0 }, 1.0));
    let (stream, mut sketch) = (graph.stream(2, true), IncidenceSketch::new(&Config::default()));
    sketch.ingest(&stream, 2).unwrap();
    for forest in
        [spanning_forest(&sketch, 2), components(&stream, &Options::default()).map(|found| found.0)]
    {
        assert!(forest.unwrap().labels().eq((0..900).map(|v| (v.into(), (v % 3).into()))));
    }
}

#[test]
fn even_counts_decode_and_counts_past_the_limit_are_an_error() {
    let top = u64::from(u32::MAX);
    for (u, v) in [(top - 1, top), (top, u64::MAX)] {
        for copies in
            [2, 256, 65_536, 1_000_000, MAX_COPIES, MAX_COPIES + 1, 1 << 21, (1 << 21) + 1, 1 << 40]
        {
            let mut sketch = IncidenceSketch::new(&Config::default().with_exact_below(0));
            sketch.update(u, v, copies).unwrap();
            sketch.update(top - 2, u, copies).unwrap();
            match spanning_forest(&sketch, 1) {
                Ok(forest) => assert!(copies <= MAX_COPIES && forest.components() == 1),
                Err(error) => {
                    assert!(copies > MAX_COPIES && matches!(error, Error::Stalled), "{copies}")
                }
            }
        }
    }
}

#[test]
fn a_delete_without_an_insert_is_named() {
    let mut stream = MemoryStream::default();
    stream.insert(1, 2).delete("bo", 2);
    for exact_below in [0, 100] {
        let error = components(&stream, &Config::default().with_exact_below(exact_below).into())
            .unwrap_err();
        assert!(
            error.to_string().starts_with(r#"the edge 2 "bo" is deleted more often"#),
            "{error}"
        );
    }
    let mut numbers = MemoryStream::default();
    let error = components(numbers.insert(1, 2).delete(3, 2), &Options::default()).unwrap_err();
    assert!(error.to_string().starts_with("the edge 2 3 is deleted more often"), "{error}");
    let error = components(&stream, &Options::default().with_insert_only(true)).unwrap_err();
    assert!(matches!(error, Error::Sketch(gs_sketch::Error::UnexpectedDelete(..))));
}

#[test]
fn stalls_are_admitted_and_retried_but_never_wrong() {
    // Two edges join two cliques, and one column often puts both in one cell.
    let in_a_clique = (0..100).flat_map(|u| (u + 1..u / 50 * 50 + 50).map(move |v| (u, v)));
    let cliques: MemoryStream = in_a_clique.chain([(0, 50), (1, 51)]).collect();
    let (mut retried, mut answered) = (0, 0);
    for seed in 0..600 {
        let config = Config::default().with_seed(3 * seed).with_exact_below(0).with_columns(1);
        match components(&cliques, &config.into()) {
            Ok((forest, report)) => {
                assert_eq!((forest.components(), report.passes()), (1, report.stalls() + 1));
                assert_eq!(report.seed().value(), 3 * seed + u64::from(report.stalls()));
                answered += 1;
                retried += report.stalls().min(1);
            }
            Err(error) => assert!(matches!(error, Error::Stalled)),
        }
    }
    assert!(retried > 5 && answered > 590, "{retried} retried, {answered} answered");
}

#[test]
fn graphs_without_edges() {
    let (empty, _) = components(&MemoryStream::default(), &Options::default()).unwrap();
    assert_eq!((empty.components(), empty.largest(), empty.isolated()), (0, 0, 0));
    let (huge, _) =
        components(MemoryStream::default().declare(0..4_000_000_000), &Options::default()).unwrap();
    assert_eq!(
        (huge.components(), huge.largest(), huge.isolated()),
        (4_000_000_000, 1, 4_000_000_000)
    );
    assert_eq!((huge.label(77), huge.label(-1)), (Some(77.into()), None));
}

#[test]
fn the_proof_sets_the_columns() {
    let columns =
        |p, n| Config::default().with_failure_probability(p, n).map(|config| config.columns());
    assert_eq!((columns(1e-6, 1 << 32).unwrap(), columns(0.01, 1000).unwrap()), (174, 56));
    assert!(columns(0.0, 5).is_err() && columns(1.0, 5).is_err());
}
