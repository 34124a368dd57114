use anyhow::Result;
use clap::{Args, ValueEnum};
use gs_algos::{Count, Counting};

use crate::answer::{Answer, number};
use crate::exit::usage;
use crate::flags::Common;
use crate::job::{Job, Reads};
use crate::{results, tables};

/// Count triangles, with a 95% interval
///
/// The count is exact if the graph fits the sample. With --clustering, -o writes
/// vertex,triangles,clustering.
#[derive(Args)]
#[command(after_help = "Example:\n  gsketch triangles friends.txt --sample-edges 1000000")]
pub(crate) struct Triangles {
    /// What to sample
    #[arg(long, default_value = "edges")]
    method: Method,
    /// Count cliques of this size, 3 or 4
    #[arg(long, value_name = "SIZE", default_value_t = 3, value_parser = clap::value_parser!(u8).range(3..=4))]
    clique: u8,
    /// Take one pass, and copy no pipe; the interval is wider
    #[arg(long)]
    one_pass: bool,
    /// Find each vertex's clustering coefficient too, and their mean
    #[arg(long, conflicts_with = "one_pass")]
    clustering: bool,
    #[command(flatten)]
    common: Common,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Method {
    /// Count in a sample of the edges, and scale
    Edges,
    /// Pair sampled edges with random vertices, and check those in one more pass; for dense graphs
    Triples,
    /// Sketch the frequency moments of all triples; for vertices times edges up to a billion
    Moments,
}

fn answer(key: &str, count: Count) -> Answer {
    Answer::default()
        .with(key, number(count.estimate()))
        .with("low", number(count.interval().0))
        .with("high", number(count.interval().1))
        .with("exact", count.is_exact())
        .with("transitivity", count.transitivity())
}

impl Triangles {
    pub(crate) fn run(self) -> Result<()> {
        if self.method != Method::Edges && (self.one_pass || self.clustering || self.clique == 4) {
            return usage(
                "that --method counts triangles only, without --one-pass or --clustering",
            );
        } else if self.clustering && self.clique == 4 {
            return usage("--clustering is about triangles, and not --clique 4");
        } else if self.common.output.is_some() && !self.clustering {
            return usage("this command has no bulk result for -o without --clustering");
        }
        let job = Job::start(&self.common, Reads::repeatedly_unless(self.one_pass))?;
        let (stream, options) = (&*job.input, &job.options);
        if self.clustering {
            let (found, report) = gs_algos::clustering(stream, options)?;
            tables::answer(&job, results::clustering(&found))?;
            let answer = answer("triangles", found.count()).with("clustering", found.mean());
            return answer.with_report(&report).print(&job);
        }
        let (count, report) = match (self.method, self.clique, self.one_pass) {
            (Method::Triples, ..) => gs_algos::triangles(stream, Counting::Triples, options),
            (Method::Moments, ..) => gs_algos::triangles(stream, Counting::Moments, options),
            (Method::Edges, 3, false) => gs_algos::triangles(stream, Counting::Edges, options),
            (Method::Edges, 3, true) => gs_algos::triangles_in_one_pass(stream, options),
            (Method::Edges, _, false) => {
                gs_algos::triangles(stream, Counting::FourCliques, options)
            }
            (Method::Edges, _, true) => gs_algos::four_cliques_in_one_pass(stream, options),
        }?;
        let key = if self.clique == 3 { "triangles" } else { "cliques" };
        answer(key, count).with_report(&report).print(&job)
    }
}
