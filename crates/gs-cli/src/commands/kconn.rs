use anyhow::Result;
use clap::Args;
use serde_json::Value;

use crate::answer::{Answer, vertex};
use crate::flags::{Common, show_multigraph};
use crate::job::{Job, Reads};
use crate::tables;

/// Test whether the graph stays connected without any K-1 edges, or vertices
///
/// If it does not, `cut` is a smallest set that disconnects it. -o writes source,target: at most
/// K(n-1) edges that are as connected as the graph, up to K.
#[derive(Args)]
#[command(after_help = "Example:\n  gsketch kconn -k 3 grid.txt", mut_args(show_multigraph))]
pub(crate) struct Kconn {
    /// The connectivity to test for
    #[arg(short, value_parser = clap::value_parser!(u16).range(1..))]
    k: u16,
    /// Remove vertices, not edges
    #[arg(long)]
    vertex: bool,
    #[command(flatten)]
    common: Common,
}

impl Kconn {
    pub(crate) fn run(self) -> Result<()> {
        let (k, reads) = (
            self.k,
            if self.vertex {
                Reads::repeatedly_unless(self.common.sketching.insert_only)
            } else {
                Reads::Sketches
            },
        );
        let mut job = Job::start(&self.common, reads)?;
        let (connectivity, cut, report) = if self.vertex {
            let (answer, report) = gs_algos::vertex_connectivity(&*job.input, k, &job.options)?;
            tables::edges(&job, answer.certificate())?;
            (
                answer.connectivity(),
                answer.separator().map(|set| set.iter().map(vertex).collect::<Value>()),
                report,
            )
        } else {
            let (answer, report) = job.answer_with_report(
                |stream, options| gs_algos::edge_connectivity(stream, k, options),
                |set, options| {
                    gs_algos::edge_connectivity_of_sketch_with(
                        &mut set.into_incidence(),
                        k,
                        options,
                    )
                },
            )?;
            job.check_copies(&report, "edges of the cut");
            tables::edges(&job, answer.certificate())?;
            (
                answer.connectivity(),
                answer
                    .cut()
                    .map(|cut| cut.iter().map(|(u, v)| vec![vertex(u), vertex(v)]).collect()),
                report,
            )
        };
        Answer::default()
            .with("k_connected", connectivity >= k.into())
            .with("connectivity", connectivity)
            .with("cut", cut)
            .with_report(&report)
            .print(&job)
    }
}
