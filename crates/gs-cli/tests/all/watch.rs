use std::io::{BufRead, BufReader, Write};
use std::process::{Child, ChildStdout};

use serde_json::{Value, json};

use crate::support::{Folder, Ran, assert_has};

/// A `watch` that is asked one thing at a time.
struct Conversation(Child, BufReader<ChildStdout>);

impl Conversation {
    fn start(folder: &Folder, flags: &str) -> Self {
        let mut child = folder.spawn(&format!("watch --json {flags}"));
        let answers = BufReader::new(child.stdout.take().unwrap());
        Self(child, answers)
    }

    fn ask(&mut self, lines: &str) -> Value {
        self.0.stdin.as_mut().unwrap().write_all(lines.as_bytes()).unwrap();
        let mut line = String::new();
        self.1.read_line(&mut line).unwrap();
        serde_json::from_str(&line).unwrap()
    }
}

#[test]
fn each_question_is_answered_before_the_next_line_comes() {
    let folder = Folder::with(&[]);
    let mut watch = Conversation::start(&folder, "");
    assert_has(&watch.ask("?\n"), json!({"updates": 0, "components": 0}));
    assert_eq!(watch.ask("+ a b\n+ b 3\n? a 3\n")["connected"], true);
    assert_eq!(watch.ask("- b a\n? a 3\n")["connected"], false);
    assert_eq!(watch.ask("? a stranger\n")["connected"], false);
    assert_has(&watch.ask("?\n"), json!({"updates": 3, "components": 2, "vertices": 3}));
}

#[test]
fn reports_a_window_of_dates_and_a_chart() {
    let calls = "from,to,time\na,b,2024-01-01\nb,c,2024-01-02T12:00:00Z\nc,d,2024-01-03 00:00:00\na,d,2024-01-09\n";
    let folder = Folder::with(&[("calls.csv", calls), ("plain.txt", "a b\n")]);
    let printed =
        folder.run("watch calls.csv --window 2d --every 1 --plot chart.svg -o labels.csv").ok();
    assert_eq!(
        printed,
        "1 update: 1 component\n2 updates: 1 component\n3 updates: 2 components\n4 updates: 3 components\n"
    );
    assert_eq!(folder.read("labels.csv"), "vertex,component\na,a\nb,b\nc,c\nd,a\n");
    assert!(folder.read("chart.svg").contains("<polyline"));
    folder.run("watch plain.txt --window 5").fails(1, "--time");
    assert_eq!(folder.run("watch plain.txt").ok(), "1 update: 1 component\n");
}

