//! How tools and people mark inserts and deletes. Each convention is a row of data.

/// What a row of a change feed says.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Change {
    Insert,
    Delete,
    /// The old row of an update, which is a delete,
    Before,
    /// and its new row, which is an insert.
    After,
    /// The new row alone.
    Update,
    /// Every row of the table is gone.
    Truncate,
    /// The row is no link, and takes none back.
    Nothing,
}

use super::values::{FALSE_WORDS, TRUE_WORDS};
use Change::{After, Before, Delete, Insert, Nothing, Truncate, Update};

/// Words in any letter case, by what they mean.
pub(crate) type Words = &'static [(Change, &'static [&'static str])];

/// The words that make a column of operations of any that has them. Others in it are errors.
pub(crate) const PLAIN: Words = &[
    (Insert, &["+", "add", "added", "insert", "inserted", "up"]),
    (Delete, &["-", "remove", "removed", "delete", "deleted", "del", "down", "\u{2212}"]),
];
/// Ordinary words, and those of Delta, Iceberg, Flink and DynamoDB.
pub(crate) const FEEDS: Words = &[
    (Insert, &["create", "created", "+i"]),
    (Delete, &["destroy", "destroyed", "-d"]),
    (Before, &["update_preimage", "update_before", "-u"]),
    (After, &["update_postimage", "update_after", "+u"]),
    (Update, &["update", "updated", "upsert", "modify", "modified", "replace"]),
    (Truncate, &["truncate"]),
];
/// The letters of AWS DMS, SQL Server's change tracking and Debezium, and what else is clear only in
/// a column that is known to hold operations.
pub(crate) const SHORT: Words = &[
    (
        Insert,
        &[
            "i", "c", "r", "a", "ins", "load", "read", "snapshot", "new", "link", "linked",
            "connect",
        ],
    ),
    (Delete, &["d", "rm", "drop", "retract", "unlink", "unlinked", "disconnect"]),
    (Update, &["u", "upd"]),
    (Truncate, &["t"]),
];
/// Beside these letters `r` removes, where to Debezium it reads a row of a snapshot.
pub(crate) const OPPOSITES_OF_R: [&str; 2] = ["a", "i"];
pub(crate) const NUMBERS: Words =
    &[(Insert, &["1", "+1", "1.0", "1,0"]), (Delete, &["-1", "-1.0", "-1,0"])];
/// Debezium's message from the database's log.
pub(crate) const MESSAGES: Words = &[(Nothing, &["m"])];
const SQL_SERVER: Words =
    &[(Delete, &["1"]), (Insert, &["2"]), (Before, &["3"]), (After, &["4"]), (Update, &["5"])];
const TRUE_DELETES: Words = &[(Insert, &FALSE_WORDS), (Delete, &TRUE_WORDS)];

/// A flag in a table that keeps one row for each link.
pub(crate) const TRUE_IS_GONE: Words = &[TRUE_DELETES[0], (Nothing, TRUE_DELETES[1].1)];
/// Words for a row that may be new or changed.
pub(crate) const UPSERTS: [&str; 2] = ["upsert", "5"];
/// The flags of feeds that write an update as they write an insert.
pub(crate) const HIDE_UPDATES: [&str; 5] = [
    "__deleted",
    "_ab_cdc_deleted_at",
    "_sdc_deleted_at",
    "_hoodie_is_deleted",
    "_peerdb_is_deleted",
];
/// The commit that a change belongs to, in Delta and Iceberg. Its rows come in no order.
pub(crate) const COMMITS: [&str; 2] = ["_commit_version", "_change_ordinal"];
/// When that commit was made.
pub(crate) const COMMIT_TIMES: [&str; 1] = ["_commit_timestamp"];
/// Columns whose names have one of these words may say when a row was written.
pub(crate) const WHEN_WORDS: [&str; 11] = [
    "time",
    "timestamp",
    "ts",
    "date",
    "at",
    "updated",
    "modified",
    "version",
    "lsn",
    "seq",
    "sequence",
];
/// Fivetran flags a row in place, where the others add one.
pub(crate) const IN_PLACE: &str = "_fivetran_deleted";
/// How the columns start that these tools add for themselves. They are never ends.
pub(crate) const BOOKKEEPING: [&str; 6] =
    ["__", "_airbyte_", "_ab_", "_fivetran_", "_sdc_", "_hoodie_"];

/// How sure a column's name makes it that the column holds operations.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Trust {
    /// It does, and a value that is none is an error.
    Certain,
    /// Likewise, unless none of its first values is an operation.
    Usual,
    /// It does, and a value that is none earns a warning.
    Known,
    /// Likewise, but only if all its first values are operations.
    Likely,
}

#[derive(Debug)]
pub(crate) struct Convention {
    /// In lower case. A name of letters alone also stands for itself with any punctuation.
    pub(crate) names: &'static [&'static str],
    pub(crate) words: &'static [Words],
    /// Whether any other value, such as a time, is a delete.
    pub(crate) filled_deletes: bool,
    /// Whether the column is also found in tables that keep one row for each link, and flag it.
    pub(crate) is_flag: bool,
    pub(crate) trust: Trust,
}

