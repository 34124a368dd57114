//! The incidence sketch against exact counts, however it is fed and stored.

use std::collections::{BTreeMap, BTreeSet};

use gs_sketch::{
    Config, Error, IncidenceSketch, Kernel, Key, Linear, MemoryStream, Op, Outcome, Seed, VertexId,
};
use quickcheck::{Gen, QuickCheck};

/// An update as quickcheck draws it: two vertices, and a count from −4 to 4.
type Drawn = (u8, u8, i8);

fn id(vertex: u8) -> VertexId {
    match vertex % 24 {
        small @ 0..12 => u32::from(small).into(),
        near_the_top @ 12..16 => (u32::MAX - u32::from(near_the_top - 12)).into(),
        16 => (1u64 << 32).into(),
        17 => u64::MAX.into(),
        18 => (-5).into(),
        19 => "right:3".into(),
        named => format!("v{named}").into(),
    }
}

fn stream(updates: &[Drawn]) -> MemoryStream {
    let mut stream = MemoryStream::default();
    for &(u, v, count) in updates {
        for _ in 0..(count % 5).abs() {
            stream.push(if count > 0 { Op::Insert } else { Op::Delete }, id(u), id(v), 1.0);
        }
    }
    stream
}

fn ingested(config: Config, updates: &[Drawn], threads: usize) -> IncidenceSketch {
    let mut sketch = IncidenceSketch::new(&config);
    sketch.ingest(&stream(updates), threads).unwrap();
    sketch
}

fn counts(updates: &[Drawn]) -> BTreeMap<(VertexId, VertexId), i64> {
    let mut counts = BTreeMap::new();
    for &(u, v, count) in updates.iter().filter(|(u, v, _)| id(*u) != id(*v)) {
        *counts.entry((id(u).min(id(v)), id(u).max(id(v)))).or_insert(0) += i64::from(count % 5);
    }
    counts.retain(|_, count| *count != 0);
    counts
}

fn configs() -> [Config; 3] {
    [
        Config::default(),
        Config::default().with_exact_below(0),
        Config::default().with_exact_below(4),
    ]
}

fn check<T: quickcheck::Testable>(property: T) {
    QuickCheck::new().rng(Gen::from_size_and_seed(300, 1)).tests(60).quickcheck(property);
}

/// What every column of every vertex reveals, which is as close to the cells as a user gets.
fn revealed(sketch: &IncidenceSketch) -> Vec<impl PartialEq + std::fmt::Debug + use<>> {
    let vertices = sketch.vertices();
    let read = |number| {
        let mut cut = sketch.cut(0);
        cut.add_vertices([vertices.key(number)]);
        (0..8)
            .map(|column| cut.read(column, |key| vertices.number(key).map(|n| n == number)))
            .collect::<Vec<_>>()
    };
    (0..vertices.numbered() as u32).map(read).collect()
}

#[test]
fn the_sum_of_two_sketches_is_the_sketch_of_both_streams() {
    check(
        (|first: Vec<Drawn>, second: Vec<Drawn>| {
            let whole = ingested(Config::default(), &[&first[..], &second].concat(), 1);
            for (ours, theirs) in configs().into_iter().flat_map(|a| configs().map(|b| (a, b))) {
                let mut sum = ingested(ours, &first, 2);
                let (before, added) = (sum.digest(), ingested(theirs, &second, 3));
                sum.add(&added).unwrap();
                assert_eq!((sum.digest(), sum.updates()), (whole.digest(), whole.updates()));
                assert!(sum.vertices().iter().eq(whole.vertices().iter()));
                assert_eq!(revealed(&sum), revealed(&whole));
                sum.subtract(&added).unwrap();
                assert_eq!(sum.digest(), before);
            }
        }) as fn(_, _),
    );
}

