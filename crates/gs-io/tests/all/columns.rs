//! Which column holds what.

use gs_io::ErrorKind::Ambiguous;

use crate::support::*;

#[test]
fn usual_names_in_any_case_and_order() {
    for (u, v) in
        [("source", "target"), ("SRC", "DST"), ("From", "To"), ("node1", "node2"), ("ID_1", "ID_2")]
    {
        assert_eq!(weights(format!("year,{v},Weight,{u},note\n1999,b,2.5,a,x\n")), "+a b 2.5");
    }
}

#[test]
fn flags_override_names() {
    let text = "source,target,a,b,cost\n1,2,3,4,5\n";
    assert_eq!(read_with(text, ends("A", "4").with_weight(column("cost")), weighted()), "+3 4 5");
    assert_eq!(read_with("2 3 9\n", options().with_weight(column("none")), weighted()), "+2 3");
    assert_eq!(read_with("a b\nc d\n", options().with_header(Some(true)), plain()), "+c d");
    assert_eq!(read_with("a:b\n", options().with_delimiter(Some(b':')), plain()), "+a b");
}

#[test]
fn operation_words() {
    for (insert, delete) in
        [("+", "-"), ("1", "-1"), ("add", "remove"), ("INSERT", "Delete"), ("up", "down")]
    {
        assert_eq!(edges(format!("src,dst,action\n5,6,{insert}\n5,6,{delete}\n")), "+5 6, -5 6");
        assert_eq!(edges(format!("{insert} 5 6\n{delete} 5 6\n")), "+5 6, -5 6");
    }
    assert_eq!(weights("+1 2 0.5\n-1 2 0.5\n"), "+1 2 0.5, -1 2 0.5");
    assert_clean("+1 a b\n+1 b c\n-1 a b\n", "+a b, +b c, -a b");
    assert_eq!(edges("5 6 up\n6 5 down\n"), "+5 6, -6 5");
    let words = options().with_op_words(Some(["0".into(), "1".into()]));
    assert_eq!(read_with("0,5,6\n1,5,6\n", words, plain()), "+5 6, -5 6");
}

#[test]
fn a_column_that_marks_only_the_deletes_is_not_ignored() {
    let inserts = "{\"src\":1,\"dst\":2}\n".repeat(2);
    let delete = "{\"src\":1,\"dst\":2,\"type\":\"delete\"}\n";
    assert_eq!(edges(inserts + delete), "+1 2, +1 2, -1 2");
    assert_eq!(edges("src,dst,note\n1,2,\n1,2,\n1,2,deleted\n"), "+1 2, +1 2, -1 2");
    assert_eq!(edges("src,dst,note\n1,2,\n1,3,\n1,4,-\n"), "+1 2, +1 3, +1 4");
}

#[test]
fn only_a_column_so_named_is_the_weight() {
    assert_eq!(weights("src,dst,year\n1,2,1999\n"), "+1 2");
}

#[test]
fn a_negative_third_column_is_a_weight() {
    assert_eq!(weights("1 2 1\n1 2 -1\n"), "+1 2, +1 2 -1");
    assert_eq!(weights("source,target,weight\n1,2,-1\n"), "+1 2 -1");
    assert_eq!(read_with("1 2 1\n1 2 -1\n", options().with_op(column("3")), plain()), "+1 2, -1 2");
}

#[test]
fn row_numbers_of_pandas_and_r() {
    for text in [
        ",a,b\n0,5,6\n1,6,7\n",
        ",0,1\n0,5,6\n1,6,7\n",
        "\"\",\"V1\",\"V2\"\n\"1\",5,6\n\"2\",6,7\n",
        "\"from\" \"to\"\n\"3\" 5 6\n\"9\" 6 7\n",
    ] {
        assert_eq!(edges(text), "+5 6, +6 7", "{text}");
    }
}

#[test]
fn edges_between_the_names_of_columns() {
    assert_eq!(edges("+ from to\n+ to be\n"), "+from to, +to be");
    assert_eq!(edges("source,target\nfrom,to\n"), "+from to");
}

