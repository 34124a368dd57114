use anyhow::Result;
use clap::Args;

use crate::answer::{Answer, number};
use crate::flags::{Common, fraction, show_multigraph};
use crate::job::{Job, Reads};
use crate::tables;

/// Find a minimum cut
///
/// It is exact unless --epsilon is given, in memory that grows with the cut's value. -o writes
/// vertex,side.
#[derive(Args)]
#[command(
    after_help = "Example:\n  gsketch mincut --weighted roads.csv -o sides.csv",
    mut_args(show_multigraph)
)]
pub(crate) struct Mincut {
    /// Add up weights, not edges
    #[arg(long)]
    weighted: bool,
    /// Take one pass, and be right to within a factor of 1 ± E; or read sketches made --for sparsify:E
    #[arg(long, value_name = "E", value_parser = fraction)]
    epsilon: Option<f64>,
    #[command(flatten)]
    common: Common,
}

impl Mincut {
    pub(crate) fn run(self) -> Result<()> {
        let reads = if self.epsilon.is_some() { Reads::SketchesOrOnce } else { Reads::Repeatedly };
        let mut job = Job::start(&self.common, reads)?;
        job.options = job.options.with_weights(self.weighted);
        let (cut, report) = match self.epsilon {
            Some(epsilon) => job.answer_with_report(
                |stream, options| gs_algos::approximate_min_cut(stream, epsilon, options),
                |set, options| gs_algos::approximate_min_cut_of_sketch(set, epsilon, options),
            )?,
            None => gs_algos::min_cut(&*job.input, &job.options)?,
        };
        job.check_copies(&report, "edges of the cut");
        tables::sides(&job, Some(cut.sides()))?;
        Answer::default()
            .with("value", number(cut.value()))
            .with("exact", cut.is_exact())
            .with_report(&report)
            .print(&job)
    }
}
