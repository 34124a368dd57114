//! The keywords that all questions share.

use gs_algos::Options;
use gs_sketch::{Config, all_cores};
use pyo3::prelude::*;

use crate::errors::Result;

/// A dictionary with every one of these keys.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub(crate) struct Settings {
    seed: Option<u64>,
    threads: Option<usize>,
    exact_below: Option<usize>,
    columns: Option<u16>,
    failure_probability: Option<f64>,
    sample_edges: Option<usize>,
    vertices: Option<u64>,
    insert_only: Option<bool>,
    pub(crate) multigraph: Option<bool>,
}

impl Settings {
    pub(crate) fn threads_or(&self, default: usize) -> usize {
        self.threads.unwrap_or(default).min(1024)
    }

    pub(crate) fn options(&self) -> Result<Options> {
        let mut config = Config::default();
        config = self.seed.map_or(config, |seed| config.with_seed(seed));
        config = self.exact_below.map_or(config, |neighbours| config.with_exact_below(neighbours));
        config = self.columns.map_or(config, |columns| config.with_columns(columns));
        let threads = self.threads_or(all_cores());
        let options = Options::from(config.with_threads(threads))
            .with_threads(threads)
            .with_sample_edges(self.sample_edges)
            .with_expected_vertices(self.vertices)
            .with_multigraph(self.multigraph.unwrap_or(false))
            .with_insert_only(self.insert_only.unwrap_or(false));
        Ok(self
            .failure_probability
            .map_or(Ok(options), |probability| options.with_failure_probability(probability))?)
    }
}