#[test]
fn each_event_comes_at_once_and_a_parallel_line_makes_none() {
    let folder = Folder::with(&[]);
    let mut watch = Conversation::start(&folder, "--events --multigraph --event-vertices 2");
    assert_has(
        &watch.ask("+ a b\n"),
        json!({"event": "merge", "sizes": [1, 1], "smaller_side": ["b"]}),
    );
    assert_has(
        &watch.ask("+ 7 \u{e9}\\\n"),
        json!({"source": 7, "target": "\u{e9}\\", "components": 2}),
    );
    assert_has(
        &watch.ask("+ b 7\n+ b 7\n"),
        json!({"event": "merge", "sizes": [2, 2], "updates": 3}),
    );
    let split = json!({"event": "split", "source": 7, "smaller_side": ["a", "b"], "updates": 6});
    assert_has(&watch.ask("- b 7\n- 7 b\n"), split);
    folder
        .pipe("watch --events", "+ a b\n+ b c\n- a c\n+ a c\n")
        .fails(1, r#"after 3 updates: the edge "a" "c""#);
}

#[test]
fn events_go_on_after_a_restart_as_if_there_had_been_none() {
    let row = |at: u64| {
        format!("{},{},n{},{at}\n", ["+", "-", "-"][at as usize % 3], at * at % 7, at * 5 % 11)
    };
    let log = |rows| format!("op,source,target,time\n{}", (0..rows).map(row).collect::<String>());
    let folder = Folder::with(&[("part.csv", &log(150)), ("all.csv", &log(300))]);
    for (name, flags) in [("a", "--window 20"), ("b", "--latest"), ("c", "--latest --window 20")] {
        let watch = |rest: &str| folder.run(&format!("watch --events --json {flags} {rest}")).ok();
        let [first, second] =
            ["part", "all"].map(|file| watch(&format!("{file}.csv --checkpoint {name}.gsk")));
        assert!(second.contains("split") && second.contains("merge"));
        assert_eq!(first + &second, watch("all.csv"), "{flags}");
    }
}

#[test]
fn a_restart_passes_no_bad_update_and_brings_back_no_removed_vertex() {
    let folder = Folder::with(&[
        ("bad.txt", "+ a b\n- c d\n+ c d\n"),
        ("listed.csv", "id\n0\n1\n2\n3\n4\n"),
    ]);
    for _ in 0..3 {
        folder.run("watch bad.txt --events --checkpoint bad.gsk").fails(1, "after 2 updates");
    }
    for (name, declaration) in [("a", "--vertices 5"), ("b", "--vertex-file listed.csv")] {
        let watch = format!("watch --latest {declaration} --checkpoint {name}.gsk");
        assert_eq!(folder.pipe(&watch, "+ 0 1\n- 3\n?\n").ok(), "2 updates: 3 components\n");
        assert_eq!(
            folder.pipe(&watch, "+ 0 1\n- 3\n?\n+ 1 2\n?\n").ok(),
            "3 updates: 2 components\n"
        );
        assert_eq!(folder.pipe(&watch, "+ 2 4\n?\n").ok(), "4 updates: 2 components\n");
    }
}

#[test]
fn counts_are_the_same_however_far_apart_and_on_any_threads() {
    let link = |at: u64| format!("v{} {}", at * at % 40_009, at * 7 % 30_011);
    let row = |at: u64| {
        format!(
            "+ {}\n{}",
            link(at),
            at.checked_sub(20_000).map_or(String::new(), |old| format!("- {}\n", link(old)))
        )
    };
    let folder = Folder::with(&[("log.txt", &(0..70_000).map(row).collect::<String>())]);
    let often = folder.run("watch log.txt --every 50").ok();
    let right =
        format!("120000 updates: {} components", folder.json("components log.txt")["components"]);
    assert_eq!(often.lines().last(), Some(&*right));
    for (step, flags) in
        [(40, "--threads 1"), (240, "--threads 2"), (800, "--checkpoint saved.gsk")]
    {
        let seldom = folder.run(&format!("watch log.txt --every {} {flags}", 50 * step)).ok();
        assert!(seldom.lines().eq(often.lines().skip(step - 1).step_by(step)), "{flags}");
    }
}

#[test]
fn an_error_ends_it_while_the_producer_is_still_there() {
    let folder = Folder::with(&[]);
    let mut child = folder.spawn("watch --threads 2");
    let mut input = child.stdin.take().unwrap();
    input.write_all(b"+ a b\n- a c\n?\n").unwrap();
    Ran::of(child).fails(1, "deleted more often");
}

#[test]
fn answers_before_a_bad_line_are_given() {
    let ran = Folder::with(&[]).pipe("watch", "+ 1 2\n? 1 2\n+ 3\n");
    assert_eq!(ran.stdout, "1 2: connected\n");
    ran.fails(1, "line 3");
}

#[cfg(unix)]
#[test]
fn a_restart_loses_and_repeats_nothing() {
    let (first, rest) = ("+ 1 2\n+ 2 3\n?\n", "- 1 2\n+ 3 4\n?\n");
    let whole = format!("{first}{rest}");
    let folder = Folder::with(&[
        ("whole.txt", &whole),
        ("rest.txt", rest),
        ("other.txt", "+ 1 2\n+ 2 9\n+ 5 6\n"),
    ]);
    folder.run("sketch -o empty.gsk").ok();
    for (signal, restart) in
        [("-INT", "whole.txt"), ("-TERM", "rest.txt"), ("-TERM", "saved.gsk rest.txt")]
    {
        std::fs::copy(folder.path("empty.gsk"), folder.path("saved.gsk")).unwrap();
        let mut watch = Conversation::start(&folder, "--checkpoint saved.gsk");
        assert_eq!(watch.ask(first)["components"], 1);
        let open_input = watch.0.stdin.take();
        std::process::Command::new("sh")
            .args(["-c", &format!("kill {signal} {}", watch.0.id())])
            .status()
            .unwrap();
        assert!(watch.0.wait().unwrap().success());
        drop(open_input);
        assert_eq!(folder.json("info saved.gsk")["updates"], 2);

        folder.run("watch other.txt --checkpoint saved.gsk").fails(1, "then differs");
        for input in [restart, "whole.txt"] {
            assert_has(
                &folder.json(&format!("watch {input} --checkpoint saved.gsk")),
                json!({"updates": 4, "components": 2}),
            );
        }
    }
}

#[test]
fn a_checkpoint_keeps_its_window() {
    let folder = Folder::with(&[
        ("early.csv", "src,dst,time\n1,2,0\n2,3,8\n"),
        ("late.csv", "src,dst,time\n3,4,12\n"),
    ]);
    assert_eq!(folder.json("watch early.csv --window 10 --checkpoint saved.gsk")["components"], 1);
    folder.run("watch late.csv --checkpoint saved.gsk").fails(1, "saved with --window 10");
    assert_has(
        &folder.json("watch late.csv --window 10 --checkpoint saved.gsk"),
        json!({"components": 2, "updates": 3}),
    );
}

#[test]
fn a_restart_notices_a_changed_weight() {
    let folder = Folder::with(&[("first.txt", "a b 0.5\n")]);
    folder.run("sketch first.txt --latest -o c.gsk").ok();
    let watch = |rows| folder.pipe("watch --checkpoint c.gsk", rows);
    watch("+ c d 0.9\n").ok();
    watch("+ c d 0.9\n+ d e 0.3\n").fails(0, "starts over");
    watch("+ c d 0.1\n+ d e 0.3\n").fails(1, "differs from it");
}

#[test]
fn a_window_is_not_dropped_or_misread_in_silence() {
    let rows = "source,target,time\na,b,1700000000000\n";
    let folder =
        Folder::with(&[("ms.csv", rows), ("tenths.csv", "src,dst,time\na,b,0.1\nc,d,0.3\n")]);
    folder.run("watch ms.csv --window 15m -q").fails(0, "--window 900000 for milliseconds");
    assert_eq!(folder.run("watch ms.csv --window 900000 -q --checkpoint c.gsk").stderr, "");
    folder.run("watch c.gsk ms.csv -q").fails(0, "never expire");
    folder.run("watch c.gsk c.gsk ms.csv --window 900000").fails(1, "windows cannot be added up");
    assert_eq!(folder.json("watch tenths.csv --window 0.2")["components"], 3);
    assert_eq!(folder.json("watch tenths.csv --window 0.2000001")["components"], 2);
}

#[test]
fn a_question_below_a_header_counts_the_vertices_that_it_declares() {
    let folder = Folder::with(&[("g.txt", "% sym unweighted\n% 1 5 5\n?\n1 2\n?\n")]);
    assert_eq!(folder.run("watch g.txt").ok(), "0 updates: 5 components\n1 update: 4 components\n");
}
