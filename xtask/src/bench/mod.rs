//! Whole processes, timed side by side.

mod chart;
mod measure;
mod small;
mod streams;
mod suites;

use std::collections::BTreeMap;
use std::fs;
use std::path::PathBuf;

use anyhow::{Result, ensure};
use clap::Parser;

use self::measure::{Measured, Workshop};
use self::suites::SUITES;
use crate::shell::{cargo, run, target};

#[derive(Parser)]
pub(crate) struct Bench {
    /// The suites to run; `all` runs every one
    #[arg(default_value = "main")]
    suites: Vec<String>,
    /// Run only the cases whose stream or name contains this
    #[arg(long)]
    only: Option<String>,
    /// Run some cases of each suite on small streams, in the build that the tests use
    #[arg(long)]
    small: bool,
    /// Report the median of this many runs
    #[arg(long, default_value_t = 3, value_parser = clap::value_parser!(u32).range(1..))]
    runs: u32,
    /// Do not repeat a case whose run takes longer than this
    #[arg(long, value_name = "SECONDS", default_value_t = f64::INFINITY)]
    once_above: f64,
    /// GraphZeppelin's `process_stream`, to run beside the suites that have it
    #[arg(long, value_name = "PATH")]
    peer: Option<PathBuf>,
    /// Where the streams are kept; missing ones are generated [default: target/bench]
    #[arg(long, value_name = "FOLDER")]
    streams: Option<PathBuf>,
    /// Where to write the results as JSON [default: target/bench/results.json]
    #[arg(long, value_name = "FILE")]
    save: Option<PathBuf>,
    /// Results saved earlier, to show the change from
    #[arg(long, value_name = "FILE")]
    compare: Option<PathBuf>,
    /// Draw the suite `links` as an SVG chart
    #[arg(long, value_name = "FILE")]
    chart: Option<PathBuf>,
}

/// The results are left in `target/bench-small/results.json`.
pub(crate) fn all_small() -> Result<()> {
    Bench::parse_from(["bench", "all", "--small", "--runs", "1"]).run()
}

impl Bench {
    pub(crate) fn run(self) -> Result<()> {
        let names = SUITES.iter().map(|suite| suite.0).collect::<Vec<_>>();
        let is_known = |name: &String| name == "all" || names.contains(&name.as_str());
        ensure!(self.suites.iter().all(is_known), "the suites are {}, and all", names.join(", "));
        let earlier: Vec<Measured> = self
            .compare
            .as_ref()
            .map_or(Ok(Vec::new()), |file| anyhow::Ok(serde_json::from_slice(&fs::read(file)?)?))?;
        let (profile, build, home) = match self.small {
            true => ("dev", "build --locked --all-targets", target().join("bench-small")),
            false => {
                let build = "build --release --locked --package gs-cli --package gs-benches";
                ("release", build, target().join("bench"))
            }
        };
        run(&mut cargo(build))?;
        let workshop = Workshop::new(
            self.streams.clone().unwrap_or(home.clone()),
            self.peer.clone(),
            self.small,
        )?;

        let chosen = SUITES
            .iter()
            .filter(|suite| self.suites.iter().any(|name| name == suite.0 || name == "all"));
        let mut cases: Vec<_> =
            chosen.flat_map(|suite| suite.1()).filter(|case| workshop.can_run(case)).collect();
        if self.small {
            cases = cases.into_iter().filter_map(small::shrunk).collect();
        }
        cases.retain(|case| {
            self.only
                .as_ref()
                .is_none_or(|part| case.stream.contains(part) || case.name.contains(part))
        });
        let any_has = |part: &str| cases.iter().any(|case| case.command.contains(part));
        if any_has("python") || any_has("links") || any_has(".parquet") {
            crate::python::require(&[
                "duckdb",
                "networkit",
                "polars",
                "pyarrow",
                "rustworkx",
                "scipy",
            ])?;
        }
        if any_has("fronts.py") || any_has("on_spark.py") || any_has("links.py frame") {
            crate::python::install(profile)?;
        }
        let mut results = Vec::new();
        for side_by_side in cases.chunk_by(|a, b| a.stream == b.stream) {
            // Runs alternate, so that a slow minute of the machine touches every case alike.
            let mut runs: BTreeMap<usize, Vec<Measured>> = BTreeMap::new();
            for _ in 0..self.runs {
                for (number, case) in side_by_side.iter().enumerate() {
                    let runs = runs.entry(number).or_default();
                    if runs.first().is_none_or(|first| first.seconds <= self.once_above) {
                        runs.push(workshop.measure(case)?);
                    }
                }
            }
            for measured in runs.into_values().map(Measured::median) {
                println!(
                    "{}",
                    measured.line(earlier.iter().find(|old| old.is_same_case(&measured)))
                );
                results.push(measured);
            }
        }
        self.chart.map(|file| chart::draw(&results, &file)).transpose()?;
        fs::create_dir_all(&home)?;
        Ok(fs::write(
            self.save.unwrap_or(home.join("results.json")),
            serde_json::to_vec_pretty(&results)?,
        )?)
    }
}