#[test]
fn ambiguous_tables_are_refused_with_the_flag() {
    for (text, flag) in [
        ("0 5 6\n1 5 6\n", "--format seq"),
        ("a,b,c,d,e\nf,g,h,i,j\n", "--source"),
        ("2 3 4 5 6\n", "--source"),
        ("k,x,y,z,v\n1,2,3,4,5\n", "--source"),
        ("src,dst,from,to\n1,2,3,4\n", "--source"),
        ("id,p,q\n1,10,20\n", "--source"),
        ("0.5 1 2\n", "--source"),
        ("a binds b\nb binds c\n", "--source"),
        ("from to\n1 a b\n2 b c\n3 c d\n", "--source 2"),
        ("2 3 4\n3 2 4 5 6\n4 2\n", "lists of neighbours"),
        ("(1, 2)\n(2, 3)\n", "brackets"),
        ("src,dst,sign\na,b,+\nb,c,-\n", "--op none"),
        ("src,dst,op\n1,2,0\n", "--ops"),
        ("src,dst,src\n1,2,3\n", "--source 1 or --source 3"),
        ("src,dst,weight,weight\n1,2,3,4\n", "--weight 3 or --weight 4"),
        ("p_id_a,p_id_b,q_id_a,q_id_b\n1,2,3,4\n", "several pairs"),
        ("node1 node2\nnode2 node3\n", "--no-header"),
        ("the cat\nfrom to\nto be\n", "--no-header"),
    ] {
        assert_refused(text, Ambiguous, flag);
    }
    assert_eq!(read_with("src,dst,src\n1,2,3\n", ends("3", "dst"), plain()), "+3 2");
    assert_eq!(read_with("0 5 6\n1 5 6\n", ends("1", "2"), weighted()), "+0 5 6, +1 5 6");
}

#[test]
fn a_first_row_of_counts_is_not_silently_an_edge() {
    let text = format!("4 9\n{}", "2 3\n".repeat(9));
    assert_refused(&text, Ambiguous, "--header");
    assert_eq!(
        read_with(&text, options().with_header(Some(true)), plain()),
        ["+2 3"; 9].join(", ")
    );
    assert_eq!(notes(pipe("5 2\n0 1\n1 2\n", options()), "--header"), 1);
}

#[test]
fn what_was_assumed_is_said_once() {
    assert_eq!(
        notes(pipe("a;b\nc;d\n", options()), "semicolon-separated text without a header"),
        1
    );
}

#[test]
fn one_end_may_be_given_for_a_table_without_a_header() {
    assert_eq!(
        read_with("1 2 3\n4 5 6\n", options().with_source(column("2")), plain()),
        "+2 1, +5 4"
    );
    assert_eq!(
        read_with("1 2 3\n4 5 6\n", options().with_target(column("3")), plain()),
        "+1 3, +4 6"
    );
}

#[test]
fn ends_that_name_systems_beside_a_pair_of_addresses_earn_a_warning() {
    let table = |first, second| {
        format!(
            "source,email_a,email_b,target\n{first},a@x.org,b@x.org,shop\n{second},c@x.org,d@x.org,shop\n"
        )
    };
    assert_warns(table("crm", "crm"), "--source email_a --target email_b");
    assert_clean(table("ana", "bo"), "+ana shop, +bo shop");
}

#[test]
fn a_flag_of_matches_is_watched() {
    assert_warns("src,dst,is_match\n1,2,true\n2,3,false\n", "--where 'is_match != false'");
}

#[test]
fn a_condition_for_deletes_may_ask_of_an_end() {
    let all = options().with_delete_where(conditions(&["email_a !="]));
    assert_eq!(outcome("email_a,email_b\na,b\n", all.clone()), "-a b");
    assert_eq!(outcome("email_a,email_b,note\na,b,c\n", all), "-a b");
}

#[test]
fn a_score_or_date_that_is_taken_for_an_end_earns_a_warning() {
    let scores = "target,op,score,timestamp\na,+,0.5,1700000000\nb,+,0.25,1700000001\n";
    assert_warns(scores, "is read as an end, and holds fractions");
    assert_eq!(outcome(scores, ends("target", "score")), "+a 0.5, +b 0.25");
    assert_warns("7 0.5\n8 0.25\n", "give --source 1 --target 2 if it is right");
    assert_warns("user,joined\nana,2024-01-05\nbo,2024-02-06\n", "holds dates");
    assert_clean(
        "day,kind,phone_l,phone_r\nmo,sms,+41,+42\ntu,sms,+42,+43\n",
        "++41 +42, ++42 +43",
    );
    assert_clean(
        "0704.0001 0704.0002\n0704.0002 0705.1\n",
        "+0704.0001 0704.0002, +0704.0002 0705.1",
    );
}

