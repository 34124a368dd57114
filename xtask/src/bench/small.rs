//! Every suite at a size that takes seconds, to check that it runs and answers rightly.

use super::suites::Case;

/// The streams that are kept, each with the recipe in the place of its own.
pub(super) const RECIPES: &[(&str, &str)] = &[
    ("dense-13", "8192 400000"),
    ("dense-15-tenth", "32768 100000"),
    ("sparse-18", "8192 20000"),
    ("links-uuid", "links uuid 20000 40000"),
    ("scored-uuid", "links uuid 20000 40000 --scores"),
    ("social-200k", "ordinary social 20000"),
    ("churn-social", "churn social small 10000 10000"),
];

/// `case` at that size, unless it is left out.
pub(super) fn shrunk(mut case: Case) -> Option<Case> {
    match case.stream {
        "hard graphs" => {
            let columns = case.command.split(" --queries").next()?;
            (case.command, case.expected) =
                (format!("{columns} --queries 500"), &[("queries", Some("500"))]);
        }
        "small" => return case.name.ends_with("0.5 dense 500 --seeds 10").then_some(case),
        // Spark takes a while to start, so it runs on one stream.
        "dense-13" if case.command.contains("on_spark.py") => return None,
        stream => RECIPES.iter().find(|known| known.0 == stream).map(drop)?,
    }
    Some(case)
}
