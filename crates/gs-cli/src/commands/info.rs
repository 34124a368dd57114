use anyhow::Result;
use clap::Args;
use gs_algos::Report;

use crate::answer::Answer;
use crate::flags::{Common, hide, hide_for_sketches};
use crate::job::{Job, Reads};
use crate::stored;

/// Check a sketch and describe it
///
/// Two sketches with one seed have the same digest if every edge has the same count in both.
#[derive(Args)]
#[command(after_help = "Example:\n  gsketch info week.gsk")]
#[command(mut_arg("files", |files| files.help("The sketch")))]
#[command(mut_args(hide_for_sketches), mut_args(hide(&["output"])))]
pub(crate) struct Info {
    #[command(flatten)]
    common: Common,
}

impl Info {
    pub(crate) fn run(self) -> Result<()> {
        self.common.refuse_output()?;
        let mut job = Job::start(&self.common, Reads::Sketches)?;
        let set = stored::sum(&mut job, Some(1), [1])?;
        let (sketch, config) = (set.incidence(), set.incidence().config());
        let file = self
            .common
            .files
            .first()
            .and_then(|path| path.metadata().ok())
            .filter(|file| file.is_file());
        Answer::default()
            .with("format_version", set.format_version())
            .with("digest", format!("{:016x}", sketch.digest()))
            .with("for", stored::purposes(&set))
            .with("latest", set.latest().is_some())
            .with("columns", config.columns())
            .with("exact_below", config.exact_below())
            .with("sketched_vertices", sketch.sketched_vertices())
            .with("weight_classes", set.weights().map(|classes| classes.sketches().len()))
            .with("bytes", file.map(|file| file.len()))
            .with("bytes_in_memory", sketch.size_in_bytes())
            .with_report(&Report::of_sketch(sketch, 0))
            .print(&job)
    }
}
