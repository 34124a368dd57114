//! Links that fail and return on every shape of network, against a plain recount.

use gs_algos::{Error, EventKind, LiveComponents, Loader, Window};
use gs_sketch::{Batch, Config, Key, Latest, Op, Request, SketchSet, Update};
use petgraph::unionfind::UnionFind;

use crate::support::{Graph, Random};

const N: usize = 1600;
type Pair = (usize, usize);

fn lattice(first: usize, len: usize, width: usize) -> impl Iterator<Item = Pair> {
    let along = (1..len).filter(move |v| v % width > 0).map(|v| (v - 1, v));
    along.chain((width..len).map(move |v| (v - width, v))).map(move |(u, v)| (first + u, first + v))
}

/// The links, how many of the last ones may fail, and how many at once.
fn network(shape: &str, random: &mut Random) -> (Vec<Pair>, usize, usize) {
    let links: Vec<_> = match shape {
        "ring" => (0..N).map(|v| (v, (v + 1) % N)).collect(),
        "tree" => (1..N).map(|v| (v - 1 - random.below(v.min(8)), v)).collect(),
        "road" => lattice(0, N, 40).filter(|_| random.below(100) < 58).collect(),
        "ladder" => lattice(0, N, 2).collect(),
        "hubs" => (3..2 * N).map(|v| (random.below(3), v / 2)).collect(),
        "cliques" => {
            let inside = (0..N).flat_map(|v| (v - v % 4..v).map(move |u| (u, v)));
            inside.chain((4..N).filter(|v| v % 4 < 2).map(|v| (v - 2, v))).collect()
        }
        _ => {
            let between = (0..4).map(|_| (random.below(N / 2), N / 2 + random.below(N / 2)));
            return (
                lattice(0, N / 2, 20).chain(lattice(N / 2, N / 2, 20)).chain(between).collect(),
                4,
                4,
            );
        }
    };
    let (len, most_down) = (links.len(), if links.len() <= N && shape != "road" { 3 } else { 300 });
    (links, len, most_down)
}

fn labels(links: &[Pair]) -> Vec<usize> {
    let mut sets = UnionFind::new(N);
    links.iter().for_each(|&(u, v)| _ = sets.union(u, v));
    sets.into_labeling()
}

fn count(labels: &[usize]) -> u64 {
    labels.iter().enumerate().filter(|(vertex, label)| vertex == *label).count() as u64
}

fn side(labels: &[usize], vertex: usize) -> Vec<usize> {
    (0..N).filter(|&other| labels[other] == labels[vertex]).collect()
}

/// Exact rows, all sketched, and those with 4 neighbours sketched as they come.
fn config(way: u64) -> Config {
    let config = Config::default().with_seed(way);
    [config, config.with_exact_below(0), config.with_exact_below(4)][way as usize % 3]
}

#[test]
fn every_event_and_size_matches_a_recount_on_every_shape() {
    let shapes = ["ring", "tree", "road", "ladder", "hubs", "cliques", "meshes"];
    for (seed, shape) in (0..).zip(shapes.into_iter().flat_map(|shape| [shape; 3])) {
        let (mut random, ids) = (Random::new(seed), Graph::new(N, Vec::new(), seed));
        let (mut up, failing, most_down) = network(shape, &mut random);
        let (fixed, mut down) = (up.len() - failing, Vec::new());
        let mut live = LiveComponents::new(&config(seed));
        for (u, v) in (0..N).map(|v| (v, v)).chain(up.iter().copied()) {
            let copies = if shape == "road" && u % 7 == 0 { 1 + random.below(100) } else { 1 };
            (0..copies).for_each(|_| live.insert(ids.id(u), ids.id(v)).unwrap());
            (1..copies).for_each(|_| live.delete(ids.id(v), ids.id(u)).unwrap());
        }
        let (mut before, mut events) = (labels(&up), 0);
        for _ in 0..2500 {
            let (op, (u, v)) = match random.below(most_down) < down.len() {
                true => (Op::Insert, down.swap_remove(random.below(down.len()))),
                false => (Op::Delete, up.swap_remove(fixed + random.below(up.len() - fixed))),
            };
            if op == Op::Insert { &mut up } else { &mut down }.push((u, v));
            let (event, after) = (live.update(op, ids.id(u), ids.id(v), 6).unwrap(), labels(&up));
            assert_eq!(event.is_some(), count(&before) != count(&after), "{shape} {seed}");
            if let Some(event) = event {
                let apart = if op == Op::Insert { &before } else { &after };
                let sides = [u, v].map(|end| side(apart, end));
                assert_eq!(
                    (event.kind() == EventKind::Merge, event.components()),
                    (op == Op::Insert, count(&after))
                );
                assert_eq!(event.link(), &[ids.id(u), ids.id(v)]);
                assert_eq!(event.sizes(), sides.each_ref().map(|side| side.len() as u64));
                let (end, smaller) =
                    [u, v].into_iter().zip(sides).min_by_key(|it| (it.1.len(), N - it.0)).unwrap();
                let listed = Vec::from_iter(event.smaller_side().iter().map(|id| ids.vertex(id)));
                assert!(listed.is_sorted_by(|a, b| a < b) && listed.len() == smaller.len().min(6));
                assert!(listed.contains(&end) && listed.iter().all(|it| smaller.contains(it)));
                events += 1;
            }
            let (a, b) = (random.below(N), random.below(N));
            assert_eq!(live.connected(ids.id(a), ids.id(b)).unwrap(), after[a] == after[b]);
            assert_eq!(live.component_size(ids.id(a)).unwrap(), side(&after, a).len() as u64);
            before = after;
        }
        assert!(
            events > 20 && live.rebuilds() <= 1,
            "{shape} {seed}: {events} {}",
            live.rebuilds()
        );
    }
}

