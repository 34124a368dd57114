//! Questions about a graph whose edges come and go, answered from linear sketches.
//!
//! ```
//! use gs_algos::{Options, components};
//! use gs_sketch::MemoryStream;
//!
//! let mut stream = MemoryStream::default();
//! stream.insert("ana", "bo").insert("bo", "cy").delete("bo", "ana");
//! let (forest, report) = components(&stream, &Options::default())?;
//! assert_eq!((forest.components(), report.passes()), (2, 1));
//! assert_eq!(forest.label("cy"), Some("bo".into()));
//! # Ok::<(), gs_algos::Error>(())
//! ```
//!
//! Each question is a function of a [`Stream`](gs_sketch::Stream) and [`Options`], which returns
//! the answer and a [`Report`] of what it took. Exact answers, spanners and matchings are
//! certified: where a sketch cannot answer, the result is [`Error::Stalled`]. Sparsifiers, the
//! approximate minimum cut and sampled counts are random estimates, whose error nothing checks.
//! [`engine`] is for writing other questions.
//!
//! A reference to a result that has rows iterates over them. Results serialise with serde, and options
//! deserialise too. The feature `petgraph` converts graphs both ways.
//!
//! In the docs, n is the number of vertices, m that of the live edges, and S the
//! [size of the sample](Options::with_sample_edges). Space is in words. *The paper* is Ahn, Guha and
//! McGregor, "Analyzing Graph Structure via Linear Measurements", SODA 2012:
//!
//! | In the paper | Function | In `src/questions` |
//! |---|---|---|
//! | Figure 1, SPANNING-FOREST | [`components`] | `components/boruvka.rs` |
//! | Figure 2, the double cover D | [`bipartite`] | `bipartite.rs` |
//! | Figure 3, SPARSIFIER | [`sparsify`] | `sparsify/cuts.rs` |

#![cfg_attr(doctest, doc = include_str!("../README.md"))]

mod edge;
pub mod engine;
mod error;
mod interop;
mod options;
mod questions;
mod solvers;
mod subgraph;

pub use engine::report::Report;
pub use error::Error;
#[cfg(feature = "petgraph")]
pub use interop::petgraph::from_petgraph;
pub use options::Options;
pub use questions::bipartite::{Bipartition, bipartite, bipartite_of_sketch};
pub use questions::clusters::summary::Size;
pub use questions::clusters::{Clusters, Threshold, clusters, clusters_of_sketch};
pub use questions::components::forest::Forest;
pub use questions::components::samplers::components_by_samplers;
pub use questions::components::{components, distributed, spanning_forest};
pub use questions::densest::{Densest, densest};
pub use questions::diff::{Diff, diff};
pub use questions::distances::{Distances, distances};
pub use questions::kconn::edge::{
    EdgeConnectivity, bridges, bridges_of_sketch, bridges_of_sketch_with, edge_connectivity,
    edge_connectivity_of_sketch, edge_connectivity_of_sketch_with,
};
pub use questions::kconn::vertex::{VertexConnectivity, vertex_connectivity};
pub use questions::live::components::LiveComponents;
pub use questions::live::event::{Event, EventKind};
pub use questions::live::loader::Loader;
pub use questions::live::window::Window;
pub use questions::matching::{Matching, matching, maximal_matching};
pub use questions::mincut::{MinCut, approximate_min_cut, approximate_min_cut_of_sketch, min_cut};
pub use questions::mst::{mst, mst_in_one_pass, mst_of_sketch, mst_of_sketch_with};
pub use questions::path::{Path, path, path_at_threshold, path_of_sketch};
pub use questions::spanner::{Spanner, spanner};
pub use questions::sparsify::one_pass::sparsifier_shape;
pub use questions::sparsify::{
    sparsify, sparsify_in_one_pass, sparsify_of_sketch, spectral_sparsify,
};
pub use questions::triangles::clustering::{Clustering, clustering};
pub use questions::triangles::count::Count;
pub use questions::triangles::{
    Counting, four_cliques_in_one_pass, triangles, triangles_in_one_pass,
};
pub use subgraph::{Sides, Subgraph};
