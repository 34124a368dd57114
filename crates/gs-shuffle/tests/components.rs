//! Whole jobs in one process, against a plain union-find.

use std::collections::BTreeMap;

use gs_shuffle::*;
use gs_sketch::{Config, MemoryStream, Op, Seed, VertexId};
use petgraph::unionfind::UnionFind;

type Labels = BTreeMap<String, Vec<String>>;

fn plan(shares: u32, rounds: u32) -> Plan {
    Plan {
        goal: Goal::Labels,
        config: Config::default(),
        shares,
        rounds,
        capacity: usize::MAX,
        is_latest: false,
        is_weighted: false,
        thresholds: Vec::new(),
        known_edges: Vec::new(),
        wanted: Vec::new(),
    }
}

#[derive(Default)]
struct Job {
    results: Vec<Vec<u8>>,
    findings: Vec<Finding>,
    /// For each step, the most bytes that one share took.
    loads: Vec<usize>,
}

/// Each share is run twice, with its messages in two orders. The next step has some messages of each run.
fn run(plan: &Plan, stored: &[Vec<u8>], parts: &[MemoryStream]) -> Job {
    let (mut job, mut waiting) = (Job::default(), Vec::new());
    for (part, at) in parts.iter().zip(0..) {
        let mut intake = Intake::new(plan.clone(), [1, at]);
        intake.read(part).unwrap();
        waiting.extend(intake.send().messages);
    }
    let intake = Intake::new(plan.clone(), [0, 0]);
    waiting.extend(stored.iter().flat_map(|part| intake.send_stored(part).unwrap().messages));
    for step in 1..=plan.steps() {
        let mut inboxes = vec![Vec::new(); plan.shares as usize];
        waiting
            .extract_if(.., |it| it.due == step)
            .for_each(|it| inboxes[it.to as usize].push(it.bytes));
        job.loads
            .extend(inboxes.iter().map(|inbox| inbox.iter().map(Vec::len).sum::<usize>()).max());
        for (mut inbox, number) in inboxes.into_iter().zip(0..) {
            for attempt in 0..2 {
                let mut share = Share::new(plan.clone(), step, number);
                inbox.reverse();
                inbox.iter().for_each(|bytes| share.take(bytes).unwrap());
                let out = share.finish().unwrap();
                waiting.extend(out.messages.into_iter().filter(|it| it.to % 2 == attempt));
                job.findings.extend(out.findings);
            }
        }
    }
    assert!(waiting.iter().all(|it| it.due == RESULT));
    Job { results: waiting.into_iter().map(|it| it.bytes).collect(), ..job }
}

/// The labels, and how many jobs they took.
fn labels(plan: &Plan, stored: &[Vec<u8>], parts: &[MemoryStream]) -> (Labels, usize) {
    let mut plan = plan.clone();
    for jobs in 1..9 {
        let job = run(&plan, stored, parts);
        if !job.findings.contains(&Finding::Open) {
            assert!(job.findings.iter().all(|it| *it == Finding::Text), "{:?}", job.findings);
            let mut labels = Labels::new();
            for bytes in &job.results {
                let owned = |ids: &[&str]| Vec::from_iter(ids.iter().map(|id| id.to_string()));
                let columns = label_columns(bytes, owned).unwrap();
                for (at, id) in columns[0].iter().enumerate() {
                    let row = columns[1..].iter().map(|column| column[at].clone()).collect();
                    assert!(labels.insert(id.clone(), row).is_none());
                }
            }
            return (labels, jobs);
        }
        plan.known_edges.extend(job.findings.iter().filter_map(|finding| match finding {
            Finding::Sketched([u, v], count) => Some((*u, *v)).inspect(|_| assert!(*count > 0)),
            _ => None,
        }));
    }
    panic!("the sketch stalls");
}

/// Names, negative numbers, wide ones and small ones.
fn id(vertex: usize) -> String {
    [format!("v{vertex}"), format!("-{vertex}1"), format!("{}", vertex << 44), format!("{vertex}")]
        [vertex % 4]
        .clone()
}

