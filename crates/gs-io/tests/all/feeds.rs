//! Change feeds, as each tool's documentation has them.

use gs_io::ErrorKind::{BadRow, Invalid};

use crate::support::*;

const REPLACED: &str = "+a b, +b c, -b c, +b d";

/// A table whose column `name` has these words for the rows of [`REPLACED`].
fn feed(name: &str, words: [&str; 4]) -> String {
    let rows = ["a,b", "b,c", "b,c", "b,d"]
        .iter()
        .zip(words)
        .map(|(ends, word)| format!("{word},{ends}\n"));
    format!("{name},src,dst\n{}", rows.collect::<String>())
}

#[test]
fn each_tool_is_read_without_options() {
    for (name, words) in [
        ("_change_type", ["insert", "insert", "update_preimage", "update_postimage"]),
        ("_change_type", ["INSERT", "INSERT", "UPDATE_BEFORE", "UPDATE_AFTER"]),
        ("row_kind", ["+I", "+I", "-U", "+U"]),
        ("op", ["+I", "+I", "-D", "+I"]),
        ("Op", ["I", "I", "D", "I"]),
        ("__op", ["r", "c", "d", "c"]),
        ("op", ["a", "a", "r", "a"]),
        ("__$operation", ["2", "2", "3", "4"]),
        ("__$operation", ["2", "2", "1", "2"]),
        ("SYS_CHANGE_OPERATION", ["I", "I", "D", "I"]),
        ("METADATA$ACTION", ["INSERT", "INSERT", "DELETE", "INSERT"]),
        ("_fivetran_deleted", ["FALSE", "FALSE", "TRUE", "FALSE"]),
        ("isDeleted", ["N", "", "Y", "N"]),
        ("event_type", ["Created", "Created", "Deleted", "Created"]),
        ("anything", ["created", "created", "deleted", "created"]),
    ] {
        assert_clean(feed(name, words), REPLACED);
    }
    assert_clean("I,a,b\nI,b,c\nD,b,c\nI,b,d\n", REPLACED);
    assert_clean("+a b\n+b c\n-b c\n+b d\n", REPLACED);
    assert_clean("+4711,+4722\n-5,+4722\n", "++4711 +4722, +-5 +4722");
}

#[test]
fn updates_without_their_old_rows_go_by_the_last_row_unless_they_are_to_be_counted() {
    for (name, words) in [
        ("Op", ["I", "U", "D", "U"]),
        ("__op", ["r", "u", "d", "c"]),
        ("__$operation", ["2", "5", "1", "2"]),
        ("event", ["created", "updated", "deleted", "created"]),
        ("row_kind", ["+I", "+U", "-D", "+I"]),
        ("__deleted", ["false", "false", "true", "false"]),
        ("_ab_cdc_deleted_at", ["", "NULL", "2024-03-01T10:00:00Z", ""]),
    ] {
        let twice = feed(name, words).replacen("b,c\n", &format!("b,c\n{},c,b\n", words[1]), 1);
        let named = twice
            .replace(",a", ",1")
            .replace(",b", ",2")
            .replace(",c\n", ",3\n")
            .replace(",c,", ",3,")
            .replace(",d\n", ",4\n");
        assert_clean(&named, "+1 2, +2 4; 3");
        assert_eq!(notes(pipe(named, options()), "the last row of each pair decides"), 1);
    }
    assert_fails(
        &pipe("Op,src,dst\nU,a,b\n", counted()),
        plain(),
        BadRow,
        "line 2: an update without its old row",
    );
    let late = format!("Op,src,dst\n{}U,1,2\n", "I,1,2\n".repeat(1 << 20));
    assert_refused(&late, Invalid, "give --latest");
    assert_eq!(
        pass(&file(&Folder::new().write("late.csv", late)), plain()).unwrap().text(),
        "+1 2"
    );
    assert_refused(feed("op", ["c", "c", "t", "c"]), BadRow, "truncated");
    let without = options().with_where(conditions(&["Op != U"]));
    assert_eq!(outcome(feed("Op", ["I", "I", "U", "I"]), without), "+a b, +b c, +b d");
}

