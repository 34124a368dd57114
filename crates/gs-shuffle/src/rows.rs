//! Dense parts, which travel as the rows of an incidence sketch.
//!
//! A sketched vertex gives the edges that its own columns reveal. The sum of the rows goes along with
//! each group, and a component is certified if its sum is zero. Otherwise that reveals further edges,
//! and the job is run again with them: a round of Borůvka's algorithm.

use gs_sketch::{Config, Error, IncidenceSketch, Key, Outcome, SketchSet};

use crate::body::{DAMAGED, Finding, Message, Outbox};
use crate::groups::{Graph, Task, contract, keep_vertices};
use crate::handle::Hashes;
use crate::plan::Plan;

pub(crate) fn to_bytes(sketch: &IncidenceSketch) -> Vec<u8> {
    let mut bytes = Vec::new();
    sketch.write(&mut bytes, &[]).expect("the plan's sketch was written once");
    bytes
}

/// Sends each row to the share of its vertex, for step 2.
pub(crate) fn scatter(plan: &Plan, sketch: &IncidenceSketch, out: &mut Outbox) {
    for (part, to) in sketch.split(plan.shares as usize).iter().zip(0..) {
        if part.rows().next().is_some() {
            out.messages.push(Message { to, due: 2, bytes: to_bytes(part) });
        }
    }
}

/// Step 2, for the sum of a share's rows.
pub(crate) fn read(task: Task, sketch: &IncidenceSketch, out: &mut Outbox) -> Result<(), Error> {
    let (plan, hashes, mut graph) = (task.plan, Hashes::new(task.plan), Graph::default());
    let (mut cut, mut keys, mut nodes, mut negative) =
        (sketch.cut(0), Vec::new(), Vec::new(), None);
    for row in sketch.rows() {
        let own = row.key();
        let mut node = graph.node(hashes.of_key(own));
        let mut link = |other: Key, count: i64| match count > 0 {
            true => graph.join(&mut node, hashes.of_key(other)),
            false => negative = negative.max(Some(([own.min(other), own.max(other)], count))),
        };
        row.for_each_neighbour(&mut link);
        if row.is_sketched() {
            cut.clear();
            cut.add_vertices([own]);
            let columns = 0..plan.config.columns().into();
            let outcomes = columns.map(|column| cut.read(column, |key| Some(key == own)));
            for edge in outcomes.filter_map(Outcome::found).flatten() {
                link(
                    if edge.ends().0 == own { edge.ends().1 } else { edge.ends().0 },
                    edge.count(),
                );
            }
        }
        keys.push(own);
        nodes.push(node);
    }
    for &(u, v) in plan.known_edges.iter().filter(|edge| sketch.rows_of(edge.0).next().is_some()) {
        let mut node = graph.node(hashes.of_key(u));
        graph.join(&mut node, hashes.of_key(v));
    }
    out.findings.extend(negative.map(|(ends, count)| Finding::Sketched(ends, count)));

    let ids: Vec<_> = keys.iter().map(|&key| sketch.interner().id(key).to_string()).collect();
    let ids: Vec<_> = ids.iter().map(String::as_str).collect();
    let wanted = keys.iter().zip(&ids).filter(|(key, _)| plan.wanted.contains(key));
    out.findings.extend(wanted.map(|(&key, &id)| Finding::Name(key, id.into())));
    let sum = |claims: &[u32]| {
        cut.clear();
        cut.add_vertices(claims.iter().map(|&at| keys[at as usize]));
        Ok(cut.to_words())
    };
    let tickets = contract(task, graph, &nodes, |at| ids[at], sum, out)?;
    keep_vertices(task, &ids, tickets, out);
    Ok(())
}

/// The sum of the rows of a stored `part`, for [`are_all_rows`].
///
/// # Errors
/// If the part is damaged.
pub fn sum_of_rows(part: &[u8]) -> Result<Vec<u64>, Error> {
    let sketch = SketchSet::read(part)?.into_incidence();
    let mut cut = sketch.cut(0);
    cut.add_vertices(sketch.rows().map(|row| row.key()));
    Ok(cut.to_words())
}

/// Whether the parts with these `sums` have both ends of every edge.
///
/// # Errors
/// If one is not of this `config`.
pub fn are_all_rows(config: &Config, sums: &[Vec<u64>]) -> Result<bool, Error> {
    let empty = IncidenceSketch::new(config);
    let mut cut = empty.cut(0);
    let are_added = sums.iter().all(|sum| cut.add_words(sum));
    are_added.then(|| cut.read_unsided(0) == Outcome::Empty).ok_or(DAMAGED)
}
