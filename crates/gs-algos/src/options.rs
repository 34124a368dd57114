//! The settings that all questions share.

use gs_sketch::{Config, Seed, all_cores};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::error::Error;

/// The least size of a sample, unless one is given.
const SMALLEST_SAMPLE: usize = 1 << 18;

/// How to answer a question. The defaults suit most graphs.
///
/// To serde, each field is named as its `with_` method is. One that is left out has its default. The
/// kernel and the threads of the [`Config`] are the machine's, and are not kept.
#[derive(Clone, Copy, Debug, PartialEq)]
#[must_use]
pub struct Options {
    pub(crate) config: Config,
    pub(crate) threads: usize,
    pub(crate) insert_only: bool,
    pub(crate) weights: bool,
    pub(crate) multigraph: bool,
    pub(crate) maximum: bool,
    pub(crate) sample_edges: Option<usize>,
    pub(crate) failure_probability: Option<f64>,
    pub(crate) expected_vertices: Option<u64>,
}

impl Default for Options {
    fn default() -> Self {
        Config::default().into()
    }
}

impl From<Config> for Options {
    /// The default options, with this seed and shape for the sketches.
    fn from(config: Config) -> Self {
        Self {
            config,
            threads: all_cores(),
            insert_only: false,
            weights: false,
            multigraph: false,
            maximum: false,
            sample_edges: None,
            failure_probability: None,
            expected_vertices: None,
        }
    }
}

impl Options {
    /// Sets the number of threads, by default one a core.
    pub fn with_threads(self, threads: usize) -> Self {
        Self { threads: threads.max(1), ..self }
    }

    /// Uses the simpler one-pass algorithm where there is one, and makes a delete an error.
    pub fn with_insert_only(self, insert_only: bool) -> Self {
        Self { insert_only, ..self }
    }

    /// Makes cuts, sparsifiers, matchings and paths read weights. Spanning trees always do.
    pub fn with_weights(self, weights: bool) -> Self {
        Self { weights, ..self }
    }

    /// Takes the copies of an edge for parallel edges, which add up in bridges, edge connectivity, cuts
    /// and sparsifiers. Sparsifiers and the approximate cut then hold every live edge: a sample cannot
    /// tell the edge of many copies, which it must keep, from the others.
    pub fn with_multigraph(self, multigraph: bool) -> Self {
        Self { multigraph, ..self }
    }

    /// Asks for the spanning forest of greatest weight, and not of least.
    pub fn with_maximum(self, maximum: bool) -> Self {
        Self { maximum, ..self }
    }

    /// Sets the most edges that a pass of a sampling algorithm holds: by default 2 n log n, and at
    /// least 262,144. A question whose answer has more edges than this takes what it needs.
    pub fn with_sample_edges(self, sample_edges: Option<usize>) -> Self {
        Self { sample_edges: sample_edges.map(|edges| edges.max(2)), ..self }
    }

    /// Says how many vertices there are at most, for the sizes that must be set before a pass.
    /// A wrong number can cost a stall, never a wrong answer.
    pub fn with_expected_vertices(self, expected_vertices: Option<u64>) -> Self {
        Self { expected_vertices, ..self }
    }

    /// Takes sizes from the proofs and not from measurement, for the expected vertices if they have
    /// been set already, or else 2^32. It bounds the chance that any one spanning forest stalls.
    ///
    /// # Errors
    /// If `probability` is not between 0 and 1.
    pub fn with_failure_probability(self, probability: f64) -> Result<Self, Error> {
        let config = self
            .config
            .with_failure_probability(probability, self.expected_vertices.unwrap_or(1 << 32))?;
        Ok(Self { config, failure_probability: Some(probability), ..self })
    }

    /// The size of a sample, for so many vertices.
    pub(crate) fn sample_size(&self, vertices: usize) -> usize {
        self.sample_edges
            .unwrap_or((2 * vertices * vertices.max(1).ilog2() as usize).max(SMALLEST_SAMPLE))
    }

    /// The same options, with this seed and shape for the sketches. They keep at least the columns that a
    /// [failure probability](Self::with_failure_probability) has given them.
    pub fn with_config(self, config: Config) -> Self {
        let proven = self.failure_probability.map_or(0, |_| self.config.columns());
        Self { config: config.with_columns(config.columns().max(proven)), ..self }
    }

    /// Sets the seed, which shards must share.
    pub fn with_seed(self, seed: impl Into<Seed>) -> Self {
        Self { config: self.config.with_seed(seed), ..self }
    }

    /// The seed and shape of the sketches.
    pub fn config(&self) -> &Config {
        &self.config
    }

    /// The number of threads.
    pub fn threads(&self) -> usize {
        self.threads
    }
}

#[derive(Serialize, Deserialize)]
#[serde(remote = "Options", rename = "Options", default = "Options::default", deny_unknown_fields)]
struct Fields {
    config: Config,
    threads: usize,
    insert_only: bool,
    weights: bool,
    multigraph: bool,
    maximum: bool,
    sample_edges: Option<usize>,
    failure_probability: Option<f64>,
    expected_vertices: Option<u64>,
}

impl Serialize for Options {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        Fields::serialize(self, out)
    }
}

/// What is read goes through the `with_` methods, so a failure probability sets the columns.
impl<'de> Deserialize<'de> for Options {
    fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        let read = Fields::deserialize(input)?;
        let options = read.with_threads(read.threads).with_sample_edges(read.sample_edges);
        let sized = read.failure_probability.map(|it| options.with_failure_probability(it));
        sized.unwrap_or(Ok(options)).map_err(serde::de::Error::custom)
    }
}
