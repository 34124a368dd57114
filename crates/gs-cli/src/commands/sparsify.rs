use anyhow::Result;
use clap::Args;

use crate::answer::Answer;
use crate::exit::usage;
use crate::flags::{Common, fraction, show_multigraph};
use crate::job::{Job, Reads};
use crate::tables;

/// Find a reweighted subgraph in which every cut is nearly the same
///
/// It takes sketches made --for sparsify:E too. -o writes source,target,weight.
#[derive(Args)]
#[command(
    after_help = "Example:\n  gsketch sparsify --epsilon 0.25 dense.txt -o sparse.csv",
    mut_args(show_multigraph)
)]
pub(crate) struct Sparsify {
    /// Keep every cut within a factor of 1 ± E
    #[arg(long, value_name = "E", value_parser = fraction)]
    epsilon: f64,
    /// Keep the Laplacian's quadratic form too
    #[arg(long)]
    spectral: bool,
    /// Take one pass, and keep up to four times the edges
    #[arg(long)]
    one_pass: bool,
    /// Read the weights
    #[arg(long)]
    weighted: bool,
    #[command(flatten)]
    common: Common,
}

impl Sparsify {
    pub(crate) fn run(self) -> Result<()> {
        let insert_only = self.common.sketching.insert_only;
        if self.spectral && self.one_pass && !insert_only {
            return usage("--spectral takes one pass only with --insert-only");
        }
        let reads = match (self.spectral || insert_only, self.one_pass) {
            (true, _) => Reads::repeatedly_unless(insert_only),
            (false, true) => Reads::SketchesOrOnce,
            (false, false) => Reads::SketchesOrRepeatedly,
        };
        let mut job = Job::start(&self.common, reads)?;
        job.options = job.options.with_weights(self.weighted);
        let sparsify = match (self.spectral, self.one_pass) {
            (true, _) => gs_algos::spectral_sparsify,
            (false, true) => gs_algos::sparsify_in_one_pass,
            (false, false) => gs_algos::sparsify,
        };
        let (sparsifier, report) = job.answer_with_report(
            |stream, options| sparsify(stream, self.epsilon, options),
            |set, options| gs_algos::sparsify_of_sketch(set, self.epsilon, options),
        )?;
        tables::weighted_edges(&job, &sparsifier)?;
        Answer::default().with("edges", sparsifier.edges().len()).with_report(&report).print(&job)
    }
}
