//! `--where` and `--delete-where`.

use gs_io::Condition;
use gs_io::ErrorKind::{BadRow, Invalid};

use crate::support::*;

const TABLE: &str = "src,dst,score,kind,day,big,sure\n\
    1,2,0.95,SAME,2024-01-31,9007199254740993,true\n\
    2,3,10,OTHER,2024-02-01T00:30:00+01:00,9007199254740992,0\n\
    3,4,NA,,,,\n";

fn kept(all: &[&str]) -> String {
    outcome(TABLE, options().with_where(conditions(all)))
}

#[test]
fn cells_compare_by_value_and_other_rows_leave_their_vertices() {
    for first in [
        "score < 9",
        "score = .950",
        "kind=SAME",
        "day = 2024-01-31T00:00Z",
        "big > 9007199254740992",
        "sure = TRUE",
        "4 == 'SAME'",
    ] {
        assert_eq!(kept(&[first]), "+1 2; 3 4", "{first}");
    }
    assert_eq!(kept(&["day < 2024-02-01"]), "+1 2, +2 3; 4");
    assert_eq!(kept(&["score >= 0.95", "kind != SAME"]), "+2 3; 1 4");
    assert_eq!(kept(&["kind <> SAME"]), "+2 3, +3 4; 1");
    assert_eq!(kept(&["score ="]), "+3 4; 1 2");
    assert_eq!(
        outcome("a;b;p\n1;2;0,96\n2;3;0,5\n", options().with_where(conditions(&["p > 0.9"]))),
        "+1 2; 3"
    );
}

#[test]
fn any_condition_makes_a_delete() {
    let deletes = options().with_delete_where(conditions(&["kind = OTHER", "day ="]));
    assert_eq!(outcome(TABLE, deletes), "+1 2, -2 3, -3 4");
    let named = options().with_delete_where(conditions(&["op = gone"]));
    assert_eq!(outcome("src,dst,op\n1,2,here\n1,2,gone\n", named), "+1 2, -1 2");
}

#[test]
fn what_cannot_be_compared_is_not_passed_over() {
    for text in ["score", "= 3", "score >", "score => 3", "a > 1 and b < 2"] {
        assert!(text.parse::<Condition>().is_err(), "{text}");
    }
    let refused = |condition, kind, why| {
        assert_fails(
            &pipe(TABLE, options().with_where(conditions(&[condition]))),
            plain(),
            kind,
            why,
        )
    };
    refused("scor > 1", Invalid, "the columns are");
    refused("kind > 1", BadRow, "line 2");
    refused("score > O.9", BadRow, "cannot be compared");
    refused("big > 2024-01-01", Invalid, "not in seconds");
    assert!(kept(&["kind = same"]).contains("letter case"));
    assert!(
        outcome("src,dst,op,score\n1,2,add,0.9\n1,2,delete,\n", sure())
            .contains("a delete has no value")
    );
    assert!(outcome("p edge 2 1\ne 1 2\n", sure()).contains("--where is ignored"));
}

fn sure() -> gs_io::ReadOptions {
    options().with_where(conditions(&["score > 0.5"]))
}

#[test]
fn a_delete_that_is_left_out_without_its_insert_earns_a_warning() {
    let log = |rows: &str| format!("src,dst,op,score,time\n1,2,add,0.9,1\n3,4,add,0.1,2\n{rows}");
    assert_eq!(outcome(log("4,3,delete,0.1,3\n"), sure()), "+1 2; 3 4");
    let parted = log("2,1,delete,0.1,3\n");
    assert!(outcome(&parted, sure()).contains("give --latest"));
    assert_eq!(outcome(&parted, sure().with_latest(Some(false))), "+1 2; 3 4");
    assert_eq!(outcome(&parted, sure().with_latest(Some(true))), "; 1 2 3 4");
    for cut in ["time < 3", "op = add"] {
        let options = options().with_where(conditions(&["score > 0.5", cut]));
        assert_eq!(outcome(&parted, options), "+1 2; 3 4");
    }
    let files =
        |last| vec![source("first", log("")), source("last", format!("src,dst,op,score\n{last}"))];
    assert_eq!(outcome_of(files("3,4,delete,0.1\n"), sure(), plain()), "+1 2; 3 4");
    assert!(outcome_of(files("1,2,delete,0.1\n"), sure(), plain()).contains("give --latest"));
}

#[test]
fn such_deletes_are_noticed_among_more_pairs_than_are_kept() {
    let rows = |op, score, step| {
        (0..150_000)
            .step_by(step)
            .map(|u| format!("{u},{},{op},{score}\n", u + 1))
            .collect::<String>()
    };
    let alike = format!("src,dst,op,score\n{}{}", rows("add", 0.1, 1), rows("delete", 0.1, 2));
    assert!(!outcome(&alike, sure()).contains('!'));
    let parted = alike + &rows("add", 0.9, 1000) + &rows("delete", 0.1, 1000);
    assert!(outcome(parted, sure()).contains("give --latest"));
}

#[test]
fn an_update_that_fails_is_still_an_update() {
    let input = pipe("src,dst,op,score\n1,2,insert,0.9\n1,2,update,0.1\n", sure());
    assert!(pass(&input, plain()).unwrap().rows.is_empty() && input.is_latest());
    let rising = "src,dst,_change_type,score\n1,2,insert,0.1\n1,2,update_preimage,0.1\n1,2,update_postimage,0.9\n";
    let input = pipe(rising, sure());
    assert!(pass(&input, plain()).unwrap().text() == "+1 2" && !input.is_latest());
}

