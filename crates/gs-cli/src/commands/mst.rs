use anyhow::Result;
use clap::Args;
use gs_sketch::SketchSet;

use crate::answer::{Answer, number};
use crate::flags::Common;
use crate::job::{Job, Reads};
use crate::tables;

/// Find a minimum spanning forest
///
/// It is exact, in a few passes, unless --epsilon is given. -o writes source,target,weight.
#[derive(Args)]
#[command(after_help = "Example:\n  gsketch mst roads.gr closures.txt -o forest.csv")]
pub(crate) struct Mst {
    /// Take one pass, with each weight rounded up by less than E times its size
    #[arg(long, value_name = "E", value_parser = epsilon)]
    epsilon: Option<f64>,
    /// Take one pass, and be exact unless --epsilon is given; for few distinct weights
    #[arg(long)]
    one_pass: bool,
    /// Find the forest of greatest weight
    #[arg(long)]
    maximum: bool,
    #[command(flatten)]
    common: Common,
}

fn epsilon(text: &str) -> Result<f64, &'static str> {
    text.parse()
        .ok()
        .filter(|value| (1e-4..=1.0).contains(value))
        .ok_or("expected a number from 0.0001 to 1")
}

impl Mst {
    pub(crate) fn run(self) -> Result<()> {
        let insert_only = self.common.sketching.insert_only;
        let one_pass = self.one_pass || self.epsilon.is_some() || insert_only;
        let mut job = Job::start(
            &self.common,
            if one_pass { Reads::Sketches } else { Reads::SketchesOrRepeatedly },
        )?;
        job.options = job.options.with_maximum(self.maximum);
        let epsilon = self.epsilon.unwrap_or(0.0);
        let mut saved = None;
        let (forest, report) = job.answer(
            |stream, options| {
                if one_pass {
                    gs_algos::mst_in_one_pass(stream, epsilon, options)
                } else {
                    gs_algos::mst(stream, options)
                }
            },
            |set, options| {
                // Without a flag, a sketch answers as well as it can, and `exact` says how well.
                let stored = set.weights().map_or(0.0, |classes| classes.epsilon());
                gs_algos::mst_of_sketch_with(
                    saved.insert(set),
                    if one_pass { epsilon } else { stored },
                    options,
                )
            },
        )?;
        let (is_exact, report) = match saved.as_ref().and_then(SketchSet::weights) {
            Some(classes) => (classes.epsilon() == 0.0, report.with_classes(classes)),
            None => (epsilon == 0.0 || insert_only, report),
        };
        tables::weighted_edges(&job, &forest)?;
        Answer::default()
            .with("weight", number(forest.weight()))
            .with("edges", forest.edges().len())
            .with("exact", is_exact)
            .with_report(&report)
            .print(&job)
    }
}