fn envelope(op: &str, [before, after]: [&str; 2]) -> String {
    let image = |ends: &str| match ends.split_once(' ') {
        Some((u, v)) => format!(r#"{{"id":1,"src":{u},"dst":{v},"weight":{v}}}"#),
        None => "null".into(),
    };
    let (before, after) = (image(before), image(after));
    format!(
        r#"{{"before":{before},"after":{after},"source":{{"table":"t"}},"op":"{op}","ts_ms":1}}"#
    )
}

#[test]
fn debeziums_envelope() {
    let events = [
        envelope("r", ["", "1 2"]),
        envelope("u", ["1 2", "1 3"]),
        envelope("m", ["", ""]),
        envelope("d", ["1 3", ""]),
    ];
    let expected = "+1 2 2, -1 2 2, +1 3 3, -1 3 3";
    assert_eq!(weights(events.join("\n") + "\nnull\n"), expected);
    let wrapped = events
        .each_ref()
        .map(|event| format!(r#"{{"schema":{{"fields":[{{}}]}},"payload":{event}}}"#));
    assert_eq!(outcome_of(vec![source("e", wrapped.join("\n"))], options(), weighted()), expected);
    assert_eq!(weights(format!("[{}]", events.join(","))), expected);
    assert_eq!(weights(events.join("\n").replace('{', "{\n  ")), expected);
    assert_clean(&events[3], "-1 3");
    assert!(edges(format!("{}\n", events[0]).repeat(1500) + &events[1]).ends_with("-1 2, +1 3"));
    for named in [ends("dst", "src"), ends("after.dst", "after.src")] {
        assert_eq!(outcome(&events[1], named), "-2 1, +3 1");
    }
    let heavy = options().with_where(conditions(&["weight > 2"]));
    assert_eq!(outcome(events.join("\n"), heavy), "+1 3, -1 3; 2");
    let unpaired = [envelope("r", ["", "1 3"]), envelope("u", ["", "1 3"])].join("\n");
    assert!(outcome(unpaired, options()).starts_with("+1 3!input: rows have a key"));
    assert_refused(envelope("d", ["null null", ""]), BadRow, "REPLICA IDENTITY FULL");
}

#[test]
fn a_column_that_may_mark_deletes_earns_a_warning_on_any_row() {
    for (name, usual, marked, advice) in [
        ("type", "follow", "unfollow", "'type = unfollow'"),
        ("status", "active", "Revoked", "'status = Revoked'"),
        ("remark", "", "deletion", "'remark = deletion'"),
        ("deleted_at", "", "2024-01-01", "'deleted_at !='"),
        ("valid_to", "9999-12-31", "2024-01-01", "'valid_to !='"),
        ("is_active", "1", "0", "'is_active = 0'"),
        ("diff", "1", "-1", "'diff = -1'"),
    ] {
        for above in [1, 30_000] {
            let rows = format!("src,dst,{name}\n{}", format!("1,2,{usual}\n").repeat(above));
            assert!(!outcome(&rows, options()).contains('!'), "{name}");
            let text = format!("{rows}1,2,{marked}\n{}", format!("3,4,{usual}\n").repeat(30));
            assert_warns(&text, if name == "diff" && above == 1 { "--op diff" } else { advice });
            let followed = outcome(
                &text,
                options().with_delete_where(conditions(&[advice.trim_matches('\'')])),
            );
            assert_eq!(
                followed.contains("-1 2, +3 4") && !followed.contains('!'),
                name != "valid_to",
                "{name}"
            );
            assert!(!outcome(&text, options().with_op(column("none"))).contains('!'));
        }
    }
    assert_warns("1 2 1\n2 3 1\n1 2 -1\n", "--op 3");
    assert_warns("src,dst,is_deleted\na,b,0\nb,c,1\n", "--where 'is_deleted != 1'");
    assert_clean("src,dst,action\na,b,calls\n", "+a b");
}

#[test]
fn the_first_delete_may_come_late_or_in_another_file() {
    let late = format!("src,dst,change\n{}1,2,delete\n", "1,2,\n".repeat(40_000));
    assert!(edges(late).ends_with("+1 2, -1 2"));
    let inserts = "{\"src\":1,\"dst\":2}\n".repeat(2000);
    let ending = |key: &str| edges(format!("{inserts}{{\"src\":1,\"dst\":2,{key}}}\n"));
    assert!(ending(r#""_change_type":"delete""#).ends_with("+1 2, -1 2"));
    assert_eq!(ending(r#""__deleted":true"#), "");
    assert_warns(
        format!("{inserts}{{\"src\":1,\"dst\":2,\"why\":\"removed\"}}\n"),
        "'why = removed'",
    );
    let files = |a, b| outcome_of(vec![source("a", a), source("b", b)], options(), plain());
    assert_eq!(files("src,dst,x\n1,2,+\n", "src,dst,x\n1,2,-\n"), "+1 2, -1 2");
    assert_eq!(files("1 2 +\n", "1 2 -\n"), "+1 2, -1 2");
    assert_eq!(files("p,q\n1,2\n", "p,q\nx,y\n"), "+1 2, +x y");
    assert!(files("w,src,dst\n9,2,3\n", "9,3,4\n").contains("there is no header"));
}

#[test]
fn a_dash_is_also_nothing() {
    let text = format!(
        "{}10.0.0.2,10.0.0.3,06/02/1998-08:01,scan\n",
        "10.0.0.1,10.0.0.2,06/01/1998-07:55,-\n".repeat(3)
    );
    assert_clean(text, &("+10.0.0.1 10.0.0.2, ".repeat(3) + "+10.0.0.2 10.0.0.3"));
}

#[test]
fn fivetran_flags_a_row_in_place() {
    assert_clean("src,dst,_fivetran_deleted\na,b,TRUE\na,b,FALSE\nb,c,TRUE\n", "+a b; c");
    let parts = ["a,b,false", "b,c,true"]
        .map(|row| source("part", format!("src,dst,_fivetran_deleted\n{row}\n")));
    assert_eq!(outcome_of(parts.into(), options(), plain()), "+a b; c");
    assert_eq!(
        outcome("src,dst,_fivetran_deleted\nb,c,TRUE\n", options().with_op(column("3"))),
        "-b c"
    );
}

#[test]
fn what_a_feed_leaves_out_is_said() {
    assert_warns(
        "id,src,dst,_ab_cdc_deleted_at\n1,a,b,\n1,a,c,\n",
        "the link that it replaces then stays",
    );
    assert_eq!(notes(pipe("src,dst,__deleted\na,b,false\n", counted()), "cannot be counted"), 1);
    assert_warns("{\"src\":1,\"dst\":2}\nnull\n", "may be a delete");
    assert_warns(envelope("d", ["0 0", ""]), "zeros");
    assert!(outcome("+I,a,b\n+U,a,c\n", counted()).contains("lack their old row"));
    let keyed =
        outcome("Op,id,src,dst\nI,1,a,b\nD,1,,\n", options().with_missing(vec![String::new()]));
    assert!(keyed.contains("a delete has no ends"), "{keyed}");
    assert_refused("1> +I[1, 2]\n2> -D[1, 2]\n", Invalid, "Flink");
    assert_clean("D,1,2\n", "-1 2");
}

#[test]
fn a_row_may_be_wrapped_in_an_object() {
    assert_clean(
        r#"{"_airbyte_raw_id":"u","_airbyte_extracted_at":1,"_airbyte_data":{"src":"a","dst":"b"}}"#,
        "+a b",
    );
    assert_clean(
        r#"{"schema":{"type":"struct"},"payload":{"src":"a","dst":"b","__op":"d"}}"#,
        "-a b",
    );
    assert_refused(
        "_airbyte_raw_id,_airbyte_extracted_at,_airbyte_data\nu,1,{}\n",
        Invalid,
        "two columns",
    );
}

#[test]
fn a_feed_in_capitals_is_the_same_feed() {
    let feeds = [
        ("src,dst,_ab_cdc_deleted_at", "1,2,\n1,2,\n1,2,2024-01-01\n"),
        ("src,dst,__deleted", "1,2,false\n1,2,false\n1,2,true\n"),
        ("src,dst,_change_type,_commit_version", "1,2,delete,2\n1,2,insert,1\n"),
    ];
    for ((header, rows), latest) in feeds.into_iter().zip([None, None, Some(true)]) {
        for header in [header.into(), header.to_uppercase()] {
            let read = outcome(format!("{header}\n{rows}"), options().with_latest(latest));
            assert_eq!(read, "; 1 2", "{header}");
        }
    }
}

#[test]
fn a_mark_of_deletes_is_watched_after_many_other_columns() {
    let names: String = (0..70).map(|at| format!("tag{at},")).collect();
    let tags = "red,".repeat(70);
    let table = format!("src,dst,{names}deleted_at\n1,2,{tags}\n3,4,{tags}2024-01-01\n");
    assert_warns(table, "--delete-where 'deleted_at !='");
}

#[test]
fn a_log_inside_a_feed_keeps_its_deletes() {
    for (feed, insert) in [("_change_type", "insert"), ("__op", "c"), ("_op", "1")] {
        let text = format!("src,dst,{feed},op\n1,2,{insert},1\n1,2,{insert},-1\n");
        let read = outcome(&text, options());
        assert!(read.starts_with("+1 2, -1 2!") && read.contains("both hold operations"), "{read}");
        assert_eq!(outcome(&text, options().with_op(column("op"))), "+1 2, -1 2");
    }
    let read = outcome("src,dst,op,_change_type\n1,2,1,insert\n1,2,1,delete\n", options());
    assert!(read.starts_with("+1 2, -1 2!") && read.contains("give --op op"), "{read}");
}