#[test]
fn rows_after_a_cut_by_number_are_outside_the_log() {
    for column in ["ts_ms", "_commit_version"] {
        let log = format!(
            "src,dst,op,{column}\n1,2,insert,1\n3,4,insert,2\n1,2,update,9\n3,4,delete,9\n"
        );
        let cut = options().with_where(conditions(&[&format!("{column} < 5")]));
        assert_eq!(outcome(log, cut), "+1 2, +3 4");
    }
    let log = "src,dst,op,score,time\n1,2,add,0.9,1\n1,2,delete,0.1,2\n1,2,add,0.9,5\n";
    let cut = options().with_where(conditions(&["score > 0.5", "time < 4"]));
    assert!(outcome(log, cut).contains("give --latest"));
}

#[test]
fn a_condition_hides_no_fault_of_a_feed() {
    let faults = [
        ("7,,,truncate,", "truncated"),
        ("7,0,0,delete,0", "zeros for them"),
        ("7,1,3,update,0.1", "may move a link"),
    ];
    for (row, said) in faults {
        for latest in [None, Some(true)] {
            let log = format!("id,src,dst,op,score\n7,1,2,insert,0.9\n{row}\n");
            let input = pipe(log.clone(), sure().with_latest(latest));
            let found = match pass(&input, plain()) {
                Ok(_) => outcome(log, sure().with_latest(latest)),
                Err(error) => error.to_string(),
            };
            assert!(found.contains(said), "{row}: {found}");
        }
    }
}

#[test]
fn options_come_back_from_serde_as_they_were() {
    let all = [
        "score>=0.9",
        "deleted_at !=",
        "'7' = ' a and b = c'",
        "3 <> it's",
        "none == \"'x'\"",
        "'a<b' < 1",
    ];
    let options = ends("left id", "2")
        .with_where(conditions(&all))
        .with_weight(column("none"))
        .with_delimiter(Some(b'\t'))
        .with_format(Some(gs_io::Format::JsonLines))
        .with_uuids(Some(gs_io::Uuids::Hex));
    let json = serde_json::to_value(&options).unwrap();
    assert_eq!((&json["where"][0], &json["uuids"]), (&"score >= 0.9".into(), &"hex".into()));
    let read: gs_io::ReadOptions = serde_json::from_value(json).unwrap();
    assert_eq!(format!("{read:?}"), format!("{options:?}"));
    for bad in [r#"{ "wehre": [] }"#, r#"{ "where": ["score"] }"#, r#"{ "weight": "0" }"#] {
        assert!(serde_json::from_str::<gs_io::ReadOptions>(bad).is_err(), "{bad}");
    }
    assert!(serde_json::to_value(gs_io::Column::Name("7".into())).is_err());
}

#[test]
fn an_option_without_effect_is_known() {
    let input = pipe(
        "src,dst,cost\n1,2,3\n",
        options().with_weight(column("cost")).with_sheet(Some("1".into())).with_spool(true),
    );
    pass(&input, plain()).unwrap();
    assert_eq!(input.unused_flags(), ["--weight", "--sheet"]);
    pass(&input, weighted()).unwrap();
    assert_eq!(input.unused_flags(), ["--sheet"]);
}

#[test]
fn a_condition_hides_no_unknown_operation_and_no_truncate_without_a_time() {
    let unknown = pipe("src,dst,op,score\n1,2,add,0.9\n1,2,revoke,\n", sure());
    assert!(pass(&unknown, plain()).err().unwrap().to_string().contains("revoke"));
    let log = "src,dst,op,time\n1,2,insert,1\n,,truncate,\n3,4,insert,2\n";
    let cut = pipe(log, options().with_where(conditions(&["time < 5"])));
    assert!(pass(&cut, plain()).err().unwrap().to_string().contains("truncated"));
}

#[test]
fn a_condition_does_not_end_the_watch_for_marks_of_deletes() {
    let log = "src,dst,type,score\n1,2,follow,0.9\n3,4,block,0.9\n1,2,unfollow,\n";
    let read = |all: &[&str]| outcome(log, options().with_where(conditions(all)));
    for condition in ["score > 0.5", "type != block"] {
        assert!(read(&[condition]).contains("--delete-where 'type = unfollow'"), "{condition}");
        assert!(!read(&[condition, "type != unfollow"]).contains('!'), "{condition}");
    }
    assert_eq!(read(&["type = unfollow"]), "+1 2; 3 4");
}

#[test]
fn a_delete_outside_the_log_earns_no_warning_in_either_order_of_the_conditions() {
    let log = "src,dst,op,score,time\n1,2,add,0.9,1\n1,2,delete,,9\n";
    for all in [["score > 0.5", "time < 5"], ["time < 5", "score > 0.5"]] {
        assert_eq!(outcome(log, options().with_where(conditions(&all))), "+1 2");
    }
}

#[test]
fn a_cut_by_time_warns_where_last_rows_decide_unasked() {
    let log = "src,dst,op,time\n1,2,insert,1\n1,2,update,2\n1,2,update,9\n";
    let cut = options().with_where(conditions(&["time < 5"]));
    assert!(outcome(log, cut.clone()).contains("unlinks its pair; give --latest"));
    assert_eq!(outcome(log, cut.with_latest(Some(true))), "; 1 2");
}
