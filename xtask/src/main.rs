//! `cargo xtask`: the same checks and benchmarks for people and for CI.

mod bench;
mod ci;
mod circles;
mod layers;
mod package;
mod python;
mod real_graphs;
mod released;
mod shell;

use std::path::PathBuf;

use anyhow::Result;
use clap::Parser;

#[derive(Parser)]
#[command(bin_name = "cargo xtask")]
enum Task {
    /// Run the tests
    Test,
    /// Run the linters, the tests, the API check, the real graphs, the Python checks and each benchmark at a small size
    Ci,
    /// Run the linters, and check the layers and the circles of imports
    Lint,
    /// Check the libraries against their released public API
    Semver,
    /// Build the wheel, and run its linters and tests
    Python,
    /// Install the command from its packaged crates, its wheel and its repository, and run it
    Package,
    /// Check the answers on real graphs against FOLDER/expected.json
    RealGraphs { folder: PathBuf },
    /// Time whole processes beside the baselines, and check every answer
    Bench(bench::Bench),
}

fn main() -> Result<()> {
    match Task::parse() {
        Task::Test => ci::test(),
        Task::Ci => ci::all(),
        Task::Lint => ci::lint(),
        Task::Semver => released::check(),
        Task::Python => python::check(),
        Task::Package => package::check(),
        Task::RealGraphs { folder } => real_graphs::check(&folder),
        Task::Bench(bench) => bench.run(),
    }
}