#[test]
fn single_updates_batches_and_kernels_agree() {
    check(
        (|updates: Vec<Drawn>| {
            let expected = revealed(&ingested(Config::default(), &updates, 1));
            for (config, kernel) in
                configs().into_iter().flat_map(|c| Kernel::available().map(move |k| (c, k)))
            {
                let (early, late) = updates.split_at(updates.len() / 2);
                let mut sketch = ingested(config.with_kernel(kernel), &early[..early.len() / 2], 2);
                for &(u, v, count) in
                    early[early.len() / 2..].iter().filter(|update| update.2 % 5 != 0)
                {
                    sketch.update(id(u), id(v), (count % 5).into()).unwrap();
                }
                sketch.ingest(&stream(late), 2).unwrap();
                assert_eq!(revealed(&sketch), expected);
            }
        }) as fn(_),
    );
}

#[test]
fn a_sum_over_a_set_reveals_only_edges_that_leave_it() {
    check(
        (|updates: Vec<Drawn>, members: u32| {
            let inside: BTreeSet<_> =
                (0..24).filter(|bit| members >> bit & 1 == 1).map(id).collect();
            let mut leaving = counts(&updates);
            leaving.retain(|(u, v), _| inside.contains(u) != inside.contains(v));
            for config in configs() {
                let sketch = ingested(config, &updates, 2);
                let interner = sketch.interner();
                let mut cut = sketch.cut(0);
                cut.add_vertices(inside.iter().filter_map(|id| interner.key(id)));
                let outcomes: Vec<_> = (0..8)
                    .map(|c| cut.read(c, |key| Some(inside.contains(&interner.id(key)))))
                    .collect();
                assert_eq!(
                    leaving.is_empty(),
                    outcomes.iter().all(|outcome| *outcome == Outcome::Empty)
                );
                let edges: Vec<_> =
                    outcomes.into_iter().filter_map(Outcome::found).flatten().collect();
                assert_eq!(leaving.is_empty(), edges.is_empty());
                for edge in edges {
                    let (u, v) = (interner.id(edge.ends().0), interner.id(edge.ends().1));
                    assert_eq!(leaving[&(u.clone().min(v.clone()), u.max(v))], edge.count());
                }
            }
        }) as fn(_, _),
    );
}

#[test]
fn long_lists_with_repeats_and_early_deletes_stay_exact() {
    let (mut stream, mut single) =
        (MemoryStream::default(), IncidenceSketch::new(&Config::default()));
    let mut truth = BTreeMap::new();
    for word in Seed::new(4).stream().take(120_000) {
        let (u, v) = ((word % 5) as u32, 5 + (word >> 8) as u32 % 900);
        let op = if word >> 40 & 7 < 3 { Op::Delete } else { Op::Insert };
        stream.push(op, u, v, 1.0);
        single.update(u, v, op.delta()).unwrap();
        for (a, b) in [(u, v), (v, u)] {
            *truth.entry((Key::from(a), Key::from(b))).or_insert(0) += op.delta();
        }
    }
    truth.retain(|_, count| *count != 0);
    let mut batched = IncidenceSketch::new(&Config::default());
    batched.ingest(&stream, 3).unwrap();
    for sketch in [single, batched] {
        let mut listed = BTreeMap::new();
        for row in sketch.rows() {
            row.for_each_neighbour(|key, count| {
                *listed.entry((row.key(), key)).or_insert(0) += count
            });
        }
        assert_eq!(sketch.sketched_vertices(), 0);
        assert!(listed == truth);
    }
}

