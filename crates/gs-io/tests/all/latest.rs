//! What rows mean where the last of each pair decides. Ids are numbers, which come out in order.

use gs_io::ErrorKind::{BadRow, Invalid};
use gs_io::{Input, ReadOptions};
use gs_sketch::{Config, Error, SketchSet};

use crate::support::*;

fn latest() -> ReadOptions {
    options().with_latest(Some(true))
}

#[test]
fn times_come_before_positions_in_every_kind_of_table() {
    let rows = [(1, 2, "add", 5), (2, 1, "delete", 3), (2, 3, "add", 4), (3, 2, "delete", 4)];
    let csv = rows.map(|(u, v, op, time)| format!("{u},{v},{op},{time}\n")).concat();
    let csv = format!("source,target,op,time\n{}", csv.repeat(20));
    let folder = Folder::new();
    for format in named_formats().into_iter().skip(1) {
        let bytes = std::fs::read(folder.convert(&csv, &format!("g.{format}")).unwrap()).unwrap();
        assert_eq!(outcome(&bytes, latest()), "+1 2; 3", "{format}");
        assert_eq!(outcome(&bytes, latest().with_time(column("none"))), "; 1 2 3", "{format}");
    }
    let snap = "+ 1 2 7\n- 1 2 6\n".repeat(20);
    assert_eq!(outcome(snap, latest().with_op(column("1")).with_time(column("4"))), "+1 2");
    assert_fails(
        &pipe("src,dst,time\n1,2,5\n2,3,\n", latest()),
        plain(),
        BadRow,
        "line 3: the row has no time",
    );
    let mixed =
        Input::new([source("a", "src,dst,time\n1,2,5\n"), source("b", "- 1 2\n")], latest());
    assert_fails(&mixed, plain(), Invalid, "--time none");
}

#[test]
fn a_feed_goes_by_its_own_order_and_another_possible_order_earns_a_warning() {
    let delta = "_change_type,src,dst,_commit_version\nupdate_postimage,1,2,2\nupdate_preimage,1,2,2\ndelete,2,3,2\ninsert,2,3,1\n";
    assert_eq!(outcome(delta, latest()), "+1 2; 3");
    assert_eq!(
        outcome(
            "__op,src,dst,date\nc,1,2,2024-05-01\nu,1,2,2024-04-01\nd,1,2,2024-04-01\n",
            options()
        ),
        "; 1 2"
    );
    assert_warns("Op,src,dst,date\nI,1,2,2024-05-01\nU,1,2,2024-04-01\n", "--time none");
    let log = |first| format!("op,src,dst,updated_at\nremove,1,2,{first}\nadd,1,2,2024-01-02\n");
    assert_eq!(outcome(log("2024-01-01"), latest()), "+1 2");
    assert!(outcome(log("2024-01-03"), latest()).contains("give --time updated_at"));
    assert_eq!(outcome(log("2024-01-03"), latest().with_time(column("updated_at"))), "; 1 2");
}

#[test]
fn a_row_that_is_no_link_unlinks_its_pair() {
    let strong = || latest().with_where(conditions(&["weight >= 0.9"]));
    let text = "src,dst,weight\n1,2,0.99\n2,3,0.2\n2,1,0.2\n3,2,0.95\n";
    assert_eq!(outcome_of(vec![source("g", text)], strong(), weighted()), "+2 3 0.95; 1");
    assert_eq!(outcome("src,dst,_fivetran_deleted\n1,2,true\n2,3,false\n", latest()), "+2 3; 1");
    // A whole group of these fails by its statistics.
    #[cfg(feature = "parquet")]
    {
        let folder = Folder::new();
        let weak = std::fs::read(folder.convert("1 2 0.5\n", "g.parquet").unwrap()).unwrap();
        let sources = vec![source("a", "src,dst,weight\n1,2,0.99\n"), source("b", weak)];
        assert_eq!(outcome_of(sources, strong(), plain()), "; 1 2");
    }
}

#[test]
fn a_line_of_one_id_removes_or_adds_that_vertex() {
    assert_eq!(outcome("+ 1 2\n+ 2 3\n- 2\n+ 4\n- 3\n+ 3 5\n", latest()), "+3 5; 1 4");
    assert_eq!(
        pass(&pipe("+ 1 2\n- 2\n", latest().with_vertices(5)), plain()).unwrap().declared,
        4
    );
    assert_eq!(
        outcome("op src dst time\n+ 1 2 5\n+ 2 3 6\n- 2\n+ 2 4 1\n+ 3 5 7\n", latest()),
        "+3 5; 1 4"
    );
    assert_refused("+ 1 2\n+ 2 3\n- 2\n", BadRow, "give --latest");
}