#[test]
fn a_message_numbers_columns_as_the_flags_do() {
    let text = "+ 1 2 100\n+ 2 3 101\n";
    assert_eq!(notes(pipe(text, options()), "ends in columns 2 and 3, weight in 4"), 1);
    assert_eq!(outcome(text, options().with_time(column("4"))), "+1 2, +2 3");
    for slip in [options().with_time(column("3")), ends("1", "2")] {
        assert!(outcome(text, slip).contains("flags count the + or - as column 1"));
    }
    assert_eq!(outcome(text, ends("2", "4").with_time(column("3"))), "+1 100, +2 101");
    assert_eq!(outcome(text, ends("1", "2").with_op(column("none"))), "++ 1, ++ 2");
}

#[test]
fn a_pair_of_names_that_passes_over_a_column_needs_values_in_common() {
    let text = "user,item,parent_item\n1,10,99\n2,11,99\n";
    assert_warns(text, "give --source user --target item, or");
    assert_eq!(outcome(text, ends("user", "item")), "+1 10, +2 11");
    assert_warns("buyer,item,parent_item\n1,10,99\n", "give --source buyer");
    assert_clean("line,bus0,bus1\n1,10,11\n2,10,12\n", "+10 11, +10 12");
    assert_clean("user,item,parent_item\n1,10,11\n2,11,99\n", "+10 11, +11 99");
}

#[test]
fn nested_keys_do_not_displace_the_ends_around_them() {
    assert_eq!(edges(r#"{"u":1,"v":2,"data":{"source":"web","target":"x"}}"#), "+1 2");
    assert_eq!(
        edges(r#"{"source":1,"target":2,"op":"add","before":null,"after":{"weight":2}}"#),
        "+1 2"
    );
    assert_warns(r#"{"source":1,"target":2,"ui":{"action":"down"}}"#, "give --op ui.action");
    let nested = |op| format!("{{\"source\":1,\"target\":2,\"meta\":{{\"op\":\"{op}\"}}}}\n");
    assert_clean(nested('-') + &nested('+'), "-1 2, +1 2");
    let routed =
        r#"{"before":null,"after":{"src":1,"dst":2},"source":"pg","destination":"a","op":"c"}"#;
    assert_clean(routed, "+1 2");
    assert_clean(r#"{"source":1,"target":2,"op":"add","after":{"from":2020,"to":2021}}"#, "+1 2");
    assert_clean(r#"{"source":1,"target":2,"meta":{"referer":"-"}}"#, "+1 2");
}

#[test]
fn dashes_below_a_row_are_a_row() {
    assert_clean("source,target\na,b\nc,d\n--,--\ne,f\n", "+a b, +c d, +-- --, +e f");
    for text in ["p q\na b\n-- --\n", "p|q\na|b\n--|--\n", "p,q\na,b\n--,--\n"] {
        assert!(outcome(text, options()).starts_with("+p q, +a b, +-- --!"), "{text}");
        assert_eq!(outcome(text, options().with_header(Some(true))), "+a b, +-- --");
    }
    assert_clean("1 2\n3 4\n-- --\n", "+1 2, +3 4, +-- --");
    for table in [
        "Query results\nsrc dst\n--- ---\n1 2\n",
        "Links | March\n| p | q |\n|---|---|\n| 1 | 2 |\n",
        "$ cat q.sql | psql\n p | q\n---+---\n 1 | 2\n(1 row)\n",
    ] {
        assert_clean(table, "+1 2");
    }
    assert_eq!(outcome("a,b\n--,--\n", options().with_header(Some(false))), "+a b, +-- --");
}

#[test]
fn a_flag_for_a_column_makes_a_table_of_what_could_be_a_matrix() {
    let (text, weight) = ("0,1,2\n1,0,3\n2,3,0\n", options().with_weight(column("3")));
    assert_eq!(read_with(text, weight, weighted()), "+0 1 2, +1 0 3, +2 3 0");
    assert_eq!(edges("C: D:\nD: E:\n"), "+C: D:, +D: E:");
}