#[test]
fn answers_hold_whatever_the_gaps_and_however_updates_come() {
    for seed in 0..6 {
        let (mut random, ids) = (Random::new(seed), Graph::new(N, Vec::new(), seed));
        let mut live = LiveComponents::new(&config(seed));
        (0..N).for_each(|v| live.insert(ids.id(v), ids.id(v)).unwrap());
        // As after a long stream, a gap of a few thousand is then followed, in a pass.
        live.set_updates(400_000);
        let (mut up, mut followed) = (Vec::<Pair>::new(), 0);
        for gap in [9, 1, 7000, 7000, 7000, 3, 90_000, 30_000, 30_000, 2, 2, 7000, 7000, 500] {
            let mut batch = Batch::new(&Request::new(config(seed).seed()));
            for _ in 0..gap {
                let (op, (u, v)) = match up.len() > N - 200 + random.below(400) {
                    true => (Op::Delete, up.swap_remove(random.below(up.len()))),
                    false => (Op::Insert, (random.below(N), random.below(N))),
                };
                up.extend((op == Op::Insert).then_some((u, v)));
                let [u, v] = [u, v].map(|end| batch.key_of(&ids.id(end)));
                batch.push(Update::new(op, u, v));
            }
            let (rebuilds, is_loaded) = (live.rebuilds(), Loader::is_faster(&live, gap, true));
            if is_loaded {
                let mut loader = Loader::new(live);
                [0..gap / 3, gap / 3..gap]
                    .into_iter()
                    .for_each(|part| loader.add(&batch, part).unwrap());
                live = loader.finish();
            } else {
                live.enrol(&batch).unwrap();
                for update in batch.updates() {
                    live.update_keys(update.ends().0, update.ends().1, update.op().delta() as i32);
                }
            }
            let right = labels(&up);
            assert_eq!((live.vertices(), live.components().unwrap()), (N as u64, count(&right)));
            for (a, b) in (0..50).map(|_| (random.below(N), random.below(N))) {
                assert_eq!(live.connected(ids.id(a), ids.id(b)).unwrap(), right[a] == right[b]);
                assert_eq!(live.component_size(ids.id(a)).unwrap(), side(&right, a).len() as u64);
            }
            followed += u32::from(is_loaded && gap == 7000 && live.rebuilds() == rebuilds);
        }
        assert!(followed > 0 && live.rebuilds() > 2, "{followed} {}", live.rebuilds());
    }
}

#[test]
fn a_negative_edge_in_a_followed_pass_is_named() {
    let mut live = LiveComponents::new(&Config::default());
    live.set_updates(1_000_000);
    for updates in [1, 6000] {
        (0..updates).for_each(|v| live.insert(v % 9, v % 9 + 1).unwrap());
        live.components().unwrap();
    }
    let mut batch = Batch::new(&Request::new(Config::default().seed()));
    batch.push(Update::new(Op::Delete, Key::from(2), Key::from(5)));
    let mut loader = Loader::new(live);
    loader.add(&batch, 0..1).unwrap();
    assert!(matches!(loader.finish().components(), Err(Error::NegativeEdge { count: -1, .. })));
}

#[test]
fn expiries_and_removals_are_events_and_renewals_are_not() {
    let config = Config::default();
    let set = SketchSet::of_latest(&config, Latest::new(config.seed())).unwrap();
    let (mut live, mut window) = (LiveComponents::of_set(set), Window::new(10.0));
    live.record_events(5);
    let mut row = |live: &mut LiveComponents, (u, v): (u32, u32), time| {
        let (mut batch, mut ends) = (Batch::new(&Request::new(config.seed())), Vec::new());
        batch.push(Update::new(Op::Insert, u.into(), v.into()));
        batch.stamp(time);
        live.number(&batch, &mut Default::default(), &mut ends).unwrap();
        live.apply(&batch, 0, ends[0], Some(&mut window));
    };
    let told = |live: &mut LiveComponents| {
        let events = live.take_events().unwrap();
        Vec::from_iter(events.iter().map(|it| format!("{} {:?}", it.kind().name(), it.link())))
    };
    [((1, 2), 0.0), ((2, 3), 1.0), ((1, 3), 2.0), ((2, 3), 3.0)]
        .into_iter()
        .for_each(|(pair, time)| row(&mut live, pair, time));
    assert_eq!(told(&mut live), ["merge [1, 2]", "merge [2, 3]"]);
    // The first of the cycle to expire was in the forest, and it is the second that splits.
    row(&mut live, (2, 3), 12.0);
    assert_eq!(told(&mut live), ["split [1, 3]"]);
    live.remove_vertex(3).unwrap();
    assert_eq!(told(&mut live), ["split [3, 2]"]);
    assert_eq!([2, 3, 4].map(|vertex| live.component_size(vertex).unwrap()), [1, 0, 0]);
}

#[test]
fn an_event_that_is_unknown_is_an_error() {
    let mut live = LiveComponents::new(&Config::default());
    live.record_events(1);
    live.insert(1, 2).unwrap();
    live.delete(2, 3).unwrap();
    live.insert(2, 3).unwrap();
    assert!(matches!(live.take_events(), Err(Error::NegativeEdge { count: -1, .. })));
    assert_eq!(live.take_events().unwrap().len(), 1);
}
