//! `--latest`: every command, and the daily job.

use serde_json::json;

use crate::support::{Folder, assert_has};

const MONDAY: &str =
    "time,op,src,dst,weight\n1,add,a,b,5\n2,add,b,a,9\n3,add,b,c,1\n9,delete,c,d,\n4,add,a,c,2\n";
/// Its first row is late: Monday has a later one for that pair.
const TUESDAY: &str = "time,op,src,dst,weight\n8,add,c,d,1\n10,delete,a,c,\n11,delete,x,y,\n";
const LEFT: &str = "a b 9\nb c 1\nd d\nx x\ny y\n";

fn days() -> Folder {
    Folder::with(&[("mon.csv", MONDAY), ("tue.csv", TUESDAY), ("left.txt", LEFT)])
}

#[test]
fn every_question_reads_the_links_that_are_left_from_logs_or_from_a_saved_state() {
    let folder = days();
    folder.run("sketch mon.csv --latest -o mon.gsk").ok();
    folder.run("sketch tue.csv --latest -o tue.gsk").ok();
    folder.run("sketch mon.gsk tue.csv -o next.gsk").ok();
    folder.run("merge mon.gsk tue.gsk -o merged.gsk").ok();
    folder.run("convert mon.csv tue.csv --latest -o counted.csv").ok();
    let questions = [
        "components --thresholds 1,5",
        "watch",
        "path --from a --to c",
        "path --from a --to c --threshold 2",
        "bipartite",
        "kconn -k 2 --vertex",
        "bridges",
        "mincut",
        "mst",
        "sparsify --epsilon 0.5 --weighted",
        "spanner --stretch 3",
        "triangles",
        "matching --weighted",
    ];
    for question in questions {
        let answer = |inputs: &str| {
            let mut answer = folder.json(&format!("{question} {inputs}"));
            answer
                .as_object_mut()
                .unwrap()
                .retain(|key, _| !["updates", "passes"].contains(&&key[..]));
            answer
        };
        let expected = answer("left.txt");
        for inputs in
            ["mon.csv tue.csv --latest", "mon.gsk tue.csv", "next.gsk", "merged.gsk", "counted.csv"]
        {
            assert_eq!(answer(inputs), expected, "{question} {inputs}");
        }
    }
    assert_has(&folder.json("info next.gsk"), json!({ "latest": true, "updates": 8 }));
    assert_has(&folder.json("diff mon.gsk next.gsk"), json!({ "added": 0, "removed": 1 }));
}

#[test]
fn a_sketch_of_counts_refuses_last_rows_and_stays_whole() {
    let folder = days();
    folder.write("feed.csv", "op,src,dst\nu,a,b\n");
    folder.run("sketch left.txt -o counts.gsk").ok();
    folder.run("sketch mon.csv --latest -o mon.gsk").ok();
    let digest = || folder.json("info counts.gsk")["digest"].take();
    let before = digest();
    for command in ["sketch -o counts.gsk", "components", "watch"] {
        for today in ["tue.csv --latest", "feed.csv"] {
            folder
                .run(&format!("{command} counts.gsk {today}"))
                .fails(1, "again from the whole log with --latest");
        }
    }
    assert_eq!(digest(), before);
    folder.run("triangles counts.gsk").fails(1, "needs the stream itself");
    for both in ["counts.gsk mon.gsk", "mon.gsk counts.gsk"] {
        folder.run(&format!("merge {both} -o sum.gsk")).fails(0, "all are added as counts");
    }
    folder.pipe("components mon.gsk -", "src,dst,score\na,b,0.5\n").fails(0, "--weight score");
    folder.run("components tue.csv mon.gsk").fails(0, "wherever it is named");
    folder.pipe("watch mon.gsk - --checkpoint mon.gsk", "+ x y 0.5\n").ok();
    assert!(folder.run("convert mon.gsk -o -").ok().contains("+ x y 0.5\n"));
    folder.pipe("sketch --latest -o bare.gsk", "a b\n").ok();
    folder.run("components bare.gsk --thresholds 0.5").fails(0, "no weights but 1");
    folder.run("components bare.gsk mon.csv").fails(0, "the saved links all weigh 1");
    folder.run("components tue.csv").fails(1, "give --latest");
}

