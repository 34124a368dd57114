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

#[test]
fn shards_give_cuts() {
    let folder = Folder::with(&[
        ("east.txt", "+ a b 3\n+ b c 4\n+ c d 9\n"),
        ("west.txt", "+ d a 5\n+ a c 1\n- c d 9\n+ d c 2\n"),
        ("later.txt", "- a c 1\n"),
    ]);
    for flags in ["", "--exact-below 0"] {
        folder.run(&format!("sketch east.txt --for sparsify:0.5 -o east.gsk {flags}")).ok();
        folder.run("sketch west.txt --for sparsify:0.5 -o west.gsk").ok();
        folder.run("merge east.gsk west.gsk -o all.gsk").ok();
        assert_has(&folder.json("info all.gsk"), json!({"for": "components,sparsify:0.5"}));
        let sparse = folder.json("sparsify --one-pass --epsilon 0.5 --weighted all.gsk -o h.csv");
        assert_has(&sparse, json!({"edges": 5, "passes": 0, "updates": 7, "vertices": 4}));
        assert_eq!(
            folder.read("h.csv"),
            "source,target,weight\na,b,3\na,c,1\na,d,5\nb,c,4\nc,d,2\n"
        );
        assert_has(&folder.json("mincut --epsilon 0.6 all.gsk"), json!({"value": 2}));
        let later = folder.json("mincut --epsilon 0.5 --weighted all.gsk later.txt");
        assert_has(&later, json!({"value": 5, "passes": 1}));
        folder.run("subtract all.gsk west.gsk -o rest.gsk").ok();
        assert_has(&folder.json("mincut --epsilon 0.5 --weighted rest.gsk"), json!({"value": 3}));
    }
    folder.run("mincut --epsilon 0.5 --weighted west.gsk").fails(1, "with the weight 9");
    folder.run("mincut --epsilon 0.25 all.gsk").fails(1, "`--for sparsify:0.25`");
    folder.run("sketch east.txt -o plain.gsk").ok();
    folder.run("merge all.gsk plain.gsk -o x.gsk").fails(1, "(sparsify:E): 0.5 and none");
    folder.run("sketch east.txt --for sparsify:1 -o x.gsk").fails(2, "between 0 and 1");
    folder.run("watch all.gsk --checkpoint x.gsk").fails(1, "sparsify:0.5");

    // Last rows that are added as counts leave their samples.
    folder.run("sketch east.txt --latest --for sparsify:0.5 -o rows.gsk").ok();
    folder.run("merge rows.gsk west.gsk --counted -o all.gsk").ok();
    assert_has(&folder.json("mincut --epsilon 0.5 --weighted all.gsk"), json!({"value": 6}));
}
