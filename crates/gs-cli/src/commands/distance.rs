use std::path::PathBuf;

use anyhow::Result;
use clap::Args;
use gs_io::{Input, Observer};
use gs_sketch::{MemoryStream, Stream};

use crate::answer::Answer;
use crate::flags::Common;
use crate::job::{self, Job, Reads};
use crate::output::{self, Output};
use crate::{results, tables};

/// Find how many edges apart two vertices are, to within a factor
///
/// The answer is the length of a real path, in a spanner. -o writes source,target,distance.
#[derive(Args)]
#[command(
    after_help = "Examples:\n  gsketch distance links.txt --from ana --to bo --stretch 3\n  \
    gsketch distance links.txt --pairs pairs.csv --stretch 3 -o distances.csv"
)]
pub(crate) struct Distance {
    /// The vertex at one end
    #[arg(
        long,
        value_name = "U",
        allow_negative_numbers = true,
        requires = "to",
        required_unless_present = "pairs"
    )]
    from: Option<String>,
    /// The vertex at the other
    #[arg(long, value_name = "V", allow_negative_numbers = true, requires = "from")]
    to: Option<String>,
    /// A file of pairs to ask about, in any format of edges
    #[arg(long, value_name = "FILE", conflicts_with_all = ["from", "to"], requires = "output")]
    pairs: Option<PathBuf>,
    /// How many times the true distance the answer may be; 1 is exact, and holds every edge
    #[arg(long, value_name = "T", value_parser = clap::value_parser!(u32).range(1..))]
    stretch: u32,
    #[command(flatten)]
    common: Common,
}

impl Distance {
    fn pairs(&self, job: &Job) -> Result<Box<dyn Stream>> {
        let options = self.common.reading.options();
        if let Some((from, to)) = self.from.as_ref().zip(self.to.as_ref()) {
            return Ok(Box::new(MemoryStream::from_iter([(
                options.vertex(from),
                options.vertex(to),
            )])));
        }
        let sources =
            Vec::from_iter(job::sources(self.pairs.as_slice())?.into_iter().map(|it| it.0));
        output::check(
            &[Output::table(&self.common.output)],
            &Vec::from_iter(&sources),
            self.common.json,
        )?;
        Ok(Box::new(Input::new(sources, options.for_pairs()).with_observer(job.progress.clone())))
    }

    pub(crate) fn run(self) -> Result<()> {
        job::check_stdin(&self.common, self.pairs.as_slice())?;
        let job =
            Job::start(&self.common, Reads::repeatedly_unless(self.common.sketching.insert_only))?;
        let (found, report) =
            gs_algos::distances(&*job.input, &*self.pairs(&job)?, self.stretch, &job.options)?;
        if let [first, others @ ..] = found.strangers() {
            let more = if others.is_empty() {
                String::new()
            } else {
                format!(", and lacks {} more", others.len())
            };
            job.progress.warn(&format!("the graph has no vertex {first:?}{more}"));
        }
        tables::answer(&job, results::distances(&found))?;
        let mut distances = found.refs().filter_map(|row| row.2);
        let answer = match self.pairs {
            Some(_) => Answer::default()
                .with("pairs", found.refs().len())
                .with("connected_pairs", distances.count()),
            None => {
                let distance = distances.next();
                Answer::default().with("connected", distance.is_some()).with("distance", distance)
            }
        };
        answer.with_report(&report).print(&job)
    }
}
