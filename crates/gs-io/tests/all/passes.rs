//! Reading more than once, and deletes without a weight.

use std::collections::BTreeMap;

use gs_io::{ErrorKind, Input};
use gs_sketch::{Op, Stream, check_stream};

use crate::support::*;

/// The copies that are left after a weighted pass, as `u v weight xcount`.
fn live_copies(input: &Input) -> Vec<String> {
    let mut counts = BTreeMap::new();
    for Row { op, mut ends, weight, .. } in pass(input, weighted()).unwrap().rows {
        ends.sort();
        *counts.entry(format!("{} {} {weight}", ends[0], ends[1])).or_insert(0) += op.delta();
    }
    counts.retain(|_, count| *count != 0);
    counts.iter().map(|(copy, count)| format!("{copy} x{count}")).collect()
}

#[test]
fn a_pipe_is_read_again_only_if_spooled() {
    let spooled = pipe("1 2\n", options().with_spool(true));
    assert!(spooled.is_replayable());
    assert_eq!([(); 3].map(|()| pass(&spooled, plain()).unwrap().text()), ["+1 2"; 3]);

    let once = pipe("1 2\n", options());
    assert!(!once.is_replayable());
    pass(&once, plain()).unwrap();
    assert_fails(&once, plain(), ErrorKind::Io(std::io::ErrorKind::Other), "cannot be read again");
}

#[test]
fn a_file_that_changes_between_passes_is_noticed() {
    let folder = Folder::new();
    for changed in ["1 2\n3 4\n", "1 3\n"] {
        let path = folder.write("g", "1 2\n");
        let saved = std::fs::File::options().write(true).open(&path).unwrap();
        saved.set_modified(std::time::UNIX_EPOCH).unwrap();
        let input = file(&path);
        pass(&input, plain()).unwrap();
        folder.write("g", changed);
        assert_fails(&input, plain(), ErrorKind::Invalid, "changed between two passes");
    }
}

const BARE: &str = "+ a b 5\n+ a b 7\n+ c d 2\n- b a\n+ a b 9\n+ a b 4\n- a b 4\n- a b\n";

#[test]
fn a_bare_delete_removes_the_latest_live_copy() {
    let folder = Folder::new();
    for input in [file(&folder.write("g", BARE)), pipe(BARE, options().with_spool(true))] {
        for _ in 0..2 {
            assert_eq!(live_copies(&input), ["a b 5 x1", "c d 2 x1"]);
            assert_eq!(input.extra_passes(), 1);
        }
    }
}

#[test]
fn a_bare_delete_before_any_weight_costs_two_passes() {
    let input = pipe("+ a b\n- a b\n+ a b 3\n+ a b 4\n- a b\n", options().with_spool(true));
    assert_eq!(live_copies(&input), ["a b 3 x1"]);
    assert_eq!(input.extra_passes(), 2);
}

#[test]
fn other_streams_cost_no_pass() {
    for text in ["+ a b\n+ c d\n- a b\n", "+ a b 2\n+ c d\n- a b 2\n"] {
        let input = pipe(text, options());
        assert_eq!(live_copies(&input), ["c d 1 x1"]);
        assert_eq!(input.extra_passes(), 0);
    }
}

#[test]
fn a_skipped_row_is_no_copy_to_remove() {
    let text = "op,src,dst,weight\n+,a,b,5\n+,a,b,\n-,a,b,\n+,c,d,2\n";
    assert_eq!(
        live_copies(&pipe(text, options().with_spool(true).with_skip_bad_lines(true))),
        ["c d 2 x1"]
    );
}

#[test]
fn bare_deletes_that_cannot_be_resolved_say_why() {
    assert_fails(&pipe(BARE, options()), weighted(), ErrorKind::Invalid, "a pipe does not allow");
    let shard = pipe("+ a b 5\n- c d\n", options().with_spool(true));
    assert_fails(&shard, weighted(), ErrorKind::Invalid, "line 2: the delete has no weight");
}

#[test]
fn vertices_are_declared_by_option_or_header() {
    assert_eq!(pass(&pipe("1 2\n", options().with_vertices(9)), plain()).unwrap().declared, 9);
    let folder = Folder::new();
    assert_eq!(file(&folder.write("g", "p edge 7 0\n")).declared_vertices(), Some(7));
    assert_eq!(file(&folder.write("g", "1 2\n")).declared_vertices(), None);
}

#[test]
fn a_replay_takes_over_where_the_guesses_end_on_any_number_of_threads() {
    let text = |weighs_deletes: bool| -> String {
        let weight = |v: u32| format!(" {}.5", v % 90);
        let delete = |v: u32| {
            format!("- {} {v}{}\n", v + 1, if weighs_deletes { weight(v) } else { String::new() })
        };
        let rows = |v: u32| {
            format!(
                "+ {v} {}{}\n{}",
                v + 1,
                weight(v),
                v.checked_sub(20_000).map(delete).unwrap_or_default()
            )
        };
        (0..60_000).map(rows).collect()
    };
    let folder = Folder::new();
    let path = folder.write("g", text(false));
    let digests = |input: &Input, threads| {
        let mut classes = gs_sketch::WeightClasses::new(&Default::default(), 0.0).unwrap();
        assert_eq!(gs_sketch::pass(input, &mut classes, threads).unwrap(), 100_000);
        classes
            .iter()
            .map(|(weight, class)| (weight, class.digest()))
            .filter(|class| class.1 != 0)
            .collect::<Vec<_>>()
    };
    let expected = digests(&pipe(text(true), options()), 1);
    for threads in [1, 3] {
        let input = file(&path);
        assert!(
            expected.len() == 90
                && digests(&input, threads) == expected
                && digests(&input, threads) == expected
        );
        assert_eq!(input.extra_passes(), 1);
    }
}

#[test]
fn every_format_that_is_written_is_read_as_a_stream_should_be() {
    let rows = (0..9000).map(|at| {
        let op = if at % 3 == 2 { Op::Delete } else { Op::Insert };
        let link = at - at % 3 / 2;
        (op, format!("v{link}"), (link % 70).to_string(), f64::from(link % 5) + 0.5)
    });
    let line = |(op, u, v, weight)| {
        format!("{} {u} {v} {weight}\n", if op == Op::Insert { '+' } else { '-' })
    };
    let (text, expected): (String, _) = (rows.clone().map(line).collect(), rows.collect());
    assert_eq!(check_stream(|| pipe(&text, options()), &expected), Ok(()));
    let folder = Folder::new();
    for extension in named_formats() {
        let path = folder.convert(&text, &format!("g.{extension}")).unwrap();
        assert_eq!(check_stream(|| file(&path), &expected), Ok(()), "{extension}");
    }
}
