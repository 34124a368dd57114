//! What the commands on `.gsk` files share.

use std::path::Path;

use anyhow::{Context, Result, bail};
use gs_sketch::SketchSet;

use crate::answer::Answer;
use crate::exit::usage;
use crate::flags::Common;
use crate::job::{Job, Reads};
use crate::output::{self, Output};

/// Starts a command that saves a sketch to the file of `-o`.
pub(crate) fn start_saving(flags: &Common) -> Result<Job<'_>> {
    Job::start_with(flags, Reads::Sketches, &[Output::sketch(&flags.output)])
}

/// The sum of the inputs, each times its factor. They must all be sketches, and `count` of them.
pub(crate) fn sum(
    job: &mut Job,
    count: Option<usize>,
    factors: impl IntoIterator<Item = i64>,
) -> Result<SketchSet> {
    // A folder stands for all its files.
    let given =
        if job.first_stream.is_some() { job.flags.files.len().max(1) } else { job.sketches.len() };
    if let Some(count) = count.filter(|&count| count != given) {
        return usage(format!(
            "this command takes {count} sketch{}, and not {given}",
            if count == 1 { "" } else { "es" }
        ));
    }
    if let Some(name) = &job.first_stream {
        bail!("{name} is not a sketch; `gsketch sketch` makes one");
    }
    let mut set = job.sum_sketches(factors)?.context("there is no sketch to read")?;
    // There is no stream, but there may be vertices declared by a flag.
    job.ingest(&mut set)?;
    Ok(set)
}

/// Saves `set` to the file of `-o`, and prints the answer.
pub(crate) fn save(job: &Job, set: &SketchSet, passes: u32) -> Result<()> {
    job.progress.working("saving");
    let bytes =
        output::write_bytes(job.flags.output.as_deref().unwrap_or(Path::new("-")), |file| {
            set.write(file)
        })?;
    let report = gs_algos::Report::of_sketch(set.incidence(), passes);
    Answer::default()
        .with("bytes", bytes)
        .with_detail("sketched_vertices", report.sketched_vertices())
        .with_report(&report)
        .print(job)
}

/// What `set` can answer, as `--for` spells it.
pub(crate) fn purposes(set: &SketchSet) -> String {
    let config = set.incidence().config();
    let mut purposes = vec!["components".to_owned()];
    purposes.extend(config.double_cover().then(|| "bipartite".into()));
    purposes.extend((config.forests() > 1).then(|| format!("kconn:{}", config.forests())));
    purposes.extend(set.weights().map(|classes| format!("mst:{}", classes.epsilon())));
    purposes.extend(set.sample_shape().map(|shape| format!("sparsify:{}", shape.epsilon())));
    purposes.join(",")
}
