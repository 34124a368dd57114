//! No output takes the place of an input or of another output, and each is written as `>` would.

use std::fs;
use std::os::unix::fs::{MetadataExt, PermissionsExt, chown};

use crate::support::Folder;

const GRAPH: &str = "1 2\n2 3\n";
const LABELS: &str = "vertex,component\n1,1\n2,1\n3,1\n";

#[test]
fn one_file_is_known_however_it_is_spelled() {
    let folder = Folder::with(&[("g.txt", GRAPH), ("v.txt", "9\n"), ("log", "kept\n")]);
    let prepare =
        "mkdir d; gsketch convert g.txt -o d/part-0.parquet; ln -s g.txt soft; ln g.txt hard
        ln -s new.csv dangling; gsketch watch g.txt --checkpoint c.gsk";
    folder.shell(prepare).ok();
    let kept = || {
        ["g.txt", "v.txt", "d/part-0.parquet", "c.gsk"]
            .map(|name| fs::read(folder.path(name)).unwrap())
    };
    let before = (kept(), folder.names());
    for command in [
        "components g.txt -o d/../g.txt",
        "components g.txt -o soft",
        "components hard --forest g.txt",
        "components -o g.txt < g.txt",
        "components /dev/stdin -o g.txt < g.txt",
        "components g.txt -o - >> g.txt",
        "components g.txt --vertex-file v.txt -o v.txt",
        "components d -o d/part-0.parquet",
        "components c.gsk -o c.gsk",
        "sketch g.txt -o g.txt",
        "watch g.txt --checkpoint g.txt",
    ] {
        folder.shell(&format!("gsketch {command}")).fails(2, "is both an input and an output");
    }
    for command in [
        "components g.txt -o new.csv --forest ./new.csv",
        "components g.txt -o new.csv --forest dangling",
        "components g.txt -o - --forest /dev/stdout",
        "components g.txt -o log >> log",
        "watch g.txt --checkpoint c.gsk -o c.gsk",
        "watch g.txt --checkpoint c.gsk --every 1 --plot ./c.gsk",
    ] {
        folder.shell(&format!("gsketch {command}")).fails(2, "is named for two outputs");
    }
    assert!((kept(), folder.names()) == before && folder.read("log") == "kept\n");
    folder.run("sketch c.gsk g.txt -o c.gsk").ok();
}

#[test]
fn descriptors_are_added_to_and_links_are_written_through() {
    let folder = Folder::with(&[("g.txt", GRAPH)]);
    for output in ["/dev/stderr 2>> log", "/dev/fd/1 >> log", "/dev/fd/3 3>> log"] {
        folder.write("log", "kept\n");
        folder.shell(&format!("gsketch components -q g.txt -o {output}")).ok();
        assert_eq!(folder.read("log"), format!("kept\n{LABELS}"));
    }
    folder.shell("mkdir s; ln -s s/real.csv link; gsketch components g.txt -o link").ok();
    assert!(folder.path("link").is_symlink() && folder.read("s/real.csv") == LABELS);
    for old in ["short", &"long ".repeat(20)] {
        folder.write("one", old);
        folder.shell("ln -f one other; gsketch components g.txt -o one").ok();
        assert_eq!(folder.read("other"), LABELS);
    }
}

#[test]
fn an_old_file_keeps_its_owner_and_its_protection() {
    let folder = Folder::with(&[("g.txt", GRAPH), ("l.csv", "old")]);
    let path = folder.path("l.csv");
    // Only root may give a file away, and root may write any.
    let is_root = chown(&path, Some(1234), Some(1234)).is_ok();
    let set_mode = |mode| fs::set_permissions(&path, fs::Permissions::from_mode(mode)).unwrap();
    set_mode(0o640);
    let protection =
        || fs::metadata(&path).map(|file| (file.uid(), file.gid(), file.mode())).unwrap();
    let before = protection();
    folder.run("components g.txt -o l.csv").ok();
    assert_eq!((protection(), &folder.read("l.csv")[..]), (before, LABELS));

    folder.write("l.csv", "old");
    set_mode(0o444);
    let as_owner = if is_root { "setpriv --reuid 1234 --regid 1234 --clear-groups" } else { "" };
    let script =
        format!("chmod 777 .; cp \"$0/gsketch\" .; {as_owner} ./gsketch components g.txt -o l.csv");
    folder.shell(&script).fails(1, "l.csv: Permission denied");
    assert_eq!(folder.read("l.csv"), "old");
}

