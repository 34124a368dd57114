use anyhow::Result;
use clap::Args;
use gs_io::Observer;
use serde_json::{Value, json};

use crate::answer::{Answer, number, vertex};
use crate::flags::Common;
use crate::job::{Job, Reads};
use crate::{results, tables};

/// Show a chain of live links between two vertices
///
/// It is the shortest unless vertices are sketched. If the links have weights, a second pass reads
/// them, and `weakest` is the lightest link of the chain. -o writes source,target,weight.
#[derive(Args)]
#[command(
    after_help = "Example:\n  gsketch path pairs.csv --from ana --to bo --weight score --threshold 0.9"
)]
pub(crate) struct Path {
    /// The vertex at one end
    #[arg(long, value_name = "U", allow_negative_numbers = true)]
    from: String,
    /// The vertex at the other
    #[arg(long, value_name = "V", allow_negative_numbers = true)]
    to: String,
    /// Use only the links that weigh at least this
    #[arg(long, value_name = "T", allow_negative_numbers = true, value_parser = finite)]
    threshold: Option<f64>,
    #[command(flatten)]
    common: Common,
}

fn finite(text: &str) -> Result<f64, &'static str> {
    text.parse().ok().filter(|value: &f64| value.is_finite()).ok_or("expected a finite number")
}

impl Path {
    pub(crate) fn run(self) -> Result<()> {
        let reading = &self.common.reading;
        let is_weighted = !reading.drops_weights();
        let reads = match (self.threshold, is_weighted) {
            (Some(_), _) => Reads::Repeatedly,
            (None, true) => Reads::SketchesOrRepeatedly,
            (None, false) => Reads::Sketches,
        };
        let mut job = Job::start(&self.common, reads)?;
        let [from, to] = [&self.from, &self.to].map(|id| reading.options().vertex(id));
        let (path, report) = job.answer(
            |stream, options| match self.threshold {
                Some(threshold) => {
                    gs_algos::path_at_threshold(stream, &from, &to, threshold, options)
                }
                None => gs_algos::path(stream, &from, &to, &options.with_weights(is_weighted)),
            },
            |set, options| gs_algos::path_of_sketch(set.incidence(), &from, &to, options),
        )?;
        self.threshold.inspect(|_| job.check_weights("--threshold"));
        for id in [&from, &to].into_iter().filter(|id| !path.vertices().contains(id)) {
            job.progress.warn(&format!("the graph has no vertex {id:?}"));
        }
        tables::answer(&job, results::path(&path))?;
        let link = |(u, v, weight)| json!({ "source": vertex(&u), "target": vertex(&v), "weight": number(weight) });
        let is_connected = path.is_connected();
        Answer::default()
            .with("connected", is_connected)
            .with("path", is_connected.then(|| path.stops().iter().map(vertex).collect::<Value>()))
            .with("shortest", is_connected.then_some(path.is_shortest()))
            .with("weakest", path.weakest().map(link))
            .with_report(&report)
            .print(&job)
    }
}
