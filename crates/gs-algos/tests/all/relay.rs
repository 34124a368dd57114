//! Questions whose passes are made by shards that share only bytes.

use gs_algos::engine::Relay;
use gs_algos::*;
use gs_sketch::{MemoryStream, Op, Stream};

use crate::support::*;

/// The answer from three shards, and the most bytes that one of them sent in a pass.
fn relayed<T>(
    graph: &Graph,
    ask: impl Fn(&dyn Stream) -> Result<(T, Report), Error>,
) -> Result<(T, Report, usize), Error> {
    let vertices: MemoryStream = (0..graph.n).map(|v| (graph.id(v), graph.id(v))).collect();
    let mut shards = vec![MemoryStream::default(); 3];
    for &(u, v, weight) in &graph.edges {
        shards[(u + v) % 3].push(Op::Insert, graph.id(u), graph.id(v), weight);
    }
    let (mut relay, mut most) = (Relay::new(vertices.clone(), Vec::new()), 0);
    loop {
        match ask(&relay) {
            Err(Error::Paused) => {}
            result => return result.map(|(answer, report)| (answer, report, most)),
        }
        let passes = relay.into_passes();
        let fold = |shard: &MemoryStream| {
            let relay = Relay::new(vertices.clone(), passes.clone()).with_shard(shard.clone());
            assert!(matches!(ask(&relay), Err(Error::Paused)));
            relay.into_passes().pop().unwrap()
        };
        let parts: Vec<_> = shards.iter().map(fold).collect();
        most = parts.iter().map(Vec::len).fold(most, usize::max);
        relay = Relay::new(vertices.clone(), passes).with_parts(parts);
    }
}

#[test]
fn shards_in_other_processes_give_the_answers_of_one() {
    let graph = dense(500, 2, |_, _, random| (80, pareto(random)));
    let (stream, exact) = (graph.stream(1, false), Options::default());
    for sample in [None, Some(3000)] {
        let options = exact.with_sample_edges(sample).with_threads(1);
        let (forest, report, bytes) = relayed(&graph, |it| mst(it, &options)).unwrap();
        assert_eq!(graph.of(&forest), graph.of(&mst(&stream, &exact).unwrap().0));
        assert_eq!(
            (report.passes() > 1, report.used_chance()),
            (sample.is_some(), sample.is_some())
        );
        assert_eq!(bytes < 2 * graph.edges.len(), sample.is_some(), "{bytes}");

        let weighted = options.with_weights(true);
        let (found, ..) = relayed(&graph, |it| matching(it, 0.05, None, &weighted)).unwrap();
        let best =
            matching(&stream, 0.05, None, &exact.with_weights(true)).unwrap().0.upper_bound();
        assert!(
            found.subgraph().weight() >= 0.95 * best && found.upper_bound() >= 0.999_999 * best
        );

        for counting in [Counting::Edges, Counting::Triples] {
            let (count, ..) = relayed(&graph, |it| triangles(it, counting, &options)).unwrap();
            let truth = triangles(&stream, Counting::Edges, &exact).unwrap().0.estimate();
            assert!(
                (count.estimate() / truth - 1.0).abs() < if sample.is_some() { 0.2 } else { 1e-9 }
            );
        }
        for method in [sparsify, spectral_sparsify] {
            let (sparse, ..) = relayed(&graph, |it| method(it, 0.9, &options)).unwrap();
            assert!(sparse.edges().len() < graph.edges.len() / 3);
            assert!((sparse.weight() / graph.edges.len() as f64 - 1.0).abs() < 0.05);
        }
    }
    assert!(matches!(relayed(&graph, |it| components(it, &exact)), Err(Error::NotRelayed)));
    assert!(matches!(relayed(&graph, |it| spanner(it, 3, &exact)), Err(Error::NotRelayed)));
}
