//! What the released command accepted, printed and stored still holds.

use std::fs;
use std::path::Path;

use serde_json::{Value, json};

use crate::support::{Folder, assert_has};

fn released() -> Folder {
    let folder = Folder::with(&[]);
    let data = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/data/version-1");
    for file in fs::read_dir(data).unwrap().map(Result::unwrap) {
        folder.write(file.file_name().to_str().unwrap(), fs::read(file.path()).unwrap());
    }
    folder
}

fn recorded(folder: &Folder, name: &str) -> Value {
    serde_json::from_str(&folder.read(name)).unwrap()
}

fn words(list: &Value) -> impl Iterator<Item = &str> {
    list.as_array().unwrap().iter().map(|word| word.as_str().unwrap())
}

#[test]
fn every_flag_is_still_accepted() {
    let folder = released();
    let is_known = |command: &str, flag: &str| {
        !folder.run(&format!("{command} {flag}")).stderr.contains("unexpected argument")
    };
    for (command, flags) in recorded(&folder, "interface.json")["flags"].as_object().unwrap() {
        assert!(!is_known(command, "--no-such-flag"));
        words(flags).for_each(|flag| assert!(is_known(command, flag), "{command} {flag}"));
    }
}

#[test]
fn every_json_key_and_exit_code_is_still_given() {
    let folder = released();
    let interface = recorded(&folder, "interface.json");
    for (command, keys) in interface["keys"].as_object().unwrap() {
        let answer = folder.json(command);
        words(keys).for_each(|key| assert!(answer.get(key).is_some(), "{command}: {key}"));
    }
    for (command, code) in interface["exit_codes"].as_object().unwrap() {
        assert_eq!(json!(folder.run(command).code), *code, "{command}");
    }
}

#[test]
fn version_1_sketches_answer_as_they_did_and_cancel_against_new_ones() {
    let folder = released();
    for sketch in recorded(&folder, "sketches.json").as_array().unwrap() {
        let [file, made_from] = ["file", "made_from"].map(|key| sketch[key].as_str().unwrap());
        folder.run(&format!("sketch {file} -o again.gsk")).ok();
        for (command, answer) in sketch["answers"].as_object().unwrap() {
            assert_has(&folder.json(&format!("{command} {file}")), answer.clone());
            let mut answer = answer.clone();
            answer
                .as_object_mut()
                .unwrap()
                .retain(|key, _| !["bytes", "format_version"].contains(&&key[..]));
            assert_has(&folder.json(&format!("{command} again.gsk")), answer);
        }
        assert_eq!(folder.run(&format!("components {file} -o -")).ok(), sketch["labels"]);

        folder.run(&format!("sketch {made_from} -o today.gsk")).ok();
        let nothing = json!({ "added": 0, "removed": 0, "complete": true, "updates": 0 });
        assert_has(&folder.json(&format!("diff {file} today.gsk")), nothing.clone());
        assert_has(&folder.json(&format!("diff today.gsk {file}")), nothing);
    }
}

#[test]
fn a_version_1_checkpoint_goes_on_with_its_window() {
    let calls = "source,target,time\ndee,eve,10\neve,ana,11\neve,fay,16\n";
    let ran = released().pipe("watch - --window 7 --checkpoint checkpoint.gsk --every 1", calls);
    assert_eq!(
        ran.ok(),
        "5 updates: 2 components\n6 updates: 2 components\n7 updates: 4 components\n"
    );
}

#[test]
fn rows_that_version_1_may_have_read_otherwise_earn_a_warning() {
    let (folder, rows) = (released(), ":START_ID(User),:END_ID(Item)\n1,7\n");
    folder.run("sketch wide.gsk -o again.gsk").ok();
    folder.pipe("sketch again.gsk - -o again.gsk", "re:view 5\n").ok();
    folder.pipe("components again.gsk - -q", rows).fails(0, "give --one-sided");
    let ran = folder.pipe("components again.gsk - -q --one-sided -o -", rows);
    assert!(ran.stderr.is_empty() && ran.stdout.contains("\n7,1\n"), "{}", ran.stdout);

    let watch = |rows| folder.pipe("watch --window 7 --checkpoint checkpoint.gsk -q", rows);
    watch("source,target,time\nx,y,10\n").fails(0, "only if this is the same stream");
    assert_eq!(watch("source,target,time\ny,z,11\n").stderr, "");
    assert_eq!(
        released().run("watch calls.csv --window 7 --checkpoint checkpoint.gsk -q").stderr,
        ""
    );
}
