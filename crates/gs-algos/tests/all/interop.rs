//! What other Rust code expects of results and options.

use gs_algos::*;
use gs_l0::L0Sampler;
use gs_sketch::{Config, IncidenceSketch, MemoryStream, Op, VertexId};
use serde_json::{from_value, json, to_value};

use crate::support::*;

#[test]
fn results_iterate_and_serialise_with_their_ids() {
    let stream: MemoryStream = [("a", "-7", 2.0), ("a", "007", 0.5)].into_iter().collect();
    let (forest, report) = mst(&stream, &Options::default()).unwrap();
    assert_eq!(
        to_value(&forest).unwrap(),
        json!({"weight": 2.5, "edges": [[-7, "a", 2.0], ["007", "a", 0.5]]})
    );
    assert_eq!(to_value(report).unwrap()["passes"], 1);
    let again: MemoryStream = forest.into_iter().collect();
    let found = to_value(clusters(&again, &[1.0, 0.1], &Options::default()).unwrap().0).unwrap();
    assert_eq!(found["labels"], json!([[-7, -7, -7], ["007", "007", -7], ["a", -7, -7]]));
    let ids: Vec<VertexId> = from_value(json!([-7, "007", u64::MAX, "7"])).unwrap();
    assert_eq!(ids, [(-7).into(), "007".into(), u64::MAX.into(), 7.into()]);
}

#[test]
fn paths_cuts_and_clusters_iterate() {
    let (a, b, c) = (String::from("a"), 2u8, 3u16);
    let mut stream: MemoryStream = [(&a, b)].iter().collect();
    stream.extend([(Op::Insert, b, c, 0.5), (Op::Insert, b, c, 4.0), (Op::Delete, b, c, 4.0)]);
    let options = Options::default().with_weights(true);
    let rows = Vec::from_iter(&path(&stream, &a, c, &options).unwrap().0);
    assert_eq!(to_value(rows).unwrap(), json!([["a", 2, 1.0], [2, 3, 0.5]]));
    let rows = Vec::from_iter(&min_cut(&stream, &options).unwrap().0);
    assert_eq!(to_value(rows).unwrap(), json!([[2, 0], [3, 1], ["a", 0]]));
    let rows = Vec::from_iter(&clusters(&stream, &[1.0], &options).unwrap().0);
    assert_eq!(to_value(rows).unwrap(), json!([[2, [2]], [3, [3]], ["a", [2]]]));
    let sides = to_value(bipartite(&stream, &options).unwrap().0).unwrap();
    assert_eq!(sides, json!({"sides": [[2, 0], [3, 1], ["a", 1]]}));
}

#[test]
fn a_failure_probability_outlasts_a_later_config() {
    let proven = Options::default().with_failure_probability(1e-9).unwrap();
    assert_eq!(proven.with_config(Config::default().with_seed(3)), proven.with_seed(3));
    assert!(proven.config().columns() > Config::default().columns());
}

#[test]
fn options_come_back_and_are_checked() {
    let options =
        Options::from(Config::default().with_seed(3).with_exact_below(5)).with_maximum(true);
    assert_eq!(from_value::<Options>(to_value(options).unwrap()).unwrap(), options);
    let read = |value| from_value::<Options>(value).ok();
    assert_eq!(read(json!({"threads": 0})), Some(Options::default().with_threads(1)));
    assert_eq!(
        read(json!({"failure_probability": 0.1})),
        Options::default().with_failure_probability(0.1).ok()
    );
    assert_eq!(
        [json!({"failure_probability": 2}), json!({"config": {"sede": 1}})].map(read),
        [None; 2]
    );
}

#[test]
fn sketches_of_two_seeds_do_not_add() {
    let mut other = IncidenceSketch::new(&Config::default().with_seed(1));
    other.extend((0..70_000).map(|v| (v, v + 1)));
    assert_eq!(spanning_forest(&other, 1).unwrap().largest(), 70_001);
    assert!((IncidenceSketch::from_iter([(1, 2)]) + other).is_err());
}

#[test]
fn any_sampler_finds_the_components() {
    for_random_graphs(30, 30, |graph| {
        let (stream, options) = (graph.stream(3, true), Options::default());
        let empty = |seed| L0Sampler::new(seed, 0.5, 0.2).unwrap();
        let (found, _) = components_by_samplers(&stream, empty, &options).unwrap();
        assert!(found.into_iter().eq(&components(&stream, &options).unwrap().0));
    });
}
