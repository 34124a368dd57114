use anyhow::{Result, anyhow};
use clap::Args;
use gs_io::Format;

use crate::answer::Answer;
use crate::exit::usage;
use crate::flags::{Common, formats, hide};
use crate::job::{Job, Reads};
use crate::output;

/// Write the stream in another format
///
/// The format is that of --to, or else of the extension of -o. A name that ends in .gz, .zst or
/// .bz2 is compressed.
#[derive(Args)]
#[command(after_help = "Example:\n  gsketch convert links.csv.gz -o links.parquet")]
#[command(mut_arg("output", |output| output.required(true).help("Write the stream to FILE; `-` is standard output")))]
#[command(mut_args(hide(&["exact_below", "failure_probability", "columns", "sample_edges", "insert_only", "kernel"])))]
pub(crate) struct Convert {
    /// The format of the output
    #[arg(long, value_name = "FORMAT", value_parser = formats(|format| format.is_written()))]
    to: Option<Format>,
    #[command(flatten)]
    common: Common,
}

impl Convert {
    pub(crate) fn run(self) -> Result<()> {
        let path = self.common.output.clone().unwrap_or_default();
        let by_name =
            Format::from_path(&path).or(output::is_stdout(&path).then_some(Format::Edges));
        let Some(format) = self.to.or(by_name) else {
            return usage(format!("the name {path:?} does not tell a format; give one with --to"));
        };
        if !format.is_written() {
            let cause =
                format!("{format} is read, and not written; give --to edges, csv or parquet");
            // Version 0.1.0 gives this one the exit code of bad input.
            return if format == Format::Metis { Err(anyhow!(cause)) } else { usage(cause) };
        }
        let job = Job::start(&self.common, Reads::Repeatedly)?;
        let converted = gs_io::convert(&job.input, output::create(&path)?, format)?;
        Answer::default()
            .with("format", format.to_string())
            .with_counts(
                converted.vertices(),
                converted.updates() as i64,
                2,
                job.options.config().seed(),
            )
            .print(&job)
    }
}
