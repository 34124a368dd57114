//! Every algorithm against an independent oracle, on exact lists, on sketches and on a mix.

mod churn;
mod clusters;
mod components;
mod cuts;
mod dense;
mod engine;
mod ids;
mod interop;
mod latest;
mod live;
mod matching;
mod mst;
mod multigraph;
mod path;
mod relay;
mod saved_cuts;
mod sparsify;
mod subgraphs;
mod support;