#[test]
fn only_a_set_that_has_its_last_rows_takes_more() {
    let added = |days: &[(&str, ReadOptions)]| {
        let mut set = SketchSet::new(&Config::default(), None).unwrap();
        days.iter()
            .try_for_each(|(text, options)| pipe(text, options.clone()).add_to(&mut set, 2))?;
        Ok::<_, Error>(set.latest().map(|rows| rows.links().count()))
    };
    let feed = "op,src,dst\nu,1,2\nd,2,3\n";
    assert_eq!(added(&[("1 2\n2 3\n1 2\n", latest()), ("- 1 2\n", options())]).unwrap(), Some(1));
    assert_eq!(added(&[(feed, options()), (feed, options())]).unwrap(), Some(1));
    assert_eq!(added(&[("1 2\n", latest()), ("1 2\n", counted())]).unwrap(), None);
    for today in [("- 1 2\n", latest()), (feed, options())] {
        assert!(matches!(added(&[("1 2\n", options()), today]), Err(Error::NoLatest)));
    }
}

#[test]
fn labels_are_found_by_their_names() {
    let read = |text, is_needed| outcome(text, options().for_labels("component_0.5", is_needed));
    assert_eq!(read("vertex,component_0.9,component_0.5\na,b,c\n", true), "+a c");
    assert_eq!(read("cluster_id,unique_id,name\n7,8,x\n", true), "+8 7");
    assert_eq!(read("cluster_id,source_dataset,unique_id\n7,A,8\n", true), "+A:8 7");
    assert_eq!(read("email,component\na,b\n", true), "+a b");
    assert_eq!(read("vertex,component\na,b\n", false), "; a");
    assert_fails(
        &pipe("id,name\nc,d\n", options().for_labels("component", true)),
        plain(),
        Invalid,
        "header",
    );
}

/// What two logs come to in one run, which must be the same if the first is saved before the second.
fn in_turn(logs: [&str; 2], options: ReadOptions) -> String {
    let whole = outcome_of(logs.map(|log| source("log", log)).into(), options.clone(), plain());
    let mut set = SketchSet::new(&Config::default(), None).unwrap();
    pipe(logs[0], options.clone()).add_to(&mut set, 1).unwrap();
    let later = || {
        let input = pipe(logs[1], options.clone());
        input.go_on_from(set.latest().unwrap().clone()).unwrap();
        input
    };
    assert_eq!(notes(later(), "one unit"), whole.matches("one unit").count());
    assert_eq!(pass(&later(), plain()).unwrap().text(), whole.split([';', '!']).next().unwrap());
    whole
}

#[test]
fn a_feed_of_commits_comes_after_a_snapshot_with_times() {
    let snapshot = "src,dst,timestamp\n1,2,2024-05-01\n3,4,2024-05-01\n";
    let feed = "src,dst,_change_type,_commit_version,_commit_timestamp\n\
        3,4,update_postimage,2,2024-05-02\n3,4,update_preimage,2,2024-05-02\n1,2,delete,2,2024-05-02\n";
    assert_eq!(in_turn([snapshot, feed], latest()), "+3 4; 1 2");
}

#[test]
fn times_in_a_larger_unit_than_before_earn_a_warning() {
    let first = "src,dst,ts\n1,2,1714521600000\n";
    let logs = [first, "src,dst,op,timestamp\n1,2,delete,2024-05-03\n"];
    assert!(in_turn(logs, latest()).contains("one unit, or give --time none"));
    assert_eq!(in_turn(logs, latest().with_time(column("none"))), "; 1 2");
    assert_eq!(in_turn([first, "src,dst,op,ts\n1,2,delete,1614521600000\n"], latest()), "+1 2");
}

#[test]
fn files_that_go_back_in_a_column_of_times_earn_a_warning() {
    let read = |days: [u32; 2]| {
        let log = |day| source("log", format!("src,dst,updated_at\n1,2,2024-05-0{day}\n"));
        outcome_of(days.map(log).into(), latest(), plain())
    };
    assert_eq!(read([2, 3]), "+1 2");
    assert!(read([3, 2]).contains("give --time updated_at"));
}

#[test]
fn a_row_without_the_weight_that_is_named_is_not_saved_with_1() {
    let (log, named) = ("src,dst,score\n1,2,0.2\n3,4,\n", latest().with_weight(column("score")));
    let mut set = SketchSet::new(&Config::default(), None).unwrap();
    let refusal = pipe(log, named.clone()).add_to(&mut set, 1).unwrap_err().to_string();
    assert!(refusal.contains("the weight is missing; with --where 'score !='"), "{refusal}");
    let advised = named.with_where(conditions(&["score !="]));
    assert_eq!(read_with(log, advised, weighted()), "+1 2 0.2");
}
