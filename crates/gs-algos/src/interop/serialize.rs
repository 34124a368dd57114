//! Results as serde sees them: the values of their methods, with vertices as their ids.

use std::iter::once;

use serde::ser::SerializeStruct;
use serde::{Serialize, Serializer};

use crate::engine::report::Report;
use crate::questions::clusters::{Clusters, Threshold};
use crate::questions::components::forest::Forest;
use crate::questions::densest::Densest;
use crate::questions::diff::Diff;
use crate::questions::distances::Distances;
use crate::questions::kconn::edge::EdgeConnectivity;
use crate::questions::kconn::vertex::VertexConnectivity;
use crate::questions::live::event::Event;
use crate::questions::matching::Matching;
use crate::questions::mincut::MinCut;
use crate::questions::path::Path;
use crate::questions::spanner::Spanner;
use crate::questions::triangles::clustering::Clustering;
use crate::questions::triangles::count::Count;
use crate::subgraph::{Sides, Subgraph};

/// Each result is a struct of these fields.
macro_rules! fields {
    ($($result:ident($it:ident) { $($name:ident: $value:expr),+ })*) => {$(
        #[doc = concat!("With the fields", $(" `", stringify!($name), "`",)+ ".")]
        impl Serialize for $result {
            fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
                let $it = self;
                let mut out = out.serialize_struct(stringify!($result), [$(stringify!($name)),+].len())?;
                $(out.serialize_field(stringify!($name), &$value)?;)+
                out.end()
            }
        }
    )*};
}

fields! {
    Report(it) {
        vertices: it.vertices(),
        updates: it.updates(),
        passes: it.passes(),
        stalls: it.stalls(),
        seed: it.seed().value(),
        sketched_vertices: it.sketched_vertices(),
        used_chance: it.used_chance(),
        parallel_edges: it.parallel_edges()
    }
    Forest(it) {
        components: it.components(),
        largest: it.largest(),
        isolated: it.isolated(),
        labels: Vec::from_iter(it)
    }
    Clusters(it) { thresholds: it.thresholds(), merged: it.merged(), split: it.split(), labels: labels(it) }
    Threshold(it) { threshold: it.threshold(), components: it.components(), largest: it.largest() }
    Subgraph(it) { weight: it.weight(), edges: Vec::from_iter(it) }
    MinCut(it) { value: it.value(), exact: it.is_exact(), sides: it.sides() }
    EdgeConnectivity(it) { connectivity: it.connectivity(), cut: it.cut(), certificate: it.certificate() }
    VertexConnectivity(it) { connectivity: it.connectivity(), cut: it.separator(), certificate: it.certificate() }
    Matching(it) { weight: it.subgraph().weight(), upper_bound: it.upper_bound(), edges: Vec::from_iter(it) }
    Spanner(it) { edges: Vec::from_iter(it) }
    Distances(it) { distances: Vec::from_iter(it), strangers: it.strangers() }
    Path(it) {
        connected: it.is_connected(),
        path: it.stops(),
        links: Vec::from_iter(it),
        shortest: it.is_shortest(),
        weakest: it.weakest()
    }
    Count(it) {
        estimate: it.estimate(),
        low: it.interval().0,
        high: it.interval().1,
        exact: it.is_exact(),
        transitivity: it.transitivity()
    }
    Clustering(it) { clustering: it.mean(), count: it.count(), vertices: Vec::from_iter(it) }
    Densest(it) { density: it.density(), counted: it.is_counted(), epsilon: it.epsilon(), vertices: Vec::from_iter(it) }
    Diff(it) { complete: it.is_complete(), changes: Vec::from_iter(it) }
    Event(it) {
        event: it.kind().name(),
        link: it.link(),
        sizes: it.sizes(),
        smaller_side: it.smaller_side(),
        components: it.components(),
        vertices: it.vertices()
    }
}

/// As its rows.
impl Serialize for Sides {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        Vec::from_iter(self).serialize(out)
    }
}

/// Each vertex, and then its label in each column.
fn labels(clusters: &Clusters) -> Vec<Vec<gs_sketch::VertexId>> {
    clusters.labels().map(|(vertex, labels)| once(vertex).chain(labels).collect()).collect()
}