const fn named(
    trust: Trust,
    words: &'static [Words],
    names: &'static [&'static str],
) -> Convention {
    Convention { names, words, filled_deletes: false, is_flag: false, trust }
}

const ANY: &[Words] = &[PLAIN, FEEDS, SHORT];
pub(crate) const ANY_OR_NUMBERS: &[Words] = &[NUMBERS, PLAIN, FEEDS, SHORT];

/// Where a table has the columns of several, the first holds.
pub(crate) static CONVENTIONS: [Convention; 8] = [
    named(Trust::Certain, &[SQL_SERVER, FEEDS, PLAIN], &["__$operation"]),
    // Delta and Iceberg; Snowflake; SQL Server's change tracking; Hudi; Flink.
    named(
        Trust::Known,
        ANY,
        &[
            "_change_type",
            "metadata$action",
            "sys_change_operation",
            "_hoodie_operation",
            "rowkind",
        ],
    ),
    // Debezium's `op` and `__op`, and the `Op` of AWS DMS.
    named(Trust::Certain, ANY_OR_NUMBERS, &["op"]),
    named(Trust::Usual, ANY_OR_NUMBERS, &["action", "operation"]),
    // Materialize.
    named(Trust::Known, &[NUMBERS], &["mz_diff"]),
    named(
        Trust::Likely,
        ANY,
        &[
            "change",
            "changetype",
            "changekind",
            "changeop",
            "changeoperation",
            "event",
            "eventtype",
            "eventname",
            "optype",
            "opcode",
            "operationtype",
            "actiontype",
            "cdcop",
            "cdcoperation",
            "dml",
            "dmltype",
            "mutation",
            "mutationtype",
            "updatetype",
        ],
    ),
    // Debezium's `__deleted`; Fivetran; Hudi; PeerDB.
    Convention {
        is_flag: true,
        ..named(
            Trust::Likely,
            &[TRUE_DELETES],
            &[
                "deleted",
                "fivetrandeleted",
                "hoodieisdeleted",
                "peerdbisdeleted",
                "isdeleted",
                "isdelete",
                "deleteflag",
                "deletedflag",
                "removed",
                "isremoved",
                "tombstone",
            ],
        )
    },
    // Airbyte; Stitch and Singer.
    Convention {
        filled_deletes: true,
        is_flag: true,
        ..named(Trust::Known, &[], &["_ab_cdc_deleted_at", "_sdc_deleted_at"])
    },
];

/// Debezium's envelope has the row as it was and as it is under these keys, beside `op`.
pub(crate) const IMAGES: [&str; 2] = ["before.", "after."];

/// In any other column, a value that is one of these, or starts with one of the stems, may mark a
/// delete.
pub(crate) const DELETE_WORDS: [&str; 12] = [
    "del",
    "-d",
    "-u",
    "drop",
    "dropped",
    "inactive",
    "expired",
    "tombstone",
    "rejected",
    "ended",
    "update_preimage",
    "update_before",
];
pub(crate) const DELETE_STEMS: [&str; 14] = [
    "delet",
    "remov",
    "destroy",
    "revok",
    "retract",
    "withdrawn",
    "disconnect",
    "unfollow",
    "unfriend",
    "unlink",
    "unmerge",
    "unsubscribe",
    "unmatch",
    "unpair",
];
/// Columns whose names have one of these words say when or whether a link ended,
pub(crate) const ENDED_WORDS: [&str; 7] =
    ["deleted", "removed", "deletion", "revoked", "expired", "retracted", "unlinked"];
/// as do these.
pub(crate) const ENDED_NAMES: [&str; 5] =
    ["validto", "validuntil", "dbtvalidto", "effectiveto", "deletetime"];
/// Columns that are false for a link that is gone, or never was one.
pub(crate) const LIVE_NAMES: [&str; 13] = [
    "active",
    "isactive",
    "fivetranactive",
    "iscurrent",
    "current",
    "enabled",
    "isvalid",
    "islive",
    "inservice",
    "exists",
    "ismatch",
    "matched",
    "isduplicate",
];
/// Columns in which −1 may take back a 1.
pub(crate) const COUNT_NAMES: [&str; 6] =
    ["sign", "diff", "delta", "change", "multiplicity", "count"];

/// What `text` means among `words`.
pub(crate) fn meaning(words: &[Words], text: &str) -> Option<Change> {
    let has = |spellings: &[&str]| spellings.iter().any(|word| word.eq_ignore_ascii_case(text));
    words.iter().copied().flatten().find(|entry| has(entry.1)).map(|entry| entry.0)
}

/// Whether `text` names an operation in any column.
pub(crate) fn is_op_word(text: &str) -> bool {
    meaning(&[PLAIN, FEEDS], text).is_some()
}