#[test]
fn a_closed_pipe_skips_no_other_output() {
    let path: String = (0..100_000).map(|v| format!("{v} {}\n", v + 1)).collect();
    let folder = Folder::with(&[("g.txt", &path)]);
    for (command, lines) in [
        ("components -o - --forest f.csv", 100_001),
        ("watch --every 1 -o f.csv", 100_002),
        ("convert --to parquet -o -", 1),
    ] {
        folder.write("f.csv", "stale");
        folder.shell(&format!("(gsketch {command} -q g.txt; echo $? > code) | head -c 1")).ok();
        assert_eq!(
            (folder.read("f.csv").lines().count(), &folder.read("code")[..]),
            (lines, "0\n")
        );
    }
}

#[test]
fn a_reader_that_has_gone_costs_no_other_output() {
    let folder = Folder::with(&[]);
    for command in ["components --report -", "components --forest -"] {
        let mut child = folder.spawn(&format!("{command} -o labels.csv"));
        drop(child.stdout.take());
        std::io::Write::write_all(&mut child.stdin.take().unwrap(), GRAPH.as_bytes()).unwrap();
        assert!(child.wait().unwrap().success());
        assert_eq!(folder.read("labels.csv"), LABELS, "{command}");
        fs::remove_file(folder.path("labels.csv")).unwrap();
    }
}

#[test]
fn a_name_that_promises_another_format_earns_a_warning() {
    let folder = Folder::with(&[("g.txt", GRAPH)]);
    let warns =
        |name| folder.run(&format!("components g.txt -o {name}")).stderr.contains("written as CSV");
    assert!(["o.pq", "o.JSON", "o.parquet.gz", "o.tsv.zst"].into_iter().all(warns));
    assert!(!["o.parquet", "o.csv.gz", "o.txt", "o.gz"].into_iter().any(warns));
    folder.run("convert g.txt -o g.graphml").fails(2, "is read, and not written");
}

#[test]
fn standard_input_is_for_one_input() {
    let folder = Folder::with(&[]);
    for command in [
        "distance --pairs /dev/stdin --stretch 1 -o -",
        "components - --previous -",
        "components --vertex-file -",
    ] {
        folder.pipe(command, GRAPH).fails(2, "only one input");
    }
}

#[test]
fn a_folder_of_sketches_counts_as_all_of_them() {
    let folder = Folder::with(&[("g.txt", GRAPH)]);
    folder
        .shell("mkdir d; gsketch sketch g.txt -o s.gsk; cp s.gsk d/part-1; cp s.gsk d/part-2")
        .ok();
    for command in ["diff s.gsk d", "subtract d s.gsk -o x.gsk", "info d"] {
        folder.run(command).fails(2, "this command takes");
    }
}

#[cfg(unix)]
#[test]
fn a_folder_of_last_rows_answers_what_needs_a_stream() {
    let folder = Folder::with(&[("a.txt", "a b 2\nb c 3\n"), ("b.txt", "c a 4\n")]);
    let both = "for day in a b; do gsketch sketch --latest $day.txt -o d/$day.gsk; done";
    folder.shell(&format!("mkdir d; {both}")).ok();
    assert_eq!(folder.json("triangles d")["triangles"], 1);
    assert_eq!(folder.json("mst d")["weight"], 5);
    folder.run("mst d --weight none").fails(0, "keep their weights");
    folder.run("components d -q --where weight>2").fails(0, "`components --thresholds`");
    folder.shell("gsketch convert d -o rows.csv").ok();
    assert_eq!(folder.json("mst rows.csv --weight none")["weight"], 2);
}

#[test]
fn every_answer_warns_once_of_a_uuid_in_two_spellings() {
    let uuid = "0a1b2c3d-0000-4000-8000-00000000000f";
    let folder = Folder::with(&[(
        "g.txt",
        &format!("{uuid} a\na b\n{} b\na c\nb c\n", uuid.replace('-', "")),
    )]);
    folder.run("sketch g.txt --for bridges -o g.gsk").ok();
    let commands = "components, components --insert-only, components --latest, components --thresholds 1, \
        components --exact-below 0, bipartite --exact-below 0, mst --sample-edges 1, triangles --sample-edges 1, \
        bridges, bridges g.gsk, kconn -k 2, kconn --vertex -k 2, mincut, mincut --epsilon 0.5, mst, \
        mst --one-pass, bipartite, matching, densest, triangles, triangles --one-pass, \
        triangles --method moments, sparsify --epsilon 0.5, sparsify --epsilon 0.5 --one-pass, \
        spanner --stretch 3, path --from a --to b, distance --from a --to b --stretch 3, watch";
    for command in commands.split(", ") {
        let said = folder.run(&format!("{command} g.txt")).stderr;
        assert_eq!(said.matches("they spell one UUID").count(), 1, "{command}: {said}");
    }
    folder.shell(&format!("printf '{uuid} a' | gsketch components -o old.csv")).ok();
    let next =
        format!("printf '{} a' | gsketch components --previous old.csv", uuid.to_uppercase());
    folder.shell(&next).fails(0, "they spell one UUID");
}
