//! One module for each subcommand.

mod bipartite;
mod bridges;
mod completions;
mod components;
mod convert;
mod densest;
mod diff;
mod distance;
mod info;
mod kconn;
mod matching;
mod merge;
mod mincut;
mod mst;
mod path;
mod sketch;
mod spanner;
mod sparsify;
mod triangles;
mod watch;

use anyhow::Result;
use clap::{CommandFactory, FromArgMatches, Parser, Subcommand};

use crate::{flags, memory};

/// Answers questions about a graph whose edges are inserted and deleted.
///
/// A stream has one update a line, `+ u v` or `- u v`; most other graph formats are read too. An
/// edge inserted twice takes two deletes.
#[derive(Parser)]
#[command(name = "gsketch", version, max_term_width = 100)]
#[command(after_help = "Example:\n  printf '+ a b\\n+ b c\\n- a b\\n' | gsketch components\n\n\
    Exit codes: 0 answered, 1 bad input, I/O or --memory, 2 wrong usage, 3 no certified answer")]
pub(crate) struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    Components(components::Components),
    Path(path::Path),
    Watch(watch::Watch),
    Bipartite(bipartite::Bipartite),
    Kconn(kconn::Kconn),
    Bridges(bridges::Bridges),
    Mincut(mincut::Mincut),
    Mst(mst::Mst),
    Sparsify(sparsify::Sparsify),
    Spanner(spanner::Spanner),
    Distance(distance::Distance),
    Triangles(triangles::Triangles),
    Densest(densest::Densest),
    Matching(matching::Matching),
    Sketch(sketch::Sketch),
    Merge(merge::Merge),
    Subtract(merge::Subtract),
    Diff(diff::Diff),
    Info(info::Info),
    Convert(convert::Convert),
    Completions(completions::Completions),
}

pub(crate) fn run(arguments: Vec<std::ffi::OsString>) -> Result<()> {
    let mut cli = Cli::command();
    let matches = cli.try_get_matches_from_mut(arguments).unwrap_or_else(|error| error.exit());
    if let Some((name, given)) = matches.subcommand()
        && let Some(command) = cli.find_subcommand(name)
    {
        memory::watch(command, given);
        flags::warn_of_idle(command, given);
    }
    Cli::from_arg_matches(&matches)?.run()
}

impl Cli {
    fn run(self) -> Result<()> {
        match self.command {
            Command::Components(command) => command.run(),
            Command::Path(command) => command.run(),
            Command::Watch(command) => command.run(),
            Command::Bipartite(command) => command.run(),
            Command::Kconn(command) => command.run(),
            Command::Bridges(command) => command.run(),
            Command::Mincut(command) => command.run(),
            Command::Mst(command) => command.run(),
            Command::Sparsify(command) => command.run(),
            Command::Spanner(command) => command.run(),
            Command::Distance(command) => command.run(),
            Command::Triangles(command) => command.run(),
            Command::Densest(command) => command.run(),
            Command::Matching(command) => command.run(),
            Command::Sketch(command) => command.run(),
            Command::Merge(command) => command.run(),
            Command::Subtract(command) => command.run(),
            Command::Diff(command) => command.run(),
            Command::Info(command) => command.run(),
            Command::Convert(command) => command.run(),
            Command::Completions(command) => command.run(Self::command()),
        }
    }
}
