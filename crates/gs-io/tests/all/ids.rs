//! Ids of several columns, of two tables, missing, and spelled in several ways.

use gs_io::ErrorKind::BadRow;
use gs_io::{Uuids, mixed_uuids};
use gs_sketch::{Interner, Seed};

use crate::support::*;

#[test]
fn the_parts_of_an_id_cannot_run_together() {
    let parts = |names: [&str; 2]| names.map(|name| name.parse().unwrap()).into();
    let composite =
        options().with_source_parts(parts(["p", "q"])).with_target_parts(parts(["r", "s"]));
    let text = "p,q,r,s\ncrm,7.0,shop,7\na:b,c,a,b:c\na\\,:b,a\\:,b\n";
    assert_eq!(outcome(text, composite), r"+crm:7 shop:7, +a\:b:c a:b\:c, +a\\:\:b a\\\::b");
    assert_eq!(
        outcome(r#"{"link":{"from":{"id":1},"p":2}}"#, ends("link.from.id", "link.p")),
        "+1 2"
    );
    assert_clean(r#"{"src":{"id":1},"dst":{"id":2}}"#, "+1 2");
}

#[test]
fn splink_and_neo4j_keep_their_tables_apart() {
    let splink = "match_weight,source_dataset_l,source_dataset_r,unique_id_l,unique_id_r,name_l,name_r\n7.1,crm,shop,1,1,x,x\n";
    assert_clean(splink, "+crm:1 shop:1");
    assert!(
        outcome(splink, ends("unique_id_l", "unique_id_r"))
            .contains("--source source_dataset_l --source unique_id_l")
    );
    assert_clean(":START_ID(Author),role,:END_ID(Book)\n1,main,1\n", "+Author:1 Book:1");
    let files = vec![
        source("nodes", "id:ID(P),age:int\n9,30\n").of_vertices(),
        source("a", ":START_ID(P),:END_ID(P)\n1,2\n"),
        source("b", ":START_ID(P),:END_ID(Book)\n1,2\n"),
    ];
    assert_eq!(outcome_of(files, options(), plain()), "+1 2, +1 Book:2; 9");
}

#[test]
fn numbers_of_two_tables_earn_a_warning_that_either_flag_settles() {
    for header in
        ["left_id,right_id", "ltable_id,rtable_id", "D1,D2", "userId,movieId", "idAbt,idBuy"]
    {
        let text = format!("{header}\n0,1\n1,0\n");
        assert_warns(&text, "--two-sided");
        assert_eq!(outcome(&text, options().with_two_sided(Some(true))), "+0 right:1, +1 right:0");
        assert_eq!(outcome(&text, options().with_two_sided(Some(false))), "+0 1, +1 0");
    }
    for header in [
        "source,target",
        "u,v",
        "bus0,bus1",
        "unique_id_l,unique_id_r",
        "payer,payee",
        "id,parent_id",
    ] {
        assert_clean(format!("{header}\n0,1\n1,0\n"), "+0 1, +1 0");
    }
    let two_sided = || options().with_two_sided(Some(true));
    assert_eq!(outcome("a a\n", two_sided()), "+a right:a");
    assert_eq!(
        outcome("%%MatrixMarket matrix coordinate pattern general\n2 2 1\n1 1\n", two_sided()),
        "+1 right:1"
    );
    assert_fails(&pipe("right:a a\n", two_sided()), plain(), BadRow, "name of a target");
}

#[test]
fn a_word_for_nothing_is_no_hub() {
    let missing = |word: &str| options().with_missing(vec![word.into()]);
    for word in ["NULL", "NA", r"\N", "None", "nan", "-1"] {
        let text = format!("id,parent_id\n1,{word}\n2,1\n3,{word}\n");
        assert_warns(&text, "--missing");
        assert_eq!(outcome(&text, missing(word)), "+2 1; 3");
        assert_eq!(outcome(&text, missing("")), format!("+1 {word}, +2 1, +3 {word}"));
    }
    assert_warns(format!("{}1 null\n", "1 2\n".repeat(50_000)), "--missing null");
    assert_clean("NAN OSL\n", "+NAN OSL");
    assert_refused("src,dst\na,\n", BadRow, "--missing ''");
    assert_eq!(outcome("src,dst\na,\n,b\n", missing("")), "; a b");
    assert_eq!(outcome("{\"src\":1,\"dst\":null}\n", missing("")), "; 1");
}

#[test]
fn a_list_of_vertices_is_its_first_column() {
    for (text, expected) in [
        ("id,city\nann,Oslo\n7.0,Lund\n", "; 7 ann"),
        ("ann\nbo\n", "; ann bo"),
        ("name\nann\n", "; ann"),
        ("1 Ann Lee\n2 Bo\n", "; 1 2"),
        (",id\n0,ann\n1,bo\n", "; ann bo"),
        ("{\"id\":\"ann\",\"age\":3}\n", "; ann"),
    ] {
        let options = ends("5", "6").with_where(conditions(&["x > 1"]));
        assert_eq!(outcome_of(vec![source("v", text).of_vertices()], options, plain()), expected);
    }
    let spaced =
        outcome_of(vec![source("v", "New York\nOslo\n").of_vertices()], options(), plain());
    assert!(spaced.starts_with("; New York Oslo!"), "{spaced}");
}

#[test]
fn uuids_can_be_spelled_one_way_and_two_spellings_are_noticed() {
    let (dashed, hex) =
        ("a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11", "a0eebc999c0b4ef8bb6d6bb9bd380a11");
    let text = format!("{} {hex}\n", dashed.to_uppercase());
    assert_eq!(
        outcome(&text, options().with_uuids(Some(Uuids::Dashed))),
        format!("+{dashed} {dashed}")
    );
    assert_eq!(outcome(&text, options().with_uuids(Some(Uuids::Hex))), format!("+{hex} {hex}"));

    let interner = Interner::new(Seed::default());
    let add = |name: &str| interner.enrol(&name.into()).unwrap();
    (0..3000u128).for_each(|at| _ = add(&format!("{:032x}", at * 3u128.pow(70) + 15)));
    add(dashed);
    assert_eq!(mixed_uuids(&interner), None);
    add(hex);
    assert!(
        mixed_uuids(&interner)
            .is_some_and(|warning| warning.contains(hex) && warning.contains("--uuids hex"))
    );
}

#[test]
fn one_uuid_in_another_spelling_is_found_among_many() {
    let dashed = |at: u32| format!("{at:08x}-9c0b-4ef8-bb6d-6bb9bd380a11");
    let spellings: [fn(String) -> String; 4] = [
        |id| id,
        |id| id.to_uppercase(),
        |id| id.replace('-', ""),
        |id| id.replace('-', "").to_uppercase(),
    ];
    for (usual, spell) in spellings.iter().enumerate() {
        for odd in (0..4).filter(|&odd| odd != usual).map(|odd| spellings[odd]) {
            let interner = Interner::new(Seed::default());
            let add = |name: String| _ = interner.enrol(&name.into()).unwrap();
            (0..2000).map(dashed).map(spell).chain([odd(dashed(9000))]).for_each(add);
            assert_eq!(mixed_uuids(&interner), None);
            [odd(dashed(77))].into_iter().chain((2000..4000).map(dashed).map(spell)).for_each(add);
            let twins = format!("{} and {} are", odd(dashed(77)), spell(dashed(77)));
            assert!(mixed_uuids(&interner).unwrap().starts_with(&twins));
        }
    }
}
