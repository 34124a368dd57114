use anyhow::{Result, ensure};
use clap::Args;
use gs_sketch::{Config, SketchSet};

use crate::exit::usage;
use crate::flags::{Common, fraction, hide};
use crate::stored;

/// Save a sketch of the stream
///
/// Sketches among the inputs are added in, which is how to resume one. With --latest the
/// sketch keeps the last row of each pair too, so that a later log can replace it.
#[derive(Args)]
#[command(
    after_help = "Examples:\n  gsketch sketch monday.txt -o week.gsk\n  gsketch sketch week.gsk tuesday.txt -o week.gsk"
)]
#[command(mut_arg("output", |output| output.required(true).help("Write the sketch to FILE")))]
#[command(mut_args(hide(&["sample_edges", "insert_only"])))]
pub(crate) struct Sketch {
    /// What it must answer besides components: bipartite, bridges, kconn:K, mst:E (mst:0 is exact),
    /// sparsify:E (for `sparsify --one-pass` and `mincut --epsilon`)
    #[arg(long = "for", value_name = "LIST", value_delimiter = ',', value_parser = purpose)]
    purposes: Vec<Purpose>,
    #[command(flatten)]
    common: Common,
}

#[derive(Clone, Copy)]
enum Purpose {
    Forests(u16),
    Bipartite,
    Mst(f64),
    Sparsify(f64),
}

fn purpose(text: &str) -> Result<Purpose, &'static str> {
    let purpose = match text.trim().split_once(':').unwrap_or((text.trim(), "")) {
        ("components", "") => Some(Purpose::Forests(1)),
        ("bridges", "") => Some(Purpose::Forests(2)),
        ("bipartite", "") => Some(Purpose::Bipartite),
        ("kconn", k) => k.parse().ok().filter(|&k| k > 0).map(Purpose::Forests),
        ("mst", epsilon) => epsilon.parse().ok().map(Purpose::Mst),
        ("sparsify", epsilon) => fraction(epsilon).ok().map(Purpose::Sparsify),
        _ => None,
    };
    purpose
        .ok_or("expected components, bipartite, bridges, kconn:K, mst:E or sparsify:E (E between 0 and 1), \
         such as kconn:3,mst:0")
}

impl Sketch {
    fn empty_set(&self, base: Config) -> Result<SketchSet> {
        let (sketching, vertices) = (&self.common.sketching, self.common.reading.vertices);
        let (mut config, mut epsilon, mut for_cuts) =
            (sketching.apply(base, vertices)?, None, None);
        for &purpose in &self.purposes {
            match purpose {
                Purpose::Forests(k) => config = config.with_forests(k.max(config.forests())),
                Purpose::Bipartite => config = config.with_double_cover(true),
                Purpose::Mst(asked) => epsilon = Some(asked.min(epsilon.unwrap_or(asked))),
                Purpose::Sparsify(asked) => for_cuts = Some(asked.min(for_cuts.unwrap_or(asked))),
            }
        }
        let options = sketching.options(vertices)?;
        let shape =
            for_cuts.map(|asked| gs_algos::sparsifier_shape(asked, &options)).transpose()?;
        SketchSet::with_samples(&config, epsilon, shape)
            .or_else(|error| usage(format!("--for mst: {error}")))
    }

    pub(crate) fn run(self) -> Result<()> {
        if self.common.sketching.insert_only {
            return usage(
                "a saved sketch is the same with or without deletes; leave out --insert-only",
            );
        }
        // A header's vertex count must not set the columns, or shards would not merge.
        let empty = self.empty_set(Config::default())?;
        let wanted = stored::purposes(&empty);
        let mut job = stored::start_saving(&self.common)?;
        let mut set = job.sum_sketches(std::iter::repeat(1))?.unwrap_or(empty);
        let held = stored::purposes(&set);
        ensure!(
            self.purposes.is_empty() || held == wanted,
            "the sketch was made --for {held}; to have it --for {wanted}, sketch the whole stream again"
        );
        let passes = job.ingest(&mut set)?;
        stored::save(&job, &set, passes)
    }
}
