//! The exact store against a map of counts, in each of its forms, and when it gives way to rows.

use std::collections::BTreeMap;

use gs_sketch::{
    Config, IncidenceSketch, Kernel, Linear, MemoryStream, Op, Seed, SketchSet, VertexId,
};

type Id = fn(u32) -> VertexId;
type Updates = Vec<(Op, u32, u32)>;

/// Random inserts between `ends`, a third of which are deleted, some before and most after.
fn churned(count: usize, ends: impl Fn(u32, u32) -> (u32, u32)) -> Updates {
    let words = Seed::new(1).stream().take(count);
    let pairs: Vec<_> = words.map(|word| ends(word as u32, (word >> 32) as u32)).collect();
    let deletes = |first| pairs.iter().skip(first).step_by(9).map(|&(u, v)| (Op::Delete, v, u));
    let inserts = pairs.iter().map(|&(u, v)| (Op::Insert, u, v));
    deletes(0).chain(inserts).chain(deletes(3)).chain(deletes(6)).collect()
}

fn sketch(config: Config, updates: &[(Op, u32, u32)], id: Id) -> IncidenceSketch {
    let (mut stream, mut sketch) = (MemoryStream::default(), IncidenceSketch::new(&config));
    updates.iter().for_each(|&(op, u, v)| _ = stream.push(op, id(u), id(v), 1.0));
    sketch.ingest(&stream, 3).unwrap();
    sketch
}

/// The store's counts, between numbers. A negative one must come whole.
fn counts(sketch: &IncidenceSketch) -> BTreeMap<(u32, u32), i64> {
    let (edges, vertices) = (sketch.exact_edges(2).expect("it is exact"), sketch.vertices());
    let mut counts = BTreeMap::new();
    for share in 0..edges.shares() {
        edges.for_each(share, &vertices, |u, v, count| {
            let [u, v] = [u.min(v), u.max(v)].map(|end| vertices.key(end).to_bits() as u32);
            let sum = counts.entry((u, v)).or_insert(0);
            assert!(*sum == 0 || (*sum > 0 && count > 0), "{u} {v}");
            *sum += count;
        });
    }
    assert_eq!(edges.negative().count(), counts.values().filter(|&&count| count < 0).count());
    counts
}

#[test]
fn each_form_holds_its_counts_in_no_more_than_its_bytes() {
    let among = |vertices: u32, step: u32| move |u, v| (u % vertices * step, v % vertices * step);
    // Tiles of one edge and of many, a log, runs in one segment and in two, a matrix, and repeats.
    for (updates, bytes_an_edge) in [
        (churned(20_000, among(5000, 4000)), 13.0),
        (churned(200_000, among(1_000_000, 3)), 4.2),
        (churned(100_000, among(1 << 20, 1)), 4.1),
        (churned(600_000, among(6000, 1)), 2.5),
        (churned(150_000, |u, v| (u % 200 * 2, 401 + v % 130_000 * 2)), 2.2),
        (churned(1_200_000, among(3000, 1)), 1.5),
        (churned(1_200_000, among(4, 70_000)), 0.2),
    ] {
        let mut truth = BTreeMap::new();
        for &(op, u, v) in updates.iter().filter(|update| update.1 != update.2) {
            *truth.entry((u.min(v), u.max(v))).or_insert(0) += op.delta();
        }
        truth.retain(|_, count| *count != 0);
        let kernel =
            Vec::from_iter(Kernel::available()).into_iter().cycle().nth(updates.len() % 5).unwrap();
        let mut ours = sketch(Config::default().with_kernel(kernel), &updates, VertexId::from);
        assert!(counts(&ours) == truth);
        let bytes = ours.size_in_bytes() as f64 / truth.values().sum::<i64>() as f64;
        assert!(bytes < bytes_an_edge, "{bytes} is not below {bytes_an_edge}");

        let some = sketch(Config::default(), &updates[..5000], VertexId::from);
        for factor in [-1, 1 << 40, -2] {
            ours.add_scaled(&some, factor).unwrap();
            counts(&some)
                .into_iter()
                .for_each(|(edge, count)| *truth.entry(edge).or_insert(0) += factor * count);
        }
        ours.add_scaled(&some, 1 - (1 << 40)).unwrap();
        counts(&some)
            .into_iter()
            .for_each(|(edge, count)| *truth.entry(edge).or_insert(0) += (1 - (1 << 40)) * count);
        truth.retain(|_, count| *count != 0);
        assert!(counts(&ours) == truth);
    }
}

#[test]
fn edges_that_outgrow_their_sketch_move_into_it_whatever_their_ids() {
    // Ids that go through the table get dense numbers, whose edges take half the room.
    let ids: [(u32, Id); 2] =
        [(4000, |v| (v * 1000).into()), (12_000, |v| (u64::from(v) << 33).into())];
    for (vertices, id) in ids {
        let mut updates = churned(100_000, |u, v| (u % vertices, v % vertices));
        let words = Seed::new(2).stream().take(500 * vertices as usize);
        let end = |word: u64| word as u32 % vertices;
        updates.extend(words.map(|word| (Op::Insert, end(word), end(word >> 32))));
        let config = Config::default().with_columns(1);
        let [moved, direct] =
            [config, config.with_exact_below(0)].map(|config| sketch(config, &updates, id));
        assert_eq!((moved.digest(), moved.updates()), (direct.digest(), direct.updates()));
        assert_eq!(moved.vertex_count(), vertices.into());
        assert_eq!(moved.sketched_vertices(), vertices as usize);
    }
}

#[test]
fn a_stored_dense_graph_adds_to_itself_and_takes_deletes() {
    let updates = churned(300_000, |u, v| (u % 701, v % 701));
    let once: Updates = counts(&sketch(Config::default(), &updates, VertexId::from))
        .into_keys()
        .map(|(u, v)| (Op::Insert, u, v))
        .collect();
    let (whole, mut file) = (sketch(Config::default(), &once, VertexId::from), Vec::new());
    whole.write(&mut file, &[]).unwrap();
    let mut set = SketchSet::read(&file[..]).unwrap();
    assert!(counts(set.incidence()) == counts(&whole));
    assert!(set.incidence().size_in_bytes() < once.len() / 2);
    for (factor, copies) in [(1, 2), (-1, 1), (-2, -1)] {
        set.add_stored(&file[..], factor).unwrap();
        let expected = once.iter().map(|&(_, u, v)| ((u, v), copies));
        assert!(counts(set.incidence()).into_iter().eq(expected));
    }
}