#[test]
fn a_feed_without_old_rows_needs_no_flag_even_from_a_pipe() {
    let (folder, feed) = (days(), "op,src,dst\nc,a,b\nc,b,c\nu,a,b\nd,a,b\n");
    for command in ["components", "watch", "mst", "convert -o out.csv", "sketch -o out.gsk"] {
        let answer = folder.pipe(&format!("{command} --json"), feed).json();
        assert_has(&answer, json!({ "vertices": 3 }));
        assert!(answer["components"] == 2 || answer["components"].is_null(), "{answer}");
    }
    assert_eq!(folder.read("out.csv"), "source,target\nb,c\na,a\n");
    folder.pipe("components --counted", feed).fails(1, "line 4: an update without its old row");
}

#[test]
fn watch_removes_vertices_and_goes_on_from_its_checkpoint() {
    let (folder, log) = (days(), "+ a b\n+ b a\n+ b c\n- b\n? a c\n?\n");
    let watch = "watch --latest -q --checkpoint saved.gsk -o labels.csv";
    assert_eq!(
        folder.pipe(watch, log).ok(),
        "\"a\" \"c\": not connected\n4 updates: 2 components\n"
    );
    assert_eq!(folder.read("labels.csv"), "vertex,component\na,a\nc,c\n");
    let answers =
        folder.pipe(&watch.replace("--latest ", ""), format!("{log}+ c b\n+ c b\n- b c\n?\n")).ok();
    assert_eq!(answers, "7 updates: 3 components\n");
    assert_has(&folder.json("components saved.gsk"), json!({ "components": 3, "updates": 7 }));
}

#[test]
fn deletes_after_a_sketch_need_no_inserts_of_their_own() {
    let folder = Folder::with(&[
        ("old.csv", "src,dst\na,b\nb,c\n"),
        ("new.csv", "src,dst,is_deleted\na,b,true\n"),
    ]);
    let doubts = |command: &str| folder.run(command).stderr.contains("have none so far");
    folder.run("sketch old.csv -o old.gsk").ok();
    assert!(doubts("sketch new.csv -o new.gsk"));
    for command in
        ["components old.gsk new.csv", "watch old.gsk new.csv", "components new.csv --latest"]
    {
        assert!(!doubts(command), "{command}");
    }
    assert_has(&folder.json("components old.gsk new.csv"), json!({ "components": 2 }));
}

#[test]
fn rows_that_would_miss_the_saved_ones_earn_a_warning() {
    let folder = Folder::with(&[
        ("scored.csv", "source,target,score\na,b,0.9\n"),
        ("ms.csv", "op,source,target,time\n+,a,b,1700000000000\n"),
        ("s.csv", "op,source,target,time\n-,a,b,1700000100\n"),
        ("late.csv", "source,target,updated_at\na,b,1600000000\n"),
    ]);
    for (name, made_from) in [
        ("scored", "scored.csv --weight score"),
        ("plain", "scored.csv"),
        ("sides", "scored.csv --two-sided"),
        ("ms", "ms.csv"),
        ("s", "s.csv"),
    ] {
        folder.run(&format!("sketch {made_from} --latest -o {name}.gsk")).ok();
    }
    folder.run("sketch scored.csv --two-sided -o counts.gsk").ok();
    for (command, warning) in [
        ("merge scored.gsk plain.gsk -o sum.gsk", "all weigh 1"),
        ("components plain.gsk scored.gsk", "all weigh 1"),
        ("components ms.gsk s.gsk", "in one unit"),
        ("merge s.gsk ms.gsk -o sum.gsk", "in one unit"),
        ("watch ms.gsk s.csv", "in one unit"),
        ("components s.gsk late.csv", "--time updated_at"),
        ("components sides.gsk s.csv", "give --two-sided"),
        ("watch counts.gsk scored.csv", "give --two-sided"),
    ] {
        folder.run(&format!("{command} -q")).fails(0, warning);
    }
    for command in [
        "components scored.gsk scored.gsk",
        "components scored.gsk s.gsk",
        "components s.gsk late.csv --time updated_at",
        "components sides.gsk s.csv --two-sided",
        "watch counts.gsk scored.csv --one-sided",
    ] {
        assert_eq!(folder.run(&format!("{command} -q")).stderr, "", "{command}");
    }
}