#[test]
fn bitmaps_hold_dense_rows_exactly_until_repeats_make_a_sketch_smaller() {
    let mut stream: MemoryStream = (0..400u32).flat_map(|u| (0..u).map(move |v| (u, v))).collect();
    stream.insert(0, 1).delete(0, 2).delete(0, 3).delete(0, 3).insert(0, 70_000);
    let [mut dense, mut listed] =
        [Config::default(), Config::default().with_exact_below(usize::MAX)].map(|config| {
            let mut sketch = IncidenceSketch::new(&config);
            sketch.ingest(&stream, 2).unwrap();
            sketch
        });
    for sketch in [&mut dense, &mut listed] {
        for (v, count) in [(4, -1), (5, 1), (6, -3), (2, 1), (3000, 1)] {
            sketch.update(0, v, count).unwrap();
        }
        (400..3000).for_each(|u| (0..3).for_each(|v| sketch.insert(u, v).unwrap()));
    }
    assert_eq!((dense.digest(), dense.sketched_vertices()), (listed.digest(), 0));
    let neighbours = |sketch: &IncidenceSketch| {
        let mut counts = BTreeMap::new();
        sketch.rows_of(0.into()).for_each(|row| {
            row.for_each_neighbour(|key, count| *counts.entry(key).or_insert(0) += count)
        });
        counts
    };
    assert_eq!(neighbours(&dense), neighbours(&listed));
    assert!(dense.rows_of(0.into()).all(|row| row.may_be_negative()));

    let mut sum = IncidenceSketch::new(&Config::default());
    (0..2).for_each(|_| sum.add(&dense).unwrap());
    assert_eq!((sum.digest(), sum.sketched_vertices()), (dense.digest().wrapping_mul(2), 3));
    (0..2).for_each(|_| sum.subtract(&listed).unwrap());
    assert_eq!(sum.digest(), 0);
}

#[test]
fn memory_follows_the_vertices_not_the_edges_or_the_ids() {
    let size = |edges: &dyn Fn(u32) -> (u32, u32), count: u32| {
        let mut sketch = IncidenceSketch::new(&Config::default().with_exact_below(1152));
        sketch.ingest(&(0..count).map(edges).collect::<MemoryStream>(), 2).unwrap();
        (sketch.size_in_bytes(), sketch.sketched_vertices())
    };
    // Twenty hubs with 30,000 neighbours each would list 2.4 MB between them.
    let (leaves_alone, _) = size(&|i| (20 + i / 10, 20 + (i / 10 + 1 + i % 10) % 30_000), 300_000);
    let (with_hubs, sketched) = size(&|i| (i % 20, 20 + i / 20), 600_000);
    assert_eq!(sketched, 20);
    assert!(with_hubs < leaves_alone + 300_000, "{with_hubs} and {leaves_alone}");

    let repeated = size(&|i| (i % 100, i % 100 + 1), 500_000);
    assert!(repeated.0 < 300_000 && repeated.1 == 0, "{repeated:?}");
    assert!(size(&|i| (i * 4_000_000, i * 4_000_000 + 1), 1000).0 < 400_000);
}

#[test]
fn declared_vertices_count_once_and_cost_nothing() {
    let mut sketch = IncidenceSketch::new(&Config::default());
    for numbers in [10..20, 0..5, 5..12, 100..4_000_000_000, 7..7] {
        sketch.declare(numbers);
    }
    sketch.insert(3, 50).unwrap();
    sketch.insert("x", "x").unwrap();
    let vertices = sketch.vertices();
    assert_eq!((vertices.total(), vertices.numbered()), (20 + 3_999_999_900 + 2, 3));
    assert!(
        vertices.iter().map(|(id, _)| id).skip(19).take(3).eq([19, 50, 100].map(VertexId::from))
    );
    assert!(
        vertices.contains(&"x".into())
            && vertices.contains(&0.into())
            && !vertices.contains(&20.into())
    );
}

#[test]
fn ids_sort_as_labels_are_chosen() {
    let ordered = [
        "-100000000000000000000000",
        "-20",
        "-3",
        "0",
        "9",
        "10",
        "4611686018427387904",
        "100000000000000000000000",
        "+1",
        "-0",
        "007",
        "7.0",
        "NAN",
        "a",
        "right:10",
        "right:9",
        "z",
        "é",
    ];
    let ids = ordered.map(VertexId::from);
    assert!(ids.windows(2).all(|pair| pair[0] < pair[1]));
    assert_eq!(ids.map(|id| id.to_string()), ordered);
}

#[test]
fn unlike_sketches_say_how_they_differ() {
    let mut sketch = IncidenceSketch::new(&Config::default());
    let other = |config| IncidenceSketch::new(&config);
    assert!(matches!(
        sketch.add(&other(Config::default().with_seed(9))),
        Err(Error::DifferentSeed(..))
    ));
    let message = sketch.add(&other(Config::default().with_columns(3))).unwrap_err().to_string();
    assert!(message.contains("columns: 8 and 3"), "{message}");
}
