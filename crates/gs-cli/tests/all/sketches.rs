use serde_json::json;

use crate::support::{Folder, assert_has};

/// Numbers and names; later lines delete what earlier ones inserted.
fn lines() -> Vec<String> {
    let id = |v: u32| if v.is_multiple_of(7) { format!("n{v}") } else { v.to_string() };
    let edge = |i: u32| format!("{} {}\n", id(i * 37 % 101), id(i * 53 % 97));
    (0..240)
        .map(|i| format!("+ {}", edge(i)))
        .chain((0..160).map(|i| format!("- {}", edge(i))))
        .collect()
}

#[test]
fn shards_merge_in_any_order_to_the_whole() {
    let lines = lines();
    let shard = |which: usize| {
        lines
            .iter()
            .enumerate()
            .filter(|(at, _)| at * at % 7 % 3 == which)
            .map(|(_, line)| &line[..])
            .collect::<String>()
    };
    let folder = Folder::with(&[
        ("all.txt", &lines.concat()),
        ("0.txt", &shard(0)),
        ("1.txt", &shard(1)),
        ("2.txt", &shard(2)),
    ]);
    let whole = folder.json("components all.txt -o whole.csv");
    folder.run("sketch all.txt -o all.gsk").ok();
    let digest = folder.json("info all.gsk")["digest"].clone();
    for flags in [["", "", ""], ["--exact-below 0"; 3], ["--exact-below 0", "", "--exact-below 2"]]
    {
        (0..3).for_each(|at| {
            drop(folder.run(&format!("sketch {at}.txt -o {at}.gsk {}", flags[at])).ok())
        });
        for command in
            ["merge 2.gsk 0.gsk 1.gsk", "merge 1.gsk 2.gsk 0.gsk", "sketch 0.gsk 1.txt 2.gsk"]
        {
            let bytes = folder.json(&format!("{command} -o sum.gsk"))["bytes"].clone();
            assert_eq!(bytes, folder.path("sum.gsk").metadata().unwrap().len());
            assert_has(
                &folder.json("info sum.gsk"),
                json!({"digest": digest, "updates": 400, "format_version": 2}),
            );
            assert_eq!(
                folder.json("components sum.gsk -o sum.csv")["components"],
                whole["components"]
            );
            assert_eq!(folder.read("sum.csv"), folder.read("whole.csv"));
        }
    }
    let piped = folder
        .pipe("components - 1.gsk 2.txt --json", std::fs::read(folder.path("0.gsk")).unwrap())
        .json();
    assert_eq!(piped["components"], whole["components"]);
}

#[test]
fn subtracting_a_prefix_leaves_the_rest_and_resuming_restores_it() {
    let lines = lines();
    let folder = Folder::with(&[
        ("all.txt", &lines.concat()),
        ("head.txt", &lines[..100].concat()),
        ("rest.txt", &lines[100..].concat()),
    ]);
    let digest = |command: &str, name: &str| {
        folder.run(&format!("{command} -o {name}.gsk")).ok();
        folder.json(&format!("info {name}.gsk"))["digest"].clone()
    };
    let (all, head) =
        (digest("sketch all.txt --exact-below 0", "all"), digest("sketch head.txt", "head"));
    assert_ne!(all, head);
    assert_eq!(digest("subtract all.gsk head.gsk", "left"), digest("sketch rest.txt", "rest"));
    folder.run("components left.gsk").fails(1, "deleted more often");
    assert_eq!(digest("sketch head.gsk rest.txt", "head"), all);
}

#[test]
fn diff_lists_copies_from_the_first_to_the_second() {
    let folder =
        Folder::with(&[("a.txt", "1 2\n2 3\nx 3\n"), ("b.txt", "1 2\nx 3\n3 x\n3 x\n4 5\n")]);
    folder.run("sketch a.txt -o a.gsk --exact-below 0").ok();
    folder.run("sketch b.txt -o b.gsk").ok();
    assert_has(
        &folder.json("diff a.gsk b.gsk -o d.csv"),
        json!({"added": 3, "removed": 1, "complete": true}),
    );
    assert_eq!(folder.read("d.csv"), "op,source,target,copies\n-,2,3,1\n+,3,x,2\n+,4,5,1\n");
}

#[test]
fn sketches_that_do_not_fit_say_why() {
    let folder = Folder::with(&[("g.txt", "1 2\n"), ("empty.gsk", "")]);
    for (name, flags) in
        [("plain", ""), ("seed", "--seed 5"), ("wide", "--columns 9"), ("mst", "--for mst:0.5")]
    {
        folder.run(&format!("sketch g.txt -o {name}.gsk {flags}")).ok();
    }
    folder
        .run("merge plain.gsk seed.gsk -o x.gsk")
        .fails(1, "plain.gsk and seed.gsk: the sketches have different seeds, 2012 and 5");
    folder.run("merge plain.gsk wide.gsk -o x.gsk").fails(1, "columns: 8 and 9");
    folder.run("subtract plain.gsk mst.gsk -o x.gsk").fails(1, "(mst:E): none and 0.5");
    folder.run("components seed.gsk --seed 6").fails(1, "different seeds");
    folder.run("sketch plain.gsk g.txt --for bipartite -o x.gsk").fails(1, "made --for components");
    folder.run("merge plain.gsk g.txt -o x.gsk").fails(1, "g.txt is not a sketch");
    folder.run("subtract plain.gsk -o x.gsk").fails(2, "takes 2 sketches");
    folder.run("sketch g.txt -o g.txt").fails(2, "both an input and an output");
    folder.run("components empty.gsk").fails(1, "empty.gsk: the sketch is cut off");
    folder.run("convert plain.gsk -o x.csv").fails(1, "this is a sketch");
    assert_eq!(folder.json("components seed.gsk g.txt")["seed"], 5);
}

#[cfg(unix)]
#[test]
fn a_save_that_is_killed_or_runs_out_of_room_leaves_the_old_file_whole() {
    let folder = Folder::with(&[("g.txt", &lines().concat())]);
    folder.run("sketch g.txt -o g.gsk").ok();
    let old = folder.json("info g.gsk");
    // A limit on file size kills the process in mid-write, or with its signal ignored fails the write.
    for (trap, code) in [("trap '' XFSZ;", Some(1)), ("", None)] {
        let script = format!(
            "{trap} ulimit -c 0; ulimit -f 8; exec \"$0\" sketch g.gsk g.txt --exact-below 0 -o g.gsk"
        );
        let mut shell = std::process::Command::new("sh");
        let output = shell
            .args(["-c", &script, env!("CARGO_BIN_EXE_gsketch")])
            .current_dir(folder.path(""))
            .output()
            .unwrap();
        assert_eq!(output.status.code(), code);
        assert_eq!(folder.json("info g.gsk"), old);
        assert!(code.is_none() || folder.names().len() == 2);
    }
}
