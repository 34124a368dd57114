use anyhow::Result;
use clap::Args;

use crate::answer::Answer;
use crate::flags::{Common, hide, show_multigraph};
use crate::job::{Job, Reads};
use crate::tables;

/// Find the edges that are on no cycle
///
/// -o writes source,target.
#[derive(Args)]
#[command(after_help = "Example:\n  gsketch bridges links.txt -o bridges.csv")]
#[command(mut_args(hide(&["sample_edges"])), mut_args(show_multigraph))]
pub(crate) struct Bridges {
    #[command(flatten)]
    common: Common,
}

impl Bridges {
    pub(crate) fn run(self) -> Result<()> {
        let mut job = Job::start(&self.common, Reads::Sketches)?;
        let (bridges, report) = job.answer_with_report(gs_algos::bridges, |set, options| {
            gs_algos::bridges_of_sketch_with(&mut set.into_incidence(), options)
        })?;
        job.check_copies(&report, "bridges");
        tables::edges(&job, &bridges)?;
        Answer::default().with("bridges", bridges.edges().len()).with_report(&report).print(&job)
    }
}
