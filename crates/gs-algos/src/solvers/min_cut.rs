//! Minimum cuts.
//!
//! After contraction, flow is sent from each vertex, in random order, to all those before it. The i-th
//! vertex finds those within about n/i steps, so this is near linear on rings, grids and expanders
//! alike, where contraction alone would merge one pair a scan.

use super::contraction::Contraction;
use super::flow::Network;
use super::shuffle::shuffled;
use super::union_find::UnionFind;
use crate::edge::{Edge, total_weight};

/// The weight and the sides of a minimum cut, if that is lighter than `limit`. Weights must be
/// positive. Fewer than two vertices have no cut.
pub(crate) fn min_cut(vertices: usize, edges: &[Edge], limit: f64) -> Option<(f64, Vec<bool>)> {
    let labels = UnionFind::of_edges(vertices, edges).into_labels();
    if labels.iter().any(|&label| label != 0) {
        return Some((0.0, labels.iter().map(|&label| label != 0).collect()));
    }

    let (mut best, mut sides) = (limit, None);
    let mut consider_parts = |graph: &Contraction| {
        let mut degrees = vec![0.0; graph.parts];
        edges_at_both_ends(&graph.edges)
            .for_each(|(part, weight)| degrees[part as usize] += weight);
        let lightest = degrees.iter().zip(0..).min_by(|a, b| a.0.total_cmp(b.0));
        if let Some((&degree, part)) = lightest.filter(|(degree, _)| {
            graph.parts > 1 && (**degree < best || (sides.is_none() && limit == f64::INFINITY))
        }) {
            (best, sides) = (
                degree,
                Some(graph.part_of.iter().map(|&other| other == part).collect::<Vec<_>>()),
            );
        }
        best
    };
    let mut graph = Contraction::new(vertices);
    graph.set_edges(edges.iter().copied());
    graph.contract(&mut consider_parts);
    consider_parts(&graph);

    let mut network = Network::new(graph.parts, &graph.edges);
    for (rank, part) in shuffled(graph.parts).enumerate() {
        if let Some(flow) = (rank > 0).then(|| network.flow_below(part, best)).flatten() {
            (best, sides) =
                (flow, Some(graph.part_of.iter().map(|&other| network.reached(other)).collect()));
        }
        network.is_sink[part as usize] = true;
    }
    let mut sides = sides?;
    let first = sides[0];
    sides.iter_mut().for_each(|side| *side ^= first);
    Some((
        total_weight(edges.iter().filter(|edge| sides[edge.u as usize] != sides[edge.v as usize])),
        sides,
    ))
}

fn edges_at_both_ends(edges: &[Edge]) -> impl Iterator<Item = (u32, f64)> {
    edges.iter().flat_map(|edge| [(edge.u, edge.weight), (edge.v, edge.weight)])
}
