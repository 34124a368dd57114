//! The usual names of columns.

use super::conventions::is_op_word;
use super::values::is_numeric;
use crate::condition::Column;
use crate::error::shown;
use crate::options::ReadOptions;

/// The usual names of the two ends, as [`simplified`] leaves them.
const END_NAMES: [(&str, &str); 22] = [
    ("source", "target"),
    ("src", "dst"),
    ("from", "to"),
    ("node1", "node2"),
    ("id1", "id2"),
    ("source", "destination"),
    ("src", "dest"),
    ("src", "tgt"),
    ("src", "trg"),
    ("sourceid", "targetid"),
    ("sourcenode", "targetnode"),
    ("srcid", "dstid"),
    ("fromid", "toid"),
    ("fromnode", "tonode"),
    ("fromnodeid", "tonodeid"),
    ("startid", "endid"),
    ("nodea", "nodeb"),
    ("vertex1", "vertex2"),
    ("user1", "user2"),
    ("protein1", "protein2"),
    ("sender", "receiver"),
    ("vertex", "component"),
];
pub(crate) const WEIGHT_NAMES: [&str; 3] = ["weight", "weights", "w"];
pub(crate) const TIME_NAMES: [&str; 5] = ["time", "timestamp", "ts", "datetime", "date"];

/// Names of a column that numbers the rows.
const INDEX_NAMES: [&str; 6] = ["id", "index", "row", "edge", "edgeid", "unnamed0"];
/// Names that are seldom those of vertices, so that one of them gives a header away.
const TELLING_NAMES: [&str; 4] = ["weight", "timestamp", "op", "action"];

/// Words in the names of columns that hold ids.
pub(super) const ID_WORDS: [&str; 34] = [
    "id",
    "ids",
    "uid",
    "uuid",
    "guid",
    "key",
    "node",
    "vertex",
    "vtx",
    "bus",
    "user",
    "gene",
    "protein",
    "interactor",
    "entity",
    "record",
    "account",
    "person",
    "author",
    "station",
    "airport",
    "junction",
    "address",
    "addr",
    "ip",
    "host",
    "email",
    "item",
    "customer",
    "device",
    "name",
    "member",
    "actor",
    "character",
];
/// The types that Neo4j's headers give after a name, as in `weight:float`.
const TYPES: [&str; 7] = [":float", ":double", ":int", ":long", ":date", ":datetime", ":string"];

pub(super) fn simplified(name: &str) -> String {
    let name = TYPES.iter().find_map(|kind| name.strip_suffix(kind)).unwrap_or(name);
    name.chars().filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}

/// The words and numbers of a name, in lower case: `fromNode_ID2` has four.
pub(super) fn words(name: &str) -> Vec<String> {
    let (mut words, mut last) = (Vec::<String>::new(), ' ');
    for c in name.chars().take(200) {
        let goes_on = last.is_alphanumeric()
            && last.is_numeric() == c.is_numeric()
            && !(last.is_lowercase() && c.is_uppercase());
        match words.last_mut().filter(|_| goes_on) {
            _ if !c.is_alphanumeric() => {}
            Some(word) => word.extend(c.to_lowercase()),
            None => words.push(c.to_lowercase().collect()),
        }
        last = c;
    }
    words
}

/// The kind of id and its id space, if the name is Neo4j's: `:START_ID(Author)` has `start_id`.
pub(super) fn neo4j(name: &str) -> Option<(String, &str)> {
    let (kind, space) = name.split_once('(').unwrap_or((name, ")"));
    Some((kind.rsplit_once(':')?.1.to_lowercase(), space.split_once(')')?.0))
}

/// The column called `wanted`: exactly if there is one, or else but for case and punctuation.
pub(crate) fn position(names: &[String], wanted: &str) -> Option<usize> {
    let exact = names.iter().position(|name| name == wanted);
    let wanted = simplified(wanted);
    exact.or_else(|| names.iter().position(|name| !wanted.is_empty() && simplified(name) == wanted))
}

pub(super) fn is_index(name: &str) -> bool {
    INDEX_NAMES.contains(&&*simplified(name))
}

/// The pairs of columns that have the usual names of two ends.
pub(super) fn usual_ends(names: &[String]) -> Vec<(usize, usize)> {
    let names: Vec<_> = names.iter().map(|name| simplified(name)).collect();
    let find = |wanted: &str| names.iter().position(|name| name == wanted);
    let pairs: Vec<_> = END_NAMES.iter().filter_map(|(u, v)| find(u).zip(find(v))).collect();
    if !pairs.is_empty() {
        return pairs;
    }
    let source = END_NAMES.iter().find_map(|ends| find(ends.0));
    let target = END_NAMES.iter().find_map(|ends| find(ends.1));
    source.zip(target).into_iter().collect()
}

/// Those that have one of the first five pairs of names, without punctuation.
pub(super) fn plainest_ends(names: &[String]) -> Vec<[usize; 2]> {
    let find = |wanted| names.iter().position(|name| name.eq_ignore_ascii_case(wanted));
    END_NAMES[..5].iter().filter_map(|&(u, v)| Some([find(u)?, find(v)?])).collect()
}

/// The columns `u` and `v`. They may be ids too, and so make no header by themselves.
pub(super) fn u_and_v(names: &[String]) -> Option<[usize; 2]> {
    Some([position(names, "u")?, position(names, "v")?])
}

/// Whether the words read like "flights from Oslo to Rome".
pub(crate) fn is_prose(words: &[String]) -> bool {
    matches!((position(words, "from"), position(words, "to")), (Some(from), Some(to)) if to > from + 1)
}

/// Whether a row is a header by its names alone.
pub(crate) fn is_header(names: &[String], options: &ReadOptions) -> bool {
    let is_flagged = options.columns().chain(options.tested_columns()).any(|column| match column {
        Column::Name(name) => position(names, name).is_some(),
        _ => false,
    });
    let names_a_role = names.len() > 2
        && names.iter().any(|name| TELLING_NAMES.contains(&&*simplified(name)))
        && !names.iter().any(|name| is_numeric(name) || is_op_word(name));
    let is_neo4j =
        names.iter().filter_map(|name| neo4j(name)).any(|(kind, _)| kind.ends_with("id"));
    is_flagged || names_a_role || is_neo4j || !usual_ends(names).is_empty()
}

/// The names, for a message.
pub(super) fn listed(names: &[String]) -> String {
    let mut shown: Vec<_> = names.iter().take(20).map(|name| shown(name)).collect();
    shown.extend((names.len() > 20).then(|| "...".into()));
    shown.join(", ")
}
