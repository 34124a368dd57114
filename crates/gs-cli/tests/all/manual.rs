//! The help, the completions and the manual's examples.

use crate::support::Folder;

#[cfg(unix)]
#[test]
fn the_shell_examples_of_the_manual_run() {
    let root = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("../..");
    let pages = [
        ("README.md", "+,ana,zoe,1"),
        ("docs/sketches.md", "-,bergen,oslo,1"),
        ("docs/live.md", "split at"),
        ("docs/clusters.md", "old,new,vertices"),
        ("docs/formats.md", "source,target"),
        ("docs/tables.md", "components"),
        ("crates/gs-cli/README.md", "cy,bo"),
    ];
    for (page, printed) in pages {
        let folder = Folder::with(&[]);
        std::os::unix::fs::symlink(root.join("docs"), folder.path("docs")).unwrap();
        let text = std::fs::read_to_string(root.join(page)).unwrap();
        let blocks = text.split("```").filter_map(|block| block.strip_prefix("sh\n"));
        let lines: Vec<_> = blocks
            .flat_map(str::lines)
            .filter(|line| !line.starts_with("cargo") && !line.starts_with("pip"))
            .collect();
        let output = folder.shell(&lines.join("\n")).ok();
        assert!(output.contains(printed), "{page}: {output}");
        for shown in text.split("```").filter_map(|block| block.strip_prefix("text\n")) {
            assert!(output.contains(shown), "{page} shows\n{shown}\nof\n{output}");
        }
    }
}

#[test]
fn each_help_has_an_example_and_only_flags_that_apply() {
    let folder = Folder::with(&[("g.txt", "1 2\n")]);
    for command in folder.commands() {
        let help = folder.run(&format!("{command} --help")).ok();
        let is = |names: &[&str]| names.contains(&&command[..]);
        assert!(help.split_once("\nExample").unwrap().1.contains(&format!("gsketch {command} ")));
        assert!(help.contains("--memory <"), "{help}");
        assert_eq!(
            help.contains("--format <"),
            !is(&["merge", "subtract", "diff", "info"]),
            "{help}"
        );
        assert_eq!(help.contains("--output <"), !is(&["info"]), "{help}");
    }
    folder.run("sketch g.txt -o g.gsk --sample-edges 5").ok();
    assert_eq!(folder.json("info g.gsk --seed 2012 --no-header")["updates"], 1);
}

#[test]
fn completions_offer_every_command_and_format_and_other_names_still_parse() {
    let folder = Folder::with(&[("g.txt", "[1, 2]\n")]);
    let refusal = folder.run("components --format x").stderr;
    let formats = refusal.split_once("the formats are ").unwrap().1.lines().next().unwrap();
    let script = folder.run("completions bash").ok();
    assert!(script.contains(&formats.replace(',', "")), "{formats}");
    assert!(script.contains(&folder.commands().join(" ")));
    assert_eq!(folder.json("components g.txt --format ndjson")["vertices"], 2);
}

#[test]
fn a_table_is_written_as_its_name_says_or_gets_a_warning() {
    let edges: String = (0..20_000).map(|v| format!("\"a,{v}\",{}\n", v - 9)).collect();
    let folder = Folder::with(&[("g.csv", &format!("source,target\n{edges}"))]);
    let expected = folder.run("bridges g.csv -o -").ok();
    let kinds: [(_, &[u8]); 4] =
        [("parquet", b"PAR1"), ("csv.gz", b"\x1f\x8b"), ("ZST", b"\x28\xb5"), ("bz2", b"BZh")];
    for (extension, magic) in kinds {
        assert_eq!(folder.run(&format!("bridges g.csv -q -o out.{extension}")).stderr, "");
        assert!(
            std::fs::read(folder.path(&format!("out.{extension}"))).unwrap().starts_with(magic)
        );
        assert!(
            folder.run(&format!("bridges out.{extension} -o -")).ok() == expected,
            "{extension}"
        );
    }
    folder.run("bridges g.csv -o out.json").fails(0, "is written as CSV");
    assert!(folder.read("out.json") == expected);
}
