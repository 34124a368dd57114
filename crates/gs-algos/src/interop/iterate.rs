//! A result that has rows is an iterator of them in a `for` loop.

use gs_sketch::VertexId;

use crate::questions::clusters::Clusters;
use crate::questions::components::forest::Forest;
use crate::questions::densest::Densest;
use crate::questions::diff::Diff;
use crate::questions::distances::Distances;
use crate::questions::matching::Matching;
use crate::questions::mincut::MinCut;
use crate::questions::path::Path;
use crate::questions::spanner::Spanner;
use crate::questions::triangles::clustering::Clustering;
use crate::subgraph::{Sides, Subgraph};

macro_rules! rows {
    ($($result:ty: $row:ty = $($method:ident).+;)*) => {$(
        #[doc = concat!("The rows of `", $(".", stringify!($method), "()",)+ "`.")]
        impl<'a> IntoIterator for &'a $result {
            type Item = $row;
            type IntoIter = Box<dyn Iterator<Item = $row> + 'a>;

            fn into_iter(self) -> Self::IntoIter {
                Box::new(self$(.$method())+)
            }
        }
    )*};
}

rows! {
    Forest: (VertexId, VertexId) = labels;
    Clusters: (VertexId, Vec<VertexId>) = labels;
    Path: (VertexId, VertexId, f64) = links;
    MinCut: (VertexId, u8) = sides.iter;
    Sides: (VertexId, u8) = iter;
    Subgraph: (VertexId, VertexId, f64) = edges;
    Matching: (VertexId, VertexId, f64) = subgraph.edges;
    Spanner: (VertexId, VertexId, f64) = subgraph.edges;
    Diff: (VertexId, VertexId, i64) = changes;
    Distances: (VertexId, VertexId, Option<u32>) = iter;
    Clustering: (VertexId, u64, f64) = iter;
    Densest: VertexId = members;
}