fn expected(n: usize, layers: &[Vec<(usize, usize)>]) -> Labels {
    let mut labels = Labels::new();
    for edges in layers {
        let (mut trees, mut least) = (UnionFind::new(n), BTreeMap::new());
        edges.iter().for_each(|&(u, v)| _ = trees.union(u, v));
        for vertex in 0..n {
            let own = VertexId::from(id(vertex));
            let known = least.entry(trees.find(vertex)).or_insert(own.clone());
            *known = own.min(known.clone());
        }
        (0..n)
            .for_each(|v| labels.entry(id(v)).or_default().push(least[&trees.find(v)].to_string()));
    }
    labels
}

fn random(seed: u64, n: usize, edges: usize) -> Vec<(usize, usize)> {
    Seed::new(seed)
        .stream()
        .map(|it| (it as u32 as usize % n, (it >> 32) as usize % n))
        .take(edges)
        .collect()
}

/// A log in five parts that leaves `edges`, and has others that are deleted in other parts.
fn log(n: usize, edges: &[(usize, usize)]) -> Vec<MemoryStream> {
    let mut parts = vec![MemoryStream::default(); 5];
    (0..n).for_each(|v| _ = parts[v % 5].insert(id(v), id(v)));
    for (at, &(u, v)) in edges.iter().enumerate() {
        (0..1 + at % 2).for_each(|copy| _ = parts[(at + copy) % 5].insert(id(u), id(v)));
    }
    for (at, (u, v)) in random(99, n, n).into_iter().enumerate() {
        parts[at % 5].insert(id(u), id(v));
        parts[at % 3].delete(id(v), id(u));
    }
    parts
}

#[test]
fn labels_are_the_least_ids_however_the_edges_travel() {
    for seed in 0..12 {
        let edges = random(seed, 300, 60 + 40 * seed as usize);
        for exact_below in [None, Some(0), Some(2)] {
            let mut plan = plan([1, 3, 16][seed as usize % 3], seed as u32 % 4);
            plan.config = exact_below.map_or(plan.config, |it| plan.config.with_exact_below(it));
            assert_eq!(
                labels(&plan, &[], &log(300, &edges)).0,
                expected(300, std::slice::from_ref(&edges))
            );
        }
    }
}

fn cliques() -> Vec<(usize, usize)> {
    let inside = (0..600).flat_map(|u| (u / 150 * 150..u).map(move |v| (u, v)));
    inside.chain([(0, 150), (151, 300)]).collect()
}

#[test]
fn the_sum_of_a_component_gives_the_edges_that_its_vertices_hid() {
    let sketched = Config::default().with_exact_below(0);
    let jobs = (0..4).map(|seed| {
        let plan = Plan { config: sketched.with_seed(seed), ..plan(4, 1) };
        let (found, jobs) = labels(&plan, &[], &log(600, &cliques()));
        assert!(found == expected(600, &[cliques()]));
        jobs
    });
    assert!(jobs.max() > Some(1));

    let plan = Plan { config: sketched, ..plan(4, 1) };
    let mut parts = log(600, &cliques());
    parts[0].delete(id(301), id(450));
    let findings = run(&plan, &[], &parts).findings;
    assert!(findings.iter().any(|it| matches!(it, Finding::Sketched(_, -1))));
}

#[test]
fn stored_parts_take_later_rows_in_other_shares() {
    let clique = (0..560).flat_map(|u| (0..u).map(move |v| (u, v))).chain([(570, 580)]).collect();
    for (edges, is_dense) in [(random(1, 600, 400), false), (clique, true)] {
        let mut parts = log(600, &edges);
        let later = parts.split_off(4);
        // With two columns a list outgrows its sketch at 288 neighbours.
        let config = Config::default().with_columns(2);
        let first = Plan { goal: Goal::Parts, config, ..plan(3, 0) };
        let stored = run(&first, &[], &parts).results;
        let sketches = stored.iter().filter(|part| part.starts_with(&gs_sketch::MAGIC));
        assert_eq!((stored.len(), sketches.count()), (6, 3 * usize::from(is_dense)));
        let found = labels(&Plan { config, ..plan(7, 2) }, &stored, &later).0;
        assert_eq!(found, expected(600, &[edges]));
    }
}

