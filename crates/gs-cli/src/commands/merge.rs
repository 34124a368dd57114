use anyhow::Result;
use clap::Args;

use crate::flags::{Common, hide_for_sketches};
use crate::stored;

/// Add sketches: the result is the sketch of all their streams
#[derive(Args)]
#[command(after_help = "Example:\n  gsketch merge east.gsk west.gsk -o all.gsk")]
#[command(mut_arg("output", |output| output.required(true).help("Write the sketch to FILE")))]
#[command(mut_arg("files", |files| files.required(true).help("The sketches")))]
#[command(mut_args(hide_for_sketches))]
#[command(mut_arg("latest", |flag| flag.hide(false)), mut_arg("counted", |flag| flag.hide(false)))]
pub(crate) struct Merge {
    #[command(flatten)]
    common: Common,
}

/// Take the second sketch from the first: the result is the sketch of the rest of its stream
#[derive(Args)]
#[command(after_help = "Example:\n  gsketch subtract year.gsk january.gsk -o rest.gsk")]
#[command(mut_arg("output", |output| output.required(true).help("Write the sketch to FILE")))]
#[command(mut_arg("files", |files| files.required(true).help("The two sketches")))]
#[command(mut_args(hide_for_sketches))]
pub(crate) struct Subtract {
    #[command(flatten)]
    common: Common,
}

impl Merge {
    pub(crate) fn run(self) -> Result<()> {
        let mut job = stored::start_saving(&self.common)?;
        let set = stored::sum(&mut job, None, std::iter::repeat(1))?;
        stored::save(&job, &set, 0)
    }
}

impl Subtract {
    pub(crate) fn run(self) -> Result<()> {
        let mut job = stored::start_saving(&self.common)?;
        let set = stored::sum(&mut job, Some(2), [1, -1])?;
        stored::save(&job, &set, 0)
    }
}
