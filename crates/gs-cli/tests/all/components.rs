use serde_json::json;

use crate::support::{Folder, Ran, assert_has};

const LINKS: &str = include_str!("../../../../docs/examples/links.txt");

fn binary(vertices: u32, promised: u64, updates: &[(u8, u32, u32)]) -> Vec<u8> {
    let mut bytes = [&vertices.to_le_bytes()[..], &promised.to_le_bytes()].concat();
    for (op, u, v) in updates {
        bytes.extend([&[*op][..], &u.to_le_bytes(), &v.to_le_bytes()].concat());
    }
    bytes
}

#[test]
fn the_readme_shows_what_the_example_prints() {
    let printed = Folder::with(&[("links.txt", LINKS)]).run("components links.txt").ok();
    assert!(printed.starts_with("components  3\n"));
    assert!(include_str!("../../../../README.md").contains(&printed), "{printed}");
}

#[test]
fn labels_and_forest_are_the_same_however_it_runs() {
    let folder =
        Folder::with(&[("g.txt", "+ b 10\n+ 9 10\n+ c d\n+ c d\n- d c\n+ -4 z\n- z -4\n+ e e\n")]);
    for flags in [
        "",
        "--exact-below 0",
        "--threads 1 --seed random",
        "--exact-below 0 --failure-probability 1e-6",
        "--kernel portable",
    ] {
        let answer =
            folder.json(&format!("components g.txt -o labels.csv --forest forest.csv {flags}"));
        assert_has(
            &answer,
            json!({"components": 5, "largest": 3, "isolated": 3, "vertices": 8, "updates": 8, "passes": 1}),
        );
        assert_eq!(answer["sketched_vertices"], if flags.contains("below 0") { 8 } else { 0 });
        assert_eq!(answer["seed"] == 2012, !flags.contains("random"));
        assert_eq!(
            folder.read("labels.csv"),
            "vertex,component\n-4,-4\n9,9\n10,9\nb,9\nc,c\nd,c\ne,e\nz,z\n"
        );
        let forest = folder.read("forest.csv");
        let mut rows: Vec<_> = forest.lines().collect();
        rows[1..].sort_unstable();
        assert_eq!(rows, ["source,target", "10,b", "9,10", "c,d"]);
    }
}

#[test]
fn files_and_a_pipe_form_one_stream() {
    let folder = Folder::with(&[("first.txt", "0 1\n1 2\n")]);
    let answer = folder
        .pipe("components first.txt - --vertices 6 --json", binary(4, 2, &[(1, 1, 0), (0, 2, 3)]))
        .json();
    assert_has(&answer, json!({"components": 4, "largest": 3, "vertices": 6, "updates": 4}));
}

#[test]
fn odd_inputs_get_a_quick_right_answer() {
    let folder = Folder::with(&[("empty", "")]);
    folder.write("huge.txt", binary(4_000_000_000, 0, &[]));
    assert_has(
        &folder.json("components empty"),
        json!({"components": 0, "largest": 0, "vertices": 0}),
    );
    assert_has(&folder.json("components"), json!({"components": 0, "updates": 0}));
    for flags in ["", "--exact-below 0", "--insert-only"] {
        let answer = folder.json(&format!("components huge.txt --memory 64M {flags}"));
        assert_has(&answer, json!({"components": 4_000_000_000u64, "largest": 1}));
    }
}

#[test]
fn bad_inputs_get_a_clear_error() {
    let folder =
        Folder::with(&[("never.txt", "+ 1 2\n- 7 8\n"), ("bad.txt", "+ 1 2\n+ 2 3\n+ 4\n")]);
    folder.run("components never.txt").fails(1, "the edge 7 8 is deleted more often");
    folder
        .run("components never.txt --exact-below 0")
        .fails(1, "the edge 7 8 is deleted more often");
    folder
        .run("components never.txt --insert-only")
        .fails(1, "never.txt, line 2: this is a delete");
    folder.run("components bad.txt").fails(1, "bad.txt, line 3: expected 3 fields and found 2");
    folder.run("components missing.txt").fails(1, "missing.txt: No such file");
    let cut = binary(9, 3, &[(0, 1, 2), (0, 2, 3)]);
    folder.write("cut", &cut[..cut.len() - 4]);
    folder.run("components cut").fails(1, "promises 3 updates and it holds 1");
    folder.pipe("components", &cut).fails(1, "promises 3 updates and it holds 2");
    folder
        .pipe("components", binary(9, 1, &[(0, 1, 9)]))
        .fails(1, "record 1: the id 9 is not below");
}

#[test]
fn wrong_usage_exits_with_2_and_a_stall_with_3() {
    let folder = Folder::with(&[("g.txt", "1 2\n")]);
    for flags in [
        "--threads 0",
        "--failure-probability 1",
        "--seed x",
        "--memory lots",
        "-o g.txt",
        "-o - --json",
        "-o a --forest a",
    ] {
        folder.run(&format!("components g.txt {flags}")).fails(2, "error");
    }
    let too_many_copies = binary(3, 1 << 20, &vec![(0, 1, 2); 1 << 20]);
    folder.pipe("components --exact-below 0", &too_many_copies).fails(3, "could not certify");
    assert_eq!(folder.pipe("components --json", &too_many_copies).json()["components"], 2);
}

#[test]
fn a_closed_output_pipe_ends_it_quietly() {
    let folder = Folder::with(&[]);
    let mut child = folder.spawn("components --vertices 4000000000 -o -");
    drop((child.stdin.take(), child.stdout.take()));
    let ran = Ran::of(child);
    assert_eq!((ran.code, ran.stderr.as_str()), (Some(0), ""));
}

#[test]
fn a_failure_leaves_the_old_output_whole() {
    let path: String = (0..60_000).map(|v| format!("{v} {}\n", v + 1)).collect();
    let folder =
        Folder::with(&[("bad.txt", "+ 1 2\n+ 3\n"), ("out.csv", "old"), ("path.txt", &path)]);
    folder.run("components bad.txt -o out.csv").fails(1, "line 2");
    folder
        .run("components path.txt -o out.csv --exact-below 0 --memory 60M")
        .fails(1, "--memory 60.00 MiB");
    folder.run("components path.txt -o nowhere/out.csv").fails(1, "nowhere/out.csv: No such file");
    assert_eq!((folder.read("out.csv").as_str(), folder.names().len()), ("old", 3));
    assert_eq!(folder.json("components path.txt --memory 60M")["components"], 1);
}