#[test]
fn thresholds_and_last_rows_follow_the_order_of_the_log() {
    let (n, thresholds) = (40, vec![0.3, 0.8, 0.5]);
    for (seed, is_latest) in (0..20).map(|seed| (seed, seed % 2 == 0)) {
        let (mut parts, mut live) =
            (vec![MemoryStream::default(); 4], BTreeMap::<_, Vec<f64>>::new());
        (0..n).for_each(|v| _ = parts[0].insert(id(v), id(v)));
        for (at, word) in Seed::new(seed).stream().take(400).enumerate() {
            let (u, v) = (word as usize % n, (word as usize + 1 + (word >> 8) as usize % 2) % n);
            let (weight, copies) =
                ((word >> 16) as u8 as f64 / 256.0, live.entry((u.min(v), u.max(v))).or_default());
            let deleted =
                if word >> 63 == 1 { copies.pop().or(is_latest.then_some(0.0)) } else { None };
            if is_latest {
                copies.clear();
            }
            copies.extend(deleted.is_none().then_some(weight));
            let op = if deleted.is_some() { Op::Delete } else { Op::Insert };
            parts[at / 100].push(op, id(u), id(v), deleted.unwrap_or(weight));
        }
        let meeting = |&least: &f64| {
            live.iter()
                .filter(|it| it.1.iter().any(|&weight| weight >= least))
                .map(|it| *it.0)
                .collect()
        };
        let plan =
            Plan { is_latest, is_weighted: true, thresholds: thresholds.clone(), ..plan(5, 2) };
        assert_eq!(
            labels(&plan, &[], &parts).0,
            expected(n, &Vec::from_iter(thresholds.iter().map(meeting)))
        );
    }
}

#[test]
fn no_shape_loads_one_share_or_takes_a_round_for_each_step() {
    let (n, shares) = (24_000, 48);
    let shapes: [(&str, Vec<_>); 5] = [
        ("path", (1..n).map(|v| (v - 1, v)).collect()),
        ("hub", (1..n).map(|v| (if v % 2 == 0 { 0 } else { v - 1 }, v)).collect()),
        ("grid", (0..n / 2 - 100).flat_map(|v| [(v, v + 1), (v, v + 100)]).collect()),
        ("tree", (1..n).map(|v| (v / 2, v)).collect()),
        ("random", random(1, n / 2, n)),
    ];
    for (name, edges) in shapes {
        let stream: MemoryStream = edges.into_iter().collect();
        let job = run(
            &Plan { capacity: 4 * n / shares as usize, ..plan(shares, 10) },
            &[],
            std::slice::from_ref(&stream),
        );
        assert_eq!(job.findings, [], "{name}");
        assert!(
            job.loads.iter().all(|&load| load < 100 * n / shares as usize),
            "{name}: {:?}",
            job.loads
        );
        let job = run(&Plan { capacity: n / shares as usize, ..plan(shares, 0) }, &[], &[stream]);
        assert!(job.findings.contains(&Finding::Crowded) && job.results.is_empty(), "{name}");
    }
}

#[test]
fn a_damaged_part_is_an_error() {
    let stored = run(&Plan { goal: Goal::Parts, ..plan(1, 0) }, &[], &log(9, &[(1, 2)])).results;
    let (whole, intake) = (&stored[0], Intake::new(plan(2, 0), [0, 0]));
    assert!(intake.send_stored(whole).is_ok());
    for at in 0..whole.len() {
        let mut part = whole.clone();
        part[at] ^= 4;
        assert!(
            intake.send_stored(&part).is_err()
                && intake.send_stored(&whole[at..][1..]).is_err() == (at + 1 < whole.len())
        );
    }
}

#[test]
fn a_part_keeps_its_edges_to_names_that_it_lacks_and_empty_shares_give_nothing() {
    let plan = Plan { config: Config::default().with_exact_below(0), ..plan(16, 0) };
    let stored = run(&Plan { goal: Goal::Parts, ..plan.clone() }, &[], &log(4, &[(0, 3)])).results;
    assert_eq!(labels(&plan, &stored, &[]).0, expected(4, &[vec![(0, 3)]]));
    assert!(run(&plan, &[], &[MemoryStream::default()]).results.is_empty());
}
