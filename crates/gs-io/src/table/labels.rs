//! The columns of a table that gives vertices their labels.

use super::evidence::Evidence;
use super::names::{listed, position};
use crate::error::Fault;

const VERTICES: [&str; 6] = ["vertex", "unique_id", "node", "node_id", "record_id", "id"];
const LABELS: [&str; 5] = ["component", "cluster_id", "cluster", "component_id", "label"];

/// The columns of the vertices, and that of the `wanted` labels if there is one.
pub(super) fn columns(
    table: &Evidence,
    wanted: &str,
    is_needed: bool,
) -> Result<(Vec<usize>, Option<usize>), Fault> {
    let names = table.header.unwrap_or_default();
    let usual = |usual: &[&str]| usual.iter().find_map(|name| position(names, name));
    // Not by `position`, to which component_0.15 and component_01.5 are one name.
    let exact = names.iter().position(|name| name == wanted);
    let thresholds: Vec<_> =
        (0..names.len()).filter(|&at| names[at].starts_with("component_")).collect();
    let label = exact.or_else(|| usual(&LABELS)).or((thresholds.len() == 1).then(|| thresholds[0]));
    let vertex = usual(&VERTICES).or(label.filter(|_| names.len() == 2).map(|label| 1 - label));
    // Splink's records are named by both, as in its links.
    let dataset = usual(&["source_dataset"]).filter(|_| vertex == usual(&["unique_id"]));
    match (vertex, label) {
        _ if !is_needed => {
            Ok((dataset.into_iter().chain(vertex.or(Some(0))).collect(), vertex.and(exact)))
        }
        (Some(vertex), Some(label)) => {
            Ok((dataset.into_iter().chain([vertex]).collect(), Some(label)))
        }
        _ => Err(Fault::invalid(format!(
            "labels need a header with the columns vertex and {wanted}, and this table has {}{}",
            match names {
                [] => "none".into(),
                _ => listed(names),
            },
            if thresholds.len() > 1 {
                "; put one of its thresholds first, or rename a column"
            } else {
                ""
            }
        ))),
    }
}
