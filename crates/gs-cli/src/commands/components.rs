use std::path::PathBuf;

use anyhow::{Result, anyhow};
use clap::Args;
use gs_algos::{Clusters, Threshold};
use gs_io::{Input, Observer, Source, Table};
use gs_sketch::ThresholdClasses;
use serde_json::{Value, json};

use crate::answer::Answer;
use crate::exit::usage;
use crate::flags::{Common, hide};
use crate::job::{self, Job, Reads};
use crate::output::{self, Output};
use crate::{results, tables};

/// Find the connected components
///
/// -o writes vertex,component, where a component's label is its smallest vertex.
#[derive(Args)]
#[command(after_help = "Examples:\n  gsketch components links.txt -o labels.csv\n  \
    gsketch components pairs.csv --weight score --thresholds 0.9,0.5,0.99 --report clusters.html\n  \
    gsketch components links.txt --previous labels.csv -o labels.csv --changes changes.csv")]
#[command(mut_args(hide(&["sample_edges"])))]
pub(crate) struct Components {
    /// Find the components of the links that weigh at least each of these. -o has a column for each,
    /// and the other outputs are for the first
    #[arg(long, value_name = "A,B,...", value_delimiter = ',', allow_hyphen_values = true, value_parser = threshold)]
    thresholds: Vec<f64>,
    /// Keep the labels of this table, as -o wrote it: each goes to the component with most of its vertices
    #[arg(long, value_name = "LABELS")]
    previous: Option<PathBuf>,
    /// Write the merges and splits since then to FILE, as old,new,vertices
    #[arg(long, value_name = "FILE", requires = "previous")]
    changes: Option<PathBuf>,
    /// Write the size of each component to FILE, as component,vertices,edges
    #[arg(long, value_name = "FILE")]
    summary: Option<PathBuf>,
    /// Write a page of HTML to FILE, with charts and the largest components drawn
    #[arg(long, value_name = "FILE")]
    report: Option<PathBuf>,
    /// Write a spanning forest to FILE, as source,target
    #[arg(long, value_name = "FILE")]
    forest: Option<PathBuf>,
    #[command(flatten)]
    common: Common,
}

fn threshold(text: &str) -> Result<f64, &'static str> {
    text.trim().parse().map_err(|_| "expected numbers separated by commas, such as 0.5,0.9")
}

impl Components {
    pub(crate) fn run(self) -> Result<()> {
        if let Some(Err(error)) =
            self.thresholds.first().map(|_| ThresholdClasses::check(&self.thresholds))
        {
            return usage(format!("--thresholds: {error}"));
        }
        let paths = [&self.common.output, &self.forest, &self.changes, &self.summary, &self.report];
        let outputs = paths.map(Output::table);
        job::check_stdin(&self.common, self.previous.as_slice())?;
        // Only new labels may replace the old.
        let previous = self.previous_sources()?;
        output::check(&outputs[1..], &Vec::from_iter(&previous), self.common.json)?;
        let mut job = Job::start_with(&self.common, Reads::Sketches, &outputs)?;
        let (mut clusters, report) = job.answer(
            |stream, options| gs_algos::clusters(stream, &self.thresholds, options),
            |set, options| gs_algos::clusters_of_sketch(set, &self.thresholds, options.threads()),
        )?;
        if !self.thresholds.is_empty() {
            job.check_weights("--thresholds");
        }
        self.keep_labels(&mut clusters, previous, &job)?;
        self.write(&clusters, &job)?;

        let forest = clusters.forest();
        let mut answer = Answer::default()
            .with("components", forest.components())
            .with("largest", forest.largest())
            .with("isolated", forest.isolated());
        if !self.thresholds.is_empty() {
            let row = |at: &Threshold| json!({ "threshold": at.threshold(), "components": at.components(), "largest": at.largest() });
            answer =
                answer.with("thresholds", clusters.thresholds().iter().map(row).collect::<Value>());
        }
        if let Some((merged, split)) = clusters.merged().zip(clusters.split()) {
            answer = answer.with("merged", merged).with("split", split);
        }
        answer
            .with_detail("sketched_vertices", report.sketched_vertices())
            .with_report(&report)
            .beside_stdout(paths.into_iter().flatten().any(|path| output::is_stdout(path)))
            .print(&job)
    }

    /// Each is opened, so that a missing one is found before the work.
    fn previous_sources(&self) -> Result<Vec<Source>> {
        let mut sources = Vec::new();
        for (mut source, _) in job::sources(self.previous.as_slice())? {
            source.starts_with(&[])?;
            sources.push(source);
        }
        Ok(sources)
    }

    /// A later column keeps the labels of the column with its name, if the table has one.
    fn keep_labels(
        &self,
        clusters: &mut Clusters,
        mut sources: Vec<Source>,
        job: &Job,
    ) -> Result<()> {
        let Some(path) = &self.previous else { return Ok(()) };
        for (column, name) in clusters.columns().into_iter().enumerate() {
            if column > 0 && !path.is_file() && !path.is_dir() {
                job.progress
                    .warn("--previous is a pipe, so only the first threshold keeps its labels");
                break;
            } else if column > 0 {
                sources = self.previous_sources()?;
            }
            let options = self.common.reading.options().for_labels(&name, column == 0);
            let labels = Input::new(std::mem::take(&mut sources), options)
                .with_observer(job.progress.clone());
            let known = clusters.keep_labels(column, &labels).map_err(|error| match error {
                gs_algos::Error::TwoLabels { .. } => anyhow!("{}: {error}", path.display()),
                error => error.into(),
            })?;
            if known == 0 && clusters.forest().vertices().total() > 0 {
                job.progress.warn(&format!(
                    "{path:?} gives no vertex of the graph its {name}, so all labels there are new"
                ));
            }
        }
        Ok(())
    }

    /// The labels come last, so that a failure leaves those that they replace.
    fn write(&self, clusters: &Clusters, job: &Job) -> Result<()> {
        let (forest, names) = (clusters.forest(), clusters.names(0));
        if let Some(path) = &self.forest {
            job.progress.working("finding the forest");
            let edges = results::with_ends(Table::new(forest.vertices()), || {
                forest.edge_refs().map(|(u, v)| (u, v, ()))
            });
            tables::write_for(job, Some(path), edges)?;
        }
        tables::write_for(job, self.changes.as_deref(), results::changes(clusters))?;
        if let Some(path) = &self.summary {
            job.progress.working("counting");
            tables::write_for(job, Some(path), results::sizes(names, &clusters.summary()?))?;
        }
        if let Some(path) = &self.report {
            job.progress.working("drawing");
            output::write_text(path, &clusters.page()?)?;
        }
        let Some(path) = &self.common.output else { return Ok(()) };
        tables::write_for(job, Some(path), results::labels(clusters))
    }
}
