//! Step 1: the rows of some pairs come to their edges, and those to groups.

use gs_sketch::{Error, IncidenceSketch};
use petgraph::unionfind::UnionFind;

use crate::body::{Body, Finding, Members, Outbox, Pairs};
use crate::edges::{Edges, Row};
use crate::handle::{Handle, Hashes};
use crate::plan::{Goal, Plan, RESULT};
use crate::rows;

/// If any share `has_sketch`, a delete may be there and its insert here, so these edges go there too.
pub(crate) fn net(
    plan: &Plan,
    share: u32,
    mut parts: Vec<Pairs>,
    has_sketch: bool,
    out: &mut Outbox,
) -> Result<(), Error> {
    parts.sort_by_key(|part| part.place);
    let mut edges = Edges::of(plan, &parts)?;
    edges.net(plan, out);
    match plan.goal {
        _ if has_sketch => sketch(plan, &edges, out)?,
        Goal::Parts if plan.may_sketch() && is_dense(plan, &edges) => sketch(plan, &edges, out)?,
        Goal::Parts => out.send(share, 2, &edges.to_body(plan)),
        Goal::Edges => {
            edges.rows.retain(|row| row.count != 0);
            report_negative(&edges, edges.rows.iter(), out);
            out.send(share, RESULT, &edges.to_body(plan));
        }
        Goal::Labels => {
            let links = by_class(plan, std::mem::take(&mut edges.rows));
            report_negative(&edges, links.iter().map(|link| &link.1), out);
            send_members(plan, &edges, links, out);
        }
    }
    Ok(())
}

fn sketch(plan: &Plan, edges: &Edges, out: &mut Outbox) -> Result<(), Error> {
    let mut sketch = IncidenceSketch::new(&plan.config.with_threads(1));
    let numbers = edges.ids.iter().map(|&id| sketch.interner().intern(&id.into()));
    let numbers = numbers.collect::<Result<Vec<_>, _>>()?;
    numbers.iter().for_each(|&vertex| sketch.update_interned(vertex, vertex, 1));
    for &Row { ends: (u, v), count, .. } in &edges.rows {
        sketch.update_interned(numbers[u as usize], numbers[v as usize], count);
    }
    rows::scatter(plan, &sketch, out);
    Ok(())
}

/// Whether the whole graph is smaller as a sketch, by this random share of its edges. Hubs do not count.
fn is_dense(plan: &Plan, edges: &Edges) -> bool {
    let enough = plan.config.exact_below() as f64 / f64::from(plan.shares);
    let mut degrees = vec![0.0; edges.ids.len()];
    let ends = edges.rows.iter().flat_map(|row| <[u32; 2]>::from(row.ends));
    ends.for_each(|end| degrees[end as usize] += 1.0);
    let further = degrees.iter().map(|degree: &f64| (degree - 1.0).clamp(0.0, 2.0 * enough + 1.0));
    further.sum::<f64>() > enough * degrees.len() as f64
}

/// The edges, each with how many thresholds are above its weight. Those of a pair between the same two add up.
fn by_class(plan: &Plan, rows: Vec<Row>) -> Vec<(usize, Row)> {
    let class = |row: &Row| plan.thresholds.iter().filter(|&&least| row.weight < least).count();
    let mut links: Vec<_> = rows.into_iter().map(|row| (class(&row), row)).collect();
    links.sort_by_key(|link| link.0);
    links.dedup_by(|later, kept| {
        let is_alike = (later.0, later.1.ends) == (kept.0, kept.1.ends);
        if is_alike {
            kept.1.weight = if later.1.count < 0 { later.1.weight } else { kept.1.weight };
            kept.1.count = kept.1.count.saturating_add(later.1.count);
        }
        is_alike
    });
    links
}

fn report_negative<'a>(edges: &Edges, rows: impl Iterator<Item = &'a Row>, out: &mut Outbox) {
    let ends = |row: &Row| <[u32; 2]>::from(row.ends).map(|end| edges.ids[end as usize]);
    let first = rows.filter(|row| row.count < 0).min_by_key(|row| ends(row));
    let finding = |row: &Row| Finding::Negative(ends(row).map(Into::into), row.count, row.weight);
    out.findings.extend(first.map(finding));
}

/// `links` are in the order of their classes.
fn send_members(plan: &Plan, edges: &Edges, links: Vec<(usize, Row)>, out: &mut Outbox) {
    let (hashes, n, layers) = (Hashes::new(plan), edges.ids.len(), plan.layers());
    let (mut trees, mut links) = (UnionFind::<u32>::new(n), links.iter().peekable());
    let (mut is_linked, mut groups) = (vec![false; n], vec![0; n * layers]);
    let mut from_heaviest = Vec::from_iter(0..layers);
    from_heaviest.sort_by(|&a, &b| plan.thresholds[b].total_cmp(&plan.thresholds[a]));
    for (class, layer) in from_heaviest.into_iter().enumerate() {
        while let Some(&(_, Row { ends: (u, v), count, .. })) = links.next_if(|it| it.0 == class) {
            if count > 0 {
                trees.union(u, v);
                (is_linked[u as usize], is_linked[v as usize]) = (true, true);
            }
        }
        let (linked, mut least) =
            ((0..n).filter(|&vertex| is_linked[vertex]), vec![Handle::MAX; n]);
        for vertex in linked.clone() {
            let least = &mut least[trees.find_mut(vertex as u32) as usize];
            *least = hashes.in_layer(edges.handles[vertex], layer).min(*least);
        }
        linked.for_each(|at| groups[at * layers + layer] = least[trees.find(at as u32) as usize]);
    }
    let mut all: Vec<_> = (0..plan.shares).map(|_| Members::default()).collect();
    for ((id, &handle), groups) in edges.ids.iter().zip(&edges.handles).zip(groups.chunks(layers)) {
        let members = &mut all[hashes.share(handle) as usize];
        members.ids.push(id);
        members.groups.extend(groups);
    }
    for (members, to) in all.into_iter().zip(0..).filter(|it| it.0.ids.len() > 0) {
        out.send(to, 2, &Body::Members(members));
    }
}
