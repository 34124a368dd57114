use anyhow::Result;
use clap::Args;
use gs_algos::Report;
use gs_io::Table;

use crate::answer::Answer;
use crate::flags::{Common, hide_for_sketches};
use crate::job::{Job, Reads};
use crate::{results, stored, tables};

/// List the copies of edges added and removed between two sketches
///
/// -o writes op,source,target,copies, where + means that the second sketch has more. If there are
/// too many changes, `complete` is false, and those listed are still true.
#[derive(Args)]
#[command(after_help = "Example:\n  gsketch diff monday.gsk friday.gsk -o changes.csv")]
#[command(mut_arg("files", |files| files.required(true).help("The earlier sketch and the later")))]
#[command(mut_args(hide_for_sketches))]
pub(crate) struct Diff {
    #[command(flatten)]
    common: Common,
}

impl Diff {
    pub(crate) fn run(self) -> Result<()> {
        let mut job = Job::start(&self.common, Reads::Sketches)?;
        job.sketches.reverse();
        let difference = stored::sum(&mut job, Some(2), [1, -1])?.into_incidence();
        let report = Report::of_sketch(&difference, 0);
        let diff = gs_algos::diff(difference);
        let ops = diff.change_refs().map(|change| if change.2 > 0 { "+" } else { "-" });
        let table = Table::new(diff.vertices()).with_words("op", ops);
        let (table, rows) = results::with_ends(table, || diff.change_refs());
        let copies = diff.change_refs().map(|change| change.2.saturating_abs());
        tables::write_for(
            &job,
            self.common.output.as_deref(),
            (table.with_integers("copies", copies), rows),
        )?;
        Answer::default()
            .with("added", diff.added())
            .with("removed", diff.removed())
            .with("complete", diff.is_complete())
            .with_report(&report)
            .print(&job)
    }
}
