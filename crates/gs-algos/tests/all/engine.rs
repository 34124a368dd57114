//! What the engine promises of passes, chance and counts that cancel.

use gs_algos::engine::Shards;
use gs_algos::*;
use gs_sketch::{Config, MemoryStream, Op};

use crate::support::*;

#[test]
fn a_graph_that_fits_takes_one_pass_however_large_it_is() {
    let n = 140_000;
    let mut stream = MemoryStream::default();
    for (u, step) in (0..n).flat_map(|u| [(u, 1), (u, 2), (u, 5)]) {
        stream.push(Op::Insert, u, (u + step) % n, f64::from(step));
    }
    (0..n).for_each(|u| _ = stream.push(Op::Delete, (u + 5) % n, u, 5.0));
    let options = Options::default();
    let ((forest, first), (count, second)) =
        (mst(&stream, &options).unwrap(), triangles(&stream, Counting::Edges, &options).unwrap());
    assert_eq!((forest.weight(), count.estimate()), (f64::from(n - 1), f64::from(n)));
    assert!([first, second].iter().all(|report| report.passes() == 1 && !report.used_chance()));
}

#[test]
fn a_sample_over_its_share_estimates_the_edges() {
    let stream: MemoryStream = (0..300).flat_map(|u| (0..u).map(move |v| (u, v))).collect();
    let options = Options::default().with_sample_edges(Some(4000));
    let (sample, _) = engine::Run::answer(&stream, &options, engine::Run::first_pass).unwrap();
    assert!(!sample.is_complete());
    assert!((sample.edges().len() as f64 / sample.share() / 44_850.0 - 1.0).abs() < 0.15);
}

#[test]
fn a_graph_that_outgrows_the_store_midway_is_still_recovered_in_one_pass() {
    let pairs = || (0..900).flat_map(|u| (0..u).map(move |v| (v, u)));
    let (mut inserts, mut deletes) = (MemoryStream::default(), MemoryStream::default());
    pairs().for_each(|(u, v)| _ = inserts.push(Op::Insert, u, v, 2.0));
    pairs().filter(|(u, v)| v - u > 1).for_each(|(u, v)| _ = deletes.push(Op::Delete, u, v, 2.0));
    let shards = Shards::new([&inserts as _, &deletes as _]);
    let options = Options::default().with_sample_edges(Some(1000)).with_weights(true);
    let (found, report) = maximal_matching(&shards, &options).unwrap();
    let weight = found.subgraph().weight();
    assert_eq!((weight, report.passes(), report.sketched_vertices()), (900.0, 1, 900));
    // A spanning forest gives up the levels that are hopeless midway, and so reads again.
    let (forest, report) = mst(&shards, &options).unwrap();
    assert_eq!((forest.weight(), report.passes()), (1798.0, 2));
}

#[test]
fn the_report_says_whether_chance_entered() {
    let stream = dense(200, 1, |_, _, _| (100, 2.0)).stream(1, true);
    let (exact, sampled) = (Options::default(), Options::default().with_sample_edges(Some(500)));
    let sketched = Options::from(Config::default().with_exact_below(0));
    let reports = |options: &Options, classes: &Options| {
        [
            mst(&stream, options).unwrap().1,
            mst_in_one_pass(&stream, 0.0, classes).unwrap().1,
            triangles(&stream, Counting::Edges, options).unwrap().1,
            spanner(&stream, 3, options).unwrap().1,
            matching(&stream, 0.1, None, options).unwrap().1,
            approximate_min_cut(&stream, 0.5, classes).unwrap().1,
        ]
        .map(|report| (report.used_chance(), report.sketched_vertices()))
    };
    assert_eq!(reports(&exact, &exact), [(false, 0); 6]);
    assert_eq!(reports(&sampled, &sketched), [(true, 200); 6]);
    let chance = |epsilon| sparsify(&stream, epsilon, &exact).unwrap().1.used_chance();
    assert!(chance(0.9) && !chance(0.1));
}

#[test]
fn counts_that_cancel_prove_no_bound() {
    for strays in [&[(1, 0, 1), (-1, 2, 3)][..], &[(1, 0, 1), (-1, 1, 2), (1, 2, 3), (-1, 3, 0)]] {
        let mut stream = dense(150, 0, |_, _, _| (100, 1.95)).stream(1, false);
        for &(sign, u, v) in strays {
            stream.push(if sign > 0 { Op::Insert } else { Op::Delete }, u, v, 100_000.0);
        }
        let options = Options::default().with_weights(true).with_sample_edges(Some(1000));
        for options in [
            options,
            Options::from(Config::default().with_exact_below(0))
                .with_weights(true)
                .with_sample_edges(Some(1000)),
        ] {
            assert!(matches!(
                matching(&stream, 0.05, None, &options),
                Err(Error::NegativeEdge { .. })
            ));
        }
    }
}

#[test]
fn a_delete_with_another_weight_is_refused_with_that_weight() {
    let mut stream = gs_sketch::MemoryStream::default();
    stream.push(Op::Insert, 1, 2, 3.0);
    stream.push(Op::Delete, 1, 2, 4.5);
    let error = mst(&stream, &Options::default()).unwrap_err().to_string();
    assert!(error.contains("inserted with the weight 4.5 "), "{error}");
}

#[test]
fn every_sparsifier_of_inserts_takes_one_pass() {
    let stream = dense(200, 1, |_, _, _| (100, 1.0)).stream(1, false);
    let options = Options::default().with_insert_only(true).with_sample_edges(Some(400));
    let (expected, _) = spectral_sparsify(&stream, 0.9, &options).unwrap();
    for form in [sparsify, sparsify_in_one_pass] {
        let (found, report) = form(&stream, 0.9, &options).unwrap();
        assert!(found.edges().eq(expected.edges()) && report.passes() == 1);
    }
}

#[test]
fn errors_name_no_flags() {
    let sketch = gs_sketch::IncidenceSketch::new(&Config::default());
    let lacking = bridges_of_sketch(&mut sketch.clone(), 1).unwrap_err().to_string();
    assert!(lacking.ends_with("2 forests"), "{lacking}");
    let errors = [bipartite_of_sketch(&sketch, 1).unwrap_err(), Error::IllConditioned];
    assert!(errors.iter().all(|error| !error.to_string().contains("--")));
}
