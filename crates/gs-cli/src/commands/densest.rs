use anyhow::Result;
use clap::Args;
use gs_io::Observer;

use crate::answer::{Answer, number};
use crate::flags::{Common, fraction};
use crate::job::{Job, Reads};
use crate::{results, tables};

/// Find the set of vertices with the most edges for each
///
/// A file may be read again, for a larger sample and to count the edges of the answer. A pipe is read
/// once, with a sample of --sample-edges. -o writes the vertices.
#[derive(Args)]
#[command(after_help = "Example:\n  gsketch densest payments.csv -o ring.csv")]
pub(crate) struct Densest {
    /// Find at least 1 - E of the greatest density
    #[arg(long, value_name = "E", value_parser = fraction, default_value_t = 0.1)]
    epsilon: f64,
    #[command(flatten)]
    common: Common,
}

impl Densest {
    pub(crate) fn run(self) -> Result<()> {
        let job = Job::start(&self.common, Reads::Once)?;
        let (found, report) = gs_algos::densest(&*job.input, self.epsilon, &job.options)?;
        if found.epsilon() > self.epsilon {
            let advice = if found.is_counted() {
                ""
            } else {
                "; name a file, or give a larger --sample-edges"
            };
            job.progress.warn(&format!(
                "the answer holds only for an epsilon of {:.4}{advice}",
                found.epsilon()
            ));
        }
        let size = found.member_refs().len() as u64;
        tables::answer(&job, results::members(&found))?;
        Answer::default()
            .with("density", number(found.density()))
            .with("size", size)
            .with("counted", found.is_counted())
            .with_detail("epsilon", found.epsilon())
            .with_report(&report)
            .print(&job)
    }
}
